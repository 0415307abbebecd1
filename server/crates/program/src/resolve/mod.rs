//! Reads the tree once: resolves names, evaluates constants, reports errors and builds templates.
//!
//! Text with a syntax error is resolved like any other, for navigation, but in silence: whatever
//! else looks wrong in it is probably an echo of that error.
//!
//! Each file adds methods to the one [`Resolver`]. Start at `file`, which orders the passes.

mod ambiguity;
mod arrays;
mod assignments;
mod bits;
mod bounds;
mod built_ins;
mod calls;
mod channels;
mod constants;
mod counts;
mod damage;
mod display;
mod expressions;
mod file;
mod folding;
mod formulas;
mod literals;
mod loops;
mod measures;
mod messages;
mod procedures;
mod queries;
mod resolver;
mod scope;
mod shared;
mod statements;
mod undeclared;
mod unknown;
mod variables;

pub(crate) use resolver::Resolver;
