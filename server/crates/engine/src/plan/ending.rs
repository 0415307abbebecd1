//! `while` loops whose text shows that they have finitely many rounds, whatever coins and schedulers do.
//!
//! | the loop | condition | why it ends | without the condition |
//! |---|---|---|---|
//! | counts: `while i < n` | each round raises `i` or lowers `n` by a constant, and nothing else writes either meanwhile | the gap shrinks by at least the least of those constants | `while i < 9 { if a { i += 1 } }` |
//! | scans: `while a[i] { i := (i + 1) % M }` | `a` has `M` cells, and fewer than `M` can ever be taken; nothing else writes `i` meanwhile | one cell is always free, and `i` comes to each | a full table |

use std::cmp::Ordering;

use num_traits::{One, ToPrimitive, Zero};
use pomlin_program::ir::{BinaryOperator, Expr, Number, Place, Procedure, Statement, StatementKind, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::text;

/// Whether another thread may write a variable while this one runs.
type IsContested<'a> = &'a dyn Fn(VariableId) -> bool;

pub(super) fn all_loops_end(procedure: &Procedure) -> bool {
    loops_end(procedure, &procedure.body, &|_| false)
}

fn loops_end(procedure: &Procedure, block: &[Statement], is_contested: IsContested<'_>) -> bool {
    block.iter().all(|statement| match &statement.kind {
        StatementKind::Parallel(threads) if text::has(std::slice::from_ref(statement), text::is_while) => {
            let writes: Vec<FxHashSet<VariableId>> =
                threads.iter().map(|thread| written(&thread.body).collect()).collect();
            let mut writers = FxHashMap::<VariableId, usize>::default();
            writes.iter().flatten().for_each(|&variable| *writers.entry(variable).or_default() += 1);
            threads.iter().zip(&writes).all(|(thread, own)| {
                let by_sibling = |variable| {
                    writers.get(&variable).is_some_and(|&count| count > usize::from(own.contains(&variable)))
                };
                loops_end(procedure, &thread.body, &|variable| by_sibling(variable) || is_contested(variable))
            })
        }
        StatementKind::While { .. } if !ends(procedure, statement, is_contested) => false,
        kind => kind.blocks().into_iter().all(|inner| loops_end(procedure, inner, is_contested)),
    })
}

fn written(block: &[Statement]) -> impl Iterator<Item = VariableId> {
    text::statements(block).flat_map(|statement| statement.kind.targets())
}

fn ends(procedure: &Procedure, statement: &Statement, is_contested: IsContested<'_>) -> bool {
    let Some((typed, test)) = procedure.as_loop(statement).and_then(|typed| Some((typed, typed.test?))) else {
        return false;
    };
    let round = Round { procedure, whole: statement, body: typed.body, flag: typed.flag, is_contested };
    // Where the test stands inside, failing it must leave the loop.
    if let (Some(_), StatementKind::While { body, .. }) = (typed.flag, &statement.kind)
        && !matches!(body.last().map(|last| &last.kind), Some(StatementKind::If { otherwise, .. }) if round.must(otherwise, &|_| false))
    {
        return false;
    }
    let mut conjuncts = vec![test];
    while let Some(conjunct) = conjuncts.pop() {
        match conjunct {
            Expr::Binary(BinaryOperator::And, left, right) => conjuncts.extend([&**left, &**right]),
            _ if round.counts(conjunct) || round.scans(conjunct) => return true,
            _ => {}
        }
    }
    false
}

struct Round<'a> {
    procedure: &'a Procedure,
    /// The loop, with all that its test runs.
    whole: &'a Statement,
    /// What runs once the test has passed.
    body: &'a [Statement],
    /// Lowered by a `break`, after which there is no further round.
    flag: Option<VariableId>,
    is_contested: IsContested<'a>,
}

