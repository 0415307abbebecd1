//! Names that nothing declares: shared variables if some statement assigns them, and otherwise errors.

use pomlin_syntax::TextRange;
use pomlin_syntax::ast::Name;

use super::resolver::{EarlyRead, Resolver};
use crate::{Access, Definition, DefinitionId, DefinitionKind, Problem};

impl<'a> Resolver<'a> {
    pub(super) fn define_undeclared(&mut self, name: &Name<'a>) -> DefinitionId {
        let id = self.define(name, DefinitionKind::Undeclared, name.range, self.parse.root().range());
        self.definition(id).facts.unknown = true;
        self.definition(id).facts.broken = self.doubts.may_hide_declarations;
        self.names.insert(name.text.clone(), id);
        id
    }

    pub(super) fn mention_undeclared(&mut self, id: DefinitionId, range: TextRange, access: Access) {
        let definition = &mut self.found.definitions[id.index()];
        if access == Access::Write && (definition.facts.unknown || range.start() < definition.name_range.start()) {
            (definition.name_range, definition.range, definition.facts.unknown) = (range, range, false);
        } else if definition.facts.unknown && !self.at.damaged {
            self.unknown.reads.push(EarlyRead { id, range, statement: self.at.statement });
        }
    }

    /// For a name that is wrong here whether it is a variable or unknown; only one of the two gets reported.
    pub(super) fn report_if_assigned(&mut self, id: DefinitionId, problem: Problem) {
        self.needs.failed = true;
        if !self.at.damaged {
            self.unknown.if_assigned.push((id, problem));
        }
    }

    /// Reports the reads so far of names that nothing assigns.
    pub(super) fn report_unknown_reads(&mut self) {
        for (id, problem) in std::mem::take(&mut self.unknown.if_assigned) {
            if !self.found.definition(id).facts.unknown && !self.doubts.may_declare(&self.found.definition(id).name) {
                self.found.report(problem);
            }
        }
        for EarlyRead { id, range, statement } in std::mem::take(&mut self.unknown.reads) {
            let Definition { name, facts, .. } = self.found.definition(id);
            if facts.unknown && !self.doubts.may_declare(name) {
                let problem = self.unknown_variable(&name.clone(), range, statement);
                self.found.report(problem);
            }
        }
    }
}
