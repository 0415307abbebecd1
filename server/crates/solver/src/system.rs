//! The optimality equations of one cyclic component, in integers:
//! `scale · x[node] = max over its actions of constant + Σ coefficient · x[target]`.

use dashu_base::BitTest;
use dashu_int::IBig;
use rustc_hash::FxHashMap;

use crate::fractions::{DenominatorId, Fraction, Fractions, WHOLE};
use crate::graph::Graph;
use crate::model::Edge;
use crate::ratio::scaled_float;
use crate::sketch::Sketch;
use crate::weights::Weights;

/// All nodes share one scale if it is no longer than this.
const SHARED_SCALE_BITS: usize = 62;

#[derive(Debug, Clone)]
pub struct System {
    /// Its edges' weights index `coefficients` as well as its estimates.
    pub sketch: Sketch,
    /// Each probability times the scale of the nodes whose edges have it.
    pub coefficients: Vec<IBig>,
    pub coefficient_scales: Vec<u32>,
    pub scales: Vec<IBig>,
    /// Each node's place in `scales`.
    pub node_scales: Vec<u32>,
    /// For each action, in units of one over `unit`.
    pub constants: Vec<IBig>,
    pub unit: DenominatorId,
    /// The length of the least scale that a node could have: on average, and at most.
    pub mean_scale_bits: f64,
    pub max_scale_bits: usize,
}

/// Values over one denominator, in the unit of the system's constants.
#[derive(Debug, Clone)]
pub struct Solution {
    pub numerators: Vec<IBig>,
    pub denominator: IBig,
}

/// The scale of each node: a multiple of the denominators of all its probabilities.
pub struct Scales {
    of: Vec<DenominatorId>,
    mean_bits: f64,
    max_bits: usize,
}

impl Scales {
    /// From the least scales. Probabilities that depend on the state can have thousands of
    /// denominators, whose common multiple would make every coefficient as long as the answer.
    pub fn new(mut of: Vec<DenominatorId>, fractions: &mut Fractions) -> Self {
        let bits = || of.iter().map(|&scale| fractions.denominator(scale).bit_len() - 1);
        let (mean_bits, max_bits) = (bits().sum::<usize>() as f64 / of.len() as f64, bits().max().unwrap_or(0) + 1);
        let shared = of.iter().try_fold(WHOLE, |shared, &scale| {
            let shared = fractions.multiple(shared, scale);
            (fractions.denominator(shared).bit_len() <= SHARED_SCALE_BITS).then_some(shared)
        });
        shared.into_iter().for_each(|shared| of.fill(shared));
        Scales { of, mean_bits, max_bits }
    }

    pub fn of(&self, node: usize) -> DenominatorId {
        self.of[node]
    }
}

impl System {
    /// `sketch` carries the model's weights, and has no estimates yet. The constants are already scaled.
    pub fn new(
        mut sketch: Sketch,
        constants: &[Fraction],
        scales: &Scales,
        weights: &Weights,
        fractions: &mut Fractions,
    ) -> Self {
        let (mut distinct, mut scale_places) = (Vec::new(), FxHashMap::default());
        let (mut coefficients, mut coefficient_scales, mut places) = (Vec::new(), Vec::new(), FxHashMap::default());
        let (mut node_scales, mut estimates) = (Vec::with_capacity(scales.of.len()), Vec::new());
        for (node, &scale) in scales.of.iter().enumerate() {
            let scale_place = *scale_places.entry(scale).or_insert_with(|| {
                distinct.push(fractions.denominator(scale).clone().into());
                distinct.len() as u32 - 1
            });
            node_scales.push(scale_place);
            // The edges of a long row tend to have one weight.
            let mut last = None;
            for edge in sketch.graph.edges_from_mut(node) {
                let known = last.filter(|&(weight, _)| weight == edge.weight).map(|(_, place)| place);
                let place = known.unwrap_or_else(|| {
                    *places.entry((edge.weight, scale)).or_insert_with(|| {
                        coefficients.push(fractions.numerator_over(&fractions.probability(edge.weight).clone(), scale));
                        coefficient_scales.push(scale_place);
                        estimates.push(weights[edge.weight].estimate);
                        coefficients.len() as u32 - 1
                    })
                });
                (last, edge.weight) = (Some((edge.weight, place)), place);
            }
        }
        let unit = constants.iter().fold(WHOLE, |unit, constant| fractions.multiple(unit, constant.denominator));
        System {
            sketch: Sketch { estimates: estimates.into(), ..sketch },
            coefficients,
            coefficient_scales,
            scales: distinct,
            node_scales,
            constants: constants.iter().map(|constant| fractions.numerator_over(constant, unit)).collect(),
            unit,
            mean_scale_bits: scales.mean_bits,
            max_scale_bits: scales.max_bits,
        }
    }

