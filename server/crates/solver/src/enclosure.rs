//! Tight bounds in doubles on the values of a whole model.
//!
//! A state on no cycle is one sum, rounded outwards. In a cycle the solution `x` is only guessed,
//! and so is a correction `d` that pushes it outwards. What is trusted is one check: if no action
//! is worth more than its node under `x + d`, that is an upper bound, and if each node has an action
//! that is worth more, it is a lower one. The sum `x + d` is never formed in the check, so its error
//! is that of `d`, and a chain that takes a billion steps to leave loses no more than a few digits.

use crate::budget::{Budget, Limit, Meter};
use crate::collapse::{self, Open, Origin};
use crate::elimination::Eliminator;
use crate::guess::{Guess, Iteration, Problem};
use crate::krylov;
use crate::model::{Model, START, State};
use crate::objective::Objective;
use crate::ratio::Payoff;
use crate::reach::is_tight;
use crate::rounding::{Drift, Rounding, TINY};
use crate::side::Side;
use crate::sketch::Sketch;
use crate::worth::{Valuation, Worth};

/// How far each step of a correction pushes outwards.
#[derive(Clone, Copy)]
enum Margin {
    /// This part of the values next to it.
    Local(f64),
    /// This part of the greatest value of the cycle.
    Global(f64),
}

impl Margin {
    /// Those that a way of solving is fine enough for. The first that passes the check is taken.
    fn within_reach_of(iteration: Option<Iteration>) -> impl Iterator<Item = Margin> {
        let fine: &[Margin] = match iteration {
            None => &[Margin::Local(1e-26), Margin::Local(1e-21), Margin::Local(2e-17)],
            Some(Iteration::Sweeps) => &[Margin::Local(2e-17)],
            Some(Iteration::Krylov) => &[Margin::Global(1e-19)],
        };
        fine.iter().copied().chain([Margin::Global(1e-16), Margin::Global(1e-13)])
    }
}

/// Bounds that are further apart than this part of the value hide its leading digits.
const RELATIVE_WIDTH: f64 = 1e-6;
/// A few seconds.
const WORK_FOR_LEADING_DIGITS: usize = 2_000_000_000;

pub(crate) struct Enclosure {
    sides: [Side; 2],
    /// Whether a Krylov method had a part in it.
    is_rough: bool,
}

impl Enclosure {
    /// `None` if doubles cannot hold the values, or if no correction passes the check.
    pub fn new(objective: &Objective<'_>, budget: &Budget) -> Result<Option<Self>, Limit> {
        let quick = Self::by(Iteration::Krylov, objective, &mut budget.meter())?;
        let is_enough = quick.holds() && is_tight(&quick.of_start());
        let meter = &mut budget.rationed(if is_enough { WORK_FOR_LEADING_DIGITS } else { usize::MAX }).meter();
        let best = match quick.is_rough && !quick.has_leading_digits() {
            true => Self::by(Iteration::Sweeps, objective, meter).ok().filter(Self::holds).unwrap_or(quick),
            false => quick,
        };
        Ok(Some(best).filter(Self::holds))
    }

    fn holds(&self) -> bool {
        self.sides.iter().all(|side| !side.has_failed)
    }

    fn has_leading_digits(&self) -> bool {
        self.holds()
            && match self.sides.each_ref().map(|side| side.value(START)) {
                [Worth::Finite(lower), Worth::Finite(upper)] => upper - lower <= RELATIVE_WIDTH * lower.abs(),
                _ => true,
            }
    }

    fn by(iteration: Iteration, objective: &Objective<'_>, meter: &mut Meter) -> Result<Self, Limit> {
        let (model, structure) = (objective.model, objective.structure);
        let mut sides = [Rounding::Down, Rounding::Up].map(|rounding| Side::new(objective, rounding));
        let (mut nodes, mut eliminator) = (Vec::new(), Eliminator::default());
        let estimates = model.weights.estimates();
        let mut is_rough = false;
        'components: for component in 0..structure.components.count() {
            let mut cycle: Option<Cycle> = None;
            for side in &mut sides {
                if !structure.is_cyclic(model, component) {
                    let state = structure.components.members(component)[0];
                    meter.spend(8 + 2 * model.edges_from(state).len())?;
                    side.solve_state(objective, state);
                } else if let Some(mut open) = collapse::settle(side, objective, component, &mut nodes, meter)? {
                    // Both sides nearly always leave the same equations open.
                    let sketch = Sketch { estimates: estimates.clone(), ..std::mem::take(&mut open.sketch) };
                    cycle.take_if(|cycle| cycle.sketch.graph != sketch.graph);
                    let cycle = cycle.get_or_insert_with(|| Cycle {
                        guess: Guess::thorough(&sketch, iteration),
                        sketch,
                        x: Vec::new(),
                    });
                    cycle.solve(side, &open, model, &mut eliminator, meter)?;
                    is_rough |= cycle.guess.iteration() == Some(Iteration::Krylov);
                }
                if side.has_failed {
                    break 'components;
                }
            }
        }
        Ok(Enclosure { sides, is_rough })
    }

    pub fn of_start(&self) -> [Payoff; 2] {
        self.sides.each_ref().map(|side| match side.value(START) {
            Worth::NegativeInfinity => Payoff::NegativeInfinity,
            Worth::Finite(float) => Payoff::from_float(*float),
            Worth::Infinity => Payoff::Infinity,
        })
    }

    pub fn is_exact(&self, state: State) -> bool {
        self.sides[0].value(state) == self.sides[1].value(state)
    }
}

