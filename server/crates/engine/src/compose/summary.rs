//! What a region can do from one start, as the extreme points of its convex set, and the cache of that.

use std::sync::{Arc, Mutex, PoisonError};

use num_traits::{One, Zero};
use pomlin_program::ir::{BinaryOperator, Expr, Fate, Number, Procedure, Quantity, Schedulers, StatementKind};
use rustc_hash::FxHashMap;

use super::footprint::Footprints;
use super::syntax::{self, joined};
use crate::answer::Reason;
use crate::budget::Budget;
use crate::convex::{self, Polytope};
use crate::figure::{CLOSE, Span};
use crate::options::{Method, Methods};
use crate::ratio::{self, Extended, Payoff};
use crate::run::Run;
use crate::task::{Knowledge, Moment, Task};
use crate::text;

const MAX_VERTICES: usize = 64;
/// Each outcome of threads that take uniform turns is a question of its own.
const MAX_UNIFORM_OUTCOMES: usize = 32;
/// So is each outcome whose chance is rounded, and the methods must answer it, or a model of so many states.
const MAX_ROUNDED_OUTCOMES: usize = 8;
const MAX_ROUNDED_STATES: usize = 100_000;
/// An exact chance is not rounded unless it is longer than this, since exploring may give an exact figure.
const MAX_KEPT_BITS: usize = 100_000;
/// The cache is emptied when it holds about this many bytes.
const MAX_CACHED_BYTES: usize = 32 << 20;

#[derive(Debug)]
pub(super) struct Summary {
    /// The result for each of the region's outputs.
    pub outcomes: Vec<Vec<Number>>,
    pub vertices: Vec<Vertex>,
}

/// What one scheduler makes of a region.
#[derive(Debug, Clone)]
pub(super) struct Vertex {
    /// For each outcome.
    pub chances: Vec<Number>,
    /// The chance of the fate that is asked about, if that is not termination.
    pub fated: Number,
    /// The mean cost, if that is asked about and the region is sure to end.
    pub ticks: Number,
}

impl Vertex {
    /// The chance of not ending, in a way that is not asked about.
    pub fn lost(&self) -> Number {
        self.chances.iter().fold(Number::one() - &self.fated, |rest, chance| rest - chance)
    }
}

/// What a summary must tell besides the outcomes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Detail {
    None,
    Fate(Fate),
    Ticks,
    /// Nothing, and the chances may be [rounded down](super::rounding).
    RoundedDown,
}

impl Detail {
    pub fn for_quantity(quantity: &Quantity) -> Self {
        match quantity {
            Quantity::Fate(fate) if *fate != Fate::Terminates => Detail::Fate(*fate),
            Quantity::Ticks => Detail::Ticks,
            _ => Detail::None,
        }
    }
}

/// What a summary may take. It needs a solution for each of several directions, where exploring the
/// whole needs two, so a region that runs only once or twice is worth one only if it is small.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    states: usize,
    /// If the scheduler has a say; the extreme points grow fast with them.
    outcomes: usize,
    /// Of the time that is left.
    share: f64,
}

impl Allowance {
    pub const SELDOM: Self = Allowance { states: 60_000, outcomes: 3, share: 0.2 };
    pub const OFTEN: Self = Allowance { states: 4_000_000, outcomes: 8, share: 1.0 };

    pub fn for_uses(uses: usize) -> Self {
        if uses < 6 { Self::SELDOM } else { Self::OFTEN }
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    procedure: Procedure,
    class: Schedulers,
    detail: Detail,
}

#[derive(Default)]
struct Cache {
    summaries: FxHashMap<Key, Arc<Summary>>,
    bytes: usize,
}

/// A figure that a method has found by itself, of a measure that has a value.
pub(super) struct Solved {
    pub span: Span,
    pub reasons: Vec<Reason>,
}

/// Asks about parts of one task, under one class of schedulers.
#[derive(Clone, Copy)]
pub(super) struct Asker<'a> {
    pub task: &'a Task<'a>,
    pub class: Schedulers,
    pub budget: &'a Budget,
    /// The most states that a part has had. It stays 0 if all came from the cache.
    pub states: &'a std::cell::Cell<usize>,
    /// Makes a region cheaper to explore, by summarising the calls in it.
    pub simplify: fn(&Asker<'_>, &Procedure, Detail) -> Option<Procedure>,
}

impl Asker<'_> {
    pub fn solve(&self, procedure: &Procedure, quantity: &Quantity, methods: Methods) -> Knowledge {
        let run = Run { procedure, inputs: &[] };
        let task = Task { run, quantity, moment: Moment::Usual, class: Some(self.class), methods, ..*self.task };
        let found = task.solve(self.budget);
        self.states.set(self.states.get().max(found.states));
        found
    }

