//! Divides each move into cases, on the invariants that were found.

use std::rc::Rc;

use super::atlas::{Atlas, Cell, Part};
use super::invariants;
use super::moves::{Arrival, Move, Place};
use super::setback::{Evaluated, Setback};
use crate::certificate::algebra::polyhedron::Polyhedron;
use crate::certificate::system::{Branch, Case, Location, LocationId, START, System, Target};

const MAX_CASES: usize = 4000;

pub fn system(atlas: &mut Atlas<'_>) -> Evaluated<System> {
    let invariants = invariants::infer(atlas)?;
    let question = &atlas.listing.draft.question;
    let mut cases = Vec::new();
    for (source, invariant) in invariants.iter().enumerate() {
        let Some(invariant) = invariant else { continue };
        for (choice, step) in atlas.cells[source].moves.clone().iter().enumerate() {
            // No scheduler picks among the stores from which a run may start.
            let choice = if source == START { 0 } else { choice };
            let case = |(Part { region, conditions }, branches)| {
                Rc::new(Case { source, choice, thread: step.thread, round: step.round, conditions, region, branches })
            };
            cases.extend(divide(atlas, invariant, step)?.into_iter().map(case));
        }
        if cases.len() > MAX_CASES {
            return Err(Setback::TooLarge);
        }
    }
    let has_invariant = |location: LocationId| invariants.get(location).is_some_and(Option::is_some);
    if !cases.iter().flat_map(|case| &case.branches).filter_map(Branch::location).all(has_invariant) {
        return Err(Setback::TooLarge);
    }
    let location = |(cell, invariant): (&Cell, Option<Polyhedron>)| {
        let positions = cell.control.as_ref().map_or(&[][..], |control| &control.positions);
        Location {
            invariant: invariant.unwrap_or_else(|| Polyhedron::whole_space(atlas.is_whole.len())),
            enabled: cell.moves.iter().map(|step| step.thread).collect(),
            is_concurrent: !question.is_uniform && atlas.listing.running(positions).len() > 1,
            is_exclusive: atlas.listing.inside_atomic(positions).is_some(),
        }
    };
    let locations = atlas.cells.iter().zip(invariants).map(location).collect();
    Ok(System { locations, cases, worth: question.worth() })
}

/// The parts of an invariant on which each result of a move has one target.
fn divide(atlas: &mut Atlas<'_>, invariant: &Polyhedron, step: &Move) -> Evaluated<Vec<(Part, Vec<Branch>)>> {
    let mut parts = vec![(Part { region: invariant.clone(), conditions: Vec::new() }, Vec::new())];
    for arrival in &step.results {
        for (part, mut branches) in std::mem::take(&mut parts) {
            let control = match &arrival.place {
                Place::Control(control) => control,
                Place::End(fate) => {
                    branches.push(branch(arrival, Target::End(*fate)));
                    parts.push((part, branches));
                    continue;
                }
            };
            for (part, target) in atlas.route(part, &arrival.update, control)? {
                parts.push((
                    part,
                    branches.iter().cloned().chain([going(arrival, target, &atlas.cells[target])]).collect(),
                ));
            }
        }
        if parts.len() > MAX_CASES {
            return Err(Setback::TooLarge);
        }
    }
    Ok(parts)
}

fn branch(arrival: &Arrival, target: Target) -> Branch {
    Branch { weight: arrival.weight.clone(), gain: arrival.gain.clone(), target, update: arrival.update.clone() }
}

/// A cell from which the run can only end is passed over, so that a loop's last round holds the payoff.
fn going(arrival: &Arrival, target: LocationId, cell: &Cell) -> Branch {
    if let [only] = &cell.moves[..]
        && let [Arrival { place: Place::End(fate), gain, update, .. }] = &only.results[..]
    {
        let gain = &arrival.gain + &gain.after(&arrival.update);
        return Branch { gain, update: update.clone(), ..branch(arrival, Target::End(*fate)) };
    }
    branch(arrival, Target::Location(target))
}
