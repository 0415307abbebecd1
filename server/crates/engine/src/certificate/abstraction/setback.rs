//! Why a piece of building a system did not get through.

use pomlin_program::ir::Site;

use super::slots::Slot;
use crate::budget::Limit;
use crate::certificate::algebra::atom::Atom;
use crate::certificate::algebra::polynomial::Polynomial;
use crate::ratio::Ratio;

pub type Evaluated<T = Polynomial> = Result<T, Setback>;

#[derive(Debug)]
pub enum Setback {
    /// The step fails, on every state of the region.
    Fails,
    /// What happens depends on this.
    Depends(Atom),
    /// The slot must be a counter, with a stride that this is a multiple of, or with none.
    Finer { slot: Slot, step: Option<Ratio> },
    /// The counter's stride must be this many times as long.
    Coarser { counter: usize, factor: Ratio },
    /// The statement at the site does something that no system can say.
    Unsupported { site: Option<Site>, what: &'static str },
    /// The system, or the work for it, would be too large.
    TooLarge,
}

impl Setback {
    pub fn unsupported(what: &'static str) -> Self {
        Setback::Unsupported { site: None, what }
    }
}

impl From<Limit> for Setback {
    fn from(_: Limit) -> Self {
        Setback::TooLarge
    }
}
