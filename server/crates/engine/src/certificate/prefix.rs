//! The statements before a loop, explored as any finite program is, with all reductions.
//!
//! Between two statements of the procedure's body no other thread is running. So what follows depends only on the
//! values that it reads, and the states in which the prefix terminates are a frontier for certificates about the rest.
//! Those then need to know nothing of the prefix's threads, arrays and arithmetic.

use pomlin_program::ir::{Procedure, Quantity, Statement, StatementKind, VariableId};

use super::abstraction::{Question, Store, Suffix};
use super::system::Worth;
use crate::ask::blueprint::Blueprint;
use crate::ask::{outcomes, rewards};
use crate::budget::Budget;
use crate::compile::{self, AtEvent, Costs};
use crate::model::{Kind, Model, State};
use crate::ratio::Payoff;
use crate::run::Run;
use crate::task::Task;
use crate::text;

const MAX_STATES: usize = 200_000;
/// A prefix that still seems endless with this many states is given up.
const HOPELESS_STATES: usize = 1000;
const WORK_PER_STAGE: usize = 60_000_000;
/// Each is a row in every linear program.
const MAX_STORES: usize = 400;

pub struct Prefix {
    pub model: Model,
    /// The stores that it can leave, and for each the states that terminate with it.
    pub stores: Vec<Store>,
    pub exits: Vec<Vec<State>>,
    /// Whether a run may stay in it for ever by ignoring a thread.
    pub needs_fairness: bool,
    question: Question,
}

/// Where the rest may start: at the last statement with a `while`, or at the first, unless only assignments come before.
pub fn suffixes(procedure: &Procedure) -> Vec<Suffix<'_>> {
    let (body, has_loop) = (&procedure.body, |it: &Statement| text::has(std::slice::from_ref(it), text::is_while));
    let is_trivial = |first: usize| !text::has(&body[..first], |kind| !matches!(kind, StatementKind::Assign(_)));
    let mut firsts: Vec<usize> =
        body.iter().rposition(has_loop).into_iter().chain(body.iter().position(has_loop)).collect();
    firsts.dedup();
    firsts.into_iter().filter(|&first| !is_trivial(first)).map(|first| Suffix { procedure, first }).collect()
}

impl Prefix {
    /// `None` if it is endless or too large.
    pub fn explore(task: &Task<'_>, suffix: Suffix<'_>, question: &Question, budget: &Budget) -> Option<Self> {
        let procedure = Procedure { body: suffix.procedure.body[..suffix.first].to_vec(), ..suffix.procedure.clone() };
        let is_written = |variable: &VariableId| text::has(&procedure.body, |kind| kind.targets().contains(variable));
        let outputs: Vec<VariableId> = suffix.inputs(question).ok()?.into_iter().filter(is_written).collect();
        // A run that is stopped here goes on to the rest, which stops at once on the same values.
        let exploring = compile::Question {
            schedulers: rewards::scheduling(task.class),
            outcome: &outputs,
            event: question.stop.as_ref(),
            inside_atomics: question.looks_inside_atomics,
            at_event: if question.stop.is_some() { AtEvent::Terminates } else { AtEvent::default() },
            costs: if question.worth() == Worth::Cost { Costs::Ticks } else { Costs::None },
            ..compile::Question::default()
        };
        let blueprint = Blueprint::new(&Task { run: Run { procedure: &procedure, ..task.run }, ..*task }, exploring);
        let mut budget = budget.rationed(WORK_PER_STAGE);
        budget.max_states = budget.max_states.min(MAX_STATES);
        let mut inquiry = blueprint.start(&budget);
        let mut structure = inquiry.complete(HOPELESS_STATES, &budget).ok()?;
        if structure.hides_fairness() {
            inquiry = blueprint.with_every_turn().start(&budget);
            structure = inquiry.complete(HOPELESS_STATES, &budget).ok()?;
        }

        let (explorer, session) = (&inquiry.explorer, inquiry.exact_session(&structure, &budget));
        let exits = outcomes::states_by_outcome(explorer, &session).ok()?;
        if explorer.event_failure.is_some() || !(1..=MAX_STORES).contains(&exits.len()) {
            return None;
        }
        let store = |group: outcomes::Group| {
            let (mut store, mut values) = (procedure.initial_store(task.run.inputs), group.values.into_iter());
            for output in &outputs {
                store[output.0 as usize].iter_mut().zip(&mut values).for_each(|(cell, value)| *cell = value);
            }
            (store, group.states)
        };
        let (stores, exits) = outcomes::with_values(explorer, &session, exits).into_iter().map(store).unzip();
        let needs_fairness = !structure.fairness_is_moot();
        Some(Prefix { model: explorer.model.clone(), stores, exits, needs_fairness, question: question.clone() })
    }

    /// What a run is worth that fails or deadlocks in a state of this kind.
    pub fn at_end(&self, kind: Kind) -> Payoff {
        match self.question.quantity {
            Quantity::Fate(_) => {
                Payoff::indicator(rewards::fate_of(kind).is_some_and(|fate| self.question.counts(fate)))
            }
            _ => self.for_ever(),
        }
    }

    /// What one is worth that stays in the prefix.
    pub fn for_ever(&self) -> Payoff {
        self.question.worth().for_ever()
    }
}
