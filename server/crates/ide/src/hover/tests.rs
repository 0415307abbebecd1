//! Each hover, beside the text that it is about. `$0` marks the cursor.

use base64::Engine;

use crate::testing::{run, solved, solved_at_cursor};
use crate::{Markup, Snapshot, TextSize};

const PARITY: &str = "x ~ flip(1/2);\n{ y := 0 } || { y := 1 };\nif y = 1 { skip } else { x := x + 2 }\n";

fn settled(snapshot: &Snapshot, offset: TextSize, markup: Markup) -> Option<String> {
    run(&snapshot.hover(offset, markup)?.needs);
    let hover = snapshot.hover(offset, markup)?;
    assert!(hover.needs.is_empty());
    Some(hover.value.text)
}

fn hover(marked: &str, markup: Markup) -> String {
    let (snapshot, offset) = solved_at_cursor(marked);
    settled(&snapshot, offset, markup).expect("there is no hover")
}

fn check(name: &str, texts: &[&str]) {
    let shown = |marked: &&str| format!("{}\n---\n{}\n", marked.trim_end(), hover(marked, Markup::Plain));
    insta::with_settings!({omit_expression => true, prepend_module_to_snapshot => false}, {
        insta::assert_snapshot!(name, texts.iter().map(shown).collect::<Vec<_>>().join("\n=====\n\n"));
    });
}

#[test]
fn procedures() {
    check(
        "procedures",
        &[
            &PARITY.replace('~', "$0~"),
            "proc $0both() { a ~ flip(1/3); { b := a } || { c := 1 } }",
            "proc $0guess() { g ~ any(0, 1); c ~ flip(1/2); same := g = c }",
            "proc $0sweep(n in 1..3) { var k ~ binomial(n, 1/2); return k > 0; check P(result) >= 3/4 }",
            "proc $0helper(n) { x := y + n } proc main() { y := 1; helper(2) }",
            "proc $0broken() { x := }",
        ],
    );
}

#[test]
fn variables() {
    check(
        "variables",
        &[
            &format!("$0{PARITY}"),
            &PARITY.replace("x := x", "$0x := x"),
            "var $0done[2] = false; par i in 0..1 { done[i] := true }",
            "proc step() { var $0seen = n; n := seen + 1 } proc main() { par i in 1..2 { step() } }",
            "proc die() { var v ~ uniform(1, 3); return v } proc main() { var $0a = die() }",
            "proc main(n in 1..3) { x := $0n }",
        ],
    );
}

#[test]
fn statements() {
    check(
        "statements",
        &[
            &PARITY.replace("if", "$0if"),
            &PARITY.replace("||", "$0||"),
            "skip; { x := 1 } $0[1/3] { x := 2 }",
            "skip; $0par i in 1..3 { n := n + 1 }",
            "skip; { a := 1 } || { b := 1 } $0|| { c := 1 }",
            "var heads = false; skip; $0while not heads { heads ~ flip(1/3) }",
            "var go = false; { $0while not go { skip } } || { go := true }",
            "proc main(n in 0..2) { var stop = 0; $0while not stop { stop ~ flip(n / 2) } }",
        ],
    );
}

#[test]
fn calls_constants_and_queries() {
    check(
        "calls_constants_and_queries",
        &[
            "// Adds a coin.\nproc add(p = 1/2) { var c ~ flip(p); return x + c }\nproc main() { x := $0add(1/4) }",
            "// The bias.\nconst BIAS = 1 / 3000000; skip; x ~ flip($0BIAS)",
            "x ~ binomial(20, 1/3); $0check P(x < 5) > 1/2",
            "var go = false; { while not go { skip } } || { go := true }; $0show P(terminates)",
        ],
    );
}

