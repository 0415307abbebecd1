//! Notices variables that keep taking larger values, the sign of an endless state space.

use pomlin_program::ir::{BinaryOperator, VariableId, channel};
use rustc_hash::FxHashMap;

use crate::compile::flow::Instruction;
use crate::compile::term::{Slot, Term};
use crate::explore::Explorer;
use crate::model::{EVENT, Kind, State};
use crate::ratio::{self, Ratio};
use crate::word;

/// The states looked at in each stage.
const SAMPLES: usize = 200;
/// A smaller variable is not yet taken for a counter, however fast it grows.
const LARGE: u64 = 16;
/// A longer number, in bits, has the size [`NOT_SMALL`] plus its length. A shorter fraction has that of its integer part.
const SHORT: usize = 24;
const NOT_SMALL: u64 = 1 << 62;
/// A model whose counters share out more than this is too large to finish, even if it is finite.
const MAX_STOCK: u64 = 4_000;

#[derive(Debug, Default)]
pub(super) struct Growth {
    slots: Vec<Record>,
    seen: usize,
    stages: u32,
    /// What the slots hold together at first. Counters that only trade it, as in `a, b := a + 1, b - 1`, stop there.
    stock: u64,
}

#[derive(Debug, Clone, Copy)]
struct Record {
    slot: Slot,
    variable: VariableId,
    /// The size of a channel is its length.
    is_channel: bool,
    peak: u64,
    /// In how many of the latest stages the peak rose.
    streak: u32,
    peak_before: u64,
    /// Whether it rose by half in the latest stage.
    leapt: bool,
    /// A constant that a test compares it with for equality. It may well stop there.
    landmark: u64,
}

impl Growth {
    pub fn new(explorer: &Explorer) -> Self {
        let (code, mut landmarks) = (&explorer.code, FxHashMap::default());
        code.flow
            .instructions
            .iter()
            .filter_map(Instruction::condition)
            .for_each(|term| find_landmarks(term, &mut landmarks));
        let record = |slot| {
            Some(Record {
                slot,
                variable: code.slots.owner(slot)?.variable,
                is_channel: code.slots.is_channel(slot),
                peak: 0,
                streak: 0,
                peak_before: 0,
                leapt: false,
                landmark: landmarks.get(&slot).copied().unwrap_or(0),
            })
        };
        let slots = (&code.stored & &code.written_in_loops()).ones().filter_map(record).collect();
        Growth { slots, seen: EVENT as usize + 1, stages: 0, stock: 0 }
    }

    /// Looks at some of the states found since the last call.
    pub fn observe(&mut self, explorer: &mut Explorer) {
        let found = self.seen..explorer.model.state_count();
        if found.is_empty() {
            return;
        }
        if self.stages == 0 && explorer.model.kind(found.start as State) != Kind::Failed {
            let words = &explorer.peek(found.start as State).words;
            let counters = self.slots.iter().filter(|record| !record.is_channel);
            let sizes = counters.filter_map(|record| word::as_small(words[record.slot])).map(i64::unsigned_abs);
            self.stock = Some(sizes.fold(0, u64::saturating_add)).filter(|&stock| stock <= MAX_STOCK).unwrap_or(0);
        }
        (self.seen, self.stages) = (found.end, self.stages + 1);
        for state in found.clone().rev().step_by(found.len().div_ceil(SAMPLES)).map(|state| state as State) {
            if explorer.model.kind(state) == Kind::Failed {
                continue;
            }
            let memory = explorer.peek(state);
            for record in &mut self.slots {
                let value = memory.words[record.slot];
                let size = match word::as_small(value) {
                    _ if record.is_channel => channel::messages(&memory.values.number(value)).len() as u64,
                    Some(integer) => integer.unsigned_abs(),
                    None => size_of_fraction(&memory.values.ratio(value)),
                };
                record.peak = record.peak.max(size);
            }
        }
        for record in &mut self.slots {
            record.streak = if record.peak > record.peak_before { record.streak + 1 } else { 0 };
            record.leapt = record.peak >= NOT_SMALL || record.peak > record.peak_before + record.peak_before / 2;
            record.peak_before = record.peak;
        }
    }

    /// The variable that is likeliest to grow without bound, if any seems to.
    pub fn suspect(&self, explorer: &Explorer) -> Option<VariableId> {
        self.growing(explorer, self.stages.clamp(1, 2), 2)
            .filter(|record| self.stock < LARGE || record.peak > self.stock + 1)
            .max_by_key(|record| (record.streak, record.peak))
            .map(|record| record.variable)
    }

    pub fn has_unbounded_slot(&self, explorer: &Explorer) -> bool {
        // Fractions within a bounded interval count only while they get longer.
        self.growing(explorer, 0, 0).any(|record| record.peak < NOT_SMALL || record.streak > 0)
    }

    pub fn seems_endless(&self, explorer: &Explorer) -> bool {
        self.growing(explorer, 3, 2 * LARGE).any(|record| record.peak > record.landmark.max(self.stock + LARGE))
    }

    /// So likely endless that waiting for the end before solving is not worth it.
    pub fn is_likely_endless(&self, explorer: &Explorer) -> bool {
        self.growing(explorer, 2, LARGE).any(|record| record.leapt)
    }

    fn growing(&self, explorer: &Explorer, streak: u32, peak: u64) -> impl Iterator<Item = &Record> {
        // Fractions can be endless within a bounded interval.
        let may_be_endless = |record: &&Record| {
            record.is_channel || record.peak >= NOT_SMALL || !explorer.code.ranges().ever[record.slot].is_bounded()
        };
        self.slots.iter().filter(move |record| record.streak >= streak && record.peak >= peak).filter(may_be_endless)
    }
}

fn size_of_fraction(value: &Ratio) -> u64 {
    match ratio::bits(value) {
        ..=SHORT => value.to_f64().value().abs() as u64,
        bits => NOT_SMALL + bits as u64,
    }
}

/// The interval analysis sees `n < 1000` end a loop, but not `n != 1000`.
fn find_landmarks(term: &Term, landmarks: &mut FxHashMap<Slot, u64>) {
    if let Term::Binary(BinaryOperator::Equal | BinaryOperator::NotEqual, _) = term {
        // Wherever the constants stand, as in `2 * n + 1 != 1001`, their sum is about as far as a slot can go.
        let size = size_of_constants(term);
        term.reads(&mut |slots| {
            slots.take(1).for_each(|slot| {
                _ = landmarks.entry(slot).and_modify(|landmark| *landmark = size.max(*landmark)).or_insert(size)
            });
        });
    }
    term.operands().iter().for_each(|operand| find_landmarks(operand, landmarks));
}

fn size_of_constants(term: &Term) -> u64 {
    let own = term.constant().and_then(word::as_small).map_or(0, i64::unsigned_abs);
    term.operands().iter().map(size_of_constants).fold(own, u64::saturating_add)
}
