//! Faults, deadlocks, endless runs and races, with their traces.

use pomlin_engine::{Event, Hazard};
use pomlin_program::ir::Site;

use crate::support::{Subject, number, options, shown};

fn only_hazard(text: &str) -> (Subject, Hazard) {
    let subject = Subject::new(text);
    let mut hazards = subject.analyze(&options()).hazards;
    assert_eq!(hazards.len(), 1, "{hazards:?}");
    (subject, hazards.remove(0))
}

fn texts(subject: &Subject, sites: impl IntoIterator<Item = Site>) -> Vec<&str> {
    sites.into_iter().map(|site| subject.text_of(site)).collect()
}

#[test]
fn a_fault_comes_with_its_likeliest_trace() {
    let (subject, hazard) = only_hazard("d ~ {0: 1/10, 1: 6/10, 2: 3/10}; q := 1 / (d % 2)");
    let Hazard::Fault { site, probability, values, trace, .. } = hazard else { panic!("{hazard:?}") };
    assert_eq!((subject.text_of(site), &shown(&probability.all)[..]), ("q := 1 / (d % 2)", "2/5"));
    assert_eq!((&values[0].value, trace.probability, trace.steps.len()), (&number("2"), number("3/10"), 2));
}

#[test]
fn a_deadlock_of_twins_is_traced_thread_by_thread() {
    let (subject, hazard) = only_hazard("var free = 2; par i in 1..3 { await free > 0 { free := free - 1 } }");
    let Hazard::Deadlock { blocked, trace, .. } = hazard else { panic!("{hazard:?}") };
    assert_eq!(texts(&subject, blocked.iter().map(|(_, site)| *site)), ["await free > 0 { free := free - 1 }"]);
    assert!(trace.steps.iter().all(|step| step.thread != blocked[0].0));
    assert_ne!(trace.steps[0].thread, trace.steps[2].thread);
}

#[test]
fn divergence_is_blamed_on_the_loop_that_is_never_left() {
    let (subject, hazard) =
        only_hazard("var x = 0; while x < 2 { var again = true; while again { again ~ flip(1/2) } }");
    let Hazard::Divergence { loops, trace } = hazard else { panic!("{hazard:?}") };
    assert_eq!(loops, [subject.site("while x < 2")]);
    assert!(trace.cycle.iter().any(|step| step.site == loops[0] && step.event == Event::Tested(true)));
}

#[test]
fn a_private_spin_is_shown_once() {
    let (_, hazard) = only_hazard("while true { skip }");
    let Hazard::Divergence { trace, .. } = hazard else { panic!("{hazard:?}") };
    assert_eq!((trace.steps.len(), trace.cycle.len()), (0, 1));
}

#[test]
fn starvation_names_the_starved_thread() {
    let (subject, hazard) = only_hazard("var go = false; { while not go { skip } } || { go := true }");
    let Hazard::Starvation { starved, .. } = hazard else { panic!("{hazard:?}") };
    assert_eq!(texts(&subject, starved.iter().map(|(_, site)| *site)), ["go := true"]);
}

#[test]
fn only_races_that_change_the_result_are_blamed() {
    let (subject, hazard) =
        only_hazard("{ n := n + 1; x := 1; same := 1 } || { n := n + 1; x := 2; same := 1 }; { z := 0 } [] { z := 0 }");
    let Hazard::SchedulerDependent { races, choices, .. } = hazard else { panic!("{hazard:?}") };
    assert_eq!(texts(&subject, races.into_iter().flat_map(|(first, second)| [first, second])), ["x := 1", "x := 2"]);
    assert_eq!(choices, []);
}

#[test]
fn a_fault_has_its_probability_under_fair_schedulers_too() {
    let subject = Subject::new(
        "var go = 0; { while not go { skip } } || { go := 1 }; x ~ uniform(0, 3); assert x != 0; assert x != 1",
    );
    let hazards = subject.analyze(&options()).hazards;
    let faults = hazards.iter().filter_map(|hazard| match hazard {
        Hazard::Fault { probability, .. } => Some([shown(&probability.all), shown(&probability.fair)]),
        _ => None,
    });
    assert_eq!(faults.collect::<Vec<_>>(), [["0 to 1/4", "1/4"]; 2]);
}

