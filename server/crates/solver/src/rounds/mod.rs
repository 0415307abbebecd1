//! The value of taking one step very many times, in memory that does not grow with their number.
//!
//! Without choices the step is a transfer matrix, which is squared. With them it is applied round by
//! round. Either is done in integers: exactly if the fraction is within reach, and otherwise in
//! fixed point, once rounding down and once up. All numbers are then made positive first, so that
//! each rounding moves the result the same way.

mod fixed_point;
mod moves;
mod step;

use dashu_base::{BitTest, EstimatedLog2, Gcd};
use dashu_int::{IBig, UBig};
use fixed_point::FixedPoint;
pub use moves::Move;
use moves::best;
use step::Step;

use crate::budget::{Limit, Meter};
use crate::goal::Goal;
use crate::ratio::Ratio;
use crate::rounding::Rounding;

/// A longer fraction would take seconds to put in lowest terms, which nothing could interrupt.
const MAX_BITS: f64 = 4e6;
/// The length of a fraction times its rounds, up to which solving round by round would fit in memory.
const MAX_BITS_OVER_ALL_ROUNDS: f64 = 1.5e10;
/// A fraction of this length is always worth having.
const SHORT_BITS: f64 = 1e4;
/// Products of two words: those that take no time to speak of, and those that are waited for.
const PROMPT_WORK: f64 = 1e8;
const MAX_EXACT_WORK: f64 = 2e10;
/// What one product and sum of long numbers takes besides those.
const OVERHEAD: f64 = 120.0;
/// Products in fixed point, each of which loses up to one unit in the last place.
const MAX_ROUNDED_WORK: f64 = 2e9;
const MAX_SQUARING_WORK: f64 = 4e10;
/// The bits after the point when a matrix is squared.
const SQUARING_BITS: usize = 192;
/// Values are on a line after as many rounds as there are states, if ever. With more states than this, only a few are tried.
const MAX_STATES_ON_A_LINE: usize = 200;

#[derive(Debug, Clone)]
pub struct Rounds {
    /// What leads to the first round; at least one move.
    pub entry: Vec<Move>,
    /// At least one for each state.
    pub moves: Vec<Vec<Move>>,
    pub count: u64,
}

impl Rounds {
    pub fn has_choices(&self) -> bool {
        self.entry.len() > 1 || self.moves.iter().any(|moves| moves.len() > 1)
    }

    /// Bounds on the least or greatest mean of all rewards and of the value after the last round,
    /// given bounds on that for each state.
    pub fn bounds(&self, last: &[[Ratio; 2]], goal: Goal, meter: &mut Meter) -> Result<[Ratio; 2], Limit> {
        let side = |side: usize| last.iter().map(|bounds| bounds[side].clone()).collect::<Vec<_>>();
        let (lower, upper) = (side(0), side(1));
        let rounded = |meter: &mut Meter| {
            Ok([
                self.at_entry(&self.rounded(&lower, goal, Rounding::Down, meter)?, goal),
                self.at_entry(&self.rounded(&upper, goal, Rounding::Up, meter)?, goal),
            ])
        };
        if lower != upper {
            return rounded(meter);
        }
        if let Some(exact) = self.exactly(&lower, goal, PROMPT_WORK, meter)? {
            return Ok([exact.clone(), exact]);
        }
        // Bounds go first, so that they are there whatever becomes of a slow fraction.
        let bounds = rounded(meter);
        let max_work = if meter.forgoes_long_fractions() { MAX_EXACT_WORK } else { f64::INFINITY };
        self.exactly(&lower, goal, max_work, meter).ok().flatten().map_or(bounds, |exact| Ok([exact.clone(), exact]))
    }

    fn at_entry(&self, values: &[Ratio], goal: Goal) -> Ratio {
        best(self.entry.iter().map(|entry| entry.worth(values)), goal)
    }

