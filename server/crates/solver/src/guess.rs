//! Policy iteration in doubles. It only guesses: nothing here needs to be right for the answer to be.

use crate::budget::{Limit, Meter};
use crate::components::NONE;
use crate::elimination::field::Doubles;
use crate::elimination::{Eliminator, Factors, Refusal, Rows};
use crate::graph::Reverse;
use crate::krylov::{self, Krylov, Progress, Target};
use crate::sketch::{Policy, Sketch};

const MAX_EVALUATIONS: usize = 100;
/// Greedy sweeps after each evaluation. They spread an improvement far more cheaply than the
/// next evaluation would.
const SWEEPS: usize = 6;
/// Iterating may take this many times the work of an elimination that was given up, and the next
/// elimination as many times that again. So neither takes much longer than the better would have.
const ESCALATION: usize = 4;
/// While the policy still changes, a Krylov method need only shrink the residual by this factor.
const ROUGH_REDUCTION: f64 = 1e-2;
/// A relative gain below this is taken for rounding.
const TOLERANCE: f64 = 2e-13;

/// What takes the place of an elimination that is too much work.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Iteration {
    /// Slow, but each value gets its own leading digits, however small it is.
    Sweeps,
    /// Fast, with errors that are small only beside the greatest value.
    Krylov,
}

/// A policy that surely leaves a sketch, and what it took to evaluate it.
pub(crate) struct Guess {
    pub policy: Policy,
    /// The factors of the policy that was last evaluated.
    factored: Option<(Policy, Factors<f64>)>,
    /// The work that elimination may take, and whether that was too little.
    max_work: usize,
    is_dense: bool,
    iteration: Iteration,
}

/// What the nodes' actions are worth besides where they lead, and how well to solve for that.
pub(crate) struct Problem<'a> {
    pub sketch: &'a Sketch,
    pub constants: &'a [f64],
    /// For each node, the change that is too small to matter. Without it, that is relative to the value.
    pub slack: Option<&'a [f64]>,
}

#[derive(Default)]
struct Swept {
    has_switched: bool,
    has_moved: bool,
}

impl Guess {
    /// A node with no policy under which it surely leaves gets [`NONE`].
    pub fn new(sketch: &Sketch) -> Self {
        let policy = match sketch.can_linger {
            true => Reverse::new(&sketch.graph).attract(|_| true, |action| sketch.leaks[action] > 0.0),
            false => (0..sketch.graph.node_count()).map(|node| sketch.graph.actions(node).start as u32).collect(),
        };
        Guess {
            policy,
            factored: None,
            max_work: sketch.affordable_work(),
            is_dense: false,
            iteration: Iteration::Sweeps,
        }
    }

    /// The same, for values that are wanted to the last digit.
    pub fn thorough(sketch: &Sketch, iteration: Iteration) -> Self {
        Guess { max_work: sketch.thorough_work(), iteration, ..Guess::new(sketch) }
    }

    /// The iteration that gave the last values, unless elimination did.
    pub fn iteration(&self) -> Option<Iteration> {
        self.is_dense.then_some(self.iteration)
    }

    /// Improves the policy and `values`, from which iteration starts if elimination is too much work.
    pub fn improve(
        &mut self,
        problem: &Problem<'_>,
        values: &mut [f64],
        eliminator: &mut Eliminator<f64>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let sketch = problem.sketch;
        let fallback = sketch.can_linger.then(|| self.policy.clone());
        let mut may_switch = sketch.graph.action_count() > values.len();
        for _ in 0..MAX_EVALUATIONS {
            self.eliminate(problem, values, eliminator, meter)?;
            let progress = match self.iteration() {
                None => {
                    may_switch = may_switch && problem.switch(&mut self.policy, values, 0.0, meter)?;
                    if may_switch { Progress::Reduced } else { Progress::Converged }
                }
                Some(Iteration::Sweeps) => self.sweep(problem, values, meter)?,
                Some(Iteration::Krylov) => self.iterate(problem, values, &mut may_switch, meter)?,
            };
            if let Some(fallback) = &fallback {
                keep_leaving(sketch, &mut self.policy, fallback);
            }
            match progress {
                Progress::Converged => break,
                Progress::Reduced => {}
                Progress::OutOfWork => {
                    (self.is_dense, self.max_work) = (false, self.max_work.saturating_mul(ESCALATION));
                    may_switch = sketch.graph.action_count() > values.len();
                }
            }
        }
        Ok(())
    }

