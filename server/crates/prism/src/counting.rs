//! The values of a run's variables, with one more for the cost so far if a query reads `ticks`.

use pomlin_engine::{Incomplete, Run, held_values};
use pomlin_program::evaluate;
use pomlin_program::ir::{
    BinaryOperator, Expr, FullMeasure, Function, Number, Place, Procedure, Role, Statement, StatementKind, Subject,
    Variable, VariableId,
};

use crate::limits::Clock;
use crate::rewriting::rewrite;
use crate::storage::fits_integers;

const FUEL_FOR_A_DEADLINE: u64 = 1_000;

/// How much of the cost so far a query must know, least first.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Need {
    Nothing,
    /// It is only compared with constants below this, so the count may stop here.
    UpTo(Number),
    Exact,
}

/// A procedure that is ready to be written.
pub(crate) struct Counted {
    pub procedure: Procedure,
    /// For each variable, every value that one of its cells ever has, in ascending order.
    pub held: Vec<Vec<Number>>,
    /// The cost so far, as far as `meets` says.
    pub ticks: Option<VariableId>,
    pub meets: Need,
}

/// Meets the greatest need of a query that leaves the run finite.
pub(crate) fn counted(run: Run<'_>, measures: &[&FullMeasure], clock: &Clock) -> Result<Counted, Incomplete> {
    let needs: Vec<_> = measures.iter().map(|measure| need(run, measure)).collect();
    let deadline = needs.iter().filter(|need| matches!(need, Need::UpTo(_))).max();
    for meets in needs.iter().find(|need| **need == Need::Exact).into_iter().chain(deadline) {
        let mut procedure = run.procedure.clone();
        let ticks = add_counter(&mut procedure, meets);
        let held = held_values(Run { procedure: &procedure, ..run }, &clock.spare());
        if let Some(held) = held.ok().filter(|held| fits_integers(&held[ticks.0 as usize])) {
            return Ok(Counted { procedure, held, ticks: Some(ticks), meets: meets.clone() });
        }
    }
    let held = held_values(run, &clock.remaining())?;
    Ok(Counted { procedure: run.procedure.clone(), held, ticks: None, meets: Need::Nothing })
}

fn add_counter(procedure: &mut Procedure, need: &Need) -> VariableId {
    let ticks = procedure.add_variable(Variable::hidden("ticks", Role::Shared));
    rewrite(&mut procedure.body, &mut |statement| {
        let StatementKind::Tick(cost) = &statement.kind else { return };
        let total = match (Expr::binary(BinaryOperator::Add, Expr::Variable(ticks), cost.clone()), need) {
            (total, Need::UpTo(cap)) => Expr::binary(BinaryOperator::Min, total, Expr::Number(cap.clone())),
            (total, _) => total,
        };
        let count =
            Statement { site: statement.site, kind: StatementKind::Assign(vec![(Place::scalar(ticks), total)]) };
        statement.kind = StatementKind::Atomic { guard: None, body: vec![statement.clone(), count] };
    });
    ticks
}

/// The expressions that a measure evaluates.
pub(crate) fn expressions(measure: &FullMeasure) -> impl Iterator<Item = &Expr> {
    let subject = match &measure.subject {
        Subject::Always(event) | Subject::Repeatedly(event) => Some(event),
        Subject::Plain(quantity) => quantity.expression(),
        _ => None,
    };
    subject.into_iter().chain(&measure.given).chain(&measure.when)
}

pub(crate) fn need(run: Run<'_>, measure: &FullMeasure) -> Need {
    let parts = || expressions(measure).flat_map(Expr::descendants);
    let deadlines: Vec<_> = parts().filter_map(|part| deadline(run, part)).collect();
    if parts().filter(|part| is_ticks(part)).count() > deadlines.len() {
        return Need::Exact;
    }
    let above = |last: Number| (last.floor() + Number::from_integer(1.into())).max(Number::default());
    deadlines.into_iter().max().map_or(Need::Nothing, |last| Need::UpTo(above(last)))
}

pub(crate) fn is_ticks(expression: &Expr) -> bool {
    expression.application().is_some_and(|application| application.function == Function::Ticks)
}

/// The constant, if the expression compares `ticks` with one.
fn deadline(run: Run<'_>, expression: &Expr) -> Option<Number> {
    use BinaryOperator::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    let Expr::Binary(Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, left, right) = expression else {
        return None;
    };
    let (_, other) = [(left, right), (right, left)].into_iter().find(|(one, _)| is_ticks(one))?;
    let is_input = |variable| run.procedure.inputs.iter().any(|input| input.variable == variable);
    let is_constant = other.variables().all(is_input) && !other.descendants().any(is_ticks);
    is_constant.then(|| evaluate(other, &run.procedure.initial_store(run.inputs), &mut { FUEL_FOR_A_DEADLINE }).ok())?
}
