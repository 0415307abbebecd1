//! Puts what is constant in place, so that the cells that a part touches can be read off its text.
//!
//! Only parameters and indices are replaced, and no operand is dropped. So each step still mentions
//! the same variables, and takes a turn if it did.

use num_traits::{ToPrimitive, Zero};
use pomlin_program::evaluate;
use pomlin_program::ir::{
    BinaryOperator, Block, Expr, Number, Procedure, Quantifier, Quantity, Role, StatementKind, Variable, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax::joined;
use crate::run::Run;

/// For one operation on constants.
const FUEL: u64 = 10_000;
/// The most operands that writing out the quantifiers of one expression may make.
const MAX_EXPANSION: usize = 200_000;

/// A procedure with no inputs, and what is asked of it.
#[derive(Clone)]
pub(super) struct Problem {
    pub procedure: Procedure,
    pub quantity: Quantity,
}

impl Problem {
    pub fn new(run: Run<'_>, quantity: &Quantity) -> Self {
        let Procedure { variables, inputs, body, .. } = run.procedure;
        let mut procedure = bare(variables.clone(), body.clone());
        for (input, value) in inputs.iter().zip(run.inputs) {
            procedure.variables[input.variable.0 as usize].initial = vec![value.clone()];
        }
        share_outer_locals(&mut procedure);
        let (mut folder, mut quantity) = (Folder::new(&procedure, quantity.expression()), quantity.clone());
        folder.block(&mut procedure.body);
        if let Quantity::Finally(expr) | Quantity::Mean(expr) | Quantity::Ever(expr) = &mut quantity {
            folder.expand(expr);
        }
        Problem { procedure, quantity }
    }

    pub fn query(&self) -> Option<&Expr> {
        self.quantity.expression()
    }
}

pub(super) fn bare(variables: Vec<Variable>, body: Block) -> Procedure {
    Procedure { variables, inputs: Vec::new(), body, outcome: Vec::new(), queries: Vec::new() }
}

/// A local belongs to the thread that first mentions it. Those of the procedure's own thread become
/// shared, so that they stay outside the other threads wherever their declarations go.
fn share_outer_locals(procedure: &mut Procedure) {
    let mut seen = vec![false; procedure.variables.len()];
    let mut pending: Vec<_> = procedure.body.iter().rev().map(|statement| (statement, true)).collect();
    while let Some((statement, is_outer)) = pending.pop() {
        let read = statement.kind.expressions().into_iter().flat_map(Expr::variables);
        for id in read.chain(statement.kind.targets()).map(|variable| variable.0 as usize) {
            let variable = &mut procedure.variables[id];
            let is_first = !std::mem::replace(&mut seen[id], true);
            if is_first && is_outer && !variable.is_hidden() && matches!(variable.role, Role::Local | Role::Result) {
                variable.role = Role::Shared;
            }
        }
        let stays_outer = is_outer && !matches!(statement.kind, StatementKind::Parallel(_));
        pending.extend(statement.kind.blocks().into_iter().flatten().rev().map(|inner| (inner, stays_outer)));
    }
}

pub(super) struct Folder {
    /// The cells of each variable that is constant where folding stands.
    known: FxHashMap<VariableId, Vec<Number>>,
    /// The variables that must keep being written: the query reads them, or two statements write them.
    kept: FxHashSet<VariableId>,
    expansion: usize,
}

impl Folder {
    pub fn new(procedure: &Procedure, query: Option<&Expr>) -> Self {
        let mut written = FxHashSet::default();
        let targets = procedure.statements().flat_map(|statement| statement.kind.targets());
        let mut kept: FxHashSet<VariableId> = targets.filter(|&target| !written.insert(target)).collect();
        kept.extend(query.into_iter().flat_map(Expr::variables));
        let variables = (0..).map(VariableId).zip(&procedure.variables);
        let constants = variables.filter(|(id, variable)| variable.role == Role::Parameter && !written.contains(id));
        let cells = |variable: &Variable| (0..variable.cells()).map(|cell| variable.initial_value(cell)).collect();
        Folder { known: constants.map(|(id, variable)| (id, cells(variable))).collect(), kept, expansion: 0 }
    }

    /// One round of a `for`, unless something outside the body needs its index.
    pub fn round(&mut self, index: VariableId, value: i64, body: &Block) -> Option<Block> {
        if self.kept.contains(&index) {
            return None;
        }
        let mut body = body.clone();
        self.known.insert(index, vec![Number::from_integer(value.into())]);
        self.block(&mut body);
        self.known.remove(&index);
        Some(body)
    }

    fn block(&mut self, block: &mut Block) {
        for statement in block {
            statement.kind.expressions_mut().into_iter().for_each(|expr| self.fold(expr));
            let mut bound = Vec::new();
            if let StatementKind::Call { arguments, .. } = &mut statement.kind {
                arguments.retain(|(parameter, value)| match value {
                    Expr::Number(number) if !self.kept.contains(parameter) => {
                        self.known.insert(*parameter, vec![number.clone()]);
                        bound.push(*parameter);
                        false
                    }
                    _ => true,
                });
            }
            statement.kind.blocks_mut().into_iter().for_each(|inner| self.block(inner));
            bound.iter().for_each(|parameter| _ = self.known.remove(parameter));
        }
    }

    fn fold(&self, expr: &mut Expr) {
        expr.children_mut().into_iter().for_each(|child| self.fold(child));
        self.fold_root(expr);
    }

    fn fold_root(&self, expr: &mut Expr) {
        let is_closed = expr.children_mut().iter().all(|child| matches!(child, Expr::Number(_)));
        let value = match &*expr {
            Expr::Number(_) => None,
            Expr::Variable(variable) => self.known.get(variable).map(|cells| cells[0].clone()),
            Expr::Cell(array, index) => {
                self.known.get(array).and_then(|cells| cells.get(usize::try_from(integer(index)?).ok()?)).cloned()
            }
            _ => is_closed.then(|| evaluate(expr, &[], &mut { FUEL }).ok()).flatten(),
        };
        value.into_iter().for_each(|value| *expr = Expr::Number(value));
    }

    /// Folds, and writes out each quantifier over a constant range. This is for expressions that take no turn.
    pub fn expand(&mut self, expr: &mut Expr) {
        self.expansion += 1;
        match self.written_out(expr) {
            Some(plain) => *expr = plain,
            None => expr.children_mut().into_iter().for_each(|child| self.expand(child)),
        }
        self.fold_root(expr);
    }

    fn written_out(&mut self, expr: &Expr) -> Option<Expr> {
        let (operator, index, ends, body) = match (expr.extremum(), expr) {
            (Some(extremum), _) => (extremum.operator, extremum.index, [extremum.from, extremum.to], extremum.body),
            (None, Expr::Quantified { quantifier, index, from, to, body }) if expr.application().is_none() => {
                let operator = match quantifier {
                    Quantifier::Forall => BinaryOperator::And,
                    Quantifier::Exists => BinaryOperator::Or,
                    Quantifier::Sum => BinaryOperator::Add,
                };
                (operator, *index, [&**from, &**to], &**body)
            }
            _ => return None,
        };
        let [from, to] = ends.map(|end| {
            let mut end = end.clone();
            self.fold(&mut end);
            integer(&end)
        });
        let count = usize::try_from(to?.checked_sub(from?)?.checked_add(1)?.max(0)).ok()?;
        if self.expansion.saturating_add(count.saturating_mul(body.descendants().count())) > MAX_EXPANSION {
            return None;
        }
        let outer = self.known.remove(&index);
        let mut terms = Vec::new();
        for value in from?..=to? {
            self.known.insert(index, vec![Number::from_integer(value.into())]);
            terms.push(body.clone());
            terms.last_mut().into_iter().for_each(|term| self.expand(term));
        }
        self.known.remove(&index);
        self.known.extend(outer.map(|outer| (index, outer)));
        // The neutral operand makes a truth value of a lone one.
        if terms.len() < 2 && !matches!(operator, BinaryOperator::Min | BinaryOperator::Max) {
            terms.push(Expr::integer(u8::from(operator == BinaryOperator::And)));
        }
        joined(operator, terms)
    }
}

pub(super) fn integer(expr: &Expr) -> Option<i64> {
    let Expr::Number(number) = expr else { return None };
    number.is_integer().then(|| number.numer().to_i64()).flatten()
}

/// False only if no values of its variables make a folded expression fail.
pub(super) fn may_fail(expr: &Expr, procedure: &Procedure) -> bool {
    expr.descendants().any(|part| match part {
        Expr::Cell(array, index) => {
            !integer(index).is_some_and(|index| (0..procedure.variable(*array).cells() as i64).contains(&index))
        }
        Expr::Binary(BinaryOperator::Divide, _, divisor) => !matches!(&**divisor, Expr::Number(it) if !it.is_zero()),
        Expr::Binary(BinaryOperator::Quotient | BinaryOperator::Remainder, ..) | Expr::Quantified { .. } => true,
        _ => false,
    })
}
