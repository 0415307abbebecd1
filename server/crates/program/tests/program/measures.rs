//! Measures in full, and the numbers that checks compare with.

use pomlin_program::ir::{Number, Quantity, Subject};
use pomlin_program::{Code, Program};

use crate::lowering::main_of;
use crate::problems::check;
use crate::valid;

fn printed(declarations: &str, measure: &str) -> String {
    let program = valid(&format!("{declarations} x := 1; show {measure};"));
    main_of(&program).display_measure(&main_of(&program).queries[0].measure)
}

#[test]
fn each_measure_is_lowered_whole() {
    for measure in [
        "uniform P(x = 1 | x > 0 when ticks > 2)",
        "oblivious E(ticks when x)",
        "fair E(ticks | x)",
        "E((ticks))",
        "P(ticks <= 400)",
        "fair P(repeatedly not x)",
        "P(always (x or x) and x)",
        "P(always -x div 2 * x + 1 < 0)",
        "oblivious P(deadlocks)",
    ] {
        assert_eq!(printed("", measure), measure);
    }
    let program = valid("x := 1; show E(ticks when x);");
    assert_eq!(main_of(&program).queries[0].measure.full().subject, Subject::Plain(Quantity::Ticks));
}

#[test]
fn the_programs_own_names_win() {
    let subject = |declarations: &str, measure: &str| {
        let program = valid(&format!("{declarations} x := 1; show {measure};"));
        let Subject::Plain(quantity) = main_of(&program).queries[0].measure.full().subject else { panic!("{measure}") };
        let read = quantity.expression().unwrap().variables().map(|id| main_of(&program).variable(id).name.clone());
        read.collect::<Vec<_>>()
    };
    assert_eq!(subject("var always;", "P(always - 1 = x)"), ["always", "x"]);
    assert_eq!(subject("var ticks;", "E(ticks when x)"), ["ticks"]);
    assert_eq!(subject("var fails;", "P(fails | x)"), ["fails"]);
    assert_eq!(printed("proc always(n) { return 2 * n }", "P(always(x) = 2)"), "P(2 * x = 2)");
}

#[test]
fn what_cannot_be_combined_or_read_is_refused() {
    check("x := 1; show P(ever x «when» x);", Code::Syntax, "takes no `when`", &[]);
    check("x := 1; show P(always x «|» x);", Code::Syntax, "takes no `|`", &[]);
    check("x := 1; show P(terminates «|» x);", Code::Syntax, "a fate is about the whole run", &[]);
    check("proc f() { var y; show P(«y» when true) }", Code::QueryScope, "`when` can read only", &[]);
    check("proc f() { return 1; show E(1 when «result») }", Code::QueryScope, "the returned value", &[]);
    check("proc f() { var y; show P(repeatedly «y») }", Code::QueryScope, "`repeatedly` can read only", &[]);
    check("x := «ticks»", Code::UnknownName, "only a query", &[]);
}

fn bound(text: &str) -> Number {
    let program = valid(&format!("const N = 400; check P(true) = {text};"));
    main_of(&program).queries[0].check.clone().unwrap().1
}

#[test]
fn a_check_takes_a_fraction_as_long_as_a_figure() {
    let [numerator, denominator] = [99, 100].map(|base| num_bigint::BigInt::from(base).pow(400));
    for text in ["0.99^400", "(100/99)^-N", "1 - (1 - 9801e-4^200)", &format!("{numerator}/{denominator}")] {
        assert_eq!(bound(text).into_raw(), (numerator.clone(), denominator.clone()), "{text}");
    }
    assert_eq!(
        ["-3/6", "(-1)^1e30", "0^0", "7 div 2", "0 * -1"].map(|text| bound(text).to_string()),
        ["-1/2", "1", "1", "3", "0"]
    );

    // Lowered procedures are the keys of caches.
    let long = valid("check P(true) = 0.99^20000;");
    let keys = std::collections::HashSet::from([main_of(&long), main_of(&long)]);
    assert!(keys.len() == 1 && !keys.contains(main_of(&valid("check P(true) = 0.99^20000 + 0.1^40001;"))));
}

#[test]
fn a_check_has_limits_too() {
    check("check P(true) = «2 ^ 10 ^ 10»;", Code::Limit, "the limit in a `check`", &[]);
    check("check P(true) = «1e-99999999999999999999»;", Code::Limit, "the limit in a `check`", &[]);
    check("check P(true) = «0^-1»;", Code::BadConstant, "divides by zero", &[]);
    check("check P(true) = «2^0.5»;", Code::BadConstant, "needs an integer", &[]);
    let many = Program::new(&"check P(true) = 2^4000000;".repeat(200), &[]);
    assert!(many.problems().iter().any(|problem| problem.message.contains("take too long")));
}

#[test]
fn a_query_that_calls_its_own_procedure_leaves_the_parameters_alone() {
    let program = valid(
        "proc twice(k) { return 2 * main(k) } \
         proc main(n in 1..2) { return n + 1; show E(main(5) + n); show P(n < twice(7) | n when n); show E(n) }",
    );
    let main = main_of(&program);
    let measures: Vec<_> = main.queries.iter().map(|query| main.display_measure(&query.measure)).collect();
    assert_eq!(measures, ["E(6 + n)", "P(n < 16 | n when n)", "E(n)"]);
    let (asked, _) = program.lower_measure(program.procedure_named("main").unwrap().id, "E(main(n + 1) - n)").unwrap();
    assert_eq!(asked.display_measure(&asked.queries[0].measure), "E(n + 1 + 1 - n)");
}
