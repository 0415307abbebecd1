//! The expressions that the core language says with others: `implies`, `min` and `max` over a range, and several indices.
//!
//! Each is right when evaluated plainly, and has a view for code that wants the form that was typed.

use num_traits::{ToPrimitive, Zero};

use super::core::{
    BinaryOperator, Expr, Number, Place, Procedure, Quantifier, Site, StatementKind, UnaryOperator, VariableId,
};
use super::function::Function;

/// `min(index in from..to: body)` or `max(…)`. Where the range is empty, `from` fails.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Extremum<'a> {
    /// [`BinaryOperator::Min`] or [`BinaryOperator::Max`].
    pub operator: BinaryOperator,
    pub index: VariableId,
    pub from: &'a Expr,
    pub to: &'a Expr,
    pub body: &'a Expr,
}

/// One dimension of an array.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Dimension {
    pub array: VariableId,
    /// From 0, outermost first.
    pub position: usize,
    pub length: u32,
}

/// An index of a quantifier, with its range.
#[derive(Debug, Clone)]
pub(crate) struct Binder {
    pub index: VariableId,
    pub from: Expr,
    pub to: Expr,
}

impl Expr {
    /// `not a or b`, with two more `not`s to tell it from that.
    pub(crate) fn implies(self, consequence: Expr) -> Expr {
        Expr::binary(BinaryOperator::Or, self.negation().negation().negation(), consequence)
    }

    pub(crate) fn implication(&self) -> Option<[&Expr; 2]> {
        let Expr::Binary(BinaryOperator::Or, left, consequence) = self else { return None };
        Some([left.negated()?.negated()?.negated()?, consequence])
    }

    fn negated(&self) -> Option<&Expr> {
        if let Expr::Unary(UnaryOperator::Not, operand) = self { Some(operand) } else { None }
    }

    /// One quantifier for each of `binders`, the first outermost.
    pub(crate) fn quantified(quantifier: Quantifier, binders: Vec<Binder>, body: Expr) -> Expr {
        binders.into_iter().rfold(body, |body, Binder { index, from, to }| Expr::Quantified {
            quantifier,
            index,
            from: Box::new(from),
            to: Box::new(to),
            body: Box::new(body),
        })
    }

    /// `min` or `max` over ranges, which the core language can say only with sums: it is the mean of the values of
    /// `body` that no other value beats. `rivals` has an unused index for each of `binders`.
    pub(crate) fn extreme(operator: BinaryOperator, binders: &[Binder], rivals: &[VariableId], body: Expr) -> Expr {
        let renamed = |expr: &Expr| {
            let mut copy = expr.clone();
            copy.replace(&mut |part| {
                let position = binders.iter().position(|binder| *part == Expr::Variable(binder.index))?;
                Some(Expr::Variable(rivals[position]))
            });
            copy
        };
        let rival =
            |(binder, &index): (&Binder, _)| Binder { index, from: renamed(&binder.from), to: renamed(&binder.to) };
        let others: Vec<Binder> = binders.iter().zip(rivals).map(rival).collect();
        let order =
            if operator == BinaryOperator::Min { BinaryOperator::GreaterOrEqual } else { BinaryOperator::LessOrEqual };
        let unbeaten = Expr::quantified(Quantifier::Forall, others, Expr::binary(order, renamed(&body), body.clone()));
        let total = Expr::conditional(unbeaten.clone(), body, Expr::integer(0));
        let [total, count] = [total, unbeaten].map(|term| Expr::quantified(Quantifier::Sum, binders.to_vec(), term));
        Expr::binary(BinaryOperator::Divide, total, count)
    }

