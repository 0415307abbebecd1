//! An index that is computed from draws, as one that is drawn.
//!
//! If one or two variables are read only inside one expression, such as `key % M` or the cell of `grid[x][y]`, a single
//! variable can hold that expression's value instead. Their draws become one draw, with the probabilities that they gave
//! it, and two nested loops or quantifiers that go through consecutive values become one.
//! After `if x = 0 { … }` beside `grid[x][y]`, more of `x` is needed than the cell, and it stays.

use std::collections::BTreeMap;

use pomlin_program::evaluate;
use pomlin_program::ir::{Block, Draw, Expr, Number, Place, Role, Statement, StatementKind, Variable, VariableId};
use rustc_hash::FxHashSet;

use super::rules::{Replacement, Spot};
use crate::budget::Budget;
use crate::quotient::cells::others::other_index;
use crate::quotient::problem::Problem;
use crate::quotient::scopes::{self, without_offset};
use crate::quotient::terms::{assignments, integer, is_closed, results, set, small};
use crate::text;

/// Each takes a pass over the text.
const MAX_CANDIDATES: usize = 32;
const MAX_COMBINATIONS: usize = 100_000;
const FUEL: u64 = 2_000_000;

pub(super) fn draw_directly(problem: &mut Problem, budget: &Budget) {
    for place in computed_indices(problem).into_iter().take_while(|_| budget.check().is_ok()) {
        if let Some(direct) = Computed::of(problem, place).and_then(|computed| computed.held_directly(problem)) {
            *problem = direct;
        }
    }
}

/// The subscripts that are more than a variable, and what is assigned to the variables of subscripts.
fn computed_indices(problem: &Problem) -> Vec<Expr> {
    let subscripts: Vec<&Expr> = scopes::cells(&problem.procedure.body)
        .chain(problem.observed().flat_map(scopes::cells_read))
        .map(|(_, subscript)| subscript)
        .collect();
    let held = |subscript: &&Expr| if let Expr::Variable(it) = without_offset(subscript).0 { Some(*it) } else { None };
    let holders: FxHashSet<VariableId> = subscripts.iter().filter_map(held).collect();
    let stored = problem.procedure.statements().flat_map(|statement| assignments(&statement.kind));
    let stored = stored.filter(|(target, _)| holders.contains(target)).map(|(_, value)| value);
    let is_computed = |expr: &&Expr| !matches!(expr, Expr::Variable(_) | Expr::Number(_)) && is_closed(expr);
    let mut seen = FxHashSet::default();
    let computed = subscripts.iter().copied().chain(stored).filter(is_computed);
    computed.filter(|&expr| seen.insert(expr)).take(MAX_CANDIDATES).cloned().collect()
}

struct Computed {
    place: Expr,
    /// All that it reads. The first gets its value.
    sources: Vec<VariableId>,
}

/// A variable, and each value that it is given with its probability.
type Source = (VariableId, Vec<(i64, Number)>);

impl Computed {
    fn of(problem: &Problem, place: Expr) -> Option<Self> {
        let mut sources: Vec<VariableId> = place.variables().collect();
        sources.sort_unstable();
        sources.dedup();
        let body = &problem.procedure.body;
        let parts = || problem.expressions().flat_map(Expr::descendants);
        let reads = parts().filter(|part| matches!(part, Expr::Variable(read) if sources.contains(read))).count();
        let is_private = |&source: &VariableId| {
            let writers = text::statements(body).filter(|it| it.kind.targets().contains(&source)).count();
            let is_bound = || parts().any(|part| matches!(part, Expr::Quantified { index, .. } if *index == source));
            // A first value would not be turned into the expression's, and another thread could read between two draws.
            let is_declared = || scopes::last_use(body, source).is_some() && !problem.is_observed(source);
            if writers == 0 {
                is_bound()
            } else {
                is_declared() && (writers == 1 || !text::has(body, text::is_parallel))
            }
        };
        let is_only_here = reads == parts().filter(|part| **part == place).count() * place.variables().count();
        ((1..=2).contains(&sources.len()) && is_only_here && sources.iter().all(is_private))
            .then_some(Computed { place, sources })
    }

    fn held_directly(&self, problem: &Problem) -> Option<Problem> {
        let mut direct = problem.clone();
        self.block(&mut direct.procedure.body)?;
        direct.observed_mut().try_for_each(|expr| self.expression(expr))?;
        Some(direct)
    }

    fn block(&self, block: &mut Block) -> Option<()> {
        let mut place = 0;
        while place < block.len() {
            match &block[place].kind {
                kind if !kind.targets().iter().any(|target| self.sources.contains(target)) => {}
                StatementKind::For { .. } => block[place].kind = self.one_loop(&block[place])?,
                _ => {
                    block[place].kind = self.one_draw(block.get(place..place + self.sources.len())?)?;
                    block.drain(place + 1..place + self.sources.len());
                }
            }
            let kind = &mut block[place].kind;
            kind.expressions_mut().into_iter().try_for_each(|expr| self.expression(expr))?;
            kind.blocks_mut().into_iter().try_for_each(|inner| self.block(inner))?;
            place += 1;
        }
        Some(())
    }

