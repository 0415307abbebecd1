//! Random programs that are made of parts, with now and then a statement that ties two together.

use fastrand::Rng;

fn pick(random: &mut Rng, options: &[&str]) -> String {
    options[random.usize(..options.len())].into()
}

/// One statement over the cells `X` and `Y`, which keeps them small.
fn statement(random: &mut Rng, has_choices: bool) -> String {
    const PLAIN: &[&str] = &[
        "X ~ flip(1/3)",
        "Y ~ flip(3/4)",
        "X ~ uniform(0, 2)",
        "if flip(1/2) { X := min(X + 1, 2) }",
        "{ X := Y } [1/4] { Y := 1 - min(X, 1) }",
        "if X = 1 { Y ~ flip(1/5); tick(1) }",
        "var c = 1; while c { c ~ flip(1/2); X := 1 - min(X, 1); tick(2) }",
        "total := total + (X > 0)",
        "if flip(1/3) { total := total + 1 }",
    ];
    const CHOOSING: &[&str] = &[
        "X ~ any(0, 1)",
        "{ X ~ flip(1/2) } [] { X ~ flip(1/3); tick(1) }",
        "{ X := 1 } [] { X ~ {0: 1/2, 2: 1/2} }",
        "{ var s = X; X := min(s + 1, 2) } || { var t = X; if flip(1/2) { X := min(t + 1, 2) } }",
        "{ X ~ flip(1/2) } || { Y := X }",
        "Y := 0; { while Y = 0 { skip } } || { Y := 1; X ~ flip(1/4) }",
    ];
    const HAZARDOUS: &[&str] = &[
        "if flip(1/4) { assert X != 1 }",
        "if flip(1/3) { await Y = 1 }",
        "if flip(1/5) { while X = 0 { skip } }",
        "{ skip } [] { assert flip(1/2) }",
    ];
    let options = match random.u8(..20) {
        0 => HAZARDOUS,
        1..8 if has_choices => CHOOSING,
        _ => PLAIN,
    };
    format!("{{ {} }}", pick(random, options))
}

fn block(random: &mut Rng, cells: [&str; 2], has_choices: bool) -> String {
    let statements: Vec<String> = (0..random.u8(2..4)).map(|_| statement(random, has_choices)).collect();
    statements.join("; ").replace('X', cells[0]).replace('Y', cells[1])
}

fn queries(random: &mut Rng, own: &[&str]) -> String {
    const FATES: &[&str] = &["P(terminates)", "P(fails)", "P(deadlocks)", "P(diverges)", "E(ticks)"];
    let query = |options| format!("show {}{};\n", pick(random, &["", "", "fair ", "uniform "]), pick(random, options));
    [own, own, own, FATES].map(query).concat()
}

pub fn with_calls(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let (inner_cells, outer_cells) = ([pick(random, &["u", "a"]), pick(random, &["v", "v", "b"])], ["w", "b"]);
    let inner = block(random, inner_cells.each_ref().map(String::as_str), true);
    let result = pick(random, &["u > 0", "u", "v = a", "min(u + k, 2)"]);
    let outer = block(random, outer_cells, seed.is_multiple_of(4));
    const CALLS: &[&str] = &[
        "a := f(1)",
        "b := g()",
        "for i in 0..2 { r[i] := f(i) }",
        "for i in 1..3 { var won = f(b); total := total + won }",
        "while a = 0 and b < 2 { b := b + 1; a := f(0) }",
        "if f(a) { b ~ any(0, 1) } else { a := g() }",
        "{ a := 1 } || { b := a }",
        "{ r[0] := f(0) } || { a := 1; b := 0 }",
        "a ~ flip(1/2)",
    ];
    let calls: Vec<String> = (0..random.u8(1..4)).map(|_| pick(random, CALLS)).collect();
    let own = ["P(a = b)", "E(total)", "P(total >= 2)", "E(r[0] - r[2] + a)", "P(ever b = 1)", "P(ever a + b > 1)"];
    format!(
        "var a; var b; var total; var r[3];\n\
         proc f(k) {{ var u = 0; var v = k > 0; {inner}; return {result} }}\n\
         proc g() {{ var w = f(0); {outer}; if w {{ return 1 }}; return b }}\n{};\n{}",
        calls.join(";\n"),
        queries(random, &own)
    )
}

