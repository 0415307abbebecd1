//! Which races and choices really change an outcome's probability.
//!
//! Two steps are blamed if, in some state, they do not commute, and taking the second before the
//! first lets the scheduler do better for some outcome than taking the first at once. Outcomes,
//! states and threads are sampled, so what is blamed is a cause, and there may be others.

use std::collections::BTreeSet;

use pomlin_program::ir::Site;

use super::commuting::commute;
use super::replay::Replay;
use super::trace::coins;
use crate::ask::outcomes::{Cones, Group};
use crate::budget::Limit;
use crate::compile::flow::{Address, ThreadId};
use crate::compile::tree::Footprint;
use crate::explore::Explorer;
use crate::explore::retrace::Point;
use crate::model::{ActionId, Edge, State};
use crate::ratio::{self, Payoff, Ratio};
use crate::solve::exact::{Solver, Worth};
use crate::solve::{Aim, Session};

/// The outcomes examined. An outcome holds every variable, so a few bring out all races.
const MAX_OUTCOMES: usize = 3;
/// The states examined for each outcome and goal.
const MAX_STATES: usize = 2_000;
/// The most threads compared with each other in one state.
const MAX_THREADS: usize = 64;

#[derive(Debug, Clone, Default)]
pub(crate) struct Blame {
    pub races: Vec<(Site, Site)>,
    pub choices: Vec<Site>,
}

/// `None` if the model is partial or there is no time.
pub(crate) fn find<'a>(
    explorer: &Explorer,
    session: &Session<'_>,
    dependent: impl Iterator<Item = &'a Group>,
) -> Option<Blame> {
    if session.structure.has_frontier {
        return None;
    }
    let groups: Vec<_> = dependent.take(MAX_OUTCOMES).collect();
    let [least, greatest] = session.for_both_goals(|goal| {
        let mut cones = Cones::new(session, session.solver()?);
        let mut judge = Judge {
            session,
            replay: Replay::new(explorer, &session.budget),
            races: BTreeSet::new(),
            choices: BTreeSet::new(),
        };
        for group in &groups {
            cones
                .solve(&group.states, Aim::assured(goal, true), |solver, cone| judge.examine_cone(solver, cone))
                .ok()?
                .1
                .ok()?;
        }
        Some((judge.races, judge.choices))
    });
    let (least, greatest) = (least?, greatest?);
    Some(Blame {
        races: least.0.union(&greatest.0).copied().collect(),
        choices: least.1.union(&greatest.1).copied().collect(),
    })
}

struct Judge<'a> {
    session: &'a Session<'a>,
    replay: Replay<'a>,
    races: BTreeSet<(Site, Site)>,
    choices: BTreeSet<Site>,
}

/// The best action of one thread in one state.
struct Best<'a> {
    thread: ThreadId,
    address: Address,
    site: Site,
    action: ActionId,
    worth: &'a Worth,
}

struct Arrival {
    target: State,
    /// The number that the thread being followed has there.
    mover: ThreadId,
    probability: Ratio,
}

