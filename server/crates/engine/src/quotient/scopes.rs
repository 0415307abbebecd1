//! Where variables and cells are used, and where a value matters: from a statement that is sure to write it, to the last
//! that mentions it.

use std::collections::BTreeSet;

use pomlin_program::ir::{BinaryOperator, Block, Expr, Place, Statement, StatementKind, VariableId};

use super::terms::{assignments, integer};
use crate::text;

/// A subscript as an index and a constant that is added to it.
pub(super) fn without_offset(subscript: &Expr) -> (&Expr, i64) {
    let Expr::Binary(operator, left, right) = subscript else { return (subscript, 0) };
    match (operator, integer(left), integer(right)) {
        (BinaryOperator::Add, None, Some(offset)) => (left, offset),
        (BinaryOperator::Add, Some(offset), None) => (right, offset),
        (BinaryOperator::Subtract, None, Some(offset)) => (left, -offset),
        _ => (subscript, 0),
    }
}

/// The array and the subscript of each cell that an expression reads.
pub(super) fn cells_read(expr: &Expr) -> impl Iterator<Item = (VariableId, &Expr)> {
    expr.descendants().filter_map(|part| if let Expr::Cell(array, at) = part { Some((*array, &**at)) } else { None })
}

/// The same for the cells that a statement itself writes.
pub(super) fn cells_written(kind: &StatementKind) -> Vec<(VariableId, &Expr)> {
    let places = match kind {
        StatementKind::Assign(pairs) => pairs.iter().map(|(place, _)| place).collect(),
        StatementKind::Draw { target, .. } => vec![target],
        _ => Vec::new(),
    };
    places.into_iter().filter_map(|place| Some((place.variable, place.index.as_ref()?))).collect()
}

/// The same for all that a block reads or writes.
pub(super) fn cells(block: &[Statement]) -> impl Iterator<Item = (VariableId, &Expr)> {
    let read = |kind| StatementKind::expressions(kind).into_iter().flat_map(cells_read);
    text::statements(block).flat_map(move |statement| read(&statement.kind).chain(cells_written(&statement.kind)))
}

/// The arrays of which a block picks a cell by this variable and an offset.
pub(super) fn subscripted(block: &[Statement], index: VariableId) -> impl Iterator<Item = VariableId> {
    cells(block).filter(move |(_, at)| *without_offset(at).0 == Expr::Variable(index)).map(|(array, _)| array)
}

/// What a statement itself evaluates, each with the variable that it is assigned to, if it is.
pub(super) fn evaluated(kind: &StatementKind) -> Vec<(&Expr, Option<VariableId>)> {
    let stored = assignments(kind);
    if stored.is_empty() {
        return kind.expressions().into_iter().map(|expr| (expr, None)).collect();
    }
    let subscripts = cells_written(kind).into_iter().map(|(_, subscript)| (subscript, None));
    subscripts.chain(stored.into_iter().map(|(target, value)| (value, Some(target)))).collect()
}

/// What a statement itself reads or writes.
pub(super) fn mentioned(kind: &StatementKind) -> impl Iterator<Item = VariableId> {
    kind.expressions().into_iter().flat_map(Expr::variables).chain(kind.targets())
}

fn reads(kind: &StatementKind, variable: VariableId) -> bool {
    kind.expressions().into_iter().flat_map(Expr::variables).any(|read| read == variable)
}

/// How many statements read or write the variable.
pub(super) fn mentions<'a>(statements: impl IntoIterator<Item = &'a Statement>, variable: VariableId) -> usize {
    let own = |statement: &&Statement| mentioned(&statement.kind).any(|other| other == variable);
    statements.into_iter().flat_map(Statement::descendants).filter(own).count()
}

