//! An expression as source text, with no more brackets than it needs.

use std::fmt::{self, Display, Formatter};

use num_traits::Signed;

use crate::ir::{
    Application, BinaryOperator, Expr, Function, Number, Procedure, Quantifier, UnaryOperator, VariableId,
};

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Conditional,
    Implication,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Negation,
    Power,
    Atom,
}

const LEVELS: [Level; 11] = {
    use Level::*;
    [Conditional, Implication, Or, And, Not, Comparison, Sum, Product, Negation, Power, Atom]
};

impl BinaryOperator {
    pub(crate) fn symbol(self) -> &'static str {
        self.notation().0
    }

    /// The symbol, then the levels of the whole, of the left operand and of the right one.
    fn notation(self) -> (&'static str, [Level; 3]) {
        const SUM: [Level; 3] = [Level::Sum, Level::Sum, Level::Product];
        const PRODUCT: [Level; 3] = [Level::Product, Level::Product, Level::Negation];
        const COMPARISON: [Level; 3] = [Level::Comparison, Level::Sum, Level::Sum];
        const FUNCTION: [Level; 3] = [Level::Atom, Level::Conditional, Level::Conditional];
        match self {
            Self::Add => ("+", SUM),
            Self::Subtract => ("-", SUM),
            Self::Multiply => ("*", PRODUCT),
            Self::Divide => ("/", PRODUCT),
            Self::Quotient => ("div", PRODUCT),
            Self::Remainder => ("%", PRODUCT),
            Self::Min => ("min", FUNCTION),
            Self::Max => ("max", FUNCTION),
            Self::Equal => ("=", COMPARISON),
            Self::NotEqual => ("!=", COMPARISON),
            Self::Less => ("<", COMPARISON),
            Self::LessOrEqual => ("<=", COMPARISON),
            Self::Greater => (">", COMPARISON),
            Self::GreaterOrEqual => (">=", COMPARISON),
            Self::And => ("and", [Level::And, Level::And, Level::Not]),
            Self::Or => ("or", [Level::Or, Level::Or, Level::And]),
        }
    }
}

fn level(expr: &Expr) -> Level {
    match expr {
        _ if expr.implication().is_some() => Level::Implication,
        _ if expr.extremum().is_some() => Level::Atom,
        _ if expr.application().is_some_and(|applied| applied.function == Function::Power) => Level::Power,
        Expr::Number(number) if !number.is_integer() => Level::Product,
        Expr::Number(number) if number.is_negative() => Level::Negation,
        Expr::Unary(UnaryOperator::Negate, _) => Level::Negation,
        Expr::Unary(UnaryOperator::Not, _) => Level::Not,
        Expr::Binary(operator, ..) => operator.notation().1[0],
        Expr::Conditional { .. } => Level::Conditional,
        _ => Level::Atom,
    }
}

pub(super) struct Shown<'a> {
    pub procedure: &'a Procedure,
    pub expr: &'a Expr,
    /// Anything looser needs brackets here.
    pub least: Level,
}

impl<'a> Shown<'a> {
    fn at(&self, least: Level, expr: &'a Expr) -> Self {
        Shown { procedure: self.procedure, expr, least }
    }

    fn free(&self, expr: &'a Expr) -> Self {
        self.at(Level::Conditional, expr)
    }

    pub(super) fn level(&self) -> Level {
        if let Expr::Variable(variable) = self.expr { self.text(*variable).0 } else { level(self.expr) }
    }

