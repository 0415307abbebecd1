//! One round in integers of any length, applied or squared.

use dashu_base::BitTest;
use dashu_int::IBig;

use super::moves::{Move, best};
use crate::budget::{Limit, Meter};
use crate::goal::Goal;
use crate::ratio::Ratio;

type Row = Vec<(usize, IBig)>;
/// Brings a sum of products back to the scale of its factors, or leaves it at their product's.
type Rescale<'a> = &'a dyn Fn(IBig) -> IBig;

/// A round in integers. One more coordinate stands for 1, so that rewards are entries like the others.
pub(super) struct Step {
    rows: Vec<Vec<Row>>,
    goal: Goal,
}

impl Step {
    /// `discount` is taken from each reward.
    pub fn new(moves: &[Vec<Move>], goal: Goal, discount: &Ratio, integer: impl Fn(&Ratio) -> IBig) -> Self {
        let one = moves.len();
        let row = |it: &Move| {
            let chances = it.targets.iter().map(|(target, chance)| (*target, integer(chance)));
            chances.chain([(one, integer(&(&it.reward - discount)))]).filter(|(_, entry)| !entry.is_zero()).collect()
        };
        let rows = moves.iter().map(|moves| moves.iter().map(row).collect());
        Step { rows: rows.chain([vec![vec![(one, integer(&Ratio::ONE))]]]).collect(), goal }
    }

    pub fn size(&self) -> usize {
        self.rows.iter().flatten().map(Vec::len).sum()
    }

    /// The most products in squaring the matrix; `None` if there are choices.
    pub fn cube(&self) -> Option<f64> {
        self.rows.iter().all(|rows| rows.len() == 1).then(|| (self.rows.len() as f64).powi(3))
    }

    pub fn repeated(
        mut self,
        mut values: Vec<IBig>,
        mut count: u64,
        is_squared: bool,
        rescale: Rescale<'_>,
        meter: &mut Meter,
    ) -> Result<Vec<IBig>, Limit> {
        while count > 0 {
            if is_squared && count.is_multiple_of(2) {
                (self, count) = (self.squared(rescale, meter)?, count / 2);
            } else {
                (values, count) = (self.applied(&values, rescale, meter)?, count - 1);
            }
        }
        Ok(values)
    }

    pub fn applied(&self, values: &[IBig], rescale: Rescale<'_>, meter: &mut Meter) -> Result<Vec<IBig>, Limit> {
        let mut worth = |row: &Row| {
            let add = |sum: IBig, (target, entry): &(usize, IBig)| Ok(sum + product(entry, &values[*target], meter)?);
            row.iter().try_fold(IBig::ZERO, add)
        };
        let mut next = Vec::with_capacity(values.len());
        for rows in &self.rows {
            let mut value = worth(&rows[0])?;
            for row in &rows[1..] {
                value = best([value, worth(row)?].into_iter(), self.goal);
            }
            next.push(rescale(value));
        }
        Ok(next)
    }

    fn squared(&self, rescale: Rescale<'_>, meter: &mut Meter) -> Result<Self, Limit> {
        let (mut rows, mut bytes) = (Vec::with_capacity(self.rows.len()), 0);
        for own in &self.rows {
            let mut sums = vec![IBig::ZERO; self.rows.len()];
            for (middle, first) in &own[0] {
                for (target, second) in &self.rows[*middle][0] {
                    sums[*target] += product(first, second, meter)?;
                }
            }
            let row: Row = sums.into_iter().map(rescale).enumerate().filter(|(_, sum)| !sum.is_zero()).collect();
            bytes += row.iter().map(|(_, entry)| 32 + entry.bit_len() / 8).sum::<usize>();
            meter.hold(2 * bytes)?;
            rows.push(vec![row]);
        }
        Ok(Step { rows, goal: self.goal })
    }
}

fn product(first: &IBig, second: &IBig, meter: &mut Meter) -> Result<IBig, Limit> {
    meter.spend(8 + (first.bit_len() + second.bit_len()) / 16)?;
    Ok(first * second)
}
