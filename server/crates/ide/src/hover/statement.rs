//! Which hover the keyword of a statement gets, and those on `if`, `[p]`, `[]`, `||` and `par`.

use std::collections::BTreeSet;

use pomlin_engine::{Hazard, Probe, ProbeAnswer};
use pomlin_pomset::{Race, Summary};
use pomlin_program::ir::Site;
use pomlin_program::{SiteForm, SiteKind};
use rowan::{TextRange, TextSize};

use super::hovering::Hovering;
use crate::findings::is_between;
use crate::page::Align;
use crate::solving::Question;
use crate::subject::Subject;
use crate::words::{code, counted, estimates, listed};

const MAX_INPUTS: usize = 5;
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
        let (mut rows, mut estimated) = (Vec::new(), Vec::new());
        for (inputs, probed) in &answers {
            let ProbeAnswer::Branches(spans) = &probed.answer else { continue };
            let label = |side| {
                [&inputs[..], side].into_iter().filter(|cell| !cell.is_empty()).map(String::from).collect::<Vec<_>>()
            };
            rows.extend(sides.into_iter().map(label).zip(spans.iter()));
            estimated.extend(sides.into_iter().enumerate().filter_map(|(at, side)| {
                Some(format!("{}: {}", label(side).join(", "), estimates::phrase(probed.estimate(at)?)))
            }));
        }
        let several = answers.iter().any(|(inputs, _)| !inputs.is_empty());
        let columns = several.then_some("input").into_iter().chain(["branch"]).map(|title| (title.into(), Align::Left));
        self.page.table(subject.probability_table(columns.collect(), rows));
        self.page.list(estimated);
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
