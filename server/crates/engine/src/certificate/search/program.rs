//! A linear program over the unknown coefficients of some templates.

use std::time::Duration;

use dashu_base::Abs;
use microlp::{ComparisonOp, OptimizationDirection, Problem, SolveOutcome};
use rustc_hash::FxHashSet;

use super::exact::{self, Row};
use super::template::{ONE, Sought, Template, Unknown};
use crate::budget::Meter;
use crate::certificate::algebra::polyhedron::Polyhedron;
use crate::certificate::algebra::polynomial::{Monomial, Polynomial};
use crate::certificate::algebra::positivity::bernstein;
use crate::certificate::system::{Location, System};
use crate::ratio::Ratio;

const MAX_DEGREE: usize = 5;
const MAX_UNKNOWNS: usize = 1200;
const MAX_ROWS: usize = 1200;
const WORK_PER_PIVOT_AND_ROW: usize = 8;
/// How long the simplex method runs between two looks at the budget.
const SLICE: Duration = Duration::from_millis(200);
const WORK_PER_SLICE: usize = 4_000_000;

#[derive(Debug, Clone)]
pub struct Program {
    /// What each unknown is worth to the objective, which is maximized.
    worth: Vec<f64>,
    rows: Vec<Row>,
    known_rows: FxHashSet<Row>,
    /// Whether it has become too large, or has a row that nothing satisfies.
    is_hopeless: bool,
}

impl Program {
    pub fn new() -> Self {
        Program { worth: vec![0.0], rows: Vec::new(), known_rows: FxHashSet::default(), is_hopeless: false }
    }

    pub fn unknown(&mut self) -> Template {
        self.worth.push(0.0);
        self.is_hopeless |= self.worth.len() > MAX_UNKNOWNS;
        Template::unknown(self.worth.len() - 1)
    }

    /// An unknown from 0 to 1 that the objective wants to be 1. Where the other conditions
    /// can be scaled at will, it becomes 1 if it can be above 0 at all.
    pub fn wish(&mut self) -> Template {
        let wish = self.unknown();
        self.require_of_constant(&wish);
        self.require_of_constant(&Template::known(Polynomial::one()).minus(&wish));
        self.maximize(&wish);
        wish
    }

    /// A polynomial for each location that has a case, in the counters that vary there.
    pub fn function(&mut self, system: &System, degree: usize) -> Sought {
        self.is_hopeless |= degree > MAX_DEGREE;
        let part = |(is_source, location): (bool, &Location)| {
            let is_source = is_source && !self.is_hopeless;
            let mut monomials = if is_source { vec![Monomial::ONE] } else { Vec::new() };
            for counter in (0..system.counters()).filter(|&counter| is_source && location.invariant.lets_vary(counter))
            {
                let powers = |&monomial: &Monomial| {
                    let higher = std::iter::successors(Some(monomial), move |monomial| Some(monomial.times(counter)));
                    higher.take_while(move |monomial| monomial.degree() <= degree)
                };
                monomials = monomials.iter().flat_map(powers).collect();
            }
            let terms =
                monomials.into_iter().map(|monomial| self.unknown().times(&Polynomial::term(monomial, Ratio::ONE)));
            terms.fold(Template::default(), |sum, term| sum.plus(&term))
        };
        Sought(system.sources().into_iter().zip(system.locations.iter()).map(part).collect())
    }

    /// Requires the template to be at least 0 on the whole region.
    pub fn require(&mut self, template: &Template, region: &Polyhedron) {
        if self.is_hopeless {
            return;
        }
        let parts: Vec<&Polynomial> = template.0.values().collect();
        let degree = parts.iter().map(|part| part.degree()).max().unwrap_or(0);
        match bernstein(&parts, degree, region) {
            Some(rows) => rows.into_iter().for_each(|row| self.add_row(template.0.keys().copied().zip(row))),
            None => self.is_hopeless = true,
        }
    }

