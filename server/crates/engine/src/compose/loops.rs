//! A long loop that repeats one step.
//!
//! **Condition.** The loop is an outermost statement, its number of rounds is fixed, its body does not
//! read the count, and the cells that it carries from round to round have few values.
//!
//! **Why the figure stays.** As for a [call](super::calls), a round is one step whose options are the extreme points
//! of its convex set, and what follows the loop has one best value for each state. The rest is
//! arithmetic, which [`Rounds`] does without storing a state for each round.
//!
//! **Without it.** In `for i in 1..N { x ~ flip(1 / i) }` no two rounds have one summary.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use num_traits::{One, Signed, Zero};
use pomlin_program::ir::{Fate, Number, Procedure, Quantity};

use super::counted::{self, Counted, Tally};
use super::fold::Problem;
use super::footprint::{Cell, Cells};
use super::region::{Output, Region};
use super::summary::{Allowance, Asker, Detail, Solved, Summary};
use crate::answer::Reason;
use crate::figure::{Span, Value};
use crate::options::Method;
use crate::ratio::{Extended, Payoff, Ratio, from_number};
use crate::solve::Goal;
use crate::solve::rounds::{Move, Rounds};

/// The most values of the carried cells that the body reads, each of which has a summary.
const MAX_STARTS: usize = 160;
/// The same with the counters that it only adds to.
const MAX_STATES: usize = 25_000;
/// A counter with no cap is carried through so many rounds. Fewer are cheap to explore, and more give too many states.
const ROUNDS_WITHOUT_CAP: RangeInclusive<u64> = 500..=12_000;

pub(super) fn solve(asker: &Asker<'_>, problem: &Problem) -> Option<Solved> {
    let counted = counted::find(problem)?;
    let mut transfer = Transfer::new(asker, &counted);
    let rounds = transfer.rounds().or_else(|| {
        transfer = Transfer::new(asker, &counted).without_cap()?;
        transfer.rounds()
    })?;
    let spans: Vec<Span> = transfer.states.iter().map(|state| transfer.afterwards(state)).collect::<Option<_>>()?;
    let forgoes = asker.task.methods.has(Method::Doubles) && !asker.task.waits_for_fractions;
    let value = |goal, side: fn(&Span) -> &Value| {
        let finite = |end: &Extended| if let Extended::Finite(number) = end { Some(from_number(number)) } else { None };
        let last: Vec<[Ratio; 2]> =
            spans.iter().map(side).map(|it| Some([finite(&it.lower)?, finite(&it.upper)?])).collect::<Option<_>>()?;
        let [lower, upper] =
            rounds.bounds(&last, goal, &mut asker.budget.forgoing_long_fractions(forgoes).meter()).ok()?;
        Some(Value::between(Payoff::Finite(lower), Payoff::Finite(upper)))
    };
    let max = value(Goal::Max, |span| &span.max)?;
    let is_fixed = !rounds.has_choices() && spans.iter().all(|span| span.min == span.max);
    let min = if is_fixed { max.clone() } else { value(Goal::Min, |span| &span.min)? };
    asker.states.set(asker.states.get().max(spans.len()));
    let text = format!("repeats one step {} times, which is solved once", counted.count);
    Some(Solved { span: Span { min, max }, reasons: vec![Reason::new(Method::Summaries, Some(counted.at.0), text)] })
}

/// Where a run stands between two rounds.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    /// With these values of the carried cells.
    Going(Vec<Number>),
    /// It has met the fate that is asked about.
    Fated,
    /// It will not end, in some other way.
    Lost,
}

struct Transfer<'a> {
    asker: &'a Asker<'a>,
    counted: &'a Counted,
    before: Region,
    body: Region,
    /// The cells that matter between rounds and may have changed, sorted.
    carried: Vec<Cell>,
    /// For each of the body's outputs; `None` unless it is a counter whose amounts can be dealt with.
    tallies: Vec<Option<Tally>>,
    states: Vec<State>,
    numbers: BTreeMap<State, usize>,
}

impl<'a> Transfer<'a> {
    fn new(asker: &'a Asker<'a>, counted: &'a Counted) -> Self {
        let Counted { rest, footprints, .. } = counted;
        let mut live = rest.query().map(|query| footprints.read_by(query)).unwrap_or_default();
        footprints.of(&rest.procedure.body).carry_back(&mut live);
        live.extend(footprints.of(&counted.body).exposed);
        let [before, body] = [&counted.before, &counted.body]
            .map(|block| Region::new(&rest.procedure, block.clone(), &footprints.of(block), &live));
        let carried: Cells = before.outputs.iter().chain(&body.outputs).map(|output| output.cell).collect();
        let tallies =
            body.outputs.iter().map(|output| counted.tally(output.cell).filter(|_| output.is_counter)).collect();
        Transfer {
            asker,
            counted,
            before,
            body,
            carried: carried.into_iter().collect(),
            tallies,
            states: Vec::new(),
            numbers: BTreeMap::new(),
        }
    }

    /// The same with its one counter carried as it is, which may then fall, and be read in any way afterwards.
    fn without_cap(mut self) -> Option<Self> {
        let is_open = |(output, tally): &(&Output, &mut Option<Tally>)| {
            output.is_counter && !matches!(tally, Some(Tally::Paid(_)))
        };
        let mut open: Vec<_> = self.body.outputs.iter().zip(&mut self.tallies).filter(is_open).collect();
        let [(_, tally)] = &mut open[..] else { return None };
        **tally = Some(Tally::Carried);
        ROUNDS_WITHOUT_CAP.contains(&self.counted.count).then_some(self)
    }

