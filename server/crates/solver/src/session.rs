//! One model, asked for the value of a reward: exactly if there is time, and else within bounds.

use std::sync::OnceLock;

use crate::budget::{Budget, Limit};
use crate::enclosure::Enclosure;
use crate::exact::{Solver, ValueOfStart};
use crate::goal::{Aim, Goal};
use crate::iteration;
use crate::model::Model;
use crate::objective::{Objective, Reward};
use crate::ratio::Payoff;
use crate::reach::{Forecast, OUT_OF_REACH, is_tight};
use crate::structure::Structure;

/// Below this many edges, starting a thread costs more than it saves.
const PARALLEL_EDGES: usize = 1500;
/// The work within which a fraction counts as coming at once, and then some for each edge.
const PROMPT_WORK: usize = 30_000_000;
const PROMPT_WORK_PER_EDGE: usize = 300;
/// Of the time that is left, what tight bounds may take. Where they are slow, a fraction is slower.
const DOUBLES_SHARE: f64 = 0.8;

/// A model, ready to be asked, with the time that answers may take.
pub struct Session<'a> {
    pub model: &'a Model,
    pub structure: &'a Structure,
    pub lumping: bool,
    /// For exact solving, if it is worth trying.
    pub exact: Option<Budget>,
    /// For everything, bounds in doubles included.
    pub budget: Budget,
    /// What first kept exact solving from finishing.
    pub interrupted: OnceLock<Limit>,
}

impl<'a> Session<'a> {
    /// A session that may spend the whole budget on exact values.
    pub fn new(model: &'a Model, structure: &'a Structure, budget: &Budget) -> Self {
        let (exact, budget) = (Some(budget.clone()), budget.clone());
        Session { model, structure, lumping: true, exact, budget, interrupted: OnceLock::new() }
    }

    /// The one problem that a value of a reward comes down to.
    pub fn objective<'b>(&'b self, reward: &'b Reward<'b>, aim: Aim) -> Result<Objective<'b>, Limit> {
        Objective::new(self.model, self.structure, reward, aim, &mut self.budget.meter())
    }

    /// A session about another model, with what is left of the same time.
    pub fn about<'b>(&self, model: &'b Model, structure: &'b Structure) -> Session<'b> {
        let (exact, budget) = (self.exact.clone(), self.budget.clone());
        Session { model, structure, lumping: self.lumping, exact, budget, interrupted: OnceLock::new() }
    }

    /// Works towards both goals, on two cores where that pays.
    pub fn for_both_goals<T: Send>(&self, work: impl Fn(Goal) -> T + Sync) -> [T; 2] {
        if self.model.edges.len() < PARALLEL_EDGES {
            return [Goal::Min, Goal::Max].map(work);
        }
        std::thread::scope(|scope| {
            let other = std::thread::Builder::new().spawn_scoped(scope, || work(Goal::Min));
            let max = work(Goal::Max);
            match other.map(|thread| thread.join()) {
                Ok(Ok(min)) => [min, max],
                Ok(Err(panic)) => std::panic::resume_unwind(panic),
                Err(_) => [work(Goal::Min), max],
            }
        })
    }

    /// A lower and an upper bound on the least or the greatest value, which are equal if it is known.
    pub fn bounds(&self, reward: &Reward<'_>, goal: Goal, fair: bool) -> [Payoff; 2] {
        let is_certain = !(self.structure.has_frontier || fair && self.structure.hides_fairness());
        let [lower, upper] = self.bound(reward, Aim::assured(goal, fair), &self.budget.share(0.5));
        let [_, upper] = match is_certain && (upper < Payoff::Infinity || lower == upper) {
            true => [lower.clone(), upper],
            false => self.bound(reward, Aim { goal, fair, optimistic: true }, &self.budget),
        };
        if goal == Goal::Max { [lower, upper] } else { [-upper, -lower] }
    }

    /// Bounds on one objective's value. The last resort, which `budget` is for, gives only the one
    /// on the aim's side.
    fn bound(&self, reward: &Reward<'_>, aim: Aim, budget: &Budget) -> [Payoff; 2] {
        let Some(objective) = self.note(self.objective(reward, aim)) else {
            return [Payoff::NegativeInfinity, Payoff::Infinity];
        };
        let found = match self.structure.has_frontier {
            true => self.solver().and_then(|solver| {
                let meter = self.exact.as_ref()?.forgoing_long_fractions(false).meter();
                self.note(ValueOfStart::new(&objective, solver).resume(meter, None)).map(exactly)
            }),
            false => self.of_whole_model(&objective),
        };
        found.unwrap_or_else(|| match (iteration::bound(&objective, &mut budget.meter()), aim.optimistic) {
            (upper, true) => [Payoff::NegativeInfinity, upper],
            (lower, false) => [lower, Payoff::Infinity],
        })
    }

    /// Most fractions come at once. Where one does not, doubles go first, so that there are tight
    /// bounds whatever becomes of it.
    fn of_whole_model(&self, objective: &Objective<'_>) -> Option<[Payoff; 2]> {
        let Some((exact, solver)) = self.exact.as_ref().zip(self.solver()) else {
            return Enclosure::new(objective, &self.budget.share(DOUBLES_SHARE)).ok()?.map(|found| found.of_start());
        };
        let mut start = ValueOfStart::new(objective, solver);
        let ration = PROMPT_WORK + PROMPT_WORK_PER_EDGE * self.model.edges.len();
        let stop = match start.resume(exact.rationed(ration).meter(), None) {
            Ok(value) => return Some(exactly(value)),
            Err(limit) => limit,
        };
        let enclosure = Enclosure::new(objective, &self.budget.share(DOUBLES_SHARE).aside()).ok().flatten();
        let bounds = enclosure.as_ref().map(Enclosure::of_start);
        let enough = enclosure.filter(|found| exact.forgoes_long_fractions() && is_tight(&found.of_start()));
        if bounds.as_ref().is_some_and(|[lower, upper]| lower == upper) || enough.is_some() && stop == OUT_OF_REACH {
            return bounds;
        }
        let forecast = enough.map(|enclosure| Forecast::new(objective, |state| enclosure.is_exact(state)));
        match start.resume(exact.forgoing_long_fractions(forecast.is_some()).meter(), forecast.as_ref()) {
            Err(OUT_OF_REACH | Limit::Memory) if forecast.is_some() => bounds,
            result => self.note(result).map(exactly).or(bounds),
        }
    }

    /// A solver, unless the time for exact solving is over.
    pub fn solver(&self) -> Option<Solver> {
        let budget = self.exact.as_ref()?;
        self.note(budget.check())?;
        Some(Solver::new(self.model, self.lumping, budget.meter()))
    }

    /// Remembers the limit, if the work met one.
    pub fn note<T>(&self, result: Result<T, Limit>) -> Option<T> {
        result.inspect_err(|&limit| _ = self.interrupted.set(limit)).ok()
    }
}

fn exactly(value: Payoff) -> [Payoff; 2] {
    [value.clone(), value]
}
