//! Runs one transition: a thread's step and all that is fused to it, down every way the coins fall.
//!
//! [`paths`] branches and pauses, and [`instructions`] does what each instruction says.

mod instructions;
mod paths;
mod state;
