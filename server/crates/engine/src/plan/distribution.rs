//! The distribution of some variables: the order of the ways to a table, as [`order`](super::order) is for one figure.
//!
//! 1. A model of ordinary size.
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
use crate::limits::MAX_OUTCOMES;
use crate::options::Methods;
use crate::report::Incomplete;
use crate::run::Run;
use crate::task::Task;

/// No time limit is enough for a model that has so many outcomes.
const COUNTLESS: usize = 10_000_000;

pub(super) struct Distribution {
    pub listing: Listing,
    /// Why it is not final.
    pub incomplete: Option<Incomplete>,
}

pub(super) fn of(observation: &Observation, task: &Task<'_>, depth: Depth, budget: &Budget) -> Distribution {
    let mut table = Table::new(&observation.on(task), observation.question());
    let blueprint = table.blueprint();
    let mut inquiry = blueprint.start(budget);
    let mut result = blueprint.pursue(&mut inquiry, Extent::MODERATE, &mut table, budget);
    let mut listing = seen(observation, &table.listing);
    let is_large = result.is_err() && task.methods != Methods::NONE && !inquiry.seems_endless();
    if is_large {
        by_methods(&mut listing, observation, task, &budget.share(0.7));
        result = result.or_else(|stop| if listing.is_final() { Ok(()) } else { Err(stop) });
    }
    if depth == Depth::Full && is_unfinished(&result) {
        let mut rest = |budget: &Budget| blueprint.pursue(&mut inquiry, Extent::WHOLE, &mut table, budget);
        result = match is_large {
            true => if_worth_it(blueprint.run, &observation.question(), true, budget, &mut rest),
            false => rest(budget),
        };
        listing.absorb(seen(observation, &table.listing));
    }
    Distribution { listing, incomplete: result.err() }
}

/// Steps 2 and 3.
pub(super) fn by_methods(listing: &mut Listing, observation: &Observation, task: &Task<'_>, budget: &Budget) {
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
        rows::measure(listing, observation, task, budget);
    }
}

/// Step 4. If only the table is at stake, one that could list just a part of the outcomes gets as long as an endless model.
pub(super) fn if_worth_it(
    run: Run<'_>,
    question: &Question<'_>,
    is_for_table: bool,
    budget: &Budget,
    explore: &mut dyn FnMut(&Budget) -> Result<(), Incomplete>,
) -> Result<(), Incomplete> {
    let too_many = Incomplete { limit: Limit::Outcomes, growing: None };
    match guesses::outcome_count(run, question, &budget.share(0.2)) {
        COUNTLESS.. => Err(too_many),
        count if count > MAX_OUTCOMES && is_for_table => explore(&budget.impatient())
            .map_err(|stop| if stop.limit == Limit::Time && budget.check().is_ok() { too_many } else { stop }),
        _ => explore(budget),
    }
}

fn seen(observation: &Observation, listing: &Listing) -> Listing {
    let row = |(outcome, figure)| Some((observation.seen(outcome)?, figure));
    Listing { rows: listing.rows.clone().into_iter().filter_map(row).collect(), ..*listing }
}
