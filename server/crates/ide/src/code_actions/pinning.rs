//! Writing results down as checks.

use pomlin_engine::{Extended, Span};
use pomlin_program::TextEdit;
use pomlin_program::ir::{Fate, Schedulers};
use rowan::{TextRange, TextSize};

use crate::solving::Solved;
use crate::subject::Subject;
use crate::words::numbers::Scale;
use crate::words::{spans, without_comments};

const MAX_PINNED_OUTCOMES: usize = 8;
/// A longer fraction would not be read in the source.
const MAX_PINNED_DIGITS: usize = 200;

impl Subject<'_> {
    /// Adds checks for termination and, if no scheduler changes them, for the outcomes.
    pub(super) fn pin(&self, solved: &Solved) -> Option<Vec<TextEdit>> {
        let terminates: Vec<_> = solved.runs.iter().map(|run| run.analysis.fate(Fate::Terminates)).collect();
        let class = match self.snapshot.preferences.schedulers {
            Schedulers::All if terminates.iter().any(|spans| self.other_if_fair(spans).is_some()) => Schedulers::Fair,
            class => class,
        };
        let is_narrowed = class != Schedulers::All;
        let prefix = if is_narrowed { format!("{} ", class.name()) } else { String::new() };
        let spans: Vec<&Span> = terminates.iter().map(|spans| spans.over(is_narrowed)).collect();
        let mut checks = checks_for(&format!("{prefix}P(terminates)"), &spans, Scale::Probability);
        if let [run] = &solved.runs[..]
            && run.analysis.outcomes.len() <= MAX_PINNED_OUTCOMES
            && !self.procedure.outcome.is_empty()
        {
            for outcome in
                run.analysis.outcomes.iter().filter(|o| spans::fixed_number(o.probability.over(is_narrowed)).is_some())
            {
                let measure = format!("{prefix}{}", self.outcome_measure(&outcome.values));
                checks.extend(checks_for(&measure, &[outcome.probability.over(is_narrowed)], Scale::Probability));
            }
        }
        checks.retain(|check| self.queries().all(|asked| asked.text() != *check));
        (!checks.is_empty()).then(|| self.appended(&checks))
    }

    /// The edits that add queries at the procedure's end.
    fn appended(&self, queries: &[String]) -> Vec<TextEdit> {
        let (snapshot, range) = (self.snapshot, self.entry.range);
        let end = if self.entry.implicit { TextSize::of(snapshot.text()) } else { range.end() - TextSize::of('}') };
        let before = &snapshot.text()[TextRange::new(range.start(), end)];
        let code = without_comments(before);
        let after = |text: &str| TextRange::empty(range.start() + TextSize::of(text.trim_end()));

        let outer = snapshot.indentation(range.start());
        let inner = match self.map.sites().next().map(|(_, site)| snapshot.indentation(site.range.start())) {
            _ if self.entry.implicit => String::new(),
            Some(first) if first.len() > outer.len() => first.into(),
            _ => format!("{outer}  "),
        };
        let line_end = snapshot.line_end();
        let mut text: String = queries.iter().map(|query| format!("{line_end}{inner}{query};")).collect();
        let mut place = after(before);
        if !self.entry.implicit && !before[before.trim_end().len()..].contains(['\n', '\r']) {
            text += &format!("{line_end}{outer}");
            place = place.cover_offset(end);
        }
        // The last statement may lack its `;`, which must come before any comment.
        let semicolon = if code.trim_end().ends_with([';', '{', '}']) { "" } else { ";" };
        if after(&code) == after(before) {
            return vec![TextEdit::replace(place, format!("{semicolon}{text}"))];
        }
        vec![TextEdit::replace(after(&code), semicolon), TextEdit::replace(place, text)]
    }
}

/// The strongest checks that hold of all these exact spans. Bounds that go without saying are left out.
pub(super) fn checks_for(measure: &str, spans: &[&Span], scale: Scale) -> Vec<String> {
    let least = spans.iter().map(|span| span.min.exact()).min().flatten();
    let greatest =
        spans.iter().map(|span| span.max.exact()).collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().max());
    let written = |end: Option<&Extended>| match end {
        Some(Extended::Finite(number)) => Some(number.to_string()).filter(|text| text.len() <= MAX_PINNED_DIGITS),
        _ => None,
    };
    let (least, greatest) = (written(least), written(greatest));
    if let Some(only) = least.as_ref().filter(|_| least == greatest) {
        return vec![format!("check {measure} = {only}")];
    }
    let informative = |end: &String, trivial: &str| scale == Scale::Mean || end != trivial;
    let lower = least.filter(|end| informative(end, "0")).map(|end| format!("check {measure} >= {end}"));
    let upper = greatest.filter(|end| informative(end, "1")).map(|end| format!("check {measure} <= {end}"));
    lower.into_iter().chain(upper).collect()
}
