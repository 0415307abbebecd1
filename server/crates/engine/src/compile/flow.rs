//! A run as a graph of instructions, each thread's in one stretch.

use std::ops::Range;

use pomlin_program::ir::Site;

use super::term::{Action, Slot, Term};
use super::tree::{Decision, Footprint};
use crate::report::ThreadPath;

/// An index into the instructions.
pub(crate) type Address = usize;
/// An index into the threads. The procedure's own is 0.
pub(crate) type ThreadId = usize;

#[derive(Debug, Clone)]
pub(crate) struct Instruction {
    pub operation: Operation,
    pub next: Address,
    /// Where a split goes when it does not take its first way.
    pub otherwise: Address,
    /// The address after the last instruction that this statement holds.
    pub end: Address,
    /// `None` for the start and end of a thread, and for watching an event.
    pub site: Option<Site>,
    pub thread: ThreadId,
    pub in_atomic: bool,
    /// The thread waits here until it is given a turn. Never set unless the question counts turns.
    pub takes_turn: bool,
    pub may_fail: bool,
    /// Whether the moment at which this runs can change what the event finds.
    pub is_visible: bool,
    pub pause: Pause,
    /// A thread that stands here goes on before any other does.
    pub exclusive: bool,
    /// If this fails when taken early, the thread pauses here instead.
    pub tentative: bool,
    /// For a test or guard: while this holds, no other thread can change how it comes out.
    pub settled: Option<Term>,
    /// For the guard of a receive: the scheduler picks the message as it picks the thread.
    pub picks_message: bool,
    /// The slots to blank when a thread pauses, forks or ends here.
    pub dead: Vec<Range<Slot>>,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Skip,
    Act(Action),
    Split(Decision),
    /// The test of a loop.
    Repeat {
        condition: Term,
        bounded: bool,
    },
    /// The start of an atomic block, with its guard.
    Enter(Option<Term>),
    /// Looks whether the `ever` event holds.
    Watch,
    Start,
    Fork(Range<ThreadId>),
    /// Where a thread stands while its children run. It follows the fork.
    Join,
    End,
}

/// When a thread that arrives at an instruction stops there, so that a state is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pause {
    Never,
    Always,
    /// After many rounds of loops within one transition.
    AfterManyRounds,
    /// If a coin has already been tossed within the transition.
    AfterCoin,
}

#[derive(Debug, Clone)]
pub(crate) struct Thread {
    pub code: Range<Address>,
    /// Holds 0 while the thread is not running, and else its address within `code`, plus one.
    pub position: Slot,
    /// The fork that starts it.
    pub fork: Option<Address>,
    pub path: ThreadPath,
}

impl Instruction {
    /// The term that a test, coin or guard evaluates.
    pub fn condition(&self) -> Option<&Term> {
        match &self.operation {
            Operation::Split(decision) => decision.term(),
            Operation::Repeat { condition, .. } => Some(condition),
            Operation::Enter(guard) => guard.as_ref(),
            _ => None,
        }
    }

    pub fn action(&self) -> Option<&Action> {
        if let Operation::Act(action) = &self.operation { Some(action) } else { None }
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.action().into_iter().flat_map(Action::terms).chain(self.condition())
    }

    pub fn writes(&self) -> impl Iterator<Item = Range<Slot>> {
        self.action().into_iter().flat_map(Action::targets).map(|target| target.slots())
    }

    pub fn add_to(&self, footprint: &mut Footprint) {
        self.terms().for_each(|term| footprint.add_term(term));
        self.writes().for_each(|slots| footprint.writes.insert_range(slots));
    }

    /// Whether this begins one of the language's indivisible steps.
    pub fn is_step(&self) -> bool {
        use Operation::*;
        !self.in_atomic && matches!(self.operation, Act(_) | Split(_) | Repeat { .. } | Enter(_))
    }

    pub fn is_choice(&self) -> bool {
        matches!(self.operation, Operation::Split(Decision::Scheduler)) || self.action().is_some_and(Action::is_choice)
    }

    pub fn is_cost(&self) -> bool {
        matches!(self.action(), Some(Action::Tick(_) | Action::Charge(_)))
    }

    pub fn may_block(&self) -> bool {
        matches!(self.operation, Operation::Enter(Some(_)))
    }

    pub fn is_while(&self) -> bool {
        matches!(self.operation, Operation::Repeat { bounded: false, .. })
    }

    /// Where this thread can go next, passing over the children of a fork.
    pub fn successors(&self) -> impl Iterator<Item = Address> + use<> {
        let count = match self.operation {
            Operation::End => 0,
            Operation::Split(_) | Operation::Repeat { .. } => 2,
            _ => 1,
        };
        [self.next, self.otherwise].into_iter().take(count)
    }
}

/// A run's instructions and threads. A thread's children come after it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Flow {
    pub instructions: Vec<Instruction>,
    pub threads: Vec<Thread>,
}

impl Flow {
    /// The instructions of the step that begins at an address: one, or a whole atomic block.
    pub fn step(&self, address: Address) -> &[Instruction] {
        let first = &self.instructions[address];
        &self.instructions
            [address..if matches!(first.operation, Operation::Enter(_)) { first.end } else { address + 1 }]
    }

    /// For each instruction, how many edges of its own thread lead to it.
    pub fn entries(&self) -> Vec<usize> {
        let mut entries = vec![0; self.instructions.len()];
        self.instructions.iter().flat_map(Instruction::successors).for_each(|next| entries[next] += 1);
        entries
    }

    pub fn children(&self, fork: Address) -> Range<ThreadId> {
        if let Operation::Fork(threads) = &self.instructions[fork].operation { threads.clone() } else { 0..0 }
    }

    /// The threads that a thread runs under, nearest first.
    pub fn ancestors(&self, thread: ThreadId) -> impl Iterator<Item = ThreadId> {
        let parent = |thread: &ThreadId| self.threads[*thread].fork.map(|fork| self.instructions[fork].thread);
        std::iter::successors(parent(&thread), parent)
    }

    /// A thread and all those under it.
    pub fn family(&self, thread: ThreadId) -> Vec<ThreadId> {
        let mut family = vec![thread];
        let mut next = 0;
        while let Some(&member) = family.get(next) {
            family.extend(self.threads[member].code.clone().flat_map(|address| self.children(address)));
            next += 1;
        }
        family
    }

    pub fn code(&self, thread: ThreadId) -> &[Instruction] {
        &self.instructions[self.threads[thread].code.clone()]
    }

    /// Where control can go next, into a fork's children and from a child's end to the join.
    pub fn successors(&self, address: Address) -> impl Iterator<Item = Address> {
        let instruction = &self.instructions[address];
        let children = self.children(address);
        let own = instruction.successors().take(if children.is_empty() { 2 } else { 0 });
        let fork = self.threads[instruction.thread].fork.filter(|_| matches!(instruction.operation, Operation::End));
        own.chain(children.map(|child| self.threads[child].code.start)).chain(fork.map(|fork| fork + 1))
    }
}
