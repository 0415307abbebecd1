//! Bounds that are quotients, such as `1 / k`, on the mean sum of gains that are never negative.
//!
//! At each location the function is `N / L^m`, where `L` has a floor above 0. So a condition on it can be multiplied
//! by the denominators, and is then one on polynomials.
//!
//! - From above, let `F ≥ 0` be at least the mean of the gain plus `F` afterwards. This is Park induction.
//! - From below, let `G` be at most the mean of the gain plus `G` afterwards. Then the gains of the first `n` moves have a
//!   mean of at least `G - E(G after n moves)`, so that last term must vanish. It does if `G ≤ c / L`, and the
//!   values of some power of `1 / L` have a finite mean sum, which a bound from above shows. That is [`Fading`].
//!
//! Without it, the constant 1 would bound every chance of ending from below.

use super::conditions::{Scoped, is_never_negative};
use crate::certificate::algebra::polynomial::Polynomial;
use crate::certificate::algebra::positivity::{MAX_DEGREE, is_nonnegative, margin};
use crate::certificate::system::{Branch, Case, LocationId, Piecewise, Side, System};
use crate::ratio::Ratio;

/// `L^m` for each location.
#[derive(Debug, Clone)]
pub struct Denominators {
    pub bases: Piecewise,
    pub power: usize,
}

/// A common denominator of a case, and what that leaves of 1 over the denominator before it and after each branch.
pub struct Cleared {
    pub common: Polynomial,
    pub before: Polynomial,
    pub after: Vec<Polynomial>,
}

#[derive(Debug, Clone)]
pub struct Fading {
    /// `c`
    pub scale: Ratio,
    /// With this power of the same bases, the numerators of a bound on the mean sum of 1 over the denominators.
    pub power: usize,
    pub total: Piecewise,
}

#[derive(Debug)]
pub struct Quotient {
    side: Side,
    numerators: Scoped,
    denominators: Denominators,
}

impl Denominators {
    /// `None` if the degree would be too high.
    pub fn cleared(&self, case: &Case) -> Option<Cleared> {
        let next = |branch: &Branch| branch.location().map_or_else(Polynomial::one, |_| branch.next(&self.bases));
        // Bases that differ by a constant factor share a denominator.
        let factored = |base: Polynomial| {
            let factor = Ratio::ONE / base.as_constant().unwrap_or_else(|| base.content());
            (base.scaled(&factor), factor)
        };
        let bases = std::iter::once(self.bases[case.source].clone()).chain(case.branches.iter().map(next));
        let bases: Vec<_> = bases.map(|base| (!base.is_zero()).then(|| factored(base))).collect::<Option<_>>()?;
        let mut distinct: Vec<&Polynomial> = Vec::new();
        bases.iter().for_each(|(base, _)| distinct.extend((!distinct.contains(&base)).then_some(base)));
        if distinct.iter().map(|base| base.degree()).sum::<usize>() * self.power > MAX_DEGREE {
            return None;
        }
        let product = |left_out: Option<&Polynomial>, factor: &Ratio| {
            let others = distinct.iter().filter(|&&other| Some(other) != left_out);
            others.fold(Polynomial::constant(factor.clone()), |product, &other| &product * other).power(self.power)
        };
        let mut shares = bases.iter().map(|(base, factor)| product(Some(base), factor));
        Some(Cleared { common: product(None, &Ratio::ONE), before: shares.next()?, after: shares.collect() })
    }

    /// Whether in each case something is at least 0. It is given the function's mean rise plus the mean gain, and 1 over
    /// the denominator, both times one positive factor.
    fn allow(
        &self,
        system: &System,
        numerators: &Piecewise,
        slack: impl Fn(Polynomial, Polynomial) -> Polynomial,
    ) -> bool {
        system.cases.iter().all(|case| {
            let has_floor = margin(&self.bases[case.source], &system.locations[case.source].invariant).is_some();
            self.cleared(case).filter(|_| has_floor).is_some_and(|Cleared { common, before, after }| {
                let own = &before * &case.total_weight();
                let later = case.branches.iter().zip(&after).map(|(branch, share)| {
                    &branch.weight * &(&(&branch.next(numerators) * share) + &(&branch.gain * &common))
                });
                let excess = &later.sum::<Polynomial>() - &(&numerators[case.source] * &own);
                is_nonnegative(&slack(excess, own), &case.region)
            })
        })
    }
}

impl Quotient {
    pub fn above(system: &System, numerators: &Piecewise, denominators: Denominators) -> Option<Self> {
        let holds = !system.has_losses()
            && is_never_negative(system, numerators)
            && denominators.allow(system, numerators, |excess, _| -&excess);
        Some(Quotient {
            side: Side::Upper,
            numerators: Scoped::new(system, numerators).filter(|_| holds)?,
            denominators,
        })
    }

    pub fn below(system: &System, numerators: &Piecewise, denominators: Denominators, fading: &Fading) -> Option<Self> {
        let power = denominators.power.checked_sub(1).filter(|_| fading.power > 0)?;
        let room = |(base, numerator): (&Polynomial, _)| &base.power(power).scaled(&fading.scale) - numerator;
        let summed = Denominators { bases: denominators.bases.clone(), power: fading.power };
        let holds = !system.has_losses()
            && is_never_negative(system, &denominators.bases.iter().zip(numerators).map(room).collect())
            && is_never_negative(system, &fading.total)
            && summed.allow(&system.with_gains(|_, _| Polynomial::ZERO), &fading.total, |rise, term| -&(&rise + &term))
            && denominators.allow(system, numerators, |excess, _| excess);
        Some(Quotient {
            side: Side::Lower,
            numerators: Scoped::new(system, numerators).filter(|_| holds)?,
            denominators,
        })
    }

    pub fn side(&self) -> Side {
        self.side
    }

    pub fn numerator(&self, location: LocationId) -> Option<&Polynomial> {
        self.numerators.part(location)
    }

    pub fn denominators(&self) -> &Denominators {
        &self.denominators
    }

    pub fn at(&self, location: LocationId, point: &[Ratio]) -> Option<Ratio> {
        let (numerator, base) = (self.numerator(location)?.at(point), self.denominators.bases[location].at(point));
        (base > Ratio::ZERO).then(|| (0..self.denominators.power).fold(numerator, |quotient, _| quotient / &base))
    }
}
