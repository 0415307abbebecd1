//! Runs in source terms: thread, line, statement, what changed, which coin came up, which message went where.

mod lines;
mod sequence;
mod told;

pub(crate) use lines::{Columns, path_and_cycle, path_with_mark, shown, trace_lines};
pub(crate) use sequence::sequence_chart;
pub use told::{Direction, Message};
pub(crate) use told::{Teller, Told};
