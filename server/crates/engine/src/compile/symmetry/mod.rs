//! Symmetry: finds the threads of a fork that are interchangeable, or that form a ring.
//!
//! Each thread gets a *record*: its position and the slots that go with it. It may also get a *name*,
//! a number such as its index that the program only stores, sends, compares for equality and indexes by.
//! A permutation of the threads moves their records and replaces their names wherever those are held.
//! It is a symmetry if it turns each thread's code into that of the thread it moves to, and changes
//! nothing in the question or in any other code that can run from then on. The states of one *orbit*,
//! which differ by symmetries, have the same future, so the explorer stores one of them.
//!
//! [`records`] and [`holders`] only guess. Soundness rests on [`check`], with [`renaming`], [`normal`] and [`batches`].
//! [`lockstep`] is for a ring without threads, whose cells one loop updates.

mod batches;
mod check;
mod class;
mod effect;
mod holders;
mod lockstep;
mod normal;
mod records;
mod renaming;
mod search;

pub(super) use check::Checker;
pub(crate) use class::{Class, Holding, Naming};
pub(crate) use lockstep::Lockstep;
pub(super) use search::{Search, Symmetries};
