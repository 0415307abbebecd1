//! A run as a finite graph over unbounded counters: what certificates are about.
//!
//! A state is a location and a value for each counter. The location fixes the threads' positions,
//! every other variable, and the outcome of each test in the next move. Nothing is approximated but
//! the invariants, so the system has the same figure as the run.

use std::rc::Rc;

use pomlin_program::ir::{Fate, Site};

use super::algebra::atom::Atom;
use super::algebra::polyhedron::Polyhedron;
use super::algebra::polynomial::Polynomial;
use super::algebra::positivity::{is_nonnegative, majorant};
use crate::budget::{Limit, Meter};
use crate::model::Edge;
use crate::ratio::{Payoff, Ratio};
use crate::solve::components::Components;

pub type LocationId = usize;

/// Where the run starts, with every counter 0. It has one case for each store from which it may start.
pub const START: LocationId = 0;

/// A function of the state: a polynomial for each location. It is 0 once the run has ended.
pub type Piecewise = Vec<Polynomial>;

#[derive(Debug, Clone)]
pub struct System {
    pub locations: Rc<[Location]>,
    /// For each state and each move of its location, one case applies.
    pub cases: Vec<Rc<Case>>,
    pub worth: Worth,
}

/// What a run is worth.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Worth {
    /// The gain of the branch that ends it, which alone has one; 0 if it never ends.
    Payoff,
    /// The sum of its gains; infinite unless it terminates. Gains are negative only in a system whose runs all end.
    Cost,
}

#[derive(Debug, Clone)]
pub struct Location {
    /// Holds the counters of every state that a run can reach.
    pub invariant: Polyhedron,
    /// The threads that can move.
    pub enabled: Vec<usize>,
    /// Whether more than one thread is running, so that fairness may have a say.
    pub is_concurrent: bool,
    /// Whether a thread is inside an atomic step, so that no other may move.
    pub is_exclusive: bool,
}

/// One move, from the part of a location on which each of its branches has one target.
#[derive(Debug, Clone)]
pub struct Case {
    pub source: LocationId,
    /// Which of the location's moves it is a case of.
    pub choice: usize,
    pub thread: usize,
    /// The `while` of which it starts a round.
    pub round: Option<Site>,
    pub conditions: Vec<Atom>,
    /// The source's invariant, where the conditions hold.
    pub region: Polyhedron,
    pub branches: Vec<Branch>,
}

#[derive(Debug, Clone)]
pub struct Branch {
    /// Never negative. Divided by the case's total, which is positive, it is the probability.
    pub weight: Polynomial,
    pub gain: Polynomial,
    pub target: Target,
    /// The next value of each counter.
    pub update: Rc<[Polynomial]>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    Location(LocationId),
    End(Fate),
}

/// Which side a bound is on. Rules are stated for upper bounds; a lower one bounds the negated gains.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Worth {
    /// What a run that never ends is worth.
    pub fn for_ever(self) -> Payoff {
        if self == Worth::Cost { Payoff::Infinity } else { Payoff::ZERO }
    }
}

impl Branch {
    pub fn location(&self) -> Option<LocationId> {
        if let Target::Location(location) = self.target { Some(location) } else { None }
    }

    /// Whether it ends the run in another way than by terminating.
    pub fn aborts(&self) -> bool {
        matches!(self.target, Target::End(fate) if fate != Fate::Terminates)
    }

    /// The function's value after this branch, in terms of the counters before it.
    pub fn next(&self, function: &Piecewise) -> Polynomial {
        self.location().map_or(Polynomial::ZERO, |location| function[location].after(&self.update))
    }
}

impl Case {
    pub fn total_weight(&self) -> Polynomial {
        self.branches.iter().map(|branch| branch.weight.clone()).sum()
    }

    pub fn can_end(&self) -> bool {
        self.branches.iter().any(|branch| branch.location().is_none())
    }

    /// Whether its probabilities depend on the counters.
    pub fn has_varying_weights(&self) -> bool {
        self.branches.iter().any(|branch| branch.weight.degree() > 0)
    }

    /// The mean of something over the branches, times the total weight.
    pub fn mean(&self, of: impl Fn(&Branch) -> Polynomial) -> Polynomial {
        self.branches.iter().map(|branch| &branch.weight * &of(branch)).sum()
    }

    pub fn rise(&self, branch: &Branch, function: &Piecewise) -> Polynomial {
        &branch.next(function) - &function[self.source]
    }

    /// The mean gain, times the total weight.
    pub fn mean_gain(&self) -> Polynomial {
        self.mean(|branch| branch.gain.clone())
    }

    /// The function's mean rise, times the total weight.
    pub fn drift(&self, function: &Piecewise) -> Polynomial {
        self.mean(|branch| self.rise(branch, function))
    }

    /// Whether the branch's probability stays away from 0, so that it is taken again and again if the case is.
    pub fn is_likely(&self, branch: &Branch) -> bool {
        let (total, margin) = (self.total_weight(), Ratio::from(1u32 << 20));
        total.degree() + branch.weight.degree() == 0
            || is_nonnegative(&(&branch.weight.scaled(&margin) - &total), &self.region)
    }
}

impl System {
    pub fn counters(&self) -> usize {
        self.locations[START].invariant.counters()
    }