/// The open part of a cyclic component, with the best guess at its values.
struct Cycle {
    sketch: Sketch,
    guess: Guess,
    /// Empty until the first side has guessed.
    x: Vec<f64>,
}

impl Cycle {
    fn solve(
        &mut self,
        side: &mut Side,
        open: &Open<'_, f64>,
        model: &Model,
        eliminator: &mut Eliminator<f64>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let nodes = self.sketch.graph.node_count();
        if self.x.is_empty() {
            self.x = vec![0.0; nodes];
            let constants = side.advantages(open, &self.sketch, model, &self.x);
            let problem = Problem { sketch: &self.sketch, constants: &constants, slack: None };
            self.guess.improve(&problem, &mut self.x, eliminator, meter)?;
        }
        let advantages = side.advantages(open, &self.sketch, model, &self.x);
        let mut correction = vec![0.0; nodes];
        for margin in Margin::within_reach_of(self.guess.iteration()) {
            meter.spend(8 * (nodes + self.sketch.graph.edges.len()))?;
            let margins = self.margins(margin, &advantages);
            let mut constants = advantages.clone();
            for (node, margin) in margins.iter().enumerate() {
                constants[self.sketch.graph.actions(node)]
                    .iter_mut()
                    .for_each(|it| *it += side.rounding.sign() * margin);
            }
            let slack: Vec<f64> = margins.iter().map(|margin| margin / 8.0).collect();
            let problem = Problem { sketch: &self.sketch, constants: &constants, slack: Some(&slack) };
            self.guess.improve(&problem, &mut correction, eliminator, meter)?;
            if self.is_bound(side.rounding, open, model, &advantages, &correction) {
                let [least, greatest] = side.range(open, model);
                for (state, node) in open.states.iter().filter_map(|&state| Some((state, open.node_of(state)?))) {
                    let worth =
                        side.checked(side.rounding.add(self.x[node], correction[node]).max(least).min(greatest));
                    side.set(state, worth);
                }
                return Ok(());
            }
        }
        side.has_failed = true;
        Ok(())
    }

    /// For each node, more than the check there can lose to rounding.
    fn margins(&self, margin: Margin, advantages: &[f64]) -> Vec<f64> {
        let greatest = krylov::greatest(&self.x);
        let nearby = |node: usize| {
            let targets = self.sketch.graph.edges_from(node).iter().map(|edge| self.x[edge.target as usize].abs());
            targets.fold(self.x[node].abs(), f64::max)
        };
        let at = |node: usize| {
            // The correction is about as large as the advantage that it makes up for, and has its own error.
            let advantage = advantages[self.guess.policy[node] as usize].abs();
            1e9 * TINY
                + match margin {
                    Margin::Local(part) => part * nearby(node) + (1e16 * part).min(1e-6) * advantage,
                    Margin::Global(part) => part * greatest + 1e-6 * advantage,
                }
        };
        (0..self.x.len()).map(at).collect()
    }

    /// Whether `x + correction` is on the right side of the values.
    ///
    /// From above, it is at least the value of every policy that leaves. From below, a policy whose
    /// actions are all strictly better must leave, since staying for ever gains nothing.
    fn is_bound(
        &self,
        rounding: Rounding,
        open: &Open<'_, f64>,
        model: &Model,
        advantages: &[f64],
        correction: &[f64],
    ) -> bool {
        let corrected = |node: usize, row: usize| {
            let mut drift = Drift::default();
            drift.add_exact(advantages[row]);
            match open.origins[row] {
                Origin::Staying(_) => drift.add(1.0, 0.0, correction[node]),
                Origin::Action(action) => {
                    for edge in model.edges_of(action) {
                        let onward = open.node_of(edge.target).map_or(0.0, |target| correction[target]);
                        drift.add(model.weights[edge.weight].estimate, onward, correction[node]);
                    }
                }
            }
            drift.rounded(rounding)
        };
        let is_finite = |node: usize| (self.x[node] + correction[node]).is_finite();
        (0..correction.len()).all(|node| {
            let mut rows = self.sketch.graph.actions(node);
            is_finite(node)
                && match rounding {
                    Rounding::Up => rows.all(|row| corrected(node, row) <= 0.0),
                    Rounding::Down => rows.any(|row| corrected(node, row) > 0.0),
                }
        })
    }
}
