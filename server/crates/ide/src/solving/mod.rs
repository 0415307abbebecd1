//! Calls into the planner, and the cache of what they answered.

mod analysis;
mod budget;
mod cache;
mod job;
mod question;
mod run;
#[cfg(test)]
mod tests;

pub(crate) use analysis::Solved;
pub(crate) use budget::{Budget, ran_out_of_time, share};
pub(crate) use cache::Slot;
pub use cache::{Cache, Statistics};
pub use job::{Effort, Job};
pub(crate) use job::{Task, guarded};
pub(crate) use question::{Probed, Question, Reply};
pub(crate) use run::{Details, Gap, SolvedRun, unknown_span};
