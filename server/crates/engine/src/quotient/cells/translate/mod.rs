//! Rewrites a program so that it keeps a census of its cells. Every use of an index must be one of the cases here.

mod expressions;
mod statements;
mod translator;

use pomlin_program::ir::{Procedure, Site};

use super::indices::{Indices, MAX_SINGLED};
use crate::quotient::problem::Problem;
pub(super) use translator::{MAX_KINDS, Refusal};
use translator::{NAMES_TOO_MANY, Translated, Translator};

pub(super) struct Translation {
    pub problem: Problem,
    /// How many kinds of cell the table has room for, if there are so many cells.
    pub kinds: usize,
    /// The loops that pick a cell by its place.
    pub searches: Vec<Site>,
}

/// Without `kinds`, the table gets the room that it is likely to need.
pub(super) fn translate(problem: &Problem, indices: &Indices, kinds: Option<usize>) -> Translated<Translation> {
    let mut translator = Translator::new(problem, indices, kinds);
    let mut translated = Problem {
        procedure: Procedure { body: translator.block(&problem.procedure.body)?, ..problem.procedure.clone() },
        ..problem.clone()
    };
    translator.site = None;
    for expr in translated.observed_mut() {
        *expr = translator.value(expr)?;
    }
    if indices.singled.len() > MAX_SINGLED || translator.kinds > MAX_KINDS {
        return translator.refuse(NAMES_TOO_MANY);
    }
    translator.give_first_values()?;
    translated.procedure.variables = translator.census.variables;
    Ok(Translation { problem: translated, kinds: translator.kinds, searches: translator.searches })
}
