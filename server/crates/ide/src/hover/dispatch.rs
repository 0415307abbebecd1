//! What is under the cursor, and which hover it gets.

use pomlin_program::{Access, DefinitionForm, DefinitionKind, Occurrence, ProcedureEntry};
use rowan::{TextRange, TextSize};

use super::hovering::Hovering;
use crate::findings::codes;
use crate::overview::Room;
use crate::page::{Markup, Page};
use crate::snapshot::{Snapshot, View};
use crate::words::capitalized;

#[derive(Debug, Clone, PartialEq)]
pub struct Hover {
    pub range: TextRange,
    pub text: String,
}

impl Snapshot {
    pub fn hover(&self, offset: TextSize, markup: Markup) -> Option<View<Hover>> {
        let mut hovering = Hovering {
            snapshot: self,
            room: if matches!(markup, Markup::Images { .. }) { Room::HoverWithCharts } else { Room::Hover },
            page: Page::default(),
            needs: Vec::new(),
            outcomes_shown: false,
            distributions: Vec::new(),
            reasons: Vec::new(),
        };
        let described = hovering.describe(offset);
        let traced = hovering.traces(offset);
        let compared = hovering.dependence(offset);
        let value = Hover { range: described.or(traced).or(compared)?, text: hovering.page.render(markup) };
        Some(View { value, needs: hovering.needs })
    }
}

impl Hovering<'_> {
    fn describe(&mut self, offset: TextSize) -> Option<TextRange> {
        let program = self.snapshot.program();
        let entry = program.procedure_at(offset);
        if let Some(entry) = entry.filter(|entry| !entry.implicit)
            && entry.name_range.cover_offset(entry.range.start()).contains(offset)
        {
            self.procedure(entry);
            return Some(entry.name_range);
        }
        let touched = program.occurrence_at(offset);
        let name = touched.filter(|occurrence| occurrence.range.contains(offset));
        // A file without `proc` has no name to hover on, so its first statement stands in for one.
        let main = entry.filter(|entry| {
            let on_first_name = name.is_some_and(|name| name.range.start() == entry.range.start());
            let on_statement = entry.range.start() == offset || name.is_none() && entry.name_range.contains(offset);
            entry.implicit && (on_first_name || on_statement)
        });
        if let Some(main) = main {
            self.procedure(main);
            self.page.rule();
            self.outcomes_shown = true;
        }
        let part = match name {
            Some(name) => Some(self.name(name)),
            None => (self.query(offset).or_else(|| self.statement(offset)))
                .or_else(|| Some(self.name(touched.filter(|_| main.is_none())?))),
        };
        part.or(main.map(|main| main.name_range.cover_offset(offset)))
    }

    fn procedure(&mut self, entry: &ProcedureEntry) {
        match self.snapshot.subject(entry) {
            Some(subject) if entry.standalone => self.page.extend(subject.overview(self.room, &mut self.needs)),
            subject => self.unanalysed(entry, subject),
        }
    }

    fn name(&mut self, occurrence: &Occurrence) -> TextRange {
        let definition = self.snapshot.program().definition(occurrence.definition);
        match (definition.kind, definition.procedure) {
            _ if definition.form() == DefinitionForm::Channel => self.channel(occurrence, definition),
            (DefinitionKind::Constant, _) => self.constant(definition),
            (DefinitionKind::Procedure, Some(id)) if occurrence.access == Access::Declaration => {
                self.procedure(self.snapshot.program().procedure(id));
            }
            (DefinitionKind::Procedure, _) => self.call(occurrence, definition),
            _ => self.variable(occurrence, definition),
        }
        occurrence.range
    }

    /// The classes of schedulers side by side, on a statement that makes the outcome depend on them.
    /// A name's own tables leave no room for more.
    fn dependence(&mut self, offset: TextSize) -> Option<TextRange> {
        let on_name = self.snapshot.program().occurrence_at(offset).is_some_and(|name| name.range.contains(offset));
        let subjects = self.snapshot.subjects_at(TextRange::empty(offset));
        subjects.filter(|subject| subject.reports() && !on_name && !self.outcomes_shown).find_map(|subject| {
            let solved = subject.solved()?;
            let findings = subject.findings(&solved).into_iter();
            let mut here = findings.filter(|finding| finding.range.contains(offset));
            let finding = here.find(|finding| finding.code == codes::SCHEDULER_DEPENDENT.code)?;
            subject.outcome_side_by_side(&mut self.page, &solved, &mut self.needs);
            Some(finding.range)
        })
    }

    /// The runs or proofs behind the findings at the offset.
    fn traces(&mut self, offset: TextSize) -> Option<TextRange> {
        let mut range = None;
        for finding in self.snapshot.findings_at(TextRange::empty(offset)) {
            let Some((heading, steps)) = finding.trace.split_first() else { continue };
            match self.reasons.contains(&heading.text) {
                true if steps.is_empty() => continue,
                true => self.page.paragraph("The certificate:"),
                false => self.page.paragraph(capitalized(&heading.text)),
            }
            self.page.preformatted(steps.to_vec());
            range = Some(finding.range);
        }
        range
    }
}
