//! The `var`s at the top of the file. One with a constant value has it before the first step.

use pomlin_syntax::Node;
use pomlin_syntax::ast::{self, View};

use super::arrays::compressed;
use super::resolver::Resolver;
use super::variables::Initializer;
use crate::graph::dependency_order;
use crate::template::{Block, Expr, Place};
use crate::{DefinitionId, DefinitionKind};

/// A `var` at the top of the file, with a definition for each of its names.
pub(super) struct Shared<'a> {
    pub syntax: ast::Var<'a>,
    pub ids: Vec<DefinitionId>,
}

impl<'a> Resolver<'a> {
    /// Declares the shared variables, and gives them in an order in which a copy comes after its original.
    pub(super) fn declare_shared(&mut self, items: &[Node<'a>]) -> Vec<Shared<'a>> {
        let mut shared = Vec::new();
        for syntax in
            items.iter().copied().filter(|&item| ast::Channel::cast(item).is_none()).filter_map(ast::Var::cast)
        {
            let declare = |name| self.declare_global(name, DefinitionKind::Shared, syntax.range());
            let ids: Vec<DefinitionId> = syntax.names().map(declare).collect();
            shared.extend((!ids.is_empty()).then_some(Some(Shared { syntax, ids })));
        }
        let firsts: Vec<DefinitionId> = shared.iter().flatten().map(|shared| shared.ids[0]).collect();
        let original = |copy: usize, edge: usize| {
            let source = shared[copy].as_ref().filter(|_| edge == 0)?.syntax.source()?;
            firsts.binary_search(self.names.get(&ast::Reference::cast(source.node())?.name()?.text)?).ok()
        };
        let (order, _) = dependency_order(firsts.len(), original, |_| "");
        let shared: Vec<Shared<'a>> = order.into_iter().filter_map(|index| shared[index].take()).collect();
        for Shared { syntax, ids } in &shared {
            let rank = self
                .copied(*syntax)
                .map_or(syntax.lengths().count(), |original| self.found.definition(original).dimensions().len());
            self.definition(ids[0]).set_dimensions(vec![0; rank]);
        }
        shared
    }

    pub(super) fn shared_shape(&mut self, Shared { syntax, ids }: &Shared<'a>) {
        let (dimensions, needs) = self.item(syntax.range().start(), None, |resolver| resolver.dimensions_of(*syntax));
        self.definition(ids[0]).facts.broken |= needs.failed || dimensions.contains(&0);
        self.definition(ids[0]).set_dimensions(dimensions);
        let display = self.display_of(syntax.source());
        self.set_display(ids[0], display);
    }

    /// Gives the variable its first value if that is a constant, and otherwise the statement that assigns it.
    pub(super) fn shared_value(&mut self, Shared { syntax, ids }: &Shared<'a>) -> Block {
        let Some(source) = syntax.source() else { return Vec::new() };
        let (id, first_inner) = (ids[0], self.found.definitions.len());
        let statement = if self.receives(*syntax) {
            let reception = self.reception(*syntax);
            reception.map(|reception| {
                self.receive_into(reception, ids.iter().copied().map(Place::whole).collect(), syntax.range())
            })
        } else {
            let dimensions = self.definition(id).facts.dimensions.clone();
            let initializer = self.initializer(*syntax, &dimensions);
            if self.needs.failed || self.starts_constant(id, &initializer, source, first_inner) {
                return Vec::new();
            }
            Some(self.initialize(*syntax, id, initializer))
        };
        for &id in ids {
            self.needs.globals.push(id);
            self.needs.assigned.push(id);
            self.definition(id).facts.written = true;
        }
        self.needs.failed |= statement.is_none();
        statement.into_iter().collect()
    }

    /// Gives a shared variable its first values, if they are constants.
    fn starts_constant(
        &mut self,
        id: DefinitionId,
        initializer: &Initializer,
        source: ast::Expr<'a>,
        first_inner: usize,
    ) -> bool {
        let values = match initializer {
            Initializer::Scalar(value) | Initializer::Fill(value) => std::slice::from_ref(value),
            Initializer::List(values) => values,
            Initializer::Copy(original) if self.definition(*original).kind == DefinitionKind::Constant => {
                self.definition(id).facts.initial = self.copy_of_values(*original, source.range());
                return true;
            }
            Initializer::Copy(_) => return false,
        };
        let takes_a_step =
            |part: &Expr| matches!(part, Expr::Draw(..)) || matches!(part, Expr::Call(call) if !call.in_place);
        if values
            .iter()
            .any(|value| self.first_variable(value, first_inner).is_some() || value.descendants().any(takes_a_step))
        {
            return false;
        }
        let initial = values.iter().map_while(|value| self.fold(value, source.range())).collect();
        self.definition(id).facts.initial = compressed(initial);
        true
    }
}
