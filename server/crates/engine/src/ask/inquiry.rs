//! Explores in stages of growing size, and solves when that is worth it.
//!
//! A model that is small, or that seems finite, is solved once, exactly, when it is whole. One
//! that seems endless or takes long is also solved after each stage, for bounds that only tighten.

use std::time::{Duration, Instant};

use super::growth::Growth;
use super::study::{Extent, Study};
use crate::budget::{Budget, Limit};
use crate::compile::{Code, Question};
use crate::explore::{Explorer, Order};
use crate::figure::Precision;
use crate::options::Reductions;
use crate::report::Incomplete;
use crate::run::Run;
use crate::solve::Session;
use crate::solve::structure::Structure;

const FIRST_STAGE: usize = 64;
const STAGE_GROWTH: usize = 4;
/// Up to this many states the clock has no say in the order of exploring, which decides the traces shown.
const SMALL: usize = 8_000;
/// Tight bounds end the search only after this many states, so that a finite model of ordinary
/// size is never mistaken for an endless one.
const STATES_BEFORE_GIVING_UP: usize = 60_000;
/// Exact bounds on a larger part of a model are too long to be worth their time.
const MAX_STATES_FOR_EXACT_BOUNDS: usize = 100_000;
/// Work that lasts longer reports partial answers.
const WORTH_REPORTING: Duration = Duration::from_millis(600);
/// The work for one bound while there is more to explore, and then some for each edge.
const WORK_FOR_BOUNDS: usize = 4_000_000;
const WORK_FOR_BOUNDS_PER_EDGE: usize = 12;

pub(crate) struct Inquiry {
    pub explorer: Explorer,
    /// Whether the last model solved had end components whose fairness is hidden.
    pub(super) hid_fairness: bool,
    pub(super) waits_for_fractions: bool,
    lumping: bool,
    growth: Growth,
    stage: usize,
    has_solved: bool,
    /// Whether a part of the model is solved in fractions, and not in doubles.
    pub exact_bounds_pay: bool,
}

impl Inquiry {
    pub fn new(run: Run<'_>, question: &Question<'_>, reductions: Reductions, budget: &Budget) -> Self {
        let explorer = Explorer::new(Code::new(run, question, reductions), budget);
        let growth = Growth::new(&explorer);
        Inquiry {
            explorer,
            hid_fairness: false,
            waits_for_fractions: true,
            lumping: reductions.lumping,
            growth,
            stage: FIRST_STAGE,
            has_solved: false,
            exact_bounds_pay: true,
        }
    }

    /// Goes on until the study is exact, or says why it is not. Where the extent ends that is
    /// [`Limit::InProgress`], and it can be taken up again.
    pub(super) fn pursue(&mut self, extent: Extent, study: &mut dyn Study, budget: &Budget) -> Result<(), Incomplete> {
        let started = Instant::now();
        let pace = Pace::new(&budget.rationed(extent.work));
        while self.stage <= extent.states && !(extent.ends_if_endless && self.growth.is_likely_endless(&self.explorer))
        {
            let stopped = self.explore_stage(&pace).err();
            if stopped == Some(Limit::InProgress) {
                break;
            }
            study.count(&self.explorer);
            let elapsed = started.elapsed();
            if stopped == Some(Limit::Patience) && study.precision() == Precision::Tight {
                return Err(self.incomplete(Limit::Patience));
            }
            if self.explorer.is_finished() || stopped.is_some() {
                let budget = if stopped == Some(Limit::Patience) { budget.within(elapsed) } else { budget.clone() };
                let structure = self.structure(&budget);
                if stopped.is_none() && !self.explorer.is_finished() {
                    continue;
                }
                let interrupted = structure.and_then(|structure| self.solve(study, &structure, &budget)).err();
                return match stopped.or(self.explorer.beyond).or(interrupted) {
                    Some(limit) if study.precision() < Precision::Exact => Err(self.incomplete(limit)),
                    _ => Ok(()),
                };
            }
            if study.precision() == Precision::Loose
                && (elapsed >= WORTH_REPORTING || self.growth.is_likely_endless(&self.explorer))
            {
                let work = WORK_FOR_BOUNDS + WORK_FOR_BOUNDS_PER_EDGE * self.explorer.model.edges.len();
                // The first bounds may take longer, as having some matters more than having more states.
                let time = if self.has_solved {
                    budget.share(0.3).within(elapsed.max(WORTH_REPORTING))
                } else {
                    budget.share(0.6).aside()
                };
                let budget = time.rationed(work);
                if let Ok(structure) = self.structure(&budget) {
                    // Bounds are bounds, whatever cut them short.
                    self.solve(study, &structure, &budget).ok();
                    study.report(self.incomplete(Limit::InProgress));
                }
            }
            match study.precision() {
                Precision::Exact if !self.explorer.code.query_may_fail => return Ok(()),
                Precision::Tight
                    if self.explorer.stored_states() > STATES_BEFORE_GIVING_UP && self.is_hopeless(budget) =>
                {
                    return Err(self.incomplete(Limit::Patience));
                }
                _ => {}
            }
        }
        Err(self.incomplete(Limit::InProgress))
    }