    pub fn graph(&self) -> &Graph {
        &self.sketch.graph
    }

    pub fn node_count(&self) -> usize {
        self.graph().node_count()
    }

    #[inline]
    pub fn scale(&self, node: usize) -> &IBig {
        &self.scales[self.node_scales[node] as usize]
    }

    /// About `integer / (scale · 2^exponent)`.
    pub fn unscaled_float(&self, integer: &IBig, node: usize, exponent: usize) -> f64 {
        let (scale, bits) = (self.scale(node), self.scale(node).bit_len());
        if integer.is_zero() { 0.0 } else { scaled_float(integer, exponent + bits) / scaled_float(scale, bits) }
    }

    /// About the length of `integer / scale`.
    pub fn unscaled_bits(&self, integer: &IBig, node: usize) -> usize {
        integer.bit_len().saturating_sub(self.scale(node).bit_len())
    }

    /// `Σ coefficient · x[target]` for one action.
    #[inline]
    pub fn scaled_sum(&self, action: usize, x: &[IBig]) -> IBig {
        // Edges that are equally likely need one product between them.
        let runs = self.graph().edges_of(action).chunk_by(|first, second| first.weight == second.weight);
        let term = |run: &[Edge]| {
            let coefficient = &self.coefficients[run[0].weight as usize];
            match run {
                [edge] => coefficient * &x[edge.target as usize],
                _ => coefficient * run.iter().fold(IBig::ZERO, |sum, edge| sum + &x[edge.target as usize]),
            }
        };
        runs.map(term).fold(IBig::ZERO, |sum, term| sum + term)
    }

    /// How much more than its node's value each action is worth, times the scale and the denominator.
    pub fn advantages<'a>(&'a self, node: usize, solution: &'a Solution) -> impl Iterator<Item = IBig> + 'a {
        let own = &solution.numerators[node] * self.scale(node);
        self.graph().actions(node).map(move |action| {
            let mut advantage = self.scaled_sum(action, &solution.numerators) - &own;
            if !self.constants[action].is_zero() {
                advantage += &self.constants[action] * &solution.denominator;
            }
            advantage
        })
    }

    /// The system with one node for each class of `class_of`, which takes its actions from the
    /// node in `representatives`.
    pub fn quotient(&self, class_of: &[u32], representatives: &[usize]) -> System {
        let (estimates, can_linger) = (self.sketch.estimates.clone(), self.sketch.can_linger);
        let (mut sketch, mut constants) = (Sketch { estimates, can_linger, ..Sketch::default() }, Vec::new());
        for &node in representatives {
            for action in self.graph().actions(node) {
                let edges = self.graph().edges_of(action).iter();
                sketch.graph.edges.extend(edges.map(|edge| Edge { target: class_of[edge.target as usize], ..*edge }));
                sketch.graph.end_action();
                sketch.leaks.push(self.sketch.leaks[action]);
                constants.push(self.constants[action].clone());
            }
            sketch.graph.end_node();
        }
        System {
            sketch,
            coefficients: self.coefficients.clone(),
            coefficient_scales: self.coefficient_scales.clone(),
            scales: self.scales.clone(),
            node_scales: representatives.iter().map(|&node| self.node_scales[node]).collect(),
            constants,
            ..*self
        }
    }
}
