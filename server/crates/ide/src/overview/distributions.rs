//! Each variable's own distribution with its mean, and the chance of being done by each deadline.

use num_traits::ToPrimitive;
use pomlin_engine::{Outcome, Profile};
use pomlin_program::ir::{Expr, FullMeasure, Quantity, StatementKind, Subject as Measured, VariableId};
use serde::Serialize;

use super::marginals::{Values, likeliest, values_table};
use super::profiles::{ProfileRow, ProfileRows, estimates_of};
use super::tables::HOVER_ROWS;
use crate::amount::Amount;
use crate::page::{Align, Bar, Line, Page, Table};
use crate::reading::Reading;
use crate::snapshot::{Refusal, Snapshot, View};
use crate::solving::{Job, Question, Reply};
use crate::subject::Subject;
use crate::words::numbers::{self, Scale};
use crate::words::{code, counted, estimates};

const MAX_VARIABLES: usize = 12;
const MAX_ROWS: usize = 200;

#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Distributions {
    pub lines: Vec<Line>,
    pub variables: Vec<Distribution>,
    /// None if the procedure has no `tick`.
    pub done_by: Option<DoneBy>,
    /// The variables of the outcome that are not listed.
    pub left_out: usize,
}

/// Of one variable, at the end.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Distribution {
    pub name: String,
    pub rows: Vec<DistributionRow>,
    pub left_out: usize,
    /// False if there may be values that nobody counted.
    pub complete: bool,
    /// A run that does not terminate counts 0. An array or an enum has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean: Option<Amount>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DistributionRow {
    pub value: String,
    /// Where a scalar's value lies on an axis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<f64>,
    pub probability: Amount,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DoneBy {
    pub points: Vec<Deadline>,
    pub mean: Amount,
}

/// The probability of terminating at a cost of at most `ticks`.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Deadline {
    pub ticks: String,
    pub at: f64,
    pub probability: Amount,
}

impl Distribution {
    pub(super) fn new(subject: &Subject<'_>, variable: VariableId, values: &Values, mean: Option<Amount>) -> Self {
        let is_scalar = subject.procedure.variable(variable).length.is_none();
        let row = |outcome: &Outcome| DistributionRow {
            value: subject.value(variable, &outcome.values),
            at: outcome.values.first().filter(|_| is_scalar).and_then(ToPrimitive::to_f64),
            probability: Amount::of(subject.shown(&outcome.probability), Scale::Probability),
        };
        let rows: Vec<DistributionRow> = likeliest(subject, &values.rows, MAX_ROWS).into_iter().map(row).collect();
        let left_out = values.left_out + values.rows.len() - rows.len();
        let name = subject.variable_name(variable).into();
        Distribution { name, rows, left_out, complete: values.is_complete, mean }
    }

    pub(super) fn of_profile(subject: &Subject<'_>, profile: &Profile, mean: Option<Amount>) -> Self {
        let row = |ProfileRow { value, span, estimate }| DistributionRow {
            value: subject.cell_value(profile.variable, value),
            at: value.to_f64(),
            probability: Amount::of(&span, Scale::Probability).estimated(estimate),
        };
        let ProfileRows { rows, left_out } = subject.profile_rows(profile, MAX_ROWS);
        let (name, rows) = (subject.profile_subject(profile).replace('`', ""), rows.into_iter().map(row).collect());
        Distribution { name, rows, left_out, complete: profile.is_complete, mean }
    }
}

impl Snapshot {
    /// `input` is an index into the combinations of the inputs.
    pub fn distributions(&self, procedure: &str, input: usize) -> Result<View<Distributions>, Refusal> {
        let subject = self.solvable(procedure)?;
        let mut charting = Charting { subject, input, page: Page::default(), needs: Vec::new() };
        subject.input(input)?;
        if subject.solved_or_ask(&mut charting.needs).is_none() {
            return Ok(View { value: Distributions::default(), needs: charting.needs });
        }
        // Scalars first, since an array may have as many values as there are outcomes.
        let mut all = subject.procedure.outcome.clone();
        all.sort_by_key(|&variable| subject.procedure.variable(variable).length.is_some());
        let variables: Vec<_> = all.iter().take(MAX_VARIABLES).filter_map(|&it| charting.variable(it)).collect();
        let (left_out, variables) = (all.len() - variables.len(), variables.concat());
        if left_out > 0 {
            let why = if charting.needs.is_empty() { "not shown" } else { "still to come" };
            charting.page.paragraph(format!("{} {why}.", counted(left_out, "variable")));
        }
        let done_by = charting.done_by();
        let value = Distributions { lines: charting.page.lines(), variables, done_by, left_out };
        Ok(View { value, needs: charting.needs })
    }
}

