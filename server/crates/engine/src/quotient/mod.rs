//! Rewrites a program into one with fewer states and the same figure, by forgetting which cell or value is which.
//!
//! [`start`] runs the opening statements, [`values`] merges values that nothing tells apart, [`late`] puts off draws,
//! and [`cells`] keeps counts in place of arrays, or else [`swaps`] the places of a few values. The result is an
//! ordinary program, which goes back to the planner.

mod cells;
mod late;
mod problem;
mod safety;
mod scopes;
mod start;
mod swaps;
mod terms;
mod values;

use pomlin_program::ir::{Failure, VariableId};

use crate::answer::{Notes, Reason};
use crate::budget::Budget;
use crate::options::Method;
use crate::report::QueryFailure;
use crate::task::{Knowledge, Moment, Task};
use cells::Counting;
use problem::Problem;

/// Of the time, what rewriting may take. Each step keeps the figure, so it may stop after any.
const REWRITING_SHARE: f64 = 0.25;

pub(crate) fn narrow(task: &Task<'_>, budget: &Budget, knowledge: &mut Knowledge) {
    // Both rewritings change which variables a step mentions, and so which steps take a turn.
    let is_wanted = task.methods.has(Method::Values) || task.methods.has(Method::Cells);
    if !is_wanted || task.counts_turns() || task.moment == Moment::Repeatedly {
        return;
    }
    let Some(mut problem) = Problem::of(task) else { return };
    let rewriting = &budget.share(REWRITING_SHARE);
    start::run_opening(&mut problem, rewriting);
    let mut reasons = Vec::new();
    if task.methods.has(Method::Values) {
        reasons.extend(values::merge(&mut problem, rewriting));
    }
    if task.methods.has(Method::Cells) {
        reasons.extend(late::draw_when_read(&mut problem, rewriting));
    }
    let smaller = Task { methods: task.methods.without(Method::Values).without(Method::Cells), ..*task };

    let mut obstacles = Vec::new();
    let counting = task.methods.has(Method::Cells).then(|| cells::find(&problem, rewriting, &mut obstacles)).flatten();
    knowledge.absorb_work(0, 0, Notes { obstacles, ..Notes::default() });
    if counting.is_some_and(|counting| solve_counts(counting, &reasons, &smaller, budget, knowledge)) {
        return;
    }
    if task.methods.has(Method::Values) {
        reasons.extend(swaps::follow_places(&mut problem, budget));
    }
    if !reasons.is_empty() {
        let mut found = problem.task(&smaller, |task| task.solve(budget));
        found.notes.reasons.splice(..0, reasons);
        take_over(found, knowledge);
    }
}

/// Sets of an array's cells that have one distribution at the end. The task's measure must read all its cells alike.
pub(crate) fn alike_cells(task: &Task<'_>, array: VariableId, budget: &Budget) -> Vec<Vec<u32>> {
    let problem = Problem::of(task).filter(|_| task.methods.has(Method::Cells) && !task.counts_turns());
    let Some(mut problem) = problem else { return Vec::new() };
    let rewriting = &budget.share(REWRITING_SHARE);
    start::run_opening(&mut problem, rewriting);
    cells::find(&problem, rewriting, &mut Vec::new()).map(|counting| counting.orbits(array)).unwrap_or_default()
}

/// Solves the program on counts, with a larger table each time that is full. Tells whether the counts held every run.
fn solve_counts(
    mut counting: Counting,
    earlier: &[Reason],
    task: &Task<'_>,
    budget: &Budget,
    knowledge: &mut Knowledge,
) -> bool {
    // To the facts a full table is no limit that is met, but a huge number.
    let mut methods = task.methods.without(Method::Facts);
    if !counting.may_have_certificate() {
        methods = methods.without(Method::Certificates);
    }
    let task = Task { methods, ..*task };
    loop {
        let mut found = counting.counted.task(&task, |task| task.solve(budget));
        let limit = found.incomplete.as_ref().map(|stop| stop.limit);
        let is_of_program = |reason: &Reason| matches!(reason.method, Method::Doubles | Method::Certificates);
        let later = found.notes.reasons.into_iter().filter(is_of_program);
        found.notes.reasons = earlier.iter().cloned().chain(counting.reasons()).chain(later).collect();
        found.notes.never_terminates &= !counting.stops_early();
        take_over(found, knowledge);
        match limit {
            _ if knowledge.is_settled() => return true,
            Some(cells::TABLE_IS_FULL) if counting.make_room() => {}
            Some(cells::TABLE_IS_FULL) => return false,
            Some(cells::ORDER_DECIDES) => {
                knowledge.absorb_work(0, 0, Notes { obstacles: counting.searches(), ..Notes::default() });
                return false;
            }
            _ => return true,
        }
    }
}

/// Adds what was found of a rewritten program, but for what is in that program's own terms.
fn take_over(mut found: Knowledge, knowledge: &mut Knowledge) {
    match &mut found.spans {
        Ok(_) => {}
        Err(QueryFailure { failure: Failure::DivisionByZero, state }) => state.clear(),
        Err(_) => return,
    }
    found.notes.obstacles.clear();
    knowledge.absorb(Knowledge { incomplete: knowledge.incomplete.clone(), ..found });
}
