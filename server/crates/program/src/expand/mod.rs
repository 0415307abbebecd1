//! Writes templates out as procedures of the core language.
//!
//! Variables and sites are numbered as they are met, so nothing in the result depends on where
//! things stand in the file.

mod assignments;
mod calls;
mod channels;
mod expander;
mod expressions;
mod formulas;
mod loops;
mod operands;
mod outcome;
mod procedure;
mod quantifiers;
mod statements;
mod steps;

use self::expander::Expander;
pub(crate) use self::expander::Refusal;
pub(crate) use self::procedure::Lowered;
use crate::ir::Number;
use crate::limits::MAX_PROCEDURE_SIZE;
use crate::link::link;
use crate::resolved::Resolved;
use crate::template::{Expr, Template};
use crate::{EvaluationError, Problem, ProcedureId, evaluate};

/// For each template that is `wanted`, its lowered form, unless there is an error.
pub(crate) fn expand(resolved: &mut Resolved, wanted: impl Fn(ProcedureId) -> bool) -> Vec<Option<Lowered>> {
    let linked = link(resolved);
    let size = |(index, template): (usize, &Template)| {
        let asked = &template.query_needs;
        let can_ask =
            resolved.is_sound(asked) && asked.calls.iter().all(|call| linked[call.callee.0 as usize].is_some());
        let linked = linked[index].filter(|_| wanted(ProcedureId(index as u32)) && can_ask)?;
        Some((linked.extent.size.saturating_add(template.query_needs.extent.size), index))
    };
    // Smallest first, so that it is the large ones that a full file has no room for.
    let mut queue: Vec<(usize, usize)> = resolved.templates.iter().enumerate().filter_map(size).collect();
    queue.sort_unstable();
    let mut expander = Expander::new(resolved, resolved.fuel);
    let (mut lowered, mut problems) = (vec![None; linked.len()], Vec::<Problem>::new());
    for (size, index) in queue {
        match expander.procedure(&resolved.templates[index], size) {
            Ok(procedure) => lowered[index] = Some(procedure),
            Err(problem) => problems.push(*problem),
        }
    }
    // Each caller meets its callees' problems again.
    let mut seen = rustc_hash::FxHashSet::default();
    problems.retain(|problem| seen.insert((problem.range, problem.message.clone())));
    problems.into_iter().for_each(|problem| resolved.report(problem));
    lowered
}

/// The value of an expression that reads only constants and calls only formulas.
pub(crate) fn constant(
    resolved: &Resolved,
    expr: &Expr,
    fuel: &mut u64,
) -> Result<Result<Number, EvaluationError>, Refusal> {
    let mut expander = Expander::new(resolved, *fuel);
    let lowered = expander.in_place(|expander| expander.expression(expr));
    expander.spend((MAX_PROCEDURE_SIZE - expander.spare) as u64);
    *fuel = expander.fuel;
    match expander.refusal {
        Some(refusal) => Err(refusal),
        None => Ok(evaluate(&lowered, &expander.procedure.initial_store(&[]), fuel)),
    }
}
