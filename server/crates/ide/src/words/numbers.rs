//! Numbers and spans as people read them.
//!
//! A short fraction is shown as it is and a long one as `≈ 0.3174`. Nothing above 0 is shown as 0
//! and nothing below 1 as 1. Bounds are rounded outwards and never look like an exact figure.

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive};
use pomlin_engine::{Extended, Span, Value};
use pomlin_program::ir::{Measure, Number};

use super::decimal::{Rounding, decimal, exact_decimal, exponent, power_of_ten, without_trailing_zeros};
use super::spans::{fixed, varies};
use super::tight::{around_decimal, around_short_fraction};

const ROUNDED_DIGITS: i64 = 4;
const BOUND_DIGITS: i64 = 6;
/// The most digits that are spent on telling two numbers apart.
const MAX_DIGITS: i64 = 16;

/// What a figure measures, which decides the bounds that go without saying.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scale {
    Probability,
    Mean,
}

impl Scale {
    pub(crate) fn of(measure: &Measure) -> Scale {
        if measure.full().is_mean() { Scale::Mean } else { Scale::Probability }
    }
}

/// Whether the number is easier to read as it is than rounded.
pub(crate) fn is_short(number: &Number) -> bool {
    let below = |part: &BigInt, limit: u64| part.magnitude().to_u64().is_some_and(|part| part < limit);
    if number.is_integer() {
        below(number.numer(), 1_000_000_000_000_000)
    } else {
        below(number.numer(), 100_000) && below(number.denom(), 100_000)
    }
}

/// An exact figure.
pub(crate) fn number(number: &Number) -> String {
    if is_short(number) {
        return number.to_string();
    }
    let gap = difference(&Number::one(), &number.abs());
    if gap.abs() >= power_of_ten(-ROUNDED_DIGITS + 1) {
        return format!("≈ {}", decimal(number, ROUNDED_DIGITS, Rounding::Nearest));
    }
    // Next to 1, the digits that matter are those of the distance from it.
    let places = 1 - exponent(&gap);
    if places <= 9 {
        return format!("≈ {}", decimal(number, places + i64::from(gap.is_negative()), Rounding::Nearest));
    }
    let nearest = number.round();
    format!("≈ {nearest} {}", offset(&difference(number, &nearest)))
}

/// A value that a variable holds. Rounding would make different outcomes look alike, so it is a last resort.
pub(crate) fn held(value: &Number) -> String {
    if value.numer().bits() + value.denom().bits() <= 100 { value.to_string() } else { number(value) }
}

pub(crate) fn extended(value: &Extended) -> String {
    match value {
        Extended::NegativeInfinity => "-∞".into(),
        Extended::Finite(finite) => number(finite),
        Extended::Infinity => "∞".into(),
    }
}

/// A value or its bounds: `1/2`, `≥ 0.999999`, `0.333333 … 0.333334`.
pub(crate) fn value(value: &Value, scale: Scale) -> String {
    match value.exact() {
        Some(exact) => extended(exact),
        None => bounds(&value.lower, &value.upper, scale),
    }
}

/// A span in a table: `1/2`, `0 – 1/2`, `≥ 0.999999`.
pub(crate) fn span(span: &Span, scale: Scale) -> String {
    match ends(span, scale) {
        // A dash beside a sign would read as a subtraction.
        (min, Some(max)) if min.contains(['-', '+']) || max.contains(['-', '+']) => format!("{min} to {max}"),
        (min, Some(max)) => format!("{min} – {max}"),
        (only, None) => only,
    }
}

/// A span in a sentence: `1/2`, `0 to 1/2`, `between 0.333333 and 0.333334`.
pub(crate) fn phrase(span: &Span, scale: Scale) -> String {
    match ends(span, scale) {
        (min, Some(max)) => format!("{min} to {max}"),
        (only, None) => match only.split_once(" … ") {
            Some((lower, upper)) => format!("between {lower} and {upper}"),
            None => only,
        },
    }
}

