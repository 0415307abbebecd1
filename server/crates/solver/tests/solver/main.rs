//! The solver on small models made by hand or at random. `POMLIN_SEEDS=20000` makes the property tests try more.

mod doubles;
mod meshes;
mod recurrence;
mod rounds;
mod support;
mod values;
