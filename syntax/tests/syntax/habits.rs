//! Each mistake gives one error, on its cause, and a fix that leaves valid text.

use pomlin_syntax::{TextEdit, parse};

/// `marked` has `«»` around the error's range. `fixed` is the text after the first fix, or empty if there is none.
#[track_caller]
fn check(marked: &str, message: &str, fixed: &str) {
    let text = marked.replace(['«', '»'], "");
    let parsed = parse(&text);
    let [error] = &[parsed.errors(), parsed.warnings()].concat()[..] else { panic!("{text}: {:#?}", parsed.errors()) };
    let marks = [TextEdit::insert(error.range.start(), "«"), TextEdit::insert(error.range.end(), "»")];
    assert_eq!(TextEdit::apply(&marks, &text), marked);
    assert!(error.message.contains(message), "{text}: {}", error.message);
    assert_eq!(error.fixes.first().map(|fix| TextEdit::apply(&fix.edits, &text)).unwrap_or_default(), fixed);
    assert_eq!(parse(fixed).errors(), []);
}

#[test]
fn assignments_from_other_languages() {
    check("x «=» 1", "to assign, write `:=`", "x := 1");
    check("a[i]«++»; skip", "no `++`", "a[i] := a[i] + 1; skip");
    check("x«--»", "no `--`", "x := x - 1");
    check("a[f()]«++»", "write `a[f()] += 1`", "a[f()] += 1");
    check("x«/=»3", "no `/=`", "x := x / 3");
    check("x «%=» a - b", "no `%=`", "x := x % (a - b)");
    check("x «+ =» 1", "without a space", "x += 1");
    check("x, y «+=» 1, 2", "one target", "");
    check("var x «+=» 1", "a first value", "var x = 1");
    check("y := x «+=» 1", "statement of its own", "");
    check("x «<-» 1", "written `:=`", "x := 1");
    check("x «←» 1", "written `:=`", "x := 1");
    check("x «=:» 1", "written `:=`", "x := 1");
    check("x «: =» 1", "without a space", "x := 1");
    check("y := x«++»;", "statement of its own", "");
    check("if x «:=» 1 { skip }", "compare with `=`", "if x = 1 { skip }");
    check("ok := a«||»b", "write `or`", "ok := a or b");
    check("ok := a «||» floor(b) > 1", "write `or`", "ok := a or floor(b) > 1");
    check("ok := a «||» (f(b) and c)", "write `or`", "ok := a or (f(b) and c)");
    check("var ok = a «||» min(b, c) > 1", "write `or`", "var ok = a or min(b, c) > 1");
}

#[test]
fn declarations_from_other_languages() {
    check("«nat» x;", "declared with `var`", "var x;");
    check("var x«: int» = 1;", "types are not written", "var x = 1;");
    check("const «int» N = 3;", "types are not written", "const N = 3;");
    check("var a = 1«,» b;", "its own `var`", "var a = 1; var b;");
    check("«void» main() { skip }", "expected `proc`", "proc main() { skip }");
    check("«main»() { skip }", "expected `proc`", "proc main() { skip }");
    check("proc «main» { skip }", "followed by `()`", "proc main() { skip }");
    check("proc f(a)«:»\n  return a\nx := f(1)", "expected `{`", "");
    check("var «in» = 1;", "reserved word", "");
    check("«show» := 1", "reserved word", "");
    check("var a[2«,» 3];", "brackets of its own", "var a[2][3];");
    check("a[0«,»1] := 1", "brackets of its own", "a[0][1] := 1");
    check("«nat» c;", "Subtraction does not stop at 0", "var c;");
    check("var c«: nat»;", "Subtraction does not stop at 0", "var c;");
    check("var c «[0,1]»;", "without a range of values", "var c;");
    check("var c «[1..N]» = 1;", "without a range of values", "var c = 1;");
    assert_eq!(parse("var a[sum(i in 1..2: i)]; var b[0 + max(1, 2)]; var c[-min(-1, 0)];").errors(), []);
    check("«channel» c;", "expected `chan`", "chan c;");
    check("chan c «unorderd»;", "expected `unordered`", "chan c unordered;");
    check("chan c «fifo»;", "`size`, `unordered` or `;`", "");
    check("chan a«,» b;", "its own `chan`", "");
    check("proc f() { «chan» c }", "top of the file", "");
    check("enum { A «=» 1, B }", "count from 0", "");
    check("enum Phase { «}»", "at least one member", "");
    check("x := Phase«.»A", "by itself", "");
    check("proc f() { «const» N = 1 }", "top of the file", "");
}

