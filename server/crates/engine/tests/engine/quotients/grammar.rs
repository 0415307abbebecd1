//! A grammar of small programs on arrays of five cells.
//!
//! In a rule, `$name$` stands for a part. `I` and `J` stand for indices of the rule's own, which its later parts may use.

use fastrand::Rng;

use super::pick;

/// Beyond this depth only the parts that hold no others are taken.
const MAX_DEPTH: usize = 3;

/// The usual rules for a part, and the slips.
type Rules = [&'static [&'static str]; 2];

const RANGE: Rules = [&["0..4"], &["1..4", "0..3", "0..5", "0..1", "2..1", "0..s", "-1..4"]];
const DRAW: Rules = [
    &["uniform(0, 4)", "uniform(0, 4)", "uniform(0, 4)", "any(0, 4)"],
    &["uniform(1, 4)", "uniform(0, 5)", "any(0, 2)", "{0: 1/3, 1: 1/6, 2: 1/6, 3: 1/6, 4: 1/6}"],
];
const NUMBER: Rules = [&["0", "1", "1", "2"], &["-1", "1/2", "3"]];
const ORDER: Rules = [&["=", "!=", "<", "<=", ">", ">="], &[]];
const SCALAR: Rules = [&["s", "t"], &[]];
const QUANTIFIER: Rules = [&["exists", "forall", "sum"], &["min", "max"]];
const INDEX: Rules = [&["$own$"], &["0", "4", "last", "$own$ + 1", "$own$ - 1", "($own$ + 1) % 5", "(s ? $own$ : 2)"]];
const PLAIN_TEST: Rules = [
    &["$cell$", "not $cell$", "$cell$ $order$ $number$", "$number$ $order$ $cell$", "$cell$ = $cell$"],
    &["$scalar$ $order$ $number$", "$index$ != $index$", "$index$ < $index$", "$index$ % 2", "1 / (1 - $cell$) > 0"],
];
const TEST: Rules = [
    &[
        "$plain test$",
        "$plain test$",
        "($test$ and $test$)",
        "($test$ or $test$)",
        "exists(I in $range$: $test$)",
        "forall(I in $range$: $test$)",
        "$value$ $order$ $number$",
        "$pairs$ > 0",
    ],
    &["($test$ implies $test$)", "$scalar$"],
];
const PAIRS: Rules = [
    &[
        "$quantifier$(I in 0..4, J in I + 1..4: $array$[I] = $array$[J])",
        "$quantifier$(I in 1..4, J in 0..I - 1: $array$[I] + $array$[J] $order$ $number$)",
        "$quantifier$(I in 0..4, J in 0..4: I $order$ J and $array$[I] = $array$[J])",
        "$quantifier$(I in 0..4, J in 0..4: I = J or $plain test$)",
    ],
    &["$quantifier$(I in 0..3, J in I..4: $plain test$)", "$quantifier$(I in 0..4, J in I + 1..5: $plain test$)"],
];
const PLAIN_VALUE: Rules = [&["$number$", "$cell$", "($plain test$)"], &["$scalar$", "$index$", "-$cell$"]];
const VALUE: Rules = [
    &[
        "$plain value$",
        "$plain value$",
        "sum(I in $range$: $value$)",
        "max(I in $range$: $plain value$)",
        "min(I in $range$: $plain value$)",
        "($value$ + $value$)",
        "($test$ ? $value$ : $value$)",
        "$pairs$",
    ],
    &["($value$ - $value$)", "min($value$, $number$)", "2 * $value$"],
];
const PLAIN_STATEMENT: Rules = [
    &[
        "$target$ := $number$",
        "$target$ += 1",
        "$target$ += 1",
        "$target$ := $plain value$",
        "$target$ ~ flip(1/3)",
        "$scalar$ += $plain value$",
        "$scalar$ := $number$",
        "$scalar$ := max($scalar$, $plain value$)",
        "tick(($plain test$))",
    ],
    &["$target$ -= 1", "last := $index$", "assert $plain test$", "$jump$", "$target$, $target$ := $cell$, $cell$"],
];
const STATEMENT: Rules = [
    &[
        "$plain statement$",
        "$scalar$ := $value$",
        "{ $statement$ }; { $statement$ }",
        "if $test$ { $statement$ }",
        "if $plain test$ { $statement$ } else { $statement$ }",
        "var I ~ $draw$; $statement$",
        "var I ~ $draw$; { $statement$ }; $statement$",
        "var I ~ uniform(0, 4); var J = (I + uniform(1, 4)) % 5; $statement$",
        "var I ~ uniform(0, 4); var J ~ uniform(0, 3); if J >= I { J += 1 }; $statement$",
        "var key ~ uniform(0, 9); var I = key % 5; $statement$",
        "for I in $range$ { $statement$ }",
        "for I in $range$ { if $plain test$ { $plain statement$ } }",
        "for I in $range$ { if $plain test$ { $plain statement$; break } }",
        "for I in $range$ { if $plain test$ { continue }; $statement$ }",
        "var at = -1; for I in $range$ { if $plain test$ { at := I } } if at >= 0 { a[at] += 1 }",
        "for I in 0..4 { for J in I + 1..4 { if $array$[I] = $array$[J] { $plain statement$ } } }",
        "var I = 0; while I < 5 { { $plain statement$ }; I += 1 }",
        "var I = 0; while I < 5 and $plain test$ { I += 1 } s := I $order$ 5",
        "par I in 0..4 { $plain statement$ }",
        "par I in 0..3 { var own = $plain value$; if own { $plain statement$ } }",
        "for round in 1..2 { $statement$ }",
        "touch($index$)",
        "$scalar$ += probe()",
        "a := b",
        "var copy = a; for I in 0..4 { a[I] := copy[uniform(0, 4)] and $plain test$ }",
    ],
    &[
        "{ $statement$ } || { $statement$ }",
        "{ $statement$ } [] { $statement$ }",
        "{ $statement$ } [1/3] { $statement$ }",
        "atomic { a[$draw$] += 1 } || atomic { for I in $range$ { $plain statement$ } }",
        "await $test$ { $plain statement$ }",
        "repeat { $statement$ } until flip(1/2)",
        "while $plain test$ { $statement$ }",
        "for round in 1..s + 1 { $statement$ }",
        "last := (last + uniform(1, 4)) % 5",
        "for I in 0..4 { var J ~ uniform(I, 4); a[I], a[J] := a[J], a[I] }",
    ],
];
const QUERY: Rules = [
    &[
        "E(s + 3 * t + sum(I in 0..4: a[I] * (a[I] + 2 * b[I]) + b[I]))",
        "E(s + 3 * t + $value$)",
        "E(s + 3 * t)",
        "P($test$)",
        "P(s $order$ $number$)",
        "P(exists(I in 0..4: $cell$ >= 2))",
        "P(max(I in 0..4: $cell$) < 2)",
        "P(ever $test$)",
        "P(ever s = 1 and t = 0)",
        "E(s + $value$ when $test$)",
        "E(s + 3 * t | $test$)",
        "E(ticks)",
        "P(fails)",
    ],
    &["P(diverges)", "P(deadlocks)", "fair P(terminates)", "P(ticks <= 1)", "P(always $test$)", "uniform E(s + t)"],
];
const OPENING: Rules = [&["skip", "skip", "a[0] := 1", "b[1], b[2] := 1, 2"], &["a[3] := -1", "s := 1", "b[4] := 1/2"]];

