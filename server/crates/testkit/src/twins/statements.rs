//! Statements. In the plain twin each thread and procedure has a variable `jump`, which is 1 while a `continue`
//! is under way, 2 for a `break` and 3 for a `return`.

use super::writer::{Returning, Scope, Text, Value, Writer};

impl Writer {
    pub(super) fn main(&mut self) -> Text {
        if self.rng.u32(..3) == 0 {
            return self.block(7, &Scope::default());
        }
        let [left, right] = [4, 2].map(|size| self.block(size, &Scope::default()));
        Text {
            added: format!("{}\n|| {}", left.added, right.added),
            plain: format!("{{ var jump = 0; {} }}\n|| {{ var jump = 0; {} }}", left.plain, right.plain),
        }
    }

    pub(super) fn block(&mut self, size: u32, scope: &Scope) -> Text {
        let Text { added, plain } = self.sequence(size, scope);
        Text { added: format!("{{ {added} }}"), plain: format!("{{ {plain} }}") }
    }

    pub(super) fn sequence(&mut self, size: u32, scope: &Scope) -> Text {
        let (first, rest) = if size > 1 && self.rng.u32(..5) == 0 {
            let name = self.fresh("t");
            let value = self.value(scope);
            let Text { added, plain } =
                Value::of(&format!("var {name} = @1"), &format!("{name} := @1"), &[value]).step();
            (Text { added, plain: format!("var {name}; {plain}") }, self.sequence(size - 1, &scope.reading(&name)))
        } else {
            let share = self.rng.u32(1..=size.max(1));
            let first = self.statement(share, scope);
            if share >= size {
                return first;
            }
            (first, self.sequence(size - share, scope))
        };
        Text {
            added: format!("{}; {}", first.added, rest.added),
            plain: format!("{}; if jump = 0 {{ {} }}", first.plain, rest.plain),
        }
    }

    fn statement(&mut self, size: u32, scope: &Scope) -> Text {
        if size == 1 {
            return self.simple(scope);
        }
        match self.rng.u32(..12) {
            0 => {
                let body = self.block(size, &Scope { in_atomic: true, ..scope.clone() });
                Text { added: format!("atomic {}", body.added), plain: format!("atomic {}", body.plain) }
            }
            1 => {
                let (left, sign, right) =
                    (self.block(size / 2, scope), self.pick(&["[]", "[1/4]"]), self.block(size / 2, scope));
                Text {
                    added: format!("{} {sign} {}", left.added, right.added),
                    plain: format!("{} {sign} {}", left.plain, right.plain),
                }
            }
            2 | 3 => self.for_loop(size, scope),
            4..7 if !scope.in_atomic => self.open_loop(size, scope),
            7..10 => self.call(size, scope),
            _ => {
                let (test, then, otherwise) =
                    (self.test(scope), self.block(size / 2, scope), self.block(size / 2, scope));
                self.conditional(test, &then, &otherwise)
            }
        }
    }

    fn conditional(&mut self, test: Value, then: &Text, otherwise: &Text) -> Text {
        let name = self.fresh("c");
        let stored = Value::of("@1", &format!("{name} := @1"), &[test]).step();
        Text {
            added: format!("if {} {} else {}", stored.added, then.added, otherwise.added),
            plain: format!("{{ var {name}; {}; if {name} {} else {} }}", stored.plain, then.plain, otherwise.plain),
        }
    }

    fn simple(&mut self, scope: &Scope) -> Text {
        if (scope.in_loop || scope.returning.is_some()) && self.rng.u32(..5) < 2 {
            let (test, jump) = (self.test(scope), self.jump(scope));
            let block = Text { added: format!("{{ {} }}", jump.added), plain: format!("{{ {} }}", jump.plain) };
            return if self.rng.u32(..4) == 0 { jump } else { self.conditional(test, &block, &Text::same("{}")) };
        }
        if let Some(exchange) = self.exchange(scope) {
            return exchange;
        }
        let (added, plain) = match self.rng.u32(..12) {
            0 => return Value::of("b := a", "b[0], b[1] := a[0], a[1]", &[]).step(),
            1 => return Value::of("a, b := b, a", "a[0], a[1], b[0], b[1] := b[0], b[1], a[0], a[1]", &[]).step(),
            2 => return Value::of("tick(@1)", "tick(@1)", &[self.value(scope)]).step(),
            3 if !scope.in_atomic => {
                return Value::of("await @1 or x", "await @1 or x", &[self.test(&scope.without_draws())]).step();
            }
            4 => {
                let patterns = [
                    ("x += (2 - x) * @1 div 2", "x := x + (2 - x) * @1 div 2"),
                    ("y -= min(y, @1)", "y := y - min(y, @1)"),
                ];
                let (added, plain) = self.pick(&patterns);
                return Value::of(added, plain, &[self.value(scope)]).step();
            }
            5 => ("@1 *= @2 > 0", "@1 := @1 * (@2 > 0)"),
            6 => ("@1, y := @2, x", "@1, y := @2, x"),
            _ => ("@1 := @2", "@1 := @2"),
        };
        Value::of(added, plain, &[self.target(scope), self.value(scope)]).step()
    }

