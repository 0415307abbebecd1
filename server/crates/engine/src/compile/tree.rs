//! The structured form of a run, on which slicing, counters and ranges work.

use fixedbitset::FixedBitSet;
use pomlin_program::ir::Site;

use super::term::{Action, Slot, Target, Term};
use crate::report::Branch;

pub(crate) type Block = Vec<Node>;

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub site: Site,
    pub shape: Shape,
    /// Whether its first step takes a turn, for a question to which turns matter. For a loop that is each test.
    pub takes_turn: bool,
}

#[derive(Debug, Clone)]
pub(crate) enum Shape {
    /// No step; it only records that its site was reached, or uses up a turn.
    Skip,
    Act(Action),
    Split(Decision, [Block; 2]),
    /// A `bounded` loop comes from `for`, and is sure to end.
    Loop {
        condition: Term,
        body: Block,
        bounded: bool,
    },
    Parallel(Vec<(Branch, Block)>),
    Atomic {
        guard: Option<Term>,
        body: Block,
    },
}

/// What decides whether the first of two ways is taken.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Decision {
    Test(Term),
    Coin(Term),
    Scheduler,
}

impl Decision {
    pub fn term(&self) -> Option<&Term> {
        match self {
            Decision::Test(term) | Decision::Coin(term) => Some(term),
            Decision::Scheduler => None,
        }
    }
}

impl Node {
    /// A node that takes no turn.
    pub fn new(site: Site, shape: Shape) -> Self {
        Node { site, shape, takes_turn: false }
    }

    pub fn blocks(&self) -> impl DoubleEndedIterator<Item = &Block> {
        let (plain, threads) = match &self.shape {
            Shape::Skip | Shape::Act(_) => (&[][..], &[][..]),
            Shape::Split(_, blocks) => (&blocks[..], &[][..]),
            Shape::Loop { body, .. } | Shape::Atomic { body, .. } => (std::slice::from_ref(body), &[][..]),
            Shape::Parallel(threads) => (&[][..], &threads[..]),
        };
        plain.iter().chain(threads.iter().map(|(_, body)| body))
    }

    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let (plain, threads) = match &mut self.shape {
            Shape::Skip | Shape::Act(_) => (&mut [][..], &mut [][..]),
            Shape::Split(_, blocks) => (&mut blocks[..], &mut [][..]),
            Shape::Loop { body, .. } | Shape::Atomic { body, .. } => (std::slice::from_mut(body), &mut [][..]),
            Shape::Parallel(threads) => (&mut [][..], &mut threads[..]),
        };
        plain.iter_mut().chain(threads.iter_mut().map(|(_, body)| body))
    }

    /// The term that a compound statement evaluates itself.
    pub fn condition(&self) -> Option<&Term> {
        match &self.shape {
            Shape::Split(decision, _) => decision.term(),
            Shape::Loop { condition, .. } => Some(condition),
            Shape::Atomic { guard, .. } => guard.as_ref(),
            Shape::Skip | Shape::Act(_) | Shape::Parallel(_) => None,
        }
    }
}

/// Visits every node, outer ones first.
pub(crate) fn walk<'a>(block: &'a Block, visit: &mut dyn FnMut(&'a Node)) {
    for node in block {
        visit(node);
        node.blocks().for_each(|inner| walk(inner, visit));
    }
}

/// The statements and blocks in a block.
pub(super) fn size(body: &Block) -> usize {
    let mut nodes = 0;
    walk(body, &mut |node| nodes += 1 + node.blocks().count());
    nodes
}

/// The slots that a `while` writes. No other can take endlessly many values by itself.
pub(super) fn written_in_loops(body: &Block, slots: usize) -> FixedBitSet {
    let (mut bodies, mut footprint) = (Vec::new(), Footprint::new(slots));
    outermost_loops(body, &mut bodies);
    bodies.into_iter().for_each(|body| footprint.add_block(body));
    footprint.writes
}

/// The bodies of the `while` loops that are inside no other.
pub(super) fn outermost_loops<'a>(block: &'a Block, bodies: &mut Vec<&'a Block>) {
    for node in block {
        match &node.shape {
            Shape::Loop { body, bounded: false, .. } => bodies.push(body),
            _ => node.blocks().for_each(|inner| outermost_loops(inner, bodies)),
        }
    }
}

/// Each assignment to a known slot.
pub(super) fn assignments(block: &Block) -> Vec<(Slot, &Term)> {
    let mut found = Vec::new();
    walk(block, &mut |node| {
        if let Shape::Act(Action::Assign(pairs)) = &node.shape {
            found.extend(pairs.iter().filter_map(|(target, value)| match target {
                Target::Slot(slot) => Some((*slot, value)),
                _ => None,
            }));
        }
    });
    found
}

/// The slots that some code may read and write.
#[derive(Debug, Clone)]
pub(crate) struct Footprint {
    pub reads: FixedBitSet,
    pub writes: FixedBitSet,
}

impl Footprint {
    pub fn new(slots: usize) -> Self {
        Footprint { reads: FixedBitSet::with_capacity(slots), writes: FixedBitSet::with_capacity(slots) }
    }

    pub fn of(block: &Block, slots: usize) -> Self {
        let mut footprint = Self::new(slots);
        footprint.add_block(block);
        footprint
    }

    pub fn add_block(&mut self, block: &Block) {
        walk(block, &mut |node| match &node.shape {
            Shape::Act(action) => self.add_action(action),
            _ => node.condition().into_iter().for_each(|term| self.add_term(term)),
        });
    }

    pub fn add_term(&mut self, term: &Term) {
        term.reads(&mut |slots| self.reads.insert_range(slots));
    }

    pub fn add_action(&mut self, action: &Action) {
        action.terms().for_each(|term| self.add_term(term));
        action.targets().for_each(|target| self.writes.insert_range(target.slots()));
    }

    pub fn add(&mut self, other: &Footprint) {
        self.reads.union_with(&other.reads);
        self.writes.union_with(&other.writes);
    }

    pub fn touched(&self) -> FixedBitSet {
        &self.reads | &self.writes
    }

    /// The slots that one of these concurrent parts writes and another touches.
    pub fn contested<'a>(parts: impl IntoIterator<Item = &'a Footprint>, slots: usize) -> FixedBitSet {
        let (mut seen, mut contested) = (Self::new(slots), FixedBitSet::with_capacity(slots));
        for part in parts {
            contested.union_with(&(&part.writes & &seen.touched()));
            contested.union_with(&(&part.reads & &seen.writes));
            seen.add(part);
        }
        contested
    }
}
