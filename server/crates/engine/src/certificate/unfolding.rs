//! The states of a system, explored from its start, with proved bounds as the values of the frontier.
//!
//! A state is explored the sooner, the likelier it is and the further apart its bounds are.
//! One whose bounds meet is never explored. The model of a [`Prefix`] comes first, if there is one.

use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::algebra::polynomial::Polynomial;
use super::observed;
use super::prefix::Prefix;
use super::system::{Case, LocationId, START, System, Target, Worth};
use crate::budget::{Budget, Limit, Meter};
use crate::figure::{Span, Value};
use crate::limits::MAX_NUMBER_BITS;
use crate::model::{self, Edge, Kind, Model, State};
use crate::ratio::{self, Payoff, Ratio};
use crate::solve::objective::Reward;
use crate::solve::structure::Structure;
use crate::solve::{Goal, Session};

/// Up to this many states a model is solved exactly even though its frontier is not.
const SMALL: usize = 64;
/// What an infinite gap between bounds counts as, for the order of exploring.
const WIDEST_GAP: f64 = 1e9;

/// Bounds on the least figure from a state on, and on the greatest.
pub type Known = [[Payoff; 2]; 2];

#[derive(Debug)]
pub struct Point {
    pub location: LocationId,
    pub counters: Vec<Ratio>,
}

#[derive(Debug)]
pub struct Node {
    /// `None` for an end, and in the prefix.
    pub point: Option<Rc<Point>>,
    pub known: Known,
    /// The logarithm of the probability of the likeliest way here that was found.
    pub likelihood: f64,
}

pub struct Unfolding {
    worth: Worth,
    /// What a run that never ends is worth.
    for_ever: Payoff,
    cases: Vec<Vec<Rc<Case>>>,
    /// A state of the frontier is one at which the run terminates, with a bound as its payoff.
    /// A state's actions are its location's moves, in their order.
    pub model: Model,
    pub nodes: Vec<Node>,
    observed: Vec<Vec<Polynomial>>,
    /// By location and by the values of the forms that are observed there.
    points: FxHashMap<(LocationId, Vec<Ratio>), State>,
    ends: FxHashMap<Payoff, State>,
    queue: BinaryHeap<(i64, State)>,
    is_exclusive: Vec<bool>,
    explored: usize,
    prefix_states: usize,
}

