//! `pomlin analyze` and `pomlin check`: solving a whole file within one time limit.

use std::time::Duration;

use pomlin_engine::{Cancel, Limit, Limits, Marginal, Profile};
use pomlin_program::ir::Fate;
use serde_json::{Value as Json, json};

use super::report::{Format, Report};
use crate::json;
use crate::overview::{ProfileRow, ProfileRows, Room};
use crate::queries::{Asked, verdict_name};
use crate::reading::Reading;
use crate::sample::Sample;
use crate::snapshot::{Refusal, Snapshot};
use crate::solving::{Budget, Effort, Job, SolvedRun, Task, share};
use crate::subject::Subject;
use crate::words::counted;
use crate::words::numbers::Scale;

/// The sentences and tables that go beyond the analyses get at most the time limit divided by this.
const EXTRAS_SHARE: u32 = 8;

/// How much of a file is wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Only the procedures that findings come from.
    Findings,
    /// The analysis of every procedure.
    Figures,
    /// What no scheduler can change, too.
    Overviews,
}

impl Snapshot {
    /// Solves one procedure or all, sharing `time` among them. `on_progress` gets a line that says how far it is.
    pub fn solve(
        &self,
        only: Option<&str>,
        detail: Detail,
        time: Duration,
        on_progress: &mut dyn FnMut(String),
    ) -> Result<(), Refusal> {
        let subjects: Vec<Subject<'_>> = match only {
            Some(name) => vec![self.solvable(name)?],
            None => self.subjects().filter(|subject| detail != Detail::Findings || subject.reports()).collect(),
        };
        let budget = Budget::start(&self.preferences.limits, time);
        let cancel = Cancel::default();
        let analyses: Vec<Job> = subjects.iter().map(|subject| subject.job(Task::Analyze(Effort::Full))).collect();
        share(&budget, 0..subjects.len(), |at, part| {
            let subject = subjects[at];
            on_progress(subject.entry.name.clone());
            analyses[at].run_within(part, &cancel, &mut || {
                let Some(solved) = subject.solved() else { return };
                let (name, states) = (&subject.entry.name, counted(solved.states(), "state"));
                on_progress(format!("{name}: {} · {states}", subject.headline(&solved)));
            });
            subject.solved().is_some_and(|solved| solved.ran_out_of_time())
        });
        // Those for which no time was left get the bounds that hold before any work.
        for job in analyses.iter().filter(|job| !job.is_done()) {
            job.run_within(budget.slice(Duration::ZERO), &cancel, &mut || ());
        }

        if detail == Detail::Overviews {
            let questions: Vec<Job> = subjects.iter().flat_map(Subject::overview_needs).collect();
            let time = budget.time_left().min(self.preferences.limits.timeout / EXTRAS_SHARE);
            let budget = Budget::start(&self.preferences.limits, time);
            for (position, question) in questions.iter().enumerate() {
                // One that is out of reach must leave something for the others.
                let time = if position + 1 == questions.len() { budget.time_left() } else { budget.time_left() / 2 };
                question.run_within(Limits { timeout: time, ..question.limits }, &cancel, &mut || ());
            }
        }
        Ok(())
    }

    /// A report for each procedure that has been solved.
    pub fn analyses(&self, only: Option<&str>, format: Format) -> Vec<Report> {
        let wanted = self.subjects().filter(|subject| only.is_none_or(|name| subject.entry.name == name));
        let report = |subject: Subject<'_>| {
            let solved = subject.solved()?;
            let page = || subject.overview(Room::Page, &mut Vec::new());
            let runs = || solved.runs.iter().map(|run| run_json(subject, run)).collect::<Json>();
            Some(Report::new(format, page, || json!({"name": subject.entry.name, "runs": runs()})))
        };
        wanted.filter_map(report).collect()
    }

    /// The figures of the queries of each procedure that has been solved; without any, its chance of terminating.
    pub fn samples(&self, only: Option<&str>) -> Vec<Sample> {
        let wanted =
            self.subjects().filter(|subject| only.map_or(subject.reports(), |name| subject.entry.name == name));
        let mut samples = Vec::new();
        for (subject, solved) in wanted.filter_map(|subject| Some((subject, subject.solved()?))) {
            for run in &solved.runs {
                for asked in subject.queries() {
                    let sample = Sample::new(&subject, asked.measure(), &run.inputs, &asked.reading(run));
                    samples.push(Sample { verdict: asked.verdict(run), ..sample });
                }
                if subject.procedure.queries.is_empty() {
                    let reading = Reading {
                        span: Ok(subject.shown(run.analysis.fate(Fate::Terminates))),
                        notes: &run.details.notes,
                        scale: Scale::Probability,
                        incomplete: run.analysis.incomplete.as_ref(),
                        states: run.analysis.states,
                    };
                    samples.push(Sample::new(&subject, "P(terminates)".into(), &run.inputs, &reading));
                }
            }
        }
        samples
    }

    /// Whether some analysis met the limit on memory.
    pub fn lacked_memory(&self) -> bool {
        let lacks = |run: &SolvedRun| run.analysis.incomplete.as_ref().is_some_and(|stop| stop.limit == Limit::Memory);
        self.subjects().filter_map(|subject| subject.solved()).any(|solved| solved.runs.iter().any(lacks))
    }
}

