//! What stands in for a variable whose values are out of reach: the distribution of its cells one at a time, or estimates.

use std::collections::BTreeMap;

use pomlin_engine::{Estimate, Profile, Span};
use pomlin_program::ir::{Fate, Number, Quantity};

use super::marginals::rest;
use crate::page::{Align, Bar, Page, Table};
use crate::solving::unknown_span;
use crate::subject::Subject;
use crate::words::numbers::{self, Scale};
use crate::words::{capitalized, code, counted, estimates, listed, spans};

/// One value of a profile, with all that is known of its probability.
pub(crate) struct ProfileRow<'a> {
    pub value: &'a Number,
    pub span: Span,
    pub estimate: Option<&'a Estimate>,
}

/// The likeliest rows of a profile, in the order of their values.
pub(crate) struct ProfileRows<'a> {
    pub rows: Vec<ProfileRow<'a>>,
    pub left_out: usize,
}

pub(crate) fn estimates_of(profiles: &[Profile]) -> impl Iterator<Item = &Estimate> {
    profiles.iter().flat_map(|profile| &profile.estimates).map(|(_, estimate)| estimate)
}

impl Subject<'_> {
    pub(crate) fn profile_rows<'p>(&self, profile: &'p Profile, most: usize) -> ProfileRows<'p> {
        let mut rows = BTreeMap::new();
        for (value, row) in profile.rows.iter().filter_map(|row| Some((row.values.first()?, row))) {
            rows.insert(value, ProfileRow { value, span: self.shown(&row.probability).clone(), estimate: None });
        }
        for (value, estimate) in &profile.estimates {
            let any_probability = unknown_span(&Quantity::Fate(Fate::Terminates));
            let row = rows.entry(value).or_insert(ProfileRow { value, span: any_probability, estimate: None });
            row.estimate = Some(estimate).filter(|_| !spans::is_tight(&row.span));
        }
        let found = rows.len() + profile.left_out;
        let weight = |row: &ProfileRow<'_>| match row.estimate {
            Some(estimate) => estimate.lower + estimate.upper,
            None => spans::float(&row.span.min.lower) + spans::float(&row.span.max.lower),
        };
        let mut rows: Vec<_> =
            rows.into_values().filter(|row| row.estimate.is_some() || !spans::is_unknown(&row.span)).collect();
        rows.sort_by(|first, second| weight(second).total_cmp(&weight(first)));
        rows.truncate(most);
        rows.sort_by_key(|row| row.value);
        ProfileRows { left_out: found - rows.len(), rows }
    }

    /// `x`, `a[0]`, or `a[i]` where the profile is that of several cells.
    fn profile_title(&self, profile: &Profile) -> String {
        let name = self.variable_name(profile.variable);
        match profile.cells[..] {
            [] => name.into(),
            [only] => self.cell_name(profile.variable, Some(only)),
            _ => format!("a cell of {name}"),
        }
    }

    /// "`a[0]`", "each of `a[1]` to `a[39]`"
    pub(crate) fn profile_subject(&self, profile: &Profile) -> String {
        if profile.cells.len() < 2 {
            return code(&self.profile_title(profile));
        }
        let name = |cell: u32| code(&self.cell_name(profile.variable, Some(cell)));
        let stretches = profile.cells.chunk_by(|cell, next| cell + 1 == *next).flat_map(|stretch| match stretch {
            [first, _, .., last] => vec![format!("{} to {}", name(*first), name(*last))],
            few => few.iter().copied().map(name).collect(),
        });
        format!("each of {}", listed(stretches.collect(), "and"))
    }

    /// A table for each profile. The caveat of any estimates is left to the caller.
    pub(crate) fn describe_profiles(&self, page: &mut Page, profiles: &[Profile], most_rows: usize) {
        for profile in profiles {
            let ProfileRows { rows, left_out } = self.profile_rows(profile, most_rows);
            if profile.cells.len() > 1 && !rows.is_empty() {
                page.paragraph(capitalized(&self.profile_subject(profile)) + ", by itself:");
            }
            let mut table = Table::default();
            table.column(self.profile_title(profile), Align::Right);
            table.column("probability", Align::Left);
            for ProfileRow { value, span, estimate } in rows {
                let figure = estimates::beside(numbers::span(&span, Scale::Probability), estimate);
                let bar = estimate.is_none().then(|| Bar::of(&span));
                table.row(vec![self.cell_value(profile.variable, value), figure], bar, None);
            }
            rest(left_out, profile.is_complete, "more value").into_iter().for_each(|note| table.note(note));
            page.table(table);
        }
        for of_one_variable in profiles.chunk_by(|profile, next| profile.variable == next.variable) {
            let variable = of_one_variable[0].variable;
            let covered: usize = of_one_variable.iter().map(|profile| profile.cells.len().max(1)).sum();
            let others = self.procedure.variable(variable).cells().saturating_sub(covered);
            if others > 0 {
                let (others, name) = (counted(others, "more cell"), code(self.variable_name(variable)));
                page.paragraph(format!("Not shown: {others} of {name}."));
            }
        }
    }
}
