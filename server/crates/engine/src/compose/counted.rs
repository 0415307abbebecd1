//! Finds a loop that does the same in each of very many rounds.

use num_traits::{ToPrimitive, Zero};
use pomlin_program::ir::{
    BinaryOperator, Block, Expr, Number, Place, Procedure, Quantity, Statement, StatementKind, VariableId,
};

use super::fold::{self, Problem, integer};
use super::footprint::{Cell, Footprints};
use super::syntax::At;
use super::tidy;
use crate::text;

/// A shorter loop is cheap to explore.
const MIN_ROUNDS: u64 = 64;

/// A procedure as `before; so many times { body }; after`.
pub(super) struct Counted {
    /// Its body is what comes after.
    pub rest: Problem,
    pub before: Block,
    pub body: Block,
    pub count: u64,
    pub at: At,
    pub footprints: Footprints,
}

/// Whether the text of a block holds a loop that may be long and counted.
pub(super) fn may_hold_one(block: &Block) -> bool {
    block.iter().any(|statement| match &statement.kind {
        StatementKind::Call { body, .. } => may_hold_one(body),
        StatementKind::For { from, to, .. } => count_between(from, to).is_some(),
        StatementKind::While { condition, body } => Counter::find(condition, body).is_some(),
        _ => false,
    })
}

/// The first such loop among the outermost statements.
pub(super) fn find(problem: &Problem) -> Option<Counted> {
    let mut rest = may_hold_one(&problem.procedure.body).then(|| problem.clone())?;
    rest.procedure.body = tidy::inline_calls(std::mem::take(&mut rest.procedure.body), &may_hold_one);
    tidy::absorb_last_assignments(&mut rest);
    let footprints = Footprints::new(&rest.procedure, rest.query())?;
    tidy::settle_first_values(&mut rest, &footprints);
    let footprints = Footprints::new(&rest.procedure, rest.query())?;
    let (place, Repetition { body, count, last_count }) =
        (0..rest.procedure.body.len()).find_map(|place| Some((place, rounds(&rest, place, &footprints)?)))?;
    let at = At(rest.procedure.body[place].site);
    let mut before: Block = rest.procedure.body.drain(..=place).collect();
    before.pop();
    rest.procedure.body.splice(..0, last_count);
    Some(Counted { rest, before, body, count, at, footprints })
}

fn count_between(from: &Expr, to: &Expr) -> Option<u64> {
    u64::try_from(integer(to)?.checked_sub(integer(from)?)?.checked_add(1)?).ok().filter(|&count| count >= MIN_ROUNDS)
}

struct Repetition {
    /// Without its counting.
    body: Block,
    count: u64,
    /// Gives the counter the value that it has after the loop, if that is always the same.
    last_count: Option<Statement>,
}

fn rounds(problem: &Problem, place: usize, footprints: &Footprints) -> Option<Repetition> {
    let (procedure, statement, mut last_count) = (&problem.procedure, &problem.procedure.body[place], None);
    let (index, body, count) = match &statement.kind {
        StatementKind::For { index, from, to, body } => (*index, body.clone(), count_between(from, to)?),
        StatementKind::While { condition, body } => {
            let counter = Counter::find(condition, body)?;
            let is_fresh = !footprints.of(&procedure.body[..place]).writes.contains(&Cell::scalar(counter.variable));
            let first = Cell::scalar(counter.variable).first_value(procedure);
            let count = counter.count(&first).filter(|_| is_fresh)?;
            let way = Number::from_integer(count.into());
            let last = Expr::Number(if counter.is_rising { first + way } else { first - way });
            last_count =
                counter.other.is_none().then(|| At(statement.site).assign(Place::scalar(counter.variable), last));
            (counter.variable, counter.body_without(statement, body, procedure)?, count)
        }
        _ => return None,
    };
    let (index, after) = (Cell::scalar(index), footprints.of(&procedure.body[place + 1..]));
    let is_asked = problem.query().is_some_and(|query| footprints.read_by(query).contains(&index));
    let is_known_after = last_count.is_some() || !after.touches(&index) && !is_asked;
    (!footprints.of(&body).touches(&index) && is_known_after).then_some(Repetition { body, count, last_count })
}

/// The `i` of `while i < N and other { …; i := i + 1 }`, or of the same with `!=` or counting down.
struct Counter<'a> {
    variable: VariableId,
    /// The place of the step in the body.
    place: usize,
    is_rising: bool,
    end: &'a Number,
    comparison: BinaryOperator,
    other: Option<&'a Expr>,
}

