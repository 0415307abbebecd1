//! The hover on a variable: its distribution after the statement first runs, and at the end.

use pomlin_engine::{Probe, ProbeAnswer};
use pomlin_program::ir::{Role, Site, VariableId};
use pomlin_program::{Access, Definition, DefinitionKind, Occurrence, SiteKind};

use super::hovering::Hovering;
use super::names::returned_value;
use crate::overview::{Values, values_table};
use crate::solving::{Probed, Question};
use crate::subject::Subject;
use crate::words::{code, counted, numbers, spans};

const MAX_INPUTS: usize = 2;
const MAX_ROWS: usize = 8;

impl Hovering<'_> {
    pub(super) fn variable(&mut self, occurrence: &Occurrence, definition: &Definition) {
        let offset = occurrence.range.start();
        let copies = |subject: &Subject<'_>| subject.map.variables_of(occurrence.definition).collect::<Vec<_>>();
        let at_statement = self.site_in_context(offset);
        let subject = at_statement.map(|(subject, _)| subject);
        let subject = subject.or_else(|| self.context(offset, |subject| !copies(subject).is_empty()));
        let variables = subject.as_ref().map(copies).unwrap_or_default();

        let mut summary = vec![kind(definition)];
        summary.extend(subject.filter(|_| !variables.is_empty()).and_then(|subject| self.within(&subject, offset)));
        self.page.title(&definition.name, &summary.join(" · "), None);
        let (Some(subject), Some(&first)) = (subject, variables.first()) else { return };

        let role = subject.procedure.variable(first).role;
        if let Some(input) = subject.procedure.inputs.iter().find(|input| input.variable == first) {
            let value = |at: usize| code(&subject.cell_value(first, &input.values[at]));
            return self.page.paragraph(match input.values.len() {
                ..2 => format!("Analysed for {}.", value(0)),
                count => format!("Analysed for each value from {} to {}.", value(0), value(count - 1)),
            });
        }
        match at_statement {
            // The index of a quantifier has no value between steps.
            Some((_, site)) if role == Role::Index && !subject.is_loop_index(first, site) => {}
            Some((_, site)) => self.after_statement(&subject, site, variables, occurrence.access),
            None if role == Role::Shared && occurrence.access == Access::Declaration => {
                let declared = subject.procedure.variable(first);
                let cells: Vec<_> = (0..declared.cells()).map(|cell| declared.initial_value(cell)).collect();
                self.page.paragraph(format!("Starts as {}.", code(&subject.value(first, &cells))));
            }
            None => {}
        }
        if subject.procedure.outcome.contains(&first) && !self.outcomes_shown {
            self.values(&subject, &Question::Probe(Probe::ValueAtEnd(vec![first])), "At the end");
        } else if role == Role::Shared && !subject.procedure.statements().any(|s| s.kind.targets().contains(&first)) {
            self.page.paragraph(format!("{} never changes it.", subject.name()));
        }
    }

    fn after_statement(&mut self, subject: &Subject<'_>, site: Site, variables: Vec<VariableId>, access: Access) {
        let moment = match subject.map.site(site).kind {
            SiteKind::Call if access != Access::Read => match returned_value(subject, site) {
                Some(probe) => {
                    return self.values(subject, &Question::Probe(probe), "Just after this call first returns");
                }
                None => return,
            },
            SiteKind::Call => {
                return self.values(
                    subject,
                    &Question::ValueBefore { site, variables },
                    "When this call is first made",
                );
            }
            SiteKind::While if subject.map.is_hidden(site) => "When this loop is first reached",
            SiteKind::If | SiteKind::While => "When this is first tested",
            SiteKind::For => "When this loop first starts",
            SiteKind::Random => "When this coin is first tossed",
            SiteKind::Await => "Just after this first lets a thread through",
            SiteKind::Par | SiteKind::Parallel => return,
            _ => "Just after this statement first runs",
        };
        self.values(subject, &Question::Probe(Probe::ValueAfter { site, variables }), moment);
    }

    /// A distribution under a heading, or a sentence where there is only one value.
    pub(super) fn values(&mut self, subject: &Subject<'_>, question: &Question, moment: &str) {
        let (Question::Probe(Probe::ValueAfter { variables, .. } | Probe::ValueAtEnd(variables))
        | Question::ValueBefore { variables, .. }) = question
        else {
            return;
        };
        let answers = self.probe(subject, question, MAX_INPUTS);
        // Equal bounds, rows or first inputs do not make equal distributions.
        let is_whole = |probed: &Probed| {
            let ProbeAnswer::Values { rows, left_out: 0, is_complete: true, .. } = &probed.answer else { return false };
            rows.iter().all(|row| row.probability.is_exact())
        };
        let all_known = answers.len() == subject.procedure.input_combinations().len()
            && answers.iter().all(|(_, probed)| is_whole(probed));
        if all_known && answers == self.distributions {
            return self.page.paragraph(format!("{moment}: the same distribution."));
        }
        self.distributions = answers.clone();
        for (inputs, probed) in &answers {
            let ProbeAnswer::Values { rows, left_out, is_complete, reached } = &probed.answer else { continue };
            let inputs = if inputs.is_empty() { String::new() } else { format!(", for {}", code(inputs)) };
            let reached = subject.shown(reached);
            let odds =
                if spans::is_one(reached) { "".into() } else { format!(" (reached {})", numbers::chance(reached)) };
            // Copies of one variable share a column: each row is about the copy that got there first.
            let cells = subject.procedure.variable(variables[0]).cells();
            let columns = if rows.iter().all(|row| row.values.len() == cells) { &variables[..1] } else { variables };
            match &rows[..] {
                _ if !probed.profiles.is_empty() => {
                    self.page.paragraph(format!("{moment}{inputs}{odds}:"));
                    subject.describe_profiles(&mut self.page, &probed.profiles, MAX_ROWS);
                }
                [] if !spans::is_zero(reached) => {}
                [] if matches!(question, Question::Probe(Probe::ValueAtEnd(_))) => {
                    self.page.paragraph(format!("No run terminates{inputs}."))
                }
                [] => self.page.paragraph(format!("No run gets here{inputs}.")),
                [only] if *left_out == 0 && *is_complete && probed.incomplete.is_none() => {
                    let value = subject.assignments(&subject.cells(columns, &only.values));
                    self.page.paragraph(format!("{moment}{inputs}{odds}: always {}.", code(&value)));
                }
                _ => {
                    self.page.paragraph(format!("{moment}{inputs}{odds}:"));
                    let values = Values { rows: rows.clone(), left_out: *left_out, is_complete: *is_complete };
                    self.page.table(values_table(subject, columns, &values, MAX_ROWS));
                }
            }
        }
        self.caveats(subject, &answers);
    }
}

impl Subject<'_> {
    /// Whether the variable is the index of a `for` whose body holds the statement.
    fn is_loop_index(&self, index: VariableId, site: Site) -> bool {
        let mut loops = self.procedure.statements().filter(|statement| statement.kind.targets().contains(&index));
        loops.any(|statement| statement.descendants().skip(1).any(|inner| inner.site == site))
    }
}

fn kind(definition: &Definition) -> String {
    let scope = match definition.kind {
        DefinitionKind::Shared | DefinitionKind::Undeclared => "shared",
        DefinitionKind::Parameter => return "parameter".into(),
        DefinitionKind::Index => return "index".into(),
        DefinitionKind::Result => return "the value that the procedure returns".into(),
        _ => "local",
    };
    match definition.length {
        Some(_) if definition.dimensions().len() > 1 => {
            let lengths: Vec<String> = definition.dimensions().iter().map(u32::to_string).collect();
            format!("{scope} array of {} cells", lengths.join(" × "))
        }
        Some(length) => format!("{scope} array of {}", counted(length as usize, "cell")),
        None => format!("{scope} variable"),
    }
}
