//! Interchangeable cells, and values that are only moved and compared.

mod forms;
mod grammar;
mod mixed;
mod swaps;

use fastrand::Rng;
use pomlin_engine::{Answer, Method, Methods, Planner};

use crate::support::{Subject, eager, finite, plain, planner, seeds, shown};

fn only(method: Method) -> Planner {
    let mut planner = eager();
    planner.methods = Methods::NONE.with(method);
    planner
}

fn used(answer: &Answer, method: Method) -> bool {
    answer.notes.reasons.iter().any(|reason| reason.method == method)
}

/// Checks each query against exploring, and counts those that the method answered.
fn agreeing(text: &str, method: Method) -> usize {
    let subject = Subject::new(text);
    let agrees = |measure: &&_| {
        let answer = subject.answer(measure, &only(method));
        if used(&answer, method) {
            let expected = subject.answer(measure, &plain()).measured;
            assert_eq!(expected.incomplete, None, "{text}");
            assert_eq!(
                answer.measured.value.clone().ok(),
                expected.value.ok(),
                "{}\n{text}",
                subject.procedure.display_measure(measure)
            );
        }
        used(&answer, method)
    };
    subject.measures().filter(agrees).count()
}

fn pick<'a>(random: &mut Rng, options: &[&'a str]) -> &'a str {
    options[random.usize(..options.len())]
}

/// Statements on the arrays `a` and `b`, with an index in `i` and another in `last`. Most of the later ones break the symmetry.
const WITH_INDEX: [&str; 27] = [
    "a[i] := 1",
    "a[i] := 1 - a[i]",
    "b[i] := min(2, b[i] + a[i])",
    "if a[i] { s := min(s + 1, 2) }",
    "b[i] ~ flip(1/3)",
    "last := i",
    "if i = last { tick(1) } else { last := a[i] ? i : last }",
    "{ var j ~ uniform(0, 4); a[i], a[j] := b[j], a[i] }",
    "{ var j ~ any(0, 4); if j != i { a[j] := 0 } }",
    "touch(i)",
    "if i = 2 { s := 1 }",
    "s := exists(k in 0..4: k != i and a[k] = a[i])",
    "tick(sum(k in 0..4: a[k] + b[i]))",
    "assert a[i] + b[i] < 2",
    "if last >= 0 { b[last] := a[i] }",
    "hits[i] := min(hits[i] + 1, 1)",
    "a[uniform(0, 4)] := b[i] > 0",
    "{ var j ~ uniform(1, 5); s := a[j] }",
    "{ var j = (i + uniform(1, 4)) % 5; a[j] := a[i] + b[j] > 0 }",
    "{ var j ~ uniform(0, 3); if j >= i { j += 1 } b[j] := 1 - a[i] }",
    "{ var j ~ uniform(0, 3); if j > i { j += 1 } b[j] := 1 }",
    "{ var j = (last + uniform(1, 4)) % 5; a[j] := 1 }",
    "a[(i + 1) % 5] := 1",
    "if i < 2 { s := 1 }",
    "s := i > last",
    "for k in 0..4 { if a[k] { s := b[k] } }",
    "s := forall(k in 0..4: 1 / (2 - b[k]) * a[k] = 0)",
];
const WITHOUT_INDEX: [&str; 8] = [
    "for k in 0..4 { if a[k] { b[k] ~ flip(1/2) } }",
    "for k in 0..4 { s := max(s, a[k] + b[k] > 1) }",
    "for k in 1..4 { if a[k] and s = 0 { var j ~ uniform(0, 4); b[j] := 1 } }",
    "a := b",
    "{ var c[5] = 1; var j ~ uniform(0, 4); c[j] := 0; a := c }",
    "a[3] := 1",
    "s := b[0] = 1",
    "for k in 0..4 { if a[k] { var j ~ uniform(0, 4); a[j] := 1 } }",
];
const QUERIES: [&str; 10] = [
    "P(s = 1)",
    "E(sum(k in 0..4: a[k] * (1 + b[k])))",
    "P(ever sum(k in 0..4: a[k]) >= 2)",
    "P(forall(k in 0..4, l in 0..4: k = l or a[k] + b[l] < 2))",
    "E(max(k in 0..4: a[k] + b[k]))",
    "P(a[1] = 1 and exists(k in 0..4: b[k] = 0))",
    "P(last = -1 or a[last])",
    "E(sum(k in 0..4: b[k]) when exists(k in 0..4: a[k] = 1 and b[k] = 0))",
    "E(ticks)",
    "P(fails)",
];

