//! Solves a chain's equations in doubles by BiCGSTAB (van der Vorst), where elimination would fill in,
//! as it does in three dimensions. It takes about the square root of the sweeps that Gauss-Seidel would.
//!
//! Its errors are small beside the greatest value, not beside each. Like all guessing, it need not be right.

use crate::budget::{Limit, Meter};
use crate::elimination::field::{Doubles, Field};
use crate::grouped::Grouped;
use crate::hashing::mix;
use crate::sketch::Sketch;

/// `I - P` for one policy, with an incomplete factorization that changes only the diagonal.
#[derive(Default)]
pub(crate) struct Krylov {
    /// Each node's edges to other nodes, by target.
    targets: Vec<u32>,
    probabilities: Vec<f64>,
    /// Where each node's edges start, where those to later nodes do, and where they end.
    rows: Vec<[u32; 3]>,
    leaks: Vec<f64>,
    inverse_pivots: Vec<f64>,
}

/// When to stop.
pub(crate) struct Target {
    /// A residual that is small enough. Rounding the values may leave a greater one.
    pub residual: f64,
    /// By what factor the residual must shrink, if that comes first.
    pub reduction: f64,
    pub max_work: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Progress {
    Converged,
    Reduced,
    OutOfWork,
}

/// The residual that rounding leaves, relative to the greatest value.
const NOISE: f64 = 8.0 * f64::EPSILON;
/// The residual that the method keeps track of drifts from the true one, so it starts anew after this gain.
const GAIN_PER_START: f64 = 1e-10;

impl Krylov {
    pub fn new(sketch: &Sketch, policy: &[u32]) -> Self {
        let leaks = policy.iter().map(|&action| sketch.leaks[action as usize]).collect();
        Self::of_rows(leaks, |node| moves(sketch, policy, node))
    }

    /// For `x = constants + x P`.
    pub fn transposed(sketch: &Sketch, policy: &[u32]) -> Self {
        let turned = |node| moves(sketch, policy, node).map(move |(target, chance)| (target, (node, chance)));
        let turned = || (0..policy.len() as u32).flat_map(turned);
        // The diagonal stays the same, so a row leaks what leaves its node less what arrives.
        let mut leaks: Vec<f64> = policy.iter().map(|&action| sketch.leaks[action as usize]).collect();
        for (target, (source, chance)) in turned() {
            leaks[source as usize] += chance;
            leaks[target as usize] -= chance;
        }
        let arrivals = Grouped::new(policy.len(), (0, 0.0), turned);
        Self::of_rows(leaks, |node| arrivals.get(node).iter().copied())
    }

    fn of_rows<Row: Iterator<Item = (u32, f64)>>(leaks: Vec<f64>, row: impl Fn(u32) -> Row) -> Self {
        let (nodes, mut edges) = (leaks.len() as u32, Vec::new());
        let mut matrix = Krylov { leaks, ..Krylov::default() };
        for node in 0..nodes {
            edges.clear();
            edges.extend(row(node));
            edges.sort_unstable_by_key(|&(target, _)| target);
            let (start, earlier) = (matrix.targets.len() as u32, edges.partition_point(|&(target, _)| target < node));
            matrix.rows.push([start, start + earlier as u32, start + edges.len() as u32]);
            let mut pivot = matrix.leaks[node as usize];
            for &(target, probability) in &edges {
                pivot += probability * if target < node { 1.0 - matrix.share(target, node) } else { 1.0 };
                matrix.targets.push(target);
                matrix.probabilities.push(probability);
            }
            matrix.inverse_pivots.push(1.0 / pivot.max(1e-100));
        }
        matrix
    }

    /// The part of what leaves an earlier node that goes straight to a later one.
    fn share(&self, source: u32, target: u32) -> f64 {
        let [_, middle, end] = self.rows[source as usize].map(|place| place as usize);
        let found = self.targets[middle..end].binary_search(&target);
        found.map_or(0.0, |place| self.probabilities[middle + place] * self.inverse_pivots[source as usize])
    }

    #[inline]
    fn edges(&self, start: u32, end: u32) -> impl Iterator<Item = (usize, f64)> {
        let places = start as usize..end as usize;
        self.targets[places.clone()]
            .iter()
            .map(|&target| target as usize)
            .zip(self.probabilities[places].iter().copied())
    }

    /// `product = (I - P) x`, from differences, which lose less to rounding.
    fn multiply(&self, x: &[f64], product: &mut [f64]) {
        for (node, &[start, _, end]) in self.rows.iter().enumerate() {
            let add = |sum, (target, probability): (usize, f64)| sum + probability * (x[node] - x[target]);
            product[node] = self.edges(start, end).fold(self.leaks[node] * x[node], add);
        }
    }

