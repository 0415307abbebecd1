//! How a run ends, and what it adds to the measure.

use num_traits::Zero;
use pomlin_engine::{Continuation, Extended};
use pomlin_program::ir::{Fate, FullMeasure, Quantity, Subject};

use crate::source::Source;
use crate::words::numbers;

pub(super) struct Endings<'a> {
    pub source: Source<'a>,
    pub measure: &'a FullMeasure,
    /// Whether a run is worth all that its steps added, and its payoff on top.
    pub adds_up: bool,
}

impl Endings<'_> {
    /// Nothing if the run goes on.
    pub(super) fn of(&self, next: &Continuation) -> Option<String> {
        Some(match next {
            Continuation::SameAs(_) => return None,
            Continuation::Branches { left_out, .. } if left_out.is_zero() => return None,
            Continuation::Branches { left_out, .. } => {
                format!("… other results (chance {})", numbers::number(left_out))
            }
            Continuation::Reached if matches!(self.measure.subject, Subject::Always(_)) => {
                "the property is broken, so this run does not count".into()
            }
            Continuation::Reached => "the event has happened, so this run counts".into(),
            Continuation::CutShort(Some(value)) => {
                format!("… from here the value is {}", numbers::extended(value))
            }
            Continuation::CutShort(None) => "… not shown".into(),
            Continuation::Ends { fate, outcome, payoff } => self.worth(*fate, &self.source.bindings(outcome), payoff),
        })
    }

    fn worth(&self, fate: Fate, outcome: &str, payoff: &Extended) -> String {
        let stops = self.measure.when.is_some();
        let end = match fate {
            Fate::Terminates => {
                let with = if outcome.is_empty() { "" } else { " with " };
                format!("{}{with}{outcome}", if stops { "stops" } else { "terminates" })
            }
            Fate::Diverges => "runs for ever".into(),
            other if stops => format!("{} before `when` passes", other.name()),
            other => other.name().into(),
        };
        let (nothing, payoff) = (is_nothing(payoff), numbers::extended(payoff));
        match &self.measure.subject {
            _ if self.measure.given.is_some() && fate != Fate::Terminates => format!("{end}, so this run is left out"),
            _ if self.measure.given.is_some() => end,
            Subject::Plain(Quantity::Ticks) if nothing => end,
            Subject::Plain(Quantity::Ticks) => format!("{end}, so the cost is {payoff}"),
            Subject::Plain(Quantity::Mean(_)) if self.adds_up && fate == Fate::Terminates => {
                let more = if nothing { String::new() } else { format!(", plus {payoff}") };
                format!("{end}, so this run's value is all that it added{more}")
            }
            Subject::Plain(Quantity::Mean(_)) => format!("{end}, so this run's value is {payoff}"),
            _ if nothing => format!("{end}, so this run does not count"),
            _ => format!("{end}, so this run counts"),
        }
    }
}

pub(super) fn is_nothing(payoff: &Extended) -> bool {
    matches!(payoff, Extended::Finite(payoff) if payoff.is_zero())
}
