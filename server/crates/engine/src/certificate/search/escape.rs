//! An exponential supermartingale.
//!
//! A linear `h` that rises on average, and falls only by bounded steps, makes `b^h` a supermartingale for
//! every `b` close enough to 1. So `h` comes from a linear program, and the least such `b` from bisection.

use dashu_base::Abs;

use super::exact::short_fraction;
use super::program::Program;
use super::template::{Sought, Template};
use crate::budget::Meter;
use crate::certificate::algebra::polynomial::{Polynomial, common_measure};
use crate::certificate::algebra::positivity::{greatest, is_nonnegative};
use crate::certificate::check::escape::{Escape, least_rise, says_nothing};
use crate::certificate::check::tilt::{Tilt, tilted};
use crate::certificate::system::{Branch, Case, Piecewise, START, System};
use crate::ratio::Ratio;

/// The checker rounds each rise down to a whole number, which costs less the larger the exponent is.
const SCALES: [u32; 5] = [1, 2, 12, 60, 600];
/// Keeps the powers that the checker works out few or short.
const MAX_TOTAL_RISE: isize = 50_000;
/// A tilt is tried only for an exponent that falls by at most this.
const MAX_FALL: isize = 16;
const MIN_BASE: f64 = 1e-3;

pub fn find(system: &System, meter: &mut Meter) -> Option<Escape> {
    let is_small = |case: &Case| case.source != START && case.region.is_bounded();
    // Near its start a walk may behave in any way, as long as it drifts away further out.
    with_shore(system, &Case::can_end, meter)
        .or_else(|| with_shore(system, &|case| case.can_end() || is_small(case), meter))
}

/// A tilt by the escape's own exponent, raised just so far that it fits the shore too. It covers
/// the locations that lead to no case in which the exponent's rises vary.
pub fn tilt(system: &System, escape: &Escape) -> Option<Tilt> {
    let exponent = escape.exponent().filled();
    let falls = system.branches().filter(|(_, branch)| branch.location().is_some());
    let worst_fall = -falls.filter_map(|(case, branch)| least_rise(case, branch, &exponent)).min()?;
    (0..=worst_fall).filter(|_| worst_fall <= MAX_FALL).find_map(|shift| {
        let exponent: Piecewise = exponent.iter().map(|part| part.plus(shift.into())).collect();
        let is_lost = system.leads_to(|case| tilted(case, &exponent, escape.base()).is_none());
        let scope = system.only(|case| !is_lost[case.source]);
        scope.cases.iter().find(|case| exponent[case.source].degree() > 0 && !says_nothing(case, &exponent))?;
        Tilt::check(&scope, &exponent, escape.base().clone())
    })
}

/// The *shore* is the cases of which the certificate is to say nothing.
fn with_shore(system: &System, is_shore: &dyn Fn(&Case) -> bool, meter: &mut Meter) -> Option<Escape> {
    let mut program = Program::new();
    let (height, worst_fall) = (program.function(system, 1), program.unknown());
    let open_sea: Vec<&Case> = system.cases.iter().map(|case| &**case).filter(|case| !is_shore(case)).collect();
    for case in system.cases.iter().filter(|case| is_shore(case)) {
        program.require(&height.before(case).negated(), &case.region);
    }
    program.require_of_constant(&worst_fall);
    for case in &open_sea {
        program.require(&height.drift(case), &case.region);
        case.branches
            .iter()
            .for_each(|branch| program.require(&height.rise(case, branch).plus(&worst_fall), &case.region));
    }

    let mut hopeful = program.clone();
    for case in &open_sea {
        let wish = hopeful.wish().times(&case.total_weight());
        hopeful.require(&height.drift(case).minus(&wish), &case.region);
    }
    let rough = height.solved(&hopeful.solve(meter)?);
    rough.iter().find(|part| part.degree() > 0)?;
    let tight = tightened(program, &height, &worst_fall, &rough, system, &open_sea, meter);
    let says_something = |height: &Piecewise| system.cases.iter().any(|case| !says_nothing(case, height));
    tight.into_iter().chain([rough]).filter(says_something).find_map(|height| with_best_base(system, &height))
}

