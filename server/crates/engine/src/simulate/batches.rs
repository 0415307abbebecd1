//! Many random runs, on all cores.
//!
//! The runs come in batches, each with a seed of its own, and their number depends on a count of
//! steps. So they are the same on every machine that has the time to finish them.

use std::sync::atomic::{AtomicU64, Ordering};

use super::runner::{End, Runner};
use crate::budget::{Budget, Limit};
use crate::compile::Code;

const MAX_RUNS: u64 = 100_000;
const BATCH: u64 = 50;
/// Trial runs, which are not counted, tell how long a run may be before it is cut off.
const TRIALS: u64 = 8;
const MAX_TRIAL_STEPS: u64 = 1_000_000;
const MIN_STEPS_OF_RUN: u64 = 10_000;
/// The stack of a thread that evaluates terms, which nest as deep as the text does.
const STACK_SIZE: usize = 16 << 20;

/// What `read` makes of the end of each run. The runs take about so many `steps` together.
pub(super) fn run<T: Send>(
    code: &Code,
    steps: u64,
    budget: &Budget,
    read: &(dyn Fn(End, &mut Runner<'_>) -> T + Sync),
) -> Option<Vec<T>> {
    let mut trial = Runner::new(code, u64::MAX, budget);
    let mut trials = Vec::new();
    for _ in 0..TRIALS {
        let before = trial.steps;
        trials
            .push((trial.run(MAX_TRIAL_STEPS.min(steps / TRIALS)).ok()? != End::CutOff).then(|| trial.steps - before));
    }
    let max_steps = trials.iter().flatten().max().map_or(0, |longest| 20 * longest).max(MIN_STEPS_OF_RUN);
    let usual = trials.iter().map(|steps| steps.unwrap_or(max_steps)).sum::<u64>() / TRIALS;
    let batches = (steps / usual.max(1)).min(MAX_RUNS).div_ceil(BATCH).max(2);

    let done = on_all_cores(batches, &|batch| -> Result<Vec<T>, Limit> {
        budget.check()?;
        let mut runner = Runner::new(code, crate::solve::mix(batch + 1), budget);
        (0..BATCH).map(|_| runner.run(max_steps).map(|end| read(end, &mut runner))).collect()
    });
    Some(done.into_iter().flatten().collect())
}

/// The results of the jobs in their order, up to the first that met a limit. Past that, those that were finished would be the quick ones.
fn on_all_cores<T: Send>(jobs: u64, job: &(dyn Fn(u64) -> Result<T, Limit> + Sync)) -> Vec<T> {
    let next = AtomicU64::new(0);
    let work = || {
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&it| it < jobs);
        claimed.map_while(|number| Some((number, job(number).ok()?))).collect::<Vec<_>>()
    };
    let mut done = std::thread::scope(|scope| {
        let others = 1..std::thread::available_parallelism().map_or(1, usize::from);
        let spawn = |_| std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work).ok();
        let others: Vec<_> = others.filter_map(spawn).collect();
        let own = work();
        others.into_iter().filter_map(|other| other.join().ok()).flatten().chain(own).collect::<Vec<_>>()
    });
    done.sort_by_key(|(number, _)| *number);
    done.into_iter().zip(0..).map_while(|((number, result), place)| (number == place).then_some(result)).collect()
}
