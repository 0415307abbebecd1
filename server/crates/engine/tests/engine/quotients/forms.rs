//! The ways in which people say what can be counted, each beside some that only look so.

use fastrand::Rng;
use pomlin_engine::Method;

use super::{agreeing, figure, only, pick, used};
use crate::support::{Subject, seeds};

/// Checks the figure either way, and that the cells are counted exactly where they should be.
fn assert_counted(cases: &[(&str, bool)], program: impl Fn(&str) -> String) {
    for &(case, is_counted) in cases {
        let text = program(case);
        assert_eq!(agreeing(&text, Method::Cells), usize::from(is_counted), "{text}");
    }
}

/// Random programs from a list of statements and one of queries. Gives how many figures came from counts.
fn count_agreeing(count: u64, program: impl Fn(&mut Rng) -> String) -> u64 {
    (0..seeds(count)).map(|seed| agreeing(&program(&mut Rng::with_seed(seed).fork()), Method::Cells) as u64).sum()
}

const AFTER_THROWS: [(&str, bool); 36] = [
    ("var b = 0; for i in 1..5 { if a[i] < a[b] { b := i } } a[b] += 1", true),
    ("var b = 0; for i in 0..5 { if a[b] <= a[i] { b := i } } s := a[b]; a[b] := 0", true),
    ("var b = 1; for i in 2..5 { if a[i] > a[b] { b := i } } s := a[b] + (b = 1)", true),
    ("var b = 0; for i in 1..5 { if a[i] + 1 < a[b] { b := i } } a[b] += 1", false),
    ("var b = 0; for i in 2..5 { if a[i] < a[b] { b := i } } a[b] += 1", false),
    ("s := min(i in 0..5: a[i]) < 1; t := max(i in 1..5: a[i]) <= 1", true),
    ("var i = 0; while i < 6 { s += a[i] > 0; i += 1 }", true),
    ("var i = 1; while i <= 5 { if a[i] = 1 { a[i] ~ flip(1/3) } i += 1 }", true),
    ("var i = 0; while i < 6 and a[i] = 0 { i += 1 } s := i = 6", true),
    ("var i = 0; while i < 6 { s := 2 * s + (a[i] > 0); i += 1 }", false),
    ("var i = 0; while i < 6 { s += a[i]; i += 1 + (s > 0) }", false),
    ("for i in 0..5 { if a[i] > 1 { s := 1; break } }", true),
    ("for i in 0..5 { if a[i] = 0 { tick(1); s ~ flip(1/2); break } }", true),
    ("for i in 0..5 { if a[i] = 0 { a[i] := 1; break } }", true),
    ("var k = -1; for i in 0..5 { if k = -1 and a[i] = 2 { k := i } } if k >= 0 { a[k] := 0 }", true),
    ("var k = -1; for i in 0..5 { if a[i] = 0 { k := i } } a[k] := 2", true),
    ("s := is_free()", true),
    ("for i in 0..5 { if a[i] { s += 1; t := 1 } else { s -= 2 } }", true),
    ("for i in 0..5 { if a[i] and s < 2 { s += a[i] } }", false),
    ("for i in 0..5 { if 1 / (2 - a[i]) < 1 { s := 1 } }", true),
    ("for i in 0..5 { for j in i + 1..5 { if a[i] = a[j] { s += 1 } } }", true),
    ("for i in 1..5 { for j in 0..i - 1 { if a[i] and a[j] { s := 1; break } } }", true),
    ("s := forall(i in 0..5, j in 0..5: i < j implies a[i] + a[j] < 2)", true),
    ("s := sum(i in 0..5, j in i..5: a[i] * a[j])", true),
    ("s := exists(i in 0..5, j in i + 1..5: a[i] < a[j])", false),
    ("s := exists(i in 0..5, j in i + 2..5: a[i] and a[j])", false),
    ("par i in 0..5 { if a[i] { a[i] ~ flip(1/2); tick(1) } }", true),
    ("par i in 1..6 { var c ~ flip(1/3); if c { s += a[i - 1] } }", true),
    ("par i in 0..3 { var seen = s; s := seen + a[i] }", false),
    ("par i in 0..5 { if a[i] { s := i % 2 } }", false),
    ("par i in 0..4 { a[i] := a[i + 1] }", false),
    ("var i ~ uniform(0, 5); s := i % 2 = 0 and a[i]", true),
    ("var i ~ {0: 1/4, 1: 1/4, 2: 1/8, 3: 1/8, 4: 1/8, 5: 1/8}; s := a[i]", true),
    ("var i ~ any(2, 5); s := a[i]", true),
    ("var key ~ uniform(0, 8); a[key % 6] += 1; s := a[key % 6]", true),
    ("var key ~ uniform(0, 8); s := a[key % 6] + key", false),
];

