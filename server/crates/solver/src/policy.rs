//! The policy that attains the values of a solved objective.
//!
//! Taking any action of the best value is not enough: inside an end component all look best, and
//! the run may circle for ever. So each state takes a best action that brings it nearer to an end,
//! or to one of the objective's own end components in which staying is itself best.

use std::collections::VecDeque;

use crate::budget::Limit;
use crate::end_components::{EndComponent, EndComponents};
use crate::exact::{Solver, Worth};
use crate::goal::{Aim, Goal};
use crate::model::{ActionId, State};
use crate::objective::Reward;
use crate::ratio::Payoff;
use crate::session::Session;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    /// The state has no actions, or no run gets there.
    Ends,
    Take(ActionId),
    Stay(Home),
}

/// An end component that a policy does not leave.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Home {
    /// Whether it is one of those in which staying costs nothing, and not a maximal one.
    is_free: bool,
    place: u32,
}

pub struct Policy<'a> {
    session: &'a Session<'a>,
    free_ends: &'a EndComponents,
    choices: Vec<Option<Choice>>,
    /// The values, negated if the goal is the least.
    solver: Solver,
    goal: Goal,
}

impl<'a> Policy<'a> {
    /// Unexplored states, and end components whose fairness is hidden, are taken at their worst.
    /// Where a gain without bound makes the value infinite, the policy stays and gains, fair or not.
    pub fn optimal(session: &'a Session<'a>, reward: &Reward<'_>, goal: Goal, fair: bool) -> Result<Self, Limit> {
        let Session { model, structure, .. } = *session;
        let meter = &mut session.budget.meter();
        session.budget.check()?;
        let objective = session.objective(reward, Aim::assured(goal, fair))?;
        let mut solver = Solver::new(model, session.lumping, session.budget.meter());
        solver.solve(&objective, 0..structure.components.count())?;
        let is_free = objective.can_linger();
        let free_ends = if is_free { structure.free_ends(model, meter)? } else { &structure.ends };
        let mut policy = Policy { session, free_ends, choices: vec![None; model.state_count()], solver, goal };

        let ends = structure.components.all().iter().filter(|&&state| model.actions(state).is_empty());
        policy.attract(ends.map(|&state| (state, Choice::Ends)).collect())?;
        policy.settle(false, |end, _| objective.staying(end) == Payoff::Infinity)?;
        policy.settle(is_free, |end, value| (!fair || end.fair == Some(true)) && objective.staying(end) == value)?;
        // What is left is infinitely bad whatever is done, and with no way out staying is fair.
        policy.settle(false, |end, _| !end.has_exit)?;
        Ok(policy)
    }

    /// Stays in the end components that have no choice yet and are `wanted`, given their value.
    fn settle(&mut self, is_free: bool, wanted: impl Fn(&EndComponent, Payoff) -> bool) -> Result<(), Limit> {
        let mut seeds = Vec::new();
        for (end, place) in self.ends(is_free).list.iter().zip(0..) {
            let state = end.states[0];
            if self.choices[state as usize].is_none() && wanted(end, self.solver.payoff(self.solver.value(state))) {
                seeds.extend(end.states.iter().map(|&state| (state, Choice::Stay(Home { is_free, place }))));
            }
        }
        self.attract(seeds)
    }

    fn attract(&mut self, seeds: Vec<(State, Choice)>) -> Result<(), Limit> {
        let Session { model, structure, budget, .. } = self.session;
        let mut meter = budget.meter();
        seeds.iter().for_each(|&(state, choice)| self.choices[state as usize] = Some(choice));
        let mut waiting: VecDeque<State> = seeds.into_iter().map(|(state, _)| state).collect();
        while let Some(target) = waiting.pop_front() {
            for source in structure.arrivals(model, target).iter().map(|edge| edge.target) {
                let value = self.solver.value(source).clone();
                // An infinite payoff is reached only by heading for it.
                let is_astray =
                    matches!(value, Worth::Infinity) && !matches!(self.solver.value(target), Worth::Infinity);
                if self.choices[source as usize].is_some() || is_astray {
                    continue;
                }
                meter.spend(64 * model.edges_from(source).len())?;
                let best = model.actions(source).filter(|&action| model.leads_to(action, target)).find(|&action| {
                    let worth = self.solver.action_worth(model, action);
                    self.solver.compare(&worth, &value).is_ge()
                });
                self.choices[source as usize] = best.map(Choice::Take);
                waiting.extend(best.map(|_| source));
            }
        }
        Ok(())
    }

    fn ends(&self, is_free: bool) -> &'a EndComponents {
        if is_free { self.free_ends } else { &self.session.structure.ends }
    }

    pub fn choice(&self, state: State) -> Choice {
        self.choices[state as usize].unwrap_or(Choice::Ends)
    }

    /// The end component, and the list that tells which actions stay inside it.
    pub fn home(&self, home: Home) -> (&'a EndComponent, &'a EndComponents) {
        let ends = self.ends(home.is_free);
        (&ends.list[home.place as usize], ends)
    }

    /// The optimal value from a state on.
    pub fn value(&self, state: State) -> Payoff {
        self.goal.oriented(self.solver.payoff(self.solver.value(state)))
    }
}
