use pomlin_solver::masses::Masses;
use pomlin_solver::model::State;
use pomlin_solver::ratio::{Payoff, Ratio};
use pomlin_solver::{Goal, Session};

use crate::support::*;

fn random_game(seed: u64) -> Game {
    let random = &mut fastrand::Rng::with_seed(seed);
    let (inner, has_costs) = (random.usize(1..14), seed.is_multiple_of(3));
    let mut rows = Vec::new();
    for _ in 0..inner {
        let actions = (0..random.u32(1..4)).map(|_| Action {
            thread: random.u16(..2),
            cost: Ratio::from(if has_costs { random.u8(..3) } else { 0 }) / ratio("3"),
            targets: random_targets(random, inner + 3)
                .into_iter()
                .map(|(state, chance)| (state as State, chance))
                .collect(),
        });
        rows.push(any(actions));
    }
    match has_costs {
        true => {
            Game { for_ever: Payoff::Infinity, ..Game::new([rows, vec![end("0"), end("1/7"), end("inf")]].concat()) }
        }
        false => Game::new([rows, vec![end("1"), end("-1/3"), end("1/1000000000000000000000000")]].concat()),
    }
}

#[test]
fn bounds_hold_the_exact_value_and_are_tight() {
    let mut inexact = 0;
    for seed in seeds(600) {
        let game = random_game(seed);
        for fair in [false, true] {
            for (goal, exact) in [Goal::Min, Goal::Max].into_iter().zip(game.span(fair)) {
                let bounds = game.bounds(&game.rounding_session(), goal, fair);
                assert!(holds(&bounds, &exact) && width(&bounds) < 1e-12, "seed {seed}: {exact:?} in {bounds:?}");
                inexact += usize::from(width(&bounds) > 0.0);
            }
        }
    }
    assert!(inexact > 500, "only {inexact} values were rounded");
}

/// Starts at the first of `length` places, and pays 1 past the last.
fn walk(length: u32, up: impl Fn(u32) -> Ratio) -> Game {
    let step = |at: u32| {
        let targets = vec![(at.checked_sub(1).unwrap_or(length + 1), Ratio::ONE - up(at)), (at + 1, up(at))];
        any([Action { targets, ..to(0) }])
    };
    Game::new((0..length).map(step).chain([end("1"), end("0")]).collect())
}

#[test]
fn a_chain_that_is_slow_to_leave_loses_few_digits() {
    let game = walk(20_000, |_| ratio("1/2"));
    let bounds = game.bounds(&game.rounding_session(), Goal::Max, false);
    assert!(holds(&bounds, &payoff("1/20001")) && width(&bounds) < 1e-14, "{bounds:?}");
}

#[test]
fn a_tiny_value_keeps_its_leading_digits() {
    let game = walk(200, |_| ratio("1/3"));
    let [exact, _] = game.span(false);
    let bounds = game.bounds(&game.rounding_session(), Goal::Max, false);
    assert!(holds(&bounds, &exact) && width(&bounds) < 1e-70, "{bounds:?}");
}

#[test]
fn values_beyond_doubles_get_sound_bounds() {
    let huge = Payoff::Finite(Ratio::from(10u8).pow(400));
    let game = Game::new(vec![any([go(&[(0, "1/3"), (1, "1/3"), (2, "1/3")])]), Row::End(huge), end("0")]);
    assert!(holds(&game.bounds(&game.rounding_session(), Goal::Max, false), &game.span(false)[1]));
}

/// Each step multiplies the value by a fraction of 4,000 bits.
fn long_chain(length: u32) -> Game {
    let chance = Ratio::ONE - Ratio::from(1000u16).pow(399) / Ratio::from(1031u16).pow(399);
    let step = |at: u32| {
        any([Action { targets: vec![(at + 1, chance.clone()), (length + 1, Ratio::ONE - &chance)], ..to(0) }])
    };
    Game::new((0..length).map(step).chain([end("1"), end("0")]).collect())
}

#[test]
fn a_fraction_is_forgone_only_if_it_is_out_of_reach() {
    for (length, is_exact) in [(30, true), (5_000, false)] {
        let game = long_chain(length);
        let session = Session { exact: Some(budget().forgoing_long_fractions(true)), ..game.session() };
        let bounds = game.bounds(&session, Goal::Max, false);
        assert_eq!(bounds[0] == bounds[1], is_exact);
        assert!(width(&bounds) < 1e-11 && session.interrupted.get().is_none());
    }
}

#[test]
fn masses_of_a_slow_cycle_hold_the_exact_probabilities() {
    for seed in seeds(100) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let inner = random.usize(2..12);
        let mut rows = Vec::new();
        for _ in 0..inner {
            let leaving = Ratio::ONE / Ratio::from(random.u32(300..3000));
            let staying =
                random_targets(random, inner).into_iter().map(|(to, chance)| (to, chance * (Ratio::ONE - &leaving)));
            let targets = staying.chain([(inner + random.usize(..2), leaving.clone())]);
            rows.push(any([Action {
                targets: targets.map(|(state, chance)| (state as State, chance)).collect(),
                ..to(0)
            }]));
        }
        let game = Game::new([rows, vec![end("1"), end("0")]].concat());
        // So few sweeps alone would leave most of the mass inside.
        let bounds =
            Masses::new(&game.model, &game.structure, 30, &budget()).bounds(&[inner as State]).map(Payoff::Finite);
        assert!(holds(&bounds, &game.span(false)[0]) && width(&bounds) < 1e-10, "seed {seed}: {bounds:?}");
    }
}
