//! One figure together with all that must be said beside it: that it is estimated, has no value, or is only bounded.

use pomlin_engine::{Answer, Estimate, Incomplete, Method, Notes, QueryFailure, Span, Verdict};
use pomlin_program::ir::{Comparison, FullMeasure, Number};

use crate::source::{Source, bears_on, cause_of, remedy_for};
use crate::words::numbers::{self, Scale};
use crate::words::{estimates, sentence, spans};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum NoValue<'a> {
    Failed(&'a QueryFailure),
    /// No scheduler gives the condition after `|` a chance.
    LacksCondition,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Reading<'a> {
    pub span: Result<&'a Span, &'a QueryFailure>,
    pub notes: &'a Notes,
    pub scale: Scale,
    /// What stopped the work that the figure comes from. The figure may be exact even so.
    pub incomplete: Option<&'a Incomplete>,
    pub states: usize,
}

impl NoValue<'_> {
    pub(crate) fn cause(self, source: &Source<'_>) -> String {
        match self {
            NoValue::Failed(failure) => source.evaluation_failure(failure),
            NoValue::LacksCondition => {
                "under no scheduler can a run terminate with the condition after `|` passing".into()
            }
        }
    }
}

impl<'a> Reading<'a> {
    pub(crate) fn of(answer: &'a Answer, scale: Scale) -> Self {
        let Answer { measured, notes, .. } = answer;
        let (incomplete, states) = (measured.incomplete.as_ref(), measured.states);
        Reading { span: measured.value.as_ref(), notes, scale, incomplete, states }
    }

    pub(crate) fn value(&self) -> Result<&'a Span, NoValue<'a>> {
        let span = self.span.map_err(NoValue::Failed)?;
        if self.notes.lacks_condition { Err(NoValue::LacksCondition) } else { Ok(span) }
    }

    /// An estimate has no say in it.
    pub(crate) fn verdict(&self, comparison: Comparison, bound: &Number) -> Verdict {
        let span = self.value().ok().filter(|_| !self.notes.may_lack_value);
        span.map_or(Verdict::Unknown, |span| span.verdict(comparison, bound))
    }

    /// Whether there are bounds, and they are further apart than 1e-9.
    pub(crate) fn is_loose(&self) -> bool {
        self.value().is_ok_and(|span| !spans::is_tight(span))
    }

    pub(crate) fn estimate(&self) -> Option<&'a Estimate> {
        self.notes.estimate.as_ref().filter(|_| self.is_loose())
    }

    /// The value as it stands in a table.
    pub(crate) fn figure(&self) -> String {
        self.value().map_or_else(|_| "no value".into(), |span| self.with_estimate("", numbers::span(span, self.scale)))
    }

    /// The value as it follows the measure: `= 1/2`, `∈ [0, 1]`.
    pub(crate) fn relation(&self) -> String {
        let relation = |span| self.with_estimate("is ", numbers::relation(span, self.scale));
        self.value().map_or_else(|_| "has no value".into(), relation)
    }

    /// The value as it follows "is".
    pub(crate) fn phrase(&self) -> String {
        let phrase = |span| self.with_estimate("", numbers::phrase(span, self.scale));
        self.value().map_or_else(|_| "without a value".into(), phrase)
    }

    pub(crate) fn says_nothing(&self) -> bool {
        self.value().is_ok_and(|span| numbers::says_nothing(span, self.scale))
    }

    fn with_estimate(&self, verb: &str, bounds: String) -> String {
        let doubts = self.notes.may_lack_value && !self.says_nothing();
        let bounds = if doubts { format!("{bounds} if it has a value") } else { bounds };
        match self.estimate() {
            Some(estimate) if self.says_nothing() => format!("{verb}{}", estimates::phrase(estimate)),
            estimate => estimates::beside(bounds, estimate),
        }
    }

    /// Why the figure is no more than bounds, if a limit is to blame.
    pub(crate) fn shortfall(&self, source: &Source<'_>) -> Option<String> {
        let stop = self.incomplete.filter(|_| self.value().is_ok_and(|span| !span.is_exact()))?;
        Some(cause_of(source, stop, self.states))
    }

    /// "No run terminates, and that alone makes it 0", if so.
    pub(crate) fn idleness(&self, measure: &FullMeasure) -> Option<String> {
        let span = self.value().ok().filter(|_| self.notes.never_terminates)?;
        let cause = if measure.when.is_some() { "no run gets to its `when`" } else { "no run terminates" };
        Some(format!("is {} only because {cause}", numbers::phrase(span, self.scale)))
    }

    /// The sentences that go under the figure. `reasons` picks the methods whose part in it is told.
    pub(crate) fn remarks(
        &self,
        source: &Source<'_>,
        measure: &FullMeasure,
        reasons: fn(Method) -> bool,
    ) -> Vec<String> {
        let mut remarks = Vec::new();
        if let Some(idleness) = self.idleness(measure) {
            let remedy = if measure.when.is_some() { String::new() } else { format!(" {}", sentence(USE_WHEN)) };
            remarks.push(format!("It {idleness}.{remedy}"));
        }
        remarks.extend(self.notes.may_lack_value.then(|| sentence(MAY_LACK_VALUE)));
        let told = self.notes.reasons.iter().filter(|reason| reasons(reason.method));
        remarks.extend(told.map(|reason| sentence(&source.reason(reason))));
        if let (Some(cause), Some(stop)) = (self.shortfall(source), self.incomplete) {
            remarks.push(format!("Only bounds are known: {cause}. To improve them, {}.", remedy_for(source, stop)));
        }
        // A certificate's bounds are about endless states, and no fraction is to be waited for.
        let is_certified = self.notes.reasons.iter().any(|reason| reason.method == Method::Certificates);
        if self.incomplete.is_none() && !is_certified && self.value().is_ok_and(|span| !span.is_exact()) {
            remarks.push(sentence(source.remedy_for_rounding()));
        }
        if let Some(stop) = self.incomplete.filter(|_| self.is_loose()) {
            let obstacles = self.notes.obstacles.iter().filter(|obstacle| bears_on(obstacle, stop));
            remarks.extend(obstacles.map(|obstacle| sentence(&source.obstacle(obstacle))));
        }
        remarks.extend(self.estimate().map(estimates::caveat));
        remarks
    }
}

pub(crate) const USE_WHEN: &str =
    "to ask about a moment of the run, stop it there with `when`, as in `E(ticks when done)`";
pub(crate) const MAY_LACK_VALUE: &str =
    "its expression may fail in a state that was not explored, and then it has no value, so its bounds decide no check";
