//! Bounds on an expected payoff, and the little arithmetic that the search needs on them.

use crate::ratio::{Payoff, Ratio};
use crate::solve::Goal;

/// Neither end ever sums infinities of both signs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Bounds {
    pub low: Payoff,
    pub high: Payoff,
}

impl Bounds {
    pub const ZERO: Bounds = Bounds { low: Payoff::ZERO, high: Payoff::ZERO };

    pub fn exactly(payoff: Payoff) -> Self {
        Bounds { low: payoff.clone(), high: payoff }
    }

    pub fn is_exact(&self) -> bool {
        self.low == self.high
    }

    /// The end that lies towards a goal.
    pub fn end(&self, goal: Goal) -> &Payoff {
        if goal == Goal::Max { &self.high } else { &self.low }
    }

    /// Adds `other` times a positive probability.
    pub fn add(&mut self, probability: &Ratio, other: &Bounds) {
        for (sum, term) in [(&mut self.low, &other.low), (&mut self.high, &other.high)] {
            match (&mut *sum, term) {
                (Payoff::Finite(_), Payoff::Finite(term)) if term.is_zero() => {}
                (Payoff::Finite(sum), Payoff::Finite(term)) => *sum += probability * term,
                (Payoff::Finite(_), infinite) => *sum = infinite.clone(),
                _ => {}
            }
        }
    }

    pub fn narrow(&mut self, other: &Bounds) {
        self.low = (&self.low).max(&other.low).clone();
        self.high = (&self.high).min(&other.high).clone();
    }

    /// Bounds that say only that the value goes no further than this towards a goal.
    pub fn at_most(goal: Goal, payoff: Payoff) -> Self {
        match goal {
            Goal::Max => Bounds { low: Payoff::NegativeInfinity, high: payoff },
            Goal::Min => Bounds { low: payoff, high: Payoff::Infinity },
        }
    }
}
