//! What an inquiry is for, and how far it goes.

use crate::budget::Limit;
use crate::explore::Explorer;
use crate::figure::Precision;
use crate::report::Incomplete;
use crate::solve::Session;

/// An answer that improves as more is explored.
pub(crate) trait Study {
    /// Narrows the answer by what this model tells.
    fn learn(&mut self, explorer: &Explorer, session: &Session<'_>);
    /// Exact only if no more states can change anything.
    fn precision(&self) -> Precision;
    /// Whether it could gain from knowing which end components are fair.
    fn needs_fairness(&self) -> bool {
        self.precision() < Precision::Exact
    }
    /// Whether it found the fairness of a part of an end component hidden.
    fn doubts_fairness(&self) -> bool {
        false
    }
    /// Notes the size of the model, which may be larger than the last one learnt from.
    fn count(&mut self, _explorer: &Explorer) {}
    /// Passes on a partial answer.
    fn report(&mut self, _incomplete: Incomplete) {}
}

/// How far to go before other methods get their turn. Work, unlike time, is the same on every machine.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Extent {
    pub states: usize,
    /// For exploring in one stage.
    pub work: usize,
    pub ends_if_endless: bool,
}

impl Extent {
    /// A few milliseconds, which settle most programs.
    pub const FIRST_LOOK: Extent = Extent { states: 5_000, work: 2_000_000, ends_if_endless: true };
    /// A model of ordinary size.
    pub const MODERATE: Extent = Extent { states: 80_000, work: 20_000_000, ends_if_endless: true };
    /// Enough to see a counter grow for three stages.
    pub const SECOND_LOOK: Extent = Extent { states: 20_000, ends_if_endless: false, ..Self::MODERATE };
    pub const WHOLE: Extent = Extent { states: usize::MAX, work: usize::MAX, ends_if_endless: false };
}

/// Whether an inquiry only came to the end of its extent.
pub(crate) fn is_unfinished(result: &Result<(), Incomplete>) -> bool {
    result.as_ref().is_err_and(|incomplete| incomplete.limit == Limit::InProgress)
}
