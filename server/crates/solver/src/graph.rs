//! A small decision process cut out of the model, and the questions that its shape alone answers.

use std::ops::Range;

use crate::components::NONE;
use crate::grouped::Grouped;
use crate::model::Edge;

/// Nodes, their actions, and the actions' edges to other nodes. Edges that leave are not listed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Graph {
    action_starts: Vec<u32>,
    edge_starts: Vec<u32>,
    pub edges: Vec<Edge>,
}

impl Default for Graph {
    fn default() -> Self {
        Graph { action_starts: vec![0], edge_starts: vec![0], edges: Vec::new() }
    }
}

impl Graph {
    /// Makes an action of the edges pushed since the last one.
    pub fn end_action(&mut self) {
        self.edge_starts.push(self.edges.len() as u32);
    }

    /// Drops the edges pushed since the last action.
    pub fn abandon_action(&mut self) {
        self.edges.truncate(self.edge_starts[self.action_count()] as usize);
    }

    /// Makes a node of the actions made since the last one.
    pub fn end_node(&mut self) {
        self.action_starts.push(self.action_count() as u32);
    }

    pub fn node_count(&self) -> usize {
        self.action_starts.len() - 1
    }

    pub fn action_count(&self) -> usize {
        self.edge_starts.len() - 1
    }

    #[inline]
    pub fn actions(&self, node: usize) -> Range<usize> {
        self.action_starts[node] as usize..self.action_starts[node + 1] as usize
    }

    #[inline]
    pub fn edges_of(&self, action: usize) -> &[Edge] {
        &self.edges[self.edge_starts[action] as usize..self.edge_starts[action + 1] as usize]
    }

    /// The edges of all of a node's actions.
    pub fn edges_from(&self, node: usize) -> &[Edge] {
        let actions = self.actions(node);
        &self.edges[self.edge_starts[actions.start] as usize..self.edge_starts[actions.end] as usize]
    }

    pub fn edges_from_mut(&mut self, node: usize) -> &mut [Edge] {
        let actions = self.actions(node);
        &mut self.edges[self.edge_starts[actions.start] as usize..self.edge_starts[actions.end] as usize]
    }

    /// The same nodes with only the chosen actions.
    pub fn restricted(&self, chosen: &[bool]) -> Graph {
        let mut graph = Graph::default();
        for node in 0..self.node_count() {
            for action in self.actions(node).filter(|&action| chosen[action]) {
                graph.edges.extend_from_slice(self.edges_of(action));
                graph.end_action();
            }
            graph.end_node();
        }
        graph
    }
}

/// A graph with its edges turned round.
pub struct Reverse<'a> {
    graph: &'a Graph,
    /// The actions that may lead to each node.
    arrivals: Grouped<u32>,
    owners: Vec<u32>,
}

impl<'a> Reverse<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let owners = (0..graph.node_count()).flat_map(|node| graph.actions(node).map(move |_| node as u32)).collect();
        let pairs = || {
            (0..graph.action_count())
                .flat_map(|action| graph.edges_of(action).iter().map(move |edge| (edge.target, action as u32)))
        };
        Reverse { graph, arrivals: Grouped::new(graph.node_count(), 0, pairs), owners }
    }

    /// Disallows every action that may lead to a node with none allowed, until no more does.
    /// Returns which nodes keep one: from those a scheduler can use allowed actions for ever.
    pub fn prune(&self, allowed: &mut [bool]) -> Vec<bool> {
        let nodes = 0..self.graph.node_count();
        let mut left: Vec<usize> =
            nodes.clone().map(|node| allowed[self.graph.actions(node)].iter().filter(|&&is| is).count()).collect();
        let mut stranded: Vec<u32> = nodes.filter(|&node| left[node] == 0).map(|node| node as u32).collect();
        while let Some(node) = stranded.pop() {
            for &action in self.arrivals.get(node) {
                if std::mem::take(&mut allowed[action as usize]) {
                    let owner = self.owners[action as usize];
                    left[owner as usize] -= 1;
                    if left[owner as usize] == 0 {
                        stranded.push(owner);
                    }
                }
            }
        }
        left.into_iter().map(|count| count > 0).collect()
    }

    /// For each node, an allowed action on a shortest way to one that `leaves`, or [`NONE`].
    pub fn attract(&self, allowed: impl Fn(usize) -> bool, leaves: impl Fn(usize) -> bool) -> Vec<u32> {
        let mut policy = vec![NONE; self.graph.node_count()];
        let mut offered: std::collections::VecDeque<u32> =
            (0..self.graph.action_count()).filter(|&action| leaves(action)).map(|action| action as u32).collect();
        while let Some(action) = offered.pop_front() {
            let owner = self.owners[action as usize];
            if policy[owner as usize] == NONE && allowed(action as usize) {
                policy[owner as usize] = action;
                offered.extend(self.arrivals.get(owner));
            }
        }
        policy
    }

    /// The most steps that a shortest way to an action that `leaves` takes.
    pub fn depth(&self, leaves: impl Fn(usize) -> bool) -> usize {
        let mut is_met = vec![false; self.graph.node_count()];
        let mut layer: Vec<u32> =
            (0..self.graph.action_count() as u32).filter(|&action| leaves(action as usize)).collect();
        let mut depth = 0;
        while !layer.is_empty() {
            let owners = layer.iter().map(|&action| self.owners[action as usize]);
            let fresh = owners.filter(|&node| !std::mem::replace(&mut is_met[node as usize], true));
            (layer, depth) = (fresh.flat_map(|node| self.arrivals.get(node)).copied().collect(), depth + 1);
        }
        depth
    }
}
