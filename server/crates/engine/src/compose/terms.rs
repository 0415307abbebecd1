//! Takes a query apart into a term for each independent part, and running totals of those.
//!
//! `sum(i in 0..N - 1: down[i]) >= 3` becomes `total >= 3`, where each part adds its `down[i]` to
//! `total` as it ends. Its cells are then dead, so the states grow with the values of `total` alone.

use std::collections::BTreeMap;

use num_traits::Signed;
use pomlin_program::ir::{BinaryOperator, Expr, Number, Procedure, Role, UnaryOperator, Variable, VariableId};
use rustc_hash::FxHashMap;

use super::footprint::{Cell, Footprints};
use super::ranges::is_bit;
use super::syntax::{joined, operands};

/// How the query depends on a term.
#[derive(Debug, Clone, Copy)]
pub(super) struct Dependence {
    /// It never falls, or never rises, as the term rises.
    pub is_monotone: bool,
    /// It is a sum, of which a constant times the term is one operand.
    pub is_linear: bool,
    /// It is a conjunction, of which the term or its negation is one operand.
    pub is_conjunct: bool,
    pub is_disjunct: bool,
    /// Whether an odd number of `not`s stand around it, which turn an `and` into a disjunction.
    is_negated: bool,
}

impl Dependence {
    const ANY: Self =
        Dependence { is_monotone: false, is_linear: false, is_conjunct: false, is_disjunct: false, is_negated: false };

    fn monotone(self) -> Self {
        Dependence { is_monotone: self.is_monotone, ..Self::ANY }
    }

    fn numeric(self) -> Self {
        Dependence { is_linear: self.is_linear, ..self.monotone() }
    }
}

pub(super) struct Term {
    pub value: Expr,
    pub total: VariableId,
    /// Joins it to the total.
    pub operator: BinaryOperator,
    pub dependence: Dependence,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    /// No part changes it.
    Nobody,
    Part(usize),
    Several,
}

pub(super) struct Terms {
    /// Reads the totals in place of the parts' cells.
    pub query: Expr,
    /// For each part.
    pub of_parts: Vec<Vec<Term>>,
    /// False if the query still reads some part's cells, in a way that is not understood.
    pub is_complete: bool,
}

pub(super) struct Splitter<'a> {
    pub procedure: &'a mut Procedure,
    pub footprints: &'a Footprints,
    pub owners: &'a FxHashMap<Cell, Owner>,
    pub of_parts: Vec<Vec<Term>>,
    pub is_complete: bool,
}

impl Splitter<'_> {
    /// `is_event` if only the query's truth matters.
    pub fn split(mut self, query: &Expr, is_event: bool) -> Terms {
        let whole = Dependence {
            is_monotone: true,
            is_linear: !is_event,
            is_conjunct: is_event,
            is_disjunct: is_event,
            is_negated: false,
        };
        let query = if is_event { self.truth(query, whole) } else { self.value(query, whole) };
        Terms { query, of_parts: self.of_parts, is_complete: self.is_complete }
    }

    fn owner(&self, expr: &Expr) -> Owner {
        let reads = self.footprints.read_by(expr);
        let owners = reads.iter().filter_map(|cell| self.owners.get(cell).copied());
        owners.reduce(|first, second| if first == second { first } else { Owner::Several }).unwrap_or(Owner::Nobody)
    }

    fn truth(&mut self, expr: &Expr, dependence: Dependence) -> Expr {
        self.value(&truth_of(expr), dependence)
    }

    fn value(&mut self, expr: &Expr, dependence: Dependence) -> Expr {
        use BinaryOperator::*;
        match self.owner(expr) {
            Owner::Nobody => return expr.clone(),
            Owner::Part(_) => return self.chain(Add, vec![expr.clone()], dependence),
            Owner::Several => {}
        }
        let is_constant = |expr: &Expr| matches!(expr, Expr::Number(_));
        let inner = match expr {
            Expr::Binary(operator @ (Add | Subtract | And | Or | Min | Max), ..) => {
                let operator = if *operator == Subtract { Add } else { *operator };
                let inner = match operator {
                    Add => dependence.numeric(),
                    And | Or if (operator == And) != dependence.is_negated => {
                        Dependence { is_disjunct: false, is_linear: false, ..dependence }
                    }
                    And | Or => Dependence { is_conjunct: false, is_linear: false, ..dependence },
                    _ => dependence.monotone(),
                };
                return self.chain(operator, operands(expr, operator), inner);
            }
            Expr::Unary(UnaryOperator::Not, operand) => {
                let inner = Dependence { is_negated: !dependence.is_negated, is_linear: false, ..dependence };
                return self.truth(operand, inner).negation();
            }
            Expr::Unary(UnaryOperator::Negate, _) => dependence.numeric(),
            Expr::Binary(Multiply, left, right) if is_constant(left) || is_constant(right) => dependence.numeric(),
            Expr::Binary(Divide, _, right) if is_constant(right) => dependence.numeric(),
            Expr::Binary(Less | LessOrEqual | Greater | GreaterOrEqual, ..) => dependence.monotone(),
            Expr::Binary(Equal | NotEqual, left, right) if self.is_end(right, left) || self.is_end(left, right) => {
                dependence.monotone()
            }
            Expr::Variable(_) | Expr::Cell(..) | Expr::Quantified { .. } if expr.application().is_none() => {
                self.is_complete = false;
                return expr.clone();
            }
            _ => Dependence::ANY,
        };
        let mut split = expr.clone();
        split.children_mut().into_iter().for_each(|child| *child = self.value(child, inner));
        split
    }

    /// Whether an expression never passes a constant, so that being equal to it is being at least or at most it.
    fn is_end(&self, constant: &Expr, expr: &Expr) -> bool {
        let (Expr::Number(number), Some(range)) = (constant, self.footprints.range_of(expr)) else { return false };
        let distance = |end: i64| number - Number::from_integer(end.into());
        !distance(range.low).is_positive() || !distance(range.high).is_negative()
    }

    /// The total comes last, so that no operand that may fail is skipped where it was not before.
    fn chain(&mut self, operator: BinaryOperator, operands: Vec<Expr>, dependence: Dependence) -> Expr {
        let (mut own, mut rest) = (BTreeMap::<usize, Vec<Expr>>::new(), Vec::new());
        for operand in operands {
            let is_test = matches!(operator, BinaryOperator::And | BinaryOperator::Or);
            let operand = if is_test { truth_of(&operand) } else { operand };
            match self.owner(&operand) {
                Owner::Part(part) => own.entry(part).or_default().push(operand),
                _ => rest.push(self.value(&operand, dependence)),
            }
        }
        if !own.is_empty() {
            let total = self.procedure.add_variable(Variable::hidden("total", Role::Local));
            for (part, operands) in own {
                let term = joined(operator, operands).map(|value| Term { value, total, operator, dependence });
                self.of_parts[part].extend(term);
            }
            rest.push(Expr::Variable(total));
        }
        joined(operator, rest).unwrap_or(Expr::integer(0))
    }
}

fn truth_of(expr: &Expr) -> Expr {
    if is_bit(expr) { expr.clone() } else { Expr::binary(BinaryOperator::NotEqual, expr.clone(), Expr::integer(0)) }
}