    fn procedure(&self) -> &'a Procedure {
        &self.counted.rest.procedure
    }

    /// Whether something is paid on the way, which counts only if the run ends.
    fn pays(&self) -> bool {
        self.counted.rest.quantity == Quantity::Ticks
            || self.tallies.iter().any(|tally| matches!(tally, Some(Tally::Paid(_))))
    }

    fn rounds(&mut self) -> Option<Rounds> {
        let first: Vec<Number> = self.carried.iter().map(|cell| cell.first_value(self.procedure())).collect();
        let entry = self.moves(&first, false)?;
        let (mut moves, mut starts) = (Vec::new(), BTreeSet::new());
        // The states come in the order of the first round that can start in them.
        let (mut round, mut next_round) = (0, self.states.len());
        while let Some(state) = self.states.get(moves.len()).cloned() {
            if moves.len() == next_round {
                (round, next_round) = (round + 1, self.states.len());
            }
            moves.push(match state {
                _ if self.states.len() > MAX_STATES || starts.len() > MAX_STARTS => return None,
                State::Going(values) if round < self.counted.count => {
                    let read = self
                        .carried
                        .iter()
                        .zip(&values)
                        .filter(|(cell, _)| self.body.inputs.binary_search(cell).is_ok());
                    starts.insert(read.map(|(_, value)| value.clone()).collect::<Vec<_>>());
                    self.moves(&values, true)?
                }
                State::Fated | State::Lost if self.pays() => return None,
                _ => vec![Move { targets: vec![(moves.len(), Ratio::ONE)], reward: Ratio::ZERO }],
            });
        }
        Some(Rounds { entry, moves, count: self.counted.count })
    }

    /// The moves of a round, or of what comes before the loop.
    fn moves(&mut self, values: &[Number], is_round: bool) -> Option<Vec<Move>> {
        let (region, allowance) =
            if is_round { (&self.body, Allowance::OFTEN) } else { (&self.before, Allowance::SELDOM) };
        let value_of = |cell: Cell| {
            self.carried
                .binary_search(&cell)
                .map_or_else(|_| cell.first_value(self.procedure()), |at| values[at].clone())
        };
        let detail = Detail::for_quantity(&self.counted.rest.quantity);
        let summary: &Summary = &*self.asker.summary(region.started(value_of), detail, allowance)?;
        let results: Vec<(State, Number)> =
            summary.outcomes.iter().map(|outcome| self.after(values, outcome, is_round)).collect::<Option<_>>()?;
        let mut moves = Vec::new();
        for vertex in &summary.vertices {
            let (mut chances, mut reward) = (BTreeMap::<usize, Ratio>::new(), vertex.ticks.clone());
            let endings = [(State::Fated, Number::zero()), (State::Lost, Number::zero())];
            let all = vertex.chances.iter().cloned().chain([vertex.fated.clone(), vertex.lost()]);
            for (chance, (state, paid)) in
                all.zip(results.iter().chain(&endings)).filter(|(chance, _)| !chance.is_zero())
            {
                *chances.entry(self.number(state)).or_default() += from_number(&chance);
                reward += chance * paid;
            }
            moves.push(Move { targets: chances.into_iter().collect(), reward: from_number(&reward) });
        }
        Some(moves)
    }

    /// The state that an outcome leads to, and what it adds to the mean that is asked for.
    fn after(&self, values: &[Number], outcome: &[Number], is_round: bool) -> Option<(State, Number)> {
        let (mut values, mut paid) = (values.to_vec(), Number::zero());
        let outputs = if is_round { &self.body.outputs } else { &self.before.outputs };
        for (place, (output, result)) in outputs.iter().zip(outcome).enumerate() {
            let value = &mut values[self.carried.binary_search(&output.cell).ok()?];
            match self.tallies.get(place).filter(|_| is_round && output.is_counter && !result.is_zero()) {
                None | Some(Some(Tally::Carried)) => *value = output.after(value, result),
                Some(Some(Tally::Paid(factor))) => paid += factor * result,
                Some(Some(Tally::Capped(cap))) if result.is_positive() => *value = (&*value + result).min(cap.clone()),
                Some(_) => return None,
            }
        }
        Some((State::Going(values), paid))
    }

    fn number(&mut self, state: &State) -> usize {
        *self.numbers.entry(state.clone()).or_insert_with(|| {
            self.states.push(state.clone());
            self.states.len() - 1
        })
    }

    /// The figure from a state after the last round.
    fn afterwards(&self, state: &State) -> Option<Span> {
        let State::Going(values) = state else {
            let payoff = Payoff::indicator(*state == State::Fated);
            return Some(Span::between(payoff.clone(), payoff));
        };
        let Problem { mut procedure, quantity } = self.counted.rest.clone();
        self.carried.iter().zip(values).for_each(|(cell, value)| cell.set_first_value(&mut procedure, value.clone()));
        let methods = self.asker.task.methods;
        if self.pays() && !procedure.body.is_empty() {
            self.asker.span(&procedure, &Quantity::Fate(Fate::Terminates), methods).filter(|[min, _]| min.is_one())?;
        }
        let found = self.asker.solve(&procedure, &quantity, methods);
        found.spans.ok().filter(|_| !found.notes.may_lack_value).map(|spans| spans.all)
    }
}
