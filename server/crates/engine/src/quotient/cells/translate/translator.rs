//! What a translation knows throughout: which slot each index has, and where each variable lets its cell go.

use std::collections::BTreeMap;

use num_traits::Zero;
use pomlin_program::ir::{Expr, Number, Role, Site, Statement, StatementKind, Variable, VariableId};
use rustc_hash::FxHashMap;

use crate::quotient::cells::census::{Census, Column, NO_SLOT};
use crate::quotient::cells::classes::Trait;
use crate::quotient::cells::indices::{Indices, MAX_SINGLED};
use crate::quotient::cells::picks::Choice;
use crate::quotient::cells::{ceilings, searches};
use crate::quotient::problem::Problem;
use crate::quotient::safety::Safety;
use crate::quotient::scopes;
use crate::quotient::terms::{integer, small};

/// The most kinds of cell that are counted at one time.
pub(crate) const MAX_KINDS: usize = 32;

pub(super) const COMPUTES: &str = "computes with an index";
pub(super) const NAMES_TOO_MANY: &str = "treats too many indices in a way of their own";
const HAS_MOVING_RANGE: &str = "takes an index from a range that is not constant";

/// Why cells are not interchangeable.
pub(crate) struct Refusal {
    pub site: Option<Site>,
    /// What the statement does with an index.
    pub deed: &'static str,
}

pub(super) type Translated<T> = Result<T, Refusal>;

/// What the index of a quantifier stands for in one of its terms.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cell {
    Slot(i64),
    /// Some cell of a row, told from others by how many such were bound before it.
    Counted {
        row: usize,
        number: usize,
    },
}

/// A trait's value on each class, and at the slot of each index that is singled out.
pub(super) struct Values {
    pub classes: Vec<Number>,
    pub singled: Vec<(i64, Number)>,
}

pub(super) struct Translator<'a> {
    pub problem: &'a Problem,
    pub indices: &'a Indices,
    pub safety: Safety<'a>,
    pub census: Census,
    pub kinds: usize,
    pub ceilings: BTreeMap<VariableId, i64>,
    /// The value on each class of the traits met so far.
    traits: FxHashMap<Trait, Option<Vec<Number>>>,
    pub searches: Vec<Site>,
    pub site: Option<Site>,
    /// The slot of each index that is singled out. Those that are in no array come after the arrays' ends.
    pub slots: BTreeMap<i64, i64>,
    /// The length that the arrays now have.
    pub length: i64,
    /// The holders that are dead after each statement, which is known by its address.
    pub deaths: Vec<(&'a Statement, VariableId)>,
    /// For each loop over the cells, the array that marks those it has visited.
    pub marks: BTreeMap<VariableId, VariableId>,
    pub bound: Vec<(VariableId, Cell)>,
    /// Whether another thread can take a step between two of the statements here.
    pub is_interleaved: bool,
    pub operands: usize,
}

impl<'a> Translator<'a> {
    pub fn new(problem: &'a Problem, indices: &'a Indices, kinds: Option<usize>) -> Self {
        let (procedure, in_hand, safety) = (&problem.procedure, indices.most_in_hand().max(1), Safety::new(problem));
        let has_cell =
            |index: &i64| indices.offsets.keys().any(|&array| indices.range_of(problem, array).contains(index));
        let (inside, outside): (Vec<i64>, Vec<i64>) =
            indices.singled.iter().take(MAX_SINGLED).copied().partition(has_cell);
        let length = in_hand + inside.len();

        let mut variables = procedure.variables.clone();
        indices.offsets.keys().for_each(|array| variables[array.0 as usize].length = Some(length as u32));
        let mut add_array = |purpose| {
            variables.push(Variable { length: Some(length as u32), ..Variable::hidden(purpose, Role::Shared) });
            VariableId(variables.len() as u32 - 1)
        };
        let visits_all = |statement: &Statement| match &statement.kind {
            StatementKind::For { index, body, .. } if indices.holders.contains(index) => {
                searches::find(problem, &safety, *index, body).is_none().then_some(*index)
            }
            _ => None,
        };
        let marks: BTreeMap<_, _> =
            procedure.statements().filter_map(visits_all).map(|index| (index, add_array("visited"))).collect();
        let classes = (indices.classes.count() > 1).then(|| add_array("class"));

        let (read, unread): (Vec<VariableId>, Vec<VariableId>) =
            indices.offsets.keys().partition(|&&array| safety.is_read(array));
        let mut at_first = BTreeMap::<Vec<Number>, usize>::new();
        for (class, index) in indices.classes.members() {
            let mut kind = indices.kind_at_first(problem, read.iter(), index);
            kind.extend(classes.map(|_| Number::from_integer(class.into())));
            kind.extend(marks.values().map(|_| Number::zero()));
            *at_first.entry(kind).or_default() += 1;
        }
        let ceilings = ceilings::find(problem);
        let likely = || MAX_KINDS.min(indices.classes.count() * likely_values(problem, &read, &ceilings));
        let kinds = kinds.unwrap_or_else(likely).max(at_first.len()).min(MAX_KINDS + 1);
        let kept: Vec<VariableId> = read.into_iter().chain(classes).chain(marks.values().copied()).collect();
        let at_first: Vec<_> = at_first.into_iter().take(kinds).collect();
        let mut census = Census::new(variables, &kept, &at_first, kinds.min(indices.classes.size()).max(1), in_hand);
        census.columns.extend(unread.into_iter().map(|array| Column { array, values: None }));
        census.classes = classes;

        let free = indices.holders.difference(&indices.bound).filter(|&&holder| !problem.is_observed(holder));
        Translator {
            problem,
            indices,
            safety,
            census,
            kinds,
            ceilings,
            traits: FxHashMap::default(),
            searches: Vec::new(),
            site: None,
            slots: inside.into_iter().chain(outside).zip(in_hand as i64..).collect(),
            length: length as i64,
            deaths: free.filter_map(|&holder| Some((scopes::last_use(&procedure.body, holder)?, holder))).collect(),
            marks,
            bound: Vec::new(),
            is_interleaved: false,
            operands: 0,
        }
    }

