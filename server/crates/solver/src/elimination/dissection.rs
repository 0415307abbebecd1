//! Nested dissection (after George): an order of elimination that adds few edges.
//!
//! A few nodes, the separator, cut a region in two. Both halves go before it, so no edge is ever added
//! between them. A separator here is one level of a search by breadth from a far end of the region.
//! A plane grid of `n` nodes then takes some `n^1.5` products, and the work is known before it is done.

use std::ops::Range;

use super::mesh::Mesh;
use crate::budget::{Limit, Meter};
use crate::components::NONE;
use crate::grouped::Grouped;

/// A region of this many nodes is not cut.
const LEAF: usize = 8;
/// Looking at an edge takes as long as this many products.
const PRODUCTS_PER_VISIT: usize = 16;

/// Nodes that are eliminated together, in one dense block. All are named by their places in the order.
pub struct Front {
    pub pivots: Range<usize>,
    /// The later nodes that are next to a pivot by then, in order.
    pub boundary: Vec<u32>,
    /// The front that holds the first of those, and so takes over what this one leaves.
    pub parent: Option<usize>,
}

impl Front {
    pub fn size(&self) -> usize {
        self.pivots.len() + self.boundary.len()
    }

    /// How many numbers its factors have.
    pub fn entries(&self) -> usize {
        self.pivots.len() * (self.size() + self.boundary.len())
    }
}

pub struct Dissection {
    /// The mesh's nodes in the order of elimination, and each one's place in that.
    pub order: Vec<u32>,
    pub places: Vec<u32>,
    pub fronts: Vec<Front>,
    /// The work that the fronts will take.
    pub products: usize,
}

impl Dissection {
    /// `None` if the fronts would take more than `max_products`, or more than their part of the memory.
    pub fn new<E>(mesh: &Mesh<E>, max_products: usize, meter: &mut Meter) -> Result<Option<Self>, Limit> {
        let (nodes, neighbours) = (mesh.nodes.len(), mesh.neighbours());
        let mut cutter = Cutter::new(&neighbours, nodes);
        let Some(blocks) = cutter.blocks(max_products, meter)? else { return Ok(None) };
        let mut dissection =
            Dissection { order: cutter.order, places: vec![0; nodes], fronts: Vec::new(), products: 0 };
        dissection.order.iter().zip(0..).for_each(|(&node, place)| dissection.places[node as usize] = place);

        let mut inherited = vec![Vec::new(); blocks.len()];
        let mut last_met = vec![NONE; nodes];
        let (mut entries, mut widest) = (0, 0);
        for (block, pivots) in blocks.iter().enumerate() {
            let adjacent = dissection.order[pivots.clone()].iter().flat_map(|&node| neighbours.get(node));
            let mut boundary: Vec<u32> = adjacent
                .map(|&node| dissection.places[node as usize])
                .chain(std::mem::take(&mut inherited[block]))
                .filter(|&place| place as usize >= pivots.end)
                .filter(|&place| std::mem::replace(&mut last_met[place as usize], block as u32) != block as u32)
                .collect();
            boundary.sort_unstable();
            let parent = boundary.first().map(|&first| blocks.partition_point(|block| block.end <= first as usize));
            parent.into_iter().for_each(|parent| inherited[parent].extend_from_slice(&boundary));
            let front = Front { pivots: pivots.clone(), boundary, parent };
            meter.spend(8 * front.size())?;
            (entries, widest) = (entries + front.entries(), front.size().max(widest));
            dissection.products = dissection.products.saturating_add(products(pivots.len(), front.boundary.len()));
            if dissection.products > max_products || meter.hold(8 * (entries + 2 * widest * widest)).is_err() {
                return Ok(None);
            }
            dissection.fronts.push(front);
        }
        Ok(Some(dissection))
    }
}

/// The work of one front, with that of filling it.
fn products(pivots: usize, boundary: usize) -> usize {
    let (size, boundary) = ((pivots + boundary) as f64, boundary as f64);
    ((size.powi(3) - boundary.powi(3)) / 3.0 + 8.0 * size * size) as usize
}

/// Rearranges the order. A region is a range of it, whose separator moves to its end.
struct Cutter<'a> {
    neighbours: &'a Grouped<u32>,
    order: Vec<u32>,
    /// Whether a node is in the region at hand, and the search has not met it.
    is_open: Vec<bool>,
    /// The nodes that the last search met, and where each of its levels starts and the last one ends.
    met: Vec<u32>,
    levels: Vec<usize>,
    visits: usize,
}

