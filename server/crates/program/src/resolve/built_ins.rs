//! What is built in and written as a call inside an expression: functions and distributions.

use pomlin_syntax::ast::{self, View};
use pomlin_syntax::{DISTRIBUTIONS, TextRange, YIELDING_BUILT_INS, decimal_comma};

use super::resolver::{Resolver, Setting};
use crate::ir::{BinaryOperator, Function, UnaryOperator};
use crate::problem::counted;
use crate::template::{Call, Callee, Distribution, Expr};
use crate::{Code, Problem};

impl<'a> Resolver<'a> {
    /// Whether the name in a call is built in, as `abs` always is, and `floor` unless a procedure has that name.
    pub(super) fn is_built_in_name(&self, word: &str) -> bool {
        matches!(word, "min" | "max" | "abs")
            || DISTRIBUTIONS.contains(&word)
            || YIELDING_BUILT_INS.contains(&word) && !self.procedures.contains_key(word)
    }

    pub(super) fn is_built_in(&mut self, call: ast::Call<'a>, word: &str) -> bool {
        let found = call.name().is_some_and(|name| name.text == word) && self.is_built_in_name(word);
        // Broken text may have been meant to declare a procedure of this name.
        self.needs.failed |= found && self.doubts.may_hide_declarations && YIELDING_BUILT_INS.contains(&word);
        found
    }

    /// A call inside an expression.
    pub(super) fn function(&mut self, call: ast::Call<'a>) -> Option<Expr> {
        let name = call.name()?;
        if !self.is_built_in(call, &name.text) {
            return self.call(call, true).map(Expr::Call);
        }
        self.warn_if_procedure(&name.text, name.range);
        match &*name.text {
            "min" => self.extreme(call, BinaryOperator::Min),
            "max" => self.extreme(call, BinaryOperator::Max),
            word @ ("abs" | "floor" | "ceil" | "sqrt" | "log2") => self.of_one_number(call, word),
            "geometric" => self.geometric(call),
            word @ ("send" | "receive" | "len") => self.channel_function(call, word),
            word => self.distribution(call, word),
        }
    }

    fn of_one_number(&mut self, call: ast::Call<'a>, word: &str) -> Option<Expr> {
        let [operand] = self.exactly(call, word, "e")?;
        self.grow(2, 0);
        Some(match (word, operand) {
            ("abs", operand) => Expr::Unary(UnaryOperator::Abs, Box::new(operand)),
            ("floor", Expr::Apply(Function::Sqrt, inner)) => Expr::Apply(Function::FloorSqrt, inner),
            ("ceil", Expr::Apply(Function::Sqrt, inner)) => Expr::Apply(Function::CeilSqrt, inner),
            ("floor", Expr::Apply(Function::Log2, inner)) => Expr::Apply(Function::FloorLog2, inner),
            ("ceil", Expr::Apply(Function::Log2, inner)) => Expr::Apply(Function::CeilLog2, inner),
            ("floor", operand) => Expr::Apply(Function::Floor, vec![operand]),
            ("ceil", operand) => Expr::Apply(Function::Ceil, vec![operand]),
            ("sqrt", operand) => Expr::Apply(Function::Sqrt, vec![operand]),
            (_, operand) => Expr::Apply(Function::Log2, vec![operand]),
        })
    }

    fn distribution(&mut self, call: ast::Call<'a>, word: &str) -> Option<Expr> {
        let (distribution, operands) = match word {
            "flip" | "bernoulli" => (Distribution::Flip, self.exactly::<1>(call, word, "p")?.into()),
            "binomial" => (Distribution::Binomial, self.exactly::<2>(call, word, "n, p")?.into()),
            "any" => (Distribution::Any, self.exactly::<2>(call, word, "a, b")?.into()),
            _ => (Distribution::Uniform, self.exactly::<2>(call, word, "a, b")?.into()),
        };
        self.draw(distribution, operands, call.range())
    }

    pub(super) fn draw(&mut self, distribution: Distribution, operands: Vec<Expr>, range: TextRange) -> Option<Expr> {
        match self.at.setting {
            Setting::Statement | Setting::Quantifier => Some(Expr::Draw(distribution, operands)),
            setting => {
                let message =
                    format!("a draw is part of a step, so it cannot be in {}: {}", setting.noun(), setting.remedy());
                self.refuse(Code::NoValue, range, message)
            }
        }
    }

    fn geometric(&mut self, call: ast::Call<'a>) -> Option<Expr> {
        let (arguments, range) = (self.exactly::<1>(call, "geometric", "p")?.into(), call.range());
        if self.at.setting != Setting::Statement {
            let (place, remedy) = (self.at.setting.noun(), self.at.setting.remedy());
            return self.refuse(
                Code::NoValue,
                range,
                format!("`geometric` runs a loop, so it cannot be in {place}: {remedy}"),
            );
        }
        self.note_not_atomic(range, "geometric");
        self.grow(12, 0);
        Some(Expr::Call(Box::new(Call { callee: Callee::Geometric, arguments, range, in_place: false })))
    }

    /// The arguments of something built in, which is written as `form`.
    pub(super) fn exactly<const COUNT: usize>(
        &mut self,
        call: ast::Call<'a>,
        name: &str,
        form: &str,
    ) -> Option<[Expr; COUNT]> {
        let arguments = self.arguments(call);
        if arguments.len() != COUNT {
            let message =
                format!("`{name}({form})` takes {}, but has {} here", counted(COUNT, "argument"), arguments.len());
            self.report_count(call.range(), message, call.arguments().filter(|_| arguments.len() > COUNT));
        }
        arguments.try_into().ok()
    }

    fn extreme(&mut self, call: ast::Call<'a>, operator: BinaryOperator) -> Option<Expr> {
        let mut operands = self.arguments(call);
        self.grow(operands.len(), 0);
        if operands.is_empty() {
            self.report(Problem::new(
                Code::WrongCount,
                call.range(),
                format!("`{}` needs at least one argument", operator.symbol()),
            ));
        }
        // In `min(x, 0,5)` the spacing gives the decimal comma away.
        if operands.len() > 2
            && let Some(comma) = self.find_decimal_comma(call.arguments())
            && self.text[call.range()].contains(", ")
        {
            let (message, fix) = decimal_comma(self.text, comma);
            self.report(Problem::new(Code::Misleading, comma, message).fixes([fix]));
        }
        // Pairing neighbours keeps the order of evaluation, and the tree shallow.
        while operands.len() > 1 {
            let mut rest = operands.into_iter();
            let pair = |left, right: Option<Expr>| match right {
                Some(right) => Expr::Binary(operator, Box::new([left, right])),
                None => left,
            };
            operands = std::iter::from_fn(|| Some(pair(rest.next()?, rest.next()))).collect();
        }
        operands.pop()
    }

    pub(super) fn warn_if_procedure(&mut self, word: &str, range: TextRange) {
        if let Some(&id) = self.procedures.get(word) {
            let message =
                format!("this is the built-in `{word}`, not the procedure: rename the procedure to call it here");
            let declared = self.template(id).name_range;
            self.report(Problem::new(Code::Misleading, range, message).related(declared, "the procedure is here"));
        }
    }
}
