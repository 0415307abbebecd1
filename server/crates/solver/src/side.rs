//! Bounds in doubles on the values of states, all from below or all from above.

use std::cmp::Ordering;

use crate::collapse::{Open, Origin};
use crate::model::{Edge, Model, State};
use crate::objective::Objective;
use crate::ratio::Payoff;
use crate::rounding::{Drift, FineDrift, HUGE, Rounding};
use crate::sketch::Sketch;
use crate::worth::{Valuation, Worth};

/// The lower or the upper bounds.
pub(crate) struct Side {
    pub rounding: Rounding,
    values: Vec<Worth<f64>>,
    /// For each weight; empty if the objective has no costs.
    costs: Vec<f64>,
    /// Whether a value is beyond doubles, which makes all of them worthless.
    pub has_failed: bool,
}

impl Side {
    pub fn new(objective: &Objective<'_>, rounding: Rounding) -> Self {
        let values = vec![Worth::Finite(0.0); objective.model.state_count()];
        let mut side = Side { rounding, values, costs: Vec::new(), has_failed: false };
        for weight in objective.model.weights.all().iter().filter(|_| objective.has_costs()) {
            let cost = side.worth_of(objective.oriented(Payoff::Finite(weight.cost.clone())));
            side.costs.push(finite(&cost));
        }
        side
    }

    pub fn checked(&mut self, float: f64) -> Worth<f64> {
        self.has_failed |= float.is_nan() || float.abs() > HUGE;
        Worth::Finite(float)
    }

    pub fn solve_state(&mut self, objective: &Objective<'_>, state: State) {
        let model = objective.model;
        let mut best = None;
        for action in model.actions(state) {
            let worth = self.mean(model, model.edges_of(action));
            if best.as_ref().is_none_or(|best| self.compare(&worth, best).is_gt()) {
                best = Some(worth);
            }
        }
        self.values[state as usize] = best.unwrap_or_else(|| self.worth_of(objective.at_end(state)));
    }

    fn mean(&mut self, model: &Model, edges: &[Edge]) -> Worth<f64> {
        let (mut base, mut likeliest) = (0.0, 0.0);
        for edge in edges {
            let Worth::Finite(value) = *self.value(edge.target) else { return self.value(edge.target).clone() };
            if model.weights[edge.weight].estimate > likeliest {
                (base, likeliest) = (value, model.weights[edge.weight].estimate);
            }
        }
        let mut drift = Drift::default();
        for edge in edges {
            drift.add(model.weights[edge.weight].estimate, finite(self.value(edge.target)), base);
            drift.add_exact(self.cost(edge));
        }
        self.checked(self.rounding.add(base, drift.rounded(self.rounding)))
    }

    #[inline]
    fn cost(&self, edge: &Edge) -> f64 {
        self.costs.get(edge.weight as usize).copied().unwrap_or(0.0)
    }

    /// A bound on how much more than its node each open action is worth, if the nodes are worth `x`.
    pub fn advantages(&self, open: &Open<'_, f64>, sketch: &Sketch, model: &Model, x: &[f64]) -> Vec<f64> {
        let value = |state: State| open.node_of(state).map_or_else(|| finite(self.value(state)), |node| x[node]);
        let mut advantages = Vec::with_capacity(open.origins.len());
        for (node, &own) in x.iter().enumerate() {
            advantages.extend(open.origins[sketch.graph.actions(node)].iter().map(|origin| match *origin {
                Origin::Staying(value) => self.rounding.add(value, -own),
                Origin::Action(action) => {
                    let mut drift = FineDrift::default();
                    for edge in model.edges_of(action) {
                        drift.add(&model.weights[edge.weight], value(edge.target), own);
                        drift.add_exact(self.cost(edge));
                    }
                    drift.rounded(self.rounding)
                }
            }));
        }
        advantages
    }

    /// The least and the greatest value that an open node can have.
    pub fn range(&self, open: &Open<'_, f64>, model: &Model) -> [f64; 2] {
        let mut range = [f64::INFINITY, f64::NEG_INFINITY];
        let mut include = |value: f64| range = [range[0].min(value), range[1].max(value)];
        let mut costs = [false; 2];
        for origin in &open.origins {
            match origin {
                Origin::Staying(value) => include(*value),
                Origin::Action(action) => {
                    for edge in model.edges_of(*action) {
                        let cost = self.cost(edge);
                        costs = [costs[0] || cost < 0.0, costs[1] || cost > 0.0];
                        if open.node_of(edge.target).is_none() {
                            include(finite(self.value(edge.target)));
                        }
                    }
                }
            }
        }
        [if costs[0] { f64::NEG_INFINITY } else { range[0] }, if costs[1] { f64::INFINITY } else { range[1] }]
    }
}

/// NaN, which fails every check, for an infinity.
fn finite(worth: &Worth<f64>) -> f64 {
    if let Worth::Finite(float) = worth { *float } else { f64::NAN }
}

impl Valuation for Side {
    type Finite = f64;

    #[inline]
    fn value(&self, state: State) -> &Worth<f64> {
        &self.values[state as usize]
    }

    fn set(&mut self, state: State, worth: Worth<f64>) {
        self.values[state as usize] = worth;
    }

    fn worth_of(&mut self, payoff: Payoff) -> Worth<f64> {
        match payoff {
            Payoff::NegativeInfinity => Worth::NegativeInfinity,
            Payoff::Finite(ratio) => self.checked(self.rounding.float(&ratio)),
            Payoff::Infinity => Worth::Infinity,
        }
    }

    fn has_cost(&self, edges: &[Edge]) -> bool {
        !self.costs.is_empty() && edges.iter().any(|edge| self.cost(edge) != 0.0)
    }

    fn compare_finite(&mut self, first: &f64, second: &f64) -> Ordering {
        first.total_cmp(second)
    }
}
