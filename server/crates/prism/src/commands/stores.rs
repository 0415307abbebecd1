//! Assignments and draws.

use pomlin_program::ir::{Draw, Expr, Place, VariableId};

use super::compiler::Compiler;
use crate::condition::Condition;
use crate::draw;
use crate::limits::Tally;
use crate::model::{Location, Update};
use crate::refusal::Obstacle;
use crate::term::Term;
use crate::value::Value;
use crate::writes::{Target, Writes};

impl Compiler<'_> {
    fn target(&mut self, place: &Place) -> (Target, Condition) {
        let index = place.index.as_ref().map(|index| self.translator.index(place.variable, index));
        let (index, fails) = index.unwrap_or((Term::number(0), Condition::FALSE));
        (Target { variable: place.variable, index }, fails)
    }

    /// The thread is blocked unless the `guard` holds.
    pub(super) fn assign(
        &mut self,
        pairs: &[(Place, Expr)],
        guard: &Condition,
        at: Location,
        next: Location,
    ) -> Result<(), Obstacle> {
        let (mut writes, mut fails, mut bytes) = (Vec::new(), Condition::FALSE, Tally::default());
        for (place, value) in pairs {
            let ((target, bad_index), value) = (self.target(place), self.translator.value(value));
            fails = fails.or(&bad_index).or(&value.fails);
            bytes.add(target.index.bytes() + value.bytes())?;
            writes.push((target, value));
        }
        self.unless(&guard.and(&fails), at)?;
        self.write(writes.iter().map(|(target, value)| (target, value)).collect(), &guard.and(&fails.not()), at, next)
    }

    pub(super) fn fill(
        &mut self,
        array: VariableId,
        value: &Expr,
        at: Location,
        next: Location,
    ) -> Result<(), Obstacle> {
        let value = self.translator.value(value);
        let cells = 0..self.translator.variables.values[array.0 as usize].len() as i64;
        let targets: Vec<_> = cells.map(|cell| Target { variable: array, index: Term::number(cell) }).collect();
        let safe = self.unless(&value.fails, at)?;
        self.write(targets.iter().map(|target| (target, &value)).collect(), &safe, at, next)
    }

    fn write(
        &mut self,
        writes: Vec<(&Target, &Value)>,
        guard: &Condition,
        at: Location,
        next: Location,
    ) -> Result<(), Obstacle> {
        if *guard == Condition::FALSE {
            return Ok(());
        }
        let Writes { writes, in_range } = Writes::guarded(&self.translator, writes)?;
        self.model.command("", at, &guard.and(&in_range), &[Update { writes, ..Update::jump(next) }])
    }

    pub(super) fn draw(&mut self, place: &Place, draw: &Draw, at: Location, next: Location) -> Result<(), Obstacle> {
        let (target, bad_index) = self.target(place);
        let storage = self.translator.variables.storage(place.variable);
        let width = storage.map_or(1, |storage| (storage.high - storage.low) / storage.scale + 1);
        let (cases, fails) = draw::cases(&mut self.translator, draw, width)?;
        let safe = self.unless(&bad_index.or(&fails), at)?;
        for case in cases.into_iter().filter(|_| safe != Condition::FALSE) {
            let (mut updates, mut bytes) = (Vec::new(), Tally::default());
            for (probability, value) in case.results {
                let update = Update { probability, writes: Writes::clamped(&self.translator, &target, &value)?, next };
                bytes.add(update.bytes())?;
                updates.push(update);
            }
            self.model.command("", at, &safe.and(&case.guard), &updates)?;
        }
        Ok(())
    }
}