    pub fn branches(&self) -> impl Iterator<Item = (&Case, &Branch)> {
        self.cases.iter().flat_map(|case| case.branches.iter().map(move |branch| (&**case, branch)))
    }

    pub fn has_choices(&self) -> bool {
        self.cases.iter().any(|case| case.choice > 0)
    }

    /// Whether each location has a case.
    pub fn sources(&self) -> Vec<bool> {
        let mut is_source = vec![false; self.locations.len()];
        self.cases.iter().for_each(|case| is_source[case.source] = true);
        is_source
    }

    /// The invariants of those locations.
    pub fn invariants(&self) -> impl Iterator<Item = &Polyhedron> {
        let locations = self.sources().into_iter().zip(self.locations.iter());
        locations.filter(|(is_source, _)| *is_source).map(|(_, location)| &location.invariant)
    }

    pub fn only(&self, keeps: impl Fn(&Case) -> bool) -> System {
        System { cases: self.cases.iter().filter(|case| keeps(case)).cloned().collect(), ..self.clone() }
    }

    pub fn with_branches(&self, change: impl Fn(&Case, &Branch) -> Branch) -> System {
        let changed = |case: &Rc<Case>| {
            let branches = case.branches.iter().map(|branch| change(case, branch));
            Rc::new(Case { branches: branches.collect(), ..Case::clone(case) })
        };
        System { cases: self.cases.iter().map(changed).collect(), ..self.clone() }
    }

    pub fn with_gains(&self, gain: impl Fn(&Case, &Branch) -> Polynomial) -> System {
        self.with_branches(|case, branch| Branch { gain: gain(case, branch), ..branch.clone() })
    }

    /// The system in which a run terminates on coming to a location that has a `value`, and gains that.
    pub fn ending_with(&self, value: impl Fn(LocationId) -> Option<Polynomial>) -> System {
        self.only(|case| value(case.source).is_none()).with_branches(|_, branch| {
            let Some(value) = branch.location().and_then(&value) else { return branch.clone() };
            let gain = &branch.gain + &value.after(&branch.update);
            Branch { gain, target: Target::End(Fate::Terminates), ..branch.clone() }
        })
    }

    /// The same system, with each case divided into the part where the atom holds and the rest.
    pub fn divided(&self, atom: &Atom) -> System {
        let parts = self.cases.iter().flat_map(|case| {
            [atom.clone(), atom.negation()].into_iter().filter_map(|side| {
                let region = case.region.with(&side)?;
                let conditions = case.conditions.iter().cloned().chain([side]).collect();
                Some(Rc::new(Case { conditions, region, ..Case::clone(case) }))
            })
        });
        System { cases: parts.collect(), ..self.clone() }
    }

    /// The system whose upper bounds give this one's bounds on that side.
    pub fn facing(&self, side: Side) -> System {
        if side == Side::Upper { self.clone() } else { self.with_gains(|_, branch| -&branch.gain) }
    }

    /// A system with gains that are no smaller, and never negative.
    pub fn without_losses(&self) -> System {
        self.with_gains(|case, branch| majorant(&branch.gain, &case.region))
    }

    pub fn has_losses(&self) -> bool {
        self.branches().any(|(case, branch)| !is_nonnegative(&branch.gain, &case.region))
    }

    /// The strongly connected components of the locations, later ones first.
    pub fn components(&self, meter: &mut Meter) -> Result<Components, Limit> {
        let mut edges = vec![Vec::new(); self.locations.len()];
        for (case, branch) in self.branches() {
            edges[case.source].extend(branch.location().map(|target| Edge { target: target as u32, weight: 0 }));
        }
        Components::new(edges.len(), 0..edges.len() as u32, |location| &edges[location as usize], meter)
    }

    /// Whether each location can lead to a case of this kind.
    pub fn leads_to(&self, is_wanted: impl Fn(&Case) -> bool) -> Vec<bool> {
        let wanted = self.cases.iter().filter(|case| is_wanted(case)).map(|case| case.source);
        self.closure(wanted, |source, target| (target, source))
    }

    /// Whether each location can lead to one of these parts of the system.
    pub fn leads_into<'a>(&self, parts: impl Iterator<Item = &'a System>) -> Vec<bool> {
        let sources = parts.flat_map(|part| &part.cases).map(|case| case.source);
        self.closure(sources, |source, target| (target, source))
    }

    /// Whether each location can be reached from these.
    pub fn reached_from(&self, roots: impl Iterator<Item = LocationId>) -> Vec<bool> {
        self.closure(roots, |source, target| (source, target))
    }

    fn closure(
        &self,
        roots: impl Iterator<Item = LocationId>,
        orient: fn(LocationId, LocationId) -> (LocationId, LocationId),
    ) -> Vec<bool> {
        let mut neighbours = vec![Vec::new(); self.locations.len()];
        for (from, to) in self.branches().filter_map(|(case, branch)| Some(orient(case.source, branch.location()?))) {
            neighbours[from].push(to);
        }
        let (mut is_found, mut pending) = (vec![false; self.locations.len()], roots.collect::<Vec<_>>());
        while let Some(location) = pending.pop() {
            if !std::mem::replace(&mut is_found[location], true) {
                pending.append(&mut neighbours[location]);
            }
        }
        is_found
    }
}
