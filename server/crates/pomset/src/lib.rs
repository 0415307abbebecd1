//! Pomsets with formulae, after Zilberstein, Gorla and Silva, *Denotational Semantics for
//! Probabilistic and Concurrent Programs* (CONCUR 2025).
//!
//! The modules are the paper to the letter, on finite approximations, and serve as the reference
//! for the engine. Writing a pomset out takes exponential room, so what editors ask for all the
//! time works on the folded form instead: [`Summary`], [`powerdomain`], and large [`Picture`]s.

#![warn(unreachable_pub)]

pub mod command;
mod denotation;
pub mod domain;
mod exhausted;
mod flow;
pub mod language;
pub mod linearization;
pub mod machine;
mod outline;
mod picture;
mod search;
mod size;
mod state;
pub mod structure;
mod summary;

pub use exhausted::Exhausted;
pub use picture::{Line, Picture, PictureNode, PictureOptions, TooLarge, View};
pub use search::{Behaviours, Powerdomain, powerdomain};
pub use size::Size;
pub use summary::{Access, Race, Summary};
