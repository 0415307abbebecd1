//! What one statement's own step does, on every state of a region.

use pomlin_program::ir::{Draw, Place, StatementKind};

use super::evaluate::Evaluator;
use super::fraction::Fraction;
use super::setback::{Evaluated, Setback};
use super::slots::Slot;
use crate::certificate::algebra::polynomial::Polynomial;
use crate::ratio::Ratio;

const MAX_BINOMIAL_COUNT: usize = 64;

/// One way in which a step can go.
#[derive(Debug, Clone)]
pub struct Effect {
    pub probability: Fraction,
    pub writes: Vec<(Slot, Polynomial)>,
    pub ticks: Polynomial,
    /// 0 for the statement's first block, and 1 for its second or for leaving a loop.
    pub way: usize,
}

impl Effect {
    pub fn going(way: usize) -> Self {
        Effect { probability: Fraction::whole(Polynomial::one()), writes: Vec::new(), ticks: Polynomial::ZERO, way }
    }

    fn writing(writes: Vec<(Slot, Polynomial)>) -> Self {
        Effect { writes, ..Effect::going(0) }
    }
}

impl Evaluator<'_> {
    /// The effects among which chance picks, or the scheduler if the statement is a choice; none if it blocks.
    pub fn effects(&mut self, statement: &StatementKind) -> Evaluated<Vec<Effect>> {
        let mut effects = match statement {
            StatementKind::Assign(pairs) => {
                let write = |(place, value): &(Place, _)| Ok((self.slot(place)?, self.value(value)?));
                vec![Effect::writing(pairs.iter().map(write).collect::<Evaluated<_>>()?)]
            }
            StatementKind::Fill { array, value } => {
                let value = self.value(value)?;
                vec![Effect::writing(self.slots.of(*array).map(|slot| (slot, value.clone())).collect())]
            }
            StatementKind::Draw { target, draw } => {
                let slot = self.slot(target)?;
                let effect = |(value, probability)| Effect { probability, ..Effect::writing(vec![(slot, value)]) };
                self.draw(draw)?.into_iter().map(effect).collect()
            }
            StatementKind::Assert(condition) if !self.holds(condition)? => return Err(Setback::Fails),
            StatementKind::Tick(amount) => {
                let ticks = self.value(amount)?;
                if !self.is_nonnegative(&ticks)? {
                    return Err(Setback::Fails);
                }
                vec![Effect { ticks, ..Effect::going(0) }]
            }
            StatementKind::If { condition, .. } | StatementKind::While { condition, .. } => {
                vec![Effect::going(usize::from(!self.holds(condition)?))]
            }
            StatementKind::Random { probability, .. } => {
                let first = self.probability(probability)?;
                vec![
                    Effect { probability: first.complement(), ..Effect::going(1) },
                    Effect { probability: first, ..Effect::going(0) },
                ]
            }
            StatementKind::Choice { .. } => vec![Effect::going(0), Effect::going(1)],
            StatementKind::Atomic { guard: Some(guard), .. } if !self.holds(guard)? => Vec::new(),
            StatementKind::Assert(_) | StatementKind::Atomic { .. } | StatementKind::Skip => vec![Effect::going(0)],
            StatementKind::For { .. } | StatementKind::Call { .. } | StatementKind::Parallel(_) => {
                return Err(Setback::unsupported("is no single step"));
            }
        };
        effects.retain(|effect| !effect.probability.numerator.is_zero());
        Ok(effects)
    }

    fn slot(&mut self, place: &Place) -> Evaluated<Slot> {
        match &place.index {
            Some(index) => self.cell(place.variable, index),
            None => Ok(self.slots.of(place.variable).start),
        }
    }

    fn draw(&mut self, draw: &Draw) -> Evaluated<Vec<(Polynomial, Fraction)>> {
        match draw {
            Draw::Flip(probability) => self.probability(probability).and_then(|heads| binomial(1, &heads)),
            Draw::Binomial(count, probability) => {
                let count = self
                    .value(count)?
                    .as_constant()
                    .ok_or(Setback::unsupported("flips an unbounded number of coins"))?;
                if !count.is_int() || count < Ratio::ZERO {
                    return Err(Setback::Fails);
                }
                let count = usize::try_from(count.numerator()).ok().filter(|&count| count <= MAX_BINOMIAL_COUNT);
                binomial(count.ok_or(Setback::TooLarge)?, &self.probability(probability)?)
            }
            Draw::Uniform(from, to) | Draw::Any(from, to) => {
                let values = self.range(from, to)?;
                if values.is_empty() {
                    return Err(Setback::Fails);
                }
                let sharing = if matches!(draw, Draw::Any(..)) { 1 } else { values.len() };
                let share = Fraction::whole(Polynomial::constant(Ratio::ONE / Ratio::from(sharing)));
                Ok(values.into_iter().map(|value| (value, share.clone())).collect())
            }
            Draw::Table(rows) => {
                let row = |(value, probability): &(_, _)| Ok((self.value(value)?, self.probability(probability)?));
                let rows = rows.iter().map(row).collect::<Evaluated<Vec<_>>>()?;
                let total =
                    rows.iter().try_fold(Fraction::whole(Polynomial::ZERO), |total, (_, row)| total.plus(row))?;
                let rest = total.complement().numerator;
                let adds_up = self.is_nonnegative(&rest)? && self.is_nonnegative(&-&rest)?;
                if adds_up { Ok(rows) } else { Err(Setback::Fails) }
            }
        }
    }
}

fn binomial(count: usize, heads: &Fraction) -> Evaluated<Vec<(Polynomial, Fraction)>> {
    let (tails, mut ways) = (heads.complement(), Ratio::ONE);
    let row = |hits: usize| {
        let start = Fraction::whole(Polynomial::constant(ways.clone()));
        ways *= Ratio::from(count - hits) / Ratio::from(hits + 1);
        let probability =
            (0..count).try_fold(start, |product, flip| product.times(if flip < hits { heads } else { &tails }))?;
        Ok((Polynomial::constant(hits.into()), probability))
    };
    (0..=count).map(row).collect()
}
