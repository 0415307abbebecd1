//! Works out each part of a query as soon as all that it reads is final.
//!
//! In `exists(i in 0..N - 2: down[i] and down[i + 1])`, each pair is settled by its second part. Folding it
//! into the disjunction there and then leaves a few values to be stored, and not one for each pair.
//! The figure stays, since the query cannot fail and reads the same values as it would at the end.

use pomlin_program::ir::{BinaryOperator, Expr, Place, Procedure, Quantity, Role, Variable, VariableId};
use rustc_hash::FxHashMap;

use super::fold::{self, Problem};
use super::syntax::{At, joined, operands};

/// A shorter sum is left whole, as its operands may be counters that need not be stored at all.
const MIN_ADDENDS: usize = 4;

pub(super) fn evaluate(problem: &mut Problem, at: At) {
    let Problem { procedure, quantity: Quantity::Finally(query) | Quantity::Mean(query) } = problem else { return };
    if fold::may_fail(query, procedure) {
        return;
    }
    let mut ready = FxHashMap::default();
    for (place, statement) in procedure.body.iter().enumerate() {
        ready.extend(statement.descendants().flat_map(|it| it.kind.targets()).map(|variable| (variable, place + 1)));
    }
    let mut hoister = Hoister { updates: vec![Vec::new(); procedure.body.len() + 1], procedure, ready };
    hoister.hoist(query);
    let Hoister { procedure, updates, .. } = hoister;
    let statements = std::mem::take(&mut procedure.body).into_iter().map(Some).chain([None]);
    for (updates, statement) in updates.into_iter().zip(statements) {
        procedure.body.extend(updates.into_iter().map(|(total, value)| at.assign(Place::scalar(total), value)));
        procedure.body.extend(statement);
    }
}

struct Hoister<'a> {
    procedure: &'a mut Procedure,
    /// For each variable, how many of the outermost statements it takes to make it final.
    ready: FxHashMap<VariableId, usize>,
    /// The assignments to put before each statement, and after the last.
    updates: Vec<Vec<(VariableId, Expr)>>,
}

impl Hoister<'_> {
    fn ready(&self, expr: &Expr) -> usize {
        expr.variables().filter_map(|variable| self.ready.get(&variable).copied()).max().unwrap_or(0)
    }

    fn hoist(&mut self, expr: &mut Expr) {
        use BinaryOperator::*;
        let &mut Expr::Binary(operator @ (Add | And | Or | Min | Max), ..) = expr else {
            return expr.children_mut().into_iter().for_each(|child| self.hoist(child));
        };
        let mut all = operands(expr, operator);
        all.iter_mut().for_each(|operand| self.hoist(operand));
        all.sort_by_cached_key(|operand| self.ready(operand));
        let changing = all.iter().filter(|operand| self.ready(operand) > 0).count();
        if changing < if operator == Add { MIN_ADDENDS } else { 2 } {
            return joined(operator, all).into_iter().for_each(|whole| *expr = whole);
        }
        let total = self.procedure.add_variable(Variable::hidden("total", Role::Local));
        for (place, operand) in all.into_iter().enumerate() {
            let ready = self.ready(&operand);
            let is_first = place == 0 && operator != Add;
            let value = if is_first { operand } else { Expr::binary(operator, Expr::Variable(total), operand) };
            self.updates[ready].push((total, value));
            self.ready.insert(total, ready);
        }
        *expr = Expr::Variable(total);
    }
}