fn after_throws(statements: &str, query: &str) -> String {
    format!(
        "var a[6]; var s = 0; var t = 0; proc is_free() {{ for i in 0..5 {{ if a[i] = 1 {{ return 0 }} }} return 1 }}
         for ball in 1..2 {{ a[uniform(0, 5)] += 1 }} {statements}; show {query};"
    )
}

#[test]
fn loops_threads_and_draws_are_counted_in_the_forms_that_people_give_them() {
    assert_counted(&AFTER_THROWS, |case| after_throws(case, "E(s + 3 * t + sum(k in 0..5: a[k] * a[k]))"));
}

#[test]
fn rewording_keeps_every_figure() {
    const QUERIES: [&str; 9] = [
        "E(s + t)",
        "P(s = 1)",
        "P(exists(k in 0..5: a[k] >= 2))",
        "P(ever s = 1)",
        "E(sum(k in 0..2: a[k] > 0) when s > 0)",
        "P(max(k in 0..5: a[k]) = 1)",
        "E(ticks)",
        "P(fails)",
        "P(a[0] = 1)",
    ];
    let counted = count_agreeing(120, |random| {
        let [first, second] = [(); 2].map(|()| AFTER_THROWS[random.usize(..AFTER_THROWS.len())].0);
        let around = pick(
            random,
            &["{ A }; { B }", "{ A }; { B }", "for r in 1..2 { A }", "{ A } || { t := a[uniform(0, 5)] }"],
        );
        let queries = [(); 2].map(|()| pick(random, &QUERIES)).join("; show ");
        after_throws(&around.replace('A', first).replace('B', second), &queries)
    });
    assert!(counted >= seeds(120) / 2, "only {counted} figures came from counts");
}

#[test]
fn a_search_among_cells_that_differ_is_named_and_left_to_exploring() {
    let subject = Subject::new(
        "var a[9]; for ball in 1..3 { a[uniform(0, 8)] += 1 } for i in 0..8 { if a[i] { s := a[i]; break } } show E(s)",
    );
    let answer = subject.answer(subject.measures().next().unwrap(), &only(Method::Cells));
    let [obstacle] = &answer.notes.obstacles[..] else { panic!("{:?}", answer.notes) };
    assert_eq!(obstacle.site, Some(subject.site("for i")));
    assert_eq!(agreeing(&subject.text, Method::Cells), 1);
}

#[test]
fn a_grid_is_counted_if_its_rows_and_columns_mean_nothing() {
    let cases = [
        ("var x ~ uniform(0, 1); var y ~ uniform(0, 2); g[x][y] := 1", true),
        ("g[uniform(0, 1)][uniform(0, 2)] += 1", true),
        (
            "g[uniform(0, 1)][uniform(0, 2)] := 1; for x in 0..1 { for y in 0..2 { if g[x][y] { g[x][y] ~ flip(1/2) } } }",
            true,
        ),
        ("var x ~ uniform(0, 1); var y ~ uniform(0, 2); g[x][y] := 1 + x", false),
        ("var x ~ uniform(0, 1); var y ~ uniform(0, 3); g[x][y] := 1", false),
    ];
    assert_counted(&cases, |case| {
        format!("var g[2][3]; for r in 1..3 {{ {case} }} show E(sum(x in 0..1, y in 0..2: g[x][y] = 1))")
    });
}

#[test]
fn a_walker_that_always_moves_is_counted() {
    let cases = [("(at + uniform(1, 4)) % 5", true), ("(at + uniform(1, 3)) % 5", false)];
    assert_counted(&cases, |case| {
        format!(
            "var seen[5]; var at = 0; seen[0] := 1;
             while not forall(i in 0..4: seen[i]) {{ at := {case}; seen[at] := 1; tick(1) }} show E(ticks)"
        )
    });
}

