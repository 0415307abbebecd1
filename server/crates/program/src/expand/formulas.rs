//! Calls that are evaluated in place. The callee is a formula: a single `return` with no draw.

use rustc_hash::FxHashSet;

use super::expander::{Binding, Expander, Refusal};
use crate::ir::{BinaryOperator, Expr};
use crate::limits::MAX_EXPRESSION_DEPTH;
use crate::template::{self, Kind, Template};

impl<'a> Expander<'a> {
    /// The callee's one expression, with the arguments in place of the parameters.
    pub(super) fn formula(&mut self, callee: &'a Template, arguments: Vec<Expr>) -> Expr {
        let [template::Statement { kind: Kind::Return(Some(value)), .. }] = &callee.body[..] else {
            self.require(false, Refusal::Broken);
            return Expr::integer(0);
        };
        self.require(!callee.needs.failed, Refusal::Broken);
        self.spend(callee.needs.extent.size as u64);
        // Even if the formula does not come to read it, an argument may fail, and its variables make the step take a turn.
        let (mut unread, mut outer) = (Vec::new(), Vec::new());
        let mentioned: FxHashSet<_> = value.descendants().filter_map(template::Expr::name).collect();
        let read: FxHashSet<_> = value.surely_evaluated().filter_map(template::Expr::name).collect();
        for (parameter, argument) in callee.parameters.iter().zip(self.with_defaults(callee, arguments)) {
            let matters = match mentioned.contains(&parameter.definition) {
                true => may_fail(&argument) && !read.contains(&parameter.definition),
                false => !matches!(argument, Expr::Number(_)),
            };
            if matters && self.admit(&argument, 1) {
                unread.push(Expr::binary(BinaryOperator::Or, argument.clone(), Expr::integer(1)));
            }
            let before = self.bindings.insert(parameter.definition, Binding::Value(argument));
            outer.extend(before.map(|binding| (parameter.definition, binding)));
        }
        let mut value = self.expression(value);
        // A formula's own query may call it, and then go on to read its parameters.
        self.bindings.extend(outer);
        self.require(unread.len() <= MAX_EXPRESSION_DEPTH, Refusal::Depth);
        if self.refusal.is_none() {
            value = unread.into_iter().rfold(value, |value, passes| Expr::conditional(passes, value, Expr::integer(0)));
        }
        if self.admit(&value, 1) { value } else { Expr::integer(0) }
    }
}

fn may_fail(expr: &Expr) -> bool {
    use BinaryOperator::{Divide, Quotient, Remainder};
    expr.descendants().any(|part| {
        matches!(part, Expr::Cell(..) | Expr::Quantified { .. } | Expr::Binary(Divide | Quotient | Remainder, ..))
    })
}
