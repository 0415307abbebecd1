pub mod compare;
mod intervals;
mod lockstep;
mod names;
mod settled;
mod symmetry;

use pomlin_engine::{Analysis, Hazard, Reductions};
use pomlin_testkit::Features;

use crate::support::{Subject, contains, figures, options, random_programs, seeds, with, within};

/// Each reduction alone, and all but each.
pub fn variant(seed: u64) -> Reductions {
    let is_on = |place: u64| (seed % 6 == place) == (seed % 12 < 6);
    Reductions {
        dead_variables: is_on(0),
        slicing: is_on(1),
        fusion: is_on(2),
        symmetry: is_on(3),
        counters: is_on(4),
        lumping: is_on(5),
    }
}

pub fn assert_same_figures(programs: impl Iterator<Item = (u64, Subject)>) {
    let (mut count, mut compared) = (0, 0);
    for (seed, subject) in programs {
        count += 1;
        let plain = subject.analyze(&within(3000, with(Reductions::NONE)));
        if plain.incomplete.is_some() {
            continue;
        }
        compared += 1;
        for reductions in [Reductions::ALL, variant(seed)] {
            let context = format!("seed {seed}, {reductions:?}\n{}", subject.text);
            let reduced = subject.analyze(&with(reductions));
            assert_eq!(reduced.incomplete, None, "{context}");
            assert_eq!(
                (&reduced.fates, &reduced.outcomes, &reduced.reached),
                (&plain.fates, &plain.outcomes, &plain.reached),
                "{context}"
            );
            assert_eq!(hazards(&reduced), hazards(&plain), "{context}");
            for (measure, (reduced, plain)) in subject.measures().zip(reduced.queries.iter().zip(&plain.queries)) {
                assert_eq!(reduced.as_ref().ok(), plain.as_ref().ok(), "{measure:?}, {context}");
                let alone = subject.measure(measure, &with(reductions)).value.ok();
                assert_eq!(
                    alone.as_ref(),
                    plain.as_ref().ok().map(|spans| spans.over(measure.fair)),
                    "{measure:?}, {context}"
                );
            }
        }
    }
    assert!(compared * 2 > count, "only {compared} programs were small enough");
}

fn hazards(analysis: &Analysis) -> std::collections::BTreeSet<String> {
    let describe = |hazard: &Hazard| match hazard {
        Hazard::Fault { site, probability, .. } => format!("fault {site:?} {probability:?}"),
        Hazard::Deadlock { .. } => "deadlock".into(),
        Hazard::Divergence { .. } => "divergence".into(),
        Hazard::Starvation { .. } => "starvation".into(),
        Hazard::SchedulerDependent { outcome, .. } => format!("dependent {outcome}"),
    };
    analysis.hazards.iter().map(describe).collect()
}

#[test]
fn reductions_change_no_figure() {
    assert_same_figures(random_programs(120, Features::ALL));
}

#[test]
fn reductions_change_no_figure_of_longer_programs() {
    assert_same_figures(random_programs(24, Features { size: 14, faults: false, ..Features::ALL }));
}

/// Linear updates of `m` and `n`, among coins, choices, faults and spinning, in loops that end.
pub fn counting_block(rng: &mut fastrand::Rng, depth: u32) -> String {
    let simple = [
        "n := n + 1",
        "n := n + 1",
        "m := m + x",
        "n := n - 2",
        "m := m + n",
        "n, m := m, n",
        "n := 2 * n",
        "m := 3",
        "n := x ? n + 1 : n",
        "m := x ? n - m : n + 2 - m",
        "{ var t = n; n := t + 1 }",
        "{ var c[2] = [n, 1]; c[x] := c[x] + m - 1; n := c[0]; m := m + c[1] }",
        "m ~ uniform(0, 1)",
        "n := n + m * x",
        "x ~ flip(1/3)",
        "x ~ any(0, 1)",
        "x := 1 - x",
        "{ assert false } [1/4] { skip }",
        "{ assert false } [] { skip }",
        "{ n := n + 1 } [1/2] { n := n - 1 }",
        "while x { skip }",
        "await x",
    ];
    let statement = |_| match if depth == 0 { 0 } else { rng.u32(..8) } {
        0..3 => simple[rng.usize(..simple.len())].to_string(),
        3 => format!("if x {} else {}", counting_block(rng, depth - 1), counting_block(rng, depth - 1)),
        4 => format!("{} [1/2] {}", counting_block(rng, depth - 1), counting_block(rng, depth - 1)),
        5 => format!("{} || {}", counting_block(rng, depth - 1), counting_block(rng, depth - 1)),
        _ => format!(
            "{{ var k = 0; while k < 2 {{ k ~ uniform(k + 1, 2); n := n + k; {} }} }}",
            counting_block(rng, depth - 1)
        ),
    };
    format!("{{ {} }}", (0..2).map(statement).collect::<Vec<_>>().join("; "))
}