/// A height with a drift of 1 wherever `rough` has one and chance has a say, whose falls are small and whose shore is at 0.
fn tightened(
    mut program: Program,
    height: &Sought,
    worst_fall: &Template,
    rough: &Piecewise,
    system: &System,
    open_sea: &[&Case],
    meter: &mut Meter,
) -> Option<Piecewise> {
    for case in open_sea.iter().filter(|case| case.branches.len() > 1) {
        if is_nonnegative(&(&case.drift(rough) - &case.total_weight()), &case.region) {
            program.require(&height.drift(case).minus(&Template::known(case.total_weight())), &case.region);
        }
    }
    program.maximize(&worst_fall.negated());
    let found = height.solved(&program.solve(meter)?);
    // Adding a constant changes no rise.
    let shore = system.cases.iter().filter(|case| !open_sea.iter().any(|open| std::ptr::eq(*open, &***case)));
    let highest = shore.filter_map(|case| greatest(&found[case.source], &case.region)).max().unwrap_or_default();
    Some(found.iter().map(|part| part.plus(-&highest)).collect())
}

fn with_best_base(system: &System, height: &Piecewise) -> Option<Escape> {
    let unit = height.iter().fold(Ratio::ZERO, |unit, part| common_measure(&unit, &part.content()));
    let steepest = height.iter().flat_map(Polynomial::varying_terms).map(|(_, slope)| slope.clone().abs()).max()?;
    let unit = unit.max(steepest / Ratio::from(64));
    let scaled = |scale: u32| {
        let exponent: Piecewise = height.iter().map(|part| part.scaled(&(Ratio::from(scale) / &unit))).collect();
        let powers = system.branches().filter_map(|(case, branch)| least_rise(case, branch, &exponent));
        let base = least_base(system, &exponent).filter(|_| powers.map(isize::abs).sum::<isize>() <= MAX_TOTAL_RISE)?;
        Some((-base.ln() * f64::from(scale), exponent, base))
    };
    let candidates: Vec<_> = SCALES.into_iter().filter_map(scaled).collect();
    let best = candidates.iter().map(|(decay, ..)| *decay).fold(0.0, f64::max);
    let (_, exponent, base) = candidates.iter().find(|(decay, ..)| *decay >= 0.8 * best)?;
    // The least base is often a short fraction. Failing that, any that is a little larger will do.
    let margins = [(0.0, 1e-9), (1e-3, 1e-3), (0.25, 0.1), (0.8, 0.1)];
    margins.into_iter().find_map(|(above, tolerance)| {
        let room = base * (1.0 - base);
        Escape::check(system, exponent, short_fraction(base + above * room, tolerance * room)?)
    })
}

/// In doubles. Where probabilities vary, it looks at one point of each case.
fn least_base(system: &System, exponent: &Piecewise) -> Option<f64> {
    let mut base = MIN_BASE;
    for case in system.cases.iter().filter(|case| !says_nothing(case, exponent)) {
        let point = case.region.inner_point();
        let term = |branch: &Branch| {
            Some((least_rise(case, branch, exponent)? as f64, branch.weight.at(&point).to_f64().value()))
        };
        let terms: Vec<(f64, f64)> = case.branches.iter().map(term).collect::<Option<_>>()?;
        let shrinks =
            |base: f64| terms.iter().map(|(rise, weight)| weight * (rise * base.ln()).exp_m1()).sum::<f64>() <= 0.0;
        if !shrinks(base) {
            let mut high = Some(1.0 - 1e-9).filter(|&high| shrinks(high))?;
            for _ in 0..60 {
                let middle = (base + high) / 2.0;
                *(if shrinks(middle) { &mut high } else { &mut base }) = middle;
            }
            base = high;
        }
    }
    Some(base)
}
