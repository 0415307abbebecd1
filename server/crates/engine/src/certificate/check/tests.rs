//! Each certificate passes as it stands, and fails with one coefficient or one condition spoiled.

use pomlin_program::Program;

use super::bound::{Bound, Licence};
use super::conditions::has_inductive_invariants;
use super::escape::Escape;
use super::infinity::{Cause, Infinity};
use super::quotient::{Denominators, Fading, Quotient};
use super::termination::{Rule, Termination, Variant};
use super::tilt::Tilt;
use crate::budget::{Budget, Cancel, Limits, Meter};
use crate::certificate::abstraction::{Grain, Question, Suffix};
use crate::certificate::algebra::atom::Atom;
use crate::certificate::algebra::polynomial::{Monomial, Polynomial};
use crate::certificate::system::{Piecewise, START, Side, System};
use crate::ratio::Ratio;
use crate::task::Moment;

fn meter() -> Meter {
    Budget::new(&Limits { timeout: std::time::Duration::MAX, ..Limits::default() }, &Cancel::default()).meter()
}

/// The system for a program's one query. Its one counter is the variable `at`.
fn system(text: &str) -> System {
    let program = Program::new(text, &[]);
    let procedure = program.procedure_named("main").and_then(|main| main.lowered.clone()).expect(text);
    let question = Question::new(&procedure.queries[0].measure.quantity, Moment::Usual, None).expect(text);
    let (whole, stores) = (Suffix { procedure: &procedure, first: 0 }, vec![procedure.initial_store(&[])]);
    let (system, legend) = whole.build(stores, &question, Grain::Coarse, &mut meter()).expect(text);
    assert_eq!(legend.names, [Some("at".into())]);
    assert!(has_inductive_invariants(&system));
    system
}

/// A walk from 3 that steps up with this probability.
fn walk(up: &str, query: &str) -> System {
    system(&format!(
        "var at = 3; while at > 0 {{ {{ at := at + 1 }} [{up}] {{ at := at - 1 }}; tick(1) }} show {query};"
    ))
}

/// A stake that doubles in each round, and stops with this probability.
fn stake(stop: &str, query: &str) -> System {
    system(&format!(
        "var at = 1; var won = false; while not won {{ at := 2 * at; assert at > 0; won ~ flip({stop}); tick(1) }} show {query};"
    ))
}

fn ratio(text: &str) -> Ratio {
    text.parse().expect("a fraction")
}

/// The polynomial with these coefficients, the constant first, in each round of the loop.
/// At the start it has the value that it has in the first round.
fn in_rounds(system: &System, coefficients: &[&str]) -> Piecewise {
    let powers = std::iter::successors(Some(Monomial::ONE), |monomial| Some(monomial.times(0)));
    let part: Polynomial =
        powers.zip(coefficients).map(|(monomial, factor)| Polynomial::term(monomial, ratio(factor))).sum();
    let mut function = vec![Polynomial::ZERO; system.locations.len()];
    system.cases.iter().filter(|case| case.round.is_some()).for_each(|case| function[case.source] = part.clone());
    if let Some(start) = system.cases.iter().find(|case| case.source == START) {
        function[START] = start.mean(|branch| branch.next(&function));
    }
    function
}

fn ends_by(rule: Rule, system: &System, coefficients: &[&str]) -> bool {
    let propose = &mut |component: &System| Some(Variant { rule, function: in_rounds(component, coefficients) });
    Termination::prove(system, propose, &mut meter()).expect("no limit").open(false).next().is_none()
}

fn ends(system: &System, coefficients: &[&str]) -> bool {
    ends_by(Rule::Supermartingale, system, coefficients)
}

/// A loop that counts from 2, and stops with this probability.
fn counting(stop: &str) -> System {
    system(&format!("var at = 2; while at > 0 {{ {{ at := 0 }} [{stop}] {{ at := at + 1 }} }} show P(terminates);"))
}

fn bounds(system: &System, side: Side, coefficients: &[&str], licence: Licence) -> bool {
    Bound::check(system, side, &in_rounds(system, coefficients), licence, &mut meter()).is_some()
}

#[test]
fn an_invariant_must_be_inductive() {
    let mut system = walk("1/3", "P(terminates)");
    let at_most_nine = Atom::new(&(-&Polynomial::counter(0)).plus(9.into()), false, &[true]);
    let mut locations = system.locations.to_vec();
    locations[1].invariant = locations[1].invariant.with(&at_most_nine).expect("3 is at most 9");
    system.locations = locations.into();
    assert!(!has_inductive_invariants(&system));
}

