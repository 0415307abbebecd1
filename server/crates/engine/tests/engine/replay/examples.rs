//! The runs that stand in for a witness, against the plain interpreter and the figures of exploring.

use pomlin_engine::{Continuation, Event, Example, Extended, Goal};
use pomlin_program::ir::Fate;

use super::follower::{Follower, chance};
use super::subjects;
use crate::compose::generate::with_threads;
use crate::support::{Subject, finite, number, planner, seeds, within};

fn example(subject: &Subject, goal: Goal) -> Option<Example> {
    let mut planner = planner();
    planner.options.limits.patience = None;
    planner.example(subject.run(), subject.measures().next().unwrap(), goal)
}

fn payoff(example: &Example) -> &Extended {
    let Continuation::Ends { payoff, .. } = &example.end else { panic!("{:?}", example.end) };
    payoff
}

/// Follows the steps in the plain interpreter, which must come to the end that is shown.
fn follow(subject: &Subject, example: &Example) {
    let mut follower = Follower::new(subject, example.trace.steps.iter(), false);
    follower.follow(&example.trace.steps);
    assert_eq!(example.trace.probability, chance(&example.trace.steps));
    if let Continuation::Ends { fate, outcome, .. } = &example.end {
        follower.expect("no run ends as shown", |world| {
            world.fate() == Some(*fate) && outcome.iter().all(|binding| world.holds(binding))
        });
    }
}

#[test]
fn every_example_is_a_run_and_a_steered_one_can_always_go_on() {
    let (mut planner, mut counts) = (planner(), [0; 2]);
    planner.options = within(2_000, planner.options);
    planner.options.limits.patience = None;
    for subject in subjects(2)
        .chain((0..seeds(40)).map(|seed| Subject::new(&with_threads(seed))))
        .filter(|it| !it.text.contains("while"))
    {
        for (measure, goal) in subject.measures().take(2).zip([Goal::Max, Goal::Min]) {
            let Some(example) = planner.example(subject.run(), measure, goal) else { continue };
            if example.trace.skipped == 0 && measure.full().when.is_none() {
                follow(&subject, &example);
            }
            // Some move always keeps the worth, so a run that stops has had a remainder misjudged.
            let is_cut_short = matches!(example.end, Continuation::CutShort(_));
            assert!(!is_cut_short || subject.text.contains("chan"), "{goal:?} of {measure:?}\n{}", subject.text);
            counts[usize::from(example.is_steered)] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count >= 2), "{counts:?}");
}

#[test]
fn a_birthday_is_shared_on_a_day_that_the_program_draws() {
    let subject = Subject::new(
        "var taken[365]; var clash = false;
         for person in 1..9 { var day ~ uniform(0, 364); if taken[day] { clash := true } taken[day] := true } show P(clash)",
    );
    let example = example(&subject, Goal::Max).unwrap();
    assert!(!example.is_steered && *payoff(&example) == finite("1"));
    assert_eq!(subject.text_of(example.trace.steps[example.turning_point.unwrap()].site), "clash := true");
    assert_eq!(example.trace.probability, number("1/365").pow(9));
}

#[test]
fn independent_races_are_all_steered_the_goals_way() {
    let subject = Subject::new(
        "var count[3]; par shard in 0..2 { par side in 0..1 { if flip(9/10) { var seen = count[shard]; count[shard] := seen + 1 } } }
         show P(forall(k in 0..2: count[k] < 2))",
    );
    for (goal, pays) in [(Goal::Max, "1"), (Goal::Min, "0")] {
        let example = example(&subject, goal).unwrap();
        assert!(example.is_steered && *payoff(&example) == finite(pays), "{example:?}");
        follow(&subject, &example);
    }
}

#[test]
fn a_call_with_threads_is_one_coin_that_the_scheduler_picks() {
    let subject = Subject::new(
        "proc both() { var n = 0; par i in 1..2 { if flip(1/2) { var seen = n; n := seen + 1 } } return n = 2 }
         var wins = 0; for round in 1..3 { wins += both() } show P(wins = 3)",
    );
    let example = example(&subject, Goal::Max).unwrap();
    assert_eq!(example.trace.steps.iter().filter(|step| matches!(step.event, Event::Coin { .. })).count(), 3);
    assert_eq!((&example.trace.probability, payoff(&example)), (&number("1/64"), &finite("1")));
}

#[test]
fn conditions_complements_and_stops_are_told_in_the_measures_own_terms() {
    let ending = |measure: &str| {
        let subject = Subject::new(&format!("var n; for i in 1..4 {{ n += flip(1/2); tick(1) }} show {measure}"));
        example(&subject, Goal::Max).map(|example| match example.end {
            Continuation::Ends { fate: Fate::Terminates, outcome, payoff } => {
                format!("{payoff} with {:?}", outcome.iter().map(|it| it.value.to_string()).collect::<Vec<_>>())
            }
            other => format!("{other:?}"),
        })
    };
    assert_eq!(ending("E(n | n > 3)").unwrap(), r#"4 with ["4"]"#);
    assert_eq!(ending("P(always n = 0)").unwrap(), r#"1 with ["0"]"#);
    assert_eq!(ending("P(n = 2 when ticks = 2)").unwrap(), r#"1 with ["2"]"#);
    assert_eq!(ending("P(repeatedly n = 2)"), None);
}
