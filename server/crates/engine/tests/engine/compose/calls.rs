//! Calls solved once.

use pomlin_engine::Method;

use super::*;

const COIN: &str = "proc coin() {
    var votes = 0; var heads = 0;
    par me in 1..2 {
      var seen = 0;
      while abs(seen) < 3 { votes := votes + (flip(1/2) ? 1 : -1); seen := votes }
      if seen > 0 { heads := heads + 1 }
    }
    return heads = 2
  }";

#[test]
fn random_callers_keep_their_figures() {
    agree_at_random(24, generate::with_calls, Method::Summaries, 50);
}

#[test]
fn a_call_in_a_loop_is_one_step_with_the_extreme_points_as_options() {
    let text =
        format!("{COIN} var wins; for i in 1..3 {{ wins := wins + coin() }} show P(wins = 1); show fair E(wins);");
    assert_eq!(agreeing(&text, Method::Summaries), [true; 2]);
    let many = format!("{COIN} var wins; for i in 1..41 {{ wins := wins + coin() }} show P(2 * wins > 41);");
    let answer = &composed(&many, Method::Summaries)[0].measured;
    assert!(answer.value.as_ref().is_ok_and(|span| span.is_exact()) && answer.states < 2000, "{answer:?}");
}

#[test]
fn editing_a_caller_does_not_solve_its_callee_again() {
    let mut planner = composing();
    let first = Subject::new(&format!("{COIN} var won = coin(); show P(won);"));
    let alone = figure(&answers(&first, &planner)[0]);
    // The callee has more states than this.
    planner.options.limits.max_states = 20;
    let edited =
        Subject::new(&format!("var other[2]; {COIN} other[0] := 1; other[1] := coin(); show P(other[0] = other[1]);"));
    assert_eq!(figure(&answers(&edited, &planner)[0]), alone);
    planner.summaries = Default::default();
    assert_ne!(figure(&answers(&edited, &planner)[0]), alone);
}

#[test]
fn a_callee_is_solved_for_each_value_that_it_reads() {
    let text = "var stake = 1; var gain;
        proc play(bonus) { if flip(1/2) and flip(1 / stake) { stake := stake + 1; gain := gain + bonus } }
        for round in 1..4 { play(round) }
        show E(gain); show P(stake = 3);";
    assert_eq!(agreeing(text, Method::Summaries), [true; 2]);
}

#[test]
fn values_that_only_a_race_gives_are_not_lost() {
    let text = "var a; var b;
        proc f() { return flip(1 / (2 + 2 * a + b)) and flip(1/2) }
        { a := b + 1 } || { b := a + 1 }; var r = f();
        show P(r);";
    assert_eq!(agreeing(text, Method::Summaries), [true]);
}

#[test]
fn a_callee_keeps_its_fates_its_fairness_and_its_cost() {
    let text = "proc wait() { var go = 0; { while not go { skip } } || { go := 1; tick(3) }; assert flip(9/10) }
        proc toss() { var c = 1; while c { tick(1); c ~ flip(1/2) }; { tick(1) } [] { skip } }
        proc main() { var slow ~ flip(1/2); toss(); if slow { wait(); wait() }
          show P(terminates); show fair P(terminates); show fair P(fails); show fair P(diverges); show E(ticks); }";
    assert_eq!(agreeing(text, Method::Summaries), [true; 5]);
}

#[test]
fn an_event_sees_what_a_callee_takes_back() {
    let text = "var x; proc blink() { x ~ flip(1/2); x ~ flip(1/3); x := 0 } blink(); blink(); show P(ever x);";
    assert_eq!(figures(text, Method::Summaries), ["8/9"]);
}

#[test]
fn a_call_beside_another_thread_is_not_summarised() {
    let text =
        "var x; var y; proc blink() { x ~ flip(1/2); x ~ flip(1/3); x := 0 } { blink() } || { y := x }; show P(y);";
    assert_eq!(agreeing(text, Method::Summaries), [false]);
}

#[test]
fn a_cost_that_trades_against_the_result_is_not_summarised() {
    let text = "proc attempt() { var ok; { ok ~ flip(1/2); tick(1) } [] { ok ~ flip(9/10); tick(3) }; return ok }
        while not attempt() { skip } show E(ticks);";
    assert_eq!(agreeing(text, Method::Summaries), [false]);
}

#[test]
fn random_callees_whose_chances_are_rounded_enclose_their_figures() {
    let (mut rounding, mut fired) = (composing(), 0);
    rounding.options.limits.max_states = 2_000;
    for seed in 0..seeds(6) {
        let mut random = fastrand::Rng::with_seed(seed);
        let (wins, losses) = (random.u32(1..5), random.u32(1..5));
        let caller =
            ["n += game()", "if game() { n += 1 } else { { n += 1 } [] { skip } }", "n += game(); assert n < 3"];
        let text = |end: &str| {
            format!(
                "proc game() {{ var a = 0; var b = 0; while abs(a - b) < 2 {{ {{ a += 1 }} [{wins}/{}] {{ b += 1 }}; {end} }} return a > b }}
                 var n; for round in 1..3 {{ {} }} show P(n = 2);",
                wins + losses,
                caller[seed as usize % 3]
            )
        };
        let [endless, finite] = ["skip", "if a = b { a, b := 0, 0 }"].map(|end| Subject::new(&text(end)));
        let [found, exact] = [(&endless, &rounding), (&finite, &exploring())].map(|(it, by)| answers(it, by).remove(0));
        fired += usize::from(has_used(&found, Method::Summaries));
        assert!(contains(&found.measured.value.unwrap(), &exact.measured.value.unwrap()), "{}", endless.text);
    }
    assert!(fired >= 3, "{fired}");
}
