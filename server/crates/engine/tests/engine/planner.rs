//! What the planner adds to its methods: facts, verdicts that wait for a value, and one answer for every command.

use pomlin_engine::{Limit, Method, Methods, Outcome, Probe, ProbeAnswer, Profile, Verdict};
use pomlin_program::ir::{Fate, Measure, Quantity, Schedulers};

use crate::support::{Subject, figures, finite, number, options, plain, planner, seeds, shown, within};

const BIRTHDAY: &str = "var taken[365]; var clash = false;
    for person in 1..3 { var day ~ uniform(0, 364); if taken[day] { clash := true } taken[day] := true } show P(clash)";
const COUPONS: &str = "var have[24]; while not forall(i in 0..23: have[i]) { have[uniform(0, 23)] := 1 }";

#[test]
fn the_text_rules_fates_out_without_a_state() {
    let mut facts = planner();
    (facts.methods, facts.options.limits.max_states) = (Methods::NONE.with(Method::Facts), 0);
    let fates = |text: &str| Subject::new(text).overview(&facts).analysis.fates.map(|spans| shown(&spans.all));
    assert_eq!(fates(BIRTHDAY), ["1", "0", "0", "0"]);
    let open = "[0, 1]";
    assert_eq!(fates("var x = 9; while x > 0 { x ~ uniform(0, 9) }"), [open, open, "0", "0"]);
    assert_eq!(fates("{ x ~ flip(1/2) } || { await x = 1 }"), [open, "0", open, "0"]);
    assert_eq!(
        fates("var a[3]; for r in 1..2000 { var i ~ uniform(0, 3); if r > 1990 { a[i] := 1 } }"),
        [open, "0", "0", open]
    );
}

#[test]
fn a_query_that_may_fail_where_nobody_looked_decides_nothing() {
    let geometric = "var n = 0; var c = 0; while c = 0 { n := n + 1; c ~ flip(1/2) }";
    for (measure, may_lack_value) in [
        ("P(1 / (n - 100000) < 1)", true),
        ("P(ever 1 / (n - 100000) < 1)", true),
        ("P(c = 1 | 1 / (n - 100000) < 1)", true),
        ("P(1 / (n + 1) < 1)", false),
    ] {
        let subject = Subject::new(&format!("{geometric} check {measure} >= 1/2"));
        let (measure, mut few) = (subject.measures().next().unwrap(), planner());
        few.options.limits.max_states = 300;
        let answer = subject.answer(measure, &few);
        assert_eq!(answer.notes.may_lack_value, may_lack_value, "{}", subject.text);
        assert_eq!(subject.overview(&few).queries[0].may_lack_value, may_lack_value, "{}", subject.text);
        let (comparison, bound) = subject.procedure.queries[0].check.as_ref().unwrap();
        let verdict = subject.measure(measure, &few.options).value.unwrap().verdict(*comparison, bound);
        assert_eq!(verdict, if may_lack_value { Verdict::Unknown } else { Verdict::Holds }, "{}", subject.text);
    }
}

#[test]
fn a_fair_mean_is_found_where_symmetry_hid_fairness() {
    let text = "par i in 1..2 { while done = 0 { y := 1 - y } }
        || { var c = 0; while c = 0 { c ~ flip(1/2); n := n + 1 }; await y >= 0; done := 1 }; show fair E(n)";
    assert_eq!(figures(text), ["2"]);
}

#[test]
fn a_failing_query_names_a_state_that_a_run_reaches() {
    for query in ["P(ever 1 / (a[0] * a[1]) < 0)", "E(1 / (a[0] * a[1]))"] {
        let subject = Subject::new(&format!("var a[2] = [5, 1]; par i in 0..1 {{ a[i] := a[i] - 1 }}; show {query}"));
        let failure = subject.measure(subject.measures().next().unwrap(), &within(100, options())).value.unwrap_err();
        assert_eq!(failure.state[1].value.to_string(), "0", "{query}");
    }
}