    /// `None` if the value is out of reach.
    fn exactly(&self, last: &[Ratio], goal: Goal, max_work: f64, meter: &mut Meter) -> Result<Option<Ratio>, Limit> {
        let moves = || self.moves.iter().flatten();
        let scale =
            common_denominator(moves().flat_map(|it| it.targets.iter().map(|(_, chance)| chance).chain([&it.reward])));
        let unit = common_denominator(last.iter());
        let step = Step::new(&self.moves, goal, &Ratio::ZERO, |entry| (entry * &scale).floor());
        let values: Vec<IBig> = last.iter().chain([&Ratio::ONE]).map(|value| (value * &unit).floor()).collect();
        if let Some(values) = self.on_a_line(&step, &values, &scale, &unit, meter)? {
            return Ok(Some(self.at_entry(&values, goal)));
        }
        let count = self.count as f64;
        let bits = count * f64::from(scale.log2_est());
        let words = 1.0 + bits / 64.0;
        let stepping = count * step.size() as f64 * (OVERHEAD + words * (1.0 + scale.bit_len() as f64 / 64.0) / 2.0);
        let squaring = step.cube().map_or(f64::INFINITY, |cube| cube * (20.0 * count.log2() + 2.0 * words.powf(1.6)));
        let is_long = meter.forgoes_long_fractions() && bits * count > MAX_BITS_OVER_ALL_ROUNDS && bits > SHORT_BITS;
        if is_long || bits > MAX_BITS || stepping.min(squaring) > max_work {
            return Ok(None);
        }
        let values = step.repeated(values, self.count, squaring < stepping, &|product| product, meter)?;
        // The last coordinate stands for 1, and so holds the denominator.
        let denominator = UBig::try_from(values[self.moves.len()].clone()).unwrap_or(UBig::ONE);
        // Dividing last leaves one long gcd.
        let numerators: Vec<Ratio> = values.into_iter().map(Ratio::from).collect();
        let scaled = |entry: &Move| Move { reward: &entry.reward * &denominator, ..entry.clone() }.worth(&numerators);
        let numerator = best(self.entry.iter().map(scaled), goal);
        meter.spend_at_once((2.0 * words * words) as usize)?;
        Ok(Some(numerator / denominator))
    }

    /// The values, if each round soon adds the same to them as the last. They are then short, however many rounds there are.
    ///
    /// Without choices the gains of one round are those of the last times the matrix, so equal gains stay.
    /// With choices they stay if all states gain alike, as the best moves then stay the best.
    fn on_a_line(
        &self,
        step: &Step,
        last: &[IBig],
        scale: &UBig,
        unit: &UBig,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Ratio>>, Limit> {
        let (mut values, mut denominator, mut earlier) = (last.to_vec(), unit.clone(), Vec::new());
        let states = self.moves.len();
        let patience = if states <= MAX_STATES_ON_A_LINE { states as u64 + 2 } else { 4 };
        for done in 1..=self.count.min(patience) {
            let next = step.applied(&values, &|product| product, meter)?;
            let gains: Vec<IBig> =
                next.iter().zip(&values).take(states).map(|(next, value)| next - value * scale).collect();
            (values, denominator) = (next, denominator * scale);
            if gains.iter().all(|gain| *gain == gains[0]) || step.cube().is_some() && gains == earlier {
                let at_last = |(value, gain): (IBig, IBig)| {
                    Ratio::from_parts(value + gain * (self.count - done), denominator.clone())
                };
                return Ok(Some(values.into_iter().zip(gains).map(at_last).collect()));
            }
            earlier = gains.into_iter().map(|gain| gain * scale).collect();
        }
        Ok(None)
    }

    fn rounded(&self, last: &[Ratio], goal: Goal, rounding: Rounding, meter: &mut Meter) -> Result<Vec<Ratio>, Limit> {
        let rewards = || self.moves.iter().flatten().map(|it| &it.reward);
        let [least_value, greatest_value, least_reward, greatest_reward] =
            [last.iter().min(), last.iter().max(), rewards().min(), rewards().max()]
                .map(|it| it.cloned().unwrap_or_default());
        let base = &least_value + &least_reward * UBig::from(self.count);
        let greatest = greatest_value + greatest_reward * UBig::from(self.count) - &base;
        let last: Vec<Ratio> = last.iter().map(|value| value - &least_value).collect();

        let one = UBig::ONE << SQUARING_BITS;
        let fixed = |number: &Ratio| rounding.integer(&(number * &one));
        let step = Step::new(&self.moves, goal, &least_reward, fixed);
        let (count, stepping) = (self.count as f64, self.count as f64 * step.size() as f64);
        // Squaring is the more exact, so it is taken if it is quick.
        let squaring = step.cube().map_or(f64::INFINITY, |cube| OVERHEAD * cube * count.log2());
        let values = if greatest.is_zero() {
            last
        } else if squaring < stepping.max(PROMPT_WORK) || squaring <= MAX_SQUARING_WORK && stepping > MAX_ROUNDED_WORK {
            let values = last.iter().chain([&Ratio::ONE]).map(fixed).collect();
            let carry = if rounding == Rounding::Up { IBig::from(&one - 1u8) } else { IBig::ZERO };
            let values =
                step.repeated(values, self.count, true, &|product| (product + &carry) >> SQUARING_BITS, meter)?;
            values.into_iter().map(|value| Ratio::from_parts(value, one.clone()).min(greatest.clone())).collect()
        } else if stepping <= MAX_ROUNDED_WORK {
            FixedPoint::new(&self.moves, &least_reward, greatest, rounding).repeated(&last, self.count, goal, meter)?
        } else {
            return Err(Limit::NumberSize);
        };
        Ok(values.into_iter().map(|value| value + &base).collect())
    }
}

fn common_denominator<'a>(numbers: impl Iterator<Item = &'a Ratio>) -> UBig {
    numbers.fold(UBig::ONE, |common, number| &common / (&common).gcd(number.denominator()) * number.denominator())
}
