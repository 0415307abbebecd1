//! A question that is decided before the end, such as whether some bin holds three balls. The states after that are not needed.
//!
//! An event that reads only variables that never fall can often change in one direction only. If it cannot pass again
//! once it has failed, a run may as well fail there, as it pays 0 either way. If it cannot fail again once it has passed,
//! and every run terminates, then passing at the end is passing ever.
//!
//! `P(exists(i in 0..3: load[i] = 2))` is neither, since a third ball undoes it.

use std::collections::BTreeSet;

use num_traits::Signed;
use pomlin_program::ir::BinaryOperator::*;
use pomlin_program::ir::{
    Block, Expr, Number, Quantifier, Quantity, Statement, StatementKind, UnaryOperator, VariableId,
};

use crate::quotient::problem::Problem;
use crate::quotient::safety::Safety;
use crate::quotient::terms::{integer, is_test};
use crate::text;

/// The most operands of the event, times the statements that write what it reads. Each of those may get a copy.
const MAX_COPIED: usize = 50_000;

pub(super) fn stop_early(problem: &Problem) -> Option<Problem> {
    let Quantity::Finally(event) = &problem.quantity else { return None };
    // Watching a variable would keep apart the orders of the threads that write it.
    let (body, safety) = (&problem.procedure.body, Safety::new(problem));
    if problem.when.is_some() || text::has(body, text::is_parallel) || safety.may_fail(event) {
        return None;
    }
    let read: BTreeSet<VariableId> = event.variables().collect();
    let writers = text::statements(body).filter(|it| it.kind.targets().iter().any(|target| read.contains(target)));
    (writers.count() * event.descendants().count() <= MAX_COPIED).then_some(())?;
    let mut stopped = problem.clone();
    match (Trends { problem, bound: Vec::new() }).of_test(event)? {
        Trend::Fixed => return None,
        Trend::Falls => assert_after_writes(&mut stopped.procedure.body, event),
        Trend::Rises if text::has(body, |kind| safety.may_not_finish(kind)) => return None,
        Trend::Rises => stopped.quantity = Quantity::Ever(event.clone()),
    }
    Some(stopped)
}

fn assert_after_writes(block: &mut Block, event: &Expr) {
    for mut statement in std::mem::take(block) {
        statement.kind.blocks_mut().into_iter().for_each(|inner| assert_after_writes(inner, event));
        let (site, targets) = (statement.site, statement.kind.targets());
        block.push(statement);
        if event.variables().any(|read| targets.contains(&read)) {
            block.push(Statement { site, kind: StatementKind::Assert(event.clone()) });
        }
    }
}

/// How a value can change from one step to the next.
#[derive(Clone, Copy, PartialEq)]
enum Trend {
    Fixed,
    Rises,
    Falls,
}

impl Trend {
    fn reversed(self) -> Self {
        match self {
            Trend::Fixed => Trend::Fixed,
            Trend::Rises => Trend::Falls,
            Trend::Falls => Trend::Rises,
        }
    }

    fn with(self, other: Trend) -> Option<Trend> {
        if self == Trend::Fixed { Some(other) } else { (other == self || other == Trend::Fixed).then_some(self) }
    }
}

struct Trends<'a> {
    problem: &'a Problem,
    /// The indices of the enclosing quantifiers.
    bound: Vec<VariableId>,
}

impl Trends<'_> {
    /// For whether the value is other than 0, which follows the value unless that may be negative.
    fn of_test(&mut self, expr: &Expr) -> Option<Trend> {
        let trend = self.of(expr)?;
        (trend == Trend::Fixed || is_test(expr) || matches!(expr, Expr::Variable(_) | Expr::Cell(..))).then_some(trend)
    }

    fn of(&mut self, expr: &Expr) -> Option<Trend> {
        match expr {
            Expr::Number(_) => Some(Trend::Fixed),
            Expr::Variable(index) if self.bound.contains(index) => Some(Trend::Fixed),
            Expr::Variable(variable) | Expr::Cell(variable, _) => {
                let is_fixed = expr.children().all(|subscript| self.of(subscript) == Some(Trend::Fixed));
                (is_fixed && never_falls(self.problem, *variable)).then_some(Trend::Rises)
            }
            _ if let Some(it) = expr.extremum() => self.over(it.index, [it.from, it.to], |this| this.of(it.body)),
            Expr::Quantified { quantifier, index, from, to, body } if expr.application().is_none() => {
                let of_term =
                    |this: &mut Self| if *quantifier == Quantifier::Sum { this.of(body) } else { this.of_test(body) };
                self.over(*index, [from, to], of_term)
            }
            Expr::Unary(UnaryOperator::Not, operand) => Some(self.of_test(operand)?.reversed()),
            Expr::Binary(And | Or, left, right) => self.of_test(left)?.with(self.of_test(right)?),
            Expr::Binary(Add | Min | Max, left, right) => self.of(left)?.with(self.of(right)?),
            Expr::Binary(Subtract | Greater | GreaterOrEqual, more, less)
            | Expr::Binary(Less | LessOrEqual, less, more) => self.of(more)?.with(self.of(less)?.reversed()),
            _ => expr.children().all(|operand| self.of(operand) == Some(Trend::Fixed)).then_some(Trend::Fixed),
        }
    }

    fn over(
        &mut self,
        index: VariableId,
        bounds: [&Expr; 2],
        of_term: impl FnOnce(&mut Self) -> Option<Trend>,
    ) -> Option<Trend> {
        integer(bounds[0]).zip(integer(bounds[1]))?;
        self.bound.push(index);
        let trend = of_term(self);
        self.bound.pop();
        trend
    }
}

/// Whether the variable starts at 0 or above, and is only added to, or only set to one value that is no less.
fn never_falls(problem: &Problem, variable: VariableId) -> bool {
    let mut writes = Vec::new();
    for statement in problem.procedure.statements().filter(|it| it.kind.targets().contains(&variable)) {
        let StatementKind::Assign(pairs) = &statement.kind else { return false };
        writes.extend(pairs.iter().filter(|(place, _)| place.variable == variable));
    }
    let is_step = |step: &Expr| is_test(step) || matches!(step, Expr::Number(number) if !number.is_negative());
    let adds = writes
        .iter()
        .all(|(own, value)| matches!(value, Expr::Binary(Add, it, step) if **it == own.read() && is_step(step)));
    let first = &problem.procedure.variable(variable).initial;
    let is_top = |top: &Number| !top.is_negative() && first.iter().all(|value| value <= top);
    let sets =
        writes.iter().all(|(_, value)| *value == writes[0].1 && matches!(value, Expr::Number(top) if is_top(top)));
    !first.iter().any(Number::is_negative) && (adds || sets)
}
