//! What the text alone rules out.
//!
//! A run diverges only in a `while` that is not [known to end](super::ending), since a `for` reads its bounds once and calls are not recursive.
//! It deadlocks only at an `await`, which a blocking `send` or `receive` is too. It fails only in a step that
//! the interval analysis cannot clear. A run that can do none of the three terminates.

use pomlin_program::ir::{Fate, Quantity};

use super::ending;
use crate::compile::Code;
use crate::compile::interval::Interval;
use crate::figure::{Span, Spans};
use crate::options::Method;
use crate::ratio::Payoff;
use crate::task::{Knowledge, Task};
use crate::text;

pub(super) fn narrow(task: &Task<'_>, code: &Code, knowledge: &mut Knowledge) {
    let &Quantity::Fate(fate) = task.quantity else { return };
    if !task.methods.has(Method::Facts) {
        return;
    }
    let is_possible = |fate| match fate {
        Fate::Diverges => !ending::all_loops_end(task.run.procedure),
        Fate::Deadlocks => text::has(&task.run.procedure.body, text::may_block),
        Fate::Fails => code.may_fail(),
        Fate::Terminates => true,
    };
    let is_certain =
        fate == Fate::Terminates && ![Fate::Diverges, Fate::Deadlocks, Fate::Fails].into_iter().any(is_possible);
    if is_certain || !is_possible(fate) {
        let probability = Payoff::indicator(is_certain);
        knowledge.narrow(&Spans::alike(Span::between(probability.clone(), probability)));
    }
}

/// A mean lies in the range of its expression, or between that and the 0 of a run that does not terminate.
pub(super) fn confine_mean(task: &Task<'_>, code: &Code, knowledge: &mut Knowledge) {
    if task.methods.has(Method::Facts) && matches!(task.quantity, Quantity::Mean(_)) {
        let Interval { low, high } = code.ranges().finals[0].hull(Interval::ZERO);
        knowledge.narrow(&Spans::alike(Span::between(Payoff::from_float(low), Payoff::from_float(high))));
    }
}
