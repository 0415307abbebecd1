//! What the bounds of a span prove.

use num_traits::{One, ToPrimitive, Zero};
use pomlin_engine::{Extended, Span, Value};
use pomlin_program::ir::Number;

/// Whether both ends are exact, or within 1e-9 or that part of their size.
pub(crate) fn is_tight(span: &Span) -> bool {
    let is_narrow = |end: &Value| {
        let (lower, upper) = (float(&end.lower), float(&end.upper));
        lower.is_finite() && upper - lower <= 1e-9 * lower.abs().max(1.0)
    };
    [&span.min, &span.max].into_iter().all(|end| end.exact().is_some() || is_narrow(end))
}

/// Whether the bounds of `inner` are nowhere wider than those of `outer`.
pub(crate) fn is_inside(inner: &Span, outer: &Span) -> bool {
    let holds = |outer: &Value, inner: &Value| outer.lower <= inner.lower && inner.upper <= outer.upper;
    holds(&outer.min, &inner.min) && holds(&outer.max, &inner.max)
}

/// The span of which it is only known that every scheduler gives a value within these bounds.
pub(crate) fn within(bounds: Value) -> Span {
    Span { min: bounds.clone(), max: bounds }
}

/// The number that every scheduler gives, if there is one and it is known exactly.
pub(crate) fn fixed_number(span: &Span) -> Option<&Number> {
    match fixed(span)? {
        Extended::Finite(number) => Some(number),
        _ => None,
    }
}

/// Whether the bounds on a probability rule nothing out.
pub(crate) fn is_unknown(span: &Span) -> bool {
    !varies(span) && float(&span.min.lower) == 0.0 && float(&span.max.upper) == 1.0
}

/// The one value that every scheduler gives, if there is one and it is known exactly.
pub(crate) fn fixed(span: &Span) -> Option<&Extended> {
    (span.min.lower == span.max.upper).then_some(&span.min.lower)
}

/// Whether schedulers are proved to differ.
pub(crate) fn varies(span: &Span) -> bool {
    span.min.upper < span.max.lower
}

pub(crate) fn is_zero(span: &Span) -> bool {
    matches!(fixed(span), Some(Extended::Finite(only)) if only.is_zero())
}

pub(crate) fn is_one(span: &Span) -> bool {
    matches!(fixed(span), Some(Extended::Finite(only)) if only.is_one())
}

/// Whether some scheduler is proved to give more than 0.
pub(crate) fn is_possible(span: &Span) -> bool {
    span.max.lower > Extended::Finite(Number::zero())
}

/// For drawing and sorting only.
pub(crate) fn float(value: &Extended) -> f64 {
    match value {
        Extended::NegativeInfinity => f64::NEG_INFINITY,
        Extended::Finite(finite) => finite.to_f64().unwrap_or_default(),
        Extended::Infinity => f64::INFINITY,
    }
}
