//! The rows of a table, each asked of the planner as a measure of its own, which lets every method help.

use std::collections::{BTreeMap, BTreeSet};

use num_traits::One;
use pomlin_program::ir::{BinaryOperator, Expr, Number, Place, Quantifier, Role, Schedulers, Variable, VariableId};

use super::listing::Listing;
use super::observation::Observation;
use super::{guesses, order};
use crate::ask::outcomes;
use crate::budget::{Budget, Limit};
use crate::compile::interval::Interval;
use crate::figure::{CLOSE, Spans};
use crate::oblivious;
use crate::ratio::{Payoff, Ratio};
use crate::report::Incomplete;
use crate::simulate::runner;
use crate::solve::Session;
use crate::solve::structure::Structure;
use crate::task::Task;

/// The most rows that are asked for one by one.
const MAX_ROWS: usize = 128;
/// The most cells that the event of one row compares.
const MAX_TESTS: usize = 64;
/// Every value in the range of a scalar is asked for, if there are no more than this.
const MAX_RANGE: f64 = 8.0;
/// The values next to one that is less likely than this are not asked for.
const NEGLIGIBLE: f64 = 1e-6;

/// Adds to the listing as many rows as the methods settle with so many `states` in all. Random runs suggest them.
pub(super) fn measure(
    listing: &mut Listing,
    observation: &Observation,
    task: &Task<'_>,
    states: usize,
    budget: &Budget,
) {
    if listing.left_out == 0
        && let Some(suggested) = suggestions(observation, task, &budget.share(0.2))
    {
        let rows: BTreeSet<Vec<Number>> = suggested.into_iter().chain(listing.rows.keys().cloned()).collect();
        listing.absorb(Rows::new(observation).measured(rows, task, states, budget));
    }
}

fn suggestions(observation: &Observation, task: &Task<'_>, budget: &Budget) -> Option<Vec<Vec<Number>>> {
    let (run, question) = (observation.on(task).run, observation.question());
    let seen = guesses::outcomes(run, &question, MAX_ROWS, budget)?;
    let mut rows: Vec<Vec<Number>> = seen.into_iter().filter_map(|row| observation.seen(row)).collect();
    // No random run has a value whose chance is one in a billion.
    if let [only] = observation.variables()
        && run.procedure.variable(*only).length.is_none()
    {
        let code = runner::compile(run, &question);
        let Interval { low, high } = code.ranges().ever[code.slots.of(*only).first];
        if high - low < MAX_RANGE {
            rows.extend((low as i64..=high as i64).map(|value| vec![Number::from_integer(value.into())]));
        }
    }
    Some(rows)
}

/// From the rows over all schedulers to those over oblivious ones.
pub(super) fn narrow_to_plans(listing: &mut Listing, task: &Task<'_>, budget: &Budget) -> Option<Incomplete> {
    listing.rows.values_mut().for_each(|row| *row = Spans::alike(row.all.loosened()));
    if listing.rows.values().all(Spans::is_exact) {
        return None;
    }
    let stop = learn_from_plans(listing, task, &budget.share(0.5)).err();
    let rows = Rows::new(&Observation::at_end(task.run.procedure, &task.run.procedure.outcome));
    let task = Task { class: Some(Schedulers::Oblivious), ..rows.observation.on(task) };
    let open: Vec<_> = listing.rows.iter_mut().filter(|(_, row)| !row.is_exact()).collect();
    for (left, (values, row)) in (1..=open.len()).rev().zip(open).take_while(|_| budget.check().is_ok()) {
        let Some(event) = rows.event_of(values) else { break };
        let known =
            Task { quantity: &rows.observation.chance_of(event), ..task }.solve(&budget.share(1.0 / left as f64));
        known.spans.iter().for_each(|figure| row.narrow(figure));
    }
    listing.rows.retain(|_, row| is_possible(row));
    let is_close = listing.rows.values().all(|row| row.is_within(CLOSE));
    (!is_close).then(|| Incomplete { limit: stop.unwrap_or(Limit::Patience), growing: None })
}

