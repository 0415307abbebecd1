//! A procedure's result in one line: above its hover, and in its lens.

use pomlin_engine::{Analysis, Span, Verdict};
use pomlin_program::ir::{Fate, Schedulers};

use crate::solving::{Gap, Solved};
use crate::subject::Subject;
use crate::words::{counted, listed, numbers, spans};

/// Whether fair schedulers are proved to differ on one of several outcomes.
pub(super) fn depends_on_scheduler(analysis: &Analysis) -> bool {
    analysis.outcomes.len() > 1 && analysis.outcomes.iter().any(|outcome| spans::varies(&outcome.probability.fair))
}

impl Subject<'_> {
    pub(crate) fn headline(&self, solved: &Solved) -> String {
        if solved.crash.is_some() {
            return "the analysis went wrong".into();
        }
        let (fate, class) = (self.fate_in_words(solved), self.snapshot.preferences.schedulers);
        match (fate.as_str(), solved.runs.iter().any(|run| depends_on_scheduler(&run.analysis))) {
            ("terminates", true) => "the outcome depends on the scheduler".into(),
            (_, true) => format!("{fate}, and the outcome depends on the scheduler"),
            ("terminates", _) if self.has_scheduler_in(class) && solved.has_fixed_odds(class != Schedulers::All) => {
                let certain = solved.runs.iter().all(|run| run.analysis.outcomes.len() == 1);
                format!(
                    "terminates, and no {} changes the {}",
                    self.scheduler(false),
                    if certain { "outcome" } else { "odds" }
                )
            }
            _ => fate,
        }
    }

    /// `terminates · 4 outcomes · scheduler-dependent`
    pub(crate) fn lens_title(&self, solved: &Solved) -> String {
        if solved.crash.is_some() {
            return self.headline(solved);
        }
        let alone = if self.reports() { "" } else { "alone: " };
        let mut parts = vec![format!("{alone}{}", self.fate_in_words(solved))];
        match &solved.runs[..] {
            [run] if run.analysis.outcomes.is_empty() => {}
            [run] => {
                let (at_least, count) = count_outcomes(&run.analysis);
                parts.push(format!("{at_least}{}", counted(count, "outcome")));
            }
            runs => parts.push(counted(runs.len(), "input")),
        }
        if solved.runs.iter().any(|run| depends_on_scheduler(&run.analysis)) {
            parts.push("scheduler-dependent".into());
        }
        let verdicts: Vec<Verdict> = self.queries().filter_map(|asked| asked.overall_verdict(solved)).collect();
        let with = |verdict| verdicts.iter().filter(|other| **other == verdict).count();
        match (with(Verdict::Fails), with(Verdict::Unknown)) {
            (0, 0) => {}
            (0, undecided) => parts.push(format!("{} undecided", counted(undecided, "check"))),
            (1, _) => parts.push("1 check fails".into()),
            (failed, _) => parts.push(format!("{failed} checks fail")),
        }
        parts.extend((solved.gap() == Some(Gap::Bounds)).then(|| "bounds".into()));
        parts.join(" · ")
    }

    /// `terminates`, `can fail or deadlock`, `terminates under fair schedulers`
    fn fate_in_words(&self, solved: &Solved) -> String {
        let spans = |fate| solved.runs.iter().map(move |run| run.analysis.fate(fate));
        let always = |fate| spans(fate).all(|spans| spans::is_one(self.shown(spans)));
        let certain = [
            (Fate::Terminates, "terminates"),
            (Fate::Diverges, "runs for ever"),
            (Fate::Deadlocks, "always deadlocks"),
            (Fate::Fails, "always fails"),
        ];
        if let Some((_, words)) = certain.into_iter().find(|(fate, _)| always(*fate)) {
            return words.into();
        }
        if spans(Fate::Terminates).all(|spans| spans::is_one(&spans.fair)) {
            return "terminates under fair schedulers".into();
        }
        let verbs = [(Fate::Fails, "fail"), (Fate::Deadlocks, "deadlock"), (Fate::Diverges, "run for ever")];
        let possible = |(fate, _): &(Fate, &str)| spans(*fate).any(|spans| spans::is_possible(self.shown(spans)));
        let troubles: Vec<String> = verbs.into_iter().filter(possible).map(|(_, verb)| verb.into()).collect();
        if !troubles.is_empty() {
            return format!("can {}", listed(troubles, "or"));
        }
        let terminates: Vec<&Span> = spans(Fate::Terminates).map(|spans| self.shown(spans)).collect();
        match (&terminates[..], terminates.iter().filter(|span| spans::is_one(span)).count()) {
            ([only], _) if spans::is_possible(only) => format!("terminates {}", numbers::chance(only)),
            (_, 0) if spans(Fate::Diverges).all(|spans| spans::is_zero(self.shown(spans))) || !self.has_while() => {
                "never runs for ever".into()
            }
            (_, 0) => "not known to terminate".into(),
            (_, proved) => format!("terminates for at least {}", counted(proved, "input")),
        }
    }
}

/// The number of outcomes, after "at least " if there may be more.
pub(super) fn count_outcomes(analysis: &Analysis) -> (&'static str, usize) {
    (if analysis.outcomes_complete { "" } else { "at least " }, analysis.outcomes.len() + analysis.outcomes_left_out)
}
