//! `⟦a⟧_act` and `⟦b⟧_test`: what actions and tests mean, in any domain.
//!
//! This shares no code with the engine and is written for plainness, because it is what the engine is tested against.

use std::cell::Cell;

use num_traits::{One, Signed, ToPrimitive, Zero};
use pomlin_program::ir::{Draw, Expr, Number, Place, Statement, StatementKind, VariableId};
use pomlin_program::{EvaluationError, evaluate};

use crate::command::{Action, Test};
use crate::domain::Domain;
pub use crate::exhausted::Exhausted;
pub use crate::state::{State, Store};

/// The most trials of a `binomial`, whose exact probabilities are long.
const MAX_TRIALS: usize = 1000;

/// Why a step has no next store.
enum Stop {
    Failed,
    Exhausted(Exhausted),
}

impl From<Exhausted> for Stop {
    fn from(limit: Exhausted) -> Self {
        Stop::Exhausted(limit)
    }
}

fn require(condition: bool) -> Result<(), Stop> {
    if condition { Ok(()) } else { Err(Stop::Failed) }
}

/// Turns a failure into an answer, and leaves limits as errors.
fn or_failed<T>(result: Result<T, Stop>, failed: impl FnOnce() -> T) -> Result<T, Exhausted> {
    match result {
        Ok(value) => Ok(value),
        Err(Stop::Failed) => Ok(failed()),
        Err(Stop::Exhausted(limit)) => Err(limit),
    }
}

/// Interprets steps until its fuel runs out. An operation, or a word of a cell that is copied, takes one unit.
#[derive(Debug)]
pub struct Machine {
    fuel: Cell<u64>,
}

impl Machine {
    pub fn with_fuel(fuel: u64) -> Self {
        Machine { fuel: Cell::new(fuel) }
    }

    /// `⟦b⟧_test(s)`, or `None` if evaluating it fails.
    pub fn test(&self, test: Test<'_>, store: &Store) -> Result<Option<bool>, Exhausted> {
        or_failed(self.passes(test, store).map(Some), || None)
    }

    /// Whether the action is an `await` whose test is false. One whose test fails may run, and fails.
    pub fn is_blocked(&self, action: Action<'_>, store: &Store) -> Result<bool, Exhausted> {
        match action {
            Action::Run(StatementKind::Atomic { guard: Some(guard), .. }) => {
                Ok(self.test(Test::Holds(guard), store)? == Some(false))
            }
            _ => Ok(false),
        }
    }

    /// `⟦a⟧_act(s)`, for an action that is not blocked.
    pub fn act<D: Domain<State>>(&self, action: Action<'_>, store: &Store) -> Result<D, Exhausted> {
        or_failed(self.perform(action, store), || D::unit(State::Failed))
    }

    pub(crate) fn spend(&self, amount: usize) -> Result<(), Exhausted> {
        self.fuel.set(self.fuel.get().checked_sub(amount as u64).ok_or(Exhausted::Work)?);
        Ok(())
    }

    fn passes(&self, test: Test<'_>, store: &Store) -> Result<bool, Stop> {
        Ok(match test {
            Test::Holds(condition) => !self.value(condition, store)?.is_zero(),
            Test::Coin(coin) => !scalar(store, coin).is_zero(),
            Test::Within { index, last } => scalar(store, index) <= scalar(store, last),
        })
    }

    fn perform<D: Domain<State>>(&self, action: Action<'_>, store: &Store) -> Result<D, Stop> {
        let writes = match action {
            Action::Run(statement) => return self.run(statement, store),
            Action::Bind { arguments, .. } => self.bindings(arguments, store)?,
            Action::Toss { coin, probability } => {
                let side = |left: bool| self.written(store, vec![(coin, 0, integer(usize::from(left)))]);
                return self.sides(probability, store, |left| Ok(D::unit(side(left)?)));
            }
            Action::Start { index, last, from, to } => {
                vec![(index, 0, self.integer(from, store)?), (last, 0, self.integer(to, store)?)]
            }
            Action::Advance { index } => vec![(index, 0, scalar(store, index) + Number::one())],
            Action::Assume(test, outcome) if self.passes(test, store)? == outcome => Vec::new(),
            Action::Assume(..) => return Ok(D::unit(State::Rejected)),
        };
        Ok(D::unit(self.written(store, writes)?))
    }

