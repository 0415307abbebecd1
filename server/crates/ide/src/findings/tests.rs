//! Which findings there are, how grave, and where. One that a test does not announce fails it.

use pomlin_engine::{Method, Methods};

use crate::preferences::Preferences;
use crate::testing::{settings, solved, solved_with};

#[track_caller]
fn check(text: &str, expected: &[&str]) {
    let found = solved(text).diagnostics().into_iter();
    let found = found.map(|found| format!("{} {}: {}", found.severity.name(), found.code, &text[found.range]));
    assert_eq!(found.collect::<Vec<_>>(), expected);
}

const RACE: &str = "{ x := 1 } || { x := 2 }";

#[test]
fn a_correct_program_is_quiet() {
    check("par i in 1..3 { n := n + 1 }; check P(n = 3) = 1", &[]);
    check("var heads = false; while not heads { heads ~ flip(1/2) }", &[]);
}

#[test]
fn what_is_probably_meant_is_only_information() {
    check(RACE, &["warning scheduler-dependent: x := 1"]);
    check(&format!("{RACE}; show E(x)"), &["information scheduler-dependent: x := 1"]);
    check("while true { skip }", &["information divergence: while true"]);
    check("var x = 1; while x { skip }", &["warning divergence: while x"]);
    check("const GO = true; while GO { skip }", &["warning divergence: while GO"]);
}

#[test]
fn a_helper_is_not_at_fault_for_hanging_alone() {
    let helper = "var go = false; proc wait() { await go }";
    check(helper, &["warning deadlock: await go"]);
    check(&format!("{helper} proc main() {{ wait() || {{ go := true }} }}"), &[]);
    let asked = "var go = false; proc wait() { await go; show P(go) } proc main() { wait() || { go := true } }";
    check(asked, &["warning deadlock: await go"]);
}

#[test]
fn one_cause_gives_one_finding() {
    check("proc main(n in 0..5) { x := 1 / (n % 2) }", &["warning fault: x := 1 / (n % 2)"]);
    check(
        "proc f(d) { x := 1 / d } proc a() { f(0) } proc b() { f(0); skip }",
        &["warning fault: x := 1 / d", "hint unreachable: skip"],
    );
}

#[test]
fn each_input_can_show_another_cause() {
    let text = "proc main(n in 0..1) { while n = 0 { skip }; while n = 1 { skip } }";
    check(text, &["warning divergence: while n = 0", "warning divergence: while n = 1"]);
}

#[test]
fn a_comment_allows_a_code() {
    check(&format!("// allow: scheduler-dependent\n{RACE}"), &[]);
    check(&format!("// allow: fault\n{RACE}"), &["warning scheduler-dependent: x := 1"]);
    check("proc f(d) { x := 1 / d }\n// allow: fault\nproc main() { f(0) }", &[]);
    check("proc f(d) { x := 1 / d }\nproc main() {\n// allow: fault\nf(0) }", &[]);
    check("proc f(d) { x := 1 / d }\nproc main() {\n// allow: fault\nf(1);\nf(0) }", &["warning fault: x := 1 / d"]);
    let error = "x := 1;\n// allow: check-failed\ncheck P(x = 2) = 1";
    check(error, &["warning unknown-code: check-failed", "error check-failed: check P(x = 2) = 1"]);
}

#[test]
fn unreachable_means_by_any_run_of_any_caller() {
    let helper = "proc f(n) { if n = 0 { x := 1; x := 2 } else { x := 3 } }";
    check(&format!("{helper} proc a() {{ f(1) }}"), &["hint unreachable: x := 1; x := 2"]);
    check(&format!("{helper} proc a() {{ f(1) }} proc b() {{ f(0) }}"), &[]);
    check(&format!("{helper} proc a(n in 0..1) {{ f(n) }}"), &[]);
    check(&format!("{helper} proc a() {{ f(1) }} proc unknown(n) {{ f(n) }}"), &[]);
    check(&format!("{helper} proc a() {{ f(1) }} proc b() {{ f(typo) }}"), &["error unknown-name: typo"]);
    check("if false { while x { skip } }; x := 0", &["hint unreachable: while x { skip }"]);
    assert!(solved("if false { skip }").diagnostics()[0].unnecessary);
}

#[test]
fn bounds_prove_neither_a_check_nor_that_code_is_unreachable() {
    let walk = "var at = 1; while at > 0 { { at := at + 1 } [2/3] { at := at - 1 }; if at = 99999 { skip } }";
    let text = format!("{walk} check P(terminates) = 1/2; check P(terminates) > 0.4");
    let methods = Methods::ALL.without(Method::Certificates).without(Method::Estimates);
    let found = solved_with(&text, Preferences { methods, ..settings().into() }).diagnostics();
    let places: Vec<_> = found.iter().map(|found| (found.code, &text[found.range])).collect();
    assert_eq!(places, [("incomplete", "at"), ("check-undecided", "check P(terminates) = 1/2")]);
    assert!(found[0].help.as_ref().unwrap().contains("pomlin.limits.maxStates"));
}

#[test]
fn a_query_that_fails_names_the_state() {
    let found = solved("n ~ uniform(0, 3); show E(1 / n)").diagnostics();
    assert_eq!(found[0].message, "`E(1 / n)` has no value: division by zero when `n = 0`");
}

