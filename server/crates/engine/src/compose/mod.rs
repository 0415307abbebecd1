//! Parts of a program that are solved by themselves.
//!
//! | method | finds | and then |
//! |---|---|---|
//! | [`threads`] | independent [`parts`], and the [`terms`] of the query that belong to each | asks about them in [`sequence`] |
//! | [`loops`] | a [`counted`] loop | multiplies out the [`summary`] of one round |
//! | [`calls`] | [`candidates`], and their [`inputs`] | asks about the caller with a [`stand_in`] for each |
//! | [`rounding`] | calls whose chances are known only within bounds | asks about the caller from below and from above |
//! | [`sums`] | the terms of a mean | asks about each |
//!
//! All work on the core language, after [`fold`] has put constants in place, and know it by its [`footprint`].
//! [`tidy`], [`records`], [`early`], [`events`] and [`stable`] rewrite a problem so that one of them applies.

mod calls;
mod candidates;
mod counted;
mod early;
mod events;
mod fold;
mod footprint;
mod inputs;
mod loops;
mod parts;
mod ranges;
mod records;
mod region;
mod rounding;
mod sequence;
mod stable;
mod stand_in;
mod summary;
mod sums;
mod syntax;
mod terms;
mod threads;
mod tidy;
mod tracking;

use pomlin_program::ir::{Procedure, Quantity, Schedulers};

use crate::answer::Reason;
use crate::budget::Budget;
use crate::figure::{Span, Spans};
use crate::options::Method;
use crate::ratio::Payoff;
use crate::task::{Knowledge, Moment, Task, extremes};
use crate::text;
use fold::Problem;
use summary::{Asker, Detail, Solved};

/// Called when a first look has not settled the figure.
pub(crate) fn narrow(task: &Task<'_>, budget: &Budget, knowledge: &mut Knowledge) {
    let is_on = task.methods.has(Method::Summaries) || task.methods.has(Method::Independence);
    // An oblivious plan is one sequence for the whole run, so what it does to a part depends on how long the others took.
    let is_composable = task.moment == Moment::Usual && task.class != Some(Schedulers::Oblivious);
    if !is_on || !is_composable || knowledge.spans.is_err() || !text::has(&task.run.procedure.body, syntax::branches) {
        return;
    }
    let problem = Problem::new(task.run, task.quantity);
    let has = |is_wanted: fn(&_) -> bool| text::has(&problem.procedure.body, is_wanted);
    let under = |class, budget: &Budget| {
        let (states, mut found) = (std::cell::Cell::new(0), Knowledge::nothing(task.quantity));
        found.notes.may_lack_value = true;
        compose(&Asker { task, class, budget, states: &states, simplify: calls::simplify }, &problem, &mut found);
        Knowledge { states: states.get(), ..found }
    };
    let mut found = match task.class {
        Some(class) => under(class, budget),
        None if has(text::is_parallel) && has(text::is_while) => {
            both_classes(task.quantity, under(Schedulers::All, &budget.share(0.5)), under(Schedulers::Fair, budget))
        }
        None => under(Schedulers::All, budget),
    };
    found.incomplete = knowledge.incomplete.clone();
    knowledge.absorb(found);
}

/// A procedure without inputs that has the same distributions of outcomes, with its calls summarised, if any is worth it.
pub(crate) fn with_summaries(task: &Task<'_>, budget: &Budget) -> Option<Procedure> {
    let outcome = &task.run.procedure.outcome;
    if task.class == Some(Schedulers::Oblivious) || !task.run.procedure.body.iter().any(candidates::holds_a_call) {
        return None;
    }
    let procedure = Procedure { outcome: outcome.clone(), ..Problem::new(task.run, task.quantity).procedure };
    let under = |class| {
        let asker = Asker { task, class, budget, states: &std::cell::Cell::new(0), simplify: calls::simplify };
        calls::simplify(&asker, &procedure, Detail::None)
    };
    let summarised = under(task.class.unwrap_or(Schedulers::All))?;
    (task.class.is_some() || under(Schedulers::Fair)? == summarised).then_some(summarised)
}

/// The coins that the scheduler can make of the call with which a procedure begins, if that always ends and shows nothing on the way.
pub(crate) fn first_call(task: &Task<'_>, budget: &Budget) -> Option<Vec<calls::Coin>> {
    let class = task.class.filter(|_| task.moment == Moment::Usual && task.methods.has(Method::Summaries))?;
    let asker = Asker { task, class, budget, states: &std::cell::Cell::new(0), simplify: calls::simplify };
    calls::coins_of_first(&asker, &Problem::new(task.run, task.quantity))
}

fn both_classes(quantity: &Quantity, mut all: Knowledge, fair: Knowledge) -> Knowledge {
    let [lower, upper]: [Payoff; 2] = extremes(quantity);
    let unknown = Span::between(lower, upper);
    all.spans = all.spans.map(|spans| Spans { fair: unknown.clone(), ..spans });
    all.absorb(Knowledge { spans: fair.spans.map(|spans| Spans { all: unknown, ..spans }), ..fair });
    all
}

/// Tries the methods until one applies. Each leaves the others to the questions that it asks.
fn compose(asker: &Asker<'_>, problem: &Problem, found: &mut Knowledge) {
    let methods = asker.task.methods;
    let as_failure = || events::as_failure(problem, asker.class);
    if methods.has(Method::Summaries) && counted::may_hold_one(&problem.procedure.body) {
        let repeated = match problem.quantity {
            Quantity::Ever(_) => as_failure()
                .and_then(|failing| loops::solve(asker, &failing))
                .filter(|_| events::cannot_fail(asker, problem)),
            _ => loops::solve(asker, problem),
        };
        if let Some(solved) = repeated {
            return take(solved, found);
        }
    }
    if methods.has(Method::Independence) {
        let sequenced = threads::in_sequence(asker, problem);
        let is_linear = sequenced.as_ref().is_ok_and(|sequenced| sequenced.is_linear);
        match ((!is_linear).then(|| sums::solve(asker, problem)).flatten(), sequenced) {
            (Some(solved), _) => return take(solved, found),
            (_, Ok(sequenced)) => return ask(asker, &sequenced.problem, problem, vec![sequenced.reason], found),
            (_, Err(obstacle)) => found.notes.obstacles.extend(obstacle),
        }
    }
    if methods.has(Method::Summaries) {
        let summarise = |problem: &Problem| calls::summarise(asker, problem, Detail::for_quantity(&problem.quantity));
        match summarise(problem).or_else(|| summarise(&as_failure()?).filter(|_| events::cannot_fail(asker, problem))) {
            Some(summarised) => ask(asker, &summarised.problem, problem, summarised.reasons, found),
            None => rounding::solve(asker, problem).into_iter().for_each(|solved| take(solved, found)),
        }
    }
}

fn take(Solved { span, reasons }: Solved, found: &mut Knowledge) {
    found.narrow(&Spans::alike(span));
    found.notes.may_lack_value = false;
    found.notes.reasons.extend(reasons);
}

/// Solves a rewritten problem, without the method that made it.
fn ask(asker: &Asker<'_>, rewritten: &Problem, original: &Problem, reasons: Vec<Reason>, found: &mut Knowledge) {
    let methods = reasons.iter().fold(asker.task.methods, |methods, reason| methods.without(reason.method));
    let answer = asker.solve(&rewritten.procedure, &rewritten.quantity, methods);
    // A query that was taken apart would show its failure in variables that the program does not have.
    if answer.spans.is_ok() || rewritten.quantity == original.quantity {
        found.notes.reasons.extend(reasons);
        found.absorb(answer);
    }
}
