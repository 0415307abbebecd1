//! The mean sum of the gains is infinite.
//!
//! Let no gain be negative, and let `G` fall on average in no case, though it is 0 once the run has ended.
//! From a state with `G > 0`, its mean then stays above 0 for ever, which some [`Cause`] must pay for.
//! A *potential*, which is never above 0, lets the gain of one move pay for a later one: *income* is the mean
//! gain plus the potential's drift. What comes after a loop may stand as a lower [`Bound`] on it, gained at once.

use super::bound::Bound;
use super::conditions::{Scoped, holds_throughout, pays_for_rises, surplus};
use crate::certificate::algebra::positivity::least;
use crate::certificate::system::{LocationId, Piecewise, Side, System};
use crate::ratio::Ratio;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// No branch raises `G` by more than the income.
    /// If the run ended almost surely at a finite mean cost, the rises of `G` would have a finite mean sum, and by
    /// Fatou's lemma `G` would be above 0 on average at the end. So the cost is infinite, as the time of a fair walk is.
    ///
    /// Without the bound on rises, a stake that doubles until a fair coin falls would take infinitely many rounds.
    Lingers,
    /// The income is at least `G`. Every move then adds at least the
    /// first value of `G` to the mean, as with a stake that doubles.
    Compounds,
}

#[derive(Debug)]
pub struct Infinity {
    cause: Cause,
    witness: Scoped,
}

impl Infinity {
    pub fn check(
        system: &System,
        cause: Cause,
        witness: &Piecewise,
        potential: &Piecewise,
        later: Option<&Bound>,
    ) -> Option<Self> {
        let system = &shortened(system, later);
        let is_paid_for = match cause {
            Cause::Lingers => pays_for_rises(system, witness, potential),
            Cause::Compounds => {
                holds_throughout(system, |case| -&potential[case.source])
                    && holds_throughout(system, |case| surplus(case, potential, &witness[case.source]))
            }
        };
        let holds = is_paid_for && !system.has_losses() && holds_throughout(system, |case| case.drift(witness));
        Some(Infinity { cause, witness: Scoped::new(system, witness).filter(|_| holds)? })
    }

    pub fn cause(&self) -> Cause {
        self.cause
    }

    pub fn witness(&self) -> &Scoped {
        &self.witness
    }

    pub fn holds_at(&self, location: LocationId, point: &[Ratio]) -> bool {
        self.witness.part(location).is_some_and(|part| part.at(point) > Ratio::ZERO)
    }
}

/// The system that ends where the bound applies, and whose gains at the end are raised to at least 0 if a constant does
/// that. A run ends at most once, so its mean is infinite only if the whole system's is.
pub fn shortened(system: &System, later: Option<&Bound>) -> System {
    let system = system.ending_with(|location| later.filter(|bound| bound.side() == Side::Lower)?.part(location));
    system.with_gains(|case, branch| {
        let least = least(&branch.gain, &case.region).filter(|_| branch.location().is_none());
        branch.gain.plus(-least.unwrap_or_default().min(Ratio::ZERO))
    })
}
