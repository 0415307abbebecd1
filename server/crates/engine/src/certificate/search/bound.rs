//! The tightest polynomial bounds of a given degree.

use super::program::Program;
use super::template::Template;
use crate::budget::Meter;
use crate::certificate::algebra::polynomial::Polynomial;
use crate::certificate::check::bound::{Bound, Licence, debts};
use crate::certificate::system::{Piecewise, Side, System, Worth};

/// A ranking function for [`Licence::Concentrated`].
pub fn concentrating(system: &System, meter: &mut Meter) -> Option<Piecewise> {
    let (components, mut program) = (system.components(meter).ok()?, Program::new());
    let ranking = program.function(system, 1);
    program.require_nonnegative(&ranking, system);
    for case in &system.cases {
        let (mut mean, mut can_leave) = (Template::known(case.total_weight()), false);
        for branch in &case.branches {
            if branch.location().is_some_and(|to| components.of[to] == components.of[case.source]) {
                let most = program.unknown();
                program.require(&most.clone().minus(&ranking.rise(case, branch)), &case.region);
                mean = mean.plus(&most.times(&branch.weight));
            } else {
                can_leave |= case.is_likely(branch);
            }
        }
        if !can_leave {
            program.require(&mean.negated(), &case.region);
        }
    }
    Some(ranking.solved(&program.solve(meter)?))
}

/// A bound under the first licence that fits. `ranking` is what [`concentrating`] found.
pub fn find(
    system: &System,
    side: Side,
    degree: usize,
    ranking: Option<&Piecewise>,
    meter: &mut Meter,
) -> Option<Bound> {
    let faced = system.facing(side);
    // A martingale that no licence allows, such as a stake that doubles, can be added at will. No constant is one.
    let constant = (degree == 1 && system.branches().all(|(_, branch)| branch.gain.degree() == 0)).then_some(0);
    for degree in [degree].into_iter().chain(constant) {
        let Some(function) = least_excessive(&faced, degree, false, meter) else { continue };
        let check = |licence, meter: &mut Meter| Bound::check(system, side, &function, licence, meter);
        let bound = (ranking.and_then(|ranking| check(Licence::Concentrated(ranking.clone()), meter)))
            .or_else(|| check(Licence::Nonnegative, meter))
            .or_else(|| check(paying(system, side, &function, meter)?, meter))
            .or_else(|| check(Licence::Dominated(dominating(&faced, &function, meter)?), meter));
        if bound.is_some() {
            return bound;
        }
    }
    let function = least_excessive(&faced.without_losses(), degree, true, meter)?;
    Bound::check(system, side, &function, Licence::Nonnegative, meter)
}

/// A lower bound on a cost, for a system whose runs need not end.
pub fn find_paid(system: &System, degree: usize, meter: &mut Meter) -> Option<Bound> {
    let function = least_excessive(&system.facing(Side::Lower), degree, false, meter)?;
    Bound::check(system, Side::Lower, &function, paying(system, Side::Lower, &function, meter)?, meter)
}

fn paying(system: &System, side: Side, function: &Piecewise, meter: &mut Meter) -> Option<Licence> {
    if side == Side::Upper || system.worth == Worth::Payoff {
        return None;
    }
    let mut program = Program::new();
    let (price, potential) = (program.unknown(), program.function(system, 1));
    for case in &system.cases {
        let income = potential.drift(case).plus(&price.times(&case.mean_gain()));
        program.require(&income, &case.region);
        program.require(&potential.before(case).negated(), &case.region);
        for branch in &case.branches {
            // The function is the bound, negated.
            let fall = Template::known(&case.rise(branch, function) * &case.total_weight());
            program.require(&income.clone().plus(&fall), &case.region);
        }
    }
    let solution = program.solve(meter)?;
    Some(Licence::Paid { price: price.solved(&solution).offset(), potential: potential.solved(&solution) })
}

fn dominating(system: &System, function: &Piecewise, meter: &mut Meter) -> Option<Piecewise> {
    let (debts, degree) = (debts(system, function), function.iter().map(Polynomial::degree).max()?);
    (degree..=degree + 2).find_map(|degree| least_excessive(&debts, degree, true, meter))
}

/// The least function that is no less than the mean of the gain plus itself afterwards.
fn least_excessive(system: &System, degree: usize, is_nonnegative: bool, meter: &mut Meter) -> Option<Piecewise> {
    let mut program = Program::new();
    let function = program.function(system, degree);
    for case in &system.cases {
        meter.spend(4096 * degree * case.branches.len()).ok()?;
        let gain = Template::known(case.mean_gain());
        program.require(&function.drift(case).plus(&gain).negated(), &case.region);
        if is_nonnegative {
            program.require(function.before(case), &case.region);
        }
    }
    program.minimize_throughout(&function, system);
    Some(function.solved(&program.solve(meter)?))
}
