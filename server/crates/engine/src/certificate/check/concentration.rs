//! Every polynomial of the counters has a finite mean, summed over a whole run.
//!
//! Within one strongly connected component, let `R ≥ 0` rise by at most a constant in each branch, and let
//! those constants have a mean of at most -1 in each case that has no likely way out. By Azuma's
//! inequality, the chance of staying for longer than a multiple of `R` then falls exponentially. If the
//! counters also grow only polynomially with time, all their moments are finite, and the same
//! holds one component after the other.
//!
//! Without the bound on growth, a stake that doubles until a fair coin falls would pass.

use dashu_base::Abs;

use super::conditions::is_never_negative;
use crate::budget::{Limit, Meter};
use crate::certificate::algebra::polynomial::Polynomial;
use crate::certificate::algebra::positivity::{greatest, is_nonnegative};
use crate::certificate::system::{Branch, Case, Piecewise, System};
use crate::ratio::Ratio;

pub fn is_concentrated(system: &System, ranking: &Piecewise, meter: &mut Meter) -> Result<bool, Limit> {
    let components = system.components(meter)?;
    let stays = |case: &Case, branch: &Branch| {
        branch.location().is_some_and(|to| components.of[to] == components.of[case.source])
    };
    let falls = |case: &Case| {
        let rise = |branch| {
            if stays(case, branch) { greatest(&case.rise(branch, ranking), &case.region) } else { Some(Ratio::ZERO) }
        };
        let weighted = case.branches.iter().map(|branch| Some(branch.weight.scaled(&(rise(branch)? + Ratio::ONE))));
        let can_leave = case.branches.iter().any(|branch| !stays(case, branch) && case.is_likely(branch));
        weighted.sum::<Option<Polynomial>>().is_some_and(|mean| can_leave || is_nonnegative(&-&mean, &case.region))
    };
    let mut updates = vec![Vec::new(); components.count() as usize];
    for (case, branch) in system.branches().filter(|(case, branch)| stays(case, branch)) {
        updates[components.of[case.source] as usize].push(&branch.update[..]);
    }
    Ok(is_never_negative(system, ranking)
        && ranking.iter().all(|part| part.degree() <= 1)
        && system.cases.iter().all(|case| falls(case))
        && updates.iter().all(|updates| grow_polynomially(updates, system.counters())))
}

/// Whether the counters that feed back into a counter enter its update only linearly, with a total factor of at most 1.
fn grow_polynomially(updates: &[&[Polynomial]], counters: usize) -> bool {
    let reads_directly =
        |reader: usize, read| reader == read || updates.iter().any(|update| update[reader].mentions(read));
    let mut reads: Vec<Vec<bool>> =
        (0..counters).map(|reader| (0..counters).map(|read| reads_directly(reader, read)).collect()).collect();
    for between in 0..counters {
        let further = reads[between].clone();
        for row in reads.iter_mut().filter(|row| row[between]) {
            row.iter_mut().zip(&further).for_each(|(own, theirs)| *own |= theirs);
        }
    }
    updates.iter().flat_map(|update| update.iter().enumerate()).all(|(counter, next)| {
        let feedback = next.terms().iter().filter(|(monomial, _)| monomial.factors().any(|read| reads[read][counter]));
        feedback.clone().all(|(monomial, _)| monomial.degree() == 1)
            && feedback.fold(Ratio::ZERO, |sum, (_, factor)| sum + factor.clone().abs()) <= Ratio::ONE
    })
}
