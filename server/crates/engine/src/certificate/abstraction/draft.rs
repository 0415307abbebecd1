//! The text from which a system is built, while it is being rewritten.

use pomlin_program::ir::{Expr, Number, Procedure, Site, Variable, VariableId};
use rustc_hash::FxHashMap;

use super::question::Question;
use crate::text;

/// The cells of each variable.
pub type Store = Vec<Vec<Number>>;

/// What a variable holds in place of the program's own value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Proxy {
    /// Some number of the same sign.
    Sign,
    /// The number of messages in the channel.
    Length,
}

/// How finely the values of a counter are cut into locations.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Grain {
    /// Only by the program's tests.
    Coarse,
    /// Also where a probability passes 1/2, and into single values where those are few. The time that it takes to climb
    /// against a drift is exponential, and so needs a piece for each value.
    Fine,
}

#[derive(Debug, Clone)]
pub struct Draft {
    /// It has no call and no `for`. A `skip` in it stands for waiting for a turn.
    pub procedure: Procedure,
    /// A run starts from one of these.
    pub stores: Vec<Store>,
    pub question: Question,
    pub grain: Grain,
    /// The loops that are none of the program's own `while`s.
    pub counted: Vec<Site>,
    pub proxies: FxHashMap<VariableId, Proxy>,
}

impl Draft {
    /// Adds a scalar, with a first value that may depend on the store.
    pub fn add_variable(&mut self, variable: Variable, first: impl Fn(&Store) -> Number) -> VariableId {
        for store in &mut self.stores {
            store.push(vec![first(store)]);
        }
        self.procedure.add_variable(variable)
    }

    /// Those of the statements and those of the question.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let statements = self.procedure.statements();
        statements.flat_map(|statement| statement.kind.expressions()).chain(self.question.expressions())
    }

    /// Replaces each outermost part of those expressions for which `replacement` has something.
    pub fn replace(&mut self, replacement: &mut dyn FnMut(&Expr) -> Option<Expr>) {
        text::change_all(&mut self.procedure.body, &mut |statement| {
            statement.kind.expressions_mut().into_iter().for_each(|expr| expr.replace(replacement));
        });
        self.question.expressions_mut().for_each(|expr| expr.replace(replacement));
    }
}
