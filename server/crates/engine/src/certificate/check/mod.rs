//! The checker. It works in exact rationals, and knows nothing of how a certificate was found.
//!
//! Each file but [`conditions`] holds one rule: the theorem, its side conditions, and the code that tests them. The
//! types here have private fields, so having one is proof that its check has passed. Every rule holds
//! for each scheduler of the system that it was checked on, from each state within the invariants.

pub(super) mod bound;
mod concentration;
pub(super) mod conditions;
mod descent;
pub(super) mod escape;
pub(super) mod infinity;
mod logarithm;
pub(super) mod quotient;
mod supermartingale;
pub(super) mod termination;
#[cfg(test)]
mod tests;
pub(super) mod tilt;
