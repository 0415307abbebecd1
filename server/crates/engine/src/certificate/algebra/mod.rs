//! Exact arithmetic on polynomials and polyhedra. It knows no program.

pub(super) mod atom;
mod cone;
pub(super) mod decision;
pub(super) mod polyhedron;
pub(super) mod polynomial;
pub(super) mod positivity;