fn with_cells(random: &mut Rng) -> String {
    let round = |random: &mut Rng| {
        let [first, second] = [(); 2].map(|()| pick(random, &WITH_INDEX));
        format!("var i ~ {}(0, 4); {first}; {second}", pick(random, &["uniform", "uniform", "uniform", "any"]))
    };
    let body = match random.u8(..5) {
        0 => format!("{{ {} }} || {{ var i ~ uniform(0, 4); a[i] := 1 }}", round(random)),
        1 => format!("repeat {{ {} }} until flip(2/3)", round(random)),
        2 => format!("for r in 1..2 {{ {} }}", round(random)),
        _ => format!("{{ {} }}; {}", round(random), pick(random, &WITHOUT_INDEX)),
    };
    let opening = pick(random, &["skip", "a[0] := 1", "for k in 0..2 { b[k] := 1 }", "a[4], b[2] := 1, 1"]);
    let [first, second] = [(); 2].map(|()| pick(random, &QUERIES));
    format!(
        "var a[5]; var b[5]; var hits[5]; var s = 0; var last = -1; proc touch(at) {{ b[at] := 1 - a[at] }}
         {opening}; {body}; show {first}; show {second};"
    )
}

#[test]
fn counting_cells_keeps_every_figure() {
    let count = seeds(200);
    let counted: usize = (0..count).map(|seed| agreeing(&with_cells(&mut Rng::with_seed(seed)), Method::Cells)).sum();
    assert!(counted as u64 >= count / 2, "only {counted} figures came from counts");
}

fn figure(text: &str) -> (String, Answer) {
    let subject = Subject::new(text);
    let mut planner = planner();
    planner.options.limits.max_states = 20_000;
    let answer = subject.answer(subject.measures().next().unwrap(), &planner);
    (shown(answer.measured.value.as_ref().unwrap()), answer)
}

#[test]
fn cells_are_counted_however_the_program_is_typed() {
    // Three people share a birthday with the chance 1 - 364 * 363 / 365^2.
    for text in [
        "var taken[365]; for p in 1..3 { var d ~ uniform(0, 364); if taken[d] { clash := 1 } taken[d] := 1 } show P(clash)",
        "var taken[365]; for p in 1..3 { d ~ uniform(1, 365); clash := clash or taken[d - 1]; taken[d - 1] := 1 } show P(clash)",
        "var born[366]; for p in 1..3 { born[uniform(1, 365)] += 1 } show P(exists(d in 1..365: born[d] > 1))",
        "var born[365]; par p in 1..3 { var d ~ uniform(0, 364); born[d] += 1 } show P(max(d in 0..364: born[d]) > 1)",
        "var born[365]; for p in 1..3 { born[uniform(0, 364)] += 1 } for d in 0..364 { if born[d] > 1 { clash := 1 } } show P(clash)",
        "proc day() { return uniform(0, 364) } var born[365]; for p in 1..3 { born[day()] += 1 } show P(sum(d in 0..364: born[d] > 0) < 3)",
    ] {
        let (value, answer) = figure(text);
        assert_eq!(value, "1093/133225", "{text}");
        assert!(used(&answer, Method::Cells), "{text}");
    }
}

#[test]
fn rounds_over_all_cells_and_draws_of_another_cell_are_counted() {
    for round in [
        "var next = knows; for i in 0..5 { if knows[i] { next[uniform(0, 5)] := 1 } } knows := next",
        "var i ~ uniform(0, 5); var j = (i + uniform(1, 5)) % 6; if knows[i] { knows[j] := 1 }",
        "var i ~ uniform(0, 5); var j ~ uniform(0, 4); if j >= i { j += 1 } if knows[i] { knows[j] := 1 }",
    ] {
        let text = format!(
            "var knows[6]; knows[0] := 1; while not forall(k in 0..5: knows[k]) {{ {round}; tick(1) }} show E(ticks)"
        );
        assert_eq!(agreeing(&text, Method::Cells), 1, "{round}");
    }
}

