//! The text of an expression, with no more brackets than it needs.
//!
//! One that PRISM cannot hold carries its obstacle along, and reports it if it is ever used.

use crate::refusal::Obstacle;

const MAX_LENGTH: usize = 200_000;

/// How tightly an expression holds together, loosest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Text(pub Result<(String, Level), Obstacle>);

impl Text {
    pub(crate) fn atom(source: String) -> Text {
        Text(Ok((source, Level::Atom)))
    }

    /// Fills each `{}` of the pattern with an operand, in brackets if it is looser than the level beside it.
    pub(crate) fn build(level: Level, pattern: &str, operands: &[(&Text, Level)]) -> Text {
        let mut pieces = pattern.split("{}");
        let mut source = pieces.next().unwrap_or_default().to_owned();
        for ((operand, least), piece) in operands.iter().zip(pieces) {
            match &operand.0 {
                Ok((text, own)) if own < least => source.extend(["(", text, ")", piece]),
                Ok((text, _)) => source.extend([text, piece]),
                Err(obstacle) => return Text(Err(*obstacle)),
            }
        }
        Text(if source.len() > MAX_LENGTH { Err(Obstacle::LongExpression) } else { Ok((source, level)) })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |(source, _)| source.len())
    }

    pub(crate) fn source(&self) -> Result<String, Obstacle> {
        self.0.clone().map(|(source, _)| source)
    }
}
