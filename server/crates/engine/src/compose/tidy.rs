//! Rewritings that keep every figure, and lay the procedure's own thread out as a plain sequence.

use num_traits::ToPrimitive;
use pomlin_program::evaluate;
use pomlin_program::ir::{Block, Expr, Number, Place, Quantity, Statement, StatementKind, VariableId};
use rustc_hash::FxHashMap;

use super::fold::{self, Folder, Problem, integer};
use super::footprint::{Cells, Footprints};
use super::syntax::{self, At};
use crate::text;

/// The most statements and operands that writing out loops may add.
const MAX_UNROLLED_SIZE: usize = 100_000;
/// The most operands that moving assignments into the query may go through.
const MAX_SUBSTITUTION_WORK: usize = 400_000;
/// The most assignments that are moved there, each of which may make it deeper.
const MAX_SUBSTITUTIONS: usize = 400;
const FUEL: u64 = 1_000_000;

/// Replaces the outermost calls for which `is_wanted` holds of the body by their statements.
pub(super) fn inline_calls(block: Block, is_wanted: &dyn Fn(&Block) -> bool) -> Block {
    let inlined = |statement: Statement| match statement.kind {
        StatementKind::Call { arguments, body, .. } if is_wanted(&body) => {
            let pairs: Vec<_> =
                arguments.into_iter().map(|(parameter, value)| (Place::scalar(parameter), value)).collect();
            let binding = (!pairs.is_empty()).then(|| At(statement.site).statement(StatementKind::Assign(pairs)));
            binding.into_iter().chain(inline_calls(body, is_wanted)).collect()
        }
        _ => vec![statement],
    };
    block.into_iter().flat_map(inlined).collect()
}

/// Writes out the outermost `for` loops whose rounds differ or start threads. Each round gets its own locals.
pub(super) fn unroll(problem: &mut Problem, footprints: &Footprints) {
    let mut mentions = mentions(&problem.procedure.body);
    problem
        .query()
        .into_iter()
        .flat_map(Expr::variables)
        .for_each(|variable| *mentions.entry(variable).or_default() += 1);
    let mut unroller = Unroller { folder: Folder::new(&problem.procedure, problem.query()), room: MAX_UNROLLED_SIZE };
    let procedure = &mut problem.procedure;
    for statement in std::mem::take(&mut procedure.body) {
        let (Some(rounds), StatementKind::For { body, .. }) = (unroller.rounds(&statement), &statement.kind) else {
            procedure.body.push(statement);
            continue;
        };
        let (footprint, own) = (footprints.of(body), self::mentions(body));
        let carried: Vec<VariableId> = footprint.exposed.iter().map(|cell| cell.variable).collect();
        let is_private = |variable: &VariableId| {
            own.get(variable) == mentions.get(variable) && carried.binary_search(variable).is_err()
        };
        let mut locals: Vec<VariableId> =
            footprint.writes.iter().map(|cell| cell.variable).filter(is_private).collect();
        locals.dedup();
        let cells: usize = locals.iter().map(|&local| procedure.variable(local).cells()).sum();
        if cells * rounds.len() > MAX_UNROLLED_SIZE {
            locals.clear();
        }
        for mut round in rounds {
            let copies: Vec<_> =
                locals.iter().map(|&local| procedure.add_variable(procedure.variable(local).clone())).collect();
            syntax::rename(&mut round, &mut |place| {
                locals.binary_search(&place.variable).into_iter().for_each(|at| place.variable = copies[at]);
            });
            procedure.body.extend(round);
        }
    }
}

fn mentions(block: &Block) -> FxHashMap<VariableId, usize> {
    let mut counts = FxHashMap::default();
    for kind in text::statements(block).map(|statement| &statement.kind) {
        let read = kind.expressions().into_iter().flat_map(Expr::variables);
        read.chain(kind.targets()).for_each(|variable| *counts.entry(variable).or_default() += 1);
    }
    counts
}

struct Unroller {
    folder: Folder,
    room: usize,
}

impl Unroller {
    fn rounds(&mut self, statement: &Statement) -> Option<Vec<Block>> {
        let StatementKind::For { index, from, to, body } = &statement.kind else { return None };
        let (from, to) = (integer(from)?, integer(to)?);
        if !mentions(body).contains_key(index) && !body.iter().any(|inner| text::is_parallel(&inner.kind)) {
            return None;
        }
        let count = usize::try_from(to.checked_sub(from)?.checked_add(1)?).ok()?;
        self.room = self.room.checked_sub(count.checked_mul(syntax::size(body))?)?;
        (from..=to).map(|value| self.folder.round(*index, value, body)).collect()
    }
}

