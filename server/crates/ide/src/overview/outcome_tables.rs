//! The outcomes of one run: all of them where they fit, or else each variable and the likeliest.

use pomlin_engine::{Analysis, Outcome};
use pomlin_program::ir::{Fate, Number};

use super::marginals::{Values, likeliest, rest, table_of, values_table};
use super::tables::HOVER_ROWS;
use crate::page::{Page, Table};
use crate::solving::{Details, Job, SolvedRun};
use crate::subject::Subject;
use crate::words::{code, listed, numbers, spans};

const MAX_VARIABLE_TABLES: usize = 4;
const MAX_EXAMPLES: usize = 3;

impl Subject<'_> {
    pub(super) fn describe_outcomes(
        &self,
        page: &mut Page,
        input: usize,
        run: &SolvedRun,
        rows: usize,
        needs: &mut Vec<Job>,
    ) {
        let analysis = &*run.analysis;
        let (variables, outcomes) = (&self.procedure.outcome, &analysis.outcomes);
        let has_stand_ins = !run.details.marginals.is_empty() || !run.details.profiles.is_empty();
        if has_stand_ins && !analysis.outcomes_complete {
            return self.describe_stand_ins(page, input, run, rows / 2, needs);
        }
        let Some(first) = outcomes.first().filter(|_| !variables.is_empty()) else { return };
        // Long rows of bounds say little more than a few do.
        let rows = if analysis.outcomes_complete { rows } else { rows.min(HOVER_ROWS) };
        let all_listed = analysis.outcomes_complete && analysis.outcomes_left_out == 0;
        let first = self.cells(variables, &first.values);
        let mut changing = vec![!all_listed && outcomes.len() == 1; variables.len()];
        for outcome in outcomes {
            for (at, cells) in self.cells(variables, &outcome.values).into_iter().enumerate() {
                changing[at] |= cells != first[at];
            }
        }
        let (columns, steady): (Vec<usize>, Vec<usize>) = (0..variables.len()).partition(|&at| changing[at]);
        let steady: Vec<String> = steady.into_iter().map(|at| code(&self.assignments(&first[at..=at]))).collect();

        if outcomes.iter().all(|outcome| !self.is_telling(outcome)) {
            let examples =
                outcomes.iter().take(MAX_EXAMPLES).map(|outcome| code(&self.outcome(&outcome.values))).collect();
            let examples = listed(examples, "or");
            let more = if all_listed && outcomes.len() <= MAX_EXAMPLES { "" } else { ", for example" };
            return page.paragraph(format!("It can end with {examples}{more}; no outcome's probability is known."));
        }
        if outcomes.len() > rows && columns.len() > 1 {
            self.describe_variables(page, input, &columns, rows / 2, needs);
            page.paragraph(if analysis.outcomes_complete {
                "The likeliest outcomes:"
            } else {
                "The likeliest outcomes found:"
            });
            page.table(self.outcome_table(analysis, &columns, rows / 2));
        } else if !columns.is_empty() {
            page.table(self.outcome_table(analysis, &columns, rows));
        }
        if columns.is_empty() {
            // A lone outcome is the whole answer, so it is not cut short as soon as other lists are.
            let values = if steady.len() <= rows { steady.join(", ") } else { listed(steady, "and") };
            page.paragraph(format!("The only outcome is {values}."));
        } else if !steady.is_empty() {
            let which = if all_listed { "" } else { " listed" };
            page.paragraph(format!("Every outcome{which} has {}.", listed(steady, "and")));
        }
    }

    /// Each variable by itself, where the table of outcomes is out of reach.
    fn describe_stand_ins(&self, page: &mut Page, input: usize, run: &SolvedRun, rows: usize, needs: &mut Vec<Job>) {
        let Details { marginals, profiles, .. } = &*run.details;
        let variables = &self.procedure.outcome;
        page.paragraph("The outcomes are too many to list, so here is each variable by itself:");
        let (within_reach, mut others): (Vec<_>, Vec<_>) = (0..variables.len())
            .partition(|&column| marginals.iter().any(|marginal| marginal.variable == variables[column]));
        self.describe_variables(page, input, &within_reach, rows, needs);
        self.describe_profiles(page, profiles, rows);
        others.retain(|&column| profiles.iter().all(|profile| profile.variable != variables[column]));
        if !others.is_empty() {
            page.paragraph(format!("Out of reach: {}.", self.names_of(&others)));
        }
    }

    /// A table for each of the first few of these columns of the outcome.
    fn describe_variables(&self, page: &mut Page, input: usize, columns: &[usize], rows: usize, needs: &mut Vec<Job>) {
        let (shown, others) = columns.split_at(columns.len().min(MAX_VARIABLE_TABLES));
        for &column in shown {
            let variable = self.procedure.outcome[column];
            if let Some(values) = self.at_end(input, variable, needs).as_deref().and_then(Values::of) {
                page.table(values_table(self, &[variable], &values, rows));
            }
        }
        if !others.is_empty() {
            page.paragraph(format!("Not shown by themselves: {}.", self.names_of(others)));
        }
    }

    fn names_of(&self, columns: &[usize]) -> String {
        listed(columns.iter().map(|&column| code(self.variable_name(self.procedure.outcome[column]))).collect(), "and")
    }

    fn outcome_table(&self, analysis: &Analysis, columns: &[usize], rows: usize) -> Table {
        let chosen = likeliest(self, &analysis.outcomes, rows);
        let mut table = table_of(self, &self.procedure.outcome, columns, &chosen);
        let left_out = analysis.outcomes.len() - chosen.len() + analysis.outcomes_left_out;
        if let Some(note) = rest(left_out, analysis.outcomes_complete, "more outcome") {
            let mass = mass_left_out(self, analysis, &chosen).filter(|_| left_out > 0);
            table.note(note + &mass.map(|mass| format!(", together {}", numbers::number(&mass))).unwrap_or_default());
        }
        table
    }
}

/// The probability of the outcomes that are not shown, where no scheduler changes it.
fn mass_left_out(subject: &Subject<'_>, analysis: &Analysis, shown: &[&Outcome]) -> Option<Number> {
    let all = spans::fixed_number(subject.shown(analysis.fate(Fate::Terminates)))?.clone();
    shown.iter().try_fold(all, |rest, outcome| Some(rest - spans::fixed_number(subject.shown(&outcome.probability))?))
}