    pub fn give_first_values(&mut self) -> Translated<()> {
        let Translator { problem, indices, length, .. } = *self;
        for &array in indices.offsets.keys() {
            let mut initial = vec![Number::default(); length as usize];
            for (index, &slot) in self.slots.iter().filter(|&(_, &slot)| slot < length) {
                if !indices.range_of(problem, array).contains(index) {
                    return self.refuse("has an index that is in one array and outside another");
                }
                initial[slot as usize] = indices.kind_at_first(problem, [array].iter(), *index).swap_remove(0);
            }
            let variable = &mut self.census.variables[array.0 as usize];
            (variable.initial, variable.role) = (initial, Role::Shared);
        }
        for &holder in indices.holders.difference(&indices.bound) {
            let is_dead = self.deaths.iter().any(|&(_, dead)| dead == holder);
            let slot =
                if is_dead { NO_SLOT } else { self.slot(small(&problem.procedure.variable(holder).initial_value(0)))? };
            let variable = &mut self.census.variables[holder.0 as usize];
            (variable.initial, variable.role) = (vec![Number::from_integer(slot.into())], Role::Shared);
        }
        Ok(())
    }

    pub fn refuse<T>(&self, deed: &'static str) -> Translated<T> {
        Err(Refusal { site: self.site, deed })
    }

    pub fn slot(&self, index: Option<i64>) -> Translated<i64> {
        let slot = index.map(|index| self.slots.get(&index).copied());
        slot.map_or(self.refuse(COMPUTES), |slot| slot.map_or(self.refuse(NAMES_TOO_MANY), Ok))
    }

    /// `None` unless the trait has one value on each class.
    pub fn values_of(&mut self, asked: &Trait) -> Option<Values> {
        let classes = self.traits.entry(asked.clone()).or_insert_with(|| self.indices.classes.values(asked)).clone()?;
        let singled = self.slots.iter().map(|(&index, &slot)| Some((slot, asked.of(index)?)));
        Some(Values { classes, singled: singled.collect::<Option<_>>()? })
    }

    /// The cells of a range, or of a draw whose weights add up to `total`.
    pub fn choice(&mut self, given: &Trait, total: i64) -> Translated<Choice> {
        let Some(Values { classes, mut singled }) = self.values_of(given) else { return self.refuse(NAMES_TOO_MANY) };
        singled.retain(|(_, weight)| !weight.is_zero());
        let of_classes =
            self.indices.classes.sizes().zip(&classes).map(|(size, it)| it * Number::from_integer(size.into()));
        let found: Number = of_classes.chain(singled.iter().map(|(_, weight)| weight.clone())).sum();
        // Indices past the first few that no array has are in no slot.
        if found == Number::from_integer(total.into()) {
            Ok(Choice { singled, classes, total })
        } else {
            self.refuse(NAMES_TOO_MANY)
        }
    }

    pub fn range(&mut self, from: &Expr, to: &Expr) -> Translated<Choice> {
        match integer(from).zip(integer(to)) {
            Some((from, to)) if from <= to => self.choice(&Trait::Within(from, to), to - from + 1),
            _ => self.refuse(HAS_MOVING_RANGE),
        }
    }
}

/// A first guess at how many kinds of cell of one class there are at one time.
fn likely_values(problem: &Problem, arrays: &[VariableId], ceilings: &BTreeMap<VariableId, i64>) -> usize {
    let is_bit = |array: &VariableId| problem.procedure.variable(*array).boolean || ceilings.get(array) == Some(&1);
    if matches!(arrays, [only] if is_bit(only)) { 2 } else { 4 }
}
