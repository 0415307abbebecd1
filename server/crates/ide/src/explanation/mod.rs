//! Schedulers that reach a least or greatest value, and proofs where there is none to show.

mod account;
mod choice;
mod data;
mod endings;
mod plan;
mod story;
mod telling;
mod tree;

pub use data::{Account, Explanation, ExplanationChild, ExplanationNode, ExplanationStep, Plan};
