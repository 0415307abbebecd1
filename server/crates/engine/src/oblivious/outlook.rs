//! What a run can be worth from each state on, whatever the plan.
//!
//! Every plan gives out turns fairly, so the values of schedulers that do, and see everything, enclose it.
//! A state where they meet is *settled*: the search need not follow runs beyond it. That is how a
//! figure follows from each thread's coming up again and again.

use pomlin_program::ir::{Fate, Quantity};
use rustc_hash::FxHashMap;

use super::arena::{Arena, START, Status};
use super::bounds::Bounds;
use super::builder::{Builder, refuse_cycles};
use super::shape::Turns;
use super::stakes::{ForEver, Stakes};
use crate::budget::{Budget, Limit};
use crate::compile::AtEvent;
use crate::compile::interval::Interval;
use crate::compile::term::Term;
use crate::model::{Kind, Model, State};
use crate::ratio::Payoff;
use crate::solve::exact::Solver;
use crate::solve::structure::Structure;
use crate::solve::{Aim, Goal, Session};
use crate::task::extremes;
use crate::word::Abort;

/// The exact values of a larger part of an endless model are too long to be worth their time.
const MAX_PARTIAL_STATES: usize = 20_000;

pub(super) struct Outlook<'a> {
    quantity: &'a Quantity,
    /// Whether the quantity is an `Ever` whose event must pass again and again. The event is then a flag
    /// for having passed after the last step, and a cost marks each step that leaves it up.
    pub repeatedly: bool,
    /// What is known without exploring.
    unknown: Bounds,
    /// Whether the arena holds a state of every orbit that a run can reach.
    pub is_whole: bool,
    /// The states that were solved, with their least and greatest values.
    solved: Option<(Builder<State>, [Solver; 2])>,
    known: FxHashMap<State, Bounds>,
}

impl<'a> Outlook<'a> {
    pub fn new(arena: &Arena, quantity: &'a Quantity) -> Self {
        let [low, high] = match quantity {
            Quantity::Mean(_) => {
                let Interval { low, high } = arena.code.ranges().finals[0].hull(Interval::ZERO);
                [low, high].map(Payoff::from_float)
            }
            _ => extremes(quantity),
        };
        let (unknown, known) = (Bounds { low, high }, FxHashMap::default());
        let repeatedly = arena.code.at_event == AtEvent::GoesOn;
        Outlook { quantity, repeatedly, unknown, is_whole: false, solved: None, known }
    }

    pub fn has_costs(&self) -> bool {
        *self.quantity == Quantity::Ticks
    }

    pub fn bounds(&mut self, arena: &mut Arena, state: State) -> Result<Bounds, Limit> {
        if let Some(bounds) = self.known.get(&state) {
            return Ok(bounds.clone());
        }
        let bounds = match *arena.status(state) {
            Status::Ends(fate) => self.at_end(arena, state, fate)?,
            Status::Event => Bounds::exactly(Payoff::ONE),
            _ => self.solved_bounds(arena, state)?.unwrap_or_else(|| self.unknown.clone()),
        };
        self.known.insert(state, bounds.clone());
        Ok(bounds)
    }

    fn solved_bounds(&self, arena: &mut Arena, state: State) -> Result<Option<Bounds>, Limit> {
        let Some((builder, solvers)) = &self.solved else { return Ok(None) };
        Ok(builder.find(&orbit(arena, state)?).map(|place| {
            let [low, high] = solvers.each_ref().map(|solver| solver.payoff(solver.value(place)));
            Bounds { low: Goal::Min.oriented(low), high }
        }))
    }

    /// Whether there is no point in following a run from here.
    pub fn is_final(&mut self, arena: &mut Arena, state: State) -> Result<bool, Limit> {
        let has_ended = matches!(arena.status(state), Status::Ends(_) | Status::Event | Status::Beyond);
        Ok(has_ended || self.solved.is_some() && self.bounds(arena, state)?.is_exact())
    }

    fn at_end(&self, arena: &mut Arena, state: State, fate: Fate) -> Result<Bounds, Limit> {
        let term = match (self.quantity, fate) {
            (Quantity::Finally(_) | Quantity::Mean(_), Fate::Terminates) => arena.code.finals.first(),
            (_, Fate::Terminates | Fate::Deadlocks) if self.repeatedly => arena.code.event.as_ref(),
            _ => None,
        };
        term.cloned().map_or_else(|| Ok(self.of_fate(fate)), |term| self.evaluate(arena, state, &term))
    }

    fn of_fate(&self, fate: Fate) -> Bounds {
        match self.quantity {
            Quantity::Ticks if fate != Fate::Terminates => Bounds::exactly(Payoff::Infinity),
            quantity => Bounds::exactly(Payoff::indicator(*quantity == Quantity::Fate(fate))),
        }
    }

