//! A page of paragraphs and tables, written once and rendered for each kind of reader.
//!
//! In a page's texts, backticks mark code and nothing else is markup. Text from the user's file
//! enters through [`crate::words::code`], so it cannot close the backticks, and renderers escape the rest.

use base64::Engine;
use rowan::TextRange;

use super::chart;
use super::line::Line;
use super::table::Table;
use crate::words::wrapped;

const QUOTATION_WIDTH: usize = 64;
const RULE_WIDTH: usize = 40;

/// What a reader can draw.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Markup {
    /// Markdown with charts as SVG images.
    Images {
        dark: bool,
    },
    /// Markdown with aligned text.
    Markdown,
    Plain,
}

#[derive(Debug, Clone)]
enum Block {
    Title {
        name: String,
        summary: String,
        range: Option<TextRange>,
    },
    Paragraph(String),
    Rule,
    List(Vec<String>),
    Table(Table),
    /// Lines that keep their spacing.
    Listing(Vec<Line>),
    Preformatted(Vec<Line>),
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Page(Vec<Block>);

impl Page {
    pub(crate) fn title(&mut self, name: &str, summary: &str, range: Option<TextRange>) {
        self.0.push(Block::Title { name: name.replace('`', "'"), summary: summary.into(), range });
    }

    pub(crate) fn paragraph(&mut self, text: impl Into<String>) {
        self.0.push(Block::Paragraph(text.into()));
    }

    /// A paragraph, unless the page has it already.
    pub(crate) fn remark(&mut self, text: String) {
        if !self.0.iter().any(|block| matches!(block, Block::Paragraph(other) if *other == text)) {
            self.paragraph(text);
        }
    }

    /// The user's own prose. Its backticks are plain text too.
    pub(crate) fn quotation(&mut self, text: &str) {
        // Editors make links of bare addresses, so only a fence keeps all of it text.
        self.preformatted(wrapped(text, QUOTATION_WIDTH).into_iter().map(|line| Line::new(line, None)).collect());
    }

    /// Sets off what follows, if anything does.
    pub(crate) fn rule(&mut self) {
        self.0.push(Block::Rule);
    }

    pub(crate) fn extend(&mut self, other: Page) {
        self.0.extend(other.0);
    }

    pub(crate) fn list(&mut self, items: Vec<String>) {
        self.0.extend((!items.is_empty()).then_some(Block::List(items)));
    }

    pub(crate) fn table(&mut self, table: Table) {
        self.0.extend((!table.is_empty()).then_some(Block::Table(table)));
    }

    pub(crate) fn listing(&mut self, lines: Vec<Line>) {
        self.0.extend((!lines.is_empty()).then_some(Block::Listing(lines)));
    }

    /// Like a listing, but not indented.
    pub(crate) fn preformatted(&mut self, lines: Vec<Line>) {
        self.0.extend((!lines.is_empty()).then_some(Block::Preformatted(lines)));
    }

    pub(crate) fn render(&self, markup: Markup) -> String {
        if markup == Markup::Plain {
            return joined(&self.lines());
        }
        // VS Code leaves no gap between two fences, so neighbouring tables share one.
        let groups = self.blocks().chunk_by(|one, next| one.text_table(markup).and(next.text_table(markup)).is_some());
        let markdown = |group: &[Block]| match group {
            [block] => block.markdown(markup),
            _ => {
                let tables = group.iter().filter_map(|block| block.text_table(markup)).map(Table::lines);
                fenced(&tables.collect::<Vec<_>>().join(&Line::new("", None)))
            }
        };
        groups.map(markdown).collect::<Vec<_>>().join("\n\n")
    }

    pub(crate) fn lines(&self) -> Vec<Line> {
        self.blocks().iter().map(Block::lines).collect::<Vec<_>>().join(&Line::new("", None))
    }

