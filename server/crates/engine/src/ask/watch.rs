//! Keeps an eye on an expression from inside a program, without giving the scheduler a new moment.

use pomlin_program::ir::{Block, Site, Statement, StatementKind};

use crate::text;

/// Ends each step in which a statement `changes` what is watched with a `note`, made for the step's site.
/// `None` if such a step starts a `for` or a call, and so has no end to put one at.
pub(crate) fn follow_changes(
    block: &mut Block,
    changes: &dyn Fn(&Statement) -> bool,
    note: &dyn Fn(Site) -> Block,
) -> Option<()> {
    for statement in block {
        let (site, changes_itself) = (statement.site, changes(statement));
        match &mut statement.kind {
            StatementKind::Atomic { body, .. } => {
                if text::statements(body).any(changes) {
                    body.extend(note(site));
                }
            }
            StatementKind::For { .. } | StatementKind::Call { .. } if changes_itself => return None,
            kind if changes_itself => {
                let step = Statement { site, kind: std::mem::replace(kind, StatementKind::Skip) };
                *kind = StatementKind::Atomic { guard: None, body: [step].into_iter().chain(note(site)).collect() };
            }
            kind => kind.blocks_mut().into_iter().try_for_each(|inner| follow_changes(inner, changes, note))?,
        }
    }
    Some(())
}