    fn name(&self, variable: VariableId) -> &'a str {
        self.text(variable).1
    }

    /// A variable's name, or the text that a hidden one stands for, and how tightly that holds together.
    fn text(&self, variable: VariableId) -> (Level, &'a str) {
        let variable = self.procedure.variable(variable);
        let Some((_, text)) = variable.made() else { return (Level::Atom, &variable.name) };
        let leveled =
            text.split_once(' ').and_then(|(place, text)| Some((*LEVELS.get(place.parse::<usize>().ok()?)?, text)));
        leveled.unwrap_or((Level::Atom, text))
    }

    fn cell(&self, out: &mut Formatter<'_>, array: VariableId, index: &'a Expr) -> fmt::Result {
        out.write_str(self.name(array))?;
        if self.procedure.dimensions(array).len() < 2 {
            return write!(out, "[{}]", self.free(index));
        }
        self.procedure
            .indices(array, index)
            .iter()
            .try_for_each(|index| write!(out, "[{}]", self.procedure.display(index)))
    }

    fn binary(&self, out: &mut Formatter<'_>, operator: BinaryOperator, [left, right]: [&'a Expr; 2]) -> fmt::Result {
        let member = |variable, value: &Number| self.procedure.value_name(variable, value);
        match (operator.notation(), left, right) {
            ((function, [Level::Atom, ..]), ..) => write!(out, "{function}({}, {})", self.free(left), self.free(right)),
            (
                (symbol, [Level::Comparison, ..]),
                Expr::Variable(variable) | Expr::Cell(variable, _),
                Expr::Number(value),
            ) if member(*variable, value).is_some() => {
                write!(out, "{} {symbol} {}", self.free(left), self.procedure.display_value(*variable, right))
            }
            ((symbol, [_, first, second]), ..) => {
                write!(out, "{} {symbol} {}", self.at(first, left), self.at(second, right))
            }
        }
    }

    fn quantified(
        &self,
        out: &mut Formatter<'_>,
        word: &str,
        index: VariableId,
        [from, to, body]: [&'a Expr; 3],
    ) -> fmt::Result {
        let (from, to) = (self.at(Level::Or, from), self.at(Level::Or, to));
        write!(out, "{word}({} in {from}..{to}: {})", self.name(index), self.free(body))
    }

    fn application(&self, out: &mut Formatter<'_>, Application { function, operands }: Application<'a>) -> fmt::Result {
        let words: &[&str] = match function {
            Function::Ticks => return out.write_str("ticks"),
            Function::Power => {
                return write!(
                    out,
                    "{} ^ {}",
                    self.at(Level::Atom, operands[0]),
                    self.at(Level::Negation, operands[1])
                );
            }
            // These only check their operand.
            Function::Index | Function::First => return self.at(self.least, operands[0]).fmt(out),
            Function::Floor => &["floor"],
            Function::Ceil => &["ceil"],
            Function::Sqrt => &["sqrt"],
            Function::Log2 => &["log2"],
            Function::FloorSqrt => &["floor", "sqrt"],
            Function::CeilSqrt => &["ceil", "sqrt"],
            Function::FloorLog2 => &["floor", "log2"],
            Function::CeilLog2 => &["ceil", "log2"],
            Function::Length => &["len"],
            // No text says these: see `Procedure::display_exchange`.
            inner => {
                return out.write_str(&self.procedure.display_call(&format!("{inner:?}").to_lowercase(), operands));
            }
        };
        write!(out, "{}({}{}", words.join("("), self.free(operands[0]), ")".repeat(words.len()))
    }
}

impl Display for Shown<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if self.level() < self.least {
            return write!(out, "({})", self.free(self.expr));
        }
        if let Some(application) = self.expr.application() {
            return self.application(out, application);
        }
        if let Some(extremum) = self.expr.extremum() {
            return self.quantified(
                out,
                extremum.operator.symbol(),
                extremum.index,
                [extremum.from, extremum.to, extremum.body],
            );
        }
        if let Some([premise, consequence]) = self.expr.implication() {
            return write!(out, "{} implies {}", self.at(Level::Or, premise), self.at(Level::Implication, consequence));
        }
        match self.expr {
            Expr::Number(number) => write!(out, "{number}"),
            Expr::Variable(variable) => out.write_str(self.name(*variable)),
            Expr::Cell(array, index) => self.cell(out, *array, index),
            Expr::Unary(UnaryOperator::Negate, operand) => write!(out, "-{}", self.at(Level::Power, operand)),
            Expr::Unary(UnaryOperator::Not, operand) => write!(out, "not {}", self.at(Level::Not, operand)),
            Expr::Unary(UnaryOperator::Abs, operand) => write!(out, "abs({})", self.free(operand)),
            Expr::Binary(operator, left, right) => self.binary(out, *operator, [left, right]),
            Expr::Conditional { condition, then, otherwise } => {
                write!(
                    out,
                    "{} ? {} : {}",
                    self.at(Level::Or, condition),
                    self.at(Level::Or, then),
                    self.free(otherwise)
                )
            }
            Expr::Quantified { quantifier, index, from, to, body } => {
                self.quantified(out, quantifier.word(), *index, [from, to, body])
            }
        }
    }
}

impl Quantifier {
    fn word(self) -> &'static str {
        match self {
            Self::Forall => "forall",
            Self::Exists => "exists",
            Self::Sum => "sum",
        }
    }
}
