//! What is offered where. `$0` marks the cursor.

use super::super::fixture::fixture;
use super::*;

/// `expected` lists labels that are offered, in that order, and after a `-` labels that are not.
#[track_caller]
fn check(marked: &str, expected: &str) {
    let (program, offset) = fixture(marked);
    let labels: Vec<String> = completions(&program, offset).items.into_iter().map(|item| item.label).collect();
    let (absent, present): (Vec<_>, Vec<_>) = expected.split_whitespace().partition(|label| label.starts_with('-'));
    let named = |label: &&String| present.contains(&label.as_str()) || absent.contains(&format!("-{label}").as_str());
    assert_eq!(
        labels.iter().filter(|label| expected.is_empty() || named(label)).collect::<Vec<_>>(),
        present,
        "{labels:?}"
    );
}

#[test]
fn statements_depend_on_the_place() {
    check("$0", "var while proc show -return -else -true");
    check("proc f() { $0 }", "var return show -proc -f");
    check("proc f() { if 1 { $0 } }", "var return -show");
    check("proc f() { if 1 { skip } e$0 }", "else return");
    check("proc f() { skip }\n$0", "proc f -return");
    check("atomic { w$0 }", "for -while -par -await");
    check("atomic { skip }\n$0", "while");
    check("const N = 1; var x; proc f(p) { var y; $0 }", "y x -N -p");
}

#[test]
fn names_follow_scopes_innermost_first() {
    check("const N = 1; var x; proc f(p) { { var gone; } var y; y := $0; var late; }", "y p x N -gone -late");
    check("proc f() { var fresh = $0 }", "true -fresh");
    check("x := sum(i in 0..3: $0)", "i x");
    check("x := sum(i in 0..3: i) + $0", "x -i");
    check("proc f() { var own; }\nx := $0", "x -own");
}

#[test]
fn half_typed_text_keeps_its_scopes() {
    check("proc f(p) {\n  var count;\n  while p {\n    count := co$0", "count p");
    check("proc f(p) {\n  var count;\n  if p > $0\n\nproc g() { skip }", "count p");
    check("var count;\ncou$0\nx := 1", "count -cou");
    check("proc f() {\n  var count = 1\n  $0\n}", "count var");
}

#[test]
fn expressions_offer_draws_and_procedures_that_return() {
    check("proc a() { return 1 } proc b() { skip } x ~ $0", "flip table a -b -x");
    check("proc a() { return 1 } x := $0", "x min a flip");
    check("proc a() { return 1 } x := 1 + $0", "x min a flip");
}

#[test]
fn queries_offer_measures_and_events() {
    check("show $0", "P E fair uniform oblivious");
    check("show fair $0", "P E -fair");
    check("proc f() { var y; return y; show P($0) }", "terminates ever always repeatedly result y ticks -flip");
    check("var x; proc f() { var y; show P(ever $0) }", "x -y -terminates");
    check("x := 1; show E(t$0", "ticks x -ever");
    check("const N = 1; x := 1; check P(x) = $0", "N -x");
}

#[test]
fn jumps_are_offered_where_they_can_land() {
    check("loop { if x { $0 } }", "break continue -return");
    check("proc f() { for i in 1..2 { atomic { b$0 } } }", "break return -loop");
    check("proc f() { while 1 { { $0 } || { skip } } }", "loop repeat -break -return");
    check("proc f() { repeat { par i in 1..2 { while 1 { $0 } } } until 1 }", "break -return");
    check("loop { skip }\n$0", "enum chan -break -until");
    check("loop {\n  break\n  $0\n}", "var");
    check("x := 1; repeat { var y } u$0", "until -var -x");
    check("x := 1; repeat { var y } until $0", "y x flip -var");
    check("repeat { var y } until y $0", "and implies -do");
}

