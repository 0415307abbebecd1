//! Convex polyhedra of counters' values.
//!
//! A vector's entry 0 stands for the constant 1, and entry `i + 1` for counter `i`. So a generator
//! with entry 0 above 0 is a vertex, scaled by it, and any other is a ray: a direction without end.

use dashu_int::IBig;

use super::atom::Atom;
use super::cone::{Cone, Vector, dot, reduced};
use super::polynomial::{Monomial, Polynomial, common_measure};
use crate::ratio::Ratio;

/// Never empty. Its generators are those of its closure.
#[derive(Debug, Clone)]
pub struct Polyhedron {
    cone: Cone,
    generators: Vec<Vector>,
    /// The inequalities that hold strictly.
    strict: Vec<Vector>,
}

impl Polyhedron {
    pub fn whole_space(counters: usize) -> Self {
        Self::bounded_by(counters, [])
    }

    /// The inequalities must have a common solution.
    fn bounded_by<'a>(counters: usize, normals: impl IntoIterator<Item = &'a Vector>) -> Self {
        let mut cone = Cone::whole_space(counters + 1);
        cone.cut(&vector_of(&Polynomial::one(), counters));
        normals.into_iter().for_each(|normal| cone.cut(normal));
        Polyhedron { generators: cone.generators(), cone, strict: Vec::new() }
    }

    /// The least closed polyhedron with these generators, one of which must be a vertex.
    pub fn spanned_by<'a>(counters: usize, generators: impl IntoIterator<Item = &'a Vector>) -> Self {
        let mut dual = Cone::whole_space(counters + 1);
        generators.into_iter().for_each(|generator| dual.cut(generator));
        Self::bounded_by(counters, &dual.generators())
    }

    pub fn counters(&self) -> usize {
        self.generators[0].len() - 1
    }

    pub fn generators(&self) -> &[Vector] {
        &self.generators
    }

    pub fn rays(&self) -> impl Iterator<Item = &Vector> {
        self.generators.iter().filter(|generator| generator[0].is_zero())
    }

    pub fn is_bounded(&self) -> bool {
        self.rays().next().is_none()
    }

    /// The linear forms that are at least 0 exactly on its closure.
    pub fn faces(&self) -> impl Iterator<Item = Polynomial> {
        self.cone.normals.iter().map(|normal| form_of(normal))
    }

    /// The part on which the atom holds, if there is any.
    pub fn with(&self, atom: &Atom) -> Option<Self> {
        let normal = vector_of(&atom.form, self.counters());
        let can_reach = |generator: &Vector| {
            let sign = dot(generator, &normal).cmp(&IBig::ZERO);
            sign.is_gt() || sign.is_eq() && !atom.is_strict && !generator[0].is_zero()
        };
        if !self.generators.iter().any(can_reach) {
            return None;
        }
        let mut cone = self.cone.clone();
        cone.cut(&normal);
        let generators = cone.generators();
        let strict: Vec<Vector> = self.strict.iter().cloned().chain(atom.is_strict.then_some(normal)).collect();
        let has_room =
            strict.iter().all(|normal| generators.iter().any(|generator| dot(generator, normal) > IBig::ZERO));
        has_room.then_some(Polyhedron { cone, generators, strict })
    }

    pub fn with_all(self, atoms: &[Atom]) -> Option<Self> {
        atoms.iter().try_fold(self, |part, atom| part.with(atom))
    }

    pub fn contains(&self, generators: &[Vector]) -> bool {
        self.cone.normals.iter().all(|normal| satisfy(generators, normal))
    }

    /// Whether the counter has more than one value here.
    pub fn lets_vary(&self, counter: usize) -> bool {
        let point = self.inner_point();
        self.generators.iter().any(|generator| &point[counter] * &generator[0] != generator[counter + 1].clone().into())
    }

    /// A point that lies on no face, unless the whole polyhedron does.
    pub fn inner_point(&self) -> Vec<Ratio> {
        let vertices = self.generators.len() - self.rays().count();
        let share = |generator: &Vector, counter: usize| match generator[0].is_zero() {
            true => Ratio::from(generator[counter + 1].clone()),
            false => Ratio::from(generator[counter + 1].clone()) / Ratio::from(&generator[0] * vertices),
        };
        let total =
            |counter| self.generators.iter().fold(Ratio::ZERO, |sum, generator| sum + share(generator, counter));
        (0..self.counters()).map(total).collect()
    }

    /// A point that lies far out along all its rays.
    pub fn far_point(&self) -> Vec<Ratio> {
        let further = |(counter, start): (usize, Ratio)| {
            self.rays().fold(start, |value, ray| value + Ratio::from(&ray[counter + 1] << 64))
        };
        self.inner_point().into_iter().enumerate().map(further).collect()
    }

    /// The generators of its image under a linear update.
    pub fn image(&self, update: &[Polynomial]) -> Vec<Vector> {
        let mapped = |generator: &Vector| {
            let values = update.iter().map(|form| along(form, generator));
            whole_multiple(std::iter::once(generator[0].clone().into()).chain(values).collect())
        };
        self.generators.iter().map(mapped).collect()
    }

    /// A polyhedron around `larger`, which contains this one, that keeps only the faces that have not moved
    /// (Cousot and Halbwachs's widening), and those of the `thresholds` that still hold.
    /// If it `keeps_turned_faces`, a face of `larger` that touches this one just as one of its own does stays too.
    pub fn widened(&self, larger: &Self, thresholds: &[Polynomial], keeps_turned_faces: bool) -> Self {
        let contacts = |normal: &Vector| {
            self.generators.iter().map(|generator| dot(generator, normal).is_zero()).collect::<Vec<_>>()
        };
        let own: Vec<_> = self.cone.normals.iter().map(contacts).collect();
        let turned = larger.cone.normals.iter().filter(|normal| keeps_turned_faces && own.contains(&contacts(normal)));
        let thresholds: Vec<_> = thresholds.iter().map(|form| vector_of(form, self.counters())).collect();
        let candidates = turned.chain(&self.cone.normals).chain(&thresholds);
        Self::bounded_by(self.counters(), candidates.filter(|normal| satisfy(&larger.generators, normal)))
    }
}

