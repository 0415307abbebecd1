//! The small parts that every message is made of. They know no program.

pub(crate) mod decimal;
pub(crate) mod estimates;
pub(crate) mod numbers;
pub(crate) mod spans;
mod text;
mod tight;

pub(crate) use text::{
    capitalized, code, comment_above, grouped, listed, one_line, sentence, shortened, shortened_inside,
    without_comments,
};
pub use text::{counted, wrapped};