#[test]
fn counters_as_costs_or_saturated_change_no_figure() {
    let mut smaller = 0;
    for seed in 0..seeds(80) {
        let body = counting_block(&mut fastrand::Rng::with_seed(seed), 2);
        let subject = Subject::new(&format!(
            "var n = 1; var m = 0; var x = 0; {body} show E(n); show E(2 - m); show fair E(m / 2 - n + x); show P(n % 2 = 0 or n = 2)"
        ));
        for measure in subject.measures() {
            let stored =
                subject.measure(measure, &within(1000, with(Reductions { counters: false, ..Reductions::ALL })));
            if stored.incomplete.is_none() {
                let as_cost = subject.measure(measure, &options());
                assert_eq!(as_cost.value, stored.value, "{measure:?}\n{}", subject.text);
                smaller += usize::from(as_cost.states < stored.states);
                // With too few states to store the counters, only the bounds from costs are left.
                let bounds = subject.measure(measure, &within(stored.states / 2, options())).value.unwrap();
                assert!(contains(&bounds, &stored.value.unwrap()), "{measure:?}\n{}", subject.text);
            }
        }
    }
    assert!(smaller >= 20, "only {smaller} means were treated as costs");
}

/// Threads in a ring that share cells with their neighbours. One in four has a flaw in its symmetry.
fn ring(rng: &mut fastrand::Rng) -> String {
    let steps = [
        "cell[(i + 1) % 3] := cell[i]",
        "cell[i] ~ flip(1/3)",
        "{ var side ~ flip(1/3); var other = (i + 1 - side) % 3; cell[(i + side) % 3] := 1; cell[other] := 0 }",
        "await not cell[i] or not cell[(i + 2) % 3] { cell[i] := 1 }",
        "{ var side ~ flip(1/4); cell[(i + side) % 3] := 1 - cell[(i + side) % 3]; tick(side) }",
        "atomic { var to ~ {(i + 1) % 3: 1/3, (i + 2) % 3: 2/3}; cell[i], cell[to] := 0, cell[i] }",
        "while cell[i] and not cell[(i + 1) % 3] { tick(1); cell[i] ~ flip(1/2) }",
        "while cell[i] { cell[i], cell[(i + 1) % 3] := 0, 1 }",
        "if sum(j in 0..2: cell[j]) = 1 { total := total + cell[i] }",
        "{ cell[i] := 0 } [] { assert cell[(i + 1) % 3] or total < 1 }",
    ];
    let mut body: Vec<_> = (0..2).map(|_| steps[rng.usize(..steps.len())]).collect();
    body.extend(
        (rng.u32(..4) == 0)
            .then(|| ["cell[0] := 0", "total := total + i * cell[i]", "cell[2 * i % 3] := cell[i]"][rng.usize(..3)]),
    );
    let start = ["0", "1", "[1, 0, 0]"][rng.usize(..3)];
    format!(
        "var cell[3] = {start}; var total = 0; par i in 0..2 {{ {} }}
        show fair P(forall(j in 0..2: cell[j])); show P(cell[0]); show E(total); show fair E(ticks); show fair P(ever sum(j in 0..2: cell[j]) = 2)",
        body.join("; ")
    )
}

#[test]
fn rotating_a_ring_changes_no_figure() {
    let (without, mut smaller) = (with(Reductions { symmetry: false, ..Reductions::ALL }), 0);
    for seed in 0..seeds(30) {
        let subject = Subject::new(&ring(&mut fastrand::Rng::with_seed(seed)));
        for measure in subject.measures() {
            let [on, off] = [&options(), &without].map(|options| subject.measure(measure, options));
            assert_eq!(on.value, off.value, "{measure:?}\n{}", subject.text);
            smaller += usize::from(2 * on.states < off.states);
        }
        let [on, off] = [&options(), &without].map(|options| subject.analyze(options));
        assert_eq!(
            (&on.outcomes, &on.fates, hazards(&on)),
            (&off.outcomes, &off.fates, hazards(&off)),
            "{}",
            subject.text
        );
    }
    assert!(smaller >= 20, "only {smaller} models were rotated");
}

