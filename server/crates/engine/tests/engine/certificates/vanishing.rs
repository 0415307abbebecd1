//! Loops whose chance of stopping shrinks as they go on.

use fastrand::Rng;

use super::{answers, assert_close, assert_exact, double, proves_divergence, reasons, span};
use crate::support::{seeds, shown};

const EVER_BOLDER: &str =
    "var at = 1; var k = 2; while at > 0 { { at := 0 } [1 / (k * k)] { at := at * k * k / (k * k - 1) }; k := k + 1 }";

fn counting(first: u32, stop: &str) -> String {
    format!("var k = {first}; while not flip({stop}) {{ k += 1; tick(1) }}")
}

#[test]
fn a_martingale_that_may_reach_zero_at_any_time_need_not() {
    assert_exact(&format!("{EVER_BOLDER} show P(terminates); show P(k <= 4); show E(ticks);"), &["1/2", "1/3", "inf"]);
    let text = format!("{EVER_BOLDER} show P(terminates);");
    assert_eq!(reasons(&text), ["may go on for ever: as `k` grows, the chance of ever ending is at most `1 / k`"]);
    assert!(proves_divergence(&text));
}

#[test]
fn chances_with_a_finite_sum_leave_a_chance_to_go_on() {
    use std::f64::consts::PI;
    let ending = |first, stop| format!("{} show P(terminates);", counting(first, stop));
    assert_exact(&ending(1000, "1 / (k * k)"), &["1/1000"]);
    assert_exact(&ending(1, "1 / (k + 1)^2"), &["1/2"]);
    assert_close(&ending(1, "1 / (k * k + 1)"), &[[1.0 - PI / PI.sinh(); 2]]);
    assert_close(&ending(2, "1 / k^3"), &[[1.0 - (PI * 3f64.sqrt() / 2.0).cosh() / (3.0 * PI); 2]]);
    let halving = 1.0 - (1..60).map(|k| 1.0 - 0.5f64.powi(k)).product::<f64>();
    for stop in ["(1/2)^k", "1 / 2^k"] {
        assert_close(&ending(1, stop), &[[halving; 2]]);
        assert!(proves_divergence(&ending(1, stop)));
    }
}

#[test]
fn chances_with_an_infinite_sum_end_the_loop() {
    let queries = "show P(terminates); show E(ticks); show E(k);";
    assert_exact(&format!("{} {queries}", counting(2, "1 / k")), &["1", "inf", "inf"]);
    assert_exact(&format!("{} {queries}", counting(1, "1 / (1000 * k)")), &["1", "inf", "inf"]);
    assert_exact(&format!("{} {queries}", counting(4, "3 / k")), &["1", "1/2", "9/2"]);
    // The sum is over the rounds, and not over the values of `k`.
    assert!(proves_divergence("var k = 2; while not flip(1 / k) { k *= 2 } show P(terminates);"));
    let twice = "var k = 2; while not flip(1 / (k * k)) and not flip(1 / (k * k)) { k += 1 } show P(terminates);";
    assert_close(twice, &[[0.75; 2]]);
    let hurried =
        "var k = 2; var done = false; { while not done { done := flip(1 / k) } } || { while not done { k += 1 } }";
    let answer = answers(&format!("{hurried} show fair P(terminates);")).remove(0);
    assert!(double(&span(&answer).min.lower) < 1e-9, "{}", shown(span(&answer)));
}

#[test]
fn a_scheduler_picks_among_chances_that_vanish() {
    let steered =
        "var k = 4; var done = false; while not done { var c ~ any(1, 2); done := flip(c * c / (k * k)); k += 1 }";
    assert_close(&format!("{steered} show P(terminates);"), &[[0.25, 0.7]]);
}

/// The chance of going on is a product, of which the factors far out are summed as an integral.
#[test]
fn random_chances_have_the_figure_of_their_product() {
    const TERMS: u32 = 100_000;
    let (mut exact, mut quotients) = (0, 0);
    for seed in 0..seeds(12) {
        let mut random = Rng::with_seed(seed);
        let (degree, stride, first) = (random.i32(1..=3), random.u32(1..=3), random.u32(2..6));
        let (numerator, leading, linear, constant) =
            (random.u32(1..=2), random.u32(1..=3), random.u32(0..3), random.u32(0..4));
        let stop = format!("{numerator} / ({leading} * k^{degree} + {linear} * k + {constant})");
        let text = format!("var k = {first}; while not flip({stop}) {{ k += {stride} }} show P(terminates);");
        let [numerator, leading, linear, constant] = [numerator, leading, linear, constant].map(f64::from);
        let k = |round: u32| f64::from(first + round * stride);
        let chance = |k: f64| numerator / (leading * k.powi(degree) + linear * k + constant);
        let far = chance(k(TERMS)) * k(TERMS) / f64::from(stride) / f64::from(degree - 1);
        let truth = 1.0 - (0..TERMS).map(|round| 1.0 - chance(k(round))).product::<f64>() * (-far).exp();
        let answer = answers(&text).remove(0);
        let [lower, upper] = [&span(&answer).min.lower, &span(&answer).max.upper].map(double);
        assert!(
            (lower - truth).abs() < 1e-8 && (upper - truth).abs() < 1e-8,
            "{truth} against {}\n{text}",
            shown(span(&answer))
        );
        exact += u32::from(degree == 1 && span(&answer).is_exact());
        quotients += u32::from(answer.notes.reasons.iter().any(|reason| reason.proves_divergence));
    }
    println!("{exact} loops were proved to end, and {quotients} were bounded by quotients");
    assert!(exact > 0 && quotients > 0);
}
