//! Figures: exact numbers, or bounds that say they are bounds.

use pomlin_program::ir::{Comparison, Number};

use crate::ratio::{self, Extended, Payoff};
use crate::solve::objective::Reward;
use crate::solve::{Goal, Session};

/// The true value lies between the two ends, both included. It is exact when they are equal.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Value {
    pub lower: Extended,
    pub upper: Extended,
}

impl Value {
    pub fn exact(&self) -> Option<&Extended> {
        (self.lower == self.upper).then_some(&self.lower)
    }

    pub(crate) fn between(lower: Payoff, upper: Payoff) -> Self {
        if lower == upper {
            let value = lower.to_extended();
            return Value { lower: value.clone(), upper: value };
        }
        Value { lower: lower.rounded_down().to_extended(), upper: (-(-upper).rounded_down()).to_extended() }
    }

    /// Keeps what both sets of bounds on one value allow.
    pub(crate) fn narrow(&mut self, other: &Value) {
        if self.exact().is_some() {
            return;
        }
        if other.exact().is_some() {
            return self.clone_from(other);
        }
        self.lower = (&self.lower).max(&other.lower).clone();
        self.upper = (&self.upper).min(&other.upper).clone();
    }

    /// Whether the bounds are this close, relative to 1 or to the value if that is greater.
    pub(crate) fn is_within(&self, width: f64) -> bool {
        let is_close = |lower: &Number, upper: &Number| {
            let [lower, upper] = [lower, upper].map(|end| ratio::from_number(end).to_f64().value());
            upper - lower <= width * lower.abs().max(1.0)
        };
        // An exact value may be very long, and converting it takes a gcd.
        self.exact().is_some()
            || matches!((&self.lower, &self.upper), (Extended::Finite(lower), Extended::Finite(upper)) if is_close(lower, upper))
    }

    fn precision(&self) -> Precision {
        match self.exact() {
            Some(_) => Precision::Exact,
            None if self.is_within(TIGHT) => Precision::Tight,
            None => Precision::Loose,
        }
    }

    /// The bounds, to compute with.
    pub(crate) fn ends(&self) -> [Payoff; 2] {
        [&self.lower, &self.upper].map(|end| match end {
            Extended::NegativeInfinity => Payoff::NegativeInfinity,
            Extended::Finite(number) => Payoff::Finite(ratio::from_number(number)),
            Extended::Infinity => Payoff::Infinity,
        })
    }

    /// One minus the value.
    pub(crate) fn complement(&self) -> Self {
        let [upper, lower] = [&self.lower, &self.upper].map(|end| match end {
            Extended::NegativeInfinity => Extended::Infinity,
            // This is in lowest terms already.
            Extended::Finite(it) => Extended::Finite(Number::new_raw(it.denom() - it.numer(), it.denom().clone())),
            Extended::Infinity => Extended::NegativeInfinity,
        });
        Value { lower, upper }
    }
}

/// Bounds this close are a final answer where no fraction can be had.
pub(crate) const CLOSE: f64 = 1e-9;
/// Bounds this close, relative to 1 or to the value if that is greater, are as good as anyone needs.
pub(crate) const TIGHT: f64 = 1e-12;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precision {
    Loose,
    Tight,
    Exact,
}

/// The least and the greatest value of a measure over a class of schedulers.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Span {
    pub min: Value,
    pub max: Value,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Verdict {
    Holds,
    Fails,
    Unknown,
}

impl Span {
    /// Both values between the same bounds.
    pub(crate) fn between(lower: Payoff, upper: Payoff) -> Self {
        let value = Value::between(lower, upper);
        Span { min: value.clone(), max: value }
    }

    /// All that is known of a probability before anything is explored.
    pub(crate) fn any_probability() -> Self {
        Self::between(Payoff::ZERO, Payoff::ONE)
    }

    pub(crate) fn narrow(&mut self, other: &Span) {
        self.min.narrow(&other.min);
        self.max.narrow(&other.max);
        if !self.is_exact() {
            self.confine(&self.hull());
        }
    }

    /// The bounds that hold under every single scheduler of the class.
    pub(crate) fn hull(&self) -> Value {
        Value { lower: self.min.lower.clone(), upper: self.max.upper.clone() }
    }

