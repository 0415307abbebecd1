//! What random runs suggest asking about. The figures then come from the planner.

use std::collections::BTreeSet;

use pomlin_program::ir::{Fate, Number};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::compile::{Code, Costs, Question};
use crate::run::Run;
use crate::simulate::estimate;
use crate::simulate::runner::{self, End, Runner};
use crate::word::Word;

const RUNS: usize = 1_000;
/// So many runs can tell that there are tens of millions of outcomes. So many repeats tell that there are few.
const RUNS_FOR_COUNTING: usize = 12_000;
const ENOUGH_REPEATS: usize = 2_000;
/// With fewer than this, a table is always tried.
const MANY_OUTCOMES: usize = 4_000_000;
const RUNS_FOR_COUNTLESS_STATES: usize = 20_000;
const TRIALS: u64 = 8;
const MAX_STEPS_OF_HALTED_RUNS: u64 = 16_000_000;
const MAX_STEPS_OF_RUN: u64 = 1_000_000;
/// One step may evaluate a long sum, so a guess is limited by its work too.
const WORK_PER_STEP: usize = 48;
const MAX_WORK_OF_RUN: usize = 100_000;
const MAX_DEADLINES: usize = 24;

/// Visits the end of each run that terminates, until `visit` says false.
fn sample(code: &Code, runs: usize, ignores_odds: bool, budget: &Budget, visit: &mut dyn FnMut(&Runner<'_>) -> bool) {
    let max_steps = estimate::cursory(budget);
    let mut runner = Runner::new(code, 0, &budget.rationed(WORK_PER_STEP * max_steps as usize));
    runner.ignores_odds = ignores_odds;
    for _ in 0..runs {
        match runner.run(max_steps / 4) {
            Ok(End::Fate(Fate::Terminates)) if !visit(&runner) => return,
            Ok(_) if runner.steps < max_steps => {}
            _ => return,
        }
    }
}

fn words(code: &Code, runner: &Runner<'_>) -> Vec<Word> {
    code.outcome.iter().map(|&slot| runner.memory.words[slot]).collect()
}

/// Outcomes that some run has, unless there are more than `most`.
pub(super) fn outcomes(
    run: Run<'_>,
    question: &Question<'_>,
    most: usize,
    budget: &Budget,
) -> Option<BTreeSet<Vec<Number>>> {
    let (code, mut all) = (runner::compile(run, question), BTreeSet::new());
    for ignores_odds in [false, true] {
        let mut found = FxHashMap::default();
        sample(&code, RUNS, ignores_odds, budget, &mut |runner| {
            let numbers = |words: &Vec<Word>| words.iter().map(|&word| runner.memory.values.number(word)).collect();
            found.entry(words(&code, runner)).or_insert_with_key(numbers);
            found.len() <= most
        });
        all.extend(found.into_values());
    }
    (all.len() <= most).then_some(all)
}

/// Whether there seem to be more outcomes than states may be stored, judged by how many of them runs have just once and just twice.
pub(super) fn has_countless_outcomes(run: Run<'_>, question: &Question<'_>, budget: &Budget) -> bool {
    let (code, mut times, mut runs) = (runner::compile(run, question), FxHashMap::<u64, usize>::default(), 0);
    sample(&code, RUNS_FOR_COUNTING, true, budget, &mut |runner| {
        *times.entry(hash(words(&code, runner))).or_default() += 1;
        runs += 1;
        runs - times.len() < ENOUGH_REPEATS
    });
    let [once, twice] = [1, 2].map(|wanted| times.values().filter(|&&count| count == wanted).count());
    let count = times.len() + once * once.saturating_sub(1) / (2 * (twice + 1));
    // Without a repeat, the count only tells how many runs there was work for.
    count >= if twice == 0 { MANY_OUTCOMES } else { budget.max_states.max(MANY_OUTCOMES) }
}

/// Whether the states that a model of this code stores seem to be more than any limit allows, and spread too
/// evenly for the likeliest to give bounds. Runs without threads are halted halfway, and no two may meet.
pub(super) fn has_countless_states(code: &Code, budget: &Budget) -> bool {
    let mut runner = Runner::new(code, 0, &budget.rationed(TRIALS as usize * MAX_WORK_OF_RUN));
    let lengths = (0..TRIALS).map(|_| runner.run(MAX_STEPS_OF_RUN / TRIALS).map_or(0, |_| runner.pauses));
    let Some(shortest) =
        Some(lengths).filter(|_| code.flow.threads.len() == 1).and_then(Iterator::min).filter(|&pauses| pauses > 1)
    else {
        return false;
    };
    let mut runner = Runner::new(code, 1, &budget.rationed(WORK_PER_STEP * MAX_STEPS_OF_HALTED_RUNS as usize));
    runner.halts_at = shortest / 2;
    let mut seen = FxHashSet::default();
    (0..RUNS_FOR_COUNTLESS_STATES).all(|_| {
        let Ok(End::Halted(address)) = runner.run(MAX_STEPS_OF_RUN) else { return false };
        code.flow.instructions[address].dead.iter().for_each(|slots| runner.memory.words[slots.clone()].fill(0));
        runner.steps < MAX_STEPS_OF_HALTED_RUNS
            && seen.insert((address, hash(code.stored.ones().map(|slot| runner.memory.words[slot]))))
    })
}

fn hash(words: impl IntoIterator<Item = Word>) -> u64 {
    words.into_iter().fold(0, |hash, word| crate::solve::mix(!hash ^ word as u64))
}

/// Some total costs, spread over the likely ones, in ascending order.
pub(super) fn telling_costs(run: Run<'_>, budget: &Budget) -> Vec<Number> {
    let mut costs = Vec::new();
    sample(
        &runner::compile(run, &Question { costs: Costs::Ticks, ..Question::default() }),
        RUNS,
        false,
        budget,
        &mut |runner| {
            costs.push(runner.memory.values.ratio(runner.ticks));
            true
        },
    );
    costs.sort_unstable();
    let mut distinct = costs.clone();
    distinct.dedup();
    if distinct.len() > MAX_DEADLINES {
        distinct =
            (0..MAX_DEADLINES).map(|step| costs[step * (costs.len() - 1) / (MAX_DEADLINES - 1)].clone()).collect();
        distinct.dedup();
    }
    distinct.iter().map(crate::ratio::to_number).collect()
}
