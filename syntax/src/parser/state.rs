//! The parser's place in the text, and how it takes tokens and makes nodes.

use rowan::{TextRange, TextSize};

use super::builder::Builder;
use crate::SyntaxKind::{self, *};
use crate::lexer::{Lexeme, lex};
use crate::{Damage, SyntaxError};

/// More errors than anyone reads; the rest are only recorded as damage.
pub(super) const MAX_ERRORS: usize = 200;

pub(super) struct Parser<'a> {
    pub text: &'a str,
    pub lexemes: Vec<Lexeme>,
    pub trivia: Vec<(SyntaxKind, TextRange)>,
    pub next: usize,
    pub next_trivia: usize,
    pub builder: Builder<'a>,
    pub errors: Vec<SyntaxError>,
    pub warnings: Vec<SyntaxError>,
    pub damage: Vec<Damage>,
    pub nesting: usize,
    /// The lexeme at which the parser got lost.
    pub lost_at: Option<usize>,
    /// Whether the current child of the file has an error.
    pub damaged: bool,
    /// Whether a block of the current child of the file lacks a bracket or has one too many.
    pub unmatched: bool,
    pub braces: Braces,
    pub in_procedure: bool,
}

/// Where a node starts. It can be finished again, to wrap the first node in another.
#[derive(Clone, Copy)]
pub(super) struct Marker(usize);

/// What a sequence stands in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Context {
    File,
    Procedure,
    Braces,
    Parentheses,
}

#[derive(Default)]
pub(super) struct Braces {
    /// How many more `{` than `}` the text has up to the next `proc`, less those accounted for.
    pub surplus: isize,
    pub unbalanced: bool,
    /// An error was reported where the braces do not add up, so later ones may be its echoes.
    pub explained: bool,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let (lexemes, trivia) = lex(text);
        Parser {
            text,
            lexemes,
            trivia,
            next: 0,
            next_trivia: 0,
            builder: Builder::new(),
            errors: Vec::new(),
            warnings: Vec::new(),
            damage: Vec::new(),
            nesting: 0,
            lost_at: None,
            damaged: false,
            unmatched: false,
            braces: Braces::default(),
            in_procedure: false,
        }
    }

    pub(super) fn lexeme(&self, ahead: usize) -> Lexeme {
        self.lexemes[(self.next + ahead).min(self.lexemes.len() - 1)]
    }

    pub(super) fn previous(&self) -> Lexeme {
        self.lexemes[self.next.saturating_sub(1)]
    }

    pub(super) fn peek(&self) -> SyntaxKind {
        self.lexemes[self.next].kind
    }

    pub(super) fn kind(&self, ahead: usize) -> SyntaxKind {
        self.lexeme(ahead).kind
    }

    pub(super) fn spelling(&self, ahead: usize) -> &'a str {
        &self.text[self.lexeme(ahead).range]
    }

    pub(super) fn at(&self, kind: SyntaxKind) -> bool {
        self.peek() == kind
    }

    pub(super) fn range(&self) -> TextRange {
        self.lexeme(0).range
    }

    /// The end of the last lexeme taken.
    pub(super) fn offset(&self) -> TextSize {
        if self.next == 0 { 0.into() } else { self.previous().range.end() }
    }

    /// Whether nothing stands between this lexeme and the one after it.
    pub(super) fn is_joined(&self, ahead: usize) -> bool {
        self.lexeme(ahead).range.end() == self.lexeme(ahead + 1).range.start()
    }

    /// How far ahead the bracket is that closes the one `ahead`, if it is near.
    pub(super) fn closing(&self, ahead: usize) -> Option<usize> {
        const NEAR: usize = 400;
        let mut depth = 0;
        for at in ahead..ahead + NEAR {
            match self.kind(at) {
                LeftParen | LeftBracket => depth += 1,
                RightParen | RightBracket if depth == 1 => return Some(at),
                RightParen | RightBracket => depth -= 1,
                LeftBrace | RightBrace | Semicolon | End => break,
                _ => {}
            }
        }
        None
    }

    /// Whether a `kind` stands between the brackets so far ahead, and in no inner ones.
    pub(super) fn holds_directly(&self, opening: usize, closing: usize, kind: SyntaxKind) -> bool {
        let mut depth = 0;
        (opening + 1..closing).map(|ahead| self.kind(ahead)).any(|found| {
            depth += i32::from(matches!(found, LeftParen | LeftBracket));
            depth -= i32::from(matches!(found, RightParen | RightBracket));
            depth == 0 && found == kind
        })
    }

    pub(super) fn take_trivia(&mut self) {
        let end = self.lexemes[self.next].trivia_before as usize;
        for &(kind, range) in &self.trivia[self.next_trivia..end] {
            self.builder.token(kind, &self.text[range]);
        }
        self.next_trivia = end;
    }

    /// Starts a node at the next lexeme, which the caller goes on to take.
    pub(super) fn start(&mut self) -> Marker {
        self.take_trivia();
        Marker(self.builder.position())
    }

    pub(super) fn finish(&mut self, marker: Marker, kind: SyntaxKind) {
        self.builder.node(marker.0, kind);
    }

    pub(super) fn bump(&mut self) {
        self.bump_as(self.peek());
    }

    pub(super) fn bump_as(&mut self, kind: SyntaxKind) {
        if !self.at(End) {
            self.take_trivia();
            self.builder.token(kind, self.spelling(0));
            self.next += 1;
        }
    }

    /// Takes a name or a literal as a node of its own.
    pub(super) fn bump_leaf(&mut self, node: SyntaxKind) {
        self.take_trivia();
        self.builder.leaf(node, self.peek(), self.spelling(0));
        self.next += 1;
    }

    pub(super) fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    /// Stands for an expression that is not there, so that its siblings keep their places.
    pub(super) fn missing(&mut self) {
        self.builder.node(self.builder.position(), Error);
    }

    /// Puts lexemes in an error node until `stop` holds or the text ends.
    pub(super) fn skip_until(&mut self, stop: impl Fn(&Self) -> bool) {
        if !self.at(End) && !stop(self) {
            self.skip_one_and_until(stop);
        }
    }

    pub(super) fn skip_one_and_until(&mut self, stop: impl Fn(&Self) -> bool) {
        let marker = self.start();
        self.bump();
        while !self.at(End) && !stop(self) {
            self.bump();
        }
        self.finish(marker, Error);
    }
}