/// Three threads that talk over one-place channels, not always by the rules.
fn network(rng: &mut fastrand::Rng) -> String {
    let mut thread = |me: usize| {
        let mut step = || {
            let to = (me + rng.usize(1..3)) % 3;
            match rng.u32(..14) {
                0..3 => format!("await not full[{to}] {{ data[{to}], full[{to}] := v, 1 }}"),
                3..6 => format!("await full[{me}] {{ v, full[{me}] := data[{me}], 0 }}"),
                6 => format!("await not full[{to}]; data[{to}] := v; full[{to}] := 1"),
                7 => format!("await full[{me}] = v; v := data[{me}]; full[{me}] := 0"),
                8 => "v ~ flip(1/3); tick(v)".into(),
                9 => "v ~ any(0, 1)".into(),
                10 => format!("assert v or data[{me}] or full[{to}]"),
                11 => format!("full[{to}] := 1; full[{to}] := 0"),
                12 => format!("{{ data[{me}] := 1 }} || {{ v := 1 - v }}"),
                _ => "while v { v ~ flip(1/2) }".into(),
            }
        };
        let (first, second, third) = (step(), step(), step());
        let body = match rng.u32(..5) {
            0 => format!("{first}; while true {{ {second}; {third} }}"),
            1 => format!("while not data[{me}] {{ {first}; {second} }}; {third}"),
            _ => format!("{first}; {second}; {third}"),
        };
        format!("{{ var v = {}; {body} }}", me % 2)
    };
    format!(
        "var full[3] = [1, 0, 0]; var data[3] = 0; {} || {} || {}; show P(data[1]); show fair P(ever data[2]); show E(ticks)",
        thread(0),
        thread(1),
        thread(2)
    )
}

#[test]
fn ample_sets_change_no_figure() {
    assert_same_figures((0..seeds(30)).map(|seed| (seed, Subject::new(&network(&mut fastrand::Rng::with_seed(seed))))));
}

/// Three threads that update shared slots, mostly in ways that commute.
fn tallying(rng: &mut fastrand::Rng) -> String {
    let steps = [
        "sum := sum + 1",
        "sum := v + sum - 2",
        "sum := v ? sum + 1 : sum",
        "bins[v] := bins[v] + 1",
        "bins[v + 1] := bins[v + 1] - 1",
        "seen[v] := 1",
        "atomic { seen[0] := 1; sum := sum + 3 }",
        "v ~ flip(1/3)",
        "v ~ any(0, 1)",
        "while v { v ~ flip(1/2); seen[1] := 1 }",
        "{ sum := sum + 1 } || { v := 1 - v }",
    ];
    let spoilers = [
        "sum := 1",
        "sum := sum + sum",
        "seen[v] := 0",
        "sum := sum + seen[0]",
        "bins[seen[1]] := bins[seen[1]] + 1",
        "bins[v] := bins[1 - v] + 1",
        "await sum > 0",
        "assert bins[0] < 1",
        "while not seen[0] { skip }",
    ];
    let mut step =
        || if rng.u32(..8) == 0 { spoilers[rng.usize(..spoilers.len())] } else { steps[rng.usize(..steps.len())] };
    let [first, second, third] = [0, 1, 0].map(|v| format!("{{ var v = {v}; {}; {} }}", step(), step()));
    format!(
        "var sum = 0; var bins[2]; var seen[2]; {first} || {second} || {third};
         show E(sum * bins[0]); show fair P(seen[1]); show P(ever sum = 1); show E(sum - bins[1])"
    )
}

#[test]
fn fusing_updates_of_tallies_changes_no_figure() {
    assert_same_figures(
        (0..seeds(40)).map(|seed| (seed, Subject::new(&tallying(&mut fastrand::Rng::with_seed(seed))))),
    );
}

#[test]
fn threads_that_only_add_run_in_one_order() {
    let text =
        "var load[3]; par i in 1..12 { var bin ~ uniform(0, 2); load[bin] := load[bin] + i % 2 } show P(load[0] = 2)";
    assert!(states(text, Reductions::ALL) < 400);
}

