//! Procedures: their names, parameters, bodies and `return`s.

use std::borrow::Cow;

use pomlin_syntax::ast::{self, Name, View};
use pomlin_syntax::{Node, TextRange};

use super::resolver::Resolver;
use crate::template::{Exits, Expr, Kind, Parameter, Statement, Template, Values, arrange};
use crate::{Code, DefinitionId, DefinitionKind, Problem, ProcedureId, SiteKind};

impl<'a> Resolver<'a> {
    pub(super) fn declare_procedure(&mut self, procedure: ast::Procedure<'a>) {
        let (id, range) = (ProcedureId(self.found.templates.len() as u32), procedure.range());
        let name = procedure.name();
        self.found.templates.push(Template {
            name: name.as_ref().map_or("(unnamed)", |name| &name.text).to_owned(),
            name_range: name.as_ref().map_or(head(procedure.node()), |name| name.range),
            range,
            damaged: self.parse.damage_at(range.start()).is_some(),
            returns: procedure.returns_value(),
            ..Template::default()
        });
        let Some(name) = name else { return };
        self.at.procedure = Some(id);
        let definition = self.define(&name, DefinitionKind::Procedure, range, self.parse.root().range());
        self.template(id).definition = Some(definition);
        let first = *self.procedures.entry(name.text).or_insert(id);
        if let Some(other) = self.template(first).definition.filter(|_| first != id) {
            self.report_duplicate(other, definition);
            for id in [first, id] {
                (self.template(id).damaged, self.template(id).needs.failed) = (true, true);
            }
        }
    }

    pub(super) fn declare_parameters(&mut self, id: ProcedureId, procedure: ast::Procedure<'a>) {
        self.at.procedure = Some(id);
        let scope = procedure.body().map_or(procedure.range(), View::range);
        for (name, syntax) in parameters(procedure) {
            let definition = self.define(&name, DefinitionKind::Parameter, syntax.range(), scope);
            let template = self.template(id);
            template.parameters.push(Parameter { definition, values: Values::Open });
            if syntax.default().is_none() {
                template.required = template.parameters.len();
            }
        }
    }

    /// Defaults are read at the top of the file, where no parameter is in scope.
    pub(super) fn defaults(&mut self, id: ProcedureId, procedure: ast::Procedure<'a>) {
        let ((), needs) = self.item(procedure.range().start(), Some(id), |resolver| {
            for (position, (_, syntax)) in parameters(procedure).enumerate() {
                if let Some(default) = syntax.default() {
                    let value = resolver.constant_expression(default, "a parameter's default");
                    resolver.template(id).parameters[position].values = Values::Default(value.unwrap_or(Expr::ZERO));
                }
            }
        });
        self.template(id).needs.absorb(needs);
    }

    /// Evaluates the defaults and ranges, once the constants are known.
    pub(super) fn inputs(&mut self, id: ProcedureId, procedure: ast::Procedure<'a>) {
        let ((), needs) = self.item(procedure.range().start(), Some(id), |resolver| {
            for (position, (_, syntax)) in parameters(procedure).enumerate() {
                let parameter = &mut resolver.template(id).parameters[position];
                let (definition, values) =
                    (parameter.definition, std::mem::replace(&mut parameter.values, Values::Default(Expr::ZERO)));
                resolver.template(id).parameters[position].values = resolver.input(definition, values, syntax);
            }
        });
        self.template(id).needs.absorb(needs);
    }

    fn input(&mut self, definition: DefinitionId, values: Values, syntax: ast::Parameter<'a>) -> Values {
        if let (Values::Default(default), Some(written)) = (values, syntax.default()) {
            self.note_values(definition, [&default]);
            let (value, display) = (self.fold(&default, written.range()), self.display_of(Some(written)));
            self.set_display(definition, display);
            self.definition(definition).value.clone_from(&value);
            return Values::Default(Expr::Number(value.unwrap_or_default()));
        }
        let Some(bounds) = syntax.bounds() else { return Values::Open };
        let values = self.constant_range(bounds, "a parameter's range");
        if values.count == 0 && !self.needs.failed {
            self.report(Problem::new(
                Code::BadConstant,
                bounds.range(),
                "this range is empty, so there is nothing to analyse",
            ));
        }
        self.note_integers(definition, &values);
        Values::Range(values)
    }

