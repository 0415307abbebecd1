//! Follows each path of a transition to its end, and takes its writes back.

use super::state::{Cursor, Progress, Transition};
use crate::budget::Limit;
use crate::compile::Code;
use crate::compile::flow::{Address, Instruction, Operation, Pause};
use crate::compile::term::Slot;
use crate::explore::machine::{Ending, Machine};
use crate::explore::shortcut::{Side, Toss};
use crate::report::Event;
use crate::weights::{CERTAIN, WeightId, Weights};
use crate::word;

/// A path that has branched into more ways than this stops at a settled test, where it may meet the others.
const MAX_WAYS_PAST_A_TEST: u32 = 4;

impl Machine {
    /// Runs the thread at `address`, calling `visit` at the end of each path.
    /// The memory is as before when this returns.
    pub fn transition(
        &mut self,
        code: &Code,
        weights: &mut Weights,
        address: Address,
        choice: usize,
        visit: &mut impl FnMut(&mut Machine, WeightId, Ending) -> Result<(), Limit>,
    ) -> Result<(), Limit> {
        let cursor = Cursor {
            address,
            weight: CERTAIN,
            unstarted: None,
            rounds: 0,
            last_round: (0, 0),
            ways: 1,
            passed_test: false,
            chosen: true,
        };
        let result = Transition { code, weights, choice, visit, machine: self }.follow(cursor);
        self.memory.undo(0);
        self.draws.results.clear();
        self.unstarted.clear();
        self.log.iter_mut().for_each(Vec::clear);
        result
    }
}

impl<Visit: FnMut(&mut Machine, WeightId, Ending) -> Result<(), Limit>> Transition<'_, Visit> {
    fn follow(&mut self, mut cursor: Cursor) -> Result<(), Limit> {
        let code = self.code;
        let drawn = self.machine.draws.results.len();
        let mut work = 16;
        let ending = loop {
            let chosen = std::mem::take(&mut cursor.chosen);
            if let Machine { log: None, shortcuts, memory, reached, .. } = &mut *self.machine
                && !chosen
            {
                let from = cursor.address;
                cursor.address = shortcuts.run(code, memory, reached, from);
                work += 1 + from.abs_diff(cursor.address);
                if let Some(Toss { slot, sides: [first, second] }) = shortcuts.toss_at(cursor.address) {
                    let (written, unstarted) = (memory.trail.len(), self.machine.unstarted.len());
                    cursor.ways = cursor.ways.saturating_mul(2);
                    let fallen = self.take_side(slot, first, cursor);
                    self.follow(fallen)?;
                    self.machine.memory.undo(written);
                    self.machine.unstarted.truncate(unstarted);
                    cursor = self.take_side(slot, second, cursor);
                    continue;
                }
            }
            let instruction = &code.flow.instructions[cursor.address];
            self.machine.reached[cursor.address] = true;
            work += 8;
            let progress = if instruction.pause != Pause::Never && !chosen && self.pauses(instruction, &mut cursor) {
                // The threads after this one must wait until its free steps are over.
                if instruction.exclusive && code.schedulers.counts_turns() {
                    cursor.unstarted = None;
                }
                self.rest(instruction, Some(cursor.address))
            } else {
                match self.execute(instruction, &mut cursor) {
                    Ok(progress) => progress,
                    Err(abort) => {
                        self.machine.draws.results.truncate(drawn);
                        self.recover(*abort, cursor.address, chosen)?
                    }
                }
            };
            match progress {
                Progress::Moved => {}
                Progress::Branches(slot) => {
                    let last = self.machine.draws.results.len() - 1;
                    cursor.ways = cursor.ways.saturating_mul((last - drawn + 1) as u32);
                    for result in drawn..last {
                        self.follow_result(instruction, slot, result, cursor)?;
                    }
                    self.take_result(instruction, slot, last, &mut cursor);
                    self.machine.draws.results.truncate(drawn);
                }
                Progress::ThreadRests => {
                    let Some(link) = cursor.unstarted else { break Ending::Paused };
                    let (thread, rest) = self.machine.unstarted[link as usize];
                    (cursor.address, cursor.unstarted) = (code.flow.threads[thread].code.start, rest);
                }
                Progress::Ends(ending) => break ending,
            }
        };
        self.machine.memory.meter.spend(work)?;
        self.machine.memory.meter.hold(self.machine.memory.values.bytes() + self.weights.bytes())?;
        (self.visit)(self.machine, cursor.weight, ending)
    }

    #[inline]
    fn pauses(&mut self, instruction: &Instruction, cursor: &mut Cursor) -> bool {
        match instruction.pause {
            Pause::Never => false,
            Pause::Always => {
                let may_pass = !(cursor.passed_test || cursor.ways > MAX_WAYS_PAST_A_TEST || instruction.may_block());
                let passes = may_pass && self.machine.memory.is_settled(instruction);
                cursor.passed_test |= passes;
                !passes
            }
            Pause::AfterCoin => cursor.ways > 1,
            Pause::AfterManyRounds => {
                // After a round that wrote nothing, every other would be the same.
                let round = (cursor.address as u32, self.machine.memory.trail.len() as u32);
                cursor.rounds += 1;
                std::mem::replace(&mut cursor.last_round, round) == round || cursor.rounds >= self.code.max_rounds
            }
        }
    }

    #[inline(always)]
    fn take_side(&mut self, slot: Option<Slot>, side: Side, cursor: Cursor) -> Cursor {
        let memory = &mut self.machine.memory;
        slot.into_iter().for_each(|slot| memory.write(slot, side.value));
        let weight = self.weights.times(cursor.weight, side.probability, || memory.values.ratio(side.probability));
        Cursor { address: side.next, weight, ..cursor }
    }

    /// Follows one result of a draw to its ends, and comes back.
    fn follow_result(
        &mut self,
        instruction: &Instruction,
        slot: Option<Slot>,
        result: usize,
        mut cursor: Cursor,
    ) -> Result<(), Limit> {
        let machine = &*self.machine;
        let marks = (machine.memory.trail.len(), machine.unstarted.len(), machine.log.as_ref().map_or(0, Vec::len));
        self.take_result(instruction, slot, result, &mut cursor);
        self.follow(cursor)?;
        self.machine.memory.undo(marks.0);
        self.machine.unstarted.truncate(marks.1);
        self.machine.log.iter_mut().for_each(|log| log.truncate(marks.2));
        Ok(())
    }

    #[inline]
    fn take_result(&mut self, instruction: &Instruction, slot: Option<Slot>, result: usize, cursor: &mut Cursor) {
        let (value, probability) = self.machine.draws.results[result];
        let written = self.machine.memory.trail.len();
        let left = matches!(instruction.operation, Operation::Split(_)).then_some(value != 0);
        if let Some(slot) = slot.filter(|&slot| self.code.relevant[slot]) {
            self.machine.memory.write(slot, value);
        }
        if probability != word::ONE {
            cursor.weight =
                self.weights.times(cursor.weight, probability, || self.machine.memory.values.ratio(probability));
        }
        cursor.address = if left == Some(false) { instruction.otherwise } else { instruction.next };
        self.record(instruction, written, |memory| match instruction.is_choice() {
            true => Event::Chose { left },
            false => Event::Coin { probability: memory.values.number(probability), left },
        });
    }
}