#[test]
fn an_analysis_knows_what_a_query_does_and_falls_back_on_each_variable() {
    let subject = Subject::new(&BIRTHDAY.replace("1..3", "1..6"));
    let overview = subject.overview(&planner());
    let alone = subject.answer(subject.measures().next().unwrap(), &planner()).measured.value.unwrap();
    assert!(alone.is_exact() && overview.analysis.queries[0].as_ref().unwrap().all == alone);
    assert_eq!(overview.analysis.incomplete.as_ref().map(|stop| stop.limit), Some(Limit::Outcomes));
    assert_eq!(shown(&overview.analysis.fate(Fate::Terminates).all), "1");
    let [clash] = &overview.marginals[..] else { panic!("{:?}", overview.marginals) };
    assert!(clash.is_complete && clash.rows.len() == 2 && clash.rows[1].probability.all == alone);
}

#[test]
fn a_table_and_a_hover_are_answered_by_the_methods() {
    let subject = Subject::new(COUPONS);
    let analysis = subject.overview(&planner()).analysis;
    assert!(analysis.incomplete.is_none() && analysis.outcomes_complete, "{:?}", analysis.incomplete);
    assert_eq!(analysis.outcomes.iter().map(|outcome| shown(&outcome.probability.all)).collect::<Vec<_>>(), ["1"]);
    let ProbeAnswer::Loop(copies) = planner().probe(subject.run(), &Probe::Loop(subject.site("while"))).answer else {
        panic!()
    };
    assert_eq!([&copies[0].never_left, &copies[0].rounds].map(|spans| shown(&spans.all)), ["0", "1347822955/14872858"]);
}

#[test]
fn hovers_see_through_jumps_and_calls() {
    let rounds = |text: &str, head| {
        let subject = Subject::new(text);
        let ProbeAnswer::Loop(copies) = planner().probe(subject.run(), &Probe::Loop(subject.site(head))).answer else {
            panic!()
        };
        copies.iter().map(|copy| shown(&copy.rounds.all)).collect::<Vec<_>>()
    };
    assert_eq!(rounds("while flip(3/4) { skip }", "while"), ["3"]);
    assert_eq!(rounds("repeat { skip } until flip(1/4)", "repeat"), ["4"]);
    assert_eq!(rounds("loop { if flip(1/2) { break } }", "loop"), ["2"]);
    let five = "proc wait(p) { var d = 0; while d = 0 { d ~ flip(p) } } wait(1/2); wait(1/2); wait(1/2); wait(1/2); wait(1/100)";
    assert_eq!(rounds(five, "while"), ["2", "2", "2", "2", "100"]);

    let subject =
        Subject::new("proc f(a) { for i in 1..2 { if flip(1/2) { return a + i } } return 0 } x := 1; x := f(x)");
    let (site, variables) = (subject.site("x := f"), subject.variables("x"));
    let rows = |answer| {
        let ProbeAnswer::Values { rows, .. } = answer else { panic!() };
        rows.iter().map(|row| format!("{}: {}", row.values[0], shown(&row.probability.all))).collect::<Vec<_>>()
    };
    assert_eq!(rows(planner().value_before(subject.run(), site, &variables).answer), ["1: 1"]);
    assert_eq!(
        rows(planner().probe(subject.run(), &Probe::ValueAfter { site, variables }).answer),
        ["0: 1/4", "2: 1/2", "3: 1/4"]
    );
}

#[test]
fn an_analysis_proves_termination_though_exploring_came_close() {
    let subject = Subject::new("var n = 1; while n > 0 { { n += 1 } [1/9] { n -= 1 } }");
    assert_eq!(shown(&subject.overview(&planner()).analysis.fate(Fate::Terminates).all), "1");
}

fn is_said_to_end(subject: &Subject) -> bool {
    let mut facts = planner();
    (facts.methods, facts.options.limits.max_states) = (Methods::NONE.with(Method::Facts), 0);
    let diverges = Measure { fair: false, quantity: Quantity::Fate(Fate::Diverges) };
    shown(&subject.answer(&diverges, &facts).measured.value.unwrap()) == "0"
}

