//! A `for` that looks for an index: it does something for the first, or the last, that passes a test.
//!
//! The test cannot fail, and nothing changes before the first match. What is done then either stops the search,
//! as `break` or `found := true` does, or only sets variables that the loop does not read, which the next match sets again.
//! Either way the loop does nothing if no index passes, and otherwise its body once, for one that does.
//!
//! `for i in 0..3 { if a[i] { n += 1 } }` is no search, since every match leaves its mark.

use num_traits::Zero;
use pomlin_program::ir::{BinaryOperator, Block, Expr, Statement, StatementKind, VariableId};

use crate::quotient::problem::Problem;
use crate::quotient::safety::Safety;
use crate::quotient::scopes;
use crate::quotient::terms::{around_hole, assignments, value_at};
use crate::text;

/// A longer range is not tried index by index.
const MAX_ROUNDS: i64 = 100_000;

pub(super) struct Search<'a> {
    /// All must pass.
    pub tests: Vec<Expr>,
    pub found: &'a Block,
}

/// The caller has seen that no other thread runs beside the loop.
pub(super) fn find<'a>(
    problem: &Problem,
    safety: &Safety<'_>,
    index: VariableId,
    body: &'a Block,
) -> Option<Search<'a>> {
    let mut search = Search { tests: Vec::new(), found: body };
    let is_idle = |block: &Block| block.iter().all(|statement| statement.kind == StatementKind::Skip);
    while let [Statement { kind: StatementKind::If { condition, then, otherwise }, .. }] = &search.found[..] {
        match (is_idle(then), is_idle(otherwise)) {
            (_, true) => (search.found, _) = (then, conjuncts(condition, &mut search.tests)),
            (true, _) => (search.found, _) = (otherwise, search.tests.push(condition.clone().negation())),
            _ => break,
        }
    }
    let is_search = !search.tests.is_empty()
        && !search.tests.iter().any(|test| safety.may_fail(test))
        && (search.tests.iter().any(|test| search.is_stopped_by(test, index, safety))
            || search.only_overwrites(problem, safety));
    is_search.then_some(search)
}

fn conjuncts(test: &Expr, all: &mut Vec<Expr>) {
    match test {
        Expr::Binary(BinaryOperator::And, ..) => test.children().for_each(|part| conjuncts(part, all)),
        _ => all.push(test.clone()),
    }
}

impl Search<'_> {
    pub fn test(&self) -> Expr {
        let both = |left, right| Expr::binary(BinaryOperator::And, left, right);
        self.tests.iter().cloned().reduce(both).unwrap_or(Expr::integer(1))
    }

    /// Whether the test reads one variable, to which a match is sure to give a value that does not pass.
    fn is_stopped_by(&self, test: &Expr, index: VariableId, safety: &Safety<'_>) -> bool {
        let Some((flag, mut test)) = around_hole(test) else { return false };
        let writes_flag = |statement: &&Statement| scopes::written(std::slice::from_ref(statement)).contains(&flag);
        let Some(Statement { kind: StatementKind::Assign(pairs), .. }) = self.found.iter().rfind(writes_flag) else {
            return false;
        };
        let Some((_, value)) = pairs.iter().rfind(|(place, _)| place.variable == flag) else { return false };
        let (rounds, value) = match around_hole(value) {
            Some((read, value)) if read == index => (safety.extent(&Expr::Variable(index)), value),
            _ => (matches!(value, Expr::Number(_)).then_some((0, 0)), value.clone()),
        };
        test.replace(&mut |part| matches!(part, Expr::Variable(_)).then(|| value.clone()));
        rounds.filter(|(from, to)| to - from < MAX_ROUNDS).is_some_and(|(from, to)| {
            (from..=to).all(|round| value_at(&test, round).is_some_and(|passes| passes.is_zero()))
        })
    }

    fn only_overwrites(&self, problem: &Problem, safety: &Safety<'_>) -> bool {
        let is_plain = |statement: &Statement| matches!(&statement.kind, StatementKind::Assign(pairs) if pairs.iter().all(|(place, _)| place.index.is_none()));
        let values = || text::statements(self.found).flat_map(|it| assignments(&it.kind)).map(|(_, value)| value);
        let written = scopes::written(self.found);
        let mut read = self.tests.iter().chain(values()).chain(problem.event()).flat_map(Expr::variables);
        self.found.iter().all(is_plain)
            && !values().any(|value| safety.may_fail(value))
            && !read.any(|variable| written.contains(&variable))
    }
}
