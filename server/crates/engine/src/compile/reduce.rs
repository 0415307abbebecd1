//! The stages that work on the instructions.

use fixedbitset::FixedBitSet;

use super::channels::Access;
use super::code::Code;
use super::flow::{Instruction, Operation};
use super::futures::Futures;
use super::liveness::Liveness;
use super::movers::Movers;
use super::patterns::Patterns;
use super::pauses::Pacing;
use super::question::{Costs, Question, Scheduling};
use super::safety::Safety;
use super::sharing::Sharing;
use super::symmetry::{Checker, Class, Holding, Lockstep, Search, Symmetries};
use super::tree::Footprint;
use super::{deferral, settled, tallies};
use crate::options::Reductions;

impl Code {
    /// Places the pauses, finds the symmetries, and settles which slots are stored.
    pub(super) fn reduce(&mut self, question: &Question<'_>, reductions: Reductions) {
        let (at_end, watched, count) = (self.read_at_end(), self.watched(), self.slots.count());
        let sharing = self.is_affordable(4 * self.flow.threads.len()).then(|| Sharing::new(&self.flow, count));
        let liveness = (reductions.dead_variables && self.is_affordable(self.flow.instructions.len()))
            .then(|| Liveness::new(&self.flow, &at_end, &watched));
        self.mark_instructions(&watched);

        let (fusing, counts_turns) = (sharing.as_ref().filter(|_| reductions.fusion), self.schedulers.counts_turns());
        let pacing =
            Pacing { sharing: fusing, commuting: FixedBitSet::new(), liveness: liveness.as_ref(), counts_turns };
        match fusing {
            Some(sharing) if !counts_turns => self.leave_out_orders(question, sharing, pacing),
            Some(sharing) if !self.sees_coins() && !question.coverage => {
                deferral::defer_coins(&mut self.flow, sharing, self.event.is_some());
                pacing.place_pauses(&mut self.flow);
            }
            _ => pacing.place_pauses(&mut self.flow),
        }
        if let Some(sharing) = sharing.as_ref().filter(|_| reductions.symmetry) {
            // A dead value that stayed could be taken for a name.
            self.find_symmetries(question, sharing, liveness.is_some());
        }
        self.choose_stored(liveness.as_ref());
        if reductions.symmetry && question.wants_only_figures() && !self.query_may_fail {
            self.find_lockstep();
        }
        if let Some((liveness, sharing)) = liveness.zip(sharing) {
            liveness.mark_dead_slots(&mut self.flow, &sharing, &self.stored);
            if self.slots.has_channels() && !question.every_value {
                self.patterns = Patterns::new(&self.flow, &sharing, &(&at_end | &watched), &self.values);
            }
        }
    }

    fn mark_instructions(&mut self, watched: &FixedBitSet) {
        let safety = Safety::new(&self.body, &self.slots, &self.values);
        let times_costs = self.is_cut_short() && self.costs != Costs::None;
        for instruction in &mut self.flow.instructions {
            instruction.may_fail = match &instruction.operation {
                Operation::Act(action) => safety.action_may_fail(action),
                Operation::Split(decision) => safety.decision_may_fail(decision),
                _ => instruction.condition().is_some_and(|condition| safety.may_fail(condition)),
            };
            instruction.is_visible = instruction.writes().any(|slots| watched.contains_any_in_range(slots))
                || times_costs && instruction.is_cost();
        }
    }

    /// Whether anything is decided by a scheduler that knows how the coins fell.
    fn sees_coins(&self) -> bool {
        self.schedulers != Scheduling::Oblivious && self.flow.instructions.iter().any(Instruction::is_choice)
    }

