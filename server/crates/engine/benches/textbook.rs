//! Times the planner on programs as people type them, at their own size and at up to ten times that.
//! `cargo bench --bench textbook -- birthday` picks cases by name.

use std::path::Path;
use std::time::Instant;

use pomlin_engine::{Measured, Planner, Run};
use pomlin_program::{Program, parse_constant};

/// A program in `tests/programs`, a measure, and the constants of each size; none for those of the file.
const CASES: [(&str, &str, &[&str]); 23] = [
    ("large/best_of_many", "P(2 * wins > N)", &["", "N=1001"]),
    ("large/birthday", "P(clash)", &["", "DAYS=3650 PEOPLE=230"]),
    (
        "large/birthday_per_person",
        "P(exists(i in 0..PEOPLE - 1, j in i + 1..PEOPLE - 1: day[i] = day[j]))",
        &["", "DAYS=3650 PEOPLE=230"],
    ),
    ("large/conciliator", "P(forall(i in 0..N - 1: result[i] = result[0]))", &["", "N=9", "N=11"]),
    ("large/coupons", "E(ticks)", &["", "N=500"]),
    ("large/first_free_server", "E(lost)", &["", "N=400 STEPS=600"]),
    ("large/gossip", "E(ticks)", &["", "N=120", "N=400"]),
    ("large/linear_probing", "P(last_moved)", &[""]),
    ("large/long_transfer", "P(lost)", &["", "N=1000000"]),
    ("large/longest_run", "P(longest >= 7)", &["", "N=1000"]),
    ("large/majority", "P(forall(i in 0..N - 1: opinion[i] = 1))", &["", "N=100 FIRST=60", "N=300 FIRST=180"]),
    ("large/majority_counted", "P(a > 0)", &["", "N=600 FIRST=330", "N=2000 FIRST=1100"]),
    ("large/poker_hand", "P(sum(i in 0..4: card[i] % 13 = 0) = 2)", &["", "N=520"]),
    ("large/replicas", "P(sum(i in 0..N - 1: down[i]) >= 3)", &["", "N=600"]),
    ("large/shards", "P(forall(k in 0..N - 1: count[k] < 2))", &["", "N=300"]),
    ("large/shuffle", "P(card[0] = 1)", &["", "N=156", "N=520"]),
    ("large/slotted_channel", "E(sum(s in 0..SLOTS - 1: senders[s] = 1))", &["", "N=200 SLOTS=320"]),
    ("large/triple_birthday", "P(max(d in 0..DAYS - 1: born[d]) >= 3)", &["", "DAYS=3650 PEOPLE=880"]),
    ("large/two_choices", "P(exists(i in 0..N - 1: load[i] >= 3))", &["", "N=200"]),
    ("pseudocode/ben_or", "P(forall(i in 0..2: decided[i] != NONE))", &["ROUNDS=3"]),
    ("pseudocode/ring_election", "P(ever leaders = 1)", &["N=5"]),
    ("questions/sifter", "oblivious E(sum(i in 0..N - 1: survives[i]))", &["", "N=30"]),
    ("questions/sifter", "uniform E(sum(i in 0..N - 1: survives[i]))", &["", "N=30"]),
];

/// The best of a few runs, in seconds, and what kind of answer it gave.
fn time(text: &str, measure: &str, constants: &str) -> (f64, Measured, &'static str) {
    let pairs = constants.split(' ').filter_map(|pair| pair.split_once('='));
    let overrides: Vec<_> =
        pairs.map(|(name, value)| (name.into(), parse_constant(value).expect("a constant"))).collect();
    let program = Program::new(text, &overrides);
    let main = program.procedure_named("main").expect("the program has a main").id;
    let (procedure, _) = program.lower_measure(main, measure).expect("the measure is sound");
    let once = || {
        let started = Instant::now();
        let answer = Planner::default().measure(
            Run { procedure: &procedure, inputs: &[] },
            &procedure.queries[0].measure,
            &mut |_| {},
        );
        let kind = match (&answer.measured.incomplete, answer.notes.estimate) {
            (None, _) if answer.measured.value.as_ref().is_ok_and(|span| span.is_exact()) => "exact",
            (None, _) => "within 1e-9",
            (_, Some(_)) => "estimate",
            _ => "bounds",
        };
        (started.elapsed().as_secs_f64(), answer.measured, kind)
    };
    let first = once();
    let again = if first.0 < 1.0 { 2 } else { 0 };
    (0..again).map(|_| once()).fold(first, |best, next| if next.0 < best.0 { next } else { best })
}

fn main() {
    let filters: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let is_wanted = |name: &str| filters.is_empty() || filters.iter().any(|filter| name.contains(filter));
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../tests/programs");
    println!("{:48} {:>9} {:>7} {:>9} {:>8}  answer", "case", "states", "MB", "ms", "growth");
    for (name, measure, sizes) in CASES.into_iter().filter(|(name, ..)| is_wanted(name)) {
        let text = std::fs::read_to_string(folder.join(name).with_extension("pomlin")).expect("the program is there");
        let mut smallest = None;
        for constants in sizes {
            let (seconds, Measured { states, bytes, .. }, kind) = time(&text, measure, constants);
            let growth = seconds / *smallest.get_or_insert(seconds);
            let case = format!("{name} {constants}");
            println!("{case:48} {states:>9} {:>7.1} {:>9.1} {growth:>7.1}x  {kind}", bytes as f64 / 1e6, seconds * 1e3);
        }
    }
}
