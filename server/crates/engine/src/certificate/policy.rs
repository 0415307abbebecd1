//! Guesses one good move for each location, from the explored states.
//!
//! A certificate for all schedulers bounds the greatest figure only from above. To bound it from below takes one
//! scheduler that does well, and a certificate for the system that has only its moves. Any guess is sound.

use super::system::System;
use super::unfolding::{Unfolding, double};
use crate::model::{ActionId, State};
use crate::solve::Goal;

const SWEEPS: usize = 200;
/// Stands for an infinite value.
const HUGE: f64 = 1e12;

/// The system with one move in each location.
pub fn guess(system: &System, unfolding: &Unfolding, goal: Goal) -> System {
    let (model, sign) = (&unfolding.model, if goal == Goal::Max { 1.0 } else { -1.0 });
    let oriented = |value: f64| (sign * value).clamp(-HUGE, HUGE);
    let first_value = |state: usize| match model.actions(state as State).is_empty() {
        // The frontier is taken at its best, or the scheduler would never head for what lies beyond.
        true => oriented(double(&unfolding.nodes[state].known[goal as usize][goal as usize])),
        false => oriented(double(&system.worth.for_ever())).min(if sign > 0.0 { 0.0 } else { HUGE }),
    };
    let costs: Vec<f64> = model.weights.all().iter().map(|weight| sign * weight.cost.to_f64().value()).collect();
    let mut values: Vec<f64> = (0..model.state_count()).map(first_value).collect();
    let mut choices = vec![0; values.len()];
    for state in (0..SWEEPS).flat_map(|_| (0..model.state_count()).rev()) {
        let worth = |action: ActionId| -> f64 {
            let edges = model.edges_of(action).iter();
            edges
                .map(|edge| {
                    model.weights[edge.weight].estimate * values[edge.target as usize] + costs[edge.weight as usize]
                })
                .sum()
        };
        let worths: Vec<f64> = model.actions(state as State).map(worth).collect();
        // A move is kept until another is better, so that one that only waits never replaces one that gets on.
        for (choice, &worth) in worths.iter().enumerate() {
            if worth > worths[choices[state]] + 1e-12 * worth.abs() {
                choices[state] = choice;
            }
        }
        values[state] = worths.get(choices[state]).copied().unwrap_or(values[state]);
    }

    let mut votes: Vec<Vec<f64>> = system.locations.iter().map(|location| vec![0.0; location.enabled.len()]).collect();
    for (state, node) in
        unfolding.nodes.iter().enumerate().filter(|(state, _)| !model.actions(*state as State).is_empty())
    {
        let vote = node.point.as_ref().and_then(|point| votes[point.location].get_mut(choices[state]));
        vote.into_iter().for_each(|vote| *vote += (node.likelihood / 4.0).exp());
    }
    let winner =
        |votes: &Vec<f64>| (0..votes.len()).rev().max_by(|&first, &second| votes[first].total_cmp(&votes[second]));
    let winners: Vec<_> = votes.iter().map(winner).collect();
    system.only(|case| winners[case.source] == Some(case.choice))
}
