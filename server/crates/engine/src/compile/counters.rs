//! Counters as costs: `E(flips)` need not store `flips` if nothing tests it.
//!
//! Going backwards from the end, we keep a linear form over the counters whose final value is the
//! one asked for. Each statement is given a charge for what it adds to that form. The charges and
//! the form at the start then add up to the form at the end on every terminating run, whichever
//! slots are called counters. No statement is removed: slicing does that once nothing reads them.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use pomlin_program::ir::{BinaryOperator, Quantifier, Site};

use super::ranges::Ranges;
use super::safety::MAX_PASSES;
use super::slots::Slots;
use super::term::{Action, Slot, Target, Term};
use super::tree::{Block, Footprint, Node, Shape, assignments, size, written_in_loops};
use crate::ratio::{self, Ratio};
use crate::word::{self, Values};

/// The form is copied at each statement, so the statements times the counters may be at most this.
const MAX_WORK: usize = 1 << 22;
/// A counter with a longer coefficient is read instead, or repeated products would grow without end.
const MAX_COEFFICIENT_BITS: usize = 256;

/// What charging is meant to gain.
#[derive(Debug)]
pub(crate) enum Charged {
    /// An end to the states.
    Endless,
    /// Fewer states, if one of these slots need no longer be stored.
    Finite(Vec<Slot>),
}

/// A coefficient, never 0, for each counter.
type Form = BTreeMap<Slot, Ratio>;

/// Adds charges to `body`, and reduces `mean` to the part that is still paid at the end.
/// `tested` holds the slots that decide the run's course. Returns `None` if `mean` reads no counter.
pub(crate) fn charge_counters(
    body: &mut Block,
    mean: &mut Term,
    tested: &FixedBitSet,
    slots: &Slots,
    values: &mut Values,
) -> Option<Charged> {
    let mut charger = Charger { values, counters: FixedBitSet::with_capacity(slots.count()) };
    charger.find_endless_counters(body, tested, slots);
    let is_endless = !charger.form_of(mean).is_empty();
    // Beside endless counters the others are left alone: overwriting one is a loss, which can rule out an exact answer.
    if !is_endless {
        charger.counters = Footprint::of(body, slots.count()).writes;
        charger.counters.difference_with(tested);
    }
    let (mut form, mut rest) = (Form::new(), Vec::new());
    charger.split(mean, &Ratio::ONE, &mut form, &mut rest);
    if form.is_empty() || size(body).saturating_mul(charger.counters.count_ones(..)) > MAX_WORK {
        return None;
    }
    let charged = if is_endless { Charged::Endless } else { Charged::Finite(form.keys().copied().collect()) };
    charger.block(body, &mut form, &FixedBitSet::with_capacity(slots.count()));
    for (slot, coefficient) in form {
        rest.push(charger.scaled(Term::Constant(slots.initial[slot]), &coefficient));
    }
    *mean = Term::Fold(Quantifier::Sum, rest);
    Some(charged)
}

struct Charger<'a> {
    values: &'a mut Values,
    counters: FixedBitSet,
}

