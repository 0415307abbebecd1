//! Statements, with `par` written out.

use super::expander::{Binding, Expander, Part, Region};
use super::operands::Row;
use crate::DefinitionId;
use crate::ir::{Block, Expr, Number, Site, StatementKind, Thread};
use crate::template::{self, Integers, Jump, Kind, Statement};

impl Expander<'_> {
    pub(super) fn block(&mut self, block: &template::Block) -> Block {
        let mut out = Vec::with_capacity(block.len());
        self.extend(block, &mut out);
        out
    }

    pub(super) fn extend(&mut self, block: &template::Block, out: &mut Block) {
        let outer = self.at;
        self.nested(|this| {
            for statement in block {
                if this.refusal.is_none() {
                    this.begin(statement);
                    this.statement(statement, out);
                }
            }
        });
        self.at = outer;
    }

    /// Makes the statement's variables, and numbers its site before those inside it.
    fn begin(&mut self, Statement { site, declares, kind, .. }: &Statement) {
        self.at = *site;
        match kind {
            Kind::Assign(pairs) if *declares => pairs.iter().for_each(|(place, _)| _ = self.fresh(place.variable)),
            Kind::Receive { targets, .. } if *declares => {
                targets.iter().for_each(|place| _ = self.fresh(place.variable))
            }
            Kind::Fill { array, .. } | Kind::List { array, .. } if *declares => _ = self.fresh(*array),
            // These may come to no core statement, and a site that none has would look unreachable.
            Kind::Par { values: Integers { count: 0, .. }, .. } | Kind::Jump(_) | Kind::Return(None) => return,
            _ => {}
        }
        self.site(*site, Part::Own);
    }

    fn statement(&mut self, statement: &Statement, out: &mut Block) {
        match &statement.kind {
            Kind::Skip => self.finish(StatementKind::Skip, None, out),
            Kind::Assign(pairs) => self.assignment(pairs, statement.declares, out),
            Kind::Update(update) => self.update(update, out),
            Kind::Fill { array, value } => self.fill(*array, value, out),
            Kind::List { array, values } => self.list(*array, values, out),
            Kind::Assert(condition) => self.evaluation(StatementKind::Assert, condition, out),
            Kind::Tick(amount) => self.evaluation(StatementKind::Tick, amount, out),
            Kind::Call(call) => self.call_statement(call, None, false, out),
            Kind::Send { channel, fields } => self.send(channel, fields, out),
            Kind::Receive { channel, pattern, targets } => self.receive(channel, pattern, targets, out),
            Kind::If { condition, then, otherwise } => self.conditional_statement(condition, [then, otherwise], out),
            Kind::While { condition, body } => self.while_loop(condition.as_ref(), body, out),
            Kind::For { index, bounds, body } => self.for_loop(*index, bounds, body, out),
            Kind::Parallel(threads) => self.parallel(threads, out),
            Kind::Par { index, values, thread, body } => self.par(*index, values, *thread, body, out),
            Kind::Choice { probability, left, right } => self.choice(probability.as_ref(), [left, right], out),
            Kind::Atomic { guard, body } => self.atomic(guard.as_ref(), body, out),
            Kind::Jump(Jump::Break) => self.leave(Region::Loop, Part::Own, out),
            Kind::Jump(Jump::Continue) => self.leave(Region::Round, Part::Own, out),
            Kind::Leave => self.leave(Region::Loop, Part::Bookkeeping, out),
            Kind::Return(None) => self.leave(Region::Procedure, Part::Own, out),
            Kind::Return(Some(value)) => self.returned(value, out),
            Kind::Round { body, guarded, zeroed } => self.round(body, *guarded, zeroed, out),
            Kind::Guarded(body) => self.guarded(body, out),
        }
    }

    fn evaluation(&mut self, kind: fn(Expr) -> StatementKind, operand: &template::Expr, out: &mut Block) {
        let kind = kind(self.expression(operand));
        self.finish(kind, None, out);
    }

    fn returned(&mut self, value: &template::Expr, out: &mut Block) {
        let target = self.destination();
        let kind = self.store(Row::default(), value, |_, _| target);
        self.finish(kind, None, out);
        self.leave(Region::Procedure, Part::Bookkeeping, out);
    }

    fn conditional_statement(
        &mut self,
        condition: &template::Expr,
        [then, otherwise]: [&template::Block; 2],
        out: &mut Block,
    ) {
        let condition = self.test(condition, out);
        let kind = StatementKind::If { condition, then: self.block(then), otherwise: self.block(otherwise) };
        self.finish(kind, None, out);
    }

    fn choice(&mut self, probability: Option<&template::Expr>, [left, right]: [&template::Block; 2], out: &mut Block) {
        let mut probability = probability.map(|probability| self.expression(probability));
        self.settle(probability.as_mut_slice(), out);
        let (left, right) = (self.block(left), self.block(right));
        let kind = match probability {
            Some(probability) => StatementKind::Random { probability, left, right },
            None => StatementKind::Choice { left, right },
        };
        self.finish(kind, None, out);
    }

    fn atomic(&mut self, guard: Option<&template::Expr>, body: &template::Block, out: &mut Block) {
        let guard = guard.map(|guard| self.in_place(|this| this.expression(guard)));
        let kind = StatementKind::Atomic { guard, body: self.block(body) };
        self.finish(kind, None, out);
    }

    fn parallel(&mut self, threads: &[(Site, template::Block)], out: &mut Block) {
        let threads = threads.iter().map(|(site, body)| self.thread(*site, None, body)).collect();
        self.finish(StatementKind::Parallel(threads), None, out);
    }

    fn par(&mut self, index: DefinitionId, values: &Integers, site: Site, body: &template::Block, out: &mut Block) {
        let name = &self.resolved.definition(index).name;
        let thread = |value: Number| {
            let shown = (name.clone(), self.copy(&value));
            self.bindings.insert(index, Binding::Value(Expr::Number(value)));
            self.thread(site, Some(shown), body)
        };
        let threads: Vec<Thread> = values.iter().map(thread).collect();
        if !threads.is_empty() {
            self.finish(StatementKind::Parallel(threads), None, out);
        }
    }

    fn thread(&mut self, site: Site, index: Option<(String, Number)>, body: &template::Block) -> Thread {
        Thread { site: self.site(site, Part::Own), index, body: self.block(body) }
    }
}
