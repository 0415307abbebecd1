//! The length of a channel's messages, which no declaration gives: all its uses must agree.

use super::resolver::{MessageUse, Resolver};
use crate::limits::MAX_MESSAGE_LENGTH;
use crate::problem::counted;
use crate::{Code, Problem};

impl Resolver<'_> {
    pub(super) fn note_message(&mut self, message: MessageUse) {
        self.grow(10 * (message.length + 1), 0);
        if message.length > MAX_MESSAGE_LENGTH {
            let text = format!("this message has more than {MAX_MESSAGE_LENGTH} numbers, which is the limit");
            self.report(Problem::new(Code::Limit, message.range, text));
        } else if !self.at.damaged {
            self.messages.push(message);
        }
    }

    /// Gives each channel the length that most of its uses have, and reports the others.
    pub(super) fn settle_messages(&mut self) {
        let mut messages = std::mem::take(&mut self.messages);
        messages.sort_by_key(|message| (message.channel, message.range.start()));
        for uses in messages.chunk_by(|one, other| one.channel == other.channel) {
            let mut votes = [0; MAX_MESSAGE_LENGTH + 1];
            uses.iter().filter(|message| message.is_whole).for_each(|message| votes[message.length] += 1);
            let model = uses.iter().rev().max_by_key(|message| match message.is_whole {
                true => (votes[message.length], 0),
                false => (0, message.length),
            });
            let Some(model) = model else { continue };
            let channel = &mut self.found.definitions[model.channel.index()];
            channel.facts.channel.iter_mut().for_each(|channel| channel.width = model.length.max(1));
            let name = channel.name.clone();
            for other in
                uses.iter().filter(|other| other.length > model.length || other.is_whole && other.length < model.length)
            {
                let message = format!(
                    "the messages of `{name}` have {} elsewhere, but {} here: give every use as many, or use another channel",
                    counted(model.length, "number"),
                    other.length
                );
                self.found.report(
                    Problem::new(Code::WrongCount, other.range, message).related(model.range, "another use is here"),
                );
                self.definition(model.channel).facts.broken = true;
            }
        }
    }
}
