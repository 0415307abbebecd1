//! What is kept while the tree is read.

use std::borrow::Cow;

use pomlin_syntax::{Parse, TextRange, TextSize};
use rustc_hash::FxHashMap;

use super::damage::Doubts;
use crate::ir::Site;
use crate::limits::{MAX_BOUND_WORK, MAX_FOLDING_WORK};
use crate::resolved::Resolved;
use crate::template::{Extent, Needs, Template};
use crate::{Code, Definition, DefinitionId, Problem, ProcedureId, Severity, SiteForm, SiteKind, SiteSource};

pub(crate) struct Resolver<'a> {
    /// The text being resolved: the file's, or later a measure's.
    pub(super) text: &'a str,
    pub(super) parse: &'a Parse,
    pub(super) found: Resolved,
    /// The innermost definition of each constant's and variable's name.
    pub(super) names: FxHashMap<Cow<'a, str>, DefinitionId>,
    /// The locals in scope, innermost last.
    pub(super) locals: Vec<(Cow<'a, str>, DefinitionId)>,
    pub(super) procedures: FxHashMap<Cow<'a, str>, ProcedureId>,
    /// Whether the text has a `^` at all.
    pub(super) has_powers: bool,
    pub(super) messages: Vec<MessageUse>,
    /// What is left of [`MAX_BOUND_WORK`].
    pub(super) bound_work: u64,
    pub(super) doubts: Doubts<'a>,
    pub(super) unknown: UnknownNames,
    /// Of the declaration or procedure at hand.
    pub(super) needs: Needs,
    pub(super) at: Whereabouts,
}

/// Where in the file the resolver is.
#[derive(Clone, Copy, Default)]
pub(super) struct Whereabouts {
    pub(super) procedure: Option<ProcedureId>,
    /// In text that has a syntax error.
    pub(super) damaged: bool,
    /// The start of the innermost statement or query.
    pub(super) statement: TextSize,
    /// Where the innermost scope ends.
    pub(super) scope_end: TextSize,
    pub(super) depth: usize,
    /// How many times the enclosing `par`s repeat the text, counting an empty one as once.
    pub(super) copies: usize,
    /// The head of the enclosing `atomic` or `await`.
    pub(super) atomic: Option<TextRange>,
    /// In a part of a measure that cannot see locals, the word that makes it so, such as `ever`.
    pub(super) during_run: Option<&'static str>,
    pub(super) setting: Setting,
    /// In a loop of the same thread.
    pub(super) in_loop: bool,
    /// The innermost `||` or `par`.
    pub(super) fork: Option<Fork>,
    pub(super) reread: Option<Reread>,
}

/// A `||` or `par` around the text at hand, which no jump may leave.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    pub head: TextRange,
    /// Some loop of the same procedure is around it.
    pub in_loop: bool,
}

/// What an expression stands in, which decides whether it may draw, and how it may call.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Setting {
    #[default]
    Statement,
    Quantifier,
    Await,
    Query,
    Constant,
}

impl Setting {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Statement => "a statement",
            Self::Quantifier => "the body of a quantifier",
            Self::Await => "the test of an `await`",
            Self::Query => "a query",
            Self::Constant => "a constant",
        }
    }

    /// What to do with a draw or a call that cannot stand here.
    pub(super) fn remedy(self) -> &'static str {
        match self {
            Self::Statement | Self::Quantifier => "use a `for` loop",
            Self::Await => "store its value in a `var` first",
            Self::Query => "store its value in a variable of the program, and ask about that",
            Self::Constant => "use a `var`",
        }
    }
}

/// The parser cannot tell whether `always` or `repeatedly` is a keyword or the program's own name.
/// Where it guessed wrong, this part of the measure is read the other way.
#[derive(Clone, Copy)]
pub(super) enum Reread {
    /// The operand in brackets is the argument of the procedure whose name is at `word`.
    Argument { word: TextRange, operand: TextRange },
    /// The difference is a keyword and a negation.
    Negation(TextRange),
}

/// A `send` or `receive`, for comparing the lengths of a channel's messages.
pub(super) struct MessageUse {
    pub channel: DefinitionId,
    pub length: usize,
    /// False for a `receive` that drops the rest of the message, however long that is.
    pub is_whole: bool,
    pub range: TextRange,
}