#[test]
fn draws_and_calls_are_offered_where_they_may_stand() {
    let with = |marked: &str, expected| {
        check(&format!("proc one() {{ return 1 }} proc long() {{ skip; return 1 }} x := 1; {marked}"), expected)
    };
    with("if $0", "x floor one long flip geometric");
    with("atomic { x += $0 }", "one long flip -geometric");
    with("x := sum(i in 1..2: $0)", "one flip -long -geometric");
    with("await $0", "one -long -flip");
    with("await x { x := 1 + $0 }", "long flip");
    with("show E(1 + $0)", "ticks one -long -flip");
    with("const N = $0", "one -x -long -flip");
    check("proc floor(a) { return a } x := 1 + $0", "ceil floor");
}

#[test]
fn channels_are_offered_only_as_channels() {
    let with = |marked: &str, expected| check(&format!("const N = 2; chan jobs; var x;\n{marked}"), expected);
    with("$0", "x send receive -jobs");
    with("atomic { $0 }", "-send -receive");
    with("send($0)", "jobs -x -N");
    with("send(jobs, $0)", "x len -jobs -receive");
    with("if len(j$0", "jobs -x");
    with("x := $0", "receive");
    with("x += $0", "len -receive");
    with("proc send(a) { skip } send($0)", "x -jobs");
    with("chan more $0", "size unordered -and -x");
    with("chan more[N] size 2 u$0", "unordered -size");
    with("chan more size $0", "N -x");
    with("chan more[$0", "N -x");
    check("var x; $0", "-send -receive");
    for nothing in ["chan j$0", "enum { A, $0 }", "enum P$0 { A }", "chan c; var a, b$0 = receive(c)"] {
        check(nothing, "");
    }
}

#[test]
fn measures_offer_their_classes_and_clauses() {
    check("show oblivious $0", "P E -fair -uniform");
    check("var x; proc f() { var y; show P(always $0) }", "x ticks -y -and");
    check("var x; proc f() { var y; show P(x when $0) }", "x -y");
    check("var x; proc f() { var y; show P(x | $0) }", "y x");
    check("x := 1; show E(ticks $0)", "and when");
    check("x := 1; show P(repeatedly x $0)", "and -when");
    check("x := 1; if x $0", "implies -when");
    check("var ticks; show P(1 < $0)", "ticks");
}

#[test]
fn an_array_brings_brackets_for_each_dimension() {
    let (program, offset) = fixture("enum { A } const w[2][1] = [[1], [2]]; x := $0");
    let items = completions(&program, offset).items;
    let item = |label: &str| items.iter().find(|item| item.label == label).unwrap();
    assert_eq!(item("w").snippet.as_deref(), Some("w[$1][$2]"));
    assert_eq!(item("w").detail.as_deref(), Some("constant array of 2 × 1"));
    assert_eq!((item("A").kind, item("A").detail.as_deref()), (CompletionKind::Constant, Some("= 0")));
}

#[test]
fn constants_operators_and_new_names() {
    check("const N = 1; var x; var a[$0", "N -x");
    check("const N = 1; var x; par i in 0..$0", "N -x");
    check("var x; if x a$0", "and then -x");
    check("for i $0", "in -and");
    for nothing in ["var x; var $0", "var x; proc f(a, $0)", "x := 1; // x$0", "x := 1$0", "/* $0"] {
        check(nothing, "");
    }
    check("// allow: unu$0\nskip", "unused-variable -syntax");
    check("// allow: fault, $0\nskip", "deadlock -check-failed");
}

#[test]
fn an_item_replaces_the_whole_word_and_brings_its_arguments() {
    let (program, offset) = fixture("// Waits.\nproc wait(turn, rounds = 2) { skip }\nwa$0it");
    let Completions { range, items } = completions(&program, offset);
    let item = items.iter().find(|item| item.label == "wait").unwrap();
    assert_eq!(&program.text()[range], "wait");
    assert_eq!(item.snippet.as_deref(), Some("wait(${1:turn})"));
    assert_eq!(item.detail.as_deref(), Some("wait(turn, rounds = 2)"));
    assert_eq!(item.documentation.as_deref(), Some("Waits."));

    let (program, offset) = fixture("x ~ fl$0(1/2)");
    assert!(completions(&program, offset).items.iter().all(|item| item.snippet.is_none()));
}