impl Round<'_> {
    fn writes_of(&self, variable: VariableId) -> impl Iterator<Item = &Statement> {
        self.whole.descendants().filter(move |statement| statement.kind.targets().contains(&variable))
    }

    /// Whether each way through the block takes a step for which `is_progress` holds, or leaves the loop.
    fn must(&self, block: &[Statement], is_progress: &dyn Fn(&Statement) -> bool) -> bool {
        let flag = self.flag.map(Expr::Variable);
        block.iter().any(|statement| match &statement.kind {
            _ if is_progress(statement) => true,
            StatementKind::Assign(_) => {
                self.flag.and_then(|flag| value_given(statement, flag)) == Some(&Expr::integer(0))
            }
            StatementKind::If { condition, then, .. } if Some(condition) == flag.as_ref() => {
                self.must(then, is_progress)
            }
            StatementKind::While { .. } | StatementKind::For { .. } | StatementKind::Parallel(_) => false,
            kind => !kind.blocks().is_empty() && kind.blocks().into_iter().all(|inner| self.must(inner, is_progress)),
        })
    }

    fn counts(&self, test: &Expr) -> bool {
        use BinaryOperator::*;
        let (Expr::Binary(Less | LessOrEqual, low, high) | Expr::Binary(Greater | GreaterOrEqual, high, low)) = test
        else {
            return false;
        };
        let sides = [(&**low, Ordering::Greater), (&**high, Ordering::Less)];
        let closes_gap = |statement: &Statement, (side, inwards): (&Expr, Ordering)| {
            let Expr::Variable(variable) = side else { return false };
            amount_added(statement, *variable).is_some_and(|amount| amount.cmp(&Number::zero()) == inwards)
        };
        let is_steady = |&side: &(&Expr, Ordering)| {
            side.0.variables().all(|variable| {
                !(self.is_contested)(variable) && self.writes_of(variable).all(|write| closes_gap(write, side))
            })
        };
        sides.iter().all(is_steady)
            && self.must(self.body, &|statement| sides.iter().any(|&side| closes_gap(statement, side)))
    }

    fn scans(&self, test: &Expr) -> bool {
        let (cell, free) = match test {
            Expr::Binary(BinaryOperator::NotEqual, cell, free) => (&**cell, (**free).clone()),
            cell => (cell, Expr::integer(0)),
        };
        let (Expr::Cell(array, subscript), Expr::Number(free)) = (cell, &free) else { return false };
        let (Expr::Variable(index), array_variable) = (&**subscript, self.procedure.variable(*array)) else {
            return false;
        };
        let cells = array_variable.cells();
        let next = Expr::binary(BinaryOperator::Add, Expr::Variable(*index), Expr::integer(1));
        let next = Expr::binary(BinaryOperator::Remainder, next, Expr::integer(cells));
        let is_step = |statement: &Statement| value_given(statement, *index) == Some(&next);
        let taken_at_first = (0..cells).filter(|&cell| array_variable.initial_value(cell) != *free).count();
        !(self.is_contested)(*index)
            && self.writes_of(*index).count() == 1
            && self.must(self.body, &is_step)
            && most_taken(&self.procedure.body, *array, free).is_some_and(|taken| taken < cells - taken_at_first)
    }
}

/// What a statement assigns to a scalar, if it writes that just once.
fn value_given(statement: &Statement, variable: VariableId) -> Option<&Expr> {
    let StatementKind::Assign(pairs) = &statement.kind else { return None };
    let mut values = pairs.iter().filter(|(place, _)| *place == Place::scalar(variable)).map(|(_, value)| value);
    values.next().filter(|_| values.next().is_none())
}

fn amount_added(statement: &Statement, variable: VariableId) -> Option<Number> {
    let Expr::Binary(operator, own, amount) = value_given(statement, variable)? else { return None };
    match (operator, &**own, &**amount) {
        (_, own, _) if *own != Expr::Variable(variable) => None,
        (BinaryOperator::Add, _, Expr::Number(amount)) => Some(amount.clone()),
        (BinaryOperator::Subtract, _, Expr::Number(amount)) => Some(-amount),
        _ => None,
    }
}

/// The most writes of something other than `free` to the array that a run of the block can make, if the text bounds them.
fn most_taken(block: &[Statement], array: VariableId, free: &Number) -> Option<usize> {
    let takes = |value: &Expr| !matches!(value, Expr::Number(value) if value == free);
    let mut total = 0usize;
    for Statement { kind, .. } in block {
        let mut inner = kind.blocks().into_iter().map(|inner| most_taken(inner, array, free));
        let own = match kind {
            StatementKind::Assign(pairs) => {
                pairs.iter().filter(|(place, value)| place.variable == array && takes(value)).count()
            }
            StatementKind::Draw { target, .. } => usize::from(target.variable == array),
            StatementKind::Fill { array: filled, value } if *filled == array && takes(value) => return None,
            StatementKind::Parallel(_) => inner.try_fold(0usize, |sum, taken| sum.checked_add(taken?))?,
            _ => match (inner.try_fold(0, |most, taken| Some(taken?.max(most)))?, kind) {
                (0, _) => 0,
                (taken, StatementKind::For { from: Expr::Number(from), to: Expr::Number(to), .. }) => {
                    taken.checked_mul((to - from + Number::one()).max(Number::zero()).to_integer().to_usize()?)?
                }
                (_, StatementKind::For { .. } | StatementKind::While { .. }) => return None,
                (taken, _) => taken,
            },
        };
        total = total.checked_add(own)?;
    }
    Some(total)
}