    /// Explores the whole model, for answers that have no bounds. It gives up after this many
    /// states on a model that seems endless.
    pub fn complete(&mut self, hopeless_after: usize, budget: &Budget) -> Result<Structure, Incomplete> {
        let pace = Pace::new(budget);
        loop {
            if self.explorer.is_finished() {
                let structure = self.explorer.beyond.map_or_else(|| self.structure(budget), Err);
                if structure.is_err() || self.explorer.is_finished() {
                    return structure.map_err(|limit| self.incomplete(limit));
                }
            } else if self.stage > hopeless_after && self.growth.seems_endless(&self.explorer) {
                return Err(self.incomplete(Limit::Patience));
            }
            self.explore_stage(&pace).map_err(|limit| self.incomplete(limit))?;
        }
    }

    /// Explores about this many of the likeliest states, or as many as the limit on states allows.
    pub fn likeliest(&mut self, states: usize, budget: &Budget) -> Result<Structure, Limit> {
        self.explorer.stop_ample_sets();
        match self.explorer.explore(states, Order::Likeliest, budget) {
            Ok(()) | Err(Limit::States) => self.structure(budget),
            Err(limit) => Err(limit),
        }
    }

    /// The model's structure. This may put states back on the frontier.
    fn structure(&mut self, budget: &Budget) -> Result<Structure, Limit> {
        loop {
            let structure = Structure::new(&self.explorer.model, budget)?;
            match &structure.ample_cycles(&self.explorer.model)[..] {
                [] => return Ok(structure),
                states => self.explorer.reopen(states),
            }
        }
    }

    /// A session that spends the whole budget on exact values.
    pub fn exact_session<'a>(&'a self, structure: &'a Structure, budget: &Budget) -> Session<'a> {
        Session { lumping: self.lumping, ..Session::new(&self.explorer.model, structure, budget) }
    }

    pub fn incomplete(&self, limit: Limit) -> Incomplete {
        let growing = if self.explorer.is_complete() {
            None
        } else {
            self.explorer.machine.overfull.or_else(|| self.growth.suspect(&self.explorer))
        };
        Incomplete { limit, growing }
    }

    /// Whether a variable that a `while` writes has no known bound, and some states are not explored.
    pub fn may_be_endless(&self) -> bool {
        !self.explorer.is_complete() && self.growth.has_unbounded_slot(&self.explorer)
    }

    /// Whether such a variable has been seen to grow.
    pub fn seems_endless(&self) -> bool {
        self.growth.seems_endless(&self.explorer) || self.growth.is_likely_endless(&self.explorer)
    }

    /// Whether it has grown for long, and past every constant at which it might stop.
    pub fn keeps_growing(&self) -> bool {
        self.growth.seems_endless(&self.explorer)
    }

    fn is_hopeless(&self, budget: &Budget) -> bool {
        budget.has_patience_limit() && self.growth.seems_endless(&self.explorer)
    }

    fn explore_stage(&mut self, pace: &Pace) -> Result<(), Limit> {
        let is_hopeless = self.is_hopeless(&pace.ordinary);
        let has_time = self.stage <= SMALL || pace.early.check().is_ok();
        let is_far_from_limits = has_time && self.stage.saturating_mul(STAGE_GROWTH) <= pace.early.max_states;
        if self.stage > Extent::MODERATE.states && self.growth.seems_endless(&self.explorer) {
            self.explorer.stop_ample_sets();
        }
        let order = if is_far_from_limits && !self.seems_endless() { Order::Breadth } else { Order::Likeliest };
        let budget = if is_hopeless { &pace.impatient } else { &pace.ordinary };
        let result = self.explorer.explore(self.stage, order, budget);
        self.stage = self.stage.max(self.explorer.model.state_count().saturating_mul(STAGE_GROWTH));
        if !self.explorer.is_complete() {
            self.growth.observe(&mut self.explorer);
        }
        result.map_err(|limit| match limit {
            // With time left, it was the ration of work.
            Limit::Time if budget.check().is_ok() => Limit::InProgress,
            Limit::Time if pace.ordinary.check().is_ok() => Limit::Patience,
            limit => limit,
        })
    }

    /// Lets the study learn from the model as it is. The error is what kept that from being exact.
    fn solve(&mut self, study: &mut dyn Study, structure: &Structure, budget: &Budget) -> Result<(), Limit> {
        (self.has_solved, self.hid_fairness) = (true, structure.hides_fairness());
        let exact = match self.explorer.is_complete() {
            true => Some(budget.share(0.9).forgoing_long_fractions(!self.waits_for_fractions)),
            false => (self.exact_bounds_pay && self.explorer.stored_states() <= MAX_STATES_FOR_EXACT_BOUNDS)
                .then(|| budget.share(0.4).rationed(10 * WORK_FOR_BOUNDS)),
        };
        let session = Session { exact, ..self.exact_session(structure, budget) };
        study.learn(&self.explorer, &session);
        let interrupted = session.interrupted.into_inner();
        // A solve that the clock stopped tells nothing of what more time would do.
        self.exact_bounds_pay &= interrupted.is_none() || budget.ran_short();
        interrupted.map_or(Ok(()), Err)
    }
}

/// The part of a budget that exploring may use, leaving the rest for solving.
struct Pace {
    ordinary: Budget,
    impatient: Budget,
    /// Until this ends, running out of time seems far off.
    early: Budget,
}

impl Pace {
    fn new(budget: &Budget) -> Self {
        Pace {
            ordinary: budget.share(0.6),
            impatient: budget.share(0.6).impatient(),
            early: budget.share(0.04).aside(),
        }
    }
}
