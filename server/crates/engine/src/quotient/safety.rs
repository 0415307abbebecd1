//! What the text alone says of failing and of being read.

use std::collections::BTreeMap;

use num_traits::{Signed, Zero};
use pomlin_program::ir::{BinaryOperator, Draw, Expr, StatementKind, VariableId};
use rustc_hash::FxHashMap;

use super::problem::Problem;
use super::scopes;
use super::terms::{assignments, integer, results, small};
use crate::text;

/// The least and the greatest value of something that is always an integer.
pub(super) type Extent = (i64, i64);

#[derive(Clone)]
pub(super) struct Safety<'a> {
    problem: &'a Problem,
    /// For scalars and the indices of quantifiers. `None` if it is not known.
    extents: FxHashMap<VariableId, Option<Extent>>,
    /// Whether some variable may hold a fraction.
    has_fractions: bool,
}

impl<'a> Safety<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let procedure = &problem.procedure;
        let mut safety = Safety { problem, extents: FxHashMap::default(), has_fractions: has_fractions(problem) };
        let mut writers = BTreeMap::<VariableId, Vec<&StatementKind>>::new();
        for kind in procedure.statements().map(|statement| &statement.kind) {
            kind.targets().into_iter().for_each(|target| writers.entry(target).or_default().push(kind));
        }
        let mut keeps_first = scopes::read_unwritten(&procedure.body);
        keeps_first.extend(problem.observed().flat_map(Expr::variables));
        let is_declared = |variable: VariableId| writers[&variable].len() == 1 && !keeps_first.contains(&variable);
        for (&variable, kinds) in writers.iter().filter(|(variable, _)| !is_declared(**variable)) {
            let own = kinds.iter().filter(|kind| !matches!(kind, StatementKind::For { .. }));
            let constant = |kind| Safety { extents: FxHashMap::default(), ..safety }.written(kind, variable);
            let extents: Vec<Option<Extent>> = own.map(|kind| constant(kind)).collect();
            let is_known = !extents.is_empty() && !extents.contains(&None);
            extents.into_iter().for_each(|extent| safety.widen(variable, extent));
            if is_known && keeps_first.contains(&variable) {
                let first = small(&procedure.variable(variable).initial_value(0));
                safety.widen(variable, first.zip(first));
            }
        }
        // In the order of the text, as a range or a declaration may read those before it.
        for kind in procedure.statements().map(|statement| &statement.kind) {
            kind.expressions().into_iter().for_each(|expr| safety.add_quantifiers(expr));
            if let StatementKind::For { index, from, to, .. } = kind {
                safety.add_range(*index, from, to);
                continue;
            }
            for variable in kind.targets().into_iter().filter(|&target| is_declared(target)) {
                safety.widen(variable, safety.written(kind, variable));
            }
        }
        problem.observed().for_each(|expr| safety.add_quantifiers(expr));
        safety
    }

    /// The same, for text in which an index has another range.
    pub fn with(mut self, index: VariableId, extent: Extent) -> Self {
        self.assume(index, extent);
        self
    }

    pub fn assume(&mut self, variable: VariableId, extent: Extent) {
        self.extents.insert(variable, Some(extent));
    }

    /// What a statement may write to a scalar.
    fn written(&self, kind: &StatementKind, variable: VariableId) -> Option<Extent> {
        match kind {
            _ if self.problem.procedure.variable(variable).length.is_some() => None,
            StatementKind::Draw { draw: Draw::Uniform(from, to) | Draw::Any(from, to), .. } => {
                Some((self.extent(from)?.0, self.extent(to)?.1))
            }
            StatementKind::Draw { draw, .. } => {
                let results = results(draw)?;
                Some((*results.first_key_value()?.0, *results.last_key_value()?.0))
            }
            _ => self.extent(assignments(kind).into_iter().rfind(|(target, _)| *target == variable)?.1),
        }
    }

    fn add_quantifiers(&mut self, expr: &Expr) {
        for part in expr.descendants() {
            if let Expr::Quantified { index, from, to, .. } = part {
                self.add_range(*index, from, to);
            }
        }
    }

    fn add_range(&mut self, index: VariableId, from: &Expr, to: &Expr) {
        self.widen(index, self.extent(from).zip(self.extent(to)).map(|(from, to)| (from.0, to.1)));
    }

    fn widen(&mut self, variable: VariableId, extent: Option<Extent>) {
        let known = self.extents.entry(variable).or_insert(extent);
        *known = known.zip(extent).map(|(old, new)| (old.0.min(new.0), old.1.max(new.1)));
    }

    pub fn extent(&self, expr: &Expr) -> Option<Extent> {
        let Expr::Binary(operator, left, right) = expr else {
            return match expr {
                Expr::Variable(variable) => *self.extents.get(variable)?,
                _ => integer(expr).zip(integer(expr)),
            };
        };
        let (left, right) = (self.extent(left)?, self.extent(right)?);
        match operator {
            BinaryOperator::Add => left.0.checked_add(right.0).zip(left.1.checked_add(right.1)),
            BinaryOperator::Subtract => left.0.checked_sub(right.1).zip(left.1.checked_sub(right.0)),
            _ => None,
        }
    }

    /// Whether a subscript is sure to be inside its array.
    pub fn has_cell(&self, array: VariableId, subscript: &Expr) -> bool {
        let cells = self.problem.procedure.variable(array).cells() as i64;
        self.extent(subscript).is_some_and(|(least, most)| 0 <= least && most < cells)
    }

    pub fn may_fail(&self, expr: &Expr) -> bool {
        self.may_fail_given(expr, &|array, subscript| self.has_cell(array, subscript))
    }

    /// Whether the statement itself may fail, block or go on for ever.
    pub fn may_not_finish(&self, kind: &StatementKind) -> bool {
        let is_chance = |expr: &Expr| matches!(expr, Expr::Number(it) if !it.is_negative() && it.numer() <= it.denom());
        let is_at_most = |low: &Expr, high: &Expr| {
            self.extent(low).zip(self.extent(high)).is_some_and(|(low, high)| low.1 <= high.0)
        };
        let is_valid = match kind {
            StatementKind::Draw { draw, .. } => match draw {
                Draw::Flip(chance) => is_chance(chance),
                Draw::Uniform(from, to) | Draw::Any(from, to) => is_at_most(from, to),
                Draw::Binomial(count, chance) => is_at_most(&Expr::integer(0), count) && is_chance(chance),
                Draw::Table(_) => results(draw).is_some(),
            },
            StatementKind::Random { probability, .. } => is_chance(probability),
            StatementKind::For { from, to, .. } => self.extent(from).and(self.extent(to)).is_some(),
            StatementKind::Tick(amount) => is_at_most(&Expr::integer(0), amount),
            StatementKind::Assert(_) | StatementKind::While { .. } => false,
            _ => !text::may_block(kind),
        };
        !is_valid
            || kind.expressions().into_iter().any(|expr| self.may_fail(expr))
            || scopes::cells_written(kind).into_iter().any(|(array, subscript)| !self.has_cell(array, subscript))
    }

    /// For a caller that knows better which subscripts are inside their arrays.
    pub fn may_fail_given(&self, expr: &Expr, has_cell: &dyn Fn(VariableId, &Expr) -> bool) -> bool {
        let is_divisor = |expr: &Expr| matches!(expr, Expr::Number(number) if !number.is_zero());
        let may_be_fraction =
            |expr: &Expr| self.extent(expr).is_none() && (self.has_fractions || may_make_fraction(expr));
        if let Some(it) = expr.extremum() {
            let has_terms = integer(it.from).zip(integer(it.to)).is_some_and(|(from, to)| from <= to);
            return !has_terms || self.may_fail_given(it.body, has_cell);
        }
        let fails_itself = match expr {
            Expr::Cell(array, subscript) => !has_cell(*array, subscript),
            Expr::Binary(BinaryOperator::Divide, _, divisor) => !is_divisor(divisor),
            Expr::Binary(BinaryOperator::Quotient | BinaryOperator::Remainder, dividend, divisor) => {
                !is_divisor(divisor) || may_be_fraction(dividend) || may_be_fraction(divisor)
            }
            Expr::Quantified { from, to, .. } => {
                expr.application().is_some() || may_be_fraction(from) || may_be_fraction(to)
            }
            _ => false,
        };
        fails_itself || expr.children().any(|operand| self.may_fail_given(operand, has_cell))
    }

    /// Whether an array's values can affect anything but themselves.
    pub fn is_read(&self, array: VariableId) -> bool {
        let reads = |expr: &Expr| expr.variables().any(|read| read == array);
        // A subscript that fails does so whatever the array holds, unless the array decides whether it is reached.
        let is_harmless = |value: &Expr| {
            let is_straight = |part: &Expr| match part {
                Expr::Cell(_, subscript) => !reads(subscript),
                Expr::Binary(operator, ..) => !matches!(operator, BinaryOperator::And | BinaryOperator::Or),
                _ => !matches!(part, Expr::Conditional { .. } | Expr::Quantified { .. }),
            };
            value.descendants().all(is_straight) && !self.may_fail_given(value, &|_, _| true)
        };
        self.problem.observed().any(reads)
            || text::has(&self.problem.procedure.body, |kind| {
                let feeds_itself = |expr, target| target == Some(array) && is_harmless(expr);
                scopes::evaluated(kind).into_iter().any(|(expr, target)| reads(expr) && !feeds_itself(expr, target))
            })
    }
}

fn may_make_fraction(expr: &Expr) -> bool {
    expr.descendants().any(|part| match part {
        Expr::Number(number) => !number.is_integer(),
        _ => matches!(part, Expr::Binary(BinaryOperator::Divide, ..)) || part.application().is_some(),
    })
}

fn has_fractions(problem: &Problem) -> bool {
    let procedure = &problem.procedure;
    procedure.variables.iter().flat_map(|variable| &variable.initial).any(|value| !value.is_integer())
        || text::has(&procedure.body, |kind| match kind {
            StatementKind::Draw { draw: Draw::Table(rows), .. } => {
                rows.iter().any(|(value, _)| may_make_fraction(value))
            }
            kind => assignments(kind).into_iter().any(|(_, value)| may_make_fraction(value)),
        })
}
