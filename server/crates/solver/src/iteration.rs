//! Sound bounds in doubles, for a large partial model, and as a last resort for a whole one.
//!
//! Value iteration starts from a bound that is known to hold and rounds every sum outwards, so
//! it may stop at any moment.

use crate::budget::Meter;
use crate::model::{ActionId, START, State};
use crate::objective::Objective;
use crate::ratio::Payoff;
use crate::rounding::{HUGE, Rounding, TINY};
use crate::weights::Weight;

/// Sweeps over one cyclic component before the next has its turn.
const SWEEPS: usize = 16;

/// An upper bound on the objective's value if it is optimistic, and else a lower bound.
pub(crate) fn bound(objective: &Objective<'_>, meter: &mut Meter) -> Payoff {
    let (model, components) = (objective.model, &objective.structure.components);
    let outwards = if objective.optimistic { 1.0 } else { -1.0 };
    let float = |payoff: Payoff| to_float(&payoff, outwards);
    let rounded = |weight: &Weight| Rounded {
        probability: weight.estimate,
        cost: if objective.has_costs() { float(objective.oriented(Payoff::Finite(weight.cost.clone()))) } else { 0.0 },
    };
    let mut iteration = Iteration {
        objective,
        outwards,
        values: vec![f64::NAN; model.state_count()],
        weights: model.weights.all().iter().map(rounded).collect(),
        staying: objective.ends.list.iter().map(|end| float(objective.staying(end))).collect(),
    };
    // No run pays beyond the outermost payoff, unless costs lead that way.
    let mut outermost = if iteration.weights.iter().any(|weight| weight.cost * outwards > 0.0) {
        outwards * f64::INFINITY
    } else {
        -outwards * f64::INFINITY
    };
    let mut include = |payoff: f64| outermost = outwards * (outwards * outermost).max(outwards * payoff);
    for &state in components.all().iter().filter(|&&state| model.actions(state).is_empty()) {
        if meter.spend(32).is_err() {
            return Payoff::from_float(outwards * f64::INFINITY);
        }
        iteration.values[state as usize] = float(objective.at_end(state));
        include(iteration.values[state as usize]);
    }
    for (end, &payoff) in objective.ends.list.iter().zip(&iteration.staying) {
        // Staying is never forced on a scheduler that has a way out.
        if payoff > f64::NEG_INFINITY || !end.has_exit {
            include(payoff);
        }
    }
    iteration.values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = outermost);
    while iteration.pass(meter) == Some(true) {}
    Payoff::from_float(iteration.values[START as usize])
}

/// A huge payoff is cut down if that is outwards, and else becomes infinite.
fn to_float(payoff: &Payoff, outwards: f64) -> f64 {
    let Payoff::Finite(ratio) = payoff else {
        return if *payoff == Payoff::Infinity { f64::INFINITY } else { f64::NEG_INFINITY };
    };
    let rounded = outwards * if outwards > 0.0 { Rounding::Up } else { Rounding::Down }.float(ratio);
    outwards * if rounded > HUGE { f64::INFINITY } else { rounded.max(-HUGE) }
}

/// What a sweep needs of a weight, in a table that stays in the cache.
#[derive(Clone, Copy)]
struct Rounded {
    probability: f64,
    cost: f64,
}

struct Iteration<'a> {
    objective: &'a Objective<'a>,
    /// 1 for an upper bound, -1 for a lower one.
    outwards: f64,
    values: Vec<f64>,
    weights: Vec<Rounded>,
    staying: Vec<f64>,
}

impl Iteration<'_> {
    /// Tells whether another pass is worth making, unless the budget ends this one.
    fn pass(&mut self, meter: &mut Meter) -> Option<bool> {
        let (model, structure) = (self.objective.model, self.objective.structure);
        let mut unsettled = false;
        for component in 0..structure.components.count() {
            let sweeps = if structure.is_cyclic(model, component) { SWEEPS } else { 1 };
            let mut moved = false;
            for _ in 0..sweeps {
                moved = false;
                for &state in structure.components.members(component) {
                    meter.spend(4 + model.edges_from(state).len()).ok()?;
                    moved |= self.update(state);
                }
                if !moved {
                    break;
                }
            }
            unsettled |= moved && sweeps > 1;
        }
        Some(unsettled)
    }

    /// Tightens a state, or the whole end component that it leads. Tells whether that gained much.
    fn update(&mut self, state: State) -> bool {
        let (model, ends) = (self.objective.model, self.objective.ends);
        let (states, staying) = match ends.place_of(state) {
            Some(place) if ends.list[place].states[0] == state => (&ends.list[place].states[..], self.staying[place]),
            None if !model.actions(state).is_empty() => (std::slice::from_ref(&state), f64::NEG_INFINITY),
            _ => return false,
        };
        let exits = states.iter().flat_map(|&state| model.actions(state)).filter(|&action| !ends.is_inside(action));
        let best = exits.map(|action| self.action_bound(action)).fold(staying, f64::max);
        let gain = (self.values[state as usize] - best) * self.outwards;
        if gain > 0.0 {
            states.iter().for_each(|&state| self.values[state as usize] = best);
        }
        gain > 1e-16 * best.abs().min(HUGE) + 1e-40
    }

    fn action_bound(&self, action: ActionId) -> f64 {
        let model = self.objective.model;
        let edges = model.edges_of(action);
        let first = self.values[edges[0].target as usize];
        let (mut sum, mut size, mut all_alike) = (0.0, 0.0, true);
        for edge in edges {
            let (value, Rounded { probability, cost }) =
                (self.values[edge.target as usize], self.weights[edge.weight as usize]);
            let term = probability * value;
            sum += term + cost;
            size += term.abs() + cost.abs() + TINY * (1.0 + value.abs());
            all_alike &= value == first && cost == 0.0;
        }
        match sum {
            _ if all_alike => first,
            _ if sum.is_nan() => self.outwards * f64::INFINITY,
            _ if sum.is_infinite() => sum,
            // Each probability, product and addition is off by at most half an epsilon of `size`.
            _ => sum + self.outwards * (size * (edges.len() + 2) as f64 * f64::EPSILON),
        }
    }
}
