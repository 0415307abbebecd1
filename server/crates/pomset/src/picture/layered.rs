//! Lays out a partial order in rows, one for each level, in Sugiyama's way: an edge gets a
//! waypoint in each row that it passes, rows are sorted to undo crossings, and then everything
//! moves towards its neighbours.

use std::ops::Range;

use super::graph::{Edge, Picture};
use super::layout::{Extent, Frame, Layout, Point, Route, Stroke};

const ROW_GAP: f64 = 38.0;
const SIDE_GAP: f64 = 20.0;
const MEMBER_PADDING: f64 = 16.0;
/// The pomsets of a language are set like words, in lines about this wide.
const LINE_WIDTH: f64 = 1100.0;
/// Past this many waypoints, edges go straight to their ends.
const MAX_WAYPOINTS: usize = 20_000;
const SETTLING_ROUNDS: usize = 24;
/// Indices into [`Item::neighbours`].
const ABOVE: usize = 0;
const BELOW: usize = 1;

pub(super) fn lay_out(picture: &Picture, extents: &[Extent]) -> Layout {
    if picture.members.is_empty() {
        return Rows::new(0..extents.len(), &picture.edges, extents).layout();
    }
    let mut whole = Layout { curved: true, ..Layout::default() };
    let mut corner = Point::default();
    for member in &picture.members {
        let [first, end] = [member.start, member.end].map(|node| picture.edges.partition_point(|edge| edge.to < node));
        let part = Rows::new(member.clone(), &picture.edges[first..end], extents).layout();
        let [width, height] = [part.extent.width, part.extent.height].map(|length| length + 2.0 * MEMBER_PADDING);
        if corner.x > 0.0 && corner.x + width > LINE_WIDTH {
            corner = Point { x: 0.0, y: whole.extent.height + SIDE_GAP };
        }
        let moved = |Point { x, y }| Point { x: x + corner.x + MEMBER_PADDING, y: y + corner.y + MEMBER_PADDING };
        whole.frames.extend(part.frames.iter().map(|&frame| Frame { top: moved(frame.top), ..frame }));
        for Route { points, stroke } in part.routes {
            whole.routes.push(Route { points: points.into_iter().map(moved).collect(), stroke });
        }
        let top = Point { x: corner.x + width / 2.0, y: corner.y };
        whole.lanes.push((None, Frame { top, extent: Extent { width, height } }));
        whole.extent.width = whole.extent.width.max(corner.x + width);
        whole.extent.height = whole.extent.height.max(corner.y + height);
        corner.x += width + SIDE_GAP;
    }
    whole
}

/// A node, or a waypoint of an edge.
#[derive(Debug, Clone, Default)]
struct Item {
    extent: Extent,
    row: usize,
    /// The neighbours in the row above, and in the row below.
    neighbours: [Vec<usize>; 2],
    x: f64,
}

struct Rows {
    /// The nodes come first.
    items: Vec<Item>,
    node_count: usize,
    rows: Vec<Vec<usize>>,
    /// The items that each edge passes, its ends included.
    chains: Vec<(Vec<usize>, Stroke)>,
}

impl Rows {
    /// `edges` are sorted by their ends, which come after their starts.
    fn new(nodes: Range<usize>, edges: &[Edge], extents: &[Extent]) -> Self {
        let mut items: Vec<_> =
            extents[nodes.clone()].iter().map(|&extent| Item { extent, ..Item::default() }).collect();
        let ends = |edge: &Edge| (edge.from - nodes.start, edge.to - nodes.start);
        for (from, to) in edges.iter().map(ends) {
            items[to].row = items[to].row.max(items[from].row + 1);
        }
        let waypoints: usize = edges.iter().map(ends).map(|(from, to)| items[to].row - items[from].row - 1).sum();
        let mut chains = Vec::new();
        for edge in edges {
            let (from, to) = ends(edge);
            let mut chain = vec![from];
            for row in (items[from].row + 1..items[to].row).take_while(|_| waypoints <= MAX_WAYPOINTS) {
                chain.push(items.len());
                items.push(Item { row, ..Item::default() });
            }
            chain.push(to);
            for pair in chain.windows(2) {
                items[pair[0]].neighbours[BELOW].push(pair[1]);
                items[pair[1]].neighbours[ABOVE].push(pair[0]);
            }
            chains.push((chain, edge.passed.map_or(Stroke::Arrow, Stroke::Outcome)));
        }
        Rows { rows: depth_first_rows(&items), node_count: nodes.len(), items, chains }
    }