    fn one_draw(&self, draws: &[Statement]) -> Option<StatementKind> {
        let source = |statement: &Statement| match &statement.kind {
            StatementKind::Draw { target, draw } => Some((target.variable, results(draw)?.into_iter().collect())),
            _ => None,
        };
        let mut weights = BTreeMap::<i64, Number>::new();
        for (value, weight) in self.values(&draws.iter().map(source).collect::<Option<Vec<Source>>>()?)? {
            *weights.entry(value).or_default() += weight;
        }
        let ((&from, first), (&to, _)) = weights.first_key_value().zip(weights.last_key_value())?;
        let draw = if to - from + 1 == weights.len() as i64 && weights.values().all(|weight| weight == first) {
            Draw::Uniform(Expr::integer(from), Expr::integer(to))
        } else {
            Draw::Table(
                weights.into_iter().map(|(value, weight)| (Expr::integer(value), Expr::Number(weight))).collect(),
            )
        };
        Some(StatementKind::Draw { target: Place::scalar(self.sources[0]), draw })
    }

    fn one_loop(&self, outer: &Statement) -> Option<StatementKind> {
        let (mut ranges, mut block) = (Vec::new(), std::slice::from_ref(outer));
        for _ in &self.sources {
            let [Statement { kind: StatementKind::For { index, from, to, body }, .. }] = block else { return None };
            ranges.push(range(*index, from, to)?);
            block = body;
        }
        let [from, to] = self.consecutive(&ranges)?;
        Some(StatementKind::For { index: self.sources[0], from, to, body: block.to_vec() })
    }

    fn expression(&self, expr: &mut Expr) -> Option<()> {
        if *expr == self.place {
            *expr = Expr::Variable(self.sources[0]);
            return Some(());
        }
        if let Expr::Quantified { quantifier, index, .. } = *expr
            && self.sources.contains(&index)
        {
            let (mut ranges, mut inner) = (Vec::new(), &*expr);
            for _ in &self.sources {
                let Expr::Quantified { quantifier: same, index, from, to, body } = inner else { return None };
                ranges.push(range(*index, from, to).filter(|_| *same == quantifier)?);
                inner = body;
            }
            let ([from, to], body) = (self.consecutive(&ranges)?.map(Box::new), Box::new(inner.clone()));
            *expr = Expr::Quantified { quantifier, index: self.sources[0], from, to, body };
        }
        expr.children_mut().into_iter().try_for_each(|child| self.expression(child))
    }

    /// The first and the last value, if nested ranges give all between once and in order.
    fn consecutive(&self, ranges: &[Source]) -> Option<[Expr; 2]> {
        let values = self.values(ranges)?;
        let ends = [values.first()?.0, values.last()?.0].map(Expr::integer);
        values.windows(2).all(|pair| pair[0].0 + 1 == pair[1].0).then_some(ends)
    }

    /// The expression's value and probability for each combination, the last source varying fastest.
    fn values(&self, sources: &[Source]) -> Option<Vec<(i64, Number)>> {
        let is_whole = self.sources.iter().all(|own| sources.iter().any(|(variable, _)| variable == own));
        let (first, last) = sources.first().zip(sources.last()).filter(|_| is_whole)?;
        let once = [(0, Number::from_integer(1.into()))];
        let seconds = if sources.len() == 1 { &once[..] } else { &last.1 };
        (first.1.len().checked_mul(seconds.len())? <= MAX_COMBINATIONS).then_some(())?;
        let (mut numbered, mut fuel) = (self.place.clone(), FUEL);
        numbered.replace(&mut |part| match part {
            Expr::Variable(read) => Some(Expr::Variable(VariableId(u32::from(*read != first.0)))),
            _ => None,
        });
        let combinations = first.1.iter().flat_map(|a| seconds.iter().map(move |b| (a, b)));
        let value = |((a, p), (b, q)): (&(i64, Number), &(i64, Number))| {
            let store = [a, b].map(|&value| vec![Number::from_integer(value.into())]);
            Some((small(&evaluate(&numbered, &store, &mut fuel).ok()?)?, p * q))
        };
        combinations.map(value).collect()
    }
}

fn range(index: VariableId, from: &Expr, to: &Expr) -> Option<Source> {
    let (from, to) = integer(from).zip(integer(to)).filter(|(from, to)| to - from < MAX_COMBINATIONS as i64)?;
    Some((index, (from..=to).map(|value| (value, Number::default())).collect()))
}

/// `at := (at + uniform(1, N - 1)) % N` by way of a second variable, as a draw of [another index](other_index) needs both.
pub(super) fn other_than_itself(spot: &Spot<'_>) -> Option<Replacement> {
    let StatementKind::Assign(pairs) = &spot.statement.kind else { return None };
    let [(Place { variable, index: None }, value)] = &pairs[..] else { return None };
    let (draw, next) = (spot.before.last().filter(|it| matches!(it.kind, StatementKind::Draw { .. }))?, spot.fresh(0));
    let computed = spot.make(set(next, value.clone()));
    other_index(spot.problem, &[draw.clone(), computed.clone()]).filter(|other| other.excluded == *variable)?;
    Some(Replacement {
        statements: vec![computed, spot.make(set(*variable, Expr::Variable(next)))],
        variables: vec![Variable::hidden("other index", Role::Local)],
        takes_previous: false,
    })
}
