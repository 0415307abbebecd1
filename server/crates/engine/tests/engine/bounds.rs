//! Figures that a limit cuts short, and counters without a bound.

use std::time::Duration;

use pomlin_engine::{
    Cancel, Extended, Hazard, Limit, Measured, Options, Probe, ProbeAnswer, Reductions, Span, Spans, Value,
};
use pomlin_program::ir::Number;
use pomlin_testkit::Features;

use crate::reductions::counting_block;
use crate::support::{
    Subject, contains, figures, finite, number, options, random_programs, seeds, shown, with, within,
};

#[test]
fn cutting_short_leaves_the_exact_value_inside_the_bounds() {
    let mut inexact = 0;
    for (seed, subject) in random_programs(100, Features::ALL) {
        let reductions = if seed % 2 == 0 { Reductions::ALL } else { Reductions::NONE };
        let whole = subject.analyze(&within(3000, with(reductions)));
        if whole.incomplete.is_some() {
            continue;
        }
        let cut = within(fastrand::Rng::with_seed(seed).usize(..=whole.states), with(reductions));
        let (part, context) = (subject.analyze(&cut), format!("seed {seed}\n{}", subject.text));
        let holds =
            |bounds: &Spans, exact: &Spans| contains(&bounds.all, &exact.all) && contains(&bounds.fair, &exact.fair);
        assert!(part.fates.iter().zip(&whole.fates).all(|(bounds, exact)| holds(bounds, exact)), "{context}");
        for outcome in &part.outcomes {
            let exact =
                whole.outcomes.iter().find(|exact| exact.values == outcome.values).expect("a listed outcome is real");
            assert!(holds(&outcome.probability, &exact.probability), "{context}");
        }
        let kind = std::mem::discriminant;
        assert!(
            part.hazards.iter().all(|hazard| whole.hazards.iter().any(|real| kind(real) == kind(hazard))),
            "{context}"
        );
        for (measure, (bounds, exact)) in subject.measures().zip(part.queries.iter().zip(&whole.queries)) {
            let Ok(exact) = exact else { continue };
            assert!(holds(bounds.as_ref().unwrap(), exact), "{measure:?}, {context}");
            let Measured { value, incomplete, .. } = subject.measure(measure, &cut);
            let alone = value.unwrap();
            assert!(contains(&alone, exact.over(measure.fair)), "{measure:?}, {context}");
            assert_eq!(alone.is_exact(), incomplete.is_none(), "{measure:?}, {context}");
            inexact += usize::from(!alone.is_exact());
        }
    }
    assert!(inexact > 50, "only {inexact} figures were bounds");
}

fn first(text: &str, options: &Options) -> Measured {
    let subject = Subject::new(text);
    subject.measure(subject.measures().next().unwrap(), options)
}

const GEOMETRIC: &str = "var n = 0; var heads = false; while not heads { heads ~ flip(1/2); n := n + 1 }";

#[test]
fn what_the_unbounded_part_cannot_affect_is_exact() {
    assert_eq!(
        figures(&format!("{GEOMETRIC} show P(terminates); show E(n); show E(3 - n / 2 + heads)")),
        ["1", "2", "3"]
    );
    let counted = "proc count() { var n = 0; var hit = false; while not hit { n := n + 1; hit ~ flip(1/3) } return n }";
    assert_eq!(
        figures(&format!(
            "{counted} proc main() {{ var a = 0; var b = 0; {{ a := count() }} || {{ b := count() }}; show E(a + 2 * b) }}"
        )),
        ["9"]
    );
}