#[test]
fn a_ranking_function_must_fall_and_have_a_floor() {
    assert!(ends(&walk("1/3", "P(terminates)"), &["0", "1"]));
    assert!(!ends(&walk("1/3", "P(terminates)"), &["-2", "1"]), "negative at 1");
    assert!(!ends(&walk("501/1000", "P(terminates)"), &["0", "1"]), "rises");
    assert!(!ends(&walk("2/3", "P(terminates)"), &["100", "-1"]), "falls, with no floor");
}

#[test]
fn a_function_without_drift_must_keep_moving() {
    assert!(ends(&walk("1/2", "P(terminates)"), &["0", "1"]));
    assert!(!ends(&walk("1/2", "P(terminates)"), &["1"]));
    let idling =
        "var at = 3; while at > 0 { { { at := at + 1 } [1/2] { at := at - 1 } } [] { skip } } show P(terminates);";
    assert!(!ends(&system(idling), &["0", "1"]));
}

#[test]
fn a_way_out_whose_chance_vanishes_proves_nothing_by_itself() {
    assert!(ends(&counting("1 / (at + 1)"), &["0", "1"]));
    assert!(!ends(&counting("1 / (at * at)"), &["0", "1"]));
    assert!(!ends(&counting("1 / (at * at)"), &["1"]));
}

#[test]
fn an_upper_bound_must_cover_each_gain_and_stay_above_zero() {
    let home = walk("1/3", "E(ticks)");
    assert!(bounds(&home, Side::Upper, &["0", "3"], Licence::Nonnegative));
    assert!(!bounds(&home, Side::Upper, &["0", "2999/1000"], Licence::Nonnegative));
    assert!(!bounds(&home, Side::Upper, &["-1/1000", "3"], Licence::Nonnegative));
    assert!(!bounds(&stake("1/2", "E(at)"), Side::Upper, &["1", "-1"], Licence::Nonnegative));
    // Apart from its sign, this one meets every condition.
    assert!(!bounds(&stake("1/4", "E(at)"), Side::Upper, &["0", "-1"], Licence::Nonnegative));
}

#[test]
fn a_lower_bound_needs_short_runs_and_slow_growth() {
    let home = walk("1/3", "E(ticks)");
    let ranked = |system, ranking| Licence::Concentrated(in_rounds(system, ranking));
    assert!(bounds(&home, Side::Lower, &["0", "-3"], ranked(&home, &["0", "3"])));
    assert!(!bounds(&home, Side::Lower, &["0", "-3001/1000"], ranked(&home, &["0", "3"])));
    assert!(!bounds(&home, Side::Lower, &["0", "-3"], ranked(&home, &["0", "2"])));
    assert!(!bounds(&home, Side::Lower, &["0", "-3"], ranked(&home, &["-4", "3"])));
    assert!(!bounds(&home, Side::Lower, &["0", "-3"], Licence::Nonnegative));
    // The stake is a martingale, but the mean number of rounds is 2 whatever it is.
    let doubling = stake("1/2", "E(ticks)");
    assert!(!bounds(&doubling, Side::Lower, &["-2", "-1"], ranked(&doubling, &["0"])));
}

#[test]
fn a_dominated_bound_needs_a_finite_sum() {
    let doubling = stake("3/4", "E(at)");
    let dominated = |system, total| {
        let mut total = in_rounds(system, total);
        total[START] = total[START].plus(100.into());
        Licence::Dominated(total)
    };
    assert!(bounds(&doubling, Side::Lower, &["0", "-3"], dominated(&doubling, &["0", "9"])));
    assert!(!bounds(&doubling, Side::Lower, &["0", "-3"], dominated(&doubling, &["0", "8"])));
    assert!(!bounds(&doubling, Side::Lower, &["0", "-31/10"], dominated(&doubling, &["0", "90"])));
    let critical = stake("1/2", "E(ticks)");
    assert!(!bounds(&critical, Side::Lower, &["-2", "-1"], dominated(&critical, &["100", "100"])));
}

