//! Expressions over slots and the table.

use pomlin_program::ir::BinaryOperator::{
    Equal, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, NotEqual, Subtract,
};
use pomlin_program::ir::{Expr, Place, Quantifier, VariableId};

use super::translator::{COMPUTES, Cell, Translated, Translator, Values};
use crate::quotient::cells::census::{NO_SLOT, compare};
use crate::quotient::cells::classes::Trait;
use crate::quotient::cells::picks::{Candidate, Choice, Location};
use crate::quotient::scopes::without_offset;
use crate::quotient::terms::{connective, integer, joined};

/// Nested quantifiers are written out, up to this many operands in all.
const MAX_OPERANDS: usize = 50_000;

impl Translator<'_> {
    fn bound_to(&self, expr: &Expr) -> Option<Cell> {
        self.bound.iter().rfind(|(index, _)| *expr == Expr::Variable(*index)).map(|&(_, cell)| cell)
    }

    /// An expression that gives an index, as one that gives a slot.
    pub fn index(&mut self, expr: &Expr) -> Translated<Expr> {
        Ok(match (expr, self.bound_to(expr)) {
            (_, Some(Cell::Slot(slot))) => Expr::integer(slot),
            // A number that is no slot, and that no other cell has.
            (_, Some(Cell::Counted { number, .. })) => Expr::integer(NO_SLOT - 1 - number as i64),
            (Expr::Variable(holder), _)
                if self.indices.holders.contains(holder) && !self.indices.bound.contains(holder) =>
            {
                expr.clone()
            }
            (Expr::Conditional { condition, then, otherwise }, _) => {
                Expr::conditional(self.value(condition)?, self.index(then)?, self.index(otherwise)?)
            }
            (Expr::Cell(..), _) => return self.refuse("takes an index from an array"),
            _ => Expr::integer(self.slot(integer(expr))?),
        })
    }

    /// The index that a subscript of one of the arrays stands for.
    fn subscript(&self, array: VariableId, subscript: &Expr) -> Translated<Expr> {
        match (integer(subscript), without_offset(subscript)) {
            (Some(cell), _) => Ok(Expr::integer(cell - self.indices.offset(array))),
            (_, (index, offset)) if offset == self.indices.offset(array) => Ok(index.clone()),
            _ => self.refuse(COMPUTES),
        }
    }

    fn read(&mut self, array: VariableId, index: &Expr) -> Translated<Expr> {
        Ok(match (index, self.bound_to(index)) {
            (_, Some(Cell::Counted { row, .. })) => self.census.value(array, row),
            (Expr::Conditional { condition, then, otherwise }, _) => {
                Expr::conditional(self.value(condition)?, self.read(array, then)?, self.read(array, otherwise)?)
            }
            _ => Place::cell(array, self.index(index)?).read(),
        })
    }

    /// An expression that gives anything but an index.
    pub fn value(&mut self, expr: &Expr) -> Translated<Expr> {
        self.operands += 1;
        let indices = self.indices;
        match expr {
            _ if self.operands > MAX_OPERANDS => self.refuse("nests too many quantifiers"),
            Expr::Variable(variable) if indices.holders.contains(variable) => self.refuse(COMPUTES),
            Expr::Cell(array, subscript) if indices.offsets.contains_key(array) => {
                self.read(*array, &self.subscript(*array, subscript)?)
            }
            _ if let Some((holder, asked)) = indices.trait_in(expr) => self.trait_of(holder, &asked),
            Expr::Binary(operator, left, right) if indices.is_index(left) || indices.is_index(right) => {
                match operator {
                    Equal | NotEqual => Ok(Expr::binary(*operator, self.index(left)?, self.index(right)?)),
                    Less | LessOrEqual | Greater | GreaterOrEqual => self.refuse("compares an index by its size"),
                    _ => self.refuse(COMPUTES),
                }
            }
            Expr::Quantified { quantifier, index, from, to, body } if indices.holders.contains(index) => {
                let range = self.range(from, to)?;
                self.quantified(*quantifier, *index, &range, body)
            }
            _ => {
                let mut expr = expr.clone();
                for child in expr.children_mut() {
                    *child = self.value(child)?;
                }
                Ok(expr)
            }
        }
    }

    /// `i >= 30` and the like, if it comes out the same within each class.
    fn trait_of(&mut self, holder: VariableId, asked: &Trait) -> Translated<Expr> {
        let Some(Values { classes, singled }) = self.values_of(asked) else { return self.refuse(COMPUTES) };
        let holder = Expr::Variable(holder);
        if let Some(Cell::Counted { row, .. }) = self.bound_to(&holder) {
            return Ok(self.census.by_class(&classes, |array| self.census.value(array, row)));
        }
        let slot = self.index(&holder)?;
        let usual = self.census.by_class(&classes, |array| Place::cell(array, slot.clone()).read());
        let unusual = singled.into_iter().map(|(own, value)| (own, Expr::Number(value))).filter(|(_, it)| *it != usual);
        Ok(unusual.fold(usual.clone(), |rest, (own, value)| {
            Expr::conditional(compare(Equal, slot.clone(), own), value, rest)
        }))
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        index: VariableId,
        range: &Choice,
        body: &Expr,
    ) -> Translated<Expr> {
        // These stop at the first index that decides, so the order would tell whether a failing term is reached.
        if quantifier != Quantifier::Sum && self.may_fail(body) {
            return self.refuse("has a quantifier whose test may fail");
        }
        let terms = self.terms(quantifier, index, range, body)?.into_iter().map(|(_, term)| term);
        Ok(joined(connective(quantifier), u8::from(quantifier == Quantifier::Forall), terms))
    }

    /// What the cells at each location add to a quantifier.
    pub fn terms(
        &mut self,
        quantifier: Quantifier,
        index: VariableId,
        range: &Choice,
        body: &Expr,
    ) -> Translated<Vec<(Location, Expr)>> {
        // A cell of the table that an outer quantifier has bound is a case of its own, and not among the others of its row.
        let mut counted: Vec<Cell> = Vec::new();
        for &(_, cell) in &self.bound {
            counted.extend(Some(cell).filter(|cell| matches!(cell, Cell::Counted { .. }) && !counted.contains(cell)));
        }
        let mut cases = Vec::new();
        for Candidate { location, weight } in self.census.candidates(range) {
            match location {
                Location::Slot(slot) => cases.push((location, Cell::Slot(slot), weight)),
                Location::Row(row) => {
                    let taken = counted.iter().filter(|it| matches!(it, Cell::Counted { row: own, .. } if *own == row));
                    cases.extend(taken.clone().map(|&cell| (location, cell, compare(Greater, weight.clone(), 0))));
                    let others = compare(Subtract, weight, taken.count());
                    cases.push((location, Cell::Counted { row, number: counted.len() }, others));
                }
            }
        }
        let term = |(location, cell, cells): (Location, Cell, Expr)| {
            self.bound.push((index, cell));
            let term = self.value(body)?;
            self.bound.pop();
            let term = if quantifier == Quantifier::Sum { Expr::binary(Multiply, cells.clone(), term) } else { term };
            let neutral = Expr::integer(u8::from(quantifier == Quantifier::Forall));
            Ok((location, Expr::conditional(compare(Greater, cells, 0), term, neutral)))
        };
        cases.into_iter().map(term).collect()
    }

    fn may_fail(&self, expr: &Expr) -> bool {
        let is_any_index_inside = self.slots.values().all(|&slot| slot < self.length);
        self.safety.may_fail_given(expr, &|array, subscript| {
            self.safety.has_cell(array, subscript) || is_any_index_inside && self.indices.offsets.contains_key(&array)
        })
    }

    pub fn place(&mut self, place: &Place) -> Translated<Place> {
        let index = match &place.index {
            Some(subscript) if self.indices.offsets.contains_key(&place.variable) => {
                Some(self.index(&self.subscript(place.variable, subscript)?)?)
            }
            index => index.as_ref().map(|index| self.value(index)).transpose()?,
        };
        Ok(Place { variable: place.variable, index })
    }
}