/// What is done in each person's round, after all rounds, and asked at the end.
const PER_PERSON: [([&str; 3], bool); 12] = [
    (["skip", "skip", "P(exists(i in 0..3, j in 0..3: i != j and b[i] = b[j]))"], true),
    (["skip", "skip", "P(forall(i in 0..3: forall(j in 0..i - 1: b[i] != b[j])))"], true),
    (["skip", "skip", "E(sum(i in 0..3: sum(j in 0..3: b[i] = b[j]) = 1))"], true),
    (["skip", "skip", "E(max(i in 0..3: sum(j in 0..3: b[i] = b[j])))"], true),
    (["for j in 0..p - 1 { if b[j] = b[p] { s := 1 } }", "skip", "P(s)"], true),
    (["s += sum(j in 0..p - 1: b[j] = b[p]); tick(p)", "skip", "E(s)"], true),
    (["n[b[p]] += 1", "for i in 0..3 { if n[b[i]] = 1 { s += 1 } }", "E(s)"], true),
    (["if b[p] = 5 { t := 1 }", "s := sum(i in 0..3, j in i + 1..3: b[i] = b[j])", "E(s * t)"], true),
    (["skip", "skip", "P(exists(i in 1..3: b[i] = b[0]))"], false),
    (["skip", "skip", "P(exists(i in 0..2: b[i] = b[i + 1]))"], false),
    (["for j in 0..3 { if j != p and b[j] = b[p] { s := 1 } }", "skip", "P(s)"], false),
    (["s += sum(j in 0..p - 1: b[j] = b[p])", "skip", "E(sum(i in 0..3: b[i] = 1) when s = 1)"], false),
];

fn per_person([round, after, query]: [&str; 3]) -> String {
    format!(
        "var b[4]; var n[6]; var s; var t; for p in 0..3 {{ b[p] ~ uniform(1, 5); {round} }}; {after}; show {query};"
    )
}

#[test]
fn a_value_for_each_person_becomes_a_count_for_each_value() {
    for (parts, is_tallied) in PER_PERSON {
        let subject = Subject::new(&per_person(parts));
        agreeing(&subject.text, Method::Cells);
        let answer = subject.answer(subject.measures().next().unwrap(), &only(Method::Cells));
        let is_said = answer.notes.reasons.iter().any(|reason| reason.text.contains("values of `b`"));
        assert_eq!(is_said, is_tallied, "{}", subject.text);
    }
    let counted = count_agreeing(40, |random| per_person([0, 1, 2].map(|part| PER_PERSON[random.usize(..12)].0[part])));
    assert!(counted >= seeds(40) / 3, "only {counted} figures came from counts");
}

#[test]
fn counters_in_cells_stop_only_where_nothing_can_tell() {
    const STEPS: [&str; 7] = [
        "a[i] += 1",
        "a[i] += 1 + flip(1/2)",
        "if a[i] >= 2 { s := 1 }",
        "if a[i] { a[i] -= 1 }",
        "t := a[i] + 1",
        "s := a[i] - 1 = 1",
        "a[i] := min(a[i], 2) + 1/2",
    ];
    const QUERIES: [&str; 6] = [
        "E(sum(k in 0..3: a[k] = 0))",
        "P(max(k in 0..3: a[k]) > 2)",
        "P(min(k in 0..3: a[k]) < 3/2 and s)",
        "P(3 <= t)",
        "E(t)",
        "P(exists(k in 0..3: 1 < a[k]))",
    ];
    let counted = count_agreeing(60, |random| {
        let ([first, second], query) = ([(); 2].map(|()| pick(random, &STEPS)), pick(random, &QUERIES));
        format!(
            "var a[4]; var s; var t;
             for r in 1..4 {{ a[uniform(0, 3)] += 1; var i ~ uniform(0, 3); {first}; {second} }} show {query};"
        )
    });
    assert!(counted >= seeds(60) / 2, "only {counted} figures came from counts");
}

