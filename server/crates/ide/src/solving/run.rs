//! What is known of one run of a procedure, from the best of all attempts at it.

use std::sync::Arc;
use std::time::Duration;

use num_traits::{One, Zero};
use pomlin_engine::{
    Analysis, Extended, Hazard, Incomplete, Limit, Marginal, Notes, Outcome, Overview, Profile, QueryFailure, Reason,
    Span, Spans, Value,
};
use pomlin_program::ir::{Fate, Number, Procedure, Quantity};

use crate::words::spans;

#[derive(Debug, Clone)]
pub(crate) struct SolvedRun {
    pub inputs: Vec<Number>,
    pub analysis: Arc<Analysis>,
    pub details: Arc<Details>,
    /// The time that the attempt which made the analysis was given.
    pub(super) time: Duration,
    /// Whether nothing is missing, but some figure is known only within 1e-9.
    pub(super) lacks_fractions: bool,
}

/// What the planner says of a run beside its figures.
#[derive(Debug, Clone, Default)]
pub(crate) struct Details {
    /// One for each query.
    pub queries: Vec<Notes>,
    /// About the fates and the outcomes.
    pub notes: Notes,
    pub marginals: Vec<Marginal>,
    pub profiles: Vec<Profile>,
}

/// What a limit has cost an analysis, from the least to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Gap {
    /// Every outcome and figure is known, but not every state was searched for findings.
    Findings,
    /// The figures are known, but there may be more outcomes.
    SomeOutcomes,
    /// The figures are known, but no outcome is.
    AllOutcomes,
    Bounds,
}

/// How much is known of a query.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Certainty {
    Loose,
    TightIfItHasAValue,
    Tight,
    Exact,
    NoValue,
}

impl Certainty {
    fn of(figure: &Result<Spans, QueryFailure>, notes: &Notes) -> Certainty {
        match figure.as_ref().ok().filter(|_| !notes.lacks_condition) {
            None => Certainty::NoValue,
            Some(figure) if !is_tight(figure) => Certainty::Loose,
            Some(_) if notes.may_lack_value => Certainty::TightIfItHasAValue,
            Some(figure) if figure.is_exact() => Certainty::Exact,
            Some(_) => Certainty::Tight,
        }
    }
}

impl SolvedRun {
    /// For each combination of the inputs, the bounds that hold before any work.
    pub(super) fn all_unknown(procedure: &Procedure) -> Vec<SolvedRun> {
        let unknown = |quantity: &Quantity| Spans { all: unknown_span(quantity), fair: unknown_span(quantity) };
        let analysis = Arc::new(Analysis {
            fates: Fate::ALL.map(|fate| unknown(&Quantity::Fate(fate))),
            outcomes: Vec::new(),
            outcomes_left_out: 0,
            outcomes_complete: false,
            queries: procedure.queries.iter().map(|query| Ok(unknown(&query.measure.quantity))).collect(),
            hazards: Vec::new(),
            reached: None,
            incomplete: Some(Incomplete { limit: Limit::Time, growing: None }),
            states: 0,
        });
        let details = Details { queries: vec![Notes::default(); procedure.queries.len()], ..Details::default() };
        let details = Arc::new(details);
        let run = |inputs| SolvedRun {
            inputs,
            analysis: analysis.clone(),
            details: details.clone(),
            time: Duration::ZERO,
            lacks_fractions: false,
        };
        procedure.input_combinations().into_iter().map(run).collect()
    }

    /// Takes in another attempt, which was given `time`. Only if it `got_further` does it replace the table and the
    /// findings. Each query keeps the better of its two figures, as an attempt may come to it late or not at all.
    pub(super) fn absorb(&mut self, attempt: Overview, time: Duration, got_further: bool) {
        let Overview { analysis, queries, notes, marginals, profiles, .. } = attempt;
        let (mut analysis, mut details) =
            (Arc::new(analysis), Arc::new(Details { queries, notes, marginals, profiles }));
        if got_further {
            std::mem::swap(&mut self.analysis, &mut analysis);
            std::mem::swap(&mut self.details, &mut details);
            self.time = time;
        }
        for (query, (figure, notes)) in analysis.queries.iter().zip(&details.queries).enumerate() {
            self.offer(query, figure, notes);
        }
        self.lacks_fractions = self.analysis.incomplete.is_none() && !self.has_only_exact_figures();
    }

    fn offer(&mut self, query: usize, figure: &Result<Spans, QueryFailure>, notes: &Notes) {
        let (own, own_notes) = (&self.analysis.queries[query], &self.details.queries[query]);
        let (certainty, own_certainty) = (Certainty::of(figure, notes), Certainty::of(own, own_notes));
        if certainty > own_certainty {
            Arc::make_mut(&mut self.analysis).queries[query].clone_from(figure);
            Arc::make_mut(&mut self.details).queries[query].clone_from(notes);
        } else if let (Certainty::Loose, Ok(figure), Ok(own)) = (own_certainty, figure, own) {
            let is_narrower = spans::is_inside(&figure.all, &own.all) && spans::is_inside(&figure.fair, &own.fair);
            if is_narrower && figure != own && notes.may_lack_value == own_notes.may_lack_value {
                Arc::make_mut(&mut self.analysis).queries[query] = Ok(figure.clone());
            }
            let runs = |notes: &Notes| notes.estimate.as_ref().map(|estimate| estimate.runs);
            if runs(notes) > runs(&self.details.queries[query]) {
                Arc::make_mut(&mut self.details).queries[query].estimate.clone_from(&notes.estimate);
            }
        }
    }

