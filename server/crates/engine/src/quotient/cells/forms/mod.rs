//! Says a program again in the few forms that can be counted. Each rule keeps every figure, whatever is counted later.
//!
//! | typed | becomes | in |
//! |---|---|---|
//! | `while i < N { …; i += 1 }` | a `for` | [`counting`] |
//! | `for k in 1..n`, where nothing reads `k` | a count of the rounds left | [`counting`] |
//! | rounds whose work nothing reads | nothing | [`counting`] |
//! | a few rounds over the first cells | those rounds written out | [`counting`] |
//! | a `par` whose threads cannot see each other | a `for` | [`threads`] |
//! | a `for` that adds up, or looks whether there is any | a quantifier | [`folds`] |
//! | `forall(i in …, j in i + 1..N - 1: …)` | a quantifier over all `j` | [`pairs`] |
//! | a `for` that keeps the best index so far | a search | [`extremes`] |
//! | `grid[x][y]`, or `slot[key % M]` | one index, drawn as it is | [`places`] |
//! | a value drawn for each person, or a copy that is sampled | a count for each value | [`tally`] |
//! | a question that is decided early | one that ends the run there | [`decided`] |

mod counting;
mod decided;
mod extremes;
mod folds;
mod pairs;
mod places;
mod rules;
mod tally;
mod threads;

use pomlin_program::ir::VariableId;

use crate::budget::Budget;
use crate::quotient::problem::Problem;

pub(super) struct Reworded {
    pub problem: Problem,
    /// The arrays that count the values of the one that they are named after.
    pub tallied: Vec<VariableId>,
    pub stops_early: bool,
}

impl Reworded {
    /// What the cells of an array stand for, in the user's terms.
    pub fn cells_of(&self, array: VariableId) -> String {
        let what = if self.tallied.contains(&array) { "values" } else { "cells" };
        format!("{what} of `{}`", self.problem.name(array))
    }
}

/// The different wordings of a program, those with fewer states first. The last is as typed.
pub(super) fn wordings(typed: &Problem, budget: &Budget) -> Vec<Reworded> {
    let mut problem = typed.clone();
    rules::apply(
        &mut problem,
        budget,
        &[counting::as_for, counting::to_zero, extremes::as_search, threads::as_for, places::other_than_itself],
    );
    places::draw_directly(&mut problem, budget);
    rules::apply(&mut problem, budget, &[folds::as_exists, folds::as_sums, counting::cut_short, counting::written_out]);
    problem.fold_constants();
    extremes::as_quantifiers(&mut problem);
    pairs::unorder(&mut problem, budget);
    let tallied = tally::count_values(&mut problem, budget);
    let is_same = problem.procedure.body == typed.procedure.body && problem.observed().eq(typed.observed());
    let stopped =
        decided::stop_early(&problem).map(|problem| Reworded { problem, tallied: tallied.clone(), stops_early: true });
    let as_typed = (!is_same).then(|| Reworded { problem: typed.clone(), tallied: Vec::new(), stops_early: false });
    stopped.into_iter().chain([Reworded { problem, tallied, stops_early: false }]).chain(as_typed).collect()
}
