//! What a reason is drawn from, and which loop it is about.

use pomlin_program::ir::Site;

use crate::certificate::proofs::Proofs;
use crate::certificate::system::{Case, LocationId, System};
use crate::certificate::unfolding::Unfolding;

/// What is proved of all schedulers or of one, and the states that some run is known to reach.
pub struct Evidence<'a> {
    pub system: &'a System,
    pub proofs: &'a Proofs,
    pub reached: &'a Unfolding,
    /// Whether the proofs hold for some fair scheduler, from a location on.
    pub is_fair: &'a dyn Fn(LocationId) -> bool,
}

/// Of the loops with a wanted round that a location leads to, one that leads to no other; the outermost if they are nested.
pub fn last_loop(system: &System, from: LocationId, is_wanted: impl Fn(&Case) -> bool) -> Option<Site> {
    let is_later = system.reached_from([from].into_iter());
    let wanted = system.cases.iter().filter(|case| is_later[case.source] && is_wanted(case));
    let mut rounds: Vec<(LocationId, Site)> = wanted.filter_map(|case| Some((case.source, case.round?))).collect();
    rounds.dedup();
    let reach = |location| system.reached_from([location].into_iter()).iter().filter(|&&is_later| is_later).count();
    rounds.into_iter().map(|(location, site)| (reach(location), site)).min().map(|(_, site)| site)
}
