//! "Any other index", which people write with arithmetic though it treats all the others alike.
//!
//! Both `j := (i + uniform(1, N - 1)) % N` and `j ~ uniform(0, N - 2); if j >= i { j := j + 1 }` make
//! each index but `i` equally likely, if `i` is one of `0..N - 1`.

use pomlin_program::ir::BinaryOperator::{Add, GreaterOrEqual, LessOrEqual, Remainder};
use pomlin_program::ir::{Draw, Expr, Place, Statement, StatementKind, VariableId};

use crate::quotient::problem::Problem;
use crate::quotient::scopes;

pub(super) struct OtherIndex {
    pub target: VariableId,
    /// The variable whose index is left out.
    pub excluded: VariableId,
    /// The indices are those from 0 to this.
    pub last: Expr,
}

/// The draw that two statements make together.
pub(super) fn other_index(problem: &Problem, pair: &[Statement]) -> Option<OtherIndex> {
    let [first, second] = pair else { return None };
    let StatementKind::Draw {
        target: Place { variable: drawn, index: None },
        draw: Draw::Uniform(from, Expr::Number(to)),
    } = &first.kind
    else {
        return None;
    };
    let (read, above) =
        (Expr::Variable(*drawn), Expr::Number(Some(to).filter(|to| to.is_integer())? + num_bigint::BigInt::from(1)));
    let other_operand = |left: &Expr, right: &Expr| match (left, right) {
        (own, Expr::Variable(other)) | (Expr::Variable(other), own) if *own == read && other != drawn => Some(*other),
        _ => None,
    };
    match &second.kind {
        StatementKind::Assign(pairs) if *from == Expr::integer(1) => {
            let [(Place { variable: target, index: None }, Expr::Binary(Remainder, sum, size))] = &pairs[..] else {
                return None;
            };
            let Expr::Binary(Add, left, right) = &**sum else { return None };
            let is_spent = || {
                target == drawn
                    || scopes::mentions(&problem.procedure.body, *drawn) == 2 && !problem.is_observed(*drawn)
            };
            let excluded =
                other_operand(left, right).filter(|excluded| excluded != target && **size == above && is_spent())?;
            Some(OtherIndex { target: *target, excluded, last: Expr::Number(to.clone()) })
        }
        StatementKind::If { condition: Expr::Binary(operator, left, right), then, otherwise }
            if *from == Expr::integer(0) =>
        {
            let step =
                StatementKind::Assign(vec![(Place::scalar(*drawn), Expr::binary(Add, read.clone(), Expr::integer(1)))]);
            let steps_over = matches!(&then[..], [only] if only.kind == step) && otherwise.is_empty();
            let is_at_least =
                *operator == GreaterOrEqual && **left == read || *operator == LessOrEqual && **right == read;
            Some(OtherIndex {
                target: *drawn,
                excluded: other_operand(left, right).filter(|_| steps_over && is_at_least)?,
                last: above,
            })
        }
        _ => None,
    }
}
