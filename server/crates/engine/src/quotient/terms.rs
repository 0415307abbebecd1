//! Small questions about expressions and draws, and ways to make them.

use std::collections::BTreeMap;

use num_traits::{One, Signed, ToPrimitive, Zero};
use pomlin_program::evaluate;
use pomlin_program::ir::{
    BinaryOperator, Draw, Expr, Number, Place, Quantifier, StatementKind, UnaryOperator, VariableId,
};

/// Where the one value stands in an expression that has only constants besides.
pub(super) const HOLE: Expr = Expr::Variable(VariableId(0));
const FUEL_FOR_ONE_VALUE: u64 = 1_000;
const MAX_RESULTS: i64 = 100_000;

/// What a statement itself copies into what: assignments, and the arguments of a call.
pub(super) fn assignments(kind: &StatementKind) -> Vec<(VariableId, &Expr)> {
    match kind {
        StatementKind::Assign(pairs) => pairs.iter().map(|(place, value)| (place.variable, value)).collect(),
        StatementKind::Fill { array, value } => vec![(*array, value)],
        StatementKind::Call { arguments, .. } => {
            arguments.iter().map(|(parameter, value)| (*parameter, value)).collect()
        }
        _ => Vec::new(),
    }
}

/// The terms joined by an associative operator, in a shallow tree.
pub(super) fn joined(operator: BinaryOperator, neutral: u8, terms: impl IntoIterator<Item = Expr>) -> Expr {
    let mut level: Vec<Expr> = [Expr::integer(neutral)].into_iter().chain(terms).collect();
    while level.len() > 1 {
        let mut terms = level.into_iter();
        level = std::iter::from_fn(|| {
            let first = terms.next()?;
            Some(terms.next().into_iter().fold(first, |first, second| Expr::binary(operator, first, second)))
        })
        .collect();
    }
    level.swap_remove(0)
}

/// The value of a constant, if it is a small integer.
pub(super) fn integer(expr: &Expr) -> Option<i64> {
    if let Expr::Number(number) = expr { small(number) } else { None }
}

pub(super) fn small(number: &Number) -> Option<i64> {
    number.is_integer().then(|| number.numer().to_i32()).flatten().map(i64::from)
}

pub(super) fn set(variable: VariableId, value: Expr) -> StatementKind {
    StatementKind::Assign(vec![(Place::scalar(variable), value)])
}

/// The operator that joins a quantifier's terms.
pub(super) fn connective(quantifier: Quantifier) -> BinaryOperator {
    match quantifier {
        Quantifier::Forall => BinaryOperator::And,
        Quantifier::Exists => BinaryOperator::Or,
        Quantifier::Sum => BinaryOperator::Add,
    }
}

/// Whether the value is 0 or 1 by its form.
pub(super) fn is_test(expr: &Expr) -> bool {
    use BinaryOperator::*;
    match expr {
        Expr::Unary(operator, _) => *operator == UnaryOperator::Not,
        Expr::Binary(Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | And | Or, ..) => true,
        Expr::Quantified { quantifier, .. } => *quantifier != Quantifier::Sum,
        _ => false,
    }
}

/// Whether it reads only scalars, and binds none.
pub(super) fn is_closed(expr: &Expr) -> bool {
    expr.descendants().all(|part| match part {
        Expr::Cell(..) => false,
        Expr::Quantified { .. } => part.application().is_some(),
        _ => true,
    })
}

/// If the expression reads one scalar and nothing else: that, and the expression with a [`HOLE`] in its place.
pub(super) fn around_hole(expr: &Expr) -> Option<(VariableId, Expr)> {
    let read =
        expr.variables().next().filter(|&first| expr.variables().all(|read| read == first) && is_closed(expr))?;
    let mut open = expr.clone();
    open.replace(&mut |part| matches!(part, Expr::Variable(_)).then_some(HOLE));
    Some((read, open))
}

/// The value with this number in the [`HOLE`].
pub(super) fn value_at(open: &Expr, value: i64) -> Option<Number> {
    let mut fuel = FUEL_FOR_ONE_VALUE;
    evaluate(open, &[vec![Number::from_integer(value.into())]], &mut fuel).ok()
}

/// The probability of each result of a `uniform` or a table, if all are constant, the results are integers, and it cannot fail.
pub(super) fn results(draw: &Draw) -> Option<BTreeMap<i64, Number>> {
    match draw {
        Draw::Uniform(from, to) => {
            let (from, to) =
                integer(from).zip(integer(to)).filter(|(from, to)| (0..MAX_RESULTS).contains(&(to - from)))?;
            let weight = Number::new(1.into(), (to - from + 1).into());
            Some((from..=to).map(|result| (result, weight.clone())).collect())
        }
        Draw::Table(rows) => {
            let mut weights = BTreeMap::<i64, Number>::new();
            for (value, weight) in rows {
                let Expr::Number(weight) = weight else { return None };
                *weights.entry(integer(value)?).or_default() += Some(weight).filter(|it| !it.is_negative())?;
            }
            weights.retain(|_, weight| !weight.is_zero());
            weights.values().sum::<Number>().is_one().then_some(weights)
        }
        _ => None,
    }
}
