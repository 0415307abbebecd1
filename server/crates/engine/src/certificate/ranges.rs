//! The least and the most that a run can be worth, from the gains that it can come to.

use super::algebra::polynomial::Polynomial;
use super::algebra::positivity::{greatest, is_nonnegative, least};
use super::system::{Branch, Case, System, Target, Worth};
use crate::ratio::Payoff;

/// The extremes of all that each location can lead to.
pub fn ranges(system: &System, may_go_on: &[bool]) -> Vec<[Payoff; 2]> {
    let nothing = [Payoff::Infinity, Payoff::NegativeInfinity];
    let widen = |range: &mut [Payoff; 2], [least, most]: [Payoff; 2]| {
        let before = range.clone();
        *range = [least.min(before[0].clone()), most.max(before[1].clone())];
        *range != before
    };
    let own = |case: &Case, branch: &Branch| {
        let is_never = |gain: &Polynomial| is_nonnegative(&-gain, &case.region);
        let unless_never = |gain: &Polynomial| if is_never(gain) { Payoff::NegativeInfinity } else { Payoff::Infinity };
        match branch.target {
            Target::Location(_) => [-unless_never(&-&branch.gain), unless_never(&branch.gain)],
            Target::End(_) if system.worth == Worth::Cost && branch.aborts() => [Payoff::Infinity, Payoff::Infinity],
            Target::End(_) => [
                least(&branch.gain, &case.region).map_or(Payoff::NegativeInfinity, Payoff::Finite),
                greatest(&branch.gain, &case.region).map_or(Payoff::Infinity, Payoff::Finite),
            ],
        }
    };
    let endless = [(); 2].map(|()| system.worth.for_ever());
    let mut ranges: Vec<_> = may_go_on.iter().map(|&may| if may { endless.clone() } else { nothing.clone() }).collect();
    system.branches().for_each(|(case, branch)| _ = widen(&mut ranges[case.source], own(case, branch)));
    let mut edges: Vec<_> =
        system.branches().filter_map(|(case, branch)| Some((case.source, branch.location()?))).collect();
    edges.sort_by_key(|&edge| std::cmp::Reverse(edge));
    edges.dedup();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for &(source, target) in &edges {
            let later = ranges[target].clone();
            has_grown |= widen(&mut ranges[source], later);
        }
    }
    ranges
}
