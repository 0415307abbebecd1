//! A run on which each choice of the scheduler keeps the least or greatest value within reach.
//!
//! The *worth* of a moment is the planner's figure for the procedure that remains. No option is worth more on
//! average than the moment at which it is taken, and one that is worth as much begins a best scheduler from
//! there. Only exact figures are compared, so the run is cut short where one is not to be had.

use fastrand::Rng;
use num_traits::Zero;
use pomlin_program::ir::{Number, Procedure, Quantity, StatementKind, VariableId};
use rustc_hash::FxHashMap;

use super::judge::{Judge, Status};
use super::process::{Process, Way};
use super::ways::weighted;
use crate::budget::Budget;
use crate::compose;
use crate::explain::trace::coins;
use crate::ratio::{self, Payoff, Ratio};
use crate::report::{Continuation, Event, Step, ThreadPath};
use crate::run::Run;
use crate::solve::Goal;
use crate::task::Task;
use crate::text;

/// The most moments that the planner is asked about.
const MAX_QUESTIONS: usize = 600;
const MAX_STEPS: usize = 2_000;
const MAX_ATOMIC_STEPS: usize = 64;
/// The most results of a coin, and the most options of a choice, that are weighed.
const MAX_WAYS: usize = 64;
/// If steps without a coin keep the worth together, so does each. So this many are first tried at once.
const STRIDE: usize = 12;

/// Some steps, and the moment after them.
#[derive(Clone)]
struct Leg<'a> {
    steps: Vec<Step>,
    process: Process<'a>,
}

impl<'a> Leg<'a> {
    fn then(&self, thread: &ThreadPath, way: Way<'a>) -> Self {
        let mut leg = self.clone();
        leg.process.take(thread, way, &mut leg.steps);
        leg
    }

    fn chance(&self) -> Ratio {
        coins(&self.steps).fold(Ratio::ONE, |product, coin| product * ratio::from_number(coin))
    }
}

/// One thing that the scheduler can do, as the results that chance picks from.
type Move<'a> = Vec<Leg<'a>>;

pub(super) struct Steering<'j, 'a> {
    judge: &'j Judge<'a>,
    goal: Goal,
    budget: &'j Budget,
    worths: FxHashMap<Procedure, Option<Ratio>>,
    /// Until a call turns out to have no summary.
    leaps_calls: bool,
    /// How many steps inside an atomic block are being followed.
    depth: usize,
    random: Rng,
}

impl<'j, 'a> Steering<'j, 'a> {
    pub fn new(judge: &'j Judge<'a>, goal: Goal, budget: &'j Budget) -> Self {
        Steering {
            judge,
            goal,
            budget,
            worths: FxHashMap::default(),
            leaps_calls: true,
            depth: 0,
            random: Rng::with_seed(0),
        }
    }

    /// Adds the run to `steps`, and says how it ends.
    pub fn run(&mut self, mut process: Process<'a>, steps: &mut Vec<Step>) -> Option<Continuation> {
        let (mut worth, mut first) = (self.worth(&process)?, 0);
        while steps.len() < MAX_STEPS {
            if let Some(Status::Over { fate, payoff }) = self.judge.status(&process) {
                return Some(self.judge.ending(&process, fate, &payoff));
            }
            let Some((leg, after)) = self.best_leg(&process, &worth, first) else { break };
            // A thread that goes round may be waiting for another.
            first += usize::from(leg.steps.iter().any(|step| self.is_round(step)));
            steps.extend(leg.steps);
            (process, worth) = (leg.process, after);
        }
        Some(Continuation::CutShort(Some(Payoff::Finite(worth).to_extended())))
    }

    fn is_round(&self, step: &Step) -> bool {
        let mut statements = self.judge.task.run.procedure.statements();
        step.event == Event::Tested(true) && statements.any(|it| it.site == step.site && text::is_while(&it.kind))
    }

    /// A result of the first move that keeps the worth, and its own worth. The threads are tried from the `first` on.
    fn best_leg(&mut self, process: &Process<'a>, worth: &Ratio, first: usize) -> Option<(Leg<'a>, Ratio)> {
        let mut movers = self.judge.movers(process)?;
        let first = first.checked_rem(movers.len())?;
        movers.rotate_left(first);
        let start = Leg { steps: Vec::new(), process: process.clone() };
        for thread in &movers {
            for stride in [STRIDE, 0] {
                let leaps = (stride > 0).then(|| self.leaps(&start, thread)).flatten();
                let mut moves = leaps.or_else(|| self.moves(&start, thread, stride))?;
                // Of options that are equally good, some may only put the end off.
                self.random.shuffle(&mut moves);
                for mut results in moves {
                    if self.mean(&results).as_ref() == Some(worth) {
                        let leg = results.swap_remove(self.telling_result(&results));
                        return self.worth(&leg.process).map(|after| (leg, after));
                    }
                }
            }
        }
        None
    }

    /// Drawn by its chance, times that of going the goal's way afterwards if the figure is a probability.
    fn telling_result(&mut self, results: &[Leg<'a>]) -> usize {
        let is_probability = !matches!(self.judge.task.quantity, Quantity::Mean(_) | Quantity::Ticks);
        let weight = |leg: &Leg<'a>| {
            let worth = self.worth(&leg.process).filter(|_| is_probability);
            let prospect = worth.map(|worth| if self.goal == Goal::Max { worth } else { Ratio::ONE - worth });
            (leg.chance() * prospect.unwrap_or(Ratio::ONE)).to_f64().value()
        };
        let weights: Vec<f64> = results.iter().map(weight).collect();
        weighted(weights.into_iter(), &mut self.random)
    }

