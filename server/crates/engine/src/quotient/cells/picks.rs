//! The code that points a variable to one of the cells of a [`Census`].

use num_traits::One;
use pomlin_program::ir::BinaryOperator::{Add, And, Divide, Equal, Greater, Less, Multiply, NotEqual, Subtract};
use pomlin_program::ir::{Block, Draw, Expr, Number, Place, StatementKind, VariableId};

use super::census::{Census, cell, compare};
use crate::budget::Limit;
use crate::limits::MAX_DRAW_SIZE;
use crate::quotient::terms::joined;

/// The limit that a run meets when a search could find cells that differ, so that their order matters.
pub(crate) const ORDER_DECIDES: Limit = Limit::DrawSize;

/// The cells that a range or a draw has, each with a weight.
pub(super) struct Choice {
    /// The slots of the indices that are singled out.
    pub singled: Vec<(i64, Number)>,
    /// For one cell of each class; 0 if the class is left out.
    pub classes: Vec<Number>,
    pub total: i64,
}

/// Where some cells are kept.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Location {
    Slot(i64),
    Row(usize),
}

impl Location {
    /// Negative for a row.
    fn code(self) -> Expr {
        Expr::integer(match self {
            Location::Slot(slot) => slot,
            Location::Row(row) => -1 - row as i64,
        })
    }
}

pub(super) struct Candidate {
    pub location: Location,
    /// That of all its cells together; 0 if it has none.
    pub weight: Expr,
}

/// The value beside the first test that passes.
fn first_of(cases: impl DoubleEndedIterator<Item = (Expr, Expr)>) -> Expr {
    cases.rfold(Expr::integer(0), |otherwise, (test, value)| Expr::conditional(test, value, otherwise))
}

impl Census {
    fn read(&self, array: VariableId, location: Location) -> Expr {
        match location {
            Location::Slot(slot) => cell(array, slot as usize).read(),
            Location::Row(row) => self.value(array, row),
        }
    }

    /// One of the values, by the class of the cell that `read` looks at.
    pub fn by_class(&self, values: &[Number], read: impl Fn(VariableId) -> Expr) -> Expr {
        let usual = values.last().cloned().unwrap_or_default();
        let others = self.classes.iter().flat_map(|&classes| values.iter().enumerate().map(move |it| (classes, it)));
        others.filter(|(_, (_, value))| **value != usual).fold(
            Expr::Number(usual.clone()),
            |rest, (classes, (class, value))| {
                Expr::conditional(compare(Equal, read(classes), class), Expr::Number(value.clone()), rest)
            },
        )
    }

    pub fn candidates(&self, choice: &Choice) -> Vec<Candidate> {
        let singled = (choice.singled.iter())
            .map(|(slot, weight)| Candidate { location: Location::Slot(*slot), weight: Expr::Number(weight.clone()) });
        let in_hand = (0..self.in_hand).map(|slot| (Location::Slot(slot as i64), self.is_in_hand(slot)));
        let rows = (0..self.rows).map(|row| (Location::Row(row), self.count(row)));
        let weighted = |(location, cells)| match self.by_class(&choice.classes, |classes| self.read(classes, location))
        {
            Expr::Number(weight) if weight.is_one() => Candidate { location, weight: cells },
            weight => Candidate { location, weight: Expr::binary(Multiply, cells, weight) },
        };
        singled.chain(in_hand.chain(rows).map(weighted)).collect()
    }

    /// Points the holder to a cell, by their weights. The cell of the variable `excluded`, of weight 1, is not among them.
    pub fn draw(&mut self, holder: VariableId, choice: &Choice, excluded: Option<VariableId>) -> Block {
        let code = self.temporary();
        let row = |Candidate { location, mut weight }| {
            if let (Some(other), Location::Slot(slot)) = (excluded, location) {
                weight = Expr::binary(And, weight, compare(NotEqual, Expr::Variable(other), slot));
            }
            (location.code(), compare(Divide, weight, choice.total - i64::from(excluded.is_some())))
        };
        let draw = Draw::Table(self.candidates(choice).into_iter().map(row).collect());
        self.point(holder, &code, vec![self.statement(StatementKind::Draw { target: code.clone(), draw })])
    }

