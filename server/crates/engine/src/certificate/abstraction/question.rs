//! What a task asks of a run, in the terms of a system: when it ends, and what it gains.

use pomlin_program::ir::{BinaryOperator, Expr, Fate, Quantity, Schedulers};

use crate::certificate::system::Worth;
use crate::task::Moment;

#[derive(Debug, Clone)]
pub struct Question {
    /// For `P(diverges)` every end gains 1, so the system's figure is 1 minus the task's.
    pub quantity: Quantity,
    /// The run terminates as soon as this passes.
    pub stop: Option<Expr>,
    pub looks_inside_atomics: bool,
    /// Whether chance gives out the turns.
    pub is_uniform: bool,
}

impl Question {
    /// `None` for a question that no system can put.
    pub fn new(quantity: &Quantity, moment: Moment<'_>, class: Option<Schedulers>) -> Option<Self> {
        let stop = match (quantity, moment) {
            _ if class == Some(Schedulers::Oblivious) => return None,
            // An event must have a value after it has held too, where a system no longer looks.
            (Quantity::Ever(event), Moment::Usual | Moment::InsideAtomics) if !may_fail(event) => Some(event),
            (Quantity::Ever(_), _) => return None,
            (_, Moment::When(stop)) => Some(stop),
            (_, Moment::Usual) => None,
            _ => return None,
        };
        Some(Question {
            quantity: quantity.clone(),
            stop: stop.cloned(),
            looks_inside_atomics: moment == Moment::InsideAtomics,
            is_uniform: class == Some(Schedulers::Uniform),
        })
    }

    pub fn worth(&self) -> Worth {
        if self.quantity == Quantity::Ticks { Worth::Cost } else { Worth::Payoff }
    }

    pub fn is_complement(&self) -> bool {
        self.quantity == Quantity::Fate(Fate::Diverges)
    }

    /// Whether it asks for a fate, and a run that ends in this way gains 1.
    pub fn counts(&self, fate: Fate) -> bool {
        self.is_complement() || self.quantity == Quantity::Fate(fate)
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.quantity.expression().into_iter().chain(&self.stop)
    }

    pub fn expressions_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let measured = match &mut self.quantity {
            Quantity::Finally(expr) | Quantity::Ever(expr) | Quantity::Mean(expr) => Some(expr),
            Quantity::Fate(_) | Quantity::Ticks => None,
        };
        measured.into_iter().chain(&mut self.stop)
    }
}

/// False only if the expression has a value on every state.
pub fn may_fail(expr: &Expr) -> bool {
    expr.descendants().any(|part| match part {
        Expr::Binary(BinaryOperator::Divide, _, divisor) => {
            !matches!(&**divisor, Expr::Number(number) if *number != Default::default())
        }
        Expr::Binary(operator, ..) => matches!(operator, BinaryOperator::Quotient | BinaryOperator::Remainder),
        Expr::Cell(..) | Expr::Quantified { .. } => true,
        Expr::Number(_) | Expr::Variable(_) | Expr::Unary(..) | Expr::Conditional { .. } => false,
    })
}
