//! Runs end with probability 1.
//!
//! The cases that an endless run takes again and again form, almost surely, an *end component*: they
//! are strongly connected, and no likely branch leaves them. So it is enough to rule out each end component.
//!
//! A [`Variant`] shows that a run which keeps to the component takes some of its cases only finitely often. Those are
//! dropped, and the end components of the rest get variants of their own, which makes the argument lexicographic.

use super::conditions::moves;
use super::{descent, logarithm, supermartingale};
use crate::budget::{Limit, Meter};
use crate::certificate::system::{Branch, Case, Piecewise, System};
use crate::ratio::Ratio;

/// Each has a file of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    Supermartingale,
    Logarithm,
    Descent,
}

#[derive(Debug)]
pub struct Variant {
    pub rule: Rule,
    /// It is 0 outside the component.
    pub function: Piecewise,
}

/// Why a case is taken only finitely often.
#[derive(Debug, Clone, PartialEq)]
pub enum Progress {
    /// The function falls by at least this much on average.
    Falls(Ratio),
    Moves,
    IsNear,
}

impl Variant {
    pub fn rules_out_a_case(&self, component: &System) -> bool {
        let holds = match self.rule {
            Rule::Supermartingale => supermartingale::holds,
            Rule::Logarithm => logarithm::holds,
            Rule::Descent => descent::holds,
        };
        let mut parts = component.sources().into_iter().zip(&self.function);
        parts.all(|(is_inside, part)| is_inside || part.is_zero())
            && component.cases.iter().any(|case| self.progress(case).is_some())
            && holds(component, &self.function)
    }

    pub fn progress(&self, case: &Case) -> Option<Progress> {
        let moves = || moves(case, &self.function).then_some(Progress::Moves);
        match self.rule {
            Rule::Supermartingale => supermartingale::fall(case, &self.function).map(Progress::Falls).or_else(moves),
            Rule::Logarithm => moves(),
            Rule::Descent => descent::is_near(case, &self.function).then_some(Progress::IsNear),
        }
    }
}

/// One step of a lexicographic argument.
#[derive(Debug)]
pub struct Level {
    pub component: System,
    pub variant: Variant,
}

#[derive(Debug)]
pub struct Termination {
    levels: Vec<Level>,
    /// The end components that were not ruled out.
    open: Vec<System>,
}

impl Termination {
    /// Asks `propose` for a variant for each end component, and checks it.
    pub fn prove(
        system: &System,
        propose: &mut dyn FnMut(&System) -> Option<Variant>,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let mut proof = Termination { levels: Vec::new(), open: Vec::new() };
        let mut pending = end_components(system.clone(), meter)?;
        while let Some(component) = pending.pop() {
            match propose(&component).filter(|variant| variant.rules_out_a_case(&component)) {
                Some(variant) => {
                    pending.extend(end_components(component.only(|case| variant.progress(case).is_none()), meter)?);
                    proof.levels.push(Level { component, variant });
                }
                None => proof.open.push(component),
            }
        }
        Ok(proof)
    }

    pub fn levels(&self) -> &[Level] {
        &self.levels
    }

    /// The end components in which a scheduler may be able to keep a run for ever.
    /// A fair one cannot where some thread is always enabled and never moves.
    pub fn open(&self, fair: bool) -> impl Iterator<Item = &System> {
        let starves = |component: &System, thread: &usize| {
            let is_ignored =
                |case: &Case| case.thread != *thread && component.locations[case.source].enabled.contains(thread);
            component.cases.iter().all(|case| is_ignored(case))
        };
        self.open.iter().filter(move |component| {
            let threads = &component.locations[component.cases[0].source].enabled;
            !fair || !threads.iter().any(|thread| starves(component, thread))
        })
    }
}

/// The maximal end components among some cases.
fn end_components(mut cases: System, meter: &mut Meter) -> Result<Vec<System>, Limit> {
    loop {
        let components = cases.components(meter)?;
        let inner = cases.only(|case| {
            let stays =
                |branch: &Branch| branch.location().is_some_and(|to| components.of[to] == components.of[case.source]);
            case.branches.iter().any(stays)
                && case.branches.iter().all(|branch| stays(branch) || !case.is_likely(branch))
        });
        if inner.cases.len() == cases.cases.len() {
            let each =
                (0..components.count()).map(|component| cases.only(|case| components.of[case.source] == component));
            return Ok(each.filter(|component| !component.cases.is_empty()).collect());
        }
        cases = inner;
    }
}
