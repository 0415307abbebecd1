use pomlin_solver::Goal;
use pomlin_solver::ratio::Ratio;
use pomlin_solver::rounds::{Move, Rounds};

use crate::support::*;

fn random_rounds(seed: u64) -> (Rounds, Vec<Ratio>) {
    let random = &mut fastrand::Rng::with_seed(seed);
    let (states, choices, rewards) = (random.usize(1..5), random.usize(1..3), random.i8(0..2));
    let mut moves = || {
        let count = random.usize(1..=choices);
        let one = |_| Move { targets: random_targets(random, states), reward: Ratio::from(rewards * random.i8(-2..3)) };
        (0..count).map(one).collect()
    };
    let rounds = Rounds { entry: moves(), moves: (0..states).map(|_| moves()).collect(), count: random.u64(1..70) };
    (rounds, (0..states).map(|_| Ratio::from(random.i8(-3..4)) / ratio("3")).collect())
}

fn round_by_round(rounds: &Rounds, last: &[Ratio], goal: Goal) -> Ratio {
    let best = |moves: &[Move], values: &[Ratio]| {
        let worth =
            |it: &Move| it.targets.iter().fold(it.reward.clone(), |sum, (to, chance)| sum + chance * &values[*to]);
        if goal == Goal::Max { moves.iter().map(worth).max() } else { moves.iter().map(worth).min() }.expect("a move")
    };
    let step = |values: Vec<Ratio>, _| rounds.moves.iter().map(|moves| best(moves, &values)).collect();
    best(&rounds.entry, &(0..rounds.count).fold(last.to_vec(), step))
}

#[test]
fn exact_and_rounded_powers_agree_with_going_round_by_round() {
    for (seed, goal) in seeds(150).flat_map(|seed| [(seed, Goal::Min), (seed, Goal::Max)]) {
        let (rounds, last) = random_rounds(seed);
        let expected = round_by_round(&rounds, &last, goal);
        let solve = |slack: Ratio| {
            let last: Vec<[Ratio; 2]> = last.iter().map(|value| [value.clone(), value + &slack]).collect();
            rounds.bounds(&last, goal, &mut budget().meter()).expect("there is time")
        };
        assert_eq!(solve(Ratio::ZERO), [expected.clone(), expected.clone()], "seed {seed}");
        let [lower, upper] = solve(Ratio::ONE / Ratio::from(2u8).pow(300));
        assert!(lower <= expected && expected <= upper && upper - lower < ratio("1/1000000000000"), "seed {seed}");
    }
}

fn for_ages(moves: Vec<Vec<Move>>, last: &[&str]) -> [Ratio; 2] {
    let entry = vec![Move { targets: vec![(0, Ratio::ONE)], reward: Ratio::ZERO }];
    let last: Vec<[Ratio; 2]> = last.iter().map(|value| [value, value].map(|value| ratio(value))).collect();
    let meter = &mut budget().forgoing_long_fractions(true).meter();
    Rounds { entry, moves, count: 1_000_000_000_000 }.bounds(&last, Goal::Max, meter).expect("there is time")
}

fn step(targets: &[(usize, &str)], reward: &str) -> Vec<Move> {
    vec![Move {
        targets: targets.iter().map(|&(state, chance)| (state, ratio(chance))).collect(),
        reward: ratio(reward),
    }]
}

#[test]
fn a_long_fraction_is_forgone_for_tight_bounds() {
    let surviving = step(&[(0, "999999999999/1000000000000"), (1, "1/1000000000000")], "0");
    let [lower, upper] = for_ages(vec![surviving, step(&[(1, "1")], "0")], &["1", "0"]).map(|end| end.to_f64().value());
    assert!((lower - (-1f64).exp()).abs() < 1e-12 && upper - lower < 1e-16);
}

#[test]
fn a_value_that_grows_on_a_line_stays_exact() {
    let moves = vec![step(&[(0, "1/3"), (1, "2/3")], "3"), step(&[(0, "1/3"), (1, "2/3")], "0")];
    assert_eq!(for_ages(moves, &["0", "0"]), ["1000000000002", "1000000000002"].map(ratio));
}

#[test]
fn a_counter_with_many_values_is_stepped_in_words() {
    let (count, up) = (301, |heads: usize| step(&[(heads, "1/2"), ((heads + 1).min(301), "1/2")], "0"));
    let entry = vec![Move { targets: vec![(0, Ratio::ONE)], reward: Ratio::ZERO }];
    let rounds = Rounds { entry, moves: (0..=301).map(up).collect(), count };
    // By symmetry most flips are heads half of the time. The slack keeps the answer from being exact.
    let most = |heads| {
        [
            Ratio::from(u8::from(heads > 150)),
            Ratio::from(u8::from(heads > 150)) + Ratio::ONE / Ratio::from(2u8).pow(100),
        ]
    };
    let last: Vec<[Ratio; 2]> = (0..=301).map(most).collect();
    let [lower, upper] = rounds.bounds(&last, Goal::Max, &mut budget().meter()).expect("there is time");
    assert!(lower < ratio("1/2") && ratio("1/2") < upper && (upper - lower).to_f64().value() < 1e-15);
}
