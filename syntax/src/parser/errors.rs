//! Reporting errors, and keeping silent about their echoes.

use rowan::TextRange;

use super::state::{MAX_ERRORS, Parser};
use crate::SyntaxKind::{self, *};
use crate::{ErrorKind, Fix, MAX_NAME_BYTES, MAX_NESTING, SyntaxError, TextEdit};

impl Parser<'_> {
    pub(super) fn expect(&mut self, kind: SyntaxKind, description: &str) -> bool {
        let found = self.eat(kind);
        if !found {
            self.expected(description, None);
        }
        found
    }

    /// Expects a sign, and offers to insert it.
    pub(super) fn expect_sign(&mut self, kind: SyntaxKind, sign: &str) -> bool {
        let found = self.eat(kind);
        if !found {
            self.expected(&format!("`{}`", sign.trim()), Some(self.insertion(sign)));
        }
        found
    }

    pub(super) fn insertion(&self, text: &str) -> Fix {
        Fix::new(format!("Insert `{}`", text.trim()), [TextEdit::insert(self.offset(), text)])
    }

    pub(super) fn expect_end(&mut self, description: &str) {
        if !self.at(End) {
            self.expected(description, None);
            self.skip_until(|_| false);
        }
    }

    /// Says what was expected, unless the text at hand is a known mistake with a better message.
    pub(super) fn expected(&mut self, description: &str, fix: Option<Fix>) {
        if self.is_silent() {
            return self.get_lost();
        }
        if self.at(Unknown) && self.spelling(0).len() > MAX_NAME_BYTES {
            let message = format!("this word is longer than {MAX_NAME_BYTES} bytes, which is the limit");
            self.report(ErrorKind::Limit, self.range(), message, Vec::new());
            return self.get_lost();
        }
        if let Some(hint) = self.hint() {
            return self.error(hint.range, hint.message, hint.fix);
        }
        // What is missing at the end of a line belongs there, not to whatever the next line starts with.
        if self.lexeme(0).starts_line && self.next > 0 && self.lost_at.is_none() && !self.at_line_of_its_own() {
            let message = format!("expected {description} after {}", quote(&self.text[self.previous().range]));
            return self.error(self.previous().range, message, fix);
        }
        let found = if self.at(End) { "the end of the text".into() } else { quote(self.spelling(0)) };
        self.error(self.range(), format!("expected {description}, found {found}"), fix);
    }

    fn at_line_of_its_own(&self) -> bool {
        !self.at(End) && matches!(self.previous().kind, Semicolon | LeftBrace | RightBrace)
    }

    fn is_silent(&self) -> bool {
        self.lost_at.is_some() || self.braces.explained || self.errors.len() >= MAX_ERRORS
    }

    pub(super) fn report(&mut self, kind: ErrorKind, range: TextRange, message: String, fixes: Vec<Fix>) {
        self.damaged = true;
        if !self.is_silent() {
            self.errors.push(SyntaxError { kind, range, message, fixes });
        }
    }

    /// Reports an error after which the parser knows how to go on.
    pub(super) fn habit(&mut self, range: TextRange, message: impl Into<String>, fix: Option<Fix>) {
        self.report(ErrorKind::Grammar, range, message.into(), fix.into_iter().collect());
    }

    pub(super) fn error(&mut self, range: TextRange, message: impl Into<String>, fix: Option<Fix>) {
        self.habit(range, message, fix);
        self.get_lost();
    }

    pub(super) fn warn(&mut self, range: TextRange, message: &str, fixes: impl IntoIterator<Item = Fix>) {
        if !self.is_silent() && self.warnings.len() < MAX_ERRORS {
            let fixes = fixes.into_iter().collect();
            self.warnings.push(SyntaxError { kind: ErrorKind::Misleading, range, message: message.into(), fixes });
        }
    }

    pub(super) fn get_lost(&mut self) {
        self.damaged = true;
        self.lost_at = Some(self.next);
        self.braces.explained |= self.braces.unbalanced;
    }

    /// Runs `rule` one level deeper, or gives up if that is too deep.
    pub(super) fn nested<T: Default>(&mut self, rule: impl FnOnce(&mut Self) -> T) -> T {
        if self.nesting == MAX_NESTING {
            self.give_up(format!("this is nested more than {MAX_NESTING} levels deep, which is the limit"));
            return T::default();
        }
        self.nesting += 1;
        let result = rule(self);
        self.nesting -= 1;
        result
    }

    /// Reports a limit, and skips to the next procedure or constant, which ends every open rule.
    pub(super) fn give_up(&mut self, message: String) {
        self.report(ErrorKind::Limit, self.range(), message, Vec::new());
        self.skip_until(|parser| matches!(parser.peek(), ProcKeyword | ConstKeyword));
        self.get_lost();
        self.unmatched = true;
        self.braces.explained = true;
    }
}

/// A token's text for a message, cut short if need be.
pub(super) fn quote(text: &str) -> String {
    const LONGEST: usize = 40;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}
