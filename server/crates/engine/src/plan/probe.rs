//! Questions about one statement, asked of an instrumented procedure.

use pomlin_program::ir::{Expr, Fate, Quantity, Schedulers, Site, VariableId};

use super::distribution::{self, Distribution};
use super::instrument::{Instrumented, Noted, Timing};
use super::observation::Observation;
use super::order::{self, Depth};
use super::repetition::Loop;
use super::{measure, profile};
use crate::answer::{Estimate, Inspection, Profile};
use crate::budget::Budget;
use crate::figure::{Span, Spans};
use crate::options::{Method, Methods};
use crate::report::{Incomplete, Probe, ProbeAnswer, Probed};
use crate::simulate::estimate::{self, estimate};
use crate::task::{Knowledge, Task};

/// The copies of a loop that get their own figures.
const MAX_COPIES: usize = 64;
/// Of the time, what is kept back for profiles and estimates.
const FALLBACK_SHARE: f64 = 0.35;

pub(super) struct Prober<'a> {
    task: Task<'a>,
    /// Whether the figures are to be turned into bounds for oblivious schedulers, on whom an added step might tell.
    only_bounds: bool,
    budget: Budget,
    /// The time for what stands in for figures that are out of reach, if that is wanted.
    fallback: Option<Budget>,
    incomplete: Option<Incomplete>,
    profiles: Vec<Profile>,
    estimates: Vec<Option<Estimate>>,
}

impl<'a> Prober<'a> {
    pub fn new(task: Task<'a>, budget: Budget) -> Self {
        let class = task.class.filter(|_| order::simplest_class(task.run.procedure, task.class) == task.class);
        let only_bounds = class == Some(Schedulers::Oblivious);
        Prober {
            task: Task { class: class.filter(|_| !only_bounds), ..task },
            only_bounds,
            budget,
            fallback: None,
            incomplete: None,
            profiles: Vec::new(),
            estimates: Vec::new(),
        }
    }

    pub fn falling_back(self) -> Self {
        Prober { budget: self.budget.share(1.0 - FALLBACK_SHARE), fallback: Some(self.budget), ..self }
    }

    pub fn answer(mut self, probe: &Probe) -> Inspection {
        let answer = match probe {
            Probe::ValueAtEnd(variables) => self.value_at_end(variables),
            Probe::ValueAfter { site, variables } => self.value(*site, variables, Timing::After),
            Probe::Branches(site) => self.branches(*site),
            Probe::Loop(site) => self.repetition(*site),
        };
        self.finish(answer)
    }

    pub fn value_before(mut self, site: Site, variables: &[VariableId]) -> Inspection {
        let answer = self.value(site, variables, Timing::Before);
        self.finish(answer)
    }

    fn finish(mut self, mut answer: ProbeAnswer) -> Inspection {
        let figures: Vec<&mut Spans> = match &mut answer {
            ProbeAnswer::Values { rows, reached, .. } => {
                rows.iter_mut().map(|row| &mut row.probability).chain([&mut **reached]).collect()
            }
            ProbeAnswer::Branches(sides) => sides.iter_mut().collect(),
            ProbeAnswer::Loop(copies) => {
                copies.iter_mut().flat_map(|copy| [&mut copy.never_left, &mut copy.rounds]).collect()
            }
        };
        let of_cells = self.profiles.iter_mut().flat_map(|profile| &mut profile.rows).map(|row| &mut row.probability);
        for spans in figures.into_iter().chain(of_cells).filter(|_| self.only_bounds) {
            *spans = Spans::alike(spans.all.loosened());
        }
        let own = self.task.run.procedure.variables.len() as u32;
        self.incomplete.iter_mut().for_each(|stop| stop.growing = stop.growing.filter(|variable| variable.0 < own));
        let incomplete = self.incomplete.map(|incomplete| incomplete.blaming(&self.budget));
        Inspection { probed: Probed { answer, incomplete }, profiles: self.profiles, estimates: self.estimates }
    }

    fn note(&mut self, stop: Option<Incomplete>) {
        self.incomplete = self.incomplete.take().or(stop);
    }

    fn probability(&mut self, known: Knowledge) -> Spans {
        self.note(known.incomplete);
        known.spans.unwrap_or_else(|_| Spans::alike(Span::any_probability()))
    }

