//! The order of the methods for one figure, and their shares of the time.
//!
//! 1. Facts from the text.
//! 2. A first look at the states, of a few milliseconds, which settles most programs.
//! 3. The methods that find a small problem inside a large one.
//! 4. Certificates, if the states may be endless.
//! 5. Exploring, with all the time that is left.

use pomlin_program::ir::{Procedure, Quantity, Schedulers};

use super::exploring::Exploration;
use super::facts;
use crate::answer::Notes;
use crate::ask::study::Extent;
use crate::budget::{Budget, Limit};
use crate::figure::Span;
use crate::options::Method;
use crate::report::Incomplete;
use crate::task::{Knowledge, Moment, Task};
use crate::{certificate, compose, oblivious, quotient, text};

/// Of the time that is left, what one method may take before the next gets its turn.
const METHOD_SHARE: f64 = 0.7;
/// The same for bounds from a wider class of schedulers.
const WIDER_CLASS_SHARE: f64 = 0.25;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    /// Without the last step: what is not found quickly is left open.
    Brief,
    Full,
}

pub(super) fn solve(task: &Task<'_>, budget: &Budget) -> Knowledge {
    solve_to(Depth::Full, task, budget, &mut |_| {})
}

pub(super) fn solve_briefly(task: &Task<'_>, budget: &Budget) -> Knowledge {
    solve_to(Depth::Brief, task, budget, &mut |_| {})
}

/// Long work hands sound partial answers to `progress`.
pub(super) fn solve_to(
    depth: Depth,
    task: &Task<'_>,
    budget: &Budget,
    progress: &mut dyn FnMut(&Knowledge),
) -> Knowledge {
    let task = &Task { class: simplest_class(task.run.procedure, task.class), ..*task };
    if task.class == Some(Schedulers::Oblivious) {
        return search_plans(depth, task, budget);
    }
    let mut exploration = Exploration::new(task, budget);
    let mut knowledge = Knowledge::nothing(task.quantity);
    knowledge.notes.may_lack_value = exploration.code().query_may_fail;
    facts::narrow(task, exploration.code(), &mut knowledge);
    knowledge.incomplete = (!knowledge.is_settled()).then_some(Incomplete { limit: Limit::InProgress, growing: None });
    if knowledge.incomplete.is_some() && !task.skips_first_look {
        exploration.advance(Extent::FIRST_LOOK, budget, &mut knowledge, progress);
    }
    if knowledge.incomplete.is_none() {
        return knowledge;
    }

    facts::confine_mean(task, exploration.code(), &mut knowledge);
    let mut stop = knowledge.incomplete.clone();
    let wants_certificates =
        |exploration: &Exploration<'_>| task.methods.has(Method::Certificates) && exploration.may_be_endless();
    for method in [bound_turns, quotient::narrow, compose_parts] {
        method(task, &budget.share(METHOD_SHARE), &mut knowledge);
        if is_final(&knowledge, budget) {
            // Bounds, however close, leave it open whether a fate is certain.
            if !knowledge.is_settled() && matches!(task.quantity, Quantity::Fate(_)) && wants_certificates(&exploration)
            {
                certificate::narrow(task, &budget.share(METHOD_SHARE).impatient(), &mut knowledge);
            }
            return Knowledge { incomplete: None, ..knowledge };
        }
    }
    if wants_certificates(&exploration) && !task.skips_first_look {
        // A variable that has no known bound but is not seen to grow mostly belongs to a finite model, which is quicker to finish.
        knowledge.incomplete = stop;
        exploration.advance(Extent::MODERATE, budget, &mut knowledge, progress);
        stop = knowledge.incomplete.clone();
        if stop.is_none() {
            return knowledge;
        }
    }
    if wants_certificates(&exploration) {
        certificate::narrow(task, &budget.share(METHOD_SHARE), &mut knowledge);
        if is_final(&knowledge, budget) {
            exploration.look_for_end(&budget.impatient(), &mut knowledge);
            return Knowledge { incomplete: None, ..knowledge };
        }
    }

    knowledge.incomplete = stop;
    if depth == Depth::Full {
        exploration.finish(budget, &mut knowledge, progress);
    }
    knowledge
}

/// Whether the analysis of the text leaves it open that the quantity cannot be evaluated somewhere.
pub(super) fn may_lack_value(task: &Task<'_>, budget: &Budget) -> bool {
    Exploration::new(task, budget).code().query_may_fail
}

/// Whether a method has left nothing that exploring, or more time, should look for.
fn is_final(knowledge: &Knowledge, budget: &Budget) -> bool {
    let Notes { may_lack_value, reasons, .. } = &knowledge.notes;
    knowledge.is_settled() || knowledge.is_close() && !may_lack_value && !reasons.is_empty() && !budget.ran_short()
}

fn compose_parts(task: &Task<'_>, budget: &Budget, knowledge: &mut Knowledge) {
    if task.moment == Moment::Usual {
        compose::narrow(task, budget, knowledge);
    }
}

/// Where there is nothing for a class to differ in, all schedulers are as good, and allow more reductions.
pub(super) fn simplest_class(procedure: &Procedure, class: Option<Schedulers>) -> Option<Schedulers> {
    let has = |is_wanted: fn(&_) -> bool| text::has(&procedure.body, is_wanted);
    match class {
        Some(Schedulers::Uniform) if !has(text::is_parallel) => Some(Schedulers::All),
        Some(Schedulers::Oblivious) if !has(text::is_parallel) && !has(text::is_choice) => Some(Schedulers::All),
        class => class,
    }
}

/// A figure that no scheduler changes is that of every class. Turns need not be fair: a thread that
/// works locally for ever keeps the others from theirs.
fn bound_by_all_schedulers(depth: Depth, task: &Task<'_>, budget: &Budget, knowledge: &mut Knowledge) {
    let found = solve_to(depth, &Task { class: Some(Schedulers::All), ..*task }, budget, &mut |_| {});
    // The state on which a query fails may be one that the narrower class never reaches.
    if let Ok(spans) = &found.spans {
        let incomplete = knowledge.incomplete.clone();
        knowledge.absorb(Knowledge { spans: Ok(spans.map(Span::loosened)), incomplete, ..found });
    }
}

fn bound_turns(task: &Task<'_>, budget: &Budget, knowledge: &mut Knowledge) {
    if task.counts_turns() {
        bound_by_all_schedulers(Depth::Brief, task, &budget.share(WIDER_CLASS_SHARE), knowledge);
    }
}

fn search_plans(depth: Depth, task: &Task<'_>, budget: &Budget) -> Knowledge {
    let mut knowledge = Knowledge::nothing(task.quantity);
    knowledge.notes.may_lack_value = may_lack_value(task, budget);
    bound_turns(task, budget, &mut knowledge);
    if !knowledge.is_settled() {
        oblivious::narrow(task, &budget.share(1.0 - WIDER_CLASS_SHARE), &mut knowledge);
    }
    if !knowledge.is_settled() && !knowledge.is_close() && depth == Depth::Full {
        bound_by_all_schedulers(depth, task, budget, &mut knowledge);
    }
    let is_final = knowledge.is_settled() || knowledge.is_close() && !knowledge.notes.may_lack_value;
    let stop = knowledge.incomplete.take().unwrap_or(Incomplete { limit: Limit::Patience, growing: None });
    Knowledge { incomplete: (!is_final).then_some(stop), ..knowledge }
}
