//! Which way a scheduler pulls.

use crate::ratio::Payoff;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Goal {
    Min,
    Max,
}

impl Goal {
    #[doc(hidden)]
    pub fn opposite(self) -> Goal {
        if self == Goal::Max { Goal::Min } else { Goal::Max }
    }

    /// A payoff as seen by a scheduler with this goal, to whom more is better; and back again.
    #[doc(hidden)]
    pub fn oriented(self, payoff: Payoff) -> Payoff {
        if self == Goal::Max { payoff } else { -payoff }
    }
}

/// Which value of a reward is wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Aim {
    pub goal: Goal,
    /// Whether only fair schedulers count.
    pub fair: bool,
    /// Whether unexplored states and hidden fairness are taken to serve the goal.
    pub optimistic: bool,
}

impl Aim {
    /// A value that some scheduler is sure to reach. On a whole model that hides nothing, it is the best.
    pub fn assured(goal: Goal, fair: bool) -> Self {
        Aim { goal, fair, optimistic: false }
    }
}
