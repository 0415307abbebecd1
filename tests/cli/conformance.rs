//! The programs in `tests/programs` give their expected results.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use num_rational::BigRational;
use serde_json::Value;

use crate::support::{NO_HURRY, list, pomlin};

const FATES: [&str; 4] = ["terminates", "diverges", "deadlocks", "fails"];
/// The codes that the expected results list.
const CODES: [&str; 7] =
    ["scheduler-dependent", "divergence", "starvation", "deadlock", "fault", "check-failed", "incomplete"];

#[test]
fn exact_programs() {
    judge("exact", 22, exact);
}

#[test]
fn random_programs() {
    judge("random", 80, exact);
}

#[test]
fn bounded_programs() {
    judge("bounded", 6, bounded);
}

#[test]
fn endless_programs() {
    judge("endless", 11, bounded);
}

#[test]
fn pseudocode_programs() {
    judge("pseudocode", 14, solved);
}

#[test]
fn large_programs() {
    judge("large", 13, solved);
}

#[test]
fn programs_that_ask_about_conditions_moments_and_turns() {
    judge("questions", 6, solved);
}

fn judge(folder: &str, at_least: usize, compare: fn(&str, &Value) -> Vec<String>) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join("programs").join(folder);
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let programs: BTreeSet<_> = paths.filter(|path| path.extension().is_some_and(|end| end == "pomlin")).collect();
    assert!(programs.len() >= at_least);
    let mut problems = Vec::new();
    for program in programs {
        let expected = serde_json::from_slice(&std::fs::read(program.with_extension("json")).unwrap()).unwrap();
        let found = compare(program.to_str().unwrap(), &expected);
        problems.extend(found.iter().take(3).map(|problem| format!("{}: {problem}", program.display())));
    }
    assert!(problems.is_empty(), "{}", problems.join("\n"));
}

fn exact(program: &str, expected: &Value) -> Vec<String> {
    let mut problems = Vec::new();
    for (class, flags) in [("all", &[][..]), ("fair", &["--fair"])] {
        let finished = pomlin(&[&["analyze", program, "--json"], flags, &NO_HURRY].concat(), "");
        let report = finished.json();
        for (name, runs) in expected[class].as_object().unwrap() {
            let procedure = list(&report["procedures"]).iter().find(|procedure| procedure["name"] == **name);
            let (want, got) = (figures(runs), procedure.map(|found| figures(&found["runs"])).unwrap_or_default());
            for key in want.keys().chain(got.keys()).filter(|key| want.get(*key) != got.get(*key)) {
                let (want, got) = (want.get(key), got.get(key));
                problems.push(format!("{class} schedulers, {name} {key}: expected {want:?}, got {got:?}"));
            }
        }
        let codes: BTreeSet<String> = finished.codes().into_iter().filter(|code| CODES.contains(&&code[..])).collect();
        let codes = Value::from_iter(codes);
        if class == "all" && codes != expected["codes"] {
            problems.push(format!("expected the findings {}, got {codes}", expected["codes"]));
        }
    }
    problems
}

/// Every figure and verdict of the runs, under a key that says what it is.
fn figures(runs: &Value) -> BTreeMap<String, String> {
    let sorted = |object: &Value| {
        let entries = object.as_object().unwrap().iter().map(|(name, value)| format!("{name}={value}"));
        Vec::from_iter(BTreeSet::from_iter(entries)).join(",")
    };
    let span = |span: &Value| format!("{} to {}", span["min"], span["max"]);
    let mut flat = BTreeMap::new();
    for run in list(runs) {
        let mut add = |key: String, value| flat.insert(format!("({}) {key}", sorted(&run["inputs"])), value);
        for fate in FATES {
            add(fate.into(), span(&run[fate]));
        }
        for outcome in list(&run["outcomes"]) {
            add(sorted(&outcome["state"]), span(&outcome["probability"]));
        }
        for (position, query) in list(&run["queries"]).iter().enumerate() {
            let result = format!("{}, verdict {}", span(&query["value"]), query["verdict"]);
            add(format!("query {position} on line {}", query["line"]), result);
        }
    }
    flat
}

