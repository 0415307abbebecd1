//! Expressions. One with an error becomes 0, and fails the text it stands in.

use pomlin_syntax::ast::{self, View};
use pomlin_syntax::{SyntaxKind, Token};

use super::literals::literal_value;
use super::resolver::{Reread, Resolver, Setting};
use crate::evaluate::truth;
use crate::ir::{BinaryOperator, Function, Quantifier, UnaryOperator};
use crate::limits::MAX_NUMBER_BITS;
use crate::template::{Distribution, Expr, Fold, Quantified};
use crate::{Access, Code, DefinitionId, DefinitionKind, Problem};

impl<'a> Resolver<'a> {
    pub(super) fn expression_or_missing(&mut self, syntax: Option<ast::Expr<'a>>) -> Expr {
        self.grow(1, 0);
        syntax.and_then(|syntax| self.valid_expression(syntax)).unwrap_or_else(|| {
            self.needs.failed = true;
            Expr::ZERO
        })
    }

    pub(super) fn expression(&mut self, syntax: ast::Expr<'a>) -> Expr {
        self.expression_or_missing(Some(syntax))
    }

    fn valid_expression(&mut self, syntax: ast::Expr<'a>) -> Option<Expr> {
        match syntax {
            ast::Expr::Literal(literal) => self.literal(literal.token()?),
            ast::Expr::Reference(reference) => self.reference(reference),
            ast::Expr::Cell(_) => self.place(syntax, Access::Read).map(|place| place.read()),
            ast::Expr::Parenthesized(parenthesized) => match self.at.reread {
                Some(Reread::Argument { word, operand }) if operand == syntax.range() => self.reread_call(word, syntax),
                _ => self.valid_expression(parenthesized.inner()?),
            },
            ast::Expr::Unary(unary) => self.unary(unary),
            ast::Expr::Binary(binary) => match self.at.reread {
                Some(Reread::Negation(range)) if range == syntax.range() => self.reread_negation(binary.right()?),
                _ => self.binary(binary),
            },
            ast::Expr::Conditional(conditional) => self.conditional(conditional),
            ast::Expr::Call(call) => self.function(call),
            ast::Expr::Quantified(quantified) => self.quantified(quantified),
            ast::Expr::Table(table) => self.table(table),
            ast::Expr::List(_) | ast::Expr::Error(_) => self.misplaced(syntax),
        }
    }

    fn literal(&mut self, token: Token<'a>) -> Option<Expr> {
        let number = match token.kind {
            SyntaxKind::Number => literal_value(token.text),
            kind => Some(truth(kind == SyntaxKind::True)),
        };
        if number.is_none() {
            let message = format!("this number needs more than {MAX_NUMBER_BITS} bits, which is the limit");
            self.report(Problem::new(Code::Limit, token.range, message));
        }
        number.map(Expr::Number)
    }

    fn reference(&mut self, reference: ast::Reference<'a>) -> Option<Expr> {
        let name = reference.name()?;
        if name.text == "ticks" && self.at.setting == Setting::Query && !self.is_declared("ticks") {
            return if self.doubts.may_declare("ticks") {
                self.fail()
            } else {
                Some(Expr::Apply(Function::Ticks, Vec::new()))
            };
        }
        self.place(ast::Expr::Reference(reference), Access::Read).map(|place| place.read())
    }

