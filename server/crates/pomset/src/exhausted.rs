//! The limits at which linearizing and searching give up.

use std::fmt;

/// A limit was met before the answer was known.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Exhausted {
    States,
    Memory,
    Work,
    NumberSize,
    Stopped,
}

impl fmt::Display for Exhausted {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Exhausted::States => "the search met the limit on states",
            Exhausted::Memory => "the search met its limit on memory",
            Exhausted::Work => "one step has too many results, or takes too long to compute",
            Exhausted::NumberSize => "a value grew too large",
            Exhausted::Stopped => "the search ran out of time",
        })
    }
}
