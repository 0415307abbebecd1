//! A lower bound on how often a run visits each state of a cycle, in doubles.
//!
//! The visits are `y = a + y P`, where `a` is what enters. A solution is only guessed, and then lowered a little.
//! What is trusted is one check, rounded down: if no state has more visits than `y` brings to it, `y` is a
//! lower bound. Putting `y <= a + y P` into itself again and again shows that, since every run leaves.

use crate::budget::{Limit, Meter};
use crate::elimination::field::Doubles;
use crate::elimination::{Eliminator, Factors, Refusal, Rows};
use crate::krylov::{self, Krylov, Target};
use crate::rounding::TINY;
use crate::sketch::Sketch;

/// By how many times their rounding error the visits are lowered. The first that passes the check is taken.
const MARGINS: [f64; 3] = [1.0, 16.0, 1000.0];
/// A Krylov method needs a margin of this part of the most visits too.
const KRYLOV_MARGIN: f64 = 1e-19;
/// With more visits, a probability below the least normal double could count.
const MAX_VISITS: f64 = 1e15;

/// Each node has one action, and can leave. `None` if no guess passes the check.
pub(crate) fn at_least(sketch: &Sketch, entering: &[f64], meter: &mut Meter) -> Result<Option<Vec<f64>>, Limit> {
    let solver = Transposed::new(sketch, meter)?;
    let guess = solver.solve(entering.to_vec(), 0.0, meter)?;
    let floor = match solver {
        Transposed::Factored(_) => 1e9 * TINY,
        Transposed::Iterated(..) => KRYLOV_MARGIN * krylov::greatest(&guess),
    };
    let arrivals = arrivals(sketch, entering, &guess);
    for margin in MARGINS {
        let excess =
            |(arrival, visits): (&Arrival, &f64)| arrival.least() - visits - margin * (arrival.error() + floor);
        let correction = solver.solve(arrivals.iter().zip(&guess).map(excess).collect(), floor / 8.0, meter)?;
        let visits: Vec<f64> = guess.iter().zip(correction).map(|(visits, more)| (visits + more).max(0.0)).collect();
        let is_covered = |(arrival, &visits): (Arrival, &f64)| visits <= arrival.least().min(MAX_VISITS);
        if self::arrivals(sketch, entering, &visits).into_iter().zip(&visits).all(is_covered) {
            return Ok(Some(visits));
        }
    }
    Ok(None)
}

/// What comes to one node.
struct Arrival {
    sum: f64,
    terms: u32,
}

impl Arrival {
    /// Each probability, product and addition is off by at most half an epsilon of the sum.
    fn error(&self) -> f64 {
        self.sum * f64::from(self.terms + 4) * f64::EPSILON / 2.0
    }

    fn least(&self) -> f64 {
        self.sum - self.error()
    }
}

fn arrivals(sketch: &Sketch, entering: &[f64], visits: &[f64]) -> Vec<Arrival> {
    let mut arrivals: Vec<Arrival> = entering.iter().map(|&sum| Arrival { sum, terms: 0 }).collect();
    for (node, visits) in visits.iter().enumerate() {
        for edge in sketch.graph.edges_from(node) {
            let (arrival, mass) =
                (&mut arrivals[edge.target as usize], visits * sketch.estimates[edge.weight as usize]);
            if mass > TINY {
                *arrival = Arrival { sum: arrival.sum + mass, terms: arrival.terms + 1 };
            }
        }
    }
    arrivals
}

/// Guesses solutions of `y = b + y P`.
enum Transposed {
    Factored(Factors<f64>),
    /// With the most work for one solution.
    Iterated(Krylov, usize),
}

impl Transposed {
    fn new(sketch: &Sketch, meter: &mut Meter) -> Result<Self, Limit> {
        let Sketch { graph, estimates, leaks, .. } = sketch;
        let policy: Vec<u32> = (0..graph.node_count() as u32).collect();
        let rows = Rows { graph, policy: &policy, probabilities: estimates, leak: |action| leaks[action] };
        match Eliminator::default().factor(&Doubles, rows, sketch.thorough_work(), meter) {
            Ok(factors) => Ok(Transposed::Factored(factors)),
            Err(Refusal::TooDense | Refusal::Singular) => {
                Ok(Transposed::Iterated(Krylov::transposed(sketch, &policy), 4 * sketch.thorough_work()))
            }
            Err(Refusal::Limit(limit)) => Err(limit),
        }
    }

    /// Iteration may stop at this residual.
    fn solve(&self, mut b: Vec<f64>, residual: f64, meter: &mut Meter) -> Result<Vec<f64>, Limit> {
        match self {
            Transposed::Factored(factors) => {
                meter.spend(factors.size())?;
                factors.solve(&Doubles, &mut b, true);
                Ok(b)
            }
            &Transposed::Iterated(ref krylov, max_work) => {
                let mut y = vec![0.0; b.len()];
                krylov.solve(&b, &mut y, &Target { residual, reduction: 0.0, max_work }, meter)?;
                Ok(y)
            }
        }
    }
}
