//! Supermartingales that bound the part of a model that is not explored.
//!
//! [`abstraction`] turns a run into a [`system`]: finitely many locations, over counters without bounds.
//! [`search`] proposes certificates about it, and [`check`] verifies them. Together they are the [`proofs`], which
//! bound the figure from any state. [`argument`] explores an [`unfolding`] with those bounds as its frontier,
//! and adds proofs about single schedulers that [`policy`] guesses from it. [`reasons`] says what was used.
//! Where that is not enough, the explorer takes a [`prefix`] of the program, and the system is only about the rest.

mod abstraction;
mod algebra;
mod argument;
mod charge;
mod check;
mod legend;
mod observed;
mod policy;
mod prefix;
mod proofs;
mod ranges;
mod reasons;
mod search;
mod system;
mod unfolding;

use pomlin_program::ir::{Quantity, Schedulers};

use crate::answer::{Notes, Obstacle};
use crate::budget::{Budget, Limit};
use crate::figure::Spans;
use crate::options::Method;
use crate::task::{Knowledge, Task};
use abstraction::{Grain, Question, Setback, Suffix};
use argument::{Argument, is_concurrent};
use legend::Legend;
use prefix::Prefix;
use reasons::Narrator;
use system::System;

/// The work for building a system, and for proving that its runs end.
const WORK_FOR_SYSTEM: usize = 60_000_000;
const WORK_FOR_TERMINATION: usize = 30_000_000;

/// Called when the model seems endless, before much is explored.
pub(crate) fn narrow(task: &Task<'_>, budget: &Budget, knowledge: &mut Knowledge) {
    let Some(question) = Question::new(task.quantity, task.moment, task.class) else { return };
    let (procedure, certifier) = (task.run.procedure, Certifier { task, question: &question });
    for suffix in prefix::suffixes(procedure) {
        let budget = &budget.share(0.7);
        let Some(prefix) = Prefix::explore(task, suffix, &question, &budget.share(0.5)) else { continue };
        if certifier.certify(suffix, Some(&prefix), budget, knowledge).is_ok() && knowledge.is_close() {
            return;
        }
    }
    let whole = certifier.certify(Suffix { procedure, first: 0 }, None, budget, knowledge);
    if let Err(Setback::Unsupported { site, what }) = whole {
        let text = format!("{what}, so no certificate covers what is not explored");
        knowledge.notes.obstacles.push(Obstacle { method: Method::Certificates, site, text });
    }
}

struct Certifier<'a> {
    task: &'a Task<'a>,
    question: &'a Question,
}

impl Certifier<'_> {
    /// Narrows the figure by a system for the suffix; a finer one if the first leaves a mean without a bound.
    fn certify(
        &self,
        suffix: Suffix<'_>,
        prefix: Option<&Prefix>,
        budget: &Budget,
        knowledge: &mut Knowledge,
    ) -> Result<(), Setback> {
        let first_store = || vec![suffix.procedure.initial_store(self.task.run.inputs)];
        let stores = prefix.map_or_else(first_store, |prefix| prefix.stores.clone());
        let build =
            |grain| suffix.build(stores.clone(), self.question, grain, &mut budget.rationed(WORK_FOR_SYSTEM).meter());
        let (coarse, legend) = build(Grain::Coarse)?;
        let locations = coarse.locations.len();
        let mut found = self.argue(coarse, &legend, prefix, budget)?;
        if found.as_ref().is_some_and(lacks_a_bound)
            && let Ok((fine, legend)) = build(Grain::Fine)
            && fine.locations.len() > locations
        {
            let better = self.argue(fine, &legend, prefix, budget).ok().flatten();
            found = better.filter(|better| !lacks_a_bound(better)).or(found);
        }
        if let Some(found) = found {
            knowledge.absorb(Knowledge { incomplete: knowledge.incomplete.clone(), ..found });
        }
        Ok(())
    }

    /// What certificates and exploring tell of a system, for each class of schedulers that is wanted.
    fn argue(
        &self,
        mut system: System,
        legend: &Legend,
        prefix: Option<&Prefix>,
        budget: &Budget,
    ) -> Result<Option<Knowledge>, Limit> {
        let Certifier { task, question } = *self;
        // Without counters the model is finite, and plain exploring does it better.
        if system.counters() == 0 || !check::conditions::has_inductive_invariants(&system) {
            return Ok(None);
        }
        // It has no `may_lack_value`: building has evaluated the measure wherever a run can end.
        let mut knowledge = Knowledge::nothing(task.quantity);
        let termination = search::termination::prove(&system, &mut budget.rationed(WORK_FOR_TERMINATION).meter())?;
        if matches!(task.quantity, Quantity::Mean(_)) && termination.open(false).next().is_none() {
            system = charge::charged(system);
        }

        let fairness_matters = termination.open(false).any(is_concurrent) || prefix.is_some_and(|it| it.needs_fairness);
        let classes: &[bool] = match task.class {
            None if fairness_matters => &[false, true],
            Some(Schedulers::Fair) => &[fairness_matters],
            _ => &[false],
        };
        let narrator = Narrator { system: &system, legend, is_stopped: question.stop.is_some() };
        let mut spans = Vec::new();
        for (done, &fair) in classes.iter().enumerate() {
            let share = budget.share(1.0 / (classes.len() - done) as f64);
            let argument = Argument::new(&system, prefix, &termination, fair, &share);
            let mut reasons = [narrator.termination(&termination, &argument), narrator.bounds(&argument)].concat();
            reasons.extend(narrator.of_schedulers(&argument, &reasons));
            let (states, bytes) = (argument.unfolding.nodes.len(), argument.unfolding.bytes());
            knowledge.absorb_work(states, bytes, Notes { reasons, ..Notes::default() });
            spans.push(if question.is_complement() { argument.span.complement() } else { argument.span });
        }
        knowledge.narrow(&Spans { all: spans[0].clone(), fair: spans[spans.len() - 1].clone() });
        Ok(Some(knowledge))
    }
}

/// Whether it is still open if a mean is finite.
fn lacks_a_bound(knowledge: &Knowledge) -> bool {
    knowledge.spans.as_ref().is_ok_and(|spans| !spans.is_within(f64::MAX.sqrt()))
}
