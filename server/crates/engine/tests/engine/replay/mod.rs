//! What the engine shows, checked in a plain interpreter.

mod examples;
pub mod follower;
pub mod plain;
pub mod programs;

use std::collections::{HashMap, HashSet};

use num_traits::{One, ToPrimitive};
use pomlin_engine::{
    Continuation, Event, Extended, Goal, Hazard, Methods, Planner, Span, ThreadPath, Trace, Verdict, Witness,
};
use pomlin_program::ir::{Comparison, Fate, Number, Quantity, Schedulers, Site};
use pomlin_testkit::Features;

use crate::support::{Subject, options, random_programs, seeds, within};
use follower::{Follower, chance};
use plain::World;
use programs::{BOUNDED, ONCE, REPEATED, SPINNING, TALKING, alike_threads, counters_under_choices};

fn subjects(count: u64) -> impl Iterator<Item = Subject> {
    let alike = (0..seeds(count)).map(|seed| {
        let statements = if seed % 2 == 0 { BOUNDED.to_vec() } else { [BOUNDED, SPINNING].concat() };
        Subject::new(&alike_threads(seed, &statements, if seed % 4 < 2 { ONCE } else { REPEATED }))
    });
    let waiting = (0..seeds(count) / 8).map(|seed| {
        let statements = ["while y = 0 { skip }", "while y = 0 { a[i] := x }", "x := a[i]", "await y = 1"];
        Subject::new(&alike_threads(seed, &statements, &["{ PAR } || { par k in 1..2 { y := 1 } }"]))
    });
    let talking = (0..seeds(count) / 2).map(|seed| Subject::new(&alike_threads(seed, TALKING, REPEATED)));
    alike.chain(waiting).chain(talking).chain(random_programs(count / 2, Features::ALL).map(|(_, subject)| subject))
}

/// Follows a trace, and gives the worlds before each step of its cycle.
fn follow<'a>(subject: &'a Subject, trace: &Trace) -> (Follower<'a>, Vec<World<'a>>) {
    assert_eq!((trace.skipped, &trace.probability), (0, &chance(&trace.steps)), "{}", subject.text);
    let mut follower = Follower::new(subject, trace.steps.iter().chain(&trace.cycle), false);
    follower.follow(&trace.steps);
    let mut on_cycle = Vec::new();
    for step in trace.cycle.iter().chain(&trace.cycle) {
        on_cycle.extend(follower.worlds.iter().filter(|world| !world.is_in_atomic()).cloned());
        follower.follow(std::slice::from_ref(step));
    }
    (follower, on_cycle)
}

#[test]
fn every_trace_is_a_run_and_no_blamed_pair_commutes() {
    let mut counts = [0; 5];
    for (subject, class) in subjects(80)
        .zip([[Schedulers::All; 4], [Schedulers::Uniform; 4], [Schedulers::All; 4]].concat().into_iter().cycle())
    {
        let text = &subject.text;
        for hazard in subject.overview(&exploring(1500, class)).analysis.hazards {
            match &hazard {
                Hazard::Fault { values, trace, .. } => {
                    counts[0] += 1;
                    let as_stated = |world: &World<'_>| world.has_failed && values.iter().all(|it| world.holds(it));
                    follow(&subject, trace).0.expect("the run does not fail as stated", as_stated);
                }
                Hazard::Deadlock { blocked, values, trace } => {
                    counts[1] += 1;
                    follow(&subject, trace).0.expect("the run does not deadlock as stated", |world| {
                        let waits: HashSet<_> = world.next().into_iter().map(|(path, at)| (path, at.site)).collect();
                        world.fate() == Some(Fate::Deadlocks)
                            && waits == blocked.iter().cloned().collect()
                            && values.iter().all(|binding| world.holds(binding))
                    });
                }
                Hazard::Divergence { loops, trace } | Hazard::Starvation { loops, trace, .. } => {
                    let (_, worlds) = follow(&subject, trace);
                    let goes_round = |event| trace.cycle.iter().any(|it| it.site == loops[0] && it.event == event);
                    assert!(goes_round(Event::Tested(true)), "{text}");
                    let is_starved = |thread: &ThreadPath| {
                        trace.cycle.iter().all(|step| step.thread != *thread)
                            && worlds.iter().all(|world| !world.ways(thread).is_empty())
                    };
                    if let Hazard::Starvation { starved, .. } = &hazard {
                        counts[2] += 1;
                        assert!(!starved.is_empty() && starved.iter().all(|(it, _)| is_starved(it)), "{text}");
                    } else {
                        counts[3] += 1;
                        let is_unfair = worlds[0].next().iter().any(|(thread, _)| is_starved(thread));
                        assert!(class == Schedulers::Uniform || !is_unfair, "unfair\n{text}");
                    }
                }
                Hazard::SchedulerDependent { races, .. } => {
                    counts[4] += races.len();
                    assert!(fail_to_commute(&subject, races.clone()), "{races:?}\n{text}");
                }
            }
        }
    }
    assert!(counts.iter().all(|&count| count >= 3), "{counts:?}");
}