#[test]
fn textbook_figures_come_from_counts() {
    for (text, expected) in [
        // Three of six in the lottery: C(6, 3) C(43, 3) / C(49, 6).
        (
            "var drawn[49]; var n; while n < 6 { var b ~ uniform(0, 48); if not drawn[b] { drawn[b] := 1; n += 1 } }
             show P(sum(i in 0..5: drawn[i]) = 3)",
            "8815/499422",
        ),
        // Five cards of one suit: 4 C(13, 5) / C(52, 5).
        (
            "var card[52]; for i in 0..51 { card[i] := i }
             for i in 0..4 { var j ~ uniform(i, 51); card[i], card[j] := card[j], card[i] }
             show P(forall(i in 1..4: card[i] div 13 = card[0] div 13))",
            "33/16660",
        ),
        // Three people share a birthday with the chance 1 - 364 * 363 / 365^2.
        (
            "var day[3 + 1]; for p in 1..3 { day[p] ~ uniform(1, 365) }
             show P(exists(p in 1..3, q in p + 1..3: day[p] = day[q]))",
            "1093/133225",
        ),
        // Four coupons take 4 (1 + 1/2 + 1/3 + 1/4) draws, though their counts have no bound.
        (
            "var have[4]; while exists(i in 0..3: have[i] < 1) { have[uniform(0, 3)] += 1; tick(1) } show E(ticks)",
            "25/3",
        ),
    ] {
        let (value, answer) = figure(text);
        assert_eq!((&value[..], used(&answer, Method::Cells)), (expected, true), "{text}");
    }
}

#[test]
fn a_question_that_is_decided_early_keeps_its_figure() {
    const STEPS: [&str; 8] = [
        "skip",
        "if a[i] > 1 { s := 1 }",
        "s += a[i] > 1",
        "if a[i] > 1 { s := 1 } else { s := 0 }",
        "if flip(1/3) { a[i] := 0 }",
        "assert a[i] < 3",
        "while a[i] = 3 { skip }",
        "if any(0, 1) { a[i] += 1 }",
    ];
    const EVENTS: [&str; 9] = [
        "s",
        "not s",
        "s - 1",
        "exists(k in 0..4: a[k] >= 2)",
        "exists(k in 0..4: a[k] = 2)",
        "max(k in 0..4: a[k]) < 2",
        "2 <= sum(k in 0..4: a[k] > 0) and s",
        "s or forall(k in 0..4: a[k] < 2)",
        "a[0] > a[1]",
    ];
    for (step, events) in STEPS.map(|step| (step, EVENTS.map(|event| format!("show P({event});")).concat())) {
        let text = format!("var a[5]; var s; for r in 1..3 {{ var i ~ uniform(0, 4); a[i] += 1; {step} }} {events}");
        assert!(agreeing(&text, Method::Cells) >= EVENTS.len() - 1, "{step}");
    }
    let states = |event| {
        figure(&format!("var a[60]; for r in 1..30 {{ a[uniform(0, 59)] += 1 }} show P({event})")).1.measured.states
    };
    let undecided = states("exists(k in 0..59: a[k] = 2)");
    assert!(
        2 * states("exists(k in 0..59: a[k] > 2)") < undecided && 2 * states("max(k in 0..59: a[k]) <= 2") < undecided
    );
}

#[test]
fn a_sampled_copy_is_a_count_for_each_value() {
    let rounds = [
        ("var old = a; for i in 0..4 { a[i] := old[uniform(0, 4)] }", true),
        (
            "var old = a; for i in 0..4 { var j ~ uniform(0, 4); a[i] := old[j] and old[uniform(0, 4)] or old[j] = 2 }",
            true,
        ),
        (
            "var old = a; a[uniform(0, 4)] := old[uniform(0, 4)]; tick(sum(k in 0..4, l in 0..4: k != l and old[k] = old[l]))",
            true,
        ),
        ("var old = a; for i in 0..4 { var j ~ uniform(0, 4); if j != i { a[i] := old[j] } }", false),
        ("var old = a; for i in 0..4 { a[i] := old[i] ? old[uniform(0, 4)] : 1 }", false),
        ("var old = a; var j ~ uniform(0, 4); a[j] := 0; old := a; a[uniform(0, 4)] := old[j]", false),
        ("var old = a; for i in 0..4 { a[i] := old[uniform(0, 3)] }", false),
    ];
    for (round, is_counted) in rounds {
        let text = format!(
            "var a[5] = [1, 1, 0, 0, 2]; for r in 1..2 {{ {round} }} show E(sum(k in 0..4: a[k] * a[k]) + ticks)"
        );
        let subject = Subject::new(&text);
        let reworded = subject.answer(subject.measures().next().unwrap(), &only(Method::Cells));
        assert_eq!(agreeing(&text, Method::Cells), 1, "{round}");
        assert_eq!(reworded.notes.reasons.iter().all(|reason| !reason.text.contains("`old`")), is_counted, "{round}");
    }
}

