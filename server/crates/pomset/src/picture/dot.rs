//! A picture as input for Graphviz.

use super::colours::{FAILED, PASSED, RACE, thread_colour};
use super::graph::{Kind, Picture, PictureNode};
use super::words::wrapped;

/// Graphviz breaks no line by itself, so one long step would widen its whole thread.
const DOT_COLUMNS: usize = 44;

impl Picture {
    pub fn dot(&self) -> String {
        let mut lines = vec![r#"node [shape=box, style=rounded, fontname="monospace"]"#.to_owned()];
        lines.extend(self.note.iter().map(|note| format!("label={}; labelloc=t", quoted(note))));
        lines.extend(self.nodes.iter().enumerate().map(|(id, node)| format!("n{id} [{}]", self.attributes(id, node))));
        lines.extend(self.edges.iter().map(|edge| {
            let attributes = match edge.passed {
                Some(true) => format!(r#" [label="T", color="{PASSED}", fontcolor="{PASSED}"]"#),
                Some(false) => format!(r#" [label="F", color="{FAILED}", fontcolor="{FAILED}"]"#),
                None if edge.repeats() => " [style=dashed, constraint=false]".to_owned(),
                None => String::new(),
            };
            format!("n{} -> n{}{attributes}", edge.from, edge.to)
        }));
        format!("digraph pomset {{\n  {};\n}}\n", lines.join(";\n  "))
    }

    fn attributes(&self, id: usize, node: &PictureNode) -> String {
        let step = if node.kind == Kind::Test { format!("n{id}: {}", node.text) } else { node.text.clone() };
        let mut label = wrapped(&step, DOT_COLUMNS);
        label.extend(node.formula.iter().flat_map(|formula| wrapped(&format!("when {formula}"), DOT_COLUMNS)));
        label.extend(node.thread.map(|thread| self.threads[thread].name()));
        label.extend(node.race_note());
        let mut attributes = vec![format!("label={}", quoted(&label.join("\n")))];
        match node.kind {
            Kind::Action => {}
            Kind::Test => attributes.push("shape=hexagon, style=solid".to_owned()),
            Kind::Fork => attributes.push("shape=ellipse".to_owned()),
            Kind::Bottom => attributes.push("shape=ellipse, style=dashed".to_owned()),
        }
        attributes.extend(node.thread.map(|thread| format!(r#"color="{}""#, thread_colour(thread))));
        attributes.extend(node.race_note().map(|_| format!(r#"penwidth=2, fontcolor="{RACE}""#)));
        attributes.join(", ")
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n"))
}
