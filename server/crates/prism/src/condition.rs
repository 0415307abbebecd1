//! Boolean expressions of PRISM. One whose value is known comes to no text.

use crate::notation::{Level, Text};
use crate::refusal::Obstacle;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Condition {
    Known(bool),
    Open(Box<Sides>),
}

/// A condition and its negation.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Sides {
    pub holds: Text,
    pub negation: Text,
}

impl Condition {
    pub(crate) const TRUE: Condition = Condition::Known(true);
    pub(crate) const FALSE: Condition = Condition::Known(false);

    pub(crate) fn not(&self) -> Condition {
        match self {
            Condition::Known(value) => Condition::Known(!value),
            Condition::Open(sides) => {
                Condition::Open(Box::new(Sides { holds: sides.negation.clone(), negation: sides.holds.clone() }))
            }
        }
    }

    pub(crate) fn and(&self, other: &Condition) -> Condition {
        match (self, other) {
            (Condition::Known(false), _) | (_, Condition::Known(false)) => Condition::FALSE,
            (Condition::Known(true), only) | (only, Condition::Known(true)) => only.clone(),
            _ if self == other => self.clone(),
            (Condition::Open(left), Condition::Open(right)) => Condition::Open(Box::new(Sides {
                holds: Text::build(Level::And, "{} & {}", &[(&left.holds, Level::And), (&right.holds, Level::And)]),
                negation: Text::build(
                    Level::Or,
                    "{} | {}",
                    &[(&left.negation, Level::Or), (&right.negation, Level::Or)],
                ),
            })),
        }
    }

    pub(crate) fn or(&self, other: &Condition) -> Condition {
        self.not().and(&other.not()).not()
    }

    /// How long its text is.
    pub(crate) fn bytes(&self) -> usize {
        match self {
            Condition::Known(_) => 0,
            Condition::Open(sides) => sides.holds.bytes(),
        }
    }

    /// As an operand of `&`.
    pub(crate) fn source(&self) -> Result<String, Obstacle> {
        match self {
            Condition::Known(value) => Ok(value.to_string()),
            Condition::Open(sides) => Text::build(Level::And, "{}", &[(&sides.holds, Level::And)]).source(),
        }
    }
}
