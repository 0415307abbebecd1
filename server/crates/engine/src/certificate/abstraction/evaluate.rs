//! Expressions as polynomials in the counters, on a region in which every test has one outcome.

use std::cmp::Ordering;

use pomlin_program::ir::{BinaryOperator, Expr, Function, Quantifier, UnaryOperator, VariableId};

use super::draft::Grain;
use super::fraction::{Fraction, MAX_DEGREE, product};
use super::setback::{Evaluated, Setback};
use super::slots::{Slot, Slots};
use crate::budget::Meter;
use crate::certificate::algebra::decision::{Decision, decide};
use crate::certificate::algebra::polyhedron::Polyhedron;
use crate::certificate::algebra::polynomial::Polynomial;
use crate::limits::MAX_NUMBER_BITS;
use crate::ratio::{self, Ratio};

/// The most values of a quantifier's index or of a draw.
const MAX_RANGE: usize = 256;

pub struct Evaluator<'a> {
    pub slots: &'a Slots,
    pub grain: Grain,
    pub values: &'a [Polynomial],
    pub region: &'a Polyhedron,
    pub is_whole: &'a [bool],
    pub meter: &'a mut Meter,
    /// The values of the enclosing quantifiers' indices, innermost last.
    pub indices: Vec<(VariableId, Ratio)>,
}

