//! Arrays whose cells are only swapped.

use fastrand::Rng;
use pomlin_engine::Method;

use super::{agreeing, figure, only, pick};
use crate::support::{Subject, seeds};

/// The first seven only swap.
const ROUNDS: [&str; 11] = [
    "var j ~ uniform(0, 4); card[i], card[j] := card[j], card[i]",
    "var j ~ uniform(i, 4); card[j], card[i] := card[i], card[j]",
    "var j ~ uniform(0, i); card[i + 1], card[j] := card[j], card[i + 1]",
    "var j ~ uniform(1, 3); card[i], card[j] := card[j], card[i]; tick(j)",
    "var j ~ any(0, 4); card[i], card[j] := card[j], card[i]",
    "if card[i] = 1 or flip(1/3) { card[i], card[i + 1] := card[i + 1], card[i]; tick(1) }",
    "{ var j ~ uniform(0, 4); card[i], card[j] := card[j], card[i] } || { card[0], card[4] := card[4], card[0] }",
    "var j ~ uniform(0, 5); card[i], card[j] := card[j], card[i]",
    "var j ~ uniform(0, 4); card[i] := card[j]",
    "var j ~ uniform(0, 4); card[i], card[j] := card[j], card[0]",
    "var j ~ uniform(0, 4); card[i], card[j] := card[j], card[i]; tick(card[card[i]] = 1)",
];

fn shuffle(rounds: &[&str], query: &str) -> String {
    let rounds: String = rounds.iter().map(|round| format!("{{ {round} }}; ")).collect();
    format!("var card[5] = [0, 1, 2, 3, 4]; for i in 0..3 {{ {rounds} skip }} show {query};")
}

fn follows_places(text: &str) -> bool {
    let subject = Subject::new(text);
    let answer = subject.answer(subject.measures().next().unwrap(), &only(Method::Values));
    answer.notes.reasons.iter().any(|reason| reason.text.contains("only swapped"))
}

#[test]
fn places_are_followed_only_if_cells_are_swapped_and_no_subscript_can_fail() {
    for (place, round) in ROUNDS.iter().enumerate() {
        let text = shuffle(&[round], "E(ticks + (card[0] = 1))");
        agreeing(&text, Method::Values);
        assert_eq!(follows_places(&text), place < 7, "{round}");
    }
}

#[test]
fn following_places_keeps_every_figure() {
    const QUERIES: [&str; 6] = [
        "P(card[0] = 1)",
        "P(card[4] = 0 and card[1] = 3)",
        "P(ever card[3] = 1)",
        "E(sum(k in 0..4: k * (card[k] = 2)))",
        "P(card[0] < card[1])",
        "E(ticks when card[2] = 0)",
    ];
    let is_followed = |seed: &u64| {
        let random = &mut Rng::with_seed(*seed).fork();
        let text = shuffle(&[pick(random, &ROUNDS[..7]), pick(random, &ROUNDS)], pick(random, &QUERIES));
        agreeing(&text, Method::Values);
        follows_places(&text)
    };
    let followed = (0..seeds(40)).filter(is_followed).count() as u64;
    assert!(followed >= seeds(40) / 3, "only {followed} figures came from places");
}

#[test]
fn a_fair_shuffle_puts_two_cards_anywhere() {
    let text = "var card[24]; for i in 0..23 { card[i] := i }
        for i in 1..23 { var j ~ uniform(0, i); card[i], card[j] := card[j], card[i] } show P(card[3] = 1 and card[23] = 7)";
    assert_eq!(figure(text).0, "1/552");
}