#[test]
fn a_pipeline_runs_in_one_order() {
    let text = "var full[8] = 0; var data[8] = 0;
        par i in 0..7 { for round in 1..6 {
            var v = 1;
            if i > 0 { await full[i]; v := data[i]; full[i] := 0 }
            if i < 7 { await not full[i + 1]; data[i + 1] := v + 1; full[i + 1] := 1 }
        } }
        show E(data[7])";
    assert!(states(text, Reductions::ALL) < 400);
}

fn states(text: &str, reductions: Reductions) -> usize {
    let subject = Subject::new(text);
    subject.measure(subject.measures().next().unwrap(), &within(2500, with(reductions))).states
}

#[test]
fn each_reduction_saves_states() {
    let consensus =
        include_str!("../../benches/programs/consensus.pomlin").replace("N = 2", "N = 3").replace("K = 2", "K = 1");
    let crowds = include_str!("../../benches/programs/crowds.pomlin").replace("SIZE = 5", "SIZE = 4");
    let all = Reductions::ALL;
    let cases = [
        (&consensus[..], Reductions { symmetry: false, ..all }),
        (&consensus, Reductions { fusion: false, ..all }),
        (&consensus, Reductions { dead_variables: false, ..all }),
        (&crowds, Reductions { slicing: false, ..all }),
    ];
    for (text, without) in cases {
        assert!(states(text, without) > 2 * states(text, all), "{without:?}");
    }
}

#[test]
fn threads_that_only_finish_go_in_one_order() {
    let text = "var go = 0; par i in 0..15 { if i = 0 { go := 1 } else { await go + i > i } }; show P(terminates)";
    assert!(states(text, Reductions::ALL) < 40);
}

#[test]
fn hundreds_of_symmetric_threads_are_only_counted() {
    assert!(states("par i in 1..900 { x := x + 1 } show E(x)", Reductions::ALL) < 1000);
}

#[test]
fn sixty_coins_in_a_row_merge() {
    let text = format!("var n = 0; {} show P(n = 60)", "{ n := n + 1 } [1/2] { skip }; ".repeat(60));
    assert!(states(&text, Reductions::ALL) < 2000);
}

#[test]
fn lumping_that_guesses_wrong_still_gives_the_exact_value() {
    // Hashes are taken modulo 2^64, in which the probabilities over this denominator vanish.
    let text = "var x = 0; var bad = 0;
        while x < 40 and not bad {
          x := (x + 1) % 30;
          if x = 7 { bad ~ flip(1/18446744073709551616) }
          if x = 20 { { x := 40 } [1/2] { skip } }
          { skip } [1/2] { x := x + 1 }
        }
        show P(bad)";
    assert_eq!(figures(text), ["717693155/6602346870039780108702712718"]);
}

#[test]
fn saturating_changes_no_figure() {
    let steps = [
        "n := n + 1",
        "n := x + n + 1",
        "n := x ? n + 3 : n",
        "n := n + 2 - x",
        "n := n - x",
        "m := n + x",
        "m := m + 2",
        "m := min(n, 4)",
        "n := x",
        "x ~ uniform(0, 2)",
        "x ~ any(0, 1)",
        "x := (n + x) % 3",
        "if n - 2 > x { x := 0 }",
        "if m + x = 5 { n := n + 1 }",
    ];
    let events = ["n > 2.5", "n - x = 3", "m <= 2 * x", "min(m, x + 1) = 2", "(m - 1) % 2", "n < m", "4 - n > 0"];
    let mut smaller = 0;
    for seed in 0..seeds(150) {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let [a, b, c, d] = [(); 4].map(|()| steps[rng.usize(..steps.len())]);
        let subject = Subject::new(&format!(
            "var n = 0; var m = 0; var x = 0; var k = 0;
             {{ while k < 5 {{ k := k + 1; {{ {a} }} [1/3] {{ n := n + 2 }}; {b}; {c} }} }} || {{ {d} }}; show P({})",
            events[rng.usize(..events.len())]
        ));
        let [on, off] = [true, false].map(|counters| {
            subject.measure(subject.measures().next().unwrap(), &with(Reductions { counters, ..Reductions::ALL }))
        });
        assert_eq!(on.value, off.value, "{}", subject.text);
        smaller += usize::from(on.states < off.states);
    }
    assert!(smaller >= 30, "only {smaller} programs had a counter saturated");
}
