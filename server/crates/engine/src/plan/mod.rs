//! The planner: it alone orders the methods, shares the time, and merges what they prove.
//!
//! [`order`] finds one plain figure. [`measure`] brings every measure down to those, and
//! [`analysis`], [`probe`] and [`explanation`] ask both, so none knows less than another.
//! [`distribution`] is to a table what [`order`] is to a figure, and [`profile`] stands in where it fails.

mod analysis;
mod conditional;
mod distribution;
mod ending;
mod example;
pub mod explanation;
mod exploring;
mod facts;
mod fates;
mod guesses;
mod instrument;
mod listing;
mod measure;
mod observation;
mod order;
mod prepare;
mod probe;
mod profile;
mod repetition;
mod rows;
mod survey;
mod table;
pub mod value_ranges;

use pomlin_program::ir::{Fate, FullMeasure, Measure, Number, Quantity, Schedulers, Site, VariableId};

use crate::answer::{Answer, Example, Held, Inspection, Overview};
use crate::convex;
use crate::figure::Span;
use crate::options::{Methods, Options};
use crate::report::{ConvexSet, Fixed, Incomplete, Measured, Probe, Probed, Unexplained, Witness};
use crate::run::Run;
use crate::solve::Goal;
use crate::summaries::Summaries;
use crate::task::{Knowledge, Moment, Task};
use explanation::Explanation;
use probe::Prober;

/// How questions are to be answered. Every command and hover asks one of these.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Planner {
    pub options: Options,
    /// The class of every figure whose measure names none.
    pub schedulers: Schedulers,
    pub methods: Methods,
    /// Whether to wait for a fraction that is slow to come, though bounds are tight.
    pub waits_for_fractions: bool,
    /// Whether to try the methods before any exploring, which tests do to reach them with small programs.
    pub skips_first_look: bool,
    pub summaries: Summaries,
}

impl Planner {
    pub fn new(options: Options) -> Self {
        Planner { options, ..Planner::default() }
    }

    /// One figure, computing nothing else. Long work hands sound partial answers to `progress`.
    pub fn measure(&self, run: Run<'_>, measure: &Measure, progress: &mut dyn FnMut(&Answer)) -> Answer {
        let answer = |Knowledge { spans, incomplete, states, bytes, notes }| Answer {
            measured: Measured { value: spans.map(|spans| spans.all), incomplete, states, bytes },
            notes,
        };
        let (measure, budget) = (measure.full(), self.options.budget());
        let mut known =
            measure::answer(&self.task_for(run, &measure), &measure, &budget, &mut |known| progress(&answer(known)));
        known.incomplete = known.incomplete.map(|incomplete| incomplete.blaming(&budget));
        answer(known)
    }

    /// Fates, outcomes, queries and hazards. Long work hands sound partial answers to `progress`.
    pub fn analyze(&self, run: Run<'_>, progress: &mut dyn FnMut(&Overview)) -> Overview {
        analysis::analyze(&self.task(run), &self.options.budget(), progress)
    }

    /// Answers a hover's question about one statement.
    pub fn probe(&self, run: Run<'_>, probe: &Probe) -> Probed {
        Prober::new(self.task(run), self.options.budget()).answer(probe).probed
    }

    /// The same, with profiles and estimates where the figures are out of reach.
    pub fn inspect(&self, run: Run<'_>, probe: &Probe) -> Inspection {
        Prober::new(self.task(run), self.options.budget()).falling_back().answer(probe)
    }

    /// As [`Probe::ValueAfter`], but of the values that the statement's first step finds.
    pub fn value_before(&self, run: Run<'_>, site: Site, variables: &[VariableId]) -> Probed {
        Prober::new(self.task(run), self.options.budget()).value_before(site, variables).probed
    }

    /// The same, with profiles where the values are out of reach.
    pub fn inspect_before(&self, run: Run<'_>, site: Site, variables: &[VariableId]) -> Inspection {
        Prober::new(self.task(run), self.options.budget()).falling_back().value_before(site, variables)
    }

    /// What a shared variable or a channel holds at any time.
    pub fn values_ever(&self, run: Run<'_>, variable: VariableId) -> Held {
        value_ranges::values_ever(&self.task(run), variable, &self.options.budget())
    }

    /// `P(ticks <= t)` for some telling `t`, in ascending order.
    pub fn deadlines(&self, run: Run<'_>) -> Vec<(Number, Span)> {
        measure::deadlines(&Task { class: Some(self.schedulers), ..self.task(run) }, &self.options.budget())
    }

    /// A scheduler that reaches the least or greatest value.
    pub fn explain(&self, run: Run<'_>, measure: &Measure, goal: Goal) -> Result<Witness, Unexplained> {
        self.explanation(run, measure, goal).map(|explanation| explanation.witness)
    }

    /// The same, with the plan if the scheduler is oblivious.
    pub fn explanation(&self, run: Run<'_>, measure: &Measure, goal: Goal) -> Result<Explanation, Unexplained> {
        let mut checks = run.procedure.queries.iter().filter(|query| query.measure.quantity == measure.quantity);
        let (check, measure) = (checks.find_map(|query| query.check.as_ref()), measure.full());
        explanation::explain(&self.task_for(run, &measure), &measure, goal, check, &self.options.budget())
    }

    /// One run that shows the least or greatest value at work, for a program whose states are too many for a witness.
    pub fn example(&self, run: Run<'_>, measure: &Measure, goal: Goal) -> Option<Example> {
        let measure = measure.full();
        explanation::example(&self.task_for(run, &measure), &measure, goal, &self.options.budget())
    }

    /// The extreme points of the reachable distributions.
    pub fn linearize(&self, run: Run<'_>) -> Result<ConvexSet, Incomplete> {
        convex::linearize_over(run, self.schedulers, &self.options)
    }

    /// What no scheduler can change; cheaper than [`Self::linearize`].
    pub fn fixed(&self, run: Run<'_>) -> Result<Fixed, Incomplete> {
        convex::fixed_over(run, self.schedulers, &self.options)
    }

    /// The task that others are made from: whether the run terminates. All and fair schedulers are solved together.
    fn task<'a>(&'a self, run: Run<'a>) -> Task<'a> {
        Task {
            run,
            quantity: &Quantity::Fate(Fate::Terminates),
            moment: Moment::Usual,
            class: Some(self.schedulers).filter(|class| !matches!(class, Schedulers::All | Schedulers::Fair)),
            reductions: self.options.reductions,
            methods: self.methods,
            waits_for_fractions: self.waits_for_fractions,
            skips_first_look: self.skips_first_look,
            summaries: &self.summaries,
            planner: order::solve,
        }
    }

    fn task_for<'a>(&'a self, run: Run<'a>, measure: &FullMeasure) -> Task<'a> {
        let class = if measure.schedulers == Schedulers::All { self.schedulers } else { measure.schedulers };
        Task { class: Some(class), ..self.task(run) }
    }
}
