//! Compiles a run for one [`Question`], leaving out all that the question cannot see.
//!
//! [`build`] has the stages on the [`tree`]: [`specialize`], [`counters`], [`slice`] and [`saturation`].
//! [`flatten`] makes a [`flow`] of instructions of it, and [`reduce`] has the stages on those: [`tallies`] and [`movers`]
//! or else [`deferral`], then [`pauses`], [`settled`], [`futures`], [`symmetry`], [`liveness`] and [`patterns`].
//! `docs/methods/reductions.md` has the condition of each reduction.

mod build;
mod channels;
mod code;
mod counters;
mod deferral;
mod failures;
mod fields;
mod flatten;
pub mod flow;
pub mod futures;
pub mod interval;
mod liveness;
mod movers;
mod narrowing;
pub mod patterns;
mod pauses;
mod question;
mod ranges;
mod reduce;
mod safety;
mod saturation;
mod settled;
pub mod sharing;
mod slice;
mod slots;
mod specialize;
pub mod symmetry;
mod tallies;
pub mod term;
pub mod tree;
pub mod turns;

pub(crate) use code::Code;
pub(crate) use question::{AtEvent, Costs, Question, Scheduling};
