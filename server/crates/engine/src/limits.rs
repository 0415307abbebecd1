//! The fixed limits. Those that a caller sets are in [`Limits`](crate::budget::Limits).

/// The most bits in the numerator and denominator of a program's value together.
pub const MAX_NUMBER_BITS: usize = 4096;
/// The most results of one draw.
pub const MAX_DRAW_SIZE: usize = 1_000_000;
/// The most outcomes that an analysis lists.
pub const MAX_OUTCOMES: usize = 10_000;
/// The most extreme points that [`linearize`](crate::linearize) lists.
pub const MAX_VERTICES: usize = 512;
