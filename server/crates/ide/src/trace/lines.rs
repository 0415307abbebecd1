//! Runs as aligned lines.

use num_traits::One;
use pomlin_engine::Trace;
use pomlin_program::SiteKind;
use unicode_width::UnicodeWidthStr;

use super::sequence::sequence_chart;
use super::told::{Teller, Told};
use crate::page::Line;
use crate::source::Source;
use crate::words::{counted, numbers};

/// A longer run keeps its first and last steps.
const FIRST_STEPS: usize = 4;
const LAST_STEPS: usize = 12;

/// The widths that line up the steps of one run or tree.
pub(crate) struct Columns {
    /// 0 where there is only the procedure's own thread.
    thread: usize,
    line: usize,
    statement: usize,
}

impl Columns {
    pub(crate) fn fitting<'s>(source: &Source<'_>, steps: impl Iterator<Item = &'s Told>) -> Columns {
        let mut columns = Columns { thread: 0, line: 0, statement: 0 };
        let mut concurrent = false;
        for step in steps {
            concurrent |= !step.thread.0.is_empty();
            columns.thread = columns.thread.max(source.thread(&step.thread).width());
            columns.line = columns.line.max(source.line(step.site).to_string().len());
            columns.statement = columns.statement.max(if step.is_turn { 0 } else { source.quote(step.site).width() });
        }
        Columns { thread: if concurrent { columns.thread } else { 0 }, ..columns }
    }

    pub(crate) fn line(&self, source: &Source<'_>, prefix: &str, step: &Told, effect: &str) -> Line {
        let padded = |text: &str, width: usize| format!("{text}{}  ", " ".repeat(width.saturating_sub(text.width())));
        let thread = if self.thread == 0 { String::new() } else { padded(&source.thread(&step.thread), self.thread) };
        if step.is_turn {
            return Line::new(format!("{prefix}{thread}{}", step.effect), Some(source.head(step.site)));
        }
        let line = padded(&source.line(step.site).to_string(), self.line);
        let statement = padded(&source.quote(step.site), self.statement);
        let arrow = if effect.is_empty() { "" } else { "→ " };
        let text = format!("{prefix}{thread}line {line}{statement}{arrow}{effect}");
        Line::new(text.trim_end(), Some(source.head(step.site)))
    }

    /// The steps, without repeats and without the middle of a long stretch.
    pub(crate) fn lines(&self, source: &Source<'_>, prefix: &str, steps: &[Told]) -> Vec<Line> {
        let (first, left_out, last) = abridged(steps);
        let gap = (left_out > 0).then(|| Line::new(format!("{prefix}… {}", counted(left_out, "more step")), None));
        let lines = |groups: Vec<&[Told]>| {
            let line = |(at, repeats): (usize, &&[Told])| {
                let step = &repeats[0];
                let remark = match repeats.len() {
                    1 if at > 0 && continues(source, &groups[at - 1][0], step) => " (same step)".into(),
                    1 => String::new(),
                    count => format!(" ({})", counted(count, "time")),
                };
                self.line(source, prefix, step, format!("{}{remark}", step.effect).trim_start())
            };
            groups.iter().enumerate().map(line).collect::<Vec<_>>()
        };
        lines(first).into_iter().chain(gap).chain(lines(last)).collect()
    }
}

/// Whether `step` goes on with the statement, `atomic` or `await` that `before` is part of.
fn continues(source: &Source<'_>, before: &Told, step: &Told) -> bool {
    let (first, second) = (source.head(before.site), source.head(step.site));
    let mut blocks = source.map.sites().filter(|(_, site)| matches!(site.kind, SiteKind::Atomic | SiteKind::Await));
    let mut in_one_block = || blocks.any(|(_, block)| block.range.contains_range(first.cover(second)));
    before.thread == step.thread
        && (before.is_part && first == second || first.start() < second.start() && in_one_block())
}

/// The first and the last groups of equal steps, and the number of steps between them.
fn abridged(steps: &[Told]) -> (Vec<&[Told]>, usize, Vec<&[Told]>) {
    let mut first: Vec<&[Told]> = steps.chunk_by(Told::eq).collect();
    if first.len() < FIRST_STEPS + LAST_STEPS + 3 {
        return (first, 0, Vec::new());
    }
    let last = first.split_off(first.len() - LAST_STEPS);
    let left_out = first.drain(FIRST_STEPS..).map(<[Told]>::len).sum();
    (first, left_out, last)
}

pub(crate) fn shown(steps: &[Told]) -> impl Iterator<Item = &Told> {
    let (first, _, last) = abridged(steps);
    first.into_iter().chain(last).map(|repeats| &repeats[0])
}

/// A run under a heading; nothing if there are no steps.
pub(crate) fn trace_lines(source: &Source<'_>, heading: &str, trace: &Trace) -> Vec<Line> {
    let steps = path_and_cycle(source, trace, "again and again");
    let coins = if trace.skipped > 0 { "its coins, the earlier ones too," } else { "its coins" };
    let odds = match trace.probability.is_one() {
        true => String::new(),
        false => format!(" ({coins} fall this way with probability {})", numbers::number(&trace.probability)),
    };
    let heading = (!steps.is_empty()).then(|| Line::new(format!("{heading}{odds}:"), None));
    heading.into_iter().chain(steps).collect()
}

/// The steps, the cycle, and a sequence chart if messages pass between threads.
pub(crate) fn path_and_cycle(source: &Source<'_>, trace: &Trace, how_often: &str) -> Vec<Line> {
    let mut teller = Teller::new(source, trace.skipped == 0);
    let (path, cycle) = (teller.tell_all(&trace.steps), teller.tell_all(&trace.cycle));
    let columns = Columns::fitting(source, shown(&path).chain(shown(&cycle)));
    let mut lines = Vec::from_iter(skipped(trace));
    lines.extend(columns.lines(source, "  ", &path));
    if !cycle.is_empty() {
        let when = if lines.is_empty() { "from the start" } else { "then" };
        lines.push(Line::new(format!("↺ {when}, {how_often}:"), None));
        lines.extend(columns.lines(source, "  ", &cycle));
    }
    let chart = sequence_chart(source, path.iter().chain(&cycle));
    if !chart.is_empty() {
        let rounds = if cycle.is_empty() { "" } else { ", to the end of the first round" };
        lines.push(Line::new(format!("its messages{rounds}:"), None));
        lines.extend(chart.into_iter().map(|line| Line::new(format!("  {}", line.text), line.range)));
    }
    lines
}

/// The steps of a run that ends, with a remark after one of them. Those that lead up to it are never left out.
pub(crate) fn path_with_mark(source: &Source<'_>, trace: &Trace, marked: usize, remark: &str) -> Vec<Line> {
    let mut teller = Teller::new(source, trace.skipped == 0);
    let (before, after) = trace.steps.split_at(trace.steps.len().min(marked + 1));
    let [before, after] = [before, after].map(|steps| teller.tell_all(steps));
    let columns = Columns::fitting(source, shown(&before).chain(shown(&after)));
    let mut lines = Vec::from_iter(skipped(trace));
    lines.extend(columns.lines(source, "  ", &before));
    lines.push(Line::new(format!("↑ {remark}"), None));
    lines.extend(columns.lines(source, "  ", &after));
    lines
}

fn skipped(trace: &Trace) -> Option<Line> {
    (trace.skipped > 0).then(|| Line::new(format!("  … {}", counted(trace.skipped, "earlier step")), None))
}
