//! The indices that the text treats alike.
//!
//! A *trait* is something that the text asks of one index alone: whether it is in a range, how likely a draw is to
//! give it, or the value of an expression such as `card % 13 = 0`. Indices that agree on all traits form a *class*.
//! A permutation within the classes changes no trait, so a cell's class is one more part of its kind.

use std::collections::BTreeMap;

use pomlin_program::ir::{Expr, Number};

use crate::quotient::terms::value_at;

/// Each class has rows of its own in the table.
const MAX_CLASSES: usize = 16;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Trait {
    Within(i64, i64),
    /// The probability of each result of a draw.
    Weight(BTreeMap<i64, Number>),
    /// An expression around a hole.
    Value(Expr),
}

impl Trait {
    /// `None` if it cannot be evaluated there.
    pub fn of(&self, index: i64) -> Option<Number> {
        match self {
            Trait::Within(from, to) => Some(Number::from_integer(u8::from((from..=to).contains(&&index)).into())),
            Trait::Weight(weights) => Some(weights.get(&index).cloned().unwrap_or_default()),
            Trait::Value(expr) => value_at(expr, index),
        }
    }

    /// The indices that a range or a draw has.
    pub fn results(&self) -> Box<dyn Iterator<Item = i64> + '_> {
        match self {
            Trait::Within(from, to) => Box::new(*from..=*to),
            Trait::Weight(weights) => Box::new(weights.keys().copied()),
            Trait::Value(_) => Box::new(std::iter::empty()),
        }
    }

    fn is_plainly_constant(&self, class: &[i64]) -> bool {
        matches!((self, class), (Trait::Within(from, to), [first, .., last]) if from <= first && last <= to)
    }
}

/// The members of each class, in ascending order.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Classes(Vec<Vec<i64>>);

impl Classes {
    /// A trait that would make too many classes is left out, and its statement is refused later.
    pub fn new(indices: Vec<i64>, traits: &[Trait]) -> Self {
        let most = MAX_CLASSES.min(indices.len().div_ceil(2));
        let whole = Classes(Some(indices).into_iter().filter(|indices| !indices.is_empty()).collect());
        traits.iter().fold(whole, |classes, by| classes.split(by, most).unwrap_or(classes))
    }

    fn split(&self, by: &Trait, most: usize) -> Option<Self> {
        let mut finer = Vec::new();
        for class in &self.0 {
            if by.is_plainly_constant(class) {
                finer.push(class.clone());
                continue;
            }
            let mut parts = BTreeMap::<Number, Vec<i64>>::new();
            for &index in class {
                parts.entry(by.of(index)?).or_default().push(index);
                (parts.len() <= most).then_some(())?;
            }
            finer.extend(parts.into_values());
        }
        (finer.len() <= most).then_some(Classes(finer))
    }

    /// Takes out up to so many indices that are like no other.
    pub fn take_loners(&mut self, most: usize) -> Vec<i64> {
        self.0.extract_if(.., |class| class.len() == 1).take(most).flatten().collect()
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The number of indices in all classes.
    pub fn size(&self) -> usize {
        self.sizes().sum()
    }

    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(Vec::len)
    }

    /// Each index, after the number of its class.
    pub fn members(&self) -> impl Iterator<Item = (usize, i64)> {
        self.0.iter().enumerate().flat_map(|(number, class)| class.iter().map(move |&index| (number, index)))
    }

    /// The trait's value on each class, if it has just one there.
    pub fn values(&self, of: &Trait) -> Option<Vec<Number>> {
        let value = |class: &Vec<i64>| {
            let first = of.of(class[0])?;
            let is_constant =
                of.is_plainly_constant(class) || class.iter().all(|&index| of.of(index).as_ref() == Some(&first));
            is_constant.then_some(first)
        };
        self.0.iter().map(value).collect()
    }
}
