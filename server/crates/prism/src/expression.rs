//! The program's expressions as values, with arrays, quantifiers and functions written out.

use pomlin_program::ir::{Application, BinaryOperator, Expr, Number, Quantifier, VariableId};
use pomlin_program::{EvaluationError, evaluate};

use crate::condition::Condition;
use crate::functions;
use crate::limits::Clock;
use crate::refusal::Obstacle;
use crate::term::Term;
use crate::value::{Value, binary, unary};
use crate::variables::Variables;

/// The most instances of quantifiers' bodies, cells read at computed indices and rows of functions' tables in one model.
const MAX_EXPANSIONS: i64 = 1_000_000;
/// The most values of one quantifier's index.
const MAX_INSTANCES: i64 = 2_000;
const FUEL_FOR_A_CONSTANT: u64 = 1_000;

pub(crate) struct Translator {
    pub variables: Variables,
    pub clock: Clock,
    expansions: i64,
    /// Storm's exact engine cannot evaluate `mod` inside a probability or a reward.
    may_use_mod: bool,
}

impl Translator {
    pub(crate) fn new(variables: Variables, clock: Clock) -> Self {
        Translator { variables, clock, expansions: 0, may_use_mod: true }
    }

    /// A value that will be written as a real.
    pub(crate) fn weight(&mut self, expression: &Expr) -> Value {
        self.may_use_mod = false;
        let value = self.value(expression);
        self.may_use_mod = true;
        value
    }

    pub(crate) fn value(&mut self, expression: &Expr) -> Value {
        if let Err(obstacle) = self.clock.check() {
            return Value::impossible(obstacle);
        }
        if let Some(constant) = self.constant(expression) {
            return constant;
        }
        if let Some(application) = expression.application() {
            return self.applied(&application);
        }
        if let Some(extremum) = expression.extremum() {
            return self.folded(extremum.operator, extremum.index, [extremum.from, extremum.to], extremum.body);
        }
        match expression {
            Expr::Number(number) => Value::number(number),
            Expr::Variable(variable) => self.cell(*variable, 0),
            Expr::Cell(array, index) => {
                let (index, fails) = self.index(*array, index);
                let last = self.variables.values[array.0 as usize].len() as i64 - 1;
                let (low, high) = (index.low.clamp(0, last), index.high.clamp(0, last));
                if self.expand(high - low) { self.cells(*array, &index, low, high) } else { too_long() }
                    .also_failing(&fails)
            }
            Expr::Unary(operator, operand) => unary(*operator, self.value(operand)),
            Expr::Binary(operator, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                binary(*operator, &left, &right, self.may_use_mod)
            }
            Expr::Conditional { condition, then, otherwise } => {
                let condition = self.value(condition);
                self.value(then).when(&condition.holds(), &self.value(otherwise)).also_failing(&condition.fails)
            }
            Expr::Quantified { quantifier, index, from, to, body } => {
                let operator = match quantifier {
                    Quantifier::Forall => BinaryOperator::And,
                    Quantifier::Exists => BinaryOperator::Or,
                    Quantifier::Sum => BinaryOperator::Add,
                };
                self.folded(operator, *index, [from, to], body)
            }
        }
    }

    /// An index into an array, and when it is none.
    pub(crate) fn index(&mut self, array: VariableId, index: &Expr) -> (Term, Condition) {
        let (index, fails) = self.value(index).integer();
        let last = Term::number(self.variables.values[array.0 as usize].len() as i64 - 1);
        let outside = index.less(&Term::number(0)).or(&index.greater(&last));
        (index, fails.or(&outside))
    }

    fn applied(&mut self, application: &Application<'_>) -> Value {
        let operands: Vec<_> = application.operands.iter().map(|operand| self.value(operand)).collect();
        let fails = operands.iter().fold(Condition::FALSE, |fails, operand| fails.or(&operand.fails));
        let value = match functions::closed_form(application.function, &operands) {
            Some(value) => value,
            None if self.expand(functions::rows(&operands)) => functions::table(application.function, &operands),
            None => too_long(),
        };
        value.also_failing(&fails)
    }

    fn constant(&self, expression: &Expr) -> Option<Value> {
        let is_known = expression.variables().all(|variable| self.variables.storage(variable).is_none());
        match is_known.then(|| evaluate(expression, &self.variables.values, &mut { FUEL_FOR_A_CONSTANT }))? {
            Ok(number) => Some(Value::number(&number)),
            Err(EvaluationError::Failed(_)) => Some(Value::whole(Term::number(0), Condition::TRUE)),
            Err(EvaluationError::TooLarge | EvaluationError::OutOfFuel) => None,
        }
    }

    fn expand(&mut self, amount: i64) -> bool {
        let has_room = amount <= MAX_EXPANSIONS - self.expansions;
        self.expansions += if has_room { amount.max(0) } else { 0 };
        has_room
    }

    fn cell(&self, variable: VariableId, cell: usize) -> Value {
        match self.variables.storage(variable) {
            Some(storage) => Value::new(storage.term(cell), Term::number(storage.scale), Condition::FALSE),
            None => Value::number(&self.variables.values[variable.0 as usize][cell]),
        }
    }

    /// Finds the cell by halving, which keeps the nesting shallow.
    fn cells(&self, array: VariableId, index: &Term, low: i64, high: i64) -> Value {
        if low == high {
            return self.cell(array, low as usize);
        }
        if let Err(obstacle) = self.clock.check() {
            return Value::impossible(obstacle);
        }
        let middle = (low + high + 1) / 2;
        let lower = self.cells(array, index, low, middle - 1);
        lower.when(&index.less(&Term::number(middle)), &self.cells(array, index, middle, high))
    }

    /// A quantifier, or `min` or `max` over a range, written out for every value that its index may have.
    fn folded(&mut self, operator: BinaryOperator, index: VariableId, bounds: [&Expr; 2], body: &Expr) -> Value {
        let [(from, bad_start), (to, bad_end)] = bounds.map(|bound| self.value(bound).integer());
        let count = to.high - from.low + 1;
        if count > MAX_INSTANCES || !self.expand(count) {
            return too_long();
        }
        let mut instances = Vec::new();
        for position in from.low..=to.high {
            self.variables.fix(index, Number::from_integer(position.into()));
            let (instance, position) = (self.value(body), Term::number(position));
            instances.push((from.greater(&position).or(&to.less(&position)).not(), instance));
        }
        let is_extremum = matches!(operator, BinaryOperator::Min | BinaryOperator::Max);
        let neutral = match operator {
            BinaryOperator::And => 1,
            // An integer that no instance passes. The range of an extremum is never empty.
            BinaryOperator::Min => instances.iter().map(|(_, value)| value.numerator.high).fold(0, i64::max),
            BinaryOperator::Max => instances.iter().map(|(_, value)| value.numerator.low).fold(0, i64::min),
            _ => 0,
        };
        let neutral = Value::number(&Number::from_integer(neutral.into()));
        let operands = instances.into_iter().map(|(inside, instance)| match inside {
            Condition::Known(true) => instance,
            inside => instance.when(&inside, &neutral),
        });
        let start = (!is_extremum).then(|| neutral.clone());
        let total =
            start.into_iter().chain(operands).reduce(|total, next| binary(operator, &total, &next, self.may_use_mod));
        total.unwrap_or(neutral).also_failing(&bad_start.or(&bad_end))
    }
}

fn too_long() -> Value {
    Value::impossible(Obstacle::LongExpression)
}