    fn jump(&mut self, scope: &Scope) -> Text {
        match &scope.returning {
            Some(returning) if !scope.in_loop || self.rng.u32(..3) == 0 => self.returned(returning, scope),
            _ => self.pick(
                &[("break", 2), ("continue", 1)]
                    .map(|(word, code)| Text { added: word.into(), plain: format!("jump := {code}") }),
            ),
        }
    }

    pub(super) fn returned(&mut self, returning: &Returning, scope: &Scope) -> Text {
        let Returning::Into(target) = returning else {
            return Text { added: "return;".into(), plain: "jump := 3".into() };
        };
        let Text { added, plain } = Value::of("return @1", &format!("{target} := @1"), &[self.value(scope)]).step();
        Text { added, plain: format!("{plain}; jump := 3") }
    }

    fn for_loop(&mut self, size: u32, scope: &Scope) -> Text {
        let (index, last) = (self.fresh("k"), self.fresh("n"));
        let bound = if self.rng.bool() { Value::same("2") } else { self.value(scope) };
        let bound = Value::of("@1", &format!("{last} := @1"), &[bound]).step();
        let body = self.block(size - 1, &Scope { in_loop: true, repeated: true, ..scope.reading(&index) });
        Text {
            added: format!("for {index} in 0..{} {}", bound.added, body.added),
            plain: format!(
                "{{ var {last}; {}; for {index} in 0..{last} {{ if jump = 0 {}; if jump = 1 {{ jump := 0 }} }}; if jump = 2 {{ jump := 0 }} }}",
                bound.plain, body.plain
            ),
        }
    }

    /// `while`, `loop` or `repeat`.
    fn open_loop(&mut self, size: u32, scope: &Scope) -> Text {
        let inside = Scope { in_loop: true, repeated: true, ..scope.clone() };
        let (body, leave) =
            (self.sequence(size - 1, &inside), Text { added: "{ break }".into(), plain: "{ jump := 2 }".into() });
        let (nothing, resume) = (Text::same("{}"), "if jump = 1 { jump := 0 }");
        let (added, round) = match self.rng.u32(..3) {
            0 => {
                let test = self.test(scope);
                let added = format!("while {} {{ {} }}", test.added, body.added);
                (
                    added,
                    format!(
                        "{}; if jump = 0 {{ {}; {resume} }}",
                        self.conditional(test, &nothing, &leave).plain,
                        body.plain
                    ),
                )
            }
            1 => {
                let test = self.test(scope);
                let exit = self.conditional(test, &leave, &nothing);
                let round = format!("{{ {} }}; if jump = 0 {{ {} }}; {resume}", body.plain, exit.plain);
                (format!("loop {{ {}; {} }}", body.added, exit.added), round)
            }
            _ => {
                // The test reads a local that a `continue` passes over.
                let (name, test) = (self.fresh("t"), self.test(scope));
                let test =
                    self.either(format!("({name} or {})", test.added), Value::same(&name), [Value::same("1"), test]);
                let added = format!("repeat {{ {}; var {name} ~ flip(1/2) }} until {}", body.added, test.added);
                let exit = self.conditional(test, &leave, &nothing).plain;
                let round = format!(
                    "var {name}; {{ {} }}; if jump = 0 {{ {name} ~ flip(1/2) }}; {resume}; if jump = 0 {{ {exit} }}",
                    body.plain
                );
                (added, round)
            }
        };
        Text { added, plain: format!("{{ while jump = 0 {{ {round} }}; if jump = 2 {{ jump := 0 }} }}") }
    }
}
