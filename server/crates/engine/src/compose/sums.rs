//! The mean of a sum, term by term.
//!
//! **Condition.** No scheduler can change the mean of any term.
//!
//! **Why the figure stays.** Means add up under each scheduler, however the terms depend on each other. And a term alone
//! is often a small question: one triangle of a random graph reads three coins, and `card[i] = i` follows one card.
//!
//! **Without it.** `x ~ any(0, 1)` gives `x` and `1 - x` a greatest mean of 1 each, and their sum too.

use num_traits::Zero;
use pomlin_program::ir::{BinaryOperator, Expr, Quantity};

use super::fold::Problem;
use super::summary::{Asker, Solved};
use super::syntax::operands;
use crate::answer::Reason;
use crate::figure::{Span, TIGHT};
use crate::options::Method;
use crate::ratio::{Payoff, Ratio};

const MAX_TERMS: usize = 2_000;
const MAX_STATES_OF_TERM: usize = 30_000;

pub(super) fn solve(asker: &Asker<'_>, problem: &Problem) -> Option<Solved> {
    let Quantity::Mean(sum) = &problem.quantity else { return None };
    let mut terms = operands(sum, BinaryOperator::Add);
    terms.retain(|term| !is_zero(term));
    if !(2..=MAX_TERMS).contains(&terms.len()) {
        return None;
    }
    let mut budget = asker.budget.share(0.7);
    budget.max_states = budget.max_states.min(MAX_STATES_OF_TERM);
    let (asker, count) = (Asker { budget: &budget, ..*asker }, terms.len());
    let mut ends = [Ratio::ZERO, Ratio::ZERO];
    // The last term tends to depend on the most, so if one is out of reach, that shows at once.
    for term in terms.into_iter().rev() {
        let found =
            asker.solve(&problem.procedure, &Quantity::Mean(term), asker.task.methods.without(Method::Independence));
        let hull = found.spans.ok().filter(|_| found.incomplete.is_none())?.all.hull();
        let [Payoff::Finite(lower), Payoff::Finite(upper)] = Some(&hull).filter(|it| it.is_within(TIGHT))?.ends()
        else {
            return None;
        };
        ends = [&ends[0] + lower, &ends[1] + upper];
    }
    let [lower, upper] = ends.map(Payoff::Finite);
    let text = format!("the mean of the sum is that of its {count} terms, which are solved apart");
    Some(Solved { span: Span::between(lower, upper), reasons: vec![Reason::new(Method::Independence, None, text)] })
}

/// Whether constants decide that a term is 0, before it reads anything.
fn is_zero(expr: &Expr) -> bool {
    let is_false = |test: &Expr| matches!(test, Expr::Number(number) if number.is_zero());
    let conjuncts = operands(expr, BinaryOperator::And);
    conjuncts.iter().take_while(|conjunct| matches!(conjunct, Expr::Number(_))).any(is_false)
}