    /// Whether a constant or a variable in scope has this name. It is sure only once every statement has been read.
    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.names.get(name).is_some_and(|&id| !self.found.definition(id).facts.unknown)
    }

    fn unary(&mut self, unary: ast::Unary<'a>) -> Option<Expr> {
        let operator =
            if unary.operator()?.kind == SyntaxKind::Not { UnaryOperator::Not } else { UnaryOperator::Negate };
        Some(Expr::Unary(operator, Box::new(self.expression_or_missing(unary.operand()))))
    }

    fn binary(&mut self, binary: ast::Binary<'a>) -> Option<Expr> {
        let pair = Box::new([self.expression_or_missing(binary.left()), self.expression_or_missing(binary.right())]);
        Some(match binary.operator()? {
            sign if binary.is_power() => {
                self.note_power(&pair, binary.range(), sign.range);
                Expr::Power(pair, binary.range())
            }
            sign if sign.kind == SyntaxKind::SoftKeyword => {
                self.grow(3, 0);
                Expr::Implies(pair)
            }
            sign => Expr::Binary(binary_operator(sign.kind)?, pair),
        })
    }

    fn conditional(&mut self, syntax: ast::Conditional<'a>) -> Option<Expr> {
        let parts =
            [syntax.condition(), syntax.then(), syntax.otherwise()].map(|part| self.expression_or_missing(part));
        Some(Expr::Conditional(Box::new(parts)))
    }

    fn quantified(&mut self, syntax: ast::Quantified<'a>) -> Option<Expr> {
        let fold = match syntax.quantifier()?.text {
            "forall" => Fold::Core(Quantifier::Forall),
            "exists" => Fold::Core(Quantifier::Exists),
            "min" => Fold::Extreme(BinaryOperator::Min),
            "max" => Fold::Extreme(BinaryOperator::Max),
            _ => Fold::Core(Quantifier::Sum),
        };
        syntax.indices().next()?;
        self.scoped(syntax.range().end(), |resolver| {
            let indices = syntax.indices().map(|(name, range)| resolver.quantifier_index(name, range)).collect();
            let body = resolver.expression_or_missing(syntax.body());
            Some(Expr::Quantified(Box::new(Quantified { fold, indices, body })))
        })
    }

    /// All that follows an index is evaluated for each of its values.
    fn quantifier_index(&mut self, name: ast::Name<'a>, range: ast::Range<'a>) -> (DefinitionId, [Expr; 2]) {
        let bounds = [range.from(), range.to()].map(|bound| self.expression_or_missing(bound));
        let declaration = name.range.cover(range.range());
        let index = self.declare_local(name, DefinitionKind::Index, declaration, declaration.end());
        self.note_values(index, &bounds);
        if self.at.setting == Setting::Statement {
            self.at.setting = Setting::Quantifier;
        }
        (index, bounds)
    }

    fn table(&mut self, table: ast::Table<'a>) -> Option<Expr> {
        let entries = table.entries().map(|entry| self.expression(entry)).collect();
        self.draw(Distribution::Table, entries, table.range())
    }

    fn misplaced(&mut self, syntax: ast::Expr<'a>) -> Option<Expr> {
        let ast::Expr::List(list) = syntax else {
            self.skipped(syntax.node());
            return None;
        };
        self.pass_over(list);
        self.refuse(
            Code::ArrayMisuse,
            syntax.range(),
            "a list can only start an array of its length, as in `var a[2] = [1, 2];`",
        )
    }

    /// Resolves the names in a list that has no use.
    pub(super) fn pass_over(&mut self, list: ast::List<'a>) {
        for value in list.values() {
            match value {
                ast::Expr::List(inner) => self.pass_over(inner),
                _ => _ = self.expression(value),
            }
        }
    }
}

pub(super) fn binary_operator(kind: SyntaxKind) -> Option<BinaryOperator> {
    Some(match kind {
        SyntaxKind::Plus => BinaryOperator::Add,
        SyntaxKind::Minus => BinaryOperator::Subtract,
        SyntaxKind::Star => BinaryOperator::Multiply,
        SyntaxKind::Slash => BinaryOperator::Divide,
        SyntaxKind::Div => BinaryOperator::Quotient,
        SyntaxKind::Percent => BinaryOperator::Remainder,
        SyntaxKind::Equal => BinaryOperator::Equal,
        SyntaxKind::NotEqual => BinaryOperator::NotEqual,
        SyntaxKind::Less => BinaryOperator::Less,
        SyntaxKind::LessOrEqual => BinaryOperator::LessOrEqual,
        SyntaxKind::Greater => BinaryOperator::Greater,
        SyntaxKind::GreaterOrEqual => BinaryOperator::GreaterOrEqual,
        SyntaxKind::And => BinaryOperator::And,
        SyntaxKind::Or | SyntaxKind::Bars => BinaryOperator::Or,
        _ => return None,
    })
}
