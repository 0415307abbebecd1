//! The plain method: one figure, on a model made for it alone.

use pomlin_program::ir::Schedulers;

use super::guesses;
use crate::ask::blueprint::Blueprint;
use crate::ask::counters::{self, NoCostModel};
use crate::ask::inquiry::Inquiry;
use crate::ask::rewards::{self, Payoffs, Unpaid};
use crate::ask::study::{Extent, Study, is_unfinished};
use crate::budget::{Budget, Limit};
use crate::compile::{AtEvent, Code, Question};
use crate::explore::Explorer;
use crate::figure::{Figures, Precision, Span, Spans, Value};
use crate::model::Kind;
use crate::options::Method;
use crate::report::Incomplete;
use crate::solve::recurrence::Recurrence;
use crate::solve::{Goal, Session};
use crate::task::{Knowledge, Moment, Task};

/// An event is looked for no further in a model that still seems endless with this many states.
const HOPELESS_STATES: usize = 1 << 16;

/// The exploring for one task, which can be put aside while other methods try.
pub(super) struct Exploration<'a> {
    task: Task<'a>,
    blueprint: Blueprint<'a>,
    inquiry: Inquiry,
    may_have_cost_model: bool,
    /// Whether it has ended, or met a limit.
    is_over: bool,
}

impl<'a> Exploration<'a> {
    pub fn new(task: &Task<'a>, budget: &Budget) -> Self {
        let blueprint = Blueprint::new(task, rewards::question_of(task));
        Exploration {
            task: *task,
            inquiry: blueprint.start(budget),
            blueprint,
            may_have_cost_model: true,
            is_over: false,
        }
    }

    pub fn code(&self) -> &Code {
        &self.inquiry.explorer.code
    }

    pub fn may_be_endless(&self) -> bool {
        self.inquiry.may_be_endless()
    }

    /// Explores as far as the extent, and leaves in `knowledge.incomplete` why that was not enough.
    pub fn advance(
        &mut self,
        extent: Extent,
        budget: &Budget,
        knowledge: &mut Knowledge,
        progress: &mut dyn FnMut(&Knowledge),
    ) {
        self.try_costs(extent, budget, knowledge);
        if knowledge.is_settled() {
            knowledge.incomplete = None;
        } else if !self.is_over {
            let mut study = Measuring { task: self.task, knowledge, doubts_fairness: false, progress };
            let result = self.blueprint.pursue(&mut self.inquiry, extent, &mut study, budget);
            // A share of the time is not all of it.
            self.is_over = !is_unfinished(&result) && !result.as_ref().is_err_and(|stop| stop.limit == Limit::Time);
            knowledge.incomplete = result.err();
            if self.is_over
                && self.inquiry.explorer.is_complete()
                && knowledge.notes.may_lack_value
                && knowledge.spans.is_ok()
            {
                self.evaluate_after_event(budget, knowledge);
            }
        }
    }

    /// For a figure that is already tight: looks whether the model only seemed endless, and so has an exact one.
    pub fn look_for_end(&mut self, budget: &Budget, knowledge: &mut Knowledge) {
        self.inquiry.exact_bounds_pay = false;
        self.advance(Extent::SECOND_LOOK, budget, knowledge, &mut |_| {});
        if !self.inquiry.keeps_growing() {
            self.advance(Extent::WHOLE, budget, knowledge, &mut |_| {});
        }
    }

    /// Explores until a limit is met, unless an estimate is all that could come of it.
    pub fn finish(&mut self, budget: &Budget, knowledge: &mut Knowledge, progress: &mut dyn FnMut(&Knowledge)) {
        self.try_costs(Extent::WHOLE, budget, knowledge);
        self.may_have_cost_model = false;
        if !self.is_over && !knowledge.is_settled() && is_futile(&self.task, self.code(), budget) {
            let mut little = budget.clone();
            little.max_states = little.max_states.min(Extent::MODERATE.states);
            self.advance(Extent::WHOLE, &little, knowledge, progress);
            knowledge
                .incomplete
                .iter_mut()
                .filter(|stop| stop.limit == Limit::States)
                .for_each(|stop| stop.limit = Limit::Patience);
        } else {
            self.advance(Extent::WHOLE, budget, knowledge, progress);
        }
    }

    fn try_costs(&mut self, extent: Extent, budget: &Budget, knowledge: &mut Knowledge) {
        if self.may_have_cost_model {
            let found = counters::mean_as_cost(&self.task, extent, &budget.share(0.5));
            self.may_have_cost_model = matches!(found, Err(NoCostModel::TooLarge));
            let Ok(found) = found else { return };
            self.is_over |= found.incomplete.is_none();
            let incomplete = found.incomplete.as_ref().and(knowledge.incomplete.clone());
            knowledge.absorb(Knowledge { incomplete, ..found });
        }
    }

