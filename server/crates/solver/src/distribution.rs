//! Without choices, one forward pass gives the probability of every end at once.

use dashu_base::{BitTest, UnsignedAbs};

use crate::budget::{Limit, Meter};
use crate::chain;
use crate::equations::Equations;
use crate::fractions::{Fraction, Fractions, WHOLE};
use crate::model::{Model, START, State};
use crate::ratio::{Ratio, scaled_float};
use crate::sketch::Sketch;
use crate::structure::Structure;
use crate::system::{Scales, System};
use crate::weights::CERTAIN;

/// The probability of ending in each state that has no actions.
pub struct Distribution {
    fractions: Fractions,
    /// For the other states, the expected number of visits, while it is needed.
    masses: Vec<Fraction>,
}

impl Distribution {
    /// The model must offer no choices.
    pub fn new(model: &Model, structure: &Structure, meter: &mut Meter) -> Result<Self, Limit> {
        let mut flow = Distribution {
            fractions: Fractions::new(&model.weights),
            masses: vec![Fraction::ZERO; model.state_count()],
        };
        let mut uses: Vec<u32> =
            (0..model.state_count()).map(|state| model.edges_from(state as State).len() as u32).collect();
        let (mut nodes, mut bytes) = (Vec::new(), 0);
        for component in (0..structure.components.count()).rev() {
            let states = structure.components.members(component);
            // Nothing comes out of an end component, so what goes in does not matter.
            if structure.ends.place_of(states[0]).is_some() {
                continue;
            }
            let from_outside = |state| {
                structure
                    .arrivals(model, state)
                    .iter()
                    .filter(move |edge| structure.components.of[edge.target as usize] != component)
            };
            for &state in states {
                let terms = from_outside(state).map(|edge| (&flow.masses[edge.target as usize], edge.weight, 1));
                let mass = if state == START { Fraction::ONE } else { flow.fractions.weighted_sum(terms) };
                meter.spend(structure.arrivals(model, state).len() * mass.bytes())?;
                flow.masses[state as usize] = mass;
            }
            if structure.is_cyclic(model, component) {
                let sketch = Sketch::of_chain(model, &structure.components, component, &mut nodes);
                flow.circulate(model, states, sketch, meter)?;
            }
            for &state in states {
                bytes += flow.masses[state as usize].bytes();
                for source in from_outside(state).map(|edge| edge.target as usize) {
                    uses[source] -= 1;
                    if uses[source] == 0 {
                        bytes -= std::mem::replace(&mut flow.masses[source], Fraction::ZERO).bytes();
                    }
                }
            }
            meter.hold(bytes + flow.fractions.bytes())?;
        }
        Ok(flow)
    }

    /// Turns the mass that enters each state of a cycle into the mass that passes through it.
    fn circulate(&mut self, model: &Model, states: &[State], sketch: Sketch, meter: &mut Meter) -> Result<(), Limit> {
        let denominators =
            states.iter().map(|&state| self.fractions.common_denominator(WHOLE, model.edges_from(state))).collect();
        let masses: Vec<Fraction> = states.iter().map(|&state| self.masses[state as usize].clone()).collect();
        let scales = Scales::new(denominators, &mut self.fractions);
        let system = System::new(sketch, &masses, &scales, &model.weights, &mut self.fractions);
        let policy: Vec<u32> = (0..states.len() as u32).collect();
        let solution = chain::solve(&Equations { system: &system, policy: &policy, transposed: true }, meter)?;
        let denominator = solution.denominator.unsigned_abs() * self.fractions.denominator(system.unit);
        let visits =
            solution.numerators.iter().enumerate().map(|(node, unknown)| unknown * system.scale(node)).collect();
        for (&state, mass) in states.iter().zip(self.fractions.with_denominator(visits, denominator)) {
            self.masses[state as usize] = mass;
        }
        Ok(())
    }

    /// Roughly [`Self::probability`], without a gcd.
    pub fn estimate(&self, states: &[State]) -> f64 {
        let estimate = |mass: &Fraction| {
            let denominator = self.fractions.denominator(mass.denominator).as_ibig();
            scaled_float(&mass.numerator, denominator.bit_len()) / scaled_float(denominator, denominator.bit_len())
        };
        states.iter().map(|&state| estimate(&self.masses[state as usize])).sum()
    }

    /// The probability of ending in one of these states.
    pub fn probability(&mut self, states: &[State]) -> Ratio {
        let sum = self.fractions.weighted_sum(states.iter().map(|&state| (&self.masses[state as usize], CERTAIN, 1)));
        self.fractions.ratio(&sum)
    }
}
