//! A record that threads only raise, such as `best := max(best, bid)` or `failed := true`, kept by each for itself.
//!
//! **Condition.** Within the `par`, the variable is mentioned only in such steps, and no event watches it.
//!
//! **Why the figure stays.** The greatest of some values does not depend on their order, and nobody looks before the end.
//!
//! **Without it.** `{ x := 1 } || { x := 2 }` ends with either value, since the first step may lower `x`.

use std::collections::BTreeMap;

use pomlin_program::ir::{BinaryOperator, Block, Expr, Place, Quantity, Statement, StatementKind, Thread, VariableId};

use super::fold::Problem;
use super::footprint::Footprints;
use super::syntax::{self, At, joined};
use crate::text;

pub(super) fn share_out(problem: &mut Problem) {
    if !problem.procedure.body.iter().any(|statement| text::is_parallel(&statement.kind)) {
        return;
    }
    // A thread that does not write its copy leaves the first value there, even if the program never reads that.
    let Some(footprints) = &Footprints::with_first_values(&problem.procedure, problem.query()) else { return };
    let event = problem.query().filter(|_| matches!(problem.quantity, Quantity::Ever(_)));
    let watched: Vec<VariableId> = event.into_iter().flat_map(Expr::variables).collect();
    let procedure = &mut problem.procedure;
    for mut statement in std::mem::take(&mut procedure.body) {
        let (at, mut after) = (At(statement.site), Block::new());
        if let StatementKind::Parallel(threads) = &mut statement.kind {
            for (record, operator) in records(threads, footprints).into_iter().filter(|(it, _)| !watched.contains(it)) {
                let mut copies = Vec::new();
                for thread in threads.iter_mut() {
                    let mut own = None;
                    syntax::rename(&mut thread.body, &mut |place| {
                        if place.variable == record {
                            let copy = || procedure.add_variable(procedure.variable(record).clone());
                            place.variable = *own.get_or_insert_with(copy);
                        }
                    });
                    copies.extend(own);
                }
                procedure
                    .body
                    .extend(copies.iter().map(|&copy| at.assign(Place::scalar(copy), Expr::Variable(record))));
                let best = joined(operator, copies.into_iter().map(Expr::Variable).collect());
                after.extend(best.map(|best| at.assign(Place::scalar(record), best)));
            }
        }
        procedure.body.push(statement);
        procedure.body.extend(after);
    }
}

/// The scalars that several of the threads move the same way, `Max` or `Min`, and that none does anything else with.
fn records(threads: &[Thread], footprints: &Footprints) -> Vec<(VariableId, BinaryOperator)> {
    struct Uses {
        /// The operators that every mention so far fits.
        operators: Vec<BinaryOperator>,
        first_thread: usize,
        is_shared: bool,
    }
    let mut all = BTreeMap::<VariableId, Uses>::new();
    for (thread, Thread { body, .. }) in threads.iter().enumerate() {
        for statement in text::statements(body) {
            let read = statement.kind.expressions().into_iter().flat_map(Expr::variables);
            for variable in read.chain(statement.kind.targets()) {
                let operators = vec![BinaryOperator::Max, BinaryOperator::Min];
                let uses = all.entry(variable).or_insert(Uses { operators, first_thread: thread, is_shared: false });
                uses.operators.retain(|&operator| moves_one_way(statement, variable, operator, footprints));
                uses.is_shared |= thread != uses.first_thread;
            }
        }
    }
    all.into_iter()
        .filter(|(_, uses)| uses.is_shared)
        .filter_map(|(it, uses)| Some((it, *uses.operators.first()?)))
        .collect()
}

/// Whether a statement does no more than give a scalar the `Max` or `Min` of its own value and another.
pub(super) fn moves_one_way(
    statement: &Statement,
    variable: VariableId,
    operator: BinaryOperator,
    footprints: &Footprints,
) -> bool {
    let StatementKind::Assign(pairs) = &statement.kind else { return false };
    let ([(place, value)], own) = (&pairs[..], Expr::Variable(variable)) else { return false };
    let reads = value.variables().filter(|&read| read == variable).count();
    *place == Place::scalar(variable)
        && match (value, footprints.range_of(&own).zip(footprints.range_of(value))) {
            (Expr::Binary(its, left, right), _) if *its == operator && (**left == own || **right == own) => reads == 1,
            (Expr::Number(number), Some((own, value))) if number.is_integer() => {
                if operator == BinaryOperator::Max {
                    value.low >= own.high
                } else {
                    value.high <= own.low
                }
            }
            _ => false,
        }
}
