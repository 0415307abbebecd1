//! Expressions, with constants and the indices of `par` folded in.
//!
//! The result is a core expression, which neither draws nor calls. Each draw and call leaves a hidden
//! variable in its place, and a [`Piece`] that gives the variable its value.

use num_traits::ToPrimitive;
use pomlin_syntax::TextRange;

use super::expander::{Binding, Expander, Part, Piece, Refusal};
use super::operands::assign;
use crate::ir::{BinaryOperator, Draw, Expr, Function, Made, Place, StatementKind, UnaryOperator, VariableId};
use crate::print::shortened;
use crate::template::{self, Distribution};
use crate::{DefinitionId, DefinitionKind, EvaluationError, evaluate};

/// An operator that may pass over its right operand, with the draws and calls in it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Connective {
    And,
    Or,
    Implies,
}

impl Connective {
    fn join(self, left: Expr, right: Expr) -> Expr {
        match self {
            Self::And => Expr::binary(BinaryOperator::And, left, right),
            Self::Or => Expr::binary(BinaryOperator::Or, left, right),
            Self::Implies => left.implies(right),
        }
    }
}

/// 1 if `expr` passes, and else 0.
pub(super) fn as_bit(expr: Expr) -> Expr {
    use BinaryOperator::*;
    match expr {
        Expr::Unary(UnaryOperator::Not, _)
        | Expr::Binary(Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual | And | Or, ..) => expr,
        _ => Expr::binary(NotEqual, expr, Expr::integer(0)),
    }
}

pub(super) fn draw(distribution: Distribution, operands: Vec<Expr>) -> Draw {
    let mut operands = operands.into_iter();
    if distribution == Distribution::Table {
        return Draw::Table(std::iter::from_fn(|| operands.next().zip(operands.next())).collect());
    }
    let [first, second] = [(); 2].map(|()| operands.next().unwrap_or(Expr::integer(0)));
    match distribution {
        Distribution::Uniform => Draw::Uniform(first, second),
        Distribution::Binomial => Draw::Binomial(first, second),
        Distribution::Any => Draw::Any(first, second),
        Distribution::Flip | Distribution::Table => Draw::Flip(first),
    }
}

