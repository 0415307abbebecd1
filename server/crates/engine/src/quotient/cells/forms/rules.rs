//! Applies rules that replace a few statements by others, where no other thread can run in between.

use pomlin_program::ir::{Block, Expr, Place, Statement, StatementKind, Variable, VariableId};

use crate::budget::Budget;
use crate::quotient::problem::Problem;
use crate::quotient::safety::Safety;
use crate::quotient::scopes;
use crate::quotient::terms::{integer, set, small};
use crate::text;

/// Each costs a pass over the text.
const MAX_REPLACEMENTS: usize = 32;

/// Where a rule is tried.
pub(super) struct Spot<'a> {
    pub problem: &'a Problem,
    pub safety: &'a Safety<'a>,
    /// The statements of the same block before the one at hand.
    pub before: &'a [Statement],
    pub statement: &'a Statement,
    /// Whether that block is the procedure's body.
    pub is_outermost: bool,
}

impl Spot<'_> {
    /// The id of one of a replacement's new variables.
    pub fn fresh(&self, number: usize) -> VariableId {
        VariableId((self.problem.procedure.variables.len() + number) as u32)
    }

    /// The variable's value when the statement at hand is reached, if that is a constant.
    pub fn first_value(&self, variable: VariableId) -> Option<i64> {
        match self.before.iter().rfind(|&earlier| scopes::written(std::slice::from_ref(earlier)).contains(&variable)) {
            Some(writer) => match &writer.kind {
                StatementKind::Assign(pairs) => {
                    integer(&pairs.iter().rfind(|(it, _)| *it == Place::scalar(variable))?.1)
                }
                _ => None,
            },
            None => small(&self.problem.procedure.variable(variable).initial_value(0)).filter(|_| self.is_outermost),
        }
    }

    /// Whether the statement before only gives a variable this value.
    pub fn follows(&self, variable: VariableId, value: i64) -> bool {
        self.before.last().is_some_and(|previous| previous.kind == set(variable, Expr::integer(value)))
    }

    /// A statement that stands for the one at hand, or for a part of it.
    pub fn make(&self, kind: StatementKind) -> Statement {
        Statement { site: self.statement.site, kind }
    }
}

#[derive(Default)]
pub(super) struct Replacement {
    pub statements: Block,
    pub variables: Vec<Variable>,
    /// Whether the statement before the one at hand goes too.
    pub takes_previous: bool,
}

pub(super) type Rule = fn(&Spot<'_>) -> Option<Replacement>;

/// Inner statements go first, so that a loop is seen with its inner loops already replaced.
pub(super) fn apply(problem: &mut Problem, budget: &Budget, rules: &[Rule]) {
    for _ in 0..MAX_REPLACEMENTS {
        let finder = Finder { problem, safety: &Safety::new(problem), rules, budget };
        let Some((path, replacement)) = finder.first_in(&problem.procedure.body, false) else { return };
        problem.procedure.variables.extend(replacement.variables);
        let mut block = &mut problem.procedure.body;
        for &(statement, inner) in path.outer.iter().rev() {
            block = block[statement].kind.blocks_mut().swap_remove(inner);
        }
        block.splice(path.place - usize::from(replacement.takes_previous)..=path.place, replacement.statements);
    }
}

struct Path {
    place: usize,
    /// From the inside out, the place of each enclosing statement and of the block in it.
    outer: Vec<(usize, usize)>,
}

struct Finder<'a> {
    problem: &'a Problem,
    safety: &'a Safety<'a>,
    rules: &'a [Rule],
    budget: &'a Budget,
}

impl Finder<'_> {
    fn first_in(&self, block: &Block, is_interleaved: bool) -> Option<(Path, Replacement)> {
        let Finder { problem, safety, rules, budget } = *self;
        for (place, statement) in block.iter().enumerate() {
            budget.check().ok()?;
            let is_shared = text::is_parallel(&statement.kind)
                || is_interleaved && !matches!(statement.kind, StatementKind::Atomic { .. });
            for (number, inner) in statement.kind.blocks().into_iter().enumerate() {
                if let Some((mut path, replacement)) = self.first_in(inner, is_shared) {
                    path.outer.push((place, number));
                    return Some((path, replacement));
                }
            }
            let is_outermost = std::ptr::eq(block, &problem.procedure.body);
            let spot = Spot { problem, safety, before: &block[..place], statement, is_outermost };
            if !is_interleaved && let Some(replacement) = rules.iter().find_map(|rule| rule(&spot)) {
                return Some((Path { place, outer: Vec::new() }, replacement));
            }
        }
        None
    }
}
