//! The arrays and variables that share one index, and what the text asks of it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::ptr;

use pomlin_program::ir::{BinaryOperator, Draw, Expr, Number, Place, Procedure, Statement, StatementKind, VariableId};

use super::classes::{Classes, Trait};
use super::others::other_index;
use crate::quotient::problem::Problem;
use crate::quotient::scopes::{self, without_offset};
use crate::quotient::terms::{around_hole, assignments, integer, results, small};

/// Each index that is singled out multiplies the states by the kinds of cell.
pub(super) const MAX_SINGLED: usize = 8;
/// The code for a draw has a case for each variable that may point to a cell.
const MAX_IN_HAND: usize = 64;
/// Each is evaluated on every index. One that is left out makes no class, and may be refused for that.
const MAX_TRAITS: usize = 64;
/// Each pass over the text but the last few finds another variable, so this is reached only with too many.
const MAX_PASSES: usize = MAX_IN_HAND + 16;

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Indices {
    /// For each array, what is added to an index to give its cell, once a subscript has told that.
    pub offsets: BTreeMap<VariableId, Option<i64>>,
    /// The scalars that hold an index. The indices of quantifiers and loops are among them.
    pub holders: BTreeSet<VariableId>,
    /// The holders that only quantifiers bind. They never keep a cell in hand.
    pub bound: BTreeSet<VariableId>,
    /// The indices that the text names, that are like no other, or that no array has a cell for. Only the first few.
    pub singled: BTreeSet<i64>,
    traits: Vec<Trait>,
    /// The other indices that a draw, a loop or a quantifier can give.
    pub classes: Classes,
    /// Whether an index is drawn or looped over, which is what makes many states.
    is_varied: bool,
}

/// The target and the source, if the statement copies a whole array.
pub(super) fn whole_copy(procedure: &Procedure, kind: &StatementKind) -> Option<[VariableId; 2]> {
    let StatementKind::Assign(pairs) = kind else { return None };
    let (Place { variable: target, .. }, Expr::Cell(source, _)) = pairs.first()? else { return None };
    let is_whole = [target, source].iter().all(|&&array| procedure.variable(array).length == Some(pairs.len() as u32));
    let is_cell = |(pair, cell): (&(Place, Expr), usize)| {
        pair.0 == Place::cell(*target, Expr::integer(cell))
            && pair.1 == Place::cell(*source, Expr::integer(cell)).read()
    };
    (is_whole && pairs.iter().zip(0..).all(is_cell)).then_some([*target, *source])
}

impl Indices {
    /// All that shares an index with the array. The rest is filled in only if it [is worth trying](Self::is_worth_trying).
    pub fn around(seed: VariableId, problem: &Problem) -> Self {
        let mut indices = Indices { offsets: BTreeMap::from([(seed, None)]), ..Indices::default() };
        for _ in 0..MAX_PASSES {
            // A subscript means something else once its array and the offset are known.
            let (singled, traits) = (std::mem::take(&mut indices.singled), std::mem::take(&mut indices.traits));
            let before = Indices { singled, traits, ..indices.clone() };
            indices.block(problem, &problem.procedure.body);
            problem.observed().for_each(|expr| indices.expression(expr));
            if indices == before {
                // Copies of a loop share its index, and only some of them may have become quantifiers.
                indices.bound = &indices.bound - &scopes::written(&problem.procedure.body);
                if indices.is_worth_trying() {
                    indices.settle(problem);
                }
                return indices;
            }
        }
        Indices { is_varied: false, ..indices }
    }

    pub fn is_worth_trying(&self) -> bool {
        self.is_varied && self.most_in_hand() <= MAX_IN_HAND
    }

    /// The most cells that variables can point to at once.
    pub fn most_in_hand(&self) -> usize {
        self.holders.difference(&self.bound).count()
    }

    pub fn offset(&self, array: VariableId) -> i64 {
        self.offsets[&array].unwrap_or(0)
    }

