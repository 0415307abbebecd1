//! Walks in boxes, whose values are known from a martingale.

use std::time::Duration;

use pomlin_solver::budget::{Budget, Cancel, Limits};
use pomlin_solver::masses::Masses;
use pomlin_solver::model::State;
use pomlin_solver::ratio::{Payoff, Ratio};
use pomlin_solver::{Goal, Session};

use crate::support::*;

/// A walk along the first axis, from its first place until it falls off, while it wanders round the others.
struct Walk {
    sides: Vec<u32>,
    /// For each action, how many times as likely a step down is as one up.
    odds: Vec<u32>,
    cost: &'static str,
}

impl Walk {
    fn fair(sides: &[u32]) -> Self {
        Walk { sides: sides.to_vec(), odds: vec![1], cost: "0" }
    }

    /// The state past the top. The next is the one below the bottom.
    fn top(&self) -> State {
        self.sides.iter().product()
    }

    fn action(&self, state: State, odds: u32) -> Action {
        let (length, place) = (self.sides[0], state % self.sides[0]);
        let up = if place + 1 == length { self.top() } else { state + 1 };
        let mut shares = vec![(up, 1), (if place == 0 { self.top() + 1 } else { state - 1 }, odds)];
        let mut stride = length;
        for &side in &self.sides[1..] {
            let own = state / stride % side;
            let moved = |step: u32| state - own * stride + (own + step) % side * stride;
            // Uneven, so that no two states are alike, unless the time is what counts.
            shares.extend([(moved(1), if self.cost == "0" { 1 + state * state % 7 } else { 2 }), (moved(side - 1), 1)]);
            stride *= side;
        }
        let total: u32 = shares.iter().map(|(_, share)| share).sum();
        let targets = shares.into_iter().map(|(target, share)| (target, Ratio::from(share) / Ratio::from(total)));
        Action { targets: targets.collect(), ..to(0) }.costing(self.cost)
    }

    fn game(&self) -> Game {
        let row = |state| any(self.odds.iter().map(|&odds| self.action(state, odds)));
        Game::new((0..self.top()).map(row).chain([end(if self.cost == "0" { "1" } else { "0" }), end("0")]).collect())
    }
}

/// Room for a box of some 2,000 states, but not for its factors.
fn cramped() -> Budget {
    let limits = Limits { max_memory: 3_000_000, timeout: Duration::from_secs(3600), ..Limits::default() };
    Budget::new(&limits, &Cancel::default())
}

fn in_doubles(game: &Game, goal: Goal, budget: Budget) -> [Payoff; 2] {
    game.bounds(&Session { budget, ..game.rounding_session() }, goal, false)
}

#[test]
fn a_plane_is_solved_exactly() {
    let walk = Walk::fair(&[60, 50]);
    let game = walk.game();
    assert_eq!(game.bounds(&game.session(), Goal::Max, false), ["1/61", "1/61"].map(payoff));
}

#[test]
fn a_box_without_room_for_factors_is_solved_exactly_by_refinement() {
    let game = Walk::fair(&[12, 12, 12]).game();
    let session = Session { lumping: false, ..Session::new(&game.model, &game.structure, &cramped()) };
    assert_eq!(game.bounds(&session, Goal::Max, false), ["1/13", "1/13"].map(payoff));
}

#[test]
fn doubles_bound_planes_and_boxes_with_and_without_room() {
    for (sides, budget) in [(&[60, 50][..], budget()), (&[12, 12, 12], budget()), (&[12, 12, 12], cramped())] {
        let (walk, value) = (Walk::fair(sides), Ratio::ONE / Ratio::from(sides[0] + 1));
        let game = walk.game();
        let forward = Masses::new(&game.model, &game.structure, usize::MAX, &budget).bounds(&[walk.top()]);
        let (forward, backward) = (forward.map(Payoff::Finite), in_doubles(&game, Goal::Max, budget));
        let value = Payoff::Finite(value);
        assert!(holds(&backward, &value) && width(&backward) < 1e-15, "{sides:?}: {backward:?}");
        assert!(holds(&forward, &value) && width(&forward) < 1e-11, "{sides:?}: {forward:?}");
    }
}

#[test]
fn a_scheduler_in_a_box_takes_the_best_or_the_worst_odds() {
    let game = Walk { odds: vec![2, 1], ..Walk::fair(&[10, 10, 10]) }.game();
    for (goal, value) in [(Goal::Max, "1/11"), (Goal::Min, "1/2047")] {
        let bounds = in_doubles(&game, goal, cramped());
        assert!(holds(&bounds, &payoff(value)) && width(&bounds) < 1e-15, "{bounds:?}");
    }
}

#[test]
fn a_rare_event_in_a_box_keeps_its_leading_digits() {
    let game = Walk { odds: vec![100], ..Walk::fair(&[12, 12, 12]) }.game();
    let bounds = in_doubles(&game, Goal::Max, cramped());
    let value = Ratio::from(99) / (Ratio::from(100).pow(13) - Ratio::ONE);
    assert!(holds(&bounds, &Payoff::Finite(value)) && width(&bounds) < 1e-34, "{bounds:?}");
}

#[test]
fn a_long_mean_time_is_bounded_to_its_last_digits() {
    // Two steps in five are along the walk, which takes as many of those as it has places.
    let game = Walk { cost: "1", ..Walk::fair(&[2000, 3]) }.game();
    let bounds = in_doubles(&game, Goal::Max, budget());
    assert!(holds(&bounds, &payoff("5000")) && width(&bounds) < 1e-11, "{bounds:?}");
}
