//! The built-in functions. PRISM has `pow` and `log` only in floating point, so most become tables.

use num_traits::ToPrimitive;
use pomlin_program::ir::{BinaryOperator, Function, Number};

use crate::condition::Condition;
use crate::refusal::Obstacle;
use crate::term::Term;
use crate::value::{Value, binary};

/// A higher power of anything but -1, 0 and 1 is beyond 32 bits.
const MAX_FACTORS: u32 = 31;

/// The value where integer arithmetic can say it. Failures of the operands are left to the caller.
pub(crate) fn closed_form(function: Function, operands: &[Value]) -> Option<Value> {
    let whole = |term| Value::whole(term, Condition::FALSE);
    match (function, operands) {
        (Function::Floor, [number]) => Some(whole(number.numerator.quotient(&number.denominator))),
        (Function::Ceil, [number]) => Some(whole(number.numerator.negated().quotient(&number.denominator).negated())),
        (Function::Index, [index, length]) => {
            let ((index, bad_index), last) = (index.integer(), length.integer().0.constant()? - 1);
            Some(Value::whole(index.within(0, last), bad_index.or(&index.between(0, last).not())))
        }
        (Function::First, [from, to]) => {
            let [(from, bad_start), (to, bad_end)] = [from, to].map(Value::integer);
            let fails = bad_start.or(&bad_end).or(&from.greater(&to));
            Some(Value::whole(from, fails))
        }
        (Function::Power, [base, exponent]) => {
            let exponent = exponent.literal.as_ref().filter(|exponent| exponent.is_integer())?.to_i32()?;
            let factors = Some(exponent.unsigned_abs()).filter(|factors| *factors <= MAX_FACTORS)?;
            let raised = |term: &Term| (0..factors).fold(Term::number(1), |product, _| product.times(term));
            let power = Value::new(raised(&base.numerator), raised(&base.denominator), Condition::FALSE);
            Some(if exponent < 0 {
                binary(BinaryOperator::Divide, &whole(Term::number(1)), &power, false)
            } else {
                power
            })
        }
        _ => None,
    }
}

/// The numerator and the denominator of each operand.
fn parts(operands: &[Value]) -> Vec<&Term> {
    operands.iter().flat_map(|operand| [&operand.numerator, &operand.denominator]).collect()
}

/// How many combinations of the operands' values [`table`] tries.
pub(crate) fn rows(operands: &[Value]) -> i64 {
    parts(operands).iter().fold(1, |rows, part| rows.saturating_mul(part.high - part.low + 1))
}

/// The function as conditionals on its operands. Neighbouring rows with one value become one.
pub(crate) fn table(function: Function, operands: &[Value]) -> Value {
    let parts = parts(operands);
    let mut ranges: Vec<_> = parts.iter().map(|part| (part.low, part.high)).collect();
    halved(function, &parts, &mut ranges)
}

fn halved(function: Function, parts: &[&Term], ranges: &mut [(i64, i64)]) -> Value {
    let Some(open) = ranges.iter().position(|(low, high)| low < high) else { return row(function, ranges) };
    let (low, high) = ranges[open];
    let middle = (low + high + 1).div_euclid(2);
    let [lower, upper] = [(low, middle - 1), (middle, high)].map(|half| {
        ranges[open] = half;
        halved(function, parts, ranges)
    });
    ranges[open] = (low, high);
    lower.when(&parts[open].less(&Term::number(middle)), &upper)
}

fn row(function: Function, parts: &[(i64, i64)]) -> Value {
    let operands = parts.chunks(2).map(|pair| Number::new(pair[0].0.into(), pair[1].0.max(1).into()));
    match function.value(&operands.collect::<Vec<_>>()) {
        Ok(Some(value)) => Value::number(&value),
        Ok(None) => Value::impossible(Obstacle::LargeNumber),
        Err(_) => Value::whole(Term::number(0), Condition::TRUE),
    }
}
