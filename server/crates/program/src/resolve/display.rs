//! How a value is shown to people: as a number, as `true` or `false`, or by the names of an `enum`.

use std::sync::Arc;

use pomlin_syntax::SyntaxKind;
use pomlin_syntax::ast::{self};

use super::resolver::Resolver;
use crate::{DefinitionId, DefinitionKind};

/// What a declaration takes from the way in which its first value is written.
#[derive(Default)]
pub(super) struct Display {
    boolean: bool,
    value_names: Option<Arc<[String]>>,
}

impl<'a> Resolver<'a> {
    /// Must be asked before the name is declared, since `value` may read an outer one that it hides.
    pub(super) fn display_of(&self, value: Option<ast::Expr<'a>>) -> Display {
        let Some(value) = value else { return Display::default() };
        match self.whole_array(value).map(|original| &self.found.definition(original).facts) {
            Some(original) => Display { boolean: original.boolean, value_names: original.value_names.clone() },
            None => Display { boolean: is_boolean(value), value_names: self.value_names(value).cloned() },
        }
    }

    pub(super) fn set_display(&mut self, id: DefinitionId, Display { boolean, value_names }: Display) {
        let facts = &mut self.definition(id).facts;
        (facts.boolean, facts.value_names) = (boolean, value_names);
    }

    /// The members of an `enum`, if `value` can only be one of them.
    fn value_names(&self, value: ast::Expr<'a>) -> Option<&Arc<[String]>> {
        let common = |values: &mut dyn Iterator<Item = ast::Expr<'a>>| {
            let first = self.value_names(values.next()?)?;
            let mut rest = values.map(|value| self.value_names(value));
            rest.all(|names| names.is_some_and(|names| Arc::ptr_eq(names, first))).then_some(first)
        };
        let name = match value {
            ast::Expr::Reference(reference) => reference.name()?,
            ast::Expr::Cell(cell) => cell.name()?,
            ast::Expr::Parenthesized(brackets) => return self.value_names(brackets.inner()?),
            ast::Expr::List(list) => return common(&mut list.values()),
            ast::Expr::Table(table) => return common(&mut table.entries().step_by(2)),
            ast::Expr::Conditional(choice) => return common(&mut choice.then().into_iter().chain(choice.otherwise())),
            _ => return None,
        };
        let definition = self.found.definition(*self.names.get(&name.text)?);
        definition.facts.value_names.as_ref().filter(|_| definition.kind == DefinitionKind::Constant)
    }
}

/// Whether a value is written as `true` or `false`, or as a list of them.
fn is_boolean(value: ast::Expr<'_>) -> bool {
    match value {
        ast::Expr::Literal(literal) => literal.token().is_some_and(|token| token.kind != SyntaxKind::Number),
        ast::Expr::List(list) => list.values().all(is_boolean),
        _ => false,
    }
}
