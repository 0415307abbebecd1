//! Turns a counter that only the payoff reads into costs, so that exploring need not tell its values apart.
//!
//! If the payoff is `a · c` plus something else, each branch gains `a` times what it adds to `c`. The gains
//! of a run that ends add up to its payoff. One that does not end would count its costs and not 0, so this
//! is only for systems whose runs all end. The gains are kept of one sign, so that their mean sum is the
//! sum of their means.

use std::rc::Rc;

use pomlin_program::ir::Fate;

use super::algebra::polyhedron::Polyhedron;
use super::algebra::polynomial::Polynomial;
use super::algebra::positivity::is_nonnegative;
use super::system::{Branch, Case, Location, Piecewise, START, System, Target, Worth};

/// The same figure, with as few counters as can be. Every run of the system must end with probability 1.
pub fn charged(mut system: System) -> System {
    for counter in (0..system.counters()).cycle().take(system.counters().pow(2)) {
        let is_in_weights = system.branches().any(|(_, branch)| branch.weight.mentions(counter));
        let changed = match steers(&system, counter) {
            false => as_costs(&system, counter).and_then(|system| zeroed(&system, counter)),
            // It has to stay, but the rules for a cost can tell that the mean of a clock is infinite.
            true if is_in_weights => as_costs(&system, counter),
            true => None,
        };
        system = changed.unwrap_or(system);
    }
    system
}

/// Whether anything reads the counter but the gains and its own update.
fn steers(system: &System, counter: usize) -> bool {
    system.branches().any(|(case, branch)| {
        let others = branch.update.iter().enumerate().filter(|(other, _)| *other != counter).map(|(_, next)| next);
        let tests = case.conditions.iter().map(|condition| &condition.form);
        others.chain(tests).chain([&branch.weight]).any(|polynomial| polynomial.mentions(counter))
    })
}

/// The system in which no gain reads the counter, if one did.
fn as_costs(system: &System, counter: usize) -> Option<System> {
    system.branches().find(|(_, branch)| branch.gain.mentions(counter))?;
    // What the counter's present value will add to the payoff. Any guess is right if it leaves no gain that reads the counter.
    let mut credit: Piecewise = vec![Polynomial::ZERO; system.locations.len()];
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (case, branch) in system.branches().filter(|(case, _)| case.source != START) {
            let slope = (&branch.gain + &branch.next(&credit)).slope(counter);
            if credit[case.source].is_zero() && !slope.is_zero() {
                (credit[case.source], has_grown) = (Polynomial::counter(counter).scaled(&slope), true);
            }
        }
    }
    let system = system.with_branches(|case, branch| {
        // A failure pays what it did, and not the infinite cost of a run that does not terminate.
        let target = if branch.aborts() { Target::End(Fate::Terminates) } else { branch.target };
        Branch { gain: &branch.gain + &case.rise(branch, &credit), target, ..branch.clone() }
    });
    let recurring = || system.branches().filter(|(case, branch)| case.source != START && branch.location().is_some());
    let has_one_sign = recurring().all(|(case, branch)| is_nonnegative(&branch.gain, &case.region))
        || recurring().all(|(case, branch)| is_nonnegative(&-&branch.gain, &case.region));
    let is_gone = !system.branches().any(|(_, branch)| branch.gain.mentions(counter));
    (is_gone && has_one_sign).then_some(System { worth: Worth::Cost, ..system })
}

/// The system in which a counter that nothing reads stays 0.
fn zeroed(system: &System, counter: usize) -> Option<System> {
    let zeroing = |update: &[Polynomial]| {
        let mut update = update.to_vec();
        update[counter] = Polynomial::ZERO;
        update
    };
    let projection = zeroing(&(0..system.counters()).map(Polynomial::counter).collect::<Vec<_>>());
    let location = |location: &Location| {
        let invariant = Polyhedron::spanned_by(system.counters(), &location.invariant.image(&projection));
        Location { invariant, ..location.clone() }
    };
    let locations: Rc<[Location]> = system.locations.iter().map(location).collect();
    let case = |case: &Rc<Case>| {
        let branches =
            case.branches.iter().map(|branch| Branch { update: zeroing(&branch.update).into(), ..branch.clone() });
        let region = locations[case.source].invariant.clone().with_all(&case.conditions)?;
        Some(Rc::new(Case { branches: branches.collect(), region, ..Case::clone(case) }))
    };
    let cases = system.cases.iter().map(case).collect::<Option<_>>()?;
    Some(System { locations, cases, worth: system.worth })
}
