//! The ways in which one statement can go.

use std::cell::Cell;

use fastrand::Rng;
use num_traits::{One, Signed, ToPrimitive, Zero};
use pomlin_program::ir::{Draw, Expr, Failure, Number, Place, Statement, StatementKind, VariableId};
use pomlin_program::{EvaluationError, evaluate};
use rustc_hash::FxHashSet;

use super::process::{Way, Work};
use crate::limits::MAX_DRAW_SIZE;
use crate::report::{Binding, Event};

/// A binomial's results are listed, each with a fraction as long as the count.
const MAX_BINOMIAL_COUNT: usize = 200;

type Evaluated<T> = Result<T, EvaluationError>;

pub(super) enum Ways<'a> {
    /// None if the statement is blocked.
    Listed(Vec<Way<'a>>),
    /// So many that are alike, but for the value that they write, which counts up from the first one's.
    Counted { first: Way<'a>, count: usize },
}

impl<'a> Ways<'a> {
    pub fn count(&self) -> usize {
        match self {
            Ways::Listed(ways) => ways.len(),
            Ways::Counted { count, .. } => *count,
        }
    }

    pub fn nth(&self, place: usize) -> Way<'a> {
        match self {
            Ways::Listed(ways) => ways[place].clone(),
            Ways::Counted { first, .. } => {
                let mut way = first.clone();
                way.writes[0].value += Number::from_integer(place.into());
                way
            }
        }
    }

    /// One of them by its chance, or any with the same.
    pub fn draw(&self, ignores_odds: bool, random: &mut Rng) -> Way<'a> {
        self.nth(match self {
            Ways::Listed(ways) if !ignores_odds => {
                weighted(ways.iter().map(|way| way.chance().to_f64().unwrap_or_default()), random)
            }
            _ => random.usize(..self.count()),
        })
    }
}

/// A place in a list of weights.
pub(super) fn weighted(weights: impl Iterator<Item = f64>, random: &mut Rng) -> usize {
    let (mut total, mut drawn) = (0.0, 0);
    for (place, weight) in weights.enumerate() {
        total += weight;
        drawn = if random.f64() * total < weight { place } else { drawn };
    }
    drawn
}

impl Way<'_> {
    /// 1 for an option of the scheduler's.
    pub fn chance(&self) -> Number {
        if let Event::Coin { probability, .. } = &self.event { probability.clone() } else { Number::one() }
    }
}

/// Evaluates on one store, with fuel that all its users share.
pub(super) struct Reader<'s> {
    pub store: &'s [Vec<Number>],
    pub fuel: &'s Cell<u64>,
}

