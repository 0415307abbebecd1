//! Decides which beliefs to expand: best first, as in A*.
//!
//! **Pruning.** A beginning of a plan can give no more than what it has gained, and the most that
//! its belief may be worth. It is not pursued if another is sure to give that much. This steers only
//! the exploring: the figure comes from solving the graph, with bounds for what was left out.

use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;

use super::belief::World;
use super::bounds::Bounds;
use super::graph::{Graph, NodeId};
use super::shape::Turns;
use crate::budget::Limit;
use crate::ratio::{self, Payoff, Ratio};
use crate::solve::Goal;

/// Where turns are not bounded, a belief with a longer mass is not expanded, as its successors' would only grow.
const MAX_MASS_BITS: usize = 2_048;

pub(super) struct Pursuit<'a> {
    pub goal: Goal,
    /// The furthest that each node may go, as far as the graph has been solved.
    pub hopes: &'a [Option<Payoff>],
    /// What some plan is sure to reach.
    pub assured: Payoff,
    /// How many nodes to expand at least, pruned or not, and how many to stop at.
    pub least: usize,
    pub most: usize,
}

/// The beginning of a plan.
struct Lead {
    node: NodeId,
    gained: Bounds,
    open: Ratio,
}

impl Pursuit<'_> {
    /// Gives the number of nodes expanded.
    pub fn run(&self, world: &mut World<'_>, graph: &mut Graph) -> Result<usize, Limit> {
        let (goal, is_bounded) = (self.goal, world.arena.shape.is_bounded());
        let mut assured = goal.oriented(self.assured.clone());
        let mut leads = vec![Lead { node: 0, gained: Bounds::ZERO, open: Ratio::ONE }];
        // Of equal hopes, going deep finds a whole plan soonest, but might never come back.
        let mut queue = BinaryHeap::from([(Payoff::Infinity, 0isize)]);
        let (mut visited, mut expanded) = (FixedBitSet::new(), 0);
        while let Some((hope, order)) = queue.pop() {
            if expanded >= self.most || hope <= assured && expanded >= self.least {
                break;
            }
            let (lead, node) = (order.unsigned_abs(), leads[order.unsigned_abs()].node);
            if visited.contains(node) {
                continue;
            }
            visited.grow_and_insert(node);
            if graph.nodes[node].moves.is_empty()
                && (world.arena.shape.turns == Turns::Bounded
                    || graph.nodes[node].belief.longest_mass() <= MAX_MASS_BITS)
            {
                graph.expand(world, node)?;
                expanded += 1;
            }
            for made in &graph.nodes[node].moves {
                let Lead { gained, open, .. } = &leads[lead];
                world.arena.spend(512 + 16 * ratio::bits(open))?;
                let mut gained = gained.clone();
                gained.add(open, &made.gain);
                let Some((next, mass)) = made.next.first() else {
                    assured = assured.max(goal.oriented(gained.end(goal.opposite()).clone()));
                    continue;
                };
                let (open, mut rest, mut total) = (open * mass, graph.nodes[*next].bounds.clone(), gained.clone());
                if let Some(Some(hope)) = self.hopes.get(*next) {
                    rest.narrow(&Bounds::at_most(goal, hope.clone()));
                }
                total.add(&open, &rest);
                assured = assured.max(goal.oriented(total.end(goal.opposite()).clone()));
                if !visited.contains(*next) {
                    let order = if is_bounded { 1 } else { -1 } * leads.len() as isize;
                    queue.push((goal.oriented(total.end(goal).clone()), order));
                    leads.push(Lead { node: *next, gained, open });
                }
            }
        }
        Ok(expanded)
    }
}