    /// The chance that the flag goes up.
    fn chance(&mut self, observation: &Observation, share: f64) -> Spans {
        let budget = self.budget.share(share);
        let ask = |observation: &Observation, depth| {
            let task = Task { quantity: &observation.chance_of(Expr::integer(1)), ..observation.on(&self.task) };
            order::solve_to(depth, &task, &budget, &mut |_| {})
        };
        let stopped = observation.stopped().filter(|_| self.task.methods != Methods::NONE);
        let briefly = stopped.iter().flat_map(|stopped| [observation, stopped]).map(|it| ask(it, Depth::Brief));
        let found = briefly.into_iter().find(|known| known.incomplete.is_none());
        let known = found.unwrap_or_else(|| ask(observation, Depth::Full));
        self.probability(known)
    }

    /// Random runs for a figure that stayed loose.
    fn estimate(&self, task: &Task<'_>, spans: &Spans) -> Option<Estimate> {
        let is_wanted = self.task.methods.has(Method::Estimates) && measure::needs_estimate(&spans.all);
        estimate(task, None, estimate::cursory(&self.budget), &self.fallback.as_ref().filter(|_| is_wanted)?.share(0.7))
    }

    fn branches(&mut self, site: Site) -> ProbeAnswer {
        ProbeAnswer::Branches(Box::new([0, 1].map(|side| {
            let observation = Instrumented::branch(self.task.run.procedure, site, side);
            let spans = self.chance(&observation, 1.0 / (2 - side) as f64);
            let task = Task { quantity: &observation.chance_of(Expr::integer(1)), ..observation.on(&self.task) };
            self.estimates.push(self.estimate(&task, &spans));
            spans
        })))
    }

    fn value_at_end(&mut self, variables: &[VariableId]) -> ProbeAnswer {
        let task = self.task;
        let terminates = Task { quantity: &Quantity::Fate(Fate::Terminates), ..task }.solve(&self.budget.share(0.3));
        let reached = self.probability(terminates);
        let of_cells = |array, budget: &Budget| profile::of_cells_at_end(&task, array, budget);
        let only = variables.first().filter(|_| variables.len() == 1);
        self.values(&Observation::at_end(task.run.procedure, variables), reached, only.copied(), &of_cells)
    }

    fn value(&mut self, site: Site, variables: &[VariableId], timing: Timing) -> ProbeAnswer {
        let task = self.task;
        let observe = |noted| Instrumented::value(task.run.procedure, site, variables, timing, noted);
        let reached = self.chance(&observe(Noted::Nothing), 0.3);
        let of_cells = |array, budget: &Budget| {
            profile::of_cells(&task, array, Vec::new(), &|cell| observe(Noted::Cell(cell)), budget)
        };
        self.values(&observe(Noted::Whole), reached, variables.first().copied(), &of_cells)
    }

    /// `variable` is the one that a profile would be about.
    fn values(
        &mut self,
        observation: &Observation,
        reached: Spans,
        variable: Option<VariableId>,
        of_cells: &dyn Fn(VariableId, &Budget) -> Vec<Profile>,
    ) -> ProbeAnswer {
        let Distribution { listing, incomplete } = distribution::of(observation, &self.task, Depth::Full, &self.budget);
        if let (Some(variable), Some(budget)) = (variable, &self.fallback)
            && incomplete.is_some()
            && !listing.is_informative()
        {
            self.profiles = match self.task.run.procedure.variable(variable).length {
                Some(_) => of_cells(variable, budget),
                None => Vec::from_iter(profile::estimated(variable, &listing, observation, &self.task, budget)),
            };
        }
        self.note(incomplete);
        let (left_out, is_complete) = (listing.left_out, listing.is_complete);
        ProbeAnswer::Values {
            rows: listing.confined(&reached).outcomes(),
            left_out,
            is_complete,
            reached: Box::new(reached),
        }
    }

    fn repetition(&mut self, site: Site) -> ProbeAnswer {
        let copies = self.task.run.procedure.statements().filter(|statement| statement.site == site).count();
        let (copies, mut figures) = (copies.min(MAX_COPIES), Vec::new());
        let typed = Loop::new(&self.task, site, self.budget.share(0.4));
        for copy in 0..copies {
            let Some(found) = typed.copy(copy, &self.budget.share(1.0 / (copies - copy) as f64)) else { break };
            self.note(found.incomplete);
            let estimate = |counting| self.estimate(&typed.rounds_of(counting), &found.figures.rounds);
            self.estimates.push(found.counting.as_ref().and_then(estimate));
            figures.push(found.figures);
        }
        ProbeAnswer::Loop(figures)
    }
}
