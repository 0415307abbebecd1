//! The questions that hovers ask.

use pomlin_engine::{Inspection, Outcome, Probe, ProbeAnswer, Spans};
use pomlin_program::ir::StatementKind;
use pomlin_testkit::Features;

use crate::support::{Subject, contains, options, plain, planner, random_programs, shown};

fn both(spans: &Spans) -> String {
    if spans.all == spans.fair {
        shown(&spans.all)
    } else {
        format!("{}, fair {}", shown(&spans.all), shown(&spans.fair))
    }
}

fn ask(text: &str, probe: impl Fn(&Subject) -> Probe) -> Vec<String> {
    let subject = Subject::new(text);
    let probed = pomlin_engine::probe(subject.run(), &probe(&subject), &options());
    assert_eq!(probed.incomplete, None);
    match probed.answer {
        ProbeAnswer::Values { rows, reached, .. } => rows
            .iter()
            .map(|row| format!("{}: {}", row.values[0], both(&row.probability)))
            .chain([both(&reached)])
            .collect(),
        ProbeAnswer::Branches(sides) => sides.iter().map(both).collect(),
        ProbeAnswer::Loop(copies) => {
            copies.iter().flat_map(|copy| [both(&copy.never_left), both(&copy.rounds)]).collect()
        }
    }
}

fn value_after(text: &str, statement: &str, name: &str) -> Vec<String> {
    ask(text, |subject| Probe::ValueAfter { site: subject.site(statement), variables: subject.variables(name) })
}

#[test]
fn a_value_is_taken_when_the_statement_first_runs() {
    let text = "var n = 0; while true { b ~ flip(1/4); n := n + 1 + b }";
    assert_eq!(value_after(text, "n := ", "n"), ["1: 3/4", "2: 1/4", "1"]);
    assert_eq!(value_after("x ~ flip(1/3); if x { y := x + 1 }", "y := ", "y"), ["2: 1/3", "1/3"]);
}

#[test]
fn each_copy_reports_its_own_variable() {
    let text = "proc f(k) { var v = 10 * k; x := v } proc main() { f(1) || f(2) }";
    assert_eq!(value_after(text, "x := v", "v"), ["10: 0 to 1", "20: 0 to 1", "1"]);
}

#[test]
fn a_returned_value_is_taken_after_the_return() {
    assert_eq!(
        value_after("proc f() { var c ~ flip(1/2); return c + 5 } proc main() { var x = f() }", "var x", "x"),
        ["5: 1/2", "6: 1/2", "1"]
    );
}

#[test]
fn the_value_at_the_end_is_not_a_sum_of_spans() {
    let text = "x ~ flip(1/2); { y := 0 } || { y := 1 }";
    assert_eq!(ask(text, |subject| Probe::ValueAtEnd(subject.variables("x"))), ["0: 1/2", "1: 1/2", "1"]);
}

#[test]
fn a_branch_may_be_taken_in_any_round() {
    let text = "for i in 1..2 { var c ~ flip(1/3); if c { skip } }";
    assert_eq!(ask(text, |subject| Probe::Branches(subject.site("if c"))), ["5/9", "8/9"]);
    let starved = "{ while true { skip } } || { if true { skip } }";
    assert_eq!(ask(starved, |subject| Probe::Branches(subject.site("if true"))), ["0 to 1, fair 1", "0"]);
}

#[test]
fn what_follows_in_an_atomic_block_changes_nothing() {
    let branches = |text, head| ask(text, |subject| Probe::Branches(subject.site(head)));
    let full =
        "var buf[1]; var n = 0; par i in 1..2 { atomic { if n < 1 { buf[n] := i; n := n + 1 } else { lost := 1 } } }";
    assert_eq!(branches(full, "if"), ["1", "1"]);
    let guarded = "d ~ flip(1/2); atomic { if d = 0 { d := 1 }; y := 1 / d }";
    assert_eq!(branches(guarded, "if"), ["1/2", "1/2"]);
    assert_eq!(value_after(guarded, "if", "d"), ["0: 1/2", "1: 1/2", "1"]);
    assert_eq!(value_after("atomic { x ~ flip(1/2); assert x = 1 }", "x ~", "x"), ["0: 1/2", "1: 1/2", "1"]);
}

#[test]
fn a_loop_has_its_own_figures_whatever_follows() {
    let figures = |text, head| ask(text, |subject| Probe::Loop(subject.site(head)));
    assert_eq!(figures("var h = 0; while h = 0 { tick(7); h ~ flip(1/3) } assert false", "while"), ["0", "3"]);
    assert_eq!(figures("x ~ flip(1/4); while x { skip }", "while"), ["1/4", "inf"]);
    assert_eq!(figures("while true { var h = 0; while h = 0 { h ~ flip(1/2) } }", "while h"), ["0", "inf"]);
    assert_eq!(
        figures("var go = 0; { while not go { skip } } || { go := 1 }", "while"),
        ["0 to 1, fair 0", "0 to inf"]
    );
}

/// With so few states that only the methods can answer.
fn inspect(text: &str, probe: impl Fn(&Subject) -> Probe) -> Inspection {
    let (subject, mut few) = (Subject::new(text), pomlin_engine::Planner::new(options()));
    few.options.limits.max_states = 500;
    few.inspect(subject.run(), &probe(&subject))
}

fn told(rows: &[Outcome]) -> Vec<String> {
    rows.iter().map(|row| format!("{}: {}", row.values[0], both(&row.probability))).collect()
}