impl<'a> Cutter<'a> {
    fn new(neighbours: &'a Grouped<u32>, nodes: usize) -> Self {
        let (order, is_open) = ((0..nodes as u32).collect(), vec![false; nodes]);
        Cutter { neighbours, order, is_open, met: Vec::new(), levels: Vec::new(), visits: 0 }
    }

    /// The separators and the uncut regions, in order. `None` if they alone take too much work.
    fn blocks(&mut self, max_products: usize, meter: &mut Meter) -> Result<Option<Vec<Range<usize>>>, Limit> {
        // A hub, such as the state in which all starts over, would bring every node within two levels.
        let nodes = self.order.len();
        let is_hub = |&node: &u32| self.neighbours.get(node).len() > 32 + 2 * nodes.isqrt();
        self.order.sort_by_key(is_hub);
        let ordinary = self.order.partition_point(|node| !is_hub(node));
        let (mut blocks, mut regions) = (Vec::new(), Vec::new());
        regions.push(0..ordinary);
        blocks.push(ordinary..nodes);
        let mut least_products = products(nodes - ordinary, 0);
        while let Some(region) = regions.pop() {
            let block = if region.len() <= LEAF { region } else { self.cut(region, &mut regions) };
            let visits = std::mem::take(&mut self.visits);
            meter.spend(visits)?;
            least_products = least_products.saturating_add(products(block.len(), 0) + PRODUCTS_PER_VISIT * visits);
            if least_products > max_products {
                return Ok(None);
            }
            blocks.push(block);
        }
        blocks.retain(|block| !block.is_empty());
        blocks.sort_unstable_by_key(|block| block.start);
        Ok(Some(blocks))
    }

    /// Returns the separator, and adds what it separates to `regions`.
    fn cut(&mut self, region: Range<usize>, regions: &mut Vec<Range<usize>>) -> Range<usize> {
        self.reopen(region.clone());
        self.search(self.order[region.start]);
        if self.met.len() < region.len() {
            self.separate_pieces(region.clone(), regions);
            return region.end..region.end;
        }
        let far_end = self.met[region.len() - 1];
        self.reopen(region.clone());
        self.search(far_end);
        // A small level with many nodes on either side.
        let cost = |level: &[usize]| (level[1] - level[0]) as f64 / (level[0] * (region.len() - level[1])) as f64;
        let inner = self.levels[1..self.levels.len() - 1].windows(2);
        let Some(&[start, end]) = inner.min_by(|first, second| cost(first).total_cmp(&cost(second))) else {
            return region;
        };
        // Only the nodes of that level which touch the next are needed.
        let (before, level, after) = (&self.met[..start], &self.met[start..end], &self.met[end..]);
        after.iter().for_each(|&node| self.is_open[node as usize] = true);
        let touches = |&node: &u32| self.neighbours.get(node).iter().any(|&next| self.is_open[next as usize]);
        let (separator, spare): (Vec<u32>, Vec<u32>) = level.iter().copied().partition(touches);
        after.iter().for_each(|&node| self.is_open[node as usize] = false);
        let arranged = before.iter().chain(&spare).chain(after).chain(&separator);
        self.order[region.clone()].iter_mut().zip(arranged).for_each(|(place, &node)| *place = node);
        let (middle, last) = (region.start + before.len() + spare.len(), region.end - separator.len());
        regions.extend([region.start..middle, middle..last]);
        last..region.end
    }

    /// Makes a region of each connected piece. The last search has met the first.
    fn separate_pieces(&mut self, region: Range<usize>, regions: &mut Vec<Range<usize>>) {
        let (mut roots, mut start) = (self.order[region.clone()].to_vec(), region.start);
        loop {
            let piece = start..start + self.met.len();
            self.order[piece.clone()].copy_from_slice(&self.met);
            start = piece.end;
            regions.push(piece);
            while roots.pop_if(|root| !self.is_open[*root as usize]).is_some() {}
            let Some(&root) = roots.last() else { return };
            self.search(root);
        }
    }

    fn reopen(&mut self, region: Range<usize>) {
        self.order[region].iter().for_each(|&node| self.is_open[node as usize] = true);
    }

    /// Meets all open nodes that are connected to the root, by breadth.
    fn search(&mut self, root: u32) {
        self.met.clear();
        self.levels.clear();
        self.met.push(root);
        self.levels.push(0);
        self.is_open[root as usize] = false;
        let mut start = 0;
        while start < self.met.len() {
            let end = self.met.len();
            for place in start..end {
                let neighbours = self.neighbours.get(self.met[place]);
                self.visits += neighbours.len();
                for &next in neighbours {
                    if std::mem::take(&mut self.is_open[next as usize]) {
                        self.met.push(next);
                    }
                }
            }
            self.levels.push(end);
            start = end;
        }
    }
}
