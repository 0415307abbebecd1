//! Seeded random runs: for estimates, and for guessing at outcomes. Nothing here proves anything.

mod batches;
pub mod estimate;
mod intervals;
pub mod runner;
