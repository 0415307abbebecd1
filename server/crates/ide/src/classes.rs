//! One measure over each class of schedulers, side by side: how much of a span needs an adversary that reads the coins.

use pomlin_engine::{Answer, Cancel, Run, Span};
use pomlin_program::ir::{
    BinaryOperator, Expr, FullMeasure, Measure, Number, Quantity, Schedulers, Subject as Measured,
};
use rowan::TextRange;
use serde::Serialize;

use crate::amount::Amount;
use crate::findings::codes;
use crate::json;
use crate::page::{Align, Bar, Line, Page, Table};
use crate::reading::Reading;
use crate::snapshot::{Refusal, Snapshot};
use crate::solving::{Budget, Job, Question, Reply, Solved, guarded};
use crate::source::{Source, stopped_on_bug};
use crate::subject::Subject;
use crate::target::{Posed, Target, over, text_over};
use crate::words::numbers::{self, Scale};
use crate::words::{capitalized, code, estimates, spans};

/// From the strongest adversary to the weakest.
const CLASSES: [Schedulers; 4] = [Schedulers::All, Schedulers::Fair, Schedulers::Oblivious, Schedulers::Uniform];
/// An outcome of more cells would make too deep an expression.
const MAX_CELLS: usize = 200;

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Classes {
    pub procedure: String,
    pub measure: String,
    pub headline: String,
    pub lines: Vec<Line>,
    pub rows: Vec<ClassRow>,
    /// As the command line prints it.
    pub json: serde_json::Value,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ClassRow {
    pub schedulers: &'static str,
    /// The measure over this class, to ask for an explanation with.
    pub measure: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Amount>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

impl Snapshot {
    /// Blocks while it solves: call it on a worker. Without a measure, the target's is the most telling one.
    pub fn compare(&self, target: &Target, cancel: &Cancel) -> Result<Classes, Refusal> {
        let budget = Budget::start(&self.preferences.limits, self.preferences.limits.timeout);
        let subject = self.solvable(&target.procedure)?;
        let goal = target.goal.or(target.measure.as_ref().map(|_| pomlin_engine::Goal::Max));
        let (text, _, input) = subject.complete(&Target { goal, ..target.clone() }, &budget, cancel);
        let posed = Posed::new(&subject, &text)?;
        let (source, written) = (posed.source(&subject), posed.written());
        let inputs = &source.input(input)?;

        // The search for a plan goes last, as it may take all the time there is.
        let mut answers: Vec<(Schedulers, Answer)> = Vec::new();
        for (class, sharers) in Schedulers::ALL.iter().zip((1..=CLASSES.len() as u32).rev()) {
            let planner = self.planner(budget.slice(budget.time_left() / sharers), cancel);
            let run = Run { procedure: source.procedure, inputs };
            let answer = guarded(|| planner.measure(run, &over(written, *class), &mut |_| ()));
            answers.push((*class, answer.map_err(|crash| Refusal(stopped_on_bug(&crash)))?));
        }
        answers.sort_by_key(|(class, _)| CLASSES.iter().position(|other| other == class));
        let readings: Vec<_> =
            answers.iter().map(|(class, it)| (*class, Reading::of(it, Scale::of(written)))).collect();

        let measure = text_over(posed.typed(), written, Schedulers::All);
        let headline = format!("{} under each class of schedulers{}", code(&measure), source.for_these(inputs));
        let mut page = Page::default();
        page.title(&source.entry.name, &headline, Some(source.entry.name_range));
        describe(&mut page, &source, &readings);
        let row = |(class, reading): &(Schedulers, Reading<'_>)| ClassRow {
            schedulers: class.name(),
            measure: text_over(posed.typed(), written, *class),
            value: Amount::read(reading),
            error: reading.value().err().map(|no_value| no_value.cause(&source)),
        };
        let as_json = |(class, reading): &(Schedulers, Reading<'_>)| {
            let mut result = serde_json::json!({"schedulers": class.name()});
            json::add_reading(&mut result, &source, reading);
            result["incomplete"] = json::incomplete(&source, reading.incomplete);
            result
        };
        let json = serde_json::json!({
            "procedure": source.entry.name,
            "measure": measure,
            "inputs": json::inputs(&source, inputs),
            "classes": readings.iter().map(as_json).collect::<Vec<_>>(),
        });
        let (procedure, rows) = (source.entry.name.clone(), readings.iter().map(row).collect());
        Ok(Classes { procedure, measure, headline: capitalized(&headline), lines: page.lines(), rows, json })
    }

    /// What is worth comparing at a place: the queries that a scheduler can change, and the outcome of a race.
    pub fn comparisons_at(&self, range: TextRange) -> Vec<Target> {
        let touches = |other: TextRange| other.intersect(range).is_some();
        let mut targets = Vec::new();
        for subject in self.subjects_at(range) {
            let Some(solved) = subject.solved().filter(|_| subject.has_scheduler()) else { continue };
            for asked in subject.queries().filter(|asked| touches(asked.place.range)) {
                let varies = |run| asked.class() != Schedulers::All || asked.span(run).is_ok_and(spans::varies);
                let (procedure, measure) = (subject.entry.name.clone(), Some(asked.measure()));
                let input = solved.runs.iter().position(varies);
                targets.extend(input.map(|_| Target { procedure, measure, goal: None, input }));
            }
            let code = codes::SCHEDULER_DEPENDENT.code;
            if subject.findings(&solved).iter().any(|finding| finding.code == code && touches(finding.range)) {
                targets.extend(subject.target_for_finding(code, &solved));
            }
        }
        targets
    }
}

impl Subject<'_> {
    /// Adds a row for each class whose figure is `known` or cached, and asks for the others.
    pub(crate) fn side_by_side(
        &self,
        page: &mut Page,
        input: usize,
        measure: &Measure,
        known: &[(Schedulers, Reading<'_>)],
        needs: &mut Vec<Job>,
    ) {
        let ask = |class| match self.ask(input, Question::Measure(over(measure, class)), needs)? {
            Reply::Measured(answer) => Some((class, answer)),
            _ => None,
        };
        let others = Schedulers::ALL.iter().copied().filter(|class| known.iter().all(|(other, _)| other != class));
        let answers: Vec<_> = others.filter_map(ask).collect();
        let mut readings = known.to_vec();
        readings.extend(answers.iter().map(|(class, answer)| (*class, Reading::of(answer, Scale::of(measure)))));
        readings.sort_by_key(|(class, _)| CLASSES.iter().position(|other| other == class));
        describe(page, self, &readings);
        if readings.len() < CLASSES.len() {
            page.paragraph(if needs.is_empty() { "The other classes are out of reach." } else { "Computing…" });
        }
    }

    /// The same for the outcome on which fair schedulers differ the most.
    pub(crate) fn outcome_side_by_side(&self, page: &mut Page, solved: &Solved, needs: &mut Vec<Job>) {
        let found = solved.runs.iter().enumerate().find_map(|(input, run)| {
            Some((input, run, &run.contested_outcome().filter(|outcome| outcome.values.len() <= MAX_CELLS)?.values))
        });
        let Some((input, run, values)) = found else { return };
        let inputs = if solved.runs.len() == 1 { String::new() } else { self.for_these(&run.inputs) };
        page.paragraph(format!("The chance of {}{inputs}:", code(&self.outcome(values))));
        let event = Measured::Plain(Quantity::Finally(self.outcome_event(values)));
        self.side_by_side(page, input, &FullMeasure::new(Schedulers::All, event).packed(), &[], needs);
    }

    fn outcome_event(&self, values: &[Number]) -> Expr {
        let equations = self.cells(&self.procedure.outcome, values).into_iter().flat_map(|(variable, cells)| {
            cells.iter().enumerate().map(move |(cell, value)| {
                let read = match self.procedure.variable(variable).length {
                    Some(_) => Expr::Cell(variable, Box::new(Expr::integer(cell))),
                    None => Expr::Variable(variable),
                };
                Expr::binary(BinaryOperator::Equal, read, Expr::Number(value.clone()))
            })
        });
        equations.reduce(|all, next| Expr::binary(BinaryOperator::And, all, next)).unwrap_or(Expr::integer(1))
    }
}

fn describe(page: &mut Page, source: &Source<'_>, readings: &[(Schedulers, Reading<'_>)]) {
    let mut table = Table::default();
    (0..2).for_each(|_| table.column("", Align::Left));
    for (class, reading) in readings {
        let label =
            if *class == Schedulers::Uniform { "uniform turns".into() } else { format!("{} schedulers", class.name()) };
        let bar = reading.value().ok().filter(|_| reading.scale == Scale::Probability).map(Bar::of);
        table.row(vec![label, reading.figure()], bar, None);
    }
    page.table(table);
    let of = |wanted| readings.iter().find(|(class, _)| *class == wanted).and_then(|(_, reading)| reading.value().ok());
    if let (Some(fair), Some(oblivious), Some((_, any))) =
        (of(Schedulers::Fair), of(Schedulers::Oblivious), readings.first())
    {
        conclusion(fair, oblivious, any.scale).into_iter().for_each(|sentence| page.paragraph(sentence));
    }
    for (class, reading) in readings.iter().filter(|(_, reading)| reading.is_loose()) {
        if let Some(cause) = reading.shortfall(source) {
            page.paragraph(format!("Over {} schedulers only bounds are known: {cause}.", class.name()));
        }
    }
    let caveat = estimates::common_caveat(readings.iter().filter_map(|(_, reading)| reading.estimate()));
    caveat.into_iter().for_each(|caveat| page.paragraph(caveat));
}

/// What is proved of the values that only a scheduler which sees the state can reach.
fn conclusion(fair: &Span, oblivious: &Span, scale: Scale) -> Option<String> {
    let beyond = |side: &str, end: &pomlin_engine::Value| match end.exact() {
        Some(_) => format!("{side} {}", numbers::value(end, scale)),
        None => format!("{side} the oblivious span"),
    };
    let below = (fair.min.upper < oblivious.min.lower).then(|| beyond("below", &oblivious.min));
    let above = (oblivious.max.upper < fair.max.lower).then(|| beyond("above", &oblivious.max));
    let sides = match (below, above, spans::fixed(oblivious)) {
        (Some(_), Some(_), Some(only)) => format!("away from {}", numbers::extended(only)),
        (below, above, _) => below.into_iter().chain(above).collect::<Vec<_>>().join(" or "),
    };
    match sides {
        sides if !sides.is_empty() => {
            Some(format!("Only a scheduler that sees the coins or variables can bring it {sides}."))
        }
        _ if fair.is_exact() && fair == oblivious && spans::varies(fair) => {
            Some("An oblivious scheduler goes as far as any fair one, without seeing a coin.".into())
        }
        _ => None,
    }
}