/// A span after the name of its measure: `= 1/2`, `∈ [0, 1]`, `≥ 0.999999`.
pub(crate) fn relation(span: &Span, scale: Scale) -> String {
    match ends(span, scale) {
        (min, Some(max)) => format!("∈ [{min}, {max}]"),
        (only, None) if only == UNKNOWN => "is unknown".into(),
        (only, None) if only.starts_with(['≈', '≥', '≤']) => only,
        (only, None) if only.contains('…') => format!("within {only}"),
        (only, None) => format!("= {only}"),
    }
}

/// "with probability 1/2", or "with probability up to 1/2" where a scheduler can avoid it.
pub(crate) fn chance(span: &Span) -> String {
    match ends(span, Scale::Probability) {
        (min, Some(max)) if min == "0" && span.max.exact().is_some() => format!("with probability up to {max}"),
        (only, None) if only == UNKNOWN => "with unknown probability".into(),
        _ => format!("with probability {}", phrase(span, Scale::Probability)),
    }
}

/// The exact fractions behind the ends that a span shows rounded, each after the words that introduce it.
pub(crate) fn unrounded(span: &Span) -> Vec<(&'static str, String)> {
    let ends = match fixed(span) {
        Some(_) => vec![("exactly", &span.min)],
        None => vec![("the least is exactly", &span.min), ("the greatest is exactly", &span.max)],
    };
    let in_full = |(words, end): (&'static str, &Value)| match end.exact()? {
        Extended::Finite(exact) if !is_short(exact) => Some((words, exact.to_string())),
        _ => None,
    };
    ends.into_iter().filter_map(in_full).collect()
}

pub(super) const UNKNOWN: &str = "unknown";

/// The two ends of a span, or one text for both if they are equal or cannot yet be told apart.
fn ends(span: &Span, scale: Scale) -> (String, Option<String>) {
    if let Some(only) = fixed(span) {
        return (extended(only), None);
    }
    if !varies(span) {
        return (bounds(&span.min.lower, &span.max.upper, scale), None);
    }
    if let (Some(Extended::Finite(min)), Some(Extended::Finite(max))) = (span.min.exact(), span.max.exact())
        && look_alike(min, max)
    {
        let [min, max] = match (is_short(min), is_short(max)) {
            (true, _) => [min.to_string(), beside(&min.to_string(), difference(max, min))],
            (_, true) => [beside(&max.to_string(), difference(min, max)), max.to_string()],
            _ => apart(min, max),
        };
        return (min, Some(max));
    }
    let end = |end: &Value| match end.exact() {
        Some(exact) => extended(exact),
        None => format!("({})", bounds(&end.lower, &end.upper, scale)),
    };
    (end(&span.min), Some(end(&span.max)))
}

/// A value that lies to one side of a number, and that number, written so that the side shows.
pub(crate) fn against(end: &Value, other: &Number, scale: Scale) -> [String; 2] {
    let is_above = end.lower >= Extended::Finite(other.clone());
    let other_text = || in_full(other).unwrap_or_else(|| number(other));
    let Extended::Finite(nearest) = (if is_above { &end.lower } else { &end.upper }) else {
        return [value(end, scale), other_text()];
    };
    let is_near = difference(nearest, other).abs() <= other.abs() * power_of_ten(1 - ROUNDED_DIGITS);
    if end.exact().is_some() && look_alike(nearest, other) {
        return apart(nearest, other);
    } else if end.exact().is_some() || !is_near {
        return [value(end, scale), other_text()];
    }
    // Rounded outwards, a bound moves towards the other number, and must stay clear of it.
    let (rounding, side) = if is_above { (Rounding::Down, "or more") } else { (Rounding::Up, "or less") };
    if nearest == other {
        return [format!("{} {side}", other_text()), other_text()];
    }
    let power = exponent(&difference(nearest, other)) - 1;
    let digits = (exponent(other) - power + 1).max(BOUND_DIGITS);
    if digits > 2 * MAX_DIGITS {
        return [format!("just {} {}", if is_above { "above" } else { "below" }, other_text()), other_text()];
    }
    let rounded = || format!("≈ {}", decimal(other, digits, Rounding::Nearest));
    let bound = without_trailing_zeros(decimal(nearest, digits, rounding));
    [format!("{bound} {side}"), in_full(other).unwrap_or_else(rounded)]
}

