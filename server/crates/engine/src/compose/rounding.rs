//! Calls whose chances are known only within bounds: a very long loop, or a game that may go on and on.
//!
//! **Condition.** No scheduler changes the call's chances, and the measure is a `P(e)` that cannot fail.
//!
//! **Why the bounds hold.** Each chance is rounded down, and what is missing ends the run. That can only lower the
//! chance of terminating with `e` passing, and that of terminating without. The second bounds the first from above.
//!
//! **Without it.** For a mean, the runs that are dropped might have been worth any amount.

use pomlin_program::ir::{Block, Quantity, Statement, StatementKind};

use super::calls::{self, Summarised};
use super::fold::{self, Problem, integer};
use super::summary::{Asker, Detail, Solved};
use super::syntax::At;
use crate::figure::{Span, Value};
use crate::options::Method;

/// An inner loop with so many rounds counts as a call.
const MIN_ROUNDS: i64 = 1_000;

pub(super) fn solve(asker: &Asker<'_>, problem: &Problem) -> Option<Solved> {
    let Quantity::Finally(event) = &problem.quantity else { return None };
    let methods = asker.task.methods;
    if !methods.has(Method::Doubles) || asker.task.waits_for_fractions || fold::may_fail(event, &problem.procedure) {
        return None;
    }
    let mut problem = problem.clone();
    problem.procedure.body.iter_mut().for_each(outline_loops);
    let Summarised { problem, reasons } = calls::summarise(asker, &problem, Detail::RoundedDown)?;
    let chance = |event, share| {
        let asker = Asker { budget: &asker.budget.share(share), ..*asker };
        let found = asker.solve(&problem.procedure, &Quantity::Finally(event), methods.without(Method::Summaries));
        found.spans.ok().map(|spans| spans.all)
    };
    let (below, above) = (chance(event.clone(), 0.5)?, chance(event.clone().negation(), 1.0)?.complement());
    let between = |below: Value, above: Value| Value { lower: below.lower, upper: above.upper };
    Some(Solved { span: Span { min: between(below.min, above.min), max: between(below.max, above.max) }, reasons })
}

/// Makes a call of each long loop that the procedure's own thread runs inside a statement.
fn outline_loops(statement: &mut Statement) {
    if matches!(statement.kind, StatementKind::Parallel(_) | StatementKind::Atomic { .. } | StatementKind::Call { .. })
    {
        return;
    }
    for inner in statement.kind.blocks_mut().into_iter().flatten() {
        match &inner.kind {
            StatementKind::For { from, to, .. }
                if integer(from).zip(integer(to)).is_some_and(|(from, to)| to.saturating_sub(from) >= MIN_ROUNDS) =>
            {
                let body: Block = vec![inner.clone()];
                *inner =
                    At(inner.site).statement(StatementKind::Call { callee: "for".into(), arguments: Vec::new(), body });
            }
            _ => outline_loops(inner),
        }
    }
}
