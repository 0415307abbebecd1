//! Tells early, and without a clock, that a fraction would be too long or too slow to wait for.
//!
//! The yardstick is what elimination state by state and lifting do within the default limits: whatever those reach
//! stays exact. A wrong guess here costs time or a fraction, never soundness.

use dashu_base::BitTest;

use crate::budget::Limit;
use crate::equations::Equations;
use crate::graph::Reverse;
use crate::model::{Edge, State};
use crate::objective::Objective;
use crate::ratio::Payoff;

/// What solving ends with when it forgoes a fraction.
pub const OUT_OF_REACH: Limit = Limit::Patience;

const MAX_BYTES: f64 = (1u64 << 30) as f64;
/// The bytes of fractions that are added up, for states on no cycle.
const MAX_BYTES_SUMMED: f64 = 1.2e11;
/// Products of two words, for lifting and for reconstructing fractions.
const MAX_LIFTING_WORK: f64 = 1.5e10;
/// The same for the cycles that lead to one, if their values were no longer than its own. They nearly always are.
const MAX_CYCLES_WORK: f64 = 6e9;
const MAX_ELIMINATION_WORK: usize = 1_200_000_000;
/// Where only an answer that is short by luck could be had.
const MAX_ELIMINATION_WORK_FOR_SHORT_ANSWER: usize = 600_000_000;
/// Among more denominators than this, an answer is short only if nearly all cancel.
const MAX_REGULAR_SCALES: usize = 1000;
/// Probabilities with thousands of denominators seldom give a short answer, and make each step slow.
/// Past this many denominators times edges, only a chain that is cheap to eliminate is tried.
const MAX_IRREGULARITY: usize = 260_000_000;
const CHEAP_ELIMINATION_PER_EDGE: usize = 30;
/// A chain without special structure has an answer at least this part as long as its determinant's bound.
const GENERIC_PART: f64 = 1.0 / 8.0;
/// An answer of this length is always looked for.
const SHORT_BITS: f64 = 512.0;

/// Whether bounds can stand in for a fraction: within 1e-9, or as close as doubles can be for a large value.
pub fn is_tight([lower, upper]: &[Payoff; 2]) -> bool {
    let (Payoff::Finite(lower), Payoff::Finite(upper)) = (lower, upper) else { return lower == upper };
    (upper - lower).to_f64().value() <= (1e-12 * lower.to_f64().value().abs()).max(9e-10)
}

/// How far to go with the equations of one cycle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    Limited,
    Unlimited,
}

impl Reach {
    pub fn max_elimination_work(self, equations: &Equations<'_>) -> usize {
        let edges = equations.system.graph().edges.len();
        if self == Reach::Unlimited {
            usize::MAX
        } else if equations.system.scales.len().saturating_mul(edges) > MAX_IRREGULARITY {
            CHEAP_ELIMINATION_PER_EDGE * edges
        } else if generic_rounds(equations) > affordable_rounds(equations, 0) {
            MAX_ELIMINATION_WORK_FOR_SHORT_ANSWER
        } else {
            MAX_ELIMINATION_WORK
        }
    }

    /// The most digits of 62 bits to lift, if the factors take this work for each.
    ///
    /// An answer is either about as long as the determinant, which has some bits for each node, or,
    /// thanks to a martingale or a symmetry, about as long as the probability of one path out.
    /// If the former is out of reach, the search ends after the latter.
    pub fn max_rounds(self, equations: &Equations<'_>, solving_work: usize) -> usize {
        if self == Reach::Unlimited {
            return usize::MAX;
        }
        let (system, mut rounds) = (equations.system, affordable_rounds(equations, solving_work));
        if generic_rounds(equations) > rounds {
            let depth = Reverse::new(system.graph()).depth(|action| system.sketch.leaks[action] > 0.0);
            let bits_per_step = if system.scales.len() > MAX_REGULAR_SCALES { 2 } else { system.max_scale_bits };
            rounds = rounds.min(rounds_for(equations, SHORT_BITS + 2.0 * (depth * bits_per_step) as f64));
        }
        rounds as usize + 2
    }
}

/// For an answer whose denominator has so many bits.
fn rounds_for(equations: &Equations<'_>, bits: f64) -> f64 {
    (2.0 * bits + equations.constant_bits() as f64) / 62.0 + 2.0
}

