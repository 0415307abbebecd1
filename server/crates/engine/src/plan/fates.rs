//! What is known of the four fates of a run, each of which bounds the others.

use pomlin_program::ir::{Fate, Quantity};

use super::{exploring, facts};
use crate::ask::rewards::fate_of;
use crate::compile::Code;
use crate::explore::Explorer;
use crate::figure::{Span, Spans, Value};
use crate::ratio::Payoff;
use crate::solve::Session;
use crate::task::{Knowledge, Task};

/// In the order of [`Fate::ALL`].
pub(super) struct Fates(pub [Knowledge; 4]);

impl Fates {
    pub fn unknown() -> Self {
        Fates(Fate::ALL.map(|fate| Knowledge::nothing(&Quantity::Fate(fate))))
    }

    pub fn known(&mut self, fate: Fate) -> &mut Knowledge {
        &mut self.0[fate as usize]
    }

    pub fn spans(&self, fate: Fate) -> Spans {
        self.0[fate as usize].spans.clone().unwrap_or_else(|_| Spans::alike(Span::any_probability()))
    }

    pub fn is_impossible(&self, fate: Fate) -> bool {
        self.spans(fate).all.hull().ends()[1] == Payoff::ZERO
    }

    /// Whether a run that does not terminate diverges.
    pub fn only_diverges(&self) -> bool {
        [Fate::Deadlocks, Fate::Fails].into_iter().all(|fate| self.is_impossible(fate))
    }

    pub fn learn_from_text(&mut self, task: &Task<'_>, code: &Code) {
        for fate in Fate::ALL {
            facts::narrow(&Task { quantity: &Quantity::Fate(fate), ..*task }, code, self.known(fate));
        }
    }

    pub fn learn(&mut self, task: &Task<'_>, explorer: &Explorer, session: &Session<'_>) {
        let mut possible = [false; 4];
        session.model.kinds.iter().filter_map(|&kind| fate_of(kind)).for_each(|fate| possible[fate as usize] = true);
        possible[Fate::Diverges as usize] = !session.structure.ends.list.is_empty();
        let is_certain = possible.iter().filter(|&&is_possible| is_possible).count() == 1;
        for (fate, known) in Fate::ALL.into_iter().zip(&mut self.0) {
            if !session.structure.has_frontier && (is_certain || !possible[fate as usize]) {
                let probability = Payoff::indicator(possible[fate as usize]);
                known.narrow(&Spans::alike(Span::between(probability.clone(), probability)));
            } else {
                exploring::learn(known, &Task { quantity: &Quantity::Fate(fate), ..*task }, 0, explorer, session);
            }
        }
    }

    /// The fates add up to 1 under each scheduler. So two that are impossible make the others complements.
    pub fn balance(&mut self) {
        for fate in Fate::ALL {
            let others = || Fate::ALL.into_iter().filter(move |&other| other != fate);
            let possible: Vec<Fate> = others().filter(|&other| !self.is_impossible(other)).collect();
            let at_most =
                |span: &Span| Value { lower: Payoff::ZERO.to_extended(), upper: span.hull().complement().upper };
            let bounds: Vec<Spans> = match possible[..] {
                [] => vec![Spans::alike(Span::between(Payoff::ONE, Payoff::ONE))],
                [only] => vec![self.spans(only).map(Span::complement)],
                _ => others()
                    .map(|other| self.spans(other).map(|span| Span { min: at_most(span), max: at_most(span) }))
                    .collect(),
            };
            bounds.iter().for_each(|bounds| self.known(fate).narrow(bounds));
        }
    }
}
