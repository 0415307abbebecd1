//! A quantifier over the pairs `i < j`, as one over all pairs.
//!
//! People write the order only to see each pair once. If the body is the same with `i` and `j` swapped, and cannot fail,
//! then seeing each pair twice changes no `forall` or `exists`, and doubles a `sum`.
//! In `exists(i in 0..3, j in i + 1..3: a[i] < a[j])` the order means more, and the quantifier stays.

use std::cmp::Ordering;

use num_traits::Zero;
use pomlin_program::ir::BinaryOperator::{self, *};
use pomlin_program::ir::{Expr, Quantifier, UnaryOperator, VariableId};

use crate::budget::Budget;
use crate::quotient::problem::Problem;
use crate::quotient::safety::{Extent, Safety};
use crate::quotient::scopes;
use crate::quotient::terms::{around_hole, integer, is_test, small, value_at};

const MAX_INDICES: i64 = 10_000;

pub(super) fn unorder(problem: &mut Problem, budget: &Budget) {
    let before = problem.clone();
    let safety = Safety::new(&before);
    let mut unordered = |expr: &Expr| Pairs::of(expr, budget)?.unordered(&safety);
    scopes::replace(&mut problem.procedure.body, &mut unordered);
    problem.observed_mut().for_each(|expr| expr.replace(&mut unordered));
}

struct Pairs<'a> {
    quantifier: Quantifier,
    outer: VariableId,
    inner: VariableId,
    /// All values that either index takes.
    range: Extent,
    /// Whether the pairs include those in which the inner index is less than, equal to and greater than the outer.
    includes: [bool; 3],
    body: &'a Expr,
}

const ORDERS: [Ordering; 3] = [Ordering::Less, Ordering::Equal, Ordering::Greater];

impl<'a> Pairs<'a> {
    fn of(expr: &'a Expr, budget: &Budget) -> Option<Self> {
        let Expr::Quantified { quantifier, index: outer, from, to, body: nested } = expr else { return None };
        let Expr::Quantified { quantifier: same, index: inner, from: first, to: last, body } = &**nested else {
            return None;
        };
        let (from, to) = integer(from).zip(integer(to)).filter(|(from, to)| to - from < MAX_INDICES)?;
        if quantifier != same || expr.application().or(nested.application()).is_some() || budget.check().is_err() {
            return None;
        }
        let bound = |bound: &Expr, at: i64| match around_hole(bound) {
            Some((read, bound)) if read == *outer => small(&value_at(&bound, at)?),
            _ => integer(bound),
        };
        let rows: Vec<Extent> = (from..=to).map(|at| bound(first, at).zip(bound(last, at))).collect::<Option<_>>()?;
        let hull = |(least, most): Extent, &(first, last): &Extent| (least.min(first), most.max(last));
        let range = rows.iter().filter(|(first, last)| first <= last).fold((from, to), hull);
        (range.1 - range.0 < MAX_INDICES).then_some(())?;

        // Each order must have all of its pairs or none.
        let includes = ORDERS.map(|order| {
            let (mut included, mut all) = (0, 0);
            for at in range.0..=range.1 {
                let (least, most) = match order {
                    Ordering::Less => (range.0, at - 1),
                    Ordering::Equal => (at, at),
                    Ordering::Greater => (at + 1, range.1),
                };
                let row = usize::try_from(at - from).ok().and_then(|row| rows.get(row));
                included += row.map_or(0, |&(first, last)| (most.min(last) + 1 - least.max(first)).max(0));
                all += most + 1 - least;
            }
            (included == 0 || included == all).then_some(included > 0)
        });
        let includes = [includes[0]?, includes[1]?, includes[2]?];
        Some(Pairs { quantifier: *quantifier, outer: *outer, inner: *inner, range, includes, body })
    }

    fn unordered(&self, safety: &Safety<'_>) -> Option<Expr> {
        let is_ordering = |part: &Expr| self.comparison(part).is_some_and(|it| !matches!(it, Equal | NotEqual));
        if self.includes == [true; 3] && !self.body.descendants().any(is_ordering)
            || safety.clone().with(self.outer, self.range).with(self.inner, self.range).may_fail(self.body)
        {
            return None;
        }
        let is_forall = self.quantifier == Quantifier::Forall;
        let [below, own, above] = [0, 1, 2].map(|case| match self.includes[case] {
            true => self.given(self.body, ORDERS[case]),
            false => Expr::integer(u8::from(is_forall)),
        });
        let is_neutral = |case: &Expr| matches!(case, Expr::Number(number) if number.is_zero() != is_forall);
        let distinct = if below == above {
            below
        } else {
            let once = if is_neutral(&below) { above } else { Some(below).filter(|_| is_neutral(&above))? };
            let mut swapped = once.clone();
            swapped.replace(&mut |part| match *part {
                Expr::Variable(index) if index == self.inner => Some(Expr::Variable(self.outer)),
                Expr::Variable(index) if index == self.outer => Some(Expr::Variable(self.inner)),
                _ => None,
            });
            let once = Some(once).filter(|once| is_same(once, &swapped))?;
            if self.quantifier == Quantifier::Sum { Expr::binary(Divide, once, Expr::integer(2)) } else { once }
        };
        let is_own = Expr::binary(Equal, Expr::Variable(self.inner), Expr::Variable(self.outer));
        Some([self.inner, self.outer].into_iter().fold(Expr::conditional(is_own, own, distinct), |body, index| {
            let [from, to, body] = [Expr::integer(self.range.0), Expr::integer(self.range.1), body].map(Box::new);
            Expr::Quantified { quantifier: self.quantifier, index, from, to, body }
        }))
    }

