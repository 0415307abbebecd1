//! Variables whose values are wanted, at the end of a run or at the moment that a flag goes up.

use num_traits::Zero;
use pomlin_program::ir::{
    BinaryOperator, Block, Expr, Number, Place, Procedure, Quantity, Role, Statement, StatementKind, Variable,
    VariableId,
};

use super::prepare::added;
use crate::compile::{AtEvent, Question};
use crate::run::Run;
use crate::task::{Moment, Task};
use crate::text;

#[derive(Clone)]
pub(super) struct Observation {
    /// Its outcome is the flag, if there is one, and then the variables.
    pub procedure: Procedure,
    /// Reads the flag, which goes up once at most. A run in which it stays down shows no values.
    flag: Option<Expr>,
    /// When the flag is looked at; `None` if the run ends as it goes up.
    watched: Option<Moment<'static>>,
}

impl Observation {
    pub fn at_end(procedure: &Procedure, variables: &[VariableId]) -> Self {
        let procedure = Procedure { outcome: variables.to_vec(), queries: Vec::new(), ..procedure.clone() };
        Observation { procedure, flag: None, watched: None }
    }

    /// One cell of an array.
    pub fn of_cell_at_end(procedure: &Procedure, array: VariableId, cell: u32) -> Self {
        let mut this = Self::at_end(procedure, &[]);
        let copy = this.procedure.add_variable(Variable::hidden("probe", Role::Shared));
        let value = Place::cell(array, Expr::integer(cell)).read();
        this.procedure.body.push(added(StatementKind::Assign(vec![(Place::scalar(copy), value)])));
        this.procedure.outcome.push(copy);
        this
    }

    /// The procedure's outcome starts with the flag, and does not change once that is up.
    pub fn at_flag(procedure: Procedure, moment: Moment<'static>) -> Self {
        Observation { flag: procedure.outcome.first().copied().map(Expr::Variable), procedure, watched: Some(moment) }
    }

    pub fn variables(&self) -> &[VariableId] {
        &self.procedure.outcome[usize::from(self.flag.is_some())..]
    }

    /// The values of the variables in an outcome, unless the flag stayed down.
    pub fn seen(&self, mut outcome: Vec<Number>) -> Option<Vec<Number>> {
        (self.flag.is_none() || !outcome.remove(0).is_zero()).then_some(outcome)
    }

    pub fn on<'a>(&'a self, task: &Task<'a>) -> Task<'a> {
        let run = Run { procedure: &self.procedure, ..task.run };
        Task { run, moment: self.watched.unwrap_or(Moment::Usual), ..*task }
    }

    /// What a model or a random run must tell.
    pub fn question(&self) -> Question<'_> {
        let at_end = Question { outcome: &self.procedure.outcome, ..Question::default() };
        match self.watched {
            None => at_end,
            Some(_) => {
                Question { event: self.flag.as_ref(), inside_atomics: true, at_event: AtEvent::Terminates, ..at_end }
            }
        }
    }

    /// The chance that the variables are seen, and pass a test.
    pub fn chance_of(&self, test: Expr) -> Quantity {
        let event = match self.flag.clone() {
            Some(flag) if test == Expr::integer(1) => flag,
            Some(flag) => Expr::binary(BinaryOperator::And, flag, test),
            None => test,
        };
        if self.watched.is_some() { Quantity::Ever(event) } else { Quantity::Finally(event) }
    }

    pub fn is_watched(&self) -> bool {
        self.watched.is_some()
    }

    /// The same observation at the end of a procedure that skips all that follows the raising of the flag.
    /// Every method applies to that. `None` if a thread raises it, since the others would go on.
    pub fn stopped(&self) -> Option<Self> {
        let Some(Expr::Variable(flag)) = self.flag.as_ref().filter(|_| self.is_watched()) else { return None };
        let (stop, mut procedure) = (Stop { flag: *flag }, self.procedure.clone());
        if procedure.statements().any(|statement| text::is_parallel(&statement.kind) && stop.is_in(statement)) {
            return None;
        }
        stop.block(&mut procedure.body, true);
        Some(Observation { procedure, flag: self.flag.clone(), watched: None })
    }
}

/// Ends a run of the procedure's own thread where the flag goes up.
struct Stop {
    flag: VariableId,
}

impl Stop {
    fn is_in(&self, statement: &Statement) -> bool {
        statement.descendants().any(|inner| inner.kind.targets().contains(&self.flag))
    }

    fn is_down(&self) -> Expr {
        Expr::Variable(self.flag).negation()
    }

    fn while_down(&self, then: Block) -> Statement {
        added(StatementKind::If { condition: self.is_down(), then, otherwise: Vec::new() })
    }

    /// The block starts with the flag down. `is_last` if nothing after it can raise the flag, so that how it ends does not matter.
    fn block(&self, block: &mut Block, is_last: bool) {
        let mut statements = self.unwrapped(std::mem::take(block));
        let surely = statements.iter().position(|statement| statement.kind.targets().contains(&self.flag));
        let possibly = statements.iter().rposition(|statement| self.is_in(statement));
        statements.truncate(surely.or(possibly.filter(|_| is_last)).map_or(usize::MAX, |last| last + 1));
        let mut stretches = statements.split_inclusive(|statement| self.is_in(statement)).map(<[_]>::to_vec).peekable();
        while let Some(mut stretch) = stretches.next() {
            if let Some(last) = stretch.last_mut().filter(|last| self.is_in(last)) {
                self.statement(&mut last.kind, is_last && stretches.peek().is_none());
            }
            if block.is_empty() {
                *block = stretch;
            } else {
                block.push(self.while_down(stretch));
            }
        }
    }

    /// Without the atomic blocks around the raising, and its tests whether the flag is down.
    fn unwrapped(&self, block: Block) -> Block {
        let unwrap = |statement: Statement| match statement.kind {
            _ if !self.is_in(&statement) => vec![statement],
            StatementKind::Atomic { guard: None, body } => self.unwrapped(body),
            StatementKind::If { condition, then, .. } if condition == self.is_down() => then,
            _ => vec![statement],
        };
        block.into_iter().flat_map(unwrap).collect()
    }

    fn statement(&self, kind: &mut StatementKind, is_last: bool) {
        match kind {
            StatementKind::While { condition, body } => {
                *condition = Expr::binary(BinaryOperator::And, self.is_down(), condition.clone());
                self.block(body, false);
            }
            StatementKind::For { body, .. } => {
                self.block(body, false);
                *body = vec![self.while_down(std::mem::take(body))];
            }
            _ => kind.blocks_mut().into_iter().for_each(|inner| self.block(inner, is_last)),
        }
    }
}
