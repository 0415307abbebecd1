//! Counters in cells that may stop counting, so that there are few kinds of cell.
//!
//! A variable has the *ceiling* T if nothing depends on more of it than `min(x, T)`. That is found from the outside in:
//! a test against 3 needs no more than 4, and if `x + 1` is needed up to T then `x` is up to T - 1. By induction on the
//! steps, cutting each stored value off at its ceiling changes no test and no other value below its own.
//!
//! After `x := x - 1` a value above the ceiling can come back below it. Then the need grows without end, and there is none.

use std::collections::BTreeMap;

use num_traits::{Signed, ToPrimitive};
use pomlin_program::ir::{
    BinaryOperator, Expr, Number, Quantifier, Quantity, Statement, StatementKind, UnaryOperator, VariableId,
};

use crate::quotient::problem::Problem;
use crate::quotient::scopes;
use crate::quotient::terms::is_test;

const UNBOUNDED: i64 = i64::MAX;
/// A value is 0 exactly if the least of it and 1 is.
const AS_A_TEST: i64 = 1;
/// A need that still grows after so many passes is taken to grow for ever.
const PATIENT_PASSES: usize = 8;
/// After so many, no variable gets a ceiling.
const MAX_PASSES: usize = 32;

/// The ceiling of each variable that has one.
pub(super) fn find(problem: &Problem) -> BTreeMap<VariableId, i64> {
    let mut needs = Needs { of: BTreeMap::new(), has_grown: false, is_patient: true };
    let statements: Vec<&Statement> = problem.procedure.statements().collect();
    for pass in 0..MAX_PASSES {
        (needs.has_grown, needs.is_patient) = (false, pass < PATIENT_PASSES);
        problem.observed().for_each(|expr| needs.expression(expr, AS_A_TEST));
        if let Quantity::Mean(mean) = &problem.quantity {
            needs.expression(mean, UNBOUNDED);
        }
        // Needs flow from a read back to the writes before it.
        statements.iter().rev().for_each(|statement| needs.statement(&statement.kind));
        if !needs.has_grown {
            return needs.of.into_iter().filter(|&(_, need)| need != UNBOUNDED).collect();
        }
    }
    BTreeMap::new()
}

struct Needs {
    of: BTreeMap<VariableId, i64>,
    has_grown: bool,
    is_patient: bool,
}

impl Needs {
    fn statement(&mut self, kind: &StatementKind) {
        let is_test = matches!(
            kind,
            StatementKind::If { .. }
                | StatementKind::While { .. }
                | StatementKind::Atomic { .. }
                | StatementKind::Assert(_)
        );
        for (expr, target) in scopes::evaluated(kind) {
            let need = match target {
                Some(target) => self.of.get(&target).copied().unwrap_or(0),
                None if is_test => AS_A_TEST,
                None => UNBOUNDED,
            };
            self.expression(expr, need);
        }
    }

    /// Notes what it takes to know the least of the expression and `need`.
    fn expression(&mut self, expr: &Expr, need: i64) {
        use BinaryOperator::*;
        let operands: Vec<(&Expr, i64)> = match expr {
            Expr::Variable(variable) | Expr::Cell(variable, _) => {
                self.note(*variable, need);
                expr.children().map(|subscript| (subscript, UNBOUNDED)).collect()
            }
            _ if let Some(extremum) = expr.extremum() => {
                vec![(extremum.from, UNBOUNDED), (extremum.to, UNBOUNDED), (extremum.body, need)]
            }
            Expr::Unary(UnaryOperator::Not, _) | Expr::Binary(And | Or, ..) => {
                expr.children().map(|operand| (operand, AS_A_TEST)).collect()
            }
            Expr::Quantified { quantifier: Quantifier::Forall | Quantifier::Exists, from, to, body, .. } => {
                vec![(from, UNBOUNDED), (to, UNBOUNDED), (body, AS_A_TEST)]
            }
            Expr::Conditional { condition, then, otherwise } => {
                vec![(condition, AS_A_TEST), (then, need), (otherwise, need)]
            }
            Expr::Binary(operator, left, right) => {
                vec![(left, beside(*operator, right, need)), (right, beside_mirrored(*operator, left, need))]
            }
            _ => expr.children().map(|operand| (operand, UNBOUNDED)).collect(),
        };
        operands.into_iter().for_each(|(operand, need)| self.expression(operand, need));
    }

    fn note(&mut self, variable: VariableId, need: i64) {
        if self.of.get(&variable).is_none_or(|&known| known < need) {
            self.of.insert(variable, if self.is_patient { need } else { UNBOUNDED });
            self.has_grown = true;
        }
    }
}

/// The need of `x` in `x operator other`.
fn beside(operator: BinaryOperator, other: &Expr, need: i64) -> i64 {
    use BinaryOperator::*;
    let rounded_up = |number: Number| number.ceil().numer().to_i32().map_or(UNBOUNDED, i64::from);
    let needed = || Number::from_integer(need.into());
    let Some([least, most]) = extent(other) else {
        return if matches!(operator, Min | Max) { need } else { UNBOUNDED };
    };
    match operator {
        Less | GreaterOrEqual => rounded_up(most),
        Equal | NotEqual | LessOrEqual | Greater => rounded_up(most.floor()).saturating_add(1),
        Min => need.min(rounded_up(most)),
        Max => need,
        _ if need == UNBOUNDED => need,
        Add if !least.is_negative() => need,
        Add => rounded_up(needed() - least),
        Subtract => rounded_up(needed() + most),
        _ => UNBOUNDED,
    }
}

/// The need of `x` in `other operator x`.
fn beside_mirrored(operator: BinaryOperator, other: &Expr, need: i64) -> i64 {
    use BinaryOperator::*;
    match operator {
        Greater => beside(Less, other, need),
        LessOrEqual => beside(GreaterOrEqual, other, need),
        Less | GreaterOrEqual => beside(Greater, other, need),
        Equal | NotEqual | Min | Max | Add => beside(operator, other, need),
        _ => UNBOUNDED,
    }
}

/// The least and the most that a sum of constants and tests can be.
fn extent(expr: &Expr) -> Option<[Number; 2]> {
    match expr {
        Expr::Number(number) => Some([number.clone(), number.clone()]),
        _ if is_test(expr) => Some([0, 1].map(|end| Number::from_integer(end.into()))),
        Expr::Binary(BinaryOperator::Add, left, right) => {
            let ([a, b], [c, d]) = (extent(left)?, extent(right)?);
            Some([a + c, b + d])
        }
        _ => None,
    }
}
