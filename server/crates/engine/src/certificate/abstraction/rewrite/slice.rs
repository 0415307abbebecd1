//! Drops the assignments and tests that cannot fail, and on which neither the question nor anything that can fail,
//! block or loop depends.

use fixedbitset::FixedBitSet;
use pomlin_program::ir::{Block, Expr, Place, Quantity, Statement, StatementKind};

use crate::certificate::abstraction::draft::Draft;
use crate::certificate::abstraction::question::may_fail;
use crate::certificate::abstraction::slots::Slots;

pub fn sliced(mut draft: Draft, slots: &Slots) -> Draft {
    let mut relevant = slots.read_by(draft.question.expressions());
    let keeps_ticks = draft.question.quantity == Quantity::Ticks;
    loop {
        let mut sliced = draft.procedure.body.clone();
        Slicer { slots, relevant: &relevant, keeps_ticks }.sweep(&mut sliced);
        let statements = sliced.iter().flat_map(Statement::descendants);
        let read = slots.read_by(statements.flat_map(|statement| statement.kind.expressions()));
        if read.is_subset(&relevant) {
            draft.procedure.body = sliced;
            return draft;
        }
        relevant.union_with(&read);
    }
}

struct Slicer<'a> {
    slots: &'a Slots,
    relevant: &'a FixedBitSet,
    keeps_ticks: bool,
}

impl Slicer<'_> {
    /// Of a write that nothing reads, only an index that may fail is kept.
    fn keeps(&self, place: &Place, value: &mut Expr) -> bool {
        let fixed = self.slots.fixed(place);
        let mut written = fixed.map_or_else(|| self.slots.of(place.variable), |slot| slot..slot + 1);
        // Reading the place fails only where writing it does.
        let (own, mut rest) = (place.read(), value.clone());
        rest.replace(&mut |part| (*part == own).then(|| Expr::integer(0)));
        if written.any(|slot| self.relevant[slot]) || may_fail(&rest) {
            return true;
        }
        *value = Expr::integer(0);
        fixed.is_none()
    }

    fn sweep(&self, block: &mut Block) {
        block.retain_mut(|statement| {
            statement.kind.blocks_mut().into_iter().for_each(|inner| self.sweep(inner));
            match &mut statement.kind {
                StatementKind::Assign(pairs) => {
                    pairs.retain_mut(|(place, value)| self.keeps(place, value));
                    !pairs.is_empty()
                }
                StatementKind::If { condition, then, otherwise } => {
                    !then.is_empty() || !otherwise.is_empty() || may_fail(condition)
                }
                StatementKind::Choice { left, right } => !left.is_empty() || !right.is_empty(),
                StatementKind::Tick(Expr::Number(amount)) => self.keeps_ticks || *amount < Default::default(),
                _ => true,
            }
        });
    }
}
