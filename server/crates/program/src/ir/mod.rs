//! The core language: one procedure with its constants folded in and its calls inlined.
//!
//! Nothing here holds a position, so equal procedures mean the same and results are cached by
//! content. A [`Site`] is turned back into text by the procedure's [`crate::SourceMap`].

mod arithmetic;
mod build;
pub mod channel;
mod core;
mod encoding;
mod function;
mod made;
mod measure;
mod notes;
mod shapes;
mod walk;

pub(crate) use arithmetic::bits;
pub use channel::Exchange;
pub use function::{Application, Function};
pub use made::Loop;
pub(crate) use made::Made;
pub use measure::{FullMeasure, Schedulers, Subject};
pub use notes::Channel;
pub(crate) use shapes::Binder;
pub use shapes::{Dimension, Extremum};

pub use self::core::*;
