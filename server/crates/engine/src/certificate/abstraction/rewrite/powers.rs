//! Keeps a power such as `2^k` in a variable of its own, which doubles where `k` goes up by 1.
//!
//! **Condition.** The base is a constant other than 0. The exponent, and all that is assigned to its variables, is
//! made of integers by sums and whole multiples, or is drawn as an integer.
//!
//! **Why the figure stays.** Each step that writes `k` also writes its power, by `b^(x + y) = b^x · b^y`. The
//! exponents are integers, so no power fails.
//!
//! **Without it.** `k += 1/2; k += 1/2; x := 2^k` would fail at its first step.

use num_traits::{ToPrimitive, Zero};
use pomlin_program::ir::BinaryOperator::{self, *};
use pomlin_program::ir::{
    Block, Draw, Expr, Function, Number, Place, Role, Statement, StatementKind, UnaryOperator, Variable, VariableId,
};

use crate::certificate::abstraction::draft::{Draft, Store};

const MAX_POWERS: usize = 8;
/// The greatest size of a constant in an exponent, and the most bits in a base.
const MAX_EXPONENT: i32 = 256;
const MAX_BASE_BITS: u64 = 64;

/// A variable that holds `base ^ exponent`.
#[derive(Clone)]
struct Power {
    base: Number,
    exponent: VariableId,
    holder: VariableId,
}

struct Rewriter {
    draft: Draft,
    powers: Vec<Power>,
}

/// `None` if there is no such power, or if one cannot be followed.
pub fn rewritten(draft: &Draft) -> Option<Draft> {
    let (mut rewriter, mut replaced) = (Rewriter { draft: draft.clone(), powers: Vec::new() }, draft.clone());
    replaced.replace(&mut |part| {
        let power = part.application().filter(|applied| applied.function == Function::Power)?;
        rewriter.power(&constant(power.operands[0]).filter(|base| !base.is_zero())?, power.operands[1])
    });
    let (mut body, mut done) = (replaced.procedure.body, 0);
    while let Some(power) = rewriter.powers.get(done).cloned() {
        rewriter.follow(&power, &mut body)?;
        done += 1;
    }
    (rewriter.draft.procedure.body, rewriter.draft.question) = (body, replaced.question);
    // A draw and its power are two steps of one atomic step.
    (done > 0 && !draft.question.looks_inside_atomics).then_some(rewriter.draft)
}

impl Rewriter {
    /// The power, in terms of the variables that hold powers.
    fn power(&mut self, base: &Number, exponent: &Expr) -> Option<Expr> {
        if let Some(exponent) = constant(exponent) {
            return raised(base, &exponent).map(Expr::Number);
        }
        match exponent {
            Expr::Variable(variable) => self.holder(base, *variable).map(Expr::Variable),
            Expr::Unary(UnaryOperator::Negate, operand) => self.power(&base.recip(), operand),
            Expr::Binary(operator @ (Add | Subtract), left, right) => {
                let right_base = if *operator == Add { base.clone() } else { base.recip() };
                Some(Expr::binary(Multiply, self.power(base, left)?, self.power(&right_base, right)?))
            }
            Expr::Binary(Multiply, left, right) => {
                let (factor, rest) = constant(left).zip(Some(right)).or_else(|| constant(right).zip(Some(left)))?;
                self.power(&raised(base, &factor)?, rest)
            }
            Expr::Binary(Quotient, whole, one) if **one == Expr::integer(1) => self.power(base, whole),
            Expr::Binary(operator, ..) if gives_a_bit(*operator) => {
                Some(Expr::conditional(exponent.clone(), Expr::Number(base.clone()), Expr::integer(1)))
            }
            Expr::Conditional { condition, then, otherwise } => {
                Some(Expr::conditional((**condition).clone(), self.power(base, then)?, self.power(base, otherwise)?))
            }
            _ => None,
        }
    }

    fn holder(&mut self, base: &Number, exponent: VariableId) -> Option<VariableId> {
        if let Some(power) = self.powers.iter().find(|power| (&power.base, power.exponent) == (base, exponent)) {
            return Some(power.holder);
        }
        let first = |store: &Store| raised(base, &store[exponent.0 as usize][0]);
        let variable = self.draft.procedure.variable(exponent);
        let is_bound_by_quantifier = variable.role == Role::Index
            && !self.draft.procedure.statements().any(|statement| statement.kind.targets().contains(&exponent));
        if is_bound_by_quantifier
            || self.powers.len() == MAX_POWERS
            || self.draft.stores.iter().any(|store| first(store).is_none())
        {
            return None;
        }
        let mut holder = Variable::hidden("power", Role::Local);
        if !variable.is_hidden() {
            let is_plain = base.is_integer() && *base > Number::zero();
            holder.name =
                format!("{}^{}", if is_plain { base.to_string() } else { format!("({base})") }, variable.name);
        }
        let holder = self.draft.add_variable(holder, |store| first(store).unwrap_or_default());
        self.powers.push(Power { base: base.clone(), exponent, holder });
        Some(holder)
    }

    /// Makes each write of the exponent write the power too.
    fn follow(&mut self, power: &Power, block: &mut Block) -> Option<()> {
        let holder = Place::scalar(power.holder);
        for statement in block {
            statement.kind.blocks_mut().into_iter().try_for_each(|inner| self.follow(power, inner))?;
            match &mut statement.kind {
                StatementKind::Assign(pairs) => {
                    if let Some((_, value)) = pairs.iter().rfind(|(place, _)| place.variable == power.exponent) {
                        let value = self.power(&power.base, value)?;
                        pairs.push((holder.clone(), value));
                    }
                }
                StatementKind::Draw { target, draw } if target.variable == power.exponent => {
                    let is_integer = |(value, _): &(Expr, Expr)| constant(value).is_some_and(|it| it.is_integer());
                    if matches!(draw, Draw::Table(rows) if !rows.iter().all(is_integer)) {
                        return None;
                    }
                    let value = Expr::apply(Function::Power, [Expr::Number(power.base.clone()), target.read()]);
                    let kind = StatementKind::Assign(vec![(holder.clone(), value)]);
                    let body = vec![statement.clone(), Statement { site: statement.site, kind }];
                    statement.kind = StatementKind::Atomic { guard: None, body };
                }
                _ => {}
            }
        }
        Some(())
    }
}

fn gives_a_bit(operator: BinaryOperator) -> bool {
    matches!(operator, Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | And | Or)
}

fn raised(base: &Number, exponent: &Number) -> Option<Number> {
    let is_short = base.numer().bits() + base.denom().bits() <= MAX_BASE_BITS;
    let small = exponent.numer().to_i32().filter(|small| (-MAX_EXPONENT..=MAX_EXPONENT).contains(small));
    small.filter(|_| exponent.is_integer() && is_short).map(|small| base.pow(small))
}

fn constant(expr: &Expr) -> Option<Number> {
    match expr {
        Expr::Number(number) => Some(number.clone()),
        Expr::Unary(UnaryOperator::Negate, operand) => Some(-constant(operand)?),
        Expr::Binary(Subtract, left, right) => Some(constant(left)? - constant(right)?),
        Expr::Binary(Divide, left, right) => Some(constant(left)? / constant(right).filter(|it| !it.is_zero())?),
        _ => None,
    }
}
