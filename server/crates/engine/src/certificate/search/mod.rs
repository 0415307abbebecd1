//! Looks for certificates by linear programming, in doubles. Nothing here is trusted: all goes through the checker.

pub(super) mod bound;
pub(super) mod escape;
mod exact;
pub(super) mod infinity;
mod program;
pub(super) mod quotient;
mod template;
pub(super) mod termination;
