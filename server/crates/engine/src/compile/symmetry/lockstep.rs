//! Rings in lockstep: a `while` each of whose rounds updates all cells of a ring alike, as in Herman's protocol.
//!
//! Turning the ring moves each cell of its arrays on by one place. It is a symmetry of the loop, and of all that follows,
//! if it leaves each loop's test and the question as they are, and commutes with the [`Effect`] of each stretch in
//! between once the coins are turned too. States at a loop's test that differ by a turn then have the same future.
//!
//! Only the effect of a whole round counts. In `for i in 0..3 { a[i] := a[(i + 1) % 4] }` each statement has its like,
//! but the last one reads a new value, and the ring may not be turned.

use std::collections::{BTreeMap, BTreeSet};

use fixedbitset::FixedBitSet;

use super::effect::Effect;
use super::normal;
use crate::compile::flow::{Address, Flow, Operation};
use crate::compile::safety::Safety;
use crate::compile::slots::Slots;
use crate::compile::term::{Array, Slot, Term};
use crate::compile::tree::{Block, Node, Shape};

const MIN_CELLS: u32 = 3;
/// The states of a longer ring are too many even if it is turned.
const MAX_CELLS: u32 = 64;

#[derive(Debug, Clone)]
pub(crate) struct Lockstep {
    /// The tests of the loops, in the procedure's own thread, at which the ring may be turned.
    pub tests: Vec<Address>,
    /// For each place on the ring, its cell of each array.
    pub records: Vec<Vec<Slot>>,
}

/// The code from a loop to the end of the program.
#[derive(Default)]
struct Rest {
    effects: Vec<Effect>,
    /// The loops' tests, and what the question reads at the end.
    observed: Vec<Term>,
    loops: usize,
}

impl Lockstep {
    /// `at_end` is all that the question looks at, besides costs.
    pub fn find(body: &Block, flow: &Flow, at_end: &[&Term], slots: &Slots, safety: &Safety<'_>) -> Option<Self> {
        let last_loop = body.iter().rposition(|node| matches!(node.shape, Shape::Loop { .. }))?;
        let is_ring = |array: &Array| (MIN_CELLS..=MAX_CELLS).contains(&array.length);
        slots.arrays().find(is_ring)?;
        let mut rest = Rest { observed: at_end.iter().map(|&term| term.clone()).collect(), ..Rest::default() };
        rest.add(&body[last_loop..], slots, safety)?;
        // This also rules out a computed index, which would not be renamed.
        rest.observed.iter().all(|term| !safety.may_fail(term)).then_some(())?;
        let needed = rest.needed(slots.count());
        let arrays: BTreeSet<Array> = needed.iter().filter_map(|&slot| slots.owner(slot)).filter(is_ring).collect();
        let length = arrays.iter().map(|array| array.length).max()? as usize;
        let record =
            |place| arrays.iter().filter(|array| array.length as usize == length).map(move |it| it.first + place);
        let records: Vec<Vec<Slot>> = (0..length).map(|place| record(place).collect()).collect();
        let turn: BTreeMap<Slot, Slot> =
            (0..length).flat_map(|place| record(place).zip(record((place + 1) % length))).collect();

        let is_test = |address: &Address| matches!(flow.instructions[*address].operation, Operation::Repeat { .. });
        let tests = flow.threads[0].code.clone().rev().filter(is_test).take(rest.loops).collect();
        let is_symmetric = turn.iter().all(|(&from, &to)| needed.contains(&from) && safety.treats_alike(from, to))
            && rest.observed.iter().all(|term| is_image(term, term, &turn, safety))
            && rest.effects.iter().all(|effect| commutes(effect, &needed, &turn, length, safety));
        is_symmetric.then_some(Lockstep { tests, records })
    }

    /// Without the arrays that no state holds. `None` if one is held in part.
    pub fn among(mut self, stored: &FixedBitSet) -> Option<Self> {
        let held = |record: &Vec<Slot>| record.iter().map(|&slot| stored[slot]).collect::<Vec<_>>();
        let is_even = self.records.iter().all(|record| held(record) == held(&self.records[0]));
        self.records.iter_mut().for_each(|record| record.retain(|&slot| stored[slot]));
        is_even.then_some(self)
    }
}

impl Rest {
    fn add(&mut self, nodes: &[Node], slots: &Slots, safety: &Safety<'_>) -> Option<()> {
        for part in nodes.split_inclusive(|node| matches!(node.shape, Shape::Loop { .. })) {
            let mut stretch = part;
            if let [before @ .., Node { shape: Shape::Loop { condition, body, .. }, .. }] = part {
                self.observed.push(condition.clone());
                self.loops += 1;
                self.add(body, slots, safety)?;
                stretch = before;
            }
            self.effects.push(Effect::of(stretch, slots.count(), safety)?);
        }
        Some(())
    }

    /// The slots whose values between two stretches can matter.
    fn needed(&self, slots: usize) -> BTreeSet<Slot> {
        let mut needed = BTreeSet::new();
        let mut waiting: Vec<Term> = self.effects.iter().map(|effect| effect.value(effect.cost)).collect();
        waiting.extend(self.observed.iter().cloned());
        while let Some(term) = waiting.pop() {
            term.reads(&mut |read| {
                for slot in read.filter(|&slot| slot < slots && needed.insert(slot)) {
                    waiting.extend(self.effects.iter().map(|effect| effect.value(slot)));
                }
            });
        }
        needed
    }
}

fn commutes(
    effect: &Effect,
    needed: &BTreeSet<Slot>,
    turn: &BTreeMap<Slot, Slot>,
    length: usize,
    safety: &Safety<'_>,
) -> bool {
    let mut by_site = BTreeMap::<_, Vec<usize>>::new();
    effect.coins.iter().enumerate().for_each(|(place, coin)| by_site.entry(coin.site).or_default().push(place));
    // A statement that is tossed equally often for each cell is guessed to go round in order. Any bijection is sound.
    let mut turn = turn.clone();
    for coins in by_site.values().filter(|coins| coins.len() % length == 0) {
        for (&from, &to) in coins.iter().zip(coins.iter().cycle().skip(coins.len() / length)) {
            if effect.coins[from] != effect.coins[to] {
                return false;
            }
            turn.insert(effect.slot_of_coin(from), effect.slot_of_coin(to));
        }
    }
    needed
        .iter()
        .chain([&effect.cost])
        .all(|slot| is_image(&effect.value(*slot), &effect.value(*turn.get(slot).unwrap_or(slot)), &turn, safety))
}

/// Whether turning the ring makes the first term the second.
fn is_image(term: &Term, image: &Term, turn: &BTreeMap<Slot, Slot>, safety: &Safety<'_>) -> bool {
    let (mut turned, mut image) = (term.clone(), image.clone());
    rename(&mut turned, turn);
    normal::term(&mut turned, safety);
    normal::term(&mut image, safety);
    turned == image
}

fn rename(term: &mut Term, turn: &BTreeMap<Slot, Slot>) {
    if let Term::Slot(slot) = term {
        *slot = *turn.get(slot).unwrap_or(slot);
    }
    term.operands_mut().iter_mut().for_each(|operand| rename(operand, turn));
}
