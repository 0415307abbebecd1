//! Classes of schedulers, estimates, proofs, enums and dimensions, mostly as JSON has them.

use serde_json::{Value, json};

use crate::support::{NO_HURRY, list, pomlin, read};

const GUESS: &str = "coin ~ flip(1/3); guess ~ any(0, 1); show P(guess = coin)";
const PROBING: &str = "var full[40] = false; var moved = false;
    for key in 1..12 {
      var slot ~ uniform(0, 39);
      moved := full[slot];
      while full[slot] { slot := (slot + 1) % 40 }
      full[slot] := true
    }
    check P(moved) <= 9/10";

fn answer(arguments: &[&str], program: &str) -> Value {
    pomlin(&[&[arguments[0], "-", "--json"], &arguments[1..], &NO_HURRY].concat(), program).json()
}

fn float(number: &Value) -> f64 {
    let (numerator, denominator) = number.as_str().unwrap().split_once('/').unwrap();
    numerator.parse::<f64>().unwrap() / denominator.parse::<f64>().unwrap()
}

#[test]
fn the_class_applies_to_every_command_and_compare_gives_all() {
    let compared = answer(&["compare"], GUESS);
    let spans = [("all", "0", "1"), ("fair", "0", "1"), ("oblivious", "1/3", "2/3"), ("uniform", "0", "1")];
    for (row, (class, min, max)) in list(&compared["classes"]).iter().zip(spans) {
        let span = json!({"min": min, "max": max});
        assert_eq!((&row["schedulers"], &row["value"]), (&json!(class), &span));
        assert_eq!(answer(&["query", "P(guess = coin)", "--schedulers", class], GUESS)["runs"][0]["value"], span);
        let analysis = answer(&["analyze", "--schedulers", class], GUESS);
        assert_eq!(analysis["procedures"][0]["runs"][0]["queries"][0]["value"], span);
        assert_eq!(answer(&["explain", "--max", "--schedulers", class], GUESS)["value"], max);
    }
    assert_eq!(list(&compared["classes"]).len(), 4);
}

#[test]
fn an_oblivious_witness_has_its_plan() {
    let explained = answer(&["explain", "oblivious P(x = 1)", "--max"], "{ x := 1 } || { x := 2 }");
    assert_eq!((&explained["value"], &explained["plan"]["turns"][0]), (&json!("1"), &json!("thread 2")));
}

#[test]
fn an_estimate_is_labelled_and_decides_no_check() {
    let run = &answer(&["analyze", "--max-states", "100"], PROBING)["procedures"][0]["runs"][0];
    let (query, estimate) = (&run["queries"][0], &run["queries"][0]["estimate"]);
    // The last key finds 11 of the 40 slots full.
    assert!((float(&estimate["lower"])..float(&estimate["upper"])).contains(&(11.0 / 40.0)), "{estimate}");
    assert!(float(&estimate["upper"]) < 0.9 && estimate["runs"].is_u64() && estimate["schedulers"].is_null());
    assert_eq!((&estimate["confidence"], &query["verdict"]), (&json!("999/1000"), &json!("unknown")));

    let text = pomlin(&[&["query", "-", "P(moved)", "--max-states", "100"][..], &NO_HURRY].concat(), PROBING).stdout;
    assert!(text.contains("estimated at 0.2") && text.contains("The estimate is no bound"), "{text}");
    let without = answer(&["query", "P(moved)", "--max-states", "100", "--no-reduction", "estimates"], PROBING);
    assert!(without["runs"][0].get("estimate").is_none());
}

#[test]
fn the_incomplete_finding_names_the_line_in_the_way() {
    let report = answer(&["check", "--max-states", "100"], PROBING);
    let incomplete = list(&report["diagnostics"]).iter().find(|found| found["code"] == "incomplete").unwrap();
    assert!(incomplete["message"].as_str().unwrap().contains("; line 5 "), "{incomplete}");
}

#[test]
fn a_certificate_is_given_with_its_figure() {
    let walk = "var at = 5;\nwhile at > 0 { { at := at + 1 } [1/3] { at := at - 1 } }";
    let asked = ["P(terminates)", "--max-states", "100"];
    let reason = &answer(&[&["query"], &asked[..]].concat(), walk)["runs"][0]["reasons"][0];
    assert_eq!((&reason["method"], &reason["line"]), (&json!("certificates"), &json!(2)));
    assert!(reason["details"][0].as_str().unwrap().contains("supermartingale"), "{reason}");
    assert_eq!(&answer(&[&["explain"], &asked[..]].concat(), walk)["reasons"][0], reason);
    let unproved = answer(&[&["query"], &asked[..], &["--no-reduction", "certificates"]].concat(), walk);
    assert!(unproved["runs"][0]["value"]["min"].is_object());
}