    /// The least and the greatest value, if both are finite and known exactly.
    pub fn span(&self, procedure: &Procedure, quantity: &Quantity, methods: Methods) -> Option<[Number; 2]> {
        let span = self.solve(procedure, quantity, methods).spans.ok()?.all;
        let (Extended::Finite(min), Extended::Finite(max)) = (span.min.exact()?, span.max.exact()?) else {
            return None;
        };
        Some([min.clone(), max.clone()])
    }

    /// `procedure` is a started region.
    pub fn summary(&self, procedure: Procedure, detail: Detail, allowance: Allowance) -> Option<Arc<Summary>> {
        let has = |is_wanted: fn(&StatementKind) -> bool| text::has(&procedure.body, is_wanted);
        let class = match self.class {
            Schedulers::Uniform if has(text::is_parallel) => Schedulers::Uniform,
            Schedulers::Fair if has(text::is_parallel) && has(text::is_while) => Schedulers::Fair,
            _ => Schedulers::All,
        };
        let is_free = detail == Detail::Ticks && !has(|kind| matches!(kind, StatementKind::Tick(_)));
        let key = Key { procedure, class, detail: if is_free { Detail::None } else { detail } };
        let cache = self.task.summaries.store::<Mutex<Cache>>()?;
        let locked = || cache.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(summary) = locked().summaries.get(&key) {
            return Some(summary.clone());
        }
        self.budget.check().ok()?;
        let summary =
            Arc::new(Asker { class, budget: &self.budget.share(allowance.share), ..*self }.summarise(&key, allowance)?);
        let numbers =
            summary.vertices.iter().flat_map(|vertex| &vertex.chances).chain(summary.outcomes.iter().flatten());
        let cells: usize = key.procedure.variables.iter().map(|variable| 2 + variable.initial.len()).sum();
        let bytes = 96 * (syntax::size(&key.procedure.body) + cells)
            + numbers.map(|number| 96 + number.denom().bits() as usize / 4).sum::<usize>();
        let mut cache = locked();
        if cache.bytes + bytes > MAX_CACHED_BYTES {
            *cache = Cache::default();
        }
        cache.bytes += bytes;
        cache.summaries.insert(key, summary.clone());
        Some(summary)
    }

    fn summarise(&self, key: &Key, allowance: Allowance) -> Option<Summary> {
        if key.detail == Detail::RoundedDown {
            return self.rounded_down(&key.procedure);
        }
        let simpler = (self.simplify)(self, &key.procedure, key.detail);
        let procedure = simpler.as_ref().unwrap_or(&key.procedure);
        let mut budget = self.budget.forgoing_long_fractions(true);
        budget.max_states = budget.max_states.min(allowance.states);
        let (run, fair) = (Run { procedure, inputs: &[] }, self.class == Schedulers::Fair);
        let Polytope { outcomes, mut vertices, all_vertices, .. } =
            convex::extreme_points(run, fair, self.task.reductions, allowance.outcomes, &budget).ok()?;
        if self.class == Schedulers::Uniform {
            vertices = vec![self.under_uniform_turns(procedure, &outcomes)?];
        } else if !all_vertices || vertices.len() > MAX_VERTICES {
            return None;
        }
        let vertex = |chances| Vertex { chances, fated: Number::zero(), ticks: Number::zero() };
        let vertices: Vec<Vertex> = vertices.into_iter().map(vertex).collect();
        let vertices = match key.detail {
            Detail::None | Detail::RoundedDown => vertices,
            Detail::Fate(fate) => self.with_fate(procedure, vertices, fate)?,
            Detail::Ticks => self.with_ticks(procedure, vertices)?,
        };
        Some(Summary { outcomes, vertices })
    }

    /// The methods for a question about a region as a whole, which would otherwise summarise itself.
    fn plain_methods(&self) -> Methods {
        self.task.methods.without(Method::Summaries)
    }

