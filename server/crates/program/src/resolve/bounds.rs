//! The number that a `check` compares with. It may be a figure that Pomlin printed, which can be a thousand times
//! longer than any value of a program, so its literals and arithmetic have a limit and a library of their own.

use dashu_base::{BitTest, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use num_bigint::{BigInt, BigUint};
use pomlin_syntax::ast::{self, View};
use pomlin_syntax::{SyntaxKind, TextRange};

use super::folding::no_value;
use super::literals::Decimal;
use super::resolver::Resolver;
use crate::Code;
use crate::ir::{Failure, Number};
use crate::limits::MAX_BOUND_BITS;

impl<'a> Resolver<'a> {
    pub(super) fn bound(&mut self, syntax: ast::Expr<'a>) -> Option<Number> {
        self.long(syntax).map(|bound| to_number(&bound)).or_else(|| self.fail())
    }

    fn long(&mut self, syntax: ast::Expr<'a>) -> Option<RBig> {
        use SyntaxKind::{Minus, Plus, Slash, Star};
        match syntax {
            ast::Expr::Literal(literal) if literal.token()?.kind == SyntaxKind::Number => {
                self.long_literal(literal.token()?.text, syntax.range())
            }
            ast::Expr::Parenthesized(brackets) => self.long(brackets.inner()?),
            ast::Expr::Unary(unary) if unary.operator()?.kind == Minus => {
                self.long(unary.operand()?).map(|value| -value)
            }
            ast::Expr::Binary(binary)
                if binary.is_power() || matches!(binary.operator()?.kind, Plus | Minus | Star | Slash) =>
            {
                let (left, right) = (self.long(binary.left()?), self.long(binary.right()?));
                self.long_operation(binary.operator()?.kind, [left?, right?], syntax.range())
            }
            _ => self.constant(syntax, "what a `check` compares with").map(|value| from_number(&value)),
        }
    }

    fn long_literal(&mut self, text: &str, range: TextRange) -> Option<RBig> {
        let Decimal { digits, exponent } = Decimal::new(text);
        self.afford(digits.len() * 10 / 3, 0, range)?;
        let digits = RBig::from(digits.parse::<UBig>().ok()?);
        let scale = self.long_power(RBig::from(10), &RBig::from(exponent), range)?;
        self.long_operation(SyntaxKind::Star, [digits, scale], range)
    }

    fn long_operation(&mut self, operator: SyntaxKind, [left, right]: [RBig; 2], range: TextRange) -> Option<RBig> {
        if operator == SyntaxKind::SoftKeyword {
            return self.long_power(left, &right, range);
        }
        self.afford(bits(&left) + bits(&right), words(bits(&left)) * words(bits(&right)), range)?;
        match operator {
            SyntaxKind::Plus => Some(left + right),
            SyntaxKind::Minus => Some(left - right),
            SyntaxKind::Star => Some(left * right),
            _ if right.is_zero() => self.without_value(range, Failure::DivisionByZero),
            _ => Some(left / right),
        }
    }

    fn long_power(&mut self, base: RBig, exponent: &RBig, range: TextRange) -> Option<RBig> {
        let inverts = exponent.sign() == Sign::Negative;
        if !exponent.is_int() {
            return self.without_value(range, Failure::NotAnInteger(to_number(exponent)));
        } else if inverts && base.is_zero() {
            return self.without_value(range, Failure::DivisionByZero);
        }
        let times = exponent.numerator().unsigned_abs();
        // Of 0, 1 and -1, only whether the exponent is 0, odd or even matters.
        let times = match isize::try_from(&times) {
            Ok(times) => times,
            Err(_) if bits(&base) <= 2 => 2 + isize::from(times.bit(0)),
            Err(_) => isize::MAX,
        };
        self.afford(times.unsigned_abs().saturating_mul(bits(&base).saturating_sub(2)), 0, range)?;
        let power = if inverts { RBig::ONE / base } else { base }.pow(times);
        self.afford(bits(&power), 0, range).map(|()| power)
    }

    /// Pays for a number of so many `bits`, and for `work` on top of writing it.
    fn afford(&mut self, bits: usize, work: u64, range: TextRange) -> Option<()> {
        if bits > MAX_BOUND_BITS {
            let message = format!("this number needs more than {MAX_BOUND_BITS} bits, which is the limit in a `check`");
            return self.refuse(Code::Limit, range, message);
        }
        /// Multiplying and converting long numbers takes about so many products for each of their words.
        const WORK_PER_WORD: u64 = 1000;
        let Some(left) = self.bound_work.checked_sub(work + WORK_PER_WORD * words(bits)) else {
            let message = "the numbers that this file's checks compare with take too long to compute: compare with a shorter one, using `<=` or `>=`";
            return self.refuse(Code::Limit, range, message);
        };
        self.bound_work = left;
        Some(())
    }

    fn without_value(&mut self, range: TextRange, failure: Failure) -> Option<RBig> {
        self.report(no_value(range, &failure));
        None
    }
}

fn bits(number: &RBig) -> usize {
    number.numerator().unsigned_abs().bit_len() + number.denominator().bit_len()
}

fn words(bits: usize) -> u64 {
    bits as u64 / 64
}

fn from_number(number: &Number) -> RBig {
    let numerator = IBig::from_le_bytes(&number.numer().to_signed_bytes_le());
    RBig::from_parts(numerator, UBig::from_le_bytes(&number.denom().magnitude().to_bytes_le()))
}

fn to_number(number: &RBig) -> Number {
    let numerator = BigInt::from_signed_bytes_le(&number.numerator().to_le_bytes());
    Number::new_raw(numerator, BigUint::from_bytes_le(&number.denominator().to_le_bytes()).into())
}
