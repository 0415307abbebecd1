//! Loops with no bound: how close the bounds come, and how soon. `--compare` also gives that without certificates.
//!
//! The programs of `tests/programs/endless` are asked the measures of their expected results. Those after Diabolo's and
//! Caesar's examples have one query each; where the original takes an unbounded input, it is drawn with `geometric`.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use num_traits::ToPrimitive;
use pomlin_engine::{Extended, Method, Methods, Planner, Run, Value};
use pomlin_program::Program;
use pomlin_program::ir::Procedure;

/// Bounds this close count as an answer.
const CLOSE: f64 = 1e-6;

const SUITES: [(&str, &str); 3] = [
    ("endless", "../../../tests/programs/endless"),
    ("diabolo", "benches/endless/diabolo"),
    ("caesar", "benches/endless/caesar"),
];

struct Figure {
    name: String,
    /// Its one query is the figure.
    procedure: Arc<Procedure>,
}

struct Measurement {
    width: f64,
    milliseconds: f64,
}

fn figures(path: &Path) -> io::Result<Vec<Figure>> {
    let (name, program) =
        (path.file_stem().unwrap_or_default().display(), Program::new(&std::fs::read_to_string(path)?, &[]));
    let main = program.procedure_named("main").expect("a main");
    let Ok(expected) = std::fs::read_to_string(path.with_extension("json")) else {
        return Ok(vec![Figure { name: name.to_string(), procedure: main.lowered.clone().expect("a valid program") }]);
    };
    let measures = expected.split("\"measure\"").skip(1).filter_map(|rest| rest.split('"').nth(1));
    let figure = |measure| Figure {
        name: format!("{name} {measure}"),
        procedure: program.lower_measure(main.id, measure).expect("a valid measure").0,
    };
    Ok(measures.map(figure).collect())
}

fn width(value: &Value) -> f64 {
    match (&value.lower, &value.upper) {
        (lower, upper) if lower == upper => 0.0,
        (Extended::Finite(lower), Extended::Finite(upper)) => (upper - lower).to_f64().unwrap_or(f64::INFINITY),
        _ => f64::INFINITY,
    }
}

fn measure(procedure: &Procedure, methods: Methods) -> Measurement {
    let mut planner = Planner::default();
    planner.methods = methods.without(Method::Estimates);
    let started = Instant::now();
    let answer = planner.measure(Run { procedure, inputs: &[] }, &procedure.queries[0].measure, &mut |_| {});
    let span = answer.measured.value.expect("the query has a value");
    Measurement { width: width(&span.min).max(width(&span.max)), milliseconds: started.elapsed().as_secs_f64() * 1e3 }
}

fn main() -> io::Result<()> {
    let compares = std::env::args().any(|argument| argument == "--compare");
    for (suite, folder) in SUITES {
        let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder))?;
        let mut paths: Vec<PathBuf> = entries.map(|entry| Ok(entry?.path())).collect::<io::Result<_>>()?;
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "pomlin"));
        paths.sort();
        let (mut count, mut exact, mut close, mut slowest) = (0, 0, 0, 0.0);
        for path in &paths {
            for Figure { name, procedure } in figures(path)? {
                let Measurement { width, milliseconds } = measure(&procedure, Methods::ALL);
                print!("{:48} width {width:<8.1e} {milliseconds:7.1} ms", format!("{suite}/{name}"));
                if compares {
                    let Measurement { width, milliseconds } =
                        measure(&procedure, Methods::ALL.without(Method::Certificates));
                    print!("   without certificates {width:<8.1e} {milliseconds:7.1} ms");
                }
                println!();
                count += 1;
                exact += usize::from(width == 0.0);
                close += usize::from(width > 0.0 && width <= CLOSE);
                slowest = milliseconds.max(slowest);
            }
        }
        println!(
            "{suite}: of {count}, {exact} exact and {close} more within {CLOSE:e}; the slowest took {slowest:.0} ms\n"
        );
    }
    Ok(())
}
