//! Exact solving by iteration, for chains too tangled to eliminate (after Wan).
//!
//! Each round solves for the exact residual in doubles and keeps the bits that were right. Such a
//! chain has a short answer only if it is very regular, so a few rounds are all that is tried.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::budget::{Limit, Meter};
use crate::equations::Equations;
use crate::expansion::denominator_of;
use crate::krylov::{Krylov, Progress, Target};
use crate::ratio::scaled_float;
use crate::system::Solution;

const BITS_PER_ROUND: usize = 28;
/// How far a round shrinks the residual in doubles: by those bits, and some to spare.
const REDUCTION: f64 = 1e-11;
/// The rounds for a denominator of about 200 bits.
const MAX_EXTRA_ROUNDS: usize = 16;

pub(crate) enum Refined {
    Solved(Solution),
    /// The answer is not short.
    TooLong,
    /// A round would take more work than was allowed.
    TooSlow,
}

/// `max_work` is for each round.
pub(crate) fn solve(equations: &Equations<'_>, max_work: usize, meter: &mut Meter) -> Result<Refined, Limit> {
    let system = equations.system;
    let matrix = match equations.transposed {
        true => Krylov::transposed(&system.sketch, equations.policy),
        false => Krylov::new(&system.sketch, equations.policy),
    };
    let mut residual: Vec<IBig> = equations.constants().cloned().collect();
    let mut sums = vec![IBig::ZERO; residual.len()];
    // The solution is `sums / 2^precision`, with an error that solves for `residual / 2^precision`.
    let mut precision = 0;
    for _ in 0..MAX_EXTRA_ROUNDS + equations.constant_bits() / BITS_PER_ROUND {
        let entries = || residual.iter().enumerate();
        let size = entries().map(|(node, entry)| system.unscaled_bits(entry, node)).max().unwrap_or(0);
        let constants: Vec<f64> = entries().map(|(node, entry)| system.unscaled_float(entry, node, size)).collect();
        let Some(estimate) = iterate(equations, &matrix, constants, max_work, meter)? else {
            return Ok(Refined::TooSlow);
        };
        let gain = BITS_PER_ROUND.saturating_sub(size);
        // A double has no bits beyond these.
        let shift = (size + gain).min(62);
        let to_integer = |&x: &f64| IBig::from((x * (1u64 << shift) as f64).round() as i128) << (size + gain - shift);
        let correction: Vec<IBig> = estimate.iter().map(to_integer).collect();
        precision += gain;
        residual.iter_mut().for_each(|entry| *entry <<= gain);
        equations.subtract_product(&mut residual, &correction, meter)?;
        sums.iter_mut().zip(correction).for_each(|(sum, correction)| *sum = (&*sum << gain) + correction);
        if let Some(solution) = reconstruct(&sums, precision, meter)?
            && equations.is_solution(&solution, meter)?
        {
            return Ok(Refined::Solved(solution));
        }
    }
    Ok(Refined::TooLong)
}

/// `None` if it does not settle. The constants are divided by their nodes' scales.
fn iterate(
    equations: &Equations<'_>,
    matrix: &Krylov,
    mut constants: Vec<f64>,
    max_work: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<f64>>, Limit> {
    // The transposed equations are about the unknown times the scale, of which only the ratios matter.
    let system = equations.system;
    let longest = system.scales.iter().map(IBig::bit_len).max().unwrap_or(0);
    let scale = |node: usize| if equations.transposed { scaled_float(system.scale(node), longest) } else { 1.0 };
    constants.iter_mut().enumerate().for_each(|(node, constant)| *constant *= scale(node));
    let mut x = vec![0.0; constants.len()];
    let target = Target { residual: 0.0, reduction: REDUCTION, max_work };
    let progress = matrix.solve(&constants, &mut x, &target, meter)?;
    x.iter_mut().enumerate().for_each(|(node, value)| *value /= scale(node));
    Ok((progress != Progress::OutOfWork).then_some(x))
}

/// The fractions with a short common denominator that are nearest to `sums / 2^precision`.
fn reconstruct(sums: &[IBig], precision: usize, meter: &mut Meter) -> Result<Option<Solution>, Limit> {
    let unit = UBig::ONE << precision;
    let bounds = [precision / 2 + 4, (precision / 2).saturating_sub(8)];
    let nearest = |scaled: IBig| (scaled + (&unit >> 1)) >> precision;
    let mut denominator = UBig::ONE;
    for sum in sums {
        let Some(extra) = denominator_of(sum.unsigned_abs() * &denominator % &unit, &unit, bounds, meter)? else {
            return Ok(None);
        };
        denominator *= extra;
        if denominator.bit_len() > bounds[1] {
            return Ok(None);
        }
    }
    Ok(Some(Solution {
        numerators: sums.iter().map(|sum| nearest(sum * &denominator)).collect(),
        denominator: denominator.into(),
    }))
}