    /// Requires a template that mentions no counter to be at least 0.
    pub fn require_of_constant(&mut self, template: &Template) {
        self.add_row(template.0.iter().map(|(&unknown, part)| (unknown, part.offset())));
    }

    /// Requires a function to be at least 0 on the invariants.
    pub fn require_nonnegative(&mut self, function: &Sought, system: &System) {
        function
            .0
            .iter()
            .zip(system.locations.iter())
            .for_each(|(part, location)| self.require(part, &location.invariant));
    }

    /// Adds a template that mentions no counter to the objective.
    pub fn maximize(&mut self, template: &Template) {
        template.0.iter().for_each(|(&unknown, part)| self.worth[unknown] += part.offset().to_f64().value());
    }

    /// Adds the function's negated value at some point of each location to the objective.
    pub fn minimize_throughout(&mut self, function: &Sought, system: &System) {
        for (part, location) in function.0.iter().zip(system.locations.iter()) {
            self.maximize(&part.at(&location.invariant.inner_point()).negated());
        }
    }

    fn add_row(&mut self, terms: impl Iterator<Item = (Unknown, Ratio)>) {
        let mut row: Row = terms.filter(|(_, factor)| !factor.is_zero()).collect();
        let unknowns = row.iter().filter(|(unknown, _)| *unknown != ONE);
        let Some(scale) = unknowns.map(|(_, factor)| factor.clone().abs()).max() else {
            self.is_hopeless |= row.iter().any(|(_, constant)| *constant < Ratio::ZERO);
            return;
        };
        row.iter_mut().for_each(|(_, factor)| *factor /= &scale);
        if self.known_rows.insert(row.clone()) {
            self.rows.push(row);
            self.is_hopeless |= self.rows.len() > MAX_ROWS;
        }
    }

    /// A value for each unknown that is likely to satisfy the rows exactly.
    pub fn solve(&self, meter: &mut Meter) -> Option<Vec<Ratio>> {
        exact::recover(&self.rows, &self.solve_in_doubles(meter)?, meter)
    }

    /// One that does satisfy them, and is likely to be the very best.
    pub fn solve_for_corner(&self, meter: &mut Meter) -> Option<Vec<Ratio>> {
        exact::recover_corner(&self.rows, &self.solve_in_doubles(meter)?, meter)
    }

    fn solve_in_doubles(&self, meter: &mut Meter) -> Option<Vec<f64>> {
        if self.is_hopeless {
            return None;
        }
        // Paid in advance, since a program with no solution reports no pivots.
        meter.spend((4096 + 2 * WORK_PER_PIVOT_AND_ROW * self.rows.len()) * self.rows.len()).ok()?;
        let double = |factor: &Ratio| Some(factor.to_f64().value()).filter(|double| double.is_finite());
        let mut problem = Problem::new(OptimizationDirection::Maximize);
        let add = |&worth: &f64| worth.is_finite().then(|| problem.add_var(worth, (f64::NEG_INFINITY, f64::INFINITY)));
        let variables: Vec<_> = self.worth[1..].iter().map(add).collect::<Option<_>>()?;
        for row in &self.rows {
            let (constant, terms) = row.split_at(usize::from(row[0].0 == ONE));
            let terms = terms.iter().map(|(unknown, factor)| Some((variables[unknown - 1], double(factor)?)));
            let least = constant.first().map_or(Some(0.0), |(_, constant)| double(&-constant))?;
            problem.add_constraint(terms.collect::<Option<Vec<_>>>()?, ComparisonOp::Ge, least);
        }
        problem.set_time_limit(SLICE);
        let mut outcome: SolveOutcome = problem.solve().ok()?;
        while !outcome.is_optimal() {
            meter.spend(WORK_PER_SLICE).and_then(|()| meter.check()).ok()?;
            outcome = outcome.resume().ok()?;
        }
        let solution = outcome.solution()?;
        Some(std::iter::once(1.0).chain(variables.iter().map(|&variable| solution.var_value(variable))).collect())
    }
}