    /// The operator, if the expression compares the two indices.
    fn comparison(&self, expr: &Expr) -> Option<BinaryOperator> {
        let Expr::Binary(operator, left, right) = expr else { return None };
        let sides = [self.inner, self.outer].map(Expr::Variable);
        let is_between = left != right && sides.contains(left) && sides.contains(right);
        (is_between && is_test(expr) && !matches!(operator, And | Or)).then_some(*operator)
    }

    /// The expression for the pairs in which the inner index stands so to the outer, without the tests that this decides.
    fn given(&self, expr: &Expr, order: Ordering) -> Expr {
        if let Some(operator) = self.comparison(expr) {
            let is_turned = expr.children().next() == Some(&Expr::Variable(self.outer));
            let order = if is_turned { order.reverse() } else { order };
            return Expr::integer(u8::from(match operator {
                Less => order.is_lt(),
                LessOrEqual => order.is_le(),
                Greater => order.is_gt(),
                GreaterOrEqual => order.is_ge(),
                _ => order.is_eq() == (operator == Equal),
            }));
        }
        let mut expr = expr.clone();
        expr.children_mut().into_iter().for_each(|child| *child = self.given(child, order));
        simplified(expr)
    }
}

/// Takes out a constant operand of a connective. No operand can fail.
fn simplified(expr: Expr) -> Expr {
    let truth = |expr: &Expr| if let Expr::Number(number) = expr { Some(!number.is_zero()) } else { None };
    match expr {
        Expr::Unary(UnaryOperator::Not, operand) if let Some(holds) = truth(&operand) => {
            Expr::integer(u8::from(!holds))
        }
        Expr::Conditional { condition, then, otherwise } if let Some(holds) = truth(&condition) => {
            if holds {
                *then
            } else {
                *otherwise
            }
        }
        Expr::Binary(operator @ (And | Or), left, right) if let Some(holds) = truth(&left).or(truth(&right)) => {
            let other = if truth(&left).is_some() { *right } else { *left };
            match truth(&other) {
                _ if holds == (operator == Or) => Expr::integer(u8::from(holds)),
                Some(holds) => Expr::integer(u8::from(holds)),
                None if is_test(&other) => other,
                None => Expr::binary(NotEqual, other, Expr::integer(0)),
            }
        }
        expr => expr,
    }
}

/// Whether two expressions that cannot fail differ only in the order of commuting operands.
fn is_same(first: &Expr, second: &Expr) -> bool {
    match (first, second) {
        (
            Expr::Binary(operator @ (Add | Multiply | Min | Max | And | Or | Equal | NotEqual), ..),
            Expr::Binary(same, ..),
        ) if operator == same => {
            let mut unmatched = operands(second, *operator);
            let takes = |operand| {
                let place = unmatched.iter().position(|other| is_same(operand, other));
                place.map(|place| unmatched.swap_remove(place)).is_some()
            };
            operands(first, *operator).into_iter().all(takes) && unmatched.is_empty()
        }
        (Expr::Binary(operator, left, right), Expr::Binary(same, other_left, other_right)) => {
            operator == same && is_same(left, other_left) && is_same(right, other_right)
        }
        (Expr::Unary(operator, operand), Expr::Unary(same, other)) => operator == same && is_same(operand, other),
        (Expr::Conditional { .. }, Expr::Conditional { .. }) => {
            first.children().zip(second.children()).all(|(part, other)| is_same(part, other))
        }
        _ => first == second,
    }
}

/// The operands of a chain of one operator.
fn operands(chain: &Expr, operator: BinaryOperator) -> Vec<&Expr> {
    let of_child = |child| match child {
        &Expr::Binary(inner, ..) if inner == operator && !matches!(operator, Equal | NotEqual) => {
            operands(child, operator)
        }
        _ => vec![child],
    };
    chain.children().flat_map(of_child).collect()
}
