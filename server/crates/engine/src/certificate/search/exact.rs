//! From a solution in doubles to one in rationals.
//!
//! A martingale meets its conditions with equality, so rounding its coefficients is not enough in
//! general. The conditions that are tight in doubles are then solved again, exactly, as equations.

use std::collections::BTreeMap;

use super::template::{ONE, Unknown};
use crate::budget::Meter;
use crate::ratio::Ratio;

/// A condition with less slack than this, relative to its terms, is taken for an equation.
const TIGHT: f64 = 1e-8;
/// How far a double may be moved to make it a short fraction.
const ROUNDING: f64 = 1e-10;

/// Says that the sum of each unknown times its factor is at least 0. The greatest factor is 1 or -1.
pub type Row = Vec<(Unknown, Ratio)>;

/// A guess, which need not satisfy the rows.
pub fn recover(rows: &[Row], doubles: &[f64], meter: &mut Meter) -> Option<Vec<Ratio>> {
    rounded(doubles).filter(|solution| satisfies(rows, solution)).or_else(|| on_tight_rows(rows, doubles, TIGHT, meter))
}

/// The same, but the very corner that the doubles are near, even where a shorter solution lies close by.
pub fn recover_corner(rows: &[Row], doubles: &[f64], meter: &mut Meter) -> Option<Vec<Ratio>> {
    let mut corners =
        [1e-6, 1e-3, 1.0].into_iter().filter_map(|share| on_tight_rows(rows, doubles, share * TIGHT, meter));
    corners.find(|solution| satisfies(rows, solution)).or_else(|| rounded(doubles).filter(|it| satisfies(rows, it)))
}

fn rounded(doubles: &[f64]) -> Option<Vec<Ratio>> {
    doubles.iter().map(|&double| short_fraction(double, ROUNDING)).collect()
}

fn satisfies(rows: &[Row], solution: &[Ratio]) -> bool {
    rows.iter().all(|row| total(row.iter().map(|(unknown, factor)| (unknown, factor)), solution) >= Ratio::ZERO)
}

/// The rounded doubles, changed so that the rows with less than this slack hold as equations.
fn on_tight_rows(rows: &[Row], doubles: &[f64], most_slack: f64, meter: &mut Meter) -> Option<Vec<Ratio>> {
    let slack = |row: &Row| {
        let terms = row.iter().map(|(unknown, factor)| factor.to_f64().value() * doubles[*unknown]);
        terms.clone().sum::<f64>() / terms.map(f64::abs).fold(1.0, f64::max)
    };
    let mut tight: Vec<(f64, &Row)> =
        rows.iter().map(|row| (slack(row), row)).filter(|(slack, _)| *slack < most_slack).collect();
    tight.sort_by(|(first, _), (second, _)| first.total_cmp(second));

    // Each equation gives its highest unknown in terms of lower ones.
    let mut equations: BTreeMap<Unknown, BTreeMap<Unknown, Ratio>> = BTreeMap::new();
    for (_, row) in tight {
        let mut rest: BTreeMap<Unknown, Ratio> = row.iter().cloned().collect();
        while let Some((highest, factor)) = rest.pop_last().filter(|(highest, _)| *highest != ONE) {
            let Some(equation) = equations.get(&highest) else {
                equations
                    .insert(highest, rest.into_iter().map(|(unknown, other)| (unknown, -other / &factor)).collect());
                break;
            };
            meter.spend(128 * equation.len()).ok()?;
            equation.iter().for_each(|(&unknown, other)| *rest.entry(unknown).or_default() += other * &factor);
            rest.retain(|_, factor| !factor.is_zero());
        }
    }
    let mut solution = rounded(doubles)?;
    for (unknown, equation) in equations {
        solution[unknown] = total(equation.iter(), &solution);
    }
    Some(solution)
}

fn total<'a>(terms: impl Iterator<Item = (&'a Unknown, &'a Ratio)>, solution: &[Ratio]) -> Ratio {
    terms.fold(Ratio::ZERO, |sum, (&unknown, factor)| sum + factor * &solution[unknown])
}

/// The simplest fraction within a tolerance of the double, relative to it if it is above 1.
pub fn short_fraction(double: f64, tolerance: f64) -> Option<Ratio> {
    let tolerance = tolerance * double.abs().max(1.0);
    Some(Ratio::simplest_in(Ratio::try_from(double - tolerance).ok()?, Ratio::try_from(double + tolerance).ok()?))
}