#[test]
fn loops_that_count_or_scan_are_known_to_end() {
    let ends = |text: &str| is_said_to_end(&Subject::new(text));
    let probing = |keys: u32, step: u32| {
        format!(
            "var a[6]; for k in 1..{keys} {{ var s ~ uniform(0, 5); while a[s] {{ s := (s + {step}) % 6 }} a[s] := 1 }}"
        )
    };
    for text in [
        "var i; while i < 9 { x ~ flip(1/2); i += 1 }",
        "var i; var n = 9; while x = 0 and n >= i { if flip(1/2) { i += 2 } else { n -= 1 } x ~ flip(1/9) }",
        "var i; while i < 9 { if flip(1/2) { break } i += 1 }",
        "par t in 1..2 { var i = 9; while i > 0 { x += 1; i -= 1 } }",
        &probing(5, 1),
    ] {
        assert!(ends(text), "{text}");
    }
    for text in [
        "var i; var a; while i < 9 { if a { i += 1 } }",
        "var i; while i < 9 { if i = 3 { continue } i += 1 }",
        "var i; var n = 9; while i < n { i += 1; n += 1 }",
        "var i; while i < 9 { i += 1; i := i % 2 }",
        "var i; while i < 9 or x { i += 1; x := 1 }",
        "var i; var n = 9; { while i < n { i += 1 } } || { while n > 0 { n += 1 } }",
        "var i; { while i < 9 { i += 1 } } || { while i > -9 { i -= 1 } }",
        &probing(7, 1),
        &probing(5, 2),
        "var a[3] = [1, 1, 0]; var s; a[2] := 1; while a[s] { s := (s + 1) % 3 }",
        "var a[3]; var s; par t in 0..2 { a[t] := 1 } while a[s] { s := (s + 1) % 3 }",
    ] {
        assert!(!ends(text), "{text}");
    }
}

#[test]
fn a_loop_that_is_said_to_end_has_no_endless_run() {
    const STEPS: &[&str] = &[
        "i += 1",
        "i += 1",
        "n -= 1",
        "i := max(i - 1, 0)",
        "if flip(1/2) { i += 1 }",
        "{ i += 1 } [] { n -= 1 }",
        "if flip(1/2) { break }",
        "if a[1] { continue }",
        "a[i % 3] ~ flip(1/2)",
        "s := (s + 1) % 3",
        "s := (s + 1) % 3",
    ];
    const HEADS: &[&str] = &["i < n", "i <= 3 and n > -3", "a[s] and i < 5 and n > 0", "i < n and flip(1/2)"];
    const AROUND: &[&str] =
        &["L", "a[0] := 1; L", "{ L } || { i := 0 }", "{ L } || { a[1] := 1 }", "for r in 0..2 { a[r] := 1; L }"];
    let mut fired = 0;
    for seed in 0..seeds(150) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut pick = |options: &[&'static str]| options[random.usize(..options.len())];
        let repeated = format!("while {} {{ {}; {} }}", pick(HEADS), pick(STEPS), pick(STEPS));
        let subject =
            Subject::new(&format!("var i; var n = 3; var s; var a[3]; {}", pick(AROUND).replace('L', &repeated)));
        if is_said_to_end(&subject) {
            let explored = subject.analyze(&options());
            assert_eq!(shown(&explored.fate(Fate::Diverges).all), "0", "{}", subject.text);
            fired += 1;
        }
    }
    assert!(fired >= 15, "{fired}");
}

#[test]
fn an_array_falls_back_on_its_cells_and_those_that_are_alike_are_solved_once() {
    let profiles = |text: &str| {
        let overview = Subject::new(text).overview(&planner());
        let row = |row: &Outcome| format!("{}: {}", row.values[0], shown(&row.probability.all));
        let told = |it: &Profile| (it.cells.len(), it.rows.iter().map(row).collect::<Vec<_>>().join(", "));
        overview.profiles.iter().map(told).collect::<Vec<_>>()
    };
    let thrown = profiles("var hit[900]; hit[0] := 1; for ball in 1..4 { hit[uniform(0, 899)] := 1 }");
    let missed = number("899/900").pow(4);
    assert_eq!(thrown, [(1, "1: 1".into()), (899, format!("0: {missed}, 1: {}", number("1") - &missed))]);
    let apart = profiles("var down[50]; par i in 0..49 { down[i] ~ flip(1 / (i + 2)) }");
    assert_eq!(apart[..2], [(1, "0: 1/2, 1: 1/2".into()), (1, "0: 2/3, 1: 1/3".into())]);
}

