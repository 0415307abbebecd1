//! Turns hops through a model into the steps of one real run, in the program's own threads and cells.

use std::collections::VecDeque;

use num_traits::ToPrimitive;
use pomlin_program::ir::Number;
use rustc_hash::FxHashMap;

use super::replay::{Replay, drawn_turn};
use super::routes::Hop;
use crate::budget::{Budget, Limit};
use crate::compile::flow::{Address, ThreadId};
use crate::explore::Explorer;
use crate::explore::machine::Ending;
use crate::explore::retrace::{Move, Point};
use crate::model::{Kind, State};
use crate::ratio::{self, Ratio};
use crate::report::{Event, Step, Trace};

/// A longer run keeps only its last steps, and counts the others.
const MAX_STEPS: usize = 400;

pub(super) struct Tracer<'a> {
    /// Its machine holds the run's present values.
    pub replay: Replay<'a>,
    pub point: Point,
    tail: Tail,
    /// The threads, the one that has waited longest first.
    queue: Vec<ThreadId>,
    /// The instruction that failed, if the last hop did.
    pub failed_at: Option<Address>,
}

/// One path of a transition.
pub(super) struct Leg {
    likelihood: (bool, f64),
    pub thread: ThreadId,
    steps: Vec<Step>,
    next: Point,
    failed_at: Option<Address>,
}

impl<'a> Tracer<'a> {
    pub fn along(explorer: &'a Explorer, route: &[Hop], budget: &Budget) -> Result<Self, Limit> {
        let mut tracer = Tracer {
            replay: Replay::new(explorer, budget),
            point: Point::start(&explorer.code),
            tail: Tail::default(),
            queue: (0..explorer.code.flow.threads.len()).collect(),
            failed_at: None,
        };
        tracer.point.load(&explorer.code, &mut tracer.replay.machine);
        for hop in route {
            let leg = tracer.leg(hop, &|_| false)?;
            let steps = tracer.take(leg);
            tracer.append(steps);
        }
        Ok(tracer)
    }

    /// Adds steps that were taken to the trace.
    pub fn append(&mut self, steps: impl IntoIterator<Item = Step>) {
        self.tail.extend(steps);
    }

    /// The likeliest path that makes a hop, or rather one with a `wanted` step.
    pub fn leg(&mut self, hop: &Hop, wanted: &dyn Fn(&Step) -> bool) -> Result<Leg, Limit> {
        let moves = self.moves(hop)?;
        // Every edge comes from such a path. Were it otherwise, no trace would be better than a false one.
        self.best_leg(moves, &|state| state == hop.to, wanted)?.ok_or(Limit::Patience)
    }

    /// The stored state's moves that may make a hop. Of threads that stand at one statement, the
    /// one that has waited longest comes first.
    fn moves(&mut self, hop: &Hop) -> Result<Vec<Move>, Limit> {
        let explorer @ Explorer { code, model, .. } = self.replay.explorer;
        let own = explorer.moves(&mut self.replay.machine, hop.from, hop.action)?;
        let Some(first) = own.first().filter(|first| !code.classes.is_empty() && first.turn.is_none()) else {
            return Ok(own);
        };
        // Options that name threads come in another order in the run, so all are tried.
        if model.kind(hop.from) != Kind::Open {
            return self.replay.moves_of(first.thread);
        }
        let site = |address: Address| code.flow.instructions[address].site;
        let mut alike = self.replay.running();
        alike.retain(|&(_, address)| site(address) == site(first.address));
        alike
            .sort_by_cached_key(|&(stored, _)| self.queue.iter().position(|&it| it == self.point.thread(code, stored)));
        let mut moves = Vec::new();
        for (stored, _) in alike {
            moves.extend(self.replay.moves_of(stored)?);
        }
        Ok(moves)
    }

    /// A path by which one of the run's threads gets to a goal, if there is one.
    pub fn leg_of(&mut self, thread: ThreadId, is_goal: &dyn Fn(State) -> bool) -> Result<Option<Leg>, Limit> {
        let code = &self.replay.explorer.code;
        self.replay.load(self.point.state);
        let stored = (0..self.queue.len()).find(|&stored| self.point.thread(code, stored) == thread);
        let moves = self.replay.moves_of(stored.unwrap_or(thread))?;
        self.best_leg(moves, is_goal, &|_| false)
    }

