//! What is known of a run so far, and how each model and each answer of the planner adds to it.

use std::collections::BTreeSet;

use pomlin_program::ir::{Fate, FullMeasure, Function, Quantity, Schedulers, Site, Subject};

use super::fates::Fates;
use super::table::Table;
use super::{exploring, measure, order, rows};
use crate::answer::{Marginal, Notes, Overview, Profile};
use crate::ask::rewards;
use crate::ask::study::Study;
use crate::budget::{Budget, Limit};
use crate::compile::{Code, Costs, Question};
use crate::explain::{blame, hazards};
use crate::explore::Explorer;
use crate::figure::{Precision, Spans, TIGHT};
use crate::options::Method;
use crate::ratio::{Payoff, Ratio};
use crate::report::{Analysis, Hazard, Incomplete};
use crate::solve::Session;
use crate::task::{Knowledge, Task};

pub(super) struct Survey<'a> {
    /// Its class is that of the models: all schedulers stand in for oblivious ones, until plans are searched.
    pub task: Task<'a>,
    class: Option<Schedulers>,
    progress: &'a mut dyn FnMut(&Overview),
    /// Whether the model being studied is one that tells only the fates.
    pub fates_only: bool,
    fates: Fates,
    pub table: Table<'a>,
    pub marginals: Vec<Marginal>,
    pub profiles: Vec<Profile>,
    queries: Vec<Query<'a>>,
    hazards: Vec<Hazard>,
    /// Whether the hazards come from a whole model, or there are known to be none.
    has_all_hazards: bool,
    reached: Option<Vec<Site>>,
    states: usize,
}

struct Query<'a> {
    measure: FullMeasure,
    /// What it measures, if the main model can tell that.
    served: Option<&'a Quantity>,
    known: Knowledge,
}

