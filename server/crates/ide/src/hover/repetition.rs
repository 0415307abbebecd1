//! The hover on a loop: why it ends or may not, and how long it runs.

use pomlin_engine::{Probe, ProbeAnswer, Reason};
use pomlin_program::ir::{Fate, FullMeasure, Quantity, Site, Subject as Measured};

use super::hovering::Hovering;
use crate::page::{Align, Table};
use crate::solving::{Question, Reply};
use crate::subject::Subject;
use crate::words::numbers::{self, Scale};
use crate::words::{code, counted, estimates, sentence};

const MAX_INPUTS: usize = 5;
const MAX_ROWS: usize = 20;

impl Hovering<'_> {
    /// Why the loop ends or does not, where it has endlessly many states.
    pub(super) fn proofs(&mut self, subject: &Subject<'_>, site: Site) {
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

    pub(super) fn repetition(&mut self, subject: &Subject<'_>, site: Site) {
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
                rows.push((label.collect::<Vec<_>>().join(", "), copy, probed.estimate(number - 1)));
            }
        }
        let Some(&(_, first, estimate)) = rows.first() else { return self.caveats(subject, &answers) };
        let common = (&first.never_left, &first.rounds, estimate);
        if rows.iter().all(|(_, copy, estimate)| (&copy.never_left, &copy.rounds, *estimate) == common) {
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
                format!("Expected rounds{each}: {}", estimates::beside(phrase(&first.rounds, Scale::Mean), estimate)),
            ]);
        } else {
            let mut table = Table::default();
            ["", "never left", "expected rounds"].into_iter().for_each(|title| table.column(title, Align::Left));
            if rows.len() > MAX_ROWS {
                table.note(format!("… and {}", counted(rows.len() - MAX_ROWS, "more row")));
            }
            for (label, copy, estimate) in rows.into_iter().take(MAX_ROWS) {
                let never_left = subject.both_classes(&copy.never_left, Scale::Probability);
                let rounds = estimates::beside(subject.both_classes(&copy.rounds, Scale::Mean), estimate);
                table.row(vec![label, never_left, rounds], None, None);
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
}
