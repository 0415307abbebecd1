//! Calls, loops and independent threads solved by themselves, against exploring the whole.

mod calls;
pub mod generate;
mod loops;
mod threads;

use pomlin_engine::{Answer, Method, Methods, Planner};

use crate::support::{Subject, contains, eager, plain, seeds, shown};

/// Tries composing before any exploring, and no other method.
fn composing() -> Planner {
    let mut planner = eager();
    planner.methods = Methods::NONE.with(Method::Summaries).with(Method::Independence).with(Method::Doubles);
    planner
}

fn exploring() -> Planner {
    let mut planner = plain();
    planner.options.limits.max_states = 200_000;
    planner
}

fn answers(subject: &Subject, planner: &Planner) -> Vec<Answer> {
    subject.measures().map(|measure| subject.answer(measure, planner)).collect()
}

fn has_used(answer: &Answer, method: Method) -> bool {
    answer.notes.reasons.iter().any(|reason| reason.method == method)
}

fn figure(answer: &Answer) -> String {
    answer.measured.value.as_ref().map_or_else(|_| "no value".into(), shown)
}

/// For each query, whether the method was used. Its figure must be that of exploring the whole.
fn agreeing(text: &str, method: Method) -> Vec<bool> {
    let subject = Subject::new(text);
    let pairs = answers(&subject, &composing()).into_iter().zip(answers(&subject, &exploring()));
    let check = |(query, (composed, plain)): (usize, (Answer, Answer))| {
        match (&composed.measured.value, &plain.measured.value) {
            (Ok(composed), Ok(plain)) if !plain.is_exact() => {
                assert!(contains(plain, composed) || !composed.is_exact(), "query {query} of\n{text}");
            }
            _ => assert_eq!(figure(&composed), figure(&plain), "query {query} of\n{text}"),
        }
        has_used(&composed, method)
    };
    pairs.enumerate().map(check).collect()
}

/// Checks random programs, and that the method answered at least this many percent of their queries.
fn agree_at_random(count: u64, generate: fn(u64) -> String, method: Method, percent: usize) {
    let used: Vec<bool> = (0..seeds(count)).flat_map(|seed| agreeing(&generate(seed), method)).collect();
    let fired = used.iter().filter(|&&is_used| is_used).count();
    println!("{} answered {fired} of {} queries", method.name(), used.len());
    assert!(100 * fired >= percent * used.len(), "only {fired} of {} queries", used.len());
}

/// The figures of a program that is too large to explore, each of which must come from the method.
fn composed(text: &str, method: Method) -> Vec<Answer> {
    let mut planner = composing();
    planner.options.limits.max_states = 50_000;
    let answers = answers(&Subject::new(text), &planner);
    assert!(
        answers.iter().all(|answer| has_used(answer, method) && answer.measured.incomplete.is_none()),
        "{answers:?}"
    );
    answers
}

fn figures(text: &str, method: Method) -> Vec<String> {
    composed(text, method).iter().map(figure).collect()
}