#[test]
fn an_escape_needs_its_base_and_a_shore_at_zero() {
    let escapes =
        |system: &System, exponent, base| Escape::check(system, &in_rounds(system, exponent), ratio(base)).is_some();
    let away = walk("3/5", "P(terminates)");
    assert!(escapes(&away, &["-1", "1"], "2/3"));
    assert!(!escapes(&away, &["-1", "1"], "666/1000"));
    assert!(!escapes(&away, &["-1", "1"], "1"));
    assert!(!escapes(&away, &["1", "1"], "2/3"));
    assert!(!escapes(&walk("1/2", "P(terminates)"), &["-1", "1"], "999/1000"));
    let jumping = "var at = 3; while at > 0 { { at := at + 1 } [999/1000] { at := 0 } } show P(terminates);";
    assert!(!escapes(&system(jumping), &["-1", "1"], "2/3"));
}

#[test]
fn an_infinite_time_needs_no_drift_home_and_small_steps() {
    let lingers = |system: &System, witness| {
        Infinity::check(system, Cause::Lingers, &in_rounds(system, witness), &in_rounds(system, &[]), None).is_some()
    };
    assert!(lingers(&walk("1/2", "E(ticks)"), &["0", "1"]));
    assert!(!lingers(&walk("1/2", "E(ticks)"), &["1/1000", "1"]));
    assert!(!lingers(&walk("499/1000", "E(ticks)"), &["0", "1"]));
    assert!(!lingers(&stake("1/2", "E(ticks)"), &["0", "1"]));
}

#[test]
fn an_infinite_payoff_needs_growth_and_income() {
    let compounds = |system: &System, witness, potential| {
        let rounds = system.only(|case| case.round.is_some());
        Infinity::check(&rounds, Cause::Compounds, &in_rounds(&rounds, witness), &in_rounds(&rounds, potential), None)
            .is_some()
    };
    assert!(compounds(&stake("1/2", "E(at)"), &["0", "1"], &[]));
    assert!(!compounds(&stake("1/2", "E(at)"), &["0", "1001/1000"], &[]));
    assert!(!compounds(&stake("501/1000", "E(at)"), &["0", "1/2"], &[]));
    assert!(!compounds(&stake("1/2", "E(ticks)"), &["0", "1/1000"], &[]));
    // A potential above 0 would pay for anything that grows fast enough.
    assert!(!compounds(&stake("1/4", "E(ticks)"), &["0", "1"], &["0", "2"]));
}

#[test]
fn a_paid_bound_rises_only_as_fast_as_the_cost() {
    let paid = |system, price| Licence::Paid { price: ratio(price), potential: in_rounds(system, &[]) };
    let home = walk("1/3", "E(ticks)");
    assert!(bounds(&home, Side::Lower, &["0", "-3"], paid(&home, "3")));
    assert!(!bounds(&home, Side::Lower, &["0", "-3"], paid(&home, "2")));
    let doubling = stake("1/2", "E(ticks)");
    assert!(!bounds(&doubling, Side::Lower, &["-2", "-1"], paid(&doubling, "1000")));
}

#[test]
fn a_tilt_must_not_add_probability() {
    let tilts =
        |system: &System, exponent, base| Tilt::check(system, &in_rounds(system, exponent), ratio(base)).is_some();
    let away = walk("3/5", "P(terminates)");
    assert!(tilts(&away, &["0", "1"], "2/3"));
    assert!(!tilts(&away, &["0", "1"], "666/1000"));
    assert!(!tilts(&away, &["1", "1"], "2/3"));
    assert!(!tilts(&away, &["0", "1/2"], "2/3"));
    assert!(!tilts(&walk("3/5", "E(ticks)"), &["0", "1"], "2/3"));
}