impl Reader<'_> {
    /// `None` if a number is too large, or the fuel has run out.
    pub fn ways<'a>(&self, statement: &'a Statement) -> Option<Ways<'a>> {
        self.fuel.set(self.fuel.get().checked_sub(16)?);
        match self.attempt(statement) {
            Ok(Ways::Listed(ways)) => {
                Some(Ways::Listed(ways.into_iter().filter(|way| !way.chance().is_zero()).collect()))
            }
            Ok(counted) => Some(counted),
            Err(EvaluationError::Failed(failure)) => Some(only(Event::Failed(failure), Vec::new(), Vec::new())),
            Err(_) => None,
        }
    }

    pub fn value(&self, expr: &Expr) -> Evaluated<Number> {
        let mut fuel = self.fuel.get();
        let value = evaluate(expr, self.store, &mut fuel);
        self.fuel.set(fuel);
        value
    }

    pub fn passes(&self, test: &Expr) -> Evaluated<bool> {
        self.value(test).map(|value| !value.is_zero())
    }

    fn attempt<'a>(&self, statement: &'a Statement) -> Evaluated<Ways<'a>> {
        let goes_on = |event, then| only(event, Vec::new(), then);
        let side =
            |event, block: &'a [Statement]| Way { event, writes: Vec::new(), then: vec![Work::Statements(block)] };
        Ok(match &statement.kind {
            StatementKind::Skip | StatementKind::Parallel(_) => goes_on(Event::Ran, Vec::new()),
            StatementKind::Assign(pairs) => {
                let write = |(place, value): &(Place, Expr)| {
                    let target = self.target(place)?;
                    Ok(Binding { value: self.value(value)?, ..target })
                };
                let mut writes: Vec<Binding> = pairs.iter().map(write).collect::<Evaluated<_>>()?;
                // Of two writes to one cell, only the last is ever seen.
                let mut written = FxHashSet::default();
                writes.reverse();
                writes.retain(|write| written.insert((write.variable, write.cell)));
                writes.reverse();
                only(Event::Ran, writes, Vec::new())
            }
            StatementKind::Fill { array, value } => {
                let (value, cells) = (self.value(value)?, self.store[array.0 as usize].len());
                self.fuel.set(self.fuel.get().saturating_sub(cells as u64));
                let write = |cell| Binding { variable: *array, cell: Some(cell), value: value.clone() };
                only(Event::Ran, (0..cells as u32).map(write).collect(), Vec::new())
            }
            StatementKind::Draw { target, draw } => self.results(self.target(target)?, draw)?,
            StatementKind::Assert(test) if self.passes(test)? => goes_on(Event::Ran, Vec::new()),
            StatementKind::Assert(_) => return Err(Failure::Assertion.into()),
            StatementKind::Tick(amount) => match self.value(amount)? {
                amount if amount.is_negative() => return Err(Failure::NegativeTick(amount).into()),
                amount => goes_on(Event::Ticked(amount), Vec::new()),
            },
            StatementKind::If { condition, then, otherwise } => {
                let passes = self.passes(condition)?;
                Ways::Listed(vec![side(Event::Tested(passes), if passes { then } else { otherwise })])
            }
            StatementKind::While { condition, body } if self.passes(condition)? => {
                goes_on(Event::Tested(true), [std::slice::from_ref(statement), body].map(Work::Statements).into())
            }
            StatementKind::While { .. } => goes_on(Event::Tested(false), Vec::new()),
            StatementKind::For { from, to, .. } => goes_on(
                Event::Ran,
                vec![Work::Rounds { head: statement, next: self.integer(from)?, last: self.integer(to)? }],
            ),
            StatementKind::Random { probability, left, right } => {
                let chance = self.chance(probability)?;
                let coin = |probability, is_left| Event::Coin { probability, left: Some(is_left) };
                Ways::Listed(vec![
                    side(coin(chance.clone(), true), left),
                    side(coin(Number::one() - chance, false), right),
                ])
            }
            StatementKind::Choice { left, right } => {
                let chose = |is_left| Event::Chose { left: Some(is_left) };
                Ways::Listed(vec![side(chose(true), left), side(chose(false), right)])
            }
            StatementKind::Atomic { guard: Some(guard), .. } if !self.passes(guard)? => Ways::Listed(Vec::new()),
            StatementKind::Atomic { body, .. } => goes_on(Event::Ran, vec![Work::LeaveAtomic, Work::Statements(body)]),
            StatementKind::Call { arguments, body, .. } => {
                let bind = |(variable, value): &(VariableId, Expr)| {
                    Ok(Binding { variable: *variable, cell: None, value: self.value(value)? })
                };
                only(Event::Ran, arguments.iter().map(bind).collect::<Evaluated<_>>()?, vec![Work::Statements(body)])
            }
        })
    }

    fn results<'a>(&self, target: Binding, draw: &Draw) -> Evaluated<Ways<'a>> {
        let way = |event, value| Way { event, writes: vec![Binding { value, ..target.clone() }], then: Vec::new() };
        let coin = |(value, probability)| way(Event::Coin { probability, left: None }, value);
        let rows: Vec<(Number, Number)> = match draw {
            Draw::Uniform(from, to) | Draw::Any(from, to) => {
                let (from, to) = (self.integer(from)?, self.integer(to)?);
                if from > to {
                    return Err(Failure::EmptyRange(from, to).into());
                }
                let size = to - &from + Number::one();
                let count = size.to_usize().filter(|&count| count <= MAX_DRAW_SIZE).ok_or(EvaluationError::TooLarge)?;
                let is_choice = matches!(draw, Draw::Any(..));
                let first = if is_choice { way(Event::Chose { left: None }, from) } else { coin((from, size.recip())) };
                return Ok(Ways::Counted { first, count });
            }
            Draw::Flip(chance) => self.binomial(1, &self.chance(chance)?),
            Draw::Binomial(count, chance) => {
                let count = self.integer(count)?;
                if count.is_negative() {
                    return Err(Failure::NegativeCount(count).into());
                }
                let count = count.to_usize().filter(|&count| count <= MAX_BINOMIAL_COUNT);
                self.binomial(count.ok_or(EvaluationError::TooLarge)?, &self.chance(chance)?)
            }
            Draw::Table(rows) => {
                let row = |(value, chance): &(Expr, Expr)| Ok((self.value(value)?, self.chance(chance)?));
                let rows: Vec<_> = rows.iter().map(row).collect::<Evaluated<_>>()?;
                match rows.iter().map(|(_, chance)| chance).sum::<Number>() {
                    total if total.is_one() => rows,
                    total => return Err(Failure::TableSum(total).into()),
                }
            }
        };
        Ok(Ways::Listed(rows.into_iter().map(coin).collect()))
    }

    fn binomial(&self, count: usize, chance: &Number) -> Vec<(Number, Number)> {
        self.fuel.set(self.fuel.get().saturating_sub(16 * (count * count) as u64));
        let (miss, mut orders) = (Number::one() - chance, Number::one());
        let row = |hits: usize| {
            let probability = &orders * chance.pow(hits as i32) * miss.pow((count - hits) as i32);
            orders *= Number::new((count - hits).into(), (hits + 1).into());
            (Number::from_integer(hits.into()), probability)
        };
        (0..=count).map(row).collect()
    }

    fn integer(&self, expr: &Expr) -> Evaluated<Number> {
        let value = self.value(expr)?;
        if value.is_integer() { Ok(value) } else { Err(Failure::NotAnInteger(value).into()) }
    }

    fn chance(&self, expr: &Expr) -> Evaluated<Number> {
        let value = self.value(expr)?;
        if value.is_negative() || value > Number::one() {
            Err(Failure::NotAProbability(value).into())
        } else {
            Ok(value)
        }
    }

    /// With no value yet.
    fn target(&self, Place { variable, index }: &Place) -> Evaluated<Binding> {
        let cell = |index: &Expr| -> Evaluated<u32> {
            let index = self.integer(index)?;
            let cell = index.to_u32().filter(|&cell| (cell as usize) < self.store[variable.0 as usize].len());
            Ok(cell.ok_or(Failure::IndexOutOfRange { array: *variable, index })?)
        };
        Ok(Binding { variable: *variable, cell: index.as_ref().map(cell).transpose()?, value: Number::zero() })
    }
}

fn only<'a>(event: Event, writes: Vec<Binding>, then: Vec<Work<'a>>) -> Ways<'a> {
    Ways::Listed(vec![Way { event, writes, then }])
}
