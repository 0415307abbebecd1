//! A scheduler that reaches a least or greatest value, evaluated again before it is shown.
//!
//! It comes from the first model that can be had whole: one with every statement, one with counters
//! as costs, or a sliced one. Of an endless program, it is the best for the likeliest states. A
//! witness always states the value of its own scheduler, and is called the best only where that
//! value meets a bound on all of them.

use pomlin_program::ir::{Comparison, Number, Schedulers, StatementKind};

use super::candidate::{Candidate, Wanted};
use crate::ask::counters::{Bracket, CostModel};
use crate::ask::inquiry::Inquiry;
use crate::ask::rewards::{self, Unpaid};
use crate::budget::{Budget, Limit};
use crate::compile::Question;
use crate::explore::Order;
use crate::figure::{Span, Value, Verdict};
use crate::options::Reductions;
use crate::report::{Incomplete, Unexplained, Witness};
use crate::solve::{Goal, Session};
use crate::task::{Moment, Task};

/// Every statement is shown if that takes no more states than this.
const MAX_UNSLICED_STATES: usize = 30_000;
/// A model that still seems endless with this many states is taken to be.
const HOPELESS_STATES: usize = 1 << 20;
/// The part of an endless model that is used first. Its exact values can have a digit for each state.
const LIKELIEST_STATES: usize = 4_000;

/// A scheduler that reaches the least or greatest value. Of an endless model, more is explored
/// until the scheduler breaks the `check`, if there is one.
pub(crate) fn witness(
    task: &Task<'_>,
    goal: Goal,
    check: Option<&(Comparison, Number)>,
    budget: &Budget,
) -> Result<Witness, Unexplained> {
    let search = Search { wanted: Wanted { task, goal, fair: task.class == Some(Schedulers::Fair) }, check, budget };
    let mut unsliced = search.inquiry(false);
    if unsliced.explorer.explore(MAX_UNSLICED_STATES, Order::Breadth, &budget.share(0.3)).is_ok()
        && unsliced.explorer.is_complete()
    {
        return search.of_whole_model(unsliced).map(|witness| Witness { sliced: false, ..witness });
    }
    drop(unsliced);
    let counted = match search.of_counters() {
        Some(found) if found.is_best() => return Ok(found.witness),
        found => found,
    };
    match search.of_whole_model(search.inquiry(true)) {
        Err(Unexplained::Incomplete(stop)) if stop.growing.is_some() || counted.is_some() => {
            search.of_likeliest_states(counted, stop)
        }
        result => result,
    }
}

struct Search<'a> {
    wanted: Wanted<'a>,
    check: Option<&'a (Comparison, Number)>,
    budget: &'a Budget,
}