/// The results of a thread's next whole step, each with the options taken and its probability.
fn whole_step<'a>(world: &World<'a>, thread: &ThreadPath) -> Vec<(Vec<usize>, Number, World<'a>)> {
    let mut results = Vec::new();
    for (option, way) in world.ways(thread).into_iter().enumerate() {
        let ended = || vec![(Vec::new(), Number::one(), way.world.clone())];
        let rest =
            if way.world.is_in_atomic() && !way.world.has_failed { whole_step(&way.world, thread) } else { ended() };
        results.extend(rest.into_iter().map(|(mut options, probability, world)| {
            options.extend(matches!(way.event, Event::Chose { .. }).then_some(option));
            (options, probability * way.probability(), world)
        }));
    }
    results
}

/// Whether each pair of statements, in some state, gives other results in one order than in the other.
fn fail_to_commute(subject: &Subject, mut pairs: Vec<(Site, Site)>) -> bool {
    let (mut seen, mut waiting) = (HashSet::new(), std::collections::VecDeque::from([World::new(&subject.procedure)]));
    while let Some(world) = waiting.pop_front().filter(|_| !pairs.is_empty()) {
        let in_order = |first: &ThreadPath, second: &ThreadPath, is_swapped: bool| {
            let mut results = HashMap::<_, Number>::new();
            for (ours, probability, middle) in whole_step(&world, first) {
                let mut rest = whole_step(&middle, second);
                rest.extend(rest.is_empty().then(|| (Vec::new(), Number::one(), middle.clone())));
                for (theirs, more, end) in rest {
                    let options = if is_swapped { (theirs, ours.clone()) } else { (ours.clone(), theirs) };
                    *results.entry((!end.has_failed).then_some((options, end))).or_default() += &probability * more;
                }
            }
            results
        };
        let movers: Vec<_> = world.next().into_iter().filter(|(thread, _)| !world.ways(thread).is_empty()).collect();
        for (first, ours) in &movers {
            for (second, theirs) in movers.iter().filter(|(second, _)| second != first) {
                let pair = (ours.site, theirs.site);
                pairs.retain(|&other| other != pair || in_order(first, second, false) == in_order(second, first, true));
            }
            let next = whole_step(&world, first).into_iter().map(|(.., next)| next);
            waiting.extend(next.filter(|next| seen.insert(next.clone())));
        }
    }
    pairs.is_empty()
}

/// What the tree of a witness is worth by itself, if it leaves nothing out and its loops are soon left.
pub fn worth_as_shown(witness: &Witness, quantity: &Quantity) -> Option<f64> {
    // For each node: the probability of ending, that of terminating, and the mean.
    let mut values = vec![[0.0; 3]; witness.nodes.len()];
    let float = |number: &Number| number.to_f64().unwrap();
    for _ in 0..300 {
        for (place, node) in witness.nodes.iter().enumerate().rev() {
            let [ends, terminates, mean] = match &node.next {
                Continuation::SameAs(other) => values[*other],
                Continuation::Branches { children, .. } => children.iter().fold([0.0; 3], |sum, &child| {
                    let probability = float(&chance(&witness.nodes[child].steps[..1]));
                    [0, 1, 2].map(|part| sum[part] + probability * values[child][part])
                }),
                Continuation::Ends { fate, payoff: Extended::Finite(payoff), .. } => {
                    [1.0, f64::from(*fate == Fate::Terminates), float(payoff)]
                }
                Continuation::Reached => [1.0, 0.0, 1.0],
                _ => return None,
            };
            let paid = node.steps.iter().map(|step| match &step.event {
                Event::Ticked(amount) if *quantity == Quantity::Ticks => float(amount),
                Event::Added(amount) => float(amount) * terminates,
                _ => 0.0,
            });
            values[place] = [ends, terminates, mean + paid.sum::<f64>()];
        }
        if values[0][0] > 1.0 - 1e-13 {
            return Some(values[0][2]);
        }
    }
    None
}

fn exploring(states: usize, class: Schedulers) -> Planner {
    let mut planner = Planner::new(within(states, options()));
    (planner.methods, planner.schedulers) = (Methods::NONE, class);
    planner
}

