//! The search over the plans of oblivious schedulers.
//!
//! Such a scheduler sees nothing, so all that it can know is the distribution of states that its
//! plan has led to: a [`belief`]. The beliefs form a decision process, the [`graph`], whose
//! schedulers are the plans, and the solver finds the best. The [`outlook`] bounds each belief by
//! what a scheduler that sees everything could do from it, so [`pursuit`] need expand only a few.
//! [`ample`] sets and [`symmetry`] leave out plans that have an equal, and a [`grid`] bounds a graph
//! that never closes.

mod ample;
mod arena;
mod belief;
mod bounds;
mod builder;
mod entries;
mod extraction;
mod following;
mod free_work;
mod graph;
mod grid;
mod orbits;
mod outcomes;
mod outlook;
pub mod plan;
mod pursuit;
mod search;
mod shape;
mod stakes;
mod symmetry;

use crate::answer::{Notes, Reason};
use crate::ask::rewards::question_of;
use crate::budget::{Budget, Limit};
use crate::compile::{Code, Question};
use crate::explain::story;
use crate::figure::{Precision, Span, Spans, Value};
use crate::options::{Method, Reductions};
use crate::report::{Incomplete, QueryFailure, Unexplained, Witness};
use crate::solve::Goal;
use crate::task::{Knowledge, Moment, Task};
use belief::World;
pub(crate) use outcomes::outcome_model;
use plan::Plan;
use search::{Extreme, Search};
use shape::Turns;

/// The most states followed to evaluate a witness's plan afresh.
const MAX_WITNESS_STATES: usize = 100_000;

/// Called for every task of that class, with the bounds of all schedulers already known.
pub(crate) fn narrow(task: &Task<'_>, budget: &Budget, knowledge: &mut Knowledge) {
    if knowledge.spans.as_ref().map_or(true, |spans| spans.all.is_point()) {
        return;
    }
    let (search, stop) = match search(task, &[Goal::Min, Goal::Max], budget) {
        Ok(found) => found,
        Err(failure) => return (knowledge.spans, knowledge.incomplete) = (Err(failure), None),
    };
    let [min, max] = [0, 1].map(|place| search.extremes[place].value());
    knowledge.narrow(&Spans::alike(Span { min, max }));
    let World { arena, outlook, .. } = &search.world;
    // An event must have a value after it has passed too, where the search does not go.
    let has_seen_every_end =
        outlook.is_whole && task.methods.has(Method::Pruning) && stop.is_none() && arena.beyond.is_none();
    knowledge.notes.may_lack_value &= arena.code.event.is_some() || !has_seen_every_end;
    let growing = knowledge.incomplete.take().and_then(|earlier| earlier.growing);
    if knowledge.precision() == Precision::Loose {
        knowledge.incomplete = Some(Incomplete { limit: stop.unwrap_or(Limit::Patience), growing });
    }
    let reasons = search.extremes.iter().filter_map(reason).collect();
    let (states, bytes) = (arena.count() + search.most_beliefs, arena.bytes() + search.most_bytes);
    knowledge.absorb_work(states, bytes, Notes { reasons, ..Notes::default() });
}

/// The plan that goes furthest towards a goal, and what happens under it.
pub(crate) fn explain(task: &Task<'_>, goal: Goal, budget: &Budget) -> Result<(Witness, Plan), Unexplained> {
    let (mut search, stop) = search(task, &[goal], &budget.share(0.7)).map_err(Unexplained::Query)?;
    let incomplete = |limit| Incomplete { limit, growing: None };
    let (extreme, world) = (&search.extremes[0], &mut search.world);
    world.set_budget(budget.clone());
    let mut value = extreme.of_plan();
    if let Ok(afresh) = following::evaluate(world, &extreme.plan, MAX_WITNESS_STATES) {
        value.narrow(&afresh);
    }
    let is_best = value.is_exact() && value.end(goal) == extreme.bounds.end(goal);

    // A plan means the same to code that keeps every statement, and only a few of its states are looked at.
    let outcome = if task.moment == Moment::Usual { &task.run.procedure.outcome[..] } else { &[] };
    let question = Question { outcome, every_round: true, ..question_of(task) };
    let reductions = Reductions { slicing: false, counters: false, symmetry: false, ..task.reductions };
    let World { mut arena, mut outlook, .. } = self::world(task, &question, reductions, budget);
    let nodes = following::tell(&mut arena, &mut outlook, &extreme.plan);
    let witness = Witness {
        value: Value::between(value.low, value.high),
        incomplete: (!is_best).then(|| incomplete(stop.unwrap_or(Limit::Patience))),
        start: story::start(task.run, &arena.code),
        nodes: nodes.map_err(|limit| Unexplained::Incomplete(incomplete(limit)))?,
        pump: None,
        sliced: false,
        adds_up: false,
    };
    Ok((witness, extreme.plan.clone()))
}

/// Gives the search as it ended, and the limit that ended it, if one did.
fn search<'a>(task: &Task<'a>, goals: &[Goal], budget: &Budget) -> Result<(Search<'a>, Option<Limit>), QueryFailure> {
    let new_world = || world(task, &question_of(task), task.reductions, budget);
    let mut search = Search::new(new_world(), task.methods.has(Method::Pruning), goals);
    let impatient = budget.impatient();
    if !search.world.arena.shape.is_bounded() {
        search.world.arena.shape.turns = Turns::SupposedBounded;
        search.world.set_budget(impatient.share(0.4));
    }
    let mut stop = search.run(budget).err();
    let is_bounded = search.world.arena.shape.turns == Turns::Bounded;
    if stop.is_some() && !is_bounded {
        search.world = new_world();
        search.world.set_budget(impatient);
        stop = search.run(budget).err();
    }
    match search.world.arena.failure.take() {
        None => {
            let was_impatient = !is_bounded && budget.has_patience_limit() && budget.share(0.5).check().is_ok();
            Ok((search, stop.map(|limit| if limit == Limit::Time && was_impatient { Limit::Patience } else { limit })))
        }
        Some(failure) if search.world.arena.symmetries.is_empty() => Err(failure),
        // The state is a sorted one, which maybe no run reaches.
        Some(_) => {
            let reductions = Reductions { symmetry: false, ..task.reductions };
            self::search(&Task { reductions, ..*task }, goals, budget)
        }
    }
}

fn world<'a>(task: &Task<'a>, question: &Question<'_>, reductions: Reductions, budget: &Budget) -> World<'a> {
    World::new(task.run, Code::new(task.run, question, reductions), task.quantity, reductions.fusion, budget)
}

fn reason(extreme: &Extreme) -> Option<Reason> {
    let which = if extreme.goal == Goal::Min { "least" } else { "greatest" };
    let found = if extreme.is_attained() { "" } else { " found" };
    let text = format!("the {which} value{found} comes with the plan: {}", extreme.plan);
    extreme.is_assured().then(|| Reason::new(Method::Pruning, None, text))
}