    /// An event must be evaluable on every reachable state, those after it has held too.
    fn evaluate_after_event(&self, budget: &Budget, knowledge: &mut Knowledge) {
        let question = Question { at_event: AtEvent::GoesOn, ..self.blueprint.question.clone() };
        let mut inquiry = Blueprint { question, ..self.blueprint.clone() }.start(budget);
        let stop = inquiry.complete(HOPELESS_STATES, budget).err();
        match inquiry.explorer.event_failure {
            Some(failure) => (knowledge.spans, knowledge.incomplete) = (Err(failure), None),
            None if stop.is_none() => knowledge.notes.may_lack_value = false,
            None => knowledge.incomplete = stop,
        }
    }
}

/// Whether an estimate is all that could come of exploring further.
pub(super) fn is_futile(task: &Task<'_>, code: &Code, budget: &Budget) -> bool {
    let may_give_up = task.methods.has(Method::Estimates) && budget.has_patience_limit();
    may_give_up && guesses::has_countless_states(code, &budget.share(0.2))
}

/// Narrows a figure by what one model tells. `position` is as for [`Payoffs::new`].
pub(super) fn learn(
    knowledge: &mut Knowledge,
    task: &Task<'_>,
    position: usize,
    explorer: &Explorer,
    session: &Session<'_>,
) {
    if knowledge.spans.is_err() {
        return;
    }
    match Payoffs::new(explorer, task.quantity, position, &session.budget) {
        Ok(payoffs) => {
            if explorer.is_complete() {
                // The states after an event that stops the run are in no model of it.
                knowledge.notes.may_lack_value &=
                    explorer.code.event.is_some() && explorer.code.at_event == AtEvent::Stops;
                knowledge.notes.never_terminates = explorer.states_of(Kind::Terminated).next().is_none();
            }
            if knowledge.precision() < Precision::Exact {
                knowledge.narrow(&payoffs.with_reward(|reward| match task.class {
                    None => session.spans(reward),
                    Some(class) => Spans::alike(session.span(reward, class == Schedulers::Fair)),
                }));
            }
        }
        Err(Unpaid::Failed(failure)) => knowledge.spans = Err(failure),
        Err(Unpaid::Limit(limit)) => _ = session.note::<()>(Err(limit)),
    }
}

/// How good a figure is, for deciding whether to explore further.
pub(super) fn precision(knowledge: &Knowledge) -> Precision {
    match knowledge.precision() {
        _ if knowledge.is_settled() => Precision::Exact,
        Precision::Loose if !knowledge.is_close() || knowledge.notes.reasons.is_empty() => Precision::Loose,
        _ => Precision::Tight,
    }
}

struct Measuring<'a> {
    task: Task<'a>,
    knowledge: &'a mut Knowledge,
    doubts_fairness: bool,
    progress: &'a mut dyn FnMut(&Knowledge),
}

impl Measuring<'_> {
    fn learn_recurrence(&mut self, recurrence: &Recurrence<'_>) {
        self.doubts_fairness = recurrence.hides_fairness();
        let span = |fair| {
            let [min, max] = [Goal::Min, Goal::Max].map(|goal| {
                let [lower, upper] = recurrence.bounds(goal, fair);
                Value::between(lower, upper)
            });
            Span { min, max }
        };
        self.knowledge.narrow(&rewards::for_class(self.task.class, span));
    }
}

impl Study for Measuring<'_> {
    fn learn(&mut self, explorer: &Explorer, session: &Session<'_>) {
        match self.task.moment {
            Moment::Repeatedly => {
                _ = session
                    .note(rewards::with_recurrence(explorer, session, |recurrence| self.learn_recurrence(recurrence)))
            }
            _ => learn(self.knowledge, &self.task, 0, explorer, session),
        }
    }

    fn precision(&self) -> Precision {
        precision(self.knowledge)
    }

    fn needs_fairness(&self) -> bool {
        self.task.class != Some(Schedulers::All) && self.knowledge.precision() < Precision::Exact
    }

    fn doubts_fairness(&self) -> bool {
        self.doubts_fairness
    }

    fn count(&mut self, explorer: &Explorer) {
        (self.knowledge.states, self.knowledge.bytes) = (explorer.stored_states(), explorer.bytes());
    }

    fn report(&mut self, incomplete: Incomplete) {
        self.knowledge.incomplete = Some(incomplete);
        (self.progress)(self.knowledge);
    }
}
