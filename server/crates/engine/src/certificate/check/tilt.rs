//! An exponential change of measure, which turns a walk that drifts away into the walk given that it comes back.
//!
//! Let `h` be 0 once the run has ended, and rise by a whole constant in each branch. Multiply each probability by
//! `b^(rise of h)`. If they then add up to at most 1, give the rest to a branch that ends the run with no gain.
//! Along a run that ends, the factors multiply to `b^-h`, with `h` taken at its start. So under each scheduler the
//! mean payoff is `b^h` times that of the *tilted* system (Doob's h-transform), to which all other rules apply.

use std::rc::Rc;

use pomlin_program::ir::Fate;

use super::conditions::Scoped;
use super::escape::{least_rise, power};
use crate::certificate::algebra::polynomial::Polynomial;
use crate::certificate::algebra::positivity::{greatest, is_nonnegative};
use crate::certificate::system::{Branch, Case, LocationId, Piecewise, System, Target, Worth};
use crate::ratio::{self, Ratio};

/// A factor with more bits than this is not worked out.
const MAX_BITS: usize = 1 << 14;

#[derive(Debug)]
pub struct Tilt {
    exponent: Scoped,
    base: Ratio,
    tilted: System,
}

impl Tilt {
    pub fn check(system: &System, exponent: &Piecewise, base: Ratio) -> Option<Self> {
        let cases = system.cases.iter().map(|case| tilted(case, exponent, &base).map(Rc::new));
        let tilted = System { cases: cases.collect::<Option<_>>()?, ..system.clone() };
        let exponent = Scoped::new(system, exponent).filter(|_| system.worth == Worth::Payoff)?;
        Some(Tilt { exponent, base, tilted })
    }

    pub fn system(&self) -> &System {
        &self.tilted
    }

    /// What the tilted system's figure from this state is to be multiplied by.
    pub fn factor(&self, location: LocationId, point: &[Ratio]) -> Option<Ratio> {
        let height = self.exponent.part(location)?.at(point);
        let times = isize::try_from(height.numerator()).ok().filter(|_| height.is_int())?;
        (times.unsigned_abs() <= MAX_BITS / ratio::bits(&self.base)).then(|| power(&self.base, times))
    }
}

pub fn tilted(case: &Case, exponent: &Piecewise, base: &Ratio) -> Option<Case> {
    let mut tilted = case.clone();
    for branch in &mut tilted.branches {
        let most = greatest(&case.rise(branch, exponent), &case.region);
        let rise =
            least_rise(case, branch, exponent).filter(|&rise| most == Some(rise.into()) && *base > Ratio::ZERO)?;
        branch.weight = branch.weight.scaled(&power(base, rise));
    }
    let rest = &case.total_weight() - &tilted.total_weight();
    if !rest.is_zero() {
        let weight = Some(rest).filter(|rest| is_nonnegative(rest, &case.region))?;
        let update = case.branches[0].update.clone();
        tilted.branches.push(Branch { weight, gain: Polynomial::ZERO, target: Target::End(Fate::Terminates), update });
    }
    Some(tilted)
}
