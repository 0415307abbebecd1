//! Long loops.

use num_traits::ToPrimitive;
use pomlin_engine::{Extended, Method};

use super::*;

fn transfer(packets: u64, queries: &str) -> String {
    format!(
        "var lost; var losses;
         for packet in 1..{packets} {{
           var tries = 0; var arrived = false;
           while not arrived and tries < 4 {{ arrived ~ flip(0.97); tries += 1; tick(1) }}
           if not arrived {{ lost := true; losses += 1 }}
         }}
         {queries}"
    )
}

/// The bounds on the least and on the greatest value.
fn ends(answer: &Answer) -> [f64; 4] {
    let span = answer.measured.value.as_ref().expect("the query has a value");
    [&span.min.lower, &span.min.upper, &span.max.lower, &span.max.upper].map(|end| match end {
        Extended::Finite(number) => number.to_f64().expect("a double"),
        _ => f64::NAN,
    })
}

#[test]
fn random_loops_keep_their_figures() {
    agree_at_random(12, generate::with_long_loop, Method::Summaries, 50);
}

#[test]
fn a_short_fraction_stays_exact() {
    let queries = "show P(lost); show P(ever lost); show P(losses >= 2); show E(losses); show E(ticks);";
    assert_eq!(agreeing(&transfer(100, queries), Method::Summaries), [true; 5]);
    assert_eq!(
        figures(&transfer(100_000_000, "show E(losses); show E(ticks);"), Method::Summaries),
        ["81", "103092700"]
    );
}

#[test]
fn a_long_fraction_gives_way_to_tight_bounds_in_a_few_states() {
    let answers =
        composed(&transfer(100_000, "show P(lost); show P(ever lost); show P(losses > 0);"), Method::Summaries);
    for answer in answers {
        assert!(ends(&answer).iter().all(|end| (end - 0.0778063388079718).abs() < 1e-14), "{answer:?}");
        assert!(answer.measured.states < 100 && !answer.measured.value.is_ok_and(|span| span.is_exact()));
    }
}

#[test]
fn choices_in_each_round_are_followed_to_both_extremes() {
    let text = "var up = true; for i in 1..100000 { { if flip(1e-5) { up := false } } [] { if flip(2e-5) { up := false } } } show P(up);";
    let [least, greatest] = [2e-5f64, 1e-5].map(|risk| (1e5 * (-risk).ln_1p()).exp());
    let ends = ends(&composed(text, Method::Summaries)[0]);
    assert!(
        ends.iter().zip([least, least, greatest, greatest]).all(|(end, value)| (end - value).abs() < 1e-12),
        "{ends:?}"
    );
}

#[test]
fn rounds_that_differ_are_not_taken_for_one() {
    let by_index = "var x; for i in 1..70 { if flip(1 / (i + 1)) { x := 1 } } show P(x);";
    let count_read = "var x; var n; while n < 70 and x = 0 { x ~ flip(1/50); n := n + 1 } show E(n);";
    let falling = "var x; for i in 1..70 { x := x + (flip(1/2) ? 1 : -1) } show P(x > 2);";
    for text in [by_index, count_read, falling] {
        assert_eq!(agreeing(text, Method::Summaries), [false]);
    }
}

#[test]
fn a_long_loop_inside_a_call_or_a_branch_gives_tight_bounds() {
    let rounds = "for p in 1..1000000 { if flip(1e-6) { lost := true } }";
    let kept = (1e6 * (-1e-6f64).ln_1p()).exp();
    let called = format!(
        "proc f() {{ var lost = false; {rounds} return lost }} var n; for k in 1..9 {{ n += f() }} show P(n = 1);"
    );
    let branch = format!("var lost; if flip(1/2) {{ {rounds} }} show P(lost);");
    let failing = format!("var lost; if flip(1/2) {{ {rounds} }} assert flip(1/2); show P(lost);");
    for (text, value) in [(called, 9.0 * (1.0 - kept) * kept.powi(8)), (branch, (1.0 - kept) / 2.0)] {
        let ends = ends(&composed(&text, Method::Summaries)[0]);
        assert!(ends.iter().all(|end| (end - value).abs() < 1e-12), "{ends:?}");
    }
    let mut few = composing();
    few.options.limits.max_states = 1_000;
    let [lower, .., upper] = ends(&answers(&Subject::new(&failing), &few)[0]);
    assert!((lower - (1.0 - kept) / 4.0).abs() < 1e-12 && upper >= lower, "{lower}, {upper}");
}

#[test]
fn a_counter_with_many_values_is_stepped_through_the_rounds() {
    let walk = "var x; for i in 1..501 { x += flip(1/2) ? 1 : -1 } show P(x > 0); show E(x * x);";
    assert_eq!(figures(walk, Method::Summaries), ["1/2", "501"]);
    assert_eq!(figures("var h; for i in 1..401 { h += flip(1/2) } show P(h > 200);", Method::Summaries), ["1/2"]);
}