#[test]
fn control_flow_from_other_languages() {
    check(
        "if a { skip } «elif» (b) { skip } else { skip }",
        "`else if`",
        "if a { skip } else if (b) { skip } else { skip }",
    );
    check("«If» (a) { skip }", "lower case", "if (a) { skip }");
    check("«whiel» a { skip }", "expected `while`", "while a { skip }");
    check("if a { skip } «Else» { skip }", "lower case", "if a { skip } else { skip }");
    check("if a «AND» b { skip }", "lower case", "if a and b { skip }");
    check("if (a) «x» := 2;", "`{` or `then`", "if (a) then x := 2;");
    check("if a«:»\n  x := 2\nelse:\n  x := 3", "indentation means nothing", "");
    check("if a then skip«;» else skip", "ends the `if`", "if a then skip else skip");
    check("x := 1;\n«else» { x := 2 }", "has no `if`", "");
    check("if a then x := 2 «fi»", "grouped with", "");
    check("loop { «Break»; }", "lower case", "loop { break; }");
    check("«forever» { skip }", "expected `loop`", "loop { skip }");
    check("«repeet» { skip } until a", "expected `repeat`", "repeat { skip } until a");
    check("repeat { skip } «untill» a", "expected `until`", "repeat { skip } until a");
    check("repeat { skip }«;» until a", "ends the `repeat`", "repeat { skip } until a");
    check("repeat { skip }«;»", "`until` and a test", "");
    check("«start»: x := 1", "no labels", "");
    check("for j in 1 «to» 5 { skip }", "a range is written", "for j in 1 .. 5 { skip }");
    check("for j in 5 «downto» 1 { skip }", "only counts up", "");
    check("for j in 1..5 «do» x += j", "in braces", "");
    check("proc f() { return 1«,» 2 }", "one value", "");
    check("x := «receive» from c", "`var value = receive(channel)`", "");
    check("«select» { skip }", "to one channel", "");
    check("if x «∈» {1, 2} { skip }", "no sets", "");
    check("x ~ «uniform{»1..6}", "round brackets", "");
    check("«goto» start", "with `break`", "");
    check("«c» ! 1", "`send(c, value)`", "");
    check("«do» { skip } while true", "`repeat { … } until not test`", "");
    check("«for» (i = 0; i < 3; i++) { skip }", "for i in", "");
    check("for i in «range»(3) { skip }", "both ends included", "");
    check("if a { «return» 1 }", "belongs in a procedure", "");
    check("{ skip }; «||» { skip }", "no `;`", "{ skip } || { skip }");
    check("await a «||» { skip }", "means `or`", "");
    check("{} [p] {} «[»q] {}", "exactly two", "");
}

#[test]
fn numbers_and_operators_from_elsewhere() {
    check("{ skip } [«0,5»] { skip }", "with a point", "{ skip } [0.5] { skip }");
    check("x ~ {0: «0,5», 1: 1/2}", "with a point", "x ~ {0: 0.5, 1: 1/2}");
    check("{ x ~ {0: 1/2«;» 1: 1/2} }\nskip", "expected `,` or `}`", "");
    check("check P(x) = «0,5»;", "with a point", "check P(x) = 0.5;");
    check("for i in 0«...»5 { skip }", "`..`", "for i in 0..5 { skip }");
    check("x := 7 «//» 2;\nskip", "write `div`", "x := 7 div 2;\nskip");
    check("if 0 < x «<» 2 { skip }", "do not chain", "");
    check("if a «<>» b { skip }", "not equal", "if a != b { skip }");
    check("x := «2y»", "needs its `*`", "x := 2 * y");
    check("check E(x) < «1,000»;", "`1_000` for thousands", "check E(x) < 1_000;");
    check("check P(x) = «0,125»;", "with a point", "check P(x) = 0.125;");
    check("x ~ uniform(1«..»6)", "`uniform(a, b)`", "");
    check("x := a «xor» b", "write `!=`", "");
    check("x := a«.»length", "with a `const`", "");
    check("assert(a, «\"»no\")", "no strings", "");
    check("(«*» note *)", "between `/*` and `*/`", "");
    check("x := 2 «**» 3", "a power is written", "x := 2 ^ 3");
    check("x := y«²»", "a power is written", "x := y^2");
    check("assert a «=>» b", "`implies`", "");
    check("x := sum(i, j «in» 1..2: i)", "its own range", "");
    check("x := «0x10»", "in decimal", "");
    check("x ~ flip(50«%»)", "percentage", "");
    check("x := 1 «if» a else 2", "test ? a : b", "");
    check("x := «\u{7}»", "U+0007", "");
}