    /// Roughly solves `(I - P) x = b`, by one pass each way.
    fn precondition(&self, b: &[f64], x: &mut [f64]) {
        for (node, &[start, middle, _]) in self.rows.iter().enumerate() {
            let sum =
                self.edges(start, middle).fold(b[node], |sum, (target, probability)| sum + probability * x[target]);
            x[node] = sum * self.inverse_pivots[node];
        }
        for (node, &[_, middle, end]) in self.rows.iter().enumerate().rev() {
            let sum = self.edges(middle, end).fold(0.0, |sum, (target, probability)| sum + probability * x[target]);
            x[node] += sum * self.inverse_pivots[node];
        }
    }

    /// Brings `x` nearer to the solution of `x = constants + P x`.
    pub fn solve(
        &self,
        constants: &[f64],
        x: &mut [f64],
        target: &Target,
        meter: &mut Meter,
    ) -> Result<Progress, Limit> {
        let mut steps = target.max_work / self.step_work();
        let (mut residual, mut reduced, mut last_size) = (vec![0.0; x.len()], None, f64::INFINITY);
        for start in 0.. {
            self.multiply(x, &mut residual);
            residual.iter_mut().zip(constants).for_each(|(entry, constant)| *entry = constant - *entry);
            let (size, enough) = (greatest(&residual), target.residual.max(NOISE * greatest(x)));
            let reduced = *reduced.get_or_insert(size * target.reduction);
            // Long rows round worse, and then a start gains nothing.
            let has_stalled = size <= 1000.0 * NOISE * greatest(x) && 2.0 * size > last_size;
            last_size = size;
            if size <= enough || has_stalled {
                return Ok(Progress::Converged);
            } else if size <= reduced {
                return Ok(Progress::Reduced);
            } else if steps == 0 {
                break;
            }
            // Scaled to 1, so that no product of two residuals underflows.
            residual.iter_mut().for_each(|entry| *entry /= size);
            let gain = (enough.max(reduced) / size / 2.0).max(GAIN_PER_START);
            let correction = self.iterate(&mut residual, gain, start, &mut steps, meter)?;
            // A breakdown costs its steps, and the next start has another shadow.
            if residual.iter().all(|entry| entry.abs() < 1.0) {
                x.iter_mut().zip(correction).for_each(|(value, correction)| *value += size * correction);
            }
        }
        Ok(Progress::OutOfWork)
    }

    fn step_work(&self) -> usize {
        2 * self.targets.len() + 8 * self.rows.len()
    }

    /// The `x` that takes the residual down to `gain`, or as far as it got. Takes at least one of `steps`.
    fn iterate(
        &self,
        residual: &mut [f64],
        gain: f64,
        seed: u64,
        steps: &mut usize,
        meter: &mut Meter,
    ) -> Result<Vec<f64>, Limit> {
        let scattered = |node: u64| (mix(mix(node + (seed << 32) + 1)) >> 11) as f64 / (1u64 << 53) as f64;
        let shadow: Vec<f64> = (0..residual.len() as u64).map(scattered).collect();
        let [mut x, mut step, mut image, mut second_image] = std::array::from_fn(|_| vec![0.0; residual.len()]);
        let (mut direction, mut rho) = (residual.to_vec(), dot(&shadow, residual));
        while *steps > 0 {
            *steps -= 1;
            meter.spend(self.step_work())?;
            self.precondition(&direction, &mut step);
            self.multiply(&step, &mut image);
            let alpha = rho / dot(&shadow, &image);
            if !advance(&mut x, residual, alpha, &step, &image) || greatest(residual) <= gain {
                break;
            }
            self.precondition(residual, &mut step);
            self.multiply(&step, &mut second_image);
            let omega = dot(&second_image, residual) / dot(&second_image, &second_image);
            if !advance(&mut x, residual, omega, &step, &second_image) || greatest(residual) <= gain {
                break;
            }
            let last_rho = std::mem::replace(&mut rho, dot(&shadow, residual));
            let beta = rho / last_rho * alpha / omega;
            for ((direction, residual), image) in direction.iter_mut().zip(&*residual).zip(&image) {
                *direction = residual + beta * (*direction - omega * image);
            }
        }
        Ok(x)
    }
}

/// A node's edges to other nodes, with their probabilities.
fn moves(sketch: &Sketch, policy: &[u32], node: u32) -> impl Iterator<Item = (u32, f64)> {
    let edges = sketch.graph.edges_of(policy[node as usize] as usize).iter();
    edges.filter(move |edge| edge.target != node).map(|edge| (edge.target, sketch.estimates[edge.weight as usize]))
}

/// Moves `x` by `length · step`, whose image is taken from the residual. Fails if the method has broken down.
fn advance(x: &mut [f64], residual: &mut [f64], length: f64, step: &[f64], image: &[f64]) -> bool {
    if length.is_normal() {
        x.iter_mut().zip(step).for_each(|(value, step)| *value += length * step);
        residual.iter_mut().zip(image).for_each(|(entry, image)| *entry -= length * image);
    }
    length.is_normal()
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    Doubles.add_dot(0.0, first, second)
}

pub(crate) fn greatest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |greatest, value| if value.abs() > greatest { value.abs() } else { greatest })
}
