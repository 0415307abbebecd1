//! Rationals as pairs of integer terms, because PRISM's reals are floating point and its expressions cannot fail.

use num_traits::{Signed, ToPrimitive, Zero};
use pomlin_program::ir::{BinaryOperator, Number, UnaryOperator};

use crate::condition::Condition;
use crate::refusal::Obstacle;
use crate::term::Term;

/// A rational, and when evaluating it fails. Its parts are defined even then.
#[derive(Debug, Clone)]
pub(crate) struct Value {
    pub numerator: Term,
    /// Always positive.
    pub denominator: Term,
    pub fails: Condition,
    /// The number, if it is a constant. It may be too long for the terms.
    pub literal: Option<Number>,
    /// The condition that it is 1 for, if it is a truth value.
    indicates: Option<Condition>,
}

impl Value {
    pub(crate) fn new(numerator: Term, denominator: Term, fails: Condition) -> Value {
        Value { numerator, denominator, fails, literal: None, indicates: None }
    }

    pub(crate) fn whole(term: Term, fails: Condition) -> Value {
        Value::new(term, Term::number(1), fails)
    }

    pub(crate) fn number(number: &Number) -> Value {
        let [numerator, denominator] =
            [number.numer(), number.denom()].map(|part| Term::number(part.to_i64().unwrap_or(i64::MAX)));
        Value { literal: Some(number.clone()), ..Value::new(numerator, denominator, Condition::FALSE) }
    }

    pub(crate) fn truth(condition: Condition, fails: Condition) -> Value {
        let term = condition.select(&Term::number(1), &Term::number(0));
        Value { indicates: Some(condition), ..Value::whole(term, fails) }
    }

    pub(crate) fn impossible(obstacle: Obstacle) -> Value {
        let term = Term::impossible(obstacle);
        Value::whole(term.clone(), term.equals(&Term::number(0)))
    }

    /// How much text it holds.
    pub(crate) fn bytes(&self) -> usize {
        self.numerator.bytes() + self.denominator.bytes() + self.fails.bytes()
    }

    pub(crate) fn holds(&self) -> Condition {
        match (&self.literal, &self.indicates) {
            (Some(number), _) => Condition::Known(!number.is_zero()),
            (_, Some(condition)) => condition.clone(),
            _ => self.numerator.equals(&Term::number(0)).not(),
        }
    }

    pub(crate) fn is_negative(&self) -> Condition {
        let known = self.literal.as_ref().map(|number| Condition::Known(number.is_negative()));
        known.unwrap_or_else(|| self.numerator.less(&Term::number(0)))
    }

    /// The value as an integer, and when evaluating it fails or gives none.
    pub(crate) fn integer(&self) -> (Term, Condition) {
        let quotient = self.numerator.quotient(&self.denominator);
        let fractional = quotient.times(&self.denominator).equals(&self.numerator).not();
        (quotient, self.fails.or(&fractional))
    }

    /// The value times `scale`, which is an integer wherever it is stored.
    pub(crate) fn scaled(&self, scale: i64) -> Term {
        match self.denominator.constant() {
            Some(denominator) if scale % denominator == 0 => self.numerator.times(&Term::number(scale / denominator)),
            _ => self.numerator.times(&Term::number(scale)).quotient(&self.denominator),
        }
    }

    /// As a real expression, for a probability or a reward.
    pub(crate) fn real(&self) -> Result<String, Obstacle> {
        match (self.numerator.ratio(&self.denominator), &self.literal) {
            (Err(_), Some(number)) => Ok(long_fraction(number)),
            (ratio, _) => ratio,
        }
    }

    /// Both numerators over one denominator, and that denominator.
    pub(crate) fn aligned(&self, other: &Value) -> (Term, Term, Term) {
        let (ours, theirs) = (&self.denominator, &other.denominator);
        let (left, right) = match (ours.constant(), theirs.constant()) {
            _ if ours == theirs => (Term::number(1), Term::number(1)),
            (Some(ours), Some(theirs)) => {
                let ratio = Number::new(theirs.into(), ours.into());
                let Value { numerator, denominator, .. } = Value::number(&ratio);
                (numerator, denominator)
            }
            _ => (theirs.clone(), ours.clone()),
        };
        (self.numerator.times(&left), other.numerator.times(&right), ours.times(&left))
    }

    pub(crate) fn plus(&self, other: &Value) -> Value {
        if let (Some(left), Some(right)) = (&self.literal, &other.literal) {
            return Value::number(&(left + right));
        }
        let (left, right, denominator) = self.aligned(other);
        Value::new(left.plus(&right), denominator, self.fails.or(&other.fails))
    }

