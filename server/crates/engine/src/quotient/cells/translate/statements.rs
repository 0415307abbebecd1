//! Statements, each with the steps that keep the census up to date.

use std::collections::BTreeSet;

use num_traits::Zero;
use pomlin_program::ir::{BinaryOperator, Block, Draw, Expr, Place, Quantifier, Statement, StatementKind, VariableId};

use super::translator::{COMPUTES, Translated, Translator};
use crate::quotient::cells::census::{Filling, NO_SLOT, compare};
use crate::quotient::cells::classes::Trait;
use crate::quotient::cells::indices::whole_copy;
use crate::quotient::cells::loops;
use crate::quotient::cells::others::{OtherIndex, other_index};
use crate::quotient::cells::picks::Choice;
use crate::quotient::cells::searches::{self, Search};
use crate::quotient::terms::{joined, results};

const IS_ORDERED: &str = "goes through the indices in an order that matters";

impl<'a> Translator<'a> {
    fn step(&self, body: Block) -> Statement {
        self.census.statement(StatementKind::Atomic { guard: None, body })
    }

    pub fn block(&mut self, block: &'a Block) -> Translated<Block> {
        let mut translated = Vec::new();
        let mut rest = &block[..];
        while let Some(first) = rest.first() {
            (self.site, self.census.site) = (Some(first.site), first.site);
            let other = rest.get(..2).and_then(|pair| other_index(self.problem, pair));
            let other = other.filter(|other| self.indices.holders.contains(&other.target));
            let taken;
            (taken, rest) = rest.split_at(if other.is_some() { 2 } else { 1 });
            translated.extend(match other {
                Some(other) => vec![self.draw_other(&other)?],
                None => self.statement(first)?,
            });
            let is_taken = |last: &Statement| taken.iter().any(|statement| std::ptr::eq(last, statement));
            let dead: Vec<VariableId> =
                self.deaths.iter().filter(|(last, _)| is_taken(last)).map(|&(_, dead)| dead).collect();
            translated.extend(dead.into_iter().map(|holder| self.let_go(holder)));
        }
        Ok(translated)
    }

    /// Two steps become one, so no other thread may run between them, and no event may see the first.
    fn draw_other(&mut self, other: &OtherIndex) -> Translated<Statement> {
        let range = self.range(&Expr::integer(0), &other.last)?;
        let has_all = range.singled.len() == self.slots.len() && !range.classes.iter().any(Zero::is_zero);
        let is_watched = self.problem.is_read_midway(other.target);
        if self.is_interleaved || is_watched || !has_all {
            return self.refuse(COMPUTES);
        }
        let steps = self.census.draw(other.target, &range, Some(other.excluded));
        Ok(self.step(steps))
    }

    fn let_go(&mut self, holder: VariableId) -> Statement {
        let release = self.census.release(Expr::Variable(holder));
        self.step(vec![release, self.census.set(&Place::scalar(holder), Expr::integer(NO_SLOT))])
    }

    fn statement(&mut self, statement: &'a Statement) -> Translated<Block> {
        let indices = self.indices;
        let is_held = |variable: &VariableId| indices.holders.contains(variable);
        if let Some([target, source]) = whole_copy(&self.problem.procedure, &statement.kind)
            .filter(|[target, _]| indices.offsets.contains_key(target))
        {
            let steps = self.census.overwrite(target, Filling::Copy(source));
            return if indices.offset(target) == indices.offset(source) {
                Ok(vec![self.step(steps)])
            } else {
                self.refuse(COMPUTES)
            };
        }
        let steps = match &statement.kind {
            StatementKind::Assign(pairs) => {
                return Ok(vec![self.assignment(pairs.iter().map(|(place, value)| (place.clone(), value)))?]);
            }
            StatementKind::Call { arguments, body, .. }
                if arguments.iter().any(|(parameter, _)| is_held(parameter)) =>
            {
                let binding =
                    self.assignment(arguments.iter().map(|(parameter, value)| (Place::scalar(*parameter), value)))?;
                return Ok([binding].into_iter().chain(self.block(body)?).collect());
            }
            StatementKind::Fill { array, value } if indices.offsets.contains_key(array) => {
                let value = self.value(value)?;
                self.census.overwrite(*array, Filling::Value(value))
            }
            StatementKind::Draw { target, draw } if is_held(&target.variable) => self.draw(target.variable, draw)?,
            StatementKind::For { index, from, to, body } if is_held(index) => {
                let range = self.range(from, to)?;
                return match searches::find(self.problem, &self.safety, *index, body) {
                    _ if self.is_interleaved => self.refuse(IS_ORDERED),
                    Some(search) => self.search(*index, &range, &search),
                    None => self.visit_cells(*index, &range, body),
                };
            }
            kind => return Ok(vec![Statement { site: statement.site, kind: self.unchanged(kind)? }]),
        };
        Ok(vec![self.step(steps)])
    }