#[test]
fn the_three_renderings_hold_the_same_figures() {
    let marked = PARITY.replace('~', "$0~");
    let markdown = hover(&marked, Markup::Markdown);
    assert!(markdown.contains("```text\nx   y   probability\n0   1   0 – 1/2       ░░░░░░░░\n"), "{markdown}");
    assert!(markdown.contains("`x` is even with probability 1/2"));
    let chart = |dark| {
        let text = hover(&marked, Markup::Images { dark });
        let image = text.split("base64,").nth(1).unwrap().split(')').next().unwrap();
        String::from_utf8(base64::engine::general_purpose::STANDARD.decode(image).unwrap()).unwrap()
    };
    assert_eq!(chart(true).matches(">0 – 1/2</text>").count(), 4);
    assert_ne!(chart(true), chart(false));
}

#[test]
fn a_variable_is_not_summed_from_the_spans_of_outcomes() {
    // Each outcome can be avoided, yet `coin` is fair whatever the scheduler does.
    let text = hover("proc $0main() { coin ~ flip(1/2); pick ~ any(1, 9) }", Markup::Plain);
    assert!(text.contains("coin   probability\n     0   1/2 "), "{text}");
}

#[test]
fn comments_cannot_become_markup() {
    let text = hover("// ``` ![x](https://example.invalid) <b>\nconst N = 1; skip; x := $0N", Markup::Markdown);
    assert_eq!(text, "**`N = 1`** · constant\n\n```text\n''` ![x](https://example.invalid) <b>\n```");
}

#[test]
fn any_place_of_any_half_typed_text_can_be_asked() {
    let text = "const N = 2; var a[N] = 0;\nproc f(p = 1) { for k in 0..1 { a[k] := sum(j in 0..k: j) }; return p }\n\
        proc main() { par i in 0..1 { var é = f(i); await é >= 0 { tick(é) } }; { skip } [] { assert 0 }; show E(a[1]) }";
    let mut hovers = 0;
    for end in (0..=text.len()).rev().step_by(23).filter(|end| text.is_char_boundary(*end)) {
        let snapshot = solved(&text[..end]);
        for offset in (0..=end).filter(|offset| text.is_char_boundary(*offset)).map(|at| TextSize::new(at as u32)) {
            hovers += usize::from(settled(&snapshot, offset, Markup::Markdown).is_some());
            snapshot.code_actions(crate::TextRange::empty(offset));
        }
    }
    assert!(hovers > 100);
}

#[track_caller]
fn assert_says(marked: &str, wanted: &[&str]) -> String {
    let text = hover(marked, Markup::Plain);
    assert!(wanted.iter().all(|words| text.contains(words)), "{text}");
    assert!(!text.contains('%'), "a hidden variable is shown: {text}");
    text
}

#[test]
fn an_argument_has_the_value_that_the_call_finds() {
    assert_says("proc f(a) { return a + 5 }\nx := 1;\nx := f($0x)", &["When this call is first made: always `x = 1`"]);
    assert_says("proc f(a) { x := 9 }\nx := 1;\nf($0x)", &["When this call is first made: always `x = 1`"]);
}

#[test]
fn a_loop_speaks_only_for_the_copies_that_were_looked_at() {
    let wait = "proc wait(p) { var d = 0; $0while d = 0 { d ~ flip(p) } }\n";
    let text = assert_says(&format!("{wait}{}wait(1/100)", "wait(1/2); ".repeat(4)), &["copy 5   0            100"]);
    assert!(!text.contains("each copy"), "{text}");
    let many = format!("proc idle() {{ $0while x {{ skip }} }}\n{}x := 1; idle()", "idle(); ".repeat(70));
    assert_says(&many, &["for each of the first 64 copies", "Of its 71 copies, the last 7 were not looked at"]);
}

#[test]
fn a_long_comment_says_that_it_is_cut() {
    let comment: String = (1..=8).map(|line| format!("// w{line}\n")).collect();
    assert_says(&format!("{comment}const N = 1; skip; x := $0N"), &["… w3 w4 w5 w6 w7 w8"]);
}

#[test]
fn a_loop_with_endless_states_gives_the_reason_that_it_ends() {
    let walk = "var at = 5; skip; $0while at > 0 { { at := at + 1 } [1/3] { at := at - 1 } }";
    assert_says(walk, &["It ends with probability 1: `at` falls by 1/3 a round on average."]);
}

