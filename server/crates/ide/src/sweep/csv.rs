//! Samples as comma-separated values that a spreadsheet reads rightly.
//!
//! A spreadsheet takes `1/3` for a date, `=x` or `-inf` for a formula, and rounds a long integer. So every figure
//! has a decimal to compute with, and whatever would be misread stands behind an apostrophe, which marks text.

use pomlin_engine::{Extended, Span, Value};
use pomlin_program::Program;
use pomlin_program::ir::Number;

use super::axis::Axis;
use crate::queries::verdict_name;
use crate::reading::MAY_LACK_VALUE;
use crate::sample::Sample;
use crate::words::decimal::{Rounding, decimal, without_trailing_zeros};
use crate::words::{estimates, numbers};

/// All that a spreadsheet keeps of a number.
const DIGITS: i64 = 15;
/// The most characters that a spreadsheet's cell holds, less the apostrophe.
const MAX_CELL: usize = 32_766;
const FIGURES: [&str; 13] = [
    "procedure",
    "measure",
    "min",
    "max",
    "kind",
    "min_fraction",
    "max_fraction",
    "min_upper",
    "max_lower",
    "estimate_lower",
    "estimate_upper",
    "verdict",
    "note",
];

/// The columns are known beforehand, so that rows can be written as they come.
#[derive(Debug, Clone)]
pub struct Csv {
    /// Each input's name, and whether it needs a second column for its fraction.
    inputs: Vec<(String, bool)>,
}

impl Csv {
    /// A column for each axis, and for each parameter of the procedures that `is_wanted` picks.
    pub fn new<'a>(axes: impl Iterator<Item = &'a Axis>, program: &Program, is_wanted: impl Fn(&str) -> bool) -> Csv {
        let procedures = program.procedures().iter().filter(|entry| entry.standalone && is_wanted(&entry.name));
        let parameters = procedures.filter_map(|entry| entry.lowered.as_deref()).flat_map(|procedure| {
            procedure.inputs.iter().map(|input| (&procedure.variable(input.variable).name, &input.values))
        });
        let mut inputs: Vec<(String, bool)> = Vec::new();
        let axes: Vec<&Axis> = axes.collect();
        for (name, values) in axes.iter().map(|axis| (&axis.name, &axis.values)).chain(parameters) {
            let has_fractions = !values.iter().all(is_plain);
            match inputs.iter_mut().find(|(known, _)| known == name) {
                Some((_, known)) => *known |= has_fractions,
                None => inputs.push((name.clone(), has_fractions)),
            }
        }
        Csv { inputs }
    }

    pub fn header(&self) -> String {
        let inputs = self.inputs.iter().flat_map(|(name, has_fractions)| {
            [Some(text(name)), has_fractions.then(|| text(&format!("{name}_fraction")))]
        });
        record(inputs.flatten().chain(FIGURES.map(String::from)))
    }

    pub fn row(&self, sample: &Sample) -> String {
        let inputs = self.inputs.iter().flat_map(|(name, has_fractions)| {
            let value =
                sample.inputs.iter().find(|(own, _)| own == name).map(|(_, value)| Extended::Finite(value.clone()));
            let rounded = value.as_ref().map(|value| rounded(value, Rounding::Nearest)).unwrap_or_default();
            [Some(rounded), has_fractions.then(|| value.as_ref().map(fraction).unwrap_or_default())]
        });
        let mut figures = FIGURES.map(|_| String::new());
        let [
            procedure,
            measure,
            min,
            max,
            kind,
            min_exactly,
            max_exactly,
            min_upper,
            max_lower,
            lower,
            upper,
            verdict,
            note,
        ] = &mut figures;
        (*procedure, *measure) = (text(&sample.procedure), text(&sample.measure));
        *verdict = sample.verdict.map(verdict_name).unwrap_or_default().into();
        let doubt = sample.notes.may_lack_value.then_some(MAY_LACK_VALUE);
        let cause = sample.value.as_ref().err().or(sample.shortfall.as_ref()).map(String::as_str);
        *note = text(&cause.into_iter().chain(doubt).collect::<Vec<_>>().join("; "));
        let kind_of = |span: &Span| if span.is_exact() && doubt.is_none() { "exact" } else { "bounds" };
        *kind = sample.value.as_ref().map_or("none", kind_of).into();
        if let Ok(span) = &sample.value {
            [*min, *min_upper, *min_exactly] = cells(&span.min);
            [*max_lower, *max, *max_exactly] = cells(&span.max);
            if span.max.exact().is_some() {
                std::mem::swap(max, max_lower);
            }
        }
        if let Some(estimate) = sample.reading().ok().and_then(|reading| reading.estimate()) {
            [*lower, *upper] = estimates::ends(estimate).map(|end| rounded(&end, Rounding::Nearest));
        }
        record(inputs.flatten().chain(figures))
    }
}

/// The lower bound, the upper bound and the fraction. An exact value has only the first and the last.
fn cells(value: &Value) -> [String; 3] {
    match value.exact() {
        Some(exact) => [rounded(exact, Rounding::Nearest), String::new(), fraction(exact)],
        None => [rounded(&value.lower, Rounding::Down), rounded(&value.upper, Rounding::Up), String::new()],
    }
}

fn is_plain(number: &Number) -> bool {
    number.is_integer() && numbers::is_short(number)
}

fn rounded(value: &Extended, rounding: Rounding) -> String {
    match value {
        Extended::Finite(number) if is_plain(number) => number.to_string(),
        Extended::Finite(number) => without_trailing_zeros(decimal(number, DIGITS, rounding)),
        infinite => text(&infinite.to_string()),
    }
}

/// Nothing if it is too long for a cell.
fn fraction(value: &Extended) -> String {
    match value {
        Extended::Finite(number) if !is_plain(number) => Some(number.to_string())
            .filter(|digits| digits.len() <= MAX_CELL)
            .map(|it| format!("'{it}"))
            .unwrap_or_default(),
        other => rounded(other, Rounding::Nearest),
    }
}

/// Words, behind an apostrophe if they could be taken for a formula, a number, a truth value or a date such as `mar1`.
fn text(words: &str) -> String {
    const MONTHS: &str = "january february march april may june july august september october november december";
    let lower = words.to_lowercase();
    let stem = lower.trim_end_matches(|character: char| character.is_ascii_digit());
    let is_date = stem.len() >= 3 && stem.len() < lower.len() && MONTHS.split(' ').any(|month| month.starts_with(stem));
    let is_misread =
        words.starts_with(|first: char| "=+-@'".contains(first) || first.is_whitespace() || first.is_ascii_digit());
    if is_misread || is_date || matches!(&lower[..], "true" | "false") { format!("'{words}") } else { words.into() }
}

fn record(fields: impl Iterator<Item = String>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    // Writing to memory cannot fail.
    let bytes = writer.write_record(fields).ok().and_then(|()| writer.into_inner().ok());
    String::from_utf8_lossy(&bytes.unwrap_or_default()).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_would_be_misread_is_marked_as_text() {
        for marked in ["=1+1", "-inf", "@x", "+x", "\tx", "1/3 is not an integer", "MAR1", "sept2", "True"] {
            assert_eq!(text(marked), format!("'{marked}"));
        }
        for plain in ["N", "inf", "march", "margin1", "P(x = -1)", "x1"] {
            assert_eq!(text(plain), plain);
        }
    }
}