#[test]
fn the_listed_rows_of_an_endless_counter_are_exact() {
    let rows = |text: &str| {
        let analysis = Subject::new(text).analyze(&within(2000, options()));
        assert!(!analysis.outcomes_complete && analysis.incomplete.is_some());
        assert!(analysis.outcomes.iter().all(|outcome| outcome.probability.is_exact()), "{text}");
        let first = analysis.outcomes.iter().take(3).map(|outcome| shown(&outcome.probability.all));
        (first.collect::<Vec<_>>(), analysis.hazards)
    };
    assert_eq!(rows(GEOMETRIC).0, ["1/2", "1/4", "1/8"]);
    let returned = "proc main() { var n = 0; var hit = 0; while not hit { n := n + 2; hit ~ flip(1/3) } return n + 1 }";
    assert_eq!(rows(returned).0, ["1/3", "2/9", "4/27"]);
    let (raced, hazards) = rows(
        "proc main() { var n = 0; var p = 1/2; var hit = 0; { p := 1/2 } || { p := 1/4 };
        while not hit { n := n + 1; hit ~ flip(p) } return n }",
    );
    assert_eq!(raced, ["1/4 to 1/2", "3/16 to 1/4", "1/8 to 9/64"]);
    assert!(matches!(&hazards[..], [Hazard::SchedulerDependent { races, .. }] if races.len() == 1), "{hazards:?}");

    let subject = Subject::new(GEOMETRIC);
    let probe = Probe::ValueAtEnd(subject.variables("n"));
    let answer = pomlin_engine::probe(subject.run(), &probe, &within(2000, options())).answer;
    let ProbeAnswer::Values { rows, is_complete: false, .. } = answer else { panic!("{answer:?}") };
    assert_eq!(shown(&rows[9].probability.all), "1/1024");
}

/// The row for `tries`, in the table of how many tries it takes to hit so often at odds of 1 in 16.
fn waiting_time(hits: i32, tries: i32, rest: &str, options: &Options) -> (Span, Extended) {
    let subject = Subject::new(&format!(
        "proc main() {{ var n = 0; var hits = 0;
           while hits < {hits} {{ n := n + 1; {{ hits := hits + 1 }} [1/16] {{ skip }} }} {rest} return n }}"
    ));
    let mut outcomes = subject.analyze(options).outcomes.into_iter();
    let row = outcomes.find(|row| row.values[0] == Number::from_integer(tries.into())).expect("the row is listed");
    let ways: Number = (1..hits).map(|hit| Number::new((tries - hit).into(), hit.into())).product();
    (row.probability.all, Extended::Finite(ways * number("1/16").pow(hits) * number("15/16").pow(tries - hits)))
}

#[test]
fn the_rows_listed_are_the_likeliest_and_not_the_first_found() {
    let (row, exact) = waiting_time(9, 129, "{ skip } [] { hits := 0 }", &within(4000, options()));
    assert_eq!((row.min.exact(), row.max.exact()), (Some(&exact), Some(&exact)));
}

#[test]
fn a_large_part_of_a_model_bounds_its_rows_in_doubles() {
    let options = within(400_000, with(Reductions { counters: false, ..Reductions::ALL }));
    let (Span { min: Value { lower, upper }, .. }, exact) = waiting_time(80, 1265, "", &options);
    assert!(lower < exact && exact < upper);
    let [Extended::Finite(lower), Extended::Finite(exact)] = [lower, exact] else { panic!() };
    assert!(exact - lower < number("1/1000000"));
}

#[test]
fn settled_rows_of_random_counters_lie_within_their_bounds() {
    let mut settled = 0;
    for seed in 0..seeds(30) {
        let body = counting_block(&mut fastrand::Rng::with_seed(seed), 1);
        let subject = Subject::new(&format!("{GEOMETRIC} var m = 0; var x = 0; {body}"));
        let [on, off] = [true, false]
            .map(|counters| subject.analyze(&within(600, with(Reductions { counters, ..Reductions::ALL }))).outcomes);
        for (row, bounds) in on.iter().filter_map(|row| Some((row, off.iter().find(|its| its.values == row.values)?))) {
            let (row, bounds) = (&row.probability, &bounds.probability);
            assert!(contains(&bounds.all, &row.all) && contains(&bounds.fair, &row.fair), "{}", subject.text);
            settled += usize::from(row.is_exact() && !bounds.is_exact());
        }
    }
    assert!(settled >= 200, "only {settled} rows became exact");
}

