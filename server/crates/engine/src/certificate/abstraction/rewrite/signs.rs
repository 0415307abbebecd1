//! Keeps only the sign of a variable that is multiplied or divided by others.
//!
//! **Condition.** The variable is only tested against 0, or read as a factor of what is tested so, or of what is
//! assigned to a variable of this kind.
//!
//! **Why the figure stays.** The sign of a product or a quotient is that of the signs, and a quotient fails on the
//! same divisors. So each such variable keeps its sign in every run, and every test its outcome.
//!
//! **Without it.** `while at > 1 { at := at / k }` would leave after one round.

use pomlin_program::ir::BinaryOperator::{self, *};
use pomlin_program::ir::{Expr, Number, Quantity, StatementKind, UnaryOperator, VariableId};
use rustc_hash::FxHashSet;

use crate::certificate::abstraction::draft::{Draft, Proxy};
use crate::text;

pub fn rewrite(draft: &mut Draft) {
    let valued = valued(draft);
    text::change_all(&mut draft.procedure.body, &mut |statement| {
        let StatementKind::Assign(pairs) = &mut statement.kind else { return };
        for (place, value) in pairs.iter_mut().filter(|(place, _)| !valued.contains(&place.variable)) {
            if is_nonlinear(value) {
                *value = sign(value);
                draft.proxies.insert(place.variable, Proxy::Sign);
            }
        }
    });
    // What is computed from a sign has no more than the right sign either.
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for statement in draft.procedure.statements() {
            let StatementKind::Assign(pairs) = &statement.kind else { continue };
            for (place, value) in pairs.iter().filter(|(place, _)| !valued.contains(&place.variable)) {
                if value.variables().any(|read| draft.proxies.get(&read) == Some(&Proxy::Sign)) {
                    has_grown |= draft.proxies.insert(place.variable, Proxy::Sign).is_none();
                }
            }
        }
    }
}

/// The variables of which more than the sign matters.
fn valued(draft: &Draft) -> FxHashSet<VariableId> {
    let mut valued = FxHashSet::default();
    let is_mean = matches!(draft.question.quantity, Quantity::Mean(_));
    draft.question.quantity.expression().into_iter().for_each(|expr| note(expr, is_mean, &mut valued));
    draft.question.stop.iter().for_each(|stop| note(stop, false, &mut valued));
    loop {
        let before = valued.len();
        for statement in draft.procedure.statements() {
            if let StatementKind::Assign(pairs) = &statement.kind {
                for (place, value) in pairs {
                    place.index.iter().for_each(|index| note(index, true, &mut valued));
                    note(value, valued.contains(&place.variable), &mut valued);
                }
                continue;
            }
            use StatementKind::{Assert, Atomic, If, While};
            let is_test = matches!(statement.kind, If { .. } | While { .. } | Assert(_) | Atomic { .. });
            statement.kind.expressions().into_iter().for_each(|expr| note(expr, !is_test, &mut valued));
        }
        if valued.len() == before {
            return valued;
        }
    }
}

/// Adds the variables whose values it takes to find the expression's sign, or with `needs_value` its value.
fn note(expr: &Expr, needs_value: bool, valued: &mut FxHashSet<VariableId>) {
    if let Expr::Variable(variable) | Expr::Cell(variable, _) = expr {
        valued.extend(needs_value.then_some(*variable));
    }
    let is_zero = |operand: &Expr| *operand == Expr::Number(Number::default());
    let operands_need_value = match expr {
        Expr::Conditional { condition, then, otherwise } => {
            note(condition, false, valued);
            return [then, otherwise].into_iter().for_each(|side| note(side, needs_value, valued));
        }
        Expr::Unary(UnaryOperator::Negate | UnaryOperator::Abs, _) | Expr::Binary(Multiply | Divide, ..) => needs_value,
        Expr::Unary(UnaryOperator::Not, _) | Expr::Binary(And | Or, ..) => false,
        Expr::Binary(Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, left, right) => {
            !is_zero(left) && !is_zero(right)
        }
        _ => true,
    };
    expr.children().for_each(|operand| note(operand, operands_need_value, valued));
}

fn is_nonlinear(expr: &Expr) -> bool {
    let varies = |operand: &Expr| operand.variables().next().is_some();
    expr.descendants().any(|part| match part {
        Expr::Binary(Multiply, left, right) => varies(left) && varies(right),
        Expr::Binary(Divide, _, divisor) => varies(divisor),
        _ => false,
    })
}

/// -1, 0 or 1. It fails where the expression does.
fn sign(expr: &Expr) -> Expr {
    let compared = |operator: BinaryOperator| Expr::binary(operator, expr.clone(), Expr::integer(0));
    match expr {
        Expr::Binary(operator @ (Multiply | Divide), left, right) => Expr::binary(*operator, sign(left), sign(right)),
        Expr::Unary(operator @ (UnaryOperator::Negate | UnaryOperator::Abs), operand) => {
            Expr::Unary(*operator, Box::new(sign(operand)))
        }
        Expr::Conditional { condition, then, otherwise } => {
            Expr::conditional((**condition).clone(), sign(then), sign(otherwise))
        }
        _ => Expr::binary(Subtract, compared(Greater), compared(Less)),
    }
}
