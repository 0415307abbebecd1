//! Channels: `chan`, `send`, `receive` and `len`.

use num_traits::{One, Signed};
use pomlin_syntax::ast::{self, View};
use pomlin_syntax::{Node, TextRange};

use super::resolver::{MessageUse, Resolver};
use crate::ir::{Channel, Function, Number};
use crate::template::{Expr, Kind, Place, Statement};
use crate::{Access, Code, DefinitionId, DefinitionKind, Problem, SiteForm, SiteKind};

/// A `receive`, but for what takes its values.
pub(super) struct Reception {
    channel: Place,
    pattern: Vec<Expr>,
}

impl<'a> Resolver<'a> {
    pub(super) fn declare_channels(&mut self, items: &[Node<'a>]) -> Vec<(ast::Channel<'a>, DefinitionId)> {
        let declare = |syntax: ast::Channel<'a>| {
            let id = self.declare_global(syntax.name()?, DefinitionKind::Shared, syntax.range());
            let channel =
                Channel { ordered: !syntax.is_unordered(), size: syntax.size().map(|_| Number::one()), width: 1 };
            self.definition(id).facts.channel = Some(Box::new(channel));
            self.definition(id).set_dimensions(vec![0; syntax.lengths().count()]);
            Some((syntax, id))
        };
        items.iter().copied().filter_map(ast::Channel::cast).filter_map(declare).collect()
    }

    pub(super) fn channel_shape(&mut self, syntax: ast::Channel<'a>, id: DefinitionId) {
        let ((dimensions, size), needs) = self.item(syntax.range().start(), None, |resolver| {
            (resolver.dimensions(syntax.lengths()), syntax.size().and_then(|size| resolver.channel_size(size)))
        });
        let definition = self.definition(id);
        definition.set_dimensions(dimensions);
        definition.facts.broken |= needs.failed;
        definition.facts.channel.iter_mut().for_each(|channel| channel.size.clone_from(&size));
    }

    fn channel_size(&mut self, syntax: ast::Expr<'a>) -> Option<Number> {
        let size = self.constant_integer(Some(syntax), "a channel's size")?;
        if size.is_positive() {
            return Some(size);
        }
        let message = format!(
            "a channel needs room for a message, but this size is {size}: for a handshake, let the receiver send an answer"
        );
        self.refuse(Code::BadConstant, syntax.range(), message)
    }

    /// The channel that a call starts with, and its other arguments.
    fn channel_arguments(&mut self, call: ast::Call<'a>, word: &str, access: Access) -> Option<(Place, Vec<Expr>)> {
        let Some(first) = call.arguments().next() else {
            return self.refuse(Code::WrongCount, call.range(), format!("`{word}` needs a channel, as in `{word}(c)`"));
        };
        let channel = self.channel(first, word, access);
        let rest = call.arguments().skip(1).map(|argument| self.expression(argument)).collect();
        Some((channel?, rest))
    }

    fn channel(&mut self, syntax: ast::Expr<'a>, word: &str, access: Access) -> Option<Place> {
        let name = match syntax {
            ast::Expr::Reference(reference) => reference.name()?,
            ast::Expr::Cell(cell) => cell.name()?,
            _ => {
                self.expression(syntax);
                return self.refuse(
                    Code::NoValue,
                    syntax.range(),
                    format!("the first argument of `{word}` is a channel"),
                );
            }
        };
        let known = self.names.get(&name.text).copied();
        let Some(id) = known.filter(|&id| self.found.definition(id).kind != DefinitionKind::Undeclared) else {
            return self.unknown_channel(&name);
        };
        let access = if self.definition(id).channel().is_some() { access } else { Access::Read };
        let place = self.any_place(syntax, access)?;
        let definition = self.found.definition(place.variable);
        if definition.channel().is_some() {
            return self.fully_indexed(place, syntax);
        }
        let advice = match (word, definition.length, definition.kind) {
            ("len", Some(_), _) => "name an array's length with a `const`",
            (_, _, DefinitionKind::Parameter) => {
                "a channel cannot be passed, so pass its index in an array of channels"
            }
            _ => "declare one at the top of the file, with `chan`",
        };
        let message = format!("`{word}` needs a channel, but `{}` is {}: {advice}", name.text, definition.noun());
        let problem =
            Problem::new(Code::NoValue, syntax.range(), message).related(definition.name_range, "declared here");
        self.report_about(id, problem);
        None
    }

