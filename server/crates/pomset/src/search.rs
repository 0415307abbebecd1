//! `lin` of a whole program in the powerdomains, loops included.
//!
//! The approximations of a loop never settle whether ⊥ stays in the limit. But `lin` depends on
//! its done set and path only through where each thread stands, so a finite program has finitely
//! many configurations. As steps have finitely many results, ⊥ is in the limit just when the
//! configurations hold a cycle or a deadlock.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use pomlin_program::ir::{Number, Procedure};
use rustc_hash::FxBuildHasher;

use crate::command::{Folded, Step};
use crate::domain::Hoare;
use crate::exhausted::Exhausted;
use crate::flow::Flow;
use crate::machine::Machine;
use crate::state::{State, Store};

const FUEL_FOR_ONE_CONFIGURATION: u64 = 3_000_000;
const MAX_BYTES: usize = 1 << 30;
/// A configuration's allocation and hash table entry; and much the same for a value.
const BYTES_OF_OVERHEAD: usize = 128;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Powerdomain {
    Hoare,
    Smyth,
    Plotkin,
}

/// An element of a powerdomain, in which the scheduler also picks the result of every coin.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Behaviours {
    /// Sorted. Each has the cells of each outcome variable in turn.
    pub outcomes: Vec<Vec<Number>>,
    /// Whether the state of failure is in the set.
    pub fails: bool,
    /// Whether ⊥ is in the set: never in the Hoare powerdomain, and with nothing else in the Smyth one.
    pub bottom: bool,
    /// Some run goes on for ever, be it with probability 0.
    pub diverges: bool,
    pub deadlocks: bool,
}

/// `lin(⟦C⟧)` from the first store, keeping only the outcome variables. `stop` is asked often.
pub fn powerdomain(
    procedure: &Procedure,
    inputs: &[Number],
    domain: Powerdomain,
    max_states: usize,
    stop: &dyn Fn() -> bool,
) -> Result<Behaviours, Exhausted> {
    let folded = Folded::of(procedure);
    let mut search = Search {
        flow: folded.flow(),
        started: folded.started_threads(),
        folded: &folded,
        shape: folded.initial_store(inputs),
        values: IndexSet::default(),
        configurations: IndexSet::default(),
        bytes: 0,
        max_states,
        outcomes: BTreeSet::new(),
        found: Behaviours::default(),
    };
    search.explore(stop)?;
    let Search { outcomes, found, .. } = search;
    let bottom = domain != Powerdomain::Hoare && (found.diverges || found.deadlocks);
    Ok(match domain {
        Powerdomain::Smyth if bottom => Behaviours { bottom, fails: false, ..found },
        _ => Behaviours { bottom, outcomes: outcomes.into_iter().collect(), ..found },
    })
}

/// Where the running threads stand.
type Positions = BTreeSet<usize>;

struct Search<'a> {
    folded: &'a Folded<'a>,
    flow: Vec<Flow>,
    started: Vec<Vec<usize>>,
    /// The first store, which also gives the length of each variable.
    shape: Store,
    values: IndexSet<Number, FxBuildHasher>,
    /// Each is an index into `values` for every cell, then the positions.
    configurations: IndexSet<Box<[u32]>, FxBuildHasher>,
    bytes: usize,
    max_states: usize,
    outcomes: BTreeSet<Vec<Number>>,
    found: Behaviours,
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    OnPath,
    Finished,
}

enum Task {
    Enter(usize),
    Leave(usize),
}

