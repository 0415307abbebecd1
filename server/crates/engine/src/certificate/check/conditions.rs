//! The conditions that several rules share.

use crate::certificate::algebra::polynomial::Polynomial;
use crate::certificate::algebra::positivity::{is_nonnegative, margin};
use crate::certificate::system::{Case, LocationId, Piecewise, START, System, Worth};
use crate::ratio::Ratio;

/// Whether the invariants hold at the start and after every branch.
pub fn has_inductive_invariants(system: &System) -> bool {
    let faces = |location: LocationId| system.locations[location].invariant.faces();
    faces(START).all(|face| face.offset() >= Ratio::ZERO)
        && system.branches().all(|(case, branch)| {
            let mut faces = branch.location().into_iter().flat_map(faces);
            faces.all(|face| is_nonnegative(&face.after(&branch.update), &case.region))
        })
}

/// Whether something is at least 0 on the region of every case.
pub fn holds_throughout(system: &System, slack: impl Fn(&Case) -> Polynomial) -> bool {
    system.cases.iter().all(|case| is_nonnegative(&slack(case), &case.region))
}

/// Whether the function is at least 0 on the whole invariant of each location that has a case.
pub fn is_never_negative(system: &System, function: &Piecewise) -> bool {
    let mut parts = system.sources().into_iter().zip(function).zip(system.locations.iter());
    parts.all(|((is_source, part), location)| !is_source || is_nonnegative(part, &location.invariant))
}

/// Whether some branch whose probability stays away from 0 changes the function by a fixed amount.
pub fn moves(case: &Case, function: &Piecewise) -> bool {
    case.branches.iter().any(|branch| {
        let rise = case.rise(branch, function);
        margin(&rise, &case.region).or_else(|| margin(&-&rise, &case.region)).is_some() && case.is_likely(branch)
    })
}

/// By how much the mean gain plus the potential's drift is above what is due, times the total weight.
pub fn surplus(case: &Case, potential: &Piecewise, due: &Polynomial) -> Polynomial {
    &(&case.mean_gain() + &case.drift(potential)) - &(due * &case.total_weight())
}

/// Whether the function's rises have a finite mean sum wherever the system's cost has.
pub fn pays_for_rises(system: &System, function: &Piecewise, potential: &Piecewise) -> bool {
    let covers = |case: &Case, due: &Polynomial| is_nonnegative(&surplus(case, potential, due), &case.region);
    system.worth == Worth::Cost
        && holds_throughout(system, |case| -&potential[case.source])
        && system
            .branches()
            .all(|(case, branch)| covers(case, &Polynomial::ZERO) && covers(case, &case.rise(branch, function)))
}

/// A function on the locations of a system that no run leaves, except by ending.
#[derive(Debug, Clone)]
pub struct Scoped(Vec<Option<Polynomial>>);

impl Scoped {
    pub(super) fn new(system: &System, function: &Piecewise) -> Option<Self> {
        let is_source = system.sources();
        let is_closed = system.branches().filter_map(|(_, branch)| branch.location()).all(|target| is_source[target]);
        is_closed.then(|| Scoped(function.iter().zip(is_source).map(|(part, has)| has.then(|| part.clone())).collect()))
    }

    /// The function, with 0 outside the system.
    pub fn filled(&self) -> Piecewise {
        self.0.iter().map(|part| part.clone().unwrap_or_default()).collect()
    }

    pub fn part(&self, location: LocationId) -> Option<&Polynomial> {
        self.0[location].as_ref()
    }
}
