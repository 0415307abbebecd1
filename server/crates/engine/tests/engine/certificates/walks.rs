//! Random walks with threads. Between walls they are finite, so plain exploring gives the exact figures, while
//! certificates still treat their variables as counters. Without walls, plain exploring gives bounds.

use fastrand::Rng;
use pomlin_engine::{Extended, Span, Value};
use pomlin_program::ir::Number;

use super::{DISGUISE, agrees_with_exploring, certifying, span};
use crate::support::{Subject, contains, number, seeds, shown};

const QUERIES: &str = "show P(terminates); show fair P(terminates); show P(diverges); show P(fails); show P(deadlocks);
    show E(ticks); show fair E(ticks); show E(x - y); show fair E(max(x, y)); show E(x * x); show P(x = 0); show P(ever x >= 6);
    show uniform P(terminates); show uniform E(ticks); show uniform E(x - y);";

struct Writer {
    random: Rng,
    has_walls: bool,
}

impl Writer {
    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.random.usize(..options.len())]
    }

    fn change(&mut self, name: &str) -> String {
        let value =
            format!("{name} {}", self.pick(&["- 1", "- 1", "- 1", "+ 1", "+ 1", "- 2", "+ 2", "+ 0", "* 0", "* 2"]));
        match self.has_walls {
            true => format!("{name} := max(-1, min({value}, 6))"),
            false => format!("{name} := {value}"),
        }
    }

    fn statement(&mut self, name: &str, depth: u32) -> String {
        let (chance, other) = (self.pick(&["1/2", "1/2", "1/3", "3/4"]), self.pick(&["x", "y"]));
        match self.random.u32(if depth == 0 { 0..6 } else { 0..16 }) {
            0..6 => format!("{{ {} }} [{chance}] {{ {} }}", self.change(name), self.change(name)),
            6..8 => format!("{{ {} }} [] {{ {} }}", self.statement(name, 0), self.statement(name, 0)),
            8 => format!("if {other} > 2 {{ {} }} else {{ {} }}", self.statement(name, 0), self.statement(name, 0)),
            9 => format!("{}; {}", self.statement(name, 0), self.statement(other, 0)),
            10 => format!("atomic {{ {}; {{ skip }} [] {{ {} }} }}", self.statement(name, 0), self.change(name)),
            11 => format!("await {other} != 3 {{ {} }}", self.statement(name, 0)),
            12 => format!("{}; assert {name} != 5", self.statement(name, 0)),
            13 => format!("if {name} % 2 = 0 {{ {} }} else {{ {} }}", self.change(name), self.statement(name, 0)),
            14 => format!("{}; {}", self.repetition(other, 0), self.statement(name, 0)),
            _ => format!("var d ~ uniform(-2, 1); if d < 0 {{ {} }}", self.change(name)),
        }
    }

    fn repetition(&mut self, name: &str, depth: u32) -> String {
        let test = self.pick(&["> 0", "> 0", "> 0", "!= 0", "< 5", "> y - 2"]);
        let tick = self.pick(&["; tick(1)", "; tick(1)", "; tick(abs(x))", ""]);
        format!("while {name} {test} {{ {}{tick} }}", self.statement(name, depth))
    }

    fn program(&mut self) -> String {
        // Each wall is one more test, so programs with walls are kept shorter.
        let depth = u32::from(!self.has_walls);
        let (first, name) = (self.repetition("x", depth), self.pick(&["x", "y", "y"]));
        let body = match self.random.u32(0..6) {
            0 => first,
            1 => format!("{first} {}", self.repetition(name, 0)),
            2 | 3 => format!("{{ {first} }} || {{ {} }}", self.statement(name, 1)),
            4 => format!("{{ {first} y := 0 }} || {{ while y != 0 {{ skip }} }}"),
            _ => format!("{{ {} }} || {{ {} }}", self.repetition("x", 0), self.repetition(name, 0)),
        };
        format!("{DISGUISE} var x = {}; var y = {}; {body}\n{QUERIES}", self.random.u32(1..5), self.random.u32(1..4))
    }
}

/// Compares a few queries of each program, and gives the share of them for which a certificate was used.
fn compare(programs: u64, has_walls: bool) -> f64 {
    let (mut asked, mut certified) = (0, 0);
    for seed in 0..seeds(programs) {
        let subject = Subject::new(&Writer { random: Rng::with_seed(seed), has_walls }.program());
        // With so few states, the frontier's values decide the figure.
        let states = [[4, 12, 60][seed as usize % 3], if has_walls { 100_000 } else { 300 }];
        for measure in subject.measures().skip(seed as usize % 4).step_by(4) {
            asked += 1;
            certified += u32::from(agrees_with_exploring(&subject, measure, states));
        }
    }
    println!("certificates were used for {certified} of {asked} figures");
    f64::from(certified) / f64::from(asked)
}

#[test]
fn bounds_on_walks_between_walls_hold_the_exact_figures() {
    assert!(compare(6, true) > 0.3);
}

#[test]
fn bounds_on_endless_walks_agree_with_exploring() {
    assert!(compare(16, false) > 0.3);
}

/// Independent walks that step down by at most 1. Each takes `start / drift` rounds on average if it drifts home,
/// and comes back with probability `(down / up) ^ start` if it drifts away.
#[test]
fn independent_walks_have_their_closed_forms() {
    for seed in 0..seeds(12) {
        let mut random = Rng::with_seed(seed);
        let (mut declarations, mut threads) = (String::new(), Vec::new());
        let (mut chance, mut time) = (number("1"), Some(number("0")));
        for name in ["x", "y"].into_iter().take(random.usize(1..=2)) {
            let (start, up, down) = (random.i32(1..5), random.i64(1..5), random.i64(1..6));
            declarations += &format!("var {name} = {start};");
            let step = format!("var step ~ {{1: {up}/10, -1: {down}/10, 0: {}/10}}", 10 - up - down);
            threads.push(format!("{{ while {name} > 0 {{ {step}; {name} := {name} + step; tick(1) }} }}"));
            chance *= Number::new(down.min(up).into(), up.into()).pow(start);
            time = time.filter(|_| down > up).map(|time| time + Number::new((10 * start).into(), (down - up).into()));
        }
        let subject =
            Subject::new(&format!("{declarations} {} show P(terminates); show E(ticks);", threads.join(" || ")));
        let truths = [Extended::Finite(chance), time.map_or(Extended::Infinity, Extended::Finite)];
        for (measure, truth) in subject.measures().zip(truths) {
            let mut planner = certifying();
            planner.options.limits.max_states = 200;
            let (answer, value) =
                (subject.answer(measure, &planner), Value { lower: truth.clone(), upper: truth.clone() });
            let is_certain = !matches!(&truth, Extended::Finite(chance) if *chance < number("1"));
            let holds = contains(span(&answer), &Span { min: value.clone(), max: value });
            assert!(holds && (span(&answer).is_exact() || !is_certain), "{}\n{}", subject.text, shown(span(&answer)));
        }
    }
}
