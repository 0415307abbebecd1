//! Entries that start with a word which is not reserved: `loop`, `repeat`, `break`, `continue`, `chan` and `enum`.
//!
//! Such a word is a keyword only where what follows it could not follow a name.

use super::state::{Context, Parser};
use crate::Fix;
use crate::SyntaxKind::{self, *};
use crate::name::is_typo_for;

impl Parser<'_> {
    /// The soft keyword that starts an entry here, as it should be spelt.
    pub(super) fn soft_word(&self) -> Option<&'static str> {
        let (word, next) = (self.spelling(0), self.kind(1));
        let fits = |keyword: &str| match keyword {
            "loop" | "repeat" => next == LeftBrace,
            "enum" => next == LeftBrace || next == Name && (self.kind(2) == LeftBrace || word == keyword),
            "chan" => next == Name && (word == keyword || !self.lexeme(1).starts_line),
            _ if word == keyword => !matches!(next, ColonEqual | Tilde | Comma | LeftParen | LeftBracket | Equal),
            _ => next.ends_statement(),
        };
        let is_meant = |keyword: &str| {
            matches!((word, keyword), ("forever", "loop") | ("channel", "chan")) || is_typo_for(word, keyword)
        };
        let keywords = ["loop", "repeat", "break", "continue", "chan", "enum"];
        keywords.into_iter().find(|keyword| self.at(Name) && fits(keyword) && is_meant(keyword))
    }

    /// Takes the name at hand, which is `keyword` or a typo for it.
    fn soft_keyword(&mut self, keyword: &str) {
        if self.spelling(0) != keyword {
            self.respell(Name, keyword);
        }
        self.bump_as(SoftKeyword);
    }

    fn at_word(&self, keyword: &str) -> bool {
        self.at(Name) && is_typo_for(self.spelling(0), keyword) && !matches!(self.kind(1), ColonEqual | Tilde)
    }

    pub(super) fn soft_statement(&mut self, keyword: &str) -> SyntaxKind {
        self.soft_keyword(keyword);
        if matches!(keyword, "break" | "continue") {
            return Skip;
        }
        self.block();
        if keyword == "loop" && self.spelling(0) == "until" && self.kind(1) == Name {
            self.error(self.range(), "`until` goes with `repeat { … }`, not with `loop`", None);
        }
        if keyword == "repeat" {
            self.until();
        }
        While
    }

    fn until(&mut self) {
        if self.at(Semicolon) && self.spelling(1) == "until" && self.kind(2).starts_expression() {
            let fix = Fix::new("Remove the `;`", [crate::TextEdit::replace(self.range(), "")]);
            self.habit(self.range(), "this `;` ends the `repeat`, which leaves it without its `until`", Some(fix));
            self.bump();
        }
        if self.at_word("until") {
            self.soft_keyword("until");
            self.expression();
        } else {
            self.expected("`until` and a test (`loop` needs none)", None);
        }
    }

    /// A `chan` or an `enum`.
    pub(super) fn soft_declaration(&mut self, keyword: &str, context: Context) {
        if context != Context::File {
            self.habit(self.range(), format!("`{keyword}` belongs at the top of the file, outside any block"), None);
        }
        let marker = self.start();
        self.soft_keyword(keyword);
        let kind = if keyword == "chan" { self.channel() } else { self.enumeration() };
        self.finish(marker, kind);
    }

    fn channel(&mut self) -> SyntaxKind {
        self.declared_name("a name for the channel");
        self.lengths();
        let mut options = vec!["size", "unordered"];
        while let Some(found) = options.iter().position(|option| self.at_word(option)) {
            let option = options.remove(found);
            self.soft_keyword(option);
            if option == "size" {
                self.expression();
            }
        }
        match self.peek() {
            Comma => self.error(self.range(), "each channel needs its own `chan`, as in `chan a; chan b;`", None),
            Equal | ColonEqual => {
                self.error(self.range(), "a channel starts empty, and is declared as in `chan jobs size 2;`", None);
            }
            Name if !self.lexeme(0).starts_line && !self.at_sure_start() => {
                self.expected("`size`, `unordered` or `;`", None);
            }
            _ => {}
        }
        Var
    }

    fn enumeration(&mut self) -> SyntaxKind {
        self.eat(Name);
        if !self.at(LeftBrace) {
            self.expected("`{` and the members", None);
            return Const;
        }
        let marker = self.start();
        self.bump();
        if self.at(RightBrace) {
            self.expected("at least one member", None);
        }
        self.separated(RightBrace, "}", |parser| {
            parser.declared_name("a name for the member");
            if parser.at(Equal) {
                parser.error(parser.range(), "members count from 0: for another value, write a `const`", None);
            }
        });
        self.finish(marker, List);
        Const
    }
}
