//! What one instruction does to the machine.

use pomlin_program::ir::Failure;

use super::state::{Cursor, Progress, Transition};
use crate::budget::Limit;
use crate::compile::flow::{Address, Instruction, Operation, ThreadId};
use crate::compile::term::{Action, Slot, Target, Term};
use crate::compile::tree::Decision;
use crate::compile::{AtEvent, Code, Costs};
use crate::explore::evaluate::Memory;
use crate::explore::machine::{Ending, Machine};
use crate::report::{Event, Step};
use crate::word::{self, Abort, Evaluated, Word};

impl<Visit> Transition<'_, Visit> {
    #[cold]
    pub fn recover(&mut self, abort: Abort, address: Address, chosen: bool) -> Result<Progress, Limit> {
        let instruction = &self.code.flow.instructions[address];
        Ok(match (abort, instruction.site) {
            (Abort::Limit(limit), _) if !limit.is_about_size() => return Err(limit),
            // Whether it would have failed is not known either.
            _ if instruction.tentative && !chosen => self.rest(instruction, Some(address)),
            (Abort::Limit(limit), _) => {
                let slots = &self.code.slots;
                let channel = instruction.writes().flatten().next().filter(|&slot| slots.is_channel(slot));
                let channel = channel.and_then(|slot| slots.owner(slot)).map(|array| array.variable);
                self.machine.overfull = channel.or(self.machine.overfull);
                Progress::Ends(Ending::Beyond(limit))
            }
            (Abort::Failed(failure), None) => Progress::Ends(Ending::EventFailed(failure)),
            (Abort::Failed(failure), Some(site)) => {
                self.record(instruction, self.machine.memory.trail.len(), |_| Event::Failed(failure));
                Progress::Ends(Ending::Failed(site, address))
            }
        })
    }

    /// An instruction that aborts has written nothing.
    #[inline(always)]
    pub fn execute(&mut self, instruction: &Instruction, cursor: &mut Cursor) -> Evaluated<Progress> {
        let Machine { memory, draws, .. } = &mut *self.machine;
        let written = memory.trail.len();
        let mut next = instruction.next;
        match &instruction.operation {
            Operation::Skip | Operation::Start | Operation::Join => {}
            Operation::Act(Action::Assign(pairs)) => {
                self.assign(pairs)?;
                self.record(instruction, written, |_| Event::Ran);
            }
            Operation::Act(Action::Draw(target, distribution, parameters)) => {
                let slot = slots(memory, target)?.next();
                draws.push(memory, *distribution, parameters, self.choice)?;
                return Ok(Progress::Branches(slot));
            }
            Operation::Split(Decision::Coin(probability)) => {
                draws.push_flip(memory, probability, true)?;
                return Ok(Progress::Branches(None));
            }
            Operation::Split(Decision::Scheduler) => {
                draws.results.push((word::truth(self.choice == 0), word::ONE));
                return Ok(Progress::Branches(None));
            }
            Operation::Split(Decision::Test(condition)) | Operation::Repeat { condition, .. } => {
                let holds = memory.holds(condition)?;
                next = if holds { next } else { instruction.otherwise };
                // The test of a `for` is the engine's own.
                if !matches!(instruction.operation, Operation::Repeat { bounded: true, .. }) {
                    self.record(instruction, written, |_| Event::Tested(holds));
                }
            }
            Operation::Act(Action::Assert(condition)) | Operation::Enter(Some(condition)) => {
                if !memory.holds(condition)? {
                    return word::fail(Failure::Assertion);
                }
                self.record(instruction, written, |_| Event::Ran);
            }
            Operation::Enter(None) => {}
            Operation::Act(Action::Tick(amount)) => {
                let amount = memory.evaluate(amount)?;
                if memory.values.is_negative(amount) {
                    return word::fail(Failure::NegativeTick(memory.values.number(amount)));
                }
                if self.code.costs == Costs::Ticks {
                    cursor.weight = self.weights.charge(cursor.weight, amount, || memory.values.ratio(amount));
                }
                self.record(instruction, written, |memory| Event::Ticked(memory.values.number(amount)));
            }
            Operation::Act(Action::Charge(amount)) => {
                let amount = memory.evaluate(amount)?;
                cursor.weight = self.weights.charge(cursor.weight, amount, || memory.values.ratio(amount));
                self.record(instruction, written, |memory| Event::Added(memory.values.number(amount)));
            }
            Operation::Watch => {
                if let Some(event) = &self.code.event
                    && memory.holds(event)?
                    && let Some(ending) = self.at_event()
                {
                    return Ok(Progress::Ends(ending));
                }
            }
            Operation::Fork(children) => {
                self.fork(children.clone(), cursor);
                return Ok(self.rest(instruction, Some(next)));
            }
            Operation::End => match self.finish(instruction) {
                Some(join) => next = join,
                None => return Ok(Progress::ThreadRests),
            },
        }
        cursor.address = next;
        Ok(Progress::Moved)
    }

    #[inline(always)]
    fn assign(&mut self, pairs: &[(Target, Term)]) -> Evaluated<()> {
        let Machine { memory, assignments, .. } = &mut *self.machine;
        if let [(Target::Slot(slot), value)] = pairs {
            let word = memory.evaluate(value)?;
            memory.write(*slot, word);
            return Ok(());
        }
        assignments.clear();
        for (target, value) in pairs {
            assignments.push((slots(memory, target)?, memory.evaluate(value)?));
        }
        for (slots, word) in assignments.drain(..) {
            memory.meter.spend(slots.len())?;
            memory.meter.hold(size_of_val(&memory.trail[..]))?;
            slots.filter(|&slot| self.code.relevant[slot]).for_each(|slot| memory.write(slot, word));
        }
        Ok(())
    }

    fn fork(&mut self, children: std::ops::Range<ThreadId>, cursor: &mut Cursor) {
        let Machine { memory, unstarted, start_ranks, .. } = &mut *self.machine;
        let first = unstarted.len();
        for child in children.rev() {
            unstarted.push((child, None));
            memory.write(self.code.flow.threads[child].position, word::ONE);
        }
        if !start_ranks.is_empty() {
            unstarted[first..].sort_by_key(|&(child, _)| std::cmp::Reverse(start_ranks[child]));
        }
        for ((_, rest), link) in unstarted[first..].iter_mut().zip(first as u32..) {
            *rest = cursor.unstarted.replace(link);
        }
    }

    fn at_event(&mut self) -> Option<Ending> {
        match self.code.at_event {
            AtEvent::Stops => Some(Ending::Event),
            AtEvent::GoesOn => None,
            AtEvent::Terminates => {
                let kept = self.code.read_at_end();
                self.code
                    .stored
                    .difference(&kept)
                    .for_each(|slot| self.machine.memory.write(slot, self.code.naming.blank(slot)));
                Some(Ending::Paused)
            }
        }
    }

    /// Leaves the instruction's thread at an address, or at none if it has ended.
    #[inline]
    pub fn rest(&mut self, instruction: &Instruction, address: Option<Address>) -> Progress {
        let memory = &mut self.machine.memory;
        for slot in instruction.dead.iter().cloned().flatten() {
            memory.change(slot, self.code.naming.blank(slot));
        }
        let thread = &self.code.flow.threads[instruction.thread];
        memory
            .write(thread.position, address.map_or(0, |address| word::small((address - thread.code.start + 1) as i64)));
        Progress::ThreadRests
    }

    /// Ends a thread. If it was the last of its siblings, gives the join where the parent goes on.
    fn finish(&mut self, end: &Instruction) -> Option<Address> {
        self.rest(end, None);
        let fork = self.code.flow.threads[end.thread].fork?;
        let mut siblings = self.code.flow.children(fork).rev();
        siblings.all(|sibling| self.machine.address(self.code, sibling).is_none()).then_some(fork + 1)
    }

    /// Logs a step whose writes begin at this length of the trail.
    #[inline(always)]
    pub fn record(&mut self, instruction: &Instruction, written: usize, event: impl FnOnce(&Memory) -> Event) {
        if let Machine { log: Some(log), memory, .. } = &mut *self.machine {
            log.extend(step(self.code, instruction, memory, written, event(memory)));
        }
    }
}

#[inline]
fn slots(memory: &mut Memory, target: &Target) -> Evaluated<std::ops::Range<Slot>> {
    match target {
        Target::Cell(array, index) => memory.cell(array, index).map(|slot| slot..slot + 1),
        _ => Ok(target.slots()),
    }
}

#[cold]
fn step(code: &Code, instruction: &Instruction, memory: &Memory, written: usize, event: Event) -> Option<Step> {
    let binding = |&(slot, _): &(Slot, Word)| code.binding(slot, &memory.words, &memory.values);
    Some(Step {
        thread: code.flow.threads[instruction.thread].path.clone(),
        site: instruction.site?,
        event,
        writes: memory.trail[written..].iter().filter_map(binding).collect(),
    })
}