    /// Gives the nodes their values under the policy, unless the sketch is too dense.
    fn eliminate(
        &mut self,
        problem: &Problem<'_>,
        values: &mut [f64],
        eliminator: &mut Eliminator<f64>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let Sketch { graph, estimates, leaks, .. } = problem.sketch;
        self.factored.take_if(|(policy, _)| *policy != self.policy);
        if self.factored.is_none() && !self.is_dense {
            let rows = Rows { graph, policy: &self.policy, probabilities: estimates, leak: |action| leaks[action] };
            match eliminator.factor(&Doubles, rows, self.max_work, meter) {
                Ok(factors) => self.factored = Some((self.policy.clone(), factors)),
                Err(Refusal::TooDense | Refusal::Singular) => self.is_dense = true,
                Err(Refusal::Limit(limit)) => return Err(limit),
            }
        }
        if let Some((policy, factors)) = &self.factored {
            meter.spend(factors.size())?;
            values.iter_mut().zip(policy).for_each(|(value, &action)| *value = problem.constants[action as usize]);
            factors.solve(&Doubles, values, false);
        }
        Ok(())
    }

    /// Value iteration, which improves the policy as it goes.
    fn sweep(&mut self, problem: &Problem<'_>, values: &mut [f64], meter: &mut Meter) -> Result<Progress, Limit> {
        for _ in 0..self.max_work.saturating_mul(ESCALATION).div_ceil(problem.sweep_work()) {
            meter.spend(problem.sweep_work())?;
            if !problem.sweep(&mut self.policy, values, 0.0).has_moved {
                return Ok(Progress::Converged);
            }
        }
        Ok(Progress::OutOfWork)
    }

    /// One step of policy iteration by a Krylov method, which is rough if the last step has switched.
    fn iterate(
        &mut self,
        problem: &Problem<'_>,
        values: &mut [f64],
        has_switched: &mut bool,
        meter: &mut Meter,
    ) -> Result<Progress, Limit> {
        let constants: Vec<f64> = self.policy.iter().map(|&action| problem.constants[action as usize]).collect();
        let target = Target {
            residual: problem.slack.and_then(|slack| slack.iter().copied().reduce(f64::min)).unwrap_or(0.0),
            reduction: if *has_switched { ROUGH_REDUCTION } else { 0.0 },
            max_work: self.max_work.saturating_mul(ESCALATION),
        };
        let progress = Krylov::new(problem.sketch, &self.policy).solve(&constants, values, &target, meter)?;
        if problem.sketch.graph.action_count() > values.len() {
            let noise = TOLERANCE * krylov::greatest(values);
            *has_switched = problem.switch(&mut self.policy, values, noise, meter)?;
        }
        Ok(if progress == Progress::Converged && *has_switched { Progress::Reduced } else { progress })
    }
}

impl Problem<'_> {
    /// Switches to better actions, and tells whether there were any.
    fn switch(&self, policy: &mut Policy, values: &mut [f64], noise: f64, meter: &mut Meter) -> Result<bool, Limit> {
        for sweep in 0..SWEEPS {
            meter.spend(self.sweep_work())?;
            if !self.sweep(policy, values, noise).has_switched && sweep == 0 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn sweep_work(&self) -> usize {
        self.sketch.graph.edges.len() + self.sketch.graph.node_count()
    }

    /// One Gauss-Seidel sweep. A gain below `noise` is none.
    fn sweep(&self, policy: &mut Policy, values: &mut [f64], noise: f64) -> Swept {
        let (Sketch { graph, estimates, .. }, mut swept) = (self.sketch, Swept::default());
        for node in 0..values.len() {
            let (mut best, mut best_action, mut kept) = (f64::NEG_INFINITY, 0, 0.0);
            for action in graph.actions(node) {
                let worth = graph.edges_of(action).iter().fold(self.constants[action], |sum, edge| {
                    sum + estimates[edge.weight as usize] * values[edge.target as usize]
                });
                if worth > best {
                    (best, best_action) = (worth, action as u32);
                }
                if action as u32 == policy[node] {
                    kept = worth;
                }
            }
            let size = best.abs() + kept.abs();
            let slack = self.slack.map_or(TOLERANCE * size, |slack| slack[node] + f64::EPSILON * size);
            if best - kept > slack.max(noise) {
                (policy[node], kept, swept.has_switched) = (best_action, best, true);
            }
            swept.has_moved |= (kept - values[node]).abs() > slack / 2.0;
            values[node] = kept;
        }
        swept
    }
}

/// Rounding can make circling for ever look best. Nodes that would get the fallback's action.
fn keep_leaving(sketch: &Sketch, policy: &mut Policy, fallback: &Policy) {
    let mut chosen = vec![false; sketch.graph.action_count()];
    policy.iter().for_each(|&action| chosen[action as usize] = true);
    let ways_out = Reverse::new(&sketch.graph).attract(|action| chosen[action], |action| sketch.leaks[action] > 0.0);
    for (node, way_out) in ways_out.into_iter().enumerate() {
        if way_out == NONE {
            policy[node] = fallback[node];
        }
    }
}