#[derive(Clone, PartialEq, PartialOrd)]
enum Extended {
    NegativeInfinity,
    Finite(BigRational),
    Infinity,
}

fn number(text: &Value) -> Extended {
    match text.as_str().unwrap() {
        "-inf" => Extended::NegativeInfinity,
        "inf" => Extended::Infinity,
        finite => Extended::Finite(finite.parse().unwrap_or_else(|_| pomlin_program::parse_constant(finite).unwrap())),
    }
}

/// The bounds must be sound at every budget, and tight enough at the last.
fn bounded(program: &str, expected: &Value) -> Vec<String> {
    within(program, expected, &["20", "200", "2000", "20000"])
}

/// For a program that some method brings within reach, or else that is only estimated.
fn solved(program: &str, expected: &Value) -> Vec<String> {
    within(program, expected, if expected[0]["estimate"] == true { &["200"] } else { &["2000000"] })
}

fn within(program: &str, expected: &Value, limits_on_states: &[&str]) -> Vec<String> {
    let problem = |case: &Value| {
        let measure = case["measure"].as_str().unwrap();
        let mut run = Value::Null;
        for states in limits_on_states {
            let arguments = ["query", program, measure, "--json", "--max-states", states];
            // Random runs are slow in a debug build, and change no bound.
            let estimates: &[&str] = if case["estimate"] == true { &[] } else { &["--no-reduction", "estimates"] };
            run = pomlin(&[&arguments[..], estimates, &NO_HURRY].concat(), "").json()["runs"][0].take();
            let sides = ["min", "max"].map(|side| (number(&case[side]), bounds(&run["value"][side])));
            if !sides.iter().all(|(value, bounds)| encloses(case, bounds, value)) {
                return Some(format!("{case} is UNSOUND with {states} states: {:.300}", run.to_string()));
            }
            if sides.iter().all(|(_, bounds)| is_tight(case, bounds)) && is_estimated_if_wanted(case, &run) {
                return None;
            }
        }
        Some(format!("{case} is too loose: {:.300}", run.to_string()))
    };
    list(expected).iter().filter_map(problem).collect()
}

/// A `rounded` value is given to eleven places or more.
fn encloses(case: &Value, [lower, upper]: &[Extended; 2], value: &Extended) -> bool {
    let shifted = |direction: i64| match value {
        Extended::Finite(value) if case["rounded"] == true => {
            Extended::Finite(value + BigRational::new(direction.into(), 100_000_000_000_i64.into()))
        }
        other => other.clone(),
    };
    *lower <= shifted(1) && shifted(-1) <= *upper
}

fn is_estimated_if_wanted(case: &Value, run: &Value) -> bool {
    let is_close = |interval: [Extended; 2]| {
        encloses(case, &interval, &number(&case["min"])) && is_tight(&serde_json::json!({"width": "1/25"}), &interval)
    };
    case["estimate"] != true || is_close(bounds(run.get("estimate").unwrap_or(&run["value"]["min"])))
}

fn bounds(value: &Value) -> [Extended; 2] {
    ["lower", "upper"].map(|end| number(if value.is_string() { value } else { &value[end] }))
}

fn is_tight(case: &Value, [lower, upper]: &[Extended; 2]) -> bool {
    let given = |key: &str| case[key].is_string().then(|| number(&case[key]));
    let width = match (lower, upper) {
        (Extended::Finite(lower), Extended::Finite(upper)) => Extended::Finite(upper - lower),
        _ if lower == upper => Extended::Finite(BigRational::default()),
        _ => Extended::Infinity,
    };
    given("width").is_none_or(|most| width <= most) && given("lower").is_none_or(|least| least <= *lower)
}