    /// Evaluating this view takes one pass over the range; evaluating the expression plainly takes one for each index.
    pub fn extremum(&self) -> Option<Extremum<'_>> {
        let Expr::Binary(BinaryOperator::Divide, total, count) = self else { return None };
        // No typed text has two different quantifiers with one index.
        let (Expr::Quantified { index, from, to, body: term, .. }, Expr::Quantified { index: same, body: test, .. }) =
            (&**total, &**count)
        else {
            return None;
        };
        let (Expr::Conditional { then: body, .. }, Expr::Quantified { body: comparison, .. }) = (&**term, &**test)
        else {
            return None;
        };
        let operator = match **comparison {
            _ if index != same || total.carried().is_some() => return None,
            Expr::Binary(BinaryOperator::GreaterOrEqual, ..) => BinaryOperator::Min,
            Expr::Binary(BinaryOperator::LessOrEqual, ..) => BinaryOperator::Max,
            _ => return None,
        };
        Some(Extremum { operator, index: *index, from, to, body })
    }
}

impl Procedure {
    /// The index in each dimension, as it was typed, given the `index` of a cell of `array`.
    pub fn indices(&self, array: VariableId, index: &Expr) -> Vec<Expr> {
        match &self.dimensions(array)[..] {
            dimensions @ [_, _, ..] => split(index, dimensions).unwrap_or_else(|| vec![index.clone()]),
            _ => vec![index.clone()],
        }
    }

    /// For a step at `site` that failed since [`Function::Index`] has no value at `index`:
    /// the dimensions that the step indexes, and that `index` is outside of.
    pub fn dimensions_missed(&self, site: Site, index: &Number) -> Vec<Dimension> {
        let mut cells: Vec<(VariableId, &Expr)> = Vec::new();
        let own = self.statements().filter(|statement| statement.site == site);
        for statement in own.flat_map(|own| own.descendants().take(if own.is_made_step() { usize::MAX } else { 1 })) {
            let targets: Vec<&Place> = match &statement.kind {
                StatementKind::Assign(pairs) => pairs.iter().map(|(place, _)| place).collect(),
                StatementKind::Draw { target, .. } => vec![target],
                _ => Vec::new(),
            };
            cells.extend(targets.into_iter().filter_map(|place| Some((place.variable, place.index.as_ref()?))));
            let parts = statement.kind.expressions().into_iter().flat_map(Expr::descendants);
            cells.extend(
                parts.filter_map(|part| if let Expr::Cell(array, at) = part { Some((*array, &**at)) } else { None }),
            );
        }
        let mut missed = Vec::new();
        for (array, flat) in cells.into_iter().filter(|&(array, _)| self.dimensions(array).len() > 1) {
            let dimensions = self.dimensions(array).into_iter().zip(self.indices(array, flat)).enumerate();
            for (position, (length, typed)) in dimensions {
                let is_other = matches!(&typed, Expr::Number(number) if number != index);
                if !is_other && index.to_u32().is_none_or(|index| index >= length) {
                    missed.push(Dimension { array, position, length });
                }
            }
        }
        missed.sort_unstable();
        missed.dedup();
        missed
    }
}

/// Takes `(Index(i, a) * b + Index(j, b)) * c + …` apart, in which any constant part may have been folded.
fn split(flat: &Expr, dimensions: &[u32]) -> Option<Vec<Expr>> {
    let unchecked = |index: &Expr| match index.application() {
        Some(application) if application.function == Function::Index => application.operands[0].clone(),
        _ => index.clone(),
    };
    let (&last, outer) = dimensions.split_last()?;
    if outer.is_empty() {
        return Some(vec![unchecked(flat)]);
    }
    let quotient = |number: &Number| Expr::integer(number.numer() / last);
    let (prefix, index) = match flat {
        Expr::Number(cell) => (quotient(cell), Expr::integer(cell.numer() % last)),
        Expr::Binary(BinaryOperator::Add, scaled, index) => match &**scaled {
            Expr::Number(offset) if (offset.numer() % last).is_zero() => (quotient(offset), unchecked(index)),
            Expr::Binary(BinaryOperator::Multiply, prefix, _) => ((**prefix).clone(), unchecked(index)),
            _ => return None,
        },
        _ => return None,
    };
    let mut indices = split(&prefix, outer)?;
    indices.push(index);
    Some(indices)
}
