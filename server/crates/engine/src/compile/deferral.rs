//! Puts a free coin off until its thread's next turn, so that no state has to hold its result meanwhile.
//!
//! Condition: nothing between the coin and that turn can fail, block, loop, choose or be seen, and no
//! scheduler sees coins. The other threads then cannot tell when it was tossed, and the thread is
//! able to take the turn either way. A scheduler that sees coins can tell: under `uniform`,
//! `{ var c ~ flip(1/2); x := c } || { y ~ any(0, 1) }` lets it make `x = y` for sure.

use super::flow::{Address, Flow, Instruction, Operation};
use super::pauses::paths;
use super::sharing::Sharing;

/// Moves each turn up to the first such coin before it. Costs stay where they are if `times_costs`.
pub(super) fn defer_coins(flow: &mut Flow, sharing: &Sharing, times_costs: bool) {
    let (count, entries) = (flow.instructions.len(), flow.entries());
    let is_unseen = |part: &Instruction| {
        matches!(part.operation, Operation::Skip | Operation::Act(_) | Operation::Split(_) | Operation::Enter(None))
            && !(part.takes_turn || part.may_fail || part.is_visible || part.is_choice())
            && !(times_costs && part.is_cost())
            && sharing.is_private(part)
    };
    // Whether every way from here leads to a turn that has no other way in, and can be taken at any time.
    let mut leads_to_turn = vec![false; count];
    for address in (0..count).rev().filter(|&address| !flow.instructions[address].in_atomic) {
        let (first, exits) = (&flow.instructions[address], exits(flow, address));
        let is_only_way_in = |exit: Address| entries[exit] == exits.iter().filter(|&&other| other == exit).count();
        leads_to_turn[address] = match first.takes_turn {
            true => !first.may_block() && !first.is_while(),
            false => {
                stretch(flow, address).iter().all(is_unseen)
                    && exits.iter().all(|&exit| leads_to_turn[exit] && is_only_way_in(exit))
            }
        };
    }
    for address in 0..count {
        let is_coin = |part: &Instruction| paths(part) > 1 && part.terms().all(|term| term.constant().is_some());
        if leads_to_turn[address] && !flow.instructions[address].takes_turn && flow.step(address).iter().any(is_coin) {
            move_turns_to(flow, address, &mut leads_to_turn);
        }
    }
}

/// The statement at an address, or only its first step if a turn is taken inside.
fn stretch(flow: &Flow, address: Address) -> &[Instruction] {
    let statement = &flow.instructions[address..flow.instructions[address].end];
    if statement.iter().any(|part| part.takes_turn) { flow.step(address) } else { statement }
}

/// Where each edge out of a stretch leads.
fn exits(flow: &Flow, address: Address) -> Vec<Address> {
    let parts = stretch(flow, address);
    parts
        .iter()
        .flat_map(Instruction::successors)
        .filter(|next| !(address..address + parts.len()).contains(next))
        .collect()
}

/// What lies between the coin and the turns no longer leads to one afterwards.
fn move_turns_to(flow: &mut Flow, coin: Address, leads_to_turn: &mut [bool]) {
    let (mut waiting, mut turns) = (vec![coin], Vec::new());
    while let Some(address) = waiting.pop() {
        if flow.instructions[address].takes_turn {
            turns.push(address);
        } else if leads_to_turn[address] {
            waiting.extend(exits(flow, address));
        }
        leads_to_turn[address..][..stretch(flow, address).len()].fill(false);
    }
    turns.into_iter().for_each(|address| flow.instructions[address].takes_turn = false);
    flow.instructions[coin].takes_turn = true;
}
