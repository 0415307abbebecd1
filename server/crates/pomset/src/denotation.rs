//! `⟦C⟧`: the pomset of a command.

use crate::command::{Command, Folded, Step};
use crate::structure::Pomset;

/// The most tests that one formula of a picture may mention. Each level of nesting copies the formulae inside it.
pub(crate) const MAX_LITERALS: u64 = 500;

impl<'p> Folded<'p> {
    /// `⟦C⟧`, with each loop as its approximation `Φⁿ(⊥)` for `n = unroll`.
    /// The [`origin`](crate::structure::Event::origin) of a node is the point that it is a copy of.
    ///
    /// It grows exponentially, so ask [`Command::size`] first.
    pub fn pomset(&self, command: &Command, unroll: u32) -> Pomset<Step<'p>> {
        let step = |point: usize| self.points[point].step;
        match command {
            Command::Step(point) => Pomset::singleton(step(*point), *point),
            Command::Sequence(commands) => {
                let dead_end = commands.iter().position(|command| self.size(command, unroll).branches == 0);
                self.sequence(&commands[..dead_end.map_or(commands.len(), |last| last + 1)], unroll)
            }
            Command::Parallel { fork, threads } => {
                Pomset::parallel(*fork, &threads.iter().map(|thread| self.pomset(thread, unroll)).collect::<Vec<_>>())
            }
            Command::If { test, then, otherwise } => {
                Pomset::guard(step(*test), *test, &self.pomset(then, unroll), &self.pomset(otherwise, unroll))
            }
            Command::While { test, .. } if unroll == 0 => Pomset::singleton(Step::Bottom, *test),
            Command::While { test, body, exit } => {
                let (body, skip) = (self.pomset(body, unroll), Pomset::singleton(Step::Fork, *exit));
                let characteristic = |rest: Pomset<_>| Pomset::guard(step(*test), *test, &body.then(&rest), &skip);
                (0..unroll).fold(Pomset::singleton(Step::Bottom, *test), |rest, _| characteristic(rest))
            }
        }
    }

    /// `;` is associative, and halving keeps a long sequence from taking quadratic time.
    fn sequence(&self, commands: &[Command], unroll: u32) -> Pomset<Step<'p>> {
        match commands.split_at(commands.len() / 2) {
            ([], [only]) => self.pomset(only, unroll),
            (first, second) => self.sequence(first, unroll).then(&self.sequence(second, unroll)),
        }
    }
}