impl Charger<'_> {
    /// The untested slots that a `while` writes and nothing bounds, and those that take their values from one.
    fn find_endless_counters(&mut self, body: &Block, tested: &FixedBitSet, slots: &Slots) {
        let mut looped = written_in_loops(body, slots.count());
        looped.difference_with(tested);
        if looped.is_clear() {
            return;
        }
        let ranges = Ranges::new(body, &[], slots, self.values);
        self.counters.extend(looped.ones().filter(|&slot| !ranges.ever[slot].is_bounded()));
        let all = assignments(body);
        for _ in 0..MAX_PASSES {
            let before = self.counters.count_ones(..);
            for &(slot, value) in &all {
                if !tested[slot] && !self.form_of(value).is_empty() {
                    self.counters.insert(slot);
                }
            }
            if self.counters.count_ones(..) == before {
                break;
            }
        }
    }

    fn form_of(&mut self, term: &Term) -> Form {
        let mut form = Form::new();
        self.split(term, &Ratio::ONE, &mut form, &mut Vec::new());
        form
    }

    /// Adds `factor * term` to the form as far as it is linear in the counters, and to `rest` else.
    fn split(&mut self, term: &Term, factor: &Ratio, form: &mut Form, rest: &mut Vec<Term>) {
        use BinaryOperator::*;
        match (term, term.operands()) {
            (Term::Constant(0), _) => {}
            _ if ratio::bits(factor) > MAX_COEFFICIENT_BITS => rest.push(self.scaled(term.clone(), factor)),
            (Term::Slot(slot), _) if self.counters[*slot] => add(form, *slot, factor),
            (Term::Binary(Add, _) | Term::Fold(Quantifier::Sum, _), operands) => {
                operands.iter().for_each(|operand| self.split(operand, factor, form, rest));
            }
            (Term::Binary(Subtract, _), [left, right]) => {
                self.split(left, factor, form, rest);
                self.split(right, &-factor, form, rest);
            }
            (Term::Binary(Multiply, _), [Term::Constant(word), other] | [other, Term::Constant(word)]) => {
                self.split(other, &(factor * self.values.ratio(*word)), form, rest);
            }
            (Term::Binary(Divide, _), [other, Term::Constant(word)]) if *word != 0 => {
                self.split(other, &(factor / self.values.ratio(*word)), form, rest);
            }
            (Term::Conditional(_), [condition, then, otherwise]) => {
                let [(first, then), (second, otherwise)] = [then, otherwise].map(|side| {
                    let (mut form, mut rest) = (Form::new(), Vec::new());
                    self.split(side, factor, &mut form, &mut rest);
                    (form, Term::Fold(Quantifier::Sum, rest))
                });
                if first.is_empty() || first != second {
                    return rest.push(self.scaled(term.clone(), factor));
                }
                first.iter().for_each(|(&slot, coefficient)| add(form, slot, coefficient));
                rest.push(Term::Conditional(Box::new([condition.clone(), then, otherwise])));
            }
            _ => rest.push(self.scaled(term.clone(), factor)),
        }
    }

    fn scaled(&mut self, term: Term, factor: &Ratio) -> Term {
        if factor.is_one() {
            return term;
        }
        Term::binary(BinaryOperator::Multiply, Term::Constant(self.values.word(factor.clone())), term)
    }

    /// The terms to charge on the way from a place where the form is `before` to one where it is `after`.
    fn difference(&mut self, before: &Form, after: &Form) -> Vec<Term> {
        let mut change = after.clone();
        before.iter().for_each(|(&slot, coefficient)| add(&mut change, slot, &-coefficient));
        change.iter().map(|(&slot, coefficient)| self.scaled(Term::Slot(slot), coefficient)).collect()
    }

    /// Turns the form after the block into the form before it. The coefficients of `pinned` slots
    /// stay as they are, since other threads rely on them.
    fn block(&mut self, block: &mut Block, form: &mut Form, pinned: &FixedBitSet) {
        for node in block.iter_mut().rev() {
            match &mut node.shape {
                Shape::Skip => {}
                Shape::Act(_) => self.action(node, form, pinned),
                Shape::Atomic { body, .. } => self.block(body, form, pinned),
                Shape::Split(_, blocks) => {
                    blocks.iter_mut().for_each(|block| self.block_keeping_form(block, form, pinned, node.site));
                }
                Shape::Loop { body, .. } => self.block_keeping_form(body, form, pinned, node.site),
                Shape::Parallel(threads) => {
                    let footprints: Vec<_> =
                        threads.iter().map(|(_, body)| Footprint::of(body, pinned.len())).collect();
                    let pinned = pinned | &Footprint::contested(&footprints, pinned.len());
                    threads.iter_mut().for_each(|(_, body)| self.block(body, form, &pinned));
                }
            }
        }
    }

    /// For a block that may or may not run, so that the form must be the same on both sides.
    fn block_keeping_form(&mut self, block: &mut Block, form: &Form, pinned: &FixedBitSet, site: Site) {
        let mut inner = form.clone();
        self.block(block, &mut inner, pinned);
        let owed = self.difference(form, &inner);
        block.splice(..0, charge(site, owed));
    }

    fn action(&mut self, node: &mut Node, form: &mut Form, pinned: &FixedBitSet) {
        let Shape::Act(action) = &node.shape else { return };
        let after = form.clone();
        let (mut before_step, mut after_step) = (Vec::new(), Vec::new());
        let written =
            |form: &Form, target: &Target| form.range(target.slots()).map(|(&slot, _)| slot).collect::<Vec<_>>();
        match action {
            Action::Assign(pairs) if pairs.iter().all(|(target, _)| target.index().is_none()) => {
                let mut sources = Vec::new();
                for (target, value) in pairs.iter().rev() {
                    sources.extend(written(form, target).iter().filter_map(|slot| Some((value, form.remove(slot)?))));
                }
                sources.into_iter().for_each(|(value, factor)| self.split(value, &factor, form, &mut before_step));
            }
            Action::Assign(pairs)
                if let [(target @ Target::Cell(array, index), value)] = &pairs[..]
                    && let cell = Term::Cell(*array, Box::new(index.clone()))
                    && let Some(added) = value.added_to(&|term| *term == cell) =>
            {
                for slot in written(form, target) {
                    let cell = Term::Constant(word::small((slot - array.first) as i64));
                    let is_it = Term::binary(BinaryOperator::Equal, index.clone(), cell);
                    let amount = Term::Conditional(Box::new([is_it, added.clone(), Term::Constant(0)]));
                    before_step.push(self.scaled(amount, &form[&slot]));
                }
            }
            // The new value is known only afterwards, so it is read then.
            _ => {
                for target in action.targets() {
                    for slot in written(form, target) {
                        after_step.extend(form.remove(&slot).map(|factor| self.scaled(Term::Slot(slot), &factor)));
                    }
                }
            }
        }
        let mut kept = form.clone();
        kept.retain(|&slot, _| !pinned[slot]);
        kept.extend(after.into_iter().filter(|&(slot, _)| pinned[slot]));
        before_step.extend(self.difference(&kept, form));
        *form = kept;
        if !before_step.is_empty() || !after_step.is_empty() {
            let site = node.site;
            let step = Node::new(site, node.shape.clone());
            let body = charge(site, before_step).into_iter().chain([step]).chain(charge(site, after_step));
            node.shape = Shape::Atomic { guard: None, body: body.collect() };
        }
    }
}

fn add(form: &mut Form, slot: Slot, coefficient: &Ratio) {
    let sum = form.remove(&slot).unwrap_or_default() + coefficient;
    if !sum.is_zero() {
        form.insert(slot, sum);
    }
}

fn charge(site: Site, terms: Vec<Term>) -> Option<Node> {
    (!terms.is_empty()).then_some(Node::new(site, Shape::Act(Action::Charge(Term::Fold(Quantifier::Sum, terms)))))
}
