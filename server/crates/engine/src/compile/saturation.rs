//! Saturation: a counter that is only compared with bounded values need not count past them.
//!
//! If a counter never goes down and is only compared with values up to `m`, or divided by
//! constants that all divide `l` for the remainder, then its values above `m` that differ by a
//! multiple of `l` can never be told apart. That makes `P(flips = 3)` a finite question.

use dashu_base::Gcd;
use fixedbitset::FixedBitSet;
use pomlin_program::ir::BinaryOperator;
use rustc_hash::FxHashMap;

use super::ranges::Ranges;
use super::safety::Safety;
use super::slots::Slots;
use super::term::{Action, Slot, Target, Term};
use super::tree::{self, Block, Shape, assignments, outermost_loops};
use crate::word::{self, Values};

const MAX_COUNTERS: usize = 16;
/// A counter with more distinct values than this gains nothing.
const MAX_VALUES: u64 = 1 << 20;

/// `read` holds the terms that the question evaluates, the outcome's cells among them.
/// Returns the slots whose values are no longer true above some threshold, with that threshold.
pub(crate) fn saturate(body: &mut Block, read: &[&Term], slots: &Slots, values: &Values) -> FxHashMap<Slot, i64> {
    let mut saturated = FxHashMap::<Slot, i64>::default();
    let mut loops = Vec::new();
    outermost_loops(body, &mut loops);
    let adds_to_itself = |&(slot, value): &(Slot, &Term)| value.added_to(&|term| *term == Term::Slot(slot)).is_some();
    let mut counters: Vec<Slot> =
        loops.into_iter().flat_map(assignments).filter(adds_to_itself).map(|(slot, _)| slot).collect();
    counters.sort_unstable();
    counters.dedup();
    for counter in counters.into_iter().take(MAX_COUNTERS) {
        let mut uses = Uses {
            family: family(body, counter, slots.count()),
            gaps: Vec::new(),
            period: 1,
            added: Vec::new(),
            is_plain: true,
        };
        uses.inspect_block(body);
        read.iter().for_each(|term| uses.inspect(term));
        if let Some(threshold) = uses.threshold(counter, body, slots, values) {
            wrap_writes(body, counter, threshold, uses.period as i64);
            for slot in uses.family.ones() {
                saturated.entry(slot).and_modify(|least| *least = threshold.min(*least)).or_insert(threshold);
            }
        }
    }
    saturated
}

/// If the term is a member's value plus something, that something.
fn added_to_member(term: &Term, family: &FixedBitSet) -> Option<Term> {
    term.added_to(&|base| matches!(base, Term::Slot(slot) if family[*slot]))
}

/// The counter, and the slots that its value is passed on to.
fn family(body: &Block, counter: Slot, slots: usize) -> FixedBitSet {
    let mut family = FixedBitSet::with_capacity(slots);
    family.insert(counter);
    for (slot, value) in assignments(body) {
        if added_to_member(value, &family).is_some() {
            family.insert(slot);
        }
    }
    family
}

struct Uses {
    family: FixedBitSet,
    /// What a member is compared with, each less what was added to the member first.
    gaps: Vec<Term>,
    period: u64,
    added: Vec<Term>,
    /// Whether every use seen is of a kind that saturation cannot disturb.
    is_plain: bool,
}

impl Uses {
    fn inspect_block(&mut self, body: &Block) {
        tree::walk(body, &mut |node| match &node.shape {
            Shape::Act(Action::Assign(pairs)) => {
                for (target, value) in pairs {
                    target.index().into_iter().for_each(|index| self.inspect(index));
                    let stays_in_family = matches!(target, Target::Slot(slot) if self.family[*slot]);
                    match added_to_member(value, &self.family).filter(|_| stays_in_family) {
                        Some(added) => {
                            self.inspect(&added);
                            self.added.push(added);
                        }
                        None => self.inspect(value),
                    }
                }
            }
            Shape::Act(action) => action.terms().for_each(|term| self.inspect(term)),
            _ => node.condition().into_iter().for_each(|term| self.inspect(term)),
        });
    }

    fn inspect(&mut self, term: &Term) {
        use BinaryOperator::*;
        match (term, term.operands()) {
            (
                Term::Binary(Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | Min, _),
                [left, right],
            ) if let Some((added, bound)) = [(left, right), (right, left)]
                .into_iter()
                .find_map(|(side, bound)| Some((added_to_member(side, &self.family)?, bound))) =>
            {
                let gap = Term::binary(Subtract, bound.clone(), added);
                self.inspect(&gap);
                self.gaps.push(gap);
            }
            (Term::Binary(Remainder, _), [dividend, Term::Constant(word)])
                if let Some(added) = added_to_member(dividend, &self.family) =>
            {
                self.inspect(&added);
                let divisor = word::as_small(*word).and_then(|divisor| u64::try_from(divisor).ok());
                match divisor.filter(|divisor| (1..MAX_VALUES).contains(divisor) && self.period < MAX_VALUES) {
                    Some(divisor) => self.period *= divisor / divisor.gcd(self.period),
                    None => self.is_plain = false,
                }
            }
            (Term::Slot(slot), _) => self.is_plain &= !self.family[*slot],
            (Term::Cell(array, _), _) if self.family.contains_any_in_range(array.slots()) => self.is_plain = false,
            (_, operands) => operands.iter().for_each(|operand| self.inspect(operand)),
        }
    }

    /// The value above which no comparison changes, if the counter is an integer without a bound
    /// to which nothing negative is ever added.
    fn threshold(&self, counter: Slot, body: &Block, slots: &Slots, values: &Values) -> Option<i64> {
        if !self.is_plain {
            return None;
        }
        let (safety, ranges) = (Safety::new(body, slots, values), Ranges::new(body, &[], slots, values));
        let only_grows = !ranges.ever[counter].is_bounded()
            && self.family.ones().all(|slot| safety.is_integer(&Term::Slot(slot)))
            && self.added.iter().all(|added| ranges.of(added, values).low >= 0.0);
        let threshold = self.gaps.iter().map(|gap| ranges.of(gap, values).high).fold(0.0, f64::max);
        (only_grows && threshold < MAX_VALUES as f64).then_some(threshold as i64)
    }
}

/// Makes each value written to the counter the least one that cannot be told from it.
fn wrap_writes(block: &mut Block, counter: Slot, threshold: i64, period: i64) {
    use BinaryOperator::*;
    let constant = |integer| Term::Constant(word::small(integer));
    for node in block {
        node.blocks_mut().for_each(|inner| wrap_writes(inner, counter, threshold, period));
        let Shape::Act(Action::Assign(pairs)) = &mut node.shape else { continue };
        for (_, value) in pairs.iter_mut().filter(|(target, _)| *target == Target::Slot(counter)) {
            let excess = Term::binary(
                Remainder,
                Term::binary(Subtract, value.clone(), constant(threshold + 1)),
                constant(period),
            );
            *value = Term::binary(Min, value.clone(), Term::binary(Add, excess, constant(threshold + 1)));
        }
    }
}
