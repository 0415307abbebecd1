//! The schedulers that `explain` shows.

use num_traits::{One, Zero};
use pomlin_engine::{Continuation, Event, Extended, Goal, Witness};
use pomlin_program::ir::{Number, Quantity};
use pomlin_testkit::Features;

use crate::reductions::counting_block;
use crate::support::{Subject, finite, number, options, random_programs, seeds, within};

/// The value of the tree as it is shown, if it has no loop and leaves nothing out.
fn tree_value(witness: &Witness, node: usize, ticks: bool, depth: usize) -> Option<Number> {
    let node = &witness.nodes[node];
    let below = |other| if depth < 12 { tree_value(witness, other, ticks, depth + 1) } else { None };
    let paid = node
        .steps
        .iter()
        .filter_map(|step| if let Event::Ticked(amount) = &step.event { ticks.then_some(amount) } else { None });
    let rest = match &node.next {
        Continuation::Branches { children, left_out } if left_out.is_zero() => {
            let weighted = |&child: &usize| match &witness.nodes[child].steps[0].event {
                Event::Coin { probability, .. } => Some(probability * below(child)?),
                other => panic!("a branch starts with {other:?}"),
            };
            children.iter().map(weighted).sum::<Option<Number>>()?
        }
        Continuation::SameAs(other) => below(*other)?,
        Continuation::Ends { payoff: Extended::Finite(value), .. }
        | Continuation::CutShort(Some(Extended::Finite(value))) => value.clone(),
        Continuation::Reached => Number::one(),
        _ => return None,
    };
    Some(paid.sum::<Number>() + rest)
}

#[test]
fn witnesses_reach_the_values_that_they_explain() {
    let mut recounted = 0;
    for (seed, subject) in random_programs(60, Features::ALL) {
        for measure in subject.measures() {
            let span = subject.measure(measure, &within(2000, options())).value;
            let Some(span) = span.ok().filter(|span| span.is_exact()) else { continue };
            for (goal, value) in [(Goal::Min, span.min.lower), (Goal::Max, span.max.lower)] {
                let Ok(witness) = pomlin_engine::explain(subject.run(), measure, goal, &within(2000, options())) else {
                    continue;
                };
                if witness.incomplete.is_some() {
                    let is_no_better =
                        if goal == Goal::Max { witness.value.lower <= value } else { witness.value.upper >= value };
                    assert!(is_no_better, "seed {seed}, {measure:?}\n{}", subject.text);
                    continue;
                }
                assert_eq!(witness.value.exact(), Some(&value), "seed {seed}, {measure:?}\n{}", subject.text);
                if let Some(shown) =
                    tree_value(&witness, 0, measure.quantity == Quantity::Ticks, 0).filter(|_| !witness.adds_up)
                {
                    assert_eq!(Extended::Finite(shown), value, "seed {seed}, {measure:?}\n{}", subject.text);
                    recounted += 1;
                }
            }
        }
    }
    assert!(recounted > 100, "only {recounted} trees were whole");
}

fn witness(subject: &Subject, goal: Goal) -> Witness {
    pomlin_engine::explain(subject.run(), subject.measures().next().unwrap(), goal, &options()).unwrap()
}

#[test]
fn a_choice_that_looks_best_does_not_circle() {
    let subject = Subject::new("var stop = false; while not stop { { skip } [] { stop := true } } show P(terminates)");
    assert!(matches!(witness(&subject, Goal::Max).nodes[0].next, Continuation::Ends { .. }));
}

#[test]
fn a_cost_without_bound_shows_its_cycle() {
    let subject = Subject::new("var go = false; { while not go { tick(1) } } || { go := true }; show fair E(ticks)");
    let cycle = witness(&subject, Goal::Max).pump.unwrap().cycle;
    assert_eq!(cycle.len(), 2);
    assert!(cycle.iter().any(|step| subject.text_of(step.site) == "tick(1)"));
}