/// The body of a program, and the arrays that it reads.
const BODIES: [(&str, &[&str]); 8] = [
    ("a[$draw$] += 1; { $statement$ }", &["a"]),
    ("a[$draw$] += 1; a[$draw$] += 1; { $statement$ }", &["a"]),
    ("a[$draw$] += 1; b[$draw$] += 1; { $statement$ }; { $statement$ }", &["a", "b"]),
    ("for ball in 1..2 { var I ~ $draw$; a[I] += 1; $statement$ }", &["a", "a", "b"]),
    ("{ $statement$ }; { $statement$ }", &["a", "b"]),
    ("for p in 0..4 { d[p] ~ uniform(0, 3); s += $quantifier$(q in 0..p - 1: d[q] = d[p]) } t := $value$", &["d"]),
    ("for i in 0..4 { d[i] ~ flip(1/3) } $reader$", &["d"]),
    ("a[$draw$] := 1; d := a; a[$draw$] := d[$draw$]; { var j ~ $draw$; s := d[j] }; t := $value$", &["d"]),
];
const READER: Rules = [
    &[
        "for I in $range$ { $statement$ }",
        "for I in 1..4 { if d[I - 1] $order$ d[I] { $plain statement$ } }",
        "s := $value$ + $quantifier$(I in 0..3: d[I] $order$ d[I + 1])",
        "if $test$ { s := 1 }",
        "skip",
    ],
    &["$statement$"],
];

