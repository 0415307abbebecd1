//! An array of which it only matters how many cells hold each value, as those counts.
//!
//! Call its indices *people*. A quantifier that asks nothing of a person but the value, and whether it is the same person
//! as another, has the same result over the values, each weighted by how many hold it. [`people`] rewrites those.
//! The counts are known for an array that is [`drawn`] once for each person, or that is a [`snapshot`] of another.
//!
//! `exists(i in 0..3: day[i] = day[0])` asks which person it is, and is left as it is.

mod drawn;
mod people;
mod snapshot;

use pomlin_program::ir::VariableId;

use crate::budget::Budget;
use crate::quotient::problem::Problem;

/// Gives the arrays of counts. Each has the name of the array that it stands for.
pub(super) fn count_values(problem: &mut Problem, budget: &Budget) -> Vec<VariableId> {
    let mut tallied = Vec::new();
    for array in problem.written_arrays(1).into_iter().take_while(|_| budget.check().is_ok()) {
        if let Some((counted, counts)) = drawn::counted(problem, array).or_else(|| snapshot::counted(problem, array)) {
            *problem = counted;
            tallied.push(counts);
        }
    }
    tallied
}
