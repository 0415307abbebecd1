//! How many values of a thread's counter some code takes, which is known before it is written.

use pomlin_program::ir::{Expr, Place, Statement, StatementKind};

use crate::model::Location;

pub(super) fn length(block: &[Statement]) -> usize {
    let own = |statement: &Statement| match &statement.kind {
        StatementKind::Parallel(_) => 2,
        StatementKind::Atomic { body, .. } if as_assignment(body).is_some() => 1,
        StatementKind::For { body, .. } | StatementKind::Atomic { body, .. } => 2 + length(body),
        other => 1 + other.blocks().into_iter().map(|block| length(block)).sum::<usize>(),
    };
    block.iter().map(own).sum()
}

/// The writes of an atomic step that one command can take.
pub(super) fn as_assignment(body: &[Statement]) -> Option<&[(Place, Expr)]> {
    match body {
        [] => Some(&[]),
        [Statement { kind: StatementKind::Assign(pairs), .. }] => Some(pairs),
        _ => None,
    }
}

/// Where to go to run a block that is written at `at` and followed by `next`.
pub(super) fn entry(block: &[Statement], at: Location, next: Location) -> Location {
    if block.is_empty() { next } else { at }
}