    /// The notes on the fates, then those on each query.
    pub(crate) fn notes(&self) -> impl Iterator<Item = &Notes> {
        [&self.details.notes].into_iter().chain(&self.details.queries)
    }

    /// What is proved of the run itself, such as that a loop ends.
    pub(crate) fn reasons(&self) -> &[Reason] {
        &self.details.notes.reasons
    }

    /// The outcome on which fair schedulers differ the most.
    pub(crate) fn contested_outcome(&self) -> Option<&Outcome> {
        self.analysis.hazards.iter().find_map(|hazard| match hazard {
            Hazard::SchedulerDependent { outcome, .. } => self.analysis.outcomes.get(*outcome),
            _ => None,
        })
    }

    /// None if no limit was in the way.
    pub(crate) fn gap(&self) -> Option<Gap> {
        self.analysis.incomplete.as_ref()?;
        Some(if !self.figures().all(is_tight) || self.details.queries.iter().any(|notes| notes.may_lack_value) {
            Gap::Bounds
        } else if !self.analysis.outcomes_complete || self.analysis.outcomes_left_out > 0 {
            if self.analysis.outcomes.is_empty() { Gap::AllOutcomes } else { Gap::SomeOutcomes }
        } else {
            Gap::Findings
        })
    }

    /// Whether every figure that has a value is exact, whatever else is missing.
    pub(crate) fn has_only_exact_figures(&self) -> bool {
        self.figures().all(Spans::is_exact)
    }

    /// The same for the distributions that stand in for the table of outcomes.
    pub(crate) fn has_only_exact_stand_ins(&self) -> bool {
        let Details { marginals, profiles, .. } = &*self.details;
        let mut rows = marginals.iter().flat_map(|it| &it.rows).chain(profiles.iter().flat_map(|it| &it.rows));
        rows.all(|row| row.probability.is_exact()) && profiles.iter().all(|profile| profile.estimates.is_empty())
    }

    /// Every figure that has a value.
    fn figures(&self) -> impl Iterator<Item = &Spans> {
        let rows = self.analysis.outcomes.iter().map(|outcome| &outcome.probability);
        let queries = self.analysis.queries.iter().zip(&self.details.queries);
        let queries = queries.filter(|(_, notes)| !notes.lacks_condition).flat_map(|(figure, _)| figure);
        self.analysis.fates.iter().chain(rows).chain(queries)
    }
}

fn is_tight(figure: &Spans) -> bool {
    spans::is_tight(&figure.all) && spans::is_tight(&figure.fair)
}

/// The bounds that hold before any work.
pub(crate) fn unknown_span(quantity: &Quantity) -> Span {
    let (zero, one) = (Extended::Finite(Number::zero()), Extended::Finite(Number::one()));
    spans::within(match quantity {
        Quantity::Mean(_) => Value { lower: Extended::NegativeInfinity, upper: Extended::Infinity },
        Quantity::Ticks => Value { lower: zero, upper: Extended::Infinity },
        _ => Value { lower: zero, upper: one },
    })
}

#[cfg(test)]
mod tests {
    use pomlin_engine::{Limits, Method, Methods, Options, Planner, Run};
    use pomlin_program::Program;

    use super::*;

    #[test]
    fn a_query_keeps_the_better_figure_whichever_attempt_gives_the_table() {
        let walk = "x := 5; while x > 0 and x < 60 { { x += 1 } [1/2] { x -= 1 } } show P(x = 0)";
        let program = Program::new(walk, &[]);
        let procedure = program.procedure_named("main").unwrap().lowered.as_deref().unwrap();
        let attempt = |max_states, methods| {
            let limits = Limits { max_states, timeout: Duration::from_secs(600), patience: None, ..Limits::default() };
            let mut planner = Planner::new(Options { limits, ..Options::default() });
            planner.methods = methods;
            planner.analyze(Run { procedure, inputs: &[] }, &mut |_| ())
        };
        let [poor, better, exact] = [10, 30, 1000].map(|states| attempt(states, Methods::NONE));
        let estimated = attempt(10, Methods::NONE.with(Method::Estimates));
        assert!(poor.analysis.queries != better.analysis.queries && estimated.queries[0].estimate.is_some());
        for (worse, best) in [(&poor, &better), (&better, &exact), (&poor, &estimated)] {
            for (first, second, got_further) in [(worse, best, false), (best, worse, true)] {
                let mut run = SolvedRun::all_unknown(procedure).remove(0);
                run.absorb(first.clone(), Duration::ZERO, true);
                run.absorb(second.clone(), Duration::ZERO, got_further);
                assert_eq!(
                    (&run.analysis.queries, run.analysis.states),
                    (&best.analysis.queries, worse.analysis.states)
                );
                assert_eq!(run.details.queries[0].estimate, best.queries[0].estimate);
            }
        }
    }
}