fn generic_rounds(equations: &Equations<'_>) -> f64 {
    rounds_for(equations, GENERIC_PART * equations.policy.len() as f64 * equations.system.mean_scale_bits)
}

/// For each node the work is `rounds · (rounds + per_round)`, and the memory four words a round.
fn affordable_rounds(equations: &Equations<'_>, solving_work: usize) -> f64 {
    let nodes = equations.policy.len() as f64;
    let per_round = 250.0 + 10.0 * solving_work as f64 / nodes;
    ((MAX_LIFTING_WORK / nodes + per_round * per_round / 4.0).sqrt() - per_round / 2.0).min(MAX_BYTES / 32.0 / nodes)
}

/// What solving has taken so far.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spent {
    /// By sums outside cycles.
    pub bytes_summed: usize,
    /// By denominators, which are never freed.
    pub bytes_kept: usize,
    /// The square of the words in a value of the last component if that is a cycle, times the part of its states that had to be solved for.
    pub cycle_work_per_state: f64,
}

/// How the work on states outside cycles will be spread over the components. Each coin on the way
/// from a state to an end lengthens its value, so the shape of the model tells that but for a factor.
/// The values of a cycle are at least as long as those that it leads to.
pub(crate) struct Forecast {
    /// For each component, the whole work over that which comes before it.
    growth: Vec<f32>,
    /// For each component, the most states in cycles on one way to it.
    cyclic_before: Vec<u32>,
}

impl Forecast {
    /// `known` tells whether doubles have found the value of a state exactly, which is then short.
    pub fn new(objective: &Objective<'_>, known: impl Fn(State) -> bool) -> Self {
        let (model, structure) = (objective.model, objective.structure);
        let coins: Vec<f32> =
            model.weights.all().iter().map(|weight| (weight.probability.denominator().bit_len() - 1) as f32).collect();
        let (mut bits, mut total) = (vec![0f32; model.state_count()], 0.0);
        let mut growth = Vec::with_capacity(structure.components.count() as usize);
        for component in 0..structure.components.count() {
            growth.push(total as f32);
            let states = structure.components.members(component);
            let edges = || states.iter().flat_map(|&state| model.edges_from(state));
            let through = |edge: &Edge| bits[edge.target as usize] + coins[edge.weight as usize];
            let length = if known(states[0]) { 0.0 } else { edges().map(through).fold(0.0, f32::max) };
            states.iter().for_each(|&state| bits[state as usize] = length);
            if !structure.is_cyclic(model, component) {
                total += edges().count() as f64 * (64.0 + f64::from(length) / 8.0);
            }
        }
        growth.iter_mut().for_each(|before| *before = total as f32 / before.max(1.0));
        let mut cyclic_before = vec![0u32; growth.len()];
        for component in (0..structure.components.count()).rev() {
            let states = structure.components.members(component);
            let unknown = states.iter().filter(|&&state| structure.is_cyclic(model, component) && !known(state));
            let so_far = cyclic_before[component as usize] + unknown.count() as u32;
            for edge in states.iter().flat_map(|&state| model.edges_from(state)) {
                let next = structure.components.of[edge.target as usize];
                if next != component {
                    cyclic_before[next as usize] = so_far.max(cyclic_before[next as usize]);
                }
            }
        }
        Forecast { growth, cyclic_before }
    }

    /// Fails if the rest, from this component on, is out of reach.
    #[inline]
    pub fn check(&self, component: u32, spent: Spent) -> Result<(), Limit> {
        // Too little tells nothing of the factor.
        const SAMPLE: usize = 20_000_000;
        let growth = f64::from(self.growth[component as usize]);
        let is_too_much = spent.bytes_summed as f64 * growth > MAX_BYTES_SUMMED
            || spent.bytes_kept > SAMPLE && spent.bytes_kept as f64 * growth > 2.0 * MAX_BYTES;
        let cyclic_states = component.checked_sub(1).map_or(0, |last| self.cyclic_before[last as usize]);
        let are_cycles_too_much = spent.cycle_work_per_state * f64::from(cyclic_states) > MAX_CYCLES_WORK;
        if spent.bytes_summed > SAMPLE && is_too_much || are_cycles_too_much { Err(OUT_OF_REACH) } else { Ok(()) }
    }
}
