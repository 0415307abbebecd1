//! Bounds of the form `a₀ + a₁ / L + … + aₘ / Lᵐ`, for a linear `L` that the probabilities are divided by.
//!
//! The coefficients are made as good as can be one after the other. So all but the last are those of the true
//! figure's series, and the two sides differ by a multiple of `1 / Lᵐ`, which exploring soon makes small.

use super::program::Program;
use super::template::{Sought, Template};
use crate::budget::Meter;
use crate::certificate::algebra::polynomial::{Monomial, Polynomial};
use crate::certificate::algebra::positivity::{greatest, least, margin};
use crate::certificate::check::quotient::{Cleared, Denominators, Fading, Quotient};
use crate::certificate::system::{Case, Piecewise, Side, System};
use crate::ratio::Ratio;

/// The powers that are tried for a bound, and for the sum that makes it fade.
pub const POWERS: [usize; 4] = [1, 2, 4, 6];
const FADING_POWERS: [usize; 2] = [2, 4];
/// How many choices of `L` are tried.
const MAX_TRIES: usize = 3;

/// A bound on the chance of ending that is below 1 somewhere among these cases, whose probabilities vary.
/// Each end of the system gains 1.
pub fn escape(system: &System, varying: &[&Case], meter: &mut Meter) -> Option<Quotient> {
    let mut forms: Vec<Polynomial> = Vec::new();
    for form in varying.iter().flat_map(|case| divisors(case)) {
        forms.extend((!forms.contains(&form)).then_some(form));
    }
    let says_something = |bound: &Quotient| {
        varying
            .iter()
            .any(|case| bound.at(case.source, &case.region.far_point()).is_some_and(|chance| chance < Ratio::ONE))
    };
    forms.iter().take(MAX_TRIES).find_map(|form| {
        let bases = bases(system, form);
        let powers = if form.degree() == 0 { &POWERS[..1] } else { &POWERS[..3] };
        powers.iter().find_map(|&power| {
            above(system, Denominators { bases: bases.clone(), power }, meter).filter(says_something)
        })
    })
}

/// Linear forms of which the case's total weight is a power, or nearly so; 1 if that is constant.
fn divisors(case: &Case) -> Vec<Polynomial> {
    let total = case.total_weight();
    match total.degree() {
        0 => return vec![Polynomial::one()],
        1 => return vec![total.scaled(&(Ratio::ONE / total.content()))],
        _ => {}
    }
    let root = |counter: usize| {
        let degree = total.terms().iter().map(|(monomial, _)| monomial.power(counter)).max().filter(|&it| it > 0)?;
        let coefficient = |power| total.coefficient((0..power).fold(Monomial::ONE, |it, _| it.times(counter)));
        let leading = coefficient(degree) * Ratio::from(degree);
        let shift = if leading.is_zero() { Ratio::ZERO } else { coefficient(degree - 1) / leading };
        let form = Polynomial::counter(counter).plus(shift);
        Some(if least(&form, &case.region).is_some() { form } else { -&form })
    };
    (0..case.region.counters()).filter_map(root).collect()
}

/// The form, raised above 0 if need be, where it has a floor but no ceiling; elsewhere 1.
fn bases(system: &System, form: &Polynomial) -> Piecewise {
    let floor = |invariant| least(form, invariant).filter(|_| greatest(form, invariant).is_none());
    let lowest = system.invariants().filter_map(floor).min().filter(|lowest| *lowest <= Ratio::ZERO);
    let raised = form.plus(lowest.map_or(Ratio::ZERO, |lowest| Ratio::ONE - lowest));
    let base = |invariant| floor(invariant).map_or_else(Polynomial::one, |_| raised.clone());
    system.locations.iter().map(|location| base(&location.invariant)).collect()
}

pub fn above(system: &System, denominators: Denominators, meter: &mut Meter) -> Option<Quotient> {
    let mut series = Series::new(system, &denominators);
    series.program.require_nonnegative(&series.numerators, system);
    series.require(system, &denominators, |excess, _| excess.negated(), meter)?;
    let solutions = series.best(Side::Upper, meter);
    let check =
        |solution: &Vec<Ratio>| Quotient::above(system, &series.numerators.solved(solution), denominators.clone());
    solutions.iter().rev().find_map(check)
}

