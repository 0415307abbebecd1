//! What a view asks about one run, beyond its analysis.

use std::sync::Arc;

use pomlin_engine::{
    Answer, Estimate, Fixed, Held, Incomplete, Inspection, Planner, Probe, ProbeAnswer, Profile, Run, Span,
};
use pomlin_program::ir::{Measure, Number, Schedulers, Site, VariableId};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Question {
    Probe(Probe),
    /// The distribution of a variable as the statement's first step finds it.
    ValueBefore {
        site: Site,
        variables: Vec<VariableId>,
    },
    /// All that a variable or channel ever holds.
    Held(VariableId),
    Fixed {
        fair: bool,
    },
    /// Over the class that the measure names, whatever the preferences.
    Measure(Measure),
    Deadlines(Schedulers),
}

/// The answer to a probe, with what stands in for it where it is out of reach.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Probed {
    pub answer: ProbeAnswer,
    pub incomplete: Option<Incomplete>,
    /// In place of the rows of [`ProbeAnswer::Values`].
    pub profiles: Vec<Profile>,
    /// For each side of a branch, or for the rounds of each copy of a loop.
    pub estimates: Vec<Option<Estimate>>,
}

impl Probed {
    pub(crate) fn estimate(&self, index: usize) -> Option<&Estimate> {
        self.estimates.get(index)?.as_ref()
    }
}

impl From<Inspection> for Probed {
    fn from(Inspection { probed, profiles, estimates, .. }: Inspection) -> Probed {
        Probed { answer: probed.answer, incomplete: probed.incomplete, profiles, estimates }
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Reply {
    Probed(Arc<Probed>),
    Fixed(Arc<Fixed>),
    Measured(Arc<Answer>),
    Held(Arc<Held>),
    /// `P(ticks <= t)` for some `t`.
    Deadlines(Arc<[(Number, Span)]>),
    /// The limits did not allow one.
    None,
}

impl Question {
    /// `class` is that of the analysis which the question adds to.
    pub(super) fn put(&self, run: Run<'_>, mut planner: Planner, class: Schedulers) -> Reply {
        planner.schedulers = match self {
            Question::Fixed { fair: true } => Schedulers::Fair,
            Question::Fixed { fair: false } | Question::Measure(_) => Schedulers::All,
            Question::Deadlines(own) => *own,
            _ => class,
        };
        match self {
            _ if planner.options.limits.timeout.is_zero() => Reply::None,
            Question::Probe(probe) => Reply::Probed(Arc::new(planner.inspect(run, probe).into())),
            Question::ValueBefore { site, variables } => {
                Reply::Probed(Arc::new(planner.inspect_before(run, *site, variables).into()))
            }
            Question::Held(variable) => Reply::Held(Arc::new(planner.values_ever(run, *variable))),
            Question::Fixed { .. } => planner.fixed(run).map_or(Reply::None, |fixed| Reply::Fixed(Arc::new(fixed))),
            Question::Measure(measure) => Reply::Measured(Arc::new(planner.measure(run, measure, &mut |_| ()))),
            Question::Deadlines(_) => Reply::Deadlines(planner.deadlines(run).into()),
        }
    }

    /// By how much the time limit is divided, since nobody waits long for a hover.
    pub(super) fn haste(&self) -> u32 {
        match self {
            // The search for a plan often takes all that it gets, and holds up figures that are known.
            Question::Measure(measure) if measure.full().schedulers == Schedulers::Oblivious => 25,
            _ => 5,
        }
    }
}

impl Reply {
    /// Whether larger limits would add nothing.
    pub(super) fn is_final(&self) -> bool {
        match self {
            Reply::Probed(probed) => probed.incomplete.is_none(),
            Reply::Fixed(_) => true,
            Reply::Measured(answer) => answer.measured.incomplete.is_none(),
            Reply::Held(held) => held.is_complete,
            Reply::Deadlines(_) | Reply::None => false,
        }
    }
}
