//! Turns the mean of a quotient `a / b` into that of a lottery, which pays `a` with probability `1 / b`.
//!
//! **Condition.** The quotient is what the measure reads when the run terminates, and the lottery is held only
//! where `b ≥ 1`. Elsewhere the quotient stays.
//!
//! **Why the figure stays.** From each last state the lottery has the quotient as its mean, and the same sign.
//!
//! **Without it.** For `b = 1/2` the lottery would fail.

use pomlin_program::ir::BinaryOperator::{And, Divide, Equal, GreaterOrEqual};
use pomlin_program::ir::{Expr, Number, Place, Quantity, Role, Site, Statement, StatementKind, Variable};

use crate::certificate::abstraction::draft::Draft;
use crate::certificate::abstraction::question::may_fail;

/// The site of the loop that is added, which no statement has.
pub const LOTTERY: Site = Site(u32::MAX);

/// `None` unless the measure is the mean of a quotient, or of the variable to which the last statement assigns one.
pub fn rewritten(draft: &Draft) -> Option<Draft> {
    let Quantity::Mean(measured) = &draft.question.quantity else { return None };
    let assigned = draft.procedure.body.last().and_then(|last| match &last.kind {
        StatementKind::Assign(pairs) if pairs.len() == 1 && pairs[0].0.read() == *measured => Some(&pairs[0].1),
        _ => None,
    });
    let Expr::Binary(Divide, dividend, divisor) = assigned.unwrap_or(measured) else { return None };
    if draft.question.stop.is_some()
        || may_fail(measured) && assigned.is_some()
        || may_fail(dividend)
        || may_fail(divisor)
    {
        return None;
    }

    let site = draft.procedure.body.last()?.site;
    let mut draft = draft.clone();
    let ticket = Place::scalar(draft.add_variable(Variable::hidden("ticket", Role::Local), |_| Number::default()));
    let [undrawn, won, lost] = [0, 1, 2];
    let statement = |kind| Statement { site, kind };
    let is = |value: u8| Expr::binary(Equal, ticket.read(), Expr::integer(value));
    let set = |value: u8| vec![statement(StatementKind::Assign(vec![(ticket.clone(), Expr::integer(value))]))];
    let probability = Expr::binary(Divide, Expr::integer(1), (**divisor).clone());
    let lottery = statement(StatementKind::Random { probability, left: set(won), right: set(lost) });
    let is_large = Expr::binary(GreaterOrEqual, (**divisor).clone(), Expr::integer(1));
    let then = assigned.and_then(|_| draft.procedure.body.pop()).into_iter().collect();
    draft.procedure.body.extend([
        // A round of a loop is a move of its own, which keeps `b` out of the probabilities of the move before.
        Statement {
            site: LOTTERY,
            kind: StatementKind::While { condition: Expr::binary(And, is(undrawn), is_large), body: vec![lottery] },
        },
        statement(StatementKind::If { condition: is(undrawn), then, otherwise: Vec::new() }),
    ]);
    draft.counted.push(LOTTERY);
    let prize = Expr::conditional(is(won), (**dividend).clone(), Expr::integer(0));
    draft.question.quantity = Quantity::Mean(Expr::conditional(is(undrawn), measured.clone(), prize));
    Some(draft)
}