#[test]
fn a_loop_that_drifts_away_gives_its_reason_once_and_then_its_certificate() {
    let walk = "var at = 5; skip; $0while at > 0 { { at := at + 1 } [2/3] { at := at - 1 } }";
    let text = assert_says(walk, &["The certificate:", "chance of ending at most 1/2 to the power"]);
    assert_eq!(text.matches("`at` drifts upwards").count(), 1, "{text}");
}

#[test]
fn the_classes_stand_side_by_side_where_the_scheduler_matters() {
    let guess = "coin ~ flip(1/3); guess ~ any(0, 1); show P(guess = coin)";
    let rows = ["all schedulers         0 – 1 ", "oblivious schedulers   1/3 – 2/3 ", "below 1/3 or above 2/3"];
    assert_says(&guess.replace("show", "$0show"), &rows);
    let race = "skip; { x $0:= 1 } || { x := 2 }";
    assert_says(race, &["The chance of `x = 1`:", "uniform turns          1/2", "as far as any fair one"]);
}

#[test]
fn a_channel_gives_its_greatest_length_and_its_messages() {
    let sends = "send(jobs, 1, 7); { send(jobs, 2, 8) } || { var a, b = receive(jobs) }";
    assert_says(&format!("chan $0jobs size 5; {sends}"), &["size 5", "up to 2 messages", "`(1, 7), (2, 8)`"]);
    assert_says(
        "chan $0link[2] unordered; send(link[1], 4)",
        &["2 channels · unordered", "link[1]   1                 4"],
    );
    assert_says("chan $0jobs; loop { send(jobs, 1) }", &["and may hold more"]);
}

#[test]
fn enums_arrays_calls_and_loops_go_by_their_own_names() {
    assert_says("enum { LOW, HIGH } var mode = LOW; skip; $0mode := flip(1/4)", &["HIGH   1/4"]);
    assert_says("enum { LOW, HIGH } skip; x := $0HIGH", &["HIGH = 1 · one of `LOW` and `HIGH`"]);
    assert_says("var $0grid[2][2]; grid[1][0] := 3", &["2 × 2 cells", "`grid = [[0, 0], [3, 0]]`"]);
    assert_says("const w[2] = [1, 2]; skip; x := $0w[1]", &["constant array of 2 cells"]);
    assert_says("proc f() { y := 2; return flip(1/4) } skip; x := 1 + $0f()", &["Writes `y`", "value   probability"]);
    assert_says("proc f() { if flip(1/4) { return 1 } return 2 } skip; x := $0f() + 1", &["proc f()"]);
    assert_says("skip; $0repeat { x := 1 } until flip(1/4)", &["Expected rounds: 4"]);
    assert_says("skip; $0loop { if flip(1/4) { break } }", &["Expected rounds: 4"]);
    assert_says("skip; repeat { x := 1 } $0until flip(1/4)", &["leaves    1 ", "repeats   3/4"]);
}

#[test]
fn a_large_array_is_shown_by_its_cells_and_a_loose_branch_by_its_estimate() {
    let coins = "var $0down[30]; par i in 0..29 { down[i] ~ flip(1 / (i + 2)) }";
    assert_says(coins, &["down[1]   probability", "1   1/3", "more cells of `down`"]);
    let probing = "var full[40]; for key in 1..9 { var slot ~ uniform(0, 39); full[(slot + full[slot]) % 40] := 1 }\n\
                   $0if full[0] { skip }";
    assert_says(probing, &["then: estimated at 0.2", "The estimate is no bound"]);
}

#[test]
fn an_overview_with_estimates_does_not_call_itself_exact() {
    let probing = "var full[40];\nproc $0main() { for key in 1..9 {\n\
                   var slot ~ uniform(0, 39); full[(slot + full[slot]) % 40] := 1 } }";
    let text = assert_says(probing, &["estimated at", "The estimate is no bound"]);
    let footer = text.lines().last().unwrap();
    assert!(footer.contains("bounds"), "{text}");
}