    fn evaluate(&self, arena: &mut Arena, state: State, term: &Term) -> Result<Bounds, Limit> {
        arena.load(state);
        let memory = &mut arena.machine.memory;
        match memory.evaluate(term).map_err(|abort| *abort) {
            Ok(word) if matches!(self.quantity, Quantity::Mean(_)) => {
                return Ok(Bounds::exactly(Payoff::Finite(memory.values.ratio(word))));
            }
            Ok(word) => return Ok(Bounds::exactly(Payoff::indicator(word != 0))),
            Err(Abort::Failed(failure)) => arena.note_failure(term, failure),
            Err(Abort::Limit(limit)) if limit.is_about_size() => arena.beyond = Some(limit),
            Err(Abort::Limit(limit)) => return Err(limit),
        }
        Ok(self.unknown.clone())
    }

    /// For a model whose states are beliefs, and so do not tell in which runs an event passes.
    pub fn stakes(&self, ends: FxHashMap<State, Bounds>) -> Stakes {
        let for_ever = if self.repeatedly { self.unknown.clone() } else { self.of_fate(Fate::Diverges) };
        Stakes { ends, for_ever: ForEver::Within(for_ever), costs: self.has_costs() }
    }

    /// For a model each of whose states stands for one of the arena's.
    pub fn stakes_of_states(
        &mut self,
        arena: &mut Arena,
        model: &Model,
        state_at: impl Fn(State) -> State,
    ) -> Result<Stakes, Limit> {
        let (mut ends, mut is_up) = (FxHashMap::default(), Vec::new());
        let flag = arena.code.event.clone().filter(|_| self.repeatedly);
        for place in 0..model.state_count() as State {
            if model.actions(place).is_empty() {
                ends.insert(place, self.bounds(arena, state_at(place))?);
            }
            if let Some(flag) = &flag {
                is_up.push(self.evaluate(arena, state_at(place), flag)?.low == Payoff::ONE);
            }
        }
        let stakes = self.stakes(ends);
        Ok(if self.repeatedly { Stakes { for_ever: ForEver::IfPassing(is_up), ..stakes } } else { stakes })
    }

    /// Explores about this many states, and solves them if it `prunes`. Tells whether any bounds may have changed.
    pub fn widen(&mut self, arena: &mut Arena, states: usize, prunes: bool, budget: &Budget) -> Result<bool, Limit> {
        let (mut builder, mut is_whole) = (Builder::new(START), true);
        let most = arena.count().max(states).min(budget.max_states / 2);
        while let Some(state) = builder.pending() {
            let (values, kind): (Vec<usize>, _) = match arena.status(state) {
                Status::Works => (vec![0], Kind::Exclusive),
                Status::Chooses { options, .. } => ((0..*options).collect(), Kind::Exclusive),
                Status::Waits(ready) => (ready.to_vec(), Kind::Open),
                _ => (Vec::new(), Kind::Terminated),
            };
            let has_room = builder.count() <= most
                && arena.count() <= (4 * most).min(budget.max_states / 2)
                && arena.bytes() <= budget.max_memory / 8;
            is_whole &= has_room || values.is_empty();
            for value in values.into_iter().filter(|_| has_room) {
                for edge in arena.row(state, value)?.iter() {
                    builder.add_weighted(orbit(arena, edge.target)?, &arena.weights[edge.weight]);
                }
                arena.spend(256)?;
                // Only turns count for fairness, and no thread is called 0.
                builder.end_action(if kind == Kind::Open { value } else { 0 });
            }
            builder.end_state(kind);
        }
        if arena.shape.turns == Turns::SupposedBounded {
            let reads_plan = |place: State| arena.status(*builder.key(place)).tape().is_some();
            refuse_cycles(&builder.model, &Structure::new(&builder.model, budget)?, reads_plan)?;
            arena.shape.turns = if is_whole { Turns::Bounded } else { Turns::SupposedBounded };
        }
        self.is_whole = is_whole;
        if !prunes || !is_whole && (arena.shape.is_bounded() || states > MAX_PARTIAL_STATES) {
            return Ok(false);
        }
        let stakes = self.stakes_of_states(arena, &builder.model, |place| *builder.key(place))?;
        let structure = Structure::new(&builder.model, budget)?;
        let session = Session::new(&builder.model, &structure, budget);
        let [least, greatest] = [Goal::Min, Goal::Max].map(|goal| {
            stakes.with_reward(&session, goal, |reward| {
                let mut solver = Solver::new(session.model, false, budget.meter());
                solver.solve(&session.objective(reward, Aim::assured(goal, true))?, 0..structure.components.count())?;
                Ok(solver)
            })
        });
        self.solved = Some((builder, [least?, greatest?]));
        self.known.clear();
        Ok(true)
    }
}

/// The state that stands for this one before a scheduler that sees everything. Sorting the threads
/// would hide fairness, which does not matter if the turns are bounded.
fn orbit(arena: &mut Arena, state: State) -> Result<State, Limit> {
    if arena.symmetries.is_empty() || !arena.shape.is_bounded() || !matches!(arena.status(state), Status::Waits(_)) {
        return Ok(state);
    }
    let classes = arena.symmetries.clone();
    let words = arena.load(state);
    classes.iter().for_each(|threads| threads.sort_all(words));
    arena.store()
}