#[test]
fn a_trace_goes_on_past_the_join_of_twins() {
    for step in ["a[i] := a[i] + g", "a[i] := a[(i + 1) % 3] + g"] {
        let (_, hazard) = only_hazard(&format!(
            "proc main() {{ var g = 0; {{ var a[3] = [2, 0, 1]; for round in 1..2 {{ par i in 0..2 {{ {step}; g := 1 }} }}
               await sum(i in 0..2: a[i]) = 99 }} }}"
        ));
        let Hazard::Deadlock { values, trace, .. } = hazard else { panic!("{hazard:?}") };
        for cell in values {
            let mut writes = trace.steps.iter().flat_map(|step| &step.writes);
            assert_eq!(writes.rfind(|write| (write.variable, write.cell) == (cell.variable, cell.cell)), Some(&cell));
        }
    }
}

#[test]
fn a_loop_is_found_however_many_states_a_round_has() {
    let (subject, hazard) = only_hazard(
        "var x = 0; var stop = 0; while stop = 0 { x := 0; par i in 1..5 { var r = x; x := (r + i) % 7 } }",
    );
    let Hazard::Divergence { loops, .. } = hazard else { panic!("{hazard:?}") };
    assert!(texts(&subject, loops)[0].starts_with("while stop = 0"));
}

#[test]
fn a_fork_that_runs_again_is_traced_in_its_own_order() {
    let (_, hazard) = only_hazard(
        "proc main() { var a[2] = [1, 0]; var n = 0;
           while n < 2 { par i in 0..1 { var c ~ flip(1/2); a[i] := a[i] + c; var seen = x; x := 0 } n := n + 1 }
           assert a[0] + a[1] != 1; return 0 }",
    );
    let Hazard::Fault { probability, values, trace, .. } = hazard else { panic!("{hazard:?}") };
    assert_eq!((&shown(&probability.all)[..], trace.probability), ("1/16", number("1/16")));
    assert_eq!(values.into_iter().map(|cell| cell.value).collect::<Vec<_>>(), ["1", "0"].map(number));
}

#[test]
fn additions_of_interchangeable_threads_are_not_blamed() {
    let (subject, hazard) = only_hazard("par i in 1..2 { x := x + 1; x := x + 2; if x = 3 { r := 1 } }");
    let Hazard::SchedulerDependent { races, .. } = hazard else { panic!("{hazard:?}") };
    assert!(!races.is_empty() && races.iter().all(|&(_, second)| second == subject.site("if x = 3")), "{races:?}");
}

#[test]
fn the_probability_of_a_long_trace_counts_the_steps_left_out() {
    let (_, hazard) = only_hazard("for i in 1..300 { c ~ flip(1/2); s := s + c } assert s > 0");
    let Hazard::Fault { trace, .. } = hazard else { panic!("{hazard:?}") };
    assert_eq!((trace.skipped > 0, trace.probability), (true, number("1/2").pow(300)));
}

#[test]
fn every_fault_and_every_endless_loop_is_reported() {
    let faults: String = (0..40).map(|value| format!("assert x != {value};")).collect();
    let hazards = Subject::new(&format!("x ~ uniform(0, 39); {faults}")).analyze(&options()).hazards;
    let is_rare =
        |hazard: &Hazard| matches!(hazard, Hazard::Fault { probability, .. } if shown(&probability.all) == "1/40");
    assert_eq!(hazards.iter().filter(|hazard| is_rare(hazard)).count(), 40);

    // Each value of `x` but the least likely stays in the first loop, in an end component of its own.
    let subject = Subject::new("x ~ binomial(40, 1/3); while x < 40 { skip } while x = 40 { skip }");
    assert_eq!(subject.analyze(&options()).hazards.len(), 2);
}

#[test]
fn a_cycle_of_interchangeable_threads_moves_each_of_them() {
    let (_, hazard) = only_hazard("var x = 0; par i in 1..70 { while x = 0 { skip } }");
    let Hazard::Divergence { trace, .. } = hazard else { panic!("{hazard:?}") };
    assert_eq!(trace.cycle.iter().map(|step| &step.thread).collect::<std::collections::HashSet<_>>().len(), 70);
}
