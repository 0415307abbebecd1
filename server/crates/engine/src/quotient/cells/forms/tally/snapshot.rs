//! An array that is only a copy of another, from which random cells are read: the old generation in a round.
//!
//! Such a read is a draw of a value by its count, if the index is used for nothing else and no copy comes in between.
//! Which old cell lies beside which new one then need not be known, as it would for `if old[i] and now[i]`.

use std::collections::BTreeSet;

use pomlin_program::ir::BinaryOperator::{Divide, Equal};
use pomlin_program::ir::{Block, Draw, Expr, Number, Place, Quantifier, Role, Statement, StatementKind, VariableId};

use super::people::{Counted, Tally, Values};
use crate::quotient::cells::indices::whole_copy;
use crate::quotient::problem::Problem;
use crate::quotient::safety::{Extent, Safety};
use crate::quotient::scopes;
use crate::quotient::terms::{assignments, integer, is_test, results, small};
use crate::text;

/// Each value has a row in each draw.
const MAX_VALUES: i64 = 8;

pub(super) fn counted(problem: &Problem, array: VariableId) -> Option<(Problem, VariableId)> {
    let (procedure, cells) = (&problem.procedure, problem.procedure.variable(array).cells() as i64);
    let writers = procedure.statements().filter(|statement| statement.kind.targets().contains(&array));
    let sources: Vec<_> = writers.map(|writer| whole_copy(procedure, &writer.kind)).collect::<Option<_>>()?;
    if sources.iter().any(|[_, source]| *source == array) || text::has(&procedure.body, text::is_parallel) {
        return None;
    }
    let extent = extent_of_values(problem, array).filter(|(least, most)| most - least < MAX_VALUES)?;
    let values = Values { array, people: (0, cells - 1), subscript: Expr::Variable(array), extent };
    let mut tally = Tally::new(values, Safety::new(problem), procedure.variables.clone());
    tally.counted = Counted::Everybody;

    let mut counted = problem.clone();
    let mut rewriter = Rewriter { problem, tally, draws: 0 };
    rewriter.block(&mut counted.procedure.body);
    let mut tally = Some(rewriter).filter(|rewriter| rewriter.draws > 0)?.tally;
    tally.block(&mut counted.procedure.body)?;
    let at_first = |value| {
        (0..cells as usize).filter(|&cell| small(&procedure.variable(array).initial_value(cell)) == Some(value)).count()
    };
    tally.finish(counted, (extent.0..=extent.1).map(|value| Number::from_integer(at_first(value).into())).collect())
}

struct Rewriter<'a> {
    problem: &'a Problem,
    tally: Tally<'a>,
    draws: usize,
}

impl Rewriter<'_> {
    /// Rewrites the copies and the draws, and leaves the quantifiers.
    fn block(&mut self, block: &mut Block) {
        let Values { array, people, extent, .. } = self.tally.values;
        for place in 0..block.len() {
            let [statement, rest @ ..] = &mut block[place..] else { return };
            if let Some([_, source]) = whole_copy(&self.problem.procedure, &statement.kind).filter(|it| it[0] == array)
            {
                statement.kind =
                    StatementKind::Assign((extent.0..=extent.1).map(|it| self.counting(source, it)).collect());
            } else if let Some(index) = self.sampled_index(statement, rest) {
                let share = |value| Expr::binary(Divide, self.tally.count(value).read(), Expr::integer(people.1 + 1));
                let rows = (extent.0..=extent.1).map(Expr::integer).map(|value| (value.clone(), share(value)));
                statement.kind =
                    StatementKind::Draw { target: Place::scalar(index), draw: Draw::Table(rows.collect()) };
                let read = Place::cell(array, Expr::Variable(index)).read();
                scopes::replace(rest, &mut |part| (*part == read).then_some(Expr::Variable(index)));
                self.tally.holds_value(index);
                self.draws += 1;
            }
            statement.kind.blocks_mut().into_iter().for_each(|inner| self.block(inner));
        }
    }

    /// The count of a value, and what it becomes when the source is copied.
    fn counting(&mut self, source: VariableId, value: i64) -> (Place, Expr) {
        let (index, last) = (self.tally.variable(Role::Index), self.tally.values.people.1);
        let holds = Expr::binary(Equal, Place::cell(source, Expr::Variable(index)).read(), Expr::integer(value));
        let [from, to, body] = [Expr::integer(0), Expr::integer(last), holds].map(Box::new);
        (
            self.tally.count(Expr::integer(value)),
            Expr::Quantified { quantifier: Quantifier::Sum, index, from, to, body },
        )
    }

    /// The variable that the statement draws, if it only picks a cell of this copy for the statements that follow.
    fn sampled_index(&self, statement: &Statement, rest: &[Statement]) -> Option<VariableId> {
        let Values { array, people, .. } = self.tally.values;
        let StatementKind::Draw { target: Place { variable, index: None }, draw: Draw::Uniform(from, to) } =
            &statement.kind
        else {
            return None;
        };
        let scope = &rest[..=rest.iter().rposition(|later| scopes::mentions([later], *variable) > 0)?];
        let read = Place::cell(array, Expr::Variable(*variable)).read();
        let exprs = text::statements(scope).flat_map(|inner| inner.kind.expressions());
        let as_subscript = exprs.flat_map(Expr::descendants).filter(|part| **part == read).count();
        let written = scopes::written(scope);
        let is_sample = integer(from).zip(integer(to)) == Some(people)
            && as_subscript == self.problem.reads_of(*variable)
            && !written.contains(&array)
            && !written.contains(variable);
        is_sample.then_some(*variable)
    }
}

/// The least and the greatest value of an array, if those are only copied from constants, tests and plain draws.
fn extent_of_values(problem: &Problem, array: VariableId) -> Option<Extent> {
    let (mut reached, mut waiting, mut values) = (BTreeSet::from([array]), vec![array], BTreeSet::new());
    while let Some(variable) = waiting.pop() {
        let declared = problem.procedure.variable(variable);
        values.extend(
            (0..declared.cells()).map(|cell| small(&declared.initial_value(cell))).collect::<Option<Vec<_>>>()?,
        );
        let mut stored = Vec::new();
        for statement in problem.procedure.statements().filter(|it| it.kind.targets().contains(&variable)) {
            match &statement.kind {
                StatementKind::Draw { draw: Draw::Flip(_), .. } => values.extend([0, 1]),
                StatementKind::Draw { draw, .. } => values.extend(results(draw)?.into_keys()),
                StatementKind::For { .. } => return None,
                kind => stored.extend(assignments(kind).into_iter().filter(|it| it.0 == variable).map(|it| it.1)),
            }
        }
        while let Some(value) = stored.pop() {
            match value {
                Expr::Variable(source) | Expr::Cell(source, _) => {
                    waiting.extend(reached.insert(*source).then_some(*source))
                }
                Expr::Conditional { then, otherwise, .. } => stored.extend([&**then, &**otherwise]),
                _ if is_test(value) => values.extend([0, 1]),
                _ => _ = values.insert(integer(value)?),
            }
        }
    }
    Some((*values.first()?, *values.last()?))
}
