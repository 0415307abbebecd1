//! Random programs that nest and mix all the forms of cells, with a slip here and there that breaks a condition.

use fastrand::Rng;
use pomlin_engine::{Answer, Method, Planner};

use super::grammar::program;
use super::{only, used};
use crate::support::{Subject, contains, eager, plain, seeds, within};

/// A figure that takes more states than this to explore is passed over.
const MAX_STATES: usize = 1_500;

#[derive(Debug, Default)]
struct Counts {
    compared: u64,
    /// From a reworded program, in which some array was counted.
    counted: u64,
    /// Those among them for which it was not only the spare array.
    of_main_arrays: u64,
}

fn limited(mut planner: Planner, states: usize) -> Planner {
    planner.options = within(states, planner.options);
    planner
}

fn agrees(answer: &Answer, expected: &Answer) -> bool {
    match (&answer.measured.value, &expected.measured.value) {
        (Ok(found), Ok(expected)) => contains(found, expected),
        (Ok(_), Err(_)) => answer.measured.incomplete.is_some(),
        (Err(_), expected) => expected.is_err(),
    }
}

fn compare(text: &str, counts: &mut Counts) {
    let subject = Subject::new(text);
    for measure in subject.measures() {
        let expected = subject.answer(measure, &limited(plain(), MAX_STATES));
        if expected.measured.incomplete.is_some() {
            continue;
        }
        let [alone, with_all] =
            [only(Method::Cells), eager()].map(|planner| subject.answer(measure, &limited(planner, 4 * MAX_STATES)));
        for answer in [&alone, &with_all] {
            let (measure, expected_value) = (subject.procedure.display_measure(measure), &expected.measured.value);
            assert!(agrees(answer, &expected), "{measure}\n{text}\n{answer:?}\nis not {expected_value:?}");
        }
        let names = |array: &str| alone.notes.reasons.iter().any(|reason| reason.text.contains(array));
        counts.compared += 1;
        counts.counted += u64::from(used(&alone, Method::Cells));
        counts.of_main_arrays += u64::from(["`a`", "`b`", "`d`"].into_iter().any(names));
    }
}

#[test]
fn mixing_the_forms_keeps_every_figure() {
    let mut counts = Counts::default();
    for seed in 0..seeds(24) {
        compare(&program(Rng::with_seed(seed).fork()), &mut counts);
    }
    assert!(counts.counted >= counts.compared / 2 && counts.of_main_arrays >= counts.compared / 5, "{counts:?}");
}
