//! Exploring in stages, and what each kind of measure pays: the parts that every method builds on.

pub mod blueprint;
pub mod counters;
mod growth;
pub mod inquiry;
pub mod outcomes;
pub mod rewards;
pub mod study;
pub mod watch;
