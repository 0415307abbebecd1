//! Proving and exploring in turn, for one class of schedulers.

use super::check::termination::Termination;
use super::policy;
use super::prefix::Prefix;
use super::proofs::Proofs;
use super::search;
use super::system::System;
use super::unfolding::{Known, Point, Unfolding};
use crate::budget::{Budget, Limit};
use crate::figure::{Precision, Span, Value};
use crate::model;
use crate::ratio::{self, Extended, Payoff};
use crate::solve::Goal;

/// The states explored in the first stage, and how many times as many in each next one.
const FIRST_STAGE: usize = 48;
const STAGE_GROWTH: usize = 3;
/// Up to this many states, exploring goes on whether or not it helps.
const PATIENT_STATES: usize = 500;
/// From this many on, each stage must gain a digit.
const MANY_STATES: usize = 3000;
const MAX_STATES: usize = 120_000;
/// The work for finding one set of proofs.
const WORK_FOR_PROOFS: usize = 40_000_000;
/// The work for one bound on what is explored.
const WORK_FOR_SOLVING: usize = 60_000_000;

/// What is proved of one scheduler that does well for a goal.
pub struct Witnessed {
    pub goal: Goal,
    pub system: System,
    pub proofs: Proofs,
    /// For each location, whether the scheduler is fair from there on.
    pub is_fair: Vec<bool>,
}

pub struct Argument {
    pub fair: bool,
    pub proofs: Proofs,
    pub witnessed: Vec<Witnessed>,
    pub unfolding: Unfolding,
    pub span: Span,
}

/// Whether a run may stay for ever where more than one thread is running.
pub fn is_concurrent(component: &System) -> bool {
    component.cases.iter().any(|case| component.locations[case.source].is_concurrent)
}

impl Argument {
    pub fn new(
        system: &System,
        prefix: Option<&Prefix>,
        termination: &Termination,
        fair: bool,
        budget: &Budget,
    ) -> Self {
        let proofs = Proofs::find(system, termination, fair, &mut budget.rationed(WORK_FOR_PROOFS).meter());
        let unfolding = Unfolding::new(system, prefix, &|point| known(&proofs, &[], fair, point));
        let [lower, upper] = unfolding.nodes[model::START as usize].known[0].clone();
        let mut argument =
            Argument { fair, proofs, witnessed: Vec::new(), unfolding, span: Span::between(lower, upper) };
        // Whatever stops the work, the bounds so far hold.
        argument.tighten(system, budget).ok();
        argument.unfolding.look_around(&|point| known(&argument.proofs, &argument.witnessed, fair, point));
        argument
    }

    fn tighten(&mut self, system: &System, budget: &Budget) -> Result<(), Limit> {
        let (mut states, most) = (FIRST_STAGE, MAX_STATES.min(budget.max_states));
        while !self.span.is_exact() {
            let before = widths(&self.span);
            self.explore(system, states.min(most), budget)?;
            if system.has_choices() && !self.span.is_exact() && self.wants_schedulers(states) {
                self.add_schedulers(system, budget)?;
                self.explore(system, states.min(most), budget)?;
            }
            let wanted = if states < MANY_STATES { 0.9 } else { 0.1 };
            let is_gaining =
                widths(&self.span).iter().zip(before).any(|(now, before)| *now < wanted * before && *now > 1e-12);
            let is_done = self.span.precision() > Precision::Loose || self.unfolding.is_finished();
            if is_done || states >= most || states > PATIENT_STATES && !is_gaining {
                break;
            }
            states *= STAGE_GROWTH;
        }
        Ok(())
    }

    /// The first guess is made early. A second has seen more, and is made only if the first gave little.
    fn wants_schedulers(&self, states: usize) -> bool {
        states == FIRST_STAGE
            || states == FIRST_STAGE * STAGE_GROWTH.pow(2) && widths(&self.span).iter().any(|&width| width > 1e-3)
    }

    fn explore(&mut self, system: &System, states: usize, budget: &Budget) -> Result<(), Limit> {
        let know = |point: &Point| known(&self.proofs, &self.witnessed, self.fair, point);
        self.unfolding.explore(states, &know, &mut budget.meter())?;
        self.span.narrow(&self.unfolding.solve(system.has_choices(), self.fair, &budget.rationed(WORK_FOR_SOLVING))?);
        Ok(())
    }

    fn add_schedulers(&mut self, system: &System, budget: &Budget) -> Result<(), Limit> {
        for (goal, value) in [(Goal::Min, &self.span.min), (Goal::Max, &self.span.max)] {
            let system = policy::guess(system, &self.unfolding, goal);
            let is_same = |other: &Witnessed| {
                other.goal == goal
                    && other.system.cases.iter().map(|case| case.choice).eq(system.cases.iter().map(|case| case.choice))
            };
            if value.exact().is_some() || self.witnessed.iter().any(is_same) {
                continue;
            }
            let meter = &mut budget.rationed(WORK_FOR_PROOFS).meter();
            let termination = search::termination::prove(&system, meter)?;
            let may_starve = system.leads_into(termination.open(false).filter(|component| is_concurrent(component)));
            let proofs = Proofs::find(&system, &termination, false, meter);
            self.witnessed.push(Witnessed {
                goal,
                system,
                proofs,
                is_fair: may_starve.iter().map(|may| !may).collect(),
            });
        }
        self.unfolding.revalue(&|point| known(&self.proofs, &self.witnessed, self.fair, point));
        Ok(())
    }
}

/// The least figure is at most that under any one scheduler of the class, and the greatest at least that.
fn known(proofs: &Proofs, witnessed: &[Witnessed], fair: bool, point: &Point) -> Known {
    let [lower, upper] = proofs.at(point.location, &point.counters);
    let (mut least_upper, mut greatest_lower): (Payoff, Payoff) = (upper.clone(), lower.clone());
    for scheduler in witnessed.iter().filter(|scheduler| !fair || scheduler.is_fair[point.location]) {
        let [lower, upper] = scheduler.proofs.at(point.location, &point.counters);
        (least_upper, greatest_lower) = (least_upper.min(upper), greatest_lower.max(lower));
    }
    [[lower, least_upper], [greatest_lower, upper]]
}

/// How far apart the bounds on the least and on the greatest figure are.
fn widths(span: &Span) -> [f64; 2] {
    [&span.min, &span.max].map(|value: &Value| match (&value.lower, &value.upper) {
        _ if value.exact().is_some() => 0.0,
        (Extended::Finite(lower), Extended::Finite(upper)) => ratio::from_number(&(upper - lower)).to_f64().value(),
        _ => f64::INFINITY,
    })
}
