//! The rows of a table of outcomes, with what is known of each.

use std::collections::BTreeMap;

use pomlin_program::ir::Number;

use crate::ask::outcomes::Group;
use crate::figure::{CLOSE, Span, Spans};
use crate::ratio::{self, Extended, Payoff, Ratio};
use crate::report::Outcome;

#[derive(Debug, Clone, Default)]
pub(super) struct Listing {
    pub rows: BTreeMap<Vec<Number>, Spans>,
    /// How many more were found.
    pub left_out: usize,
    /// False if there may be outcomes that nobody counted.
    pub is_complete: bool,
}

impl Listing {
    /// Whether all outcomes are counted, and those listed are known to nine digits.
    pub fn is_final(&self) -> bool {
        self.is_complete && self.rows.values().all(|row| row.is_within(CLOSE))
    }

    /// Whether some row is known to nine digits.
    pub fn is_informative(&self) -> bool {
        self.rows.values().any(|row| row.is_within(CLOSE))
    }

    pub fn outcomes(&self) -> Vec<Outcome> {
        let outcome = |(values, probability)| Outcome { values, probability };
        self.rows.clone().into_iter().map(outcome).collect()
    }

    /// The row that fair schedulers differ on the most, if there are two or more.
    pub fn dependence(&self) -> Option<usize> {
        let gap = |spans: &Spans| match (&spans.fair.min.upper, &spans.fair.max.lower) {
            (Extended::Finite(least), Extended::Finite(greatest)) => {
                ratio::from_number(least) - ratio::from_number(greatest)
            }
            _ => Ratio::ZERO,
        };
        let dependent = self.rows.values().enumerate().filter(|(_, spans)| depends_on_scheduler(spans));
        dependent
            .min_by_key(|(_, spans)| gap(spans))
            .map(|(row, _)| row)
            .filter(|_| self.rows.len() + self.left_out > 1)
    }

    /// Makes these the rows, unless an earlier model found more outcomes.
    pub fn list(&mut self, groups: &[Group], found: usize) {
        if found >= self.rows.len() + self.left_out {
            let mut earlier = std::mem::take(&mut self.rows);
            let row = |group: &Group| {
                let known = earlier.remove(&group.values);
                (group.values.clone(), known.unwrap_or_else(|| Spans::alike(Span::any_probability())))
            };
            (self.rows, self.left_out) = (groups.iter().map(row).collect(), found - groups.len());
        }
    }

    pub fn narrow(&mut self, groups: &[Group], figures: &[Spans]) {
        for (group, figure) in groups.iter().zip(figures) {
            self.rows.get_mut(&group.values).into_iter().for_each(|row| row.narrow(figure));
        }
    }

    /// No row has more than the chance of having an outcome at all, less what the other rows have at the least.
    pub fn confined(mut self, total: &Spans) -> Self {
        if self.rows.values().all(|row| row.is_within(CLOSE)) {
            return self;
        }
        let spare = self.spare(total);
        for row in self.rows.values_mut() {
            row.narrow(&Spans::alike(Span::between(Payoff::ZERO, Payoff::Finite(&spare + least(row)))));
        }
        self
    }

    /// What the rows at their least leave of the chance of having an outcome.
    pub fn spare(&self, total: &Spans) -> Ratio {
        self.rows.values().fold(finite(total.all.max.ends()[1].clone()), |spare, row| spare - least(row))
    }

    /// Adds what another listing of the same outcomes knows.
    pub fn absorb(&mut self, mut other: Listing) {
        if (other.is_complete, other.left_out > 0) > (self.is_complete, self.left_out > 0) {
            std::mem::swap(self, &mut other);
        }
        for (values, figure) in other.rows {
            match self.rows.get_mut(&values) {
                Some(row) => row.narrow(&figure),
                // It is counted already, or is known not to occur.
                None if self.left_out > 0 || self.is_complete => {}
                None => _ = self.rows.insert(values, figure),
            }
        }
    }
}

/// Whether fair schedulers provably differ on a figure.
pub(super) fn depends_on_scheduler(spans: &Spans) -> bool {
    spans.fair.min.upper < spans.fair.max.lower
}

/// Rounded down, to keep sums short.
fn least(row: &Spans) -> Ratio {
    finite(row.all.min.ends()[0].rounded_down())
}

fn finite(chance: Payoff) -> Ratio {
    if let Payoff::Finite(chance) = chance { chance } else { Ratio::ZERO }
}
