//! Independent threads, and sums.

use pomlin_engine::Method;

use super::*;

const SHARDS: &str = "var count[N];
    proc add(shard, p) { if flip(p) { var seen = count[shard]; count[shard] := seen + 1 } }
    par shard in 0..N - 1 { { add(shard, 1/2) } || { add(shard, 1/2) } }";

#[test]
fn random_threads_keep_their_figures() {
    agree_at_random(60, generate::with_threads, Method::Independence, 40);
}

#[test]
fn any_question_splits_where_the_scheduler_has_no_say() {
    let text = "const N = 40; var down[N]; par i in 0..N - 1 { down[i] ~ flip(1 / (i + 2)) }
        show P(sum(i in 0..N - 1: down[i]) = 0); show P(sum(i in 0..N - 1: down[i]) % 2 = 1);";
    assert_eq!(figures(text, Method::Independence), ["1/41", "1/2"]);
}

#[test]
fn conjunctions_sums_and_monotone_questions_split_despite_races() {
    let text = format!(
        "const N = 20; {SHARDS}
         show P(forall(k in 0..N - 1: count[k] < 2)); show E(sum(k in 0..N - 1: count[k]));
         show P(sum(k in 0..N - 1: count[k]) >= 2 * N); show P(ever exists(k in 0..N - 1: count[k] = 2));
         show uniform E(sum(k in 0..N - 1: count[k])); show P(deadlocks);"
    );
    let expected = [
        "3486784401/1099511627776 to 1",
        "15 to 20",
        "0 to 1/1099511627776",
        "0 to 1096024843375/1099511627776",
        "35/2",
        "0",
    ];
    assert_eq!(figures(&text, Method::Independence), expected);
}

#[test]
fn totals_first_draws_and_rows_of_one_array_do_not_tie_threads_together() {
    let text = "const N = 20; var slot[N][2]; var bias[N]; var hits;
        for i in 0..N - 1 { bias[i] ~ flip(1/2) }
        par i in 0..N - 1 { slot[i][uniform(0, 1)] := bias[i]; if slot[i][0] { hits += 1 } }
        var share = hits / N;
        show E(share); show P(hits = N);";
    assert_eq!(figures(text, Method::Independence), ["1/4", "1/1099511627776"]);
}

#[test]
fn one_part_that_may_be_steered_runs_last() {
    let text = "var guess; var coin[8]; { guess ~ any(0, 8) } || { coin[0] ~ flip(1/2) } || { coin[1] ~ flip(1/3) };
        show P(guess = coin[0] + coin[1]); show uniform P(guess = coin[0] + coin[1]);";
    assert!(agreeing(text, Method::Independence)[0]);
}

#[test]
fn threads_that_can_be_steered_by_each_other_stay_together() {
    let crossed = "var coin[2]; var guess[2]; par i in 0..1 { coin[i] ~ flip(1/2); guess[i] ~ any(0, 1) }
        show P(guess[0] = coin[1] and guess[1] = coin[0]);";
    let gambling = "var x[2]; par i in 0..1 { { x[i] := 1 } [] { x[i] ~ {0: 1/2, 3: 1/2} } } show P(x[0] + x[1] >= 3);";
    for text in [crossed, gambling] {
        assert_eq!(agreeing(text, Method::Independence), [false]);
        let notes = &answers(&Subject::new(text), &composing())[0].notes;
        assert!(notes.obstacles.iter().any(|obstacle| obstacle.site.is_none() && obstacle.text.contains("steer")));
    }
}

#[test]
fn a_mean_does_not_add_up_if_a_part_may_fail() {
    let text =
        "var x[2]; par i in 0..1 { x[i] ~ {-1: 1/2, 1: 1/2}; { skip } [] { assert flip(1/2) } } show E(x[0] + x[1]);";
    assert_eq!(agreeing(text, Method::Independence), [false]);
}

