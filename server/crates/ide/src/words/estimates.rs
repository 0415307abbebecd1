//! Estimates from random runs, in words that no bound is given in.

use num_traits::{Signed, Zero};
use pomlin_engine::{Estimate, Extended};
use pomlin_program::ir::Number;

use super::decimal::{Rounding, decimal, exponent, rounded_to, without_trailing_zeros};
use super::numbers::{UNKNOWN, extended};
use super::text::{counted, grouped};

/// The ends of the interval, rounded outwards to a hundredth of its width or less.
pub(crate) fn ends(estimate: &Estimate) -> [Extended; 2] {
    let [lower, upper] = [estimate.lower, estimate.upper].map(Number::from_float);
    let width = lower.as_ref().zip(upper.as_ref()).map(|(lower, upper)| upper - lower).filter(Number::is_positive);
    let rounded = |end: Number, rounding| {
        let power = match &width {
            Some(width) => exponent(width) - 2,
            None if end.is_zero() => 0,
            None => exponent(&end) - 3,
        };
        Extended::Finite(rounded_to(&end, power, rounding))
    };
    [
        lower.map_or(Extended::NegativeInfinity, |lower| rounded(lower, Rounding::Down)),
        upper.map_or(Extended::Infinity, |upper| rounded(upper, Rounding::Up)),
    ]
}

/// `estimated at 0.3982 to 0.4085`
pub(crate) fn phrase(estimate: &Estimate) -> String {
    let [lower, upper] = ends(estimate).map(|end| match end {
        Extended::Finite(end) => without_trailing_zeros(decimal(&end, 15, Rounding::Nearest)),
        infinite => extended(&infinite),
    });
    format!("estimated at {lower} to {upper}")
}

/// Bounds in words with their estimate, which stands in for them if they say nothing.
pub(crate) fn beside(bounds: String, estimate: Option<&Estimate>) -> String {
    match estimate.map(phrase) {
        None => bounds,
        Some(estimate) if bounds == UNKNOWN => estimate,
        Some(estimate) => format!("{bounds}, {estimate}"),
    }
}

/// Where the estimate comes from, and what it assumes.
pub(crate) fn caveat(estimate: &Estimate) -> String {
    caveat_with(estimate, &counted(estimate.runs as usize, "seeded random run"))
}

/// One caveat for several estimates: that of the one which assumes the most, with the fewest runs that any has.
pub(crate) fn common_caveat<'a>(estimates: impl IntoIterator<Item = &'a Estimate>) -> Option<String> {
    let all: Vec<&Estimate> = estimates.into_iter().collect();
    let weakest = all.iter().max_by_key(|estimate| (estimate.assumes_normal, estimate.is_uniform, estimate.cut_off))?;
    let fewest = all.iter().map(|estimate| estimate.runs).min()?;
    Some(match all.iter().all(|estimate| estimate.runs == fewest) {
        true => caveat(weakest),
        false => caveat_with(weakest, &format!("{} or more seeded random runs", grouped(fewest as usize))),
    })
}

fn caveat_with(estimate: &Estimate, runs: &str) -> String {
    let confidence = estimate.confidence;
    let interval = match estimate.assumes_normal {
        true => "assuming that the mean of the runs is normally distributed, which rare large values can upset",
        false => "as an exact binomial interval",
    };
    let mut text = format!(
        "The estimate is no bound, and decides no check: it comes from {runs}, at a confidence of {confidence}, \
         {interval}."
    );
    if estimate.is_uniform {
        text += " The runs take `uniform` turns and pick options at random, so other schedulers may give other values.";
    }
    if estimate.cut_off > 0 {
        text += &format!(" Cutting off {} of them widened the interval.", grouped(estimate.cut_off as usize));
    }
    text
}
