//! `const` and `enum` declarations.

use std::sync::Arc;

use pomlin_syntax::ast::{self, View};
use pomlin_syntax::{Node, TextRange, normalize_name};

use super::arrays::compressed;
use super::resolver::Resolver;
use crate::graph::{Cycle, dependency_order};
use crate::ir::Number;
use crate::template::{Expr, InPlace, Needs};
use crate::{Code, DefinitionId, DefinitionKind, Problem};

/// A `const` with its names resolved.
struct Parts {
    lengths: Vec<Expr>,
    /// One, or one for each cell.
    values: Vec<(Expr, TextRange)>,
}

impl<'a> Resolver<'a> {
    /// Constants are the first definitions. For each, this gives its declaration, unless it is a member of an `enum`.
    pub(super) fn declare_constants(&mut self, items: &[Node<'a>]) -> Vec<Option<ast::Const<'a>>> {
        let mut constants = Vec::new();
        for constant in items.iter().copied().filter_map(ast::Const::cast) {
            if let Some(enumeration) = ast::Enum::cast(constant.node()) {
                self.declare_members(enumeration);
                constants.resize(self.found.definitions.len(), None);
            } else if let Some(name) = constant.name() {
                let id = self.declare_global(name, DefinitionKind::Constant, constant.range());
                self.definition(id).set_dimensions(vec![0; constant.lengths().count()]);
                constants.push(Some(constant));
            }
        }
        constants
    }

    fn declare_members(&mut self, enumeration: ast::Enum<'a>) {
        let names: Arc<[String]> = enumeration.members().map(|name| name.text.into_owned()).collect();
        let is_damaged = self.parse.damage_at(enumeration.range().start()).is_some();
        for (value, name) in enumeration.members().enumerate() {
            let id = self.declare_global(name, DefinitionKind::Constant, enumeration.range());
            let member = self.definition(id);
            (member.facts.member, member.facts.value_names) = (true, Some(names.clone()));
            member.facts.broken |= is_damaged;
            member.value = Some(Number::from_integer(value.into()));
        }
    }

    pub(super) fn evaluate_constants(&mut self, constants: &[Option<ast::Const<'a>>], overrides: &[(String, Number)]) {
        for member in self.found.definitions[..constants.len()].iter_mut().filter(|member| member.facts.broken) {
            member.value = None;
        }
        // The graph has a node for each constant, and then one for each procedure, of which formulas have edges.
        let edges = |needs: &Needs| -> Vec<usize> {
            let read = needs.globals.iter().map(|global| global.index()).filter(|&index| index < constants.len());
            read.chain(needs.calls.iter().map(|call| constants.len() + call.callee.0 as usize)).collect()
        };
        let (mut parts, mut graph) = (Vec::new(), Vec::new());
        for &constant in constants {
            let read =
                constant.map(|syntax| self.item(syntax.range().start(), None, |resolver| resolver.parts(syntax)));
            let read = read.filter(|(_, needs)| !needs.failed);
            graph.push(read.as_ref().map(|(_, needs)| edges(needs)).unwrap_or_default());
            parts.push(read.and_then(|(parts, _)| parts));
        }
        let formulas = self
            .found
            .templates
            .iter()
            .map(|template| (template.in_place == InPlace::Formula).then(|| edges(&template.needs)));
        graph.extend(formulas.map(Option::unwrap_or_default));
        self.at.damaged = false;
        for index in self.in_order(&graph, constants.len()) {
            let (id, Some(syntax)) = (DefinitionId(index as u32), constants[index]) else { continue };
            self.needs.failed = parts[index].is_none() || self.definition(id).facts.broken;
            if let Some(parts) = parts[index].as_ref().filter(|_| !self.needs.failed) {
                self.evaluate_constant(id, syntax, parts, overrides);
            }
            self.definition(id).facts.broken = self.needs.failed;
        }
        self.needs.failed = false;
    }

    /// The first `count` nodes, which are the constants, each after those that it needs. Reports the cycles.
    fn in_order(&mut self, graph: &[Vec<usize>], count: usize) -> Vec<usize> {
        let found = &self.found;
        let named = |node: usize| match node.checked_sub(count) {
            Some(procedure) => (found.templates[procedure].name.as_str(), found.templates[procedure].name_range),
            None => (found.definitions[node].name.as_str(), found.definitions[node].name_range),
        };
        let (mut order, mut cycles) =
            dependency_order(graph.len(), |node, edge| graph[node].get(edge).copied(), |node| named(node).0);
        cycles.dedup_by_key(|cycle| cycle.from);
        let problem = |cycle: &Cycle| {
            let (name, range) = named(cycle.from);
            Problem::new(
                Code::Recursion,
                range,
                format!("`{name}` is defined in terms of itself: {}", cycle.description),
            )
        };
        let problems: Vec<Problem> = cycles.iter().map(problem).collect();
        for (cycle, problem) in cycles.iter().zip(problems) {
            match cycle.from.checked_sub(count) {
                Some(procedure) => self.found.templates[procedure].needs.failed = true,
                None => self.found.definitions[cycle.from].facts.broken = true,
            }
            self.found.report(problem);
        }
        order.retain(|&node| node < count);
        order
    }

    fn parts(&mut self, syntax: ast::Const<'a>) -> Option<Parts> {
        let lengths: Vec<_> =
            syntax.lengths().map(|length| self.constant_expression(length.value()?, "an array's length")).collect();
        let mut written = Vec::new();
        match syntax.value().or_else(|| self.fail())? {
            ast::Expr::List(list) if !lengths.is_empty() => self.list_values(list, lengths.len(), &mut written),
            value => written.push(value),
        }
        let values: Vec<_> =
            written.iter().map(|&value| Some((self.constant_expression(value, "a `const`")?, value.range()))).collect();
        Some(Parts {
            lengths: lengths.into_iter().collect::<Option<_>>()?,
            values: values.into_iter().collect::<Option<_>>()?,
        })
    }

    fn evaluate_constant(
        &mut self,
        id: DefinitionId,
        syntax: ast::Const<'a>,
        parts: &Parts,
        overrides: &[(String, Number)],
    ) {
        let display = self.display_of(syntax.value());
        self.set_display(id, display);
        if let ([], [(value, range)]) = (&parts.lengths[..], &parts.values[..]) {
            let given = overrides.iter().rfind(|(name, _)| normalize_name(name) == self.found.definition(id).name);
            self.definition(id).value = given.map(|(_, given)| given.clone()).or_else(|| self.fold(value, *range));
            return;
        }
        let length = |(length, syntax): (&Expr, ast::Length<'a>)| {
            let length = self.fold(length, syntax.range());
            (length.and_then(|length| self.integer(length, syntax.range(), "an array's length")), syntax)
        };
        let lengths = parts.lengths.iter().zip(syntax.lengths()).map(length).collect();
        let dimensions = self.checked_dimensions(lengths);
        if let Some(ast::Expr::List(list)) = syntax.value() {
            self.check_list(list, &dimensions, false);
        }
        let values = parts.values.iter().map_while(|(value, range)| self.fold(value, *range)).collect();
        self.definition(id).facts.initial = compressed(values);
        self.definition(id).set_dimensions(dimensions);
    }
}