    /// Points it to a cell that the scheduler picks. Options without a cell repeat the first with one.
    pub fn choose(&mut self, holder: VariableId, choice: &Choice) -> Block {
        let (code, candidates) = (self.temporary(), self.candidates(choice));
        let draw = Draw::Any(Expr::integer(0), Expr::integer(candidates.len() - 1));
        let picked = candidates.iter().enumerate().map(|(option, one)| {
            (Expr::binary(And, compare(Equal, code.read(), option), one.weight.clone()), one.location.code())
        });
        let first = candidates.iter().map(|one| (one.weight.clone(), one.location.code()));
        let pick = vec![
            self.statement(StatementKind::Draw { target: code.clone(), draw }),
            self.set(&code, first_of(picked.chain(first))),
        ];
        self.point(holder, &code, pick)
    }

    /// Points it to the first cell that has no mark yet.
    pub fn next_unmarked(&mut self, holder: VariableId, choice: &Choice, marks: VariableId) -> Block {
        let code = self.temporary();
        let case = |Candidate { location, weight }| {
            (Expr::binary(And, weight, self.read(marks, location).negation()), location.code())
        };
        let pick = self.set(&code, first_of(self.candidates(choice).into_iter().map(case)));
        self.point(holder, &code, vec![pick])
    }

    /// Points it to a cell at the one location whose test is 1. If there are several, the run is left unexplored.
    pub fn only_match(&mut self, holder: VariableId, tests: Vec<(Location, Expr)>) -> Block {
        let code = self.temporary();
        let matches = joined(Add, 0, tests.iter().map(|(_, test)| test.clone()));
        let draw = Draw::Uniform(Expr::integer(0), Expr::integer(2 * MAX_DRAW_SIZE));
        let too_large = self.statement(StatementKind::Draw { target: code.clone(), draw });
        let first = self.set(&code, first_of(tests.into_iter().map(|(location, test)| (test, location.code()))));
        let (then, otherwise) = (vec![too_large], vec![first]);
        let pick = self.statement(StatementKind::If { condition: compare(Greater, matches, 1), then, otherwise });
        self.point(holder, &code, vec![pick])
    }

    /// `pick` sets `code` to that of a candidate.
    fn point(&mut self, holder: VariableId, code: &Place, pick: Block) -> Block {
        let holder = Place::scalar(holder);
        let mut steps = vec![self.release(holder.read())];
        steps.extend(pick);
        let then = self.take(&Expr::binary(Subtract, Expr::integer(-1), code.read()), &holder);
        let otherwise = vec![self.set(&holder, code.read())];
        steps.push(self.statement(StatementKind::If { condition: compare(Less, code.read(), 0), then, otherwise }));
        steps.push(self.retain(holder.read()));
        steps
    }

    /// Moves one cell of a row to a free slot.
    fn take(&self, row: &Expr, slot: &Place) -> Block {
        let free = first_of((0..self.in_hand).map(|slot| (self.is_in_hand(slot).negation(), Expr::integer(slot))));
        let values = self
            .kept()
            .map(|(array, values)| (Place::cell(array, slot.read()), Place::cell(values, row.clone()).read()));
        let count = Place::cell(self.counts, row.clone());
        let closed_up =
            self.table().into_iter().flat_map(|array| (0..self.rows).map(move |at| (array, at))).map(|(array, at)| {
                let next = if at + 1 < self.rows { cell(array, at + 1).read() } else { Expr::integer(0) };
                (cell(array, at), Expr::conditional(compare(Greater, row.clone(), at), cell(array, at).read(), next))
            });
        let fewer = (count.clone(), compare(Subtract, count.read(), 1));
        vec![
            self.set(slot, free),
            self.statement(StatementKind::Assign(values.chain([fewer]).collect())),
            self.when(count.read().negation(), vec![self.statement(StatementKind::Assign(closed_up.collect()))]),
        ]
    }
}