#[test]
fn a_logarithm_must_not_rise_and_needs_a_floor() {
    let ends = |system: &System, coefficients| ends_by(Rule::Logarithm, system, coefficients);
    assert!(ends(&counting("1 / (1000 * at)"), &["0", "1"]));
    assert!(!ends(&counting("1 / (1000 * at)"), &["-2", "1"]), "0 at 2");
    assert!(!ends(&counting("1 / (1000 * at)"), &["1"]), "never moves");
    assert!(!ends(&counting("1000 / (at * at + 1000)"), &["0", "1"]), "the chances have a finite sum");
    // The walk comes back if its drift fades as `1 / (2 * at)`, but not if it is any larger.
    assert!(ends(&walk("(at + 1) / (2 * at + 1)", "P(terminates)"), &["0", "1"]));
    assert!(!ends(&walk("(at + 1) / (2 * at + 1)", "P(terminates)"), &["1", "1"]));
    assert!(!ends(&walk("(at + 1.01) / (2 * at + 1.01)", "P(terminates)"), &["0", "1"]));
    let scaling = |test, up, down| {
        system(&format!("var at = 3; while at {test} {{ at *= flip(1/2) ? {up} : {down} }} show P(terminates);"))
    };
    assert!(ends(&scaling(">= 1", "3/2", "3/5"), &["0", "1"]));
    assert!(ends(&scaling(">= 1", "2", "1/2"), &["0", "1"]));
    assert!(!ends(&scaling(">= 1", "2.01", "1/2"), &["0", "1"]));
    assert!(!ends(&scaling("+ at > 0", "2", "1/2"), &["0", "1"]), "no floor above 0");
}

#[test]
fn a_descent_rules_out_only_what_is_near_and_can_always_go_down() {
    let ruled_out = |system: &System, coefficients| {
        let is_far = Atom::new(&Polynomial::counter(0).plus((-100).into()), false, &[true]);
        let rounds = system.only(|case| case.round.is_some() && !case.can_end()).divided(&is_far);
        let variant = Variant { rule: Rule::Descent, function: in_rounds(&rounds, coefficients) };
        let is_near = rounds.cases.iter().map(|case| variant.progress(case).is_some());
        variant.rules_out_a_case(&rounds).then(|| is_near.collect::<Vec<_>>())
    };
    assert_eq!(ruled_out(&walk("2/3", "P(terminates)"), &["0", "1"]), Some(vec![false, true]));
    assert_eq!(ruled_out(&walk("2/3", "P(terminates)"), &["1"]), None, "never falls");
    assert_eq!(ruled_out(&walk("2/3", "P(terminates)"), &["1000", "-1"]), None, "no floor");
    assert_eq!(ruled_out(&walk("at / (at + 1)", "P(terminates)"), &["0", "1"]), None, "the way down gets unlikely");
}

/// The rounds of a loop, with the denominator `at` to a power.
fn over_counter(system: &System, power: usize) -> (System, Denominators) {
    let rounds = system.only(|case| case.round.is_some());
    let bases = in_rounds(&rounds, &["0", "1"]);
    (rounds, Denominators { bases, power })
}

#[test]
fn a_quotient_from_above_must_cover_each_end_and_stay_above_zero() {
    let (rounds, denominators) = over_counter(&counting("1 / (at * at)"), 1);
    let holds = |rounds: &System, numerator, denominators: &Denominators| {
        Quotient::above(rounds, &in_rounds(rounds, numerator), denominators.clone()).is_some()
    };
    assert!(holds(&rounds, &["1"], &denominators));
    assert!(!holds(&rounds, &["999/1000"], &denominators));
    // `1 - c · (1 - 1 / at)` is a martingale for each `c`, but negative far out for `c` above 1.
    assert!(holds(&rounds, &["1/2", "1/2"], &denominators));
    assert!(!holds(&rounds, &["1001/1000", "-1/1000"], &denominators));
    assert!(!holds(&over_counter(&counting("1 / at"), 1).0, &["1000"], &denominators));
    let negated = Denominators { bases: in_rounds(&rounds, &["0", "-1"]), power: 1 };
    assert!(!holds(&rounds, &["1"], &negated));
}

#[test]
fn a_quotient_from_below_must_fade() {
    let (rounds, denominators) = over_counter(&counting("1 / (at * at)"), 1);
    let holds = |numerator, scale, total| {
        let fading = Fading { scale: ratio(scale), power: 2, total: in_rounds(&rounds, total) };
        Quotient::below(&rounds, &in_rounds(&rounds, numerator), denominators.clone(), &fading).is_some()
    };
    assert!(holds(&["1"], "1", &["0", "1"]));
    assert!(!holds(&["1001/1000"], "2", &["0", "1"]));
    assert!(!holds(&["1"], "999/1000", &["0", "1"]));
    assert!(!holds(&["1"], "1", &["0", "999/1000"]));
    // The constant 1 meets every condition but the one on its scale.
    assert!(!holds(&["0", "1"], "1000000", &["0", "1"]));
    // This total falls as fast as it must, but below 0.
    assert!(!holds(&["1"], "1", &["0", "2", "-1"]));
}
