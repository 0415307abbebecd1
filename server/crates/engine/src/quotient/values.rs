//! Values that are only moved and compared: those that nothing can tell apart are one value.
//!
//! An *observation* of a variable is a largest expression around one read of it that has only
//! constants besides, such as `card[0] = 1` or `card[i] div 13`. A read that is only copied is not
//! one, but then the observations of the copy count too. Two values on which all observations agree
//! are put in each other's place. By induction on the steps, each variable then holds a value that agrees
//! with its true one on its observations, so every other expression has its true value.
//!
//! A read beside another, as in `card[0] < card[1]`, is observed as it is, and nothing is merged.
//! Without that, `P(card[0] < card[1])` would be 0 for every shuffle.

use std::collections::{BTreeMap, BTreeSet};

use pomlin_program::ir::{BinaryOperator, Draw, Expr, Number, StatementKind, VariableId};
use pomlin_program::{EvaluationError, evaluate};
use rustc_hash::{FxHashMap, FxHashSet};

use super::problem::Problem;
use super::scopes;
use super::terms::{HOLE, around_hole, integer};
use crate::answer::Reason;
use crate::budget::Budget;
use crate::options::Method;
use crate::text;

const FUEL: u64 = 500_000;
/// The values of a longer `uniform` or `for` are left as they are.
const MAX_RANGE: i64 = 10_000;
/// The value of a loop's index is replaced only if its kind changes no more often than this.
const MAX_STRETCHES: usize = 16;

/// Gives a reason if the values of some variable came down to half or fewer.
pub(super) fn merge(problem: &mut Problem, budget: &Budget) -> Option<Reason> {
    let mut merger =
        Merger { observations: Observations::of(problem), kinds: BTreeMap::new(), rounds: BTreeMap::new(), fuel: FUEL };
    for (variable, id) in problem.procedure.variables.iter_mut().zip(0..).take_while(|_| budget.check().is_ok()) {
        variable.initial.iter_mut().for_each(|value| merger.replace(VariableId(id), value));
    }
    text::change_all(&mut problem.procedure.body, &mut |statement| {
        if budget.check().is_ok() {
            merger.statement(&mut statement.kind);
        }
    });
    let gains = |(_, kinds): &(&VariableId, &Kinds)| {
        2 * kinds.first.len() <= kinds.stand_ins.len() && kinds.stand_ins.len() > 3
    };
    let (&variable, kinds) = merger.kinds.iter().filter(gains).max_by_key(|(_, kinds)| kinds.stand_ins.len())?;
    let (values, apart) = (kinds.stand_ins.len(), kinds.first.len());
    let holder = if problem.procedure.variable(variable).is_hidden() {
        "a draw".into()
    } else {
        format!("`{}`", problem.name(variable))
    };
    let text = format!("the {values} values of {holder} are only moved and compared, which tells {apart} kinds apart");
    Some(Reason::new(Method::Values, None, text))
}

#[derive(Default)]
struct Observations {
    own: FxHashMap<VariableId, FxHashSet<Expr>>,
    /// The variables that each one is copied to.
    copies: FxHashMap<VariableId, BTreeSet<VariableId>>,
}

/// What an expression depends on.
enum Shape {
    Constant,
    /// One read, which is the hole in this expression.
    One(VariableId, Expr),
    More,
}

impl Observations {
    fn of(problem: &Problem) -> Self {
        let mut found = Observations::default();
        for statement in problem.procedure.statements() {
            for (expr, target) in scopes::evaluated(&statement.kind) {
                match target {
                    Some(target) => found.copy(expr, target),
                    None => found.observe(expr),
                }
            }
        }
        problem.observed().for_each(|expr| found.observe(expr));
        found
    }

    fn copy(&mut self, value: &Expr, target: VariableId) {
        match value {
            Expr::Variable(source) | Expr::Cell(source, _) => {
                self.copies.entry(*source).or_default().insert(target);
                value.children().for_each(|index| self.observe(index));
            }
            Expr::Conditional { condition, then, otherwise } => {
                self.observe(condition);
                self.copy(then, target);
                self.copy(otherwise, target);
            }
            _ => self.observe(value),
        }
    }

    fn observe(&mut self, expr: &Expr) {
        let shape = self.shape(expr);
        self.note(shape);
    }

    fn note(&mut self, shape: Shape) {
        if let Shape::One(variable, observation) = shape {
            self.own.entry(variable).or_default().insert(observation);
        }
    }

    fn shape(&mut self, expr: &Expr) -> Shape {
        if let Expr::Variable(variable) | Expr::Cell(variable, _) = expr {
            expr.children().for_each(|index| self.observe(index));
            return Shape::One(*variable, HOLE);
        }
        let mut open: Vec<(usize, Shape)> = expr
            .children()
            .map(|child| self.shape(child))
            .enumerate()
            .filter(|(_, shape)| !matches!(shape, Shape::Constant))
            .collect();
        let binds = matches!(expr, Expr::Quantified { .. }) && expr.application().is_none();
        match &mut open[..] {
            [] => Shape::Constant,
            [(position, Shape::One(variable, inner))] if !binds => {
                let mut outer = expr.clone();
                std::mem::swap(outer.children_mut().swap_remove(*position), inner);
                Shape::One(*variable, outer)
            }
            _ => {
                open.into_iter().for_each(|(_, shape)| self.note(shape));
                Shape::More
            }
        }
    }

