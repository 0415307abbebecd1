//! The value of each built-in function.

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::core::{Failure, Number};
use super::encoding;
use super::function::Function;
use crate::limits::MAX_NUMBER_BITS;

impl Function {
    /// The function's value, or `None` if that has more than [`MAX_NUMBER_BITS`] bits.
    pub fn value(self, operands: &[Number]) -> Result<Option<Number>, Failure> {
        let undefined = || Failure::undefined(self, operands.first().cloned().unwrap_or_default());
        let value = match (self, operands) {
            (Function::Power, [base, exponent]) => return power(base, exponent),
            (Function::Floor, [number]) => Some(number.floor()),
            (Function::Ceil, [number]) => Some(number.ceil()),
            (Function::Sqrt | Function::FloorSqrt | Function::CeilSqrt, [number]) if number.is_negative() => None,
            (Function::Sqrt, [number]) => {
                Some(Number::new(number.numer().sqrt(), number.denom().sqrt())).filter(|root| root * root == *number)
            }
            (Function::FloorSqrt | Function::CeilSqrt, [number]) => {
                let root = Number::from_integer(number.to_integer().sqrt());
                Some(if self == Function::CeilSqrt && &root * &root != *number { root + BigInt::one() } else { root })
            }
            (Function::Log2 | Function::FloorLog2 | Function::CeilLog2, [number]) if number.is_positive() => {
                let (floor, is_exact) = logarithm(number);
                let rounded = floor + i64::from(self == Function::CeilLog2 && !is_exact);
                (is_exact || self != Function::Log2).then(|| Number::from_integer(rounded.into()))
            }
            (Function::Index, [index, _]) if !index.is_integer() => return Err(Failure::NotAnInteger(index.clone())),
            (Function::Index, [index, length]) => (!index.is_negative() && index < length).then(|| index.clone()),
            (Function::First, [from, to]) => match [from, to].into_iter().find(|end| !end.is_integer()) {
                Some(end) => return Err(Failure::NotAnInteger(end.clone())),
                None if from > to => return Err(Failure::EmptyRange(from.clone(), to.clone())),
                None => Some(from.clone()),
            },
            _ => encoding::value(self, operands),
        };
        Ok(Some(value.ok_or_else(undefined)?).filter(|value| bits(value) <= MAX_NUMBER_BITS as u64))
    }
}

/// The bits in the numerator and the denominator together.
pub(crate) fn bits(number: &Number) -> u64 {
    number.numer().bits() + number.denom().bits()
}

/// `None` if the power has more than [`MAX_NUMBER_BITS`] bits, which is seen before it is computed.
fn power(base: &Number, exponent: &Number) -> Result<Option<Number>, Failure> {
    if !exponent.is_integer() {
        return Err(Failure::NotAnInteger(exponent.clone()));
    }
    if base.is_zero() && exponent.is_negative() {
        return Err(Failure::DivisionByZero);
    }
    if exponent.is_zero() {
        return Ok(Some(Number::one()));
    }
    if base.is_zero() || base.abs().is_one() {
        return Ok(Some(if exponent.numer().bit(0) { base.clone() } else { base.abs() }));
    }
    let fits = |times: &i32| u64::from(times.unsigned_abs()).saturating_mul(bits(base) - 2) <= MAX_NUMBER_BITS as u64;
    Ok(exponent
        .numer()
        .to_i32()
        .filter(fits)
        .map(|times| base.pow(times))
        .filter(|power| bits(power) <= MAX_NUMBER_BITS as u64))
}

/// The logarithm of a positive number to the base 2, rounded down, and whether it is exact.
fn logarithm(number: &Number) -> (i64, bool) {
    let guess = number.numer().bits() as i64 - number.denom().bits() as i64;
    let (numerator, denominator) = (number.numer() << (-guess).max(0), number.denom() << guess.max(0));
    (guess - i64::from(numerator < denominator), numerator == denominator)
}
