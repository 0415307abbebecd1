//! A witness or an example for any measure: that of its plain task, told in the measure's own terms.

use std::time::Duration;

use pomlin_program::ir::{Comparison, Fate, FullMeasure, Number, Quantity, Schedulers};

use super::conditional::Conditional;
use super::exploring::{self, Exploration};
use super::prepare::{ADDED, Prepared};
use super::{example, measure, order};
use crate::answer::Example;
use crate::budget::{Budget, Limit};
use crate::explain::witness::witness;
use crate::figure::CLOSE;
use crate::oblivious::{self, plan::Plan};
use crate::options::{Method, Methods};
use crate::ratio::{self, Extended};
use crate::report::{Binding, Continuation, Incomplete, Step, Unexplained, Witness};
use crate::solve::Goal;
use crate::task::{Moment, Task};
use crate::text;

/// How long to look for the states of a program whose figure was found without them.
const TIME_FOR_STATES: Duration = Duration::from_secs(3);
/// How long to follow one run of it, if each choice takes a question.
const TIME_FOR_STEERING: Duration = Duration::from_secs(4);

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Explanation {
    /// For a conditional its value is the ratio, and a run that does not meet the condition pays 0.
    pub witness: Witness,
    pub plan: Option<Plan>,
}

pub(super) fn explain(
    base: &Task<'_>,
    measure: &FullMeasure,
    goal: Goal,
    check: Option<&(Comparison, Number)>,
    budget: &Budget,
) -> Result<Explanation, Unexplained> {
    let prepared = Prepared::new(base.run.procedure, measure);
    let task = prepared.task(base);
    let mut explanation = if let Some(condition) = &prepared.given {
        of_conditional(Conditional::new(&task, condition), &task, goal, budget)?
    } else if prepared.is_complement {
        let mut explanation = of_task(&task, opposite(goal), None, budget)?;
        explanation.witness.value = explanation.witness.value.complement();
        explanation.witness.nodes.iter_mut().for_each(|node| complement(&mut node.next));
        explanation
    } else {
        of_task(&task, goal, check, budget)?
    };
    leave_out_added(&mut explanation.witness, base.run.procedure.variables.len() as u32);
    Ok(explanation)
}

pub(super) fn example(base: &Task<'_>, measure: &FullMeasure, goal: Goal, budget: &Budget) -> Option<Example> {
    let prepared = Prepared::new(base.run.procedure, measure);
    let task = Task { class: order::simplest_class(base.run.procedure, base.class), ..prepared.task(base) };
    // A run that is shown heeds no turns, and has an end.
    if task.counts_turns() || task.moment == Moment::Repeatedly {
        return None;
    }
    let goal = if prepared.is_complement { opposite(goal) } else { goal };
    let budget = if budget.has_patience_limit() { budget.within(TIME_FOR_STEERING) } else { budget.clone() };
    let is_moot = !text::has(&task.run.procedure.body, |kind| text::is_parallel(kind) || text::is_choice(kind)) || {
        let plain = Task { methods: base.methods.without(Method::Estimates), ..*base };
        measure::answer(&plain, measure, &budget.share(0.6), &mut |_| {}).spans.ok()?.all.hull().is_within(CLOSE)
    };
    let mut example = match &prepared.given {
        given if is_moot => example::drawn(&task, given.as_ref(), goal, &budget)?,
        None => example::steered(&task, goal, &budget)?,
        Some(_) => return None,
    };
    let Example { start, trace, end, turning_point, .. } = &mut example;
    if prepared.is_complement {
        complement(end);
    }
    *turning_point =
        turning_point.and_then(|step| trace.steps[..=step].iter().filter(|it| is_own(it)).count().checked_sub(1));
    keep_own_steps(&mut trace.steps, end);
    let is_typed = |binding: &Binding| (binding.variable.0 as usize) < base.run.procedure.variables.len();
    start.retain(is_typed);
    if let Continuation::Ends { outcome, .. } = end {
        outcome.retain(is_typed);
    }
    Some(example)
}

