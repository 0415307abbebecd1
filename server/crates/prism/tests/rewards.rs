//! Where a mean is paid. That the tools then find Pomlin's figure is for `scripts/check_export.py` to show.

use pomlin_engine::{Options, Run};
use pomlin_prism::export;
use pomlin_program::Program;

/// The line of the first query's reward structure that pays.
fn payment(queries: &str) -> String {
    let program = Program::new(&format!("x ~ uniform(1, 2); {queries}"), &[]);
    let procedure = program.procedure_named("main").unwrap().lowered.as_deref().unwrap();
    let model = export(Run { procedure, inputs: &[] }, &Options::default(), &|_| String::new()).unwrap().model;
    let lines = model.lines().skip_while(|line| *line != r#"rewards "query_1""#);
    lines.take_while(|line| *line != "endrewards").last().unwrap().trim().to_owned()
}

/// `x = 2` first passes in the last state, where the step that stops would collect that state's reward a second time.
#[test]
fn a_stop_in_the_last_state_does_not_pay_another_mean_twice() {
    assert_eq!(payment("show E(x);"), "pc=1 : x;");
    assert_eq!(payment("show E(x); show E(x when x = 2);"), "[] pc=1 : x;");
    assert_eq!(payment("show E(x | x = 2); show E(x when x = 2);"), "[] pc=1 & x=2 : x;");
}
