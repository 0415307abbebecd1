//! What a limit has cost, which line keeps a method from helping, and which limit to raise.

use pomlin_engine::{Method, Obstacle};

use super::codes;
use super::diagnostic::Diagnostic;
use crate::solving::{Gap, Solved};
use crate::source::{bears_on, cause_of, remedy_for};
use crate::subject::Subject;
use crate::words::code;

pub(super) fn finding(subject: Subject<'_>, solved: &Solved) -> Option<Diagnostic> {
    if let Some(crash) = &solved.crash {
        let message = format!("the analysis of {} stopped on a bug in Pomlin: {}", subject.name(), code(crash));
        return Some(Diagnostic::new(codes::INTERNAL_ERROR, subject.entry.name_range, message));
    }
    if !subject.is_settled(solved) {
        return None;
    }
    let gap = solved.gap()?;
    let affected = solved.runs.iter().filter(|run| run.gap() == Some(gap));
    let affected: Vec<_> = affected.filter_map(|run| Some((run, run.analysis.incomplete.as_ref()?))).collect();
    let (run, incomplete) = affected.iter().find(|(_, stop)| stop.growing.is_some()).or(affected.first())?;
    let range = incomplete.growing.map_or(subject.entry.name_range, |variable| subject.map.variable(variable).range);
    let inputs = subject.for_inputs(&run.inputs, affected.len(), solved);
    let cause = cause_of(&subject, incomplete, run.analysis.states);
    let name = subject.name();
    let loss = match gap {
        Gap::Bounds => format!("some figures of {name} are bounds"),
        Gap::AllOutcomes => format!("the outcomes of {name} could not be listed"),
        Gap::SomeOutcomes => format!("{name} may have more outcomes than were found"),
        Gap::Findings => format!("{name} may have findings in states that were not searched"),
    };
    let mut finding = Diagnostic::new(codes::INCOMPLETE, range, format!("{loss}{inputs}: {cause}"));

    // Those of a loose query come first, as it is what the user asked.
    let loose = subject.queries().map(|asked| asked.reading(run)).filter(|reading| reading.is_loose());
    let notes = loose.map(|reading| reading.notes).chain([&run.details.notes]);
    let obstacles: Vec<&Obstacle> =
        notes.flat_map(|notes| &notes.obstacles).filter(|it| bears_on(it, incomplete)).collect();
    let mut help = remedy_for(&subject, incomplete);
    if let Some(first) = obstacles.first() {
        finding.message += &format!("; {}", subject.obstacle(first));
        help = match first.method {
            Method::Certificates => format!("without that, a proof may cover the states left unexplored; or {help}"),
            _ => format!("without that, a smaller problem may be found inside this one; or {help}"),
        };
    }
    if gap != Gap::Bounds && !subject.procedure.queries.is_empty() {
        help = format!("the queries are answered all the same; for the rest, {help}");
    }
    for obstacle in obstacles {
        if let Some(site) = obstacle.site {
            finding.relate(subject.head(site), format!("this {}", obstacle.text));
        }
    }
    Some(finding.abridged().help(help))
}
