//! Channels and their messages, read back from the numbers that they are lowered to.

use pomlin_program::ir::{Number, VariableId, channel};

use super::names::Source;
use crate::words::grouped;
use crate::words::numbers::held;

const MAX_MESSAGES_SHOWN: usize = 6;

impl Source<'_> {
    pub(crate) fn is_channel(&self, variable: VariableId) -> bool {
        self.procedure.channel(variable).is_some()
    }
}

/// `7`, `(0, 1, 2)`; the fields may be only the first of a message.
pub(crate) fn message(fields: &[Number]) -> String {
    let fields: Vec<String> = fields.iter().map(held).collect();
    if let [only] = &fields[..] { only.clone() } else { format!("({})", fields.join(", ")) }
}

/// The messages in a channel that has this value.
pub(crate) fn contents(channel: &Number) -> String {
    listed(channel::messages(channel).iter(), MAX_MESSAGES_SHOWN)
}

/// `(1, 10), (2, 20)`, or `nothing`.
pub(crate) fn listed<'a>(messages: impl ExactSizeIterator<Item = &'a Vec<Number>>, most: usize) -> String {
    let more = messages.len().checked_sub(most).filter(|more| *more > 0);
    let shown = messages.take(most).map(|fields| message(fields));
    let all: Vec<String> = shown.chain(more.map(|more| format!("and {} more", grouped(more)))).collect();
    if all.is_empty() { "nothing".into() } else { all.join(", ") }
}
