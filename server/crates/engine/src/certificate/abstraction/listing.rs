//! A procedure as numbered instructions, with what each thread can still read and what others can notice.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use pomlin_program::ir::{BinaryOperator, Block, Expr, Function, Procedure, Quantity, Statement, StatementKind};

use super::draft::Draft;
use super::slots::{Slots, places};

pub type Address = usize;

/// Where a thread stands while it is not running.
pub const DONE: Address = 0;

#[derive(Debug)]
pub struct Instruction<'a> {
    pub operation: Operation<'a>,
    /// Where the first way leads, and where the second does.
    pub next: [Address; 2],
    pub in_atomic: bool,
    /// Whether it matters to another thread or to the question when this is taken.
    pub is_noticed: bool,
}

#[derive(Debug)]
pub enum Operation<'a> {
    Done,
    /// The statement's own step, without its blocks.
    Step(&'a Statement),
    /// Starts these threads.
    Fork(Range<usize>),
    /// Waits until they are done.
    Join(Range<usize>),
}

#[derive(Debug)]
pub struct Listing<'a> {
    pub draft: &'a Draft,
    pub slots: &'a Slots,
    pub instructions: Vec<Instruction<'a>>,
    /// Where each thread starts. The procedure's own is the first.
    pub starts: Vec<Address>,
    /// For each address, the slots that the thread may read before it writes them.
    pub live: Vec<FixedBitSet>,
    /// The slots that an index or a function that is no polynomial reads uncapped, which are not to become counters.
    pub pinned: FixedBitSet,
    /// The slots that are computed from their own values, and so are likely to be counters.
    pub accumulating: FixedBitSet,
}

impl<'a> Listing<'a> {
    pub fn new(draft: &'a Draft, slots: &'a Slots) -> Self {
        let procedure = &draft.procedure;
        let done = Instruction { operation: Operation::Done, next: [DONE; 2], in_atomic: false, is_noticed: false };
        let mut listing = Listing {
            draft,
            slots,
            instructions: vec![done],
            starts: vec![DONE],
            live: Vec::new(),
            pinned: slots.none(),
            accumulating: slots.none(),
        };
        listing.starts[0] = listing.block(&procedure.body, DONE, false);
        listing.mark_noticed(procedure);
        listing.find_live_slots();
        procedure.statements().for_each(|statement| listing.note_uses(&statement.kind));
        listing
    }

