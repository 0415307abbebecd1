//! Options, exit statuses, JSON, pipes and colour.

use std::process::Stdio;

use serde_json::json;

use crate::support::{NO_HURRY, command, finish, folder, list, pomlin, read};

const COIN: &str = "const p = 1/2;\nx ~ flip(p);\n";
const RACE: &str = "{ x := 1 } || { x := 2 }";
const SPIN: &str = "var go = false;\n{ while not go { skip } } || { go := true }";
const UNDECIDED: &str = "var n = 0;\nwhile flip(1/2) { n += 1 }\ncheck P(floor(sqrt(n)) ^ 2 <= n) = 1";

#[test]
fn exit_statuses() {
    for (arguments, input, status) in [
        (&["check", "-"][..], "x ~ flip(1/2); check P(x = 1) = 1/2", 0),
        (&["check", "-"], "", 0),
        (&["check", "-"], RACE, 0),
        (&["check", "-", "--deny-warnings"], RACE, 1),
        (&["check", "-", "--deny-warnings"], SPIN, 0),
        (&["analyze", "-"], "x ~ flip(1/2); check P(x = 1) = 1/3", 1),
        (&["check", "-", "--max-states", "50"], UNDECIDED, 1),
        (&["check", "-"], "x := ", 1),
        (&["query", "-", "P(x = 1)"], "x := ", 1),
        (&["query", "-", "E(1 / x)"], COIN, 1),
        (&["query", "-", "P(y = 1)"], COIN, 2),
        (&["explain", "-", "P(", "--min"], COIN, 2),
        (&["explain", "-", "P(x)", "--min", "--max"], COIN, 2),
        (&["analyze", "-", "--proc", "other"], COIN, 2),
        (&["check", "-", "--proc", "other"], COIN, 2),
        (&["analyze", "-", "--const", "q=1"], COIN, 2),
        (&["check", "-", "--const", "q=1"], COIN, 2),
        (&["analyze", "-", "--const", "p"], COIN, 2),
        (&["analyze", "-", "--timeout", "nan"], COIN, 2),
        (&["analyze", "-", "--timeout", "1e300", "--max-memory", "1e300", "--max-states", "1e300"], COIN, 0),
        (&["pomset", "-"], "proc a() { skip } proc b() { skip }", 2),
        (&["analyze", "no-such-file.pomlin"], "", 2),
        (&["analyze", "tests"], "", 2),
    ] {
        let finished = pomlin(arguments, input);
        assert_eq!(finished.status, status, "{arguments:?} on {input}: {}{}", finished.stdout, finished.stderr);
        let as_json = pomlin(&[arguments, &["--json"]].concat(), input);
        assert_eq!(as_json.status, status, "{arguments:?} with --json");
        assert!(as_json.json().is_object());
    }
}

#[test]
fn a_constant_can_be_set() {
    let run = &pomlin(&["query", "-", "P(x = 1)", "--const", "p=0.3", "--json"], COIN).json()["runs"][0];
    assert_eq!(run["value"], json!({"min": "3/10", "max": "3/10"}));
    assert!(run["states"].is_u64() && run["bytes"].is_u64());
}

#[test]
fn fair_applies_to_every_figure() {
    let least = |flags: &[&str]| {
        let query = pomlin(&[&["query", "-", "P(terminates)", "--json"], flags].concat(), SPIN).json();
        let analysis = pomlin(&[&["analyze", "-", "--json"], flags].concat(), SPIN).json();
        assert_eq!(query["runs"][0]["value"], analysis["procedures"][0]["runs"][0]["terminates"]);
        query["runs"][0]["value"]["min"].clone()
    };
    assert_eq!((least(&[]), least(&["--fair"])), (json!("0"), json!("1")));
}

#[test]
fn reductions_change_the_states_and_not_the_figure() {
    let program = "var n = 0; par i in 1..4 { var coin ~ flip(1/2); var seen = n; n := seen + coin }";
    let run = |flags: &[&str]| {
        pomlin(&[&["query", "-", "E(n)", "--json"], flags, &NO_HURRY].concat(), program).json()["runs"][0].clone()
    };
    let (on, off) = (run(&[]), run(&["--no-reduction", "all"]));
    assert_eq!(on["value"], off["value"]);
    assert_eq!(on["value"], run(&["--no-reduction", "symmetry,fusion"])["value"]);
    assert!(on["states"].as_u64() < off["states"].as_u64(), "{on} {off}");
}

#[test]
fn procedures_without_errors_keep_their_results() {
    let program = "proc good() { x ~ flip(1/4) }\nproc bad() { x := missing }";
    let finished = pomlin(&["analyze", "-", "--json"], program);
    let report = finished.json();
    assert_eq!((finished.status, list(&report["procedures"]).len()), (1, 1));
    assert_eq!([&report["diagnostics"][0]["line"], &report["diagnostics"][0]["column"]], [2, 19]);
    assert_eq!(pomlin(&["query", "-", "E(x)", "--proc", "good"], program).stdout, "E(x) = 1/4\n");
}

