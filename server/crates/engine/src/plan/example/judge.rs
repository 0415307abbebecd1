//! What a task makes of a run: when it is over, and what it pays.

use std::cell::Cell;
use std::collections::BTreeSet;

use pomlin_program::ir::{Expr, Fate, Number, Quantity, Statement, VariableId};

use super::process::Process;
use super::ways::{Reader, Ways};
use crate::ratio::{self, Payoff};
use crate::report::{Binding, Continuation, ThreadPath};
use crate::task::{Moment, Task};
use crate::text;

/// For all the runs that are tried: operations on numbers, which take a few tenths of a second.
const FUEL: u64 = 5_000_000;

pub(super) struct Judge<'a> {
    pub task: Task<'a>,
    fuel: Cell<u64>,
}

pub(super) enum Status {
    GoesOn,
    /// With the cost so far left aside.
    Over {
        fate: Option<Fate>,
        payoff: Payoff,
    },
}

impl<'a> Judge<'a> {
    pub fn new(task: &Task<'a>) -> Self {
        Judge { task: *task, fuel: Cell::new(FUEL) }
    }

    pub fn reader<'s>(&'s self, store: &'s [Vec<Number>]) -> Reader<'s> {
        Reader { store, fuel: &self.fuel }
    }

    /// Here and below, `None` says that the run cannot be followed further.
    pub fn ways(&self, process: &Process<'a>, statement: &'a Statement) -> Option<Ways<'a>> {
        self.reader(&process.store).ways(statement)
    }

    /// The threads that are not blocked.
    pub fn movers(&self, process: &Process<'a>) -> Option<Vec<ThreadPath>> {
        let mut movers = Vec::new();
        for (thread, statement) in process.standing() {
            if !text::may_block(&statement.kind) || self.ways(process, statement)?.count() > 0 {
                movers.push(thread);
            }
        }
        Some(movers)
    }

    /// A run that is over with no fate has met its `ever` event.
    pub fn status(&self, process: &Process<'a>) -> Option<Status> {
        let reader = self.reader(&process.store);
        let fate = match (self.task.moment, self.task.quantity) {
            _ if process.has_failed => Fate::Fails,
            _ if process.is_in_atomic() => return Some(Status::GoesOn),
            (Moment::When(stop), _) if reader.passes(stop).ok()? => Fate::Terminates,
            (_, Quantity::Ever(event)) if reader.passes(event).ok()? => {
                return Some(Status::Over { fate: None, payoff: Payoff::ONE });
            }
            _ if process.has_terminated() => Fate::Terminates,
            _ if self.movers(process)?.is_empty() => Fate::Deadlocks,
            _ => return Some(Status::GoesOn),
        };
        let payoff = match self.task.quantity {
            Quantity::Fate(wanted) => Payoff::indicator(fate == *wanted),
            Quantity::Ticks if fate != Fate::Terminates => Payoff::Infinity,
            Quantity::Finally(test) if fate == Fate::Terminates => Payoff::indicator(reader.passes(test).ok()?),
            Quantity::Mean(value) if fate == Fate::Terminates => {
                Payoff::Finite(ratio::from_number(&reader.value(value).ok()?))
            }
            _ => Payoff::ZERO,
        };
        Some(Status::Over { fate: Some(fate), payoff })
    }

    /// How a run that is over is shown. One that terminates shows what the measure reads and the program writes.
    pub fn ending(&self, process: &Process<'a>, fate: Option<Fate>, payoff: &Payoff) -> Continuation {
        let Some(fate) = fate else { return Continuation::Reached };
        let procedure = self.task.run.procedure;
        let read = self.task.quantity.expression().filter(|_| fate == Fate::Terminates);
        let read: BTreeSet<VariableId> = read.into_iter().flat_map(Expr::variables).collect();
        let written: BTreeSet<VariableId> = procedure.statements().flat_map(|it| it.kind.targets()).collect();
        let outcome = read.intersection(&written).flat_map(|&variable| self.bindings(process, variable)).collect();
        Continuation::Ends { fate, outcome, payoff: payoff.to_extended() }
    }

    pub fn bindings(&self, process: &Process<'a>, variable: VariableId) -> Vec<Binding> {
        let is_array = self.task.run.procedure.variable(variable).length.is_some();
        let cells = process.store[variable.0 as usize].iter().cloned().zip(0..);
        cells.map(|(value, cell)| Binding { variable, cell: is_array.then_some(cell), value }).collect()
    }
}
