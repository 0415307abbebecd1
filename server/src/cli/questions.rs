//! The commands about one procedure: `compare`, `explain`, `pomset` and `linearize`.

use pomlin_ide::{Account, Cancel, ExplanationNode, ExplanationStep, Goal, Layout, Message, PictureFormat, Target};
use pomlin_program::ir::{Number, Procedure};
use serde_json::{Value as Json, json};

use super::arguments::{Comparing, Domain, Drawing, DrawingFormat, DrawingView, Input, Question};
use super::loaded::Loaded;
use super::status::{Failure, Status};
use super::terminal::Terminal;

pub fn linearize(input: &Input, domain: Domain, terminal: &Terminal) -> Result<Status, Failure> {
    let loaded = Loaded::only(input)?;
    let (procedure, status) = loaded.procedure(&input.shared, terminal)?;
    let domain = match domain {
        Domain::Convex => pomlin_ide::Domain::Convex,
        Domain::Hoare => pomlin_ide::Domain::Hoare,
        Domain::Smyth => pomlin_ide::Domain::Smyth,
        Domain::Plotkin => pomlin_ide::Domain::Plotkin,
    };
    terminal.set_progress(format!("linearizing {procedure}"));
    let report = loaded.snapshot.linearize(procedure, domain, input.shared.format())?;
    if input.shared.json {
        terminal.json(&report.json)
    } else {
        terminal.report(&report.lines)
    }
    Ok(status.max(Status::faulty_if(!report.answered)))
}

pub fn pomset(input: &Input, drawing: &Drawing, terminal: &Terminal) -> Result<Status, Failure> {
    let loaded = Loaded::only(input)?;
    let (procedure, status) = loaded.procedure(&input.shared, terminal)?;
    let layout = match drawing.view {
        _ if drawing.language => Layout::Language,
        Some(DrawingView::Folded) => Layout::Folded,
        Some(DrawingView::Unfolded) => Layout::Unfolded,
        None => Layout::Auto,
    };
    let format = match drawing.format.or(input.shared.json.then_some(DrawingFormat::Json)) {
        None | Some(DrawingFormat::Text) => PictureFormat::Text,
        Some(DrawingFormat::Dot) => PictureFormat::Dot,
        Some(DrawingFormat::Svg) => PictureFormat::Svg,
        Some(DrawingFormat::Json) => PictureFormat::Json,
    };
    terminal.set_progress(format!("drawing {procedure}"));
    let picture = loaded.snapshot.pomset_as(procedure, drawing.unroll, layout, format);
    let picture = picture.map_err(|refusal| Failure::new(Status::Faulty, refusal.0))?;
    terminal.bytes(format!("{}\n", picture.trim_end()).as_bytes());
    Ok(status)
}

pub fn explain(input: &Input, question: &Question, terminal: &Terminal) -> Result<Status, Failure> {
    let loaded = Loaded::only(input)?;
    let (procedure, status) = loaded.procedure(&input.shared, terminal)?;
    let goal = question.min.then_some(Goal::Min).or(question.max.then_some(Goal::Max));
    let target = Target { goal, ..target(&loaded, procedure, question.measure.as_deref(), &question.inputs)? };
    terminal.set_progress(format!("explaining {procedure}"));
    let account = loaded.snapshot.account(&target, &Cancel::default());
    let account = account.map_err(|refusal| Failure::new(Status::Faulty, refusal.0))?;
    if input.shared.json {
        terminal.json(&account_json(&loaded, &account));
    } else {
        terminal.report(&account.explanation.lines.into_iter().map(|line| line.text).collect::<Vec<_>>());
    }
    Ok(status)
}

pub fn compare(input: &Input, comparing: &Comparing, terminal: &Terminal) -> Result<Status, Failure> {
    let loaded = Loaded::only(input)?;
    let (procedure, status) = loaded.procedure(&input.shared, terminal)?;
    let target = target(&loaded, procedure, comparing.measure.as_deref(), &comparing.inputs)?;
    terminal.set_progress(format!("comparing the schedulers of {procedure}"));
    let classes = loaded.snapshot.compare(&target, &Cancel::default());
    let classes = classes.map_err(|refusal| Failure::new(Status::Faulty, refusal.0))?;
    if input.shared.json {
        terminal.json(&classes.json);
    } else {
        terminal.report(&classes.lines.into_iter().map(|line| line.text).collect::<Vec<_>>());
    }
    Ok(status.max(Status::faulty_if(classes.rows.iter().any(|row| row.error.is_some()))))
}

fn target(
    loaded: &Loaded,
    procedure: &str,
    measure: Option<&str>,
    inputs: &[(String, Number)],
) -> Result<Target, Failure> {
    let lowered = loaded.snapshot.program().procedure_named(procedure).and_then(|entry| entry.lowered.as_deref());
    let input = lowered.filter(|_| !inputs.is_empty()).map(|lowered| input_index(lowered, inputs)).transpose()?;
    let target = Target { procedure: procedure.into(), measure: measure.map(Into::into), goal: None, input };
    loaded.snapshot.validate(&target)?;
    Ok(target)
}

/// The first combination of inputs that has the wanted values.
pub fn input_index(procedure: &Procedure, wanted: &[(String, Number)]) -> Result<usize, Failure> {
    let mut places = Vec::new();
    for (name, value) in wanted {
        let place = procedure.inputs.iter().position(|input| procedure.variable(input.variable).name == *name);
        let place = place.ok_or_else(|| Failure::usage(format!("`--input` names `{name}`, which is no parameter")))?;
        places.push((place, value));
    }
    let fits = |inputs: &Vec<Number>| places.iter().all(|(place, value)| inputs[*place] == **value);
    let found = procedure.input_combinations().iter().position(fits);
    found.ok_or_else(|| Failure::usage("`--input` gives a value outside its parameter's default or range"))
}

fn account_json(loaded: &Loaded, account: &Account) -> Json {
    let step = |(step, message): (&ExplanationStep, &Option<Message>)| {
        let ExplanationStep { thread, statement, effect, writes, range } = step;
        let mut result = json!({"thread": thread, "statement": statement, "effect": effect, "writes": writes});
        loaded.place(&mut result, *range);
        if let Some(message) = message {
            result["message"] = json!(message);
        }
        result
    };
    let node = |(node, messages): (&ExplanationNode, &Vec<Option<Message>>)| {
        let steps: Json = node.steps.iter().zip(messages).map(step).collect();
        json!({"steps": steps, "children": node.children, "same_as": node.same_as, "end": node.end})
    };
    let explanation = &account.explanation;
    let mut result = json!({
        "procedure": explanation.procedure,
        "measure": explanation.measure,
        "goal": if explanation.goal == Goal::Min { "min" } else { "max" },
        "value": explanation.exact_value,
        "extreme": explanation.is_extreme,
        "start": explanation.start,
        "nodes": explanation.nodes.iter().zip(&account.messages).map(node).collect::<Json>(),
    });
    if let Some(plan) = &account.plan {
        result["plan"] = json!(plan);
    }
    if account.may_lack_value {
        result["may_lack_value"] = true.into();
    }
    if !account.reasons.is_empty() {
        result["reasons"] = json!(account.reasons);
    }
    result
}