    /// Those of the variable and of all that its value can be copied to.
    fn of_variable(&self, variable: VariableId) -> Vec<Expr> {
        let (mut reached, mut pending) = (BTreeSet::from([variable]), vec![variable]);
        while let Some(source) = pending.pop() {
            pending.extend(self.copies.get(&source).into_iter().flatten().filter(|&&target| reached.insert(target)));
        }
        reached.iter().filter_map(|variable| self.own.get(variable)).flatten().cloned().collect()
    }
}

/// The values that enter one variable, sorted by what its observations make of them.
struct Kinds {
    observations: Vec<Expr>,
    /// The first value found with each list of results, in which none is a failure.
    first: FxHashMap<Vec<Option<Number>>, Number>,
    stand_ins: FxHashMap<Number, Number>,
}

struct Merger {
    observations: Observations,
    kinds: BTreeMap<VariableId, Kinds>,
    /// The bounds of the last `for` met with each index, if they are constant.
    rounds: BTreeMap<VariableId, Option<(i64, i64)>>,
    fuel: u64,
}

impl Merger {
    fn replace(&mut self, variable: VariableId, value: &mut Number) {
        let new = || Kinds {
            observations: self.observations.of_variable(variable),
            first: FxHashMap::default(),
            stand_ins: FxHashMap::default(),
        };
        let kinds = self.kinds.entry(variable).or_insert_with(new);
        // What nothing observes is sliced away anyway.
        if kinds.observations.is_empty() || kinds.observations.contains(&HOLE) {
            return;
        }
        if !kinds.stand_ins.contains_key(value) {
            let store = [vec![value.clone()]];
            let result = |observation| match evaluate(observation, &store, &mut self.fuel) {
                Err(EvaluationError::TooLarge | EvaluationError::OutOfFuel) => None,
                result => Some(result.ok()),
            };
            let Some(results) = kinds.observations.iter().map(result).collect() else { return };
            kinds.stand_ins.insert(value.clone(), kinds.first.entry(results).or_insert(value.clone()).clone());
        }
        *value = kinds.stand_ins[&*value].clone();
    }

    fn stored(&mut self, variable: VariableId, expr: &mut Expr) {
        match expr {
            Expr::Number(value) => self.replace(variable, value),
            _ => self.by_round(variable, expr).into_iter().for_each(|merged| *expr = merged),
        }
    }

    /// For a value that depends only on the index of a `for`, as in `sample[j] := i`: its stand-in, for each stretch of rounds.
    fn by_round(&mut self, variable: VariableId, expr: &Expr) -> Option<Expr> {
        let (index, of_round) = around_hole(expr)?;
        let (from, to) = (*self.rounds.get(&index)?).filter(|(from, to)| to - from < MAX_RANGE)?;
        let mut stretches: Vec<(i64, Number)> = Vec::new();
        for round in from..=to {
            let mut value = evaluate(&of_round, &[vec![Number::from_integer(round.into())]], &mut self.fuel).ok()?;
            self.replace(variable, &mut value);
            if stretches.last().is_none_or(|(_, last)| *last != value) {
                stretches.push((round, value));
            }
            if stretches.len() > MAX_STRETCHES {
                return None;
            }
        }
        // If no two rounds are merged, the index says the same more plainly.
        let ((_, first), later) = stretches.split_first().filter(|_| stretches.len() as i64 <= to - from)?;
        Some(later.iter().fold(Expr::Number(first.clone()), |earlier, (start, value)| {
            let has_begun = Expr::binary(BinaryOperator::GreaterOrEqual, Expr::Variable(index), Expr::integer(*start));
            Expr::conditional(has_begun, Expr::Number(value.clone()), earlier)
        }))
    }

    fn statement(&mut self, kind: &mut StatementKind) {
        match kind {
            StatementKind::Assign(pairs) => {
                pairs.iter_mut().for_each(|(place, value)| self.stored(place.variable, value))
            }
            StatementKind::Call { arguments, .. } => {
                arguments.iter_mut().for_each(|(parameter, value)| self.stored(*parameter, value))
            }
            StatementKind::Draw { target, draw: Draw::Table(rows) } => {
                rows.iter_mut().for_each(|(value, _)| self.stored(target.variable, value))
            }
            StatementKind::For { index, from, to, .. } => {
                _ = self.rounds.insert(*index, integer(from).zip(integer(to)))
            }
            StatementKind::Draw { target, draw } => {
                self.uniform(target.variable, draw).into_iter().for_each(|table| *draw = table)
            }
            _ => {}
        }
    }

    /// A table with a row for each kind of result, if that is shorter.
    fn uniform(&mut self, variable: VariableId, draw: &Draw) -> Option<Draw> {
        let Draw::Uniform(from, to) = draw else { return None };
        let (from, size) = (integer(from)?, integer(to)? - integer(from)? + 1);
        let mut counts = BTreeMap::<Number, i64>::new();
        for result in from..from + Some(size).filter(|&size| size <= MAX_RANGE)? {
            let mut value = Number::from_integer(result.into());
            self.replace(variable, &mut value);
            *counts.entry(value).or_default() += 1;
        }
        let row =
            |(value, count): (Number, i64)| (Expr::Number(value), Expr::Number(Number::new(count.into(), size.into())));
        (size > counts.len() as i64).then(|| Draw::Table(counts.into_iter().map(row).collect()))
    }
}
