//! Pieces of the answers to `pomlin/…` requests.

use pomlin_ide::{Account, ExplanationNode, ExplanationStep, Line, TextRange};
use serde_json::{Value, json};

use super::target::Extreme;
use crate::lsp::text::Text;

pub fn witness(account: &Account, text: &Text) -> Value {
    let node = |(index, node): (usize, &ExplanationNode)| {
        let step = |(place, step): (usize, &ExplanationStep)| {
            without_nulls(json!({
                "thread": step.thread,
                "range": text.range(step.range),
                "statement": step.statement,
                "effect": step.effect,
                "writes": step.writes,
                "message": account.messages.get(index).and_then(|messages| messages.get(place)),
                "turn": account.turns.get(index).and_then(|turns| turns.get(place)),
            }))
        };
        let steps: Value = node.steps.iter().enumerate().map(step).collect();
        without_nulls(json!({"steps": steps, "children": node.children, "sameAs": node.same_as, "end": node.end}))
    };
    let explanation = &account.explanation;
    without_nulls(json!({
        "procedure": explanation.procedure,
        "measure": explanation.measure,
        "goal": Extreme::from(explanation.goal),
        "value": explanation.value,
        "headline": explanation.headline,
        "lines": lines(&explanation.lines, text),
        "start": explanation.start,
        "nodes": explanation.nodes.iter().enumerate().map(node).collect::<Value>(),
        "plan": account.plan,
        "notes": account.notes,
        "proofs": account.proofs,
        "certificates": account.certificates,
    }))
}

pub fn lines(lines: &[Line], text: &Text) -> Value {
    lines.iter().map(|line| located(json!({"text": line.text}), line.range, text)).collect()
}

pub fn located(mut object: Value, range: Option<TextRange>, text: &Text) -> Value {
    if let Some(range) = range {
        object["range"] = json!(text.range(range));
    }
    object
}

/// An optional key is left out, since `null` is a value like any other in Lua.
pub fn without_nulls(mut object: Value) -> Value {
    if let Some(fields) = object.as_object_mut() {
        fields.retain(|_, value| !value.is_null());
    }
    object
}
