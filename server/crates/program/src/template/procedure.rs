//! A template as a whole: its parameters and queries, and what it needs from the rest of the file.

use pomlin_syntax::TextRange;

use super::expression::Expr;
use super::statement::{Block, Integers};
use crate::ir::{Comparison, Fate, Number, Schedulers};
use crate::{DefinitionId, ProcedureId, QuerySource};

#[derive(Debug, Default)]
pub(crate) struct Template {
    pub name: String,
    pub name_range: TextRange,
    pub range: TextRange,
    pub implicit: bool,
    pub definition: Option<DefinitionId>,
    /// It has a syntax error, so not even its parameters can be relied on.
    pub damaged: bool,
    pub parameters: Vec<Parameter>,
    /// The fewest arguments that a call can have.
    pub required: usize,
    /// The locals of its outermost block.
    pub locals: Vec<DefinitionId>,
    pub body: Block,
    /// Some of its body runs only while no `return` has.
    pub guarded: bool,
    /// Some `return` has a value.
    pub returns: bool,
    pub result: Option<DefinitionId>,
    pub in_place: InPlace,
    /// For a formula, a variable that it or a callee reads.
    pub variable_read: Option<DefinitionId>,
    pub queries: Vec<Query>,
    pub needs: Needs,
    /// Kept apart, since a query's error is nothing to the callers.
    pub query_needs: Needs,
}

impl Template {
    pub(crate) fn standalone(&self) -> bool {
        self.parameters.iter().all(|parameter| !matches!(parameter.values, Values::Open))
    }
}

/// Whether a call can be evaluated in place, with no step of its own.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum InPlace {
    /// The procedure is a *formula*: a single `return` that draws nothing, and calls only formulas.
    Formula,
    #[default]
    Statements,
    Draws,
    Calls(ProcedureId),
    /// It depends on a cycle of calls, which is reported as that.
    Circular,
}

#[derive(Debug)]
pub(crate) struct Query {
    pub measure: Measure,
    pub check: Option<(Comparison, Number)>,
    pub source: QuerySource,
}

#[derive(Debug)]
pub(crate) struct Measure {
    pub schedulers: Schedulers,
    pub subject: Subject,
    pub given: Option<Expr>,
    pub when: Option<Expr>,
}

#[derive(Debug)]
pub(crate) enum Subject {
    Finally(Expr),
    Ever(Expr),
    Always(Expr),
    Repeatedly(Expr),
    Mean(Expr),
    Fate(Fate),
    Ticks,
}

#[derive(Debug)]
pub(crate) struct Parameter {
    pub definition: DefinitionId,
    pub values: Values,
}

/// What a parameter is analysed for.
#[derive(Debug)]
pub(crate) enum Values {
    Open,
    /// A number once the constants are known, some of which may call the procedure.
    Default(Expr),
    Range(Integers),
}

/// What a piece of text depends on, and how large it is with each `par` written out.
#[derive(Debug, Default)]
pub(crate) struct Needs {
    pub failed: bool,
    /// The constants and shared variables it mentions, with repeats.
    pub globals: Vec<DefinitionId>,
    /// The shared variables it assigns, with repeats.
    pub assigned: Vec<DefinitionId>,
    pub calls: Vec<CallSite>,
    pub extent: Extent,
    /// The first thing in it that an atomic block may not hold.
    pub not_atomic: Option<NotAtomic>,
}

/// A statement that cannot be part of one step.
#[derive(Debug, Clone, Copy)]
pub(crate) struct NotAtomic {
    pub head: TextRange,
    /// Its keyword, for a message.
    pub word: &'static str,
}

impl Needs {
    pub(crate) fn absorb(&mut self, other: Needs) {
        self.failed |= other.failed;
        self.globals.extend(other.globals);
        self.assigned.extend(other.assigned);
        self.calls.extend(other.calls);
        self.extent.add(other.extent, 1, 0);
        self.not_atomic = self.not_atomic.or(other.not_atomic);
    }
}

/// All sums saturate.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Extent {
    pub size: usize,
    pub threads: usize,
    pub depth: usize,
}

impl Extent {
    /// Counts `copies` of `inner`, standing `depth` statements deep.
    pub(crate) fn add(&mut self, inner: Extent, copies: usize, depth: usize) {
        self.size = self.size.saturating_add(inner.size.saturating_mul(copies));
        self.threads = self.threads.saturating_add(inner.threads.saturating_mul(copies));
        self.depth = self.depth.max(depth + inner.depth);
    }
}

#[derive(Debug)]
pub(crate) struct CallSite {
    pub callee: ProcedureId,
    /// The callee's name in the call.
    pub range: TextRange,
    /// How many times the enclosing `par`s repeat it; at least 1.
    pub copies: usize,
    pub depth: usize,
    /// The head of the enclosing `atomic` or `await`.
    pub atomic: Option<TextRange>,
}
