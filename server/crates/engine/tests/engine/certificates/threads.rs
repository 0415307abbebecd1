//! Endless loops with threads and schedulers.

use pomlin_engine::Extended;

use super::{answers, assert_close, assert_exact, certifying, proves_divergence, span, step, walk};
use crate::support::{Subject, number, shown};

#[test]
fn schedulers_get_their_least_and_greatest_values() {
    let steered = |low, high| {
        format!("var at = 1; while at > 0 {{ var k ~ any({low}, {high}); {}; tick(1) }}", step("at", "k / 6"))
    };
    assert_exact(&format!("{} show E(ticks);", steered(1, 2)), &["3/2 to 3"]);
    assert_exact(&format!("{} show E(ticks); show P(terminates);", steered(1, 3)), &["3/2 to inf", "1"]);
    assert_close(&format!("{} show P(terminates);", steered(2, 4)), &[[0.5, 1.0]]);
    assert!(proves_divergence(&format!("{} show P(terminates);", steered(2, 4))));
    let both = format!("var x = 2; var y = 3; {{ {} }} || {{ {} }} show E(ticks);", walk("x", "1/3"), walk("y", "1/4"));
    assert_exact(&both, &["12"]);
}

#[test]
fn a_thread_that_waits_for_a_walk_needs_fairness() {
    let text = format!(
        "var at = 2; var done = false; {{ {} done := true }} || {{ while not done {{ skip }} }}",
        walk("at", "1/3")
    );
    assert_exact(
        &format!("{text} show P(terminates); show fair P(terminates); show E(ticks);"),
        &["0 to 1", "1", "6 to inf"],
    );
    assert_exact(&format!("{text} show fair E(ticks);"), &["6"]);
    assert!(!proves_divergence(&format!("{text} show P(terminates);")));
}

#[test]
fn a_thread_that_feeds_the_counter_can_keep_a_walk_going() {
    let fed = "var at = 1; { while at > 0 { at := at - 1 } } || { while at > 0 { at := at + 1 } } show P(terminates); show fair P(terminates);";
    for answer in answers(fed) {
        assert_eq!(span(&answer).min.lower, Extended::Finite(number("0")));
        assert_eq!(span(&answer).max.exact(), Some(&Extended::Finite(number("1"))));
    }
}

#[test]
fn uniform_turns_are_a_walk_of_their_own() {
    let fed = |feed| {
        format!(
            "var q = 1; var done = false; {{ loop {{ atomic {{ q -= 1; done := q = 0; tick(1); if done {{ break }} }} }} }}
             || {{ loop {{ atomic {{ if done {{ break }} q += {feed} }} }} }}"
        )
    };
    // The queue loses 1/2 and gains 1/4 a turn, and every other turn costs.
    assert_exact(&format!("{} show uniform P(terminates); show uniform E(ticks);", fed("flip(1/2)")), &["1", "2"]);
    assert_exact(&format!("{} show uniform P(terminates); show uniform E(ticks);", fed("1")), &["1", "inf"]);
    assert_close(&format!("{} show uniform P(terminates);", fed("2")), &[[(5f64.sqrt() - 1.0) / 2.0; 2]]);
}

#[test]
fn a_prefix_is_left_to_the_explorer() {
    let after = |prefix: &str, up, queries: &str| {
        let subject = Subject::new(&format!("var at = 0; var done = false; {prefix} {} {queries}", walk("at", up)));
        let mut planner = certifying();
        planner.options.limits.max_states = 20_000;
        subject.measures().map(|measure| shown(span(&subject.answer(measure, &planner)))).collect::<Vec<_>>()
    };
    let racing = "par i in 1..6 { var seen = at; at := seen + 1 }";
    assert_eq!(after(racing, "1/3", "show P(terminates); show E(ticks); show E(steps);"), ["1", "3 to 18", "3 to 18"]);
    assert_eq!(after(racing, "2/3", "show P(terminates); show P(diverges);"), ["1/64 to 1/2", "1/2 to 63/64"]);
    let hashing = "for i in 1..40 { at := (7 * at + uniform(0, 30)) % 31; tick(1) }";
    assert_eq!(after(hashing, "1/3", "show E(ticks);"), ["85"]);
    // A run that ends or stays in the prefix counts as any other does.
    let risky = format!("{racing} assert flip(3/4); if flip(1/3) {{ await done }}");
    let fates = "show P(fails); show P(deadlocks); show P(diverges); show E(ticks); show E(steps);";
    assert_eq!(after(&risky, "1/3", fates), ["1/4", "1/4", "0", "inf", "3/2 to 9"]);
    let spinning = "{ while not done { skip } } || { at := 2; done := true }";
    assert_eq!(
        after(spinning, "1/3", "show E(steps); show fair E(steps); show E(ticks);"),
        ["0 to 6", "6", "6 to inf"]
    );
    assert_eq!(after(racing, "1/3", "show E(ticks when at = 1);"), ["0"]);
}
