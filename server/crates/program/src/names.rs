//! Every name in a file, and what it stands for. This is there for broken files too.

use std::sync::Arc;

use pomlin_syntax::{TextRange, TextSize};

use crate::ir::{Channel, Number};

/// An index into [`Program::procedures`](crate::Program::procedures).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ProcedureId(pub u32);

/// An index into [`Program::definitions`](crate::Program::definitions).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DefinitionId(pub u32);

impl DefinitionId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Definition {
    pub name: String,
    pub kind: DefinitionKind,
    /// The name where it is declared or, failing that, first assigned. For `result`, the word `return`.
    pub name_range: TextRange,
    /// The whole declaration.
    pub range: TextRange,
    /// Where the name can be used, unless an inner one hides it.
    pub scope: TextRange,
    /// The procedure it belongs to or names; none for constants and shared variables.
    pub procedure: Option<ProcedureId>,
    /// The number of cells of an array, in all its dimensions; 0 if the length has an error.
    pub length: Option<u32>,
    /// A constant's value or a parameter's default, unless it has an error.
    pub value: Option<Number>,
    pub(crate) facts: Facts,
}

impl Definition {
    pub fn form(&self) -> DefinitionForm {
        match self.kind {
            _ if self.facts.channel.is_some() => DefinitionForm::Channel,
            DefinitionKind::Constant if self.facts.member => DefinitionForm::EnumMember,
            DefinitionKind::Constant if self.length.is_some() => DefinitionForm::ConstantArray,
            _ => DefinitionForm::Plain,
        }
    }

    /// The length of each dimension of an array, outermost first; 0 where a length has an error.
    pub fn dimensions(&self) -> &[u32] {
        &self.facts.dimensions
    }

    pub fn channel(&self) -> Option<&Channel> {
        self.facts.channel.as_deref()
    }

    /// The members of the `enum` that this is one of, or is declared with one of, from the value 0 on.
    pub fn value_names(&self) -> &[String] {
        self.facts.value_names.as_deref().unwrap_or_default()
    }

    /// The cells of a constant array, or the first values of a shared variable, as in [`crate::ir::Variable::initial`].
    pub fn values(&self) -> &[Number] {
        &self.facts.initial
    }

    pub(crate) fn noun(&self) -> &'static str {
        match self.kind {
            _ if self.channel().is_some() => "a channel",
            DefinitionKind::Constant => "a constant",
            DefinitionKind::Procedure => "a procedure",
            DefinitionKind::Shared | DefinitionKind::Undeclared => "a shared variable",
            DefinitionKind::Local => "a local variable",
            DefinitionKind::Parameter => "a parameter",
            DefinitionKind::Index => "an index",
            DefinitionKind::Result => "the returned value",
        }
    }
}

/// What tells definitions of one [`DefinitionKind`] apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DefinitionForm {
    /// The kind says it all.
    Plain,
    /// A [`DefinitionKind::Shared`].
    Channel,
    /// A [`DefinitionKind::Constant`], as is the next.
    EnumMember,
    ConstantArray,
}

/// What lowering and the lints need to know of a definition.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Facts {
    /// Its declaration has an error, or may be hidden in broken text.
    pub broken: bool,
    /// Some text reads the name, but nothing declares or assigns it, so it is no real definition.
    pub unknown: bool,
    pub read: bool,
    pub written: bool,
    /// How many statements and queries mention it.
    pub mentions: u32,
    /// The start of the last of those.
    pub last_mention: Option<TextSize>,
    pub boolean: bool,
    /// It is a member of an `enum`.
    pub member: bool,
    pub value_names: Option<Arc<[String]>>,
    /// Their number is known from the declaration on, and the lengths once the constants are.
    pub dimensions: Vec<u32>,
    pub channel: Option<Box<Channel>>,
    /// As in [`crate::ir::Variable::initial`].
    pub initial: Vec<Number>,
    /// The outer definition of the same name.
    pub hides: Option<DefinitionId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum DefinitionKind {
    Constant,
    Procedure,
    /// Declared by a `var` at the top of the file.
    Shared,
    /// Shared because it is assigned without a declaration.
    Undeclared,
    Local,
    Parameter,
    /// Of `for`, `par` or a quantifier.
    Index,
    /// `result`, in the queries of a procedure that returns.
    Result,
}

/// A name in the text that stands for a definition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Occurrence {
    pub range: TextRange,
    pub definition: DefinitionId,
    pub access: Access,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Access {
    Declaration,
    /// A call counts as a read.
    Read,
    Write,
}
