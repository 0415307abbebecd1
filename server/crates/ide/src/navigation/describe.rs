//! A definition in a few words, and the comment above it.

use pomlin_program::{Definition, DefinitionKind, Program};
use pomlin_syntax::TextSize;
use pomlin_syntax::ast::{self, View};

use crate::words::{comment_above, one_line};

const MAX_COMMENT_LINES: usize = 20;

/// The procedures that are written with `proc`. The n-th has the n-th id.
pub(super) fn procedures(program: &Program) -> Vec<ast::Procedure<'_>> {
    program.parse().root().children().filter_map(ast::Procedure::cast).collect()
}

/// Each parameter as it is written.
pub(super) fn parameters(program: &Program, procedure: ast::Procedure<'_>) -> Vec<String> {
    procedure.parameters().map(|parameter| one_line(&program.text()[parameter.range()])).collect()
}

/// What a constant or a variable is, as in "shared array of 3".
pub(super) fn detail(definition: &Definition) -> String {
    let lengths = definition.dimensions().iter().map(u32::to_string).collect::<Vec<_>>().join(" × ");
    if let Some(channel) = definition.channel() {
        let noun = if channel.ordered { "channel" } else { "unordered channel" };
        let size = channel.size.as_ref().map(|size| format!(" of size {size}")).unwrap_or_default();
        return if definition.length.is_some() { format!("{lengths} {noun}s{size}") } else { format!("{noun}{size}") };
    }
    let owner = match definition.kind {
        DefinitionKind::Constant if definition.length.is_some() => "constant",
        DefinitionKind::Constant => {
            return definition.value.as_ref().map_or("constant".into(), |value| format!("= {value}"));
        }
        DefinitionKind::Procedure => "procedure",
        DefinitionKind::Shared | DefinitionKind::Undeclared => "shared",
        DefinitionKind::Local => "local",
        DefinitionKind::Parameter => "parameter",
        DefinitionKind::Index => "index",
        DefinitionKind::Result => "the returned value",
    };
    match definition.length {
        None => owner.into(),
        Some(0) => format!("{owner} array"),
        Some(_) => format!("{owner} array of {lengths}"),
    }
}

/// The comment above the declaration that starts here.
pub(super) fn documentation(program: &Program, start: TextSize) -> Option<String> {
    let lines = comment_above(&program.text()[..start.into()], MAX_COMMENT_LINES);
    (!lines.is_empty()).then(|| lines.join("\n"))
}
