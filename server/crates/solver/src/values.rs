//! The exact values of states, and sums over them.

use std::cmp::Ordering;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::fractions::{Fraction, Fractions};
use crate::model::{Edge, Model, State};
use crate::objective::Objective;
use crate::ratio::Payoff;
use crate::tally::Tally;
use crate::weights::{CERTAIN, WeightId};
use crate::worth::{self, Valuation};

/// Up to this many edges are summed one by one, without looking for equal terms.
const SHORT_ROW: usize = 12;

/// A state's exact value. States of equal value often share one, which makes them quick to tell.
pub type Worth = worth::Worth<Rc<Fraction>>;

pub(crate) struct Values {
    pub fractions: Fractions,
    /// `None` counts as 0.
    values: Vec<Option<Worth>>,
    zero: Worth,
    /// The cost of each weight under the current objective, where it has one.
    costs: Vec<Option<Fraction>>,
    payoffs: FxHashMap<Payoff, Worth>,
    value_bytes: usize,
}

impl Values {
    pub fn new(model: &Model) -> Self {
        Values {
            fractions: Fractions::new(&model.weights),
            values: vec![None; model.state_count()],
            zero: Worth::Finite(Rc::new(Fraction::ZERO)),
            costs: Vec::new(),
            payoffs: FxHashMap::default(),
            value_bytes: 0,
        }
    }

    pub fn take_costs_from(&mut self, objective: &Objective<'_>) {
        self.costs.clear();
        for weight in objective.model.weights.all().iter().filter(|_| objective.has_costs()) {
            self.costs.push(match objective.oriented(Payoff::Finite(weight.cost.clone())) {
                Payoff::Finite(cost) if !cost.is_zero() => Some(self.fractions.fraction(&cost)),
                _ => None,
            });
        }
    }

    pub fn bytes(&self) -> usize {
        self.value_bytes + self.fractions.bytes()
    }

    /// Counts values that were shared before they were set.
    pub fn charge_memory(&mut self, bytes: usize) {
        self.value_bytes += bytes;
    }

    /// Makes a state worth 0 again.
    pub fn clear(&mut self, state: State) {
        if let Some(Worth::Finite(fraction)) = self.values[state as usize].take()
            && Rc::strong_count(&fraction) == 1
        {
            self.value_bytes = self.value_bytes.saturating_sub(fraction.bytes());
        }
    }

    pub fn payoff(&self, worth: &Worth) -> Payoff {
        match worth {
            Worth::NegativeInfinity => Payoff::NegativeInfinity,
            Worth::Finite(fraction) => Payoff::Finite(self.fractions.ratio(fraction)),
            Worth::Infinity => Payoff::Infinity,
        }
    }

    /// What an action with these edges is worth, once the states it leads to have their values.
    pub fn mean(&mut self, edges: &[Edge]) -> Worth {
        let values = || edges.iter().map(|edge| self.value(edge.target));
        if let Some(infinite) = values().find(|worth| !matches!(worth, Worth::Finite(_))) {
            return infinite.clone();
        }
        let first = self.value(edges[0].target);
        if values().all(|worth| worth == first) && !self.has_cost(edges) {
            return first.clone();
        }
        Worth::Finite(Rc::new(self.partial_sum(edges, |_| true)))
    }

    /// The costs of all the edges, plus the weighted finite values of the `counted` targets.
    pub fn partial_sum(&mut self, edges: &[Edge], counted: impl Fn(State) -> bool) -> Fraction {
        let (values, costs) = (&self.values, &self.costs);
        let value = |state: State| match &values[state as usize] {
            Some(Worth::Finite(fraction)) if counted(state) => Some(&**fraction),
            _ => None,
        };
        let cost = |weight: WeightId| costs.get(weight as usize).and_then(Option::as_ref);
        if edges.len() <= SHORT_ROW {
            let terms = edges.iter().filter_map(|edge| Some((value(edge.target)?, edge.weight, 1)));
            return match costs.is_empty() {
                true => self.fractions.weighted_sum(terms),
                false => {
                    let costs = edges.iter().filter_map(|edge| Some((cost(edge.weight)?, CERTAIN, 1)));
                    self.fractions.weighted_sum(terms.chain(costs))
                }
            };
        }
        let mut tally = Tally::default();
        for run in edges.chunk_by(|first, second| first.weight == second.weight) {
            let weight = run[0].weight;
            cost(weight).into_iter().for_each(|cost| tally.add(cost, CERTAIN, run.len() as u32));
            run.iter().filter_map(|edge| value(edge.target)).for_each(|value| tally.add(value, weight, 1));
        }
        tally.sum(&mut self.fractions)
    }
}

impl Valuation for Values {
    type Finite = Rc<Fraction>;

    #[inline]
    fn value(&self, state: State) -> &Worth {
        self.values[state as usize].as_ref().unwrap_or(&self.zero)
    }

    fn set(&mut self, state: State, worth: Worth) {
        if let Worth::Finite(fraction) = &worth
            && Rc::strong_count(fraction) == 1
        {
            self.value_bytes += fraction.bytes();
        }
        self.values[state as usize] = Some(worth);
    }

    fn worth_of(&mut self, payoff: Payoff) -> Worth {
        let worth = self.payoffs.entry(payoff).or_insert_with_key(|payoff| match payoff {
            Payoff::NegativeInfinity => Worth::NegativeInfinity,
            Payoff::Finite(ratio) if ratio.is_zero() => self.zero.clone(),
            Payoff::Finite(ratio) => Worth::Finite(Rc::new(self.fractions.fraction(ratio))),
            Payoff::Infinity => Worth::Infinity,
        });
        worth.clone()
    }

    fn has_cost(&self, edges: &[Edge]) -> bool {
        !self.costs.is_empty() && edges.iter().any(|edge| self.costs[edge.weight as usize].is_some())
    }

    fn compare_finite(&mut self, first: &Rc<Fraction>, second: &Rc<Fraction>) -> Ordering {
        self.fractions.compare(first, second)
    }
}
