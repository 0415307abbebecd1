//! Integer expressions of PRISM, each with the values that it can have.
//!
//! Knowing the values keeps the model short: a check that cannot fail is never written.

use crate::condition::{Condition, Sides};
use crate::notation::{Level, Text};
use crate::refusal::Obstacle;

const LIMIT: i64 = i32::MAX as i64;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Term {
    text: Text,
    pub low: i64,
    pub high: i64,
}

impl Term {
    /// An expression whose values lie between the least and the greatest of `extremes`.
    fn new<const N: usize>(text: Text, extremes: [i64; N]) -> Term {
        let (low, high) = (extremes.into_iter().min().unwrap_or(0), extremes.into_iter().max().unwrap_or(0));
        match text.0 {
            Err(obstacle) => Term::impossible(obstacle),
            _ if low < -LIMIT || high > LIMIT => Term::impossible(Obstacle::LargeNumber),
            _ if low == high => Term::number(low),
            _ => Term { text, low, high },
        }
    }

    pub(crate) fn impossible(obstacle: Obstacle) -> Term {
        Term { text: Text(Err(obstacle)), low: -LIMIT, high: LIMIT }
    }

    pub(crate) fn number(value: i64) -> Term {
        if !(-LIMIT..=LIMIT).contains(&value) {
            return Term::impossible(Obstacle::LargeNumber);
        }
        let level = if value < 0 { Level::Sum } else { Level::Atom };
        Term { text: Text(Ok((value.to_string(), level))), low: value, high: value }
    }

    pub(crate) fn variable(name: &str, low: i64, high: i64) -> Term {
        Term::new(Text::atom(name.to_owned()), [low, high])
    }