impl Unfolding {
    pub fn new(system: &System, prefix: Option<&Prefix>, know: &dyn Fn(&Point) -> Known) -> Self {
        let mut cases = vec![Vec::new(); system.locations.len()];
        system.cases.iter().for_each(|case| cases[case.source].push(case.clone()));
        let mut model = prefix.map_or_else(|| Model::new(false), |prefix| prefix.model.clone());
        let unused = if prefix.is_some() { model::BEYOND } else { model::START }..=model::EVENT;
        unused.for_each(|state| model.kinds[state as usize] = Kind::Terminated);
        let end = |&kind: &Kind| Node::end(prefix.map_or(Payoff::ZERO, |prefix| prefix.at_end(kind)));
        let mut unfolding = Unfolding {
            worth: system.worth,
            for_ever: prefix.map_or(system.worth.for_ever(), Prefix::for_ever),
            cases,
            nodes: model.kinds.iter().map(end).collect(),
            model,
            observed: observed::forms(system),
            points: FxHashMap::default(),
            ends: FxHashMap::default(),
            queue: BinaryHeap::new(),
            is_exclusive: system.locations.iter().map(|location| location.is_exclusive).collect(),
            explored: 0,
            prefix_states: prefix.map_or(0, |prefix| prefix.model.state_count()),
        };
        let origin = Point { location: START, counters: vec![Ratio::ZERO; system.counters()] };
        match prefix {
            Some(prefix) => {
                for (case, exits) in unfolding.cases[START].clone().into_iter().zip(&prefix.exits) {
                    exits
                        .iter()
                        .for_each(|&exit| unfolding.add_moves(exit, &origin, std::slice::from_ref(&case), know));
                }
                unfolding.nodes[model::START as usize].known =
                    [(); 2].map(|()| [Payoff::NegativeInfinity, Payoff::Infinity]);
            }
            None => unfolding.nodes[model::START as usize].point = Some(Rc::new(origin)),
        }
        unfolding.revalue(know);
        unfolding
    }

    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.nodes.iter().filter_map(|node| node.point.as_deref())
    }

    /// Gives every state the bounds that further proofs allow.
    pub fn revalue(&mut self, know: &dyn Fn(&Point) -> Known) {
        self.queue.clear();
        for state in 0..self.nodes.len() {
            let Some(point) = &self.nodes[state].point else { continue };
            self.nodes[state].known = know(point);
            self.enqueue(state as State);
        }
    }

    /// Whether no state is left whose bounds exploring could improve.
    pub fn is_finished(&self) -> bool {
        self.queue.is_empty()
    }

    fn is_frontier(&self, state: State) -> bool {
        self.model.kind(state) == Kind::Terminated
    }

    fn enqueue(&mut self, state: State) {
        let node = &self.nodes[state as usize];
        if self.is_frontier(state) && !node.is_exact() && node.can_be_explored() {
            let gap = node
                .known
                .iter()
                .map(|[lower, upper]| if lower == upper { 0.0 } else { double(upper) - double(lower) });
            let urgency = node.likelihood + gap.fold(0.0, f64::max).clamp(f64::MIN_POSITIVE, WIDEST_GAP).ln();
            self.queue.push(((urgency * 1024.0) as i64, state));
        }
    }

    /// Goes on until this many states are explored in all.
    pub fn explore(&mut self, states: usize, know: &dyn Fn(&Point) -> Known, meter: &mut Meter) -> Result<(), Limit> {
        while self.explored < states {
            meter.hold(self.bytes())?;
            meter.spend(1024)?;
            let Some((_, state)) = self.queue.pop() else { break };
            if self.is_frontier(state) {
                self.expand(state, know);
            }
        }
        Ok(())
    }

    /// Explores the states that were found first, even if their bounds meet, to see which certificates a run comes to.
    pub fn look_around(&mut self, know: &dyn Fn(&Point) -> Known) {
        for state in self.prefix_states as State..(self.prefix_states + SMALL) as State {
            if self.nodes.get(state as usize).is_some_and(Node::can_be_explored) && self.is_frontier(state) {
                self.expand(state, know);
            }
        }
    }

    pub fn bytes(&self) -> usize {
        self.model.bytes() + self.nodes.len() * 2 * size_of::<Node>()
    }

    fn expand(&mut self, state: State, know: &dyn Fn(&Point) -> Known) {
        let Some(point) = self.nodes[state as usize].point.clone() else { return };
        let applies = |case: &&Rc<Case>| case.conditions.iter().all(|condition| condition.holds_at(&point.counters));
        let cases: Vec<Rc<Case>> = self.cases[point.location].iter().filter(applies).cloned().collect();
        self.add_moves(state, &point, &cases, know);
        self.explored += 1;
    }

    fn add_moves(&mut self, state: State, point: &Point, cases: &[Rc<Case>], know: &dyn Fn(&Point) -> Known) {
        let (counters, first) = (&point.counters, self.model.movers.len() as u32);
        for case in cases {
            let total = case.branches.iter().fold(Ratio::ZERO, |total, branch| total + branch.weight.at(counters));
            let mut edges: Vec<Edge> = Vec::new();
            for branch in &case.branches {
                let (probability, gain) = (branch.weight.at(counters) / &total, branch.gain.at(counters));
                if probability.is_zero() {
                    continue;
                }
                let (target, cost) = match branch.target {
                    Target::End(_) if self.worth == Worth::Cost && branch.aborts() => {
                        (self.end(Payoff::Infinity), Ratio::ZERO)
                    }
                    Target::End(_) => (self.end(Payoff::Finite(gain)), Ratio::ZERO),
                    Target::Location(location) => {
                        let next =
                            Point { location, counters: branch.update.iter().map(|next| next.at(counters)).collect() };
                        let likelihood =
                            self.nodes[state as usize].likelihood + probability.to_f64().value().max(1e-300).ln();
                        (self.arrive(next, likelihood, know), gain * &probability)
                    }
                };
                let weight = self.model.weights.id(probability, cost);
                match edges.iter_mut().find(|edge| edge.target == target) {
                    Some(edge) => edge.weight = self.model.weights.plus(edge.weight, weight),
                    None => edges.push(Edge { target, weight }),
                }
            }
            self.model.edges.extend(edges);
            self.model.edge_starts.push(self.model.edges.len() as u32);
            self.model.movers.push(case.thread as u16);
        }
        self.model.rows[state as usize] = [first, self.model.movers.len() as u32];
        self.model.kinds[state as usize] = if self.is_exclusive[point.location] { Kind::Exclusive } else { Kind::Open };
    }

    fn add(&mut self, node: Node) -> State {
        self.nodes.push(node);
        self.model.kinds.push(Kind::Terminated);
        self.model.rows.push([0, 0]);
        self.nodes.len() as State - 1
    }

    fn end(&mut self, payoff: Payoff) -> State {
        self.ends.get(&payoff).copied().unwrap_or_else(|| {
            let state = self.add(Node::end(payoff.clone()));
            self.ends.insert(payoff, state);
            state
        })
    }

    fn arrive(&mut self, point: Point, likelihood: f64, know: &dyn Fn(&Point) -> Known) -> State {
        let key = (point.location, self.observed[point.location].iter().map(|form| form.at(&point.counters)).collect());
        let state = self.points.get(&key).copied().unwrap_or_else(|| {
            let state =
                self.add(Node { known: know(&point), point: Some(Rc::new(point)), likelihood: f64::NEG_INFINITY });
            self.points.insert(key, state);
            state
        });
        if likelihood > self.nodes[state as usize].likelihood {
            self.nodes[state as usize].likelihood = likelihood;
            self.enqueue(state);
        }
        state
    }

    /// Bounds on the figure from the start.
    pub fn solve(&self, has_choices: bool, fair: bool, budget: &Budget) -> Result<Span, Limit> {
        let structure = Structure::new(&self.model, budget)?;
        let exact = (self.is_finished() || self.prefix_states + self.explored <= SMALL).then(|| budget.share(0.5));
        let session = Session { exact, ..Session::new(&self.model, &structure, budget) };
        let (known, endless): (Vec<&Known>, _) = (self.nodes.iter().map(|node| &node.known).collect(), &self.for_ever);
        let value = |goal: Goal| {
            let [lower, upper] = [0, 1].map(|side| {
                let at_end = |state: State| known[state as usize][goal as usize][side].clone();
                let reward = Reward {
                    for_ever: &|_, _| endless.clone(),
                    costs: self.worth == Worth::Cost,
                    ..Reward::reaching(&at_end)
                };
                session.bounds(&reward, goal, fair)[side].clone()
            });
            let [least, most] = known[model::START as usize][goal as usize].clone();
            Value::between(lower.max(least), upper.min(most))
        };
        let max = value(Goal::Max);
        Ok(Span { min: if has_choices || structure.has_choices { value(Goal::Min) } else { max.clone() }, max })
    }
}

impl Node {
    fn end(payoff: Payoff) -> Self {
        Node { point: None, known: [(); 2].map(|()| [payoff.clone(), payoff.clone()]), likelihood: 0.0 }
    }

    fn can_be_explored(&self) -> bool {
        self.point
            .as_ref()
            .is_some_and(|point| point.counters.iter().all(|value| ratio::bits(value) <= MAX_NUMBER_BITS))
    }

    fn is_exact(&self) -> bool {
        self.known.iter().all(|[lower, upper]| lower == upper)
    }
}

pub fn double(payoff: &Payoff) -> f64 {
    match payoff {
        Payoff::NegativeInfinity => f64::NEG_INFINITY,
        Payoff::Finite(ratio) => ratio.to_f64().value().clamp(-1e200, 1e200),
        Payoff::Infinity => f64::INFINITY,
    }
}
