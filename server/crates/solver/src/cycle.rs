//! Values a cyclic component exactly: what its shape does not decide becomes a system of equations.

use std::rc::Rc;

use dashu_base::{BitTest, UnsignedAbs};
use rustc_hash::FxHashMap;

use crate::budget::{Limit, Meter};
use crate::certify::{self, Certified};
use crate::collapse::{self, Open, Origin};
use crate::elimination::Eliminator;
use crate::fractions::{DenominatorId, Fraction, WHOLE};
use crate::model::Model;
use crate::objective::Objective;
use crate::system::{Scales, System};
use crate::values::{Values, Worth};
use crate::worth::Valuation;

/// Keeps its allocations from one component to the next.
pub(crate) struct Cycles {
    lumping: bool,
    eliminator: Eliminator<f64>,
    nodes: Vec<u32>,
}

impl Cycles {
    pub fn new(lumping: bool) -> Self {
        Cycles { lumping, eliminator: Eliminator::default(), nodes: Vec::new() }
    }

    /// Returns the work for each state, as [`Spent`](crate::reach::Spent) counts it.
    pub fn solve(
        &mut self,
        values: &mut Values,
        objective: &Objective<'_>,
        component: u32,
        meter: &mut Meter,
    ) -> Result<f64, Limit> {
        let Some(mut open) = collapse::settle(values, objective, component, &mut self.nodes, meter)? else {
            return Ok(0.0);
        };
        let system = equations(values, objective.model, &mut open, meter)?;
        let Certified { solution, class_of } = certify::solve(&system, self.lumping, &mut self.eliminator, meter)?;
        let denominator = solution.denominator.unsigned_abs() * values.fractions.denominator(system.unit);
        // Equal values are shared, so that earlier components can tell them at a glance.
        let mut shared = FxHashMap::default();
        let share =
            |fraction: Fraction| shared.entry(fraction.numerator.clone()).or_insert_with(|| Rc::new(fraction)).clone();
        let fractions: Vec<_> =
            values.fractions.with_denominator(solution.numerators, denominator).map(share).collect();
        values.charge_memory(shared.values().map(|fraction| fraction.bytes()).sum());
        for &state in open.states {
            if let Some(node) = open.node_of(state) {
                let class = class_of.as_ref().map_or(node, |class_of| class_of[node] as usize);
                values.set(state, Worth::Finite(fractions[class].clone()));
            }
        }
        let words = fractions.iter().map(|fraction| fraction.numerator.bit_len() / 64).sum::<usize>() as f64;
        Ok(words * words / fractions.len() as f64 / open.states.len() as f64)
    }
}

/// Takes the sketch out of `open`.
fn equations(
    values: &mut Values,
    model: &Model,
    open: &mut Open<'_, Rc<Fraction>>,
    meter: &mut Meter,
) -> Result<System, Limit> {
    let sketch = std::mem::take(&mut open.sketch);
    let mut constants = Vec::with_capacity(open.origins.len());
    let mut denominators: Vec<DenominatorId> = vec![WHOLE; sketch.graph.node_count()];
    for (node, denominator) in denominators.iter_mut().enumerate() {
        for row in sketch.graph.actions(node) {
            constants.push(match &open.origins[row] {
                Origin::Staying(fraction) => Fraction::clone(fraction),
                Origin::Action(action) => {
                    let edges = model.edges_of(*action);
                    *denominator = values.fractions.common_denominator(*denominator, edges);
                    let constant = match sketch.leaks[row] > 0.0 || values.has_cost(edges) {
                        true => values.partial_sum(edges, |state| open.node_of(state).is_none()),
                        false => Fraction::ZERO,
                    };
                    meter.spend(edges.len() * (8 + constant.bytes() / 8))?;
                    constant
                }
            });
        }
    }
    let scales = Scales::new(denominators, &mut values.fractions);
    for node in 0..sketch.graph.node_count() {
        for constant in &mut constants[sketch.graph.actions(node)] {
            *constant = values.fractions.times_denominator(constant, scales.of(node));
        }
    }
    Ok(System::new(sketch, &constants, &scales, &model.weights, &mut values.fractions))
}
