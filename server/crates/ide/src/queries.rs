//! The queries of a procedure, with their figures and verdicts.

use pomlin_engine::{Extended, Goal, Span, Spans, Verdict};
use pomlin_program::ir::{Comparison, Fate, FullMeasure, Query, Schedulers};
use pomlin_program::{ProcedureEntry, QuerySource};
use rowan::TextRange;

use crate::reading::{NoValue, Reading};
use crate::snapshot::Snapshot;
use crate::solving::{Solved, SolvedRun};
use crate::subject::Subject;
use crate::target::by_default;
use crate::words::numbers::Scale;

#[derive(Debug, Clone, PartialEq)]
pub struct ProcedureInfo {
    pub name: String,
    pub range: TextRange,
    /// Its queries' measures, then the fates.
    pub measures: Vec<String>,
    /// Each combination of its inputs, as in [`crate::OutcomeTable::inputs`].
    pub inputs: Vec<String>,
}

/// One query of a procedure.
#[derive(Clone, Copy)]
pub(crate) struct Asked<'a> {
    pub subject: Subject<'a>,
    pub query: &'a Query,
    pub place: &'a QuerySource,
    index: usize,
}

impl<'a> Subject<'a> {
    pub(crate) fn queries(self) -> impl Iterator<Item = Asked<'a>> {
        let pairs = self.source.procedure.queries.iter().zip(self.source.map.queries()).enumerate();
        pairs.map(move |(index, (query, place))| Asked { subject: self, query, place, index })
    }
}

/// As JSON has it.
pub fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Holds => "holds",
        Verdict::Fails => "fails",
        Verdict::Unknown => "unknown",
    }
}

pub(crate) fn mark(verdict: Option<Verdict>) -> &'static str {
    match verdict {
        Some(Verdict::Holds) => "✓",
        Some(Verdict::Fails) => "✗",
        Some(Verdict::Unknown) => "?",
        None => "",
    }
}

impl Asked<'_> {
    pub(crate) fn text(&self) -> String {
        self.subject.text(self.place.range)
    }

    pub(crate) fn measure(&self) -> String {
        self.subject.text(self.place.measure)
    }

    pub(crate) fn scale(&self) -> Scale {
        Scale::of(&self.query.measure)
    }

    /// The measure, over the class of the preferences unless it names one itself.
    pub(crate) fn full(&self) -> FullMeasure {
        by_default(&self.query.measure, self.subject.snapshot.preferences.schedulers).full()
    }

    pub(crate) fn class(&self) -> Schedulers {
        self.full().schedulers
    }

    /// The figures over all and over fair schedulers, if the query is about one of these classes.
    pub(crate) fn all_and_fair<'r>(&self, run: &'r SolvedRun) -> Option<&'r Spans> {
        let is_known = self.span(run).is_ok() && matches!(self.class(), Schedulers::All | Schedulers::Fair);
        let is_analysed = !self.subject.snapshot.preferences.counts_turns();
        run.analysis.queries[self.index].as_ref().ok().filter(|_| is_known && is_analysed)
    }

    pub(crate) fn reading<'r>(&self, run: &'r SolvedRun) -> Reading<'r> {
        let is_narrowed = self.query.measure.fair || self.subject.snapshot.preferences.is_narrowed();
        Reading {
            span: run.analysis.queries[self.index].as_ref().map(|spans| spans.over(is_narrowed)),
            notes: &run.details.queries[self.index],
            scale: self.scale(),
            incomplete: run.analysis.incomplete.as_ref(),
            states: run.analysis.states,
        }
    }

    pub(crate) fn span<'r>(&self, run: &'r SolvedRun) -> Result<&'r Span, NoValue<'r>> {
        self.reading(run).value()
    }

    /// None for a `show`.
    pub(crate) fn verdict(&self, run: &SolvedRun) -> Option<Verdict> {
        let (comparison, bound) = self.query.check.as_ref()?;
        Some(self.reading(run).verdict(*comparison, bound))
    }

    /// Whether it is a check that holds over fair schedulers, and that is asked of all.
    pub(crate) fn holds_if_fair(&self, run: &SolvedRun) -> bool {
        let (Some((comparison, bound)), Some(spans)) = (&self.query.check, self.all_and_fair(run)) else {
            return false;
        };
        Reading { span: Ok(&spans.fair), ..self.reading(run) }.verdict(*comparison, bound) == Verdict::Holds
    }

    /// The worst verdict of any input.
    pub(crate) fn overall_verdict(&self, solved: &Solved) -> Option<Verdict> {
        let any = |verdict: &Verdict| solved.runs.iter().any(|run| self.verdict(run) == Some(*verdict));
        [Verdict::Fails, Verdict::Unknown, Verdict::Holds].into_iter().find(any)
    }

    /// The first input for which the check fails, and the end of the span that makes it fail.
    pub(crate) fn violation(&self, solved: &Solved) -> Option<(usize, Goal)> {
        let (comparison, bound) = self.query.check.as_ref()?;
        let input = solved.runs.iter().position(|run| self.verdict(run) == Some(Verdict::Fails))?;
        let too_low = match comparison {
            Comparison::Equal => self.span(&solved.runs[input]).ok()?.min.upper < Extended::Finite(bound.clone()),
            other => matches!(other, Comparison::Greater | Comparison::GreaterOrEqual),
        };
        Some((input, if too_low { Goal::Min } else { Goal::Max }))
    }

    pub(crate) fn marked_figure(&self, run: &SolvedRun) -> String {
        format!("{} {}", self.reading(run).figure(), mark(self.verdict(run))).trim_end().into()
    }

    /// Whether the figure reads the same for all inputs.
    pub(crate) fn is_steady(&self, solved: &Solved) -> bool {
        let known = |run| (self.span(run), self.reading(run).estimate());
        solved.runs.iter().all(|run| known(run) == known(&solved.runs[0]))
    }
}

impl Snapshot {
    /// The procedures that are analysed by themselves.
    pub fn procedures(&self) -> Vec<ProcedureInfo> {
        let info = |entry: &ProcedureEntry| {
            let own = self.subject(entry).into_iter().flat_map(Subject::queries).map(|asked| asked.measure());
            let mut measures = Vec::new();
            for measure in own.chain(Fate::ALL.map(|fate| format!("P({})", fate.name()))) {
                if !measures.contains(&measure) {
                    measures.push(measure);
                }
            }
            let inputs = self.subject(entry).map_or_else(Vec::new, |subject| {
                subject.procedure.input_combinations().iter().map(|inputs| subject.inputs(inputs)).collect()
            });
            ProcedureInfo { name: entry.name.clone(), range: entry.name_range, measures, inputs }
        };
        self.program().procedures().iter().filter(|entry| entry.standalone).map(info).collect()
    }
}
