//! Bounds so tight that they are best read as a centre with a radius.

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};
use pomlin_engine::Extended;
use pomlin_program::ir::Number;

use super::decimal::{Rounding, decimal, exponent, power_of_ten, rounded_to};

/// The least power of ten that is spent on showing that a figure is not 1.
const FINEST_BESIDE_ONE: i64 = -20;

/// `1/3 ± 1e-12`, where the bounds hug a short fraction far more closely than chance would have it.
pub(super) fn around_short_fraction(lower: &Extended, upper: &Extended) -> Option<String> {
    let (Extended::Finite(lower), Extended::Finite(upper)) = (lower, upper) else { return None };
    let estimate = lower.to_f64().filter(|estimate| estimate.abs() < 1e6)?;
    [(-12, 10_000), (-9, 1000), (-6, 30)].into_iter().find_map(|(power, greatest_denominator)| {
        let miss = |denominator: f64| ((estimate * denominator).round() / denominator - estimate).abs();
        let denominator = (1..=greatest_denominator).find(|&it| miss(f64::from(it)) <= 10f64.powi(power))?;
        let numerator = (estimate * f64::from(denominator)).round() as i64;
        let (centre, radius) = (Number::new(numerator.into(), denominator.into()), power_of_ten(power.into()));
        let hugged = &centre - &radius <= *lower && *lower <= centre && centre <= *upper && *upper <= &centre + &radius;
        hugged.then(|| format!("{centre} ± 1e{power}"))
    })
}

/// `0.0778063388 ± 1e-10`, where the bounds are within 1e-9 of each other, or of a larger value's size.
/// Bounds that come as near to 0 or 1 as to each other are better read as they are.
pub(super) fn around_decimal(lower: &Extended, upper: &Extended) -> Option<String> {
    let (Extended::Finite(lower), Extended::Finite(upper)) = (lower, upper) else { return None };
    let middle = Some((lower + upper) / BigInt::from(2)).filter(|middle| !middle.is_zero())?;
    let first = exponent(&middle);
    let (finest, coarsest) = (if first < 0 { (first - 8).min(-10) } else { first - 10 }, first.max(0) - 9);
    // Next to 1, the digits that matter are those of the distance from it.
    let gap = Some(&middle - Number::one()).filter(|gap| !gap.is_zero())?;
    let for_gap = Some(exponent(&gap) - 2).filter(|power| (FINEST_BESIDE_ONE..finest).contains(power));
    for_gap.into_iter().chain(finest..=coarsest.min(first - 3)).find_map(|power| {
        let (centre, radius) = (rounded_to(&middle, power, Rounding::Nearest), power_of_ten(power));
        let encloses = &centre - &radius <= *lower && *upper <= &centre + &radius;
        (encloses && (&centre - Number::one()).abs() > radius)
            .then(|| format!("{} ± 1e{power}", decimal(&centre, exponent(&centre) - power + 1, Rounding::Nearest)))
    })
}
