//! From a Markov decision process and a reward to the least and the greatest value. It knows no program.
//!
//! A `session` turns a reward into an `objective`, and takes the components of the model in order.
//! `collapse` settles what the shape of a cyclic one decides. The rest is solved in one of three ways:
//!
//! - `exact`: `cycle` makes a `system`, which `certify` solves with a `guess` and a `chain`;
//! - `enclosure`: tight bounds in doubles, which stand if `reach` finds the fraction too long;
//! - `iteration`: bounds that may be stopped at any moment, for a large model that is not whole.
//!
//! Without choices, `distribution` and `masses` go forwards instead, in fractions and in doubles.
//! Under all of these lie two linear solvers, `elimination` and `krylov`, whose results are always checked.
//!
//! This crate is private to `pomlin-engine`: only the items that the engine re-exports are stable.

#![doc(hidden)]

pub mod budget;
mod certify;
mod chain;
mod collapse;
pub mod components;
mod cycle;
pub mod distribution;
mod elimination;
mod enclosure;
pub mod end_components;
mod equations;
pub mod exact;
mod expansion;
mod fractions;
mod goal;
mod graph;
mod grouped;
mod guess;
mod hashing;
pub mod induced;
mod iteration;
mod krylov;
mod lifting;
mod lumping;
pub mod masses;
pub mod model;
pub mod objective;
pub mod policy;
pub mod ratio;
pub mod reach;
pub mod recurrence;
mod refinement;
mod rounding;
pub mod rounds;
mod session;
mod side;
mod sketch;
pub mod structure;
mod substitution;
mod system;
mod tally;
mod values;
mod visits;
pub mod weights;
mod worth;

pub use budget::Limit;
pub use goal::{Aim, Goal};
pub use hashing::mix;
pub use session::Session;