    pub(crate) fn constant(&self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub(crate) fn source(&self) -> Result<String, Obstacle> {
        self.text.source()
    }

    /// How long its text is.
    pub(crate) fn bytes(&self) -> usize {
        self.text.bytes()
    }

    /// The quotient as a real number, fit to be a factor.
    pub(crate) fn ratio(&self, divisor: &Term) -> Result<String, Obstacle> {
        let pattern = if divisor.constant() == Some(1) { "{}" } else { "{}/{}" };
        Text::build(Level::Product, pattern, &[(&self.text, Level::Product), (&divisor.text, Level::Atom)]).source()
    }

    /// The same expression, where the caller knows more of its values than their sum or product shows.
    pub(crate) fn within(&self, low: i64, high: i64) -> Term {
        match self.text.0 {
            Ok(_) => Term::new(self.text.clone(), [low, high].map(|end| end.clamp(self.low, self.high))),
            Err(_) => self.clone(),
        }
    }

    fn infix(&self, level: Level, pattern: &str, other: &Term, right: Level) -> Text {
        Text::build(level, pattern, &[(&self.text, level), (&other.text, right)])
    }

    fn corners(&self, other: &Term, operation: impl Fn(i64, i64) -> i64) -> [i64; 4] {
        [(self.low, other.low), (self.low, other.high), (self.high, other.low), (self.high, other.high)]
            .map(|(left, right)| operation(left, right))
    }

    pub(crate) fn plus(&self, other: &Term) -> Term {
        match (self.constant(), other.constant()) {
            (Some(0), _) => other.clone(),
            (_, Some(addend)) if addend <= 0 => self.minus(&Term::number(-addend)),
            _ => Term::new(self.infix(Level::Sum, "{}+{}", other, Level::Product), self.corners(other, |a, b| a + b)),
        }
    }

    pub(crate) fn minus(&self, other: &Term) -> Term {
        match other.constant() {
            Some(0) => self.clone(),
            _ => Term::new(self.infix(Level::Sum, "{}-{}", other, Level::Product), self.corners(other, |a, b| a - b)),
        }
    }

    pub(crate) fn negated(&self) -> Term {
        Term::number(0).minus(self)
    }

    pub(crate) fn times(&self, other: &Term) -> Term {
        match (self.constant(), other.constant()) {
            (Some(1), _) => other.clone(),
            (_, Some(1)) => self.clone(),
            _ => Term::new(self.infix(Level::Product, "{}*{}", other, Level::Atom), self.corners(other, |a, b| a * b)),
        }
    }

    /// 1 in place of 0, so that a division is harmless where it is not meant to happen.
    pub(crate) fn nonzero(&self) -> Term {
        let safe = self.equals(&Term::number(0)).select(&Term::number(1), self);
        if self.low >= 0 { safe.within(1, LIMIT) } else { safe }
    }

    /// Rounds down. The divisor is never 0.
    pub(crate) fn quotient(&self, divisor: &Term) -> Term {
        if divisor.constant() == Some(1) {
            return self.clone();
        }
        // Storm works `x*3/147` out as `x*(3/147)` in doubles, which may fall just short of a whole quotient.
        // Half a unit more changes no floor, and outweighs any rounding. Dividing by a power of two is exact.
        let (dividend, by) = ((&self.text, Level::Product), (&divisor.text, Level::Atom));
        let text = if divisor.constant().is_some_and(|by| by > 0 && by.count_ones() == 1) {
            Text::build(Level::Atom, "floor({}/{})", &[dividend, by])
        } else if divisor.low > 0 {
            Text::build(Level::Atom, "floor(({}+0.5)/{})", &[dividend, by])
        } else {
            Text::build(Level::Atom, "floor(({}+({}>0 ? 0.5 : -0.5))/{})", &[dividend, by, by])
        };
        if divisor.low > 0 {
            return Term::new(text, self.corners(divisor, i64::div_euclid));
        }
        let largest = self.low.abs().max(self.high.abs());
        Term::new(text, [-largest, largest])
    }

    /// Has the sign of the divisor, which is never 0. Tools differ on `mod` of negative numbers.
    pub(crate) fn remainder(&self, divisor: &Term, may_use_mod: bool) -> Term {
        let (low, high) = ((divisor.low + 1).min(0), (divisor.high - 1).max(0));
        match (self.low >= 0 && divisor.low > 0, may_use_mod) {
            (true, _) if self.high < divisor.low => self.clone(),
            (true, true) => Term::new(self.function("mod({}, {})", divisor), [0, high.min(self.high)]),
            _ => self.minus(&divisor.times(&self.quotient(divisor))).within(low, high),
        }
    }

    fn function(&self, pattern: &str, other: &Term) -> Text {
        Text::build(Level::Atom, pattern, &[(&self.text, Level::Or), (&other.text, Level::Or)])
    }

    pub(crate) fn min(&self, other: &Term) -> Term {
        Term::new(self.function("min({}, {})", other), self.corners(other, i64::min))
    }

    pub(crate) fn max(&self, other: &Term) -> Term {
        Term::new(self.function("max({}, {})", other), self.corners(other, i64::max))
    }

    /// That the value lies between the bounds.
    pub(crate) fn between(&self, low: i64, high: i64) -> Condition {
        self.less(&Term::number(low)).or(&self.greater(&Term::number(high))).not()
    }

    /// The nearest value between the bounds.
    pub(crate) fn clamped(&self, low: i64, high: i64) -> Term {
        let raised = if self.low < low { self.max(&Term::number(low)) } else { self.clone() };
        if raised.high > high { raised.min(&Term::number(high)) } else { raised }
    }

    /// The position of the value in an ascending list that holds it. For any other value it is some position.
    pub(crate) fn position_in(&self, values: &[i64], first: i64) -> Term {
        let (lower, upper) = values.split_at(values.len() / 2);
        if lower.is_empty() {
            return Term::number(first);
        }
        let (below, above) = (self.position_in(lower, first), self.position_in(upper, first + lower.len() as i64));
        self.less(&Term::number(upper[0])).select(&below, &above)
    }

    fn compare(&self, patterns: [&str; 2], other: &Term, always: bool, never: bool) -> Condition {
        if (always || never) && self.text.0.is_ok() && other.text.0.is_ok() {
            return Condition::Known(always);
        }
        let operands = [(&self.text, Level::Sum), (&other.text, Level::Sum)];
        let [holds, negation] = patterns.map(|pattern| Text::build(Level::Comparison, pattern, &operands));
        Condition::Open(Box::new(Sides { holds, negation }))
    }

    pub(crate) fn equals(&self, other: &Term) -> Condition {
        self.compare(["{}={}", "{}!={}"], other, self == other, self.high < other.low || other.high < self.low)
    }

    pub(crate) fn less(&self, other: &Term) -> Condition {
        // PRISM reads `<-` as an arrow.
        let is_negated = other.text.0.as_ref().is_ok_and(|(source, _)| source.starts_with('-'));
        self.compare(
            [if is_negated { "{}< {}" } else { "{}<{}" }, "{}>={}"],
            other,
            self.high < other.low,
            self.low >= other.high,
        )
    }

    pub(crate) fn greater(&self, other: &Term) -> Condition {
        self.compare(["{}>{}", "{}<={}"], other, self.low > other.high, self.high <= other.low)
    }
}

impl Condition {
    /// `self ? then : otherwise`
    pub(crate) fn select(&self, then: &Term, otherwise: &Term) -> Term {
        match self {
            Condition::Known(value) => if *value { then } else { otherwise }.clone(),
            _ if then == otherwise => then.clone(),
            Condition::Open(sides) => {
                let operands = [&sides.holds, &then.text, &otherwise.text].map(|operand| (operand, Level::Or));
                let text = Text::build(Level::Atom, "({} ? {} : {})", &operands);
                Term::new(text, [then.low, then.high, otherwise.low, otherwise.high])
            }
        }
    }
}