    pub(super) fn body(&mut self, id: ProcedureId, procedure: ast::Procedure<'a>) {
        let range = procedure.range();
        let ((), needs) = self.item(range.start(), Some(id), |resolver| {
            resolver.scoped(range.end(), |resolver| {
                resolver.enter_parameters(id);
                if let Some(body) = procedure.body() {
                    resolver.outermost_block(id, body);
                    resolver.define_result(id, procedure);
                }
            });
        });
        self.template(id).needs.absorb(needs);
    }

    fn enter_parameters(&mut self, id: ProcedureId) {
        for index in 0..self.template(id).parameters.len() {
            let parameter = self.template(id).parameters[index].definition;
            self.reenter([parameter]);
            let hidden = self.definition(parameter).facts.hides;
            if let Some(first) = hidden.filter(|&hidden| self.definition(hidden).kind == DefinitionKind::Parameter) {
                self.report_duplicate(first, parameter);
                self.needs.failed = true;
            }
        }
    }

    fn outermost_block(&mut self, id: ProcedureId, body: ast::Block<'a>) {
        let parameters = self.locals.len();
        let mut block = Vec::new();
        self.sequence(body.node(), &mut block);
        if self.template(id).returns && !Exits::of(&block).stops && !self.needs.failed {
            let message = format!(
                "`{}` can come to its end without a value, though it returns one elsewhere: add a `return` here",
                self.template(id).name
            );
            let end = body.node().tokens().last().map_or(body.range(), |brace| brace.range);
            self.report(Problem::new(Code::NoValue, end, message));
        }
        self.template(id).guarded = arrange(&mut block);
        self.template(id).body = block;
        self.template(id).locals = self.locals[parameters..].iter().map(|&(_, local)| local).collect();
    }

    /// `result` is named after the first `return` with a value, and is visible after the last statement.
    fn define_result(&mut self, id: ProcedureId, procedure: ast::Procedure<'a>) {
        let Some(returned) = procedure.returns().find(|returned| returned.value().is_some()) else { return };
        let entries = procedure.body().into_iter().flat_map(|body| body.node().children()).filter_map(ast::Entry::cast);
        let visible = entries.last().map_or(returned.range(), View::range).end();
        let name = Name { text: Cow::Borrowed("result"), range: head(returned.node()) };
        let scope = TextRange::new(visible, self.at.scope_end.max(visible));
        self.template(id).result = Some(self.define(&name, DefinitionKind::Result, returned.range(), scope));
    }

    pub(super) fn returned(&mut self, returned: ast::Return<'a>) -> Statement {
        let range = returned.range();
        self.at.statement = range.start();
        let site = self.site(range, range, SiteKind::Return);
        let value = returned.value().map(|value| self.expression(value));
        let template = self.at.procedure.and_then(|id| self.found.templates.get(id.0 as usize));
        let (returns, definition) = template.map_or((false, None), |template| (template.returns, template.definition));
        if let Some(fork) = self.at.fork {
            let message = "`return` cannot leave a thread: store the value in a variable, and return that after the threads have ended";
            self.report(Problem::new(Code::Syntax, range, message).related(fork.head, "the thread starts here"));
        } else if returns && value.is_none() {
            let message = "this `return` has no value, though another of the procedure's has: give each one, or none";
            self.report(Problem::new(Code::NoValue, range, message));
        }
        if let Some(definition) = definition {
            self.note_values(definition, &value);
        }
        Statement::new(site, Kind::Return(value))
    }
}

/// Those that have a name.
fn parameters(procedure: ast::Procedure<'_>) -> impl Iterator<Item = (Name<'_>, ast::Parameter<'_>)> {
    procedure.parameters().filter_map(|parameter| Some((parameter.name()?, parameter)))
}

/// The first token of a node that starts with a keyword.
fn head(node: Node<'_>) -> TextRange {
    node.tokens().next().map_or(node.range(), |token| token.range)
}
