//! A figure as data, for a client that draws it itself.

use pomlin_engine::{Estimate, Extended, Span, Value};
use serde::Serialize;

use crate::reading::Reading;
use crate::words::decimal::{Rounding, decimal, without_trailing_zeros};
use crate::words::numbers::{self, Scale};
use crate::words::{estimates, spans};

const DECIMAL_DIGITS: i64 = 4;
/// A longer fraction is left to the command line.
const MAX_FRACTION_LENGTH: usize = 4000;

/// A span in words. The floats are only for drawing, and an infinite one serializes as null.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Amount {
    pub text: String,
    /// The same in decimals, where `text` has a fraction that is not read at a glance.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<String>,
    /// The exact fractions, where `text` rounds them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fraction: Option<String>,
    pub min: f64,
    pub max: f64,
    pub exact: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimate: Option<Estimated>,
}

/// An interval from random runs, which is no bound.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimated {
    pub lower: f64,
    pub upper: f64,
    /// The interval, where it comes from and what it assumes.
    pub text: String,
}

impl Amount {
    pub(crate) fn of(span: &Span, scale: Scale) -> Amount {
        let text = numbers::span(span, scale);
        let both_ends = |end: &dyn Fn(&Value) -> String| match [end(&span.min), end(&span.max)] {
            [min, max] if min == max => min,
            [min, max] => format!("{min} to {max}"),
        };
        let rounded = |end: &Value| match end.exact() {
            Some(Extended::Finite(number)) if numbers::is_short(number) && !number.is_integer() => {
                let [down, up, nearest] = [Rounding::Down, Rounding::Up, Rounding::Nearest].map(|rounding| {
                    // One more digit keeps 99998/99999 from reading as 1.
                    let digits = DECIMAL_DIGITS + i64::from((spans::float(&end.lower) - 1.0).abs() < 1e-3) * 2;
                    decimal(number, digits, rounding)
                });
                if down == up { without_trailing_zeros(down) } else { format!("≈ {nearest}") }
            }
            _ => numbers::value(end, scale),
        };
        let whole = |end: &Value| end.exact().map_or_else(|| numbers::value(end, scale), Extended::to_string);
        let fraction = (!numbers::unrounded(span).is_empty()).then(|| both_ends(&whole));
        Amount {
            decimal: [&span.min, &span.max].into_iter().any(is_hard_to_read).then(|| both_ends(&rounded)),
            text,
            fraction: fraction.filter(|fraction| fraction.len() <= MAX_FRACTION_LENGTH),
            min: spans::float(&span.min.lower),
            max: spans::float(&span.max.upper),
            exact: span.is_exact(),
            estimate: None,
        }
    }

    /// None if there is no value.
    pub(crate) fn read(reading: &Reading<'_>) -> Option<Amount> {
        let amount = Amount::of(reading.value().ok()?, reading.scale).estimated(reading.estimate());
        Some(Amount { text: reading.figure(), exact: amount.exact && !reading.notes.may_lack_value, ..amount })
    }

    pub(crate) fn estimated(self, estimate: Option<&Estimate>) -> Amount {
        let text = estimates::beside(self.text, estimate);
        let estimate = estimate.map(|estimate| {
            let text = format!("{}. {}", estimates::phrase(estimate), estimates::caveat(estimate));
            Estimated { lower: estimate.lower, upper: estimate.upper, text }
        });
        Amount { text, estimate, ..self }
    }
}

fn is_hard_to_read(end: &Value) -> bool {
    matches!(end.exact(), Some(Extended::Finite(number)) if numbers::is_short(number) && *number.denom() >= 10.into())
}
