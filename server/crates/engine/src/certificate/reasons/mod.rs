//! Says why a figure holds: a clause for each loop, with the certificate as its details.

mod bounds;
mod ending;
mod endless;
mod evidence;
mod narrator;

pub(super) use narrator::Narrator;
