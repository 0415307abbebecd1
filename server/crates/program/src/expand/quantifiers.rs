//! Quantifiers. One that draws becomes a `for` loop inside the statement's step.

use super::expander::{Expander, Part, Piece};
use super::expressions::as_bit;
use super::operands::assign;
use crate::ir::{self, BinaryOperator, Binder, Expr, Function, Place, Quantifier, StatementKind, VariableId};
use crate::template::{Fold, Quantified};

/// [`Expr::extreme`] holds its body and its bounds about so many times.
const COPIES: usize = 5;
/// So many indices of a `min` or `max` are nested, which multiplies those copies but keeps each a plain extremum.
const MAX_NESTED: usize = 3;

impl Expander<'_> {
    pub(super) fn quantified(&mut self, Quantified { fold, indices, body }: &Quantified) -> Expr {
        // What the scope of each index evaluates first: the next one's bounds, or the body.
        let (mut binders, mut inner) = (Vec::new(), Vec::new());
        for (id, bounds) in indices {
            let [from, to] = if binders.is_empty() {
                self.pair(bounds)
            } else {
                let (bounds, pieces) = self.aside(|this| this.in_place(|this| this.pair(bounds)));
                inner.push(pieces);
                bounds
            };
            binders.push(Binder { index: self.fresh(*id), from, to });
        }
        let (body, pieces) = self.aside(|this| this.in_place(|this| this.expression(body)));
        inner.push(pieces);
        match *fold {
            _ if inner.iter().any(|pieces| !pieces.is_empty()) => self.accumulated(*fold, binders, inner, body),
            Fold::Core(quantifier) => Expr::quantified(quantifier, binders, body),
            Fold::Extreme(operator) => self.extreme(operator, binders, body),
        }
    }

    /// With several indices it fails only if no combination of them exists.
    fn extreme(&mut self, operator: BinaryOperator, binders: Vec<Binder>, body: Expr) -> Expr {
        let is_fixed = |binder: &Binder| matches!((&binder.from, &binder.to), (Expr::Number(_), Expr::Number(_)));
        if binders.len() <= MAX_NESTED && binders[1..].iter().all(is_fixed) {
            return binders.into_iter().rfold(body, |body, mut binder| {
                binder.from = self.fold(Expr::apply(Function::First, [binder.from, binder.to.clone()]));
                self.unbeaten(operator, &[binder], body)
            });
        }
        let value = self.unbeaten(operator, &binders, body);
        Expr::conditional(Expr::quantified(Quantifier::Exists, binders, Expr::integer(1)), value, no_value())
    }

    fn unbeaten(&mut self, operator: BinaryOperator, binders: &[Binder], body: Expr) -> Expr {
        let bounds = binders.iter().flat_map(|binder| [&binder.from, &binder.to]);
        if !bounds.chain([&body]).all(|part| self.admit(part, COPIES * binders.len())) {
            return Expr::integer(0);
        }
        let rival = |binder: &Binder| {
            let source = crate::VariableSource { definition: None, ..*self.map.variable(binder.index) };
            self.add(self.procedure.variable(binder.index).clone(), source)
        };
        let rivals: Vec<VariableId> = binders.iter().map(rival).collect();
        let extreme = Expr::extreme(operator, binders, &rivals, body);
        if self.admit(&extreme, 0) { extreme } else { Expr::integer(0) }
    }

    fn accumulated(&mut self, fold: Fold, binders: Vec<Binder>, inner: Vec<Vec<Piece>>, body: Expr) -> Expr {
        let shown = match fold {
            Fold::Core(quantifier) => Expr::quantified(quantifier, binders.clone(), body.clone()),
            Fold::Extreme(operator) => self.extreme(operator, binders.clone(), body.clone()),
        };
        let total = self.temporary(&shown);
        let so_far = || Expr::Variable(total);
        self.step(assign(total, Expr::integer(u8::from(fold == Fold::Core(Quantifier::Forall)))));
        // `forall` and `exists` stop as soon as they know, and an extreme needs a first value.
        let (mut goes_on, mut seen) = (None, None);
        let update = match fold {
            Fold::Core(Quantifier::Sum) => assign(total, Expr::binary(BinaryOperator::Add, so_far(), body)),
            Fold::Core(quantifier) => {
                goes_on = Some(if quantifier == Quantifier::Forall { so_far() } else { so_far().negation() });
                assign(total, as_bit(body))
            }
            Fold::Extreme(operator) => {
                let seen = *seen.insert(self.temporary(&shown));
                self.step(assign(seen, Expr::integer(0)));
                let best =
                    Expr::conditional(Expr::Variable(seen), Expr::binary(operator, so_far(), body.clone()), body);
                StatementKind::Assign(vec![(Place::scalar(total), best), (Place::scalar(seen), Expr::integer(1))])
            }
        };
        let is_single = binders.len() == 1;
        let rounds = binders.into_iter().zip(inner).rfold(update, |last, (Binder { index, mut from, to }, pieces)| {
            let mut body: ir::Block = self.call_free(pieces);
            body.push(self.emit(Part::Operands, last));
            if let Some(condition) = goes_on.clone() {
                body =
                    vec![self.emit(Part::Operands, StatementKind::If { condition, then: body, otherwise: Vec::new() })];
            }
            if is_single && seen.is_some() {
                from = self.fold(Expr::apply(Function::First, [from, to.clone()]));
            }
            StatementKind::For { index, from, to, body }
        });
        self.step(rounds);
        if let Some(seen) = seen.filter(|_| !is_single) {
            self.step(assign(total, Expr::conditional(Expr::Variable(seen), so_far(), no_value())));
        }
        so_far()
    }
}

/// Fails as an empty range does.
fn no_value() -> Expr {
    Expr::apply(Function::First, [1, 0].map(Expr::integer))
}
