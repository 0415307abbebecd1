//! Habits from other languages, and typos in keywords, where it is plain what was meant.
//! Each is reported with its fix, and parsing goes on as if it had been written right.

use rowan::TextRange;

use super::errors::quote;
use super::state::Parser;
use crate::SyntaxKind::{self, *};
use crate::name::is_typo_for;
use crate::{Fix, TextEdit};

const STATEMENT_WORDS: [&str; 14] = [
    "var", "if", "while", "for", "par", "proc", "const", "return", "skip", "atomic", "await", "assert", "show", "check",
];

const TYPE_WORDS: [&str; 15] = [
    "int", "uint", "nat", "bool", "boolean", "real", "double", "float", "rat", "byte", "bit", "long", "integer",
    "auto", "let",
];

/// What else changes when a declaration loses its type.
fn type_caveat(word: &str) -> &'static str {
    match word.to_ascii_lowercase().as_str() {
        "nat" | "uint" => ". Subtraction does not stop at 0 here: write `max(0, a - b)` where it should",
        _ => "",
    }
}

impl Parser<'_> {
    /// Reports the next lexeme, and lets it be the keyword that was meant.
    pub(super) fn respell(&mut self, kind: SyntaxKind, keyword: &str) {
        let word = self.spelling(0);
        let message = if word.eq_ignore_ascii_case(keyword) {
            format!("keywords are written in lower case: `{keyword}`, not `{word}`")
        } else if kind == VarKeyword && TYPE_WORDS.contains(&word) {
            format!("a variable is declared with `var`, not `{word}`; it needs no type{}", type_caveat(word))
        } else {
            format!("expected `{keyword}`, found {}", quote(word))
        };
        self.habit(self.range(), message, Some(Fix::write(self.range(), keyword)));
        self.lexemes[self.next].kind = kind;
    }

    pub(super) fn correct_keyword(&mut self) {
        if let Some(keyword) = self.intended_keyword() {
            self.respell(SyntaxKind::of_word(keyword), keyword);
        }
    }

    /// The keyword that a name at the start of a statement stands for, if it cannot be a name there.
    pub(super) fn intended_keyword(&self) -> Option<&'static str> {
        let after_call = || self.closing(1).map(|closing| self.lexeme(closing + 1));
        match self.kind(1) {
            _ if !self.at(Name) || self.soft_word().is_some() => return None,
            ColonEqual | Tilde | Comma | LeftBracket | Equal | Plus | Star | Slash | Less | Colon => return None,
            LeftParen if after_call().is_none_or(|after| after.kind.ends_statement() || after.starts_line) => {
                return None;
            }
            _ => {}
        }
        let word = self.spelling(0);
        if self.kind(1).ends_statement() || self.lexeme(1).starts_line && self.kind(1) != LeftBrace {
            return (matches!(word, "pass" | "nop") || is_typo_for(word, "skip")).then_some("skip");
        }
        let heads_procedure = self.kind(1) == Name
            && self.kind(2) == LeftParen
            && self.closing(2).is_some_and(|closing| matches!(self.kind(closing + 1), LeftBrace | Colon));
        let fits = |keyword: &str| match keyword {
            "for" | "par" => self.kind(2) == In,
            "var" | "const" => self.kind(1) == Name && self.kind(2) != In,
            "proc" => self.nesting == 0 && self.kind(1) == Name,
            "if" => word.len() > 1 && !TYPE_WORDS.contains(&word) && self.kind(1) != LeftBrace,
            _ => true,
        };
        let typo = STATEMENT_WORDS.into_iter().find(|keyword| is_typo_for(word, keyword) && fits(keyword));
        typo.or(match word {
            _ if heads_procedure && self.nesting == 0 => Some("proc"),
            "constant" | "final" | "define" => Some("const"),
            "wait" | "when" => Some("await"),
            "foreach" | "forall" if self.kind(2) == In => Some("for"),
            "local" | "global" | "shared" if self.kind(1) == Name => Some("var"),
            _ => (TYPE_WORDS.contains(&word) && self.kind(1) == Name).then_some("var"),
        })
    }

    pub(super) fn at_procedure_without_keyword(&mut self) -> bool {
        let found = self.kind(1) == LeftParen
            && self
                .closing(1)
                .is_some_and(|closing| self.kind(closing + 1) == LeftBrace && !self.lexeme(closing + 1).starts_line);
        if found {
            let fix = Fix::new("Insert `proc`", [TextEdit::insert(self.range().start(), "proc ")]);
            self.habit(self.range(), "expected `proc` before a procedure's name, or `;` after a call", Some(fix));
        }
        found
    }

    /// At a name after an `if`'s first branch, mends a misspelt `else`, and says whether it is an `elif`.
    pub(super) fn correct_else(&mut self) -> bool {
        let word = self.spelling(0);
        let is_call = || self.closing(1).is_some_and(|closing| self.kind(closing + 1).ends_statement());
        if ["elif", "elsif", "elseif"].iter().any(|known| word.eq_ignore_ascii_case(known)) {
            let found = self.kind(1).starts_expression() && !(self.kind(1) == LeftParen && is_call());
            if found {
                self.habit(
                    self.range(),
                    format!("`{word}` is written `else if`"),
                    Some(Fix::write(self.range(), "else if")),
                );
            }
            return found;
        }
        if is_typo_for(word, "else")
            && (matches!(self.kind(1), LeftBrace | Name) || self.kind(1).is_statement_keyword())
        {
            self.respell(ElseKeyword, "else");
        }
        false
    }

    /// After an operand, mends `AND`, `Or` and the like.
    pub(super) fn correct_operator(&mut self) {
        if self.at(Name) && self.kind(1).starts_expression() && !self.lexeme(0).starts_line {
            let word = self.spelling(0);
            if let Some(operator) =
                ["and", "or", "div", "mod"].into_iter().find(|known| word.eq_ignore_ascii_case(known))
            {
                self.respell(SyntaxKind::of_word(operator), operator);
            }
        }
    }

    /// Whether a reserved word stands where a name is being declared.
    pub(super) fn at_reserved_name(&self) -> bool {
        !self.at(Name)
            && SyntaxKind::of_word(self.spelling(0)) != Name
            && matches!(
                self.kind(1),
                Equal | ColonEqual | Tilde | Semicolon | Comma | RightParen | LeftParen | LeftBracket | In
            )
            && (!self.lexeme(0).starts_line || matches!(self.kind(1), ColonEqual | Tilde))
    }

    pub(super) fn at_reserved_target(&self) -> bool {
        matches!(self.kind(1), ColonEqual | Tilde) && self.at_reserved_name()
    }

    /// After an operand, the `//` of a comment that reads like the rest of a division, as in `n // 2;`.
    pub(super) fn floor_division(&self) -> Option<TextRange> {
        let trivia = &self.trivia[self.next_trivia..self.lexeme(0).trivia_before as usize];
        let &(_, comment) = trivia.iter().take(2).find(|(kind, _)| *kind == Comment)?;
        let divisor = self.text[comment].strip_prefix("//")?.trim();
        let is_number = !divisor.is_empty() && divisor.bytes().all(|digit| digit.is_ascii_digit());
        let ends_statement =
            divisor.strip_suffix(';').is_some_and(|rest| crate::parse_expression(rest).errors.is_empty());
        let same_line = !self.text[TextRange::new(self.offset(), comment.start())].contains(crate::is_line_end);
        let after_operand = matches!(self.previous().kind, Name | Number | RightParen | RightBracket);
        (after_operand && same_line && (is_number || ends_statement)).then(|| TextRange::at(comment.start(), 2.into()))
    }

    pub(super) fn declared_name(&mut self, description: &str) {
        if self.at_reserved_name() {
            self.error(
                self.range(),
                format!("`{}` is a reserved word, so it cannot be a name", self.spelling(0)),
                None,
            );
            self.bump_as(Unknown);
        } else if !self.eat(Name) {
            self.expected(description, None);
        }
    }

    /// The `int` of `const int N`.
    pub(super) fn skip_type_before_name(&mut self) {
        if self.kind(1) == Name && !self.lexeme(1).starts_line && TYPE_WORDS.contains(&self.spelling(0)) {
            self.skip_type(self.range(), TextRange::new(self.range().start(), self.lexeme(1).range.start()), 1);
        }
    }

    /// The `: int` of `var x: int`.
    pub(super) fn skip_type_after_name(&mut self) {
        if self.at(Colon) && self.kind(1) == Name {
            let range = self.range().cover(self.lexeme(1).range);
            self.skip_type(range, range, 2);
        }
    }

    fn skip_type(&mut self, range: TextRange, removed: TextRange, lexemes: usize) {
        let fix = Fix::new("Remove the type", [TextEdit::replace(removed, "")]);
        let caveat = type_caveat(self.spelling(lexemes - 1));
        self.habit(range, format!("types are not written: every value is an exact number{caveat}"), Some(fix));
        for _ in 0..lexemes {
            self.bump_as(Unknown);
        }
    }

    /// At a block right after an `if`'s, which pGCL takes for the `else`, unless it starts a `||` or a choice.
    pub(super) fn warn_of_missing_else(&mut self) {
        let mut depth = 0;
        let mut rest = self.lexemes[self.next..].iter().map(|lexeme| lexeme.kind);
        let closes = rest.any(|kind| {
            depth += i32::from(kind == LeftBrace) - i32::from(kind == RightBrace);
            depth == 0
        });
        if closes && !self.braces.unbalanced && !matches!(rest.next(), Some(Bars | LeftBracket)) {
            let space = if self.offset() == self.range().start() { " " } else { "" };
            let fix = Fix::new("Insert `else`", [TextEdit::insert(self.range().start(), format!("{space}else "))]);
            let message = "this block always runs, after the `if`: write `else` before it if it is the other branch, or `;` if not";
            self.warn(self.range(), message, [fix, self.insertion(";")]);
        }
    }
}