impl<'a> Counter<'a> {
    fn find(condition: &'a Expr, body: &Block) -> Option<Self> {
        use BinaryOperator::*;
        let Expr::Binary(operator, left, right) = condition else { return None };
        let (variable, end) = match (operator, &**left, &**right) {
            (And, left, right) => {
                let with = |test, other| {
                    Some(Counter { other: Some(other), ..Self::find(test, body).filter(|it| it.other.is_none())? })
                };
                return with(left, right).or_else(|| with(right, left));
            }
            (Less | LessOrEqual | Greater | GreaterOrEqual | NotEqual, Expr::Variable(variable), Expr::Number(end)) => {
                (*variable, end)
            }
            _ => return None,
        };
        let going = |is_rising: bool| {
            let next = Expr::binary(if is_rising { Add } else { Subtract }, Expr::Variable(variable), Expr::integer(1));
            let step = StatementKind::Assign(vec![(Place::scalar(variable), next)]);
            let place = body.iter().position(|statement| statement.kind == step)?;
            Some(Counter { variable, place, is_rising, end, comparison: *operator, other: None })
        };
        if *operator == NotEqual {
            going(true).or_else(|| going(false))
        } else {
            going(matches!(operator, Less | LessOrEqual))
        }
    }

    fn count(&self, first: &Number) -> Option<u64> {
        let distance = if self.is_rising { self.end - first } else { first - self.end };
        let is_met = match self.comparison {
            BinaryOperator::NotEqual if !distance.is_integer() => return None,
            BinaryOperator::LessOrEqual | BinaryOperator::GreaterOrEqual => distance.is_integer(),
            _ => false,
        };
        distance.ceil().numer().to_u64()?.checked_add(is_met.into()).filter(|&count| count >= MIN_ROUNDS)
    }

    /// Once the other test fails nothing changes, so the rounds that are left may as well be gone through.
    fn body_without(&self, statement: &Statement, body: &Block, procedure: &Procedure) -> Option<Block> {
        let mut body = body.clone();
        body.remove(self.place);
        let Some(other) = self.other else { return Some(body) };
        (!fold::may_fail(other, procedure)).then(|| vec![At(statement.site).branch(other.clone(), body, Vec::new())])
    }
}

/// What becomes of a cell that a loop only adds to.
#[derive(Clone)]
pub(super) enum Tally {
    /// It is only compared with constants below this, so it may stop here, provided that it never falls.
    Capped(Number),
    /// The mean that is asked for is this much more for each unit added.
    Paid(Number),
    /// Each of its values is a state.
    Carried,
}

impl Counted {
    pub fn tally(&self, cell: Cell) -> Option<Tally> {
        let after = self.footprints.of(&self.rest.procedure.body);
        let own = Some(Expr::Variable(cell.variable)).filter(|_| !after.writes.contains(&cell));
        let own = own.filter(|_| self.rest.procedure.variable(cell.variable).length.is_none())?;
        if let Quantity::Mean(mean) = &self.rest.quantity
            && let Some(factor) = coefficient(mean, &own).filter(|_| !after.touches(&cell))
        {
            return Some(Tally::Paid(factor));
        }
        let later = text::statements(&self.rest.procedure.body).flat_map(|statement| statement.kind.expressions());
        let parts: Vec<&Expr> = later.chain(self.rest.query()).flat_map(Expr::descendants).collect();
        let bounds: Vec<&Number> = parts.iter().filter_map(|part| compared_with(part, &own)).collect();
        let is_only_compared = bounds.len() == parts.iter().filter(|part| ***part == own).count();
        bounds
            .into_iter()
            .max()
            .filter(|_| is_only_compared)
            .map(|most| Tally::Capped(most.floor() + Number::from_integer(1.into())))
    }
}

fn compared_with<'a>(expr: &'a Expr, own: &Expr) -> Option<&'a Number> {
    use BinaryOperator::*;
    let Expr::Binary(Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, left, right) = expr else {
        return None;
    };
    match (&**left, &**right) {
        (other, Expr::Number(number)) | (Expr::Number(number), other) if other == own => Some(number),
        _ => None,
    }
}

/// The `c` for which an expression is `c * own` plus something without `own`.
fn coefficient(expr: &Expr, own: &Expr) -> Option<Number> {
    use BinaryOperator::*;
    match expr {
        _ if expr == own => Some(Number::from_integer(1.into())),
        Expr::Binary(Add, left, right) => Some(coefficient(left, own)? + coefficient(right, own)?),
        Expr::Binary(Subtract, left, right) => Some(coefficient(left, own)? - coefficient(right, own)?),
        _ if expr.descendants().all(|part| part != own) => Some(Number::zero()),
        Expr::Binary(operator, left, right) => match (operator, &**left, &**right) {
            (Multiply, Expr::Number(factor), other) | (Multiply, other, Expr::Number(factor)) => {
                Some(coefficient(other, own)? * factor)
            }
            (Divide, other, Expr::Number(divisor)) if !divisor.is_zero() => Some(coefficient(other, own)? / divisor),
            _ => None,
        },
        _ => None,
    }
}
