//! Elimination of a Markov chain's states, in doubles or modulo a prime.
//!
//! A pivot is computed as the probability of leaving the state, never as one minus that of
//! staying (Grassmann, Taksar and Heyman). Nothing is subtracted, so doubles stay accurate even
//! where iteration stalls.
//!
//! States with few edges go one by one, in `sparse`. If a large `mesh` is left, as a grid leaves one,
//! `dissection` orders it and foresees the work, and `fronts` does that work in dense blocks.

mod dissection;
pub mod field;
mod fronts;
mod mesh;
mod sparse;

use dissection::Dissection;
use field::Field;
pub use field::Refusal;
use fronts::Fronts;
pub use sparse::Rows;
use sparse::{Pivots, Remainder};

use crate::budget::Meter;

/// A node whose edges in times its edges out are fewer than this adds few edges when it goes.
const THIN: u32 = 20;
/// Where dissection has refused, it gets a second look once all nodes cost this much. What is left is then often dense.
const THICK: u32 = 4096;
/// With fewer edges left, dissecting takes longer than it saves.
const MIN_MESH_EDGES: usize = 8_000;
/// Dissection is blind to the direction of edges, and cuts trees badly. So where it foresees much
/// work, going on one by one is first tried with this part of it.
const TRIAL_PART: usize = 24;
const MIN_TRIAL_PER_EDGE: usize = 30;
/// Where it foresees too much, going on one by one gets this part of the work allowed.
const LAST_TRIAL_PART: usize = 8;

/// The LU factors of `I - P`.
pub struct Factors<E> {
    pivots: Pivots<E>,
    /// For the nodes that are not among `pivots`.
    fronts: Option<Fronts<E>>,
}

/// Keeps its allocations from one chain to the next.
#[derive(Default)]
pub struct Eliminator<E> {
    remainder: Remainder<E>,
}

impl<E: Copy + Default + PartialEq> Eliminator<E> {
    pub fn factor<F: Field<Element = E>>(
        &mut self,
        field: &F,
        rows: Rows<'_, E, impl Fn(usize) -> E>,
        max_work: usize,
        meter: &mut Meter,
    ) -> Result<Factors<E>, Refusal> {
        let remainder = &mut self.remainder;
        let mut pivots = remainder.load(field, rows);
        let mut one_by_one = max_work;
        for below in [THIN, THICK] {
            remainder.eliminate(field, Some(below), &mut pivots, one_by_one, meter)?;
            let edges = remainder.edge_count();
            if edges < MIN_MESH_EDGES {
                continue;
            }
            let mesh = remainder.mesh();
            let Some(dissection) = Dissection::new(&mesh, max_work.saturating_mul(F::BLOCK_SPEED), meter)? else {
                one_by_one = (max_work / LAST_TRIAL_PART).max(MIN_TRIAL_PER_EDGE * edges).min(max_work);
                continue;
            };
            let (so_far, trial) = (pivots.len(), dissection.products / F::BLOCK_SPEED / TRIAL_PART);
            if trial >= MIN_TRIAL_PER_EDGE * edges {
                match remainder.eliminate(field, None, &mut pivots, trial, meter) {
                    Err(Refusal::TooDense) => pivots.truncate(so_far),
                    result => return result.map(|()| Factors { pivots, fronts: None }),
                }
            }
            return Ok(Factors { pivots, fronts: Some(Fronts::new(field, &mesh, dissection, meter)?) });
        }
        remainder.eliminate(field, None, &mut pivots, one_by_one, meter)?;
        Ok(Factors { pivots, fronts: None })
    }
}

impl<E: Copy + Default + PartialEq> Factors<E> {
    /// The work of [`Self::solve`].
    pub fn size(&self) -> usize {
        self.pivots.size() + self.fronts.as_ref().map_or(0, |fronts| fronts.size() / 2)
    }

    /// Overwrites `b` with the `x` of `x = b + P x`, or of `x = b + x P` if `transposed`.
    pub fn solve<F: Field<Element = E>>(&self, field: &F, b: &mut [E], transposed: bool) {
        self.pivots.forward(field, b, transposed);
        if let Some(fronts) = &self.fronts {
            fronts.solve(field, b, transposed);
        }
        self.pivots.backward(field, b, transposed);
    }
}

#[cfg(test)]
mod tests {
    use super::field::Modular;
    use super::*;
    use crate::budget::{Budget, Cancel, Limits};
    use crate::graph::Graph;
    use crate::model::Edge;

    const PRIME: u64 = (1 << 61) - 1;
    const WEIGHTS: u32 = 50;

    /// Plane grids with some edges missing, a tangle, and for some seeds a hub or a long way round.
    fn random_graph(seed: u64) -> Graph {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (width, tangle) = (random.u32(8..40), random.u32(2..60));
        let (piece, nodes) = (width * random.u32(10..80), 1800);
        let mut graph = Graph::default();
        for node in 0..nodes {
            let steps = [0, 1, 2, width - 1, width, width + 1].map(|step| [node + step, node.wrapping_sub(step)]);
            let near = steps.into_iter().flatten().filter(|&target| target < nodes && target / piece == node / piece);
            let mut targets: Vec<u32> = near.filter(|_| random.u8(..8) > 0).collect();
            targets.extend((0..tangle).filter(|_| node < tangle));
            targets.extend(seed.is_multiple_of(2).then_some(7));
            targets.extend((random.u8(..) == 0).then(|| random.u32(..nodes)));
            graph.edges.extend(targets.into_iter().map(|target| Edge { target, weight: random.u32(..WEIGHTS) }));
            graph.end_action();
            graph.end_node();
        }
        graph
    }

    #[test]
    fn the_factors_of_a_mesh_solve_its_equations_both_ways() {
        let limits = Limits { timeout: std::time::Duration::from_secs(3600), ..Limits::default() };
        let (field, meter) = (Modular::new(PRIME), &mut Budget::new(&limits, &Cancel::default()).meter());
        let (mut eliminator, mut dissected) = (Eliminator::default(), 0);
        for seed in 0..8 {
            let (graph, mut random) = (random_graph(seed), fastrand::Rng::with_seed(seed));
            let probabilities: Vec<u64> = (0..WEIGHTS).map(|_| random.u64(..PRIME)).collect();
            let chance = |edge: &Edge| probabilities[edge.weight as usize];
            let leak =
                |node| graph.edges_of(node).iter().map(chance).fold(field.of_word(1), |a, b| field.subtract(a, b));
            let policy: Vec<u32> = (0..graph.node_count() as u32).collect();
            let rows = Rows { graph: &graph, policy: &policy, probabilities: &probabilities, leak };
            let factors = eliminator.factor(&field, rows, usize::MAX, meter).expect("there is no limit");
            dissected += usize::from(factors.fronts.is_some());
            for transposed in [false, true] {
                let mut sums: Vec<u64> = policy.iter().map(|_| random.u64(..PRIME)).collect();
                let mut x = sums.clone();
                factors.solve(&field, &mut x, transposed);
                for (node, edge) in (0..x.len()).flat_map(|node| graph.edges_of(node).iter().map(move |it| (node, it)))
                {
                    let [row, column] =
                        if transposed { [edge.target as usize, node] } else { [node, edge.target as usize] };
                    sums[row] = field.add_product(sums[row], chance(edge), x[column]);
                }
                assert!(sums == x, "seed {seed}");
            }
        }
        assert!(dissected >= 6, "only {dissected} graphs were dissected");
    }
}
