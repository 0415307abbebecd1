//! The mean of a counter, as a total cost on a model that does not store it.
//!
//! A run that does not terminate counts 0, so a cost is worth itself times the chance of
//! terminating after it. That is a plain cost again if no scheduler can change the chance. Otherwise
//! the least and the greatest chance give bounds, which often meet at 0 or at infinity.

use std::cell::Cell;

use pomlin_program::ir::{Fate, Quantity, Schedulers};

use super::blueprint::Blueprint;
use super::inquiry::Inquiry;
use super::rewards::{self, Payoffs};
use super::study::Extent;
use crate::budget::{Budget, Limit};
use crate::compile::{Costs, Question};
use crate::explore::Explorer;
use crate::figure::{Figures, Span, Value};
use crate::model::{Kind, Model, START, State};
use crate::ratio::{self, Extended, Payoff, Ratio};
use crate::report::Incomplete;
use crate::solve::structure::Structure;
use crate::solve::{Aim, Session};
use crate::task::{Knowledge, Task};
use crate::weights::Weight;

/// Why there is no model with counters as costs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NoCostModel {
    /// The mean is of no counter.
    Pointless,
    /// The model is too large even without the counters.
    TooLarge,
}

/// What can be told without storing the counters, from a model within the extent.
/// It is complete if the cost is the mean itself, and was solved or bounded as closely as the task asks.
pub(crate) fn mean_as_cost(task: &Task<'_>, extent: Extent, budget: &Budget) -> Result<Knowledge, NoCostModel> {
    let blueprint = Blueprint::new(task, rewards::question_of(task));
    let mut model = CostModel::within(&blueprint, task.quantity, extent, budget)?;
    if model.structure.hides_fairness() && task.class != Some(Schedulers::All) {
        model = CostModel::within(&blueprint.with_every_turn(), task.quantity, extent, budget)?;
    }
    let explorer = model.explorer();
    let payoffs = Payoffs::new(explorer, task.quantity, 0, budget).map_err(|_| NoCostModel::Pointless)?;
    let solving = budget.forgoing_long_fractions(!blueprint.waits_for_fractions);
    let is_enclosed = Cell::new(false);
    let span = |fair| {
        let solve = |session: &Session<'_>| payoffs.with_reward(|reward| session.span(reward, fair));
        let bracket = model.bracket(fair, &solving, solve);
        is_enclosed.set(is_enclosed.get() || !matches!(bracket, Some(Bracket::Exact(_))));
        bracket.map_or_else(|| rewards::unknown(task.quantity), Bracket::span)
    };
    let mut knowledge = Knowledge::nothing(task.quantity);
    knowledge.narrow(&rewards::for_class(task.class, span));
    if is_enclosed.get() || budget.ran_short() || !knowledge.is_close() {
        knowledge.incomplete = Some(Incomplete { limit: Limit::InProgress, growing: None });
    }
    (knowledge.states, knowledge.bytes) = (explorer.stored_states(), explorer.bytes());
    knowledge.notes.never_terminates = explorer.states_of(Kind::Terminated).next().is_none();
    Ok(knowledge)
}

/// Something about a model whose total cost is the mean, or about two that enclose it under every scheduler.
pub(crate) enum Bracket<T> {
    Exact(T),
    Between {
        lower: T,
        upper: T,
        /// Whether some scheduler never terminates, and so makes the mean 0.
        can_spoil: bool,
    },
}

impl<T> Bracket<T> {
    fn try_map<U>(self, work: impl Fn(T) -> Option<U>) -> Option<Bracket<U>> {
        Some(match self {
            Bracket::Exact(only) => Bracket::Exact(work(only)?),
            Bracket::Between { lower, upper, can_spoil } => {
                Bracket::Between { lower: work(lower)?, upper: work(upper)?, can_spoil }
            }
        })
    }
}

impl Bracket<Span> {
    fn span(self) -> Span {
        let (lower, upper, can_spoil) = match self {
            Bracket::Exact(span) => return span,
            Bracket::Between { lower, upper, can_spoil } => (lower, upper, can_spoil),
        };
        let mut min = Value { lower: lower.min.lower, upper: upper.min.upper };
        let mut max = Value { lower: lower.max.lower, upper: upper.max.upper };
        if can_spoil {
            let zero = Payoff::ZERO.to_extended();
            (min.upper, max.lower) = (min.upper.min(zero.clone()), max.lower.max(zero));
        }
        // Only a cycle that can be repeated at will, with a chance of terminating after it, makes a total infinite.
        if lower.min.upper == Extended::NegativeInfinity {
            min.upper = Extended::NegativeInfinity;
        }
        if upper.max.lower == Extended::Infinity {
            max.lower = Extended::Infinity;
        }
        Span { min, max }
    }
}

/// A whole model whose steps are charged for what they add to a mean.
pub(crate) struct CostModel {
    inquiry: Inquiry,
    structure: Structure,
}

