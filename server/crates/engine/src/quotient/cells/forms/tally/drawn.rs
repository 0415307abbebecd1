//! An array with a value drawn for each person, such as a birthday.
//!
//! One outermost `for` draws each cell once. Besides its own round, only quantifiers read a cell: over the people before,
//! or after the loop over all. If the values are only compared with each other or used as indices, their counts are
//! then interchangeable cells.

use pomlin_program::ir::BinaryOperator::{Add, Equal, NotEqual};
use pomlin_program::ir::{Expr, Place, Role, Statement, StatementKind, VariableId};

use super::people::{Counted, Tally, Values};
use crate::quotient::cells::MIN_CELLS;
use crate::quotient::problem::Problem;
use crate::quotient::safety::Safety;
use crate::quotient::scopes::{self, without_offset};
use crate::quotient::terms::{integer, results};

const MAX_VALUES: i64 = 100_000;

pub(super) fn counted(problem: &Problem, array: VariableId) -> Option<(Problem, VariableId)> {
    let [place, inner] = scopes::only_writer_in_loop(&problem.procedure.body, array)?;
    let mut counted = problem.clone();
    let (before, [filling, after @ ..]) = counted.procedure.body.split_at_mut(place) else { return None };
    let StatementKind::For { index: person, from, to, body } = &mut filling.kind else { return None };
    let (early, [Statement { site, kind: StatementKind::Draw { target, draw } }, late @ ..]) = body.split_at_mut(inner)
    else {
        return None;
    };
    let subscript = target.index.clone().filter(|it| *without_offset(it).0 == Expr::Variable(*person))?;
    (is_compared(problem, array) && !problem.is_read_midway(array)).then_some(())?;
    let results = results(draw).filter(|results| results.len() >= MIN_CELLS)?;
    let extent = (*results.first_key_value()?.0, *results.last_key_value()?.0);
    let safety = Safety::new(problem);
    (safety.has_cell(array, &subscript) && extent.1 - extent.0 < MAX_VALUES).then_some(())?;

    let values = Values { array, people: integer(from).zip(integer(to))?, subscript, extent };
    let mut tally = Tally::new(values, safety, problem.procedure.variables.clone());
    tally.block(before)?;
    tally.counted = Counted::Before(*person);
    tally.block(early)?;
    let drawn = tally.value_variable(Role::Local);
    *target = Place::scalar(drawn);
    tally.block_of(*person, drawn, late)?;
    let (site, count) = (*site, tally.count(Expr::Variable(drawn)));
    let one_more = Expr::binary(Add, count.read(), Expr::integer(1));
    body.push(Statement { site, kind: StatementKind::Assign(vec![(count, one_more)]) });
    tally.counted = Counted::Everybody;
    tally.block(after)?;
    tally.finish(counted, Vec::new())
}

/// Whether two of the array's values are compared, or one is an index. Otherwise the values are not alike.
fn is_compared(problem: &Problem, array: VariableId) -> bool {
    let is_cell = |expr: &Expr| matches!(expr, Expr::Cell(read, _) if *read == array);
    let compares = |part: &Expr| matches!(part, Expr::Binary(Equal | NotEqual, ..)) && part.children().all(is_cell);
    scopes::cells(&problem.procedure.body).any(|(_, subscript)| subscript.descendants().any(is_cell))
        || problem.expressions().flat_map(Expr::descendants).any(compares)
}
