//! Tables whose rows may end in a bar, and their rendering as aligned text.

use pomlin_engine::Span;
use rowan::TextRange;
use unicode_width::UnicodeWidthStr;

use super::line::Line;
use crate::words::spans;

/// The cells of a bar that stands for probability 1.
const BAR_CELLS: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Align {
    Left,
    Right,
}

/// Solid up to the least probability, and shaded up to the greatest.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Bar {
    pub solid: f64,
    pub shaded: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Row {
    pub cells: Vec<String>,
    pub bar: Option<Bar>,
    range: Option<TextRange>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Table {
    pub(super) columns: Vec<(String, Align)>,
    pub(super) rows: Vec<Row>,
    /// A last line, for what was left out.
    pub(super) note: Option<String>,
}

impl Bar {
    pub(crate) fn of(span: &Span) -> Bar {
        Bar {
            solid: spans::float(&span.min.lower).clamp(0.0, 1.0),
            shaded: spans::float(&span.max.upper).clamp(0.0, 1.0),
        }
    }

    fn text(self) -> String {
        // Whatever is above 0 leaves a mark.
        let steps = |length: f64, steps: usize| ((length * steps as f64).round() as usize).max((length > 0.0).into());
        if (self.shaded - self.solid) * (BAR_CELLS as f64) < 0.125 {
            let eighths = steps(self.shaded, BAR_CELLS * 8);
            return "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
        }
        let whole = steps(self.shaded, BAR_CELLS);
        let solid = steps(self.solid, BAR_CELLS).min(whole - 1);
        "█".repeat(solid) + &"░".repeat(whole - solid)
    }
}

impl Table {
    pub(crate) fn column(&mut self, title: impl Into<String>, align: Align) {
        self.columns.push((title.into(), align));
    }

    pub(crate) fn row(&mut self, cells: Vec<String>, bar: Option<Bar>, range: Option<TextRange>) {
        self.rows.push(Row { cells, bar, range });
    }

    pub(crate) fn note(&mut self, note: String) {
        self.note = Some(note);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub(super) fn has_bars(&self) -> bool {
        self.rows.iter().any(|row| row.bar.is_some())
    }

    pub(super) fn titles(&self) -> Option<Vec<String>> {
        let titles = || self.columns.iter().map(|(title, _)| title.clone());
        titles().any(|title| !title.is_empty()).then(|| titles().collect())
    }

    /// The width of each column, in characters.
    pub(super) fn widths(&self) -> Vec<usize> {
        let widest = |column: usize| self.rows.iter().filter_map(|row| row.cells.get(column)).map(|c| c.width()).max();
        self.columns.iter().enumerate().map(|(at, (title, _))| title.width().max(widest(at).unwrap_or(0))).collect()
    }

    /// The table's content for those who cannot see its image.
    pub(super) fn description(&self) -> String {
        let rows = self.titles().into_iter().chain(self.rows.iter().map(|row| row.cells.clone()));
        rows.map(|cells| cells.join(", ")).chain(self.note.clone()).collect::<Vec<_>>().join("; ")
    }

    pub(super) fn lines(&self) -> Vec<Line> {
        let widths = self.widths();
        let line = |cells: &[String], bar: Option<Bar>, range| {
            let padded = cells.iter().zip(&self.columns).zip(&widths).map(|((cell, (_, align)), width)| {
                let padding = " ".repeat(width - cell.width());
                if *align == Align::Left { format!("{cell}{padding}") } else { format!("{padding}{cell}") }
            });
            Line::new(padded.chain(bar.map(Bar::text)).collect::<Vec<_>>().join("   ").trim_end(), range)
        };
        let header = self.titles().map(|titles| line(&titles, None, None));
        let rows = self.rows.iter().map(|row| line(&row.cells, row.bar, row.range));
        header.into_iter().chain(rows).chain(self.note.iter().map(|note| Line::new(note, None))).collect()
    }
}
