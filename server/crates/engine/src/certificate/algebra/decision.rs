//! The sign of a polynomial on a region, or where to cut the region to find it.

use super::atom::Atom;
use super::polyhedron::Polyhedron;
use super::polynomial::Polynomial;
use super::positivity::{greatest, least};
use crate::ratio::Ratio;

/// How far out the last change of a sign is looked for.
const MAX_DISTANCE: u64 = 1 << 32;

/// What a region says of a polynomial's being at least 0, or above 0.
pub enum Decision {
    Always(bool),
    /// It holds on the part where this does, and fails on the rest.
    Where(Atom),
    /// It is to be decided apart on the part where this holds, and on the rest.
    Apart(Atom),
    /// It is not linear, and no sign was found.
    Unknown,
}

/// `is_whole` says of each counter whether it holds only integers.
pub fn decide(polynomial: &Polynomial, is_strict: bool, region: &Polyhedron, is_whole: &[bool]) -> Decision {
    if polynomial.degree() == 1 {
        let atom = Atom::new(polynomial, is_strict, is_whole);
        return match (region.with(&atom), region.with(&atom.negation())) {
            (Some(_), Some(_)) => Decision::Where(atom),
            (holds, _) => Decision::Always(holds.is_some()),
        };
    }
    if let Some(holds) = throughout(polynomial, is_strict, region) {
        return Decision::Always(holds);
    }
    let counters: Vec<usize> = (0..is_whole.len()).filter(|&counter| polynomial.mentions(counter)).collect();
    let last_change = match counters[..] {
        [only] if is_whole[only] => last_change(polynomial, is_strict, only, region, is_whole),
        _ => None,
    };
    // A product has the sign of its factors, and a power of a fraction is below 1 only if the fraction is.
    let signs = counters
        .iter()
        .map(|&counter| Polynomial::counter(counter))
        .flat_map(|counter| [(counter.clone(), false), (counter.clone(), true), (counter.plus(Ratio::NEG_ONE), false)]);
    let mut cuts = last_change.into_iter().chain(signs.map(|(form, is_strict)| Atom::new(&form, is_strict, is_whole)));
    let divides = |atom: &Atom| region.with(atom).is_some() && region.with(&atom.negation()).is_some();
    cuts.find(divides).map_or(Decision::Unknown, Decision::Apart)
}

fn throughout(polynomial: &Polynomial, is_strict: bool, region: &Polyhedron) -> Option<bool> {
    let passes = |value: Ratio| value > Ratio::ZERO || value.is_zero() && !is_strict;
    if least(polynomial, region).is_some_and(passes) {
        return Some(true);
    }
    greatest(polynomial, region).is_some_and(|greatest| !passes(greatest)).then_some(false)
}

/// Says that the polynomial's one counter is so far from its bound that the sign does not change any more.
fn last_change(
    polynomial: &Polynomial,
    is_strict: bool,
    counter: usize,
    region: &Polyhedron,
    is_whole: &[bool],
) -> Option<Atom> {
    let from_bound = |form: Polynomial| Some(form.plus(-least(&form, region)?));
    let distance = from_bound(Polynomial::counter(counter)).or_else(|| from_bound(-&Polynomial::counter(counter)))?;
    let beyond = |steps: u64| Atom::new(&distance.plus(-Ratio::from(steps)), false, is_whole);
    let is_settled =
        |steps: u64| region.with(&beyond(steps)).is_none_or(|far| throughout(polynomial, is_strict, &far).is_some());
    let mut doublings = std::iter::successors(Some(1), |&steps| (steps < MAX_DISTANCE).then_some(2 * steps));
    let mut far = doublings.find(|&steps| is_settled(steps))?;
    let mut near = far / 2;
    while far - near > 1 {
        let middle = near.midpoint(far);
        *(if is_settled(middle) { &mut far } else { &mut near }) = middle;
    }
    Some(beyond(far))
}
