//! Finds when the outcome of a test on shared slots is *settled*: no other thread can change it any more.
//!
//! `done = 1` is, once it passes, if the others only ever write 1 to `done`; `count >= 3` is if they
//! only add to `count`. A settled test commutes with every step of theirs, so it may be taken at once.
//! With a thread that does `done := 0` it is not, and taking it at once would lose the runs in which that comes first.

use pomlin_program::ir::{BinaryOperator, Quantifier};
use rustc_hash::FxHashMap;

use super::flow::{Flow, Operation, ThreadId};
use super::sharing::Sharing;
use super::slots::Slots;
use super::term::{Slot, Target, Term};
use super::tree::Decision;
use crate::word::{Values, Word};

/// A slot that is written in more ways than this settles nothing.
const MAX_EFFECTS: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Effect {
    Set(Word),
    Raise,
    Lower,
    Other,
}

/// The ways in which something is written, each with its writer if there is only one.
type Effects = FxHashMap<Effect, Option<ThreadId>>;

struct Writes<'a> {
    sharing: &'a Sharing,
    slots: &'a Slots,
    values: &'a Values,
    to_slots: FxHashMap<Slot, Effects>,
    /// To cells that are not known, by the first slot of their array.
    to_arrays: FxHashMap<Slot, Effects>,
}

/// Fills in `Instruction::settled`.
pub(super) fn mark_settled(flow: &mut Flow, sharing: &Sharing, slots: &Slots, values: &Values) {
    let mut writes = Writes { sharing, slots, values, to_slots: FxHashMap::default(), to_arrays: FxHashMap::default() };
    for instruction in flow.instructions.iter().filter(|instruction| sharing.has_company[instruction.thread]) {
        let Some(action) = instruction.action() else { continue };
        for (place, target) in action.targets().enumerate() {
            writes.add(target, action.pairs().get(place).map(|(_, value)| value), instruction.thread);
        }
    }
    for instruction in &mut flow.instructions {
        let (test, outcomes): (_, &[bool]) = match &instruction.operation {
            _ if !instruction.is_step() || instruction.may_fail || sharing.is_private(instruction) => continue,
            Operation::Split(Decision::Test(test)) => (test, &[true, false]),
            // Going round a loop at once could hide the other threads.
            Operation::Repeat { condition, .. } => (condition, &[false]),
            Operation::Enter(Some(guard)) => (guard, &[true]),
            _ => continue,
        };
        instruction.settled = either(outcomes.iter().map(|&holds| writes.stays(test, holds, instruction.thread)));
    }
}

fn either(conditions: impl Iterator<Item = Option<Term>>) -> Option<Term> {
    let conditions: Vec<Term> = conditions.flatten().collect();
    (!conditions.is_empty()).then_some(Term::Fold(Quantifier::Exists, conditions))
}

impl Writes<'_> {
    fn add(&mut self, target: &Target, value: Option<&Term>, thread: ThreadId) {
        let added = || value.zip(target.read()).and_then(|(value, old)| value.added_to(&|term| *term == old));
        let effect = match (value.and_then(Term::constant), added()) {
            (Some(word), _) => Effect::Set(word),
            (_, Some(Term::Constant(amount))) if !self.values.is_negative(amount) => Effect::Raise,
            (_, Some(Term::Binary(BinaryOperator::Subtract, sides)))
                if let [Term::Constant(0), Term::Constant(amount)] = *sides
                    && !self.values.is_negative(amount) =>
            {
                Effect::Lower
            }
            _ => Effect::Other,
        };
        let effects = match target {
            Target::Slot(slot) => self.to_slots.entry(*slot).or_default(),
            Target::Cell(array, _) | Target::Whole(array) => self.to_arrays.entry(array.first).or_default(),
            Target::Nowhere => return,
        };
        let writer = effects.entry(effect).or_insert(Some(thread));
        *writer = writer.filter(|&only| only == thread);
    }

    /// A condition under which a test has this outcome, and keeps it until the thread moves.
    fn stays(&self, test: &Term, holds: bool, thread: ThreadId) -> Option<Term> {
        let now = || if holds { test.clone() } else { Term::Not(Box::new(test.clone())) };
        match test {
            _ if self.sharing.is_steady(test, thread) => Some(now()),
            Term::Not(inner) => self.stays(inner, !holds, thread),
            Term::Fold(quantifier @ (Quantifier::Forall | Quantifier::Exists), terms) => {
                let parts = terms.iter().map(|term| self.stays(term, holds, thread));
                match (*quantifier == Quantifier::Forall) == holds {
                    true => Some(Term::Fold(Quantifier::Forall, parts.collect::<Option<_>>()?)),
                    false => either(parts),
                }
            }
            _ => self.is_kept(Comparison::of(test)?, holds, thread).then(now),
        }
    }

    fn is_kept(&self, comparison: Comparison, holds: bool, thread: ThreadId) -> bool {
        let array = self.slots.owner(comparison.slot).and_then(|array| self.to_arrays.get(&array.first));
        let [below, at, above] = comparison.passes.map(|passes| passes == holds);
        let keeps = |effect: Effect| match effect {
            Effect::Set(word) => {
                [below, at, above][(self.values.compare(word, comparison.constant) as i8 + 1) as usize]
            }
            Effect::Raise => below <= at && at <= above,
            Effect::Lower => above <= at && at <= below,
            Effect::Other => false,
        };
        self.to_slots.get(&comparison.slot).into_iter().chain(array).all(|effects| {
            effects.len() <= MAX_EFFECTS
                && effects.iter().all(|(&effect, &writer)| writer == Some(thread) || keeps(effect))
        })
    }
}

/// A test of a slot against a constant.
#[derive(Clone, Copy)]
struct Comparison {
    slot: Slot,
    constant: Word,
    /// Whether it passes below the constant, at it, and above it.
    passes: [bool; 3],
}

impl Comparison {
    fn of(test: &Term) -> Option<Self> {
        use BinaryOperator::*;
        let [below, at, above] = match test {
            Term::Slot(slot) => return Some(Comparison { slot: *slot, constant: 0, passes: [true, false, true] }),
            Term::Binary(Less, _) => [true, false, false],
            Term::Binary(LessOrEqual, _) => [true, true, false],
            Term::Binary(Equal, _) => [false, true, false],
            Term::Binary(NotEqual, _) => [true, false, true],
            Term::Binary(GreaterOrEqual, _) => [false, true, true],
            Term::Binary(Greater, _) => [false, false, true],
            _ => return None,
        };
        match *test.operands() {
            [Term::Slot(slot), Term::Constant(constant)] => {
                Some(Comparison { slot, constant, passes: [below, at, above] })
            }
            [Term::Constant(constant), Term::Slot(slot)] => {
                Some(Comparison { slot, constant, passes: [above, at, below] })
            }
            _ => None,
        }
    }
}
