//! Puts a quotient in the place of the variable that holds it, as in `var p = 1 / k; x ~ flip(p)`. A probability may be
//! a quotient of polynomials, but a variable may not.
//!
//! **Condition.** Between the assignment and the reading, no thread can write the variable or what the quotient reads.
//!
//! **Why the figure stays.** The quotient then has the value that it had, and cannot fail.
//!
//! **Without it.** `var p = 1 / k; k += 1; x ~ flip(p)` would flip the wrong coin.

use pomlin_program::ir::{BinaryOperator, Block, Expr, Place, Statement, StatementKind, VariableId};
use rustc_hash::FxHashSet;

use crate::certificate::abstraction::draft::Draft;
use crate::text;

/// Keeps quotients of quotients from growing exponentially.
const MAX_OPERANDS: usize = 64;

pub fn rewrite(draft: &mut Draft) {
    inline(&mut draft.procedure.body, &FxHashSet::default());
}

/// `foreign` are the variables that other threads may write while the block runs.
fn inline(block: &mut Block, foreign: &FxHashSet<VariableId>) {
    let mut rest = &mut block[..];
    while let Some((statement, later)) = rest.split_first_mut() {
        let is_fork = text::is_parallel(&statement.kind);
        let siblings: Vec<Vec<VariableId>> =
            statement.kind.blocks().into_iter().filter(|_| is_fork).map(|thread| written(thread).collect()).collect();
        for (own, inner) in statement.kind.blocks_mut().into_iter().enumerate() {
            let others = siblings.iter().enumerate().filter(|(other, _)| *other != own).flat_map(|(_, it)| it);
            inline(inner, &foreign.iter().chain(others).copied().collect());
        }
        if let StatementKind::Assign(pairs) = &statement.kind
            && let [(Place { variable, index: None }, value)] = &pairs[..]
            && is_short_quotient(value)
            && !foreign.contains(variable)
            && value.variables().all(|read| read != *variable && !foreign.contains(&read))
        {
            substitute(later, *variable, value);
        }
        rest = later;
    }
}

fn is_short_quotient(value: &Expr) -> bool {
    let divides =
        |part: &Expr| matches!(part, Expr::Binary(BinaryOperator::Divide, _, by) if by.variables().next().is_some());
    value.descendants().nth(MAX_OPERANDS).is_none() && value.descendants().any(divides)
}

/// Goes on until the variable or an operand of its value may have been written.
fn substitute(block: &mut [Statement], variable: VariableId, value: &Expr) {
    let matters = |target: VariableId| target == variable || value.variables().any(|read| read == target);
    for statement in block {
        let is_last = written(std::slice::from_ref(statement)).any(matters);
        if is_last && (text::is_while(&statement.kind) || text::is_parallel(&statement.kind)) {
            return;
        }
        for expr in statement.kind.expressions_mut() {
            expr.replace(&mut |part| (*part == Expr::Variable(variable)).then(|| value.clone()));
        }
        statement.kind.blocks_mut().into_iter().for_each(|inner| substitute(inner, variable, value));
        if is_last {
            return;
        }
    }
}

fn written(block: &[Statement]) -> impl Iterator<Item = VariableId> {
    text::statements(block).flat_map(|statement| statement.kind.targets())
}
