//! Follows free steps, loops and all, to where a run next needs the plan.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::arena::{Arena, DIVERGED, EVENT, Status};
use super::builder::Builder;
use super::outlook::Outlook;
use super::stakes::Stakes;
use crate::budget::{Budget, Limit};
use crate::model::{Kind, START, State};
use crate::ratio::{self, Payoff, Ratio};
use crate::solve::distribution::Distribution;
use crate::solve::structure::Structure;
use crate::solve::{Goal, Session};

/// Where the free steps from one state lead.
pub(super) struct Spread {
    /// A state that still works is one at which following stopped.
    pub masses: Vec<(State, Ratio)>,
    /// The mean cost on the way, if that is finite. If it is not, some runs diverge.
    pub cost: Ratio,
}

pub(super) struct FreeWork {
    /// The most states that are followed from one.
    reach: usize,
    /// Whether that was ever too few.
    pub was_cut: bool,
    spreads: FxHashMap<State, Rc<Spread>>,
}

impl FreeWork {
    pub fn new(reach: usize) -> Self {
        FreeWork { reach, was_cut: false, spreads: FxHashMap::default() }
    }

    pub fn spread(
        &mut self,
        arena: &mut Arena,
        outlook: &mut Outlook<'_>,
        first: State,
        budget: &Budget,
    ) -> Result<Rc<Spread>, Limit> {
        if let Some(spread) = self.spreads.get(&first) {
            return Ok(spread.clone());
        }
        let mut builder = Builder::new(first);
        while let Some(state) = builder.pending() {
            let works = *arena.status(state) == Status::Works && !outlook.is_final(arena, state)?;
            let has_room = builder.model.state_count() <= self.reach;
            self.was_cut |= works && !has_room;
            if works && has_room {
                for edge in arena.row(state, 0)?.iter() {
                    builder.add_weighted(edge.target, &arena.weights[edge.weight]);
                }
                builder.end_action(0);
            }
            arena.spend(256)?;
            builder.end_state(Kind::Exclusive);
        }
        let spread = Rc::new(solve(arena, outlook, &builder, budget)?);
        self.spreads.insert(first, spread.clone());
        Ok(spread)
    }
}

fn solve(
    arena: &mut Arena,
    outlook: &mut Outlook<'_>,
    builder: &Builder<State>,
    budget: &Budget,
) -> Result<Spread, Limit> {
    let (has_costs, repeatedly) = (outlook.has_costs(), outlook.repeatedly);
    let (model, meter) = (&builder.model, &mut budget.meter());
    let structure = Structure::new(model, budget)?;
    let mut distribution = Distribution::new(model, &structure, meter)?;
    let (mut masses, mut diverges) = (Vec::new(), Ratio::ONE);
    for end in (0..model.state_count() as State).filter(|&state| model.actions(state).is_empty()) {
        let mass = distribution.probability(&[end]);
        meter.spend(64 + 4 * ratio::bits(&mass))?;
        diverges -= &mass;
        masses.push((*builder.key(end), mass));
    }
    // The mean of all that a run pays on the way, or by never leaving it.
    let mut paid = || {
        let stakes = outlook.stakes_of_states(arena, model, |place| *builder.key(place))?;
        let (stakes, session) =
            (Stakes { ends: FxHashMap::default(), ..stakes }, Session::new(model, &structure, budget));
        let paid = stakes.policy(&session, Goal::Max, Goal::Max)?.value(START);
        Ok(if let Payoff::Finite(paid) = paid { paid } else { Ratio::ZERO })
    };
    if diverges.is_zero() {
        return Ok(Spread { masses, cost: if has_costs { paid()? } else { Ratio::ZERO } });
    }
    let passes = if repeatedly { paid()? } else { Ratio::ZERO };
    masses.extend([(DIVERGED, diverges - &passes), (EVENT, passes)].into_iter().filter(|(_, mass)| !mass.is_zero()));
    Ok(Spread { masses, cost: Ratio::ZERO })
}
