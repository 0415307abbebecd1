//! Procedures with several ways out, and calls inside expressions.

use super::writer::{Returning, Scope, Text, Value, Writer};

/// Statements with a call `CALL`, of which the plain twin makes the statements `CALL` that leave its value in `got`.
const AROUND: [(&str, &str); 6] = [
    ("x := (y + CALL) % 3", "var left = y; CALL; x := (left + got) % 3"),
    ("y := (CALL + x) % 3", "CALL; y := (got + x) % 3"),
    ("y *= CALL > 0", "var old = y; CALL; y := old * (got > 0)"),
    ("a[x % 2] := 2 - CALL", "var at = x % 2; CALL; a[at] := 2 - got"),
    (
        "x := y = 1 ? CALL : (x + 1) % 3",
        "var calls; atomic { if y = 1 { calls := 1 } else { x := (x + 1) % 3 } }; if calls { CALL; x := got }",
    ),
    (
        "if x != 1 and CALL = 1 { y := 2 }",
        "var passes = x != 1; if passes { CALL; passes := got = 1 }; if passes { y := 2 }",
    ),
];

impl Writer {
    pub(super) fn call(&mut self, size: u32, scope: &Scope) -> Text {
        let (returning, (added, plain)) = match self.rng.u32(..8) {
            0 => (Returning::Nothing, ("CALL", "CALL")),
            1 => (Returning::Into("x".into()), ("x := CALL", "CALL")),
            2 if !scope.in_atomic => {
                let plain = "{ var got = 0; var ends = 0; while not ends { ends ~ flip(1/3); got := min(got + 1 - ends, 2) }; y := got }";
                return Text { added: "y := min(geometric(1/3), 2)".into(), plain: plain.into() };
            }
            _ => (Returning::Into("got".into()), self.pick(&AROUND)),
        };
        let name = self.procedure(size, &returning, scope);
        // A draw in an argument would join the step that reads what is to the left.
        let is_leftmost = plain.starts_with("CALL");
        let argument = self.value(&if is_leftmost { scope.clone() } else { scope.without_draws() });
        let bound = Value::of("@1", "argument := @1", &[argument]).step();
        let stored = if matches!(&returning, Returning::Into(target) if target == "got") { "var got = " } else { "" };
        let call = format!("var argument; {}; {stored}{name}(argument)", bound.plain);
        Text {
            added: added.replace("CALL", &format!("{name}({})", bound.added)),
            plain: format!("{{ {} }}", plain.replace("CALL", &call)),
        }
    }

    fn procedure(&mut self, size: u32, returning: &Returning, caller: &Scope) -> String {
        let name = self.fresh("f");
        let scope =
            Scope { names: vec!["p".into()], in_loop: false, returning: Some(returning.clone()), ..caller.clone() };
        let (body, last) = (self.sequence(size - 1, &scope), self.returned(returning, &scope));
        let ending =
            if matches!(returning, Returning::Into(target) if target == "got") { "return got" } else { "skip" };
        self.procedures.added += &format!("proc {name}(p) {{ {}; {} }}\n", body.added, last.added);
        self.procedures.plain += &format!(
            "proc {name}(p) {{ var jump = 0; var got; {}; if jump = 0 {{ {} }}; {ending} }}\n",
            body.plain, last.plain
        );
        name
    }
}
