//! Dixon's method: factor once modulo a word-sized prime, find the solution's digits in base that
//! prime one by one, and reconstruct the fractions. It takes time for the answer's real length,
//! and does not care how ill-conditioned the chain is.

use dashu_base::BitTest;
use dashu_int::IBig;

use crate::budget::{Limit, Meter};
use crate::elimination::field::{Field, Modular};
use crate::elimination::{Eliminator, Refusal, Rows};
use crate::equations::Equations;
use crate::expansion::Expansion;
use crate::reach::{OUT_OF_REACH, Reach};
use crate::system::Solution;

/// The largest primes below 2^62. A second is needed about once in 10^15 systems.
pub(crate) fn primes() -> impl Iterator<Item = u64> {
    [57, 87, 117, 143, 153, 167, 171, 195].into_iter().map(|gap| (1 << 62) - gap)
}

pub(crate) fn solve(
    equations: &Equations<'_>,
    prime: u64,
    max_work: usize,
    reach: Reach,
    meter: &mut Meter,
) -> Result<Solution, Refusal> {
    let (system, field) = (equations.system, Modular::new(prime));
    let inverse = |scale| field.invert(field.element(scale)).ok_or(Refusal::Singular);
    let inverses: Vec<u64> = system.scales.iter().map(inverse).collect::<Result<_, _>>()?;
    let unscale = |digits: &mut [u64], scales: &[u32]| {
        digits
            .iter_mut()
            .zip(scales)
            .for_each(|(digit, &scale)| *digit = field.multiply(*digit, inverses[scale as usize]));
    };
    let mut probabilities: Vec<u64> =
        system.coefficients.iter().map(|coefficient| field.element(coefficient)).collect();
    unscale(&mut probabilities, &system.coefficient_scales);
    let (graph, one) = (system.graph(), field.element(&IBig::ONE));
    let leak = |action| {
        graph.edges_of(action).iter().fold(one, |left, edge| field.subtract(left, probabilities[edge.weight as usize]))
    };
    let rows = Rows { graph, policy: equations.policy, probabilities: &probabilities, leak };
    let factors = Eliminator::default().factor(&field, rows, max_work, meter)?;

    let (max_rounds, constant_bits) = (reach.max_rounds(equations, factors.size()), equations.constant_bits());
    let (mut residual, mut expansion) = (Residual::new(equations), Expansion::new(prime, constant_bits));
    let mut next_try = 1 + constant_bits / 62;
    loop {
        let mut digits = residual.modulo(&field);
        meter.spend(factors.size())?;
        meter.hold(4 * size_of_val(&digits[..]) * expansion.rounds())?;
        if equations.transposed {
            factors.solve(&field, &mut digits, true);
            unscale(&mut digits, &system.node_scales);
        } else {
            unscale(&mut digits, &system.node_scales);
            factors.solve(&field, &mut digits, false);
        }
        digits.iter_mut().for_each(|digit| *digit = field.residue(*digit));
        residual.take(&digits, &field, meter)?;
        expansion.push(digits);
        if expansion.rounds() >= next_try.min(max_rounds) {
            next_try += 1 + next_try / 4;
            if let Some(solution) = expansion.reconstruct(meter)?
                && equations.is_solution(&solution, meter)?
            {
                return Ok(solution);
            }
            if expansion.rounds() >= max_rounds {
                return Err(OUT_OF_REACH.into());
            }
        }
    }
}

/// The constants whose solution has the digits that are still to come.
struct Residual<'a> {
    equations: &'a Equations<'a>,
    entries: Entries,
    /// The matrix in words, if those can hold every residual after one that they hold. It moves into the entries then.
    matrix: Option<WordMatrix>,
}

enum Entries {
    Long(Vec<IBig>),
    Words(Vec<i64>, WordMatrix),
}

struct WordMatrix {
    coefficients: Vec<i64>,
    scales: Vec<i64>,
}

impl<'a> Residual<'a> {
    fn new(equations: &'a Equations<'a>) -> Self {
        let system = equations.system;
        // A new entry is at most the old over the prime, plus the sum of a row or a column.
        let terms = if equations.transposed { 1 + system.graph().edges.len() as i64 } else { 1 };
        let matrix = words(&system.coefficients).zip(words(&system.scales));
        let matrix = matrix.map(|(coefficients, scales)| WordMatrix { coefficients, scales });
        let matrix = matrix.filter(|matrix| matrix.scales.iter().all(|&scale| scale <= (1 << 62) / terms));
        Residual { equations, entries: Entries::Long(equations.constants().cloned().collect()), matrix }
    }

    fn modulo(&self, field: &Modular) -> Vec<u64> {
        match &self.entries {
            Entries::Long(entries) => entries.iter().map(|entry| field.element(entry)).collect(),
            Entries::Words(entries, _) => entries.iter().map(|&entry| field.of_word(entry)).collect(),
        }
    }

    /// Takes away what these digits account for, which leaves a multiple of the prime, and divides by that.
    fn take(&mut self, digits: &[u64], field: &Modular, meter: &mut Meter) -> Result<(), Limit> {
        if let Entries::Long(entries) = &self.entries
            && let Some(entries) = words(entries)
            && let Some(matrix) = self.matrix.take()
        {
            self.entries = Entries::Words(entries, matrix);
        }
        match &mut self.entries {
            Entries::Long(entries) => {
                let digits: Vec<IBig> = digits.iter().map(|&digit| digit.into()).collect();
                self.equations.subtract_product(entries, &digits, meter)?;
                meter.spend(entries.iter().map(|entry| 8 + entry.bit_len() / 32).sum())?;
                entries.iter_mut().for_each(|entry| *entry /= field.prime());
            }
            Entries::Words(entries, matrix) => {
                meter.spend(4 * entries.len() + self.equations.system.sketch.edges_per_policy())?;
                matrix.subtract_product(self.equations, entries, digits);
                entries.iter_mut().for_each(|entry| *entry = field.exact_quotient(*entry));
            }
        }
        Ok(())
    }
}

impl WordMatrix {
    /// As [`Equations::subtract_product`], modulo 2^64.
    fn subtract_product(&self, equations: &Equations<'_>, residual: &mut [i64], x: &[u64]) {
        let mut add = |row: usize, factor: i64, column: usize| {
            residual[row] = residual[row].wrapping_add(factor.wrapping_mul(x[column] as i64));
        };
        for (node, &action) in equations.policy.iter().enumerate() {
            add(node, -self.scales[equations.system.node_scales[node] as usize], node);
            for edge in equations.system.graph().edges_of(action as usize) {
                let (coefficient, target) = (self.coefficients[edge.weight as usize], edge.target as usize);
                if equations.transposed { add(target, coefficient, node) } else { add(node, coefficient, target) }
            }
        }
    }
}

fn words(integers: &[IBig]) -> Option<Vec<i64>> {
    integers.iter().map(|integer| i64::try_from(integer).ok()).collect()
}
