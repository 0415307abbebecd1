//! Intervals for figures, from random runs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use pomlin_program::ir::{Expr, Fate, Number, Quantity};

use super::batches;
use super::intervals::{self, CONFIDENCE};
use super::runner::{self, End, Runner};
use crate::answer::Estimate;
use crate::ask::rewards;
use crate::budget::Budget;
use crate::compile::{Code, Question};
use crate::run::Run;
use crate::task::{Moment, Task};

/// Fewer runs than this say nothing worth printing.
const MIN_RUNS: usize = 50;
/// The steps of all runs together, for a figure that was asked for.
pub(crate) const THOROUGH: u64 = 25_000_000;
/// The most values of a variable that get an estimate.
const MAX_VALUES: usize = 12;

/// The same for a guess, or for one of the many figures of a hover or table. They are fewer where few states are allowed.
pub(crate) fn cursory(budget: &Budget) -> u64 {
    (budget.max_states as u64 * 200).clamp(100_000, 4_000_000)
}

/// What one run is worth.
#[derive(Debug, Clone, Copy)]
enum Sample {
    Value(f64),
    /// It does not meet the measure's condition.
    Excluded,
    CutOff,
}

struct Sampler<'a> {
    code: Code,
    quantity: &'a Quantity,
    is_conditional: bool,
}

pub(crate) fn estimate(task: &Task<'_>, given: Option<&Expr>, steps: u64, budget: &Budget) -> Option<Estimate> {
    if task.moment == Moment::Repeatedly {
        return None;
    }
    let mut question = rewards::question_of(task);
    question.finals.extend(given);
    let sampler = Sampler {
        code: runner::compile(task.run, &question),
        quantity: task.quantity,
        is_conditional: given.is_some(),
    };
    let samples = batches::run(&sampler.code, steps, budget, &|end, runner| {
        sampler.worth(end, runner).unwrap_or(Sample::CutOff)
    })?;
    let values: Vec<f64> = samples
        .iter()
        .filter_map(|sample| if let Sample::Value(value) = sample { Some(*value) } else { None })
        .collect();
    let cut_off = samples.iter().filter(|sample| matches!(sample, Sample::CutOff)).count() as u64;
    if values.len() < MIN_RUNS {
        return None;
    }
    let assumes_normal = matches!(task.quantity, Quantity::Mean(_) | Quantity::Ticks);
    let hits = values.iter().filter(|&&value| value != 0.0).count() as u64;
    let ends =
        if assumes_normal { sampler.mean(&values, cut_off) } else { probability(hits, values.len() as u64, cut_off) };
    let estimate = Estimate { assumes_normal, ..labelled(ends, &sampler.code, samples.len(), cut_off) };
    ends.iter().any(|end| end.is_finite()).then_some(estimate)
}

/// The chances of the commonest values of the last cell of the question's outcome, in the runs that
/// terminate with no other cell of it at 0.
pub(crate) fn values(run: Run<'_>, question: &Question<'_>, budget: &Budget) -> Vec<(Number, Estimate)> {
    let code = runner::compile(run, question);
    let Some((&last, flags)) = code.outcome.split_last() else { return Vec::new() };
    let value = |end: End, runner: &mut Runner<'_>| {
        let words = &runner.memory.words;
        let counts = end == End::Fate(Fate::Terminates) && flags.iter().all(|&flag| words[flag] != 0);
        (end != End::CutOff).then(|| counts.then(|| runner.memory.values.number(words[last])))
    };
    let samples = batches::run(&code, cursory(budget), budget, &value).unwrap_or_default();
    let ended = samples.iter().flatten().count();
    let cut_off = (samples.len() - ended) as u64;
    let mut counts = BTreeMap::<&Number, u64>::new();
    samples.iter().flatten().flatten().for_each(|value| *counts.entry(value).or_default() += 1);
    let mut commonest = Vec::from_iter(counts);
    commonest.sort_by_key(|&(_, hits)| Reverse(hits));
    commonest.truncate(if ended < MIN_RUNS { 0 } else { MAX_VALUES });
    commonest.sort_unstable();
    let estimate = |hits| labelled(probability(hits, ended as u64, cut_off), &code, samples.len(), cut_off);
    commonest.into_iter().map(|(value, hits)| (value.clone(), estimate(hits))).collect()
}

fn labelled([lower, upper]: [f64; 2], code: &Code, runs: usize, cut_off: u64) -> Estimate {
    let flow = &code.flow;
    let is_uniform = flow.threads.len() > 1 || flow.instructions.iter().any(|instruction| instruction.is_choice());
    Estimate { lower, upper, confidence: CONFIDENCE, runs: runs as u64, cut_off, is_uniform, assumes_normal: false }
}

/// A run that was cut off counts as a miss for the lower end, and as a hit for the upper.
fn probability(hits: u64, ended: u64, cut_off: u64) -> [f64; 2] {
    [intervals::least_chance(hits, ended + cut_off), 1.0 - intervals::least_chance(ended - hits, ended + cut_off)]
}

impl Sampler<'_> {
    /// A run that was cut off counts as the least that it could be worth for the lower end, and the most for the upper.
    fn mean(&self, values: &[f64], cut_off: u64) -> [f64; 2] {
        let range = match self.quantity {
            Quantity::Mean(_) => {
                [self.code.ranges().finals[0].low.min(0.0), self.code.ranges().finals[0].high.max(0.0)]
            }
            _ => [0.0, f64::INFINITY],
        };
        [0, 1].map(|end| {
            let all: Vec<f64> = values.iter().copied().chain((0..cut_off).map(|_| range[end])).collect();
            intervals::around_mean(&all)[end].clamp(range[0], range[1])
        })
    }

    /// `None` if the measure cannot be evaluated.
    fn worth(&self, end: End, runner: &mut Runner<'_>) -> Option<Sample> {
        let (finals, terminates) = (&self.code.finals, end == End::Fate(Fate::Terminates));
        if matches!(end, End::CutOff | End::Halted(_)) {
            return Some(Sample::CutOff);
        }
        if self.is_conditional && !(terminates && runner.memory.holds(finals.last()?).ok()?) {
            return Some(Sample::Excluded);
        }
        Some(Sample::Value(match self.quantity {
            Quantity::Fate(fate) => f64::from(end == End::Fate(*fate)),
            Quantity::Ever(_) => f64::from(end == End::Event),
            Quantity::Ticks if terminates => runner.float(runner.ticks),
            Quantity::Ticks => f64::INFINITY,
            _ if !terminates => 0.0,
            Quantity::Finally(_) => f64::from(runner.memory.holds(&finals[0]).ok()?),
            Quantity::Mean(_) => runner.memory.evaluate(&finals[0]).ok().map(|word| runner.float(word))?,
        }))
    }
}
