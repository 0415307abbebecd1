//! The least or greatest cell, said without an order on the indices.

use pomlin_program::ir::BinaryOperator::{Greater, GreaterOrEqual, Less, LessOrEqual, Max};
use pomlin_program::ir::{Expr, Quantifier, Role, Statement, StatementKind, Variable};

use super::rules::{Replacement, Spot};
use crate::quotient::problem::Problem;
use crate::quotient::safety::Safety;
use crate::quotient::scopes;
use crate::quotient::terms::{integer, set};

/// `max(i in …: e) >= 3` as `exists(i in …: e >= 3)`, and the like, if nothing can fail. That is quicker on counts.
pub(super) fn as_quantifiers(problem: &mut Problem) {
    let before = problem.clone();
    let safety = Safety::new(&before);
    let mut quantified = |expr: &Expr| {
        let Expr::Binary(operator @ (Less | LessOrEqual | Greater | GreaterOrEqual), extreme, bound) = expr else {
            return None;
        };
        let it = extreme.extremum().filter(|_| matches!(**bound, Expr::Number(_)) && !safety.may_fail(extreme))?;
        let is_reached_by_one = (it.operator == Max) == matches!(operator, Greater | GreaterOrEqual);
        let quantifier = if is_reached_by_one { Quantifier::Exists } else { Quantifier::Forall };
        let test = Expr::binary(*operator, it.body.clone(), (**bound).clone());
        let [from, to, body] = [it.from.clone(), it.to.clone(), test].map(Box::new);
        Some(Expr::Quantified { quantifier, index: it.index, from, to, body })
    };
    scopes::replace(&mut problem.procedure.body, &mut quantified);
    problem.observed_mut().for_each(|expr| expr.replace(&mut quantified));
}

/// `best := 0; for i in 1..N - 1 { if q[i] < q[best] { best := i } }` as a search for an index that no other beats.
///
/// The loop ends on the first such index, or with `<=` on the last. The two sides must be one expression of the two indices
/// that cannot fail: `q[i] + 1 < q[best]` keeps an index that another beats by a little.
pub(super) fn as_search(spot: &Spot<'_>) -> Option<Replacement> {
    let StatementKind::For { index, from, to, body } = &spot.statement.kind else { return None };
    let [Statement { kind: StatementKind::If { condition, then, otherwise }, .. }] = &body[..] else { return None };
    let Expr::Binary(operator @ (Less | LessOrEqual | Greater | GreaterOrEqual), left, right) = condition else {
        return None;
    };
    let ([improve], []) = (&then[..], &otherwise[..]) else { return None };
    let best = *improve.kind.targets().first()?;
    let (first, from, last) = (spot.first_value(best)?, integer(from)?, integer(to)?);
    let renamed = |side: &Expr, variable| {
        let mut side = side.clone();
        side.replace(&mut |part| (*part == Expr::Variable(*index)).then_some(Expr::Variable(variable)));
        side
    };
    let own = [left, right].into_iter().find(|side| side.variables().all(|read| read != best))?;
    let is_argument = improve.kind == set(best, Expr::Variable(*index))
        && [left, right].iter().any(|side| ***side == renamed(own, best))
        && scopes::subscripted(body, *index).next().is_some()
        && (first..=first + 1).contains(&from)
        && first <= last;
    if !is_argument || spot.problem.is_watched(best) || spot.safety.clone().with(*index, (first, last)).may_fail(own) {
        return None;
    }

    let (rival, goes_on) = (spot.fresh(0), spot.fresh(1));
    let at_least_as_good = if matches!(operator, Less | LessOrEqual) { LessOrEqual } else { GreaterOrEqual };
    let [left, right] = [left, right].map(|side| if side == own { (**own).clone() } else { renamed(own, rival) });
    let [from, to] = [first, last].map(Expr::integer);
    let [all_from, all_to, body] =
        [from.clone(), to.clone(), Expr::binary(at_least_as_good, left, right)].map(Box::new);
    let condition = Expr::Quantified { quantifier: Quantifier::Forall, index: rival, from: all_from, to: all_to, body };
    let stops = spot.make(set(goes_on, Expr::integer(0)));
    let when = |condition, then| spot.make(StatementKind::If { condition, then, otherwise: Vec::new() });
    let body = match *operator == at_least_as_good {
        true => when(condition, vec![improve.clone()]),
        false => when(Expr::Variable(goes_on), vec![when(condition, vec![improve.clone(), stops])]),
    };
    // Some index is found, so the value that `best` has before is never read. One that is no index singles out no cell.
    let statements = vec![
        spot.make(set(best, Expr::integer(-1))),
        spot.make(set(goes_on, Expr::integer(1))),
        spot.make(StatementKind::For { index: *index, from, to, body: vec![body] }),
    ];
    let variables = vec![Variable::hidden("rival", Role::Index), Variable::hidden("goes on", Role::Shared)];
    Some(Replacement { statements, variables, takes_previous: spot.follows(best, first) })
}
