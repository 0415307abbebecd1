//! `pomlin linearize`: the convex set of distributions, or what another domain keeps of it.

use num_traits::{One, Zero};
use pomlin_engine::{Cancel, ConvexSet, Limits, MAX_VERTICES, Run};
use pomlin_pomset::{Behaviours, Exhausted, Powerdomain};
use pomlin_program::ir::{Number, Schedulers};
use serde_json::{Value as Json, json};

use super::report::{Format, Report};
use crate::json;
use crate::overview::statements_about;
use crate::page::{Align, Line, Page, Table};
use crate::preferences::Preferences;
use crate::snapshot::{Refusal, Snapshot};
use crate::solving::{Budget, ran_out_of_time, share};
use crate::source::{cause_of, remedy_for};
use crate::subject::Subject;
use crate::words::{capitalized, counted, numbers};

const MAX_ROWS: usize = 40;
const MAX_VERTICES_SHOWN: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Domain {
    Convex,
    Hoare,
    Smyth,
    Plotkin,
}

enum Meaning {
    Convex(ConvexSet),
    Set(Behaviours),
    /// Why it was not found.
    Unknown(String),
}

impl Snapshot {
    pub fn linearize(&self, procedure: &str, domain: Domain, format: Format) -> Result<Report, Refusal> {
        let subject = self.solvable(procedure)?;
        let Preferences { schedulers, limits, .. } = &self.preferences;
        match (schedulers, domain) {
            (Schedulers::Oblivious, _) => {
                let reason = "`linearize` does not find the distributions that oblivious schedulers reach";
                return Err(Refusal(format!("{reason}; ask `query` for one figure at a time")));
            }
            (Schedulers::All, _) | (_, Domain::Convex) => {}
            (Schedulers::Fair, _) => {
                return Err(Refusal(
                    "the powerdomains know nothing of fairness; `--fair` needs `--domain convex`".into(),
                ));
            }
            (class, _) => {
                let class = class.name();
                return Err(Refusal(format!(
                    "the powerdomains know nothing of turns; `{class}` needs `--domain convex`"
                )));
            }
        }
        let untried = |inputs| (inputs, Meaning::Unknown("time ran out; raise `--timeout`".into()));
        let mut runs: Vec<_> = subject.procedure.input_combinations().into_iter().map(untried).collect();
        share(&Budget::start(limits, limits.timeout), 0..runs.len(), |at, part| {
            let (meaning, again) = meaning(subject, &runs[at].0, domain, part);
            runs[at].1 = meaning;
            again
        });

        let as_page = || {
            let mut page = Page::default();
            runs.iter().for_each(|(inputs, meaning)| describe(&mut page, subject, inputs, domain, meaning));
            page
        };
        let as_json = || json!({"runs": runs.iter().map(|run| run_json(subject, run)).collect::<Json>()});
        let answered = !runs.iter().any(|(_, meaning)| matches!(meaning, Meaning::Unknown(_)));
        Ok(Report { answered, ..Report::new(format, as_page, as_json) })
    }
}

