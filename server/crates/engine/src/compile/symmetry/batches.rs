//! The stretches of code whose order a symmetry may change.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::compile::flow::{Address, Flow, Instruction, Operation, Pause};
use crate::compile::term::{Action, Slot, Target, Term};

/// Cuts the code into *batches*: assignments in a row that are taken at once and commute, such as the
/// sends of a broadcast, or else single instructions. Gives the batch that starts at each address, which may be empty.
pub(super) fn batches(flow: &Flow) -> Vec<Range<Address>> {
    let entries = flow.entries();
    let mut batches: Vec<Range<Address>> = (0..entries.len()).map(|address| address..address).collect();
    let (mut start, mut open): (_, Option<Touched>) = (0, None);
    for (address, instruction) in flow.instructions.iter().enumerate() {
        let follows = |earlier: &Instruction| earlier.next == address && earlier.in_atomic == instruction.in_atomic;
        let is_joined =
            instruction.pause == Pause::Never && entries[address] == 1 && follows(&flow.instructions[address - 1]);
        match (&mut open, Touched::by(instruction)) {
            (Some(earlier), Some(own)) if is_joined && earlier.commutes_with(&own) => earlier.add(own),
            (_, own) => (start, open) = (address, own),
        }
        batches[start].end = address + 1;
    }
    batches
}

#[derive(Default)]
struct Touched {
    read: FxHashSet<Slot>,
    written: FxHashSet<Slot>,
    added_to: FxHashSet<Slot>,
}

impl Touched {
    /// `None` unless the instruction is a plain assignment that cannot fail, or does nothing.
    fn by(instruction: &Instruction) -> Option<Self> {
        let mut touched = Touched::default();
        let pairs = match &instruction.operation {
            Operation::Skip => &[][..],
            Operation::Act(Action::Assign(pairs)) if !instruction.may_fail => pairs,
            _ => return None,
        };
        for (target, value) in pairs {
            let &Target::Slot(slot) = target else { return None };
            let amount = value.added_to(&|term| *term == Term::Slot(slot)).filter(|_| pairs.len() == 1);
            if amount.is_some() { &mut touched.added_to } else { &mut touched.written }.insert(slot);
            amount.as_ref().unwrap_or(value).reads(&mut |slots| touched.read.extend(slots));
        }
        Some(touched)
    }

    fn commutes_with(&self, later: &Touched) -> bool {
        let meets = |slots: &FxHashSet<Slot>, others: &[&FxHashSet<Slot>]| {
            slots.iter().any(|slot| others.iter().any(|other| other.contains(slot)))
        };
        !(meets(&later.written, &[&self.read, &self.written, &self.added_to])
            || meets(&later.added_to, &[&self.read, &self.written])
            || meets(&later.read, &[&self.written, &self.added_to]))
    }

    fn add(&mut self, other: Touched) {
        self.read.extend(other.read);
        self.written.extend(other.written);
        self.added_to.extend(other.added_to);
    }
}