fn of_task(
    task: &Task<'_>,
    goal: Goal,
    check: Option<&(Comparison, Number)>,
    budget: &Budget,
) -> Result<Explanation, Unexplained> {
    if task.class == Some(Schedulers::Oblivious) {
        return oblivious::explain(task, goal, budget).map(|(witness, plan)| Explanation { witness, plan: Some(plan) });
    }
    if exploring::is_futile(task, Exploration::new(task, budget).code(), budget) {
        return Err(Unexplained::Incomplete(Incomplete { limit: Limit::Patience, growing: None }));
    }
    let needs_no_states = task.methods != Methods::NONE && budget.has_patience_limit() && {
        let known = order::solve_briefly(task, &budget.share(0.3).aside());
        known.incomplete.is_none() && !known.notes.reasons.is_empty()
    };
    let budget = if needs_no_states { budget.within(TIME_FOR_STATES) } else { budget.clone() };
    witness(task, goal, check, &budget).map(|witness| Explanation { witness, plan: None })
}

fn of_conditional(
    mut conditional: Conditional<'_>,
    task: &Task<'_>,
    goal: Goal,
    budget: &Budget,
) -> Result<Explanation, Unexplained> {
    let found = conditional.extremes(&budget.share(0.6)).map(|[min, max]| if goal == Goal::Min { min } else { max });
    conditional.work.spans.clone().map_err(Unexplained::Query)?;
    // Only where the ratio is exact is the best scheduler for the excess known to have it.
    let Some(extreme) = found.filter(|extreme| extreme.value.exact().is_some()) else {
        let stop = conditional.work.incomplete.unwrap_or(Incomplete { limit: Limit::Patience, growing: None });
        return Err(Unexplained::Incomplete(stop));
    };
    let excess: Quantity = conditional.excess(&extreme.shift);
    let mut explanation = of_task(&Task { quantity: &excess, ..*task }, goal, None, budget)?;
    if let Some(stop) = explanation.witness.incomplete.take() {
        return Err(Unexplained::Incomplete(stop));
    }
    let shift = ratio::to_number(&extreme.shift);
    let unshifted = |excess: &Number| if *excess == Number::default() { excess.clone() } else { excess + &shift };
    explanation.witness.nodes.iter_mut().for_each(|node| change_payoff(&mut node.next, &unshifted, &|_| None));
    explanation.witness.value = extreme.value;
    Ok(explanation)
}

fn opposite(goal: Goal) -> Goal {
    if goal == Goal::Max { Goal::Min } else { Goal::Max }
}

fn complement(end: &mut Continuation) {
    let complement = |value: &Number| Number::from_integer(1.into()) - value;
    change_payoff(end, &complement, &|value| Some(complement(value)));
}

/// `onwards` is for the value of a part that is not shown.
fn change_payoff(
    end: &mut Continuation,
    at_end: &dyn Fn(&Number) -> Number,
    onwards: &dyn Fn(&Number) -> Option<Number>,
) {
    match end {
        Continuation::Ends { payoff: Extended::Finite(payoff), .. } => *payoff = at_end(payoff),
        Continuation::CutShort(Some(Extended::Finite(value))) => {
            *end = Continuation::CutShort(onwards(value).map(Extended::Finite));
        }
        _ => {}
    }
}

/// The procedure itself has so many `variables`.
fn leave_out_added(witness: &mut Witness, variables: u32) {
    witness.start.retain(|binding| binding.variable.0 < variables);
    witness
        .incomplete
        .iter_mut()
        .for_each(|stop| stop.growing = stop.growing.filter(|variable| variable.0 < variables));
    witness.nodes.iter_mut().for_each(|node| keep_own_steps(&mut node.steps, &mut node.next));
    if let Some(pump) = &mut witness.pump {
        pump.steps.retain(is_own);
        pump.cycle.retain(is_own);
    }
}

fn is_own(step: &Step) -> bool {
    step.site != ADDED
}

fn keep_own_steps(steps: &mut Vec<Step>, end: &mut Continuation) {
    // The step that fails a run at the end of the text.
    if let (Some(false), Continuation::Ends { fate: fate @ Fate::Fails, .. }) = (steps.last().map(is_own), end) {
        *fate = Fate::Terminates;
    }
    steps.retain(is_own);
}