#[test]
fn valid_text_that_means_something_else_gets_a_warning() {
    check("{ x := n «//» 2\n}", "write `div`", "{ x := n div 2\n}");
    check("await a\n«{» skip } || { skip }", "body of the `await`", "await a;\n{ skip } || { skip }");
    check("if (a) { skip } «{» skip }", "always runs", "if (a) { skip } else { skip }");
    check("if (a) {}\n«{»}", "always runs", "if (a) {}\nelse {}");
    check("if a {} else if b {}«{»}", "always runs", "if a {} else if b {} else {}");
    assert_eq!(parse("if (a) {}; {} if a {}\n{} if (a) {} {} || {} if (a) {} {} [] {}").warnings(), []);
    check("y := «--»x", "negates twice", "");
    check("if (x «&» 1) = 0 { skip }", "`x % 2`", "");
    check("if x «&» 1 == 0 { skip }", "`x % 2`", "");
    check("while a do\n  x := 1;\n  «y» := 2", "`do` takes one statement", "");
    check("if a then skip else\n  if b { skip }\n  «y» := 2", "`else` takes one statement", "");
    assert_eq!(parse("if a & 0 < x then\n  x := 1;\ny := 2;\n{ while a do x := 1;\n  y := 2 }").warnings(), []);
    assert_eq!(parse("{ x := n // the count\n}; y := x - -1; z := 2; // 2").warnings(), []);
}

#[test]
fn queries() {
    check("show «x»;", "a measure such as", "");
    check("check P(x)«;»", "a comparison", "show P(x);");
    check("«show» P(x) = 1;", "use `check`", "check P(x) = 1;");
    check("show P(a when b «|» c);", "before any `when`", "");
    check("show P(a «given» b);", "written `|`", "show P(a | b);");
    check("show P(«G» x = 1);", "written `always`", "show P(always x = 1);");
    check("show P(«never» x = 1);", "only `ever`, `always` and `repeatedly`", "");
    check("show E(«always» x);", "first word in `P(…)`", "");
    check("show fair «uniform» P(x);", "one class", "");
    check("show «Pmax»(x);", "least and greatest", "show P(x);");
    check("proc f() { «show» P(x); skip }", "come last", "");
}

#[test]
fn missing_and_surplus_signs() {
    check("x := «1»\ny := 2", "expected `;`", "x := 1;\ny := 2");
    check("x := (1 + 2«;» skip", "expected `)`", "x := (1 + 2); skip");
    check("x := 1 «+»\ny := 2", "expected an expression", "");
    check("skip; «/*» open", "`*/`", "");
    check(
        "proc f() {\n  if a «{»\n    skip\n  skip\n}",
        "expected a `}`",
        "proc f() {\n  if a {\n    skip }\n  skip\n}",
    );
    check("proc f() {\n  if «a»\n    skip\n  }\n}", "expected `{`", "proc f() {\n  if a {\n    skip\n  }\n}");
    check("proc f() {\n  skip; «}»\n  skip\n}", "closes nothing", "proc f() {\n  skip; \n  skip\n}");
}

#[test]
fn separate_mistakes_are_each_reported() {
    assert_eq!(parse("x = 1; y = 2;\nz := ;\nproc f() { w := ( }\nproc g() { goto }").errors().len(), 5);
}
