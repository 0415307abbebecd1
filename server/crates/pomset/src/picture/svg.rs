//! A picture as SVG. Text sits on opaque shapes and lines are mid-toned, so any background will do.
//! Colours are attributes, which a style sheet can override by class.

use unicode_width::UnicodeWidthStr;

use super::arrows::edge;
use super::colours::{LINE, RACE, thread_colour};
use super::graph::{Kind, Picture, PictureNode};
use super::layout::{Extent, Frame, Point};
use super::words::{ADVANCE, CAPTION_SIZE, caption_width, shortened, wrapped};
use super::{layered, nested};

const INK: &str = "#1f2328";
const FAINT_INK: &str = "#57606a";
const PAPER: &str = "#f6f8fa";

const FONT: &str = "ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
const TEXT_SIZE: f64 = 13.0;
const TEXT_HEIGHT: f64 = 17.0;
const CAPTION_HEIGHT: f64 = 14.0;
const PADDING: Extent = Extent { width: 11.0, height: 5.0 };
const POINT_OF_TEST: f64 = 9.0;
const MARGIN: f64 = 16.0;
const TEXT_COLUMNS: usize = 36;
const TEXT_ROWS: usize = 4;
const NOTE_COLUMNS: usize = 60;

/// One line of text inside a node.
struct Row {
    text: String,
    class: &'static str,
    colour: &'static str,
    size: f64,
    height: f64,
}

