//! Rings whose cells a `for` updates all alike, and rings that only look so.

use fastrand::Rng;
use pomlin_engine::Reductions;
use pomlin_program::ir::Schedulers;

use super::compare::{NO_SYMMETRY, compare, pick, states, values};
use crate::support::{Subject, seeds};

const HERMAN: &str = "var left = a[4];
    for i in 0..4 { var own = a[i]; if own = left { a[i] ~ flip(1/2) } else { a[i] := left } left := own }";

/// The first six treat all cells alike.
const ROUNDS: [&str; 13] = [
    HERMAN,
    "var old = a; for i in 0..4 { { a[i] := old[(i + 1) % 5] } [1/3] { a[i] := old[(i + 4) % 5] } }",
    "for i in 0..4 { if a[i] and flip(1/2) { a[i] := 0; tick(1) } }",
    "var old = a; var c ~ flip(1/2); for i in 0..4 { a[i] := c ? old[(i + 2) % 5] : 1 - old[i] }",
    "s := 0; for i in 0..4 { if a[i] and a[(i + 1) % 5] { s += 1 } } if s = 2 { for i in 0..4 { a[i] ~ flip(1/4) } }",
    "repeat { for i in 0..4 { if a[i] = 0 { a[i] ~ flip(1/3) } } } until sum(i in 0..4: a[i]) > 1",
    "for i in 0..4 { { a[i] := a[(i + 1) % 5] } [1/2] { skip } }",
    "for i in 0..4 { a[i] ~ flip(a[i] = 0 ? 1/2 : 1/3) } a[0] := 0",
    "for i in 0..4 { if a[i] { a[i] ~ flip(i = 3 ? 1/3 : 1/2) } }",
    "for i in 0..4 { if a[i] and flip(1/2) { a[i] := 0; tick(i) } }",
    "for i in 0..4 { if a[i] { s := a[(i + 1) % 5] } } if s { for i in 0..4 { a[i] ~ flip(1/4) } }",
    "for i in 0..4 { if a[i] { a[i] ~ flip(1/2) } else if i = 1 { a[i] ~ any(0, 1) } }",
    "for i in 0..4 { a[i] ~ {a[0]: 1/2, 0: 1/2} }",
];

fn ring(seed: u64) -> Subject {
    let rng = &mut Rng::with_seed(seed).fork();
    let [first, second] = [pick(rng, &ROUNDS[..6]), pick(rng, &ROUNDS)];
    let test =
        pick(rng, &["sum(i in 0..4: a[i]) > 1", "exists(i in 0..4: a[i] and a[(i + 1) % 5])", "a[0] + a[1] > 0"]);
    let after = pick(rng, &["skip", "skip", "s := sum(i in 0..4: a[i])", "s := a[2]"]);
    Subject::new(&format!(
        "var a[5] = [1, 1, 0, 1, 0]; var s = 0; while {test} {{ {{ {first} }}; {{ {second} }}; tick(1) }}; {after};
         show E(ticks); show P(s = 1); show P(a[1]); show P(ever a[0] + a[3] = 0); show P(forall(i in 0..4: a[i] = 0));"
    ))
}

#[test]
fn turning_a_ring_in_lockstep_changes_no_figure() {
    let tally = compare((0..seeds(24)).map(|seed| (seed, ring(seed))), Schedulers::All, NO_SYMMETRY);
    assert!(tally.compared >= 60 && tally.smaller >= 8, "{tally:?}");
}

#[test]
fn a_ring_is_turned_only_if_a_whole_round_treats_its_cells_alike() {
    for (place, round) in ROUNDS.iter().enumerate() {
        let text = format!(
            "var a[5] = 1; var s = 0;
             while sum(i in 0..4: a[i]) > 0 {{ tick(1); {round}; for i in 0..4 {{ if a[i] {{ a[i] ~ flip(1/2) }} }} }}
             show E(ticks)"
        );
        assert_eq!(states(&text, Reductions::ALL) < states(&text, NO_SYMMETRY), place < 6, "{round}");
    }
}

#[test]
fn hermans_ring_of_five_needs_one_state_for_each_necklace() {
    let text =
        format!("var a[5]; while sum(i in 0..4: a[i] = a[(i + 1) % 5]) > 1 {{ tick(1); {HERMAN} }} show E(ticks)");
    assert_eq!(values(&text), ["44/15"]);
    // Eight necklaces, and the end.
    assert_eq!(states(&text, Reductions::ALL), 9);
}

#[test]
fn a_table_that_reads_a_cell_tells_that_cell_apart() {
    // Only `a[0]` keeps the ring alive, and it does so for two rounds on average.
    let text = "var a[3] = [1, 0, 0];
        while sum(i in 0..2: a[i]) > 0 { tick(1); for i in 0..2 { a[i] ~ {a[0]: 1/2, 0: 1/2} } } show E(ticks)";
    assert_eq!(values(text), ["2"]);
}
