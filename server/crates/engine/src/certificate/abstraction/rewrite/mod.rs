//! Changes to the text that keep the figure, and let polynomials describe more of it.

pub(super) mod channels;
pub(super) mod inlining;
pub(super) mod plain;
pub(super) mod powers;
pub(super) mod ratios;
pub(super) mod signs;
pub(super) mod slice;
pub(super) mod stepwise;