/// `sum` is what [`fading`] found.
pub fn below(system: &System, denominators: Denominators, sum: &Fading, meter: &mut Meter) -> Option<Quotient> {
    let mut series = Series::new(system, &denominators);
    let scale = series.program.unknown();
    for case in &system.cases {
        let ceiling = scale.times(&denominators.bases[case.source].power(denominators.power - 1));
        series
            .program
            .require(&ceiling.minus(series.numerators.before(case)), &system.locations[case.source].invariant);
    }
    series.require(system, &denominators, |excess, _| excess, meter)?;
    series.best(Side::Lower, meter).iter().rev().find_map(|solution| {
        let fading = Fading { scale: scale.solved(solution).offset(), ..sum.clone() };
        Quotient::below(system, &series.numerators.solved(solution), denominators.clone(), &fading)
    })
}

/// All of it but the scale, which depends on the bound.
pub fn fading(system: &System, bases: &Piecewise, meter: &mut Meter) -> Option<Fading> {
    let system = &system.with_gains(|_, _| Polynomial::ZERO);
    FADING_POWERS.into_iter().find_map(|power| {
        let denominators = Denominators { bases: bases.clone(), power };
        let mut series = Series::new(system, &denominators);
        series.program.require_nonnegative(&series.numerators, system);
        series.require(system, &denominators, |rise, term| rise.plus(&Template::known(term)).negated(), meter)?;
        Some(Fading { scale: Ratio::ZERO, power, total: series.numerators.solved(&series.program.solve(meter)?) })
    })
}

struct Series {
    program: Program,
    numerators: Sought,
    /// For each power of `1 / L`, the sum of its coefficients. The last is for the locations where `L` is 1, which
    /// have a linear function.
    orders: Vec<Template>,
}

impl Series {
    fn new(system: &System, Denominators { bases, power }: &Denominators) -> Self {
        let (mut program, mut orders) = (Program::new(), vec![Template::default(); power + 2]);
        let mut numerators = program.function(&system.only(|case| bases[case.source].degree() == 0), 1);
        for (location, _) in system.sources().into_iter().enumerate().filter(|(_, is_source)| *is_source) {
            let (base, invariant) = (&bases[location], &system.locations[location].invariant);
            let numerator = &mut numerators.0[location];
            let Some(floor) = margin(base, invariant).filter(|_| base.degree() > 0) else {
                orders[power + 1] = numerator.at(&invariant.inner_point()).plus(&orders[power + 1]);
                continue;
            };
            // The terms are to be of like size at the floor, and their coefficients too.
            let unit = (floor / Ratio::from(16)).max(Ratio::ONE);
            for (order, sum) in orders[..=*power].iter_mut().enumerate() {
                let (coefficient, size) = (program.unknown(), Polynomial::constant(unit.clone()).power(order));
                *numerator = coefficient.times(&(&size * &base.power(power - order))).plus(numerator);
                *sum = coefficient.plus(sum);
            }
        }
        Series { program, numerators, orders }
    }

    /// Requires in each case that something be at least 0, given what the checker gives it.
    fn require(
        &mut self,
        system: &System,
        denominators: &Denominators,
        slack: impl Fn(Template, Polynomial) -> Template,
        meter: &mut Meter,
    ) -> Option<()> {
        for case in &system.cases {
            let Cleared { common, before, after } = denominators.cleared(case)?;
            meter.spend(4096 * (1 + denominators.power) * common.terms().len() * case.branches.len()).ok()?;
            let own = &before * &case.total_weight();
            let gain = Template::known(&case.mean_gain() * &common);
            let later = case.branches.iter().zip(&after).fold(gain, |sum, (branch, share)| {
                sum.plus(&self.numerators.after(branch).times(&(&branch.weight * share)))
            });
            self.program.require(&slack(later.minus(&self.numerators.before(case).times(&own)), own), &case.region);
        }
        Some(())
    }

    /// The solution after each order has been settled.
    fn best(&self, side: Side, meter: &mut Meter) -> Vec<Vec<Ratio>> {
        let mut program = self.program.clone();
        let settle = |order: &Template| {
            let (merit, mut trial) =
                (if side == Side::Lower { order.clone() } else { order.negated() }, program.clone());
            trial.maximize(&merit);
            let solution = trial.solve_for_corner(meter)?;
            program.require_of_constant(&merit.clone().minus(&Template::known(merit.solved(&solution))));
            Some(solution)
        };
        self.orders.iter().filter(|order| !order.0.is_empty()).map_while(settle).collect()
    }
}