impl Judge<'_> {
    fn examine_cone(&mut self, solver: &mut Solver, cone: &[u32]) -> Result<(), Limit> {
        let Session { model, structure, .. } = *self.session;
        let states = cone
            .iter()
            .flat_map(|&component| structure.components.members(component))
            .filter(|&&state| model.actions(state).len() > 1);
        // A large cone is sampled evenly, as its races may lie anywhere.
        let stride = states.clone().count().div_ceil(MAX_STATES).max(1);
        for &state in states.step_by(stride) {
            let worths: Vec<Worth> = model.actions(state).map(|action| solver.action_worth(model, action)).collect();
            if worths.iter().any(|worth| solver.compare(worth, &worths[0]).is_ne()) {
                self.examine(solver, state, &worths)?;
            }
        }
        Ok(())
    }

    fn examine(&mut self, solver: &mut Solver, state: State, worths: &[Worth]) -> Result<(), Limit> {
        let (model, code) = (self.session.model, &self.replay.explorer.code);
        self.replay.load(state);
        let mut bests: Vec<Best<'_>> = Vec::new();
        for (action, worth) in model.actions(state).zip(worths) {
            let thread = model.mover(action);
            let Some(address) = self.replay.machine.address(code, thread) else { continue };
            let Some(site) = code.flow.instructions[address].site else { continue };
            match bests.last_mut().filter(|last| last.thread == thread) {
                None => bests.push(Best { thread, address, site, action, worth }),
                Some(best) => {
                    let order = solver.compare(worth, best.worth);
                    self.choices.extend(order.is_ne().then_some(site));
                    if order.is_gt() {
                        (best.action, best.worth) = (action, worth);
                    }
                }
            }
        }
        bests.truncate(MAX_THREADS);
        for first in &bests {
            for second in &bests {
                let pair = (first.site.min(second.site), first.site.max(second.site));
                if !self.races.contains(&pair)
                    && solver.compare(second.worth, first.worth).is_gt()
                    && self.conflict(first.address, second.address)
                    && self.worth_of_both(solver, state, second.action, first.thread)? > solver.payoff(first.worth)
                {
                    self.replay.load(state);
                    self.races.extend((!commute(&mut self.replay, first.thread, second.thread)?).then_some(pair));
                }
            }
        }
        Ok(())
    }

    /// The worth of taking an action and then moving a thread, if it can still move.
    fn worth_of_both(
        &mut self,
        solver: &mut Solver,
        state: State,
        action: ActionId,
        thread: ThreadId,
    ) -> Result<Payoff, Limit> {
        let (model, mut sum) = (self.session.model, Ratio::ZERO);
        for Arrival { target, mover, probability } in self.arrivals(state, action, thread)? {
            let moves = model.actions(target).filter(|&next| model.mover(next) == mover);
            let worths: Vec<Worth> = moves.map(|next| solver.action_worth(model, next)).collect();
            let best = worths.iter().map(|worth| solver.payoff(worth)).max();
            if let Payoff::Finite(worth) = best.unwrap_or_else(|| solver.payoff(solver.value(target))) {
                sum += worth * probability;
            }
        }
        Ok(Payoff::Finite(sum))
    }

    /// Where an action leads, following a thread through the sorting of the states.
    fn arrivals(&mut self, state: State, action: ActionId, thread: ThreadId) -> Result<Vec<Arrival>, Limit> {
        let explorer @ Explorer { model, code, .. } = self.replay.explorer;
        if code.classes.is_empty() {
            let arrival = |edge: &Edge| Arrival {
                target: edge.target,
                mover: thread,
                probability: model.weights[edge.weight].probability.clone(),
            };
            return Ok(model.edges_of(action).iter().map(arrival).collect());
        }
        self.replay.load(state);
        let (mut from, mut arrivals) = (Point::start(code), Vec::new());
        from.state = state;
        from.words.copy_from_slice(&self.replay.machine.memory.words[..code.slots.count()]);
        explorer.retrace(&mut self.replay.machine, &from, action, &mut |machine, path| {
            let Some(next) = path.next else { return };
            let mover = (0..code.flow.threads.len()).find(|&stored| next.thread(code, stored) == thread);
            let log = machine.log.as_deref().unwrap_or_default();
            let probability = coins(log).fold(Ratio::ONE, |product, coin| product * ratio::from_number(coin));
            arrivals.push(Arrival { target: next.state, mover: mover.unwrap_or(thread), probability });
        })?;
        // Of threads with equal records, only the first has actions.
        for Arrival { target, mover, .. } in &mut arrivals {
            if model.actions(*target).any(|next| model.mover(next) == *mover) {
                continue;
            }
            self.replay.load(*target);
            for class in code.classes.iter().filter(|class| !class.is_ring) {
                let Some(place) = class.threads.iter().position(|other| other == mover) else { continue };
                let words =
                    |place: usize| class.records[place].iter().map(|&slot| self.replay.machine.memory.words[slot]);
                *mover = class.threads[(0..place).find(|&other| words(other).eq(words(place))).unwrap_or(place)];
            }
        }
        Ok(arrivals)
    }

    fn conflict(&self, first: Address, second: Address) -> bool {
        let code = &self.replay.explorer.code;
        let footprints = [first, second].map(|address| {
            let mut footprint = Footprint::new(code.slots.count());
            code.flow.step(address).iter().for_each(|instruction| instruction.add_to(&mut footprint));
            footprint
        });
        !Footprint::contested(&footprints, code.slots.count()).is_clear()
    }
}