#[test]
fn a_counter_compared_with_constants_stops_counting() {
    let queries = "show P(n = 3); show P(n % 2 = 0); show P(n > 2 and n % 3 = 1)";
    assert_eq!(figures(&format!("{GEOMETRIC} {queries}")), ["1/8", "1/3", "1/14"]);
    assert_eq!(figures(&format!("{GEOMETRIC} m := n + 1; show P(m % 2 = 0)")), ["2/3"]);
    let shifted = "show P(n + 1 > 3); show P(n > 2.5); show E(min(n, 3)); show P((n - heads) % 3 = 0)";
    assert_eq!(figures(&format!("{GEOMETRIC} {shifted}")), ["1/4", "1/4", "7/4", "4/7"]);
    assert_eq!(figures(&format!("{GEOMETRIC} var die ~ uniform(1, 3); show P(n <= die)")), ["17/24"]);
    let strides = "var n = 0; var d = 1; while d { d ~ flip(1/2); n := n + d + 1 } show P(n = 5)";
    assert_eq!(figures(strides), ["1/8"]);
    assert_eq!(figures("var n = 0; while true { n := n + 1 } show P(ever n < 0)"), ["0"]);
    let lowered = first(&format!("{GEOMETRIC} n := n + -5; show P(n > 1)"), &within(100, options())).value.unwrap();
    assert!(lowered.min.lower <= finite("1/64") && finite("1/64") <= lowered.min.upper && !lowered.is_exact());
}

#[test]
fn a_counter_counts_nothing_on_runs_that_do_not_terminate() {
    assert_eq!(figures(&format!("{GEOMETRIC} var luck ~ flip(1/4); assert luck; show E(n)")), ["1/2"]);
    let risky = "var n = 0; var s = 0; while s = 0 { n := n + 1; s ~ {0: 1/2, 1: 1/4, 2: 1/4} } while s = 2 { n := n + 1 } show E(n)";
    assert_eq!(figures(risky), ["1"]);
    let waiting = "var n = 1; var stop = false; { while not stop { n := n + 1 } } || { stop := true }; show fair E(n)";
    assert_eq!(shown(&first(waiting, &options()).value.unwrap()), "1 to inf");
    assert_eq!(figures("var n = 0; while true { n := n + 1 } show E(n)"), ["0"]);
}

#[test]
fn a_counter_is_known_in_its_usual_disguises() {
    for (step, mean) in [
        ("var t = n; n := t + 1", "3"),
        ("n := next(n)", "3"),
        ("n := d = 1 ? n + 1 : n", "1"),
        ("hits[d] := hits[d] + 2; n := n + d", "5"),
    ] {
        let text = format!(
            "var n = 0; var hits[3]; proc next(k) {{ return k + 1 }}
             proc main() {{ var d = 1; while d != 0 {{ d ~ uniform(0, 2); {step} }} show E(n + hits[2]) }}"
        );
        assert_eq!(figures(&text), [mean], "{step}");
    }
}

#[test]
fn the_mean_of_a_sum_needs_no_state_for_each_total() {
    for (text, mean) in [
        ("var h = 0; for i in 1..200 { var c ~ uniform(1, 100); h := h + c } show E(h)", "10100"),
        ("var a[30]; for i in 0..29 { a[i] ~ flip(1/3) } show E(sum(i in 0..29: a[i]))", "10"),
        ("var h = 0; par i in 1..24 { h := h + i } show E(h)", "300"),
    ] {
        assert_eq!(shown(&first(text, &within(500, options())).value.unwrap()), mean, "{text}");
    }
}

#[test]
fn a_spinning_counter_has_its_extremes_over_unfair_schedulers_too() {
    let spin = "var n = 5; var stop = false; { while not stop { n := n + 1 } } || { stop := true };";
    assert_eq!(
        figures(&format!("{spin} show E(n); show fair E(n); show E(-n)")),
        ["0 to inf", "5 to inf", "-inf to 0"]
    );
}

