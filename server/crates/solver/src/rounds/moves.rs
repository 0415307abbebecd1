//! What one round can do.

use crate::goal::Goal;
use crate::ratio::Ratio;

/// One thing that the scheduler can do in a round.
#[derive(Debug, Clone)]
pub struct Move {
    /// States with their probabilities, which add up to 1.
    pub targets: Vec<(usize, Ratio)>,
    pub reward: Ratio,
}

impl Move {
    pub(super) fn worth(&self, values: &[Ratio]) -> Ratio {
        self.targets.iter().fold(self.reward.clone(), |sum, (target, chance)| sum + chance * &values[*target])
    }
}

pub(super) fn best<T: Ord + Default>(options: impl Iterator<Item = T>, goal: Goal) -> T {
    if goal == Goal::Max { options.max() } else { options.min() }.unwrap_or_default()
}
