//! Why a figure is what it is, in terms of the source: traces, blame and witnesses.

pub mod blame;
mod candidate;
mod commuting;
mod cycles;
mod endless;
pub mod hazards;
pub mod replay;
pub mod routes;
mod scheduler;
mod stays;
pub mod story;
pub mod trace;
pub mod witness;
