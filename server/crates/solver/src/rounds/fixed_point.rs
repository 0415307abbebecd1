//! Round after round in machine words, rounded one way.

use dashu_int::UBig;

use super::moves::{Move, best};
use crate::budget::{Limit, Meter};
use crate::goal::Goal;
use crate::ratio::Ratio;
use crate::rounding::Rounding;

/// The bits after the point, which leave room for what rounding up adds.
const BITS: usize = 63;

/// A round whose rewards are not negative, in units of `greatest`.
pub(super) struct FixedPoint {
    /// For each move, its reward and where its terms end.
    moves: Vec<(u64, usize)>,
    terms: Vec<(u32, u64)>,
    /// Where each state's moves end.
    ends: Vec<usize>,
    greatest: Ratio,
    rounding: Rounding,
}

impl FixedPoint {
    /// `discount` is taken from each reward. No value will be above `greatest`, which is positive.
    pub fn new(moves: &[Vec<Move>], discount: &Ratio, greatest: Ratio, rounding: Rounding) -> Self {
        let mut round = FixedPoint { moves: Vec::new(), terms: Vec::new(), ends: Vec::new(), greatest, rounding };
        for options in moves {
            for Move { targets, reward } in options {
                round.terms.extend(targets.iter().map(|(target, chance)| (*target as u32, word(chance, rounding))));
                round.moves.push((word(&((reward - discount) / &round.greatest), rounding), round.terms.len()));
            }
            round.ends.push(round.moves.len());
        }
        round
    }

    /// The values `count` rounds before these, which are not negative.
    pub fn repeated(&self, last: &[Ratio], count: u64, goal: Goal, meter: &mut Meter) -> Result<Vec<Ratio>, Limit> {
        let mut values: Vec<u64> = last.iter().map(|value| word(&(value / &self.greatest), self.rounding)).collect();
        let (mut worths, carry) =
            (vec![0; self.moves.len()], if self.rounding == Rounding::Up { (1 << BITS) - 1 } else { 0 });
        let has_choices = worths.len() > values.len();
        for _ in 0..count {
            meter.spend(self.terms.len())?;
            let mut start = 0;
            for (worth, &(reward, end)) in worths.iter_mut().zip(&self.moves) {
                let product = |&(target, chance): &(u32, u64)| u128::from(chance) * u128::from(values[target as usize]);
                let mean = (carry + self.terms[start..end].iter().map(product).sum::<u128>()) >> BITS;
                (*worth, start) = ((mean + u128::from(reward)).min(1 << BITS) as u64, end);
            }
            if has_choices {
                let mut start = 0;
                for (value, &end) in values.iter_mut().zip(&self.ends) {
                    (*value, start) = (best(worths[start..end].iter().copied(), goal), end);
                }
            } else {
                std::mem::swap(&mut values, &mut worths);
            }
        }
        let unit = &self.greatest / (UBig::ONE << BITS);
        Ok(values.into_iter().map(|value| &unit * UBig::from(value)).collect())
    }
}

/// For a number from 0 to 1.
fn word(number: &Ratio, rounding: Rounding) -> u64 {
    u64::try_from(rounding.integer(&(number * (UBig::ONE << BITS)))).unwrap_or(1 << BITS)
}
