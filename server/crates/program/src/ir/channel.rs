//! `send` and `receive`, as steps of the core language.
//!
//! A channel is one cell whose value is its messages, written as one integer. So equal contents are
//! equal values, the empty channel is 0, and whatever is done with cells, such as slicing or sorting
//! interchangeable threads, is done with channels too.

use super::core::{BinaryOperator, Draw, Expr, Number, Place, Site, Statement, StatementKind, VariableId};
pub use super::encoding::{fields, messages};
use super::function::Function;

/// The step that sends. With a `size`, it blocks while the channel holds that many messages.
pub fn send(site: Site, channel: &Place, fields: Vec<Expr>, unordered: bool, size: Option<Number>) -> Statement {
    let function = if unordered { Function::Insert } else { Function::Append };
    let longer = Expr::apply(function, [channel.read(), message(fields)]);
    let step = Statement { site, kind: StatementKind::Assign(vec![(channel.clone(), longer)]) };
    let Some(size) = size else { return step };
    let has_room =
        Expr::binary(BinaryOperator::Less, Expr::apply(Function::Length, [channel.read()]), Expr::Number(size));
    Statement { site, kind: StatementKind::Atomic { guard: Some(has_room), body: vec![step] } }
}

/// The step that takes a message which starts with `pattern`, and writes its other fields to `targets`.
/// It takes the oldest, unless there is a hidden variable for the scheduler's `pick`.
pub fn receive(
    site: Site,
    channel: &Place,
    pattern: Vec<Expr>,
    targets: Vec<Place>,
    pick: Option<VariableId>,
) -> Statement {
    let (skipped, pattern) = (pattern.len(), message(pattern));
    let matches = || Expr::apply(Function::Matches, [channel.read(), pattern.clone()]);
    let taken = || {
        Expr::apply(Function::Select, [channel.read(), pattern.clone(), pick.map_or(Expr::integer(0), Expr::Variable)])
    };
    let choice = pick.map(|pick| {
        let last = Expr::binary(BinaryOperator::Subtract, matches(), Expr::integer(1));
        StatementKind::Draw { target: Place::scalar(pick), draw: Draw::Any(Expr::integer(0), last) }
    });
    let field = |(target, at): (Place, usize)| (target, Expr::apply(Function::Field, [taken(), Expr::integer(at)]));
    let shorter = (channel.clone(), Expr::apply(Function::Remove, [channel.read(), taken()]));
    let take = StatementKind::Assign(targets.into_iter().zip(skipped..).map(field).chain([shorter]).collect());
    let body = choice.into_iter().chain([take]).map(|kind| Statement { site, kind }).collect();
    Statement { site, kind: StatementKind::Atomic { guard: Some(matches()), body } }
}

/// A `send` or a `receive`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Exchange<'a> {
    pub sends: bool,
    pub channel: &'a Place,
    /// The message that is sent, or the start that a received one must have.
    pub fields: Vec<&'a Expr>,
    /// What receives the rest of the message.
    pub targets: Vec<&'a Place>,
}

impl Statement {
    /// The `send` or `receive` that this step is, or that it ends with.
    pub fn exchange(&self) -> Option<Exchange<'_>> {
        let pairs = match &self.kind {
            StatementKind::Assign(pairs) => pairs,
            StatementKind::Atomic { body, .. } if self.is_made_step() => return body.last()?.exchange(),
            _ => return None,
        };
        let ((channel, changed), stored) = pairs.split_last()?;
        let change = changed.application()?;
        let (sends, mut message) = match change.function {
            Function::Append | Function::Insert => (true, change.operands[1]),
            Function::Remove => (false, *change.operands[1].application()?.operands.get(1)?),
            _ => return None,
        };
        let mut fields = Vec::new();
        while let Some(extension) = message.application().filter(|applied| applied.function == Function::Extend) {
            fields.push(extension.operands[1]);
            message = extension.operands[0];
        }
        fields.reverse();
        Some(Exchange { sends, channel, fields, targets: stored.iter().map(|(target, _)| target).collect() })
    }
}

fn message(fields: Vec<Expr>) -> Expr {
    fields.into_iter().fold(Expr::integer(0), |message, field| Expr::apply(Function::Extend, [message, field]))
}