    /// The one distribution, unless `[]` or `any` can change it.
    fn under_uniform_turns(&self, procedure: &Procedure, outcomes: &[Vec<Number>]) -> Option<Vec<Number>> {
        let chance = |outcome: &Vec<Number>| {
            let [min, max] = self.span(procedure, &chance_of(procedure, outcome), self.plain_methods())?;
            (min == max).then_some(min)
        };
        (outcomes.len() <= MAX_UNIFORM_OUTCOMES).then(|| outcomes.iter().map(chance).collect()).flatten()
    }

    /// Asks the planner for each value in the range of the outputs, if those are few.
    fn rounded_down(&self, procedure: &Procedure) -> Option<Summary> {
        let (footprints, mut outcomes) = (Footprints::new(procedure, None)?, vec![Vec::new()]);
        for &output in &procedure.outcome {
            let range = footprints.range_of(&Expr::Variable(output))?;
            let values = (range.low..=range.high).map(|value| Number::from_integer(value.into()));
            let longer = values.flat_map(|value| {
                outcomes.iter().map(move |start| [&start[..], std::slice::from_ref(&value)].concat())
            });
            outcomes = Some(longer.take(MAX_ROUNDED_OUTCOMES + 1).collect::<Vec<_>>())
                .filter(|it| it.len() <= MAX_ROUNDED_OUTCOMES)?;
        }
        let mut budget = self.budget.share(0.7);
        budget.max_states = budget.max_states.min(MAX_ROUNDED_STATES);
        let least = |outcome: &Vec<Number>| {
            let found =
                Asker { budget: &budget, ..*self }.solve(procedure, &chance_of(procedure, outcome), self.task.methods);
            let hull = Some(found.spans.ok()?.all.hull()).filter(|hull| hull.is_within(CLOSE))?;
            let [Payoff::Finite(least), _] = hull.ends() else { return None };
            let is_hopeless = ratio::bits(&least) > MAX_KEPT_BITS;
            let least = Payoff::Finite(least);
            match if is_hopeless { least.rounded_down() } else { least }.to_extended() {
                Extended::Finite(least) => Some(least),
                _ => None,
            }
        };
        let chances = outcomes.iter().map(least).collect::<Option<_>>()?;
        Some(Summary { outcomes, vertices: vec![Vertex { chances, fated: Number::zero(), ticks: Number::zero() }] })
    }

    /// The convex set lumps all runs that do not end. They can be told apart if they have one fate,
    /// or if the scheduler has no say.
    fn with_fate(&self, procedure: &Procedure, mut vertices: Vec<Vertex>, fate: Fate) -> Option<Vec<Vertex>> {
        if vertices.iter().all(|vertex| vertex.lost().is_zero()) {
            return Some(vertices);
        }
        let span = |fate| self.span(procedure, &Quantity::Fate(fate), self.plain_methods());
        let [min, max] = span(fate)?;
        if max.is_zero() || vertices.len() == 1 && min == max {
            vertices[0].fated = max;
            return Some(vertices);
        }
        for other in Fate::ALL.into_iter().filter(|&other| other != fate && other != Fate::Terminates) {
            span(other).filter(|[_, max]| max.is_zero())?;
        }
        vertices.iter_mut().for_each(|vertex| vertex.fated = vertex.lost());
        Some(vertices)
    }

    /// The cost can be told apart from the outcomes if the scheduler has no say in one of the two.
    fn with_ticks(&self, procedure: &Procedure, vertices: Vec<Vertex>) -> Option<Vec<Vertex>> {
        // A region that may not end under every scheduler costs infinitely much, whatever it ticks.
        if vertices.iter().all(|vertex| !vertex.lost().is_zero()) {
            return Some(vertices);
        }
        let mut costs = self.span(procedure, &Quantity::Ticks, self.plain_methods())?.to_vec();
        costs.dedup();
        let costing = |ticks: &Number| {
            vertices.iter().map(|vertex| Vertex { ticks: ticks.clone(), ..vertex.clone() }).collect::<Vec<_>>()
        };
        (costs.len() == 1 || vertices.len() == 1).then(|| costs.iter().flat_map(costing).collect())
    }
}

/// That a region terminates with an outcome.
fn chance_of(procedure: &Procedure, outcome: &[Number]) -> Quantity {
    let is = |(&output, value): (_, &Number)| {
        Expr::binary(BinaryOperator::Equal, Expr::Variable(output), Expr::Number(value.clone()))
    };
    let event = joined(BinaryOperator::And, procedure.outcome.iter().zip(outcome).map(is).collect());
    event.map_or(Quantity::Fate(Fate::Terminates), Quantity::Finally)
}
