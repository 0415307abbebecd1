//! A submartingale that shows a mean to be infinite.

use super::bound;
use super::program::Program;
use super::template::Template;
use crate::budget::Meter;
use crate::certificate::check::bound::Bound;
use crate::certificate::check::infinity::{Cause, Infinity, shortened};
use crate::certificate::system::{Side, System, Worth};
use crate::ratio::Ratio;

/// How many components are tried as the one in which the mean becomes infinite.
const MAX_TRIES: usize = 6;

/// What comes before a component needs no certificate: exploring shows that a run gets there.
pub fn find(system: &System, meter: &mut Meter) -> Option<Infinity> {
    let components = system.components(meter).ok()?;
    let can_go_far = |&component: &u32| {
        system.branches().any(|(case, branch)| {
            let is_inside = |location: usize| components.of[location] == component;
            is_inside(case.source) && branch.location().is_some_and(is_inside) && !case.region.is_bounded()
        })
    };
    (0..components.count()).rev().filter(can_go_far).take(MAX_TRIES).find_map(|component| {
        let members: Vec<usize> = components.members(component).iter().map(|&member| member as usize).collect();
        let is_later = system.reached_from(members.iter().copied());
        let rest = system.only(|case| is_later[case.source]);
        let with_any_cause = |later: Option<&Bound>, meter: &mut Meter| {
            let causes = [Cause::Lingers, Cause::Compounds].into_iter();
            let mut causes = causes.filter(|&cause| cause == Cause::Compounds || system.worth == Worth::Cost);
            causes.find_map(|cause| with_cause(&rest, &members, cause, later, meter))
        };
        with_any_cause(None, meter).or_else(|| {
            let later = rest.only(|case| !members.contains(&case.source));
            let degree = later.branches().map(|(_, branch)| branch.gain.degree() + 1).max()?;
            let ranking = bound::concentrating(&later, meter);
            with_any_cause(Some(&bound::find(&later, Side::Lower, degree, ranking.as_ref(), meter)?), meter)
        })
    })
}

/// A certificate that applies to some state of the `members`.
fn with_cause(
    whole: &System,
    members: &[usize],
    cause: Cause,
    later: Option<&Bound>,
    meter: &mut Meter,
) -> Option<Infinity> {
    let system = &Some(shortened(whole, later)).filter(|system| !system.has_losses())?;
    let degree = system.branches().map(|(_, branch)| branch.gain.degree()).max()?.max(1);
    let mut program = Program::new();
    let witness = program.function(system, if cause == Cause::Lingers { 1 } else { degree });
    let potential = program.function(system, degree);
    for case in &system.cases {
        let income = potential.drift(case).plus(&Template::known(case.mean_gain()));
        let surplus = |due: &Template| income.clone().minus(&due.times(&case.total_weight()));
        program.require(&witness.drift(case), &case.region);
        program.require(&potential.before(case).negated(), &case.region);
        if cause == Cause::Lingers {
            case.branches
                .iter()
                .for_each(|branch| program.require(&surplus(&witness.rise(case, branch)), &case.region));
        } else {
            program.require(&surplus(witness.before(case)), &case.region);
        }
    }
    let points = members.iter().map(|&member| witness.0[member].at(&system.locations[member].invariant.inner_point()));
    let (height, wish) = (points.fold(Template::default(), |sum, value| sum.plus(&value)), program.wish());
    program.require_of_constant(&height.clone().minus(&wish));
    let solution = program.solve(meter).filter(|solution| height.solved(solution).offset() > Ratio::ZERO)?;
    Infinity::check(whole, cause, &witness.solved(&solution), &potential.solved(&solution), later)
}
