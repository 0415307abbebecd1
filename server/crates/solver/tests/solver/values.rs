use pomlin_solver::distribution::Distribution;
use pomlin_solver::ratio::{Payoff, Ratio};
use pomlin_solver::reach::is_tight;
use pomlin_solver::{Goal, Session};

use crate::support::*;

#[test]
fn a_scheduler_takes_the_worst_or_the_best_action() {
    let game = Game::new(vec![any([go(&[(1, "1/3"), (2, "2/3")]), go(&[(1, "3/4"), (2, "1/4")])]), end("1"), end("0")]);
    assert_eq!(game.span(false), ["1/3", "3/4"].map(payoff));
}

#[test]
fn a_cycle_is_solved_exactly() {
    let game =
        Game::new(vec![any([go(&[(1, "1/2"), (2, "1/2")])]), any([go(&[(0, "2/3"), (3, "1/3")])]), end("1"), end("0")]);
    assert_eq!(game.span(false), ["3/4", "3/4"].map(payoff));
}

#[test]
fn only_an_unfair_scheduler_starves_a_thread() {
    let game = Game::new(vec![any([to(0).by(1), to(1).by(2)]), end("1")]);
    assert_eq!(game.span(false), ["0", "1"].map(payoff));
    assert_eq!(game.span(true), ["1", "1"].map(payoff));
}

#[test]
fn a_thread_that_is_sometimes_disabled_may_be_ignored() {
    let game = Game::new(vec![any([to(1).by(1), to(2).by(2)]), any([to(0).by(1)]), end("1")]);
    assert_eq!(game.span(true), ["0", "1"].map(payoff));
}

#[test]
fn a_cost_that_can_be_repeated_has_no_greatest_mean() {
    let rows = vec![any([to(0).costing("1"), go(&[(0, "1/2"), (1, "1/2")]).costing("3")]), end("0")];
    let game = Game { for_ever: Payoff::Infinity, ..Game::new(rows) };
    assert_eq!(game.span(false), ["6", "inf"].map(payoff));
}

#[test]
fn a_difference_too_small_for_doubles_is_found() {
    let tiny = Ratio::ONE / Ratio::from(10u8).pow(40);
    let better = Row::End(Payoff::Finite(ratio("1/2") + &tiny));
    let game = Game::new(vec![
        any([go(&[(0, "1/2"), (1, "1/2")]), go(&[(0, "1/3"), (2, "1/3"), (3, "1/3")])]),
        end("1/4"),
        better,
        end("0"),
    ]);
    assert_eq!(game.span(false), [payoff("1/4"), Payoff::Finite(ratio("1/4") + tiny / ratio("2"))]);
}

#[test]
fn unexplored_states_give_bounds() {
    let game =
        Game::new(vec![any([go(&[(1, "1/2"), (2, "1/4"), (3, "1/4")])]), end("1"), Row::Unexplored, Row::Unexplored]);
    assert_eq!(game.bounds(&game.session(), Goal::Min, false), ["1/2", "1"].map(payoff));
}

/// A fair walk that rests for a time of its own at each place, so that no two nodes share a scale.
#[test]
fn probabilities_with_many_denominators_are_solved_both_ways() {
    let step = |at: u32| {
        let (moving, up) = (Ratio::ONE / Ratio::from(at * at + 3), if at == 39 { 41 } else { at + 1 });
        let targets = vec![(at.checked_sub(1).unwrap_or(40), moving.clone()), (up, moving.clone())];
        any([Action { targets: [targets, vec![(at, Ratio::ONE - &moving - &moving)]].concat(), ..to(0) }])
    };
    let game = Game::new((0..40).map(step).chain([end("0"), end("1")]).collect());
    assert_eq!(game.span(false), ["1/41", "1/41"].map(payoff));
    let mut forward = Distribution::new(&game.model, &game.structure, &mut budget().meter()).expect("there is time");
    assert_eq!([forward.probability(&[40]), forward.probability(&[41])], ["40/41", "1/41"].map(ratio));
}

/// Loops in a row. Each has `steps` states, and is left from any of them with a chance of its own.
fn retries(loops: u32, steps: u32, chance: impl Fn(u32) -> Ratio) -> Game {
    let row = |state: u32| {
        let (first, leaving) = (state / steps * steps, chance(state / steps));
        let targets = vec![(first + (state + 1) % steps, Ratio::ONE - &leaving), (first + steps, leaving)];
        any([Action { targets, ..to(0) }.costing(if state == first { "1" } else { "0" })])
    };
    Game::new((0..loops * steps).map(row).chain([end("0")]).collect())
}

#[test]
fn loops_that_retry_add_up_to_a_long_fraction() {
    let chance = |index: u32| Ratio::ONE / Ratio::from(1000 + index);
    let tries = |index| Ratio::ONE / (Ratio::ONE - (Ratio::ONE - chance(index)).pow(5));
    let mean = Payoff::Finite((0..60).map(tries).fold(Ratio::ZERO, |sum, more| sum + more));
    assert_eq!(retries(60, 5, chance).span(false), [mean.clone(), mean]);
}

#[test]
fn too_many_such_loops_give_way_to_bounds() {
    let game = retries(400, 50, |index| Ratio::ONE / Ratio::from(1_000_000 + index));
    let session = Session { exact: Some(budget().forgoing_long_fractions(true)), ..game.session() };
    let bounds = game.bounds(&session, Goal::Max, false);
    assert!(bounds[0] != bounds[1] && is_tight(&bounds) && session.interrupted.get().is_none(), "{bounds:?}");
}

/// Signs, denominators and weights all vary, and some values are long.
#[test]
fn a_long_row_is_summed_exactly() {
    let value = |index: i32| {
        Ratio::from(index % 5 - 2) * Ratio::from(7 + index % 3).pow(index as isize % 4 * 90)
            / Ratio::from(1 + index % 9)
    };
    let chance = |index: i32| Ratio::from(1 + index / 50) / Ratio::from(150);
    let targets = (0..100).map(|index| (index as u32 + 1, chance(index))).collect();
    let ends = (0..100).map(|index| Row::End(Payoff::Finite(value(index))));
    let game = Game::new([any([Action { targets, ..to(0) }.costing("1/3")])].into_iter().chain(ends).collect());
    let mean = (0..100).fold(ratio("1/3"), |sum, index| sum + chance(index) * value(index));
    assert_eq!(game.span(false)[0], Payoff::Finite(mean));
}
