//! Values within 0..2, tests, and targets.

use super::writer::{Scope, Value, Writer};

/// Functions of one value, each beside what it comes to on 0..2.
const TOTAL: [(&str, &str); 11] = [
    ("(@1 + 1) % 3", "(@1 + 1) % 3"),
    ("(@1 ^ 2 % 3)", "(@1 * @1 % 3)"),
    ("(2 ^ @1 div 2)", "@1"),
    ("(-1 ^ @1 + 2 * 2 ^ -@1 > 0)", "(@1 = 0)"),
    ("floor(@1 / 2)", "(@1 div 2)"),
    ("ceil(@1 / 2)", "min(@1, 1)"),
    ("floor(sqrt(@1))", "min(@1, 1)"),
    ("ceil(log2(@1 + 1))", "@1"),
    ("w[@1]", "((@1 + 2) % 3)"),
    ("a[@1 % 2]", "a[@1 % 2]"),
    ("grid[1][@1 % 2]", "grid[2 + @1 % 2]"),
];

/// Those that fail for some values.
const PARTIAL: [(&str, &str); 5] = [
    ("sqrt(@1)", "(@1 = 2 ? 1 / 0 : @1)"),
    ("log2(@1)", "(@1 = 0 ? 1 / 0 : @1 - 1)"),
    ("grid[0][@1]", "grid[@1 < 2 ? @1 : 4]"),
    ("min(i in 1..@1: w[i])", "(@1 = 0 ? 1 / 0 : 0)"),
    ("max(i in 0..@1: a[i])", "max(a[0], a[@1])"),
];

const QUANTIFIED: [(&str, &str); 6] = [
    ("max(i in 0..1: a[i])", "max(a[0], a[1])"),
    ("min(i in 0..1, j in 0..1: max(a[i], b[j]))", "max(min(a[0], a[1]), min(b[0], b[1]))"),
    ("max(i in 0..1, j in i + 1..1: grid[i][j])", "grid[1]"),
    ("forall(i in 0..1, j in i..1: a[i] >= b[j])", "(a[0] >= b[0] and a[0] >= b[1] and a[1] >= b[1])"),
    ("exists(i in 0..1: mix(a[i]) = 0)", "((a[0] + y) % 3 = 0 or (a[1] + y) % 3 = 0)"),
    ("sum(i in 1..1: mix(mix(x, i), 2))", "((x + 3 * y) % 3)"),
];

impl Writer {
    /// It binds as tightly as a name does.
    pub(super) fn value(&mut self, scope: &Scope) -> Value {
        let inner = Scope { depth: scope.depth + 1, ..scope.clone() };
        match self.rng.u32(..if scope.depth < 2 { 16 } else { 6 }) {
            0 => {
                let digit = self.rng.usize(..3);
                Value::of(["LOW", "MID", "HIGH"][digit], &digit.to_string(), &[])
            }
            1 | 2 if !scope.names.is_empty() => Value::same(&self.pick(&scope.names)),
            3 if self.channel.as_ref().is_some_and(|channel| channel.size.is_some()) => {
                Value::of("len(c)", "held", &[])
            }
            6..9 => {
                let may_fail = self.faults && !scope.in_query && self.rng.bool();
                let (added, plain) = self.pick(if may_fail { &PARTIAL[..] } else { &TOTAL[..] });
                Value::of(&format!("({added})"), &format!("({plain})"), &[self.value(&inner)])
            }
            9 => {
                let (added, plain) = self.pick(&QUANTIFIED);
                Value::of(added, plain, &[])
            }
            10 => Value::of("((@1 + @2) % 3)", "((@1 + @2) % 3)", &[self.value(&inner), self.value(&inner)]),
            11 => {
                let [test, then, otherwise] = [self.test(&inner), self.value(&inner), self.value(&inner)];
                let added = format!("({} ? {} : {})", test.added, then.added, otherwise.added);
                self.either(added, test, [then, otherwise])
            }
            12.. if !scope.no_draws => self.draw(&inner),
            _ => Value::same(self.pick(&["x", "y", "x", "y", "a[0]", "b[1]"])),
        }
    }

    /// A value of which only one of `sides` is evaluated.
    pub(super) fn either(&mut self, added: String, test: Value, [then, otherwise]: [Value; 2]) -> Value {
        if then.before.is_empty() && otherwise.before.is_empty() {
            return Value {
                added,
                plain: format!("({} ? {} : {})", test.plain, then.plain, otherwise.plain),
                before: test.before,
            };
        }
        let name = self.fresh("e");
        let [then, otherwise] = [then, otherwise].map(|side| format!("{{ {}{name} := {} }}", side.before, side.plain));
        Value {
            added,
            before: format!("{}var {name}; if {} {then} else {otherwise}; ", test.before, test.plain),
            plain: name,
        }
    }

    fn draw(&mut self, scope: &Scope) -> Value {
        let name = self.fresh("d");
        let (added, before) = match self.rng.u32(..10) {
            0 => ("sum(i in 1..2: flip(i / 3))", "var @ ~ flip(1/3); { var t ~ flip(2/3); @ := @ + t }; "),
            1 => (
                "exists(i in 0..1: flip(1/2) > a[i])",
                "var @ ~ flip((a[0] = 0) / 2); if not @ { @ ~ flip((a[1] = 0) / 2) }; ",
            ),
            2 => {
                ("max(i in 0..1: uniform(i, 2))", "var @ ~ uniform(0, 2); { var t ~ uniform(1, 2); @ := max(@, t) }; ")
            }
            _ => {
                let forms =
                    ["flip((@1 + 1) / 4)", "uniform(0, @1)", "binomial(@1, 1/2)", "any(0, @1)", "{@1: 1/3, 2: 2/3}"];
                let form = self.pick(&forms);
                let draw = Value::of(form, form, &[self.value(scope)]);
                return Value { before: format!("{}var {name} ~ {}; ", draw.before, draw.plain), plain: name, ..draw };
            }
        };
        Value { added: added.into(), before: before.replace('@', &name), plain: name }
    }

    /// It is 0 or 1, and binds as tightly as a name does.
    pub(super) fn test(&mut self, scope: &Scope) -> Value {
        let inner = Scope { depth: scope.depth + 1, ..scope.clone() };
        match self.rng.u32(..10) {
            0..2 if !scope.no_draws => {
                let name = self.fresh("d");
                Value { added: "flip(1/3)".into(), before: format!("var {name} ~ flip(1/3); "), plain: name }
            }
            2..5 if scope.depth < 2 => {
                let (left, right, word) = (self.test(&inner), self.test(&inner), self.pick(&["and", "or", "implies"]));
                let added = format!("({} {word} {})", left.added, right.added);
                let sides = match word {
                    "and" => [right, Value::same("0")],
                    "or" => [Value::same("1"), right],
                    _ => [right, Value::same("1")],
                };
                self.either(added, left, sides)
            }
            _ => {
                let pattern = format!("(@1 {})", self.pick(&["= 0", "= 1", "!= 0", "!= 1", "< 2"]));
                Value::of(&pattern, &pattern, &[self.value(&inner)])
            }
        }
    }

    pub(super) fn target(&mut self, scope: &Scope) -> Value {
        let (added, plain) = match self.rng.u32(..6) {
            0 => ("a[@1 % 2]", "a[@1 % 2]"),
            1 => ("grid[@1 % 2][1]", "grid[@1 % 2 * 2 + 1]"),
            _ => return Value::same(self.pick(&["x", "y"])),
        };
        Value::of(added, plain, &[self.value(&Scope { depth: 1, ..scope.clone() })])
    }
}
