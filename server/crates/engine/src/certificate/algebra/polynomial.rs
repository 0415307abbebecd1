//! Polynomials in a few counters, with rational coefficients.

use std::ops::{Add, Mul, Neg, Sub};

use dashu_base::{Abs, Gcd, UnsignedAbs};

use crate::ratio::Ratio;

pub const MAX_COUNTERS: usize = 8;

/// The power of each counter.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial([u8; MAX_COUNTERS]);

impl Monomial {
    pub const ONE: Monomial = Monomial([0; MAX_COUNTERS]);

    pub fn times(mut self, counter: usize) -> Self {
        self.0[counter] += 1;
        self
    }

    pub fn degree(self) -> usize {
        self.0.iter().map(|&power| usize::from(power)).sum()
    }

    pub fn power(self, counter: usize) -> usize {
        self.0[counter].into()
    }

    /// Each counter, as often as its power says.
    pub fn factors(self) -> impl Iterator<Item = usize> {
        (0..MAX_COUNTERS).flat_map(move |counter| std::iter::repeat_n(counter, self.power(counter)))
    }
}

/// Its terms are sorted and none is 0, so equal polynomials compare equal.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(Vec<(Monomial, Ratio)>);

impl Polynomial {
    pub const ZERO: Polynomial = Polynomial(Vec::new());

    pub fn one() -> Self {
        Self::constant(Ratio::ONE)
    }

    pub fn constant(value: Ratio) -> Self {
        Self::term(Monomial::ONE, value)
    }

    pub fn counter(counter: usize) -> Self {
        Self::term(Monomial::ONE.times(counter), Ratio::ONE)
    }

    pub fn term(monomial: Monomial, coefficient: Ratio) -> Self {
        if coefficient.is_zero() { Self::ZERO } else { Polynomial(vec![(monomial, coefficient)]) }
    }

    pub fn terms(&self) -> &[(Monomial, Ratio)] {
        &self.0
    }

    /// All terms but the constant one.
    pub fn varying_terms(&self) -> &[(Monomial, Ratio)] {
        &self.0[usize::from(self.0.first().is_some_and(|(monomial, _)| *monomial == Monomial::ONE))..]
    }

    pub fn varying_part(&self) -> Self {
        Polynomial(self.varying_terms().to_vec())
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn degree(&self) -> usize {
        self.0.iter().map(|(monomial, _)| monomial.degree()).max().unwrap_or(0)
    }

    pub fn mentions(&self, counter: usize) -> bool {
        self.0.iter().any(|(monomial, _)| monomial.power(counter) > 0)
    }

    pub fn coefficient(&self, wanted: Monomial) -> Ratio {
        self.0.iter().find(|(monomial, _)| *monomial == wanted).map_or(Ratio::ZERO, |(_, value)| value.clone())
    }

    /// The coefficient of the counter's first power.
    pub fn slope(&self, counter: usize) -> Ratio {
        self.coefficient(Monomial::ONE.times(counter))
    }

    pub fn offset(&self) -> Ratio {
        self.coefficient(Monomial::ONE)
    }

    pub fn as_constant(&self) -> Option<Ratio> {
        self.varying_terms().is_empty().then(|| self.offset())
    }

    /// The greatest number of which each coefficient but the constant one is a whole multiple; 0 for a constant.
    pub fn content(&self) -> Ratio {
        self.varying_terms().iter().fold(Ratio::ZERO, |content, (_, coefficient)| common_measure(&content, coefficient))
    }

    pub fn scaled(&self, factor: &Ratio) -> Self {
        let terms = self.0.iter().filter(|_| !factor.is_zero());
        Polynomial(terms.map(|(monomial, coefficient)| (*monomial, coefficient * factor)).collect())
    }

    pub fn plus(&self, constant: Ratio) -> Self {
        self + &Self::constant(constant)
    }

    pub fn power(&self, exponent: usize) -> Self {
        (0..exponent).fold(Self::one(), |power, _| &power * self)
    }

    /// With each counter replaced by its polynomial.
    pub fn after(&self, update: &[Polynomial]) -> Self {
        let replaced = |(monomial, coefficient): &(Monomial, Ratio)| {
            monomial.factors().fold(Self::constant(coefficient.clone()), |product, counter| &product * &update[counter])
        };
        self.0.iter().map(replaced).sum()
    }

    pub fn at(&self, point: &[Ratio]) -> Ratio {
        let value = |(monomial, coefficient): &(Monomial, Ratio)| {
            monomial.factors().fold(coefficient.clone(), |product, counter| product * &point[counter])
        };
        self.0.iter().map(value).fold(Ratio::ZERO, |sum, value| sum + value)
    }

    fn collected(mut terms: Vec<(Monomial, Ratio)>) -> Self {
        terms.sort_by_key(|(monomial, _)| *monomial);
        terms.dedup_by(|later, kept| {
            let is_alike = later.0 == kept.0;
            if is_alike {
                kept.1 += &later.1;
            }
            is_alike
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Polynomial(terms)
    }
}

/// The greatest rational of which both are whole multiples.
pub fn common_measure(first: &Ratio, second: &Ratio) -> Ratio {
    if first.is_zero() || second.is_zero() {
        return (first + second).abs();
    }
    let (left, right) = (first.numerator() * second.denominator(), second.numerator() * first.denominator());
    Ratio::from_parts(left.unsigned_abs().gcd(right.unsigned_abs()).into(), first.denominator() * second.denominator())
}

impl std::iter::Sum for Polynomial {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        Self::collected(parts.flat_map(|part| part.0).collect())
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        Polynomial::collected(self.0.iter().chain(&other.0).cloned().collect())
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        Polynomial(self.0.iter().map(|(monomial, coefficient)| (*monomial, -coefficient)).collect())
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: Self) -> Polynomial {
        Polynomial::collected(self.0.iter().cloned().chain((-other).0).collect())
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let pairs = self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)));
        let product = |((left, a), (right, b)): (&(Monomial, Ratio), &(Monomial, Ratio))| {
            (right.factors().fold(*left, Monomial::times), a * b)
        };
        Polynomial::collected(pairs.map(product).collect())
    }
}
