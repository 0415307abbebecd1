//! A run, compiled for one question.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::futures::Futures;
use super::patterns::Patterns;
use super::question::{AtEvent, Costs, Scheduling};
use super::ranges::Ranges;
use super::slots::Slots;
use super::symmetry::{Class, Lockstep, Naming};
use super::term::{Slot, Term};
use super::tree::{self, Block, Footprint};
use crate::report::Binding;
use crate::word::{self, Values, Word};

/// Beyond this many instructions times slots, the analyses that keep a set of slots for each
/// instruction are skipped. That keeps compilation linear.
const MAX_TABLE_BITS: usize = 1 << 28;

#[derive(Debug)]
pub(crate) struct Code {
    pub schedulers: Scheduling,
    pub flow: Flow,
    pub slots: Slots,
    /// The constants. Running the code adds to a copy.
    pub values: Values,
    pub outcome: Vec<Slot>,
    pub finals: Vec<Term>,
    pub event: Option<Term>,
    pub at_event: AtEvent,
    /// Whether evaluating the finals or the event can fail.
    pub query_may_fail: bool,
    pub costs: Costs,
    /// Whether charging for counters is likely to leave fewer states.
    pub spares_a_counter: bool,
    /// The slots whose values matter. Writes to others are dropped.
    pub relevant: FixedBitSet,
    /// The slots that make up a state, positions included.
    pub stored: FixedBitSet,
    /// The slots whose change another thread or the event can notice. `None` without fusion.
    pub noticed: Option<FixedBitSet>,
    /// For finding ample sets; `None` without fusion or threads.
    pub futures: Option<Futures>,
    pub every_turn: bool,
    pub classes: Vec<Class>,
    pub naming: Naming,
    pub lockstep: Option<Lockstep>,
    /// For dropping dead messages; `None` if there can be none.
    pub patterns: Option<Patterns>,
    /// Outcomes that differ by these symmetries have the same figures.
    pub outcome_classes: Vec<Class>,
    /// The rounds of coin-free loops after which a transition pauses.
    pub max_rounds: u32,
    pub(super) body: Block,
    /// For each slot that stops counting, the greatest of its values that is sure to be true.
    pub(super) saturated: FxHashMap<Slot, i64>,
    /// The channels to which some field is not sent.
    pub(super) blurred: FixedBitSet,
    pub(super) ranges: OnceLock<Ranges>,
}

impl Code {
    /// Whether some step may fail. If not, none does on any run.
    pub fn may_fail(&self) -> bool {
        self.flow.instructions.iter().any(|instruction| instruction.may_fail) && self.ranges().step_may_fail
    }

    pub fn written_in_loops(&self) -> FixedBitSet {
        tree::written_in_loops(&self.body, self.slots.count())
    }

    pub fn saturates_outcome(&self) -> bool {
        self.outcome.iter().any(|slot| self.saturated.contains_key(slot))
    }

    pub fn ranges(&self) -> &Ranges {
        self.ranges.get_or_init(|| {
            let mut ranges = Ranges::new(&self.body, &self.finals, &self.slots, &self.values);
            if self.is_cut_short() {
                ranges.finals = self.finals.iter().map(|term| ranges.of(term, &self.values)).collect();
            }
            ranges
        })
    }

    pub fn read_by<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> FixedBitSet {
        let mut footprint = Footprint::new(self.slots.count());
        terms.into_iter().for_each(|term| footprint.add_term(term));
        footprint.reads
    }

    /// A slot's value for people to see, unless it was not kept true.
    pub fn binding(&self, slot: Slot, words: &[Word], values: &Values) -> Option<Binding> {
        let is_true =
            self.saturated.get(&slot).is_none_or(|&most| values.compare(words[slot], word::small(most)).is_le());
        self.slots.binding(slot, words[slot], values).filter(|_| self.relevant[slot] && is_true && !self.blurred[slot])
    }

    pub(super) fn outcome_cells(&self) -> Vec<Term> {
        self.outcome.iter().map(|&slot| Term::Slot(slot)).collect()
    }

    /// Whether a run may terminate after any step.
    pub(super) fn is_cut_short(&self) -> bool {
        self.at_event == AtEvent::Terminates
    }

    /// The slots that may be read after any step.
    pub fn watched(&self) -> FixedBitSet {
        let slots = self.read_by(&self.event);
        if self.is_cut_short() { &slots | &self.read_at_end() } else { slots }
    }

    pub fn read_at_end(&self) -> FixedBitSet {
        let mut slots = self.read_by(&self.finals);
        slots.extend(self.outcome.iter().copied());
        slots
    }

    pub(super) fn is_affordable(&self, rows: usize) -> bool {
        rows.saturating_mul(self.slots.count()) <= MAX_TABLE_BITS
    }
}