#[derive(Default)]
pub(super) struct UnknownNames {
    pub reads: Vec<EarlyRead>,
    /// Problems that stand only if the name turns out to be a variable.
    pub if_assigned: Vec<(DefinitionId, Problem)>,
    /// How many definitions have been looked through for suggestions.
    pub searched: usize,
}

/// A read of a name that nothing had assigned yet.
pub(super) struct EarlyRead {
    pub id: DefinitionId,
    pub range: TextRange,
    /// The start of the statement in whose scope it stands.
    pub statement: TextSize,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(text: &'a str, parse: &'a Parse) -> Self {
        Self {
            text,
            parse,
            found: Resolved { fuel: MAX_FOLDING_WORK, ..Resolved::default() },
            names: FxHashMap::default(),
            locals: Vec::new(),
            procedures: FxHashMap::default(),
            has_powers: text.contains('^'),
            messages: Vec::new(),
            bound_work: MAX_BOUND_WORK,
            doubts: Doubts::new(parse),
            unknown: UnknownNames::default(),
            needs: Needs::default(),
            at: Whereabouts { copies: 1, ..Whereabouts::default() },
        }
    }

    pub(crate) fn finish(self) -> Resolved {
        self.found
    }

    /// Resolves a child of the file, or a part of one, that starts at `start`, and gives what it needs.
    pub(super) fn item<T>(
        &mut self,
        start: TextSize,
        procedure: Option<ProcedureId>,
        resolve: impl FnOnce(&mut Self) -> T,
    ) -> (T, Needs) {
        let damaged = self.parse.damage_at(start).is_some();
        let scope_end = self.parse.root().range().end();
        self.at = Whereabouts { procedure, damaged, statement: start, scope_end, copies: 1, ..Whereabouts::default() };
        self.needs.failed = damaged;
        let result = resolve(self);
        (result, std::mem::take(&mut self.needs))
    }

    pub(super) fn report(&mut self, problem: Problem) {
        self.needs.failed |= problem.severity == Severity::Error;
        if !self.at.damaged {
            self.found.report(problem);
        }
    }

    /// Reports a misuse of a definition, unless the definition itself is in doubt.
    pub(super) fn report_about(&mut self, id: DefinitionId, problem: Problem) {
        self.needs.failed = true;
        let definition = self.found.definition(id);
        if self.parse.damage_at(definition.name_range.start()).is_none() && !definition.facts.broken {
            self.report(problem);
        }
    }

    /// Gives up on the text at hand for a reason that is reported elsewhere.
    pub(super) fn fail<T>(&mut self) -> Option<T> {
        self.needs.failed = true;
        None
    }

    pub(super) fn within<T>(&mut self, setting: Setting, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.at.setting, setting);
        let result = resolve(self);
        self.at.setting = outer;
        result
    }

    /// Reports an error about what is at `range`, which then has no meaning.
    pub(super) fn refuse<T>(&mut self, code: Code, range: TextRange, message: impl Into<String>) -> Option<T> {
        self.report(Problem::new(code, range, message));
        None
    }

    pub(super) fn grow(&mut self, size: usize, threads: usize) {
        self.needs.extent.add(Extent { size, threads, depth: 0 }, self.at.copies, self.at.depth);
    }

    pub(super) fn site(&mut self, range: TextRange, head: TextRange, kind: SiteKind) -> Site {
        self.site_of_form(range, head, kind, SiteForm::Plain)
    }

    pub(super) fn site_of_form(&mut self, range: TextRange, head: TextRange, kind: SiteKind, form: SiteForm) -> Site {
        self.grow(1, 0);
        let procedure = self.at.procedure.unwrap_or(ProcedureId(0));
        self.found.sites.push((SiteSource { range, head, kind, procedure }, form));
        Site(self.found.sites.len() as u32 - 1)
    }

    pub(super) fn definition(&mut self, id: DefinitionId) -> &mut Definition {
        &mut self.found.definitions[id.index()]
    }

    pub(super) fn template(&mut self, id: ProcedureId) -> &mut Template {
        &mut self.found.templates[id.0 as usize]
    }
}
