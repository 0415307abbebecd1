//! Multifrontal elimination: each front of a dissection is a dense matrix, of its pivots and their
//! boundary. It gathers the mesh's edges and what earlier fronts have left, and leaves the edges
//! among its boundary to a later one. Dense rows need no look-ups, so a product takes a tenth of the time.

use std::ops::Range;

use super::dissection::{Dissection, Front};
use super::field::{Field, Refusal};
use super::mesh::{Link, Mesh};
use crate::budget::Meter;
use crate::grouped::Grouped;

/// The pivots that are applied to a row in one go. Their own rows then stay in the cache.
const PANEL: usize = 32;

pub struct Fronts<E> {
    /// The chain's nodes, in the order of elimination.
    order: Vec<u32>,
    fronts: Vec<Front>,
    /// For each front, the rows of its pivots, and then the pivots' columns of its boundary's rows.
    /// Left of the diagonal are arrivals, on it inverse pivots, and right of it departures divided by the pivot.
    entries: Vec<E>,
}

/// The edges that a front has added among its boundary, row by row, each with its leak at the end.
struct Update<E> {
    front: usize,
    entries: Vec<E>,
}

impl<E: Copy + Default + PartialEq> Fronts<E> {
    pub fn new<F: Field<Element = E>>(
        field: &F,
        mesh: &Mesh<E>,
        Dissection { order, places, fronts, .. }: Dissection,
        meter: &mut Meter,
    ) -> Result<Self, Refusal> {
        let by_earlier_end = |link: &Link<E>| {
            let (source, target) = (places[link.source as usize], places[link.target as usize]);
            (source.min(target), Link { source, target, ..*link })
        };
        let links = Grouped::new(order.len(), Link::default(), || mesh.links.iter().map(by_earlier_end));
        let mut entries = Vec::with_capacity(fronts.iter().map(Front::entries).sum());
        let mut updates: Vec<Vec<Update<E>>> = fronts.iter().map(|_| Vec::new()).collect();
        // Each place's row and column in the front at hand.
        let mut slots = vec![0; order.len()];
        let mut matrix = Vec::new();
        for (index, front) in fronts.iter().enumerate() {
            let (pivots, size) = (front.pivots.len(), front.size());
            let width = size + 1;
            members(front).enumerate().for_each(|(slot, place)| slots[place] = slot);
            matrix.clear();
            matrix.resize(size * width, E::default());
            for place in front.pivots.clone() {
                matrix[slots[place] * width + size] = mesh.leaks[order[place] as usize];
                for link in links.get(place as u32) {
                    matrix[slots[link.source as usize] * width + slots[link.target as usize]] = link.probability;
                }
            }
            for update in std::mem::take(&mut updates[index]) {
                let boundary = fronts[update.front].boundary.iter();
                let columns: Vec<usize> = boundary.map(|&place| slots[place as usize]).chain([size]).collect();
                for (&slot, added) in columns.iter().zip(update.entries.chunks_exact(columns.len())) {
                    let row = &mut matrix[slot * width..][..width];
                    columns.iter().zip(added).for_each(|(&column, &more)| row[column] = field.add(row[column], more));
                }
            }
            eliminate(field, &mut matrix, width, pivots, meter)?;
            let mut left = Vec::with_capacity((size - pivots) * (width - pivots));
            for (slot, row) in matrix.chunks_exact(width).enumerate() {
                entries.extend_from_slice(&row[..if slot < pivots { size } else { pivots }]);
                left.extend_from_slice(if slot < pivots { &[] } else { &row[pivots..] });
            }
            if let Some(parent) = front.parent {
                updates[parent].push(Update { front: index, entries: left });
            }
        }
        Ok(Fronts { order: order.into_iter().map(|node| mesh.nodes[node as usize]).collect(), fronts, entries })
    }

    pub fn size(&self) -> usize {
        self.entries.len()
    }

    /// Solves for the mesh's nodes, in place.
    pub fn solve<F: Field<Element = E>>(&self, field: &F, b: &mut [E], transposed: bool) {
        let mut own = Vec::new();
        let mut visit = |front: &Front, start: usize, pass: fn(&Block<'_, E>, &F, &mut [E])| {
            own.clear();
            own.extend(self.order[front.pivots.clone()].iter().map(|&node| b[node as usize]));
            own.extend(front.boundary.iter().map(|&place| b[self.order[place as usize] as usize]));
            pass(&Block::new(front, &self.entries[start..]), field, &mut own);
            members(front).zip(&own).for_each(|(place, &value)| b[self.order[place] as usize] = value);
        };
        let mut start = 0;
        for front in &self.fronts {
            visit(front, start, if transposed { forward_transposed } else { forward });
            start += front.entries();
        }
        for front in self.fronts.iter().rev() {
            start -= front.entries();
            visit(front, start, if transposed { backward_transposed } else { backward });
        }
    }
}

