//! A `par` as a `for`, if its threads differ only in their index and none can see what another does.
//!
//! That is the condition under which the rounds of a loop may be taken [in any order](loops). Each thread's steps then
//! commute with all others', and it has no choice to make, so every scheduler gives what running them in turn does.
//! `par i in 0..3 { var seen = n; n := seen + 1 }` reads what another thread writes, and stays as it is.

use pomlin_program::ir::{BinaryOperator, Block, Expr, Number, Role, Statement, StatementKind, Variable, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::{Replacement, Spot};
use crate::quotient::cells::{MIN_CELLS, loops};
use crate::quotient::scopes;
use crate::text;

pub(super) fn as_for(spot: &Spot<'_>) -> Option<Replacement> {
    let StatementKind::Parallel(threads) = &spot.statement.kind else { return None };
    let is_ordered = |kind: &_| text::is_choice(kind) || text::is_parallel(kind) || text::may_block(kind);
    if threads.len() < MIN_CELLS || text::has(&threads[0].body, is_ordered) {
        return None;
    }
    let outlines: Vec<Outline> = threads.iter().map(|thread| Outline::of(&thread.body)).collect();
    let first = &outlines[0];
    if outlines.iter().any(|outline| outline.shape != first.shape) || !has_own_locals(spot, &outlines) {
        return None;
    }

    // Each number is the same in all threads, or goes up by one from each to the next.
    let index = spot.fresh(0);
    let start =
        threads[0].index.as_ref().map(|(_, value)| value.clone()).filter(Number::is_integer).unwrap_or_default();
    let after = |number: &Number, steps: usize| number + Number::from_integer(steps.into());
    let general = |(place, number): (usize, &Number)| {
        let column = || outlines.iter().map(|outline| &outline.numbers[place]).enumerate();
        if column().all(|(_, own)| own == number) {
            return Some(Expr::Number(number.clone()));
        }
        let offset = (*number != start).then(|| Expr::Number(number - &start));
        let counted =
            offset.into_iter().fold(Expr::Variable(index), |it, by| Expr::binary(BinaryOperator::Add, it, by));
        column().all(|(thread, own)| *own == after(number, thread)).then_some(counted)
    };
    let mut numbers = first.numbers.iter().enumerate().map(general).collect::<Option<Vec<Expr>>>()?.into_iter();
    let mut body = threads[0].body.clone();
    each_number(&mut body, &mut |_| numbers.next());

    // The first thread's locals serve for every round.
    loops::is_orderless(spot.problem, index, &body).then(|| {
        let [from, to] = [0, threads.len() - 1].map(|steps| Expr::Number(after(&start, steps)));
        Replacement {
            statements: vec![spot.make(StatementKind::For { index, from, to, body })],
            variables: vec![Variable::hidden("thread", Role::Index)],
            takes_previous: false,
        }
    })
}

/// Whether each variable is the same in all threads, or has a like copy in each that nothing else mentions.
fn has_own_locals(spot: &Spot<'_>, outlines: &[Outline]) -> bool {
    let procedure = &spot.problem.procedure;
    let is_shared = |place: &usize| outlines.iter().all(|it| it.variables[*place] == outlines[0].variables[*place]);
    let (shared, own): (Vec<usize>, Vec<usize>) = (0..outlines[0].variables.len()).partition(is_shared);
    let mut seen: FxHashSet<VariableId> = shared.iter().map(|&place| outlines[0].variables[place]).collect();
    seen.extend(spot.problem.observed().flat_map(Expr::variables));
    let inside: FxHashSet<*const Statement> = spot.statement.descendants().map(std::ptr::from_ref).collect();
    let outside = procedure.statements().filter(|&statement| !inside.contains(&std::ptr::from_ref(statement)));
    seen.extend(outside.flat_map(|statement| scopes::mentioned(&statement.kind)));
    own.iter().all(|&place| {
        let first = procedure.variable(outlines[0].variables[place]);
        outlines.iter().map(|it| it.variables[place]).all(|copy| seen.insert(copy) && procedure.variable(copy) == first)
    })
}

/// A body with its numbers taken out, and its variables numbered in the order in which they come.
struct Outline {
    shape: Block,
    numbers: Vec<Number>,
    variables: Vec<VariableId>,
}

impl Outline {
    fn of(body: &Block) -> Self {
        let (mut shape, mut numbers, mut variables) = (body.clone(), Vec::new(), Vec::new());
        each_number(&mut shape, &mut |number| {
            numbers.push(number.clone());
            Some(Expr::integer(0))
        });
        let mut places = FxHashMap::default();
        text::change_all(&mut shape, &mut |statement| {
            each_variable(&mut statement.kind, &mut |variable| {
                *variable = *places.entry(*variable).or_insert_with(|| {
                    variables.push(*variable);
                    VariableId(variables.len() as u32 - 1)
                });
            });
        });
        Outline { shape, numbers, variables }
    }
}

fn each_number(block: &mut Block, replacement: &mut dyn FnMut(&Number) -> Option<Expr>) {
    scopes::replace(block, &mut |part| if let Expr::Number(number) = part { replacement(number) } else { None });
}

fn each_variable(kind: &mut StatementKind, visit: &mut dyn FnMut(&mut VariableId)) {
    fn in_expression(expr: &mut Expr, visit: &mut dyn FnMut(&mut VariableId)) {
        let is_application = expr.application().is_some();
        match expr {
            Expr::Variable(variable) | Expr::Cell(variable, _) => visit(variable),
            Expr::Quantified { index, .. } if !is_application => visit(index),
            _ => {}
        }
        expr.children_mut().into_iter().for_each(|child| in_expression(child, visit));
    }
    kind.expressions_mut().into_iter().for_each(|expr| in_expression(expr, visit));
    match kind {
        StatementKind::Assign(pairs) => pairs.iter_mut().for_each(|(place, _)| visit(&mut place.variable)),
        StatementKind::Draw { target, .. } => visit(&mut target.variable),
        StatementKind::Fill { array: variable, .. } | StatementKind::For { index: variable, .. } => visit(variable),
        StatementKind::Call { arguments, .. } => arguments.iter_mut().for_each(|(parameter, _)| visit(parameter)),
        _ => {}
    }
}
