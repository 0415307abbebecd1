//! Eliminates nodes one by one, each time one that adds few edges (Markowitz's rule).

use super::field::{Field, Refusal};
use super::mesh::{Link, Mesh};
use crate::budget::Meter;
use crate::components::NONE;
use crate::graph::Graph;

/// Enough for every cost that fits in 32 bits.
const BUCKETS: usize = 128;
/// The work of about this many of the latest pivots foretells that of the rest.
const RECENT: usize = 64;

/// The chain that a policy makes of a graph.
pub struct Rows<'a, E, Leak> {
    pub graph: &'a Graph,
    pub policy: &'a [u32],
    /// By the weight of an edge.
    pub probabilities: &'a [E],
    /// The probability that an action leaves the graph.
    pub leak: Leak,
}

struct Pivot<E> {
    node: u32,
    inverse: E,
    /// Where its arrivals and its departures end among the entries. They follow the last pivot's.
    ends: [usize; 2],
}

/// The factors of the nodes that went one by one.
pub struct Pivots<E> {
    pivots: Vec<Pivot<E>>,
    entries: Vec<(u32, E)>,
}

/// The chain as far as it is not yet eliminated. Keeping it between calls keeps its allocations.
#[derive(Default)]
pub struct Remainder<E> {
    /// The edges from each node to other nodes.
    rows: Vec<Vec<(u32, E)>>,
    /// The nodes with an edge to each node, among some that are eliminated.
    sources: Vec<Vec<u32>>,
    in_degrees: Vec<u32>,
    leaks: Vec<E>,
    done: Vec<bool>,
    /// Where each node is in the row being changed.
    places: Vec<u32>,
    /// The row being eliminated, by target: whether it has an edge there, and the probability or 0.
    onward: Vec<(bool, E)>,
    /// The nodes by the cost of eliminating them.
    queue: Vec<Vec<u32>>,
}

impl<E: Copy + Default> Remainder<E> {
    /// Starts on a chain, which has no pivots yet.
    pub fn load<F: Field<Element = E>>(
        &mut self,
        field: &F,
        Rows { graph, policy, probabilities, leak }: Rows<'_, E, impl Fn(usize) -> E>,
    ) -> Pivots<E> {
        self.reset(policy.len());
        for (node, &action) in policy.iter().enumerate() {
            let edges =
                graph.edges_of(action as usize).iter().map(|edge| (edge.target, probabilities[edge.weight as usize]));
            self.extend_row(node as u32, edges, |probability| probability, |sum, more| field.add(sum, more));
            self.leaks.push(leak(action as usize));
        }
        for node in (0..policy.len() as u32).rev() {
            let bucket = bucket(self.cost(node));
            self.queue[bucket].push(node);
        }
        Pivots { pivots: Vec::with_capacity(policy.len()), entries: Vec::with_capacity(4 * policy.len()) }
    }

    /// Eliminates the nodes that cost less than `below`, or all.
    pub fn eliminate<F: Field<Element = E>>(
        &mut self,
        field: &F,
        below: Option<u32>,
        factors: &mut Pivots<E>,
        max_work: usize,
        meter: &mut Meter,
    ) -> Result<(), Refusal> {
        let (mut total_work, mut recent_work) = (0, 0);
        for current in 0..below.map_or(BUCKETS, bucket) {
            while let Some(node) = self.queue[current].pop() {
                // Costs are brought up to date only when they come to the top.
                let due = bucket(self.cost(node));
                if due > current {
                    self.queue[due].push(node);
                    continue;
                }
                let work = self.eliminate_node(field, node, factors)?;
                (total_work, recent_work) = (total_work + work, recent_work - recent_work / RECENT + work);
                // Work for each pivot grows until the rest is dense, and then falls to a third on average.
                let to_come = (self.done.len() - factors.len()) * (recent_work / RECENT) / 4;
                if total_work > max_work / 16 && total_work + to_come > max_work {
                    return Err(Refusal::TooDense);
                }
                meter.spend(work)?;
                meter.hold(4 * size_of_val(&factors.entries[..])).or(Err(Refusal::TooDense))?;
            }
        }
        Ok(())
    }

    pub fn edge_count(&self) -> usize {
        self.rows[..self.done.len()].iter().map(Vec::len).sum()
    }

    pub fn mesh(&self) -> Mesh<E> {
        let nodes: Vec<u32> = (0..self.done.len() as u32).filter(|&node| !self.done[node as usize]).collect();
        let mut numbers = vec![NONE; self.done.len()];
        nodes.iter().zip(0..).for_each(|(&node, number)| numbers[node as usize] = number);
        let mut links = Vec::with_capacity(self.edge_count());
        for (&node, source) in nodes.iter().zip(0..) {
            let link =
                |&(target, probability): &(u32, E)| Link { source, target: numbers[target as usize], probability };
            links.extend(self.rows[node as usize].iter().map(link));
        }
        Mesh { leaks: nodes.iter().map(|&node| self.leaks[node as usize]).collect(), nodes, links }
    }

    fn reset(&mut self, nodes: usize) {
        if self.rows.len() < nodes {
            self.rows.resize_with(nodes, Vec::new);
            self.sources.resize_with(nodes, Vec::new);
            self.places.resize(nodes, NONE);
            self.onward.resize(nodes, Default::default());
        }
        self.rows[..nodes].iter_mut().for_each(Vec::clear);
        self.sources[..nodes].iter_mut().for_each(Vec::clear);
        self.queue.resize_with(BUCKETS, Vec::new);
        self.queue.iter_mut().for_each(Vec::clear);
        self.leaks.clear();
        self.in_degrees = vec![0; nodes];
        self.done = vec![false; nodes];
    }

