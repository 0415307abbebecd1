//! Assignments and `var`, with what other languages write in their place.

use rowan::TextRange;

use super::state::Parser;
use crate::SyntaxKind::{self, *};
use crate::{ErrorKind, FUNCTIONS, Fix, MAX_NESTING, TextEdit};

impl Parser<'_> {
    pub(super) fn declaration(&mut self) -> SyntaxKind {
        let is_typed = &self.text[self.previous().range] != "var";
        self.skip_type_before_name();
        const NAME: &str = "a name for the variable";
        // After a half-typed `var`, the name on the next line starts a call or a procedure.
        if self.at(Name) && self.lexeme(0).starts_line && self.kind(1) == LeftParen {
            self.expected(NAME, None);
        } else {
            self.declared_name(NAME);
        }
        self.further_names();
        self.skip_value_range(is_typed);
        self.lengths();
        self.skip_type_after_name();
        self.refuse_update();
        if matches!(self.peek(), Equal | ColonEqual | Tilde) {
            self.bump();
            self.source();
        } else if !self.lexeme(0).starts_line && self.at_expression() && !self.at_sure_start() {
            self.expected("`=`, `~` or `;`", None);
        }
        if self.at(Comma) && self.kind(1) == Name {
            let fix = Fix::new("Give each its own `var`", [TextEdit::replace(self.range(), "; var")]);
            self.error(self.range(), "each variable needs its own `var`, as in `var a = 0; var b = 0;`", Some(fix));
        }
        Var
    }

    /// The `, hops` of `var id, hops = receive(…)`.
    fn further_names(&mut self) {
        let is_further = |ahead: &usize| self.kind(*ahead) == Comma && self.kind(ahead + 1) == Name;
        let end = 2 * (0..).step_by(2).take_while(is_further).count();
        if matches!(self.kind(end), Equal | ColonEqual | Tilde)
            && self.kind(end + 1) == Name
            && self.kind(end + 2) == LeftParen
        {
            (0..end).for_each(|_| self.bump());
        }
    }

    pub(super) fn assignment(&mut self) -> SyntaxKind {
        let first = self.next;
        let mut places = 0;
        while self.at(Name) {
            self.place();
            places += 1;
            if !self.eat(Comma) {
                break;
            }
            if !self.at(Name) {
                self.expected("a variable", None);
            }
        }
        if self.at(Tilde) && places > 1 {
            self.habit(self.range(), "`~` has one target: write one draw for each variable", None);
        } else if self.at_update() && places > 1 {
            self.habit(
                self.range(),
                format!("`{}` has one target: write one for each variable", self.spelling(0)),
                None,
            );
        }
        if self.eat(ColonEqual) || self.eat(Tilde) || self.foreign_assignment(first) {
            self.source();
            while self.eat(Comma) {
                self.source();
            }
        }
        Assignment
    }

    /// Whether this is `+=`, `-=` or `*=`.
    pub(super) fn at_update(&self) -> bool {
        self.at(ColonEqual) && !self.spelling(0).starts_with([':', '∶', '≔'])
    }

    pub(super) fn refuse_update(&mut self) {
        if self.at_update() {
            let message =
                format!("`{}` changes a value that is there: a first value comes after `=`", self.spelling(0));
            self.habit(self.range(), message, Some(Fix::write(self.range(), "=")));
        }
    }

    /// After the targets, which start at lexeme `first`, takes what stands in place of `:=`.
    /// Says whether a right side follows.
    fn foreign_assignment(&mut self, first: usize) -> bool {
        let place = &self.text[TextRange::new(self.lexemes[first].range.start(), self.offset())];
        let (one, two) = (self.range(), self.range().cover(self.lexeme(1).range));
        let space = if self.offset() == one.start() { " " } else { "" };
        let sign = self.spelling(0);
        let (range, message, replacement) = match (self.peek(), self.kind(1)) {
            (Equal, Colon) if self.is_joined(0) => (two, "assignment is written `:=`".to_owned(), ":=".to_owned()),
            (Equal, _) => (one, format!("`{sign}` compares: to assign, write `:=`"), ":=".to_owned()),
            (Colon, Equal) => (two, "`:=` is written without a space".to_owned(), ":=".to_owned()),
            (Less, Minus) if self.is_joined(0) => (two, "assignment is written `:=`".to_owned(), ":=".to_owned()),
            (Unknown, _) if sign == "←" => (one, "assignment is written `:=`".to_owned(), ":=".to_owned()),
            (Unknown, _) if sign == "≈" => (one, "a draw is written `~`".to_owned(), "~".to_owned()),
            (Plus, Plus) | (Minus, Minus) => {
                let message = format!("there is no `{sign}{sign}`: write `{place} {sign}= 1`");
                let edit = TextEdit::replace(two, format!("{space}:= {place} {sign} 1"));
                let long = Fix::new(format!("Write `{place} := {place} {sign} 1`"), [edit]);
                let edit = TextEdit::replace(two, format!("{space}{sign}= 1"));
                let short = Fix::new(format!("Write `{place} {sign}= 1`"), [edit]);
                // Written twice, an index that draws or calls would be evaluated twice.
                let fixes = if place.contains(['(', '{']) { vec![short] } else { vec![long, short] };
                self.report(ErrorKind::Grammar, two, message, fixes);
                self.bump();
                self.bump();
                return false;
            }
            (Plus | Minus | Star, Equal) if !self.is_joined(0) => {
                (two, format!("`{sign}=` is written without a space"), format!("{sign}="))
            }
            (Plus | Minus | Star | Slash | Percent, Equal) => return self.compound_assignment(place, space),
            _ => {
                match self.hint_for_word(first) {
                    // Its `repeat` is probably what the earlier error is about.
                    _ if place == "until" && self.damaged => self.get_lost(),
                    Some(message) => self.error(self.lexemes[first].range, message, None),
                    None => self.expected("`:=`, `~` or `(`", None),
                }
                return false;
            }
        };
        self.habit(range, message, Some(Fix::write(range, &replacement)));
        while self.offset() < range.end() {
            self.bump();
        }
        true
    }

    /// `x /= e`, with its right side. Says that nothing more follows.
    fn compound_assignment(&mut self, place: &str, space: &str) -> bool {
        let (sign, range) = (self.spelling(0), self.range().cover(self.lexeme(1).range));
        let after = if self.is_joined(1) { " " } else { "" };
        self.bump();
        self.bump();
        let (first, errors) = (self.next, self.errors.len());
        self.source();
        let mut edits = vec![TextEdit::replace(range, format!("{space}:= {place} {sign}{after}"))];
        if self.next > first + 1 {
            edits.extend([
                TextEdit::insert(self.lexemes[first].range.start(), "("),
                TextEdit::insert(self.offset(), ")"),
            ]);
        }
        if self.errors.len() == errors {
            let written = format!("`{place} := {place} {sign} …`");
            self.habit(
                range,
                format!("there is no `{sign}=`: write {written}"),
                Some(Fix::new(format!("Write {written}"), edits)),
            );
        }
        false
    }

    /// At a `||` after a right side, whether another thread follows rather than an operand.
    pub(super) fn statement_follows_bars(&self) -> bool {
        let ahead = (1..=MAX_NESTING).find(|&ahead| self.kind(ahead) != LeftParen).unwrap_or(1);
        let assigns = |ahead| matches!(self.kind(ahead), ColonEqual | Tilde | Comma);
        match (self.kind(ahead), self.kind(ahead + 1)) {
            (Name, LeftParen) if FUNCTIONS.contains(&self.spelling(ahead)) => false,
            (Name, LeftParen) => self.closing(ahead + 1).is_none_or(|closing| !self.kind(closing + 1).is_operator()),
            (Name, LeftBrace) => true,
            (Name, LeftBracket) => self.closing(ahead + 1).is_none_or(|closing| assigns(closing + 1)),
            (Name, _) => assigns(ahead + 1),
            (kind, _) => !kind.starts_expression(),
        }
    }
}