    /// `condition ? self : otherwise`, which fails only as the side that is taken does.
    pub(crate) fn when(&self, condition: &Condition, otherwise: &Value) -> Value {
        let fails = if self.fails == otherwise.fails {
            self.fails.clone()
        } else {
            condition.and(&self.fails).or(&condition.not().and(&otherwise.fails))
        };
        let numerator = condition.select(&self.numerator, &otherwise.numerator);
        Value::new(numerator, condition.select(&self.denominator, &otherwise.denominator), fails)
    }

    pub(crate) fn also_failing(self, fails: &Condition) -> Value {
        Value { fails: fails.or(&self.fails), literal: self.literal.filter(|_| *fails == Condition::FALSE), ..self }
    }
}

/// As a quotient of decimals, which Storm reads exactly. The point is placed so that neither overflows a double.
fn long_fraction(number: &Number) -> String {
    const MAX_WHOLE_DIGITS: usize = 300;
    let parts = [number.numer().magnitude(), number.denom().magnitude()].map(ToString::to_string);
    let shift = parts[0].len().max(parts[1].len()).saturating_sub(MAX_WHOLE_DIGITS);
    let [numerator, denominator] = parts.map(|digits| {
        let digits = "0".repeat((shift + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - shift);
        format!("{whole}.{}", if fraction.is_empty() { "0" } else { fraction })
    });
    format!("{}{numerator}/{denominator}", if number.is_negative() { "-" } else { "" })
}

pub(crate) fn unary(operator: UnaryOperator, operand: Value) -> Value {
    let (numerator, opposite) = (&operand.numerator, operand.numerator.negated());
    let numerator = match operator {
        UnaryOperator::Not => return Value::truth(operand.holds().not(), operand.fails),
        UnaryOperator::Negate => opposite,
        UnaryOperator::Abs => numerator.max(&opposite).within(0, i64::MAX),
    };
    Value::new(numerator, operand.denominator, operand.fails)
}

pub(crate) fn binary(operator: BinaryOperator, left: &Value, right: &Value, may_use_mod: bool) -> Value {
    let fails = left.fails.or(&right.fails);
    let aligned = |combine: fn(&Term, &Term) -> Term| {
        let (left, right, denominator) = left.aligned(right);
        Value::new(combine(&left, &right), denominator, fails.clone())
    };
    let compared = |compare: fn(&Term, &Term) -> Condition| {
        let (left, right, _) = left.aligned(right);
        Value::truth(compare(&left, &right), fails.clone())
    };
    match operator {
        BinaryOperator::Add => left.plus(right),
        BinaryOperator::Subtract => aligned(Term::minus),
        BinaryOperator::Min => aligned(Term::min),
        BinaryOperator::Max => aligned(Term::max),
        BinaryOperator::Multiply => {
            Value::new(left.numerator.times(&right.numerator), left.denominator.times(&right.denominator), fails)
        }
        BinaryOperator::Divide => {
            let (numerator, divisor) = (left.numerator.times(&right.denominator), right.numerator.nonzero());
            let signed = |term: &Term| right.is_negative().select(&term.negated(), term);
            let denominator = left.denominator.times(&signed(&divisor).within(1, i64::MAX));
            Value::new(signed(&numerator), denominator, fails.or(&right.holds().not()))
        }
        BinaryOperator::Quotient | BinaryOperator::Remainder => {
            let ((dividend, bad_left), (divisor, bad_right)) = (left.integer(), right.integer());
            let result = match operator {
                BinaryOperator::Quotient => dividend.quotient(&divisor.nonzero()),
                _ => dividend.remainder(&divisor.nonzero(), may_use_mod),
            };
            Value::whole(result, bad_left.or(&bad_right).or(&right.holds().not()))
        }
        BinaryOperator::Equal => compared(Term::equals),
        BinaryOperator::NotEqual => compared(|left, right| left.equals(right).not()),
        BinaryOperator::Less => compared(Term::less),
        BinaryOperator::LessOrEqual => compared(|left, right| left.greater(right).not()),
        BinaryOperator::Greater => compared(Term::greater),
        BinaryOperator::GreaterOrEqual => compared(|left, right| left.less(right).not()),
        BinaryOperator::And => {
            Value::truth(left.holds().and(&right.holds()), left.fails.or(&left.holds().and(&right.fails)))
        }
        BinaryOperator::Or => {
            Value::truth(left.holds().or(&right.holds()), left.fails.or(&left.holds().not().and(&right.fails)))
        }
    }
}
