//! The tables that several pages share, and the room that they have.

use pomlin_engine::{Analysis, Spans};
use pomlin_program::ir::Fate;

use crate::page::{Align, Bar, Table};
use crate::queries::Asked;
use crate::solving::SolvedRun;
use crate::subject::Subject;
use crate::words::numbers::{self, Scale};
use crate::words::{shortened_inside, spans};

/// How many rows a table may have in a hover, and where there is room to scroll.
pub(crate) const HOVER_ROWS: usize = 12;
const PAGE_ROWS: usize = 24;

/// Where an overview is shown, from the least room to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Room {
    /// Charts are tall, and the editors that draw them cut a hover short.
    HoverWithCharts,
    Hover,
    Page,
}

impl Room {
    pub(super) fn rows(self) -> usize {
        if self == Room::Page { PAGE_ROWS } else { HOVER_ROWS }
    }
}

impl Subject<'_> {
    /// The fates other than termination that some scheduler is proved to meet.
    pub(super) fn troubles(&self, analysis: &Analysis) -> Vec<Fate> {
        let possible = |fate: &Fate| spans::is_possible(self.shown(analysis.fate(*fate)));
        [Fate::Diverges, Fate::Deadlocks, Fate::Fails].into_iter().filter(possible).collect()
    }

    /// Rows that end in a probability and its bar, with the fair one before it if that is ever another.
    pub(crate) fn probability_table(&self, columns: Vec<(String, Align)>, rows: Vec<(Vec<String>, &Spans)>) -> Table {
        let both = rows.iter().any(|(_, spans)| self.other_if_fair(spans).is_some());
        let mut table = Table::default();
        columns.into_iter().for_each(|(title, align)| table.column(title, align));
        if both {
            table.column("if fair", Align::Left);
        }
        table.column(if both { "any scheduler" } else { "probability" }, Align::Left);
        for (mut cells, spans) in rows {
            cells.extend(both.then(|| numbers::span(&spans.fair, Scale::Probability)));
            cells.push(numbers::span(self.shown(spans), Scale::Probability));
            table.row(cells, Some(Bar::of(self.shown(spans))), None);
        }
        table
    }

    /// `0 – 1 (1 if fair)`
    pub(crate) fn both_classes(&self, spans: &Spans, scale: Scale) -> String {
        let fair = self.other_if_fair(spans).map(|fair| format!(" ({} if fair)", numbers::span(fair, scale)));
        numbers::span(self.shown(spans), scale) + &fair.unwrap_or_default()
    }
}

pub(super) fn queries_table(queries: Vec<Asked<'_>>, run: &SolvedRun, value_title: &str, room: Room) -> Table {
    let width = if room == Room::Page { 100 } else { 60 };
    let mut table = Table::default();
    ["query", value_title].into_iter().for_each(|title| table.column(title, Align::Left));
    for asked in queries {
        table.row(
            vec![shortened_inside(&asked.text(), width), asked.marked_figure(run)],
            None,
            Some(asked.place.range),
        );
    }
    table
}
