//! Statements as commands. Each takes a fixed number of values of its thread's counter, in the order of the text.

mod compiler;
mod layout;
mod statements;
mod stores;

pub(crate) use compiler::Compiler;
