//! A hover being written, and in which procedure's runs it looks at the text.

use std::sync::Arc;

use pomlin_engine::{Outcome, Probe, ProbeAnswer, Spans};
use pomlin_program::ir::Site;
use pomlin_program::{ProcedureEntry, SiteKind, SiteSource};
use rowan::{TextRange, TextSize};

use crate::overview::{Room, estimates_of};
use crate::page::Page;
use crate::snapshot::Snapshot;
use crate::solving::{Job, Probed, Question, Reply};
use crate::source::{cause_of, stopped_on_bug};
use crate::subject::Subject;
use crate::words::{capitalized, counted, estimates, spans, without_comments};

pub(super) struct Hovering<'a> {
    pub snapshot: &'a Snapshot,
    pub room: Room,
    pub page: Page,
    pub needs: Vec<Job>,
    pub outcomes_shown: bool,
    /// The last ones shown, so that equal tables are not shown twice.
    pub distributions: Vec<(String, Arc<Probed>)>,
    /// The reasons that the page gives already, as a finding words them.
    pub reasons: Vec<String>,
}

impl<'a> Hovering<'a> {
    /// The procedure whose runs say most about the text at the offset: the one that holds it,
    /// unless that is a helper, which means more as part of a caller.
    pub(super) fn context(&self, offset: TextSize, involves: impl Fn(&Subject<'a>) -> bool) -> Option<Subject<'a>> {
        let snapshot = self.snapshot;
        let solvable = |entry: &'a ProcedureEntry| snapshot.subject(entry).filter(|s| entry.standalone && involves(s));
        let own = snapshot.program().procedure_at(offset).and_then(solvable);
        (own.filter(Subject::reports))
            .or_else(|| snapshot.program().procedure_named("main").and_then(solvable))
            .or_else(|| snapshot.subjects().find(|subject| subject.reports() && involves(subject)))
            .or(own)
    }

    pub(super) fn source_at(&self, offset: TextSize) -> Option<&'a SiteSource> {
        let own = self.snapshot.program().procedure_at(offset)?;
        Some(own.source_map.site(own.source_map.site_at(offset)?))
    }

    /// The innermost statement around the offset, in the procedure that is best to ask about it.
    pub(super) fn site_in_context(&self, offset: TextSize) -> Option<(Subject<'a>, Site)> {
        let source = self.source_at(offset)?;
        let find =
            |subject: &Subject<'_>| subject.map.sites().find(|(_, other)| *other == source).map(|(site, _)| site);
        let subject = self.context(offset, |subject| find(subject).is_some())?;
        Some((subject, find(&subject)?))
    }

    /// The statement whose keyword or operator is at the offset, and the range of that.
    pub(super) fn keyword_at(&self, offset: TextSize) -> Option<(SiteKind, TextRange)> {
        let source = self.source_at(offset)?;
        let word = |word: &str| {
            let text = without_comments(&self.snapshot.text()[source.range]);
            let range =
                |(start, _)| TextRange::at(source.range.start() + TextSize::new(start as u32), TextSize::of(word));
            text.match_indices(word).map(range).find(|range| range.contains(offset))
        };
        let head = source.head.contains(offset).then_some(source.head);
        let range = match source.kind {
            SiteKind::Parallel => word("||").or_else(|| word("∥")),
            SiteKind::If => head.or_else(|| word("else")),
            SiteKind::While | SiteKind::Par | SiteKind::Random | SiteKind::Choice => head,
            _ => None,
        };
        Some((source.kind, range?))
    }

    /// Names the procedure that the figures come from, if that is another than the one under the cursor.
    pub(super) fn within(&self, subject: &Subject<'_>, offset: TextSize) -> Option<String> {
        let program = self.snapshot.program();
        let own = program.procedure_at(offset).is_some_and(|entry| entry.id == subject.entry.id);
        (!own && program.procedures().len() > 1).then(|| format!("as run by {}", subject.name()))
    }

    /// The answers for the first `count` inputs, each with the words that name its input.
    pub(super) fn probe(
        &mut self,
        subject: &Subject<'_>,
        question: &Question,
        count: usize,
    ) -> Vec<(String, Arc<Probed>)> {
        let combinations = subject.procedure.input_combinations();
        let answers = combinations.iter().take(count).enumerate().filter_map(|(input, inputs)| {
            let probed = match question {
                Question::Probe(Probe::ValueAtEnd(variables)) if variables.len() == 1 => {
                    subject.at_end(input, variables[0], &mut self.needs)?
                }
                _ => match subject.ask(input, question.clone(), &mut self.needs)? {
                    Reply::Probed(probed) => probed,
                    _ => return None,
                },
            };
            Some((if combinations.len() > 1 { subject.inputs(inputs) } else { String::new() }, probed))
        });
        answers.collect()
    }

    /// Says what the figures above leave out.
    pub(super) fn caveats(&mut self, subject: &Subject<'_>, answers: &[(String, Arc<Probed>)]) {
        let inputs: usize = subject.procedure.inputs.iter().map(|input| input.values.len()).product();
        let mut parts = Vec::new();
        if answers.is_empty() {
            parts.push(match subject.slot.crash() {
                _ if !self.needs.is_empty() => "computing…".into(),
                Some(crash) => format!("no figures: {}.", stopped_on_bug(&crash)),
                None => "no figures within the limits.".to_string(),
            });
        } else if inputs > answers.len() {
            parts.push(format!("{} not shown.", counted(inputs - answers.len(), "more input")));
        }
        if let Some(stop) = answers.iter().find_map(|(_, probed)| probed.incomplete.as_ref()) {
            let cause = match stop.growing {
                Some(variable) => format!("{} keeps growing", subject.grower(variable)),
                None => cause_of(subject, stop, 0),
            };
            parts.push(format!("{}, as {cause}.", loss(subject, answers)));
        }
        if !parts.is_empty() {
            self.page.paragraph(capitalized(&parts.join(" ")));
        }
        let shown = answers.iter().flat_map(|(_, it)| it.estimates.iter().flatten().chain(estimates_of(&it.profiles)));
        estimates::common_caveat(shown).into_iter().for_each(|caveat| self.page.remark(caveat));
    }
}

/// What a limit has cost the answers.
fn loss(subject: &Subject<'_>, answers: &[(String, Arc<Probed>)]) -> &'static str {
    let is_tight = |figure: &Spans| spans::is_tight(subject.shown(figure));
    let are_tight = |rows: &[Outcome]| rows.iter().all(|row| is_tight(&row.probability));
    let has_only_tight_figures = |(_, probed): &(String, Arc<Probed>)| match &probed.answer {
        ProbeAnswer::Values { reached, .. } if !is_tight(reached) => false,
        ProbeAnswer::Values { rows, .. } if probed.profiles.is_empty() => are_tight(rows),
        ProbeAnswer::Values { .. } => probed.profiles.iter().all(|it| it.estimates.is_empty() && are_tight(&it.rows)),
        _ => false,
    };
    if !answers.iter().all(has_only_tight_figures) {
        "Some figures are bounds"
    } else if answers.iter().flat_map(|(_, probed)| &probed.profiles).any(|profile| !profile.cells.is_empty()) {
        "The values of the whole array are not listed"
    } else {
        "There may be more values"
    }
}
