//! Statements.

use super::state::{Context, Marker, Parser};
use crate::SyntaxKind::{self, *};
use crate::{Fix, TextEdit};

impl SyntaxKind {
    fn starts_statement(self) -> bool {
        matches!(self, Name | LeftBrace | LeftParen) || self.is_statement_keyword()
    }

    pub(super) fn ends_statement(self) -> bool {
        matches!(self, Semicolon | RightBrace | RightParen | Bars | ElseKeyword | End)
    }

    pub(super) fn is_statement_keyword(self) -> bool {
        matches!(
            self,
            SkipKeyword
                | VarKeyword
                | IfKeyword
                | WhileKeyword
                | ForKeyword
                | ParKeyword
                | AtomicKeyword
                | AwaitKeyword
                | AssertKeyword
        )
    }
}

impl Parser<'_> {
    pub(super) fn at_statement(&self) -> bool {
        self.peek().starts_statement()
    }

    pub(super) fn statement(&mut self) {
        let marker = self.start();
        self.simple();
        if self.at(Bars) {
            while self.eat(Bars) {
                self.simple();
            }
            self.finish(marker, Parallel);
        }
    }

    /// A statement that has no `||` outside brackets.
    fn simple(&mut self) {
        self.nested(|parser| {
            if parser.at(Name) {
                parser.correct_keyword();
            }
            if parser.at(ReturnKeyword) && !parser.at_reserved_target() {
                return parser.returned();
            }
            if !parser.at_statement() && !parser.at_reserved_target() {
                return parser.expected("a statement", None);
            }
            let marker = parser.start();
            if let Some(kind) = parser.simple_from(marker) {
                parser.finish(marker, kind);
            }
        });
    }

    /// The kind of node that the parts make, unless they are one already.
    fn simple_from(&mut self, marker: Marker) -> Option<SyntaxKind> {
        let keyword = self.peek();
        match keyword {
            LeftBrace => return self.block_or_choice(),
            LeftParen => {
                self.block_in(Context::Parentheses);
                return None;
            }
            Name => return Some(self.named(marker)),
            _ if self.at_reserved_target() => {
                self.declared_name("a name");
                return Some(self.assignment());
            }
            _ => self.bump(),
        }
        Some(match keyword {
            VarKeyword => self.declaration(),
            IfKeyword => self.conditional(),
            WhileKeyword => {
                self.expression();
                self.body(DoKeyword, "do");
                While
            }
            ForKeyword => self.counted(For),
            ParKeyword => self.counted(Par),
            AtomicKeyword => {
                self.block();
                Atomic
            }
            AwaitKeyword => {
                self.expression();
                if self.at(LeftBrace) {
                    self.awaited_block();
                }
                Await
            }
            AssertKeyword => {
                self.expression();
                Assert
            }
            _ => Skip,
        })
    }

    pub(super) fn returned(&mut self) {
        let marker = self.start();
        if !self.in_procedure {
            self.habit(
                self.range(),
                "`return` belongs in a procedure: put these statements in `proc main() { … }`",
                None,
            );
        }
        self.bump();
        if self.at_expression() || !self.peek().ends_statement() && !self.lexeme(0).starts_line {
            self.expression();
        }
        if self.at(Comma) && !self.at_decimal_comma(self.next) {
            self.error(self.range(), "a procedure returns one value: leave the others in shared variables", None);
        }
        self.finish(marker, Return);
    }

    fn awaited_block(&mut self) {
        let (opening, fix) = (self.lexeme(0), self.insertion(";"));
        self.block();
        if opening.starts_line && self.at(Bars) {
            self.warn(
                opening.range,
                "this block is the body of the `await` above, not a thread: is a `;` missing?",
                Some(fix),
            );
        }
    }

    fn block_or_choice(&mut self) -> Option<SyntaxKind> {
        self.block();
        if !self.eat(LeftBracket) {
            return None;
        }
        if !self.at(RightBracket) {
            self.expression();
        }
        self.expect_sign(RightBracket, "]");
        self.block();
        Some(Choice)
    }

    /// After the `if`.
    fn conditional(&mut self) -> SyntaxKind {
        let opens = self.at(LeftParen);
        self.expression();
        let (is_bracketed, has_block) = (opens && self.previous().kind == RightParen, self.at(LeftBrace));
        self.body(ThenKeyword, "then");
        if has_block && self.at(LeftBrace) && (is_bracketed || !self.lexeme(0).starts_line) {
            self.warn_of_missing_else();
        }
        if self.at(Semicolon) && self.kind(1) == ElseKeyword {
            let fix = Fix::new("Remove the `;`", [TextEdit::replace(self.range(), "")]);
            self.habit(self.range(), "this `;` ends the `if`, which leaves the `else` without one", Some(fix));
            self.bump();
        }
        if self.at(Name) && self.correct_else() {
            self.nested(|parser| {
                let marker = parser.start();
                parser.bump_as(IfKeyword);
                parser.conditional();
                parser.finish(marker, If);
            });
        } else if self.eat(ElseKeyword) {
            self.lone_body();
        }
        If
    }

    /// A block, or one statement after `word`.
    fn body(&mut self, keyword: SyntaxKind, word: &str) {
        if self.at(Name) && self.spelling(0).eq_ignore_ascii_case(word) {
            self.respell(keyword, word);
        }
        if self.at(LeftBrace) {
            return self.block();
        }
        if self.eat(keyword) {
            return self.lone_body();
        }
        if self.unopened_block() {
            return;
        }
        if self.at(Colon) {
            let message =
                format!("a body is written in braces, or as one statement after `{word}`; indentation means nothing");
            self.error(self.range(), message, None);
            self.bump();
        } else {
            let fix = self.at_sure_start().then(|| self.insertion(&format!(" {word}")));
            self.expected(&format!("`{{` or `{word}`"), fix);
            self.skip_to_block();
        }
        if self.at(LeftBrace) || self.at_sure_start() && self.at_statement() {
            self.simple();
        }
    }

    /// The one statement after `then`, `else` or `do`. A second one that is indented like it gets a warning.
    fn lone_body(&mut self) {
        let (word, first) = (self.previous(), self.lexeme(0));
        self.simple();
        let next = self.lexeme(usize::from(self.at(Semicolon)));
        let is_indented =
            first.starts_line && first.indent > word.indent && !matches!(first.kind, LeftBrace | LeftParen);
        if is_indented && next.kind.starts_statement() && next.starts_line && next.indent == first.indent {
            let word = &self.text[word.range];
            let message =
                format!("this is not part of the body, since `{word}` takes one statement: put several in braces");
            self.warn(next.range, &message, None);
        }
    }

    /// Skips the rest of a broken head.
    fn skip_to_block(&mut self) {
        self.skip_until(|parser| matches!(parser.peek(), LeftBrace | RightBrace | Semicolon) || parser.at_sure_start());
    }

    /// After the `for` or `par`.
    fn counted(&mut self, kind: SyntaxKind) -> SyntaxKind {
        if matches!(self.peek(), LeftParen | LeftBrace) || matches!(self.kind(1), Equal | ColonEqual) {
            let message = if kind == For {
                "a loop is written `for i in 0..n - 1 { … }`, with both ends included"
            } else {
                "threads are written `par i in 1..n { … }`, or `{ … } || { … }`"
            };
            self.error(self.previous().range, message, None);
            self.skip_until(|parser| matches!(parser.peek(), LeftBrace | RightBrace) || parser.lexeme(0).starts_line);
        } else {
            self.declared_name("a name for the index");
            self.expect(In, "`in`");
            self.bounds();
            if self.at(DoKeyword) {
                self.error(self.range(), "this body is written in braces: only `while` takes `do`", None);
            }
            if !self.at(LeftBrace) && !self.at_sure_start() {
                self.expected("`{`", None);
                self.skip_to_block();
            }
        }
        self.block();
        kind
    }

    /// A statement that starts with a name.
    fn named(&mut self, marker: Marker) -> SyntaxKind {
        if let Some(keyword @ ("loop" | "repeat" | "break" | "continue")) = self.soft_word() {
            return self.soft_statement(keyword);
        }
        if self.kind(1) != LeftParen {
            return self.assignment();
        }
        if self.spelling(0) == "tick" {
            self.bump_as(SoftKeyword);
            self.bump();
            self.expression();
            self.expect_sign(RightParen, ")");
            return Tick;
        }
        self.call();
        self.finish(marker, Call);
        CallStatement
    }
}