impl Search<'_> {
    /// Without symmetry the tree is smaller, as runs that are in one state share a part. And fairness can be told.
    fn question(&self, uses_symmetry: bool) -> Question<'_> {
        Question {
            blame: true,
            every_round: true,
            every_turn: !uses_symmetry,
            ..rewards::question_of(self.wanted.task)
        }
    }

    /// Whether a fair scheduler must be told from an unfair one.
    fn minds_fairness(&self) -> bool {
        let mut statements = self.wanted.task.run.procedure.statements();
        self.wanted.fair && statements.any(|statement| matches!(statement.kind, StatementKind::While { .. }))
    }

    fn inquiry(&self, slicing: bool) -> Inquiry {
        let Task { run, reductions, moment, .. } = *self.wanted.task;
        // Where a run is stopped, the outcome's variables may be anywhere in their lives.
        let outcome = if slicing || moment != Moment::Usual { &[][..] } else { &run.procedure.outcome };
        let reductions = Reductions { slicing, counters: slicing && reductions.counters, ..reductions };
        let question = Question { outcome, ..self.question(slicing && !self.minds_fairness()) };
        Inquiry::new(run, &question, reductions, self.budget)
    }

    fn of_whole_model(&self, mut inquiry: Inquiry) -> Result<Witness, Unexplained> {
        let structure = inquiry.complete(HOPELESS_STATES, self.budget).map_err(Unexplained::Incomplete)?;
        match self.wanted.candidate(&inquiry.explorer, &inquiry.exact_session(&structure, self.budget)) {
            Ok(found) => Ok(found.into_witness(inquiry.incomplete(Limit::Patience))),
            Err(Unpaid::Failed(failure)) => Err(Unexplained::Query(failure)),
            Err(Unpaid::Limit(limit)) => Err(Unexplained::Incomplete(inquiry.incomplete(limit))),
        }
    }

    /// Where the scheduler decides whether a run terminates, two models enclose the mean. The best
    /// scheduler of each is tried, and the one that terminates least often, since such runs count 0.
    fn of_counters(&self) -> Option<Candidate> {
        let budget = self.budget.share(0.5);
        let mut small = budget.share(0.5);
        small.max_states = small.max_states.min(MAX_UNSLICED_STATES);
        let model = CostModel::of(self.wanted.task, &self.question(false), &small)
            .or_else(|| CostModel::of(self.wanted.task, &self.question(!self.minds_fairness()), &budget))?;
        let candidates = |session: &Session<'_>| {
            let best = self.wanted.candidate(model.explorer(), session).ok()?;
            let spoiler = if best.is_best() { None } else { self.wanted.spoiler(model.explorer(), session).ok() };
            Some(match spoiler {
                Some(witness) => Candidate { witness, limit: best.limit.clone() }.better(best, self.wanted.goal),
                None => best,
            })
        };
        let (outer, inner) = match model.bracket(self.wanted.fair, &budget, candidates)? {
            Bracket::Exact(only) => return only,
            Bracket::Between { lower, upper, .. } if self.wanted.goal == Goal::Max => (upper?, lower?),
            Bracket::Between { lower, upper, .. } => (lower?, upper?),
        };
        let limit = outer.limit.clone();
        Some(outer.better(Candidate { limit, ..inner }, self.wanted.goal))
    }

    /// `stop` is why the whole model cannot be had.
    fn of_likeliest_states(&self, mut best: Option<Candidate>, stop: Incomplete) -> Result<Witness, Unexplained> {
        let (mut inquiry, mut states, mut budget) = (self.inquiry(true), LIKELIEST_STATES, self.budget.clone());
        loop {
            let structure = inquiry.likeliest(states, &budget).map_err(Unpaid::Limit);
            let found = structure.and_then(|structure| {
                self.wanted.candidate(&inquiry.explorer, &inquiry.exact_session(&structure, &budget))
            });
            match found {
                Ok(found) => {
                    best = best.into_iter().chain([found]).reduce(|best, found| best.better(found, self.wanted.goal))
                }
                Err(Unpaid::Failed(failure)) => return Err(Unexplained::Query(failure)),
                Err(Unpaid::Limit(_)) => break,
            }
            let has_more = inquiry.explorer.model.state_count() >= states && states < HOPELESS_STATES;
            if !has_more || best.as_ref().is_none_or(|best| !self.may_yet_break_check(best)) {
                break;
            }
            (states, budget) = (4 * states, self.budget.impatient());
        }
        let unknown = rewards::unknown(self.wanted.task.quantity).min;
        match best.filter(|best| best.witness.value != unknown) {
            Some(best) => Ok(best.into_witness(stop)),
            None => Err(Unexplained::Incomplete(stop)),
        }
    }

    fn may_yet_break_check(&self, best: &Candidate) -> bool {
        self.check.is_some_and(|(comparison, bound)| {
            let breaks =
                |value: Value| Span { min: value.clone(), max: value }.verdict(*comparison, bound) == Verdict::Fails;
            !breaks(best.witness.value.clone())
                && breaks(Value { lower: best.limit.clone(), upper: best.limit.clone() })
        })
    }
}
