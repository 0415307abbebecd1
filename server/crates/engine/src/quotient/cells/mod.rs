//! Interchangeable cells: arrays whose indices are only drawn, compared for equality and quantified over.
//!
//! If the text treats a set of indices alike, then permuting them, in the arrays and in the variables
//! that hold an index, maps runs to runs of the same probability and the measure to itself. So a state
//! need only be known up to such a permutation: by the cells that some variable points to, and by how
//! many of the others there are of each *kind*, which is a value for each of the arrays.
//!
//! [`forms`] brings the ways in which people say such things into a few. [`indices`] finds the arrays and
//! variables that share an index, and [`classes`] the indices that are alike. [`translate`] rewrites the text and
//! refuses whatever tells two indices of a class apart, and [`census`] and [`picks`] write the code that keeps the counts.
//!
//! The smallest program that needs the condition is `i ~ uniform(0, 3); a[i] := 1; x := a[(i + 1) % 4]`,
//! in which a neighbour is not any other cell.

mod ceilings;
mod census;
mod classes;
mod forms;
mod indices;
mod loops;
mod others;
mod picks;
mod searches;
mod translate;

use std::collections::{BTreeMap, BTreeSet};

use pomlin_program::ir::VariableId;

use super::problem::Problem;
use super::scopes;
use crate::answer::{Obstacle, Reason};
use crate::budget::Budget;
use crate::options::Method;
use crate::text;
pub(super) use census::TABLE_IS_FULL;
use forms::Reworded;
use indices::Indices;
pub(super) use picks::ORDER_DECIDES;
use translate::{MAX_KINDS, Refusal, Translation};

/// With fewer interchangeable cells than this, counting is not worth its steps.
const MIN_CELLS: usize = 4;
/// It is worth telling why an array of this length was not counted.
const LONG: u32 = 8;
const MAX_OBSTACLES: usize = 3;
/// Each count adds much code, which the search for the next has to go through.
const MAX_SYMMETRIES: usize = 8;

/// A program in which the cells of some arrays are counted.
pub(super) struct Counting {
    pub counted: Problem,
    original: Reworded,
    /// One for each set of arrays that share an index, in the order in which they were counted.
    symmetries: Vec<Symmetry>,
}

struct Symmetry {
    seed: VariableId,
    indices: Indices,
    /// How many kinds of cell its table has room for.
    kinds: usize,
    searches: Vec<Obstacle>,
}

pub(super) fn find(problem: &Problem, budget: &Budget, obstacles: &mut Vec<Obstacle>) -> Option<Counting> {
    problem.written_arrays(MIN_CELLS).first()?;
    let wordings = forms::wordings(problem, budget);
    // What stands in the way is told of the wording that no question has added to.
    let told = wordings.iter().position(|wording| !wording.stops_early);
    wordings.into_iter().enumerate().find_map(|(place, wording)| {
        let mut found = Vec::new();
        let counting = Counting::of(wording, budget, &mut found);
        if counting.is_some() || Some(place) == told {
            *obstacles = found;
        }
        counting
    })
}

impl Counting {
    fn of(original: Reworded, budget: &Budget, obstacles: &mut Vec<Obstacle>) -> Option<Self> {
        let (mut counted, mut symmetries, mut tried) = (original.problem.clone(), Vec::new(), BTreeSet::new());
        for seed in original.problem.written_arrays(MIN_CELLS).into_iter().take_while(|_| budget.check().is_ok()) {
            let Some(indices) = (!tried.contains(&seed)).then(|| Indices::around(seed, &counted)) else { continue };
            tried.extend(indices.offsets.keys().copied());
            // In the middle of its own steps the census is not true.
            let is_watched = indices.offsets.keys().chain(&indices.holders).any(|&part| counted.is_watched(part));
            if !indices.is_worth_trying() || counted.sees_inside_atomics && is_watched {
                continue;
            }
            let obstacle = |site, deed: &str| {
                let text = format!("{deed}, so the {} are not interchangeable", original.cells_of(seed));
                Obstacle { method: Method::Cells, site, text }
            };
            let is_long = original.problem.procedure.variable(seed).length >= Some(LONG);
            match translate::translate(&counted, &indices, None) {
                Ok(_) if indices.classes.size() < MIN_CELLS.max(indices.most_in_hand()) => {}
                Ok(Translation { problem, kinds, searches }) => {
                    let picks = |site| obstacle(Some(site), "picks among cells that differ by their order");
                    let searches = searches.into_iter().map(picks).collect();
                    symmetries.push(Symmetry { seed, indices, kinds, searches });
                    counted = problem;
                }
                Err(Refusal { site, deed }) if is_long && obstacles.len() < MAX_OBSTACLES => {
                    obstacles.push(obstacle(site, deed));
                }
                Err(_) => {}
            }
            if symmetries.len() == MAX_SYMMETRIES {
                break;
            }
        }
        (!symmetries.is_empty()).then_some(Counting { counted, original, symmetries })
    }