    /// What a thread can do with up to `stride` steps that have one way only, and one more.
    fn moves(&self, start: &Leg<'a>, thread: &ThreadPath, stride: usize) -> Option<Vec<Move<'a>>> {
        let mut leg = start.clone();
        for taken in 0..=stride {
            let goes_on = matches!(self.judge.status(&leg.process)?, Status::GoesOn);
            let Some(statement) = leg.process.statement_of(thread).filter(|_| goes_on) else { break };
            let ways = self.judge.ways(&leg.process, statement)?;
            match ways.count() {
                0 => break,
                1 if taken > 0 && self.may_leap(thread, &statement.kind) => break,
                1 => leg.process.take(thread, ways.nth(0), &mut leg.steps),
                count => {
                    let legs = (0..count.min(MAX_WAYS)).map(|place| leg.then(thread, ways.nth(place)));
                    return match ways.nth(0).event {
                        Event::Chose { .. } => Some(legs.map(|leg| vec![leg]).collect()),
                        _ => (count <= MAX_WAYS).then(|| vec![legs.collect()]),
                    };
                }
            }
        }
        Some(vec![vec![leg]])
    }

    fn may_leap(&self, thread: &ThreadPath, kind: &StatementKind) -> bool {
        let StatementKind::Call { body, .. } = kind else { return false };
        self.leaps_calls && thread.0.is_empty() && text::has(body, text::is_parallel)
    }

    /// A call with threads as one coin, which the scheduler picks from its summary.
    fn leaps(&mut self, start: &Leg<'a>, thread: &ThreadPath) -> Option<Vec<Move<'a>>> {
        start.process.statement_of(thread).filter(|call| self.may_leap(thread, &call.kind))?;
        let procedure = start.process.remainder();
        let coins = compose::first_call(&self.on(&procedure), &self.budget.share(0.5));
        self.leaps_calls = coins.is_some();
        let leg = |(probability, writes): (Number, _)| {
            start.then(thread, Way { event: Event::Coin { probability, left: None }, writes, then: Vec::new() })
        };
        Some(coins?.into_iter().map(|coin| coin.into_iter().map(leg).collect()).collect())
    }

    fn mean(&mut self, results: &[Leg<'a>]) -> Option<Ratio> {
        let pays = *self.judge.task.quantity == Quantity::Ticks;
        results.iter().try_fold(Ratio::ZERO, |sum, leg| {
            let cost =
                |step: &Step| if let Event::Ticked(cost) = &step.event { Some(ratio::from_number(cost)) } else { None };
            let paid = leg.steps.iter().filter_map(cost).filter(|_| pays).fold(Ratio::ZERO, |sum, cost| sum + cost);
            Some(sum + leg.chance() * (paid + self.worth(&leg.process)?))
        })
    }

    fn on<'b>(&self, procedure: &'b Procedure) -> Task<'b>
    where
        'a: 'b,
    {
        Task { run: Run { procedure, ..self.judge.task.run }, ..self.judge.task }
    }

    /// `None` unless it is finite and known exactly.
    fn worth(&mut self, process: &Process<'a>) -> Option<Ratio> {
        self.budget.check().ok()?;
        match self.judge.status(process)? {
            Status::Over { payoff: Payoff::Finite(payoff), .. } => return Some(payoff),
            Status::Over { .. } => return None,
            Status::GoesOn if process.is_in_atomic() => {
                self.depth += 1;
                let worth = (self.depth <= MAX_ATOMIC_STEPS).then(|| self.worth_inside_atomic(process));
                self.depth -= 1;
                return worth.flatten();
            }
            Status::GoesOn => {}
        }
        let procedure = process.remainder();
        if let Some(known) = self.worths.get(&procedure) {
            return known.clone();
        }
        // The reductions take every channel to start empty.
        let holds_messages = |(cells, id): (&Vec<Number>, u32)| {
            procedure.channel(VariableId(id)).is_some() && cells.iter().any(|cell| !cell.is_zero())
        };
        if self.worths.len() >= MAX_QUESTIONS || process.store.iter().zip(0..).any(holds_messages) {
            return None;
        }
        let span = self.on(&procedure).solve(&self.budget.share(0.7)).spans.ok().map(|spans| spans.all);
        let worth = span.and_then(|span| match if self.goal == Goal::Max { span.max } else { span.min }.ends() {
            [Payoff::Finite(lower), Payoff::Finite(upper)] if lower == upper => Some(lower),
            _ => None,
        });
        self.worths.insert(procedure, worth.clone());
        worth
    }

    /// No procedure starts there, so the block is followed to its ends.
    fn worth_inside_atomic(&mut self, process: &Process<'a>) -> Option<Ratio> {
        let (thread, statement) = process.standing().pop()?;
        let ways = self.judge.ways(process, statement).filter(|ways| ways.count() <= MAX_WAYS)?;
        let start = Leg { steps: Vec::new(), process: process.clone() };
        let legs: Vec<Leg<'a>> = (0..ways.count()).map(|place| start.then(&thread, ways.nth(place))).collect();
        if !matches!(ways.nth(0).event, Event::Chose { .. }) {
            return self.mean(&legs);
        }
        let worths: Vec<Ratio> = legs.iter().map(|leg| self.worth(&leg.process)).collect::<Option<_>>()?;
        if self.goal == Goal::Max { worths.into_iter().max() } else { worths.into_iter().min() }
    }
}
