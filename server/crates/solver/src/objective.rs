//! The one problem that every figure comes down to: the greatest expected payoff.

use crate::budget::{Limit, Meter};
use crate::end_components::{EndComponent, EndComponents};
use crate::goal::{Aim, Goal};
use crate::model::{Kind, Model, State};
use crate::ratio::Payoff;
use crate::structure::Structure;

/// What a measure pays. Two infinities of opposite sign never meet in one reward.
#[derive(Clone)]
pub struct Reward<'a> {
    /// For a run that ends in this state.
    pub at_end: &'a (dyn Fn(State) -> Payoff + Sync),
    /// For a run that stays in this end component for ever: the best that a scheduler with this
    /// goal can make of it.
    pub for_ever: &'a (dyn Fn(&EndComponent, Goal) -> Payoff + Sync),
    /// The least and the most that a run from an unexplored state can pay.
    pub unexplored: [Payoff; 2],
    /// Whether the costs of edges are paid too. Those within one end component have one sign.
    pub costs: bool,
}

impl<'a> Reward<'a> {
    /// The probability of ending in the states for which `at_end` gives 1.
    pub fn reaching(at_end: &'a (dyn Fn(State) -> Payoff + Sync)) -> Self {
        Reward { at_end, for_ever: &|_, _| Payoff::ZERO, unexplored: [Payoff::ZERO, Payoff::ONE], costs: false }
    }
}

/// A reward as a maximizing scheduler sees it: negated if the goal is the least value, and with
/// all that is unknown taken at its best or at its worst.
pub struct Objective<'a> {
    pub model: &'a Model,
    pub structure: &'a Structure,
    /// The end components to collapse. In any others, staying is infinitely bad.
    pub ends: &'a EndComponents,
    pub optimistic: bool,
    reward: &'a Reward<'a>,
    goal: Goal,
    fair: bool,
}

impl<'a> Objective<'a> {
    pub(crate) fn new(
        model: &'a Model,
        structure: &'a Structure,
        reward: &'a Reward<'a>,
        Aim { goal, fair, optimistic }: Aim,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let ends = &structure.ends;
        let mut objective = Objective { model, structure, ends, optimistic, reward, goal, fair };
        if structure.ends.list.iter().any(|end| objective.gains_and_loses(end)[1]) {
            objective.ends = structure.free_ends(model, meter)?;
        }
        Ok(objective)
    }

    /// Turns the reward's terms into the objective's, and back.
    pub fn oriented(&self, payoff: Payoff) -> Payoff {
        self.goal.oriented(payoff)
    }

    pub fn has_costs(&self) -> bool {
        self.reward.costs
    }

    /// Whether end components with losses were left uncollapsed.
    pub fn can_linger(&self) -> bool {
        !std::ptr::eq(self.ends, &self.structure.ends)
    }

    fn gains_and_loses(&self, end: &EndComponent) -> [bool; 2] {
        let [positive, negative] = end.costs.map(|present| present && self.reward.costs);
        if self.goal == Goal::Max { [positive, negative] } else { [negative, positive] }
    }

    /// The payoff of a state that has no actions.
    pub fn at_end(&self, state: State) -> Payoff {
        self.oriented(match self.model.kind(state) {
            Kind::Unexplored => {
                self.reward.unexplored[usize::from(self.optimistic == (self.goal == Goal::Max))].clone()
            }
            _ => (self.reward.at_end)(state),
        })
    }

    /// The payoff of not leaving one of [`Self::ends`].
    pub fn staying(&self, end: &EndComponent) -> Payoff {
        let whole = self.structure.ends.place_of(end.states[0]).map(|place| &self.structure.ends.list[place]);
        if whole.is_some_and(|whole| self.gains_and_loses(whole)[0]) {
            // Even a fair scheduler can go round as often as it likes before it leaves.
            Payoff::Infinity
        } else if self.fair && !end.fair.unwrap_or(self.optimistic) {
            Payoff::NegativeInfinity
        } else {
            self.oriented((self.reward.for_ever)(end, self.goal))
        }
    }
}
