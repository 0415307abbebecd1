//! Draws as cases: PRISM fixes the number of a command's results, so there is a command for each number.

use num_traits::{One, Signed, Zero};
use pomlin_program::ir::{Draw, Expr, Number};

use crate::condition::Condition;
use crate::expression::Translator;
use crate::limits::Tally;
use crate::refusal::Obstacle;
use crate::term::Term;
use crate::value::Value;

/// The most results over all the cases of one draw.
const MAX_RESULTS: i64 = 20_000;
/// The most trials of a `binomial`, whose probabilities are long.
const MAX_TRIALS: i64 = 150;
/// The most bits in the denominator of one of those probabilities. Reducing a longer one takes seconds.
const MAX_MASS_BITS: u64 = 32_768;

/// One command's worth of a draw.
pub(crate) struct Case {
    pub guard: Condition,
    /// Each probability, as a real expression, with its value.
    pub results: Vec<(String, Value)>,
}

/// A probability, and when evaluating it fails or gives none.
pub(crate) fn probability(translator: &mut Translator, expression: &Expr) -> (Value, Condition) {
    let value = translator.weight(expression);
    let too_large = match &value.literal {
        Some(number) => Condition::Known(number.numer() > number.denom()),
        None => value.numerator.greater(&value.denominator),
    };
    let fails = value.fails.or(&value.is_negative()).or(&too_large);
    (value, fails)
}

/// The probabilities of 0, 1, … successes. `None` stands for a result that cannot happen.
pub(crate) fn binomial(trials: i64, success: &Value) -> Result<Vec<Option<String>>, Obstacle> {
    let mut ways = Number::one();
    let each = (0..=trials).map(|hits| {
        let (coefficient, misses) = (ways.clone(), trials - hits);
        ways *= Number::new(misses.into(), (hits + 1).into());
        if let Some(chance) = &success.literal {
            let mass = coefficient * chance.pow(hits as i32) * (Number::one() - chance).pow(misses as i32);
            return mass.is_positive().then(|| Value::number(&mass).real()).transpose();
        }
        let failure = success.denominator.minus(&success.numerator).ratio(&success.denominator)?;
        let mut factors =
            Vec::from_iter((!coefficient.is_one()).then(|| Value::number(&coefficient).real()).transpose()?);
        for (base, power) in [(success.real()?, hits), (failure, misses)].into_iter().filter(|(_, power)| *power > 0) {
            factors.push(if power == 1 { base } else { format!("pow({base}, {power})") });
        }
        Ok(Some(if factors.is_empty() { "1".to_owned() } else { factors.join("*") }))
    });
    each.collect()
}

/// The cases of a draw, and when it fails. `width` is how many integers its target is known to take.
pub(crate) fn cases(translator: &mut Translator, draw: &Draw, width: i64) -> Result<(Vec<Case>, Condition), Obstacle> {
    match draw {
        Draw::Flip(chance) => trials(translator, &Expr::Number(Number::one()), chance),
        Draw::Binomial(count, chance) => trials(translator, count, chance),
        Draw::Uniform(from, to) | Draw::Any(from, to) => {
            let [(from, bad_start), (to, bad_end)] = [from, to].map(|bound| translator.value(bound).integer());
            let spread = to.minus(&from);
            spread.source()?;
            let limit = |cases: i64, results: i64| {
                if results > MAX_RESULTS {
                    return Err(Obstacle::ManyResults);
                }
                Tally::default().add(cases as usize * spread.bytes() + results as usize * from.bytes())
            };
            let value = |offset| Value::whole(from.plus(&Term::number(offset)), Condition::FALSE);
            let spreads = spread.low.max(0)..=spread.high.min(width - 1);
            let cases = if matches!(draw, Draw::Any(..)) {
                let case = |offset| Case {
                    guard: spread.less(&Term::number(offset)).not(),
                    results: vec![("1".to_owned(), value(offset))],
                };
                let count = (spreads.end() + 1).max(0);
                limit(count, count).map(|()| (0..=*spreads.end()).map(case).collect())?
            } else {
                let case = |last: i64| Case {
                    guard: spread.equals(&Term::number(last)),
                    results: (0..=last).map(|offset| (format!("1/{}", last + 1), value(offset))).collect(),
                };
                let count = (spreads.end() - spreads.start() + 1).max(0);
                limit(count, count * (spreads.start() + spreads.end() + 2) / 2).map(|()| spreads.map(case).collect())?
            };
            Ok((cases, bad_start.or(&bad_end).or(&from.greater(&to))))
        }
        Draw::Table(rows) => {
            let (mut results, mut fails, mut total) = (Vec::new(), Condition::FALSE, Value::number(&Number::zero()));
            let mut bytes = Tally::default();
            for (value, mass) in rows {
                let (value, (mass, bad_mass)) = (translator.value(value), probability(translator, mass));
                fails = fails.or(&value.fails).or(&bad_mass);
                total = total.plus(&mass);
                if mass.holds() != Condition::FALSE {
                    bytes.add(mass.bytes() + value.bytes())?;
                    results.push((mass.real()?, value));
                }
            }
            let is_whole = total.literal.as_ref().map(|total| Condition::Known(total.is_one()));
            let is_whole = is_whole.unwrap_or_else(|| total.numerator.equals(&total.denominator));
            Ok((vec![Case { guard: Condition::TRUE, results }], fails.or(&is_whole.not())))
        }
    }
}

fn trials(translator: &mut Translator, count: &Expr, chance: &Expr) -> Result<(Vec<Case>, Condition), Obstacle> {
    let ((count, bad_count), (chance, bad_chance)) =
        (translator.value(count).integer(), probability(translator, chance));
    if count.high > MAX_TRIALS {
        return Err(Obstacle::ManyResults);
    }
    if chance.literal.as_ref().is_some_and(|chance| chance.denom().bits() * count.high.max(0) as u64 > MAX_MASS_BITS) {
        return Err(Obstacle::LargeNumber);
    }
    let mut bytes = Tally::default();
    let case = |trials| {
        translator.clock.check()?;
        let masses = binomial(trials, &chance)?;
        bytes.add(masses.iter().flatten().map(String::len).sum())?;
        let masses = masses.into_iter().zip(0..);
        let results =
            masses.filter_map(|(mass, hits)| Some((mass?, Value::whole(Term::number(hits), Condition::FALSE))));
        Ok(Case { guard: count.equals(&Term::number(trials)), results: results.collect() })
    };
    let cases = (count.low.max(0)..=count.high).map(case).collect::<Result<_, _>>()?;
    Ok((cases, bad_count.or(&bad_chance).or(&count.less(&Term::number(0)))))
}