fn run_json(subject: Subject<'_>, run: &SolvedRun) -> Json {
    let analysis = &run.analysis;
    let mut result = json!({"inputs": json::inputs(&subject, &run.inputs)});
    for fate in Fate::ALL {
        result[fate.name()] = json::span(subject.shown(analysis.fate(fate)));
    }
    result["outcomes"] = (analysis.outcomes.iter())
        .map(|outcome| {
            let probability = json::span(subject.shown(&outcome.probability));
            json!({"state": json::outcome(&subject, &outcome.values), "probability": probability})
        })
        .collect();
    result["outcomes_left_out"] = analysis.outcomes_left_out.into();
    result["outcomes_complete"] = analysis.outcomes_complete.into();
    if !run.details.marginals.is_empty() {
        result["marginals"] = run.details.marginals.iter().map(|marginal| marginal_json(subject, marginal)).collect();
    }
    if !run.details.profiles.is_empty() {
        result["profiles"] = run.details.profiles.iter().map(|profile| profile_json(subject, profile)).collect();
    }
    result["queries"] = subject.queries().map(|asked| query_json(asked, run)).collect();
    result["states"] = analysis.states.into();
    result["incomplete"] = json::incomplete(&subject, analysis.incomplete.as_ref());
    json::add_notes(&mut result, &subject, &run.details.notes, analysis.incomplete.is_some());
    result
}

fn marginal_json(subject: Subject<'_>, marginal: &Marginal) -> Json {
    let outcomes = marginal.rows.iter().map(|row| {
        let probability = json::span(subject.shown(&row.probability));
        json!({"state": json::state(&subject, &[marginal.variable], &row.values), "probability": probability})
    });
    json!({
        "variable": subject.variable_name(marginal.variable),
        "outcomes": outcomes.collect::<Json>(),
        "outcomes_left_out": marginal.left_out,
        "outcomes_complete": marginal.is_complete,
    })
}

fn profile_json(subject: Subject<'_>, profile: &Profile) -> Json {
    let ProfileRows { rows, left_out } = subject.profile_rows(profile, usize::MAX);
    let values = rows.into_iter().map(|ProfileRow { value, span, estimate }| {
        let mut result = json!({"value": json::number(value), "probability": json::span(&span)});
        if let Some(estimate) = estimate {
            result["estimate"] = json::estimate(estimate);
        }
        result
    });
    json!({
        "variable": subject.variable_name(profile.variable),
        "cells": profile.cells,
        "values": values.collect::<Json>(),
        "values_left_out": left_out,
        "values_complete": profile.is_complete,
    })
}

fn query_json(asked: Asked<'_>, run: &SolvedRun) -> Json {
    let line = asked.subject.snapshot.line(asked.place.range.start());
    let mut result = json!({"line": line, "text": asked.text()});
    json::add_reading(&mut result, &asked.subject, &asked.reading(run));
    if let Some(verdict) = asked.verdict(run) {
        result["verdict"] = verdict_name(verdict).into();
    }
    result
}
