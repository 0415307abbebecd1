//! A bound on the mean sum of the gains. A lower bound is an upper bound for the negated gains.
//!
//! Let `U` be at least the mean of the gain plus `U` afterwards, in every case. Then the gains of the
//! first `n` moves have a mean of at most `U - E(U after n moves)`. So `U` is a bound once something
//! keeps the last term from staying negative, and lets the limit through the mean. That is the [`Licence`].
//!
//! Without one, `-stake` would bound the mean of a stake that doubles until a fair coin falls.

use super::concentration::is_concentrated;
use super::conditions::{Scoped, holds_throughout, pays_for_rises};
use crate::budget::Meter;
use crate::certificate::algebra::polynomial::Polynomial;
use crate::certificate::algebra::positivity::majorant;
use crate::certificate::system::{Case, LocationId, Piecewise, Side, System};
use crate::ratio::Ratio;

#[derive(Debug, Clone)]
pub enum Licence {
    /// `U ≥ 0`, and the gains are rounded up to ones that are never negative. This is Park induction.
    Nonnegative,
    /// This ranking function gives every polynomial a finite mean sum, so dominated convergence applies.
    Concentrated(Piecewise),
    /// This function bounds the mean sum of all that is negative in `U` and in the gains, so the terms of that sum vanish.
    Dominated(Piecewise),
    /// For a lower bound on costs that are never negative: no branch raises the bound by more than `price` times the
    /// mean cost, plus the drift of a `potential` that is never above 0. Either the cost is infinite, or
    /// runs end and the rises have a finite mean sum, so that Fatou's lemma applies. It needs no proof of termination.
    Paid { price: Ratio, potential: Piecewise },
}

#[derive(Debug)]
pub struct Bound {
    side: Side,
    /// For the system as it faces that side.
    function: Scoped,
    licence: Licence,
}

impl Bound {
    pub fn check(
        system: &System,
        side: Side,
        function: &Piecewise,
        licence: Licence,
        meter: &mut Meter,
    ) -> Option<Self> {
        let (costs, mut system) = (system, system.facing(side));
        let is_licensed = match &licence {
            Licence::Nonnegative => {
                system = system.without_losses();
                holds_throughout(&system, |case| function[case.source].clone())
            }
            Licence::Concentrated(ranking) => is_concentrated(&system, ranking, meter).ok()?,
            Licence::Paid { price, potential } => {
                let bound = function.iter().map(|part| -part).collect();
                side == Side::Lower
                    && pays_for_rises(&costs.with_gains(|_, branch| branch.gain.scaled(price)), &bound, potential)
                    && !costs.has_losses()
            }
            Licence::Dominated(total) => {
                Bound::check(&debts(&system, function), Side::Upper, total, Licence::Nonnegative, meter).is_some()
            }
        };
        let slack = |case: &Case| -&(&case.drift(function) + &case.mean_gain());
        let function = Scoped::new(&system, function).filter(|_| is_licensed && holds_throughout(&system, slack))?;
        Some(Bound { side, function, licence })
    }

    pub fn side(&self) -> Side {
        self.side
    }

    pub fn licence(&self) -> &Licence {
        &self.licence
    }

    pub fn part(&self, location: LocationId) -> Option<Polynomial> {
        self.function.part(location).map(|part| if self.side == Side::Upper { part.clone() } else { -part })
    }

    pub fn at(&self, location: LocationId, point: &[Ratio]) -> Option<Ratio> {
        let value = self.function.part(location)?.at(point);
        Some(if self.side == Side::Upper { value } else { -value })
    }
}

/// The system that gains, in each move, what is negative in the function and in the gain.
pub fn debts(system: &System, function: &Piecewise) -> System {
    system.with_gains(|case, branch| {
        &majorant(&-&function[case.source], &case.region) + &majorant(&-&branch.gain, &case.region)
    })
}
