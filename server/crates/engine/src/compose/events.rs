//! Turns `P(ever e)` into `P(fails)`, which a summary can tell though it hides the steps inside.
//!
//! Each step that may change `e` is followed, within that step, by `assert not e`. If nothing else can
//! fail, a run then fails exactly when `e` comes to pass.

use num_traits::Zero;
use pomlin_program::ir::{Fate, Quantity, Schedulers, Statement, StatementKind};

use super::fold::{self, Problem};
use super::footprint::Footprints;
use super::summary::Asker;
use super::syntax::At;
use crate::ask::watch;
use crate::text;

/// The event is copied after each such step.
const MAX_EVENT_SIZE: usize = 64;

/// The problem with its event as a failure. It has the same figure only if [`cannot_fail`] holds of the first.
pub(super) fn as_failure(problem: &Problem, class: Schedulers) -> Option<Problem> {
    let Quantity::Ever(event) = &problem.quantity else { return None };
    // A step that came to mention the event's variables might come to take a turn.
    let counts_turns = class == Schedulers::Uniform && text::has(&problem.procedure.body, text::is_parallel);
    if counts_turns || event.descendants().count() > MAX_EVENT_SIZE || fold::may_fail(event, &problem.procedure) {
        return None;
    }
    let footprints = Footprints::new(&problem.procedure, Some(event))?;
    let (watched, mut procedure) = (footprints.read_by(event), problem.procedure.clone());
    let changes = |statement: &Statement| footprints.written_by(statement).any(|cell| watched.contains(&cell));
    let check = |site| At(site).statement(StatementKind::Assert(event.clone().negation()));
    watch::follow_changes(&mut procedure.body, &changes, &|site| vec![check(site)])?;
    procedure.body.insert(0, check(procedure.body.first()?.site));
    Some(Problem { procedure, quantity: Quantity::Fate(Fate::Fails) })
}

pub(super) fn cannot_fail(asker: &Asker<'_>, problem: &Problem) -> bool {
    asker
        .span(&problem.procedure, &Quantity::Fate(Fate::Fails), asker.task.methods)
        .is_some_and(|[_, max]| max.is_zero())
}
