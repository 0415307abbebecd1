//! The `var` statement: its dimensions, what it starts with, and the locals that it declares.

use pomlin_syntax::SyntaxKind;
use pomlin_syntax::ast::{self, View};

use super::resolver::Resolver;
use crate::template::{Expr, Kind, Place, Statement};
use crate::{Access, Code, DefinitionId, DefinitionKind, Problem, SiteForm, SiteKind};

/// What a `var` starts with.
pub(super) enum Initializer {
    Scalar(Expr),
    Fill(Expr),
    List(Vec<Expr>),
    Copy(DefinitionId),
}

impl<'a> Resolver<'a> {
    /// The array whose dimensions a declaration without any of its own takes.
    pub(super) fn copied(&self, declaration: ast::Var<'a>) -> Option<DefinitionId> {
        self.whole_array(declaration.source().filter(|_| declaration.length().is_none())?)
    }

    pub(super) fn dimensions_of(&mut self, declaration: ast::Var<'a>) -> Vec<u32> {
        match self.copied(declaration) {
            Some(original) => self.definition(original).facts.dimensions.clone(),
            None => self.dimensions(declaration.lengths()),
        }
    }

    pub(super) fn local(&mut self, declaration: ast::Var<'a>) -> Option<Statement> {
        let range = declaration.range();
        let declare =
            |resolver: &mut Self, name| resolver.declare_local(name, DefinitionKind::Local, range, range.end());
        let statement = if self.receives(declaration) {
            let reception = self.reception(declaration);
            let targets: Vec<Place> = declaration.names().map(|name| Place::whole(declare(self, name))).collect();
            self.check_distinct(&targets);
            self.receive_into(reception?, targets, range)
        } else {
            let dimensions = self.dimensions_of(declaration);
            let initializer = self.initializer(declaration, &dimensions);
            let display = self.display_of(declaration.source());
            let id = declare(self, declaration.name()?);
            self.definition(id).set_dimensions(dimensions);
            self.set_display(id, display);
            self.initialize(declaration, id, initializer)
        };
        Some(Statement { declares: true, ..statement })
    }

    fn check_distinct(&mut self, targets: &[Place]) {
        for target in targets {
            let hidden = self.definition(target.variable).facts.hides;
            if let Some(first) = hidden.filter(|&hidden| {
                hidden >= targets[0].variable && self.definition(hidden).kind == DefinitionKind::Local
            }) {
                self.report_duplicate(first, target.variable);
                self.needs.failed = true;
            }
        }
    }

    pub(super) fn initializer(&mut self, declaration: ast::Var<'a>, dimensions: &[u32]) -> Initializer {
        let Some(source) = declaration.source() else {
            return if dimensions.is_empty() { Initializer::Scalar(Expr::ZERO) } else { Initializer::Fill(Expr::ZERO) };
        };
        if dimensions.is_empty() {
            return Initializer::Scalar(self.expression(source));
        }
        if let ast::Expr::List(list) = source {
            let mut values = Vec::new();
            self.list_values(list, dimensions.len(), &mut values);
            let is_nested_right = !self.needs.failed;
            let values = values.into_iter().map(|value| self.expression(value)).collect();
            if is_nested_right {
                self.check_list(list, dimensions, false);
            }
            return Initializer::List(values);
        }
        if let Some(original) = self.whole_array(source) {
            self.any_place(source, Access::Read);
            self.check_copy(dimensions, original, source);
            return Initializer::Copy(original);
        }
        let value = self.expression(source);
        if value.descendants().any(|part| matches!(part, Expr::Draw(..))) {
            self.report_shared_draw(declaration, source);
        }
        Initializer::Fill(value)
    }

    /// After `~` it reads so much like a draw for each cell that it is an error.
    fn report_shared_draw(&mut self, declaration: ast::Var<'a>, source: ast::Expr<'a>) {
        const ADVICE: &str = "for a draw in each cell, declare the array, then write `for i in … { a[i] ~ … }`";
        self.report(match declaration.node().token(SyntaxKind::Tilde) {
            Some(_) => {
                Problem::new(Code::ArrayMisuse, source.range(), format!("`~` fills one cell, not an array: {ADVICE}"))
            }
            None => Problem::new(
                Code::Misleading,
                source.range(),
                format!("this is drawn once, and every cell gets that value: {ADVICE}"),
            ),
        });
    }

    pub(super) fn initialize(
        &mut self,
        declaration: ast::Var<'a>,
        id: DefinitionId,
        initializer: Initializer,
    ) -> Statement {
        let range = declaration.range();
        let (kind, form) = match initializer {
            Initializer::Scalar(value) => return self.store(range, Place::whole(id), value, SiteKind::Declaration),
            Initializer::Fill(value) => {
                self.note_values(id, [&value]);
                (Kind::Fill { array: id, value }, SiteForm::Plain)
            }
            Initializer::List(values) => {
                self.grow(values.len(), 0);
                self.note_values(id, &values);
                (Kind::List { array: id, values }, SiteForm::Plain)
            }
            Initializer::Copy(original) => {
                self.note_values(id, [&Expr::Name(original)]);
                (Kind::Assign(vec![(Place::whole(id), Expr::Name(original))]), SiteForm::Copy)
            }
        };
        Statement::new(self.site_of_form(range, range, SiteKind::Declaration, form), kind)
    }
}
