//! One run of the program as it was typed, for a figure that was found without its states.
//!
//! Where no scheduler matters, seeded runs are tried until one goes the goal's way. Otherwise the run is
//! [steered](steering) by the planner. Either way each step is a real one, with its exact chance.

mod judge;
mod process;
mod steering;
mod ways;

use fastrand::Rng;
use pomlin_program::EvaluationError;
use pomlin_program::ir::{Expr, Fate, Quantity, Role, VariableId};

use crate::answer::Example;
use crate::budget::Budget;
use crate::explain::trace::Tail;
use crate::ratio::Payoff;
use crate::report::{Continuation, Step};
use crate::solve::Goal;
use crate::task::Task;
use crate::text;
use judge::{Judge, Status};
use process::Process;
use steering::Steering;

const MAX_ATTEMPTS: u64 = 200;
/// After so many, all results of a coin are made equally likely, to find a rare event.
const PLAIN_ATTEMPTS: u64 = 100;
/// Of a longer run, only the first few steps are shown.
const MAX_STEPS: usize = 20_000;
const FIRST_STEPS: usize = 200;

/// A run under a scheduler that reaches the least or greatest value, which must be finite and exact.
pub(super) fn steered(task: &Task<'_>, goal: Goal, budget: &Budget) -> Option<Example> {
    let (judge, mut steps) = (Judge::new(task), Vec::new());
    let process = Process::new(task.run, &mut steps);
    let end = Steering::new(&judge, goal, budget).run(process, &mut steps)?;
    let says_nothing = steps.is_empty() && matches!(end, Continuation::CutShort(_));
    (!says_nothing).then(|| Example { is_steered: true, ..told(task, steps, end) })
}

/// A likely run, which meets the condition if there is one.
pub(super) fn drawn(task: &Task<'_>, given: Option<&Expr>, goal: Goal, budget: &Budget) -> Option<Example> {
    let (judge, mut best) = (Judge::new(task), None::<Attempt>);
    for seed in (0..MAX_ATTEMPTS).take_while(|_| budget.check().is_ok()) {
        let attempt = Attempt::new(&judge, seed, given, goal);
        let is_last = matches!(attempt.merit, Merit::GoesGoalsWay | Merit::Unfinished);
        best = best.filter(|best| best.merit >= attempt.merit).or(Some(attempt));
        if is_last {
            break;
        }
    }
    let Attempt { steps, end, .. } = best.filter(|best| !best.steps.is_empty() || best.merit > Merit::Unfinished)?;
    Some(told(task, steps, end))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Merit {
    Unfinished,
    MissesCondition,
    Ends,
    GoesGoalsWay,
}

struct Attempt {
    steps: Vec<Step>,
    end: Continuation,
    merit: Merit,
}

impl Attempt {
    fn new(judge: &Judge<'_>, seed: u64, given: Option<&Expr>, goal: Goal) -> Self {
        let mut steps = Vec::new();
        let mut process = Process::new(judge.task.run, &mut steps);
        let Some((fate, payoff)) = follow(judge, &mut process, seed, &mut steps) else {
            steps.truncate(FIRST_STEPS);
            return Attempt { steps, end: Continuation::CutShort(None), merit: Merit::Unfinished };
        };
        let meets = |given| fate == Some(Fate::Terminates) && judge.reader(&process.store).passes(given) == Ok(true);
        let (merit, payoff) = match judge.task.quantity {
            _ if !given.is_none_or(meets) => (Merit::MissesCondition, Payoff::ZERO),
            Quantity::Mean(_) | Quantity::Ticks => (Merit::GoesGoalsWay, payoff),
            _ if payoff == Payoff::indicator(goal == Goal::Max) => (Merit::GoesGoalsWay, payoff),
            _ => (Merit::Ends, payoff),
        };
        Attempt { end: judge.ending(&process, fate, &payoff), steps, merit }
    }
}

/// Runs to the end. A thread goes on until it is blocked or tests a loop, which is easier to read than fine interleaving.
fn follow<'a>(
    judge: &Judge<'a>,
    process: &mut Process<'a>,
    seed: u64,
    steps: &mut Vec<Step>,
) -> Option<(Option<Fate>, Payoff)> {
    let (mut random, mut turn) = (Rng::with_seed(seed), 0);
    for _ in 0..MAX_STEPS {
        if let Status::Over { fate, payoff } = judge.status(process)? {
            return Some((fate, payoff));
        }
        let movers = judge.movers(process)?;
        let thread = &movers[turn % movers.len()];
        let statement = process.statement_of(thread)?;
        turn += if text::is_while(&statement.kind) { random.usize(..movers.len()) } else { 0 };
        let way = judge.ways(process, statement)?.draw(seed >= PLAIN_ATTEMPTS, &mut random);
        process.take(thread, way, steps);
    }
    None
}

fn told(task: &Task<'_>, steps: Vec<Step>, end: Continuation) -> Example {
    let (judge, procedure) = (Judge::new(task), task.run.procedure);
    let mut process = Process::new(task.run, &mut Vec::new());
    let is_shown = |&variable: &VariableId| {
        procedure.variable(variable).role == Role::Shared || procedure.inputs.iter().any(|it| it.variable == variable)
    };
    let shown = (0..procedure.variables.len() as u32).map(VariableId).filter(is_shown);
    let start = shown.flat_map(|variable| judge.bindings(&process, variable)).collect();
    let counts = matches!(&end, Continuation::Ends { payoff, .. } if *payoff == Payoff::ONE.to_extended());
    let turning_point = turning_point(&judge, &mut process, &steps).filter(|_| counts);
    let mut tail = Tail::default();
    tail.extend(steps);
    let trace = tail.finish();
    let turning_point = turning_point.and_then(|step| step.checked_sub(trace.skipped));
    Example { start, trace, end, is_steered: false, turning_point }
}

/// The last step before which the test of a `P(e)` does not pass. The process is at its start.
fn turning_point(judge: &Judge<'_>, process: &mut Process<'_>, steps: &[Step]) -> Option<usize> {
    let Quantity::Finally(test) = judge.task.quantity else { return None };
    let (read, mut last): (Vec<VariableId>, _) = (test.variables().collect(), None);
    for (place, step) in steps.iter().enumerate() {
        if step.writes.iter().any(|write| read.contains(&write.variable)) {
            match judge.reader(&process.store).passes(test) {
                Ok(true) => {}
                Ok(false) | Err(EvaluationError::Failed(_)) => last = Some(place),
                Err(_) => return None,
            }
            process.write(&step.writes);
        }
    }
    last
}