pub fn with_threads(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let has_choices = !seed.is_multiple_of(3);
    let tie = pick(
        random,
        &[
            "skip",
            "skip",
            "skip",
            "x[i] := max(x[i], z)",
            "if i = 0 { y[i] := x[1] }",
            "z := x[i]",
            "z := max(z, x[i])",
            "if y[i] { z := 1 }",
            "if x[i] { z := 0 }",
        ],
    );
    let common = block(random, ["x[i]", "y[i]"], has_choices);
    let threads = match random.u8(..4) {
        0 => format!(
            "{{ {} }} || {{ {} }}",
            block(random, ["x[0]", "y[0]"], true),
            block(random, ["x[1]", "y[1]"], has_choices)
        ),
        1 => format!("for i in 0..1 {{ {common}; {tie} }}"),
        2 => format!(
            "par i in 0..1 {{ {common} }};\npar i in 0..1 {{ {} }}",
            statement(random, true).replace('X', "x[i]").replace('Y', "y[i]")
        ),
        _ => format!("par i in 0..1 {{ {common}; {tie} }}"),
    };
    let before =
        pick(random, &["skip", "skip", "z ~ flip(1/2)", "for i in 0..1 { y[i] ~ flip(1/2) }", "x[1] := 1; total := 1"]);
    let after =
        pick(random, &["skip", "skip", "skip", "z := x[0] + x[1]", "if x[0] = x[1] { z := 1 }", "z ~ any(0, x[0])"]);
    let own = [
        "P(forall(i in 0..1: x[i] > 0))",
        "P(exists(i in 0..1: x[i] != y[i]))",
        "P(sum(i in 0..1: x[i]) >= 2)",
        "P(sum(i in 0..1: x[i]) = 1)",
        "P(sum(i in 0..1: x[i] > 0) = 2)",
        "P(x[0] = y[1] and x[1] = y[0])",
        "P(x[0] > x[1] or y[0] = 0)",
        "P(1 / x[0] > y[1])",
        "P(total >= 2)",
        "P(z = 1)",
        "E(x[0] - 2 * x[1] + total)",
        "E(max(i in 0..1: x[i]))",
        "E(x[0] * y[1] - x[1])",
        "P(ever x[0] = 2 or y[1] = 1)",
        "P(ever x[0] = 1 and x[1] = 1)",
        "P(ever total >= 2)",
        "P(ever z)",
        "P(always x[0] = 0 or y[1] = 0)",
        "P(always x[0] < 2 and y[1] = 0)",
        "P(not (x[0] = 1 and y[1] = 0))",
        "P(not (x[0] = 1 or not (y[1] = 0 and y[0] = 1)))",
        "E(z + x[0] * x[1] + (y[0] = y[1]) + y[0] * x[1])",
    ];
    format!("var x[2]; var y[2]; var z; var total;\n{before};\n{threads};\n{after};\n{}", queries(random, &own))
}

pub fn with_long_loop(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let body = block(random, ["a", "b"], seed.is_multiple_of(2));
    let before = pick(random, &["skip", "skip", "a ~ flip(1/2)", "b ~ any(0, 1); tick(1)"]);
    let head = pick(
        random,
        &[
            "for i in 1..64 { B }",
            "for i in 3..67 { B; if a = 2 { break } }",
            "while n < 64 { B; n := n + 1 }",
            "while n != -65 { n := n - 1; B }",
            "while n <= 64 and b = 0 { n := n + 1; B }",
        ],
    );
    let after = pick(random, &["skip", "skip", "b ~ any(0, a)", "assert a = 0 or flip(1/2)", "b := total > 1"]);
    let own = [
        "P(a = b)",
        "E(a - b)",
        "E(total / 2 + a)",
        "P(total >= 2)",
        "P(total = 1 or a = 1)",
        "P(ever a + b = 2)",
        "E(a + n)",
    ];
    format!(
        "var a; var b; var n; var total;\n{before};\n{};\n{after};\n{}",
        head.replace('B', &body),
        queries(random, &own)
    )
}

/// Threads that write cells once or add to a total, asked about an event that may or may not pass for good.
pub fn with_event(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    const STEPS: &[&str] = &[
        "x[i] ~ flip(1 / (i + 2))",
        "if flip(1/2) { total += i + 1 }",
        "if flip(1/3) { z := 1 }",
        "z := max(z, uniform(0, i))",
        "{ total += 1 } [] { y[i] ~ flip(1/3) }",
        "y[i] ~ uniform(0, 2)",
    ];
    const SPOILERS: &[&str] =
        &["x[i] := 0", "total -= flip(1/2)", "z := 0", "assert flip(2/3)", "y[i] ~ uniform(-1, 1)"];
    let mut steps: Vec<String> = (0..2).map(|_| pick(random, STEPS)).collect();
    steps.extend((random.u8(..3) == 0).then(|| pick(random, SPOILERS)));
    const EVENTS: &[&str] = &[
        "total >= 2",
        "total = 1",
        "z",
        "z = 1 and total > 0",
        "sum(i in 0..2: x[i] + y[i]) >= 2",
        "x[0] and not x[1]",
        "x[0] + x[1] + x[2] = 3 or y[0] - y[1] > 0",
    ];
    let query = |_| format!("show {}P(ever {});", pick(random, &["", "uniform "]), pick(random, EVENTS));
    format!(
        "var x[3]; var y[3]; var z; var total; par i in 0..2 {{ {} }} {}",
        steps.join("; "),
        [0; 3].map(query).concat()
    )
}

/// The programs of [`with_threads`] and [`with_event`], asked queries of any shape.
pub fn with_any_query(seed: u64) -> String {
    let text = if seed.is_multiple_of(2) { with_threads(seed) } else { with_event(seed) };
    let random = &mut Rng::with_seed(!seed);
    let query = |form: &str| format!("show {form} {});\n", expression(random, 3));
    let queries = ["P(", "E(", "P(ever", "P(always"].map(query).concat();
    text.split("show").next().unwrap().to_string() + &queries
}

fn expression(random: &mut Rng, depth: u32) -> String {
    if depth == 0 || random.u8(..5) == 0 {
        return pick(random, &["x[0]", "x[1]", "y[0]", "y[1]", "z", "total", "1", "(x[0] = 1)", "(y[1] > 0)"]);
    }
    const FORMS: &[&str] = &[
        "A and B",
        "A or B",
        "A and B",
        "A or B",
        "not A",
        "not A",
        "A + B",
        "A - B",
        "-2 * A",
        "A * B",
        "max(A, B)",
        "min(A, B)",
        "A >= B",
        "A < 2",
        "A = 0",
        "A != 1",
        "A ? B : 1",
    ];
    let form = pick(random, FORMS);
    format!("({})", form.replace('A', &expression(random, depth - 1)).replace('B', &expression(random, depth - 1)))
}
