//! What a run is compiled for.

use pomlin_program::ir::{Expr, Number, VariableId};

/// What a state space must be able to tell.
#[derive(Debug, Clone, Default)]
pub(crate) struct Question<'a> {
    pub schedulers: Scheduling,
    /// Variables whose last values tell outcomes apart.
    pub outcome: &'a [VariableId],
    /// A number for each cell of the outcome, or none at all. Outcomes in which a cell is above its
    /// number may come out with other values above it, which lets counters saturate.
    pub ceilings: &'a [Number],
    /// Expressions to evaluate when a run terminates.
    pub finals: Vec<&'a Expr>,
    /// An expression to evaluate after every step.
    pub event: Option<&'a Expr>,
    /// Evaluate it inside atomic steps too, for questions about a statement there.
    pub inside_atomics: bool,
    pub at_event: AtEvent,
    pub costs: Costs,
    /// Which statements are reached; this keeps every test.
    pub coverage: bool,
    /// Which statement does what, so that interchangeable threads must be the same statements of the source.
    pub blame: bool,
    /// Store a state after each round of a private loop, so that going round shows as a cycle.
    pub every_round: bool,
    /// Keep the threads' numbers, and every moment at which one is blocked, so that fairness can always be told.
    pub every_turn: bool,
    /// Keep every order of updates that commute, so that each value on the way is seen.
    pub every_value: bool,
    /// Keep every field of the messages in a channel that matters, so that they can be shown.
    pub every_field: bool,
}

impl Question<'_> {
    /// Whether only the ends and costs of runs matter, so that no step of the model is shown or watched.
    pub(super) fn wants_only_figures(&self) -> bool {
        let shows_steps = self.blame || self.coverage || self.every_round || self.every_value;
        !shows_steps && self.event.is_none() && self.schedulers == Scheduling::Any
    }
}

/// What a run does once the event holds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum AtEvent {
    /// It ends in the one state that stands for the event.
    #[default]
    Stops,
    /// It terminates, with the outcome and the finals as they are then.
    Terminates,
    GoesOn,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Costs {
    #[default]
    None,
    Ticks,
    /// The counters in the first of the finals, if it has any.
    Counters,
}

/// Who decides which thread moves.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Scheduling {
    /// A scheduler that sees everything, fair or not, before every step.
    #[default]
    Any,
    /// Chance, before each turn. Choices stay with a scheduler that sees everything.
    Uniform,
    /// A plan, before each turn. It tells threads apart and counts their choices.
    Oblivious,
}

impl Scheduling {
    pub fn counts_turns(self) -> bool {
        self != Scheduling::Any
    }
}