    fn best_leg(
        &mut self,
        moves: Vec<Move>,
        is_goal: &dyn Fn(State) -> bool,
        wanted: &dyn Fn(&Step) -> bool,
    ) -> Result<Option<Leg>, Limit> {
        let (explorer, mut best) = (self.replay.explorer, None::<Leg>);
        explorer.retrace_moves(&mut self.replay.machine, &self.point, moves, &mut |machine, path| {
            let Some(next) = path.next.filter(|next| is_goal(next.state)) else { return };
            let steps = machine.log.as_deref().unwrap_or_default();
            let likelihood = (steps.iter().any(wanted), -surprise(steps));
            if best.as_ref().is_none_or(|best| likelihood > best.likelihood) {
                let turn = drawn_turn(&explorer.code, path.thread, path.turn.as_ref());
                best = Some(Leg {
                    likelihood,
                    thread: path.thread,
                    steps: turn.into_iter().chain(steps.iter().cloned()).collect(),
                    next,
                    failed_at: if let Ending::Failed(_, address) = path.ending { Some(*address) } else { None },
                });
            }
        })?;
        Ok(best)
    }

    /// Moves the run on, and gives the steps.
    pub fn take(&mut self, leg: Leg) -> Vec<Step> {
        self.queue.retain(|&thread| thread != leg.thread);
        self.queue.push(leg.thread);
        (self.point, self.failed_at) = (leg.next, leg.failed_at);
        self.point.load(&self.replay.explorer.code, &mut self.replay.machine);
        leg.steps
    }

    pub fn finish(mut self, cycle: Vec<Step>) -> Trace {
        // A transition may go round a private loop many times; one round says it all.
        let is_period =
            |period: &usize| cycle.len().is_multiple_of(*period) && cycle[*period..] == cycle[..cycle.len() - period];
        let period = (1..cycle.len()).find(is_period).unwrap_or(cycle.len());
        let mut cycle: VecDeque<Step> = cycle.into_iter().take(period).collect();
        while !cycle.is_empty() && self.tail.steps.back() == cycle.back() {
            self.tail.steps.pop_back();
            cycle.rotate_right(1);
        }
        Trace { cycle: cycle.into(), ..self.tail.finish() }
    }
}

/// The last steps of a run, and what is kept of the others.
#[derive(Default)]
pub(crate) struct Tail {
    steps: VecDeque<Step>,
    skipped: usize,
    /// How often a coin of each probability fell among the skipped steps.
    skipped_coins: FxHashMap<Ratio, isize>,
}

impl Tail {
    pub fn extend(&mut self, steps: impl IntoIterator<Item = Step>) {
        self.steps.extend(steps);
        self.keep_last(2 * MAX_STEPS);
    }

    fn keep_last(&mut self, count: usize) {
        for step in self.steps.drain(..self.steps.len().saturating_sub(count)) {
            self.skipped += 1;
            coins([&step]).for_each(|coin| *self.skipped_coins.entry(ratio::from_number(coin)).or_default() += 1);
        }
    }

    pub fn finish(mut self) -> Trace {
        self.keep_last(MAX_STEPS);
        let skipped = self.skipped_coins.iter().map(|(coin, &count)| coin.pow(count));
        let probability = coins(&self.steps).map(ratio::from_number).chain(skipped).fold(Ratio::ONE, |a, b| a * b);
        let probability = ratio::to_number(&probability);
        Trace { probability, steps: self.steps.into(), cycle: Vec::new(), skipped: self.skipped }
    }
}

/// The probabilities of the coins among some steps.
pub(crate) fn coins<'a>(steps: impl IntoIterator<Item = &'a Step>) -> impl Iterator<Item = &'a Number> {
    steps
        .into_iter()
        .filter_map(|step| if let Event::Coin { probability, .. } = &step.event { Some(probability) } else { None })
}

/// How unlikely the coins among some steps are, in bits.
pub(super) fn surprise(steps: &[Step]) -> f64 {
    coins(steps).filter_map(ToPrimitive::to_f64).map(|probability| -probability.log2()).sum()
}
