//! The weights of edges. A model has few distinct ones, so each is stored once and arithmetic on
//! them is a table lookup.

use std::hash::BuildHasher;
use std::rc::Rc;

use dashu_base::EstimatedLog2;
use dashu_int::IBig;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::ratio::{self, Ratio};

pub type WeightId = u32;

/// What the caller calls a number. Equal names must stand for equal numbers.
pub type Name = i64;

/// Probability 1 and no cost.
pub const CERTAIN: WeightId = 0;

#[derive(Debug, Clone)]
pub struct Weight {
    pub probability: Ratio,
    /// The cost on the way, already multiplied by the probability.
    pub cost: Ratio,
    /// The nearest double to the probability, but never 0.
    pub estimate: f64,
    /// The nearest double to what the estimate lacks.
    pub(crate) remainder: f64,
    /// About -log2 of the probability, in eighths of a bit.
    pub surprise: u16,
}

impl Weight {
    fn new(probability: Ratio, cost: Ratio) -> Self {
        let [estimate, remainder] =
            match (exact_float(probability.numerator()), exact_float(probability.denominator().as_ibig())) {
                // A quotient of doubles is the nearest one, and its remainder is a double.
                (Some(numerator), Some(denominator)) if numerator > 0.0 => {
                    let estimate = numerator / denominator;
                    [estimate, estimate.mul_add(-denominator, numerator) / denominator]
                }
                _ => {
                    let estimate = probability.to_f64().value().max(f64::MIN_POSITIVE);
                    let rest = probability.as_relaxed() - Ratio::try_from(estimate).unwrap_or_default().relax();
                    [estimate, rest.to_f64().value()]
                }
            };
        let surprise = (-8.0 * probability.log2_est()).clamp(0.0, 1024.0) as u16;
        Weight { probability, cost, estimate, remainder, surprise }
    }
}

fn exact_float(integer: &IBig) -> Option<f64> {
    u64::try_from(integer).ok().filter(|&word| word <= 1 << f64::MANTISSA_DIGITS).map(|word| word as f64)
}

/// The last operation of some kind on a weight. A row of like coins then needs no hashing.
#[derive(Debug, Clone, Copy, Default)]
struct Recent {
    product: Option<(Name, WeightId)>,
    sum: Option<(WeightId, WeightId)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Times,
    Charge,
    Plus,
}

#[derive(Debug, Clone, Default)]
pub struct Weights {
    table: Vec<Weight>,
    /// By the hash of the weight; one that finds its place taken by another has the next free one.
    ids: FxHashMap<u64, WeightId>,
    results: FxHashMap<(Operation, WeightId, Name), WeightId>,
    recent: Vec<Recent>,
    bytes: usize,
    /// Whether some positive amount was charged, and whether some negative one was.
    charged: [bool; 2],
}

impl Weights {
    pub fn new() -> Self {
        let mut weights = Weights::default();
        weights.id(Ratio::ONE, Ratio::ZERO);
        weights
    }

    pub fn all(&self) -> &[Weight] {
        &self.table
    }

    /// The estimate of each weight.
    pub(crate) fn estimates(&self) -> Rc<[f64]> {
        self.table.iter().map(|weight| weight.estimate).collect()
    }

    pub fn bytes(&self) -> usize {
        self.bytes + self.results.capacity() * 24
    }

    /// Whether amounts of both signs were charged, so that a cost of 0 may be a mean of others.
    pub fn gains_and_loses(&self) -> bool {
        self.charged == [true; 2]
    }

    pub fn id(&mut self, probability: Ratio, cost: Ratio) -> WeightId {
        let mut hash = FxBuildHasher.hash_one((&probability, &cost));
        while let Some(&id) = self.ids.get(&hash) {
            if self[id].probability == probability && self[id].cost == cost {
                return id;
            }
            hash = hash.wrapping_add(1);
        }
        let id = self.table.len() as WeightId;
        self.bytes += 200 + (ratio::bits(&probability) + ratio::bits(&cost)) / 8;
        self.ids.insert(hash, id);
        self.recent.push(Recent::default());
        self.table.push(Weight::new(probability, cost));
        id
    }

    /// The weight of a path after one more coin.
    #[inline]
    pub fn times(&mut self, weight: WeightId, name: Name, probability: impl FnOnce() -> Ratio) -> WeightId {
        if let Some((last_name, product)) = self.recent[weight as usize].product
            && last_name == name
        {
            return product;
        }
        let product = self.remembered((Operation::Times, weight, name), |weights| {
            let (weight, factor) = (&weights[weight], probability());
            let cost = if weight.cost.is_zero() { Ratio::ZERO } else { &weight.cost * &factor };
            (if weight.probability.is_one() { factor } else { &weight.probability * factor }, cost)
        });
        self.recent[weight as usize].product = Some((name, product));
        product
    }

    /// The weight of a path after one more cost.
    #[inline]
    pub fn charge(&mut self, weight: WeightId, name: Name, amount: impl FnOnce() -> Ratio) -> WeightId {
        self.remembered((Operation::Charge, weight, name), |weights| {
            let amount = amount();
            weights.charged[usize::from(amount < Ratio::ZERO)] |= !amount.is_zero();
            let weight = &weights[weight];
            (weight.probability.clone(), &weight.cost + &weight.probability * amount)
        })
    }

    /// The weight of two paths to one state.
    #[inline]
    pub fn plus(&mut self, first: WeightId, second: WeightId) -> WeightId {
        if let Some((last_second, sum)) = self.recent[first as usize].sum
            && last_second == second
        {
            return sum;
        }
        let sum = self.remembered((Operation::Plus, first, second.into()), |weights| {
            let (first, second) = (&weights[first], &weights[second]);
            (&first.probability + &second.probability, &first.cost + &second.cost)
        });
        self.recent[first as usize].sum = Some((second, sum));
        sum
    }

    #[inline]
    fn remembered(
        &mut self,
        key: (Operation, WeightId, Name),
        compute: impl FnOnce(&mut Self) -> (Ratio, Ratio),
    ) -> WeightId {
        if let Some(&id) = self.results.get(&key) {
            return id;
        }
        let (probability, cost) = compute(self);
        let id = self.id(probability, cost);
        self.results.insert(key, id);
        id
    }
}

impl std::ops::Index<WeightId> for Weights {
    type Output = Weight;

    fn index(&self, id: WeightId) -> &Weight {
        &self.table[id as usize]
    }
}
