//! Which slots are counters, and on what lattice each lies.
//!
//! At first there are none, and every value is part of the location. Whenever that turns out not
//! to work, building stops with a [`Setback`], the choice is refined, and building starts again.
//! Any choice with which building gets through is sound.

use super::setback::Setback;
use super::slots::Slot;
use crate::certificate::algebra::polynomial::{MAX_COUNTERS, Polynomial, common_measure};
use crate::ratio::Ratio;

/// A stride that has been refined this often is given up.
const MAX_REFINEMENTS: u32 = 3;
/// The greatest `m` for which `x % m` is kept in the location.
const MAX_MODULUS: u32 = 12;

/// The slot holds `stride · counter + residue`. The residue is part of the location and the counter
/// an integer, so a walk by twos is known to keep its parity. Without a stride the slot is the counter.
#[derive(Debug, Clone)]
pub struct Counter {
    pub slot: Slot,
    pub stride: Option<Ratio>,
    /// Whether the program takes a remainder that only the residue can tell.
    pub needs_residue: bool,
    refinements: u32,
}

#[derive(Debug, Clone, Default)]
pub struct Counters(pub Vec<Counter>);

impl Counters {
    pub fn position(&self, slot: Slot) -> Option<usize> {
        self.0.iter().position(|counter| counter.slot == slot)
    }

    pub fn are_whole(&self) -> Vec<bool> {
        self.0.iter().map(|counter| counter.stride.is_some()).collect()
    }

    /// The value of a counter's slot.
    pub fn value(&self, counter: usize, residue: &Ratio) -> Polynomial {
        Polynomial::counter(counter)
            .scaled(self.0[counter].stride.as_ref().unwrap_or(&Ratio::ONE))
            .plus(residue.clone())
    }

    /// What of a slot's value belongs to the location, and the next value of its counter if it has one.
    pub fn divide(&self, slot: Slot, value: &Polynomial) -> Result<(Ratio, Polynomial), Setback> {
        let is_whole = |counter: usize| self.0[counter].stride.is_some() || !value.mentions(counter);
        let step = || (0..self.0.len()).all(is_whole).then(|| value.content());
        let Some(counter) = self.position(slot) else {
            let residue = value.as_constant().ok_or_else(|| Setback::Finer { slot, step: step() })?;
            return Ok((residue, Polynomial::ZERO));
        };
        let Some(stride) = &self.0[counter].stride else { return Ok((Ratio::ZERO, value.clone())) };
        let scaled = value.scaled(&(Ratio::ONE / stride));
        if step().is_none() || !scaled.content().is_int() {
            // No stride is fine enough for a counter that shrinks itself.
            return Err(Setback::Finer { slot, step: step().filter(|_| scaled.slope(counter).is_int()) });
        }
        let whole = Ratio::from(scaled.offset().floor());
        Ok(((scaled.offset() - &whole) * stride, scaled.varying_part().plus(whole)))
    }

    /// Acts on a setback, or hands it back if no other choice of counters would help.
    pub fn refine(&mut self, setback: Setback) -> Result<(), Setback> {
        match setback {
            Setback::Finer { slot, step } => match self.position(slot) {
                Some(counter) => {
                    let counter = &mut self.0[counter];
                    counter.refinements += 1;
                    let both = counter.stride.take().zip(step).filter(|_| counter.refinements <= MAX_REFINEMENTS);
                    counter.stride = both.map(|(stride, step)| common_measure(&stride, &step));
                }
                None if self.0.len() == MAX_COUNTERS => return Err(Setback::TooLarge),
                None => self.0.push(Counter { slot, stride: step, needs_residue: false, refinements: 0 }),
            },
            Setback::Coarser { counter, factor } if factor <= MAX_MODULUS.into() => {
                let counter = &mut self.0[counter];
                counter.stride = counter.stride.take().map(|stride| stride * factor);
                counter.needs_residue = true;
            }
            Setback::Coarser { .. } => return Err(Setback::TooLarge),
            other => return Err(other),
        }
        Ok(())
    }
}
