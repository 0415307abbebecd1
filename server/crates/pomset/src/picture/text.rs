//! A picture as a table of text.

use pomlin_program::ir::Site;
use unicode_width::UnicodeWidthStr;

use super::graph::{Edge, Picture};
use super::words::shortened;

const MAX_CELL_LENGTH: usize = 56;
const MAX_INDENT: usize = 8;
const HEADINGS: [&str; 7] = ["node", "step", "after", "formula", "thread", "line", "races on"];

/// A line of text, with the statement that it is about.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Line {
    pub text: String,
    pub site: Option<Site>,
}

impl Picture {
    /// The note, then one row for each node. Columns with nothing in them are left out.
    pub fn lines(&self) -> Vec<Line> {
        let mut causes = vec![Vec::new(); self.nodes.len()];
        self.edges.iter().for_each(|edge| causes[edge.to].push(cause(edge)));
        let rows: Vec<_> = causes.iter().enumerate().map(|(id, causes)| self.row(id, causes)).collect();
        let widths: [usize; 7] = std::array::from_fn(|column| {
            let widest = rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
            if widest == 0 { 0 } else { widest.max(HEADINGS[column].len()) }
        });
        let aligned = |row: &[String; 7]| {
            let cells = row.iter().zip(widths).filter(|(_, width)| *width > 0);
            let padded: String =
                cells.map(|(cell, width)| cell.clone() + &" ".repeat(width + 2 - cell.width())).collect();
            padded.trim_end().to_owned()
        };
        let plain = |text: String| Line { text, site: None };

        let mut lines: Vec<_> = self.note.iter().flat_map(|note| [plain(note.clone()), plain(String::new())]).collect();
        lines.extend((!rows.is_empty()).then(|| plain(aligned(&HEADINGS.map(str::to_owned)))));
        for (id, row) in rows.iter().enumerate() {
            if id > 0 && self.members.binary_search_by_key(&id, |member| member.start).is_ok() {
                lines.push(plain(String::new()));
            }
            lines.push(Line { text: aligned(row), site: self.nodes[id].site });
        }
        lines
    }

    fn row(&self, id: usize, causes: &[String]) -> [String; 7] {
        let node = &self.nodes[id];
        let thread = node.thread.map(|thread| &self.threads[thread]);
        let indent = "  ".repeat(thread.map_or(0, |thread| thread.depth.min(MAX_INDENT)));
        let cells = [
            format!("n{id}"),
            indent + &node.text,
            causes.join(", "),
            node.formula.clone().unwrap_or_default(),
            thread.map(|thread| thread.label()).unwrap_or_default(),
            node.line.map(|line| line.to_string()).unwrap_or_default(),
            node.races.join(", "),
        ];
        cells.map(|cell| shortened(&cell, MAX_CELL_LENGTH))
    }
}

fn cause(edge: &Edge) -> String {
    match edge.passed {
        Some(passed) => format!("n{} {}", edge.from, if passed { "T" } else { "F" }),
        None if edge.repeats() => format!("n{} (loop)", edge.from),
        None => format!("n{}", edge.from),
    }
}
