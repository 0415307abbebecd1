//! The distribution of one variable or of a few, and its likeliest rows as a table.

use pomlin_engine::{Marginal, Outcome, ProbeAnswer};
use pomlin_program::ir::VariableId;

use crate::page::{Align, Table};
use crate::solving::Probed;
use crate::subject::Subject;
use crate::words::{counted, shortened, spans};

const MAX_COLUMNS: usize = 8;
const MAX_CELL_WIDTH: usize = 44;

pub(crate) struct Values {
    pub rows: Vec<Outcome>,
    /// How many more were found.
    pub left_out: usize,
    /// False if there may be values that nobody counted.
    pub is_complete: bool,
}

impl Values {
    pub(crate) fn of(probed: &Probed) -> Option<Values> {
        let ProbeAnswer::Values { rows, left_out, is_complete, .. } = &probed.answer else { return None };
        Some(Values { rows: rows.clone(), left_out: *left_out, is_complete: *is_complete })
    }
}

impl From<&Marginal> for Values {
    fn from(marginal: &Marginal) -> Values {
        Values { rows: marginal.rows.clone(), left_out: marginal.left_out, is_complete: marginal.is_complete }
    }
}

impl Subject<'_> {
    pub(super) fn is_telling(&self, outcome: &Outcome) -> bool {
        !spans::is_unknown(self.shown(&outcome.probability)) || !spans::is_unknown(&outcome.probability.fair)
    }
}

/// The likeliest rows, and how many are left out.
pub(crate) fn values_table(subject: &Subject<'_>, variables: &[VariableId], values: &Values, rows: usize) -> Table {
    let chosen = likeliest(subject, &values.rows, rows);
    let mut table = table_of(subject, variables, &Vec::from_iter(0..variables.len()), &chosen);
    if let Some(note) = rest(values.left_out + values.rows.len() - chosen.len(), values.is_complete, "more value") {
        table.note(note);
    }
    table
}

/// What a table leaves out, if anything.
pub(super) fn rest(left_out: usize, is_complete: bool, noun: &str) -> Option<String> {
    match (left_out, is_complete) {
        (0, true) => None,
        (0, false) => Some("… and perhaps more".into()),
        (_, true) => Some(format!("… and {}", counted(left_out, noun))),
        (_, false) => Some(format!("… and at least {}", counted(left_out, noun))),
    }
}

pub(super) fn table_of(subject: &Subject<'_>, variables: &[VariableId], columns: &[usize], rows: &[&Outcome]) -> Table {
    let hidden = columns.len() > MAX_COLUMNS;
    let columns = &columns[..columns.len().min(MAX_COLUMNS)];
    let titles = columns.iter().map(|&at| subject.variable_name(variables[at])).chain(hidden.then_some("…"));
    let row = |outcome: &Outcome| {
        let cells = subject.cells(variables, &outcome.values);
        let shown = columns.iter().filter_map(|&at| cells.get(at));
        let texts = shown.map(|&(variable, cells)| shortened(&subject.value(variable, cells), MAX_CELL_WIDTH));
        texts.chain(hidden.then(|| "…".into())).collect()
    };
    subject.probability_table(
        titles.map(|title| (title.into(), Align::Right)).collect(),
        rows.iter().map(|outcome| (row(outcome), &outcome.probability)).collect(),
    )
}

/// At most `count` outcomes, the likeliest of those of which something is known, in their own order.
pub(super) fn likeliest<'o>(subject: &Subject<'_>, outcomes: &'o [Outcome], count: usize) -> Vec<&'o Outcome> {
    let weight = |outcome: &Outcome| {
        let span = subject.shown(&outcome.probability);
        spans::float(&span.max.lower) + spans::float(&span.min.lower)
    };
    let telling = outcomes.iter().enumerate().filter(|(_, outcome)| subject.is_telling(outcome));
    let mut ranked: Vec<(f64, usize)> = telling.map(|(at, outcome)| (weight(outcome), at)).collect();
    ranked.sort_by(|first, second| second.0.total_cmp(&first.0));
    ranked.truncate(count);
    ranked.sort_by_key(|(_, at)| *at);
    ranked.into_iter().map(|(_, at)| &outcomes[at]).collect()
}