impl Picture {
    pub fn svg(&self) -> String {
        let contents: Vec<_> = self.nodes.iter().enumerate().map(|(id, node)| self.rows(id, node)).collect();
        let extents: Vec<_> = self.nodes.iter().zip(&contents).map(|(node, rows)| extent(node.kind, rows)).collect();
        let layout = match &self.structure {
            Some(chart) => nested::lay_out(self, chart, &extents),
            None => layered::lay_out(self, &extents),
        };
        let columns = NOTE_COLUMNS.max((layout.extent.width / CAPTION_SIZE / ADVANCE) as usize);
        let note = self.note.as_deref().map(|note| wrapped(note, columns)).unwrap_or_default();
        let top = MARGIN + note.len() as f64 * CAPTION_HEIGHT + if note.is_empty() { 0.0 } else { MARGIN };
        let inner = note.iter().map(|line| caption_width(line)).fold(layout.extent.width, f64::max);
        let (width, height) = ((inner + 2.0 * MARGIN).ceil(), (top + layout.extent.height + MARGIN).ceil());

        let mut parts = vec![format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" class="pomset" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="{FONT}">"#
        )];
        for (row, line) in (1..).zip(&note) {
            let (y, line) = (MARGIN + f64::from(row) * CAPTION_HEIGHT - 4.0, escaped(line));
            parts.push(format!(
                r#"<text class="note" x="{MARGIN}" y="{y}" font-size="{CAPTION_SIZE}" fill="{LINE}">{line}</text>"#
            ));
        }
        parts.push(format!(r#"<g transform="translate({:.1} {top})">"#, (width - layout.extent.width) / 2.0));
        parts.extend(layout.lanes.iter().map(|(thread, frame)| self.lane(*thread, frame)));
        parts.extend(layout.routes.iter().map(|route| edge(route, &layout)));
        parts.extend(
            contents.iter().zip(&layout.frames).enumerate().map(|(id, (rows, frame))| self.node(id, rows, frame)),
        );
        parts.push("</g>\n</svg>\n".to_owned());
        parts.join("\n")
    }

    fn rows(&self, id: usize, node: &PictureNode) -> Vec<Row> {
        let mut lines = wrapped(&node.text, TEXT_COLUMNS);
        if lines.len() > TEXT_ROWS {
            let rest = lines.split_off(TEXT_ROWS - 1).join(" ");
            lines.push(shortened(&rest, TEXT_COLUMNS));
        }
        let colour = if node.kind == Kind::Fork { FAINT_INK } else { INK };
        let step =
            lines.into_iter().map(|text| Row { text, class: "label", colour, size: TEXT_SIZE, height: TEXT_HEIGHT });
        let caption = |class, colour, text: String| Row {
            text: shortened(&text, TEXT_COLUMNS + 8),
            class,
            colour,
            size: CAPTION_SIZE,
            height: CAPTION_HEIGHT,
        };
        // In the folded view, nesting shows what formulae would, and lanes show the threads.
        let name = (node.kind == Kind::Test).then(|| format!("n{id}"));
        let about: Vec<_> = name.into_iter().chain(node.thread.map(|thread| self.threads[thread].name())).collect();
        let about = (!self.folded && !about.is_empty()).then(|| caption("caption", FAINT_INK, about.join(" · ")));
        let formula = node
            .formula
            .clone()
            .filter(|_| !self.folded)
            .map(|text| caption("formula", FAINT_INK, format!("when {text}")));
        about
            .into_iter()
            .chain(step)
            .chain(formula)
            .chain(node.race_note().map(|text| caption("race", RACE, text)))
            .collect()
    }

    fn node(&self, id: usize, rows: &[Row], frame: &Frame) -> String {
        let node = &self.nodes[id];
        let (Point { x, y }, Extent { width, height }) = (frame.top, frame.extent);
        let (left, right) = (frame.left(), frame.right());
        let outline = match node.kind {
            Kind::Test => {
                let (start, end, middle) = (left + POINT_OF_TEST, right - POINT_OF_TEST, frame.middle());
                format!(
                    r#"path d="M{left:.1} {middle:.1}L{start:.1} {y:.1}H{end:.1}L{right:.1} {middle:.1}L{end:.1} {:.1}H{start:.1}Z""#,
                    y + height
                )
            }
            kind => {
                let radius = if kind == Kind::Action { 4.0 } else { 13.0 };
                format!(r#"rect x="{left:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{radius}""#)
            }
        };
        let (race, fill) = if node.races.is_empty() { ("", PAPER) } else { (" racing", "#ffefed") };
        let (thread, stroke, thickness) = node.thread.map_or(("", LINE, 1), |id| (" in-thread", thread_colour(id), 2));
        let dashes = if node.kind == Kind::Bottom { r#" stroke-dasharray="4 3""# } else { "" };
        let line = node.line.map(|line| format!("\nline {line}")).unwrap_or_default();
        let formula = node.formula.as_ref().map(|formula| format!("\nwhen {formula}")).unwrap_or_default();
        let mut markup = format!(
            r#"<g class="node" data-node="{id}"><title>n{id}: {}{formula}{line}</title><{outline} class="shape {}{thread}{race}" fill="{fill}" stroke="{stroke}" stroke-width="{thickness}"{dashes}/>"#,
            escaped(&node.text),
            node.kind.name(),
        );
        let mut top = y + PADDING.height;
        for Row { text, class, colour, size, height } in rows {
            markup += &format!(
                r#"<text class="{class}" x="{x:.1}" y="{:.1}" font-size="{size}" fill="{colour}" text-anchor="middle">{}</text>"#,
                top + height * 0.76,
                escaped(text),
            );
            top += height;
        }
        markup + "</g>"
    }

    fn lane(&self, thread: Option<usize>, frame: &Frame) -> String {
        let (colour, left, y) = (thread.map_or(LINE, thread_colour), frame.left(), frame.top.y);
        let name = thread.map(|thread| {
            let (x, y, name) = (left + 9.0, y + 17.0, escaped(&self.threads[thread].name()));
            format!(r#"<text class="lane-name" x="{x:.1}" y="{y:.1}" font-size="{CAPTION_SIZE}" font-weight="bold" fill="{colour}">{name}</text>"#)
        });
        format!(
            r#"<rect class="lane" x="{left:.1}" y="{y:.1}" width="{:.1}" height="{:.1}" rx="8" fill="{colour}" fill-opacity="0.08" stroke="{colour}" stroke-opacity="0.4"/>{}"#,
            frame.extent.width,
            frame.extent.height,
            name.unwrap_or_default(),
        )
    }
}

fn extent(kind: Kind, rows: &[Row]) -> Extent {
    let width = rows.iter().map(|row| row.text.width() as f64 * row.size * ADVANCE).fold(16.0, f64::max);
    let points = if kind == Kind::Test { POINT_OF_TEST } else { 0.0 };
    let height: f64 = rows.iter().map(|row| row.height).sum();
    Extent { width: width + 2.0 * PADDING.width + points, height: height + 2.0 * PADDING.height }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
