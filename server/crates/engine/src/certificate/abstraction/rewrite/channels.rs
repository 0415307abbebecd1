//! Keeps only the length of a channel whose messages need not be told apart.
//!
//! **Condition.** No `receive` asks for a message that starts in a certain way, and no `send` can fail on its fields.
//! Each field that is received is the same constant in every message, or goes to a variable that nothing reads.
//!
//! **Why the figure stays.** What blocks, and what `len` gives, depends on the length alone, and so does the next length.
//!
//! **Without it.** A `receive` that waits for a 1 would take a 0.

use pomlin_program::ir::BinaryOperator::{Add, Min, Subtract};
use pomlin_program::ir::{Expr, Function, Number, Statement, VariableId, channel};

use crate::certificate::abstraction::draft::{Draft, Proxy};
use crate::certificate::abstraction::question::may_fail;

pub fn rewrite(draft: &mut Draft) {
    for id in (0..draft.procedure.variables.len() as u32).map(VariableId) {
        let Some(fields) = received_fields(draft, id) else { continue };
        draft.replace(&mut |part| by_length(part, id, &fields));
        for cell in draft.stores.iter_mut().flat_map(|store| &mut store[id.0 as usize]) {
            *cell = Number::from_integer(channel::messages(cell).len().into());
        }
        draft.proxies.insert(id, Proxy::Length);
    }
}

/// What may stand for each field of a message, if the variable is a channel that meets the condition.
fn received_fields(draft: &Draft, id: VariableId) -> Option<Vec<Expr>> {
    let width = draft.procedure.channel(id)?.width;
    let exchanges = draft.procedure.statements().filter_map(Statement::exchange);
    let (sends, receives): (Vec<_>, Vec<_>) =
        exchanges.filter(|exchange| exchange.channel.variable == id).partition(|exchange| exchange.sends);
    if sends.iter().flat_map(|send| &send.fields).any(|field| may_fail(field))
        || receives.iter().any(|receive| !receive.fields.is_empty())
    {
        return None;
    }
    let held = draft.stores.iter().flat_map(|store| &store[id.0 as usize]).flat_map(channel::messages);
    let held = held.map(|message| message.into_iter().map(Expr::Number).collect());
    let messages: Vec<Vec<Expr>> =
        sends.iter().map(|send| send.fields.iter().copied().cloned().collect()).chain(held).collect();
    let is_read = |variable: VariableId| draft.expressions().flat_map(Expr::variables).any(|read| read == variable);
    let stand_in = |field: usize| {
        let mut targets = receives.iter().filter_map(|receive| receive.targets.get(field));
        if !targets.any(|target| is_read(target.variable)) {
            return Some(Expr::integer(0));
        }
        let first = messages.first()?.get(field).filter(|first| matches!(first, Expr::Number(_)))?;
        messages.iter().all(|message| message.get(field) == Some(first)).then(|| first.clone())
    };
    (0..width).map(stand_in).collect()
}

/// What a function of the channel becomes once the channel is its length.
fn by_length(expr: &Expr, id: VariableId, fields: &[Expr]) -> Option<Expr> {
    let applied = expr.application()?;
    let is_own =
        |operand: &Expr| matches!(operand, Expr::Variable(variable) | Expr::Cell(variable, _) if *variable == id);
    let first = *applied.operands.first()?;
    if applied.function == Function::Field {
        let Expr::Number(field) = applied.operands[1] else { return None };
        first.application().filter(|taken| taken.function == Function::Select && is_own(taken.operands[0]))?;
        return fields.get(usize::try_from(field.numer()).ok()?).cloned();
    }
    let mut length = Some(first.clone()).filter(is_own)?;
    // The index of one channel of an array may read the length of another.
    length.replace(&mut |part| by_length(part, id, fields));
    match applied.function {
        Function::Append | Function::Insert => Some(Expr::binary(Add, length, Expr::integer(1))),
        Function::Remove => Some(Expr::binary(Subtract, length, Expr::integer(1))),
        Function::Matches => Some(Expr::binary(Min, length, Expr::integer(1))),
        Function::Length => Some(length),
        _ => None,
    }
}
