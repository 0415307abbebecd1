//! Classes of schedulers, distributions, sweeps, plans and messages.

use crate::client::{at, range};
use crate::*;

/// Only a scheduler that sees the coin can always make the guess right, or always wrong.
const GUESS: &str = "var coin ~ flip(1/3);
var guess ~ any(0, 1);
show P(guess = coin);
";

const HEADS: &str = "const N = 2;
var heads = 0;
for i in 1..N { var coin ~ flip(1/2); heads := heads + coin; tick(1 + coin) }
show P(heads = 0);
";

fn request(client: &mut Client, name: &str, target: Value) -> Value {
    client.request(&format!("pomlin/{name}"), with(target, "uri", json!(URI)))
}

fn texts(list: &Value, key: &str) -> Vec<Value> {
    each(&each(list, key).into(), "text")
}

#[test]
fn the_setting_chooses_the_class_and_fair_narrows_only_all() {
    let mut client = bare();
    client.solve(&format!("{GUESS}var go = 0; {{ while go = 0 {{ skip }} }} || {{ go := 1 }} show P(terminates);"));
    let cases = [
        (json!({"schedulers": "oblivious"}), ["∈ [1/3, 2/3]", "= 1"]),
        (json!({"schedulers": "all"}), ["∈ [0, 1]", "∈ [0, 1]"]),
        (json!({"schedulers": "all", "fair": true}), ["∈ [0, 1]", "= 1"]),
        (json!({"schedulers": "oblivious", "fair": true}), ["∈ [1/3, 2/3]", "= 1"]),
        (json!({"schedulers": "blind"}), ["∈ [0, 1]", "∈ [0, 1]"]),
    ];
    for (settings, hints) in cases {
        client.configure(settings);
        eventually(|| client.hints() == hints);
    }
    assert_mentions(client.next("window/showMessage"), "pomlin.schedulers must be all, fair, uniform or oblivious");
}

#[test]
fn an_action_on_a_query_sets_the_classes_side_by_side() {
    let mut client = capable();
    client.solve(GUESS);
    let params = with(with(document(), "range", range((2, 6), (2, 6))), "context", json!({"diagnostics": []}));
    let commands = each(&client.request("textDocument/codeAction", params), "command");
    let compare = commands.iter().find(|command| command["command"] == "pomlin.compare").unwrap();
    let rows = request(&mut client, "compare", compare["arguments"][0].clone())["rows"].take();
    let value_of = |class: &str| {
        rows.as_array().unwrap().iter().find(|row| row["schedulers"] == class).unwrap()["value"]["text"].clone()
    };
    assert_eq!(["all", "fair", "oblivious"].map(value_of), ["0 – 1", "0 – 1", "1/3 – 2/3"]);
    assert_mentions(client.request("workspace/executeCommand", compare.clone()), "oblivious");
}

#[test]
fn each_variable_has_its_distribution_and_the_ticks_their_curve() {
    let mut client = bare();
    client.open(URI, HEADS);
    let found = request(&mut client, "distributions", json!({}));
    let heads = &found["variables"][0];
    assert_eq!((&heads["name"], &heads["mean"]["text"]), (&json!("heads"), &json!("1")));
    assert_eq!(texts(&heads["rows"], "probability"), ["1/4", "1/2", "1/4"]);
    let points = found["doneBy"]["points"].as_array().unwrap();
    let done_by =
        |ticks: &str| points.iter().find(|point| point["ticks"] == ticks).unwrap()["probability"]["text"].clone();
    assert_eq!(["2", "3", "4"].map(done_by), ["1/4", "3/4", "1"]);
}

#[test]
fn a_long_fraction_comes_rounded_and_in_full() {
    let mut client = bare();
    client.open(URI, "var all = true; for i in 1..30 { var coin ~ flip(9/10); all := all and coin }");
    let rows = request(&mut client, "outcomes", json!({}))["runs"][0]["rows"].take();
    let figure = &rows.as_array().unwrap().iter().find(|row| row["values"][0] == "true").unwrap()["probability"];
    assert_mentions(&figure["text"], "0.0423");
    assert_eq!(figure["fraction"], format!("{}/{}", 9u128.pow(30), 10u128.pow(30)));
}