#[test]
fn a_saturated_counter_is_shown_only_while_it_is_true() {
    let subject = Subject::new(
        "var n = 0; var stop = false; { while not stop { n := n + 2 } } || { stop := true }; show P(n > 3)",
    );
    let Witness { value, nodes, sliced, .. } = witness(&subject, Goal::Max);
    assert_eq!((value.exact(), sliced), (Some(&finite("1")), true));
    let increments = nodes[0].steps.iter().filter(|step| subject.text_of(step.site) == "n := n + 2");
    let shown: Vec<_> = increments.map(|step| step.writes.first().map(|write| write.value.clone())).collect();
    assert_eq!(shown, [Some(number("2")), None]);
}

#[test]
fn a_fair_witness_gives_every_thread_turns() {
    let subject =
        Subject::new("var x = 0; { while true { x := 0 } } || { while true { x := 0 } }; show fair P(diverges)");
    let nodes = witness(&subject, Goal::Max).nodes;
    let (_, cycle) =
        nodes.iter().enumerate().find(|(number, node)| node.next == Continuation::SameAs(*number)).unwrap();
    assert!(cycle.steps.iter().any(|step| step.thread != cycle.steps[0].thread));
}

const COUNTING: &str = "var n = 0; var done = false;
    while not done { { n := n + 1; done ~ flip(1/4) } [] { n := n + 3; done ~ flip(1/2) } }";

fn added(witness: &Witness) -> Vec<String> {
    let steps = witness.nodes.iter().flat_map(|node| &node.steps);
    steps
        .filter_map(|step| if let Event::Added(amount) = &step.event { Some(amount.to_string()) } else { None })
        .collect()
}

#[test]
fn the_mean_of_an_endless_counter_is_explained_exactly() {
    for (rest, goal, value, amount) in [
        ("show E(n)", Goal::Min, "4", "1"),
        ("show E(n)", Goal::Max, "6", "3"),
        ("show E(10 - 2 * n)", Goal::Max, "2", "-2"),
        ("var luck ~ flip(1/3); assert luck; show E(n)", Goal::Max, "2", "3"),
    ] {
        let witness = witness(&Subject::new(&format!("{COUNTING} {rest}")), goal);
        assert_eq!((witness.value.exact(), &witness.incomplete), (Some(&finite(value)), &None), "{rest}");
        assert_eq!((witness.adds_up, added(&witness)), (true, vec![amount.into()]), "{rest}");
    }
}

#[test]
fn a_counter_without_bound_shows_its_cycle_in_either_direction() {
    for (step, goal, value) in
        [("n + 1", Goal::Max, Extended::Infinity), ("n - 1", Goal::Min, Extended::NegativeInfinity)]
    {
        let text = format!("var n = 0; var go = 1; {{ while go {{ n := {step} }} }} || {{ go := 0 }}; show fair E(n)");
        for text in [text.replace("fair", ""), text] {
            let witness = witness(&Subject::new(&text), goal);
            assert_eq!(witness.value.exact(), Some(&value));
            assert!(witness.pump.unwrap().cycle.iter().any(|step| matches!(step.event, Event::Added(_))));
        }
    }
}

#[test]
fn an_endless_program_gets_the_best_scheduler_for_its_likeliest_states() {
    let explain = |query: &str, goal| {
        let subject = Subject::new(&format!(
            "var at = 1; var steps = 0; while at > 0 {{ var p ~ any(1, 2);
               {{ at := at + 1 }} [p / 6] {{ at := at - 1 }}; tick(1); if at = 3 {{ steps := 1 }} }} show {query}"
        ));
        pomlin_engine::explain(subject.run(), subject.measures().next().unwrap(), goal, &within(300, options()))
            .unwrap()
    };
    // The gambler's ruin, and the mean time of a walk with a drift of 2/3.
    for (query, goal, exact) in [("P(steps)", Goal::Max, "1/7"), ("P(steps)", Goal::Min, "1/31")] {
        let Witness { value, incomplete, .. } = explain(query, goal);
        let near = |offset: &str| Extended::Finite(number(exact) + number(offset));
        assert!(near("-1/1000000") < value.lower && value.lower < finite(exact), "{query}: {value:?}");
        assert!(finite(exact) <= value.upper && value.upper < near("1/1000000"), "{query}: {value:?}");
        assert!(incomplete.is_some());
    }
    let quickest = explain("E(ticks)", Goal::Min).value;
    assert!(
        finite("149/100") < quickest.lower && quickest.lower < finite("3/2") && quickest.upper == Extended::Infinity
    );
}

