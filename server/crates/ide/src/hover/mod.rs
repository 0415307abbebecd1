//! Hovers: the figures of whatever is under the cursor.

mod channel;
mod dispatch;
mod hovering;
mod names;
mod query;
mod repetition;
mod statement;
#[cfg(test)]
mod tests;
mod variable;

pub use dispatch::Hover;
