//! The moves from one control point: a step of some thread, and then every step that nobody can notice.
//!
//! A step is taken along if its thread runs alone, or if it touches nothing that another thread or the
//! question sees and cannot fail or block. It then commutes with whatever the others do, and taking it
//! early only tells the scheduler more than it could have learnt by taking it itself. A choice waits,
//! since the scheduler may want to see more first, and so do each round of a loop and a second
//! probability that divides by a counter.
//!
//! Under uniform schedulers no order is left open. Once every thread waits for a turn, the one move gives it to each
//! that is not blocked with the same probability.

use pomlin_program::ir::{Fate, Quantity, Site, StatementKind};

use super::counters::Counters;
use super::draft::Store;
use super::evaluate::{Evaluator, truth};
use super::fraction::{Fraction, product};
use super::listing::{Address, DONE, Listing, Operation};
use super::moves::{Arrival, Control, Move, Place};
use super::setback::{Evaluated, Setback};
use super::step::Effect;
use crate::budget::Meter;
use crate::certificate::algebra::polyhedron::Polyhedron;
use crate::certificate::algebra::polynomial::Polynomial;
use crate::ratio::{self, Ratio};
use crate::text::{is_choice, is_while, may_block};

const MAX_PATHS: usize = 1024;

#[derive(Debug, Clone)]
struct Path {
    positions: Vec<Address>,
    values: Vec<Polynomial>,
    probability: Fraction,
    ticks: Polynomial,
    fate: Option<Fate>,
}

pub struct Mover<'a> {
    pub listing: &'a Listing<'a>,
    pub counters: &'a Counters,
    pub is_whole: &'a [bool],
    pub region: &'a Polyhedron,
    pub meter: &'a mut Meter,
}

