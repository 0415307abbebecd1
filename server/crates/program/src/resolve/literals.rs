//! Numbers as they are written: `12`, `0.25`, `1e-6`, `1_000`.

use num_bigint::BigInt;
use num_traits::Pow;

use crate::ir::{Number, bits};
use crate::limits::MAX_NUMBER_BITS;

/// The number `digits` × 10 ^ `exponent`, which may be far too long to compute.
pub(super) struct Decimal {
    pub digits: String,
    /// It saturates.
    pub exponent: i64,
}

impl Decimal {
    pub(super) fn new(literal: &str) -> Self {
        let text = literal.replace('_', "");
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent = exponent.parse::<i64>().unwrap_or(i64::MAX).saturating_sub(fraction.len() as i64);
        Decimal { digits: format!("{whole}{fraction}"), exponent }
    }
}

/// The exact value of a literal, unless it has more than [`MAX_NUMBER_BITS`] bits.
pub(super) fn literal_value(literal: &str) -> Option<Number> {
    if let Ok(integer) = literal.parse::<u64>() {
        return Some(Number::from_integer(integer.into()));
    }
    let Decimal { digits, exponent } = Decimal::new(literal);
    if exponent.unsigned_abs().max(digits.len() as u64) > MAX_NUMBER_BITS as u64 / 2 {
        return None;
    }
    let (digits, scale) = (digits.parse::<BigInt>().ok()?, BigInt::from(10).pow(exponent.unsigned_abs()));
    let number = if exponent < 0 { Number::new(digits, scale) } else { Number::from_integer(digits * scale) };
    (bits(&number) <= MAX_NUMBER_BITS as u64).then_some(number)
}
