//! Hovers on `if`, `[p]`, `[]`, `while`, `||` and `par`.

use std::collections::BTreeSet;

use pomlin_engine::{Hazard, Probe, ProbeAnswer, Reason};
use pomlin_pomset::{Race, Summary};
use pomlin_program::ir::{Fate, FullMeasure, Quantity, Site, Subject as Measured};
use pomlin_program::{SiteForm, SiteKind};
use rowan::{TextRange, TextSize};

use super::hovering::Hovering;
use crate::findings::is_between;
use crate::page::{Align, Table};
use crate::solving::{Question, Reply};
use crate::subject::Subject;
use crate::words::numbers::{self, Scale};
use crate::words::{code, counted, listed, sentence};

const MAX_INPUTS: usize = 5;
const MAX_ROWS: usize = 20;
const MAX_RACES: usize = 8;

impl Hovering<'_> {
    pub(super) fn statement(&mut self, offset: TextSize) -> Option<TextRange> {
        let (kind, range) = self.keyword_at(offset)?;
        let (subject, site) = self.site_in_context(offset)?;
        let summary = match kind {
            _ if subject.map.form(site) == SiteForm::Until => {
                "the chance that the test ever passes, and ever fails".into()
            }
            SiteKind::If => "the chance that each branch is ever taken".into(),
            SiteKind::Random | SiteKind::Choice => "the chance that each side is ever taken".into(),
            SiteKind::While => "how long the loop runs".into(),
            _ => counted(subject.statements_at(site).next()?.kind.blocks().len(), "thread"),
        };
        let summary: Vec<String> = [summary].into_iter().chain(self.within(&subject, offset)).collect();
        self.page.title(&subject.quote(site), &summary.join(" · "), None);
        match kind {
            _ if subject.map.form(site) == SiteForm::Until => self.branches(&subject, site, ["leaves", "repeats"]),
            SiteKind::If => self.branches(&subject, site, ["then", "else"]),
            SiteKind::Random | SiteKind::Choice => self.branches(&subject, site, ["left", "right"]),
            SiteKind::While => {
                self.proofs(&subject, site);
                self.repetition(&subject, site);
            }
            _ => self.races(&subject, site),
        }
        Some(range)
    }

    fn branches(&mut self, subject: &Subject<'_>, site: Site, sides: [&str; 2]) {
        let answers = self.probe(subject, &Question::Probe(Probe::Branches(site)), MAX_INPUTS);
        let mut rows = Vec::new();
        for (inputs, probed) in &answers {
            let ProbeAnswer::Branches(spans) = &probed.answer else { continue };
            let label =
                |side| [&inputs[..], side].into_iter().filter(|cell| !cell.is_empty()).map(String::from).collect();
            rows.extend(sides.into_iter().map(label).zip(spans.iter()));
        }
        let several = answers.iter().any(|(inputs, _)| !inputs.is_empty());
        let columns = several.then_some("input").into_iter().chain(["branch"]).map(|title| (title.into(), Align::Left));
        self.page.table(subject.probability_table(columns.collect(), rows));
        self.caveats(subject, &answers);
    }

    /// Why the loop ends or does not, where it has endlessly many states.
    fn proofs(&mut self, subject: &Subject<'_>, site: Site) {
        let terminates = Measured::Plain(Quantity::Fate(Fate::Terminates));
        let question =
            Question::Measure(FullMeasure::new(subject.snapshot.preferences.schedulers, terminates).packed());
        let combinations = subject.procedure.input_combinations();
        for (input, inputs) in combinations.iter().enumerate().take(MAX_INPUTS) {
            let Some(Reply::Measured(answer)) = subject.ask(input, question.clone(), &mut self.needs) else { continue };
            let start = match combinations.len() {
                1 => String::new(),
                _ => format!("for {}, ", code(&subject.inputs(inputs))),
            };
            let here = |reason: &&Reason| reason.site.map(|its| subject.map.owner(its)) == Some(site);
            for reason in answer.notes.reasons.iter().filter(here) {
                self.page.paragraph(sentence(&format!("{start}{}", subject.reason_in_place(reason))));
                self.reasons.push(subject.reason(reason));
            }
        }
    }

    fn repetition(&mut self, subject: &Subject<'_>, site: Site) {
        let answers = self.probe(subject, &Question::Probe(Probe::Loop(site)), MAX_INPUTS);
        let (mut rows, all_copies) = (Vec::new(), subject.statements_at(site).count());
        let mut looked_at = all_copies;
        for (inputs, probed) in &answers {
            let ProbeAnswer::Loop(copies) = &probed.answer else { continue };
            looked_at = looked_at.min(copies.len());
            for (number, copy) in (1..).zip(copies) {
                let alone_in_thread = copies.iter().filter(|other| other.thread == copy.thread).count() == 1;
                let name = if alone_in_thread { subject.thread(&copy.thread) } else { format!("copy {number}") };
                let label =
                    (!inputs.is_empty()).then(|| inputs.clone()).into_iter().chain((copies.len() > 1).then_some(name));
                rows.push((label.collect::<Vec<_>>().join(", "), copy));
            }
        }
        let Some(&(_, first)) = rows.first() else { return self.caveats(subject, &answers) };
        if rows.iter().all(|(_, copy)| (&copy.never_left, &copy.rounds) == (&first.never_left, &first.rounds)) {
            let phrase = |spans, scale| {
                let fair = subject.other_if_fair(spans).map(|fair| numbers::phrase(fair, scale));
                let fair = fair.map(|fair| format!(" ({fair} under fair schedulers)")).unwrap_or_default();
                numbers::phrase(subject.shown(spans), scale) + &fair
            };
            let each = match all_copies {
                ..2 => String::new(),
                _ if looked_at == all_copies => ", for each copy".into(),
                _ => format!(", for each of the first {looked_at} copies"),
            };
            self.page.list(vec![
                format!("Chance of never leaving{each}: {}", phrase(&first.never_left, Scale::Probability)),
                format!("Expected rounds{each}: {}", phrase(&first.rounds, Scale::Mean)),
            ]);
        } else {
            let mut table = Table::default();
            ["", "never left", "expected rounds"].into_iter().for_each(|title| table.column(title, Align::Left));
            if rows.len() > MAX_ROWS {
                table.note(format!("… and {}", counted(rows.len() - MAX_ROWS, "more row")));
            }
            for (label, copy) in rows.into_iter().take(MAX_ROWS) {
                let never_left = subject.both_classes(&copy.never_left, Scale::Probability);
                table.row(vec![label, never_left, subject.both_classes(&copy.rounds, Scale::Mean)], None, None);
            }
            self.page.table(table);
        }
        if looked_at < all_copies {
            self.page.paragraph(format!(
                "Of its {all_copies} copies, the last {} were not looked at.",
                all_copies - looked_at
            ));
        }
        self.caveats(subject, &answers);
    }

    fn races(&mut self, subject: &Subject<'_>, site: Site) {
        let summary = Summary::of(subject.procedure);
        let races: Vec<&Race> = summary.races().iter().filter(|race| race.parallel == site).collect();
        if races.is_empty() {
            return self.page.paragraph("No races: no thread writes what another one reads or writes.");
        }
        let solved = subject.solved_or_ask(&mut self.needs);
        let hazards = solved.iter().flat_map(|solved| &solved.runs).flat_map(|run| &run.analysis.hazards);
        let decisive: Vec<(Site, Site)> = hazards
            .flat_map(|hazard| if let Hazard::SchedulerDependent { races, .. } = hazard { &races[..] } else { &[] })
            .copied()
            .collect();
        let item = |race: &&Race| {
            let decisive = decisive.iter().find(|&&(first, second)| is_between(race, first, second));
            let &(first, second) = decisive.unwrap_or(&race.pair);
            let statement = |site| format!("{} (line {})", code(&subject.quote(site)), subject.line(site));
            let other = if first == second { "its copy in another thread".into() } else { statement(second) };
            let mut text = format!("{}: {} and {other}", code(subject.variable_name(race.variable)), statement(first));
            let others = race.writers.iter().chain(&race.readers).filter(|site| ![first, second].contains(site));
            let lines: BTreeSet<usize> = others.map(|site| subject.line(*site)).collect();
            if !lines.is_empty() {
                let noun = if lines.len() == 1 { "line" } else { "lines" };
                text +=
                    &format!(", with more on {noun} {}", listed(lines.iter().map(usize::to_string).collect(), "and"));
            }
            text + if decisive.is_some() { "; the order changes the outcome" } else { "" }
        };
        self.page.paragraph(format!("The threads race on {}:", counted(races.len(), "variable")));
        let more = (races.len() > MAX_RACES).then(|| format!("and {} more", races.len() - MAX_RACES));
        self.page.list(races.iter().take(MAX_RACES).map(item).chain(more).collect());
        if let Some(solved) = solved.filter(|solved| solved.has_fixed_odds(true)) {
            let class = subject.scheduler(!solved.has_fixed_odds(false));
            self.page.paragraph(format!("Even so, no {class} changes the probability of any outcome."));
        }
    }
}
