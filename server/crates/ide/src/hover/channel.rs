//! The hover on a channel: its kind, its greatest length, and what may be in it.

use std::collections::BTreeSet;

use pomlin_engine::Held;
use pomlin_program::ir::{Number, VariableId, channel};
use pomlin_program::{Definition, Occurrence};

use super::hovering::Hovering;
use crate::page::{Align, Table};
use crate::solving::{Question, Reply};
use crate::source::channels;
use crate::subject::Subject;
use crate::words::{code, counted};

const MAX_CELLS: usize = 8;
const MAX_MESSAGES: usize = 8;
const MAX_INPUTS: usize = 2;

impl Hovering<'_> {
    pub(super) fn channel(&mut self, occurrence: &Occurrence, definition: &Definition) {
        let (Some(declared), offset) = (definition.channel(), occurrence.range.start()) else { return };
        let variable = |subject: &Subject<'_>| subject.map.variables_of(occurrence.definition).next();
        let subject = self.context(offset, |subject| variable(subject).is_some());
        let summary = [
            Some(definition.length.map_or("channel".into(), |length| counted(length as usize, "channel"))),
            Some(if declared.ordered { "first in, first out" } else { "unordered" }.into()),
            Some(declared.size.as_ref().map_or("no size".into(), |size| format!("size {size}"))),
            subject.and_then(|subject| self.within(&subject, offset)),
        ];
        self.page.title(&definition.name, &summary.into_iter().flatten().collect::<Vec<_>>().join(" · "), None);
        let Some((subject, variable)) = subject.and_then(|subject| Some((subject, variable(&subject)?))) else {
            return;
        };

        let combinations = subject.procedure.input_combinations();
        for (input, inputs) in combinations.iter().enumerate().take(MAX_INPUTS) {
            if combinations.len() > 1 {
                self.page.paragraph(format!("For {}:", code(&subject.inputs(inputs))));
            }
            match subject.ask(input, Question::Held(variable), &mut self.needs) {
                Some(Reply::Held(held)) => self.contents(&subject, variable, &held),
                Some(_) => self.page.paragraph("No figures within the limits."),
                None => self.page.paragraph("Computing…"),
            }
        }
        if combinations.len() > MAX_INPUTS {
            self.page.paragraph(format!("{} not shown.", counted(combinations.len() - MAX_INPUTS, "more input")));
        }
    }

    fn contents(&mut self, subject: &Subject<'_>, variable: VariableId, held: &Held) {
        let is_array = subject.procedure.variable(variable).length.is_some();
        let cells: Vec<Contents> = held.values.iter().map(|values| Contents::of(values)).collect();
        let greatest = counted(cells.iter().map(|cell| cell.greatest_length).max().unwrap_or(0), "message");
        let which = if is_array { "One of them holds" } else { "It holds" };
        self.page.paragraph(match held.is_complete {
            true => format!("{which} up to {greatest} at a time."),
            false => format!("{which} {greatest} in some run, and may hold more: not all states were explored."),
        });
        if let [only] = &cells[..] {
            if !only.messages.is_empty() {
                self.page.paragraph(format!("What may be in it: {}.", code(&only.listed())));
            }
            return;
        }
        let mut table = Table::default();
        ["", "greatest length", "what may be in it"].into_iter().for_each(|title| table.column(title, Align::Left));
        for (cell, contents) in (0..).zip(&cells).take(MAX_CELLS) {
            let length = format!("{}{}", if held.is_complete { "" } else { "≥ " }, contents.greatest_length);
            table.row(vec![subject.cell_name(variable, Some(cell)), length, contents.listed()], None, None);
        }
        if cells.len() > MAX_CELLS {
            table.note(format!("… and {}", counted(cells.len() - MAX_CELLS, "more channel")));
        }
        self.page.table(table);
    }
}

/// All that one channel ever holds.
struct Contents {
    greatest_length: usize,
    messages: BTreeSet<Vec<Number>>,
}

impl Contents {
    fn of(values: &[Number]) -> Contents {
        let mut contents = Contents { greatest_length: 0, messages: BTreeSet::new() };
        for messages in values.iter().map(channel::messages) {
            contents.greatest_length = contents.greatest_length.max(messages.len());
            contents.messages.extend(messages);
        }
        contents
    }

    fn listed(&self) -> String {
        channels::listed(self.messages.iter(), MAX_MESSAGES)
    }
}
