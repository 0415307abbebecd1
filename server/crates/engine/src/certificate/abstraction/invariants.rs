//! Finds the locations that a run may reach, with a polyhedron around the counters' values at each.
//!
//! This only proposes: the checker verifies that the invariants are inductive.

use std::collections::BTreeSet;

use dashu_int::IBig;

use super::atlas::{Atlas, Part};
use super::moves::Place;
use super::setback::Evaluated;
use crate::certificate::algebra::polyhedron::{Polyhedron, axis};
use crate::certificate::algebra::polynomial::Polynomial;
use crate::certificate::algebra::positivity::least;
use crate::certificate::system::{LocationId, START};
use crate::ratio::Ratio;

/// How often a cycle may enlarge an invariant before it is widened, and before that is done bluntly.
const EXACT_ROUNDS: u32 = 2;
const CAREFUL_ROUNDS: u32 = 8;

/// The invariant of each cell of the atlas; `None` where no run comes.
pub fn infer(atlas: &mut Atlas<'_>) -> Evaluated<Vec<Option<Polyhedron>>> {
    let counters = atlas.is_whole.len();
    let origin = Polyhedron::whole_space(counters).image(&vec![Polynomial::ZERO; counters]);
    let mut invariants = vec![Some(Polyhedron::spanned_by(counters, &origin))];
    let (mut rounds, mut pending) = (vec![0], BTreeSet::from([START]));
    while let Some(source) = pending.pop_first() {
        for (target, image) in images(atlas, source, invariants[source].clone())? {
            invariants.resize(atlas.cells.len(), None);
            rounds.resize(atlas.cells.len(), 0);
            let known = invariants[target].as_ref();
            if known.is_some_and(|known| known.contains(image.generators())) {
                continue;
            }
            atlas.meter.spend(2048 * (1 + counters) * image.generators().len())?;
            let generators = known.into_iter().chain([&image]).flat_map(Polyhedron::generators);
            let mut larger = Polyhedron::spanned_by(counters, generators);
            // Every cycle has an edge that leads to no later location.
            if let Some(known) = known.filter(|_| target <= source) {
                rounds[target] += 1;
                if rounds[target] > EXACT_ROUNDS {
                    let is_careful = rounds[target] <= CAREFUL_ROUNDS;
                    let thresholds = if is_careful { thresholds(atlas, known) } else { Vec::new() };
                    larger = known.widened(&larger, &thresholds, is_careful);
                }
            }
            invariants[target] = larger.with_all(&atlas.cells[target].atoms);
            pending.insert(target);
        }
    }
    Ok(invariants)
}

/// Where the states of one location can go: a polyhedron for each target.
fn images(
    atlas: &mut Atlas<'_>,
    source: LocationId,
    states: Option<Polyhedron>,
) -> Evaluated<Vec<(LocationId, Polyhedron)>> {
    let Some(region) = states else { return Ok(Vec::new()) };
    let mut spans: Vec<(LocationId, Vec<Vec<IBig>>)> = Vec::new();
    for arrival in atlas.cells[source].moves.clone().iter().flat_map(|step| &step.results) {
        let Place::Control(control) = &arrival.place else { continue };
        for (part, target) in
            atlas.route(Part { region: region.clone(), conditions: Vec::new() }, &arrival.update, control)?
        {
            let image = image(&part.region, &arrival.update);
            match spans.iter_mut().find(|(known, _)| *known == target) {
                Some((_, generators)) => generators.extend(image),
                None => spans.push((target, image)),
            }
        }
    }
    let within_cell = |(target, generators): (LocationId, Vec<_>)| {
        Some((target, Polyhedron::spanned_by(region.counters(), &generators).with_all(&atlas.cells[target].atoms)?))
    };
    Ok(spans.into_iter().filter_map(within_cell).collect())
}

/// Generators around the image. Of a counter whose update is not linear, only a lower bound is kept.
fn image(region: &Polyhedron, update: &[Polynomial]) -> Vec<Vec<IBig>> {
    let (mut linear, mut rays) = (update.to_vec(), Vec::new());
    for (counter, next) in linear.iter_mut().enumerate().filter(|(_, next)| next.degree() > 1) {
        let (upwards, least) = (axis(counter, update.len()), least(next, region));
        rays.extend(least.is_none().then(|| upwards.iter().map(|entry| -entry).collect()));
        rays.push(upwards);
        *next = Polynomial::constant(least.unwrap_or_default());
    }
    rays.extend(region.image(&linear));
    rays
}

/// The bounds that widening should keep while they hold: each counter's sign and present range,
/// and the program's own tests, give or take a step.
fn thresholds(atlas: &Atlas<'_>, known: &Polyhedron) -> Vec<Polynomial> {
    let mut thresholds = Vec::new();
    for form in (0..known.counters()).map(Polynomial::counter).flat_map(|counter| [-&counter, counter]) {
        thresholds.extend(least(&form, known).map(|least| form.plus(-least)));
        thresholds.push(form);
    }
    for form in atlas.cuts.iter().flat_map(|atom| [atom.form.clone(), atom.negation().form]) {
        thresholds.extend((0..3u8).map(|slack| form.plus(Ratio::from(slack))));
    }
    thresholds
}