/// All that is said of the finding with this code.
#[track_caller]
fn said(text: &str, code: &str) -> String {
    let all = solved(text).diagnostics();
    let found = all.iter().find(|found| found.code == code).unwrap_or_else(|| panic!("{all:#?}"));
    let trace = found.trace.iter().map(|line| line.text.clone());
    [found.message.clone()].into_iter().chain(found.help.clone()).chain(trace).collect::<Vec<_>>().join("\n")
}

#[track_caller]
fn assert_says(text: &str, code: &str, wanted: &[&str]) {
    let said = said(text, code);
    assert!(wanted.iter().all(|words| said.contains(words)), "{said}");
}

#[test]
fn no_threads_are_named_where_there_are_none() {
    let endless =
        "var r = 0; var s = 0; while s != 2 { { r := r - 10 } [] { r := r + 1 }; { s := 1 - s } [0.1] { s := 2 } }";
    let stuck = "x ~ any(0, 1); await x >= 0; while x { skip }";
    for (text, code) in [(endless, "scheduler-dependent"), ("var go = 0; await go", "deadlock"), (stuck, "divergence")]
    {
        assert!(!said(text, code).contains("thread"), "{}", said(text, code));
    }
}

#[test]
fn a_value_and_a_bound_that_look_alike_are_told_apart() {
    assert_says("x ~ uniform(1, 3); check P(x = 1) = 0.33333", "check-failed", &["is 1/3, but it should be 0.33333"]);
    let long = "x ~ flip(1000000/3000001); check P(x) = 1000000/3000011";
    assert_says(long, "check-failed", &["is ≈ 0.333333, but it should be ≈ 0.333332"]);
}

#[test]
fn a_long_trace_has_the_probability_of_all_its_coins() {
    let text = "var s = 1; for i in 1..300 { c ~ flip(1/2); s := s and c }; assert not s";
    let mut preferences = Preferences::from(settings());
    preferences.limits.max_states = 10_000;
    let snapshot = solved_with(text, preferences);
    let heading = &snapshot.diagnostics()[0].trace[0].text;
    assert!(heading.contains("the earlier ones too, fall this way with probability ≈ 4.909e-91"), "{heading}");
}

#[test]
fn a_check_is_undecided_while_its_query_may_have_no_value() {
    let text = "var n = 0; var c = 0; while c = 0 { n := n + 1; c ~ flip(1/2) } check P(1 / (n - 100000) < 1) >= 1/2";
    assert_says(text, "check-undecided", &["if it has a value"]);
}

#[test]
fn a_conditional_without_a_value_says_why() {
    assert_says("x ~ flip(1/2); show P(x | x > 1)", "query-failed", &["with the condition after `|` passing"]);
}

#[test]
fn a_walk_that_is_proved_to_drift_away_diverges() {
    let walk = "var at = 1; while at > 0 { { at := at + 1 } [2/3] { at := at - 1 } }";
    assert_says(walk, "divergence", &["diverges with probability 1/2", "`at` drifts upwards"]);
}

#[test]
fn a_deadlock_says_who_waits_for_which_message() {
    let text = "chan link[2]; proc get(from, kind) { receive(link[from], kind) }\n\
        { send(link[1], 3, 4); send(link[1], 5, 6); get(0, 7) } || { get(1, 3); get(1, 8) }";
    let waits = [
        "thread 1 waits on the empty link[0] for a message that starts with 7",
        "thread 2 waits on link[1] for a message that starts with 8, and leaves unread (5, 6)",
        "├───>●",
        "sends (5, 6) on link[1] (#2, unread)",
    ];
    assert_says(text, "deadlock", &waits);
    assert_says("chan c size 1; send(c, 1); send(c, 2)", "deadlock", &["for room in `c`, which is full with 1"]);
}

#[test]
fn a_channel_that_grows_is_named_with_a_remedy() {
    let text = "chan jobs; { loop { send(jobs, 1) } } || { loop { receive(jobs) } }";
    assert_says(text, "divergence", &["the channel `jobs` can grow without end", "declare `jobs` with a `size`"]);
    let asked = "chan jobs; while flip(1/2) { send(jobs, 1) } x := len(jobs)";
    assert_says(asked, "incomplete", &["the channel `jobs`", "declare `jobs` with a `size`"]);
}

#[test]
fn failures_of_functions_and_dimensions_are_in_words() {
    assert_says("x ~ uniform(1, 2); y := sqrt(x)", "fault", &["the square root of 2 is no fraction", "floor(sqrt"]);
    assert_says("x ~ flip(1/2); y := floor(log2(x))", "fault", &["0 is not positive"]);
    assert_says("var a[3][2]; a[0][uniform(1, 2)] := 1", "fault", &["index 2 is outside dimension 2 of `a`"]);
}

#[test]
fn a_trace_shows_no_step_that_lowering_made() {
    let text = "proc f() { loop { if flip(1/2) { return 0 } } } while true { x := 1 + f(); break } assert x = 0";
    let said = said(text, "fault");
    let steps: Vec<&str> = said.lines().filter_map(|line| line.split("→ ").nth(1)).collect();
    assert_eq!(steps, ["flip(1/2) gives 1 (chance 1/2)", "returns 0", "x = 1", "fails: the assertion is false"]);
}

#[test]
fn a_missing_table_is_not_taken_for_bounds() {
    let birthday = "var taken[30]; for person in 1..6 { taken[uniform(0, 29)] += 1 }\n\
                    show P(exists(day in 0..29: taken[day] > 1))";
    let said = said(birthday, "incomplete");
    assert!(said.contains("the queries are answered all the same") && !said.contains("bounds"), "{said}");
}
