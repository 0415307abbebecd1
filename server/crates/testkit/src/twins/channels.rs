//! One channel of pairs, which the plain twin builds from two arrays and a count.

use super::writer::{Scope, Text, Value, Writer};

/// The most messages that a channel with no size comes to hold.
const ROOM: u32 = 4;

impl Writer {
    pub(super) fn channel_declarations(&self) -> [String; 2] {
        let Some(channel) = &self.channel else { return [String::new(), String::new()] };
        let size = channel.size.map(|size| format!(" size {size}")).unwrap_or_default();
        let order = if channel.unordered { " unordered" } else { "" };
        [format!("chan c{size}{order};\n"), format!("var keys[{ROOM}];\nvar values[{ROOM}];\nvar held = 0;\n")]
    }

    /// Now and then a `send` or a `receive`, where one may stand.
    pub(super) fn exchange(&mut self, scope: &Scope) -> Option<Text> {
        let channel = self.channel.as_mut().filter(|_| !scope.in_atomic)?;
        let (room, unordered) = (channel.size.unwrap_or(ROOM), channel.unordered);
        let may_send = channel.size.is_some() || !scope.repeated && channel.sends < ROOM;
        match self.rng.u32(..7) {
            0..3 if may_send => {
                channel.sends += 1;
                let stored = "keys[held], values[held], held := @1, @2, held + 1";
                let send = Value::of("send(c, @1, @2)", stored, &[self.test(scope), self.value(scope)]);
                Some(Text {
                    added: send.added,
                    plain: format!("await held < {room} {{ {}{} }}", send.before, send.plain),
                })
            }
            3 | 4 if channel.sends > 0 => Some(self.receive(unordered, scope)),
            _ => None,
        }
    }

    fn receive(&mut self, unordered: bool, scope: &Scope) -> Text {
        let key = self.test(&scope.without_draws());
        let (added, matches, stored) = self.pick(&[
            ("x := receive(c, @1)", "keys[m] = @1", "x := values[at]"),
            ("receive(c, @1)", "keys[m] = @1", "skip"),
            ("y, x := receive(c)", "true", "y, x := keys[at], values[at]"),
        ]);
        let pick =
            if unordered { format!("var m ~ any(0, held - 1); if {matches} {{ at := m }}; ") } else { String::new() };
        let plain = format!(
            "await exists(m in 0..held - 1: {matches}) {{ var at = sum(last in 0..held - 1: not exists(m in 0..last: {matches})); \
             {pick}{stored}; for m in at..held - 2 {{ keys[m], values[m] := keys[m + 1], values[m + 1] }}; \
             held, keys[held - 1], values[held - 1] := held - 1, 0, 0 }}"
        );
        Value::of(added, &plain, &[key]).step()
    }
}