    /// A whole statement as one step.
    fn run<D: Domain<State>>(&self, statement: &StatementKind, store: &Store) -> Result<D, Stop> {
        let after = |writes| Ok::<_, Exhausted>(D::unit(self.written(store, writes)?));
        let whole = |block| self.block(block, after(Vec::new())?);
        Ok(match statement {
            StatementKind::Skip => after(Vec::new())?,
            StatementKind::Assign(pairs) => {
                let write = |(place, value): &(Place, Expr)| {
                    Ok((place.variable, self.cell(place, store)?, self.value(value, store)?))
                };
                after(pairs.iter().map(write).collect::<Result<_, Stop>>()?)?
            }
            StatementKind::Fill { array, value } => {
                let value = self.value(value, store)?;
                after((0..store[array.0 as usize].len()).map(|cell| (*array, cell, value.clone())).collect())?
            }
            StatementKind::Draw { target, draw } => self.draw(target, draw, store)?,
            StatementKind::Assert(condition) => {
                require(self.passes(Test::Holds(condition), store)?)?;
                after(Vec::new())?
            }
            StatementKind::Tick(cost) => {
                require(!self.value(cost, store)?.is_negative())?;
                after(Vec::new())?
            }
            StatementKind::If { condition, then, otherwise } => {
                whole(if self.passes(Test::Holds(condition), store)? { then } else { otherwise })?
            }
            StatementKind::Random { probability, left, right } => {
                self.sides(Some(probability), store, |is_left| whole(if is_left { left } else { right }))?
            }
            StatementKind::Choice { left, right } => {
                self.sides(None, store, |is_left| whole(if is_left { left } else { right }))?
            }
            StatementKind::For { index, from, to, body } => {
                let mut result = after(Vec::new())?;
                for value in self.range(self.integer(from, store)?, self.integer(to, store)?)? {
                    let bound = bind_running(&result, |store| {
                        Ok(D::unit(self.written(store, vec![(*index, 0, value.clone())])?))
                    })?;
                    result = self.block(body, bound)?;
                }
                result
            }
            StatementKind::Atomic { guard, body } => {
                guard.iter().try_for_each(|guard| self.value(guard, store).map(drop))?;
                whole(body)?
            }
            StatementKind::Call { arguments, body, .. } => {
                self.block(body, after(self.bindings(arguments, store)?)?)?
            }
            StatementKind::While { .. } | StatementKind::Parallel(_) => {
                unreachable!("lowering allows no loop or thread inside one step")
            }
        })
    }

    fn block<D: Domain<State>>(&self, block: &[Statement], start: D) -> Result<D, Exhausted> {
        // After a failure nothing is written, but a `for` still goes through its rounds.
        self.spend(block.len())?;
        block.iter().try_fold(start, |so_far, statement| {
            bind_running(&so_far, |store| self.act(Action::Run(&statement.kind), store))
        })
    }

    /// The left side with this probability, or else as the scheduler likes.
    fn sides<D: Domain<State>>(
        &self,
        probability: Option<&Expr>,
        store: &Store,
        side: impl Fn(bool) -> Result<D, Exhausted>,
    ) -> Result<D, Stop> {
        let Some(probability) = probability else { return Ok(side(true)?.either(side(false)?)) };
        // Any two states will do to tell the sides apart, as `bind` replaces them at once.
        let (left, right) = (State::Failed, State::Rejected);
        let chance = self.probability(probability, store)?;
        let results = [(left.clone(), chance.clone()), (right, Number::one() - chance)];
        let coin = D::draw(results.into_iter().filter(|(_, mass)| mass.is_positive()).collect());
        Ok(coin.bind(|result| side(*result == left))?)
    }

    fn draw<D: Domain<State>>(&self, target: &Place, draw: &Draw, store: &Store) -> Result<D, Stop> {
        let cell = self.cell(target, store)?;
        let results: Vec<(Number, Number)> = match draw {
            Draw::Flip(probability) => binomial(1, &self.probability(probability, store)?),
            Draw::Binomial(count, probability) => {
                let (count, probability) = (self.integer(count, store)?, self.probability(probability, store)?);
                require(!count.is_negative())?;
                let count = count.to_usize().filter(|&count| count <= MAX_TRIALS).ok_or(Exhausted::Work)?;
                self.spend(count * count * probability.denom().bits() as usize / 4)?;
                binomial(count, &probability)
            }
            Draw::Uniform(from, to) | Draw::Any(from, to) => {
                let (from, to) = (self.integer(from, store)?, self.integer(to, store)?);
                require(from <= to)?;
                let share = (&to - &from + Number::one()).recip();
                self.range(from, to)?.map(|value| (value, share.clone())).collect()
            }
            Draw::Table(rows) => {
                let row =
                    |(value, mass): &(Expr, Expr)| Ok((self.value(value, store)?, self.probability(mass, store)?));
                let rows = rows.iter().map(row).collect::<Result<Vec<_>, Stop>>()?;
                let mut total = Number::zero();
                for (_, mass) in &rows {
                    total += mass;
                    self.spend(words(&total).saturating_pow(2))?;
                }
                require(total.is_one())?;
                rows
            }
        };
        let possible = results.into_iter().filter(|(_, mass)| mass.is_positive());
        let states =
            possible.map(|(value, mass)| Ok((self.written(store, vec![(target.variable, cell, value)])?, mass)));
        let states = states.collect::<Result<Vec<_>, Exhausted>>()?;
        Ok(match draw {
            Draw::Any(..) => D::any(states.into_iter().map(|(state, _)| D::unit(state))),
            _ => D::draw(states),
        })
    }

