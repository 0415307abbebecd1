//! A function whose logarithm is a supermartingale rules out the cases of an end component in which it moves.
//!
//! Let `V ≥ m > 0` on the component's locations. Let `W` be `A + log(V / m)` there, and 0 elsewhere. A branch that stays
//! raises `W` by `log(1 + t)`, where `t` is the rise of `V` divided by `V`, and one that leaves lowers it by at least `A`.
//! If `W` rises on average in no case, it converges once a run keeps to the component, and so does `V`. Then `V` moves by
//! a fixed amount only finitely often. For every `t > -1`, both `t` and `t - t²/2 + t³/3` are at least `log(1 + t)`.
//!
//! This covers a chance of stopping of `1 / (2 * k)`, a drift that fades as `1 / (2 * x)`, and a walk by factors.
//! Without the floor `m`, `x := x / 2` would pass.

use crate::certificate::algebra::polynomial::{Polynomial, common_measure};
use crate::certificate::algebra::positivity::{is_nonnegative, margin};
use crate::certificate::system::{Branch, Case, Piecewise, System};
use crate::ratio::Ratio;

/// `A`.
const FALL_ON_LEAVING: u32 = 1 << 20;
/// The greatest power of a factor that is worked out.
const MAX_POWER: usize = 256;

pub fn holds(component: &System, function: &Piecewise) -> bool {
    let is_inside = component.sources();
    let never_rises = |case: &Case| {
        let (value, stays) =
            (&function[case.source], |branch: &Branch| branch.location().is_some_and(|to| is_inside[to]));
        // The mean rise of `W`, times `V` to a power, by a bound on `log(1 + t)` that is multiplied likewise.
        let passes = |power: usize, logarithm: &dyn Fn(&Polynomial) -> Polynomial| {
            let leaving = value.power(power).scaled(&-Ratio::from(FALL_ON_LEAVING));
            let rise =
                |branch: &Branch| if stays(branch) { logarithm(&case.rise(branch, function)) } else { leaving.clone() };
            is_nonnegative(&-&case.mean(rise), &case.region)
        };
        let cubic = |rise: &Polynomial| {
            let term = |power: usize| {
                (&rise.power(power) * &value.power(3 - power)).scaled(&(Ratio::ONE / Ratio::from(power)))
            };
            &(&term(1) - &term(2)) + &term(3)
        };
        margin(value, &component.locations[case.source].invariant).is_some()
            && (passes(1, &Polynomial::clone)
                || passes(3, &cubic)
                || case.branches.iter().all(stays)
                    && product_of_factors(case, function).is_some_and(|it| it <= Ratio::ONE))
    };
    component.cases.iter().all(|case| never_rises(case))
}

/// If each branch multiplies the function by a constant, the product of those, to powers in proportion to their weights.
fn product_of_factors(case: &Case, function: &Piecewise) -> Option<Ratio> {
    let (value, weights) = (&function[case.source], case.branches.iter().map(|branch| branch.weight.as_constant()));
    let weights: Vec<Ratio> = weights.collect::<Option<_>>()?;
    let unit = weights.iter().fold(Ratio::ZERO, |unit, weight| common_measure(&unit, weight));
    let (monomial, coefficient) = value.terms().last()?;
    case.branches.iter().zip(weights).try_fold(Ratio::ONE, |product, (branch, weight)| {
        let (next, times) = (branch.next(function), usize::try_from((weight / &unit).numerator()).ok()?);
        let factor = next.coefficient(*monomial) / coefficient;
        (next == value.scaled(&factor) && times <= MAX_POWER)
            .then(|| (0..times).fold(product, |product, _| product * &factor))
    })
}
