//! One slot for each scalar and each cell, and the slots that a statement reads and writes.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use num_traits::ToPrimitive;
use pomlin_program::ir::{Expr, Place, Procedure, StatementKind, VariableId};

pub type Slot = usize;

#[derive(Debug)]
pub struct Slots {
    cells: Vec<Range<Slot>>,
}

impl Slots {
    pub fn new(procedure: &Procedure) -> Self {
        let mut slots = Slots { cells: Vec::new() };
        for variable in &procedure.variables {
            slots.cells.push(slots.count()..slots.count() + variable.cells());
        }
        slots
    }

    pub fn count(&self) -> usize {
        self.cells.last().map_or(0, |cells| cells.end)
    }

    /// The variable of each slot in turn, and which of its cells the slot is.
    pub fn owners(&self) -> impl Iterator<Item = (VariableId, usize)> {
        (0..).zip(&self.cells).flat_map(|(id, cells)| (0..cells.len()).map(move |cell| (VariableId(id), cell)))
    }

    pub fn of(&self, variable: VariableId) -> Range<Slot> {
        self.cells[variable.0 as usize].clone()
    }

    pub fn none(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.count())
    }

    /// The cell, if the index is a number that names one.
    fn fixed_cell(&self, array: VariableId, index: &Expr) -> Option<Slot> {
        let Expr::Number(index) = index else { return None };
        self.of(array).nth(index.to_integer().to_usize().filter(|_| index.is_integer())?)
    }

    /// The slot that a place is on every state, if there is one.
    pub fn fixed(&self, place: &Place) -> Option<Slot> {
        place.index.as_ref().map_or(Some(self.of(place.variable).start), |index| self.fixed_cell(place.variable, index))
    }

    pub fn read_by<'a>(&self, expressions: impl IntoIterator<Item = &'a Expr>) -> FixedBitSet {
        let mut read = self.none();
        for part in expressions.into_iter().flat_map(Expr::descendants) {
            match part {
                Expr::Variable(variable) => read.insert_range(self.of(*variable)),
                Expr::Cell(array, index) => match self.fixed_cell(*array, index) {
                    Some(cell) => read.insert(cell),
                    None => read.insert_range(self.of(*array)),
                },
                _ => {}
            }
        }
        read
    }

    /// What the statement itself may write, leaving out its blocks.
    pub fn written_by(&self, statement: &StatementKind) -> FixedBitSet {
        let mut written = self.none();
        let places = places(statement);
        for place in &places {
            written.insert_range(self.fixed(place).map_or_else(|| self.of(place.variable), |slot| slot..slot + 1));
        }
        if places.is_empty() {
            statement.targets().into_iter().for_each(|variable| written.insert_range(self.of(variable)));
        }
        written
    }

    /// What the statement itself is sure to write.
    pub fn overwritten_by(&self, statement: &StatementKind) -> FixedBitSet {
        let mut written = self.none();
        written.extend(places(statement).into_iter().filter_map(|place| self.fixed(place)));
        if let StatementKind::Fill { array, .. } = statement {
            written.insert_range(self.of(*array));
        }
        written
    }
}

pub fn places(statement: &StatementKind) -> Vec<&Place> {
    match statement {
        StatementKind::Assign(pairs) => pairs.iter().map(|(place, _)| place).collect(),
        StatementKind::Draw { target, .. } => vec![target],
        _ => Vec::new(),
    }
}