#[derive(Clone, Default)]
struct Scope {
    indices: Vec<String>,
    depth: usize,
    /// The statement that may leave this place early.
    jump: Option<&'static str>,
}

struct Writer {
    random: Rng,
    arrays: &'static [&'static str],
    /// One choice in so many is a slip.
    care: u8,
    /// Procedures cannot call themselves.
    may_call: bool,
}

pub fn program(mut random: Rng) -> String {
    let (body, arrays) = BODIES[random.usize(..BODIES.len())];
    // Rewordings are used only if something is counted, and this array always can be.
    let spare = pick(&mut random, &["spare[uniform(0, 3)] := 1", "spare[uniform(0, 3)] := 1", "skip"]);
    let mut writer = Writer { care: random.u8(5..30), random, arrays, may_call: false };
    let inside = Scope { depth: 1, ..Scope::default() };
    let touch = writer.expand("proc touch(I) { $statement$ }", &Scope { jump: Some("return"), ..inside.clone() });
    let probe = writer.expand("proc probe() { for I in $range$ { if $plain test$ { return 1 } } return 0 }", &inside);
    writer.may_call = true;
    let [opening, body, queries] =
        ["$opening$", body, "show $query$; show $query$;"].map(|rule| writer.expand(rule, &Scope::default()));
    format!(
        "var a[5]; var b[5]; var d[5]; var spare[4]; var s; var t; var last;\n{touch}\n{probe}
{opening}; {spare};\n{body};\n{queries}"
    )
}

impl Writer {
    fn slips(&mut self) -> bool {
        self.random.u8(..self.care) == 0
    }

    fn expand(&mut self, rule: &str, outer: &Scope) -> String {
        let (mut text, mut scope) = (String::new(), outer.clone());
        if rule.contains("||") || rule.starts_with("par") {
            scope.jump = None;
        } else if rule.starts_with("for I") {
            scope.jump = Some(pick(&mut self.random, &["break", "continue"]));
        }
        for (place, piece) in rule.split('$').enumerate() {
            if place % 2 == 1 {
                text += &self.part(piece, &scope);
                continue;
            }
            let mut piece = piece.to_string();
            for letter in ['I', 'J'] {
                let name = format!("{}{}", letter.to_ascii_lowercase(), outer.indices.len());
                if piece.contains(letter) && !scope.indices.contains(&name) {
                    scope.indices.push(name.clone());
                }
                piece = piece.replace(letter, &name);
            }
            text += &piece;
        }
        text
    }

    fn part(&mut self, name: &str, scope: &Scope) -> String {
        let is_deep = scope.depth >= MAX_DEPTH;
        let [usual, slips] = match name {
            "own" => return self.own(scope),
            "array" => return pick(&mut self.random, self.arrays).into(),
            "jump" => return scope.jump.unwrap_or("skip").into(),
            "cell" | "target" if scope.indices.is_empty() && !self.slips() => SCALAR,
            "cell" => [&["$array$[$index$]"][..], &[]],
            "target" => [&["a[$index$]", "a[$index$]", "b[$index$]"][..], &[]],
            "range" => RANGE,
            "draw" => DRAW,
            "number" => NUMBER,
            "order" => ORDER,
            "scalar" => SCALAR,
            "quantifier" => QUANTIFIER,
            "index" => INDEX,
            "pairs" => PAIRS,
            "reader" => READER,
            "opening" => OPENING,
            "query" => QUERY,
            "test" if !is_deep => TEST,
            "value" if !is_deep => VALUE,
            "statement" if !is_deep => STATEMENT,
            "test" | "plain test" => PLAIN_TEST,
            "value" | "plain value" => PLAIN_VALUE,
            "statement" | "plain statement" => PLAIN_STATEMENT,
            _ => panic!("no rule for {name}"),
        };
        let rules = if !slips.is_empty() && self.slips() { slips } else { usual };
        let rule = pick(&mut self.random, rules);
        let is_barred = !self.may_call && (rule.contains("touch") || rule.contains("probe"));
        let inner = Scope { depth: scope.depth + 1, ..scope.clone() };
        let text = self.expand(if is_barred { "skip" } else { rule }, &inner);
        if matches!(name, "test" | "plain test") { format!("({text})") } else { text }
    }

    /// An index in scope, mostly the innermost.
    fn own(&mut self, scope: &Scope) -> String {
        let outwards = if self.random.u8(..3) == 0 { self.random.usize(..scope.indices.len().max(1)) } else { 0 };
        scope.indices.iter().rev().nth(outwards).map_or("last".into(), String::clone)
    }
}