#[test]
fn a_value_after_a_statement_comes_through_the_methods() {
    let after = |text: &str| {
        let found = inspect(text, |it| Probe::ValueAfter { site: it.site("v :="), variables: it.variables("v") });
        assert_eq!(found.probed.incomplete, None, "{text}");
        let ProbeAnswer::Values { rows, is_complete: true, .. } = found.probed.answer else { panic!("{text}") };
        told(&rows)
    };
    let apart =
        "var down[40]; par i in 0..39 { down[i] ~ flip(1 / (i + 2)) } v := exists(i in 0..39: down[i]); assert false";
    assert_eq!(after(apart), ["0: 1/41", "1: 40/41"]);
    let alike = "var t[100]; loop { var d ~ uniform(0, 99); if t[d] { v := sum(i in 0..99: t[i]) < 3 } t[d] := 1 }";
    assert_eq!(after(alike), ["0: 4851/5000", "1: 149/5000"]);
    let in_thread = "var t[50]; { for k in 1..3 { t[uniform(0, 49)] := 1 } v := sum(i in 0..49: t[i]) } || { skip }";
    assert_eq!(after(in_thread), ["1: 1/2500", "2: 147/2500", "3: 588/625"]);
}

#[test]
fn what_is_out_of_reach_gets_profiles_or_estimates() {
    let text = "var a[30]; for k in 1..12 { var s ~ uniform(0, 29); while a[s] { s := (s + 1) % 30 } a[s] := 1 } if a[0] { skip }";
    let [profile] = &inspect(text, |it| Probe::ValueAtEnd(it.variables("a"))).profiles[..] else { panic!() };
    let holds = |estimate: &pomlin_engine::Estimate, value: f64| estimate.lower < value && value < estimate.upper;
    assert!(profile.cells == [0] && holds(&profile.estimates[1].1, 0.4), "{profile:?}");
    let sides = inspect(text, |it| Probe::Branches(it.site("if"))).estimates;
    assert!(holds(sides[0].as_ref().unwrap(), 0.4) && holds(sides[1].as_ref().unwrap(), 0.6), "{sides:?}");
}

#[test]
fn a_loop_knows_what_the_fates_of_the_program_do() {
    let figures = |text: &str, head: &'static str| {
        let ProbeAnswer::Loop(copies) = inspect(text, |it| Probe::Loop(it.site(head))).probed.answer else { panic!() };
        [&copies[0].never_left, &copies[0].rounds].map(both)
    };
    let drifting = "var at = 1; while at > 0 { { at += 1 } [2/3] { at -= 1 } }";
    assert_eq!(figures(drifting, "while"), ["1/2", "inf"]);
    let first = "var h; var a; while h < 3 { { h += 1 } [1/2] { a += 1 } } while a > 0 { a += 1 }";
    assert_eq!(figures(first, "while h"), ["0", "6"]);
}

#[test]
fn probes_through_the_methods_agree_with_exploring() {
    let (mut methods, mut exploring, mut settled) = (planner(), plain(), 0);
    (methods.options.limits.max_states, exploring.options.limits.max_states) = (12, 3_000);
    methods.methods = methods.methods.without(pomlin_engine::Method::Certificates);
    for (_, subject) in random_programs(6, Features::ALL) {
        for statement in subject.procedure.statements().filter(|it| !subject.procedure.is_hidden(it)).take(12) {
            let probe = match (&statement.kind, statement.kind.targets().first()) {
                (StatementKind::If { .. }, _) => Probe::Branches(statement.site),
                (StatementKind::While { .. }, _) => Probe::Loop(statement.site),
                (_, Some(&variable)) => Probe::ValueAfter { site: statement.site, variables: vec![variable] },
                _ => continue,
            };
            let [found, explored] = [&methods, &exploring].map(|planner| planner.probe(subject.run(), &probe));
            if explored.incomplete.is_some() {
                continue;
            }
            let pairs: Vec<(&Spans, &Spans)> = match (&found.answer, &explored.answer) {
                (ProbeAnswer::Branches(ours), ProbeAnswer::Branches(theirs)) => ours.iter().zip(&**theirs).collect(),
                (ProbeAnswer::Loop(ours), ProbeAnswer::Loop(theirs)) => {
                    let both = ours.iter().zip(theirs);
                    both.flat_map(|(a, b)| [(&a.never_left, &b.never_left), (&a.rounds, &b.rounds)]).collect()
                }
                (
                    ProbeAnswer::Values { rows, is_complete, reached, .. },
                    ProbeAnswer::Values { rows: all, reached: truly, .. },
                ) => {
                    assert!(!is_complete || rows.len() == all.len(), "{probe:?}\n{}", subject.text);
                    let truth = |row: &Outcome| &all.iter().find(|it| it.values == row.values).unwrap().probability;
                    rows.iter().map(|row| (&row.probability, truth(row))).chain([(&**reached, &**truly)]).collect()
                }
                _ => unreachable!("both answer one probe"),
            };
            for (ours, theirs) in pairs {
                let is_sound = contains(&ours.all, &theirs.all) && contains(&ours.fair, &theirs.fair);
                assert!(is_sound, "{ours:?} for {theirs:?} of {probe:?}\n{}", subject.text);
            }
            settled += usize::from(found.incomplete.is_none());
        }
    }
    assert!(settled >= 10, "{settled}");
}