#[test]
fn a_table_that_turns_out_too_small_is_made_larger() {
    let text =
        "var a[6]; for r in 1..5 { var i ~ uniform(0, 5); a[i] := 2 * a[i] + r } show E(sum(k in 0..5: a[k] * a[k]))";
    assert_eq!(agreeing(text, Method::Cells), 1);
}

#[test]
fn what_tells_cells_apart_is_named() {
    for (statement, culprit, deed) in [
        ("a[(i + 1) % 9] := 1", "a[(i", "computes with an index"),
        ("var j ~ uniform(0, 8); if i < j { s := 1 }", "if i", "compares an index by its size"),
        ("s := i", "tick(s", "computes with an index"),
        ("log[0] := i", "log[0]", "stores an index in an array"),
        ("for k in 0..8 { if a[k] { s := 1 - s } }", "for k", "goes through the indices in an order that matters"),
        ("var j ~ uniform(0, i); a[j] := 0", "var j", "takes an index from a range that is not constant"),
        ("var j ~ binomial(8, 1/2); a[j] := 0", "var j", "draws some indices more often than others"),
    ] {
        let subject = Subject::new(&format!(
            "var a[9]; var log[2]; var s; var i ~ uniform(0, 8); a[i] := 1; {statement}; tick(s + 1); show P(a[0])"
        ));
        let answer = subject.answer(subject.measures().next().unwrap(), &only(Method::Cells));
        let [obstacle] = &answer.notes.obstacles[..] else { panic!("{statement}: {:?}", answer.notes) };
        assert_eq!(
            (obstacle.site, obstacle.text.split(", so").next()),
            (Some(subject.site(culprit)), Some(deed)),
            "{statement}"
        );
        assert!(!used(&answer, Method::Cells), "{statement}");
    }
}

fn with_values(random: &mut Rng) -> String {
    const MOVES: [&str; 12] = [
        "for k in 2..7 { if flip(1/2) { hand := k } }",
        "card[uniform(0, 1)] := 3 * r + 1",
        "var j ~ uniform(0, 5); card[r], card[j] := card[j], card[r]",
        "var j ~ any(0, 2); hand := card[j]",
        "hand := flip(1/2) ? card[r] : hand",
        "hand ~ uniform(0, 7)",
        "if hand = 3 { s := 1 }",
        "card[r] := hand",
        "tick(card[r + 1] div 3)",
        "assert 1 / (hand - 4) != 0",
        "if card[r] < hand { s := 1 }",
        "s := card[hand % 6] = 0",
    ];
    const QUERIES: [&str; 7] = [
        "P(card[0] = 1)",
        "P(hand % 2 = 0 and s)",
        "E(ticks)",
        "P(ever hand > 4)",
        "P(fails)",
        "E(card[1])",
        "P(card[0] = hand)",
    ];
    let [first, second, third] = [(); 3].map(|()| pick(random, &MOVES));
    format!(
        "var card[6]; var hand = 0; var s = 0; for k in 0..5 {{ card[k] := k }}
         for r in 0..1 {{ {{ {first} }}; {{ {second} }}; {{ {third} }} }} show {}; show {};",
        pick(random, &QUERIES),
        pick(random, &QUERIES)
    )
}

#[test]
fn merging_values_keeps_every_figure() {
    let count = seeds(100);
    let merged: usize = (0..count).map(|seed| agreeing(&with_values(&mut Rng::with_seed(seed)), Method::Values)).sum();
    assert!(merged as u64 >= count / 3, "only {merged} figures came from merged values");
}

#[test]
fn values_that_are_compared_with_each_other_stay_apart() {
    let shuffle = |size: usize, query: &str| {
        let last = size - 1;
        format!(
            "var card[{size}]; for i in 0..{last} {{ card[i] := i }}
             for i in 0..{last} {{ var j ~ uniform(i, {last}); card[i], card[j] := card[j], card[i] }} show {query}"
        )
    };
    assert_eq!(figure(&shuffle(20, "P(card[3] = 1 and card[19] = 7)")).0, "1/380");
    assert_eq!(figure(&shuffle(12, "E(sum(i in 0..11: card[i] = i))")).0, "1");
    assert_eq!(agreeing(&shuffle(5, "P(card[0] < card[1])"), Method::Values), 0);
}

