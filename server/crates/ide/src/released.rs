//! The items of the first release that have successors, as thin conversions.

use std::sync::Arc;

use pomlin_engine::{Cancel, Limits, Reductions};
use pomlin_program::Program;
use pomlin_program::ir::Schedulers;
use rowan::TextRange;
use serde::Serialize;

use crate::amount::Amount;
use crate::commands::{Format, Report};
use crate::explanation::Explanation;
use crate::overview::{Chances, FateChances, OutcomeChances, OutcomeReport, RunReport};
use crate::page::Line;
use crate::preferences::Preferences;
use crate::snapshot::{Refusal, Snapshot, View};
use crate::solving::Cache;
use crate::target::Target;

/// [`Preferences`] can say more.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Settings {
    /// What one procedure may spend in an editor, and what a whole command may.
    pub limits: Limits,
    /// Show every figure over fair schedulers.
    pub fair: bool,
    pub reductions: Reductions,
}

impl Settings {
    /// See [`Preferences::for_editor`].
    pub fn for_editor() -> Self {
        Settings { limits: Preferences::for_editor().limits, ..Settings::default() }
    }
}

impl From<Settings> for Preferences {
    fn from(Settings { limits, fair, reductions }: Settings) -> Self {
        let schedulers = if fair { Schedulers::Fair } else { Schedulers::All };
        Preferences { limits, schedulers, reductions, ..Preferences::default() }
    }
}

impl Snapshot {
    /// See [`Snapshot::with_preferences`].
    pub fn new(text: &str, settings: Settings, cache: &Arc<Cache>) -> Snapshot {
        Self::with_preferences(text, settings.into(), cache)
    }

    /// See [`Snapshot::for_command_line`].
    pub fn for_command(program: Program, settings: Settings, arguments: String) -> Snapshot {
        Self::for_command_line(program, settings.into(), arguments)
    }

    /// See [`Snapshot::account`].
    pub fn explain(&self, target: &Target, cancel: &Cancel) -> Result<Explanation, Refusal> {
        self.account(target, cancel).map(|account| account.explanation)
    }

    /// See [`Snapshot::measure`].
    pub fn query(
        &self,
        procedure: &str,
        text: &str,
        format: Format,
        on_progress: &mut dyn FnMut(String),
    ) -> Result<Report, Refusal> {
        self.measure(procedure, text, format, on_progress).map(|(report, _)| report)
    }

    /// See [`Snapshot::outcome_report`].
    pub fn outcomes(&self, procedure: &str) -> Result<View<Outcomes>, Refusal> {
        let View { value: OutcomeReport { procedure, range, headline, lines, runs }, needs } =
            self.outcome_report(procedure)?;
        let runs = runs.into_iter().map(table).collect();
        Ok(View { value: Outcomes { procedure, range, headline, lines, runs }, needs })
    }
}

fn table(RunReport { inputs, columns, rows, left_out, fates, notes, .. }: RunReport) -> OutcomeTable {
    let figure = |Amount { text, min, max, exact, .. }| Figure { text, min, max, exact };
    let convert = |Chances { measure, probability, fair }| Figures {
        measure,
        probability: figure(probability),
        fair: fair.map(figure),
    };
    let rows =
        rows.into_iter().map(|OutcomeChances { values, figures }| OutcomeRow { values, figures: convert(figures) });
    let fates = fates.into_iter().map(|FateChances { name, figures }| FateRow { name, figures: convert(figures) });
    OutcomeTable { inputs, columns, rows: rows.collect(), left_out, fates: fates.collect(), notes }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Outcomes {
    pub procedure: String,
    pub range: TextRange,
    pub headline: String,
    pub lines: Vec<Line>,
    pub runs: Vec<OutcomeTable>,
}

/// Serializes to the protocol's form.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct OutcomeTable {
    pub inputs: String,
    pub columns: Vec<String>,
    pub rows: Vec<OutcomeRow>,
    pub left_out: usize,
    pub fates: Vec<FateRow>,
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct OutcomeRow {
    pub values: Vec<String>,
    #[serde(flatten)]
    pub figures: Figures,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct FateRow {
    pub name: &'static str,
    #[serde(flatten)]
    pub figures: Figures,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Figures {
    /// The measure that has these figures, to ask for an explanation with.
    pub measure: String,
    pub probability: Figure,
    /// Only where fair schedulers give another figure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fair: Option<Figure>,
}

/// A span in words. The floats are only for drawing.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Figure {
    pub text: String,
    pub min: f64,
    pub max: f64,
    pub exact: bool,
}
