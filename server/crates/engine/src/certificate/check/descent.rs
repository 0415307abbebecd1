//! A function that can always be lowered rules out the cases of an end component in which it is bounded.
//!
//! Let `U` be at least 0 on the component's locations, and let each case have a branch that lowers it by a fixed amount
//! with a probability that stays away from 0. `U` cannot fall for ever, so from `U ≤ B` a run leaves the component within
//! a fixed number of moves with a fixed probability. A run that keeps to the component is therefore at `U ≤ B` only
//! finitely often. So near its end a walk may drift in any way.
//!
//! Without the bound, a walk that drifts away would pass.

use super::conditions::is_never_negative;
use crate::certificate::algebra::positivity::{greatest, margin};
use crate::certificate::system::{Branch, Case, Piecewise, System};

pub fn holds(component: &System, function: &Piecewise) -> bool {
    let lowers = |case: &Case, branch: &Branch| {
        margin(&-&case.rise(branch, function), &case.region).is_some() && case.is_likely(branch)
    };
    is_never_negative(component, function)
        && component.cases.iter().all(|case| case.branches.iter().any(|branch| lowers(case, branch)))
}

pub fn is_near(case: &Case, function: &Piecewise) -> bool {
    greatest(&function[case.source], &case.region).is_some()
}
