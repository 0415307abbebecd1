//! When the rounds of a `for` over the cells may be taken in any order.
//!
//! They may if no round can see what another did, and what they leave behind does not depend on the
//! order. Then each variable that the body writes is one of these:
//!
//! - its own in each round: written before it is read, and dead afterwards;
//! - an array of which a round touches only its own cell;
//! - a total that is only added to, or only raised to a maximum or lowered to a minimum;
//! - never read, and only set to one constant.
//!
//! Without that, `for i in 0..3 { if a[i] { last := b[i] } }` would give any `b` and not the last.

use pomlin_program::ir::{BinaryOperator, Block, Expr, Fate, Place, Quantity, Statement, StatementKind, VariableId};

use crate::quotient::problem::Problem;
use crate::quotient::scopes::{self, without_offset};
use crate::text;

/// The caller has seen that no other thread runs beside the loop.
pub(super) fn is_orderless(problem: &Problem, index: VariableId, body: &Block) -> bool {
    // Whether a failing round or an endless one comes first decides between these fates.
    let may_loop = !matches!(problem.quantity, Quantity::Fate(Fate::Fails | Fate::Diverges));
    // A scheduler that chooses in one round has seen the coins of the earlier ones.
    let is_ordered = |kind: &_| {
        text::is_choice(kind) || text::is_parallel(kind) || text::may_block(kind) || text::is_while(kind) && !may_loop
    };
    let statements: Vec<&Statement> = text::statements(body).collect();
    !text::has(body, is_ordered)
        && scopes::written(body).into_iter().all(|variable| {
            is_own(problem, body, variable)
                || !problem.is_watched(variable)
                    && Accesses::of(variable, &statements).is_some_and(|uses| uses.commute(index))
        })
}

/// Whether each round writes the variable before it reads it, and nothing else mentions it.
pub(super) fn is_own(problem: &Problem, body: &Block, variable: VariableId) -> bool {
    let is_only_here = scopes::mentions(body, variable) == scopes::mentions(&problem.procedure.body, variable);
    !problem.is_observed(variable) && is_only_here && scopes::last_use(body, variable).is_some()
}

struct Accesses<'a> {
    reads: Vec<&'a Expr>,
    /// With the value, unless it is drawn.
    writes: Vec<(&'a Place, Option<&'a Expr>)>,
}

impl<'a> Accesses<'a> {
    /// `None` if the variable is written in another way than by an assignment or a draw.
    fn of(variable: VariableId, statements: &[&'a Statement]) -> Option<Self> {
        let parts = statements.iter().flat_map(|statement| statement.kind.expressions()).flat_map(Expr::descendants);
        let reads = parts
            .filter(|part| matches!(part, Expr::Variable(read) | Expr::Cell(read, _) if *read == variable))
            .collect();
        let mut writes = Vec::new();
        for statement in statements.iter().filter(|statement| statement.kind.targets().contains(&variable)) {
            match &statement.kind {
                StatementKind::Assign(pairs) => writes.extend(pairs.iter().map(|(place, value)| (place, Some(value)))),
                StatementKind::Draw { target, .. } => writes.push((target, None)),
                _ => return None,
            }
        }
        writes.retain(|(place, _)| place.variable == variable);
        Some(Accesses { reads, writes })
    }

    fn commute(&self, index: VariableId) -> bool {
        let mut subscripts = (self.reads.iter().map(|read| read.children().next()))
            .chain(self.writes.iter().map(|(place, _)| place.index.as_ref()))
            .map(|subscript| subscript.map(without_offset));
        let first = subscripts.next().flatten().filter(|(own, _)| **own == Expr::Variable(index));
        let keeps_to_own_cell = first.is_some() && subscripts.all(|subscript| subscript == first);
        let is_set = self.reads.is_empty()
            && self
                .writes
                .iter()
                .all(|(_, value)| matches!(value, Some(Expr::Number(_))) && *value == self.writes[0].1);
        // Each write reads its own target once, and so nothing else reads the variable.
        let accumulates = |operator| {
            self.reads.len() == self.writes.len()
                && self
                    .writes
                    .iter()
                    .all(|(place, value)| value.is_some_and(|value| is_operand(&place.read(), value, operator)))
        };
        keeps_to_own_cell
            || is_set
            || [BinaryOperator::Add, BinaryOperator::Min, BinaryOperator::Max].into_iter().any(accumulates)
    }
}

/// Whether the value is the base, combined with something by the operator.
pub(super) fn is_operand(base: &Expr, value: &Expr, operator: BinaryOperator) -> bool {
    match value {
        Expr::Binary(BinaryOperator::Subtract, left, _) if operator == BinaryOperator::Add => {
            is_operand(base, left, operator)
        }
        Expr::Binary(outer, left, right) if *outer == operator => {
            is_operand(base, left, operator) || is_operand(base, right, operator)
        }
        _ => value == base,
    }
}