/// Whether the block is sure to write all of the variable before anything in it reads it.
fn defines(block: &[Statement], variable: VariableId) -> bool {
    let Some(first) = block.iter().find(|&statement| mentions([statement], variable) > 0) else { return false };
    let is_scalar_write = |place: &Place| place.variable == variable && place.index.is_none();
    !reads(&first.kind, variable)
        && match &first.kind {
            StatementKind::Assign(pairs) => pairs.iter().any(|(place, _)| is_scalar_write(place)),
            StatementKind::Draw { target, .. } => is_scalar_write(target),
            StatementKind::Fill { .. } => true,
            // Nothing mentions the index of a loop after it.
            StatementKind::For { index, .. } => *index == variable,
            StatementKind::Call { body, .. } => first.kind.targets().contains(&variable) || defines(body, variable),
            StatementKind::Atomic { body, .. } => defines(body, variable),
            StatementKind::If { then: left, otherwise: right, .. }
            | StatementKind::Random { left, right, .. }
            | StatementKind::Choice { left, right } => defines(left, variable) && defines(right, variable),
            _ => false,
        }
}

/// The statement after which the variable is dead, if the block holds every mention of it and its value on entry is never read.
pub(super) fn last_use(block: &Block, variable: VariableId) -> Option<&Statement> {
    let users: Vec<&Statement> = block.iter().filter(|&statement| mentions([statement], variable) > 0).collect();
    if let [only] = users[..]
        && !reads(&only.kind, variable)
        && !only.kind.targets().contains(&variable)
        && let [inner] =
            only.kind.blocks().into_iter().filter(|&inner| mentions(inner, variable) > 0).collect::<Vec<_>>()[..]
        && let Some(last) = last_use(inner, variable)
    {
        return Some(last);
    }
    users.last().copied().filter(|_| defines(block, variable))
}

pub(super) fn written(block: &[Statement]) -> BTreeSet<VariableId> {
    text::statements(block).flat_map(|statement| statement.kind.targets()).collect()
}

/// The place of an outermost `for`, and that in its body of the one statement that writes the variable.
pub(super) fn only_writer_in_loop(body: &Block, variable: VariableId) -> Option<[usize; 2]> {
    let writes = |statement: &Statement| statement.kind.targets().contains(&variable);
    let found = body.iter().enumerate().find_map(|(place, statement)| match &statement.kind {
        StatementKind::For { body, .. } => Some([place, body.iter().position(writes)?]),
        _ => None,
    });
    found.filter(|_| text::statements(body).filter(|statement| writes(statement)).count() == 1)
}

/// [`Expr::replace`] on all that the statements evaluate.
pub(super) fn replace(block: &mut [Statement], replacement: &mut dyn FnMut(&Expr) -> Option<Expr>) {
    for statement in block {
        statement.kind.expressions_mut().into_iter().for_each(|expr| expr.replace(replacement));
        statement.kind.blocks_mut().into_iter().for_each(|inner| replace(inner, replacement));
    }
}

/// The scalars whose first value some statement may read.
pub(super) fn read_unwritten(body: &Block) -> BTreeSet<VariableId> {
    let mut walk = Walk::default();
    walk.block(body);
    walk.read_unwritten
}

#[derive(Default)]
struct Walk {
    /// What is sure to be written by now, and the same in the order of its first writes.
    written: BTreeSet<VariableId>,
    trail: Vec<VariableId>,
    read_unwritten: BTreeSet<VariableId>,
}

impl Walk {
    fn block(&mut self, block: &Block) {
        for Statement { kind, .. } in block {
            let read = kind.expressions().into_iter().flat_map(Expr::variables);
            self.read_unwritten.extend(read.filter(|read| !self.written.contains(read)));
            self.trail.extend(kind.targets().into_iter().filter(|&target| self.written.insert(target)));
            for inner in kind.blocks() {
                let outer = self.trail.len();
                self.block(inner);
                if !matches!(kind, StatementKind::Atomic { .. } | StatementKind::Call { .. }) {
                    self.trail.drain(outer..).for_each(|variable| _ = self.written.remove(&variable));
                }
            }
        }
    }
}
