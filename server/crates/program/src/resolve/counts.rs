//! The errors about too many or too few values, which a decimal comma may explain.

use pomlin_syntax::ast::{self, View};
use pomlin_syntax::{TextRange, TextSize, decimal_comma};

use super::resolver::Resolver;
use crate::{Code, Problem};

impl<'a> Resolver<'a> {
    /// Reports a wrong number of values, or the decimal comma among `values` that explains it.
    pub(super) fn report_count(
        &mut self,
        range: TextRange,
        message: String,
        values: impl Iterator<Item = ast::Expr<'a>>,
    ) {
        let problem = self.count_problem(range, message, values);
        self.report(problem);
    }

    pub(super) fn count_problem(
        &self,
        range: TextRange,
        message: String,
        values: impl Iterator<Item = ast::Expr<'a>>,
    ) -> Problem {
        let Some(comma) = self.find_decimal_comma(values) else {
            return Problem::new(Code::WrongCount, range, message);
        };
        let (advice, fix) = decimal_comma(self.text, comma);
        Problem::new(Code::WrongCount, comma, format!("{message}: {advice}")).fixes([fix])
    }

    /// The two neighbours that read most like `0,5`, as the range of the digits and the comma.
    pub(super) fn find_decimal_comma(&self, values: impl Iterator<Item = ast::Expr<'a>>) -> Option<TextRange> {
        let is_digit = |character: char| character.is_ascii_digit();
        let ranges: Vec<TextRange> = values.map(View::range).collect();
        let commas = ranges.windows(2).filter_map(|pair| {
            let (before, after) = (&self.text[pair[0]], &self.text[pair[1]]);
            let (whole, rest) = (before.trim_end_matches(is_digit), after.trim_start_matches(is_digit));
            let is_number = whole.len() < before.len()
                && !whole.ends_with(|last: char| last.is_alphabetic() || matches!(last, '.' | '_'));
            let is_joined = pair[0].end() + TextSize::of(',') == pair[1].start();
            (is_number && is_joined && rest.len() < after.len() && !rest.starts_with('.'))
                .then(|| TextRange::new(pair[0].start() + TextSize::of(whole), pair[1].end() - TextSize::of(rest)))
        });
        commas.min_by_key(|&comma| !self.text[comma].starts_with("0,"))
    }
}
