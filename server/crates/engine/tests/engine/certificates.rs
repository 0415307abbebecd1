//! Endless loops: closed forms, near misses, and random walks against plain exploring.

mod rewrites;
mod threads;
mod vanishing;
mod walks;

use num_traits::ToPrimitive;
use pomlin_engine::{Answer, Extended, Method, Methods, Planner, Span, Value};
use pomlin_program::ir::Measure;

use crate::support::{Subject, eager, number, plain, shown};

/// Certificates, and no other method, with little exploring after them.
fn certifying() -> Planner {
    let mut planner = eager();
    planner.methods = Methods::NONE.with(Method::Certificates);
    planner.options.limits.max_states = 200;
    planner
}

fn answers(text: &str) -> Vec<Answer> {
    let subject = Subject::new(text);
    subject.measures().map(|measure| subject.answer(measure, &certifying())).collect()
}

fn span(answer: &Answer) -> &Span {
    answer.measured.value.as_ref().expect("the query has a value")
}

#[track_caller]
fn assert_exact(text: &str, expected: &[&str]) {
    assert_eq!(answers(text).iter().map(|answer| shown(span(answer))).collect::<Vec<_>>(), expected, "{text}");
}

fn double(end: &Extended) -> f64 {
    match end {
        Extended::Finite(number) => number.to_f64().expect("a double"),
        Extended::Infinity => f64::INFINITY,
        Extended::NegativeInfinity => f64::NEG_INFINITY,
    }
}

/// The least and the greatest value of each query are within 1e-9 of these.
#[track_caller]
fn assert_close(text: &str, expected: &[[f64; 2]]) {
    for (answer, [min, max]) in answers(text).iter().zip(expected) {
        let is_close = |value: &Value, truth: f64| {
            let (lower, upper) = (double(&value.lower), double(&value.upper));
            lower - 1e-13 <= truth && truth <= upper + 1e-13 && upper - lower < 1e-9
        };
        assert!(
            is_close(&span(answer).min, *min) && is_close(&span(answer).max, *max),
            "{text}\n{}",
            shown(span(answer))
        );
    }
}

/// The one query's bounds hold this value.
#[track_caller]
fn assert_sound(text: &str, truth: &str) {
    let (answer, truth) = (answers(text).remove(0), Extended::Finite(number(truth)));
    assert!(span(&answer).min.lower <= truth && truth <= span(&answer).max.upper, "{text}\n{}", shown(span(&answer)));
}

fn reasons(text: &str) -> Vec<String> {
    answers(text).remove(0).notes.reasons.into_iter().map(|reason| reason.text).collect()
}

fn proves_divergence(text: &str) -> bool {
    answers(text)[0].notes.reasons.iter().any(|reason| reason.proves_divergence)
}

/// Goes before a finite program, since the planner tries certificates only if it sees no bound on some variable.
const DISGUISE: &str = "var count = 0; while count * count != 4 { count := count + 1 }";

/// Asserts that certificates and plain exploring agree, each with its limit on states. Tells whether a certificate was used.
#[track_caller]
fn agrees_with_exploring(subject: &Subject, measure: &Measure, [proving_states, exploring_states]: [usize; 2]) -> bool {
    let (mut proving, mut exploring) = (certifying(), plain());
    (proving.options.limits.max_states, exploring.options.limits.max_states) = (proving_states, exploring_states);
    let (proved, explored) = (subject.answer(measure, &proving), subject.answer(measure, &exploring));
    let is_certified = proved.notes.reasons.iter().any(|reason| reason.method == Method::Certificates);
    let (Ok(ours), Ok(theirs)) = (&proved.measured.value, &explored.measured.value) else {
        assert!(!is_certified, "{measure:?} has no value\n{}", subject.text);
        return false;
    };
    let overlap = |first: &Value, second: &Value| first.lower <= second.upper && second.lower <= first.upper;
    let agree = overlap(&ours.min, &theirs.min) && overlap(&ours.max, &theirs.max);
    assert!(agree, "{measure:?}: {} against {}\n{}", shown(ours), shown(theirs), subject.text);
    is_certified
}

/// One step of a variable, up with this probability and else down.
fn step(name: &str, up: &str) -> String {
    format!("{{ {name} := {name} + 1 }} [{up}] {{ {name} := {name} - 1 }}")
}

fn walk(name: &str, up: &str) -> String {
    format!("while {name} > 0 {{ {}; tick(1); steps := steps + 1 }}", step(name, up))
}

#[test]
fn a_walk_home_has_exact_moments() {
    let queries =
        "show P(terminates); show P(diverges); show E(ticks); show E(steps); show E(steps * steps); show E(-steps);";
    assert_exact(&format!("var at = 5; {} {queries}", walk("at", "1/3")), &["1", "0", "15", "15", "345", "-15"]);
    assert_exact(&format!("var at = 1000000; {} show E(ticks);", walk("at", "0.4999")), &["5000000000"]);
    assert_exact(
        "var at = 4; while at > 0 { tick(at); { at := at + 1 } [1/4] { at := at - 1 } } show E(ticks);",
        &["24"],
    );
}

