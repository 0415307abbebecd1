//! Builds a model for the solver, breadth first, from states that are known by keys.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::budget::Limit;
use crate::model::{ActionId, Edge, Kind, Model, State};
use crate::ratio::Ratio;
use crate::solve::structure::Structure;
use crate::weights::{CERTAIN, Weight};

/// State 0 is the solver's start, and leads to the first key. A state without actions is an end,
/// whose payoff the caller knows.
pub(super) struct Builder<Key> {
    pub model: Model,
    keys: Vec<Key>,
    states: FxHashMap<Key, State>,
    /// The edges of the action being built.
    edges: Vec<Edge>,
}

impl<Key: Clone + Eq + Hash> Builder<Key> {
    pub fn new(first: Key) -> Self {
        let model = Model { kinds: Vec::new(), rows: Vec::new(), ..Model::new(false) };
        let mut builder = Builder { model, keys: Vec::new(), states: FxHashMap::default(), edges: Vec::new() };
        let target = builder.state(first);
        builder.edges.push(Edge { target, weight: CERTAIN });
        builder.end_action(0);
        builder.end_state(Kind::Exclusive);
        builder
    }

    /// How many keys have been met.
    pub fn count(&self) -> usize {
        self.keys.len()
    }

    /// The key of the state to be built next.
    pub fn pending(&self) -> Option<Key> {
        self.keys.get(self.model.state_count() - 1).cloned()
    }

    /// The start has the first key.
    pub fn key(&self, state: State) -> &Key {
        &self.keys[(state as usize).saturating_sub(1)]
    }

    pub fn find(&self, key: &Key) -> Option<State> {
        self.states.get(key).copied()
    }

    fn state(&mut self, key: Key) -> State {
        *self.states.entry(key).or_insert_with_key(|key| {
            self.keys.push(key.clone());
            self.keys.len() as State
        })
    }

    /// `cost` is already multiplied by the probability.
    pub fn add_edge(&mut self, to: Key, probability: Ratio, cost: Ratio) {
        let target = self.state(to);
        self.edges.push(Edge { target, weight: self.model.weights.id(probability, cost) });
    }

    /// An edge with a weight from another table.
    pub fn add_weighted(&mut self, to: Key, weight: &Weight) {
        self.add_edge(to, weight.probability.clone(), weight.cost.clone());
    }

    pub fn end_action(&mut self, mover: usize) {
        let Model { edges, weights, edge_starts, movers, .. } = &mut self.model;
        self.edges.sort_by_key(|edge| edge.target);
        for same in self.edges.chunk_by(|first, second| first.target == second.target) {
            let weight = same[1..].iter().fold(same[0].weight, |sum, edge| weights.plus(sum, edge.weight));
            edges.push(Edge { weight, ..same[0] });
        }
        self.edges.clear();
        edge_starts.push(edges.len() as u32);
        movers.push(mover as u16);
    }

    /// `kind` is that of the state if it has actions.
    pub fn end_state(&mut self, kind: Kind) {
        let (first, end) = (self.model.rows.last().map_or(0, |row| row[1]), self.model.movers.len() as ActionId);
        self.model.rows.push([first, end]);
        self.model.kinds.push(if first == end { Kind::Terminated } else { kind });
    }
}

/// Gives up if a cycle goes through a state that `counts`.
pub(super) fn refuse_cycles(model: &Model, structure: &Structure, counts: impl Fn(State) -> bool) -> Result<(), Limit> {
    let mut cycles = (0..structure.components.count()).filter(|&component| structure.is_cyclic(model, component));
    match cycles.any(|component| structure.components.members(component).iter().any(|&state| counts(state))) {
        true => Err(Limit::Patience),
        false => Ok(()),
    }
}
