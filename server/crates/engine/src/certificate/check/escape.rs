//! A bound on the chance that a run ever ends, from an exponential supermartingale.
//!
//! Let `0 < b < 1`, let `h` be linear, and `F = min(1, b^h)`, with `F = 1` once the run has ended. In each
//! case let either `h ≤ 0`, so that `F` cannot rise, or let no branch end the run and `b^(rise of h)` have a
//! mean of at most 1. Then `F` is a non-negative supermartingale, and by Ville's inequality a run gets to
//! `F = 1` with a probability of at most `F`.
//!
//! Without the condition on ends, a walk that drifts away but may also jump home would pass.

use super::conditions::Scoped;
use crate::certificate::algebra::polynomial::Polynomial;
use crate::certificate::algebra::positivity::{is_nonnegative, least};
use crate::certificate::system::{Branch, Case, LocationId, Piecewise, System};
use crate::ratio::Ratio;

/// A greater rise counts as this, and a greater fall is refused, which keeps the powers short.
pub const MAX_RISE: isize = 2048;

#[derive(Debug)]
pub struct Escape {
    exponent: Scoped,
    base: Ratio,
}

impl Escape {
    pub fn check(system: &System, exponent: &Piecewise, base: Ratio) -> Option<Self> {
        let shrinks = |case: &Case| {
            let weighted =
                |branch: &Branch| Some(branch.weight.scaled(&power(&base, least_rise(case, branch, exponent)?)));
            let mean: Option<Polynomial> = case.branches.iter().map(weighted).sum();
            !case.can_end() && mean.is_some_and(|mean| is_nonnegative(&(&case.total_weight() - &mean), &case.region))
        };
        let holds = Ratio::ZERO < base
            && base < Ratio::ONE
            && system.cases.iter().all(|case| says_nothing(case, exponent) || shrinks(case));
        Some(Escape { exponent: Scoped::new(system, exponent).filter(|_| holds)?, base })
    }

    pub fn base(&self) -> &Ratio {
        &self.base
    }

    pub fn exponent(&self) -> &Scoped {
        &self.exponent
    }

    /// No less than the chance of ending from this state. Every product is rounded up.
    pub fn at(&self, location: LocationId, point: &[Ratio]) -> Ratio {
        let height = self.exponent.part(location).map_or(Ratio::ZERO, |part| part.at(point));
        let times = u64::try_from(height.clamp(Ratio::ZERO, u64::MAX.into()).floor()).unwrap_or(0);
        let (mut bound, mut square) = (1.0, self.base.to_f64().value().next_up());
        for bit in 0..u64::BITS - times.leading_zeros() {
            if times >> bit & 1 == 1 {
                bound = f64::next_up(bound * square);
            }
            square = f64::next_up(square * square);
        }
        // A smaller bound would only be longer to write.
        Ratio::try_from(bound.clamp(1e-30, 1.0)).unwrap_or(Ratio::ONE)
    }
}

/// Whether `F` is 1 on the whole case.
pub fn says_nothing(case: &Case, exponent: &Piecewise) -> bool {
    is_nonnegative(&-&exponent[case.source], &case.region)
}

/// A whole number by which the exponent rises at least.
pub fn least_rise(case: &Case, branch: &Branch, exponent: &Piecewise) -> Option<isize> {
    let rise = least(&case.rise(branch, exponent), &case.region)?.min(MAX_RISE.into());
    isize::try_from(rise.floor()).ok().filter(|&rise| rise >= -MAX_RISE)
}

pub fn power(base: &Ratio, exponent: isize) -> Ratio {
    let times = exponent.unsigned_abs();
    let power = Ratio::from_parts(base.numerator().pow(times), base.denominator().pow(times));
    if exponent < 0 { Ratio::ONE / power } else { power }
}