impl Search<'_> {
    /// Depth first, since an edge back to the current path is a cycle.
    fn explore(&mut self, stop: &dyn Fn() -> bool) -> Result<(), Exhausted> {
        let first = self.intern(&Positions::from([self.folded.command.entry()]), &self.shape.clone())?;
        let mut visits = vec![Visit::New];
        let mut tasks = vec![Task::Enter(first)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Leave(configuration) => visits[configuration] = Visit::Finished,
                Task::Enter(configuration) if visits[configuration] != Visit::New => {
                    self.found.diverges |= visits[configuration] == Visit::OnPath;
                }
                Task::Enter(_) if stop() => return Err(Exhausted::Stopped),
                Task::Enter(_) if self.bytes + size_of_val(tasks.as_slice()) > MAX_BYTES => {
                    return Err(Exhausted::Memory);
                }
                Task::Enter(configuration) => {
                    visits[configuration] = Visit::OnPath;
                    tasks.push(Task::Leave(configuration));
                    tasks.extend(self.successors(configuration)?.into_iter().map(Task::Enter));
                    visits.resize(self.configurations.len(), Visit::New);
                }
            }
        }
        Ok(())
    }

    fn successors(&mut self, configuration: usize) -> Result<Vec<usize>, Exhausted> {
        let (positions, store) = self.unpack(configuration);
        if positions.is_empty() {
            let cells = self.folded.procedure.outcome.iter().flat_map(|variable| &store[variable.0 as usize]);
            let outcome: Vec<_> = cells.cloned().collect();
            let bytes = outcome.len() * BYTES_OF_OVERHEAD;
            self.bytes += if self.outcomes.insert(outcome) { bytes } else { 0 };
            return Ok(Vec::new());
        }
        let machine = Machine::with_fuel(FUEL_FOR_ONE_CONFIGURATION);
        let (mut successors, mut any_enabled) = (Vec::new(), false);
        for &point in &positions {
            let (results, passed) = match self.folded.points[point].step {
                Step::Action(action) if machine.is_blocked(action, &store)? => continue,
                Step::Action(action) => (machine.act::<Hoare<State>>(action, &store)?.0, true),
                Step::Test(test) => match machine.test(test, &store)? {
                    Some(passed) => (BTreeSet::from([State::Running(store.clone())]), passed),
                    None => (BTreeSet::from([State::Failed]), true),
                },
                Step::Fork | Step::Bottom => (BTreeSet::from([State::Running(store.clone())]), true),
            };
            any_enabled = true;
            machine.spend(self.configurations[configuration].len() / 8)?;
            let positions = self.moved(positions.clone(), point, passed);
            for result in results {
                match result {
                    State::Running(store) => successors.push(self.intern(&positions, &store)?),
                    State::Failed | State::Rejected => self.found.fails = true,
                }
            }
        }
        self.found.deadlocks |= !any_enabled;
        Ok(successors)
    }

    fn moved(&self, mut positions: Positions, mut point: usize, passed: bool) -> Positions {
        let threads = &self.folded.threads;
        positions.remove(&point);
        if !self.started[point].is_empty() {
            positions.extend(self.started[point].iter().map(|&thread| threads[thread].points.start));
            return positions;
        }
        // The last thread to end goes on from its fork.
        while let (Flow::Next(None), Some(thread)) = (self.flow[point], self.folded.points[point].thread) {
            point = threads[thread].fork;
            let end = self.started[point].last().map_or(point, |&last| threads[last].points.end);
            if positions.range(point..end).next().is_some() {
                return positions;
            }
        }
        positions.extend(match self.flow[point] {
            Flow::Branch { passed: then, failed: otherwise } => Some(if passed { then } else { otherwise }),
            Flow::Next(next) => next,
        });
        positions
    }

    fn intern(&mut self, positions: &Positions, store: &Store) -> Result<usize, Exhausted> {
        let mut words = Vec::new();
        for value in store.iter().flatten() {
            let index = self.values.get_index_of(value).unwrap_or_else(|| {
                self.bytes += BYTES_OF_OVERHEAD + (value.numer().bits() + value.denom().bits()) as usize / 8;
                self.values.insert_full(value.clone()).0
            });
            words.push(index as u32);
        }
        words.extend(positions.iter().map(|&point| point as u32));
        let bytes = BYTES_OF_OVERHEAD + size_of_val(words.as_slice());
        let (index, is_new) = self.configurations.insert_full(words.into());
        self.bytes += if is_new { bytes } else { 0 };
        if self.configurations.len() > self.max_states { Err(Exhausted::States) } else { Ok(index) }
    }

    fn unpack(&self, configuration: usize) -> (Positions, Store) {
        let mut words = self.configurations[configuration].iter().map(|&word| word as usize);
        let mut variable = |cells: usize| words.by_ref().take(cells).map(|index| self.values[index].clone()).collect();
        let store = self.shape.iter().map(|cells| variable(cells.len())).collect();
        (words.collect(), store)
    }
}
