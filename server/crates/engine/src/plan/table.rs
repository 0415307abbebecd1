//! The outcome table, as it is learnt from one model after another.
//!
//! Of many outcomes the likeliest are listed. Where only counters make the table endless, those
//! rows are exact on a model that stops counting past the values listed.

use pomlin_program::ir::Number;

use super::listing::{Listing, depends_on_scheduler};
use crate::ask::blueprint::Blueprint;
use crate::ask::outcomes::{self, Group};
use crate::ask::rewards;
use crate::ask::study::Study;
use crate::budget::Limit;
use crate::compile::Question;
use crate::explain::blame::{self, Blame};
use crate::explore::Explorer;
use crate::figure::{Precision, Spans, TIGHT};
use crate::limits::MAX_OUTCOMES;
use crate::model::State;
use crate::solve::Session;
use crate::solve::masses::Masses;
use crate::task::Task;

/// Of a model that is only partly explored, more rows than this would be noise.
const MAX_PARTIAL_OUTCOMES: usize = 100;
/// The rows' values together are at most this many numbers.
const MAX_CELLS: usize = 2_000_000;
/// The most states of a model that stops counting.
const MAX_CAPPED_STATES: usize = 200_000;
/// The rounds of each cycle that are followed to tell which outcomes are likely.
const SWEEPS_FOR_RANKING: usize = 32;

pub(super) struct Table<'a> {
    pub listing: Listing,
    /// Why the scheduler matters, if it does and the question asks for blame.
    pub blame: Option<Blame>,
    /// Whether an outcome that is yet to be found may well be likelier than those listed.
    lacks_likely_rows: bool,
    task: Task<'a>,
    pub question: Question<'a>,
    /// Until a model that stops counting turns out to be of no use.
    may_cap: bool,
}

impl Study for Table<'_> {
    fn learn(&mut self, explorer: &Explorer, session: &Session<'_>) {
        let Some(mut groups) = session.note(outcomes::states_by_outcome(explorer, session)) else { return };
        let (structure, found) = (session.structure, groups.len());
        let most = if structure.has_frontier { MAX_PARTIAL_OUTCOMES } else { MAX_OUTCOMES };
        let most = most.min(MAX_CELLS / explorer.code.outcome.len().max(1)).max(1);
        let exact = outcomes::forward(explorer, session, &mut groups, most);
        let gives_bounds = exact.is_none() && !structure.has_choices && found > 1;
        let masses = (structure.has_frontier || gives_bounds || exact.is_none() && found > most).then(|| {
            let sweeps = if gives_bounds { usize::MAX } else { SWEEPS_FOR_RANKING };
            Masses::new(session.model, structure, sweeps, &session.budget)
        });
        if let Some(masses) = masses.as_ref().filter(|_| exact.is_none()) {
            groups.sort_by_cached_key(|states| std::cmp::Reverse(masses.mass(states).to_bits()));
        }
        let likeliest_left_out =
            masses.as_ref().zip(groups.get(most)).map_or(0.0, |(masses, states)| masses.mass(states));
        self.lacks_likely_rows =
            masses.as_ref().is_some_and(|masses| masses.unexplored > likeliest_left_out.max(TIGHT));
        groups.truncate(most);
        let mut groups = outcomes::with_values(explorer, session, groups);
        self.listing.list(&groups, found);

        let known =
            exact.or_else(|| masses.filter(|_| gives_bounds).map(|masses| outcomes::from_masses(&masses, &groups)));
        known.iter().for_each(|figures| self.listing.narrow(&groups, figures));
        if structure.has_frontier {
            self.learn_from_capped_model(session);
            groups.retain(|group| self.listing.rows.get(&group.values).is_some_and(|row| !row.is_exact()));
        }
        if known.is_none() && !groups.is_empty() {
            self.listing.narrow(&groups, &outcomes::by_symmetry(explorer, session, &groups));
        }
        if !structure.has_frontier {
            self.listing.is_complete = true;
            // Masses that the clock cut short are bounds, but not final ones.
            if !self.listing.is_final() && session.budget.ran_short() {
                session.note::<()>(Err(Limit::Time));
            }
            self.find_blame(explorer, session, &groups);
        }
    }

    fn precision(&self) -> Precision {
        let at_best = match self.listing.is_complete {
            true => Precision::Exact,
            false if self.listing.rows.is_empty() || self.lacks_likely_rows => Precision::Loose,
            false => Precision::Tight,
        };
        self.listing.rows.values().map(Spans::precision).fold(at_best, Precision::min)
    }
}

impl<'a> Table<'a> {
    /// The question needs to tell only the outcome; the models learnt from may tell more.
    pub fn new(task: &Task<'a>, question: Question<'a>) -> Self {
        Table {
            listing: Listing::default(),
            blame: None,
            lacks_likely_rows: false,
            task: *task,
            question: Question { schedulers: rewards::scheduling(task.class), ..question },
            may_cap: true,
        }
    }

    pub fn blueprint(&self) -> Blueprint<'a> {
        Blueprint::new(&self.task, self.question.clone())
    }

    /// Whether the scheduler matters, and the causes are wanted but not known.
    pub fn lacks_blame(&self) -> bool {
        self.question.blame && self.blame.is_none() && self.listing.dependence().is_some()
    }

    fn find_blame(&mut self, explorer: &Explorer, session: &Session<'_>, groups: &[Group]) {
        if self.question.blame && self.listing.dependence().is_some() {
            let dependent =
                groups.iter().filter(|group| self.listing.rows.get(&group.values).is_some_and(depends_on_scheduler));
            self.blame = blame::find(explorer, session, dependent).or(self.blame.take());
        }
    }

    fn learn_from_capped_model(&mut self, outer: &Session<'_>) {
        let mut budget = outer.budget.share(0.7);
        budget.max_states = budget.max_states.min(MAX_CAPPED_STATES);
        if !self.may_cap
            || self.listing.rows.values().all(Spans::is_exact) && !self.lacks_blame()
            || budget.check().is_err()
        {
            return;
        }
        let highest = |cell: usize| self.listing.rows.keys().filter_map(|values| values.get(cell)).max().cloned();
        let ceilings: Vec<Number> = (0..).map_while(highest).collect();
        let question = Question { ceilings: &ceilings, ..self.question.clone() };
        let mut inquiry = Blueprint::new(&self.task, question).start(&budget);
        self.may_cap = inquiry.explorer.code.saturates_outcome();
        if !self.may_cap {
            return;
        }
        let structure = inquiry.complete(MAX_CAPPED_STATES / 8, &budget);
        self.may_cap = structure.as_ref().err().is_none_or(|stop| stop.limit == Limit::Time);
        let Ok(structure) = structure else { return };
        let (explorer, session) = (&inquiry.explorer, inquiry.exact_session(&structure, &budget));
        let Ok(groups) = outcomes::states_by_outcome(explorer, &session) else { return };
        let mut groups = outcomes::with_values(explorer, &session, groups);
        groups.retain(|group| self.listing.rows.contains_key(&group.values));
        let mut states: Vec<Vec<State>> = groups.iter().map(|group| group.states.clone()).collect();
        let figures = outcomes::forward(explorer, &session, &mut states, groups.len())
            .unwrap_or_else(|| outcomes::by_symmetry(explorer, &session, &groups));
        self.listing.narrow(&groups, &figures);
        self.find_blame(explorer, &session, &groups);
    }
}