/// Explains both ends of every query, and gives how many witnesses were the best and how many were recounted.
fn check_witnesses(subject: &Subject, planner: &Planner) -> [usize; 2] {
    let mut counts = [0; 2];
    for measure in subject.measures() {
        let Ok(span) = subject.answer(measure, planner).measured.value else { continue };
        for (goal, figure) in [(Goal::Min, &span.min), (Goal::Max, &span.max)] {
            let Ok(witness) = planner.explain(subject.run(), measure, goal) else { continue };
            let (value, context) = (&witness.value, format!("{goal:?} of {measure:?}\n{}", subject.text));
            assert!(span.min.lower <= value.upper && value.lower <= span.max.upper, "{value:?}, {context}");
            if witness.incomplete.is_none() {
                assert!(figure.lower <= value.lower && value.upper <= figure.upper, "{value:?}, {context}");
                counts[0] += 1;
            }
            // The sharpest check that the figure is proved to fail.
            let sharpest = if goal == Goal::Max {
                (Comparison::Less, &figure.lower)
            } else {
                (Comparison::Greater, &figure.upper)
            };
            if let (comparison, Extended::Finite(bound)) = sharpest
                && (witness.adds_up || figure.exact().is_some())
            {
                let own = Span { min: value.clone(), max: value.clone() };
                assert_eq!(own.verdict(comparison, bound), Verdict::Fails, "{value:?}, {figure:?}, {context}");
            }
            if let Some(pump) = &witness.pump {
                let mut follower = Follower::new(subject, pump.steps.iter().chain(&pump.cycle), true);
                [&pump.steps, &pump.cycle, &pump.cycle].into_iter().for_each(|steps| follower.follow(steps));
                continue;
            }
            Follower::follow_witness(subject, &witness);
            if let (Some(shown), Some(Extended::Finite(value))) =
                (worth_as_shown(&witness, &measure.quantity), value.exact())
            {
                assert!((shown - value.to_f64().unwrap()).abs() < 1e-6, "{shown} is shown for {value}, {context}");
                counts[1] += 1;
            }
        }
    }
    counts
}

#[test]
fn every_witness_is_a_tree_of_runs_that_attains_its_figure() {
    let counts = subjects(8).zip([Schedulers::All, Schedulers::Uniform, Schedulers::All].into_iter().cycle());
    let counts = counts.map(|(subject, class)| check_witnesses(&subject, &exploring(800, class)));
    let [best, recounted] = counts.fold([0; 2], |sum, counts| [sum[0] + counts[0], sum[1] + counts[1]]);
    assert!(best >= 100 && recounted >= 50, "{best}, {recounted}");
}

#[test]
fn witnesses_of_counters_under_choices_break_the_checks_that_fail() {
    let counts = (0..seeds(30))
        .map(|seed| check_witnesses(&Subject::new(&counters_under_choices(seed)), &exploring(120, Schedulers::All)));
    let best: usize = counts.map(|counts| counts[0]).sum();
    assert!(best >= 60, "{best}");
}

#[test]
fn a_witness_of_many_interchangeable_threads_is_in_their_own_names() {
    let subject = Subject::new(
        "var x = 0; { var a[8] = [0, 1, 0, 1, 0, 1, 0, 0];
           par i in 0..7 { var seen = x; x := (seen + a[i]) % 2 } } show P(x = 1); show uniform P(x = 1)",
    );
    for measure in subject.measures() {
        let witness = exploring(4_000, Schedulers::All).explain(subject.run(), measure, Goal::Max).unwrap();
        assert!(witness.sliced && witness.incomplete.is_none());
        Follower::follow_witness(&subject, &witness);
    }
}

#[test]
fn witnesses_of_events_that_recur_attain_their_figures() {
    let mut between = 0;
    for seed in 0..seeds(30) {
        let text = alike_threads(seed, &[&BOUNDED[3..], SPINNING, SPINNING].concat(), &["while true { PAR }", "PAR"]);
        let queries = "show P(repeatedly x = 1); show fair P(repeatedly x = 0);";
        let subject = Subject::new(&format!("{}{queries}", text.split("show").next().unwrap()));
        let planner = exploring(1000, Schedulers::All);
        for measure in subject.measures() {
            let Some(span) = subject.answer(measure, &planner).measured.value.ok().filter(Span::is_exact) else {
                continue;
            };
            between += usize::from(span.min != span.max);
            for (goal, figure) in [(Goal::Min, span.min), (Goal::Max, span.max)] {
                let Ok(witness) = planner.explain(subject.run(), measure, goal) else { continue };
                assert_eq!((witness.value, witness.incomplete), (figure, None), "{goal:?}\n{}", subject.text);
            }
        }
    }
    assert!(between >= 8, "{between}");
}