    /// The partial-order reductions, which are for schedulers that may pick any thread before any step.
    fn leave_out_orders(&mut self, question: &Question<'_>, sharing: &Sharing, mut pacing: Pacing<'_>) {
        let (count, has_threads) = (self.slots.count(), self.flow.threads.len() > 2);
        let mut movers = Movers::default();
        if has_threads && !question.every_value {
            if self.slots.has_channels() && self.is_affordable(4 * Access::COUNT * self.flow.threads.len()) {
                movers = Movers::new(&self.flow, count);
            }
            pacing.commuting = &tallies::private_updates(&self.flow, sharing, count) | &movers.private;
        }
        pacing.place_pauses(&mut self.flow);
        let noticed = &sharing.contested() | &self.watched();
        if has_threads {
            settled::mark_settled(&mut self.flow, sharing, &self.slots, &self.values);
            self.futures = Futures::new(&self.flow, &noticed, &movers);
        }
        self.noticed = Some(noticed);
    }

    fn find_symmetries(&mut self, question: &Question<'_>, sharing: &Sharing, allows_names: bool) {
        let (safety, cells) = (Safety::new(&self.body, &self.slots, &self.values), self.outcome_cells());
        let search = |terms, outcome: Option<&FixedBitSet>| {
            let same_sites = question.blame || question.coverage;
            let checker = Checker { flow: &self.flow, slots: &self.slots, safety: &safety, terms, outcome, same_sites };
            let allows_names = allows_names && outcome.is_none();
            Search { checker, sharing, schedulers: self.schedulers, allows_names, work: 0 }.symmetries()
        };
        let Symmetries { classes, naming } =
            search(self.finals.iter().chain(&self.event).chain(&cells).collect(), None);
        if cells.len() > 1 {
            let outcome = self.read_by(&cells);
            let mut mirrors = search(self.event.iter().collect(), Some(&outcome)).classes;
            mirrors
                .iter_mut()
                .flat_map(|class| &mut class.records)
                .for_each(|record| record.retain(|&slot| outcome[slot]));
            self.outcome_classes = mirrors;
        }
        (self.classes, self.naming) = (classes, naming);
    }

    fn find_lockstep(&mut self) {
        let (safety, cells) = (Safety::new(&self.body, &self.slots, &self.values), self.outcome_cells());
        let at_end: Vec<_> = self.finals.iter().chain(&cells).collect();
        self.lockstep = Lockstep::find(&self.body, &self.flow, &at_end, &self.slots, &safety)
            .and_then(|ring| ring.among(&self.stored));
    }

    fn choose_stored(&mut self, liveness: Option<&Liveness>) {
        let count = self.slots.count();
        let holders: FixedBitSet = (0..count).filter(|&slot| self.naming.holding(slot) != Holding::Nothing).collect();
        self.stored = Footprint::of(&self.body, count).writes;
        // Permuting threads writes too.
        self.stored.extend(self.classes.iter().flat_map(|class| &class.records).flatten().copied());
        self.stored.union_with(&holders);
        self.stored.intersect_with(&self.relevant);
        if let Some(liveness) = liveness {
            self.stored.intersect_with(&liveness.worth_storing(&self.flow));
        }
        self.stored.extend(self.flow.threads.iter().map(|thread| thread.position));
        self.store_records_alike();
        self.naming.holders = self.stored.intersection(&holders).collect();
        for class in self.classes.iter_mut().filter(|class| !class.names.is_empty()) {
            let inner: FixedBitSet = class.records.iter().flatten().copied().collect();
            class.outer_holders = self.naming.holders.iter().copied().filter(|&slot| !inner[slot]).collect();
        }
    }

    /// A place in the records is stored for all threads of a class or for none; the latter are dropped.
    fn store_records_alike(&mut self) {
        let is_stored = |class: &Class, stored: &FixedBitSet, place: usize| {
            class.records.iter().any(|record| stored[record[place]])
        };
        let mut settled = false;
        while !settled {
            let before = self.stored.count_ones(..);
            for class in &self.classes {
                for place in 0..class.records[0].len() {
                    if is_stored(class, &self.stored, place) {
                        self.stored.extend(class.records.iter().map(|record| record[place]));
                    }
                }
            }
            settled = self.stored.count_ones(..) == before;
        }
        self.classes
            .iter_mut()
            .flat_map(|class| &mut class.records)
            .for_each(|record| record.retain(|&slot| self.stored[slot]));
    }
}
