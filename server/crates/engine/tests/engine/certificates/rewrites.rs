//! The rewritings that let polynomials describe more programs: closed forms, and finite random programs on which each
//! does or just does not apply, against plain exploring.

use fastrand::Rng;

use super::{DISGUISE, agrees_with_exploring, answers, assert_close, assert_exact, reasons, walk};
use crate::support::{Subject, seeds};

/// Programs in which `k` counts to 8, which makes it a counter. Each `@` stands for one of the options in turn.
struct Family {
    name: &'static str,
    text: &'static str,
    options: &'static [&'static [&'static str]],
}

const FAMILIES: [Family; 6] = [
    Family {
        name: "signs",
        text: "var s = 3; var t = -2; while k < 8 and @ { k += uniform(1, 2); { s := @ } [2/3] { t := @ }; tick(1) }
               show E(ticks); show P(fails); show @;",
        options: &[
            &["s > 0", "s * t != 0", "0 > t or s", "t < 0", "s > 1"],
            &["s / k", "s * t / (k - 4)", "-s * (k - 5)", "s * (k * k - 10)", "abs(s) * k + 1"],
            &["t * s", "t / (k * k - 20)", "k > 3 ? s / k : -1", "0"],
            &["P(s > 0)", "P(t)", "P(ever s < 0)", "P(s * t < 0)", "E(t)"],
        ],
    },
    Family {
        name: "powers",
        text: "var j = 1; while k < 8 and flip(@) { k += @; j := @; tick(@) } show E(ticks); show E(@); show P(fails);",
        options: &[
            &["3/4", "1 - (1/2)^k", "1 - 1 / 2^k"],
            &["1", "1 + flip(1/2)", "flip(1/2) ? 2 : 1", "{1: 1/2, 3/2: 1/2}"],
            &["k", "j + 1", "k - 2", "uniform(0, 1)", "j + 1/2"],
            &["1", "2^k", "(2/3)^j"],
            &["2^k", "(-1)^j", "3^(k - j)", "2^(2 * k + 1)"],
        ],
    },
    Family {
        name: "channels",
        text: "chan c @; var m = 0; while k < 8 { send(c, @); if flip(1/3) { @; tick(@) } k += 1 }
               show E(ticks); show P(deadlocks); show E(len(c));",
        options: &[
            &["", "unordered", "size 5"],
            &["2", "2", "k > 2 ? 2 : 1"],
            &["m := receive(c)", "m := receive(c)", "receive(c)", "receive(c, 2)"],
            &["1", "m", "len(c)"],
        ],
    },
    Family {
        name: "inlining",
        text: "var done = false; { while k < 8 and not done { var p = @; @; done := flip(p); k += 1 } } || { @ }
               show E(k); show P(done); show P(fails);",
        options: &[
            &["1 / (k + 1)", "1 / k", "k / (k * k + 1)", "1 / (7 - k)"],
            &["skip", "tick(1)", "if flip(p) { tick(1) }", "k += 1", "if flip(1/2) { p := 0 }"],
            &["skip", "tick(1)", "k += 2"],
        ],
    },
    Family {
        name: "ratios",
        text: "var s = 0; var r = 0; while k < 8 and flip(3/4) { k += 1; s += @ } @; show E(r); show E(@);",
        options: &[
            &["flip(1/2)", "uniform(-1, 1)", "k"],
            &["r := s / k", "r := (s - 2) / (k + 1)", "r := s / (k - 3)", "r := s / (k - 1/2)"],
            &["s / k", "1 / (k + 1)", "s / (k - 2)", "k / (s + 9)"],
        ],
    },
    Family {
        name: "indices",
        text: "var seen[4]; while k < 8 { seen[@] @; k += uniform(1, 2); tick(1) } show E(ticks); show P(fails); show E(seen[1]);",
        options: &[
            &["min(k, 3)", "k % 4", "min(k, 4)", "min(k - 2, 3)", "min(k / 2, 1)"],
            &["+= 1", ":= 1", ":= 1 / (7 - k)"],
        ],
    },
];

#[test]
fn rewritten_programs_keep_their_figures() {
    for Family { name, text, options } in FAMILIES {
        let mut certified = 0;
        for seed in 0..seeds(4) {
            let mut random = Rng::with_seed(seed);
            let fill = |text: String, options: &&[&str]| text.replacen('@', options[random.usize(..options.len())], 1);
            let subject = Subject::new(&format!("{DISGUISE} var k = 1; {}", options.iter().fold(text.into(), fill)));
            certified += subject.measures().filter(|it| agrees_with_exploring(&subject, it, [100, 100_000])).count();
        }
        println!("{name}: certificates were used for {certified} figures");
        assert!(certified > 0, "{name}");
    }
}

#[test]
fn a_power_of_a_counter_is_a_counter() {
    assert_exact("var k = geometric(1/2); show E(2^k); show E(1.5^k); show E((1/2)^k);", &["inf", "2", "2/3"]);
    assert_exact("var k = 0; while flip(1/3) { k += 1 } var win = 2^k; show E(win);", &["2"]);
}

#[test]
fn a_queue_of_like_messages_is_its_length() {
    let text = "chan q; send(q, 1); while len(q) > 0 { { receive(q) } [2/3] { send(q, 1) }; tick(1) }";
    assert_exact(&format!("{text} show P(terminates); show E(ticks);"), &["1", "3"]);
    let reasons = reasons(&format!("{text} show P(terminates);"));
    assert_eq!(reasons, ["ends with probability 1: `len(q)` falls by 1/3 a round on average"]);
}

#[test]
fn a_quotient_may_be_a_variable_or_the_payoff() {
    assert_exact("var k = 2; loop { var p = 1 / (k * k); if flip(p) { break } k += 1 } show P(terminates);", &["1/2"]);
    assert_close("var k = 1 + geometric(1/2); show E((k * k + 1) / k);", &[[2.0 + 2f64.ln(); 2]]);
    assert_exact(&format!("var at = 3; {} var speed = 3 / steps; show P(terminates);", walk("at", "1/3")), &["1"]);
}

#[test]
fn a_divisor_that_is_in_the_way_is_blamed_on_the_measure() {
    let answer =
        answers("var a = geometric(1/2); var b = geometric(1/2); show E(1 / (a * b - a - b - 1/2));").remove(0);
    assert_eq!(answer.notes.obstacles.iter().map(|obstacle| obstacle.site).collect::<Vec<_>>(), [None]);
}

#[test]
fn a_tally_that_nothing_reads_is_left_out() {
    let text = "var visits[9]; var at = 3; while at > 0 { visits[min(at, 8)] += 1; at += flip(1/3) ? 1 : -1; tick(1) }";
    assert_exact(&format!("{text} show E(ticks);"), &["9"]);
}