fn members(front: &Front) -> impl Iterator<Item = usize> {
    front.pivots.clone().chain(front.boundary.iter().map(|&place| place as usize))
}

/// Eliminates the first `pivots` nodes of a dense matrix whose last column holds the leaks.
fn eliminate<F: Field>(
    field: &F,
    matrix: &mut [F::Element],
    width: usize,
    pivots: usize,
    meter: &mut Meter,
) -> Result<(), Refusal> {
    for first in (0..pivots).step_by(PANEL) {
        let end = pivots.min(first + PANEL);
        for slot in first..width - 1 {
            meter.spend((end - first + 8) * (width - first) / F::BLOCK_SPEED)?;
            let (above, rest) = matrix.split_at_mut(slot * width);
            let row = &mut rest[..width];
            pass_through(field, row, above, first..slot.min(end));
            if slot < end {
                let leaving = row[slot + 1..].iter().fold(Default::default(), |sum, &more| field.add(sum, more));
                let inverse = field.invert(leaving).ok_or(Refusal::Singular)?;
                row[slot] = inverse;
                row[slot + 1..].iter_mut().for_each(|entry| *entry = field.multiply(*entry, inverse));
            }
        }
    }
    Ok(())
}

/// Sends a row's edges into these pivots on to where the pivots lead, four at a time.
#[inline]
fn pass_through<F: Field>(field: &F, row: &mut [F::Element], above: &[F::Element], pivots: Range<usize>) {
    let width = row.len();
    let onward = |pivot: usize, columns: Range<usize>| &above[pivot * width..][columns];
    for first in pivots.clone().step_by(4) {
        let end = first + 4;
        // Within the four, each passes its share on before the next one's is known.
        let near = if end <= pivots.end { end } else { width };
        for pivot in first..end.min(pivots.end) {
            let arriving = row[pivot];
            field.add_multiple(&mut row[pivot + 1..near], arriving, onward(pivot, pivot + 1..near));
        }
        if near < width && row[first..end] != [Default::default(); 4] {
            let arriving: [_; 4] = std::array::from_fn(|step| row[first + step]);
            let [a, b, c, d] = std::array::from_fn(|step| onward(first + step, end..width));
            for ((((sum, &a), &b), &c), &d) in row[end..].iter_mut().zip(a).zip(b).zip(c).zip(d) {
                *sum = field.add(*sum, field.dot4(arriving, [a, b, c, d]));
            }
        }
    }
}

/// The factors of one front.
struct Block<'a, E> {
    pivots: usize,
    size: usize,
    entries: &'a [E],
}

impl<'a, E> Block<'a, E> {
    fn new(front: &Front, entries: &'a [E]) -> Self {
        Block { pivots: front.pivots.len(), size: front.size(), entries }
    }

    /// What a node sends to the pivots before it.
    fn arrivals(&self, slot: usize) -> &[E] {
        match slot.checked_sub(self.pivots) {
            None => &self.entries[slot * self.size..][..slot],
            Some(beyond) => &self.entries[self.pivots * (self.size + beyond)..][..self.pivots],
        }
    }

    fn inverse(&self, pivot: usize) -> &E {
        &self.entries[pivot * self.size + pivot]
    }

    /// What a pivot sends to the nodes after it.
    fn departures(&self, pivot: usize) -> &[E] {
        &self.entries[pivot * self.size..][pivot + 1..self.size]
    }
}

fn forward<F: Field>(block: &Block<'_, F::Element>, field: &F, b: &mut [F::Element]) {
    for slot in 0..block.size {
        let arrivals = block.arrivals(slot);
        let sum = field.add_dot(b[slot], arrivals, &b[..arrivals.len()]);
        b[slot] = if slot < block.pivots { field.multiply(sum, *block.inverse(slot)) } else { sum };
    }
}

fn backward<F: Field>(block: &Block<'_, F::Element>, field: &F, b: &mut [F::Element]) {
    for pivot in (0..block.pivots).rev() {
        b[pivot] = field.add_dot(b[pivot], block.departures(pivot), &b[pivot + 1..]);
    }
}

fn forward_transposed<F: Field>(block: &Block<'_, F::Element>, field: &F, b: &mut [F::Element]) {
    for pivot in 0..block.pivots {
        let own = b[pivot];
        field.add_multiple(&mut b[pivot + 1..], own, block.departures(pivot));
    }
}

fn backward_transposed<F: Field>(block: &Block<'_, F::Element>, field: &F, b: &mut [F::Element]) {
    for slot in (0..block.size).rev() {
        if slot < block.pivots {
            b[slot] = field.multiply(b[slot], *block.inverse(slot));
        }
        let own = b[slot];
        field.add_multiple(b, own, block.arrivals(slot));
    }
}