    pub fn kind_at_first<'a>(
        &self,
        problem: &Problem,
        arrays: impl Iterator<Item = &'a VariableId>,
        index: i64,
    ) -> Vec<Number> {
        arrays
            .map(|&array| problem.procedure.variable(array).initial_value((index + self.offset(array)) as usize))
            .collect()
    }

    /// The indices that an array has a cell for.
    pub fn range_of(&self, problem: &Problem, array: VariableId) -> RangeInclusive<i64> {
        -self.offset(array)..=problem.procedure.variable(array).cells() as i64 - 1 - self.offset(array)
    }

    /// Whether an expression may give the value of a holder.
    pub fn is_index(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Variable(variable) => self.holders.contains(variable),
            Expr::Conditional { then, otherwise, .. } => self.is_index(then) || self.is_index(otherwise),
            _ => false,
        }
    }

    /// The holder and the trait, if the expression computes something of one index alone.
    pub fn trait_in(&self, expr: &Expr) -> Option<(VariableId, Trait)> {
        let reads_holder = expr.variables().next().is_some_and(|first| self.holders.contains(&first));
        let (holder, open) = (reads_holder && !self.is_index(expr)).then(|| around_hole(expr))??;
        Some((holder, Trait::Value(open)))
    }

    fn settle(&mut self, problem: &Problem) {
        for &holder in self.holders.difference(&self.bound) {
            if problem.is_observed(holder) || scopes::last_use(&problem.procedure.body, holder).is_none() {
                self.singled.extend(small(&problem.procedure.variable(holder).initial_value(0)));
            }
        }
        let arrays = self.offsets.keys().map(|&array| self.range_of(problem, array).into_inner());
        let (low, high) = arrays.reduce(|(low, high), (from, to)| (low.max(from), high.min(to))).unwrap_or((0, -1));
        let mut is_given = vec![false; (high + 1 - low).max(0) as usize];
        let enough = is_given.len() + MAX_SINGLED + 1;
        for index in self.traits.iter().flat_map(|given| given.results().take(enough)) {
            match usize::try_from(index - low).ok().and_then(|place| is_given.get_mut(place)) {
                Some(is_given) => *is_given = true,
                None if self.singled.len() <= MAX_SINGLED => _ = self.singled.insert(index),
                None => {}
            }
        }
        let alike = (low..=high).zip(is_given).filter(|(index, is_given)| *is_given && !self.singled.contains(index));
        self.classes = Classes::new(alike.map(|(index, _)| index).collect(), &self.traits);
        self.singled.extend(self.classes.take_loners(MAX_SINGLED.saturating_sub(self.singled.len())));
    }

    fn note(&mut self, asked: Trait) {
        if self.traits.len() < MAX_TRAITS && !self.traits.contains(&asked) {
            self.traits.push(asked);
        }
    }

    fn mark(&mut self, index: &Expr) {
        match index {
            Expr::Variable(variable) => _ = self.holders.insert(*variable),
            Expr::Conditional { then, otherwise, .. } => [then, otherwise].into_iter().for_each(|side| self.mark(side)),
            _ => self.singled.extend(integer(index)),
        }
    }

    fn subscript(&mut self, array: VariableId, subscript: &Expr) {
        let (index, offset) = without_offset(subscript);
        match (self.offsets.contains_key(&array), integer(subscript)) {
            (true, Some(cell)) => _ = self.singled.insert(cell - self.offset(array)),
            (is_known, _) if is_known || self.is_index(index) => {
                self.offsets.entry(array).or_default().get_or_insert(offset);
                self.mark(index);
                // What is computed is refused later, with its statement, if it is worth telling of.
                self.is_varied |= !matches!(index, Expr::Variable(_) | Expr::Conditional { .. });
                self.expression(index);
            }
            _ => self.expression(subscript),
        }
    }

    fn range(&mut self, holder: VariableId, from: &Expr, to: &Expr) -> bool {
        let is_held = self.holders.contains(&holder);
        if is_held && let Some((from, to)) = integer(from).zip(integer(to)) {
            self.note(Trait::Within(from, to));
        }
        is_held
    }

    fn expression(&mut self, expr: &Expr) {
        match expr {
            _ if let Some((_, asked)) = self.trait_in(expr) => return self.note(asked),
            Expr::Cell(array, subscript) => return self.subscript(*array, subscript),
            Expr::Binary(BinaryOperator::Equal | BinaryOperator::NotEqual, left, right)
                if self.is_index(left) || self.is_index(right) =>
            {
                self.mark(left);
                self.mark(right);
            }
            Expr::Quantified { index, from, to, .. } if self.range(*index, from, to) => _ = self.bound.insert(*index),
            _ => {}
        }
        expr.children().for_each(|child| self.expression(child));
    }

    fn block(&mut self, problem: &Problem, mut block: &[Statement]) {
        while let Some((statement, rest)) = block.split_first() {
            let other = block.get(..2).and_then(|pair| other_index(problem, pair));
            if let Some(other) = other.filter(|other| self.holders.contains(&other.target)) {
                self.holders.insert(other.excluded);
                self.is_varied |= self.range(other.target, &Expr::integer(0), &other.last);
                block = &rest[1..];
                continue;
            }
            self.statement(&problem.procedure, statement);
            statement.kind.blocks().into_iter().for_each(|inner| self.block(problem, inner));
            block = rest;
        }
    }

    fn statement(&mut self, procedure: &Procedure, statement: &Statement) {
        if let Some(arrays) = whole_copy(procedure, &statement.kind) {
            if let Some(offset) = arrays.iter().filter_map(|array| self.offsets.get(array)).max().copied() {
                for array in arrays {
                    let own = self.offsets.entry(array).or_default();
                    *own = own.or(offset);
                }
            }
            return;
        }
        let written = scopes::cells_written(&statement.kind).into_iter();
        let arrays: BTreeMap<*const Expr, VariableId> = written.map(|(array, at)| (ptr::from_ref(at), array)).collect();
        for expr in statement.kind.expressions() {
            match arrays.get(&ptr::from_ref(expr)) {
                Some(&array) => self.subscript(array, expr),
                None => self.expression(expr),
            }
        }
        for (target, value) in assignments(&statement.kind) {
            if procedure.variable(target).length.is_none() && (self.holders.contains(&target) || self.is_index(value)) {
                self.holders.insert(target);
                self.mark(value);
            }
        }
        match &statement.kind {
            StatementKind::Draw { target, draw: Draw::Uniform(from, to) | Draw::Any(from, to) } => {
                self.is_varied |= self.range(target.variable, from, to);
            }
            StatementKind::Draw { target, draw } if self.holders.contains(&target.variable) => {
                results(draw).into_iter().for_each(|weights| self.note(Trait::Weight(weights)));
                self.is_varied |= matches!(draw, Draw::Table(_));
            }
            StatementKind::For { index, from, to, .. } => self.is_varied |= self.range(*index, from, to),
            _ => {}
        }
    }
}