/// The number in full, as a fraction or a decimal, if that is short enough to read.
fn in_full(number: &Number) -> Option<String> {
    if is_short(number) { Some(number.to_string()) } else { exact_decimal(number, MAX_DIGITS) }
}

/// Two numbers, written so that each text is true by itself and any difference shows.
fn apart(first: &Number, second: &Number) -> [String; 2] {
    if !look_alike(first, second) {
        return [number(first), number(second)];
    }

    match (in_full(first), in_full(second)) {
        (Some(first), Some(second)) => [first, second],
        (Some(base), None) => [base.clone(), beside(&base, difference(second, first))],
        (None, Some(base)) => [beside(&base, difference(first, second)), base],
        (None, None) => {
            let rounded = |digits| [first, second].map(|end| format!("≈ {}", decimal(end, digits, Rounding::Nearest)));
            (ROUNDED_DIGITS..=MAX_DIGITS).map(rounded).find(|[first, second]| first != second).unwrap_or_else(|| {
                let gap = without_trailing_zeros(decimal(&difference(second, first).abs(), 2, Rounding::Nearest));
                [
                    number(first),
                    format!(
                        "{} ({gap} {})",
                        number(second),
                        if difference(second, first).is_positive() { "more" } else { "less" }
                    ),
                ]
            })
        }
    }
}

/// A number by its distance from an exact one that it looks like: `≈ 1/2 + 2e-30`.
fn beside(base: &str, difference: Number) -> String {
    format!("≈ {base} {}", offset(&difference))
}

/// Whether two different numbers would be shown in ways that hide the difference.
fn look_alike(first: &Number, second: &Number) -> bool {
    let rounded = |number| decimal(number, ROUNDED_DIGITS, Rounding::Nearest);
    let same = || match (is_short(first), is_short(second)) {
        (true, true) => false,
        (false, false) => number(first) == number(second),
        _ => rounded(first) == rounded(second) && [first, second].iter().all(|number| !number.abs().is_one()),
    };
    (first.numer(), first.denom()) != (second.numer(), second.denom()) && same()
}

fn bounds(lower: &Extended, upper: &Extended, scale: Scale) -> String {
    let end = |end: &Extended, rounding| match end {
        Extended::Finite(finite) => without_trailing_zeros(decimal(finite, BOUND_DIGITS, rounding)),
        infinite => extended(infinite),
    };
    let tight = around_short_fraction(lower, upper);
    if tight.is_none()
        && let Some(text) = around_decimal(lower, upper)
    {
        return text;
    }
    let (lower, upper) = (end(lower, Rounding::Down), end(upper, Rounding::Up));
    let (floor, ceiling) = match scale {
        Scale::Probability => ("0", "1"),
        Scale::Mean => ("-∞", "∞"),
    };
    match (lower == floor, upper == ceiling) {
        (true, true) => UNKNOWN.into(),
        (false, true) => format!("≥ {lower}"),
        (true, false) => format!("≤ {upper}"),
        (false, false) => tight.unwrap_or_else(|| format!("{lower} … {upper}")),
    }
}

/// Whether the bounds rule nothing out.
pub(crate) fn says_nothing(span: &Span, scale: Scale) -> bool {
    !varies(span) && ends(span, scale).0 == UNKNOWN
}

/// Not in lowest terms, since a gcd of long numbers is slow.
fn difference(first: &Number, second: &Number) -> Number {
    Number::new_raw(first.numer() * second.denom() - second.numer() * first.denom(), first.denom() * second.denom())
}

/// `+ 2e-30`
fn offset(difference: &Number) -> String {
    let sign = if difference.is_negative() { '-' } else { '+' };
    format!("{sign} {}", without_trailing_zeros(decimal(&difference.abs(), 2, Rounding::Nearest)))
}

#[cfg(test)]
mod tests;