#[test]
fn a_fair_walk_ends_but_takes_infinitely_long() {
    let queries = "show P(terminates); show E(ticks); show E(steps); show E(-steps); show E(at);";
    assert_exact(&format!("var at = 3; {} {queries}", walk("at", "1/2")), &["1", "inf", "inf", "-inf", "0"]);
    let either_side =
        format!("var at ~ {{-2: 1/2, 3: 1/2}}; while at != 0 {{ {} }} show P(terminates);", step("at", "1/2"));
    assert_exact(&either_side, &["1"]);
}

#[test]
fn a_walk_away_has_its_chance_of_coming_back() {
    let text = format!("var at = 3; {} show P(terminates); show P(diverges); show P(at = 0);", walk("at", "3/5"));
    assert_exact(&text, &["8/27", "19/27", "8/27"]);
    let leaping = "var at = 1; while at > 0 { { at := at - 1 } [3/5] { at := at + 2 } } show P(terminates);";
    assert_close(leaping, &[[(7f64.sqrt() - 1.0) / 2.0; 2]]);
    assert!(proves_divergence(&text));
    assert_exact(&format!("var at = 3; {} show E(ticks);", walk("at", "3/5")), &["inf"]);
    assert_close(&format!("var at = 0; while true {{ {} }} show P(ever at >= 4);", step("at", "1/3")), &[[0.0625; 2]]);
    let failing = format!("var at = 2; while true {{ {}; assert at > 0 }} show P(fails);", step("at", "2/3"));
    assert_close(&failing, &[[0.25; 2]]);
}

#[test]
fn growth_is_finite_only_if_it_is_slower_than_stopping() {
    let stake = |stop| {
        format!("var stake = 1; var won = false; while not won {{ stake := 2 * stake; won ~ flip({stop}); tick(1) }}")
    };
    assert_exact(&format!("{} show E(stake); show E(ticks); show E(stake - 3);", stake("1/2")), &["inf", "2", "inf"]);
    assert_exact(&format!("{} show E(stake); show E(stake * stake);", stake("3/4")), &["3", "inf"]);
    assert_exact(&format!("{} show E(stake); show E(ticks);", stake("1/4")), &["inf", "4"]);
}

#[test]
fn loops_in_sequence_in_each_other_and_in_a_for() {
    let (first, second) = (walk("x", "1/3"), walk("y", "1/4"));
    assert_exact(&format!("var x = 2; var y = 0; {first} y := steps; {second} show E(ticks);"), &["18"]);
    assert_exact(&format!("var x = 0; for i in 1..100 {{ x := i; {first} }} show E(ticks);"), &["15150"]);
    let nested = format!("var x = 4; var y = 0; while x > 0 {{ y := x; {second} {} }}", step("x", "1/4"));
    assert_exact(&format!("{nested} show P(terminates); show E(ticks);"), &["1", "48"]);
    let lexicographic =
        format!("var x = 3; var y = 1; while x > 0 {{ y := x * x; {} {} }}", walk("y", "1/2"), step("x", "1/2"));
    assert_exact(&format!("{lexicographic} show P(terminates);"), &["1"]);
}

#[test]
fn draws_with_unboundedly_many_results() {
    let family = |chance| format!("var size = 2; while size > 0 {{ tick(size); size ~ binomial(2 * size, {chance}) }}");
    assert_exact(&format!("{} show P(terminates); show E(ticks);", family("2/5")), &["1", "10"]);
    assert_exact(&format!("{} show P(terminates); show E(ticks);", family("1/2")), &["1", "inf"]);
    assert_sound(&format!("{} show P(terminates);", family("3/4")), "1/81");
    assert!(proves_divergence(&format!("{} show P(terminates);", family("3/4"))));
    assert_exact(
        "var n = geometric(1/5); var x ~ uniform(0, n); var y ~ any(1, n + 1); show E(x); show E(y);",
        &["2", "1 to 5"],
    );
}

#[test]
fn two_loops_with_finite_means_may_have_an_infinite_one_together() {
    let text =
        |go_on| format!("var x = 1; while flip({go_on}) {{ x *= 2 }} while x > 0 {{ x -= 1; tick(1) }} show E(ticks);");
    assert_exact(&text("1/2"), &["inf"]);
    assert_exact(&text("1/3"), &["2"]);
}

#[test]
fn a_count_is_exact_beside_a_stake_that_doubles() {
    let doubling = "while x > 0 { x -= 1; spare += 1 } while spare > 0 { x += 2; spare -= 1 }";
    assert_exact(&format!("var x = 1; repeat {{ {doubling} steps += 1 }} until flip(1/2); show E(steps);"), &["2"]);
}

