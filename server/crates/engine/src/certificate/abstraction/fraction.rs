//! Products and quotients of polynomials, kept to a size that the search can handle.

use super::setback::{Evaluated, Setback};
use crate::certificate::algebra::polynomial::Polynomial;
use crate::ratio;

pub const MAX_DEGREE: usize = 4;
const MAX_BITS: usize = 1024;

/// A quotient whose denominator is positive.
#[derive(Debug, Clone, PartialEq)]
pub struct Fraction {
    pub numerator: Polynomial,
    pub denominator: Polynomial,
}

impl Fraction {
    pub fn whole(numerator: Polynomial) -> Self {
        Fraction { numerator, denominator: Polynomial::one() }
    }

    pub fn complement(&self) -> Self {
        Fraction { numerator: &self.denominator - &self.numerator, denominator: self.denominator.clone() }
    }

    pub fn times(&self, other: &Fraction) -> Evaluated<Self> {
        let numerator = product(&self.numerator, &other.numerator)?;
        Ok(Fraction { numerator, denominator: product(&self.denominator, &other.denominator)? })
    }

    pub fn plus(&self, other: &Fraction) -> Evaluated<Self> {
        if self.denominator == other.denominator {
            return Ok(Fraction {
                numerator: &self.numerator + &other.numerator,
                denominator: self.denominator.clone(),
            });
        }
        let numerator = &product(&self.numerator, &other.denominator)? + &product(&other.numerator, &self.denominator)?;
        Ok(Fraction { numerator, denominator: product(&self.denominator, &other.denominator)? })
    }
}

pub fn product(left: &Polynomial, right: &Polynomial) -> Evaluated {
    if left.degree() + right.degree() > MAX_DEGREE {
        return Err(Setback::unsupported("multiplies too many unbounded values"));
    }
    let product = left * right;
    let is_short = product.terms().iter().all(|(_, coefficient)| ratio::bits(coefficient) <= MAX_BITS);
    if is_short { Ok(product) } else { Err(Setback::TooLarge) }
}