#[test]
fn the_numbers_of_a_loop_are_merged_as_they_are_stored() {
    let reservoir = "var sample[4]; for i in 0..3 { sample[i] := i }
        for i in 4..59 { var j ~ uniform(0, i); if j < 4 { sample[j] := i } } show P(exists(k in 0..3: sample[k] = 17))";
    assert_eq!(figure(reservoir).0, "1/15");
}

#[test]
fn an_event_that_passes_in_the_opening_statements_is_seen() {
    let text =
        "var a[5]; a[0] := 2; a[0] := 0; var i ~ uniform(0, 4); a[i] := 1; show P(ever exists(k in 0..4: a[k] = 2))";
    let subject = Subject::new(text);
    assert_eq!(shown(&subject.answer(subject.measures().next().unwrap(), &eager()).measured.value.unwrap()), "1");
}

#[test]
fn a_variable_that_nothing_writes_still_takes_its_turn() {
    let text = "var k = 1; var card ~ uniform(0, 9); { if k { skip } x := 1 } || { x := 2 } show uniform P(x = 1 and card < 5)";
    let subject = Subject::new(text);
    assert_eq!(shown(&subject.answer(subject.measures().next().unwrap(), &eager()).measured.value.unwrap()), "3/8");
}

/// Each of these is slow if a pass goes through the whole text for each of its parts.
#[test]
fn long_texts_are_rewritten_or_left_alone() {
    let chain: String = (0..1000).map(|at| format!("x{} := x{at};", at + 1)).collect();
    for (text, expected) in [
        ("var a[9000]; var b[9000]; a[uniform(0, 8999)] := 1; b := a; show P(b[0])".into(), "1/9000"),
        (format!("var a[9]; x0 ~ uniform(0, 8); {chain} a[x1000] := 1; show P(a[0])"), "1/9"),
        (format!("var a[9]; a[uniform(0, 8)] += 2; x0 := a[0]; {chain} show P(x1000 > 1)"), "1/9"),
    ] {
        let subject = Subject::new(&text);
        let answer = subject.answer(subject.measures().next().unwrap(), &only(Method::Cells));
        assert_eq!(shown(&answer.measured.value.unwrap()), expected);
    }
}

#[test]
fn a_walk_after_counted_cells_gets_its_certificate() {
    let walk = |throws: &str| {
        let subject = Subject::new(&format!(
            "var a[30]; {throws} var at = sum(k in 0..29: a[k]);
             while at > 0 {{ {{ at += 1 }} [1/3] {{ at -= 1 }}; tick(1) }} show E(ticks)"
        ));
        let mut planner = planner();
        planner.options.limits.max_states = 500;
        subject.answer(subject.measures().next().unwrap(), &planner).measured.value.unwrap()
    };
    // Each step home takes 3 rounds on average, and four balls hit 30 (1 - (29/30)^4) bins.
    assert_eq!(shown(&walk("for r in 1..4 { a[uniform(0, 29)] := 1 }")), "102719/9000");
    // Here the first table is too small, and the runs that it loses must not count as ended.
    let bounds = walk("for r in 1..4 { a[uniform(0, 29)] += r }").max;
    assert!(bounds.lower <= finite("30") && finite("30") <= bounds.upper, "{bounds:?}");
}

#[test]
fn an_index_that_a_short_loop_stores_stays_an_index() {
    let text = "var q[10]; for t in 1..12 { var best = 0; for i in 1..9 { if q[i] < q[best] { best := i } } q[best] += flip(1/2) }
        show P(exists(k in 0..9: q[k] = 2))";
    let subject = Subject::new(text);
    let answer = subject.answer(subject.measures().next().unwrap(), &eager());
    // Some queue gets a second job if 11 or 12 of the coins are heads.
    assert_eq!((&shown(answer.measured.value.as_ref().unwrap())[..], used(&answer, Method::Cells)), ("13/4096", true));
}