/// The plans are the fair schedulers of one model, if the beliefs are finitely many.
fn learn_from_plans(listing: &mut Listing, task: &Task<'_>, budget: &Budget) -> Result<(), Limit> {
    let (model, groups) = oblivious::outcome_model(task.run, task.reductions, &budget.impatient())?;
    let structure = Structure::new(&model, budget)?;
    let spans = outcomes::spans_of(&Session::new(&model, &structure, budget), groups.iter(), true);
    listing.narrow(&groups, &spans.into_iter().map(Spans::alike).collect::<Vec<_>>());
    Ok(())
}

fn is_possible(figure: &Spans) -> bool {
    figure.all.hull().ends()[1] > Payoff::ZERO
}

struct Rows {
    /// With one more variable, for the events' quantifiers.
    observation: Observation,
    index: VariableId,
}

impl Rows {
    fn new(observation: &Observation) -> Self {
        let mut observation = observation.clone();
        Rows { index: observation.procedure.add_variable(Variable::hidden("cell", Role::Index)), observation }
    }

    /// The rows up to the first that is out of reach.
    fn measured(
        &self,
        mut waiting: BTreeSet<Vec<Number>>,
        task: &Task<'_>,
        mut states: usize,
        budget: &Budget,
    ) -> Listing {
        let mut solve = |event: Expr| {
            let task = Task { quantity: &self.observation.chance_of(event), ..self.observation.on(task) };
            let known = (states > 0).then(|| order::solve_briefly(&task, budget))?;
            states = states.saturating_sub(known.states);
            known.spans.ok().filter(|_| known.incomplete.is_none())
        };
        let (mut listing, mut asked, mut least) = (Listing::default(), BTreeMap::new(), Ratio::ZERO);
        while let Some(row) = waiting.pop_first().filter(|_| asked.len() + waiting.len() < MAX_ROWS && !least.is_one())
        {
            let Some((figure, event)) = self.event_of(&row).and_then(|event| Some((solve(event.clone())?, event)))
            else {
                return listing;
            };
            asked.insert(row.clone(), event);
            if let [Payoff::Finite(lower), Payoff::Finite(upper)] = figure.all.hull().ends() {
                least += lower;
                // Random runs miss the tails of a count.
                if let [value] = &row[..]
                    && upper.to_f64().value() > NEGLIGIBLE
                {
                    let neighbours = [value - Number::one(), value + Number::one()].map(|value| vec![value]);
                    let room = MAX_ROWS.saturating_sub(asked.len() + waiting.len());
                    waiting.extend(neighbours.into_iter().filter(|row| !asked.contains_key(row)).take(room));
                }
            }
            listing.rows.extend(is_possible(&figure).then_some((row, figure)));
        }
        let listed = asked.into_values().reduce(|first, second| Expr::binary(BinaryOperator::Or, first, second));
        let mut is_all = |listed: Expr| solve(listed.negation()).is_some_and(|rest| !is_possible(&rest));
        listing.is_complete = least.is_one() || waiting.is_empty() && is_all(listed.unwrap_or(Expr::integer(0)));
        listing
    }

    /// That the outcome has these values, unless it would take a long expression to say.
    fn event_of(&self, mut row: &[Number]) -> Option<Expr> {
        let is = |place: Place, value: &Number| {
            Expr::binary(BinaryOperator::Equal, place.read(), Expr::Number(value.clone()))
        };
        let (procedure, index) = (&self.observation.procedure, self.index);
        let mut tests = Vec::new();
        for &variable in self.observation.variables() {
            let cells;
            (cells, row) = row.split_at(procedure.variable(variable).cells());
            match procedure.variable(variable).length {
                None => tests.push(is(Place::scalar(variable), &cells[0])),
                // In the form that treats all cells alike.
                Some(length) if cells.iter().all(|cell| *cell == cells[0]) => {
                    let test = is(Place::cell(variable, Expr::Variable(index)), &cells[0]);
                    let [from, to, body] = [Expr::integer(0), Expr::integer(length - 1), test].map(Box::new);
                    tests.push(Expr::Quantified { quantifier: Quantifier::Forall, index, from, to, body });
                }
                Some(_) => tests.extend(
                    cells.iter().zip(0u32..).map(|(value, cell)| is(Place::cell(variable, Expr::integer(cell)), value)),
                ),
            }
        }
        let both = |first, second| Expr::binary(BinaryOperator::And, first, second);
        (tests.len() <= MAX_TESTS).then(|| tests.into_iter().reduce(both).unwrap_or(Expr::integer(1)))
    }
}
