//! What stands in for a table that is out of reach: each variable by itself, single cells of arrays, and last estimates.

use pomlin_program::ir::{BinaryOperator, Expr, Place, Quantifier, Quantity, Role, Variable, VariableId};

use super::distribution;
use super::listing::Listing;
use super::observation::Observation;
use super::order::Depth;
use crate::answer::{Marginal, Profile};
use crate::budget::Budget;
use crate::options::Method;
use crate::quotient;
use crate::run::Run;
use crate::simulate::estimate;
use crate::task::Task;

const MAX_VARIABLES: usize = 12;
/// No more cells of an array are looked at once there are so many rows about it.
const ENOUGH_ROWS: usize = 12;

/// Each variable of the outcome, as far as it is quick to find.
pub(super) fn of_outcome(task: &Task<'_>, budget: &Budget) -> (Vec<Marginal>, Vec<Profile>) {
    let procedure = task.run.procedure;
    let variables = &procedure.outcome[..procedure.outcome.len().min(MAX_VARIABLES)];
    let (mut marginals, mut profiles) = (Vec::new(), Vec::new());
    for (done, &variable) in variables.iter().enumerate() {
        let budget = budget.share(1.0 / (variables.len() - done) as f64);
        if procedure.variable(variable).length.is_some() {
            profiles.extend(of_cells_at_end(task, variable, &budget));
        } else if procedure.outcome.len() > 1 {
            let observation = Observation::at_end(procedure, &[variable]);
            let listing = distribution::of(&observation, task, Depth::Brief, &budget.share(0.7)).listing;
            if listing.is_informative() {
                let Listing { left_out, is_complete, .. } = listing;
                marginals.push(Marginal { variable, rows: listing.outcomes(), left_out, is_complete });
            } else {
                profiles.extend(estimated(variable, &listing, &observation, task, &budget));
            }
        }
    }
    (marginals, profiles)
}

pub(super) fn of_cells_at_end(task: &Task<'_>, array: VariableId, budget: &Budget) -> Vec<Profile> {
    let observe = |cell| Observation::of_cell_at_end(task.run.procedure, array, cell);
    of_cells(task, array, alike_at_end(task, array, budget), &observe, budget)
}

/// The first few distributions of an array's cells. Those in one of the `alike` sets are solved once.
pub(super) fn of_cells(
    task: &Task<'_>,
    array: VariableId,
    alike: Vec<Vec<u32>>,
    observe: &dyn Fn(u32) -> Observation,
    budget: &Budget,
) -> Vec<Profile> {
    let set_of = |cell: u32| match alike.iter().find(|set| set.binary_search(&cell).is_ok()) {
        Some(set) => (set[0] == cell).then(|| set.clone()),
        None => Some(vec![cell]),
    };
    let (mut profiles, mut rows) = (Vec::<Profile>::new(), 0);
    for cells in (0..task.run.procedure.variable(array).cells() as u32).filter_map(set_of) {
        let observation = observe(cells[0]);
        let listing = distribution::of(&observation, task, Depth::Brief, &budget.share(0.6)).listing;
        if !listing.is_final() {
            let estimated = profiles.is_empty().then(|| estimated(array, &listing, &observation, task, budget));
            let partial = estimated.flatten().or_else(|| listing.is_informative().then(|| listed(array, &listing)));
            profiles.extend(partial.map(|profile| Profile { cells, ..profile }));
            break;
        }
        let found = Profile { cells, ..listed(array, &listing) };
        let is_known = listing.left_out == 0 && listing.rows.values().all(|row| row.is_exact());
        match profiles.iter_mut().find(|earlier| is_known && earlier.is_complete && earlier.rows == found.rows) {
            Some(earlier) => {
                earlier.cells.extend(found.cells);
                earlier.cells.sort_unstable();
            }
            None => profiles.push(found),
        }
        rows += listing.rows.len();
        if rows >= ENOUGH_ROWS {
            break;
        }
    }
    profiles
}

/// Random runs for one number, of which the listing says little.
pub(super) fn estimated(
    variable: VariableId,
    listing: &Listing,
    observation: &Observation,
    task: &Task<'_>,
    budget: &Budget,
) -> Option<Profile> {
    let run = Some(observation.on(task).run).filter(|_| task.methods.has(Method::Estimates))?;
    let estimates = estimate::values(run, &observation.question(), budget);
    (!estimates.is_empty()).then(|| Profile { estimates, ..listed(variable, listing) })
}

fn listed(variable: VariableId, listing: &Listing) -> Profile {
    let Listing { left_out, is_complete, .. } = *listing;
    Profile { variable, cells: Vec::new(), rows: listing.outcomes(), left_out, is_complete, estimates: Vec::new() }
}

/// Sets of cells that are interchangeable, and start alike.
fn alike_at_end(task: &Task<'_>, array: VariableId, budget: &Budget) -> Vec<Vec<u32>> {
    let mut procedure = task.run.procedure.clone();
    let index = procedure.add_variable(Variable::hidden("cell", Role::Index));
    let is_zero =
        Expr::binary(BinaryOperator::Equal, Place::cell(array, Expr::Variable(index)).read(), Expr::integer(0));
    let [from, to, body] =
        [Expr::integer(0), Expr::integer(procedure.variable(array).cells() - 1), is_zero].map(Box::new);
    let quantity = &Quantity::Finally(Expr::Quantified { quantifier: Quantifier::Forall, index, from, to, body });
    quotient::alike_cells(&Task { run: Run { procedure: &procedure, ..task.run }, quantity, ..*task }, array, budget)
}
