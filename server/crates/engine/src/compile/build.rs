//! The stages that work on the tree.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use pomlin_program::ir::BinaryOperator;
use rustc_hash::FxHashMap;

use super::code::Code;
use super::counters::{self, Charged};
use super::failures::Checker;
use super::fields::Fields;
use super::flow::Flow;
use super::question::{Costs, Question, Scheduling};
use super::ranges::Ranges;
use super::safety::Safety;
use super::saturation;
use super::slice::Slicer;
use super::specialize::Specializer;
use super::symmetry::Naming;
use super::term::Term;
use super::tree;
use super::turns::Turns;
use crate::options::Reductions;
use crate::run::Run;

impl Code {
    pub fn new(run: Run<'_>, question: &Question<'_>, reductions: Reductions) -> Self {
        let reductions = Reductions { symmetry: reductions.symmetry && !question.every_turn, ..reductions };
        let mut specializer = Specializer::new(run);
        specializer.splits_draws = reductions.symmetry && !(question.blame || question.coverage);
        specializer.turns = question.schedulers.counts_turns().then(|| Turns::new(run.procedure));
        let body = specializer.body();
        let finals = question.finals.iter().map(|expr| specializer.term(expr)).collect();
        let event = question.event.map(|expr| specializer.term(expr));
        let Specializer { slots, values, .. } = specializer;
        let mut code = Code {
            schedulers: question.schedulers,
            flow: Flow::default(),
            outcome: question.outcome.iter().flat_map(|&variable| slots.of(variable).slots()).collect(),
            slots,
            values,
            finals,
            event,
            at_event: question.at_event,
            query_may_fail: false,
            costs: question.costs,
            spares_a_counter: false,
            relevant: FixedBitSet::new(),
            stored: FixedBitSet::new(),
            noticed: None,
            futures: None,
            every_turn: question.every_turn,
            classes: Vec::new(),
            naming: Naming::default(),
            lockstep: None,
            patterns: None,
            blurred: FixedBitSet::new(),
            outcome_classes: Vec::new(),
            max_rounds: if question.every_round { 1 } else { 64 },
            body,
            saturated: FxHashMap::default(),
            ranges: OnceLock::new(),
        };
        code.query_may_fail = code.query_may_fail();
        // Charges add up to the mean only on runs that go on to the end of the text.
        let charged = if code.costs == Costs::Counters && !code.is_cut_short() { code.charge_counters() } else { None };
        if reductions.slicing {
            code.slice(question);
        }
        // A query that fails must be able to name the true state.
        if reductions.counters && !code.query_may_fail {
            let mut cells = code.outcome_cells();
            for (cell, ceiling) in cells.iter_mut().zip(question.ceilings) {
                let ceiling = Term::Constant(code.values.word_of(ceiling));
                *cell = Term::binary(BinaryOperator::Greater, cell.clone(), ceiling);
            }
            let read: Vec<_> = code.finals.iter().chain(&code.event).chain(&cells).collect();
            code.saturated = saturation::saturate(&mut code.body, &read, &code.slots, &code.values);
        }
        let watched = code.event.is_some().then(|| code.watched());
        code.flow = Flow::new(&code.body, watched.as_ref(), question.inside_atomics, &mut code.slots);
        // The threads' positions were just added, and always matter.
        let sliced = code.relevant.len();
        code.relevant.grow(code.slots.count());
        code.relevant.insert_range(sliced..);
        code.reduce(question, reductions);
        code.spares_a_counter = charged.is_some_and(|charged| match charged {
            Charged::Endless => true,
            Charged::Finite(counters) => counters.into_iter().any(|slot| !code.stored[slot]),
        });
        code
    }

    fn query_may_fail(&self) -> bool {
        let safety = Safety::new(&self.body, &self.slots, &self.values);
        if !self.finals.iter().chain(&self.event).any(|term| safety.may_fail(term)) {
            return false;
        }
        let Ranges { ever, at_end, .. } = Ranges::new(&self.body, &[], &self.slots, &self.values);
        let at_end = if self.is_cut_short() { &ever } else { &at_end };
        let mut read = self.finals.iter().map(|term| (term, at_end)).chain(self.event.iter().map(|term| (term, &ever)));
        !read.all(|(term, store)| Checker::new(&safety).term(term, store))
    }

    fn charge_counters(&mut self) -> Option<Charged> {
        if !self.is_affordable(tree::size(&self.body)) {
            return None;
        }
        let safety = Safety::new(&self.body, &self.slots, &self.values);
        let mut slicer = Slicer {
            safety: &safety,
            relevant: self.watched(),
            fields: None,
            blurred: FixedBitSet::new(),
            keep_ticks: false,
            keep_control: false,
            keep_choices: self.schedulers == Scheduling::Oblivious,
        };
        slicer.close(&self.body);
        let tested = slicer.relevant;
        counters::charge_counters(&mut self.body, &mut self.finals[0], &tested, &self.slots, &mut self.values)
    }

    fn slice(&mut self, question: &Question<'_>) {
        let keep_choices = self.schedulers == Scheduling::Oblivious;
        let keep_fields = keep_choices || question.every_field || question.blame || question.coverage;
        let mut slicer = Slicer {
            safety: &Safety::new(&self.body, &self.slots, &self.values),
            relevant: FixedBitSet::with_capacity(self.slots.count()),
            fields: (self.slots.has_channels() && !keep_fields).then(|| Fields::new(&self.slots)),
            blurred: FixedBitSet::new(),
            keep_ticks: self.costs == Costs::Ticks,
            keep_control: question.coverage,
            keep_choices,
        };
        self.finals.iter().chain(&self.event).chain(&self.outcome_cells()).for_each(|term| slicer.need(term));
        slicer.close(&self.body);
        slicer.sweep(&mut self.body);
        (self.relevant, self.blurred) = (slicer.relevant, slicer.blurred);
    }
}
