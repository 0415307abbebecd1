//! Everything about a run.
//!
//! One model that keeps the outcome and all that the queries read at the end serves most figures.
//! If it turns out large or endless, the fates and each query go to the planner by themselves first,
//! which often finds them a small model or none. Whatever each of those proves is merged.

use pomlin_program::ir::{Fate, Schedulers};

use super::observation::Observation;
use super::order::{self, Depth};
use super::survey::Survey;
use super::{distribution, exploring, profile};
use crate::answer::Overview;
use crate::ask::blueprint::Blueprint;
use crate::ask::inquiry::Inquiry;
use crate::ask::rewards;
use crate::ask::study::{Extent, Study, is_unfinished};
use crate::budget::{Budget, Limit};
use crate::compile::Question;
use crate::figure::Precision;
use crate::options::Methods;
use crate::report::Incomplete;
use crate::task::Task;

/// The main model counts as this many of the jobs that share the time.
const MAIN_WEIGHT: usize = 2;
/// After each of these it is asked whether the table of a model whose runs diverge has all that matters.
const STAGES_OF_LEAKING_MODEL: [usize; 3] = [400, 2_000, 10_000];

/// Equal shares of what is left of the time, for a known number of jobs.
struct Shares<'a> {
    budget: &'a Budget,
    jobs: usize,
}

impl Shares<'_> {
    fn next(&mut self) -> Budget {
        let share = self.budget.share(1.0 / self.jobs as f64);
        self.jobs = (self.jobs - 1).max(1);
        share
    }
}

pub(super) fn analyze(base: &Task<'_>, budget: &Budget, progress: &mut dyn FnMut(&Overview)) -> Overview {
    let class = base.class.filter(|_| order::simplest_class(base.run.procedure, base.class) == base.class);
    let mut survey = Survey::new(Task { class, ..*base }, progress);
    let is_oblivious = class == Some(Schedulers::Oblivious);
    let mut stop = explore(&mut survey, &if is_oblivious { budget.share(0.4) } else { budget.clone() });
    if is_oblivious {
        stop = stop.or(survey.narrow_to_plans(budget));
    }
    if budget.ran_short() && !survey.has_whole_findings() {
        stop.get_or_insert(Incomplete { limit: Limit::Time, growing: None });
    }
    survey.overview(stop.map(|incomplete| incomplete.blaming(budget)))
}

/// Gives what left the answer incomplete, if anything did.
fn explore(survey: &mut Survey<'_>, budget: &Budget) -> Option<Incomplete> {
    let blueprint = Blueprint::new(&survey.task, survey.question());
    let mut main = blueprint.start(budget);
    survey.begin(&main.explorer.code);
    let mut result = blueprint.pursue(&mut main, Extent::MODERATE, survey, &budget.share(0.6));

    let alone: Vec<usize> =
        (0..survey.query_count()).filter(|&query| !survey.is_served(query) || result.is_err()).collect();
    let goes_on = result.as_ref().is_err_and(|incomplete| matches!(incomplete.limit, Limit::InProgress | Limit::Time));
    let jobs = alone.len() + usize::from(result.is_err()) + if goes_on { MAIN_WEIGHT } else { 0 };
    let mut shares = Shares { budget, jobs };
    if let Err(stop) = &result {
        fates_alone(survey, &shares.next());
        survey.report(stop.clone());
    }
    alone.into_iter().for_each(|query| survey.query_alone(query, &shares.next()));

    let mut main = MainModel { blueprint, inquiry: main, goes_on };
    match result {
        Err(stop) if survey.task.methods != Methods::NONE => result = main.with_methods(stop, survey, budget),
        Err(_) if goes_on => result = main.pursue(Extent::WHOLE, survey, budget),
        Ok(()) if survey.task.methods != Methods::NONE && survey.table.listing.left_out > 0 => {
            fall_back(survey, budget)
        }
        _ => {}
    }
    result.err().or(survey.shortfall())
}

/// The model that has the table.
struct MainModel<'a> {
    blueprint: Blueprint<'a>,
    inquiry: Inquiry,
    /// False if it has met a limit that more time does not lift.
    goes_on: bool,
}

impl MainModel<'_> {
    fn pursue(&mut self, extent: Extent, survey: &mut Survey<'_>, budget: &Budget) -> Result<(), Incomplete> {
        self.blueprint.pursue(&mut self.inquiry, extent, survey, budget)
    }

    /// The later steps of [`distribution`], for a model of ordinary size that ended with `stop`.
    fn with_methods(&mut self, stop: Incomplete, survey: &mut Survey<'_>, budget: &Budget) -> Result<(), Incomplete> {
        let (task, is_large) = (survey.task, !self.inquiry.seems_endless());
        if is_large || survey.was_helped() {
            let observation = Observation::at_end(task.run.procedure, &task.run.procedure.outcome);
            distribution::by_methods(&mut survey.table.listing, &observation, &task, Depth::Full, &budget.share(0.5));
            if survey.lacks_only_table() && survey.table.listing.is_final() {
                // Only the program's own states tell which races are to blame.
                survey.table.question.blame = false;
                return Ok(());
            }
        }
        if is_large {
            fall_back(survey, budget);
        }
        if !self.goes_on {
            return Err(stop);
        }
        survey.report(stop);
        if is_large {
            let question = survey.table.question.clone();
            return distribution::if_worth_it(task.run, &question, budget, || {
                self.pursue(Extent::WHOLE, survey, budget)
            });
        }
        if survey.leaks() && survey.lacks_only_table() && budget.has_patience_limit() {
            for states in STAGES_OF_LEAKING_MODEL {
                match self.pursue(Extent { states, ..Extent::WHOLE }, survey, budget) {
                    result if !is_unfinished(&result) => return result,
                    _ if survey.lists_enough() => return Err(self.inquiry.incomplete(Limit::Patience)),
                    _ => {}
                }
            }
        }
        self.pursue(Extent::WHOLE, survey, budget)
    }
}

fn fall_back(survey: &mut Survey<'_>, budget: &Budget) {
    (survey.marginals, survey.profiles) = profile::of_outcome(&survey.task, &budget.share(0.4));
}

fn fates_alone(survey: &mut Survey<'_>, budget: &Budget) {
    if survey.task.methods != Methods::NONE {
        Fate::ALL.into_iter().for_each(|fate| survey.fate_alone(fate, &budget.share(0.5)));
    }
    survey.fates_only = true;
    if survey.precision() < Precision::Exact {
        let question =
            Question { blame: true, schedulers: rewards::scheduling(survey.task.class), ..Question::default() };
        let blueprint = Blueprint::new(&survey.task, question);
        let mut inquiry = blueprint.start(budget);
        let result = blueprint.pursue(&mut inquiry, Extent::MODERATE, survey, budget);
        if is_unfinished(&result) && !exploring::is_futile(&survey.task, &inquiry.explorer.code, budget) {
            // What this leaves open, the main model settles or accounts for.
            blueprint.pursue(&mut inquiry, Extent::WHOLE, survey, budget).ok();
        }
    }
    survey.fates_only = false;
}