/// Also says whether more time could help.
fn meaning(subject: Subject<'_>, inputs: &[Number], domain: Domain, limits: Limits) -> (Meaning, bool) {
    let powerdomain = match domain {
        Domain::Hoare => Powerdomain::Hoare,
        Domain::Smyth => Powerdomain::Smyth,
        Domain::Plotkin => Powerdomain::Plotkin,
        Domain::Convex => {
            let run = Run { procedure: subject.procedure, inputs };
            let mut planner = subject.snapshot.planner(limits, &Cancel::default());
            planner.schedulers = subject.snapshot.preferences.schedulers;
            return match planner.linearize(run) {
                Ok(set) => {
                    let again = !set.all_vertices && set.vertices.len() < MAX_VERTICES;
                    (Meaning::Convex(set), again)
                }
                Err(stop) => {
                    let why = format!("{}; {}", cause_of(&subject, &stop, 0), remedy_for(&subject, &stop));
                    (Meaning::Unknown(why), ran_out_of_time(Some(&stop)))
                }
            };
        }
    };
    // This search keeps its states as plain rationals and counts only them, so memory is turned into states.
    const BYTES_A_CELL: usize = 160;
    let cells: usize = subject.procedure.variables.iter().map(|variable| variable.cells() + 1).sum();
    let max_states = limits.max_states.min(limits.max_memory / ((cells + 4) * BYTES_A_CELL));
    let budget = Budget::start(&limits, limits.timeout);
    let stop = || budget.time_left().is_zero();
    match pomlin_pomset::powerdomain(subject.procedure, inputs, powerdomain, max_states, &stop) {
        Ok(behaviours) => (Meaning::Set(behaviours), false),
        Err(Exhausted::States) if max_states < limits.max_states => {
            (Meaning::Unknown(Exhausted::Memory.to_string()), false)
        }
        Err(exhausted) => (Meaning::Unknown(exhausted.to_string()), stop()),
    }
}

fn run_json(subject: Subject<'_>, (inputs, meaning): &(Vec<Number>, Meaning)) -> Json {
    let inputs = json::inputs(&subject, inputs);
    let states = |outcomes: &[Vec<Number>]| -> Json { outcomes.iter().map(|o| json::outcome(&subject, o)).collect() };
    match meaning {
        Meaning::Unknown(why) => json!({"inputs": inputs, "error": why}),
        Meaning::Set(set) => {
            json!({"inputs": inputs, "outcomes": states(&set.outcomes), "fails": set.fails, "bottom": set.bottom})
        }
        Meaning::Convex(set) => {
            let vertices = set.vertices.iter().map(|vertex| vertex.iter().map(json::number).collect::<Json>());
            let blocks = set.fixed.blocks.iter().map(|block| {
                let probability = json::number(&block.probability);
                json!({"outcomes": block.outcomes, "nonterminating": block.nonterminating, "probability": probability})
            });
            json!({
                "inputs": inputs,
                "outcomes": states(&set.outcomes),
                "vertices": vertices.collect::<Json>(),
                "all_vertices": set.all_vertices,
                "fixed": blocks.collect::<Json>(),
                "fixed_variables": set.fixed.variables.iter().map(|id| subject.variable_name(*id)).collect::<Json>(),
            })
        }
    }
}

fn describe(page: &mut Page, subject: Subject<'_>, inputs: &[Number], domain: Domain, meaning: &Meaning) {
    let inputs = subject.for_these(inputs);
    let mut title = |summary: String| page.title(&subject.entry.name, &(summary + &inputs), None);
    match meaning {
        Meaning::Unknown(why) => {
            title("no answer".into());
            page.paragraph(capitalized(why) + ".");
        }
        Meaning::Convex(set) => {
            let count = counted(set.vertices.len(), "extreme point");
            title(match (set.vertices.len(), set.all_vertices) {
                (0, _) => "a convex set whose extreme points are not known".into(),
                (1, true) => "one distribution".into(),
                (_, true) => format!("a convex set with {count}"),
                (_, false) => format!("a convex set with at least {count}"),
            });
            convex(page, subject, set);
        }
        Meaning::Set(set) => {
            title(String::from(match domain {
                Domain::Hoare => "Hoare powerdomain: what can happen",
                Domain::Smyth => "Smyth powerdomain: what every run must end in",
                _ => "Plotkin powerdomain: what can happen, not finishing included",
            }));
            let mut items: Vec<String> = set.outcomes.iter().take(MAX_ROWS).map(|o| name(subject, o)).collect();
            let more = set.outcomes.len().saturating_sub(MAX_ROWS);
            items.extend((more > 0).then(|| format!("… and {}", counted(more, "more outcome"))));
            items.extend(set.fails.then(|| "a step fails".into()));
            items.extend(set.bottom.then(|| match domain {
                Domain::Smyth => "⊥: some run does not finish, so nothing is sure".into(),
                _ => "⊥: the run does not finish".into(),
            }));
            items.extend(items.is_empty().then(|| "nothing: no run finishes".into()));
            page.listing(items.into_iter().map(|item| Line::new(item, None)).collect());
        }
    }
}