impl Mover<'_> {
    /// The move before the first step, from each store.
    pub fn starts(&mut self) -> Evaluated<Vec<Move>> {
        let listing = self.listing;
        let start = |store: &Store| {
            let mut positions = vec![DONE; listing.starts.len()];
            positions[0] = listing.starts[0];
            let values = store.iter().flatten().map(|value| Polynomial::constant(ratio::from_number(value)));
            let path = self.settled(Path::new(positions, values.collect()))?;
            self.completed(0, None, vec![path])
        };
        listing.draft.stores.iter().map(start).collect()
    }

    /// There is always one: where every thread is blocked, it ends the run.
    pub fn moves(&mut self, control: &Control) -> Evaluated<Vec<Move>> {
        let value = |(slot, value): (usize, &Option<Ratio>)| match (value, self.counters.position(slot)) {
            (Some(residue), Some(counter)) => self.counters.value(counter, residue),
            (value, _) => Polynomial::constant(value.clone().unwrap_or_default()),
        };
        let path = Path::new(control.positions.clone(), control.values.iter().enumerate().map(value).collect());
        let (threads, mut moves) = (self.next_threads(&path)?, Vec::new());
        if threads.is_empty() {
            moves.extend(self.turn(&path)?);
        }
        for thread in threads {
            let Some(statement) = self.listing.statement(path.positions[thread]) else { continue };
            let Some(effects) = self.effects(&path, path.positions[thread])? else {
                moves.push(self.completed(thread, None, vec![path.ending(Fate::Fails)])?);
                continue;
            };
            let is_own_loop = is_while(&statement.kind) && !self.listing.draft.counted.contains(&statement.site);
            let round = (is_own_loop && effects.iter().all(|effect| effect.way == 0)).then_some(statement.site);
            for option in effects.chunks(if is_choice(&statement.kind) { 1 } else { usize::MAX }) {
                let paths = self.taken(&path, thread, option)?;
                moves.push(self.completed(thread, round, paths)?);
            }
        }
        if moves.is_empty() {
            moves.push(self.completed(0, None, vec![path.ending(Fate::Deadlocks)])?);
        }
        Ok(moves)
    }

    /// The threads among which the scheduler picks; none if chance gives out the next turn.
    fn next_threads(&mut self, path: &Path) -> Evaluated<Vec<usize>> {
        if let Some(thread) = self.listing.inside_atomic(&path.positions) {
            return Ok(vec![thread]);
        }
        let running = self.listing.running(&path.positions);
        if !self.listing.draft.question.is_uniform || running.len() == 1 {
            return Ok(running);
        }
        for thread in running {
            let address = path.positions[thread];
            if !self.listing.waits_for_turn(address) && !self.is_blocked(path, address)? {
                return Ok(vec![thread]);
            }
        }
        Ok(Vec::new())
    }

    /// The move that gives out a turn, unless every thread is blocked.
    fn turn(&mut self, path: &Path) -> Evaluated<Option<Move>> {
        let (listing, mut ready, mut paths) = (self.listing, Vec::new(), Vec::new());
        for (thread, &address) in path.positions.iter().enumerate() {
            if listing.waits_for_turn(address) && !self.is_blocked(path, listing.instructions[address].next[0])? {
                ready.push(thread);
            }
        }
        for &thread in &ready {
            let probability = Fraction::whole(Polynomial::constant(Ratio::ONE / Ratio::from(ready.len())));
            paths.extend(self.taken(path, thread, &[Effect { probability, ..Effect::going(0) }])?);
        }
        ready.first().map(|&thread| self.completed(thread, None, paths)).transpose()
    }

    fn is_blocked(&mut self, path: &Path, address: Address) -> Evaluated<bool> {
        let waits = self.listing.statement(address).is_some_and(|statement| may_block(&statement.kind));
        Ok(waits && self.effects(path, address)?.is_some_and(|effects| effects.is_empty()))
    }

    fn evaluator<'b>(&'b mut self, path: &'b Path) -> Evaluator<'b> {
        let (slots, region, is_whole) = (self.listing.slots, self.region, self.is_whole);
        let grain = self.listing.draft.grain;
        Evaluator { slots, grain, values: &path.values, region, is_whole, meter: self.meter, indices: Vec::new() }
    }

    /// The effects of the step at an address, or `None` if that fails.
    fn effects(&mut self, path: &Path, address: Address) -> Evaluated<Option<Vec<Effect>>> {
        let Some(statement) = self.listing.statement(address) else { return Ok(Some(Vec::new())) };
        match self.evaluator(path).effects(&statement.kind) {
            Err(Setback::Fails) => Ok(None),
            Err(Setback::Unsupported { what, .. }) => Err(Setback::Unsupported { site: Some(statement.site), what }),
            effects => effects.map(Some),
        }
    }

    fn taken(&mut self, path: &Path, thread: usize, effects: &[Effect]) -> Evaluated<Vec<Path>> {
        let take = |effect: &Effect| {
            self.meter.spend(32 * path.values.len())?;
            let mut path = path.clone();
            path.positions[thread] = self.listing.instructions[path.positions[thread]].next[effect.way];
            effect.writes.iter().for_each(|(slot, value)| path.values[*slot].clone_from(value));
            path.probability = path.probability.times(&effect.probability).or(Err(Setback::TooLarge))?;
            path.ticks = &path.ticks + &effect.ticks;
            self.settled(path)
        };
        effects.iter().map(take).collect()
    }

    /// Starts and joins threads, which takes no step, and looks whether the run is over.
    fn settled(&mut self, mut path: Path) -> Evaluated<Path> {
        let (listing, mut thread) = (self.listing, 0);
        while thread < path.positions.len() {
            let instruction = &listing.instructions[path.positions[thread]];
            match &instruction.operation {
                Operation::Fork(children) => {
                    path.positions[children.clone()].copy_from_slice(&listing.starts[children.clone()])
                }
                Operation::Join(children) if children.clone().all(|child| path.positions[child] == DONE) => {}
                _ => {
                    thread += 1;
                    continue;
                }
            }
            (path.positions[thread], thread) = (instruction.next[0], 0);
        }
        let is_seen = listing.draft.question.looks_inside_atomics || listing.inside_atomic(&path.positions).is_none();
        let is_stopped = match listing.draft.question.stop.as_ref().filter(|_| is_seen) {
            Some(stop) => self.evaluator(&path).holds(stop)?,
            None => false,
        };
        Ok(if is_stopped || path.positions[0] == DONE { path.ending(Fate::Terminates) } else { path })
    }

    /// The paths after one more step that is taken along, if there is one.
    fn taken_along(&mut self, path: &Path) -> Evaluated<Option<Vec<Path>>> {
        let threads = if path.fate.is_none() { self.next_threads(path)? } else { Vec::new() };
        let is_alone = threads.len() == 1;
        for thread in threads {
            let address = path.positions[thread];
            let Some(statement) = self.listing.statement(address) else { continue };
            let is_noticed =
                self.listing.instructions[address].is_noticed || matches!(statement.kind, StatementKind::Atomic { .. });
            if is_choice(&statement.kind) || is_noticed && !is_alone {
                continue;
            }
            let is_loop = is_while(&statement.kind);
            // Two such probabilities in one move would multiply their degrees.
            let varies = |probability: &Fraction| probability.denominator.degree() > 0;
            match self.effects(path, address) {
                Ok(Some(effects)) if varies(&path.probability) && effects.iter().any(|it| varies(&it.probability)) => {}
                Ok(Some(effects)) if effects.is_empty() || is_loop && effects[0].way == 0 => {}
                Ok(Some(effects)) => return self.taken(path, thread, &effects).map(Some),
                Ok(None) if is_alone => return Ok(Some(vec![path.ending(Fate::Fails)])),
                Ok(None) => {}
                Err(_) if is_loop => {}
                Err(setback) => return Err(setback),
            }
        }
        Ok(None)
    }

    fn completed(&mut self, thread: usize, round: Option<Site>, mut pending: Vec<Path>) -> Evaluated<Move> {
        let mut paths = Vec::new();
        while let Some(path) = pending.pop() {
            match self.taken_along(&path)? {
                Some(longer) => pending.extend(longer),
                None if paths.len() == MAX_PATHS => return Err(Setback::TooLarge),
                None => paths.push(path),
            }
        }
        let mut denominators: Vec<&Polynomial> = Vec::new();
        for path in &paths {
            if !denominators.contains(&&path.probability.denominator) {
                denominators.push(&path.probability.denominator);
            }
        }
        let mut results: Vec<Arrival> = Vec::new();
        for path in &paths {
            let mut others = denominators.iter().filter(|&&other| *other != path.probability.denominator);
            let weight = others
                .try_fold(path.probability.numerator.clone(), |weight, other| product(&weight, other))
                .or(Err(Setback::TooLarge))?;
            let arrival = self.arrival(path, weight)?;
            self.meter.spend(16 * results.len())?;
            let is_alike = |other: &&mut Arrival| {
                (&other.update, &other.gain, &other.place) == (&arrival.update, &arrival.gain, &arrival.place)
            };
            match results.iter_mut().find(is_alike) {
                Some(alike) => alike.weight = &alike.weight + &arrival.weight,
                None => results.push(arrival),
            }
        }
        Ok(Move { thread, round, results })
    }

    fn arrival(&mut self, path: &Path, weight: Polynomial) -> Evaluated<Arrival> {
        let question = &self.listing.draft.question;
        let mut update = vec![Polynomial::ZERO; self.is_whole.len()];
        let gain = match (&question.quantity, path.fate) {
            (Quantity::Ticks, _) => path.ticks.clone(),
            (Quantity::Fate(_), Some(fate)) => truth(question.counts(fate)),
            (Quantity::Finally(event) | Quantity::Ever(event), Some(Fate::Terminates)) => {
                truth(self.evaluator(path).holds(event)?)
            }
            (Quantity::Mean(expr), Some(Fate::Terminates)) => self.evaluator(path).value(expr)?,
            _ => Polynomial::ZERO,
        };
        let place = match path.fate {
            Some(fate) => Place::End(fate),
            None => {
                let mut live = self.listing.slots.none();
                path.positions
                    .iter()
                    .filter(|&&address| address != DONE)
                    .for_each(|&address| live |= &self.listing.live[address]);
                let mut values = vec![None; path.values.len()];
                for slot in live.ones() {
                    let (residue, next) = self.counters.divide(slot, &path.values[slot])?;
                    values[slot] = Some(residue);
                    if let Some(counter) = self.counters.position(slot) {
                        update[counter] = next;
                    }
                }
                Place::Control(Control { positions: path.positions.clone(), values })
            }
        };
        Ok(Arrival { weight, gain, place, update: update.into() })
    }
}

impl Path {
    fn new(positions: Vec<Address>, values: Vec<Polynomial>) -> Self {
        Path { positions, values, probability: Fraction::whole(Polynomial::one()), ticks: Polynomial::ZERO, fate: None }
    }

    fn ending(&self, fate: Fate) -> Self {
        Path { fate: Some(fate), ..self.clone() }
    }
}