#[test]
fn the_lens_of_a_constant_sweeps_it() {
    let mut client = bare();
    client.solve(HEADS);
    let lenses = client.request("textDocument/codeLens", document());
    let lens = lenses.as_array().unwrap().iter().find(|lens| lens["command"]["command"] == "pomlin.sweep").unwrap();
    assert_eq!(lens["range"]["start"]["line"], 0);
    assert_mentions(client.request("workspace/executeCommand", lens["command"].clone()), "1/8");
    let sweep = request(&mut client, "sweep", with(lens["command"]["arguments"][0].clone(), "values", json!("1..3")));
    assert_eq!((&sweep["constant"], &sweep["series"][0]["measure"]), (&json!("N"), &json!("P(heads = 0)")));
    assert_eq!(texts(&sweep["series"][0]["points"], "figure"), ["1/2", "1/4", "1/8"]);
    for wrong in [json!({"uri": URI, "values": "many"}), json!({"uri": URI, "constant": "heads"})] {
        assert_eq!(client.error("pomlin/sweep", wrong)["code"], REQUEST_FAILED);
    }
}

#[test]
fn a_sweep_is_about_the_constant_at_the_position_or_else_the_first() {
    let mut client = bare();
    client.open(URI, "const A = 1;\nconst B = 2;\nx := A + B; show E(x);");
    assert_eq!(each(&request(&mut client, "constants", json!({})), "name"), ["A", "B"]);
    for (line, constant) in [(1, "B"), (2, "A")] {
        assert_eq!(request(&mut client, "sweep", at((line, 0)))["constant"], constant);
    }
}

#[test]
fn a_client_is_offered_no_lens_that_nobody_would_run() {
    for (own, listed, has_lens) in
        [(json!(true), false, false), (json!(["pomlin.sweep"]), false, true), (json!([]), true, true)]
    {
        let params = json!({"capabilities": {}, "initializationOptions": {"clientCommands": own}});
        let mut client = Client::spawn(BINARY).initialize(params);
        client.solve(HEADS);
        assert_eq!(client.capabilities["executeCommandProvider"].to_string().contains("pomlin.sweep"), listed);
        assert_eq!(client.request("textDocument/codeLens", document()).to_string().contains("pomlin.sweep"), has_lens);
    }
}

#[test]
fn an_oblivious_witness_has_its_plan_and_each_step_its_turn() {
    let mut client = bare();
    client.open(URI, "var y = 0;\n{ y := 1 }\n|| { y := 2 }");
    let witness = request(&mut client, "explain", json!({"measure": "oblivious P(y = 1)", "goal": "max"}));
    let steps = &witness["nodes"][0]["steps"];
    assert_eq!(each(steps, "statement"), ["y := 2", "y := 1"]);
    assert_eq!(each(steps, "turn"), [0, 1]);
    assert_eq!(witness["plan"]["turns"][0], steps[0]["thread"]);
}

#[test]
fn the_steps_of_a_witness_name_their_messages() {
    let mut client = bare();
    client.open(URI, "chan line;\nvar got = 0;\n{ send(line, 7) } || { got := receive(line) }");
    let witness = request(&mut client, "explain", json!({"measure": "P(got = 7)"}));
    let message = |kind: &str| json!({"kind": kind, "channel": "line", "text": "7"});
    let messages = each(&witness["nodes"][0]["steps"], "message").into_iter().filter(Value::is_object);
    assert_eq!(messages.collect::<Vec<_>>(), [message("send"), message("receive")]);
}

#[test]
fn the_birthday_problem_gets_its_hint() {
    let mut client = bare();
    client.configure(json!({"limits": {"timeout": 1000}}));
    client.open(URI, &format!("{}show P(clash);", include_str!("../editors/programs/birthday.pomlin")));
    eventually(|| client.hints() == ["≈ 0.5073"]);
    let marginals = request(&mut client, "outcomes", json!({}))["runs"][0]["marginals"].take();
    let clash = marginals.as_array().unwrap().iter().find(|variable| variable["name"] == "clash").unwrap();
    assert_eq!(texts(&clash["rows"], "probability"), ["≈ 0.4927", "≈ 0.5073"]);
}

#[test]
fn a_witness_of_an_endless_loop_has_its_caveats_and_its_certificate() {
    let mut client = bare();
    client.configure(json!({"limits": {"maxStates": 100, "timeout": 1000}}));
    client.open(URI, "var at = 5;\nwhile at > 0 { { at += 1 } [1/3] { at -= 1 } }");
    let witness = request(&mut client, "explain", json!({"measure": "P(terminates)", "goal": "min"}));
    assert_eq!(witness["value"], "1");
    assert_mentions(&witness["notes"], "`at` keeps growing");
    assert_mentions(&witness["proofs"][0], "`at` falls by 1/3 a round on average");
    assert_mentions(&witness["certificates"][0][0], "supermartingale");
}
