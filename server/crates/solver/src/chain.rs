//! The exact solution of a Markov chain's equations, by whichever method gets there first.

use crate::budget::{Limit, Meter};
use crate::elimination::Refusal;
use crate::equations::Equations;
use crate::reach::{OUT_OF_REACH, Reach};
use crate::refinement::Refined;
use crate::system::Solution;
use crate::{lifting, refinement, substitution};

/// Each attempt may take this many times the work of the last.
const ESCALATION: usize = 8;

/// The result has passed [`Equations::is_solution`], whatever found it.
pub(crate) fn solve(equations: &Equations<'_>, meter: &mut Meter) -> Result<Solution, Limit> {
    if let Some(solution) = substitution::solve(equations, meter)? {
        return Ok(solution);
    }
    let reach = if meter.forgoes_long_fractions() { Reach::Limited } else { Reach::Unlimited };
    let max_work = reach.max_elimination_work(equations);
    let mut work = equations.system.sketch.affordable_work().min(max_work);
    let mut primes = lifting::primes().peekable();
    let mut may_refine = work < max_work;
    loop {
        match lifting::solve(equations, *primes.peek().ok_or(Limit::NumberSize)?, work, reach, meter) {
            Ok(solution) => return Ok(solution),
            Err(Refusal::Limit(limit)) => return Err(limit),
            Err(Refusal::Singular) => _ = primes.next(),
            Err(Refusal::TooDense) => {
                if may_refine {
                    match refinement::solve(equations, work.saturating_mul(2), meter)? {
                        Refined::Solved(solution) => return Ok(solution),
                        Refined::TooLong => may_refine = false,
                        Refined::TooSlow => {}
                    }
                }
                if work >= max_work {
                    return Err(if reach == Reach::Limited { OUT_OF_REACH } else { Limit::Memory });
                }
                work = if may_refine { work.saturating_mul(ESCALATION).min(max_work) } else { max_work };
            }
        }
    }
}
