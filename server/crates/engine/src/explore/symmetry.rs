//! Picks the state that is stored for an orbit: all those that differ by a symmetry.

use std::cmp::Ordering;

use super::evaluate::Memory;
use super::machine::Machine;
use super::messages;
use crate::compile::symmetry::Class;
use crate::compile::term::Slot;
use crate::compile::{Code, Scheduling};
use crate::word::{self, Evaluated, Word};

/// The records of a class that may change places now.
#[inline]
fn movable<'a>(class: &'a Class, code: &Code, machine: &Machine) -> &'a [Vec<Slot>] {
    let is_running = machine.address(code, code.flow.instructions[class.fork].thread) == Some(class.fork + 1);
    let has_started = |record: &Vec<Slot>| machine.memory.words[record[0]] != word::ONE;
    let count = match code.schedulers {
        _ if !is_running => 0,
        Scheduling::Any => class.records.len(),
        // Those that are yet to start will do so in the order of the text.
        Scheduling::Uniform if class.is_ring && !class.records.iter().all(has_started) => 0,
        Scheduling::Uniform => class.records.partition_point(has_started),
        Scheduling::Oblivious => 0,
    };
    &class.records[..count]
}

#[inline]
fn compare(words: &[Word], first: &[Slot], second: &[Slot]) -> Ordering {
    first.iter().map(|&slot| words[slot]).cmp(second.iter().map(|&slot| words[slot]))
}

/// Turns the machine's values into those of the state that is stored for them.
#[inline]
pub(super) fn canonicalize(code: &Code, machine: &mut Machine) -> Evaluated<()> {
    if let Some(patterns) = &code.patterns {
        messages::drop_dead(code, patterns, machine)?;
    }
    if let Some(ring) = &code.lockstep
        && machine.address(code, 0).is_some_and(|address| ring.tests.contains(&address))
    {
        rotate(&ring.records, &mut machine.memory);
    }
    for class in &code.classes {
        let records = movable(class, code, machine);
        let Machine { memory, graph, .. } = machine;
        if records.len() < 2 {
            continue;
        } else if class.is_ring {
            rotate(records, memory);
        } else if class.names.is_empty() {
            sort(records, memory);
        } else {
            memory.meter.spend(16 * records.len() * records[0].len())?;
            graph.sort(class, records.len(), &code.naming, memory);
            graph.permute(class, &code.naming, memory)?;
        }
    }
    Ok(())
}

/// Leaves in the machine's graph the order that [`canonicalize`] gives the threads of one class.
pub(super) fn find_order(class: &Class, code: &Code, machine: &mut Machine) {
    let records = movable(class, code, machine);
    let Machine { memory, graph, .. } = machine;
    graph.order.clear();
    graph.order.extend(0..class.records.len());
    if records.len() < 2 {
        return;
    }
    match (class.is_ring, class.names.is_empty()) {
        (true, _) => graph.order.rotate_left(least_rotation(records, &memory.words)),
        (_, true) => graph.order[..records.len()].sort_by(|&a, &b| compare(&memory.words, &records[a], &records[b])),
        (_, false) => graph.sort(class, records.len(), &code.naming, memory),
    }
}

/// For a class without names.
#[inline]
pub(crate) fn arrange(class: &Class, memory: &mut Memory) {
    if class.is_ring { rotate(&class.records, memory) } else { sort(&class.records, memory) }
}

/// An insertion sort, as a step leaves all records but one in order.
fn sort(records: &[Vec<Slot>], memory: &mut Memory) {
    for unsorted in 1..records.len() {
        for pair in records[..=unsorted].windows(2).rev() {
            if compare(&memory.words, &pair[0], &pair[1]).is_le() {
                break;
            }
            for (&first, &second) in pair[0].iter().zip(&pair[1]) {
                let (a, b) = (memory.words[first], memory.words[second]);
                if a != b {
                    memory.write(first, b);
                    memory.write(second, a);
                }
            }
        }
    }
}

/// Where the least rotation starts, found in linear time by ruling out starts in runs.
#[inline]
fn least_rotation(records: &[Vec<Slot>], words: &[Word]) -> usize {
    let count = records.len();
    let record = |place: usize| &records[if place < count { place } else { place - count }];
    let (mut best, mut rival, mut matched) = (0, 1, 0);
    while rival < count && matched < count {
        match compare(words, record(best + matched), record(rival + matched)) {
            Ordering::Equal => matched += 1,
            Ordering::Less => (rival, matched) = (rival + matched + 1, 0),
            Ordering::Greater => {
                best = rival.max(best + matched + 1);
                (rival, matched) = (best + 1, 0);
            }
        }
    }
    best
}

fn rotate(records: &[Vec<Slot>], memory: &mut Memory) {
    let best = least_rotation(records, &memory.words);
    if best == 0 {
        return;
    }
    // The trail keeps each slot's old word, so it serves as the copy to rotate from.
    let (start, length) = (memory.trail.len(), records[0].len());
    memory.trail.extend(records.iter().flatten().map(|&slot| (slot, memory.words[slot])));
    let (first, second) = memory.trail[start..].split_at(best * length);
    for (&(slot, _), &(_, word)) in memory.trail[start..].iter().zip(second.iter().chain(first)) {
        memory.words[slot] = word;
    }
}

/// Lets one of the threads with equal records stand for them all, since moving the others leads nowhere new.
#[inline]
pub(super) fn count_copies(code: &Code, machine: &mut Machine, copies: &mut [u32]) {
    for class in code.classes.iter().filter(|class| !class.is_ring) {
        let records = movable(class, code, machine);
        let Machine { memory, graph, .. } = machine;
        let merge =
            |place: usize| copies[class.threads[place - 1]] += std::mem::take(&mut copies[class.threads[place]]);
        if class.names.is_empty() {
            let repeats = |&place: &usize| compare(&memory.words, &records[place - 1], &records[place]).is_eq();
            (1..records.len()).rev().filter(repeats).for_each(merge);
        } else if records.len() == class.records.len() {
            graph.visit_repeats(class, &code.naming, memory, merge);
        }
    }
}