    /// Doubles the tables, unless they are as large as they may be.
    pub fn make_room(&mut self) -> bool {
        if self.symmetries.iter().all(|symmetry| symmetry.kinds >= MAX_KINDS) {
            return false;
        }
        let count = |problem: Problem, symmetry: &mut Symmetry| {
            symmetry.kinds = MAX_KINDS.min(2 * symmetry.kinds);
            // Counting other arrays first has added variables and copied expressions.
            let indices = Some(Indices::around(symmetry.seed, &problem)).filter(Indices::is_worth_trying)?;
            Some(translate::translate(&problem, &indices, Some(symmetry.kinds)).ok()?.problem)
        };
        let larger = self.symmetries.iter_mut().try_fold(self.original.problem.clone(), count);
        larger.map(|larger| self.counted = larger).is_some()
    }

    /// Whether the counts are over before the first `while`. Otherwise they would only look endless, being hard to bound.
    pub fn may_have_certificate(&self) -> bool {
        let body = &self.original.problem.procedure.body;
        let first = body.iter().position(|statement| text::has(std::slice::from_ref(statement), text::is_while));
        let is_counted = |array| self.symmetries.iter().any(|symmetry| symmetry.indices.offsets.contains_key(&array));
        first.is_some_and(|first| !scopes::cells(&body[first..]).any(|(array, _)| is_counted(array)))
            && self.symmetries.iter().all(|symmetry| symmetry.searches.is_empty())
    }

    /// Whether runs end as soon as the question is decided.
    pub fn stops_early(&self) -> bool {
        self.original.stops_early
    }

    pub fn reasons(&self) -> impl Iterator<Item = Reason> {
        self.symmetries.iter().map(|symmetry| reason(&self.original, &symmetry.indices))
    }

    /// The sets of an array's cells that a symmetry of the text and of the first state maps to each other.
    pub fn orbits(&self, array: VariableId) -> Vec<Vec<u32>> {
        // A search prefers the first of the cells that are alike.
        let is_true_symmetry = |symmetry: &&Symmetry| symmetry.searches.is_empty();
        let symmetry = self.symmetries.iter().find(|symmetry| symmetry.indices.offsets.contains_key(&array));
        let Some(Symmetry { indices, .. }) = symmetry.filter(is_true_symmetry) else { return Vec::new() };
        let mut orbits = BTreeMap::<_, Vec<u32>>::new();
        for (class, index) in indices.classes.members() {
            let kind = indices.kind_at_first(&self.original.problem, indices.offsets.keys(), index);
            orbits.entry((class, kind)).or_default().push((index + indices.offset(array)) as u32);
        }
        orbits.into_values().collect()
    }

    /// The loops that may have left a run unexplored for [`ORDER_DECIDES`].
    pub fn searches(&self) -> Vec<Obstacle> {
        self.symmetries.iter().flat_map(|symmetry| &symmetry.searches).take(MAX_OBSTACLES).cloned().collect()
    }
}

fn reason(original: &Reworded, indices: &Indices) -> Reason {
    let is_typed = |array: &&VariableId| !original.problem.procedure.variable(**array).is_hidden();
    let (tallied, plain): (Vec<VariableId>, Vec<VariableId>) =
        indices.offsets.keys().filter(is_typed).partition(|array| original.tallied.contains(array));
    let listed = |what: &str, arrays: Vec<VariableId>| {
        let names: Vec<String> = arrays.iter().map(|&array| format!("`{}`", original.problem.name(array))).collect();
        (!names.is_empty()).then(|| format!("{what} of {}", names.join(" and ")))
    };
    let subjects: Vec<String> = listed("cells", plain).into_iter().chain(listed("values", tallied)).collect();
    let within = match indices.classes.count() {
        1 => String::new(),
        classes => format!(" within {classes} classes"),
    };
    let (size, subjects) = (indices.classes.size(), subjects.join(" and "));
    let text = format!("{size} {subjects} are interchangeable{within}, so only their number of each kind is kept");
    Reason::new(Method::Cells, None, text)
}