    /// `len`, `send` or `receive` inside an expression.
    pub(super) fn channel_function(&mut self, call: ast::Call<'a>, word: &str) -> Option<Expr> {
        let (channel, rest) = self.channel_arguments(call, word, Access::Read)?;
        let (code, message) = match word {
            "len" if rest.is_empty() => return Some(Expr::Apply(Function::Length, vec![channel.read()])),
            "len" => (Code::WrongCount, "`len(c)` takes 1 argument, a channel"),
            "send" => (Code::NoValue, "`send` is a statement, and has no value"),
            _ => (
                Code::NoValue,
                "a `receive` is a step of its own, so it must be a statement or a whole right side: write `var value = receive(…);` first",
            ),
        };
        self.refuse(code, call.range(), message)
    }

    pub(super) fn send(&mut self, call: ast::Call<'a>) -> Option<Statement> {
        let range = call.range();
        self.note_not_atomic(range, "send");
        let (channel, fields) = self.channel_arguments(call, "send", Access::Write)?;
        if fields.is_empty() {
            return self.refuse(
                Code::WrongCount,
                range,
                "a message has at least one number: write `send(c, 0)` for a bare signal",
            );
        }
        self.note_message(MessageUse { channel: channel.variable, length: fields.len(), is_whole: true, range });
        let blocks = self.definition(channel.variable).channel().is_some_and(|channel| channel.size.is_some());
        let kind = if blocks { SiteKind::Await } else { SiteKind::Assignment };
        Some(Statement::new(self.site_of_form(range, range, kind, SiteForm::Send), Kind::Send { channel, fields }))
    }

    /// Whether a `var` takes its values from a `receive`, as one with several names must.
    pub(super) fn receives(&mut self, declaration: ast::Var<'a>) -> bool {
        let is_receive =
            matches!(declaration.source(), Some(ast::Expr::Call(call)) if self.is_built_in(call, "receive"));
        is_receive || declaration.names().nth(1).is_some()
    }

    pub(super) fn reception(&mut self, declaration: ast::Var<'a>) -> Option<Reception> {
        match declaration.source()? {
            ast::Expr::Call(call) if self.is_built_in(call, "receive") => {
                match (self.receive_call(call), declaration.length()) {
                    (Some(_), Some(length)) => {
                        let message =
                            "a `receive` fills no array: give each number a name, as in `var a, b = receive(c);`";
                        self.refuse(Code::ArrayMisuse, length.range(), message)
                    }
                    (reception, _) => reception,
                }
            }
            source => {
                let failed = std::mem::take(&mut self.needs.failed);
                self.expression(source);
                let is_reported = std::mem::replace(&mut self.needs.failed, failed);
                let message = "only a `receive` gives several values: give each variable its own `var`";
                if is_reported { self.fail() } else { self.refuse(Code::WrongCount, declaration.range(), message) }
            }
        }
    }

    pub(super) fn receive_call(&mut self, call: ast::Call<'a>) -> Option<Reception> {
        self.note_not_atomic(call.range(), "receive");
        let (channel, pattern) = self.channel_arguments(call, "receive", Access::Write)?;
        Some(Reception { channel, pattern })
    }

    pub(super) fn receive_into(
        &mut self,
        Reception { channel, pattern }: Reception,
        targets: Vec<Place>,
        range: TextRange,
    ) -> Statement {
        let length = pattern.len() + targets.len();
        self.note_message(MessageUse { channel: channel.variable, length, is_whole: !targets.is_empty(), range });
        targets.iter().for_each(|target| self.note_any_value(target.variable));
        let site = self.site_of_form(range, range, SiteKind::Await, SiteForm::Receive);
        Statement::new(site, Kind::Receive { channel, pattern, targets })
    }
}
