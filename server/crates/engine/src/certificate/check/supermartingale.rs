//! A non-negative supermartingale rules out the cases of an end component in which it falls or moves.
//!
//! Let `V` be at least 0 on the component's locations, and rise on average in none of its cases. Once a run keeps to
//! the component, `V` converges (Doob). Hence the run takes only finitely often
//!
//! - a case in which `V` falls on average by a fixed amount. This is a ranking supermartingale
//!   (Chakarov and Sankaranarayanan, CAV 2013);
//! - a case in which `V` moves by a fixed amount with a probability that stays away from 0. This is the rule of
//!   McIver, Morgan, Kaminski and Katoen (POPL 2018) with a constant probability and decrease, except that a rise
//!   counts too. Without the bound on the probability, `{ x := 0 } [1 / k^2] { x := x * k^2 / (k^2 - 1) }` would pass.
//!
//! Without `V ≥ 0`, a walk that drifts away would pass with `-at`.

use super::conditions::{holds_throughout, is_never_negative};
use crate::certificate::algebra::positivity::margin;
use crate::certificate::system::{Case, Piecewise, System};
use crate::ratio::Ratio;

pub fn holds(component: &System, function: &Piecewise) -> bool {
    is_never_negative(component, function) && holds_throughout(component, |case| -&case.drift(function))
}

/// An amount above 0 by which the function falls on average.
pub fn fall(case: &Case, function: &Piecewise) -> Option<Ratio> {
    let total = case.total_weight().as_constant()?;
    Some(margin(&-&case.drift(function), &case.region)? / total)
}
