//! What a transition carries along.

use crate::compile::Code;
use crate::compile::flow::Address;
use crate::compile::term::Slot;
use crate::explore::machine::{Ending, Machine};
use crate::weights::{WeightId, Weights};

pub(super) struct Transition<'a, Visit> {
    pub code: &'a Code,
    pub machine: &'a mut Machine,
    pub weights: &'a mut Weights,
    pub choice: usize,
    pub visit: &'a mut Visit,
}

/// A place on a path. It is copied where the path branches.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub address: Address,
    pub weight: WeightId,
    pub unstarted: Option<u32>,
    pub rounds: u32,
    /// The last loop test passed, with the length of the trail then.
    pub last_round: (u32, u32),
    /// The product of the numbers of results of the coins so far.
    pub ways: u32,
    /// A transition passes at most one settled test, so that no loop can go round on them.
    pub passed_test: bool,
    /// The scheduler chose this very instruction, so it runs instead of pausing.
    pub chosen: bool,
}

pub(super) enum Progress {
    Moved,
    /// The instruction's results are on the stack of draws, for this slot if there is one.
    Branches(Option<Slot>),
    ThreadRests,
    Ends(Ending),
}
