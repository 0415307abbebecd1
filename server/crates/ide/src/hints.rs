//! Each query's result in a few words: its inlay hint, and its entry among the checks.

use pomlin_engine::Verdict;
use rowan::{TextRange, TextSize};

use crate::queries::{Asked, mark};
use crate::snapshot::Snapshot;
use crate::solving::Solved;
use crate::subject::Subject;
use crate::words::{code, counted, estimates};

/// The most inputs whose values an inlay hint lists.
const MAX_INPUTS_IN_HINT: usize = 5;

#[derive(Debug, Clone, PartialEq)]
pub struct InlayHint {
    pub offset: TextSize,
    pub label: String,
    pub tooltip: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Check {
    pub procedure: String,
    pub text: String,
    pub range: TextRange,
    pub verdict: Verdict,
    pub value: String,
}

impl Snapshot {
    pub fn inlay_hints(&self, range: TextRange) -> Vec<InlayHint> {
        let visible = |other: TextRange| other.intersect(range).is_some();
        let hints = self.subjects().filter(|subject| visible(subject.entry.range)).filter_map(|subject| {
            let solved = subject.solved()?;
            let shown = subject.queries().filter(move |asked| visible(asked.place.range));
            Some(shown.map(move |asked| asked.inlay_hint(&solved)))
        });
        hints.flatten().collect()
    }

    pub fn checks(&self) -> Vec<Check> {
        let check = |asked: Asked<'_>| {
            let solved = asked.subject.solved();
            Check {
                procedure: asked.subject.entry.name.clone(),
                text: asked.text(),
                range: asked.place.range,
                verdict: solved.as_ref().and_then(|solved| asked.overall_verdict(solved)).unwrap_or(Verdict::Unknown),
                value: solved.map_or_else(|| "is not known yet".into(), |solved| asked.summary(&solved)),
            }
        };
        self.subjects().flat_map(Subject::queries).filter(|asked| asked.query.check.is_some()).map(check).collect()
    }
}

impl Asked<'_> {
    /// The values for all inputs, in few words.
    fn summary(&self, solved: &Solved) -> String {
        if self.is_steady(solved) {
            let reading = self.reading(&solved.runs[0]);
            return match reading.shortfall(&self.subject) {
                _ if reading.notes.never_terminates => {
                    let end = if self.full().when.is_some() { "stops" } else { "terminates" };
                    format!("{}, as no run {end}", reading.relation())
                }
                _ if !reading.says_nothing() || reading.estimate().is_some() => reading.relation(),
                Some(cause) if self.subject.is_settled(solved) => format!("is unknown: {}", cause.replace('`', "")),
                _ => "is not known yet".into(),
            };
        }
        if let Some((input, _)) = self.violation(solved) {
            let run = &solved.runs[input];
            return format!("{} for {}", self.reading(run).relation(), self.subject.inputs(&run.inputs));
        }
        if solved.runs.len() > MAX_INPUTS_IN_HINT {
            return format!("varies over {}", counted(solved.runs.len(), "input"));
        }
        format!("by input: {}", solved.runs.iter().map(|run| self.reading(run).figure()).collect::<Vec<_>>().join(", "))
    }

    fn inlay_hint(&self, solved: &Solved) -> InlayHint {
        let text = self.subject.snapshot.text();
        let end = self.place.range.end();
        let offset = if text[end.into()..].starts_with(';') { end + TextSize::of(';') } else { end };
        let verdict = self.overall_verdict(solved);
        let conclusion = match verdict {
            Some(Verdict::Holds) => "; the check holds",
            Some(Verdict::Fails) => "; the check fails",
            Some(Verdict::Unknown) => "; the check is undecided",
            None => "",
        };
        let meaning = format!("{} over {} schedulers{conclusion}", code(&self.measure()), self.class().name());
        let caveats = self.caveats(solved);
        InlayHint {
            offset,
            label: format!("{} {}", self.summary(solved), mark(verdict)).trim_end().into(),
            tooltip: Some(if caveats.is_empty() { meaning } else { format!("{meaning}. {}", caveats.join(" ")) }),
        }
    }

    /// Why a figure is loose and what its estimate assumes, for the input that has the most to say.
    fn caveats(&self, solved: &Solved) -> Vec<String> {
        let loose = solved.runs.iter().map(|run| self.reading(run)).filter(|reading| reading.is_loose());
        match loose.min_by_key(|reading| reading.estimate().is_none()) {
            Some(reading) if self.subject.is_settled(solved) => reading.remarks(&self.subject, &self.full(), |_| false),
            reading => reading.and_then(|reading| reading.estimate()).map(estimates::caveat).into_iter().collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::solved;
    use crate::{TextRange, TextSize};

    #[test]
    fn the_tooltip_of_a_loose_figure_says_what_is_in_the_way() {
        let text = "var full[40];\nfor key in 1..9 {\nvar slot ~ uniform(0, 39);\n\
                    full[(slot + full[slot]) % 40] := 1 }\nshow P(full[0])";
        let hints = solved(text).inlay_hints(TextRange::up_to(TextSize::of(text)));
        let tooltip = hints[0].tooltip.as_ref().unwrap();
        for words in ["the limit on states was met", "Line 4 computes with an index", "The estimate is no bound"] {
            assert!(tooltip.contains(words), "{tooltip}");
        }
    }
}