/// Turns each assignment that nothing before it can affect or notice into first values.
pub(super) fn settle_first_values(problem: &mut Problem, footprints: &Footprints) {
    let watched = problem.query().filter(|_| matches!(problem.quantity, Quantity::Ever(_)));
    let mut touched = watched.map(|event| footprints.read_by(event)).unwrap_or_default();
    let procedure = &mut problem.procedure;
    let (mut written, mut store, mut fuel) = (Cells::new(), procedure.initial_store(&[]), FUEL);
    for statement in std::mem::take(&mut procedure.body) {
        let footprint = footprints.of(std::slice::from_ref(&statement));
        let is_free =
            footprint.touched().all(|cell| !written.contains(&cell)) && footprint.writes.is_disjoint(&touched);
        if !(is_free && execute(&statement.kind, &mut store, &mut fuel).is_some()) {
            touched.extend(footprint.touched());
            written.extend(footprint.writes);
            procedure.body.push(statement);
        }
    }
    for (variable, cells) in procedure.variables.iter_mut().zip(store) {
        if cells.iter().enumerate().any(|(cell, value)| *value != variable.initial_value(cell)) {
            variable.initial = cells;
        }
    }
}

/// Does nothing unless the statement is a plain assignment that succeeds.
fn execute(kind: &StatementKind, store: &mut [Vec<Number>], fuel: &mut u64) -> Option<()> {
    let mut value = |expr| evaluate(expr, store, fuel).ok();
    match kind {
        StatementKind::Skip => {}
        StatementKind::Fill { array, value: filler } => {
            let filler = value(filler)?;
            store[array.0 as usize].fill(filler);
        }
        StatementKind::Assign(pairs) => {
            let mut writes = Vec::new();
            for (place, expr) in pairs {
                let cell = place
                    .index
                    .as_ref()
                    .map_or(Some(0), |index| value(index).filter(Number::is_integer)?.numer().to_usize());
                let variable = place.variable.0 as usize;
                writes.push((variable, cell.filter(|&cell| cell < store[variable].len())?, value(expr)?));
            }
            writes.into_iter().for_each(|(variable, cell, value)| store[variable][cell] = value);
        }
        _ => return None,
    }
    Some(())
}

/// Moves the last assignments to scalars into the query, as far as they cannot fail.
pub(super) fn absorb_last_assignments(problem: &mut Problem) {
    let (mut folder, mut unread) = (Folder::new(&problem.procedure, problem.query()), Expr::integer(0));
    let query = match &mut problem.quantity {
        Quantity::Finally(query) | Quantity::Mean(query) => query,
        Quantity::Fate(_) | Quantity::Ticks => &mut unread,
        Quantity::Ever(_) => return,
    };
    let mut work = 0;
    for _ in 0..MAX_SUBSTITUTIONS {
        let Some((variable, mut value)) = problem.procedure.body.last().and_then(as_assignment) else { return };
        folder.expand(&mut value);
        let uses = query.variables().filter(|&read| read == variable).count();
        work += query.descendants().count() + uses * value.descendants().count();
        if work > MAX_SUBSTITUTION_WORK || fold::may_fail(&value, &problem.procedure) {
            return;
        }
        query.replace(&mut |part| (*part == Expr::Variable(variable)).then(|| value.clone()));
        problem.procedure.body.pop();
    }
}

/// The scalar and its new value, if a statement does nothing but give it one.
fn as_assignment(statement: &Statement) -> Option<(VariableId, Expr)> {
    match &statement.kind {
        StatementKind::Assign(pairs) => match &pairs[..] {
            [(Place { variable, index: None }, value)] => Some((*variable, value.clone())),
            _ => None,
        },
        StatementKind::If { condition, then, otherwise } if then.len() == 1 && otherwise.len() < 2 => {
            let (variable, value) = as_assignment(&then[0])?;
            let (other, otherwise) =
                otherwise.first().map_or(Some((variable, Expr::Variable(variable))), as_assignment)?;
            // Adding to a total is understood as it stands, and would double the query.
            let is_plain = other == variable && value.variables().all(|read| read != variable);
            is_plain.then(|| (variable, Expr::conditional(condition.clone(), value, otherwise)))
        }
        _ => None,
    }
}