struct Charting<'a> {
    subject: Subject<'a>,
    input: usize,
    page: Page,
    needs: Vec<Job>,
}

impl Charting<'_> {
    /// Its distribution, or those that stand in for it.
    fn variable(&mut self, variable: VariableId) -> Option<Vec<Distribution>> {
        let subject = self.subject;
        let is_scalar = subject.procedure.variable(variable).length.is_none();
        let is_named = subject.procedure.value_name(variable, &Default::default()).is_some();
        let mean = (is_scalar && !is_named).then(|| self.mean(Quantity::Mean(Expr::Variable(variable)))).flatten();
        let probed = subject.at_end(self.input, variable, &mut self.needs)?;

        let name = subject.variable_name(variable);
        let about_mean = mean.as_ref().map(|mean| format!(", with mean {}", mean.text)).unwrap_or_default();
        self.page.paragraph(format!("{} at the end{about_mean}:", code(name)));
        if probed.profiles.is_empty() {
            let values = Values::of(&probed)?;
            self.page.table(values_table(&subject, &[variable], &values, HOVER_ROWS));
            return Some(vec![Distribution::new(&subject, variable, &values, mean)]);
        }
        subject.describe_profiles(&mut self.page, &probed.profiles, HOVER_ROWS);
        estimates::common_caveat(estimates_of(&probed.profiles)).into_iter().for_each(|it| self.page.remark(it));
        Some(probed.profiles.iter().map(|profile| Distribution::of_profile(&subject, profile, mean.clone())).collect())
    }

    fn mean(&mut self, quantity: Quantity) -> Option<Amount> {
        let measure = FullMeasure::new(self.subject.snapshot.preferences.schedulers, Measured::Plain(quantity));
        match self.subject.ask(self.input, Question::Measure(measure.packed()), &mut self.needs)? {
            Reply::Measured(answer) => Amount::read(&Reading::of(&answer, Scale::Mean)),
            _ => None,
        }
    }

    fn done_by(&mut self) -> Option<DoneBy> {
        let subject = self.subject;
        subject.procedure.statements().find(|statement| matches!(statement.kind, StatementKind::Tick(_)))?;
        let mean = self.mean(Quantity::Ticks);
        let question = Question::Deadlines(subject.snapshot.preferences.schedulers);
        let (Reply::Deadlines(deadlines), mean) = (subject.ask(self.input, question, &mut self.needs)?, mean?) else {
            return None;
        };
        let mut table = Table::default();
        table.column("ticks", Align::Right);
        table.column("done by then", Align::Left);
        let mut points = Vec::new();
        for (deadline, span) in deadlines.iter() {
            let (ticks, probability) = (numbers::held(deadline), Amount::of(span, Scale::Probability));
            table.row(
                vec![ticks.clone(), probability.decimal.as_ref().unwrap_or(&probability.text).clone()],
                Some(Bar::of(span)),
                None,
            );
            points.push(Deadline { ticks, at: deadline.to_f64().unwrap_or_default(), probability });
        }
        self.page.paragraph(format!("The cost, with mean {}:", mean.text));
        self.page.table(table);
        Some(DoneBy { points, mean })
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{run, solved};

    #[test]
    fn each_variable_has_its_mean_and_the_cost_its_curve() {
        let snapshot = solved("x ~ uniform(1, 16); tick(1 + x % 2)");
        run(&snapshot.distributions("main", 0).unwrap().needs);
        let view = snapshot.distributions("main", 0).unwrap();
        let (x, done_by) = (&view.value.variables[0], view.value.done_by.unwrap());
        assert_eq!((x.rows.len(), x.rows[0].probability.decimal.as_deref()), (16, Some("0.0625")));
        assert_eq!((&x.mean.as_ref().unwrap().text[..], &done_by.mean.text[..]), ("17/2", "3/2"));
        let by = |ticks: &str| &done_by.points.iter().find(|point| point.ticks == ticks).unwrap().probability.text;
        assert_eq!([by("1"), by("2")], ["1/2", "1"]);
        assert!(view.needs.is_empty() && snapshot.distributions("main", 1).is_err());
    }

    #[test]
    fn a_long_fraction_is_a_decimal_with_the_fraction_at_hand() {
        let report = solved("x ~ flip(1000000/3000001)").outcome_report("main").unwrap().value;
        let amount = &report.runs[0].rows[1].figures.probability;
        assert_eq!((&amount.text[..], amount.fraction.as_deref()), ("≈ 0.3333", Some("1000000/3000001")));
    }
}
