//! Bounds on a polynomial over a polyhedron, from its Bernstein coefficients.
//!
//! Every point of the polyhedron is a sum of its generators with non-negative weights. Written in
//! those weights, a polynomial of degree `d` has one coefficient for each choice of `d` generators.
//! If none is negative, neither is the polynomial. For a linear one that is also necessary.

use std::collections::BTreeMap;

use dashu_base::Abs;
use dashu_int::IBig;

use super::cone::{Vector, reduced};
use super::polyhedron::Polyhedron;
use super::polynomial::{Monomial, Polynomial};
use crate::ratio::Ratio;

pub const MAX_DEGREE: usize = 16;
const MAX_COEFFICIENTS: usize = 2000;

/// The indices of as many generators as the degree, in ascending order, and then zeros.
type Choice = [u16; MAX_DEGREE];

/// For each choice of generators, the coefficient of each polynomial; choices for which all are 0 may be left out.
/// They are linear in the polynomials. `None` if they are too many.
pub fn bernstein(polynomials: &[&Polynomial], degree: usize, region: &Polyhedron) -> Option<Vec<Vec<Ratio>>> {
    let is_read = |place: usize| place == 0 || polynomials.iter().any(|polynomial| polynomial.mentions(place - 1));
    let read: Vec<bool> = (0..=region.counters()).map(is_read).collect();
    let project = |generator: &Vector| {
        reduced(
            generator.iter().zip(&read).map(|(entry, &read)| if read { entry.clone() } else { IBig::ZERO }).collect(),
        )
    };
    let mut generators: Vec<Vector> = region.generators().iter().map(project).collect();
    generators.retain(|generator| generator.iter().any(|entry| !entry.is_zero()));
    generators.sort();
    generators.dedup();

    let longer = |choices: usize, taken: usize| {
        Some(choices * (generators.len() + taken) / (taken + 1)).filter(|&choices| choices <= MAX_COEFFICIENTS)
    };
    (0..degree).try_fold(1, longer).filter(|_| degree <= MAX_DEGREE)?;

    let (mut rows, mut expansions) = (BTreeMap::<Choice, Vec<Ratio>>::new(), BTreeMap::new());
    for (column, polynomial) in polynomials.iter().enumerate() {
        for (monomial, factor) in polynomial.terms() {
            let expansion = expansions.entry(*monomial).or_insert_with(|| expanded(*monomial, degree, &generators));
            for (choice, coefficient) in expansion.iter() {
                rows.entry(*choice).or_insert_with(|| vec![Ratio::ZERO; polynomials.len()])[column] +=
                    factor * coefficient;
            }
        }
    }
    Some(rows.into_values().collect())
}

/// The monomial, times 1 as often as it takes to reach the degree, in the weights of the generators.
fn expanded(monomial: Monomial, degree: usize, generators: &[Vector]) -> BTreeMap<Choice, IBig> {
    let places = monomial.factors().map(|counter| counter + 1).chain(std::iter::repeat(0)).take(degree);
    places.enumerate().fold(BTreeMap::from([(Choice::default(), IBig::ONE)]), |product, (taken, place)| {
        let mut longer = BTreeMap::<Choice, IBig>::new();
        for (index, generator) in (0..).zip(generators).filter(|(_, generator)| !generator[place].is_zero()) {
            for (&(mut choice), coefficient) in &product {
                choice[taken] = index;
                choice[..=taken].sort_unstable();
                *longer.entry(choice).or_default() += coefficient * &generator[place];
            }
        }
        longer
    })
}

/// A number that the polynomial is nowhere below, if one is found. For a linear one it is the greatest.
pub fn least(polynomial: &Polynomial, region: &Polyhedron) -> Option<Ratio> {
    polynomial.as_constant().or_else(|| least_at_degree(polynomial, polynomial.degree(), region))
}

pub fn greatest(polynomial: &Polynomial, region: &Polyhedron) -> Option<Ratio> {
    least(&-polynomial, region).map(|least| -least)
}

fn least_at_degree(polynomial: &Polynomial, degree: usize, region: &Polyhedron) -> Option<Ratio> {
    let rows = bernstein(&[polynomial, &Polynomial::one()], degree, region)?;
    let (unbounded, bounded): (Vec<_>, Vec<_>) = rows.iter().partition(|row| row[1].is_zero());
    let never_falls = unbounded.iter().all(|row| row[0] >= Ratio::ZERO);
    bounded.iter().filter(|_| never_falls).map(|row| &row[0] / &row[1]).min()
}

/// A number above 0 that the polynomial is nowhere below, if one is found.
pub fn margin(polynomial: &Polynomial, region: &Polyhedron) -> Option<Ratio> {
    least(polynomial, region).filter(|least| *least > Ratio::ZERO)
}

/// True only if the polynomial is at least 0 on the whole region.
pub fn is_nonnegative(polynomial: &Polynomial, region: &Polyhedron) -> bool {
    let passes = |least: Option<Ratio>| least.is_some_and(|least| least >= Ratio::ZERO);
    // Taken as one of a higher degree, a polynomial has coefficients that lie closer to its values.
    let degree = polynomial.degree();
    passes(least(polynomial, region))
        || degree > 1 && (degree + 1..=degree + 2).any(|degree| passes(least_at_degree(polynomial, degree, region)))
}

/// A polynomial that is at least 0 and at least this one, on the whole region.
pub fn majorant(polynomial: &Polynomial, region: &Polyhedron) -> Polynomial {
    let by_sign = |part: &Polynomial| match is_nonnegative(part, region) {
        true => Some(part.clone()),
        false => is_nonnegative(&-part, region).then_some(Polynomial::ZERO),
    };
    let of_term = |(monomial, coefficient): &(Monomial, Ratio)| {
        let plain = Polynomial::term(*monomial, Ratio::ONE);
        let is_square = monomial.factors().all(|counter| monomial.power(counter) % 2 == 0);
        match by_sign(&plain.scaled(coefficient)) {
            Some(majorant) => majorant,
            None if is_square => plain.scaled(&coefficient.clone().max(Ratio::ZERO)),
            None => (&plain * &plain).plus(Ratio::ONE).scaled(&coefficient.clone().abs()),
        }
    };
    let shifted = || least(polynomial, region).map(|least| polynomial.plus((-least).max(Ratio::ZERO)));
    by_sign(polynomial).or_else(shifted).unwrap_or_else(|| polynomial.terms().iter().map(of_term).sum())
}
