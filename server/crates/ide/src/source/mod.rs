//! What the engine answers, in the names and text of the user's own program.

mod causes;
pub(crate) mod channels;
mod failures;
mod names;
mod values;

pub(crate) use causes::{bears_on, cause_of, remedy_for, remedy_for_flood, stopped_on_bug};
pub(crate) use names::Source;
pub use values::NamedValue;
