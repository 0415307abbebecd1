//! The distribution of some variables: the order of the ways to a table, as [`order`](super::order) is for one figure.
//!
//! 1. A first look at the states.
//! 2. A model of the procedure with its calls summarised.
//! 3. Each row as a measure of its own.
//! 4. The rest of the first model, unless random runs show that the outcomes are far too many.

use super::listing::Listing;
use super::observation::Observation;
use super::order::Depth;
use super::table::Table;
use super::{guesses, rows};
use crate::ask::study::{Extent, is_unfinished};
use crate::budget::{Budget, Limit};
use crate::compile::Question;
use crate::compose;
use crate::options::Methods;
use crate::report::Incomplete;
use crate::run::Run;
use crate::task::Task;

/// The states that the rows of a table which nobody asked for may take together.
const STATES_FOR_BRIEF_ROWS: usize = 150_000;

pub(super) struct Distribution {
    pub listing: Listing,
    /// Why it is not final.
    pub incomplete: Option<Incomplete>,
}

pub(super) fn of(observation: &Observation, task: &Task<'_>, depth: Depth, budget: &Budget) -> Distribution {
    let mut table = Table::new(&observation.on(task), observation.question());
    let blueprint = table.blueprint();
    let mut inquiry = blueprint.start(budget);
    let mut result = blueprint.pursue(&mut inquiry, Extent::FIRST_LOOK, &mut table, budget);
    let mut listing = seen(observation, &table.listing);
    let has_methods = task.methods != Methods::NONE;
    if result.is_err() && has_methods && !inquiry.seems_endless() {
        by_methods(&mut listing, observation, task, depth, &budget.share(0.7));
        if listing.is_final() {
            return Distribution { listing, incomplete: None };
        }
    }
    if is_unfinished(&result) {
        result = blueprint.pursue(&mut inquiry, Extent::MODERATE, &mut table, budget);
    }
    if depth == Depth::Full && is_unfinished(&result) {
        let is_large = has_methods && !inquiry.seems_endless();
        let mut rest = || blueprint.pursue(&mut inquiry, Extent::WHOLE, &mut table, budget);
        result = match is_large {
            true => if_worth_it(observation.on(task).run, &observation.question(), budget, rest),
            false => rest(),
        };
    }
    listing.absorb(seen(observation, &table.listing));
    Distribution { listing, incomplete: result.err() }
}

/// Steps 2 and 3.
pub(super) fn by_methods(
    listing: &mut Listing,
    observation: &Observation,
    task: &Task<'_>,
    depth: Depth,
    budget: &Budget,
) {
    let stopped = observation.stopped();
    let observation = stopped.as_ref().unwrap_or(observation);
    if !observation.is_watched()
        && let Some(procedure) = compose::with_summaries(&observation.on(task), &budget.share(0.5))
    {
        let task = Task { run: Run { procedure: &procedure, inputs: &[] }, ..*task };
        let mut table = Table::new(&task, Question { outcome: &procedure.outcome, ..Question::default() });
        let (blueprint, budget) = (table.blueprint(), budget.share(0.7));
        // Rows that this leaves open are asked for below.
        blueprint.pursue(&mut blueprint.start(&budget), Extent::MODERATE, &mut table, &budget).ok();
        listing.absorb(seen(observation, &table.listing));
    }
    if !listing.is_final() {
        let states = if depth == Depth::Brief { STATES_FOR_BRIEF_ROWS } else { usize::MAX };
        rows::measure(listing, observation, task, states, budget);
    }
}

/// Step 4.
pub(super) fn if_worth_it(
    run: Run<'_>,
    question: &Question<'_>,
    budget: &Budget,
    explore: impl FnOnce() -> Result<(), Incomplete>,
) -> Result<(), Incomplete> {
    match guesses::has_countless_outcomes(run, question, &budget.share(0.2)) {
        true => Err(Incomplete { limit: Limit::Outcomes, growing: None }),
        false => explore(),
    }
}

fn seen(observation: &Observation, listing: &Listing) -> Listing {
    let row = |(outcome, figure)| Some((observation.seen(outcome)?, figure));
    Listing { rows: listing.rows.clone().into_iter().filter_map(row).collect(), ..*listing }
}