impl CostModel {
    /// `None` if the task is about no counter, or if the model is too large even without them.
    pub fn of(task: &Task<'_>, question: &Question<'_>, budget: &Budget) -> Option<Self> {
        Self::within(&Blueprint::new(task, question.clone()), task.quantity, Extent::WHOLE, budget).ok()
    }

    fn within(
        blueprint: &Blueprint<'_>,
        quantity: &Quantity,
        extent: Extent,
        budget: &Budget,
    ) -> Result<Self, NoCostModel> {
        let Blueprint { question, reductions, .. } = blueprint;
        // The charges add up to the mean only at the end of the program.
        if !(reductions.counters
            && reductions.slicing
            && matches!(quantity, Quantity::Mean(_))
            && question.event.is_none())
        {
            return Err(NoCostModel::Pointless);
        }
        let question = Question { costs: Costs::Counters, ..question.clone() };
        let mut inquiry = Blueprint { question, ..blueprint.clone() }.start(budget);
        if !inquiry.explorer.code.spares_a_counter {
            return Err(NoCostModel::Pointless);
        }
        let mut budget = budget.rationed(extent.work);
        budget.max_states = budget.max_states.min(extent.states);
        let structure = inquiry.complete(1 << 16, &budget).map_err(|_| NoCostModel::TooLarge)?;
        Ok(CostModel { inquiry, structure })
    }

    pub fn explorer(&self) -> &Explorer {
        &self.inquiry.explorer
    }

    /// Works on models that have the explorer's states and actions, for one class of schedulers.
    pub fn bracket<T>(&self, fair: bool, budget: &Budget, work: impl Fn(&Session<'_>) -> T) -> Option<Bracket<T>> {
        let session = self.inquiry.exact_session(&self.structure, budget);
        let may_go_wrong = session.model.kinds.iter().any(|kind| matches!(kind, Kind::Failed | Kind::Deadlocked));
        if self.structure.ends.list.is_empty() && !may_go_wrong {
            return Some(Bracket::Exact(work(&session)));
        }
        // Gains and losses that cancel on average still let a scheduler wait for a lucky streak.
        let can_wait_for_luck =
            session.model.weights.gains_and_loses() && self.structure.ends.list.iter().any(|end| end.has_exit);
        if can_wait_for_luck || fair && self.structure.hides_fairness() {
            return None;
        }
        discounted(self.explorer(), &session, fair)?
            .try_map(|model| Some(work(&session.about(&model, &Structure::new(&model, budget).ok()?))))
    }
}

/// The model with each cost times the chance of terminating afterwards.
fn discounted(explorer: &Explorer, session: &Session<'_>, fair: bool) -> Option<Bracket<Model>> {
    let original = session.model;
    // A gain and a loss can cancel within one edge, and the scheduler still sees which of them it was.
    let is_mixed = original.weights.gains_and_loses();
    let is_costly = |edge: &usize| is_mixed || !original.weights[original.edges[*edge].weight].cost.is_zero();
    let costly = || (0..original.edges.len()).filter(is_costly);
    let states: Vec<State> = [START].into_iter().chain(costly().map(|edge| original.edges[edge].target)).collect();
    let [least, greatest] =
        session.for_both_goals(|goal| chances_of_terminating(explorer, session, Aim::assured(goal, fair), &states));
    let (least, greatest) = (least?, greatest?);
    let with_costs = |pick: fn(Ratio, Ratio) -> Ratio| {
        let mut model = original.clone();
        for (edge, (least, greatest)) in costly().zip(least[1..].iter().zip(&greatest[1..])) {
            let Weight { probability, cost, .. } = &original.weights[original.edges[edge].weight];
            model.edges[edge].weight = model.weights.id(probability.clone(), pick(cost * least, cost * greatest));
        }
        model
    };
    if least[1..] == greatest[1..] {
        return Some(Bracket::Exact(with_costs(Ratio::min)));
    }
    let can_spoil = least[0].is_zero();
    (!is_mixed).then(|| Bracket::Between { lower: with_costs(Ratio::min), upper: with_costs(Ratio::max), can_spoil })
}

fn chances_of_terminating(
    explorer: &Explorer,
    session: &Session<'_>,
    aim: Aim,
    states: &[State],
) -> Option<Vec<Ratio>> {
    let Session { structure, budget, .. } = session;
    Payoffs::new(explorer, &Quantity::Fate(Fate::Terminates), 0, budget).ok()?.with_reward(|reward| {
        let objective = session.objective(reward, aim).ok()?;
        let (mut solver, mut meter) = (session.solver()?, budget.meter());
        // Each chance is kept, and may give its edge a weight of its own.
        meter.hold(4 * size_of::<Ratio>() * states.len()).ok()?;
        solver.solve(&objective, 0..structure.components.count()).ok()?;
        let chance = |&state: &State| {
            let Payoff::Finite(chance) = objective.oriented(solver.payoff(solver.value(state))) else { return None };
            meter.spend(32 + 4 * ratio::bits(&chance)).ok().map(|()| chance)
        };
        states.iter().map(chance).collect()
    })
}
