//! Asking for a witness, and for the figure with its proof where there is none.

use pomlin_engine::{Cancel, Goal, Method, Run, Unexplained};
use pomlin_program::ir::{Comparison, Number, Query};

use super::data::Account;
use super::telling::Telling;
use crate::snapshot::{Refusal, Snapshot};
use crate::solving::{Budget, guarded};
use crate::source::stopped_on_bug;
use crate::target::{Posed, Target, by_default};
use crate::words::code;

impl Snapshot {
    /// Refuses a target that names no procedure to analyse or has a faulty measure. It solves nothing.
    pub fn validate(&self, target: &Target) -> Result<(), Refusal> {
        let subject = self.solvable(&target.procedure)?;
        target.measure.iter().try_for_each(|measure| Posed::new(&subject, measure).map(drop))
    }

    /// Blocks while it solves: call it on a worker. What the target leaves open is chosen by what is most telling.
    pub fn account(&self, target: &Target, cancel: &Cancel) -> Result<Account, Refusal> {
        let budget = Budget::start(&self.preferences.limits, self.preferences.limits.timeout);
        let subject = self.solvable(&target.procedure)?;
        let (text, goal, input) = subject.complete(target, &budget, cancel);
        let mut posed = Posed::new(&subject, &text)?;
        let measure = by_default(posed.written(), self.preferences.schedulers);
        let checks = subject.queries().filter(|asked| asked.query.check.is_some() && asked.measure() == posed.typed());
        // Of two checks on one measure, the goal tells which is meant.
        let suits = |(comparison, _): &(Comparison, Number)| match comparison {
            Comparison::Equal => true,
            Comparison::Less | Comparison::LessOrEqual => goal == Goal::Max,
            Comparison::Greater | Comparison::GreaterOrEqual => goal == Goal::Min,
        };
        let check = checks.filter_map(|asked| asked.query.check.clone()).find(suits);
        posed.check_as(Query { measure: measure.clone(), check });
        let source = posed.source(&subject);
        let inputs = &source.input(input)?;
        let run = Run { procedure: source.procedure, inputs };
        let refusal = |why: String| Refusal(format!("{} cannot be explained: {why}", code(&text)));
        let crashed = |crash: String| refusal(stopped_on_bug(&crash));

        // Where the states are out of reach, the time that is kept may still give the figure with its proof.
        let planner = self.planner(budget.slice(budget.time_left() / 4 * 3), cancel);
        let explained = guarded(|| planner.explanation(run, &measure, goal)).map_err(crashed)?;
        let mut telling = Telling { source, text: posed.typed(), measure: measure.full(), goal, inputs, answer: None };
        let is_whole = |found: &pomlin_engine::Explanation| found.witness.incomplete.is_none();
        if !explained.as_ref().is_ok_and(is_whole) && !matches!(explained, Err(Unexplained::Query(_))) {
            let mut planner = self.planner(budget.rest(), cancel);
            planner.methods = planner.methods.without(Method::Estimates);
            telling.answer = Some(guarded(|| planner.measure(run, &measure, &mut |_| ())).map_err(crashed)?);
        }
        if let Some(no_value) = telling.reading().and_then(|reading| reading.value().err()) {
            return Err(refusal(no_value.cause(&source)));
        }
        match explained {
            Ok(found) => Ok(telling.of_witness(&found.witness, found.plan.as_ref())),
            Err(Unexplained::Query(failure)) => Err(refusal(source.evaluation_failure(&failure))),
            Err(Unexplained::Incomplete(stop)) => {
                let value = telling.proved_value().ok_or_else(|| refusal(telling.lack_of_states(&stop)))?;
                let planner = self.planner(budget.rest(), cancel);
                let example = guarded(|| planner.example(run, &measure, goal)).map_err(crashed)?;
                Ok(telling.of_proof(value, &stop, example.as_ref()))
            }
        }
    }
}
