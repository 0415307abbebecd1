//! What no scheduler can change, in sentences.

use num_traits::Zero;
use pomlin_engine::{Analysis, Fixed, FixedBlock};
use pomlin_program::ir::{Fate, Number, VariableId};

use super::headline::depends_on_scheduler;
use super::predicates::{Name, Predicates};
use crate::solving::{Job, Question, Reply};
use crate::source::Source;
use crate::subject::Subject;
use crate::words::{capitalized, code, listed, numbers, spans};

/// How many blocks are tried for a name, and how many of those a sentence holds.
const MAX_BLOCKS: usize = 12;
const MAX_FACTS: usize = 4;

impl Subject<'_> {
    /// "Under every scheduler: it terminates with probability 1, and `x` is even with probability 1/2."
    pub(super) fn guarantees(&self, input: usize, analysis: &Analysis, needs: &mut Vec<Job>) -> Vec<String> {
        let terminates = analysis.fate(Fate::Terminates);
        // A scheduler that starves the program takes every outcome away, so only fair ones leave something fixed.
        let fair = self.snapshot.preferences.is_narrowed() || self.other_if_fair(terminates).is_some();

        let mut facts = Vec::new();
        if self.troubles(analysis).is_empty() && spans::is_possible(self.shown(terminates)) {
            facts.push(format!("it terminates {}", numbers::chance(terminates.over(fair))));
        }
        let mut sentences = Vec::new();
        if depends_on_scheduler(analysis)
            && !self.snapshot.preferences.counts_turns()
            && analysis.incomplete.is_none()
            && analysis.outcomes_left_out == 0
            && let Some(Reply::Fixed(fixed)) = self.ask(input, Question::Fixed { fair }, needs)
        {
            let outcomes: Vec<&[Number]> = analysis.outcomes.iter().map(|outcome| &outcome.values[..]).collect();
            let always_ends = spans::is_one(terminates.over(fair));
            let (about_blocks, about_variables) = statements_about(self, &outcomes, &fixed, always_ends, fair);
            facts.extend(about_blocks);
            sentences.extend(about_variables);
        }
        let facts = match facts.split_last() {
            None => return sentences,
            Some((only, [])) => only.clone(),
            Some((last, others)) => format!("{}, and {last}", others.join(", ")),
        };
        let first = match self.has_scheduler_in(self.snapshot.preferences.schedulers) {
            true => format!("Under every {}: {facts}.", self.scheduler(fair)),
            false => capitalized(&facts) + ".",
        };
        [first].into_iter().chain(sentences).collect()
    }
}

/// Clauses about the fixed blocks that have a simple name, and a sentence about the fixed variables.
pub(crate) fn statements_about(
    source: &Source<'_>,
    outcomes: &[&[Number]],
    fixed: &Fixed,
    always_ends: bool,
    fair: bool,
) -> (Vec<String>, Option<String>) {
    let value = |outcome: usize, variable: VariableId| {
        let cells = source.cells(&source.procedure.outcome, outcomes.get(outcome)?);
        cells.into_iter().find(|(id, _)| *id == variable).map(|(_, cells)| cells)
    };
    let varies =
        |variable: &VariableId| (1..outcomes.len()).any(|other| value(other, *variable) != value(0, *variable));
    let variables: Vec<VariableId> = fixed.variables.iter().copied().filter(varies).collect();
    let mut blocks: Vec<&FixedBlock> = fixed.blocks.iter().filter(|block| !block.outcomes.is_empty()).collect();

    // If these variables are the same throughout each block, even their joint distribution is fixed.
    let uniform = |block: &&FixedBlock| {
        let agrees = |&other: &usize| variables.iter().all(|&id| value(other, id) == value(block.outcomes[0], id));
        (always_ends || !block.nonterminating) && block.outcomes.iter().all(agrees)
    };
    let joint = !variables.is_empty() && blocks.iter().all(uniform);
    let names: Vec<String> = variables.iter().map(|variable| code(source.variable_name(*variable))).collect();
    let scheduler = if fair { "fair scheduler" } else { "scheduler" };
    let about_variables = match names.len() {
        0 => None,
        2.. if joint => Some(format!("No {scheduler} changes the joint distribution of {}.", listed(names, "and"))),
        _ => Some(format!("No {scheduler} changes the distribution of {}.", listed(names, "or of"))),
    };
    if blocks.len() < 2 || joint && blocks.len() > MAX_FACTS {
        return (Vec::new(), about_variables);
    }

    if blocks.len() > MAX_FACTS {
        blocks.sort_by(|first, second| second.probability.cmp(&first.probability));
    }
    let predicates = Predicates::new(source, outcomes);
    let candidates = blocks.iter().filter(|block| !block.probability.is_zero()).take(MAX_BLOCKS);
    let mut named: Vec<_> = candidates.filter_map(|block| Some((predicates.name(&block.outcomes)?, *block))).collect();
    if blocks.len() == 2 && always_ends {
        // The other block is what is left over.
        named.sort_by_key(|(name, _)| name.rank);
        named.truncate(1);
    }
    let clause = |(name, block): &(Name, &FixedBlock)| {
        let or_none = if block.nonterminating && !always_ends { " or the run has no outcome" } else { "" };
        format!("{}{or_none} with probability {}", name.text, numbers::number(&block.probability))
    };
    (named.iter().take(MAX_FACTS).map(clause).collect(), about_variables)
}

#[cfg(test)]
mod tests {
    use crate::testing::{run, solved};

    #[track_caller]
    fn check(text: &str, expected: &str) {
        let snapshot = solved(text);
        run(&snapshot.outcomes("main").unwrap().needs);
        let notes = snapshot.outcomes("main").unwrap().value.runs.remove(0).notes.join(" ");
        assert_eq!(notes.replace("Under every scheduler: it terminates with probability 1", "…"), expected);
    }

    #[test]
    fn blocks_get_their_simplest_name() {
        check("x ~ flip(1/4); { x := x + 2 } [] { skip }", "…, and `x` is even with probability 3/4.");
        check("{ x := 2 } [1/3] { x ~ any(3, 5) }", "…, and `x = 2` with probability 1/3.");
        check("{ x ~ any(0, 2); y := x } [1/5] { x ~ any(0, 2); y := 9 - x }", "…, and `x = y` with probability 1/5.");
        check(
            "{ x ~ any(0, 2); y := x + 1 } [1/5] { x ~ any(0, 2); y := x - 1 }",
            "…, and `x > y` with probability 4/5.",
        );
    }

    #[test]
    fn a_block_may_hold_the_runs_without_an_outcome() {
        let text = "{ x := 1 } [1/3] { { x := 2 } [] { assert false } }";
        let facts = "`x = 1` with probability 1/3, and `x = 2` or the run has no outcome with probability 2/3";
        check(text, &format!("Under every scheduler: {facts}."));
    }

    #[test]
    fn fixed_variables_need_not_be_fixed_together() {
        let apart = "{ a ~ flip(1/2); b := a } [] { a ~ flip(1/2); b := 1 - a }";
        let sentence = "No scheduler changes the distribution of `a` or of `b`.";
        check(apart, &format!("…. {sentence}"));
        let together = "a ~ uniform(1, 3); b ~ flip(1/2); c ~ any(0, 1)";
        check(together, "…. No scheduler changes the joint distribution of `a` and `b`.");
    }
}
