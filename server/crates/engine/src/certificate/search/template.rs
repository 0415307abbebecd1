//! Polynomials whose coefficients are still unknown.

use std::collections::BTreeMap;

use crate::certificate::algebra::polynomial::Polynomial;
use crate::certificate::system::{Branch, Case, Piecewise};
use crate::ratio::Ratio;

/// An index into a solution.
pub type Unknown = usize;

/// The unknown that is always 1.
pub const ONE: Unknown = 0;

/// The sum of each unknown times its polynomial.
#[derive(Debug, Clone, Default)]
pub struct Template(pub BTreeMap<Unknown, Polynomial>);

impl Template {
    pub fn known(polynomial: Polynomial) -> Self {
        Template(BTreeMap::from([(ONE, polynomial)]))
    }

    pub fn unknown(unknown: Unknown) -> Self {
        Template(BTreeMap::from([(unknown, Polynomial::one())]))
    }

    pub fn map(&self, change: impl Fn(&Polynomial) -> Polynomial) -> Self {
        Template(self.0.iter().map(|(&unknown, part)| (unknown, change(part))).collect())
    }

    pub fn times(&self, factor: &Polynomial) -> Self {
        self.map(|part| part * factor)
    }

    pub fn negated(&self) -> Self {
        self.map(|part| -part)
    }

    pub fn plus(mut self, other: &Template) -> Self {
        for (&unknown, part) in &other.0 {
            let own = self.0.entry(unknown).or_default();
            *own = &*own + part;
        }
        self
    }

    pub fn minus(self, other: &Template) -> Self {
        self.plus(&other.negated())
    }

    pub fn at(&self, point: &[Ratio]) -> Self {
        self.map(|part| Polynomial::constant(part.at(point)))
    }

    pub fn solved(&self, solution: &[Ratio]) -> Polynomial {
        self.0.iter().map(|(&unknown, part)| part.scaled(&solution[unknown])).sum()
    }
}

/// A [`Piecewise`] function that is still unknown.
#[derive(Debug, Clone)]
pub struct Sought(pub Vec<Template>);

impl Sought {
    pub fn before(&self, case: &Case) -> &Template {
        &self.0[case.source]
    }

    /// As [`Branch::next`].
    pub fn after(&self, branch: &Branch) -> Template {
        branch.location().map(|target| self.0[target].map(|part| part.after(&branch.update))).unwrap_or_default()
    }

    pub fn rise(&self, case: &Case, branch: &Branch) -> Template {
        self.after(branch).minus(self.before(case))
    }

    /// As [`Case::drift`].
    pub fn drift(&self, case: &Case) -> Template {
        case.branches
            .iter()
            .fold(Template::default(), |sum, branch| sum.plus(&self.rise(case, branch).times(&branch.weight)))
    }

    pub fn solved(&self, solution: &[Ratio]) -> Piecewise {
        self.0.iter().map(|part| part.solved(solution)).collect()
    }
}