#[test]
fn the_only_uncalled_procedure_is_the_default() {
    let program = "proc coin() { x ~ flip(1/2) }\nproc game() { coin(); x := x + 1 }";
    assert_eq!(pomlin(&["query", "-", "E(x)"], program).stdout, "E(x) = 3/2\n");
}

#[test]
fn positions_do_not_depend_on_line_ends_or_encoding() {
    let program = "// é\nx ~ flip(1/2);\n/* é */ y := 1 / x\n";
    let utf16: Vec<u8> = format!("\u{feff}{program}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [program.into(), program.replace('\n', "\r\n").into(), program.replace('\n', "\r").into(), utf16] {
        let found = &finish(command(&["check", "-", "--json"]), &bytes).json()["diagnostics"][0];
        assert_eq!([&found["line"], &found["column"]], [3, 9]);
        assert!(finish(command(&["check", "-"]), &bytes).stdout.contains("3 | /* é */ y := 1 / x"));
    }
}

#[test]
fn check_takes_folders_and_goes_on_after_an_unreadable_file() {
    let folder = folder("folders");
    for (name, text) in [("a.pomlin", COIN), ("inner/b.pomlin", RACE), (".hidden/c.pomlin", "?"), ("notes.txt", "?")] {
        std::fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.join(name), text).unwrap();
    }
    let path = folder.to_str().unwrap();
    let finished = pomlin(&["check", path, "--const", "p=1"], "");
    assert_eq!((finished.status, finished.stdout.lines().last()), (0, Some("Checked 2 files: 1 warning.")));
    let finished = pomlin(&["check", "no-such-file", path, "--json"], "");
    assert_eq!((finished.status, finished.codes()), (2, vec!["scheduler-dependent".into()]));
}

#[test]
fn colour_is_for_terminals_and_follows_no_color() {
    let coloured = |variables: &[&str]| {
        let mut command = command(&["analyze", "-"]);
        command.envs(variables.iter().map(|name| (name, "1")));
        finish(command, RACE.as_bytes()).stdout.contains('\u{1b}')
    };
    assert!(!coloured(&[]) && coloured(&["CLICOLOR_FORCE"]) && !coloured(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let parity = "tests/programs/exact/parity.pomlin";
    for arguments in [&["analyze", parity][..], &["pomset", parity, "--json"], &["completions", "zsh"], &["--help"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &[][..]), "{arguments:?}");
    }
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    assert!(pomlin(&["--help"], "").stdout.contains("Examples:\n  pomlin analyze"));
    for name in
        ["analyze", "check", "query", "compare", "explain", "pomset", "linearize", "export", "fmt", "completions"]
    {
        assert!(pomlin(&[name, "--help"], "").stdout.contains(&format!("Examples:\n  pomlin {name} ")), "{name}");
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(pomlin(&["completions", shell], "").stdout.contains("max-states"), "{shell}");
    }
}

#[test]
fn the_findings_page_is_current() {
    let page = pomlin(&["findings"], "").stdout;
    assert!(page == read("docs/findings.md"), "run `cargo run -- findings > docs/findings.md`");
    let section = pomlin(&["findings", "deadlock"], "").stdout;
    assert!(section.starts_with("## deadlock\n") && page.contains(&section));
    assert_eq!(pomlin(&["findings", "nonsense"], "").status, 2);
}

#[test]
fn with_no_time_every_figure_is_a_bound_and_no_check_holds() {
    let program = "proc a(n in 1..3) { x := n; check P(x > 0) = 1 }\nproc b() { skip }";
    let finished = pomlin(&["analyze", "-", "--json", "--timeout", "1e-9"], program);
    let report = finished.json();
    let runs: Vec<_> = list(&report["procedures"]).iter().flat_map(|procedure| list(&procedure["runs"])).collect();
    assert_eq!((finished.status, runs.len()), (1, 4));
    assert!(runs.iter().all(|run| run["terminates"]["min"] == json!({"lower": "0", "upper": "1"})));
    assert_eq!(runs[0]["queries"][0]["verdict"], "unknown");
}

#[test]
fn linearize_gives_the_vertices_and_the_fixed_blocks() {
    let run = &pomlin(&["linearize", "tests/programs/exact/parity.pomlin", "--json"], "").json()["runs"][0];
    assert_eq!(run["outcomes"][2], json!({"x": "2", "y": "0"}));
    assert_eq!(list(&run["vertices"]).len(), 4);
    assert!(list(&run["vertices"]).contains(&json!(["1/2", "0", "0", "1/2"])));
    let even = json!({"outcomes": [0, 2], "nonterminating": false, "probability": "1/2"});
    assert!(list(&run["fixed"]).contains(&even), "{run}");
}