fn name(subject: Subject<'_>, outcome: &[Number]) -> String {
    if outcome.is_empty() { "terminates".into() } else { subject.outcome(outcome) }
}

/// A row for each outcome and a column for each extreme point.
fn convex(page: &mut Page, subject: Subject<'_>, set: &ConvexSet) {
    let vertices = &set.vertices[..set.vertices.len().min(MAX_VERTICES_SHOWN)];
    let mut table = Table::default();
    table.column("outcome", Align::Left);
    (1..=vertices.len()).for_each(|number| table.column(format!("#{number}"), Align::Right));
    let mut row = |name: String, cells: Vec<Number>| {
        table.row([name].into_iter().chain(cells.iter().map(numbers::number)).collect(), None, None);
    };
    for (at, values) in set.outcomes.iter().enumerate().take(MAX_ROWS) {
        row(name(subject, values), vertices.iter().map(|vertex| vertex[at].clone()).collect());
    }
    let missing: Vec<Number> = set.vertices.iter().map(|point| Number::one() - point.iter().sum::<Number>()).collect();
    let always_ends = missing.iter().all(Number::is_zero);
    if !always_ends {
        row("no outcome".into(), missing[..vertices.len()].to_vec());
    }
    let more = |count: usize, noun| (count > 0).then(|| counted(count, noun));
    let more_outcomes = more(set.outcomes.len().saturating_sub(MAX_ROWS), "more outcome");
    let more_vertices = more(set.vertices.len() - vertices.len(), "more extreme point");
    let left_out: Vec<String> = more_outcomes.into_iter().chain(more_vertices).collect();
    if !left_out.is_empty() {
        table.note(format!("… and {}, which --json prints", left_out.join(" and ")));
    }
    page.table(table);

    if set.vertices.is_empty() {
        page.paragraph("The search stopped at its limit before it proved any point extreme.");
    } else if !set.all_vertices {
        page.paragraph("The search stopped at its limit: every point listed is extreme, but there may be more.");
    } else if set.vertices.len() > 1 {
        page.paragraph("Schedulers reach these distributions and every mixture of them.");
    }
    if set.vertices.len() > 1 || !set.all_vertices {
        let outcomes: Vec<&[Number]> = set.outcomes.iter().map(Vec::as_slice).collect();
        let (always_ends, fair) = (always_ends && set.all_vertices, subject.snapshot.preferences.is_narrowed());
        let (facts, variables) = statements_about(&subject, &outcomes, &set.fixed, always_ends, fair);
        if !facts.is_empty() {
            page.paragraph(format!("In all of them: {}.", facts.join("; ")));
        }
        variables.into_iter().for_each(|sentence| page.paragraph(sentence));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::page::Markup;
    use crate::testing::solved;

    #[test]
    fn what_is_fixed_is_said_even_if_no_extreme_point_was_found() {
        let snapshot = solved("x ~ flip(1/3); y ~ any(0, 1)");
        let subject = snapshot.solvable("main").unwrap();
        let (Meaning::Convex(set), _) = meaning(subject, &[], Domain::Convex, snapshot.preferences.limits.clone())
        else {
            panic!("four outcomes are within every limit")
        };
        let cut_short = Meaning::Convex(ConvexSet { vertices: Vec::new(), all_vertices: false, ..set });
        let mut page = Page::default();
        describe(&mut page, subject, &[], Domain::Convex, &cut_short);
        let text = page.render(Markup::Plain);
        assert!(text.starts_with("main · a convex set whose extreme points are not known"), "{text}");
        assert!(text.contains("`x = 0` with probability 2/3"), "{text}");
    }
}
