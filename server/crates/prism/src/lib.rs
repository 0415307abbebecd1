//! A run as a Markov decision process in the PRISM language, for Storm and PRISM.
//!
//! Each thread is a module with a program counter, and shared data is global. The global `mode` keeps
//! other threads out of an atomic step, which takes several commands, and stops them all after a
//! failure. Those commands, and the ones that start and join threads, are steps that the language
//! does not have; they change no figure.
//!
//! [`translate`] takes these steps:
//!
//! 1. `admission` leaves out the queries that PRISM cannot say.
//! 2. `counting` gives the cost a variable if a query reads it, and finds the values of all variables.
//! 3. `channels` lays each channel out as slots.
//! 4. `commands` writes the statements into the `model`. Each `expression` becomes a `value`: two integer `term`s,
//!    and the `condition` on which it fails.
//! 5. `properties` picks for each query a formula that both tools read, by what `facts` proves of the run.
//! 6. `locals`, `turns`, `stops` and `restart` add to the commands, and `text` prints them.

#![warn(unreachable_pub)]

mod admission;
mod cautions;
mod channels;
mod commands;
mod condition;
mod counting;
mod declaration;
mod draw;
mod expression;
mod facts;
mod formula;
mod free_loops;
mod functions;
mod limits;
mod locals;
mod model;
mod names;
mod notation;
mod properties;
mod refusal;
mod released;
mod restart;
mod rewriting;
mod stops;
mod storage;
mod term;
mod text;
mod translation;
mod turns;
mod value;
mod variables;
mod writes;

pub use cautions::Caution;
pub use formula::{Formula, Measurement, Subject};
pub use refusal::{Obstacle, Omission, OnlyStorm, Refusal};
pub use released::{Export, Property, export};
pub use storage::Storage;
pub use translation::{Scheduling, Translation, translate};
