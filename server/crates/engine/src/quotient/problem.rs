//! A task's program and measure, as one thing that can be rewritten.

use pomlin_program::evaluate;
use pomlin_program::ir::{Expr, Number, Procedure, Quantity, VariableId};

use super::scopes;
use crate::run::Run;
use crate::task::{Moment, Task};
use crate::text;

/// Larger procedures are left as they are, which keeps the analyses here quick.
const MAX_STATEMENTS: usize = 5_000;
/// Trying to rewrite one array takes several passes over the text.
const MAX_ARRAYS: usize = 32;
const FOLDING_FUEL: u64 = 100_000;

#[derive(Debug, Clone)]
pub(super) struct Problem {
    /// Without inputs, outcome or queries.
    pub procedure: Procedure,
    pub quantity: Quantity,
    pub when: Option<Expr>,
    /// Whether the event is looked at in the middle of an `atomic` too.
    pub sees_inside_atomics: bool,
}

impl Problem {
    pub fn of(task: &Task<'_>) -> Option<Self> {
        let Run { procedure, inputs } = task.run;
        if procedure.statements().nth(MAX_STATEMENTS).is_some() {
            return None;
        }
        let mut variables = procedure.variables.clone();
        for (input, value) in procedure.inputs.iter().zip(inputs) {
            variables[input.variable.0 as usize].initial = vec![value.clone()];
        }
        let procedure = Procedure {
            variables,
            body: procedure.body.clone(),
            inputs: Vec::new(),
            outcome: Vec::new(),
            queries: Vec::new(),
        };
        let when = if let Moment::When(stop) = task.moment { Some(stop.clone()) } else { None };
        let sees_inside_atomics = task.moment == Moment::InsideAtomics;
        Some(Problem { procedure, quantity: task.quantity.clone(), when, sees_inside_atomics })
    }

    pub fn task<T>(&self, base: &Task<'_>, work: impl FnOnce(&Task<'_>) -> T) -> T {
        let moment = self.when.as_ref().map_or(base.moment, Moment::When);
        work(&Task { run: Run { procedure: &self.procedure, inputs: &[] }, quantity: &self.quantity, moment, ..*base })
    }

    /// What the measure evaluates.
    pub fn observed(&self) -> impl Iterator<Item = &Expr> {
        self.quantity.expression().into_iter().chain(&self.when)
    }

    /// What the statements and the measure evaluate.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.procedure.statements().flat_map(|statement| statement.kind.expressions()).chain(self.observed())
    }

    /// The first few arrays of at least so many cells that a statement writes. Channels are not among them.
    pub fn written_arrays(&self, least_cells: usize) -> Vec<VariableId> {
        let procedure = &self.procedure;
        let is_long = |&array: &VariableId| procedure.variable(array).length >= Some(least_cells as u32);
        let arrays = scopes::written(&procedure.body).into_iter().filter(is_long);
        arrays.filter(|&array| procedure.channel(array).is_none()).take(MAX_ARRAYS).collect()
    }

    pub fn reads_of(&self, variable: VariableId) -> usize {
        self.expressions().flat_map(Expr::variables).filter(|&read| read == variable).count()
    }

    pub fn is_observed(&self, variable: VariableId) -> bool {
        self.observed().flat_map(Expr::variables).any(|read| read == variable)
    }

    pub fn observed_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let subject = match &mut self.quantity {
            Quantity::Finally(expr) | Quantity::Ever(expr) | Quantity::Mean(expr) => Some(expr),
            Quantity::Fate(_) | Quantity::Ticks => None,
        };
        subject.into_iter().chain(&mut self.when)
    }

    /// What is evaluated after every step.
    pub fn event(&self) -> Option<&Expr> {
        if let Quantity::Ever(event) = &self.quantity { Some(event) } else { self.when.as_ref() }
    }

    pub fn is_watched(&self, variable: VariableId) -> bool {
        self.event().is_some_and(|event| event.variables().any(|read| read == variable))
    }

    /// Whether the measure may read the variable before the end of the text.
    pub fn is_read_midway(&self, variable: VariableId) -> bool {
        self.event().is_some() && self.is_observed(variable)
    }

    pub fn name(&self, variable: VariableId) -> &str {
        &self.procedure.variable(variable).name
    }

    /// Replaces the scalars that nothing writes by their values, and operations on numbers by their results.
    pub fn fold_constants(&mut self) {
        let mut known: Vec<Option<Number>> = self
            .procedure
            .variables
            .iter()
            .map(|variable| variable.length.is_none().then(|| variable.initial_value(0)))
            .collect();
        let bound = (self.expressions())
            .flat_map(Expr::descendants)
            .filter_map(|part| if let Expr::Quantified { index, .. } = part { Some(*index) } else { None });
        for variable in self.procedure.statements().flat_map(|statement| statement.kind.targets()).chain(bound) {
            known.get_mut(variable.0 as usize).into_iter().for_each(|value| *value = None);
        }
        let mut fuel = FOLDING_FUEL;
        text::change_all(&mut self.procedure.body, &mut |statement| {
            statement.kind.expressions_mut().into_iter().for_each(|expr| fold(expr, &known, &mut fuel));
        });
        self.observed_mut().for_each(|expr| fold(expr, &known, &mut fuel));
    }
}

fn fold(expr: &mut Expr, known: &[Option<Number>], fuel: &mut u64) {
    expr.children_mut().into_iter().for_each(|child| fold(child, known, fuel));
    let value = match &*expr {
        Expr::Variable(variable) => known[variable.0 as usize].clone(),
        Expr::Number(_) | Expr::Cell(..) => None,
        _ if expr.children().all(|child| matches!(child, Expr::Number(_))) => evaluate(expr, &[], fuel).ok(),
        _ => None,
    };
    value.into_iter().for_each(|value| *expr = Expr::Number(value));
}
