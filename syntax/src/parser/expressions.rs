//! Expressions, by precedence climbing. Each rule gives the height of the tree it made, since a long
//! chain of operators grows a deep tree without any recursion here.

use super::state::{Marker, Parser};
use crate::SyntaxKind::{self, *};
use crate::{ErrorKind, Fix, MAX_EXPRESSION_DEPTH, QUANTIFIERS};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Conditional,
    Implication,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Negation,
    Exponent,
}

/// What `||` is, outside any brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum BarsMean {
    Or,
    Parallel,
}

impl SyntaxKind {
    pub(super) fn starts_expression(self) -> bool {
        matches!(self, Name | Number | True | False | LeftParen | Minus | Not)
    }

    /// Whether it can only go on with an expression, as `||` need not.
    pub(super) fn is_operator(self) -> bool {
        self != Bars && self.infix_precedences().is_some()
    }

    /// The operator's own precedence, and the least one of its right operand.
    fn infix_precedences(self) -> Option<(Precedence, Precedence)> {
        Some(match self {
            Question => (Precedence::Conditional, Precedence::Conditional),
            Or | Bars => (Precedence::Or, Precedence::And),
            And => (Precedence::And, Precedence::Not),
            Plus | Minus => (Precedence::Sum, Precedence::Product),
            Star | Slash | Div | Percent => (Precedence::Product, Precedence::Negation),
            _ if self.is_comparison() => (Precedence::Comparison, Precedence::Sum),
            _ => return None,
        })
    }
}

