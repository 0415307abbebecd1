//! A procedure's outcomes as data, for a client that draws them itself.

use pomlin_engine::{Marginal, Outcome, Spans};
use pomlin_program::ir::Fate;
use rowan::TextRange;
use serde::Serialize;

use super::distributions::Distribution;
use super::marginals::likeliest;
use super::tables::Room;
use crate::amount::Amount;
use crate::page::Line;
use crate::snapshot::{Refusal, Snapshot, View};
use crate::solving::{Effort, Gap, Job, SolvedRun, Task};
use crate::source::cause_of;
use crate::subject::Subject;
use crate::words::capitalized;
use crate::words::numbers::Scale;

/// The most rows of all runs together and of one, and the most runs whose fixed blocks are sought.
const MAX_ROWS: usize = 2000;
const MAX_ROWS_OF_A_RUN: usize = 200;
const MAX_RUNS_WITH_GUARANTEES: usize = 8;

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct OutcomeReport {
    pub procedure: String,
    pub range: TextRange,
    pub headline: String,
    pub lines: Vec<Line>,
    pub runs: Vec<RunReport>,
}

/// Serializes to the protocol's form.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct RunReport {
    pub inputs: String,
    pub columns: Vec<String>,
    pub rows: Vec<OutcomeChances>,
    pub left_out: usize,
    pub fates: Vec<FateChances>,
    pub notes: Vec<String>,
    /// Where the outcomes are too many to list, the distribution of each variable that is in reach.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub marginals: Vec<Distribution>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct OutcomeChances {
    pub values: Vec<String>,
    #[serde(flatten)]
    pub figures: Chances,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FateChances {
    pub name: &'static str,
    #[serde(flatten)]
    pub figures: Chances,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Chances {
    /// The measure that has these figures, to ask for an explanation with.
    pub measure: String,
    pub probability: Amount,
    /// Only where fair schedulers give another figure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fair: Option<Amount>,
}

impl Snapshot {
    pub fn outcome_report(&self, procedure: &str) -> Result<View<OutcomeReport>, Refusal> {
        let subject = self.solvable(procedure)?;
        let mut needs = Vec::new();
        let lines = subject.overview(Room::Page, &mut needs).lines();
        let (mut headline, mut runs) = (String::new(), Vec::new());
        if let Some(solved) = subject.solved() {
            headline = subject.headline(&solved);
            let rows = (MAX_ROWS / solved.runs.len()).clamp(1, MAX_ROWS_OF_A_RUN);
            runs.extend(
                solved.runs.iter().enumerate().map(|(input, run)| subject.run_report(input, run, rows, &mut needs)),
            );
            if let Some(full) = subject.job_if_needed(Task::Analyze(Effort::Full)).filter(|_| !solved.is_complete()) {
                needs = vec![full];
            }
        }
        let value =
            OutcomeReport { procedure: procedure.into(), range: subject.entry.name_range, headline, lines, runs };
        Ok(View { value, needs })
    }
}

impl Subject<'_> {
    fn run_report(&self, input: usize, run: &SolvedRun, rows: usize, needs: &mut Vec<Job>) -> RunReport {
        let (analysis, variables) = (&*run.analysis, &self.procedure.outcome);
        let figures = |measure, spans: &Spans| Chances {
            measure,
            probability: Amount::of(self.shown(spans), Scale::Probability),
            fair: self.other_if_fair(spans).map(|fair| Amount::of(fair, Scale::Probability)),
        };
        let row = |outcome: &Outcome| OutcomeChances {
            values: self.cells(variables, &outcome.values).iter().map(|&(id, cells)| self.value(id, cells)).collect(),
            figures: figures(self.outcome_measure(&outcome.values), &outcome.probability),
        };
        let fate = |fate: Fate| FateChances {
            name: fate.name(),
            figures: figures(format!("P({})", fate.name()), analysis.fate(fate)),
        };
        let rows: Vec<OutcomeChances> = likeliest(self, &analysis.outcomes, rows).into_iter().map(row).collect();

        let mut unasked = Vec::new();
        let needs = if input < MAX_RUNS_WITH_GUARANTEES { needs } else { &mut unasked };
        let mut notes = self.guarantees(input, analysis, needs);
        if let (Some(incomplete), Some(gap)) = (&analysis.incomplete, run.gap()) {
            let consequence = match gap {
                Gap::Bounds => "some figures are bounds",
                Gap::AllOutcomes => "the outcomes are not listed",
                Gap::SomeOutcomes => "there may be more outcomes",
                Gap::Findings => "there may be more findings",
            };
            notes.push(format!("{}, so {consequence}.", capitalized(&cause_of(self, incomplete, analysis.states))));
        }
        let marginal = |marginal: &Marginal| Distribution::new(self, marginal.variable, &marginal.into(), None);
        let profiles = run.details.profiles.iter().map(|profile| Distribution::of_profile(self, profile, None));
        RunReport {
            inputs: self.inputs(&run.inputs),
            columns: variables.iter().map(|variable| self.variable_name(*variable).into()).collect(),
            left_out: analysis.outcomes.len() - rows.len() + analysis.outcomes_left_out,
            rows,
            fates: Fate::ALL.map(fate).into(),
            notes,
            marginals: run.details.marginals.iter().map(marginal).chain(profiles).collect(),
        }
    }
}
