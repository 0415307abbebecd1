//! From the digits of a solution in base a prime back to its fractions.

use dashu_base::{BitTest, DivRem};
use dashu_int::fast_div::ConstDivisor;
use dashu_int::{IBig, UBig};

use crate::budget::{Limit, Meter};
use crate::hashing::mix;
use crate::system::Solution;

/// Bits of room that make it most unlikely for a wrong reconstruction to be tried.
const SLACK_BITS: usize = 10;

/// The solution modulo a power of the prime.
pub(crate) struct Expansion {
    prime: u64,
    /// One digit for each node in each round, the least significant first.
    rounds: Vec<Vec<u64>>,
    modulus: UBig,
    /// A scrambled sum of all entries. Its denominator is nearly their common one, so it alone
    /// tells whether there are digits enough.
    probe: UBig,
    /// By about how many bits numerators are longer than denominators.
    head_start: usize,
}

impl Expansion {
    pub fn new(prime: u64, head_start: usize) -> Self {
        Expansion { prime, rounds: Vec::new(), modulus: UBig::ONE, probe: UBig::ZERO, head_start }
    }

    pub fn rounds(&self) -> usize {
        self.rounds.len()
    }

    pub fn push(&mut self, digits: Vec<u64>) {
        let sum: u128 =
            digits.iter().zip(0..).map(|(&digit, node)| u128::from(digit) * u128::from(1 + mix(node) % 16)).sum();
        self.probe += &self.modulus * UBig::from(sum);
        self.modulus *= self.prime;
        self.rounds.push(digits);
    }

    /// `None` if there are too few digits. The result is only likely to be right.
    pub fn reconstruct(&self, meter: &mut Meter) -> Result<Option<Solution>, Limit> {
        let spare = self.modulus.bit_len().saturating_sub(self.head_start + 2 * SLACK_BITS);
        let (denominator_bits, numerator_bits) = (spare / 2, self.head_start + spare.div_ceil(2));
        let bounds = [numerator_bits, denominator_bits];
        let Some(mut denominator) = denominator_of(&self.probe % &self.modulus, &self.modulus, bounds, meter)? else {
            return Ok(None);
        };
        // Once the denominator is known, a numerator needs only its own length in digits, and two to tell that it is one.
        let [short, whole] =
            [self.rounds().min(numerator_bits / 61 + 3), self.rounds()].map(|count| self.leading(count));
        let mut numerators: Vec<IBig> = Vec::with_capacity(self.rounds[0].len());
        for node in 0..self.rounds[0].len() {
            let mut numerator = short.signed(short.scaled(node, &denominator, meter)?);
            if numerator.bit_len() > numerator_bits {
                let scaled = whole.scaled(node, &denominator, meter)?;
                let Some(extra) = denominator_of(scaled.clone(), &self.modulus, bounds, meter)? else {
                    return Ok(None);
                };
                numerators.iter_mut().for_each(|numerator| *numerator *= &extra);
                numerator = whole.signed(scaled * &extra % &whole.divisor);
                denominator *= extra;
                if denominator.bit_len() > denominator_bits {
                    return Ok(None);
                }
            }
            numerators.push(numerator);
        }
        Ok(Some(Solution { numerators, denominator: denominator.into() }))
    }

    fn leading(&self, count: usize) -> Digits<'_> {
        let modulus = UBig::from(self.prime).pow(count);
        Digits {
            prime: self.prime,
            rounds: &self.rounds[..count],
            divisor: ConstDivisor::new(modulus.clone()),
            modulus,
        }
    }
}

/// The first rounds of an expansion.
struct Digits<'a> {
    prime: u64,
    rounds: &'a [Vec<u64>],
    modulus: UBig,
    divisor: ConstDivisor,
}

impl Digits<'_> {
    /// The residue of a node's value times a factor.
    fn scaled(&self, node: usize, factor: &UBig, meter: &mut Meter) -> Result<UBig, Limit> {
        meter.spend(16 + 2 * self.rounds.len().pow(2))?;
        let residue = self.rounds.iter().rev().fold(UBig::ZERO, |high, digits| high * self.prime + digits[node]);
        Ok(residue * factor % &self.divisor)
    }

    /// The representative of a residue that is nearest to 0, if either is short.
    fn signed(&self, residue: UBig) -> IBig {
        if residue.bit_len() + 2 < self.modulus.bit_len() {
            residue.into()
        } else {
            residue.as_ibig() - self.modulus.as_ibig()
        }
    }
}

/// The `d` for which `residue · d` is short modulo `modulus`, by Euclid's algorithm stopped half
/// way. The bounds are on the bits of that product and of `d`.
pub(crate) fn denominator_of(
    residue: UBig,
    modulus: &UBig,
    [product_bits, bits]: [usize; 2],
    meter: &mut Meter,
) -> Result<Option<UBig>, Limit> {
    let (mut remainders, mut factors) = ((modulus.clone(), residue), (UBig::ZERO, UBig::ONE));
    while remainders.1.bit_len() > product_bits {
        meter.spend(32 + modulus.bit_len() / 32)?;
        let (quotient, remainder) = remainders.0.div_rem(&remainders.1);
        remainders = (remainders.1, remainder);
        let next = factors.0 + quotient * &factors.1;
        factors = (factors.1, next);
    }
    Ok((factors.1.bit_len() <= bits).then_some(factors.1))
}
