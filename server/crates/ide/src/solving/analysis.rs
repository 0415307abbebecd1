//! Analysing a procedure for all its inputs.

use std::sync::Arc;

use pomlin_engine::{Analysis, Limit, Limits, Planner, Run};
use pomlin_program::ir::Procedure;

use super::budget::{Budget, covers, ran_out_of_time, share};
use super::run::{Gap, SolvedRun};

#[derive(Debug, Clone)]
pub(crate) struct Solved {
    /// One for each combination of the inputs.
    pub runs: Vec<SolvedRun>,
    /// The limits that it is the result of; none while it is under way.
    pub limits: Option<Limits>,
    /// The message of a panic in the engine.
    pub crash: Option<String>,
}

impl Solved {
    /// The bounds that hold before any work.
    pub(super) fn unknown(procedure: &Procedure) -> Solved {
        Solved { runs: SolvedRun::all_unknown(procedure), limits: None, crash: None }
    }

    /// Whether no limit was in the way, so that every figure is exact or within 1e-9.
    pub(crate) fn is_complete(&self) -> bool {
        self.runs.iter().all(|run| run.analysis.incomplete.is_none())
    }

    pub(crate) fn lacks_fractions(&self) -> bool {
        self.runs.iter().any(|run| run.lacks_fractions)
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.is_complete() && !self.lacks_fractions()
    }

    /// The most that a limit has cost any run.
    pub(crate) fn gap(&self) -> Option<Gap> {
        self.runs.iter().filter_map(SolvedRun::gap).max()
    }

    /// Whether there are outcomes, and all schedulers of the class are proved to give each the same probability.
    pub(crate) fn has_fixed_odds(&self, fair: bool) -> bool {
        let fixed = |analysis: &Analysis| {
            let mut spans = analysis.outcomes.iter().map(|outcome| outcome.probability.over(fair));
            !analysis.outcomes.is_empty() && analysis.outcomes_left_out == 0 && spans.all(|span| span.min == span.max)
        };
        self.is_exact() && self.runs.iter().all(|run| fixed(&run.analysis))
    }

    /// Whether work within these limits has nothing to add.
    pub(crate) fn settles(&self, wanted: &Limits) -> bool {
        self.is_exact() || self.crash.is_some() || self.limits.as_ref().is_some_and(|spent| covers(spent, wanted))
    }

    pub(super) fn outdoes(&self, other: &Solved) -> bool {
        let larger_limits = self.limits != other.limits && other.limits.as_ref().is_some_and(|its| self.settles(its));
        larger_limits && !other.is_exact()
    }

    pub(crate) fn ran_out_of_time(&self) -> bool {
        self.crash.is_none() && self.runs.iter().any(|run| ran_out_of_time(run.analysis.incomplete.as_ref()))
    }

    pub(super) fn mark_stopped(&mut self) {
        for run in self.runs.iter_mut().filter(|run| run.analysis.incomplete.is_some()) {
            Arc::make_mut(&mut run.analysis).incomplete.iter_mut().for_each(|stop| stop.limit = Limit::Cancelled);
        }
    }

    pub(crate) fn states(&self) -> usize {
        self.runs.iter().map(|run| run.analysis.states).sum()
    }

    /// Analyses the runs that are incomplete, and shows `on_progress` each improvement on the way.
    pub(super) fn improve(&mut self, procedure: &Procedure, planner: &Planner, on_progress: &mut dyn FnMut(&Solved)) {
        self.limits = None;
        let open: Vec<usize> = (0..self.runs.len()).filter(|&at| self.runs[at].analysis.incomplete.is_some()).collect();
        let (whole, mut planner) = (&planner.options.limits, planner.clone());
        share(&Budget::start(whole, whole.timeout), open, |at, limits| {
            if planner.options.cancel.is_cancelled() {
                return false;
            }
            let (time, earlier) = (limits.timeout, self.runs[at].clone());
            planner.options.limits = limits;
            let overview = planner.analyze(Run { procedure, inputs: &earlier.inputs }, &mut |partial| {
                let got_further = partial.analysis.states >= self.runs[at].analysis.states;
                self.runs[at].absorb(partial.clone(), time, got_further);
                on_progress(self);
            });
            let again = ran_out_of_time(overview.analysis.incomplete.as_ref());
            // A short slice of time need not get as far as an earlier job did. More time does, though it may store
            // fewer states where a method makes them needless.
            let got_further = !again || time >= earlier.time || overview.analysis.states >= earlier.analysis.states;
            self.runs[at].absorb(overview, time, got_further);
            again
        });
    }

    /// Analyses again the runs that lack only fractions, waiting for those. Tight bounds stay where they do not come.
    pub(super) fn seek_fractions(&mut self, procedure: &Procedure, planner: &Planner) {
        let open: Vec<usize> = (0..self.runs.len()).filter(|&at| self.runs[at].lacks_fractions).collect();
        let (whole, mut planner) = (&planner.options.limits, planner.clone());
        planner.waits_for_fractions = true;
        share(&Budget::start(whole, whole.timeout), open, |at, limits| {
            let time = limits.timeout;
            planner.options.limits = limits;
            let overview = planner.analyze(Run { procedure, inputs: &self.runs[at].inputs }, &mut |_| ());
            let again = ran_out_of_time(overview.analysis.incomplete.as_ref());
            let got_further = overview.analysis.incomplete.is_none();
            self.runs[at].absorb(overview, time, got_further);
            again
        });
    }
}
