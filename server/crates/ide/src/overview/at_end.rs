//! The distribution of one variable at the end, from the analysis where that tells it, and else from a probe.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_traits::{One, Zero};
use pomlin_engine::{Analysis, Extended, Outcome, Probe, ProbeAnswer, Span, Spans, Value};
use pomlin_program::ir::{Fate, Number, VariableId};

use super::marginals::Values;
use crate::solving::{Job, Probed, Question, Reply};
use crate::subject::Subject;
use crate::words::spans;

impl Subject<'_> {
    pub(crate) fn at_end(&self, input: usize, variable: VariableId, needs: &mut Vec<Job>) -> Option<Arc<Probed>> {
        let is_tight = |rows: &[Outcome]| rows.iter().all(|row| spans::is_tight(self.shown(&row.probability)));
        let mut fallback = None;
        if let Some(solved) = self.solved() {
            let run = &solved.runs[input];
            let profiles = run.details.profiles.iter().filter(|profile| profile.variable == variable);
            let profiles: Vec<_> = profiles.cloned().collect();
            let answer = |Values { rows, left_out, is_complete }| {
                let incomplete = run.analysis.incomplete.clone().filter(|_| !is_complete || !is_tight(&rows));
                let reached = Box::new(run.analysis.fate(Fate::Terminates).clone());
                let answer = ProbeAnswer::Values { rows, left_out, is_complete, reached };
                Arc::new(Probed { answer, incomplete, profiles: profiles.clone(), estimates: Vec::new() })
            };
            let marginal = run.details.marginals.iter().find(|marginal| marginal.variable == variable);
            match (self.summed(&run.analysis, variable), marginal) {
                (Some(summed), _) if summed.is_complete => return Some(answer(summed)),
                (_, Some(marginal)) if is_tight(&marginal.rows) => return Some(answer(marginal.into())),
                (None, None) if !profiles.is_empty() => {
                    return Some(answer(Values { rows: Vec::new(), left_out: 0, is_complete: false }));
                }
                (summed, marginal) => fallback = summed.or(marginal.map(Values::from)).map(answer),
            }
        }
        let Some(Reply::Probed(probed)) = self.ask(input, Question::Probe(Probe::ValueAtEnd(vec![variable])), needs)
        else {
            return fallback;
        };
        match &probed.answer {
            ProbeAnswer::Values { rows, .. } if !rows.is_empty() && is_tight(rows) => Some(probed),
            _ => fallback.or(Some(probed)),
        }
    }

    /// Adds up the outcomes, if that gives each value's probability within 1e-9.
    ///
    /// The least probability of a value is not the sum of its outcomes' least probabilities, since different
    /// schedulers reach those. So the sums are only bounds for every scheduler, which meet where no outcome's
    /// probability varies. Whatever terminates in an outcome that is not listed may have any value.
    fn summed(&self, analysis: &Analysis, variable: VariableId) -> Option<Values> {
        let column = self.procedure.outcome.iter().position(|other| *other == variable)?;
        let mut sums: BTreeMap<&[Number], Sum> = BTreeMap::new();
        for outcome in &analysis.outcomes {
            let (_, cells) = self.cells(&self.procedure.outcome, &outcome.values)[column];
            sums.entry(cells).or_default().add(self.shown(&outcome.probability))?;
        }
        let is_complete = analysis.outcomes_complete && analysis.outcomes_left_out == 0;
        let unlisted = match &self.shown(analysis.fate(Fate::Terminates)).max.upper {
            _ if is_complete => Number::zero(),
            Extended::Finite(all) if !sums.is_empty() => sums.values().fold(all.clone(), |rest, sum| rest - &sum.least),
            _ => return None,
        };
        let row = |(values, Sum { least, slack }): (&[Number], Sum)| {
            let greatest = (&least + (slack + &unlisted)).min(Number::one());
            let span = spans::within(Value { lower: Extended::Finite(least), upper: Extended::Finite(greatest) });
            let probability = Spans { all: span.clone(), fair: span };
            spans::is_tight(&probability.all).then(|| Outcome { values: values.to_vec(), probability })
        };
        Some(Values { rows: sums.into_iter().map(row).collect::<Option<_>>()?, left_out: 0, is_complete })
    }
}

/// Under every scheduler, it is at least `least`, and at most `slack` more.
#[derive(Default)]
struct Sum {
    least: Number,
    slack: Number,
}

impl Sum {
    /// Nothing if the span is more than one value within tight bounds.
    fn add(&mut self, span: &Span) -> Option<()> {
        let (Extended::Finite(lower), Extended::Finite(upper)) = (&span.min.lower, &span.max.upper) else {
            return None;
        };
        if spans::varies(span) || !spans::is_tight(span) {
            return None;
        }
        self.least += lower;
        if lower != upper {
            self.slack += upper - lower;
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::preferences::Preferences;
    use crate::testing::{settings, solved_with};

    #[test]
    fn the_outcomes_that_are_not_listed_widen_each_sum() {
        let mut preferences = Preferences::from(settings());
        preferences.limits.max_states = 2000;
        let text = "var n = 0; while flip(1/2) { n += 1; if n * n = 7 { skip } } odd := n % 2";
        let snapshot = solved_with(text, preferences);
        let subject = snapshot.solvable("main").unwrap();
        let odd = *subject.procedure.outcome.iter().find(|id| subject.variable_name(**id) == "odd").unwrap();
        let summed = subject.summed(&subject.solved().unwrap().runs[0].analysis, odd).unwrap();
        assert!(!summed.is_complete && summed.rows.len() == 2);
        for (row, exact) in summed.rows.iter().zip(["2/3", "1/3"]) {
            let (bounds, exact) = (&row.probability.all.min, Extended::Finite(exact.parse().unwrap()));
            assert!(bounds.lower < exact && exact <= bounds.upper, "{row:?}");
        }
    }
}
