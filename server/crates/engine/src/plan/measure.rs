//! Any measure, from plain figures and, where those stay loose, random runs.

use std::time::{Duration, Instant};

use pomlin_program::ir::{
    BinaryOperator, Expr, FullMeasure, Function, Number, Procedure, Quantity, Schedulers, Subject,
};

use super::conditional::Conditional;
use super::guesses;
use super::order::{self, Depth};
use super::prepare::{ADDED, Prepared};
use crate::answer::Estimate;
use crate::budget::Budget;
use crate::figure::Span;
use crate::options::Method;
use crate::ratio::Payoff;
use crate::simulate::estimate::{self, estimate};
use crate::task::{Knowledge, Task};

/// Of the time, what is kept back for random runs.
const ESTIMATE_SHARE: f64 = 0.15;
/// A partial answer gets an estimate only once the whole has taken this long.
const WORTH_ESTIMATING: Duration = Duration::from_millis(1500);
/// Random runs would add nothing to bounds that are this close.
const NEEDS_NO_ESTIMATE: f64 = 1e-3;

/// `base` has the procedure as it is, the class and the settings.
pub(super) fn answer(
    base: &Task<'_>,
    measure: &FullMeasure,
    budget: &Budget,
    progress: &mut dyn FnMut(Knowledge),
) -> Knowledge {
    let prepared = Prepared::new(base.run.procedure, measure);
    let (task, may_estimate) = (prepared.task(base), base.methods.has(Method::Estimates));
    let mut found: Option<Option<Estimate>> = None;
    let mut finish = |mut known: Knowledge, budget: Option<&Budget>| {
        if let Some(budget) = budget
            && may_estimate
            && !known.notes.lacks_condition
            && known.spans.as_ref().is_ok_and(|spans| needs_estimate(&spans.all))
        {
            known.notes.estimate = found
                .get_or_insert_with(|| estimate(&task, prepared.given.as_ref(), estimate::THOROUGH, budget))
                .clone();
        }
        in_own_terms(known, &prepared, base.run.procedure)
    };
    let started = Instant::now();
    let proving = if may_estimate { budget.share(1.0 - ESTIMATE_SHARE) } else { budget.clone() };
    let known = match (&prepared.given, &measure.subject) {
        (Some(condition), _) => Conditional::new(&task, condition).solve(&proving),
        (_, Subject::Repeatedly(event)) => {
            let ever = FullMeasure::new(measure.schedulers, Subject::Plain(Quantity::Ever(event.clone())));
            repeatedly(&task, &Prepared::new(base.run.procedure, &ever).task(base), &proving)
        }
        _ => order::solve_to(Depth::Full, &task, &proving, &mut |known| {
            progress(finish(known.clone(), Some(&budget.share(0.3)).filter(|_| started.elapsed() >= WORTH_ESTIMATING)))
        }),
    };
    finish(known, Some(budget))
}

pub(super) fn needs_estimate(span: &Span) -> bool {
    !(span.min.is_within(NEEDS_NO_ESTIMATE) && span.max.is_within(NEEDS_NO_ESTIMATE))
}

/// The flag of `repeatedly` is set by a step, which would fail where the event cannot be evaluated. `ever` finds that.
fn repeatedly(task: &Task<'_>, ever: &Task<'_>, budget: &Budget) -> Knowledge {
    let mut evaluable = Knowledge::nothing(ever.quantity);
    if order::may_lack_value(ever, budget) {
        evaluable = ever.solve(&budget.share(0.5));
    }
    if evaluable.spans.is_err() {
        return evaluable;
    }
    let mut known = task.solve(budget);
    known.notes.may_lack_value = evaluable.notes.may_lack_value;
    known.incomplete = known.incomplete.or(evaluable.incomplete.filter(|_| known.notes.may_lack_value));
    known
}

/// Undoes the complement, and leaves out what the preparation added.
fn in_own_terms(mut known: Knowledge, prepared: &Prepared<'_>, procedure: &Procedure) -> Knowledge {
    let own = procedure.variables.len() as u32;
    match &mut known.spans {
        Ok(spans) if prepared.is_complement => *spans = spans.map(Span::complement),
        Ok(_) => {}
        Err(failure) => failure.state.retain(|binding| binding.variable.0 < own),
    }
    for estimate in known.notes.estimate.iter_mut().filter(|_| prepared.is_complement) {
        (estimate.lower, estimate.upper) = (1.0 - estimate.upper, 1.0 - estimate.lower);
    }
    known.incomplete.iter_mut().for_each(|stop| stop.growing = stop.growing.filter(|variable| variable.0 < own));
    known.notes.reasons.retain(|reason| reason.site != Some(ADDED));
    known.notes.obstacles.retain(|obstacle| obstacle.site != Some(ADDED));
    known.notes.never_terminates &= needs_termination(&prepared.quantity, &known);
    known
}

/// Whether the figure is the one that it would have if no run terminated.
pub(super) fn needs_termination(quantity: &Quantity, known: &Knowledge) -> bool {
    let idle = match quantity {
        Quantity::Finally(_) | Quantity::Mean(_) => Payoff::ZERO,
        Quantity::Ticks => Payoff::Infinity,
        Quantity::Ever(_) | Quantity::Fate(_) => return false,
    };
    known.notes.lacks_condition
        || known.spans.as_ref().is_ok_and(|spans| spans.all == Span::between(idle.clone(), idle))
}

pub(super) fn deadlines(base: &Task<'_>, budget: &Budget) -> Vec<(Number, Span)> {
    let base = Task { methods: base.methods.without(Method::Estimates), ..*base };
    let times = guesses::telling_costs(base.run, &budget.share(0.2));
    let point = |(done, time): (usize, &Number)| {
        let in_time =
            Expr::binary(BinaryOperator::LessOrEqual, Expr::apply(Function::Ticks, []), Expr::Number(time.clone()));
        let measure = FullMeasure::new(Schedulers::All, Subject::Plain(Quantity::Finally(in_time)));
        let known = answer(&base, &measure, &budget.share(1.0 / (times.len() - done) as f64), &mut |_| {});
        Some((time.clone(), known.spans.ok()?.all))
    };
    times.iter().enumerate().take_while(|_| budget.check().is_ok()).filter_map(point).collect()
}