impl Evaluator<'_> {
    pub fn value(&mut self, expr: &Expr) -> Evaluated {
        self.meter.spend(64)?;
        if let Some(application) = expr.application() {
            let operands: Vec<_> =
                application.operands.iter().map(|operand| self.value(operand)).collect::<Result<_, _>>()?;
            return self.apply(application.function, &operands);
        }
        Ok(match expr {
            Expr::Number(number) => Polynomial::constant(ratio::from_number(number)),
            Expr::Variable(variable) => match self.indices.iter().rfind(|(index, _)| index == variable) {
                Some((_, value)) => Polynomial::constant(value.clone()),
                None => self.values[self.slots.of(*variable).start].clone(),
            },
            Expr::Cell(array, index) => self.values[self.cell(*array, index)?].clone(),
            Expr::Unary(UnaryOperator::Negate, operand) => -&self.value(operand)?,
            Expr::Unary(UnaryOperator::Not, operand) => truth(!self.holds(operand)?),
            Expr::Unary(UnaryOperator::Abs, operand) => {
                let value = self.value(operand)?;
                if self.is_nonnegative(&value)? { value } else { -&value }
            }
            Expr::Binary(BinaryOperator::And, left, right) => truth(self.holds(left)? && self.holds(right)?),
            Expr::Binary(BinaryOperator::Or, left, right) => truth(self.holds(left)? || self.holds(right)?),
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                self.binary(*operator, left, right)?
            }
            Expr::Conditional { condition, then, otherwise } => {
                let chosen = if self.holds(condition)? { then } else { otherwise };
                self.value(chosen)?
            }
            Expr::Quantified { quantifier, index, from, to, body } => {
                self.quantified(*quantifier, *index, [from, to], body)?
            }
        })
    }

    pub fn holds(&mut self, expr: &Expr) -> Evaluated<bool> {
        let value = self.value(expr)?;
        Ok(self.sign(&value)?.is_ne())
    }

    pub fn cell(&mut self, array: VariableId, index: &Expr) -> Evaluated<Slot> {
        let (index, slots) = (self.value(index)?, self.slots.of(array));
        let index = self.integer(index)?;
        if let Some(index) = index.as_constant() {
            let cell = usize::try_from(index.numerator()).ok();
            return cell.and_then(|cell| slots.clone().nth(cell)).ok_or(Setback::Fails);
        }
        if self.is_nonnegative(&index)? {
            for (cell, slot) in slots.enumerate() {
                if self.is_nonnegative(&(-&index).plus(cell.into()))? {
                    return Ok(slot);
                }
            }
        }
        Err(Setback::Fails)
    }

    /// The integers from the one to the other, each as the first plus a constant.
    pub fn range(&mut self, from: &Expr, to: &Expr) -> Evaluated<Vec<Polynomial>> {
        let (from, to) = (self.value(from)?, self.value(to)?);
        let (from, to) = (self.integer(from)?, self.integer(to)?);
        let width = (&to - &from).as_constant().ok_or(Setback::unsupported("has a range of unbounded length"))?;
        if width >= MAX_RANGE.into() {
            return Err(Setback::TooLarge);
        }
        Ok((0..MAX_RANGE).map(Ratio::from).take_while(|step| *step <= width).map(|step| from.plus(step)).collect())
    }

    /// A probability, which unlike other values may divide by a counter.
    pub fn probability(&mut self, expr: &Expr) -> Evaluated<Fraction> {
        let fraction = self.fraction(expr)?;
        let is_valid =
            self.is_nonnegative(&fraction.numerator)? && self.is_nonnegative(&fraction.complement().numerator)?;
        if !is_valid {
            return Err(Setback::Fails);
        }
        // Where it is 0 or 1 gets a cell of its own, so that elsewhere it may stay away from them.
        for (distance, value) in [(&fraction, false), (&fraction.complement(), true)] {
            match self.is_above_zero(&distance.numerator, true) {
                Ok(false) => return Ok(Fraction::whole(truth(value))),
                Err(setback @ Setback::Depends(_)) => return Err(setback),
                _ => {}
            }
        }
        let lead = &fraction.numerator - &fraction.complement().numerator;
        match self.sign(&lead) {
            Err(setback @ Setback::Depends(_)) if self.grain == Grain::Fine => Err(setback),
            _ => Ok(fraction),
        }
    }

    fn fraction(&mut self, expr: &Expr) -> Evaluated<Fraction> {
        use BinaryOperator::{Add, Divide, Multiply, Subtract};
        let Expr::Binary(operator @ (Add | Subtract | Multiply | Divide), left, right) = expr else {
            return self.value(expr).map(Fraction::whole);
        };
        let (left, right) = (self.fraction(left)?, self.fraction(right)?);
        let Fraction { numerator, denominator } = &right;
        match (operator, numerator.as_constant()) {
            (Add, _) => left.plus(&right),
            (Subtract, _) => left.plus(&Fraction { numerator: -numerator, denominator: denominator.clone() }),
            (Multiply, _) => left.times(&right),
            (_, Some(divisor)) if !divisor.is_zero() => {
                left.times(&Fraction::whole(denominator.scaled(&(Ratio::ONE / divisor))))
            }
            _ => match self.sign(numerator)? {
                Ordering::Greater => {
                    left.times(&Fraction { numerator: denominator.clone(), denominator: numerator.clone() })
                }
                Ordering::Less => left.times(&Fraction { numerator: -denominator, denominator: -numerator }),
                Ordering::Equal => Err(Setback::Fails),
            },
        }
    }

    pub fn is_nonnegative(&self, value: &Polynomial) -> Evaluated<bool> {
        self.is_above_zero(value, false)
    }

    fn is_above_zero(&self, value: &Polynomial, strictly: bool) -> Evaluated<bool> {
        match decide(value, strictly, self.region, self.is_whole) {
            Decision::Always(holds) => Ok(holds),
            Decision::Where(atom) | Decision::Apart(atom) => Err(Setback::Depends(atom)),
            Decision::Unknown => Err(Setback::unsupported("tests a product of unbounded values")),
        }
    }

    fn sign(&self, value: &Polynomial) -> Evaluated<Ordering> {
        if self.is_above_zero(value, true)? {
            return Ok(Ordering::Greater);
        }
        Ok(if self.is_nonnegative(value)? { Ordering::Equal } else { Ordering::Less })
    }

    fn floor(&self, value: &Polynomial) -> Evaluated {
        for (monomial, coefficient) in value.varying_terms() {
            if monomial.factors().any(|counter| !self.is_whole[counter]) {
                return Err(Setback::unsupported("rounds an unbounded value that lies on no lattice"));
            }
            if let Some(counter) = monomial.factors().next().filter(|_| !coefficient.is_int()) {
                return Err(Setback::Coarser { counter, factor: coefficient.denominator().clone().into() });
            }
        }
        Ok(value.varying_part().plus(value.offset().floor().into()))
    }

    pub fn integer(&self, value: Polynomial) -> Evaluated {
        if self.floor(&value)? == value { Ok(value) } else { Err(Setback::Fails) }
    }

    fn binary(&self, operator: BinaryOperator, left: Polynomial, right: Polynomial) -> Evaluated {
        use BinaryOperator::*;
        let difference = || &left - &right;
        let inverse = || match right.as_constant() {
            Some(divisor) if divisor.is_zero() => Err(Setback::Fails),
            Some(divisor) => Ok(Polynomial::constant(Ratio::ONE / divisor)),
            None => Err(Setback::unsupported("divides by an unbounded value")),
        };
        let quotient = || {
            let (dividend, _) = (self.integer(left.clone())?, self.integer(right.clone())?);
            self.floor(&(&dividend * &inverse()?))
        };
        Ok(match operator {
            Add => &left + &right,
            Subtract => difference(),
            Multiply => product(&left, &right)?,
            Divide => product(&left, &inverse()?)?,
            Quotient => quotient()?,
            Remainder => &left - &(&quotient()? * &right),
            Min | Max if self.is_nonnegative(&difference())? == (operator == Max) => left,
            Min | Max => right,
            Equal | NotEqual => truth(self.sign(&difference())?.is_eq() == (operator == Equal)),
            GreaterOrEqual | Less => truth(self.is_nonnegative(&difference())? == (operator == GreaterOrEqual)),
            Greater | LessOrEqual => truth(self.is_above_zero(&difference(), true)? == (operator == Greater)),
            And => truth(self.sign(&left)?.is_ne() && self.sign(&right)?.is_ne()),
            Or => truth(self.sign(&left)?.is_ne() || self.sign(&right)?.is_ne()),
        })
    }

    fn apply(&self, function: Function, operands: &[Polynomial]) -> Evaluated {
        let numbers = operands.iter().map(|operand| operand.as_constant().as_ref().map(ratio::to_number));
        if let Some(numbers) = numbers.collect::<Option<Vec<_>>>().filter(|_| function != Function::Ticks) {
            let value = function.value(&numbers).map_err(|_| Setback::Fails)?.ok_or(Setback::TooLarge)?;
            let value = Some(ratio::from_number(&value)).filter(|value| ratio::bits(value) <= MAX_NUMBER_BITS);
            return value.map(Polynomial::constant).ok_or(Setback::TooLarge);
        }
        let small =
            |exponent: &Polynomial| (0..=MAX_DEGREE).find(|&power| exponent.as_constant() == Some(power.into()));
        match (function, operands) {
            (Function::Floor, [value]) => self.floor(value),
            (Function::Ceil, [value]) => Ok(-&self.floor(&-value)?),
            (Function::Power, [base, exponent]) => {
                let power = small(exponent).ok_or(Setback::unsupported("takes a power that is no polynomial"))?;
                (0..power).try_fold(Polynomial::one(), |power, _| product(&power, base))
            }
            _ => Err(Setback::unsupported("computes with an unbounded value in a way that is no polynomial")),
        }
    }

    fn quantified(
        &mut self,
        quantifier: Quantifier,
        index: VariableId,
        [from, to]: [&Expr; 2],
        body: &Expr,
    ) -> Evaluated {
        let mut sum = Polynomial::ZERO;
        for value in self.range(from, to)? {
            self.indices.push((index, value.as_constant().ok_or(Setback::unsupported("has an unbounded index"))?));
            let value = self.value(body)?;
            self.indices.pop();
            if quantifier == Quantifier::Sum {
                sum = &sum + &value;
            } else if self.sign(&value)?.is_ne() == (quantifier == Quantifier::Exists) {
                return Ok(truth(quantifier == Quantifier::Exists));
            }
        }
        Ok(if quantifier == Quantifier::Forall { truth(true) } else { sum })
    }
}

pub fn truth(holds: bool) -> Polynomial {
    if holds { Polynomial::one() } else { Polynomial::ZERO }
}