impl<'a> Survey<'a> {
    pub fn new(task: Task<'a>, progress: &'a mut dyn FnMut(&Overview)) -> Self {
        let class = task.class;
        let task = Task { class: class.filter(|&class| class != Schedulers::Oblivious), ..task };
        let procedure = task.run.procedure;
        let query = |query: &'a pomlin_program::ir::Query| {
            let (measure, quantity) = (query.measure.full(), &query.measure.quantity);
            let parts = || quantity.expression().into_iter().flat_map(|expr| expr.descendants());
            let reads_ticks =
                parts().filter_map(|part| part.application()).any(|part| part.function == Function::Ticks);
            let is_plain = measure.subject == Subject::Plain(quantity.clone())
                && !reads_ticks
                && !matches!(quantity, Quantity::Ever(_));
            let is_served =
                is_plain && class != Some(Schedulers::Oblivious) && (class.is_none() || !query.measure.fair);
            Query { served: is_served.then_some(quantity), known: Knowledge::nothing(quantity), measure }
        };
        Survey {
            task,
            class,
            progress,
            fates_only: false,
            fates: Fates::unknown(),
            table: Table::new(&task, Question { outcome: &procedure.outcome, blame: true, ..Question::default() }),
            marginals: Vec::new(),
            profiles: Vec::new(),
            queries: procedure.queries.iter().map(query).collect(),
            hazards: Vec::new(),
            has_all_hazards: false,
            reached: None,
            states: 0,
        }
    }

    /// What the main model must tell.
    pub fn question(&self) -> Question<'a> {
        let served = || self.queries.iter().filter_map(|query| query.served);
        Question {
            outcome: &self.task.run.procedure.outcome,
            finals: served().filter_map(Quantity::expression).collect(),
            costs: if served().any(|quantity| *quantity == Quantity::Ticks) { Costs::Ticks } else { Costs::None },
            coverage: true,
            schedulers: rewards::scheduling(self.task.class),
            ..Question::default()
        }
    }

    /// Takes what the main model's code tells by itself.
    pub fn begin(&mut self, code: &Code) {
        for query in &mut self.queries {
            query.known.notes.may_lack_value =
                query.served.is_none_or(|quantity| code.query_may_fail && quantity.expression().is_some());
        }
        self.fates.learn_from_text(&self.task, code);
        self.balance_fates();
    }

    pub fn query_count(&self) -> usize {
        self.queries.len()
    }

    pub fn is_served(&self, query: usize) -> bool {
        self.queries[query].served.is_some()
    }

    /// Whether some figure came from another method than exploring.
    pub fn was_helped(&self) -> bool {
        self.fates
            .0
            .iter()
            .chain(self.queries.iter().map(|query| &query.known))
            .any(|known| !known.notes.reasons.is_empty())
    }

    /// Whether the main model has nothing to add but the table, digits past the ninth, and which statements are reached.
    pub fn lacks_only_table(&self) -> bool {
        let mut figures = self
            .fates
            .0
            .iter()
            .chain(self.queries.iter().filter(|query| query.served.is_some()).map(|query| &query.known));
        let is_final = |known: &Knowledge| known.is_settled() || known.is_close() && !known.notes.may_lack_value;
        let is_accounted_for = self.has_all_hazards
            || self.fates.0.iter().flat_map(|known| &known.notes.reasons).any(|reason| reason.proves_divergence)
                && self.fates.only_diverges();
        is_accounted_for && figures.all(is_final)
    }

    /// Whether runs are proved to diverge, so that exploring never runs out of likely states.
    pub fn leaks(&self) -> bool {
        self.least_divergence() > Payoff::ZERO
    }

    /// Whether what is not listed has next to no chance, or the table is full and that chance is small beside the one of diverging.
    pub fn lists_enough(&self) -> bool {
        let listing = &self.table.listing;
        let spare = listing.spare(&self.fates.spans(Fate::Terminates));
        spare.to_f64().value() <= TIGHT
            || listing.left_out > 0 && Payoff::Finite(spare * Ratio::from(100)) <= self.least_divergence()
    }

    fn least_divergence(&self) -> Payoff {
        let [least, _] = self.fates.spans(Fate::Diverges).all.min.ends();
        least
    }

    /// What left a query incomplete that the main model cannot tell.
    pub fn shortfall(&self) -> Option<Incomplete> {
        self.queries.iter().filter(|query| query.served.is_none()).find_map(|query| query.known.incomplete.clone())
    }

    pub fn fate_alone(&mut self, fate: Fate, budget: &Budget) {
        let known = self.fates.known(fate);
        // Bounds from exploring alone, however close, may still be settled by a certificate.
        if !known.is_settled() && (!known.is_close() || known.notes.reasons.is_empty()) {
            known.absorb(order::solve_briefly(&Task { quantity: &Quantity::Fate(fate), ..self.task }, budget));
            self.balance_fates();
        }
    }

    /// Lets the fates bound each other, and passes them on to the queries about them.
    fn balance_fates(&mut self) {
        self.fates.balance();
        self.has_all_hazards |= self.fates.is_impossible(Fate::Diverges) && self.fates.only_diverges();
        for query in &mut self.queries {
            if let Some(Quantity::Fate(fate)) = query.served {
                query.known = self.fates.known(*fate).clone();
            }
        }
    }

    pub fn query_alone(&mut self, index: usize, budget: &Budget) {
        let Query { measure, served, known } = &self.queries[index];
        let is_fate = matches!(served, Some(Quantity::Fate(_)));
        if known.is_settled() || is_fate && (known.is_close() || !self.task.methods.has(Method::Estimates)) {
            return;
        }
        let class = match measure.schedulers {
            Schedulers::All => self.class,
            Schedulers::Fair => None,
            own => Some(own),
        };
        let (task, measure) = (Task { class, ..self.task }, measure.clone());
        let found = measure::answer(&task, &measure, budget, &mut |partial| self.learn_query(index, partial));
        self.learn_query(index, found);
    }

    fn learn_query(&mut self, index: usize, found: Knowledge) {
        let Query { served, known, .. } = &mut self.queries[index];
        let Notes { estimate, lacks_condition, .. } = found.notes.clone();
        known.absorb(found);
        (known.notes.estimate, known.notes.lacks_condition) = (estimate, lacks_condition);
        if let Some(Quantity::Fate(fate)) = served {
            *self.fates.known(*fate) = known.clone();
            self.balance_fates();
        }
        self.report(Incomplete { limit: Limit::InProgress, growing: None });
    }

    /// From the figures over all schedulers to those over oblivious ones.
    pub fn narrow_to_plans(&mut self, budget: &Budget) -> Option<Incomplete> {
        let (task, mut stop) = (Task { class: self.class, ..self.task }, None);
        for known in &mut self.fates.0 {
            known.spans = known.spans.clone().map(|spans| Spans::alike(spans.all.loosened()));
        }
        for fate in Fate::ALL {
            if !self.fates.known(fate).is_settled() {
                let found = Task { quantity: &Quantity::Fate(fate), ..task }.solve(&budget.share(0.2));
                stop = stop.or(found.incomplete.clone());
                self.fates.known(fate).absorb(found);
                self.balance_fates();
            }
        }
        let of_variables = self.marginals.iter_mut().flat_map(|marginal| &mut marginal.rows);
        for row in of_variables.chain(self.profiles.iter_mut().flat_map(|profile| &mut profile.rows)) {
            row.probability = Spans::alike(row.probability.all.loosened());
        }
        let mut hazards = std::mem::take(&mut self.hazards);
        hazards.retain_mut(|hazard| match hazard {
            Hazard::Fault { probability, .. } => {
                **probability = Spans::alike(probability.all.loosened());
                !self.fates.is_impossible(Fate::Fails)
            }
            Hazard::Deadlock { .. } => !self.fates.is_impossible(Fate::Deadlocks),
            Hazard::Divergence { .. } => self.fates.spans(Fate::Diverges).all.max.ends()[0] > Payoff::ZERO,
            Hazard::Starvation { .. } | Hazard::SchedulerDependent { .. } => false,
        });
        self.hazards = hazards;
        stop.or(rows::narrow_to_plans(&mut self.table.listing, &self.task, budget))
    }

    fn learn_queries(&mut self, explorer: &Explorer, session: &Session<'_>) {
        let mut position = 0;
        for Query { served, known, .. } in &mut self.queries {
            let Some(quantity) = served.filter(|quantity| !matches!(quantity, Quantity::Fate(_))) else { continue };
            exploring::learn(known, &Task { quantity, ..self.task }, position, explorer, session);
            position += usize::from(quantity.expression().is_some());
        }
    }

    /// Whether each fault has its exact probability, and a dependence on the scheduler its causes.
    pub fn has_whole_findings(&self) -> bool {
        let is_vague = |hazard: &Hazard| matches!(hazard, Hazard::Fault { probability, .. } if !probability.is_exact());
        !self.hazards.iter().any(is_vague) && !self.table.lacks_blame()
    }

    pub fn overview(&self, incomplete: Option<Incomplete>) -> Overview {
        let dependence = self.table.listing.dependence().map(|outcome| {
            let blame::Blame { races, choices } = self.table.blame.clone().unwrap_or_default();
            Hazard::SchedulerDependent { outcome, races, choices }
        });
        let mut whole = Knowledge::nothing(self.task.quantity);
        self.fates.0.iter().for_each(|known| whole.absorb_work(0, 0, known.notes.clone()));
        let notes = |Query { served, known, .. }: &Query<'_>| Notes {
            never_terminates: served.map_or(known.notes.never_terminates, |quantity| {
                self.fates.is_impossible(Fate::Terminates) && measure::needs_termination(quantity, known)
            }),
            estimate: known.notes.estimate.clone().filter(|_| !known.is_close()),
            ..known.notes.clone()
        };
        let is_whole = self.table.listing.is_complete && self.table.listing.left_out == 0;
        Overview {
            analysis: Analysis {
                fates: Fate::ALL.map(|fate| self.fates.spans(fate)),
                outcomes: self.table.listing.clone().confined(&self.fates.spans(Fate::Terminates)).outcomes(),
                outcomes_left_out: self.table.listing.left_out,
                outcomes_complete: self.table.listing.is_complete,
                queries: self.queries.iter().map(|query| query.known.spans.clone()).collect(),
                hazards: self.hazards.iter().cloned().chain(dependence).collect(),
                reached: self.reached.clone(),
                incomplete,
                states: self.states,
            },
            queries: self.queries.iter().map(notes).collect(),
            notes: whole.notes,
            marginals: if is_whole { Vec::new() } else { self.marginals.clone() },
            profiles: if is_whole { Vec::new() } else { self.profiles.clone() },
        }
    }
}