    fn blocks(&self) -> &[Block] {
        match &self.0[..] {
            [before @ .., Block::Rule] => before,
            all => all,
        }
    }
}

impl Block {
    fn lines(&self) -> Vec<Line> {
        let indented = |lines: &[Line]| {
            lines.iter().map(|line| Line::new(format!("  {}", line.text).trim_end(), line.range)).collect()
        };
        match self {
            Block::Title { name, summary, range } => vec![Line::new(titled(name, summary), *range)],
            Block::Paragraph(text) => vec![Line::new(text, None)],
            Block::Rule => vec![Line::new("─".repeat(RULE_WIDTH), None)],
            Block::List(items) => items.iter().map(|item| Line::new(format!("- {item}"), None)).collect(),
            Block::Table(table) => indented(&table.lines()),
            Block::Listing(lines) => indented(lines),
            Block::Preformatted(lines) => lines.clone(),
        }
    }

    /// The table, if this is one that is not drawn as a chart.
    fn text_table(&self, markup: Markup) -> Option<&Table> {
        let Block::Table(table) = self else { return None };
        (!matches!(markup, Markup::Images { .. }) || !table.has_bars()).then_some(table)
    }

    fn markdown(&self, markup: Markup) -> String {
        match (self, markup) {
            (Block::Title { name, summary, .. }, _) => titled(&format!("**`{name}`**"), &escaped(summary)),
            (Block::Paragraph(text), _) => escaped(text),
            (Block::Rule, _) => "---".into(),
            (Block::List(items), _) => {
                items.iter().map(|item| format!("- {}", escaped(item))).collect::<Vec<_>>().join("\n")
            }
            (Block::Table(table), Markup::Images { dark }) if table.has_bars() => {
                let image = base64::engine::general_purpose::STANDARD.encode(chart::svg(table, dark));
                format!("![{}](data:image/svg+xml;base64,{image})", escaped(&table.description()))
            }
            (Block::Table(table), _) => fenced(&table.lines()),
            (Block::Listing(lines) | Block::Preformatted(lines), _) => fenced(lines),
        }
    }
}

/// A fence keeps columns aligned both where Markdown is rendered and where it stays raw.
fn fenced(lines: &[Line]) -> String {
    format!("```text\n{}\n```", joined(lines).replace("``", "''"))
}

fn titled(name: &str, summary: &str) -> String {
    if summary.is_empty() { name.into() } else { format!("{name} · {summary}") }
}

fn joined(lines: &[Line]) -> String {
    lines.iter().map(|line| line.text.as_str()).collect::<Vec<_>>().join("\n")
}

/// Keeps Markdown from seeing markup outside the code spans.
fn escaped(text: &str) -> String {
    let parts: Vec<&str> = text.split('`').collect();
    let mut result = String::with_capacity(text.len());
    for (position, part) in parts.iter().enumerate() {
        if position % 2 == 1 && position + 1 < parts.len() {
            result.extend(["`", part, "`"]);
            continue;
        }
        for character in part.chars() {
            if matches!(character, '\\' | '*' | '_' | '[' | ']' | '<' | '&' | '~') {
                result.push('\\');
            }
            result.push(character);
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::page::table::Align;
    use crate::words::code;

    #[test]
    fn neighbouring_tables_share_a_fence() {
        let mut page = Page::default();
        for title in ["a", "b"] {
            let mut table = Table::default();
            table.column(title, Align::Left);
            table.row(vec!["1".into()], None, None);
            page.table(table);
        }
        page.paragraph("exact");
        assert_eq!(page.render(Markup::Images { dark: true }), "```text\na\n1\n\nb\n1\n```\n\nexact");
    }

    #[test]
    fn text_stays_text() {
        let mut page = Page::default();
        page.paragraph(format!("{} and [a](b) <i> `open", code("x` ![a](b)\n\n`y")));
        assert_eq!(page.render(Markup::Markdown), r"`x' ![a](b) 'y` and \[a\](b) \<i> open");
    }
}
