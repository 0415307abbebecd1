//! The two kinds of number in which chains are eliminated.

use dashu_int::IBig;
use num_modular::{Montgomery, Reducer};

use crate::budget::Limit;

/// Why there are no factors.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refusal {
    /// Elimination would take more work or memory than was allowed.
    TooDense,
    /// A pivot is zero in this field.
    Singular,
    Limit(Limit),
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Self {
        Refusal::Limit(limit)
    }
}

pub trait Field {
    /// Its default is zero.
    type Element: Copy + Default + PartialEq;
    /// How many products in a dense block make one unit of work.
    const BLOCK_SPEED: usize;

    fn add(&self, first: Self::Element, second: Self::Element) -> Self::Element;
    fn multiply(&self, first: Self::Element, second: Self::Element) -> Self::Element;
    fn invert(&self, element: Self::Element) -> Option<Self::Element>;
    /// The sum of four products, which costs less than its parts.
    fn dot4(&self, first: [Self::Element; 4], second: [Self::Element; 4]) -> Self::Element;

    /// `sum + first · second`
    #[inline]
    fn add_product(&self, sum: Self::Element, first: Self::Element, second: Self::Element) -> Self::Element {
        self.add(sum, self.multiply(first, second))
    }

    /// `sum + first · second`, for vectors of one length.
    #[inline]
    fn add_dot(&self, sum: Self::Element, first: &[Self::Element], second: &[Self::Element]) -> Self::Element {
        let ((first, first_rest), (second, second_rest)) = (first.as_chunks(), second.as_chunks());
        let sum = first.iter().zip(second).fold(sum, |sum, (&first, &second)| self.add(sum, self.dot4(first, second)));
        first_rest.iter().zip(second_rest).fold(sum, |sum, (&first, &second)| self.add_product(sum, first, second))
    }

    /// `sums += factor · terms`
    #[inline]
    fn add_multiple(&self, sums: &mut [Self::Element], factor: Self::Element, terms: &[Self::Element]) {
        if factor != Self::Element::default() {
            sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum = self.add_product(*sum, factor, term));
        }
    }
}

pub struct Doubles;

impl Field for Doubles {
    type Element = f64;
    const BLOCK_SPEED: usize = 8;

    #[inline]
    fn add(&self, first: f64, second: f64) -> f64 {
        first + second
    }

    #[inline]
    fn multiply(&self, first: f64, second: f64) -> f64 {
        first * second
    }

    fn invert(&self, element: f64) -> Option<f64> {
        Some(1.0 / element.max(1e-300))
    }

    #[inline]
    fn dot4(&self, first: [f64; 4], second: [f64; 4]) -> f64 {
        (first[0] * second[0] + first[1] * second[1]) + (first[2] * second[2] + first[3] * second[3])
    }
}

/// Integers modulo a prime below 2^62, in Montgomery's form.
///
/// Sums and products are written out here, since the crate's own branch on digits that are as good as random.
pub struct Modular {
    form: Montgomery<u64>,
    prime: u64,
    /// Of the prime, modulo 2^64.
    inverse: u64,
}

impl Modular {
    pub fn new(prime: u64) -> Self {
        // Each of Newton's steps doubles the bits that are right, and an odd number starts with three.
        let step = |inverse: u64, _| inverse.wrapping_mul(2u64.wrapping_sub(prime.wrapping_mul(inverse)));
        Modular { form: Reducer::new(&prime), prime, inverse: (0..5).fold(prime, step) }
    }

    #[inline]
    pub fn element(&self, integer: &IBig) -> u64 {
        self.of_word(i64::try_from(integer).unwrap_or_else(|_| integer % self.prime as i64))
    }

    #[inline]
    pub fn of_word(&self, integer: i64) -> u64 {
        let magnitude = self.form.transform(integer.unsigned_abs());
        if integer < 0 { self.form.neg(magnitude) } else { magnitude }
    }

    /// Divides a multiple of the prime that is known only modulo 2^64. The quotient must fit in a word.
    #[inline]
    pub fn exact_quotient(&self, multiple: i64) -> i64 {
        multiple.wrapping_mul(self.inverse as i64)
    }

    pub fn prime(&self) -> u64 {
        self.prime
    }

    /// The least natural number that an element stands for.
    #[inline]
    pub fn residue(&self, element: u64) -> u64 {
        self.form.residue(element)
    }

    #[inline]
    pub fn subtract(&self, first: u64, second: u64) -> u64 {
        let difference = first.wrapping_sub(second);
        difference.min(difference.wrapping_add(self.prime))
    }

    /// Divides by 2^64. The number must be below the prime times that, as four products are.
    #[inline]
    fn reduce(&self, wide: u128) -> u64 {
        let multiple = u128::from((wide as u64).wrapping_mul(self.inverse)) * u128::from(self.prime);
        self.subtract((wide >> 64) as u64, (multiple >> 64) as u64)
    }
}

impl Field for Modular {
    type Element = u64;
    const BLOCK_SPEED: usize = 3;

    #[inline]
    fn add(&self, first: u64, second: u64) -> u64 {
        let sum = first + second;
        sum.min(sum.wrapping_sub(self.prime))
    }

    #[inline]
    fn multiply(&self, first: u64, second: u64) -> u64 {
        self.reduce(u128::from(first) * u128::from(second))
    }

    fn invert(&self, element: u64) -> Option<u64> {
        self.form.inv(element)
    }

    #[inline]
    fn dot4(&self, first: [u64; 4], second: [u64; 4]) -> u64 {
        let product = |place: usize| u128::from(first[place]) * u128::from(second[place]);
        self.reduce(product(0) + product(1) + product(2) + product(3))
    }
}