    fn layout(mut self) -> Layout {
        self.sort_rows();
        self.settle();
        let left = self.items.iter().map(|item| item.x - item.extent.width / 2.0).fold(f64::INFINITY, f64::min);
        let mut bands = Vec::new();
        let mut y = 0.0;
        for row in &self.rows {
            let height = row.iter().map(|&item| self.items[item].extent.height).fold(0.0, f64::max);
            bands.push((y, y + height));
            // Edges that run far to the side need more room to stay clear of the nodes.
            let reach = |&item: &usize| self.items[item].neighbours[BELOW].iter().map(move |&below| (item, below));
            let span = row.iter().flat_map(reach).map(|(from, to)| (self.items[from].x - self.items[to].x).abs());
            y += height + ROW_GAP + (span.fold(0.0, f64::max) / 12.0).min(2.0 * ROW_GAP);
        }
        let frame = |item: &Item| Frame { top: Point { x: item.x - left, y: bands[item.row].0 }, extent: item.extent };
        let route = |(chain, stroke): &(Vec<usize>, Stroke)| {
            let through = chain
                .iter()
                .map(|&item| &self.items[item])
                .flat_map(|item| [frame(item).bottom(), Point { x: item.x - left, y: bands[item.row].1 }]);
            let mut points: Vec<_> = through.take(2 * chain.len() - 2).collect();
            points.extend(chain.last().map(|&end| frame(&self.items[end]).top));
            Route { points, stroke: *stroke }
        };
        let frames: Vec<_> = self.items[..self.node_count].iter().map(frame).collect();
        let width = self.items.iter().map(|item| frame(item).right()).fold(0.0, f64::max);
        let extent = Extent { width, height: bands.last().map_or(0.0, |band| band.1) };
        Layout { extent, frames, routes: self.chains.iter().map(route).collect(), curved: true, lanes: Vec::new() }
    }

    /// Sorts each row by where its neighbours are, from the top down, which keeps threads in their order.
    fn sort_rows(&mut self) {
        for row in 0..self.rows.len() {
            let mut keyed: Vec<_> = self.rows[row].iter().map(|&item| (self.mean(item, ABOVE), item)).collect();
            keyed.sort_by(|left, right| left.0.total_cmp(&right.0));
            self.rows[row] = keyed.into_iter().map(|(_, item)| item).collect();
            self.spread(row, ABOVE);
        }
    }

    fn settle(&mut self) {
        for round in 0..SETTLING_ROUNDS {
            for row in (0..self.rows.len()).rev() {
                self.spread(row, BELOW);
            }
            for row in (0..self.rows.len()).take_while(|_| round + 1 < SETTLING_ROUNDS) {
                self.spread(row, ABOVE);
            }
        }
    }

    /// The mean position of an item's neighbours on one side, or its own if it has none.
    fn mean(&self, item: usize, side: usize) -> f64 {
        let neighbours = self.items[item].neighbours[side].iter();
        let (sum, count) = neighbours.fold((0.0, 0.0), |(sum, count), &other| (sum + self.items[other].x, count + 1.0));
        if count == 0.0 { self.items[item].x } else { sum / count }
    }

    /// Moves a row as near to its neighbours as its items can get without overlapping, by least
    /// squares: runs of items that push on each other are pooled, and move as one.
    fn spread(&mut self, row: usize, side: usize) {
        struct Pool {
            items: usize,
            weight: f64,
            moment: f64,
        }
        let (mut pools, mut offsets, mut edge) = (Vec::<Pool>::new(), Vec::new(), 0.0);
        for &item in &self.rows[row] {
            let Item { extent, neighbours, .. } = &self.items[item];
            let offset = edge + extent.width / 2.0;
            edge += extent.width + SIDE_GAP;
            offsets.push(offset);
            let weight = if neighbours[side].is_empty() { 0.05 } else { 1.0 };
            let mut pool = Pool { items: 1, weight, moment: weight * (self.mean(item, side) - offset) };
            while let Some(last) = pools.pop_if(|last| last.moment / last.weight > pool.moment / pool.weight) {
                pool = Pool {
                    items: last.items + pool.items,
                    weight: last.weight + pool.weight,
                    moment: last.moment + pool.moment,
                };
            }
            pools.push(pool);
        }
        let shifts = pools.iter().flat_map(|pool| std::iter::repeat_n(pool.moment / pool.weight, pool.items));
        for ((&item, offset), shift) in self.rows[row].iter().zip(offsets).zip(shifts) {
            self.items[item].x = offset + shift;
        }
    }
}

/// Each row in the order in which a search from the root first meets its items: a tree has no crossings then.
fn depth_first_rows(items: &[Item]) -> Vec<Vec<usize>> {
    let mut rows = vec![Vec::new(); items.iter().map(|item| item.row + 1).max().unwrap_or(0)];
    let mut seen = vec![false; items.len()];
    let mut open: Vec<_> = (0..items.len().min(1)).collect();
    while let Some(item) = open.pop() {
        if !std::mem::replace(&mut seen[item], true) {
            rows[items[item].row].push(item);
            open.extend(items[item].neighbours[BELOW].iter().rev());
        }
    }
    rows
}