#[test]
fn a_shuffle_ends_with_the_last_card_that_is_dealt() {
    let deal = |from: &str, size: usize, hand: &str| {
        let last = size - 1;
        format!(
            "var card[{size}]; card[0], card[3] := 1, 1;
             for i in 0..{last} {{ var j ~ uniform({from}, {last}); card[i], card[j] := card[j], card[i] }} show P({hand})"
        )
    };
    for from in ["i", "0", "max(0, i - 1)"] {
        assert_eq!(
            agreeing(&deal(from, 8, "card[0] and not card[1]"), Method::Cells),
            usize::from(from == "i"),
            "{from}"
        );
    }
    // Both of two cards are among the first five of 300: 5 * 4 / (300 * 299).
    assert_eq!(figure(&deal("i", 300, "sum(k in 0..4: card[k]) = 2")).0, "1/4485");
}

#[test]
fn cells_that_are_read_in_turn_are_drawn_then() {
    const READERS: [(&str, bool); 12] = [
        ("for i in 0..5 { s := c[i] ? s + 1 : 0; t := max(t, s) }", true),
        ("for i in 0..5 { if i > 0 and c[i - 1] > c[i] { t += 1 } }", true),
        ("for i in 1..4 { if c[i + 1] = 2 { break } t += c[i] }", true),
        ("for i in 0..6 { t += c[i] }", true),
        ("t := exists(i in 0..3: forall(j in 0..2: c[i + j]))", true),
        ("t := max(i in 1..5: c[i] - c[i - 1]) + forall(i in 0..2: c[i] < 2)", true),
        ("if sum(i in 0..5: i * c[i]) > 7 { t ~ flip(1/2) }", true),
        ("for i in 0..5 { t += c[i] = c[5 - i] }", false),
        ("for i in 0..5 { t += c[i] > c[0] }", false),
        ("for i in 0..5 { s += c[i] } for i in 0..5 { t += 6 * c[i] > s }", false),
        ("s ~ any(0, 2); for i in 0..5 { t += (1 + i) * (c[i] = s) }", false),
        ("for r in 1..2 { for i in 0..5 { t := t + c[i] * r } t := t % 3 }", false),
    ];
    for (reader, is_late) in READERS {
        let text = format!(
            "var c[6]; var s; var t; for i in 0..5 {{ c[i] ~ binomial(2, 1/3) }} {reader};
             show E(t); show P(ever t = 1); show P(fails); show P(c[2] + t = 2);"
        );
        let subject = Subject::new(&text);
        let answer = subject.answer(subject.measures().next().unwrap(), &only(Method::Cells));
        agreeing(&text, Method::Cells);
        assert_eq!(answer.notes.reasons.iter().any(|reason| reason.text.contains("first read")), is_late, "{reader}");
    }
    // Of the 2^40 rows of coins, the Fibonacci number F(42) have no two heads side by side.
    let rows = "var c[40]; for i in 0..39 { c[i] ~ flip(1/2) } show P(forall(i in 0..38: not (c[i] and c[i + 1])))";
    assert_eq!(figure(rows).0, "33489287/137438953472");
}

#[test]
fn copies_of_a_search_share_an_index_though_only_some_become_quantifiers() {
    let searches = "f := 0; for i in 0..8 { if a[i] and f = 0 { f := k } } s += f;".repeat(5);
    let text = format!(
        "var a[9]; var w[20]; var s; var f; a[uniform(0, 8)] := 1;
         for k in 1..8 {{ w[k] := s; {searches} }} show E(s + w[8])"
    );
    assert_eq!(agreeing(&text, Method::Cells), 1);
}
