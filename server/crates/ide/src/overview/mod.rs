//! The page about one procedure: its hover, its part of `pomlin analyze`, and the panel's data.

mod at_end;
mod distributions;
mod fixed;
mod headline;
mod inputs;
mod marginals;
mod outcome_tables;
mod outcomes;
mod predicates;
mod profiles;
mod summary;
mod tables;

pub use distributions::{Deadline, Distribution, DistributionRow, Distributions, DoneBy};
pub(crate) use fixed::statements_about;
pub(crate) use marginals::{Values, values_table};
pub use outcomes::{Chances, FateChances, OutcomeChances, OutcomeReport, RunReport};
pub(crate) use profiles::{ProfileRow, ProfileRows, estimates_of};
pub(crate) use tables::{HOVER_ROWS, Room};