impl Expander<'_> {
    pub(super) fn expression(&mut self, expr: &template::Expr) -> Expr {
        use template::Expr::*;
        let expanded = self.nested(|this| match expr {
            Number(number) => Expr::Number(this.copy(number)),
            Name(id) => this.scalar(*id),
            Cell(array, indices) => this.cell(*array, indices),
            Unary(operator, operand) => this.unary(*operator, operand),
            Binary(BinaryOperator::And, pair) => this.logical(Connective::And, pair),
            Binary(BinaryOperator::Or, pair) => this.logical(Connective::Or, pair),
            Binary(operator, pair) => this.binary(*operator, pair),
            Implies(pair) => this.logical(Connective::Implies, pair),
            Power(pair, range) => this.power(pair, *range),
            Conditional(parts) => this.conditional(parts),
            Quantified(quantified) => this.quantified(quantified),
            Apply(function, operands) => this.application(*function, operands),
            Draw(distribution, operands) => this.drawn(*distribution, operands),
            Call(call) => this.call_value(call),
        });
        expanded.unwrap_or_else(|| Expr::integer(0))
    }

    fn scalar(&mut self, id: DefinitionId) -> Expr {
        let definition = self.resolved.definition(id);
        if definition.kind == DefinitionKind::Constant {
            self.require(definition.value.is_some(), Refusal::Broken);
            return Expr::Number(definition.value.as_ref().map(|value| self.copy(value)).unwrap_or_default());
        }
        match self.bindings.get(&id) {
            Some(Binding::Value(Expr::Number(value))) => Expr::Number(self.copy(&value.clone())),
            Some(Binding::Value(value)) => {
                let value = value.clone();
                self.admit(&value, 1);
                value
            }
            Some(Binding::Variable(variable)) => Expr::Variable(*variable),
            None => Expr::Variable(self.fresh(id)),
        }
    }

    fn cell(&mut self, array: DefinitionId, indices: &[template::Expr]) -> Expr {
        if self.resolved.definition(array).kind != DefinitionKind::Constant {
            self.variable(array);
        }
        let index = self.index(array, indices);
        self.read_cell(array, index)
    }

    /// A known cell of a constant array is its value.
    pub(super) fn read_cell(&mut self, array: DefinitionId, index: Expr) -> Expr {
        let definition = self.resolved.definition(array);
        if definition.kind == DefinitionKind::Constant {
            self.require(!definition.facts.broken && definition.length != Some(0), Refusal::Broken);
            let known = if let Expr::Number(index) = &index {
                index.is_integer().then(|| index.to_u32()).flatten()
            } else {
                None
            };
            if let Some(cell) = known.filter(|&cell| Some(cell) < definition.length) {
                let value = definition.values().get(cell as usize).or(definition.values().first());
                return Expr::Number(value.map(|value| self.copy(value)).unwrap_or_default());
            }
        }
        Expr::Cell(self.variable(array), Box::new(index))
    }

    /// The number of a cell. Where there are several indices, each is checked against its own dimension.
    pub(super) fn index(&mut self, array: DefinitionId, indices: &[template::Expr]) -> Expr {
        if let [index] = indices {
            return self.expression(index);
        }
        let mut flat = None;
        for (index, &length) in self.operands(indices).into_iter().zip(self.resolved.definition(array).dimensions()) {
            let checked = self.fold(Expr::apply(Function::Index, [index, Expr::integer(length)]));
            flat = Some(match flat {
                Some(outer) => {
                    let scaled = self.fold(Expr::binary(BinaryOperator::Multiply, outer, Expr::integer(length)));
                    self.fold(Expr::binary(BinaryOperator::Add, scaled, checked))
                }
                None => checked,
            });
        }
        flat.filter(|flat| matches!(flat, Expr::Number(_)) || self.admit(flat, 0)).unwrap_or(Expr::integer(0))
    }

    fn unary(&mut self, operator: UnaryOperator, operand: &template::Expr) -> Expr {
        let operand = self.expression(operand);
        self.fold(Expr::Unary(operator, Box::new(operand)))
    }

    fn binary(&mut self, operator: BinaryOperator, pair: &[template::Expr; 2]) -> Expr {
        let [left, right] = self.pair(pair);
        self.fold(Expr::binary(operator, left, right))
    }

    fn power(&mut self, pair: &[template::Expr; 2], range: TextRange) -> Expr {
        let power = Expr::apply(Function::Power, self.pair(pair));
        let value = self.value(&power);
        self.require(value != Some(Err(EvaluationError::TooLarge)), Refusal::Power(range));
        value.and_then(Result::ok).map_or(power, Expr::Number)
    }

    fn application(&mut self, function: Function, operands: &[template::Expr]) -> Expr {
        let applied = Expr::apply(function, self.operands(operands));
        if function == Function::Ticks { applied } else { self.fold(applied) }
    }

    fn logical(&mut self, connective: Connective, [left, right]: &[template::Expr; 2]) -> Expr {
        let left = self.expression(left);
        let right = self.aside(|this| this.expression(right));
        self.connect(connective, left, right)
    }

    fn connect(&mut self, connective: Connective, left: Expr, (right, pieces): (Expr, Vec<Piece>)) -> Expr {
        if !pieces.is_empty() {
            let result = self.temporary(&connective.join(left.clone(), right.clone()));
            let reached = (as_bit(right), pieces);
            let passed_over = (Expr::integer(u8::from(connective != Connective::And)), Vec::new());
            let sides = if connective == Connective::Or { [passed_over, reached] } else { [reached, passed_over] };
            return self.branch(result, left, sides);
        }
        match connective {
            Connective::Implies if matches!(left, Expr::Number(_)) => {
                let denied = self.fold(left.negation());
                self.fold(Expr::binary(BinaryOperator::Or, denied, right))
            }
            Connective::Implies if !self.admit(&left, 0) => Expr::integer(0),
            _ => self.fold(connective.join(left, right)),
        }
    }

    fn conditional(&mut self, [condition, then, otherwise]: &[template::Expr; 3]) -> Expr {
        let condition = self.expression(condition);
        let sides = [then, otherwise].map(|side| self.aside(|this| this.expression(side)));
        self.choose(condition, sides)
    }

    fn choose(&mut self, condition: Expr, sides: [(Expr, Vec<Piece>); 2]) -> Expr {
        if sides.iter().all(|(_, pieces)| pieces.is_empty()) {
            let [then, otherwise] = sides.map(|(value, _)| value);
            return self.fold(Expr::conditional(condition, then, otherwise));
        }
        let result = self.temporary(&Expr::conditional(condition.clone(), sides[0].0.clone(), sides[1].0.clone()));
        self.branch(result, condition, sides)
    }

    /// Both sides assign `result`, so that it is plainly dead before.
    fn branch(&mut self, result: VariableId, condition: Expr, sides: [(Expr, Vec<Piece>); 2]) -> Expr {
        let sides = sides.map(|(value, mut pieces)| {
            pieces.push(Piece::Step(self.emit(Part::Operands, assign(result, value))));
            pieces
        });
        self.pieces.push(Piece::Branch { condition, sides });
        Expr::Variable(result)
    }

    fn drawn(&mut self, distribution: Distribution, operands: &[template::Expr]) -> Expr {
        let draw = draw(distribution, self.operands(operands));
        let result = self.made(Made::Temporary, &shortened(self.procedure.display_draw(&draw)));
        self.step(StatementKind::Draw { target: Place::scalar(result), draw });
        Expr::Variable(result)
    }

    /// An operation on numbers becomes its value. One that fails stays, to fail if it is ever run.
    pub(super) fn fold(&mut self, expr: Expr) -> Expr {
        self.value(&expr).and_then(Result::ok).map_or(expr, Expr::Number)
    }

    fn value(&mut self, expr: &Expr) -> Option<Result<crate::ir::Number, EvaluationError>> {
        let is_known = expr.children().all(|operand| matches!(operand, Expr::Number(_)));
        let value = is_known.then(|| evaluate(expr, &[], &mut self.fuel));
        self.require(value != Some(Err(EvaluationError::OutOfFuel)), Refusal::Fuel);
        value
    }
}