/// The value of a linear form at a vertex, times the vertex's scale, or its slope along a ray.
pub fn along(form: &Polynomial, generator: &[IBig]) -> Ratio {
    let entry = |monomial: &Monomial| &generator[monomial.factors().next().map_or(0, |counter| counter + 1)];
    form.terms().iter().fold(Ratio::ZERO, |sum, (monomial, coefficient)| sum + coefficient * entry(monomial))
}

/// The direction in which one counter grows.
pub fn axis(counter: usize, counters: usize) -> Vector {
    vector_of(&Polynomial::counter(counter), counters)
}

fn satisfy(generators: &[Vector], normal: &[IBig]) -> bool {
    generators.iter().all(|generator| dot(generator, normal) >= IBig::ZERO)
}

fn vector_of(form: &Polynomial, counters: usize) -> Vector {
    whole_multiple(std::iter::once(form.offset()).chain((0..counters).map(|counter| form.slope(counter))).collect())
}

fn form_of(normal: &[IBig]) -> Polynomial {
    let slopes = normal[1..].iter().enumerate();
    let varying: Polynomial =
        slopes.map(|(counter, slope)| Polynomial::counter(counter).scaled(&slope.clone().into())).sum();
    varying.plus(normal[0].clone().into())
}

fn whole_multiple(entries: Vec<Ratio>) -> Vector {
    let fractions = entries.iter().filter(|entry| !entry.is_int());
    let unit = fractions.fold(Ratio::ONE, |unit, entry| common_measure(&unit, entry));
    reduced(entries.into_iter().map(|entry| (entry * unit.denominator()).into_parts().0).collect())
}