#[test]
fn a_variables_own_table_holds_for_oblivious_schedulers() {
    let subject = Subject::new(
        "var noise[40]; var coin; var copy; var same; for i in 0..39 { noise[i] ~ flip(1/2) }
         coin ~ flip(1/2); { copy := 0 } || { copy := 1 }; same := coin = copy",
    );
    let mut oblivious = planner();
    (oblivious.schedulers, oblivious.options.limits.max_states) = (Schedulers::Oblivious, 2_000);
    let overview = subject.overview(&oblivious);
    let same = overview.marginals.iter().find(|it| [it.variable] == subject.variables("same")[..]).unwrap();
    assert!(same.rows.iter().all(|row| row.probability.all.min.upper >= finite("1/2")), "{same:?}");
}

#[test]
fn a_table_comes_through_summaries_and_has_the_rows_that_no_random_run_finds() {
    let mut few = planner();
    few.options.limits.max_states = 400;
    let rows = |text: &str| {
        let analysis = Subject::new(text).overview(&few).analysis;
        assert!(analysis.outcomes_complete && analysis.incomplete.is_none(), "{analysis:?}");
        analysis.outcomes.iter().map(|row| shown(&row.probability.all)).collect::<Vec<_>>()
    };
    let wins = rows(
        "proc both() { var n = 0; par i in 1..2 { if flip(1/2) { var seen = n; n := seen + 1 } } return n = 2 }
         var wins = 0; for round in 1..16 { wins += both() }",
    );
    assert_eq!((wins.len(), &wins[16][..]), (17, "0 to 1/4294967296"));
    let rare = "var lost; for packet in 1..1000 { if flip(1e-12) { lost := 1 } }";
    assert_eq!(rows(rare).len(), 2);
}

#[test]
fn an_event_that_recurs_may_read_the_cost() {
    for (deadline, figure) in [(1, "1"), (0, "1/2")] {
        let subject = Subject::new(&format!("x ~ flip(1/2); tick(x); show P(repeatedly ticks <= {deadline})"));
        assert_eq!(
            shown(&subject.answer(subject.measures().next().unwrap(), &planner()).measured.value.unwrap()),
            figure
        );
    }
}

#[test]
fn counters_that_trade_one_stock_are_not_taken_for_endless() {
    let subject = Subject::new(
        "var a = 40; var b = 40; while a > 0 and b > 0 { if flip(1/2) { a, b := a + 1, b - 1 } else { a, b := a - 1, b + 1 } }
         show P(a > 0)",
    );
    let mut impatient = plain();
    impatient.options.limits.patience = Some(std::time::Duration::ZERO);
    assert_eq!(shown(&subject.answer(subject.measures().next().unwrap(), &impatient).measured.value.unwrap()), "1/2");
}

#[test]
fn short_fractions_are_no_sign_of_an_endless_model() {
    let subject = Subject::new(
        "var first = -1; par me in 0..5 { var p = 1/24; while first = -1 { if flip(p) { first := me } p := min(1, 2 * p) } }
         show P(first = 0)",
    );
    let mut few = plain();
    few.options.limits.max_states = 300;
    let stop = subject.answer(subject.measures().next().unwrap(), &few).measured.incomplete.unwrap();
    assert_eq!((stop.limit, stop.growing), (Limit::States, None));
}

#[test]
fn a_table_ends_once_it_has_nearly_all_the_runs_that_do_not_diverge() {
    let subject = Subject::new(
        "var at = 1; var k = 2; while at > 0 { { at := 0 } [1 / (k * k)] { at := at * k * k / (k * k - 1) }; k := k + 1 }",
    );
    let analysis = subject.overview(&planner()).analysis;
    let first = &analysis.outcomes[0].probability.all;
    assert!(analysis.states < 50_000 && first.min.lower <= finite("1/4"), "{}, {first:?}", analysis.states);
    assert!(finite("1/4") <= first.max.upper && first.max.upper < finite("26/100"), "{first:?}");
}

#[test]
fn a_fate_that_cells_bring_close_to_certain_is_proved() {
    let subject = Subject::new(
        "var seen[8]; for i in 1..4 { seen[uniform(0, 7)] := 1 }
         var at = sum(i in 0..7: seen[i]); while at > 0 { { at += 1 } [1/5] { at -= 1 } } show P(terminates)",
    );
    assert_eq!(shown(&subject.answer(subject.measures().next().unwrap(), &planner()).measured.value.unwrap()), "1");
}