#[test]
fn enums_are_numbers_and_dimensions_are_nested_lists() {
    let program = "enum { OFF, ON } var grid[2][3] = OFF; grid[1][0] := ON";
    let state = &answer(&["analyze"], program)["procedures"][0]["runs"][0]["outcomes"][0]["state"];
    assert_eq!(*state, json!({"grid": [["0", "0", "0"], ["1", "0", "0"]]}));
    assert!(pomlin(&["analyze", "-"], program).stdout.contains("`grid = [[OFF, OFF, OFF], [ON, OFF, OFF]]`"));
}

#[test]
fn an_explanation_has_the_figure_that_query_gives() {
    let walk = "var at = 5;\nwhile at > 0 { { at := at + 1 } [1/3] { at := at - 1 }; tick(1) }";
    let explained = answer(&["explain", "E(ticks)", "--max-states", "100"], walk);
    assert_eq!((&explained["value"], &explained["extreme"]), (&json!("15"), &json!(true)));
}

#[test]
fn a_figure_that_may_have_no_value_says_so_in_every_form() {
    let program = "var n = 0; while flip(1/2) { n += 1 }";
    let asked = ["P(1 / (n - 100000) < 1)", "--max-states", "100"];
    let run =
        |command: &str, flags: &[&str]| pomlin(&[&[command, "-"], &asked[..], flags, &NO_HURRY].concat(), program);
    assert!(run("query", &[]).stdout.contains("if it has a value"));
    assert!(run("query", &["--csv"]).stdout.contains("and then it has no value"));
    assert_eq!(run("query", &["--json"]).json()["runs"][0]["may_lack_value"], true);
    assert_eq!(run("explain", &["--json"]).json()["may_lack_value"], true);
}

#[test]
fn a_tight_figure_has_its_radius_is_bounds_in_json_and_decides_a_check() {
    let transfer = read("tests/programs/large/long_transfer.pomlin") + "check P(lost) < 0.08; check P(lost) > 0.08";
    let text = pomlin(&[&["query", "-", "P(lost)"][..], &NO_HURRY].concat(), &transfer).stdout;
    assert!(text.starts_with("P(lost) = 0.0778063388 ± 1e-10\n"), "{text}");
    let report = answer(&["analyze"], &transfer);
    let (run, found) = (&report["procedures"][0]["runs"][0], list(&report["diagnostics"]));
    assert!(run["queries"][0]["value"]["min"]["lower"].is_string() && run["incomplete"].is_null(), "{run}");
    assert_eq!([&run["queries"][0]["verdict"], &run["queries"][1]["verdict"]], ["holds", "fails"]);
    assert!(found.len() == 1 && found[0]["code"] == "check-failed", "{found:?}");
}

#[test]
fn an_array_that_is_out_of_reach_gives_the_distribution_of_its_cells() {
    let replicas = read("tests/programs/large/replicas.pomlin");
    let second = &answer(&["analyze", "--max-states", "2000"], &replicas)["procedures"][0]["runs"][0]["profiles"][1];
    assert_eq!((&second["variable"], &second["cells"]), (&json!("down"), &json!([1])));
    assert_eq!(second["values"][1], json!({"value": "1", "probability": {"min": "1/3", "max": "1/3"}}));
    let text = pomlin(&[&["analyze", "-", "--max-states", "2000"][..], &NO_HURRY].concat(), &replicas).stdout;
    assert!(text.contains("down[1]   probability") && text.contains(" more cells of `down`."), "{text}");
}

#[test]
fn where_the_states_are_out_of_reach_one_run_is_explained() {
    let birthday = read("tests/programs/large/birthday.pomlin");
    let asked = ["P(clash)", "--max", "--max-states", "2000"];
    let explained = answer(&[&["explain"], &asked[..]].concat(), &birthday);
    assert!(list(&explained["nodes"]).len() == 1 && explained["extreme"] == true, "{explained}");
    assert!(explained["nodes"][0]["end"].as_str().unwrap().ends_with("so this run counts"));
    let text = pomlin(&[&["explain", "-"], &asked[..], &NO_HURRY].concat(), &birthday).stdout;
    let marked = text.lines().take_while(|line| !line.contains("↑ from here on")).last().unwrap();
    assert!(marked.ends_with("→ clash = true") && text.contains("Only one run is shown"), "{text}");
}
