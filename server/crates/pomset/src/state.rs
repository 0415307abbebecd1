//! `S`: the states that steps and pomsets transform.

use num_traits::Zero;
use pomlin_program::ir::Number;

use crate::command::Folded;

/// The cells of each of [`Folded::variables`].
pub type Store = Vec<Vec<Number>>;

/// `S`. No step follows `Failed` or `Rejected`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum State {
    Running(Store),
    /// A step failed.
    Failed,
    /// An `assume` was false: the `?` of the paper's section 2.
    Rejected,
}

impl Folded<'_> {
    /// The store before the first step, given one number for each of the procedure's inputs.
    pub fn initial_store(&self, inputs: &[Number]) -> Store {
        let mut store = self.procedure.initial_store(inputs);
        store.resize(self.variables.len(), vec![Number::zero()]);
        store
    }
}