    fn bindings(&self, arguments: &[(VariableId, Expr)], store: &Store) -> Result<Vec<Write>, Stop> {
        arguments.iter().map(|(parameter, value)| Ok((*parameter, 0, self.value(value, store)?))).collect()
    }

    fn written(&self, store: &Store, writes: Vec<Write>) -> Result<State, Exhausted> {
        let values = store.iter().flatten().map(words).chain(writes.iter().map(|(_, _, value)| words(value) - 1));
        self.spend(values.sum::<usize>() + 1)?;
        let mut store = store.clone();
        for (variable, cell, value) in writes {
            store[variable.0 as usize][cell] = value;
        }
        Ok(State::Running(store))
    }

    fn range(&self, from: Number, to: Number) -> Result<impl Iterator<Item = Number>, Exhausted> {
        let count = (to - &from + Number::one()).max(Number::zero()).to_usize().ok_or(Exhausted::Work)?;
        self.spend(count.saturating_mul(words(&from)))?;
        Ok((0..count).map(move |offset| &from + integer(offset)))
    }

    fn cell(&self, place: &Place, store: &Store) -> Result<usize, Stop> {
        let Some(index) = &place.index else { return Ok(0) };
        let cell = self.integer(index, store)?.to_usize();
        cell.filter(|&cell| cell < store[place.variable.0 as usize].len()).ok_or(Stop::Failed)
    }

    fn probability(&self, expression: &Expr, store: &Store) -> Result<Number, Stop> {
        let value = self.value(expression, store)?;
        require(!value.is_negative() && value.numer() <= value.denom()).map(|()| value)
    }

    fn integer(&self, expression: &Expr, store: &Store) -> Result<Number, Stop> {
        let value = self.value(expression, store)?;
        require(value.is_integer()).map(|()| value)
    }

    fn value(&self, expression: &Expr, store: &Store) -> Result<Number, Stop> {
        let mut fuel = self.fuel.get();
        let value = evaluate(expression, store, &mut fuel);
        self.fuel.set(fuel);
        value.map_err(|error| match error {
            EvaluationError::Failed(_) => Stop::Failed,
            EvaluationError::TooLarge => Exhausted::NumberSize.into(),
            EvaluationError::OutOfFuel => Exhausted::Work.into(),
        })
    }
}

/// A variable, one of its cells, and the new value.
type Write = (VariableId, usize, Number);

/// `f†`, with the absorbing states left as they are.
fn bind_running<D: Domain<State>>(
    value: &D,
    mut function: impl FnMut(&Store) -> Result<D, Exhausted>,
) -> Result<D, Exhausted> {
    value.bind(|state| match state {
        State::Running(store) => function(store),
        _ => Ok(D::unit(state.clone())),
    })
}

fn scalar(store: &Store, variable: VariableId) -> &Number {
    &store[variable.0 as usize][0]
}

fn integer(value: usize) -> Number {
    Number::from_integer(value.into())
}

/// About how many machine words a number takes, and at least one.
fn words(number: &Number) -> usize {
    1 + (number.numer().bits() + number.denom().bits()) as usize / 64
}

/// Each number of successes, with its probability.
/// That is not in lowest terms: reducing long fractions is slow, and the powerdomains only ask for their sign.
fn binomial(trials: usize, success: &Number) -> Vec<(Number, Number)> {
    let (hit, miss) = (success.numer(), success.denom() - success.numer());
    let denominator = success.denom().pow(trials as u32);
    let mut ways = Number::one();
    let row = |hits: usize| {
        let numerator = ways.numer() * hit.pow(hits as u32) * miss.pow((trials - hits) as u32);
        ways = &ways * integer(trials - hits) / integer(hits + 1);
        (integer(hits), Number::new_raw(numerator, denominator.clone()))
    };
    (0..=trials).map(row).collect()
}
