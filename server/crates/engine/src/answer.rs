//! What the planner answers: a figure, and all that is known about it besides.

use pomlin_program::ir::{Number, Site, VariableId};

use crate::options::Method;
use crate::report::{Analysis, Binding, Continuation, Measured, Outcome, Probed, Trace};

/// The answer to one measure.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// Bounds with no `incomplete` are within 1e-9, and as good as was asked for.
    pub measured: Measured,
    pub notes: Notes,
}

/// Everything about one run.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Overview {
    /// A figure over uniform or oblivious schedulers stands in both halves of its `Spans`.
    pub analysis: Analysis,
    /// One for each query.
    pub queries: Vec<Notes>,
    /// About the fates and the outcome table.
    pub notes: Notes,
    /// Where the outcomes are too many to list, the distribution of those outcome variables that are in reach.
    pub marginals: Vec<Marginal>,
    /// What can be said of the other outcome variables there.
    pub profiles: Vec<Profile>,
}

/// The distribution of one variable at the end.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Marginal {
    pub variable: VariableId,
    pub rows: Vec<Outcome>,
    pub left_out: usize,
    /// False if there may be values that nobody counted.
    pub is_complete: bool,
}

/// What stands in for the values of a variable that are out of reach: the distribution of single cells, or an estimate.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Profile {
    pub variable: VariableId,
    /// Each of these cells has the distribution. They ascend, and a scalar has none.
    pub cells: Vec<u32>,
    /// With one value each.
    pub rows: Vec<Outcome>,
    pub left_out: usize,
    /// False if there may be values that nobody counted.
    pub is_complete: bool,
    /// Where the rows say little, the values that random runs had most often, in ascending order.
    pub estimates: Vec<(Number, Estimate)>,
}

/// The answer to a hover's question, and what stands in for the figures that are out of reach.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Inspection {
    pub probed: Probed,
    /// For the values of a variable.
    pub profiles: Vec<Profile>,
    /// For each side of a branch, or for the rounds of each copy of a loop. Those past the end have none.
    pub estimates: Vec<Option<Estimate>>,
}

#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Notes {
    /// Why the figure holds, where that is more than having explored the states.
    pub reasons: Vec<Reason>,
    /// What kept a method from applying. Worth showing only with loose bounds.
    pub obstacles: Vec<Obstacle>,
    pub estimate: Option<Estimate>,
    /// The measure has a condition to which no scheduler gives a chance, so it has no value and its bounds say nothing.
    pub lacks_condition: bool,
    /// The measure may fail to evaluate on a state that was not explored. Its bounds hold if it has a value, and decide no check.
    pub may_lack_value: bool,
    /// No run terminates, or none gets to the measure's `when`, and that alone makes the figure 0 or infinite.
    pub never_terminates: bool,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reason {
    pub method: Method,
    /// The loop, call or `par` that it is about.
    pub site: Option<Site>,
    /// A clause in the program's terms, with names in backticks: "ends with probability 1: `at` falls by 1/3 a round on average".
    pub text: String,
    /// The certificate or plan in full, a line each.
    pub details: Vec<String>,
    /// Whether it proves that, under some fair scheduler, the loop may go on for ever.
    pub proves_divergence: bool,
}

impl Reason {
    pub(crate) fn new(method: Method, site: Option<Site>, text: String) -> Self {
        Reason { method, site, text, details: Vec::new(), proves_divergence: false }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Obstacle {
    pub method: Method,
    /// The statement in the way, or none if it is the measure.
    pub site: Option<Site>,
    /// What it does, to follow "line 7" or "the measure": "computes with an index of `full`, so its cells are not interchangeable".
    pub text: String,
}

/// An interval from seeded random runs. It is no bound, and decides nothing.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// Either end of an estimated mean may be infinite.
    pub lower: f64,
    pub upper: f64,
    pub confidence: f64,
    pub runs: u64,
    /// Those of them that were stopped before they ended, which widen the interval.
    pub cut_off: u64,
    /// Whether there are threads or choices, so that the runs drew turns uniformly and options at random.
    pub is_uniform: bool,
    /// Whether the interval assumes that the mean of the runs is normally distributed. That of a probability is an exact binomial one.
    pub assumes_normal: bool,
}

/// One run of a program whose states are out of reach, which goes the goal's way if such a one was found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Example {
    /// The shared variables and inputs before the first step.
    pub start: Vec<Binding>,
    /// A call that was solved by itself may be one coin, which writes what the call leaves behind.
    pub trace: Trace,
    /// `Ends`, `Reached` or `CutShort`.
    pub end: Continuation,
    /// Whether the scheduler matters. If so, each of its choices on this run keeps the least or greatest value within reach.
    pub is_steered: bool,
    /// The step of the trace from which on the test of a `P(e)` passes, unless it does so from the start.
    pub turning_point: Option<usize>,
}

/// What a variable holds at any time between steps.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Held {
    /// For each cell, its values in ascending order.
    pub values: Vec<Vec<Number>>,
    /// False if states were left unexplored.
    pub is_complete: bool,
}