    /// What this says of any narrower class of schedulers.
    pub(crate) fn loosened(&self) -> Span {
        Span { min: self.hull(), max: self.hull() }
    }

    pub(crate) fn complement(&self) -> Span {
        Span { min: self.max.complement(), max: self.min.complement() }
    }

    fn confine(&mut self, hull: &Value) {
        self.min.narrow(hull);
        self.max.narrow(hull);
    }

    /// Whether no scheduler of the class can change the value.
    pub(crate) fn is_point(&self) -> bool {
        self.min.lower == self.max.upper
    }

    pub(crate) fn precision(&self) -> Precision {
        self.min.precision().min(self.max.precision())
    }

    pub fn is_exact(&self) -> bool {
        self.min.exact().is_some() && self.max.exact().is_some()
    }

    /// Whether the comparison is true of both the least and the greatest value.
    pub fn verdict(&self, comparison: Comparison, bound: &Number) -> Verdict {
        let bound = &Extended::Finite(bound.clone());
        let (min, max) = (&self.min, &self.max);
        let (holds, fails) = match comparison {
            Comparison::Less => (&max.upper < bound, &max.lower >= bound),
            Comparison::LessOrEqual => (&max.upper <= bound, &max.lower > bound),
            Comparison::Greater => (&min.lower > bound, &min.upper <= bound),
            Comparison::GreaterOrEqual => (&min.lower >= bound, &min.upper < bound),
            Comparison::Equal => (&min.lower == bound && &max.upper == bound, &min.upper < bound || &max.lower > bound),
        };
        match (holds, fails) {
            (true, _) => Verdict::Holds,
            (_, true) => Verdict::Fails,
            _ => Verdict::Unknown,
        }
    }
}

/// One figure over both classes of schedulers.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Spans {
    pub all: Span,
    pub fair: Span,
}

impl Spans {
    pub(crate) fn alike(span: Span) -> Self {
        Spans { all: span.clone(), fair: span }
    }

    pub(crate) fn map(&self, change: impl Fn(&Span) -> Span) -> Self {
        Spans { all: change(&self.all), fair: change(&self.fair) }
    }

    pub(crate) fn is_within(&self, width: f64) -> bool {
        [&self.all, &self.fair].iter().all(|span| span.min.is_within(width) && span.max.is_within(width))
    }

    pub(crate) fn narrow(&mut self, other: &Spans) {
        self.all.narrow(&other.all);
        self.fair.narrow(&other.fair);
        self.fair.confine(&self.all.hull());
    }

    pub(crate) fn precision(&self) -> Precision {
        self.all.precision().min(self.fair.precision())
    }

    pub fn is_exact(&self) -> bool {
        self.all.is_exact() && self.fair.is_exact()
    }

    pub fn over(&self, fair: bool) -> &Span {
        if fair { &self.fair } else { &self.all }
    }
}

/// The solver's bounds, as figures.
pub(crate) trait Figures {
    fn value(&self, reward: &Reward<'_>, goal: Goal, fair: bool) -> Value;
    fn span(&self, reward: &Reward<'_>, fair: bool) -> Span;
    fn spans(&self, reward: &Reward<'_>) -> Spans;
}

impl Figures for Session<'_> {
    fn value(&self, reward: &Reward<'_>, goal: Goal, fair: bool) -> Value {
        let [lower, upper] = self.bounds(reward, goal, fair);
        Value::between(lower, upper)
    }

    fn spans(&self, reward: &Reward<'_>) -> Spans {
        let all = self.span(reward, false);
        let is_moot = self.structure.fairness_is_moot() || all.is_point();
        if is_moot { Spans::alike(all) } else { Spans { fair: self.span(reward, true), all } }
    }

    fn span(&self, reward: &Reward<'_>, fair: bool) -> Span {
        if !self.structure.has_choices {
            let value = self.value(reward, Goal::Max, fair);
            return Span { min: value.clone(), max: value };
        }
        let [min, max] = self.for_both_goals(|goal| self.value(reward, goal, fair));
        Span { min, max }
    }
}
