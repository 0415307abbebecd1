//! Loops that count through the indices.

use pomlin_program::ir::BinaryOperator::{Add, And, Less, LessOrEqual, Subtract};
use pomlin_program::ir::{Block, Expr, Role, StatementKind, Variable, VariableId};

use super::rules::{Replacement, Spot};
use crate::quotient::cells::indices::MAX_SINGLED;
use crate::quotient::cells::loops;
use crate::quotient::safety::Safety;
use crate::quotient::scopes;
use crate::quotient::terms::{integer, set};
use crate::text;

/// A longer body is not written out, so that nested loops cannot multiply the text.
const MAX_COPIED: usize = 64;

/// `while i < N and other { …; i += 1 }` as a `for`, which leaves `i` where the `while` would.
///
/// The counter has a known first value, and only the last statement of the body writes it. The measure does not
/// read it midway, as it skips the values in between.
pub(super) fn as_for(spot: &Spot<'_>) -> Option<Replacement> {
    let StatementKind::While { condition, body } = &spot.statement.kind else { return None };
    let (test, other) = match condition {
        Expr::Binary(And, test, other) => (&**test, Some(&**other)),
        test => (test, None),
    };
    let Expr::Binary(operator @ (Less | LessOrEqual), counted, end) = test else { return None };
    let (&Expr::Variable(counter), (step, body)) = (&**counted, body.split_last()?) else { return None };
    let is_step = step.kind == set(counter, Expr::binary(Add, Expr::Variable(counter), Expr::integer(1)));
    let is_subscript = scopes::subscripted(std::slice::from_ref(spot.statement), counter).next().is_some();
    if !is_step || !is_subscript || scopes::written(body).contains(&counter) || spot.problem.is_read_midway(counter) {
        return None;
    }
    let (from, to) = (spot.first_value(counter)?, integer(end)? - i64::from(*operator == Less));

    let (index, goes_on) = (spot.fresh(0), spot.fresh(1));
    let mut body = body.to_vec();
    let mut statements = Vec::new();
    if let Some(other) = other {
        let otherwise = vec![spot.make(set(counter, Expr::Variable(index))), spot.make(set(goes_on, Expr::integer(0)))];
        let then = vec![spot.make(StatementKind::If { condition: other.clone(), then: body, otherwise })];
        body = vec![spot.make(StatementKind::If { condition: Expr::Variable(goes_on), then, otherwise: Vec::new() })];
        statements.push(spot.make(set(goes_on, Expr::integer(1))));
    }
    substitute(&mut body, counter, &Expr::Variable(index));
    statements.insert(0, spot.make(set(counter, Expr::integer(from.max(to + 1)))));
    statements.push(spot.make(StatementKind::For { index, from: Expr::integer(from), to: Expr::integer(to), body }));
    let variables = vec![Variable::hidden("round", Role::Index), Variable::hidden("goes on", Role::Shared)];
    // A first value that nothing reads would still single out a cell.
    let takes_previous = spot.follows(counter, from);
    Some(Replacement { statements, variables, takes_previous })
}

/// A `for` whose index nothing reads, counted up to 0. A state then holds the rounds that are left, and not both bounds.
pub(super) fn to_zero(spot: &Spot<'_>) -> Option<Replacement> {
    let StatementKind::For { index, from, to, body } = &spot.statement.kind else { return None };
    let is_moving = integer(from).is_some() && !matches!(to, Expr::Number(_));
    (is_moving && scopes::mentions(body, *index) == 0 && !spot.problem.is_observed(*index)).then(|| {
        let (from, to) = (Expr::binary(Subtract, from.clone(), to.clone()), Expr::integer(0));
        let statements = vec![spot.make(StatementKind::For { index: *index, from, to, body: body.clone() })];
        Replacement { statements, ..Replacement::default() }
    })
}

/// An outermost `for` without its later rounds, if those only write cells that nothing reads afterwards, and cannot fail.
/// So a shuffle that fixes one card in each round ends with the last card that is dealt.
pub(super) fn cut_short(spot: &Spot<'_>) -> Option<Replacement> {
    let StatementKind::For { index, from, to, body } = &spot.statement.kind else { return None };
    let (problem, place) = (spot.problem, Some(spot.before.len()).filter(|_| spot.is_outermost)?);
    let (after, written) = (&problem.procedure.body[place + 1..], scopes::written(body));
    let is_array = |variable: &VariableId| problem.procedure.variable(*variable).length.is_some();
    let mut last_read = None;
    for (array, subscript) in scopes::cells(after).chain(problem.observed().flat_map(scopes::cells_read)) {
        if written.contains(&array) {
            last_read = last_read.max(Some(spot.safety.extent(subscript)?.1));
        }
    }
    let last = last_read
        .filter(|&last| integer(from).zip(integer(to)).is_some_and(|(from, to)| (from..to).contains(&last)))?;
    let rounds = |from, to| spot.make(StatementKind::For { index: *index, from, to, body: body.clone() });
    let mut tail = problem.clone();
    tail.procedure.body[place] = rounds(Expr::integer(last + 1), to.clone());
    let safety = Safety::new(&tail);
    let is_noticed = |kind: &StatementKind| {
        let is_early = |(_, subscript): (_, &Expr)| safety.extent(subscript).is_none_or(|(least, _)| least <= last);
        matches!(kind, StatementKind::Tick(_) | StatementKind::Fill { .. })
            || safety.may_not_finish(kind)
            || scopes::cells_written(kind).into_iter().any(is_early)
    };
    let is_unseen = |variable: &VariableId| is_array(variable) || loops::is_own(problem, body, *variable);
    (!text::has(body, is_noticed) && written.iter().all(is_unseen))
        .then(|| Replacement { statements: vec![rounds(from.clone(), Expr::integer(last))], ..Replacement::default() })
}

/// A few rounds over the cells of a long array, whose order matters, one by one. Their cells are then singled out.
pub(super) fn written_out(spot: &Spot<'_>) -> Option<Replacement> {
    let StatementKind::For { index, from, to, body } = &spot.statement.kind else { return None };
    let rounds = Some(integer(from)?..=integer(to)?).filter(|it| it.end() - it.start() < MAX_SINGLED as i64)?;
    let is_long = |array| spot.problem.procedure.variable(array).cells() > 2 * rounds.clone().count();
    if !scopes::subscripted(body, *index).any(is_long) || loops::is_orderless(spot.problem, *index, body) {
        return None;
    }
    let round = |value: i64| {
        let mut copy = body.clone();
        substitute(&mut copy, *index, &Expr::integer(value));
        copy
    };
    let is_small = text::statements(body).nth(MAX_COPIED).is_none();
    is_small.then(|| Replacement { statements: rounds.flat_map(round).collect(), ..Replacement::default() })
}

fn substitute(block: &mut Block, variable: VariableId, value: &Expr) {
    scopes::replace(block, &mut |part| (*part == Expr::Variable(variable)).then(|| value.clone()));
}