    /// The most edges that eliminating a node can add.
    fn cost(&self, node: u32) -> u32 {
        self.in_degrees[node as usize].saturating_mul(self.rows[node as usize].len() as u32)
    }

    /// `fresh` gives the entry for a target that the row lacks, and `merged` that for one that it has.
    #[inline]
    fn extend_row(
        &mut self,
        node: u32,
        edges: impl Iterator<Item = (u32, E)>,
        fresh: impl Fn(E) -> E,
        merged: impl Fn(E, E) -> E,
    ) {
        let row = &mut self.rows[node as usize];
        row.iter().zip(0..).for_each(|(&(target, _), place)| self.places[target as usize] = place);
        for (target, probability) in edges.filter(|&(target, _)| target != node) {
            // A place left over from another row is told by not pointing at the target.
            match row.get_mut(self.places[target as usize] as usize) {
                Some((found, sum)) if *found == target => *sum = merged(*sum, probability),
                _ => {
                    self.places[target as usize] = row.len() as u32;
                    row.push((target, fresh(probability)));
                    self.sources[target as usize].push(node);
                    self.in_degrees[target as usize] += 1;
                }
            }
        }
    }

    /// Sends every edge into a node on to where the node leads. Returns the work done.
    fn eliminate_node<F: Field<Element = E>>(
        &mut self,
        field: &F,
        node: u32,
        factors: &mut Pivots<E>,
    ) -> Result<usize, Refusal> {
        let index = node as usize;
        let (mut row, sources) = (std::mem::take(&mut self.rows[index]), std::mem::take(&mut self.sources[index]));
        let leaving = row.iter().fold(self.leaks[index], |sum, &(_, probability)| field.add(sum, probability));
        let inverse = field.invert(leaving).ok_or(Refusal::Singular)?;
        let leak = field.multiply(self.leaks[index], inverse);
        for (target, probability) in &mut row {
            *probability = field.multiply(*probability, inverse);
            self.in_degrees[*target as usize] -= 1;
            self.onward[*target as usize] = (true, *probability);
        }
        self.done[index] = true;
        let mut work = 8;
        for &source in &sources {
            let theirs = &mut self.rows[source as usize];
            let Some(place) =
                theirs.iter().position(|&(target, _)| target == node).filter(|_| !self.done[source as usize])
            else {
                continue;
            };
            let (_, arriving) = theirs.swap_remove(place);
            work += theirs.len() + row.len();
            factors.entries.push((source, arriving));
            self.leaks[source as usize] = field.add_product(self.leaks[source as usize], arriving, leak);
            // Late in an elimination most rows have all these edges already, and this loop has no branch.
            let mut met = usize::from(self.onward[source as usize].0);
            for (target, sum) in &mut self.rows[source as usize] {
                let (is_there, onward) = self.onward[*target as usize];
                (*sum, met) = (field.add_product(*sum, arriving, onward), met + usize::from(is_there));
            }
            if met < row.len() {
                let edges = row.iter().copied();
                self.extend_row(source, edges, |onward| field.multiply(arriving, onward), |sum, _| sum);
            }
        }
        row.iter().for_each(|&(target, _)| self.onward[target as usize] = Default::default());
        let arrivals_end = factors.entries.len();
        factors.entries.append(&mut row);
        factors.pivots.push(Pivot { node, inverse, ends: [arrivals_end, factors.entries.len()] });
        (self.rows[index], self.sources[index]) = (row, sources);
        Ok(work)
    }
}

/// Four buckets for each doubling of the cost.
fn bucket(cost: u32) -> usize {
    let shift = (cost | 4).ilog2() - 2;
    (4 * shift + (cost >> shift)) as usize
}

impl<E: Copy> Pivots<E> {
    pub fn len(&self) -> usize {
        self.pivots.len()
    }

    pub fn size(&self) -> usize {
        self.pivots.len() + self.entries.len()
    }

    /// Keeps only the first pivots.
    pub fn truncate(&mut self, len: usize) {
        self.entries.truncate(self.start(len));
        self.pivots.truncate(len);
    }

    fn start(&self, step: usize) -> usize {
        step.checked_sub(1).map_or(0, |last| self.pivots[last].ends[1])
    }

    #[inline]
    fn arrivals(&self, step: usize) -> &[(u32, E)] {
        &self.entries[self.start(step)..self.pivots[step].ends[0]]
    }

    #[inline]
    fn departures(&self, step: usize) -> &[(u32, E)] {
        let [middle, end] = self.pivots[step].ends;
        &self.entries[middle..end]
    }

    /// Passes each pivot's constant on to the nodes that outlast it.
    pub fn forward<F: Field<Element = E>>(&self, field: &F, b: &mut [E], transposed: bool) {
        for (step, pivot) in self.pivots.iter().enumerate() {
            if !transposed {
                b[pivot.node as usize] = field.multiply(b[pivot.node as usize], pivot.inverse);
            }
            let own = b[pivot.node as usize];
            for &(other, factor) in if transposed { self.departures(step) } else { self.arrivals(step) } {
                b[other as usize] = field.add_product(b[other as usize], factor, own);
            }
        }
    }

    /// Values the pivots, once the nodes that outlast them have their values.
    pub fn backward<F: Field<Element = E>>(&self, field: &F, b: &mut [E], transposed: bool) {
        for (step, pivot) in self.pivots.iter().enumerate().rev() {
            let terms = if transposed { self.arrivals(step) } else { self.departures(step) };
            let add = |sum, &(other, factor): &(u32, E)| field.add_product(sum, factor, b[other as usize]);
            let sum = terms.iter().fold(b[pivot.node as usize], add);
            b[pivot.node as usize] = if transposed { field.multiply(sum, pivot.inverse) } else { sum };
        }
    }
}
