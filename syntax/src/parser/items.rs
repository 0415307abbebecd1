//! The children of a file, and which of them an error has damaged.

use rowan::TextRange;

use super::state::{Context, Parser};
use crate::Damage;
use crate::SyntaxKind::*;

impl Parser<'_> {
    pub(super) fn file(&mut self) {
        self.count_braces();
        // Whether an entry since the last `proc` has an end that is only a guess.
        let mut overrun = false;
        // The entry before, if it is a declaration that seemed whole.
        let mut declaration = None;
        while !self.at(End) {
            if self.eat_semicolon() {
                continue;
            }
            if self.at(ProcKeyword) {
                (self.lost_at, overrun) = (None, false);
                self.count_braces();
            }
            let (first, starts_afresh) = (self.next, self.at_sure_start());
            let declares =
                matches!(self.peek(), VarKeyword | ConstKeyword) || matches!(self.soft_word(), Some("chan" | "enum"));
            (self.damaged, self.unmatched) = (false, false);
            self.entry(Context::File);
            let range = TextRange::new(self.lexemes[first].range.start(), self.offset());
            // Where the parser is lost, the start of an entry may be the middle of a statement.
            if !self.damaged && self.lost_at.is_none() && !overrun {
                declaration = declares.then_some(range);
                continue;
            }
            // In `const HALF = 1; / 2` the declaration only seems whole, and its value is wrong.
            if let Some(range) = declaration.take().filter(|_| !starts_afresh) {
                self.damage.push(Damage { range, overruns: false });
            }
            let overruns = self.unmatched && !self.is_indented_from(first) || self.previous().kind == UnclosedComment;
            self.damage.push(Damage { range, overruns });
            overrun |= overruns;
        }
    }

    pub(super) fn constant(&mut self) {
        let marker = self.start();
        self.bump();
        self.skip_type_before_name();
        self.declared_name("a name for the constant");
        self.lengths();
        self.skip_type_after_name();
        self.refuse_update();
        if self.eat(Equal) || self.eat(ColonEqual) || self.expect_sign(Equal, " =") || self.at_expression_on_line() {
            match self.peek() {
                LeftBracket => self.list(),
                _ => _ = self.expression(),
            }
        }
        self.finish(marker, Const);
    }

    pub(super) fn procedure(&mut self) {
        let marker = self.start();
        let header = self.lexeme(0);
        self.eat(ProcKeyword);
        self.declared_name("a name for the procedure");
        if self.at(LeftBrace) {
            let fix = self.insertion("()");
            self.habit(
                self.previous().range,
                "a procedure's name is followed by `()`, even without parameters",
                Some(fix),
            );
        } else {
            self.expect_sign(LeftParen, "(");
            self.separated(RightParen, ")", Self::parameter);
        }
        if !self.at(LeftBrace) {
            self.expected("`{` and the procedure's body", None);
            self.skip_until(|parser| matches!(parser.peek(), LeftBrace | ProcKeyword) || parser.lexeme(0).starts_line);
        }
        if self.at(LeftBrace) || self.lexeme(0).indent > header.indent && !self.at(ProcKeyword) {
            self.in_procedure = true;
            self.block_in(Context::Procedure);
            self.in_procedure = false;
        } else {
            self.unmatched = true;
        }
        self.finish(marker, Procedure);
    }

    fn parameter(&mut self) {
        if !self.at(Name) && !self.at_reserved_name() {
            return self.expected("a parameter's name or `)`", None);
        }
        let marker = self.start();
        self.skip_type_before_name();
        self.declared_name("a parameter's name");
        self.skip_type_after_name();
        self.refuse_update();
        if self.eat(Equal) || self.eat(ColonEqual) {
            self.expression();
        } else if self.eat(In) {
            self.bounds();
        }
        self.finish(marker, Parameter);
    }
}
