//! Checks that fail or stay undecided, and queries that have no value.

use pomlin_engine::{Goal, Verdict};
use pomlin_program::ir::{Comparison, Fate};

use super::codes;
use super::diagnostic::Diagnostic;
use crate::preferences::Reader;
use crate::queries::Asked;
use crate::reading::{MAY_LACK_VALUE, NoValue, USE_WHEN};
use crate::solving::{Solved, SolvedRun};
use crate::source::remedy_for;
use crate::words::{code, numbers, spans};

pub(super) fn finding(asked: Asked<'_>, solved: &Solved) -> Option<Diagnostic> {
    let for_inputs = |wanted: &dyn Fn(&SolvedRun) -> bool| {
        let first = solved.runs.iter().find(|run| wanted(run))?;
        let affected = solved.runs.iter().filter(|run| wanted(run)).count();
        Some((first, asked.subject.for_inputs(&first.inputs, affected, solved)))
    };
    if let Some((run, inputs)) = for_inputs(&|run| asked.span(run).is_err()) {
        let no_value = asked.span(run).err()?;
        let message = format!("{} has no value{inputs}: {}", code(&asked.measure()), no_value.cause(&asked.subject));
        return Some(Diagnostic::new(codes::QUERY_FAILED, asked.place.measure, message).help(match no_value {
            NoValue::Failed(_) => "guard the part that fails with `and`, `or` or `? :`, which stop early",
            NoValue::LacksCondition => {
                "the condition is read at the end of the run, or at the moment that `when` names"
            }
        }));
    }
    if let Some((run, inputs)) = for_inputs(&|run| asked.verdict(run) == Some(Verdict::Fails)) {
        return failed(asked, run, asked.violation(solved)?.1, &inputs);
    }
    if let Some((run, inputs)) = for_inputs(&|run| asked.verdict(run) == Some(Verdict::Unknown)) {
        return (asked.subject.is_settled(solved) && solved.crash.is_none()).then(|| undecided(asked, run, &inputs));
    }
    // Where every run deadlocks or fails, a warning says so already.
    let runs_for_ever = |run: &SolvedRun| spans::is_possible(asked.subject.shown(run.analysis.fate(Fate::Diverges)));
    let (run, inputs) = for_inputs(&|run| asked.reading(run).notes.never_terminates && runs_for_ever(run))?;
    let message = format!("{} {}{inputs}", code(&asked.measure()), asked.reading(run).idleness(&asked.full())?);
    let help = asked.full().when.is_none().then(|| USE_WHEN.into());
    Some(Diagnostic { help, ..Diagnostic::new(codes::NEVER_TERMINATES, asked.place.measure, message) })
}

fn failed(asked: Asked<'_>, run: &SolvedRun, goal: Goal, inputs: &str) -> Option<Diagnostic> {
    let (comparison, bound) = asked.query.check.as_ref()?;
    let (span, measure) = (asked.span(run).ok()?, asked.measure());
    let (end, direction, option) = match goal {
        Goal::Min => (&span.min, "down", "--min"),
        Goal::Max => (&span.max, "up", "--max"),
    };
    let [value, bound] = numbers::against(end, bound, asked.scale());
    let found = match spans::varies(span) {
        true => format!("a scheduler can bring {} {direction} to {value}", code(&measure)),
        false => format!("{} is {value}", code(&measure)),
    };
    let wanted = match comparison {
        Comparison::Equal => "",
        Comparison::Less => "below ",
        Comparison::LessOrEqual => "at most ",
        Comparison::Greater => "above ",
        Comparison::GreaterOrEqual => "at least ",
    };
    let message = format!("{found}{inputs}, but it should be {wanted}{bound}");

    let subject = asked.subject;
    let shows = if spans::varies(span) { "that scheduler" } else { "the runs behind the figure" };
    let help = if let Some(idleness) = asked.reading(run).idleness(&asked.full()) {
        format!("it {idleness}; {USE_WHEN}")
    } else if asked.holds_if_fair(run) {
        "only unfair schedulers break it; write `check fair …` to leave them out".into()
    } else if let Reader::CommandLine { arguments } = &subject.snapshot.reader {
        let mut command = format!("pomlin explain {arguments} \"{measure}\" {option}");
        if subject.entry.name != "main" {
            command += &format!(" --proc {}", subject.entry.name);
        }
        for (input, value) in
            subject.procedure.inputs.iter().zip(&run.inputs).filter(|(input, _)| input.values.len() > 1)
        {
            command += &format!(" --input {}={value}", subject.variable_name(input.variable));
        }
        format!("{} shows {shows}", code(&command))
    } else {
        format!("the Explain action shows {shows}")
    };
    Some(Diagnostic::new(codes::CHECK_FAILED, asked.place.range, message).help(help))
}

fn undecided(asked: Asked<'_>, run: &SolvedRun, inputs: &str) -> Diagnostic {
    let known = asked.reading(run).phrase();
    let message = format!("this check is undecided{inputs}: {} is {known}", code(&asked.measure()));
    let incomplete = run.analysis.incomplete.as_ref();
    let endless = incomplete.is_some_and(|incomplete| incomplete.growing.is_some());
    let help = match asked.query.check {
        _ if asked.reading(run).notes.may_lack_value => {
            Some(format!("{MAY_LACK_VALUE}; guard the part that can fail with `and`, `or` or `? :`"))
        }
        Some((Comparison::Equal, _)) if endless => {
            Some("bounds cannot prove `=`; compare with `>=` or `<=`, and leave a little room".into())
        }
        _ if asked.reading(run).estimate().is_some() => {
            incomplete.map(|stop| format!("an estimate decides no check; {}", remedy_for(&asked.subject, stop)))
        }
        _ if incomplete.is_none() => Some(format!("{}; or leave a little room", asked.subject.remedy_for_rounding())),
        _ => incomplete.map(|incomplete| remedy_for(&asked.subject, incomplete)),
    };
    Diagnostic { help, ..Diagnostic::new(codes::CHECK_UNDECIDED, asked.place.range, message) }
}
