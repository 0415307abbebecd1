//! Rewrites a measure in full, with its procedure, into a task about a plain quantity.
//!
//! What is added goes inside the program's own steps or after its last, and mentions only hidden
//! variables besides those that the step does, so no scheduler gains a moment and no step a turn.

use std::borrow::Cow;

use pomlin_program::ir::{
    BinaryOperator, Block, Expr, FullMeasure, Function, Number, Place, Procedure, Quantity, Role, Site, Statement,
    StatementKind, Subject, UnaryOperator, Variable, VariableId,
};

use crate::ask::watch;
use crate::run::Run;
use crate::task::{Moment, Task};

/// The site of the steps that are added.
pub(super) const ADDED: Site = Site(u32::MAX);

pub(super) struct Prepared<'a> {
    pub procedure: Cow<'a, Procedure>,
    pub quantity: Quantity,
    pub given: Option<Expr>,
    pub when: Option<Expr>,
    /// Whether the quantity is about the flag of `repeatedly`.
    is_repeated: bool,
    /// Whether the measure is one minus the quantity.
    pub is_complement: bool,
}

impl<'a> Prepared<'a> {
    pub fn new(procedure: &'a Procedure, measure: &FullMeasure) -> Self {
        let quantity = match &measure.subject {
            Subject::Plain(Quantity::Ticks) if measure.given.is_some() => {
                Quantity::Mean(Expr::apply(Function::Ticks, []))
            }
            Subject::Plain(quantity) => quantity.clone(),
            Subject::Always(event) => Quantity::Ever(event.clone().negation()),
            Subject::Repeatedly(event) => Quantity::Ever(event.clone()),
            _ => unreachable!("the engine and the language have the same subjects"),
        };
        let mut prepared = Prepared {
            procedure: Cow::Borrowed(procedure),
            quantity,
            given: measure.given.clone(),
            when: measure.when.clone(),
            is_repeated: false,
            is_complement: matches!(measure.subject, Subject::Always(_)),
        };
        prepared.count_ticks();
        if matches!(measure.subject, Subject::Repeatedly(_)) {
            prepared.raise_flag();
        }
        if prepared.when.is_some() {
            require_at_end(prepared.procedure.to_mut(), Expr::integer(0));
        }
        prepared
    }

    /// The task, leaving aside the condition and the complement. `base` has the settings and the inputs.
    pub fn task<'b>(&'b self, base: &Task<'b>) -> Task<'b> {
        let usual = if self.is_repeated { Moment::Repeatedly } else { Moment::Usual };
        let moment = self.when.as_ref().map_or(usual, Moment::When);
        Task { run: Run { procedure: &self.procedure, ..base.run }, quantity: &self.quantity, moment, ..*base }
    }

    fn expressions(&mut self) -> impl Iterator<Item = &mut Expr> {
        let subject = match &mut self.quantity {
            Quantity::Finally(expr) | Quantity::Ever(expr) | Quantity::Mean(expr) => Some(expr),
            Quantity::Fate(_) | Quantity::Ticks => None,
        };
        subject.into_iter().chain(&mut self.given).chain(&mut self.when)
    }

    /// Keeps the cost in a variable, if an expression reads it.
    fn count_ticks(&mut self) {
        let mut deadlines = Vec::new();
        self.expressions().for_each(|expr| find_deadlines(expr, &mut deadlines));
        if deadlines.is_empty() {
            return;
        }
        // Costs never fall, so those past the last deadline are all alike.
        let ceiling =
            deadlines.into_iter().collect::<Option<Vec<_>>>().and_then(|deadlines| deadlines.into_iter().max());
        let total = add_total(self.procedure.to_mut(), ceiling.map(|last| last + Number::from_integer(1.into())));
        self.expressions().for_each(|expr| expr.replace(&mut |part| is_ticks(part).then_some(Expr::Variable(total))));
    }

    /// See [`Moment::Repeatedly`].
    fn raise_flag(&mut self) {
        let Quantity::Ever(event) = self.quantity.clone() else { return };
        let procedure = self.procedure.to_mut();
        let flag = procedure.add_variable(Variable::hidden("passes", Role::Shared));
        silence_ticks(&mut procedure.body);
        let passes = Expr::binary(BinaryOperator::NotEqual, event.clone(), Expr::integer(0));
        let note =
            [StatementKind::Assign(vec![(Place::scalar(flag), passes)]), StatementKind::Tick(Expr::Variable(flag))]
                .map(added);
        let changes =
            |it: &Statement| it.kind.targets().iter().any(|target| event.variables().any(|read| read == *target));
        // An event reads only shared variables, which no `for` or call writes itself.
        watch::follow_changes(&mut procedure.body, &changes, &|_| note.to_vec());
        procedure.body.insert(0, note[0].clone());
        (self.quantity, self.is_repeated) = (Quantity::Ever(Expr::Variable(flag)), true);
    }
}

pub(super) fn added(kind: StatementKind) -> Statement {
    Statement { site: ADDED, kind }
}

/// Lets a run terminate only if the condition passes at its end.
pub(super) fn require_at_end(procedure: &mut Procedure, condition: Expr) {
    procedure.body.push(added(StatementKind::Assert(condition)));
}

fn is_ticks(expr: &Expr) -> bool {
    expr.application().is_some_and(|application| application.function == Function::Ticks)
}

/// For each `ticks`, the constant that it is compared with, or none if it is used in another way.
fn find_deadlines(expr: &Expr, found: &mut Vec<Option<Number>>) {
    use BinaryOperator::*;
    if let Expr::Binary(Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, left, right) = expr
        && let (ticks, Expr::Number(deadline)) | (Expr::Number(deadline), ticks) = (&**left, &**right)
        && is_ticks(ticks)
    {
        found.push(Some(deadline.clone()));
    } else if is_ticks(expr) {
        found.push(None);
    } else {
        expr.children().for_each(|child| find_deadlines(child, found));
    }
}

/// Adds a variable that holds the cost so far, or the ceiling if that is less.
pub(super) fn add_total(procedure: &mut Procedure, ceiling: Option<Number>) -> VariableId {
    let total = procedure.add_variable(Variable::hidden("ticks", Role::Shared));
    for_each_tick(&mut procedure.body, &|site, amount| {
        // The `tick` before it fails on a negative amount; `abs` tells the interval analysis so.
        let size = Expr::Unary(UnaryOperator::Abs, Box::new(amount.clone()));
        let sum = Expr::binary(BinaryOperator::Add, Expr::Variable(total), size);
        let sum = ceiling
            .iter()
            .fold(sum, |sum, ceiling| Expr::binary(BinaryOperator::Min, sum, Expr::Number(ceiling.clone())));
        let tick = Statement { site, kind: StatementKind::Tick(amount) };
        StatementKind::Atomic {
            guard: None,
            body: vec![tick, added(StatementKind::Assign(vec![(Place::scalar(total), sum)]))],
        }
    });
    total
}

/// Keeps of each `tick` only that it fails when negative.
pub(super) fn silence_ticks(block: &mut Block) {
    for_each_tick(block, &|_, amount| {
        StatementKind::Assert(Expr::binary(BinaryOperator::GreaterOrEqual, amount, Expr::integer(0)))
    });
}

fn for_each_tick(block: &mut Block, replacement: &dyn Fn(Site, Expr) -> StatementKind) {
    for statement in block {
        match &statement.kind {
            StatementKind::Tick(amount) => statement.kind = replacement(statement.site, amount.clone()),
            _ => statement.kind.blocks_mut().into_iter().for_each(|inner| for_each_tick(inner, replacement)),
        }
    }
}
