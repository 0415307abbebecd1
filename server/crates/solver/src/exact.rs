//! The exact value of every state, one strongly connected component at a time.

use std::cmp::Ordering;

use crate::budget::{Limit, Meter};
use crate::cycle::Cycles;
use crate::model::{ActionId, Model, START, State};
use crate::objective::Objective;
use crate::ratio::Payoff;
use crate::reach::{Forecast, Spent};
use crate::values::Values;
pub use crate::values::Worth;
use crate::worth::Valuation;

const BYTES_WORTH_FREEING: usize = 100_000;

/// Solves objectives on one model, and keeps its tables from one to the next.
pub struct Solver {
    values: Values,
    cycles: Cycles,
    meter: Meter,
    spent: Spent,
}

impl Solver {
    pub fn new(model: &Model, lumping: bool, meter: Meter) -> Self {
        Solver { values: Values::new(model), cycles: Cycles::new(lumping), meter, spent: Spent::default() }
    }

    /// Values these components, in order. States in any others must be worth 0, or be cleared.
    pub fn solve(&mut self, objective: &Objective<'_>, components: impl Iterator<Item = u32>) -> Result<(), Limit> {
        self.values.take_costs_from(objective);
        components.into_iter().try_for_each(|component| self.solve_component(objective, component))
    }

    fn solve_component(&mut self, objective: &Objective<'_>, component: u32) -> Result<(), Limit> {
        let (model, structure) = (objective.model, objective.structure);
        self.meter.hold(self.values.bytes())?;
        if structure.is_cyclic(model, component) {
            self.spent.cycle_work_per_state =
                self.cycles.solve(&mut self.values, objective, component, &mut self.meter)?;
            return Ok(());
        }
        self.spent.cycle_work_per_state = 0.0;
        let state = structure.components.members(component)[0];
        let mut best = None;
        for action in model.actions(state) {
            let worth = self.action_worth(model, action);
            let size = if let Worth::Finite(fraction) = &worth { fraction.bytes() } else { 0 };
            self.meter.spend(size * model.edges_of(action).len())?;
            self.spent.bytes_summed += size * model.edges_of(action).len();
            if best.as_ref().is_none_or(|best| self.compare(&worth, best).is_gt()) {
                best = Some(worth);
            }
        }
        let worth = best.unwrap_or_else(|| self.values.worth_of(objective.at_end(state)));
        self.values.set(state, worth);
        Ok(())
    }

    pub fn value(&self, state: State) -> &Worth {
        self.values.value(state)
    }

    /// Makes a state worth 0 again.
    pub fn clear(&mut self, state: State) {
        self.values.clear(state);
    }

    pub fn payoff(&self, worth: &Worth) -> Payoff {
        self.values.payoff(worth)
    }

    pub fn compare(&mut self, first: &Worth, second: &Worth) -> Ordering {
        self.values.compare(first, second)
    }

    /// What an action is worth, once the states it leads to have their values.
    pub fn action_worth(&mut self, model: &Model, action: ActionId) -> Worth {
        self.values.mean(model.edges_of(action))
    }
}

/// The way to the value of the start alone. It keeps a value only until all that depend on it are
/// known, and after a limit it can go on from the component at which it stopped.
pub(crate) struct ValueOfStart<'a> {
    objective: &'a Objective<'a>,
    solver: Solver,
    /// For each state, the edges into it from states that have no value yet. Empty while the values take little room.
    uses: Vec<u32>,
    next_component: u32,
}

impl<'a> ValueOfStart<'a> {
    pub fn new(objective: &'a Objective<'a>, mut solver: Solver) -> Self {
        solver.values.take_costs_from(objective);
        ValueOfStart { objective, solver, uses: Vec::new(), next_component: 0 }
    }

    /// With a forecast, it stops as soon as that puts the end out of reach.
    pub fn resume(&mut self, meter: Meter, forecast: Option<&Forecast>) -> Result<Payoff, Limit> {
        self.solver.meter = meter;
        while self.next_component < self.objective.structure.components.count() {
            if let Some(forecast) = forecast {
                let spent = Spent { bytes_kept: self.solver.values.fractions.bytes(), ..self.solver.spent };
                forecast.check(self.next_component, spent)?;
            }
            self.solver.solve_component(self.objective, self.next_component)?;
            if !self.uses.is_empty() {
                self.release(self.next_component);
            } else if self.solver.values.bytes() > BYTES_WORTH_FREEING {
                self.uses = vec![0; self.objective.model.state_count()];
                self.objective.model.edges.iter().for_each(|edge| self.uses[edge.target as usize] += 1);
                self.uses[START as usize] += 1;
                (0..=self.next_component).for_each(|component| self.release(component));
            }
            self.next_component += 1;
        }
        Ok(self.solver.payoff(self.solver.value(START)))
    }

    /// Drops the values that only this component still needed.
    #[inline]
    fn release(&mut self, component: u32) {
        for &state in self.objective.structure.components.members(component) {
            for edge in self.objective.model.edges_from(state) {
                self.uses[edge.target as usize] -= 1;
                if self.uses[edge.target as usize] == 0 {
                    self.solver.clear(edge.target);
                }
            }
        }
    }
}