    pub fn statement(&self, address: Address) -> Option<&'a Statement> {
        if let Operation::Step(statement) = self.instructions[address].operation { Some(statement) } else { None }
    }

    /// The threads that stand at a step.
    pub fn running(&self, positions: &[Address]) -> Vec<usize> {
        (0..positions.len()).filter(|&thread| self.statement(positions[thread]).is_some()).collect()
    }

    pub fn inside_atomic(&self, positions: &[Address]) -> Option<usize> {
        positions.iter().position(|&address| self.instructions[address].in_atomic)
    }

    pub fn waits_for_turn(&self, address: Address) -> bool {
        self.statement(address).is_some_and(|statement| statement.kind == StatementKind::Skip)
    }

    fn emit(&mut self, operation: Operation<'a>, next: Address, in_atomic: bool) -> Address {
        self.instructions.push(Instruction { operation, next: [next; 2], in_atomic, is_noticed: false });
        self.instructions.len() - 1
    }

    fn block(&mut self, block: &'a Block, after: Address, in_atomic: bool) -> Address {
        block.iter().rev().fold(after, |after, statement| {
            if let StatementKind::Parallel(threads) = &statement.kind {
                let children = self.starts.len()..self.starts.len() + threads.len();
                self.starts.resize(children.end, DONE);
                for (child, thread) in children.clone().zip(threads) {
                    self.starts[child] = self.block(&thread.body, DONE, false);
                }
                let join = self.emit(Operation::Join(children.clone()), after, false);
                return self.emit(Operation::Fork(children), join, false);
            }
            let address = self.emit(Operation::Step(statement), after, in_atomic);
            let back = if matches!(statement.kind, StatementKind::While { .. }) { address } else { after };
            let in_atomic = in_atomic || matches!(statement.kind, StatementKind::Atomic { .. });
            for (way, inner) in statement.kind.blocks().into_iter().enumerate() {
                self.instructions[address].next[way] = self.block(inner, back, in_atomic);
            }
            address
        })
    }

    fn mark_noticed(&mut self, procedure: &Procedure) {
        let slots = self.slots;
        let footprint =
            |statement: &Statement| (slots.read_by(statement.kind.expressions()), slots.written_by(&statement.kind));
        let mut contested = slots.none();
        for statement in procedure.statements() {
            let StatementKind::Parallel(threads) = &statement.kind else { continue };
            let (mut read_before, mut written_before) = (slots.none(), slots.none());
            for thread in threads {
                let steps = thread.body.iter().flat_map(Statement::descendants).map(footprint);
                let (read, written) =
                    steps.fold((slots.none(), slots.none()), |all, step| (&all.0 | &step.0, &all.1 | &step.1));
                contested |= &(&written & &(&read_before | &written_before)) | &(&read & &written_before);
                read_before |= read;
                written_before |= written;
            }
        }
        // A run that is stopped midway shows how far each thread has come.
        let is_stopped = self.draft.question.stop.is_some();
        let watched = slots.read_by(self.draft.question.expressions().filter(|_| is_stopped));
        let shows_ticks = is_stopped && self.draft.question.quantity == Quantity::Ticks;
        for instruction in &mut self.instructions {
            let Operation::Step(statement) = instruction.operation else { continue };
            let (read, written) = footprint(statement);
            instruction.is_noticed = !(&read | &written).is_disjoint(&contested)
                || !written.is_disjoint(&watched)
                || shows_ticks && matches!(statement.kind, StatementKind::Tick(_));
        }
    }

    fn find_live_slots(&mut self) {
        let slots = self.slots;
        let effect = |address| match self.statement(address) {
            Some(statement) => (slots.read_by(statement.kind.expressions()), slots.overwritten_by(&statement.kind)),
            None => (slots.none(), slots.none()),
        };
        let effects: Vec<_> = (0..self.instructions.len()).map(effect).collect();
        let mut live = vec![slots.none(); self.instructions.len()];
        // A child's end counts as the run's, which only keeps more.
        live[DONE] = slots.read_by(self.draft.question.expressions());
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for (address, instruction) in self.instructions.iter().enumerate().skip(1) {
                let children =
                    if let Operation::Fork(children) = &instruction.operation { children.clone() } else { 0..0 };
                let mut needed = slots.none();
                instruction.next.iter().chain(&self.starts[children]).for_each(|&next| needed |= &live[next]);
                let (read, overwritten) = &effects[address];
                needed.difference_with(overwritten);
                needed |= read;
                if self.draft.question.stop.is_some() {
                    needed |= &live[DONE];
                }
                has_grown |= needed != live[address];
                live[address] = needed;
            }
        }
        self.live = live;
    }

    fn note_uses(&mut self, statement: &StatementKind) {
        let cells = statement.expressions().into_iter().flat_map(Expr::descendants);
        let read = cells.flat_map(|part| match (part, part.application()) {
            (Expr::Cell(_, index), _) => vec![&**index],
            (_, Some(call)) if !matches!(call.function, Function::Floor | Function::Ceil | Function::Power) => {
                call.operands
            }
            _ => Vec::new(),
        });
        let read = read.chain(places(statement).into_iter().flat_map(|place| &place.index));
        let is_capped = |expr: &Expr| matches!(expr, Expr::Binary(BinaryOperator::Min | BinaryOperator::Remainder, ..));
        self.pinned |= self.slots.read_by(read.filter(|expr| !is_capped(expr)));
        let StatementKind::Assign(pairs) = statement else { return };
        for (place, value) in pairs {
            let wraps = matches!(value, Expr::Binary(BinaryOperator::Remainder, ..));
            if !wraps && value.variables().any(|variable| variable == place.variable) {
                self.accumulating.insert_range(self.slots.of(place.variable));
            }
        }
    }
}
