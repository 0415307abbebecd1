//! `P(ever e)` as `P(e)`, for an event that passes for good once it does.
//!
//! **Condition.** Each cell that the event reads only rises or only falls, the event follows them upwards, and every run terminates.
//!
//! **Why the figure stays.** A run then meets the event exactly if it ends with the event passing.
//!
//! **Without it.** `x := 1; x := 0` and `x := 1; assert false` both meet `ever x`, and neither ends with `x` passing.

use std::collections::BTreeMap;

use num_traits::{One, Signed};
use pomlin_program::ir::{BinaryOperator, Expr, Fate, Number, Quantity, Statement, StatementKind, UnaryOperator};

use super::fold::{self, Problem};
use super::footprint::{Cell, Footprints};
use super::ranges::{Range, is_bit};
use super::records;
use super::summary::Asker;
use super::syntax::operands;

/// The ways in which a value may move during a run.
#[derive(Clone, Copy, Default)]
struct Trend {
    may_rise: bool,
    may_fall: bool,
}

impl Trend {
    const ANY: Trend = Trend { may_rise: true, may_fall: true };

    fn or(self, other: Trend) -> Trend {
        Trend { may_rise: self.may_rise || other.may_rise, may_fall: self.may_fall || other.may_fall }
    }

    fn reversed(self) -> Trend {
        Trend { may_rise: self.may_fall, may_fall: self.may_rise }
    }
}

pub(super) fn as_final(asker: &Asker<'_>, problem: &Problem) -> Option<Problem> {
    let (Quantity::Ever(event), procedure) = (&problem.quantity, &problem.procedure) else { return None };
    let footprints = Footprints::new(procedure, Some(event)).filter(|_| !fold::may_fail(event, procedure))?;
    let mut trends = Trends { problem, footprints: &footprints, writes: BTreeMap::new() };
    trends.note_writes(&procedure.body, false);
    let is_stable = !trends.of_truth(event).may_fall;
    let ends = || asker.span(procedure, &Quantity::Fate(Fate::Terminates), asker.task.methods);
    (is_stable && ends()?[0].is_one())
        .then(|| Problem { procedure: procedure.clone(), quantity: Quantity::Finally(event.clone()) })
}

struct Write<'a> {
    statement: &'a Statement,
    is_in_loop: bool,
}

struct Trends<'a> {
    problem: &'a Problem,
    footprints: &'a Footprints,
    writes: BTreeMap<Cell, Vec<Write<'a>>>,
}

impl<'a> Trends<'a> {
    fn note_writes(&mut self, block: &'a [Statement], is_in_loop: bool) {
        for statement in block {
            let is_in_loop =
                is_in_loop || matches!(statement.kind, StatementKind::While { .. } | StatementKind::For { .. });
            for cell in self.footprints.written_by(statement) {
                self.writes.entry(cell).or_default().push(Write { statement, is_in_loop });
            }
            statement.kind.blocks().into_iter().for_each(|inner| self.note_writes(inner, is_in_loop));
        }
    }

    /// `read` is the expression for the cell.
    fn of_cell(&self, cell: Cell, read: &Expr) -> Trend {
        let first = cell.first_value(&self.problem.procedure);
        match (self.writes.get(&cell).map_or(&[][..], Vec::as_slice), self.footprints.range_of(read)) {
            ([Write { is_in_loop: false, .. }], Some(range)) => Trend {
                may_rise: first < Number::from_integer(range.high.into()),
                may_fall: first > Number::from_integer(range.low.into()),
            },
            (writes, _) => {
                writes.iter().map(|write| self.of_step(write.statement, cell, read)).fold(Trend::default(), Trend::or)
            }
        }
    }

    fn of_step(&self, statement: &Statement, cell: Cell, read: &Expr) -> Trend {
        let moves = |operator| records::moves_one_way(statement, cell.variable, operator, self.footprints);
        let as_record = Trend { may_rise: !moves(BinaryOperator::Min), may_fall: !moves(BinaryOperator::Max) };
        let StatementKind::Assign(pairs) = &statement.kind else { return Trend::ANY };
        let [(place, value)] = &pairs[..] else { return Trend::ANY };
        let addends = operands(value, BinaryOperator::Add);
        let Some(own) = addends.iter().position(|addend| addend == read && place.read() == *read) else {
            return as_record;
        };
        let sign = |range: Range| Trend { may_rise: range.high > 0, may_fall: range.low < 0 };
        let others = addends.iter().enumerate().filter(|(place, _)| *place != own);
        others
            .map(|(_, addend)| self.footprints.range_of(addend).map_or(Trend::ANY, sign))
            .fold(Trend::default(), Trend::or)
    }

    fn of_truth(&self, expr: &Expr) -> Trend {
        let is_signless = is_bit(expr) || self.footprints.range_of(expr).is_some_and(|range| range.low >= 0);
        if is_signless { self.of_value(expr) } else { Trend::ANY }
    }

    fn of_value(&self, expr: &Expr) -> Trend {
        use BinaryOperator::*;
        match expr {
            Expr::Number(_) => Trend::default(),
            Expr::Unary(UnaryOperator::Not, operand) => self.of_truth(operand).reversed(),
            Expr::Unary(UnaryOperator::Negate, operand) => self.of_value(operand).reversed(),
            Expr::Binary(operator, left, right) => match (operator, &**left, &**right) {
                (Add | Min | Max, ..) => self.of_value(left).or(self.of_value(right)),
                (And | Or, ..) => self.of_truth(left).or(self.of_truth(right)),
                (Subtract | Greater | GreaterOrEqual, ..) => self.of_value(left).or(self.of_value(right).reversed()),
                (Less | LessOrEqual, ..) => self.of_value(left).reversed().or(self.of_value(right)),
                (Multiply, Expr::Number(factor), other) | (Multiply, other, Expr::Number(factor))
                    if factor.is_positive() =>
                {
                    self.of_value(other)
                }
                (Equal, other, Expr::Number(end)) => self.of_being_at(other, end),
                (NotEqual, other, Expr::Number(end)) => self.of_being_at(other, end).reversed(),
                _ => Trend::ANY,
            },
            _ => self.footprints.cell_of(expr).map_or(Trend::ANY, |cell| self.of_cell(cell, expr)),
        }
    }

    /// Being at an end of its range is being at least or at most that.
    fn of_being_at(&self, expr: &Expr, end: &Number) -> Trend {
        match self.footprints.range_of(expr) {
            Some(range) if *end >= Number::from_integer(range.high.into()) => self.of_value(expr),
            Some(range) if *end <= Number::from_integer(range.low.into()) => self.of_value(expr).reversed(),
            _ => Trend::ANY,
        }
    }
}
