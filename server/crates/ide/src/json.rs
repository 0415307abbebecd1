//! Numbers, spans and states as the command line's JSON has them.

use pomlin_engine::{Estimate, Incomplete, Limit, Notes, Reason, Span, Value};
use pomlin_program::ir::{Number, VariableId};
use serde_json::{Value as Json, json};

use crate::reading::Reading;
use crate::source::Source;
use crate::words::decimal::{Rounding, rounded_to};
use crate::words::estimates;

pub(crate) fn number(number: &Number) -> Json {
    number.to_string().into()
}

pub(crate) fn value(value: &Value) -> Json {
    match value.exact() {
        Some(exact) => exact.to_string().into(),
        None => json!({"lower": value.lower.to_string(), "upper": value.upper.to_string()}),
    }
}

pub(crate) fn span(span: &Span) -> Json {
    json!({"min": value(&span.min), "max": value(&span.max)})
}

pub(crate) fn outcome(source: &Source<'_>, values: &[Number]) -> Json {
    state(source, &source.procedure.outcome, values)
}

/// The constants of a sweep come first.
pub(crate) fn inputs(source: &Source<'_>, values: &[Number]) -> Json {
    let variables: Vec<_> = source.procedure.inputs.iter().map(|input| input.variable).collect();
    let swept = source.snapshot.swept.iter().map(|(name, value)| (name.clone(), number(value)));
    Json::Object(swept.chain(entries(source, &variables, values)).collect())
}

pub(crate) fn state(source: &Source<'_>, variables: &[VariableId], values: &[Number]) -> Json {
    Json::Object(entries(source, variables, values).into_iter().collect())
}

fn entries(source: &Source<'_>, variables: &[VariableId], values: &[Number]) -> Vec<(String, Json)> {
    let entry = |(id, cells): (VariableId, &[Number])| {
        (source.variable_name(id).to_owned(), nested(&source.procedure.dimensions(id), cells))
    };
    source.cells(variables, values).into_iter().map(entry).collect()
}

/// A number, or a list for each dimension.
fn nested(dimensions: &[u32], cells: &[Number]) -> Json {
    match dimensions.split_first() {
        None => cells.first().map(number).into(),
        Some((&length, inner)) => {
            cells.chunks((cells.len() / length.max(1) as usize).max(1)).map(|part| nested(inner, part)).collect()
        }
    }
}

/// Null where the figures are exact.
pub(crate) fn incomplete(source: &Source<'_>, incomplete: Option<&Incomplete>) -> Json {
    let Some(incomplete) = incomplete else { return Json::Null };
    let limit = match incomplete.limit {
        Limit::States => "states",
        Limit::Memory => "memory",
        Limit::Time | Limit::Cancelled | Limit::InProgress => "time",
        Limit::Patience => "patience",
        Limit::NumberSize => "number-size",
        Limit::DrawSize => "draw-size",
        Limit::Outcomes => "outcomes",
    };
    let growing = incomplete.growing.filter(|variable| !source.procedure.variable(*variable).is_hidden());
    json!({"limit": limit, "growing": growing.map(|variable| source.variable_name(variable))})
}

/// Adds the value to an object, and the keys that only some figures have.
pub(crate) fn add_reading(object: &mut Json, source: &Source<'_>, reading: &Reading<'_>) {
    object["value"] = reading.value().ok().map(span).into();
    if let Err(no_value) = reading.value() {
        object["error"] = no_value.cause(source).into();
    }
    if let Some(found) = reading.estimate() {
        object["estimate"] = estimate(found);
    }
    if reading.notes.may_lack_value {
        object["may_lack_value"] = true.into();
    }
    if reading.notes.never_terminates {
        object["never_terminates"] = true.into();
    }
    add_notes(object, source, reading.notes, reading.is_loose());
}

pub(crate) fn add_notes(object: &mut Json, source: &Source<'_>, notes: &Notes, is_loose: bool) {
    if !notes.reasons.is_empty() {
        object["reasons"] = notes.reasons.iter().map(|found| reason(source, found)).collect();
    }
    if is_loose && !notes.obstacles.is_empty() {
        let obstacles = notes.obstacles.iter().map(|obstacle| {
            let line = obstacle.site.map(|site| source.line(site));
            json!({"method": obstacle.method.name(), "line": line, "text": source.obstacle(obstacle)})
        });
        object["obstacles"] = obstacles.collect();
    }
}

pub(crate) fn reason(source: &Source<'_>, reason: &Reason) -> Json {
    let line = reason.site.map(|site| source.line(site));
    json!({"method": reason.method.name(), "line": line, "text": source.reason(reason), "details": reason.details})
}

pub(crate) fn estimate(estimate: &Estimate) -> Json {
    let [lower, upper] = estimates::ends(estimate).map(|end| end.to_string());
    let confidence = rounded_to(&Number::from_float(estimate.confidence).unwrap_or_default(), -9, Rounding::Nearest);
    json!({
        "lower": lower,
        "upper": upper,
        "confidence": number(&confidence),
        "runs": estimate.runs,
        "schedulers": estimate.is_uniform.then_some("uniform"),
    })
}
