//! What is left of a chain once the nodes that are cheap to eliminate have gone.

use crate::grouped::Grouped;

/// Its nodes are numbered anew, from 0.
pub struct Mesh<E> {
    /// The chain's number for each node.
    pub nodes: Vec<u32>,
    /// No two have the same ends, and none is a loop.
    pub links: Vec<Link<E>>,
    /// The probability that each node leaves the chain.
    pub leaks: Vec<E>,
}

#[derive(Clone, Copy, Default)]
pub struct Link<E> {
    pub source: u32,
    pub target: u32,
    pub probability: E,
}

impl<E> Mesh<E> {
    /// The nodes next to each, whichever way the edge runs.
    pub fn neighbours(&self) -> Grouped<u32> {
        let both_ways = || self.links.iter().flat_map(|link| [(link.source, link.target), (link.target, link.source)]);
        Grouped::new(self.nodes.len(), 0, both_ways).without_repeats()
    }
}
