//! Declaring names and looking them up.

use std::borrow::Cow;

use pomlin_syntax::ast::Name;
use pomlin_syntax::{Node, SyntaxKind, TextRange, TextSize, normalize_name};

use super::resolver::Resolver;
use crate::names::Facts;
use crate::{Access, Code, Definition, DefinitionId, DefinitionKind, Occurrence, Problem};

impl<'a> Resolver<'a> {
    /// A definition that no name leads to yet. `range` is the whole declaration.
    pub(super) fn define(
        &mut self,
        name: &Name<'a>,
        kind: DefinitionKind,
        range: TextRange,
        scope: TextRange,
    ) -> DefinitionId {
        let is_global = matches!(kind, DefinitionKind::Constant | DefinitionKind::Shared | DefinitionKind::Undeclared);
        self.found.definitions.push(Definition {
            name: name.text.to_string(),
            kind,
            name_range: name.range,
            range,
            scope,
            procedure: self.at.procedure.filter(|_| !is_global),
            length: None,
            value: None,
            facts: Facts::default(),
        });
        let definition = DefinitionId(self.found.definitions.len() as u32 - 1);
        if !matches!(kind, DefinitionKind::Undeclared | DefinitionKind::Result) {
            self.found.occurrences.push(Occurrence { range: name.range, definition, access: Access::Declaration });
        }
        definition
    }

    /// Declares a constant or a shared variable.
    pub(super) fn declare_global(&mut self, name: Name<'a>, kind: DefinitionKind, range: TextRange) -> DefinitionId {
        let id = self.define(&name, kind, range, self.parse.root().range());
        let first = *self.names.entry(name.text).or_insert(id);
        if first != id {
            self.report_duplicate(first, id);
        }
        id
    }

    /// Neither can be relied on, since nobody knows which was meant.
    pub(super) fn report_duplicate(&mut self, one: DefinitionId, other: DefinitionId) {
        let mut ranges = [one, other].map(|id| {
            self.definition(id).facts.broken = true;
            self.definition(id).name_range
        });
        ranges.sort_by_key(|range| range.start());
        if ranges.iter().all(|range| self.parse.damage_at(range.start()).is_none()) {
            let message = format!("`{}` is declared twice: rename or remove one", self.definition(one).name);
            self.found.report(
                Problem::new(Code::DuplicateName, ranges[1], message).related(ranges[0], "first declared here"),
            );
        }
    }

    /// Declares a name that is visible from `visible_from` to the end of the innermost scope.
    pub(super) fn declare_local(
        &mut self,
        name: Name<'a>,
        kind: DefinitionKind,
        range: TextRange,
        visible_from: TextSize,
    ) -> DefinitionId {
        let scope = TextRange::new(visible_from, self.at.scope_end.max(visible_from));
        let id = self.define(&name, kind, range, scope);
        self.enter(name.text, id);
        id
    }

    pub(super) fn enter(&mut self, name: Cow<'a, str>, id: DefinitionId) {
        self.definition(id).facts.hides = self.names.insert(name.clone(), id);
        self.locals.push((name, id));
    }

    /// Brings a procedure's own definitions into scope again.
    pub(super) fn reenter(&mut self, ids: impl IntoIterator<Item = DefinitionId>) {
        for id in ids {
            let name = self.definition(id).name.clone();
            self.enter(Cow::Owned(name), id);
        }
    }

    /// Runs `resolve` in a scope that ends at `end`.
    pub(super) fn scoped<T>(&mut self, end: TextSize, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let (outer_locals, outer) = (self.locals.len(), self.at);
        self.at.scope_end = end;
        let result = resolve(self);
        self.at = outer;
        for (name, id) in self.locals.drain(outer_locals..).rev() {
            match self.found.definitions[id.index()].facts.hides {
                Some(hidden) => self.names.insert(name, hidden),
                None => self.names.remove(&name),
            };
        }
        result
    }

    /// What a scalar's name stands for. If nothing declares it, it is shared, provided that something assigns it.
    pub(super) fn look_up(&mut self, name: &Name<'a>, access: Access) -> DefinitionId {
        let id = match self.names.get(&name.text) {
            Some(&id) => self.visible_to_query(id, name.range),
            None => self.define_undeclared(name),
        };
        self.mention(id, name.range, access);
        id
    }

    pub(super) fn mention(&mut self, id: DefinitionId, range: TextRange, access: Access) {
        self.found.occurrences.push(Occurrence { range, definition: id, access });
        let definition = &mut self.found.definitions[id.index()];
        let facts = &mut definition.facts;
        if facts.last_mention.replace(self.at.statement) != Some(self.at.statement) {
            facts.mentions += 1;
        }
        facts.read |= access == Access::Read;
        facts.written |= access == Access::Write;
        if definition.procedure.is_none() && definition.kind != DefinitionKind::Index {
            self.needs.globals.push(id);
            if access == Access::Write && definition.channel().is_none() {
                self.needs.assigned.push(id);
            }
        }
        if definition.kind == DefinitionKind::Undeclared {
            self.mention_undeclared(id, range, access);
        }
    }

    /// Lets navigation work on the names in text that the parser skipped.
    pub(super) fn skipped(&mut self, node: Node<'a>) {
        self.needs.failed = true;
        for token in node.tokens().filter(|token| token.kind == SyntaxKind::Name) {
            if let Some(&id) = self.names.get(&normalize_name(token.text)) {
                self.mention(id, token.range, Access::Read);
            }
        }
    }
}