impl Study for Survey<'_> {
    fn learn(&mut self, explorer: &Explorer, session: &Session<'_>) {
        self.fates.learn(&self.task, explorer, session);
        self.balance_fates();
        if !self.has_all_hazards
            && let Some(hazards) = session.note(hazards::find(explorer, session, &self.fates.spans(Fate::Fails)))
        {
            self.has_all_hazards = !session.structure.has_frontier && !session.structure.hides_fairness();
            if self.has_all_hazards || hazards.len() >= self.hazards.len() {
                self.hazards = hazards;
            }
        }
        if self.fates_only {
            return;
        }
        self.learn_queries(explorer, session);
        if self.table.precision() < Precision::Exact {
            self.table.learn(explorer, session);
        }
        if explorer.is_complete() {
            let reached =
                explorer.code.flow.instructions.iter().zip(&explorer.machine.reached).filter(|(_, reached)| **reached);
            let sites: BTreeSet<Site> = reached.filter_map(|(instruction, _)| instruction.site).collect();
            self.reached = Some(sites.into_iter().collect());
        }
    }

    fn precision(&self) -> Precision {
        let hazards = if self.has_all_hazards { Precision::Exact } else { Precision::Tight };
        let fates = self.fates.0.iter().map(exploring::precision).fold(hazards, Precision::min);
        if self.fates_only {
            return fates;
        }
        let served = self.queries.iter().filter(|query| query.served.is_some());
        served.map(|query| exploring::precision(&query.known)).fold(fates.min(self.table.precision()), Precision::min)
    }

    fn count(&mut self, explorer: &Explorer) {
        if !self.fates_only {
            self.states = explorer.stored_states();
        }
    }

    fn report(&mut self, incomplete: Incomplete) {
        // The figures of the models are not yet those of the class.
        if self.class == self.task.class {
            let overview = self.overview(Some(incomplete));
            (self.progress)(&overview);
        }
    }
}
