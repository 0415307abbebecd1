//! Loops, and the flags with which `break`, `continue` and `return` leave them.
//!
//! A flag is raised just before what it belongs to, and lowered by a jump out of that. It is up at every
//! step that was typed, so it tells no two states apart.

use super::expander::{Expander, Part, Region};
use super::operands::assign;
use crate::DefinitionId;
use crate::ir::{Block, Expr, Made, Place, StatementKind, VariableId};
use crate::template::{self, Exits};

impl Expander<'_> {
    /// A new flag, and the statement that raises it and zeroes some places.
    pub(super) fn raise_flag(
        &mut self,
        text: &str,
        zeroed: impl IntoIterator<Item = Place>,
        out: &mut Block,
    ) -> VariableId {
        let flag = self.made(Made::Flag, text);
        out.push(self.raising(flag, zeroed));
        flag
    }

    fn raising(&mut self, flag: VariableId, zeroed: impl IntoIterator<Item = Place>) -> crate::ir::Statement {
        let zeroed = zeroed.into_iter().map(|place| (place, Expr::integer(0)));
        let pairs = [(Place::scalar(flag), Expr::integer(1))].into_iter().chain(zeroed).collect();
        self.emit(Part::Bookkeeping, StatementKind::Assign(pairs))
    }

    fn region(&mut self, region: Region, flag: Option<VariableId>, body: &template::Block) -> Block {
        self.frame.regions.push((region, flag));
        let body = self.block(body);
        self.frame.regions.pop();
        body
    }

    /// Lowers the flags of the innermost `region` and of those inside it.
    pub(super) fn leave(&mut self, region: Region, part: Part, out: &mut Block) {
        let first = self.frame.regions.iter().rposition(|(other, _)| *other == region).unwrap_or(0);
        let flags = self.frame.regions[first..].iter().filter_map(|(_, flag)| *flag);
        let pairs: Vec<_> = flags.map(|flag| (Place::scalar(flag), Expr::integer(0))).collect();
        if !pairs.is_empty() && self.grow(pairs.len()) {
            out.push(self.emit(part, StatementKind::Assign(pairs)));
        }
    }

    pub(super) fn guarded(&mut self, body: &template::Block, out: &mut Block) {
        let flag = self.frame.regions.last().and_then(|(_, flag)| *flag);
        let then = self.block(body);
        let kind =
            StatementKind::If { condition: flag.map_or(Expr::integer(0), Expr::Variable), then, otherwise: Vec::new() };
        out.push(self.emit(Part::Bookkeeping, kind));
    }

    pub(super) fn round(&mut self, body: &template::Block, guarded: bool, zeroed: &[DefinitionId], out: &mut Block) {
        let flag = (guarded || !zeroed.is_empty()).then(|| self.made(Made::Flag, ""));
        let body = self.region(Region::Round, flag, body);
        if let Some(flag) = flag {
            let places: Vec<Place> = zeroed.iter().flat_map(|&local| self.cells(local)).collect();
            out.push(self.raising(flag, places));
        }
        out.extend(body);
    }

    pub(super) fn while_loop(&mut self, condition: Option<&template::Expr>, body: &template::Block, out: &mut Block) {
        let mut round = Vec::new();
        let condition = condition.map(|condition| self.test(condition, &mut round));
        let is_plain = condition.is_some() && round.is_empty() && !Exits::of(body).jumps();
        let flag = (!is_plain).then(|| self.raise_flag(if condition.is_some() { Made::TESTED } else { "" }, None, out));
        let body = self.region(Region::Loop, flag, body);
        let kind = self.repetition(flag, condition, round, body);
        out.push(self.emit(Part::Own, kind));
    }

    /// With a flag, the core loop tests only that, so the typed test is not evaluated again after a jump.
    fn repetition(
        &mut self,
        flag: Option<VariableId>,
        condition: Option<Expr>,
        mut round: Block,
        body: Block,
    ) -> StatementKind {
        let Some(flag) = flag else {
            return StatementKind::While { condition: condition.unwrap_or(Expr::integer(1)), body };
        };
        match condition {
            Some(condition) => {
                let otherwise = vec![self.emit(Part::Bookkeeping, assign(flag, Expr::integer(0)))];
                let mut test = self.emit(Part::Operands, StatementKind::If { condition, then: body, otherwise });
                if self.procedure.is_hidden(&test) {
                    test.site = self.site(self.at, Part::Bookkeeping);
                }
                round.push(test);
            }
            None => round.extend(body),
        }
        StatementKind::While { condition: Expr::Variable(flag), body: round }
    }

    pub(super) fn for_loop(
        &mut self,
        index: DefinitionId,
        bounds: &[template::Expr; 2],
        body: &template::Block,
        out: &mut Block,
    ) {
        let mut bounds = self.pair(bounds);
        self.settle(&mut bounds, out);
        let index = self.fresh(index);
        let flag = Exits::of(body).jumps().then(|| self.raise_flag("", None, out));
        let mut body = self.region(Region::Loop, flag, body);
        if let Some(flag) = flag {
            let guard = StatementKind::If { condition: Expr::Variable(flag), then: body, otherwise: Vec::new() };
            body = vec![self.emit(Part::Bookkeeping, guard)];
        }
        let [from, to] = bounds;
        out.push(self.emit(Part::Own, StatementKind::For { index, from, to, body }));
    }
}