#[test]
fn a_walk_may_drift_away_near_its_end() {
    let uphill = format!("var at = 1; {}", walk("at", "at < 5 ? 2/3 : 1/3"));
    assert_exact(&format!("{uphill} show P(terminates);"), &["1"]);
    assert_close(&format!("{uphill} show E(ticks);"), &[[93.0; 2]]);
    // A queue with a server for each job: its busy period has 2 e^2 - 1 steps on average.
    let queue = format!("var at = 1; {}", walk("at", "2 / (at + 2)"));
    assert_exact(&format!("{queue} show P(terminates);"), &["1"]);
    assert_close(&format!("{queue} show E(ticks);"), &[[2.0 * 2f64.exp() - 1.0; 2]]);
}

#[test]
fn walks_by_factors_and_with_a_drift_that_fades() {
    let scaling = |up| format!("var x = 8; while x >= 1 {{ x *= flip(1/2) ? {up} : 1/2 }} show P(terminates);");
    assert_exact(&scaling(2), &["1"]);
    assert_eq!(
        reasons(&scaling(2)),
        ["ends with probability 1: `x` keeps moving, and its logarithm does not rise on average"]
    );
    assert!(reasons(&scaling(4)).is_empty());
    assert_exact(&format!("var at = 1; {} show P(terminates);", walk("at", "(at + 1) / (2 * at + 1)")), &["1"]);
    assert_exact(&format!("var at = 1; {} show P(terminates);", walk("at", "(at + 2) / (2 * at + 2)")), &["1/2"]);
}

#[test]
fn tests_of_products_are_cut_where_their_sign_changes() {
    assert_exact(
        &format!("var at = 1010; while at * at > 1000000 {{ {}; tick(1) }} show E(ticks);", step("at", "1/3")),
        &["30"],
    );
}

#[test]
fn a_window_that_is_halved_closes() {
    assert_exact("var w = 8; while w > 0 { { w := w + 1 } [1/2] { w := w div 2 } } show P(terminates);", &["1"]);
    assert_exact("var w = -8; while w != 0 { { w := w - 1 } [1/2] { w := w div 2 } } show P(terminates);", &["0"]);
}

#[test]
fn a_race_is_explored_by_its_lead() {
    let race =
        "var tortoise = 1; var hare = 0; while hare < tortoise { tortoise += 1; hare += flip(3/4) ? 2 : 0; tick(1) }";
    assert_exact(&format!("{race} show E(ticks); show E(tortoise);"), &["2", "3"]);
    let leaping = "var tortoise = 1; var hare = 0; while hare < tortoise { tortoise += 2; hare += flip(3/5) ? 3 : 0 }";
    assert_close(&format!("{leaping} show P(terminates);"), &[[(7f64.sqrt() - 1.0) / 2.0; 2]]);
}

#[test]
fn traps_get_no_wrong_figure() {
    // Halving for ever is a ranking function's progress with no fixed amount.
    assert_exact("var at = 1; while at > 0 { at := at / 2; steps := steps + 1 } show E(steps);", &["0"]);
    let by_twos = |start| {
        format!("var at = {start}; while at != 0 {{ {{ at := at + 2 }} [1/3] {{ at := at - 2 }} }} show P(terminates);")
    };
    assert_exact(&by_twos(4), &["1"]);
    assert_exact(&by_twos(5), &["0"]);
    assert_close(
        "var at = 2; while at != 0 { { at := at - 1 } [1/2] { at := at - 2 } } show P(terminates);",
        &[[0.75; 2]],
    );
    // A run that does not terminate counts 0, whatever it has counted.
    assert_exact(&format!("var at = 1; {} show E(steps);", walk("at", "2/3")), &["3/2"]);
    let risky = format!("var at = 1; while at > 0 {{ {}; tick(1); assert at < 50 }} show E(ticks);", step("at", "1/3"));
    assert_exact(&risky, &["inf"]);
}

#[test]
fn a_query_that_may_fail_far_out_gets_no_figure_from_certificates() {
    let text = format!("var at = 1; {} show E(1 / (steps - 100001));", walk("at", "1/3"));
    assert_eq!(reasons(&text), [""; 0]);
}

#[test]
fn reasons_are_in_the_programs_terms() {
    let of_walk = |up, query| reasons(&format!("var at = 5; {} show {query};", walk("at", up)));
    let falls = "ends with probability 1: `at` falls by 1/3 a round on average";
    assert_eq!(of_walk("1/3", "P(terminates)"), [falls]);
    assert_eq!(
        of_walk("1/3", "E(ticks)"),
        [falls, "from the start of a round, what is still to come is `3 * at` on average"]
    );
    assert_eq!(
        of_walk("1/2", "P(terminates)"),
        ["ends with probability 1: `at` does not rise on average, has a floor, and keeps moving"]
    );
    assert_eq!(
        of_walk("2/3", "P(terminates)"),
        ["may go on for ever: `at` drifts upwards, and the chance of coming back shrinks exponentially"]
    );
    let upwards = "var at = 0; while at < 10 { { at := at + 4 } [1/2] { at := at - 2 } } show P(terminates);";
    assert_eq!(reasons(upwards), ["ends with probability 1: `at` rises by 1 a round on average"]);
}