impl Parser<'_> {
    pub(super) fn at_expression(&self) -> bool {
        if self.at(LeftBrace) {
            return self.at_table();
        }
        // In half-typed text, the assignment on the next line is not the missing operand.
        self.peek().starts_expression() && !(self.lexeme(0).starts_line && matches!(self.kind(1), ColonEqual | Tilde))
    }

    /// Whether a `{` opens a table, whose first value is followed by a `:`, rather than a block.
    fn at_table(&self) -> bool {
        const NEAR: usize = 400;
        let (mut depth, mut questions) = (0, 0);
        for kind in (1..NEAR).map(|ahead| self.kind(ahead)) {
            match kind {
                RightBrace if depth == 0 => break,
                LeftParen | LeftBracket | LeftBrace => depth += 1,
                RightParen | RightBracket | RightBrace => depth -= 1,
                Question if depth == 0 => questions += 1,
                Colon if depth == 0 && questions == 0 => return true,
                Colon if depth == 0 => questions -= 1,
                Semicolon | ColonEqual | Tilde | End => break,
                _ if kind.is_statement_keyword() => break,
                _ => {}
            }
        }
        false
    }

    pub(super) fn at_expression_on_line(&self) -> bool {
        self.at_expression() && !self.lexeme(0).starts_line
    }

    pub(super) fn expression(&mut self) -> usize {
        self.operand(Precedence::Conditional, BarsMean::Or)
    }

    /// The right side of an assignment or a `var`.
    pub(super) fn source(&mut self) {
        match self.peek() {
            LeftBrace => {
                let marker = self.start();
                let height = self.table();
                // A `}` may end the statement, so a word or `||` after it is no operator.
                if !matches!(self.peek(), Name | Bars) {
                    self.operators(marker, height, Precedence::Conditional, BarsMean::Parallel);
                }
            }
            LeftBracket => self.list(),
            _ => _ = self.operand(Precedence::Conditional, BarsMean::Parallel),
        }
    }

    fn table(&mut self) -> usize {
        let mut height = 0;
        self.bracketed(Table, RightBrace, "}", |parser| height = height.max(parser.row()));
        height + 1
    }

    pub(super) fn bracketed(
        &mut self,
        kind: SyntaxKind,
        closing: SyntaxKind,
        sign: &str,
        entry: impl FnMut(&mut Self),
    ) {
        let marker = self.start();
        self.bump();
        if self.at(closing) {
            self.expected("at least one value", None);
        }
        self.separated(closing, sign, entry);
        self.finish(marker, kind);
    }

    fn row(&mut self) -> usize {
        let after_comma = self.next > 1 && self.at_decimal_comma(self.next - 1);
        let start = self.next;
        let mut height = self.expression();
        if self.eat(Colon) {
            height = height.max(self.expression());
        } else if after_comma {
            let hint = self.decimal_comma(start - 1);
            self.error(hint.range, hint.message, hint.fix);
        } else {
            self.expected("`:` and this value's probability", None);
        }
        height
    }

    /// Entries with commas between them, and the closing bracket.
    pub(super) fn separated(&mut self, closing: SyntaxKind, sign: &str, mut entry: impl FnMut(&mut Self)) {
        while !self.at(closing) {
            entry(self);
            if !self.eat(Comma) {
                break;
            }
        }
        if !self.eat(closing) {
            let fix = (!self.at_expression_on_line() && self.kind(1) != Number).then(|| self.insertion(sign));
            self.expected(&format!("`,` or `{sign}`"), fix);
            self.skip_until(|parser| {
                // A `;` with more values after it was meant as a comma.
                let is_comma = !parser.lexeme(1).starts_line && matches!(parser.kind(1), Number | Minus);
                let ends =
                    parser.at(Semicolon) && !is_comma || matches!(parser.peek(), LeftBrace | RightBrace | ProcKeyword);
                parser.at(closing) || ends || parser.lexeme(0).starts_line && parser.at_sure_start()
            });
            self.eat(closing);
        }
    }

    /// `a..b`
    pub(super) fn bounds(&mut self) -> usize {
        if !self.at_expression() {
            self.expected("a range such as `1..3`", None);
            return 0;
        }
        let marker = self.start();
        let (first, range) = (self.spelling(0), self.range());
        let mut height = self.expression();
        if self.eat(DotDot) {
            height = height.max(self.expression());
        } else if first == "range" {
            self.error(range, "a range is written `0..n - 1`, with both ends included", None);
        } else {
            self.expected("`..`", None);
        }
        self.finish(marker, Range);
        height
    }

    fn operand(&mut self, least: Precedence, bars: BarsMean) -> usize {
        if !self.at_expression() {
            self.expected("an expression", None);
            self.missing();
            return 0;
        }
        self.nested(|parser| parser.chain(least, bars))
    }

    fn chain(&mut self, least: Precedence, bars: BarsMean) -> usize {
        let marker = self.start();
        let height = self.prefixed(least, bars);
        self.operators(marker, height, least, bars)
    }

    /// The precedences of the operator at hand, and the kind of its token in the tree.
    fn infix(&self) -> Option<((Precedence, Precedence), SyntaxKind)> {
        let is_target = || matches!(self.kind(1), ColonEqual | Tilde | Comma | LeftBracket);
        match self.peek() {
            Name | Unknown => match self.spelling(0) {
                "^" => Some(((Precedence::Exponent, Precedence::Negation), SoftKeyword)),
                "implies" | "⇒" if !is_target() => {
                    Some(((Precedence::Implication, Precedence::Implication), SoftKeyword))
                }
                _ => None,
            },
            kind => Some((kind.infix_precedences()?, kind)),
        }
    }

    /// What follows the first operand, which starts at `marker`.
    fn operators(&mut self, marker: Marker, mut height: usize, least: Precedence, bars: BarsMean) -> usize {
        let mut compared = false;
        while height <= MAX_EXPRESSION_DEPTH {
            self.correct_operator();
            let Some(((precedence, right), kind)) = self.infix().filter(|((precedence, _), _)| *precedence >= least)
            else {
                return height;
            };
            if self.at(Bars) && bars == BarsMean::Parallel && !self.bars_meant_or() {
                return height;
            }
            if precedence == Precedence::Comparison
                && std::mem::replace(&mut compared, true)
                && self.kind(1).starts_expression()
            {
                self.error(self.range(), "comparisons do not chain: write `a < b and b < c`", None);
            }
            if self.at_bit_mask() {
                self.warn(self.range(), "`&` means `and`, and gives 0 or 1: for the lowest bit, write `x % 2`", None);
            }
            self.bump_as(kind);
            if precedence == Precedence::Conditional {
                height = height.max(self.expression());
                self.expect(Colon, "`:` and the value otherwise");
            }
            height = height.max(self.operand(right, bars)) + 1;
            self.finish(marker, if precedence == Precedence::Conditional { Conditional } else { Binary });
        }
        self.give_up(format!(
            "this expression is more than {MAX_EXPRESSION_DEPTH} operators deep, which is the limit: use `sum`, or split it"
        ));
        0
    }

    /// Whether this is the `&` of `x & 1` or `x & 1 == 0`, rather than of `a & 1 < x`.
    fn at_bit_mask(&self) -> bool {
        let stands_alone =
            || self.kind(2).infix_precedences().is_none_or(|(precedence, _)| precedence <= Precedence::And);
        let compares_numbers = || matches!(self.kind(2), Equal | NotEqual) && self.kind(3) == Number;
        self.at(And) && self.spelling(0) == "&" && self.kind(1) == Number && (stands_alone() || compares_numbers())
    }

    /// At a `||` that is parallel composition by the grammar, reports it if an operand follows.
    fn bars_meant_or(&mut self) -> bool {
        if self.statement_follows_bars() {
            return false;
        }
        let mut fixes = vec![Fix::write(self.range(), "or")];
        if !self.is_spaced() {
            fixes[0].edits[0].text = " or ".into();
        }
        if self.kind(1) == Name && self.spelling(2) == "=" {
            fixes.push(Fix::write(self.lexeme(2).range, ":="));
        }
        let message = "on the right side of an assignment, `||` starts another thread: write `or` for \"either\"";
        self.report(ErrorKind::AmbiguousParallel, self.range(), message.into(), fixes);
        true
    }

    fn is_spaced(&self) -> bool {
        self.offset() < self.range().start() && !self.is_joined(0)
    }

    fn prefixed(&mut self, least: Precedence, bars: BarsMean) -> usize {
        if self.at(Name) && self.kind(1) == Name && self.spelling(0).eq_ignore_ascii_case("not") {
            self.respell(Not, "not");
        }
        if !matches!(self.peek(), Minus | Not) {
            return self.atom();
        }
        if self.spelling(0) == "-" && self.spelling(1) == "-" && self.is_joined(0) {
            let signs = self.range().cover(self.lexeme(1).range);
            self.warn(signs, "`--` negates twice and changes nothing: to count down, write `x -= 1`", None);
        }
        let marker = self.start();
        let precedence = if self.at(Minus) { Precedence::Negation } else { least.max(Precedence::Not) };
        self.bump();
        let height = self.operand(precedence, bars);
        self.finish(marker, Unary);
        height + 1
    }

    fn atom(&mut self) -> usize {
        if self.at(LeftBrace) {
            return self.table();
        }
        if !matches!(self.peek(), Name | LeftParen) {
            self.bump_leaf(Literal);
            return 1;
        }
        if self.at(Name) && (self.kind(1) != LeftParen || self.lexeme(1).starts_line && self.holds_statements(1)) {
            return self.place();
        }
        let marker = self.start();
        let (height, kind) = if self.eat(LeftParen) {
            let height = self.expression();
            self.expect_sign(RightParen, ")");
            (height, Parenthesized)
        } else if self.kind(3) == In
            && (QUANTIFIERS.contains(&self.spelling(0)) || matches!(self.spelling(0), "min" | "max"))
        {
            (self.quantified(), Quantified)
        } else {
            (self.call(), Call)
        };
        self.finish(marker, kind);
        height + 1
    }

    /// Whether the parenthesis `ahead` opens a block, which it does after a forgotten `;`.
    fn holds_statements(&self, ahead: usize) -> bool {
        matches!(self.kind(ahead + 2), ColonEqual | Tilde)
    }

    /// A name and its arguments.
    pub(super) fn call(&mut self) -> usize {
        self.bump();
        self.bump();
        let mut height = 0;
        self.separated(RightParen, ")", |parser| height = height.max(parser.expression()));
        height
    }

    fn quantified(&mut self) -> usize {
        self.bump_as(SoftKeyword);
        let (mut height, mut indices) = (0, 0);
        while indices == 0 || self.at(Comma) && self.kind(2) == In {
            self.bump();
            self.declared_name("a name for the index");
            self.expect(In, "`in`");
            height = height.max(self.bounds());
            indices += 1;
        }
        self.expect_sign(Colon, ":");
        let height = height.max(self.expression()) + indices - 1;
        self.expect_sign(RightParen, ")");
        height
    }
}
