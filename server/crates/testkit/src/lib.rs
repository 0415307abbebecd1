//! Seeded random Pomlin programs, as text, for property tests.
//!
//! Variables stay within 0..2, so that programs have few states and tests go both ways.
//! Depend on this crate by path and without a version, since it is never published.

#![warn(unreachable_pub)]

mod expression;
mod features;
mod generator;
mod programs;
mod query;
mod statement;
mod twins;

pub use features::Features;
pub use programs::{Fragments, fragments, program};
pub use twins::{Twins, twins};