#[test]
fn a_failure_in_one_part_can_forestall_a_deadlock_in_another() {
    let text = "{ var open ~ flip(1/2); await open } || { assert flip(1/2) }; show P(deadlocks); show P(fails);";
    assert_eq!(agreeing(text, Method::Independence), [false; 2]);
}

#[test]
fn the_statement_that_ties_threads_together_is_named() {
    let subject = Subject::new(
        "const N = 4; var down[N];
         par i in 0..N - 1 { down[i] ~ flip(1 / (i + 2)); var worried = down[(i + 1) % N]; tick(worried) }
         show E(ticks);",
    );
    let notes = &answers(&subject, &composing())[0].notes;
    let named: Vec<_> =
        notes.obstacles.iter().map(|it| (it.site.map(|site| subject.text_of(site)), &it.text[..])).collect();
    let text = "shares `down` between threads, so they cannot be solved apart";
    assert_eq!(named, [(Some("var worried = down[(i + 1) % N]"), text)]);
}

#[test]
fn random_events_keep_their_figures() {
    agree_at_random(16, generate::with_event, Method::Independence, 25);
}

#[test]
fn an_event_that_passes_for_good_is_looked_at_in_the_end() {
    let text = "const N = 40; var down[N]; var alarms; var halt;
        par i in 0..N - 1 { down[i] ~ flip(1 / (i + 2)); if down[i] { alarms += 1; halt := true } }
        show P(ever alarms > 0); show P(ever halt); show P(always sum(i in 0..N - 1: down[i]) < 1);";
    assert_eq!(figures(text, Method::Independence), ["40/41", "40/41", "1/41"]);
    for taken_back in ["x[i] := 0", "assert flip(1/2)"] {
        let text =
            format!("var x[2]; par i in 0..1 {{ x[i] ~ flip(1/2); {taken_back} }} show P(ever x[0] + x[1] > 1);");
        assert_eq!(agreeing(&text, Method::Independence), [false]);
    }
}

#[test]
fn a_record_that_threads_only_raise_does_not_tie_them_together() {
    let text = "var best; par i in 1..30 { best := max(best, flip(1 / (i + 1)) ? 7 : 3) } show E(best);";
    assert_eq!(figures(text, Method::Independence), ["213/31"]);
    let overwritten =
        "var x = 5; var z; { x := 1; tick(flip(1/2)) } || { if flip(1/2) { x := 1 } }; z := x; show E(z);";
    assert_eq!(figures(overwritten, Method::Independence), ["1"]);
    let lowered = "var x; { if flip(1/2) { x := 1 } } || { if flip(1/2) { x := 2 } }; show E(x);";
    assert_eq!(agreeing(lowered, Method::Independence), [false]);
}

#[test]
fn a_query_about_neighbours_is_worked_out_along_the_way() {
    let text = "var c[40]; for i in 0..39 { c[i] ~ flip(1/2) } show P(forall(i in 0..38: not (c[i] and c[i + 1])));";
    assert_eq!(figures(text, Method::Independence), ["33489287/137438953472"]);
}

#[test]
fn the_mean_of_a_sum_is_found_term_by_term_unless_a_scheduler_has_a_say() {
    let triangles = "var e[8][8]; for i in 0..7 { for j in i + 1..7 { e[i][j] ~ flip(1/2) } }
        show E(sum(i in 0..7, j in 0..7, k in 0..7: i < j and j < k and e[i][j] and e[j][k] and e[i][k]));";
    assert_eq!(figures(triangles, Method::Independence), ["7"]);
    assert_eq!(agreeing("x ~ any(0, 1); y := 1 - x; show E(x + y);", Method::Independence), [false]);
}

#[test]
fn a_negated_disjunction_is_a_conjunction() {
    let text = "var a = 1; var z[3]; var t; z[uniform(0, 2)] := 1; t := 2; a ~ flip(1/2); show P(ever not (a >= 1 or t <= 0));";
    assert_eq!(figure(&answers(&Subject::new(text), &composing())[0]), "1/2");
}

#[test]
fn random_queries_keep_their_figures() {
    agree_at_random(16, generate::with_any_query, Method::Independence, 20);
}
