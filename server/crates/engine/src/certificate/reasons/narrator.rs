//! What all kinds of reason share: how a function of the state is put into words.

use pomlin_program::ir::Site;

use crate::answer::Reason;
use crate::certificate::algebra::polynomial::Polynomial;
use crate::certificate::check::quotient::{Denominators, Quotient};
use crate::certificate::legend::Legend;
use crate::certificate::system::{LocationId, START, System};
use crate::options::Method;
use crate::ratio::Ratio;

pub(super) const PARK: &str = "that bound holds by Park induction";
/// The pieces of one function that are written out.
const MAX_PIECES: usize = 12;

pub struct Narrator<'a> {
    pub system: &'a System,
    pub legend: &'a Legend,
    /// Whether a run also ends when the measure's event passes.
    pub is_stopped: bool,
}

impl Narrator<'_> {
    /// The one expression of which each part is a multiple plus a constant, that multiple, and whether it is positive.
    pub(super) fn direction(
        &self,
        parts: impl Iterator<Item = (LocationId, Polynomial)>,
    ) -> Option<(String, Ratio, bool)> {
        let mut slopes = parts.map(|(location, part)| self.legend.in_variables(location, &part).varying_part());
        let first = slopes.next().filter(|first| !first.is_zero() && slopes.all(|other| other == *first))?;
        let is_positive = first.terms().iter().any(|(_, factor)| *factor > Ratio::ZERO);
        let unit = if is_positive { Ratio::ONE } else { Ratio::NEG_ONE } / first.content();
        Some((self.legend.write(&first.scaled(&unit))?, first.content(), is_positive))
    }

    /// A line for each different piece of a polynomial function, with a condition under which it applies.
    pub(super) fn pieces(&self, heading: &str, part: impl Fn(LocationId) -> Option<Polynomial>) -> Vec<String> {
        self.lines(heading, |location| Some(self.legend.write_at(location, &part(location)?)))
    }

    /// The same for any function. `text` gives `Some(None)` for a piece that the program has no names for.
    pub(super) fn lines(&self, heading: &str, text: impl Fn(LocationId) -> Option<Option<String>>) -> Vec<String> {
        let locations = START + 1..self.system.locations.len();
        let pieces: Vec<_> = locations.filter_map(|at| Some((text(at)?, self.legend.condition(at)))).collect();
        let has_condition = |(_, condition): &&(Option<String>, String)| !condition.is_empty();
        let (mut lines, mut left_out) = (Vec::new(), 0);
        for (text, condition) in &pieces {
            let place = match pieces.iter().filter(has_condition).map(|(other, _)| other == text).max() {
                _ if !condition.is_empty() => format!(" where `{condition}`"),
                Some(true) => continue,
                Some(false) => " elsewhere".into(),
                None => String::new(),
            };
            match text.as_ref().map(|text| format!("{heading} `{text}`{place}")) {
                Some(line) if lines.contains(&line) => {}
                Some(line) if lines.len() < MAX_PIECES => lines.push(line),
                _ => left_out += 1,
            }
        }
        lines.extend((left_out > 0).then(|| format!("{heading}: pieces not shown: {left_out}")));
        lines
    }

    /// Where the rounds of a loop start.
    pub(super) fn rounds(&self, site: Option<Site>) -> impl Iterator<Item = LocationId> {
        self.system.cases.iter().filter(move |case| case.round == site).map(|case| case.source)
    }

    /// A quotient at a location, as the program would write it.
    pub(super) fn quotient(&self, bound: &Quotient, location: LocationId) -> Option<String> {
        let Denominators { bases, power } = bound.denominators();
        let [numerator, base] =
            [bound.numerator(location)?, &bases[location]].map(|it| self.legend.write_at(location, it));
        let (numerator, base) = (numerator?, base?);
        let enclosed = |text: String, signs: &[char]| if text.contains(signs) { format!("({text})") } else { text };
        Some(match power {
            _ if base == "1" || numerator == "0" => numerator,
            1 => format!("{} / {}", enclosed(numerator, &[' ', '/']), enclosed(base, &[' '])),
            _ => format!("{} / {}^{power}", enclosed(numerator, &[' ', '/']), enclosed(base, &[' ', '^'])),
        })
    }
}

pub(super) fn reason(site: Option<Site>, text: String, details: Vec<String>) -> Reason {
    Reason { details, ..Reason::new(Method::Certificates, site, text) }
}

/// The one text that all of them are.
pub(super) fn unanimous(mut texts: impl Iterator<Item = Option<String>>) -> Option<String> {
    texts.next()?.filter(|first| texts.all(|text| text.as_ref() == Some(first)))
}
