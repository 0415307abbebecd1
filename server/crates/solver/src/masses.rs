//! Where the probability goes, in one forward pass in doubles that round down.
//!
//! Choices are made at random. So without any this bounds the probability of each end from below,
//! and with them it tells which ends are likely.

use crate::budget::{Budget, Meter};
use crate::model::{Kind, Model, START, State};
use crate::ratio::Ratio;
use crate::rounding::{Rounding, TINY};
use crate::sketch::Sketch;
use crate::structure::Structure;
use crate::visits;

/// Makes up for the rounding of a probability, of a quotient and of two products.
const SHRINK: f64 = 1.0 - 4.0 * f64::EPSILON;
/// A cycle is left alone once it holds no more than this part of what came in.
const DREGS: f64 = 1e-18;
/// If a cycle of a whole model without choices still holds more after this many sweeps, its equations are solved.
const SWEEPS_BEFORE_SOLVING: usize = 24;

pub struct Masses {
    /// What has arrived in each state and has not been passed on.
    held: Vec<f64>,
    /// The probability of each weight.
    estimates: Vec<f64>,
    /// At least this much ends in an explored state or stays among them for ever.
    settled: f64,
    /// About this much arrives in unexplored states.
    pub unexplored: f64,
}

impl Masses {
    /// Goes round each cycle at most `sweeps` times. Stopping early only lowers the masses.
    pub fn new(model: &Model, structure: &Structure, sweeps: usize, budget: &Budget) -> Self {
        let mut meter = budget.share(0.5).meter();
        let (estimates, mut nodes) = (model.weights.estimates(), Vec::new());
        let mut masses = Masses {
            estimates: estimates.to_vec(),
            held: vec![0.0; model.state_count()],
            settled: 0.0,
            unexplored: 0.0,
        };
        masses.held[START as usize] = 1.0;
        for component in (0..structure.components.count()).rev() {
            let states = structure.components.members(component);
            let arrived = masses.mass(states);
            if model.kind(states[0]) == Kind::Unexplored {
                masses.unexplored += arrived;
            } else if model.actions(states[0]).is_empty()
                || !structure.has_choices && structure.ends.place_of(states[0]).is_some()
            {
                masses.settled = Rounding::Down.add(masses.settled, arrived);
            } else {
                for sweep in 0..sweeps {
                    if sweep == SWEEPS_BEFORE_SOLVING && !structure.has_choices && !structure.has_frontier {
                        let chain = Sketch::of_chain(model, &structure.components, component, &mut nodes);
                        if masses.drain(model, states, Sketch { estimates: estimates.clone(), ..chain }, &mut meter) {
                            break;
                        }
                    }
                    let work: usize = states.iter().rev().map(|&state| masses.pass_on(model, state)).sum();
                    // The second half of the budget is for what follows a slow cycle.
                    let must_move_on = meter.spend(work).is_err();
                    if must_move_on && budget.check().is_err() {
                        return masses;
                    }
                    if must_move_on || masses.mass(states) <= DREGS * arrived {
                        break;
                    }
                }
            }
        }
        masses
    }

    pub fn mass(&self, states: &[State]) -> f64 {
        states.iter().fold(0.0, |sum, &state| Rounding::Down.add(sum, self.held[state as usize]))
    }

    /// Bounds on the probability of ending in one of these states. The model must offer no choices.
    pub fn bounds(&self, ends: &[State]) -> [Ratio; 2] {
        let exactly = |float: f64| Ratio::try_from(float).expect("masses are finite");
        let least = exactly(self.mass(ends));
        // All is possible that is not settled elsewhere, and each sum in `least` lost under two epsilons.
        let own = &least * exactly(1.0 + 4.0 * f64::EPSILON * ends.len() as f64);
        [least, Ratio::ONE - exactly(self.settled) + own]
    }

    /// Empties a cycle at once, and tells whether it could.
    fn drain(&mut self, model: &Model, states: &[State], chain: Sketch, meter: &mut Meter) -> bool {
        let entering: Vec<f64> = states.iter().map(|&state| self.held[state as usize]).collect();
        let Ok(Some(visits)) = visits::at_least(&chain, &entering, meter) else { return false };
        states.iter().zip(visits).for_each(|(&state, visits)| self.send(model, state, visits));
        states.iter().for_each(|&state| self.held[state as usize] = 0.0);
        true
    }

    /// Returns the work done.
    fn pass_on(&mut self, model: &Model, state: State) -> usize {
        let held = std::mem::take(&mut self.held[state as usize]);
        self.send(model, state, held);
        4 + model.edges_from(state).len()
    }

    fn send(&mut self, model: &Model, state: State, mass: f64) {
        let share = mass / model.actions(state).len() as f64 * SHRINK;
        for edge in model.edges_from(state) {
            let mass = share * self.estimates[edge.weight as usize];
            if mass > TINY {
                self.held[edge.target as usize] = Rounding::Down.add(self.held[edge.target as usize], mass);
            }
        }
    }
}
