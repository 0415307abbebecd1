//! A recursive-descent parser that always gives a tree.
//!
//! One typo should give one error, so after an error the parser is *lost*, and says no more until a
//! statement starts after a `;` or on a new line. A habit from another language whose meaning is
//! plain is reported and then parsed as what was meant, without getting lost.
//!
//! Each file adds methods to the one `Parser` in `state`. Start at `items`, which reads a file.

mod arrays;
mod assignments;
mod builder;
mod errors;
mod expressions;
mod habits;
mod hints;
mod items;
mod measures;
mod sequences;
mod soft;
mod state;
mod statements;

use rowan::TextRange;

use self::builder::Builder;
use self::state::Parser;
use crate::SyntaxKind::{Semicolon, Unknown};
use crate::{ErrorKind, MAX_FILE_BYTES, Parse, SyntaxError};

/// Parses a file.
pub fn parse(text: &str) -> Parse {
    parse_with(text, Parser::file)
}

/// Parses a measure such as `fair P(x = 1)`, which becomes the root's first child.
pub fn parse_measure(text: &str) -> Parse {
    parse_with(text, |parser| {
        parser.measure();
        parser.eat(Semicolon);
        parser.expect_end("the end of the measure");
    })
}

/// Parses an expression, which becomes the root's first child.
pub fn parse_expression(text: &str) -> Parse {
    parse_with(text, |parser| {
        parser.expression();
        parser.expect_end("the end of the value");
    })
}

fn parse_with<'a>(text: &'a str, grammar: impl FnOnce(&mut Parser<'a>)) -> Parse {
    if text.len() > MAX_FILE_BYTES {
        return too_large(text);
    }
    let mut parser = Parser::new(text);
    grammar(&mut parser);
    parser.take_trivia();
    Parse { green: parser.builder.finish(), errors: parser.errors, warnings: parser.warnings, damage: parser.damage }
}

fn too_large(text: &str) -> Parse {
    let mut builder = Builder::new();
    if u32::try_from(text.len()).is_ok() {
        builder.token(Unknown, text);
    }
    let message = format!("the file has {} bytes, and the limit is {} MiB", text.len(), MAX_FILE_BYTES >> 20);
    let error = SyntaxError { kind: ErrorKind::Limit, range: TextRange::default(), message, fixes: Vec::new() };
    Parse { green: builder.finish(), errors: vec![error], warnings: Vec::new(), damage: Vec::new() }
}