#[test]
fn a_scheduler_sees_gains_and_losses_that_cancel_on_average() {
    let walk = "var c = 0; var n = 0; while n < 1 { n := n + 1; { c := c + 1 } [1/2] { c := c - 1 } }";
    for spoiler in ["{ skip } [] { assert false }", "{ skip } [] { await false }"] {
        assert_eq!(figures(&format!("{walk} {spoiler} show E(c); show fair E(c + 1)")), ["-1/2 to 1/2", "0 to 1"]);
    }
}

#[test]
fn a_scheduler_can_wait_for_a_fair_walk_to_be_ahead() {
    let text = "var n = 0; var go = 1; while go { { n := n + 1 } [1/2] { n := n - 1 }; go ~ any(0, 1) } show E(n)";
    assert_eq!(first(text, &within(100, options())).value.unwrap().max.upper, Extended::Infinity);
}

#[test]
fn bounds_tighten_and_name_the_growing_variable() {
    let subject =
        Subject::new("var at = 1; while at > 0 { { at := at + 1 } [1/3] { at := at - 1 } } show P(terminates)");
    let at_most = |states| subject.measure(subject.measures().next().unwrap(), &within(states, options()));
    let [few, many] = [10, 400].map(at_most);
    let [loose, tight] = [&few, &many].map(|measured| measured.value.clone().unwrap());
    assert!(contains(&loose, &tight) && loose.min.lower < finite("9999/10000"));
    assert!(tight.min.lower > finite("999999999999/1000000000000") && tight.min.lower < finite("1"));
    let incomplete = many.incomplete.unwrap();
    assert_eq!((incomplete.limit, incomplete.growing), (Limit::States, Some(subject.variables("at")[0])));
}

#[test]
fn a_finite_model_is_exact_even_if_its_bounds_are_tight_early() {
    let measured = first(
        "var n = 0; var go = true; while go and n != 3000 { n := n + 1; go ~ flip(1/2) } show P(n = 2999)",
        &options(),
    );
    let Some(Extended::Finite(value)) = measured.value.unwrap().min.exact().cloned() else {
        panic!("{:?}", measured.incomplete)
    };
    assert_eq!(value.denom().bits(), 3000);
}

#[test]
fn a_program_without_while_is_never_taken_for_endless() {
    let mut impatient = options();
    impatient.limits.patience = Some(Duration::ZERO);
    let counted = "var x = 0; for i in 1..1100 { { x := x + 1 } [i < 80 ? 1/2 : 0] { skip } } show P(x = 79)";
    assert_eq!(first(counted, &impatient).incomplete, None);
    let landmark =
        "var n = 0; var go = 1; while go and n != 900 { n := n + 1; go ~ flip(1/2) } y := n * n; show P(y = 4)";
    assert_eq!(shown(&first(landmark, &impatient).value.unwrap()), "1/4");
}

#[test]
fn oversized_numbers_and_draws_give_bounds() {
    let limit = |text| first(text, &options()).incomplete.map(|incomplete| incomplete.limit);
    assert_eq!(limit("var x = 2/3; while x > 0 { x := x * x } show P(terminates)"), Some(Limit::NumberSize));
    assert_eq!(limit("x ~ uniform(0, 999999999999); show E(x)"), Some(Limit::DrawSize));
    assert_eq!(limit("x ~ binomial(999999999999, 1/2); show E(x)"), Some(Limit::DrawSize));
    assert_eq!(limit("x ~ any(0, 999999999999); show E(x)"), Some(Limit::DrawSize));
}

#[test]
fn limits_hold_inside_one_step() {
    let endless_step = "x ~ flip(1/2); y := sum(i in x..1000000000000: i); show E(y)";
    let mut hurried = options();
    hurried.limits.timeout = Duration::from_millis(20);
    assert_eq!(first(endless_step, &hurried).incomplete.unwrap().limit, Limit::Time);

    let cancel = Cancel::default();
    cancel.cancel();
    assert_eq!(first(endless_step, &Options { cancel, ..options() }).incomplete.unwrap().limit, Limit::Cancelled);

    let mut cramped = options();
    cramped.limits.max_memory = 1 << 20;
    assert_eq!(first("x ~ uniform(0, 900000); show E(x)", &cramped).incomplete.unwrap().limit, Limit::Memory);
}
