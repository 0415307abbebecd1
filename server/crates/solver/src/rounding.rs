//! Arithmetic in doubles that errs to one side only.

use dashu_base::Approximation;
use dashu_int::IBig;

use crate::ratio::Ratio;
use crate::weights::Weight;

/// With values below this, no sum overflows.
pub(crate) const HUGE: f64 = 1e200;
/// Covers whatever underflows.
pub(crate) const TINY: f64 = 1e-290;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rounding {
    Down,
    Up,
}

impl Rounding {
    pub fn sign(self) -> f64 {
        if self == Rounding::Up { 1.0 } else { -1.0 }
    }

    fn next(self, float: f64) -> f64 {
        if self == Rounding::Up { float.next_up() } else { float.next_down() }
    }

    pub fn integer(self, ratio: &Ratio) -> IBig {
        if self == Rounding::Up { ratio.ceil() } else { ratio.floor() }
    }

    pub fn float(self, ratio: &Ratio) -> f64 {
        match ratio.to_f64() {
            Approximation::Exact(float) => float,
            inexact => self.next(inexact.value()),
        }
    }

    /// The nearest double on this side of the sum.
    #[inline]
    pub fn add(self, first: f64, second: f64) -> f64 {
        let [sum, error] = two_sum(first, second);
        if error * self.sign() > 0.0 { self.next(sum) } else { sum }
    }
}

/// The rounded sum and what it lacks, exactly (Knuth).
#[inline]
fn two_sum(first: f64, second: f64) -> [f64; 2] {
    let sum = first + second;
    let rest = sum - first;
    [sum, (first - (sum - rest)) + (second - rest)]
}

/// A sum of probabilities times differences, with a bound on its error.
///
/// Probabilities add up to exactly 1, so a mean is any base plus the mean difference from it. Near
/// values then make a small error, however large they are.
#[derive(Default)]
pub(crate) struct Drift {
    sum: f64,
    size: f64,
    underflow: f64,
    terms: usize,
}

impl Drift {
    /// `probability` is the nearest double, or the least normal one.
    #[inline]
    pub fn add(&mut self, probability: f64, value: f64, base: f64) {
        let difference = value - base;
        if difference != 0.0 {
            self.add_exact(probability * difference);
            self.underflow += TINY * (1.0 + difference.abs());
        }
    }

    #[inline]
    pub fn add_exact(&mut self, term: f64) {
        self.sum += term;
        self.size += term.abs();
        self.terms += usize::from(term != 0.0);
    }

    /// Each probability, difference, product and addition is off by at most half an epsilon of `size`.
    #[inline]
    pub fn rounded(&self, rounding: Rounding) -> f64 {
        let error = self.size * (self.terms + 4) as f64 * f64::EPSILON + self.underflow;
        rounding.add(self.sum, rounding.sign() * error)
    }
}

/// A [`Drift`] in twice the precision. In a cycle the error of one step counts once for every step that a run takes.
#[derive(Default)]
pub(crate) struct FineDrift {
    sum: f64,
    /// What `sum` lacks.
    errors: Drift,
    /// Covers the product of the two remainders, and the rounding of the probability's.
    neglected: f64,
}

impl FineDrift {
    #[inline]
    pub fn add(&mut self, weight: &Weight, value: f64, base: f64) {
        let [difference, remainder] = two_sum(value, -base);
        if difference != 0.0 {
            let product = weight.estimate * difference;
            self.add_exact(product);
            self.errors.add_exact(weight.estimate.mul_add(difference, -product));
            self.errors.add_exact(weight.estimate * remainder);
            self.errors.add_exact(weight.remainder * difference);
            self.neglected += 2.0 * f64::EPSILON * f64::EPSILON * product.abs() + TINY * (1.0 + difference.abs());
        }
    }

    #[inline]
    pub fn add_exact(&mut self, term: f64) {
        let [sum, error] = two_sum(self.sum, term);
        self.sum = sum;
        self.errors.add_exact(error);
    }

    #[inline]
    pub fn rounded(&self, rounding: Rounding) -> f64 {
        rounding.add(self.sum, rounding.add(self.errors.rounded(rounding), rounding.sign() * self.neglected))
    }
}