    fn draw(&mut self, holder: VariableId, draw: &Draw) -> Translated<Block> {
        let choice = match draw {
            Draw::Uniform(from, to) | Draw::Any(from, to) => self.range(from, to)?,
            _ => match results(draw).map(|weights| self.choice(&Trait::Weight(weights), 1)) {
                Some(Ok(choice)) => choice,
                _ => return self.refuse("draws some indices more often than others"),
            },
        };
        Ok(match draw {
            Draw::Any(..) => self.census.choose(holder, &choice),
            _ => self.census.draw(holder, &choice, None),
        })
    }

    /// A statement that itself does nothing with an index, but for subscripts.
    fn unchanged(&mut self, kind: &'a StatementKind) -> Translated<StatementKind> {
        let mut translated = kind.clone();
        let target = if let StatementKind::Draw { target, .. } = &mut translated {
            Some(std::mem::replace(target, Place::scalar(VariableId(0))))
        } else {
            None
        };
        for expr in translated.expressions_mut() {
            *expr = self.value(expr)?;
        }
        if let (StatementKind::Draw { target, .. }, Some(place)) = (&mut translated, target) {
            *target = self.place(&place)?;
        }
        let is_interleaved = match kind {
            StatementKind::Atomic { .. } => false,
            _ => self.is_interleaved || matches!(kind, StatementKind::Parallel(_)),
        };
        let outer = std::mem::replace(&mut self.is_interleaved, is_interleaved);
        for (block, original) in translated.blocks_mut().into_iter().zip(kind.blocks()) {
            *block = self.block(original)?;
        }
        self.is_interleaved = outer;
        Ok(translated)
    }

    fn assignment<'p>(&mut self, pairs: impl Iterator<Item = (Place, &'p Expr)>) -> Translated<Statement> {
        let (mut translated, mut holders) = (Vec::new(), BTreeSet::new());
        for (place, value) in pairs {
            let is_held = self.indices.holders.contains(&place.variable);
            holders.extend(is_held.then_some(place.variable));
            if !is_held && self.indices.is_index(value) {
                return self.refuse("stores an index in an array");
            }
            let value = if is_held { self.index(value)? } else { self.stored(place.variable, value)? };
            translated.push((self.place(&place)?, value));
        }
        let assignment = self.census.statement(StatementKind::Assign(translated));
        if holders.is_empty() {
            return Ok(assignment);
        }
        let old: Vec<(Place, Expr)> =
            holders.iter().map(|&holder| (self.census.temporary(), Expr::Variable(holder))).collect();
        let mut steps = vec![self.census.statement(StatementKind::Assign(old.clone())), assignment];
        steps.extend(old.iter().map(|(_, holder)| self.census.retain(holder.clone())));
        steps.extend(old.iter().map(|(old, _)| self.census.release(old.read())));
        Ok(self.step(steps))
    }

    /// A value for a variable that holds no index. One for a cell is cut off at its ceiling, so that kinds are few.
    fn stored(&mut self, variable: VariableId, value: &Expr) -> Translated<Expr> {
        let ceiling = self.ceilings.get(&variable).copied().filter(|_| self.indices.offsets.contains_key(&variable));
        let may_grow = value.descendants().any(|part| matches!(part, Expr::Binary(BinaryOperator::Add, ..)));
        let value = self.value(value)?;
        Ok(ceiling
            .filter(|_| may_grow)
            .into_iter()
            .fold(value, |value, most| compare(BinaryOperator::Min, value, most)))
    }

    /// Which cell is found cannot matter if all that pass are of one kind. Otherwise the run is left unexplored.
    fn search(&mut self, index: VariableId, range: &Choice, search: &Search<'a>) -> Translated<Block> {
        let (site, passes) = (self.census.site, compare(BinaryOperator::NotEqual, search.test(), 0));
        let tests = self.terms(Quantifier::Exists, index, range, &passes)?;
        let condition = joined(BinaryOperator::Or, 0, tests.iter().map(|(_, test)| test.clone()));
        let pick = self.census.only_match(index, tests);
        let mut then = vec![self.step(pick)];
        then.extend(self.block(search.found)?);
        then.push(self.let_go(index));
        self.searches.push(site);
        Ok(vec![Statement { site, kind: StatementKind::If { condition, then, otherwise: Vec::new() } }])
    }

    fn visit_cells(&mut self, index: VariableId, range: &Choice, body: &'a Block) -> Translated<Block> {
        if range.singled.iter().any(|&(slot, _)| slot >= self.length) || !loops::is_orderless(self.problem, index, body)
        {
            return self.refuse(IS_ORDERED);
        }
        let (marks, round) = (self.marks[&index], self.census.temporary().variable);
        let mut pick = self.census.next_unmarked(index, range, marks);
        pick.push(self.census.set(&Place::cell(marks, Expr::Variable(index)), Expr::integer(1)));
        let mut steps = vec![self.step(pick)];
        steps.extend(self.block(body)?);
        steps.push(self.let_go(index));
        let rounds = self.census.statement(StatementKind::For {
            index: round,
            from: Expr::integer(1),
            to: Expr::integer(range.total),
            body: steps,
        });
        let unmark = self.census.overwrite(marks, Filling::Value(Expr::integer(0)));
        Ok(vec![rounds, self.step(unmark)])
    }
}
