//! Control points, and the moves between them.

use std::rc::Rc;

use pomlin_program::ir::{Fate, Site};

use super::listing::Address;
use crate::certificate::algebra::polynomial::Polynomial;
use crate::ratio::Ratio;

/// A state without its counters. Slots that nothing will read are `None`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Control {
    pub positions: Vec<Address>,
    /// For a counter's slot, its residue.
    pub values: Vec<Option<Ratio>>,
}

#[derive(Debug, Clone)]
pub struct Move {
    pub thread: usize,
    pub round: Option<Site>,
    pub results: Vec<Arrival>,
}

#[derive(Debug, Clone)]
pub struct Arrival {
    pub weight: Polynomial,
    pub gain: Polynomial,
    pub place: Place,
    pub update: Rc<[Polynomial]>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Place {
    Control(Control),
    End(Fate),
}