#[test]
fn a_witness_that_no_unexplored_state_can_beat_is_the_best() {
    let subject = Subject::new("var at = 1; while at > 0 { { at := at + 2 } [] { at := at - 1 } } show P(terminates)");
    let witness =
        pomlin_engine::explain(subject.run(), subject.measures().next().unwrap(), Goal::Max, &within(300, options()))
            .unwrap();
    assert_eq!((witness.value.exact(), witness.incomplete), (Some(&finite("1")), None));
}

#[test]
fn witnesses_of_random_counters_reach_their_means() {
    let mut added_up = 0;
    for seed in 0..seeds(40) {
        let body = counting_block(&mut fastrand::Rng::with_seed(seed), 1);
        let subject = Subject::new(&format!(
            "var n = 1; var m = 0; var x = 0; var h = 0; while not h {{ h ~ flip(1/2); n := n + 1 }} {body}
             show E(n); show fair E(m / 2 - n + x)"
        ));
        let options = within(150, options());
        for measure in subject.measures() {
            let span = subject.measure(measure, &options).value.unwrap();
            for (goal, best) in [(Goal::Min, &span.min), (Goal::Max, &span.max)] {
                let Ok(witness) = pomlin_engine::explain(subject.run(), measure, goal, &options) else { continue };
                if witness.incomplete.is_none() {
                    let value = witness.value.exact().unwrap();
                    assert!(&best.lower <= value && value <= &best.upper, "{measure:?}\n{}", subject.text);
                    added_up += usize::from(witness.adds_up && best.exact().is_some());
                }
            }
        }
    }
    assert!(added_up >= 40, "only {added_up} witnesses left their counters out");
}

#[test]
fn a_counter_under_choices_has_a_witness_for_each_end() {
    let subject =
        Subject::new("var n = 1; var go = 1; while go { { n := n + 1 } [] { skip }; go ~ any(0, 1) } show E(n)");
    let (least, greatest) = (witness(&subject, Goal::Min), witness(&subject, Goal::Max));
    assert_eq!((least.value.exact(), least.incomplete, least.pump), (Some(&finite("0")), None, None));
    assert_eq!((greatest.value.exact(), greatest.pump.is_some()), (Some(&Extended::Infinity), true));
}

#[test]
fn a_mean_that_is_least_where_no_run_terminates_is_explained_so() {
    let subject = Subject::new(
        "var tries = 0; var lock = 0;
         par i in 1..2 {
           var got = 0;
           while not got { tries := tries + 1; atomic { if lock = 0 { lock := 1; got := 1 } } }
           lock := 0
         }
         check E(tries) >= 2",
    );
    let Witness { value, incomplete, nodes, .. } = witness(&subject, Goal::Min);
    assert_eq!((value.exact(), incomplete), (Some(&finite("0")), None));
    assert!(nodes.iter().all(|node| matches!(node.next, Continuation::SameAs(_))));
}

#[test]
fn results_that_look_alike_are_branches_of_their_own() {
    let subject = Subject::new("x ~ {1: 1/2, 1: 1/2}; y ~ flip(1/3); show P(x = y)");
    assert_eq!(tree_value(&witness(&subject, Goal::Max), 0, false, 0), Some(number("1/3")));
}
