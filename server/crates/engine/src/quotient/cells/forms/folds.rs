//! A `for` over the cells that tosses no coin, as quantifiers. Those are found in one step, whatever the number of cells.

use pomlin_program::ir::BinaryOperator::{Add, And, Or};
use pomlin_program::ir::{Block, Expr, Quantifier, Statement, StatementKind, VariableId};

use super::rules::{Replacement, Spot};
use crate::quotient::cells::{loops, searches};
use crate::quotient::scopes;
use crate::quotient::terms::{assignments, set};
use crate::text;

/// A body becomes one expression, whose depth the later stages must be able to take.
const MAX_STATEMENTS: usize = 64;

/// A [search](searches) that only wants to know whether there is such a cell.
pub(super) fn as_exists(spot: &Spot<'_>) -> Option<Replacement> {
    let (index, body) = over_cells(spot)?;
    let mut search = searches::find(spot.problem, spot.safety, index, body)?;
    if scopes::mentions(search.found, index) > 0 {
        return None;
    }
    let mut then = search.found.clone();
    let own_flag = flag_of_break(spot, &search.tests[0]);
    if let Some(flag) = own_flag {
        search.tests.remove(0);
        for statement in &mut then {
            if let StatementKind::Assign(pairs) = &mut statement.kind {
                pairs.retain(|(place, _)| place.variable != flag);
            }
        }
        then.retain(|statement| statement.kind != StatementKind::Assign(Vec::new()));
    }
    let condition = quantified(spot, Quantifier::Exists, search.test())?;
    let statements = vec![spot.make(StatementKind::If { condition, then, otherwise: Vec::new() })];
    Some(Replacement { statements, variables: Vec::new(), takes_previous: own_flag.is_some() })
}

/// The variable that is raised just before the loop, if only this test reads it.
fn flag_of_break(spot: &Spot<'_>, test: &Expr) -> Option<VariableId> {
    let &Expr::Variable(flag) = test else { return None };
    (spot.problem.reads_of(flag) == 1 && spot.follows(flag, 1)).then_some(flag)
}

/// A loop that only adds to totals and sets variables to constants, none of which it reads otherwise or an event watches.
/// With `if a[i] and n < 2 { n += 1 }`, what a round adds would depend on the earlier ones.
pub(super) fn as_sums(spot: &Spot<'_>) -> Option<Replacement> {
    let (_, body) = over_cells(spot)?;
    let is_plain = |statement: &Statement| match &statement.kind {
        StatementKind::Assign(pairs) => matches!(&pairs[..], [(place, _)] if place.index.is_none()),
        // A test that leads to nothing may still fail.
        StatementKind::If { .. } => !scopes::written(std::slice::from_ref(statement)).is_empty(),
        kind => *kind == StatementKind::Skip,
    };
    text::statements(body).all(is_plain).then_some(())?;
    let statements =
        scopes::written(body).into_iter().map(|variable| gathered(spot, body, variable).map(|it| spot.make(it)));
    Some(Replacement { statements: statements.collect::<Option<_>>()?, ..Replacement::default() })
}

/// The statement that does to one variable what the loop does.
fn gathered(spot: &Spot<'_>, body: &Block, variable: VariableId) -> Option<StatementKind> {
    let own = Expr::Variable(variable);
    let all = || spot.statement.descendants().map(|statement| &statement.kind);
    let values: Vec<&Expr> = all().flat_map(assignments).filter(|(it, _)| *it == variable).map(|(_, it)| it).collect();
    let reads =
        all().flat_map(StatementKind::expressions).flat_map(Expr::variables).filter(|&it| it == variable).count();
    if spot.problem.is_watched(variable) {
        None
    } else if reads == values.len() && values.iter().all(|value| loops::is_operand(&own, value, Add)) {
        let added = |value: &Expr| match value {
            Expr::Binary(Add, total, amount) if **total == own => (**amount).clone(),
            _ => {
                let mut amount = value.clone();
                amount.replace(&mut |part| (*part == own).then(|| Expr::integer(0)));
                amount
            }
        };
        let sum = quantified(spot, Quantifier::Sum, of_round(body, variable, Quantifier::Sum, &added)?)?;
        Some(set(variable, Expr::binary(Add, own, sum)))
    } else if reads == 0 && values.iter().all(|&value| matches!(value, Expr::Number(_)) && value == values[0]) {
        // `exists` stops at the first round that sets it, and would miss a later failure.
        let is_set = of_round(body, variable, Quantifier::Exists, &|_| Expr::integer(1))?;
        let condition = quantified(spot, Quantifier::Exists, Some(is_set).filter(|it| !spot.safety.may_fail(it))?)?;
        let then = vec![spot.make(set(variable, values[0].clone()))];
        Some(StatementKind::If { condition, then, otherwise: Vec::new() })
    } else {
        None
    }
}

/// What one round adds to the variable, or whether it sets it. `None` if the block does not write it.
fn of_round(block: &Block, variable: VariableId, quantifier: Quantifier, term: &dyn Fn(&Expr) -> Expr) -> Option<Expr> {
    let of_statement = |statement: &Statement| match &statement.kind {
        StatementKind::Assign(pairs) if pairs[0].0.variable == variable => Some(term(&pairs[0].1)),
        StatementKind::If { condition, then, otherwise } => {
            match [then, otherwise].map(|branch| of_round(branch, variable, quantifier, term)) {
                [None, None] => None,
                [Some(then), None] if quantifier == Quantifier::Exists => Some(match then {
                    Expr::Number(_) => condition.clone(),
                    _ => Expr::binary(And, condition.clone(), then),
                }),
                branches => {
                    let [then, otherwise] = branches.map(|branch| branch.unwrap_or(Expr::integer(0)));
                    Some(Expr::conditional(condition.clone(), then, otherwise))
                }
            }
        }
        _ => None,
    };
    let operator = if quantifier == Quantifier::Sum { Add } else { Or };
    block.iter().filter_map(of_statement).reduce(|left, right| Expr::binary(operator, left, right))
}

/// The index and body of the loop at hand, if it is short and its index picks cells.
fn over_cells<'a>(spot: &Spot<'a>) -> Option<(VariableId, &'a Block)> {
    let StatementKind::For { index, body, .. } = &spot.statement.kind else { return None };
    let is_short = text::statements(body).nth(MAX_STATEMENTS).is_none();
    (is_short && scopes::subscripted(body, *index).next().is_some()).then_some((*index, body))
}

fn quantified(spot: &Spot<'_>, quantifier: Quantifier, body: Expr) -> Option<Expr> {
    let StatementKind::For { index, from, to, .. } = &spot.statement.kind else { return None };
    let [from, to, body] = [from.clone(), to.clone(), body].map(Box::new);
    Some(Expr::Quantified { quantifier, index: *index, from, to, body })
}
