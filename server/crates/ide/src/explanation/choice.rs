//! What to explain when the user has not said.

use pomlin_engine::{Cancel, Goal, Limits};
use pomlin_program::ir::Fate;

use crate::findings::codes;
use crate::solving::{Budget, Effort, Job, Solved, SolvedRun, Task};
use crate::subject::Subject;
use crate::target::Target;
use crate::words::spans;

impl Subject<'_> {
    /// The measure, goal and input of a target, with the most telling ones in place of those it lacks.
    pub(crate) fn complete(&self, target: &Target, budget: &Budget, cancel: &Cancel) -> (String, Goal, usize) {
        // An editor's first results will do, as it may be analysing the same procedure further right now.
        if (target.measure.is_none() || target.goal.is_none()) && self.solved().is_none() {
            let effort = if target.measure.is_none() { Effort::Full } else { Effort::Quick };
            let job = self.job(Task::Analyze(effort));
            // Half of the time is kept for the witness.
            let limits = Limits { timeout: job.limits.timeout.min(budget.time_left() / 2), ..job.limits };
            Job { limits, ..job }.run(cancel, &mut || ());
        }
        let default = self.solved().and_then(|solved| match &target.measure {
            Some(measure) => self.violated(&solved).find(|violated| violated.measure.as_ref() == Some(measure)),
            None => self.most_telling(&solved),
        });
        let default = default.unwrap_or_default();
        let measure = target.measure.clone().or(default.measure).unwrap_or_else(|| "P(terminates)".into());
        let worst = if measure.ends_with("P(terminates)") { Goal::Min } else { Goal::Max };
        (measure, target.goal.or(default.goal).unwrap_or(worst), target.input.or(default.input).unwrap_or(0))
    }

    /// Whether a check fails, a run can go wrong, or a scheduler can change a figure.
    pub(crate) fn has_something_to_explain(&self, solved: &Solved) -> bool {
        let varies = |run| self.queries().any(|asked| asked.span(run).is_ok_and(spans::varies));
        solved.runs.iter().any(|run| !run.analysis.hazards.is_empty() || varies(run))
            || self.violated(solved).next().is_some()
    }

    fn most_telling(&self, solved: &Solved) -> Option<Target> {
        let hazard = |codes: &[&str]| codes.iter().find_map(|code| self.target_for_finding(code, solved));
        let varying = || {
            self.queries().find_map(|asked| {
                let input = solved.runs.iter().position(|run| asked.span(run).is_ok_and(spans::varies))?;
                Some(Target { goal: None, ..self.target(asked.measure(), Goal::Max, input) })
            })
        };
        (self.violated(solved).next())
            .or_else(|| hazard(&[codes::FAULT.code, codes::DEADLOCK.code]))
            .or_else(varying)
            .or_else(|| hazard(&[codes::DIVERGENCE.code, codes::SCHEDULER_DEPENDENT.code, codes::STARVATION.code]))
            .or_else(|| self.queries().next().map(|asked| self.target(asked.measure(), Goal::Max, 0)))
    }

    fn violated(&self, solved: &Solved) -> impl Iterator<Item = Target> {
        self.queries().filter_map(|asked| {
            let (input, goal) = asked.violation(solved)?;
            Some(self.target(asked.measure(), goal, input))
        })
    }

    /// The measure whose greatest value shows a finding of this code.
    pub(crate) fn target_for_finding(&self, code: &str, solved: &Solved) -> Option<Target> {
        let counts_turns = self.snapshot.preferences.counts_turns();
        let measure = |run: &SolvedRun| {
            let fate = |fate: Fate, fair: bool| {
                let measure = format!("{}P({})", if fair && !counts_turns { "fair " } else { "" }, fate.name());
                spans::is_possible(run.analysis.fate(fate).over(fair)).then_some(measure)
            };
            match code {
                _ if code == codes::FAULT.code => fate(Fate::Fails, false),
                _ if code == codes::DEADLOCK.code => fate(Fate::Deadlocks, false),
                _ if code == codes::DIVERGENCE.code => fate(Fate::Diverges, true),
                _ if code == codes::STARVATION.code => fate(Fate::Diverges, false),
                _ if code == codes::SCHEDULER_DEPENDENT.code => {
                    run.contested_outcome().map(|outcome| self.outcome_measure(&outcome.values))
                }
                _ => None,
            }
        };
        let mut runs = solved.runs.iter().enumerate();
        runs.find_map(|(input, run)| Some(self.target(measure(run)?, Goal::Max, input)))
    }

    fn target(&self, measure: String, goal: Goal, input: usize) -> Target {
        Target { procedure: self.entry.name.clone(), measure: Some(measure), goal: Some(goal), input: Some(input) }
    }
}
