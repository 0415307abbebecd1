//! How a model is started, and started again where a reduction hid fairness.

use super::inquiry::Inquiry;
use super::study::{Extent, Study, is_unfinished};
use crate::budget::Budget;
use crate::compile::Question;
use crate::options::{Method, Reductions};
use crate::report::Incomplete;
use crate::run::Run;
use crate::task::Task;

/// All that it takes to build a model, and to build it again.
#[derive(Clone)]
pub(crate) struct Blueprint<'a> {
    pub run: Run<'a>,
    pub question: Question<'a>,
    pub reductions: Reductions,
    pub waits_for_fractions: bool,
}

impl<'a> Blueprint<'a> {
    pub fn new(task: &Task<'a>, question: Question<'a>) -> Self {
        let waits_for_fractions = task.waits_for_fractions || !task.methods.has(Method::Doubles);
        Blueprint { run: task.run, question, reductions: task.reductions, waits_for_fractions }
    }

    pub fn start(&self, budget: &Budget) -> Inquiry {
        let mut inquiry = Inquiry::new(self.run, &self.question, self.reductions, budget);
        inquiry.waits_for_fractions = self.waits_for_fractions;
        inquiry
    }

    /// The same without the reductions that can hide whether an end component is fair.
    pub fn with_every_turn(&self) -> Self {
        Blueprint { question: Question { every_turn: true, ..self.question.clone() }, ..self.clone() }
    }

    /// Takes an inquiry as far as the extent, and starts again with every turn if a reduction hid fairness.
    pub fn pursue(
        &self,
        inquiry: &mut Inquiry,
        extent: Extent,
        study: &mut dyn Study,
        budget: &Budget,
    ) -> Result<(), Incomplete> {
        let result = inquiry.pursue(extent, study, budget);
        let is_hidden = (inquiry.hid_fairness || study.doubts_fairness()) && !inquiry.explorer.code.every_turn;
        if is_unfinished(&result) || !is_hidden || !study.needs_fairness() {
            return result;
        }
        *inquiry = self.with_every_turn().start(budget);
        inquiry.pursue(extent, study, budget)
    }
}
