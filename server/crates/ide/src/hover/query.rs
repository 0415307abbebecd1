//! The hover on a query: what it asks, its value in full, and its verdict.

use pomlin_engine::{Span, Verdict};
use pomlin_program::ir::{Fate, FullMeasure, Quantity, Schedulers, Subject};
use rowan::{TextRange, TextSize};

use super::hovering::Hovering;
use crate::overview::HOVER_ROWS;
use crate::page::{Align, Bar, Table};
use crate::queries::Asked;
use crate::reading::Reading;
use crate::solving::SolvedRun;
use crate::words::numbers::{self, Scale};
use crate::words::{capitalized, code, counted, estimates, shortened, spans};

const MAX_EXACT_DIGITS: usize = 300;

impl Hovering<'_> {
    pub(super) fn query(&mut self, offset: TextSize) -> Option<TextRange> {
        let entry = self.snapshot.program().procedure_at(offset).filter(|entry| entry.standalone)?;
        let subject = self.snapshot.subject(entry)?;
        let asked = subject.queries().find(|asked| asked.place.range.contains(offset))?;
        let solved = subject.solved_or_ask(&mut self.needs);
        let verdict = match solved.as_ref().map(|solved| asked.overall_verdict(solved)) {
            None => "not analysed yet",
            Some(Some(Verdict::Holds)) => "the check holds",
            Some(Some(Verdict::Fails)) => "the check fails",
            Some(Some(Verdict::Unknown)) => "the check is undecided",
            Some(None) => "",
        };
        self.page.title(&shortened(&asked.measure(), 100), verdict, None);
        self.page.paragraph(meaning(&asked.full()));
        let Some(solved) = solved else { return Some(asked.place.range) };
        match &solved.runs[..] {
            [run] => self.value(&asked, run),
            runs => {
                self.page.table(subject.input_table(&solved, HOVER_ROWS, vec!["value".into()], |run| {
                    (vec![asked.marked_figure(run)], asked.span(run).ok().and_then(|span| bar(&asked, span)))
                }));
                let caveat = estimates::common_caveat(runs.iter().filter_map(|run| asked.reading(run).estimate()));
                caveat.into_iter().for_each(|caveat| self.page.paragraph(caveat));
            }
        }
        Some(asked.place.range)
    }

    fn value(&mut self, asked: &Asked<'_>, run: &SolvedRun) {
        let (subject, reading) = (asked.subject, asked.reading(run));
        let span = match reading.value() {
            Ok(span) => span,
            Err(no_value) => return self.page.paragraph(format!("It has no value: {}.", no_value.cause(&subject))),
        };
        let (spans, over) = (asked.all_and_fair(run), |span| Reading { span: Ok(span), ..reading });
        if subject.has_scheduler() && spans.is_none_or(|spans| spans::varies(&spans.fair)) {
            let known = match spans {
                Some(spans) => vec![(Schedulers::All, over(&spans.all)), (Schedulers::Fair, over(&spans.fair))],
                None => vec![(asked.class(), reading)],
            };
            subject.side_by_side(&mut self.page, 0, &asked.query.measure, &known, &mut self.needs);
        } else {
            let classes = match spans.filter(|_| subject.has_scheduler()) {
                None => vec![("value", reading)],
                Some(spans) if spans.all == spans.fair => vec![("all schedulers", reading)],
                Some(spans) => [("all schedulers", &spans.all), ("fair schedulers", &spans.fair)]
                    .map(|(label, span)| (label, over(span)))
                    .into(),
            };
            let mut table = Table::default();
            (0..2).for_each(|_| table.column("", Align::Left));
            for (label, reading) in classes {
                table.row(
                    vec![label.into(), reading.figure()],
                    reading.value().ok().and_then(|it| bar(asked, it)),
                    None,
                );
            }
            self.page.table(table);
        }

        let in_full = |(which, digits): (&str, String)| match digits.len() {
            ..=MAX_EXACT_DIGITS => format!("{} {}", capitalized(which), code(&digits)),
            length => format!("{} a fraction of {}", capitalized(which), counted(length - 1, "digit")),
        };
        self.page.list(numbers::unrounded(span).into_iter().map(in_full).collect());
        for remark in reading.remarks(&subject, &asked.full(), |_| true) {
            self.page.remark(remark);
        }
    }
}

fn bar(asked: &Asked<'_>, span: &Span) -> Option<Bar> {
    (asked.scale() == Scale::Probability).then(|| Bar::of(span))
}

fn meaning(measure: &FullMeasure) -> String {
    let subject = match &measure.subject {
        Subject::Plain(Quantity::Mean(_)) if measure.given.is_some() => "The mean at the end.",
        Subject::Plain(Quantity::Ticks) if measure.given.is_some() => "The mean total of `tick`.",
        Subject::Plain(quantity) => meaning_of(quantity),
        Subject::Always(_) => "The probability that this holds at the start and after every step.",
        _ => {
            "The probability that this holds after infinitely many steps, or at the end of a run that stops without failing."
        }
    };
    let when =
        "A run is stopped, and counts as terminated, as soon as the test after `when` passes; no other run does.";
    let given = "Only the runs that terminate with the condition after `|` passing count.";
    let class = match measure.schedulers {
        Schedulers::Uniform => Some("Each turn goes to one of the threads that can move, all equally likely."),
        Schedulers::Oblivious => Some("The scheduler fixes its plan before the run, and sees no coin."),
        _ => None,
    };
    let parts = [Some(subject), measure.when.as_ref().map(|_| when), measure.given.as_ref().map(|_| given), class];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

fn meaning_of(quantity: &Quantity) -> &'static str {
    match quantity {
        Quantity::Finally(_) => "The probability that the run terminates and this holds at the end.",
        Quantity::Ever(_) => "The probability that this holds at the start or after some step.",
        Quantity::Fate(Fate::Terminates) => "The probability that the run finishes.",
        Quantity::Fate(Fate::Diverges) => "The probability that the run goes on for ever.",
        Quantity::Fate(Fate::Deadlocks) => "The probability that the run stops unfinished, with every thread waiting.",
        Quantity::Fate(Fate::Fails) => "The probability that a step fails.",
        Quantity::Mean(_) => "The mean at the end; a run that does not terminate counts 0.",
        Quantity::Ticks => "The mean total of `tick`; infinite unless the run terminates with probability 1.",
    }
}
