//! Exact solving for a chain whose cycles all pass through one node, its head, as those of a loop that retries do.
//!
//! Each value is `a + r · x`, where `x` is the head's, `a` is what is paid before coming back to it, and `r` is the
//! chance of that. One pass finds these, and the head's own equation then gives `x`. Lifting takes the square of
//! the constants' length, and this only the length. So it pays where many such loops follow each other.

use dashu_base::BitTest;
use dashu_int::IBig;

use crate::budget::{Limit, Meter};
use crate::components::Components;
use crate::equations::Equations;
use crate::system::Solution;

/// Shorter constants are lifted in a few rounds.
const MIN_CONSTANT_BITS: usize = 512;
/// Here all values carry the product of the scales, while lifting finds their true length. So that
/// product may be only this many times as long as the constants.
const MAX_OVERHEAD: usize = 4;

/// `None` if there is no such head, or if lifting would do as well.
pub(crate) fn solve(equations: &Equations<'_>, meter: &mut Meter) -> Result<Option<Solution>, Limit> {
    let (system, nodes, constant_bits) = (equations.system, equations.policy.len(), equations.constant_bits());
    let scales = || (0..nodes).map(|node| system.scale(node));
    let scale_bits: usize = scales().map(IBig::bit_len).sum();
    if equations.transposed || constant_bits < MIN_CONSTANT_BITS || scale_bits > MAX_OVERHEAD * constant_bits {
        return Ok(None);
    }
    // The node by which the search for components came in.
    let head = nodes - 1;
    let Some(order) = order_without(head, equations, meter)? else { return Ok(None) };
    meter.hold(nodes * (constant_bits + 2 * scale_bits) / 2)?;
    let work_per_node = (8 + constant_bits / 64) * (4 + scale_bits / 64);

    // Both are in units of one over this, which makes them whole: no path meets a node twice.
    let unit: IBig = scales().product();
    let (mut paid, mut returning) = (vec![IBig::ZERO; nodes], vec![IBig::ZERO; nodes]);
    returning[head] = unit.clone();
    for node in order.into_iter().chain([head]) {
        let action = equations.policy[node] as usize;
        meter.spend(work_per_node + system.graph().edges_of(action).len() * constant_bits / 64)?;
        paid[node] = (&system.constants[action] * &unit + system.scaled_sum(action, &paid)) / system.scale(node);
        returning[node] = system.scaled_sum(action, &returning) / system.scale(node);
    }
    let leaving = &unit - &returning[head];
    let mut numerators = Vec::with_capacity(nodes);
    for node in 0..nodes {
        meter.spend(2 * work_per_node)?;
        numerators.push(&paid[node] * &leaving + &returning[node] * &paid[head]);
    }
    let solution = Solution { numerators, denominator: leaving * unit };
    Ok((!solution.denominator.is_zero() && equations.is_solution(&solution, meter)?).then_some(solution))
}

/// The other nodes, each after those that it leads to; `None` if they have a cycle of their own.
fn order_without(head: usize, equations: &Equations<'_>, meter: &mut Meter) -> Result<Option<Vec<usize>>, Limit> {
    let (graph, nodes) = (equations.system.graph(), equations.policy.len() as u32);
    let edges =
        |node: u32| if node as usize == head { &[] } else { graph.edges_of(equations.policy[node as usize] as usize) };
    let components = Components::new(nodes as usize, 0..nodes, edges, meter)?;
    let has_loop = (0..nodes).any(|node| edges(node).iter().any(|edge| edge.target == node));
    let others = components.all().iter().map(|&node| node as usize).filter(|&node| node != head);
    Ok((components.count() == nodes && !has_loop).then(|| others.collect()))
}
