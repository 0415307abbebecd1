//! An outline as a command of the paper's language, which has no jumps.
//!
//! What follows a test with a jump in it is copied into both sides, as `;` would do in the pomset, and is left out
//! after the jump as far as its landing. A loop with jumps is written out as its approximation.

use std::slice::from_ref;

use super::chart::{Chart, Node, Outline};
use crate::command::{Command, Folded, Point, Step};
use crate::denotation::MAX_LITERALS;
use crate::size::COUNT_LIMIT;

/// The limit that the pomset is already known to be over.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Excess {
    Nodes,
    Literals,
}

/// Something that is still to run.
#[derive(Clone, Copy)]
enum Task<'c> {
    Parts(&'c [Chart]),
    Rounds { head: usize, body: &'c Chart, exit: Option<usize>, left: u32 },
}

impl<'p> Outline<'p> {
    /// Its points are the nodes, then a ⊥ for each node. It serves only for its size and its pomset.
    pub(crate) fn unrolled(&self, folded: &Folded<'p>, unroll: u32) -> Result<Folded<'p>, Excess> {
        let count = self.nodes.len();
        let mut unroller = Unroller { unroll, count, room: count + COUNT_LIMIT as usize };
        let command = unroller.alone(&self.chart, 0)?;
        let points = self.nodes.iter().map(|&Node { step, site, thread, .. }| Point { step, site, thread });
        let bottoms = points.clone().map(|point| Point { step: Step::Bottom, ..point });
        let (procedure, variables) = (folded.procedure, Vec::new());
        Ok(Folded { procedure, variables, points: points.chain(bottoms).collect(), threads: Vec::new(), command })
    }
}

struct Unroller {
    unroll: u32,
    /// Of the outline's nodes.
    count: usize,
    /// How many more commands may be made.
    room: usize,
}

impl Unroller {
    fn alone(&mut self, chart: &Chart, depth: u64) -> Result<Command, Excess> {
        self.run(vec![Task::Parts(from_ref(chart))], depth)
    }

    /// Takes the tasks from the last to the first. `depth` counts the tests that they were copied into.
    fn run(&mut self, mut tasks: Vec<Task<'_>>, depth: u64) -> Result<Command, Excess> {
        if depth > MAX_LITERALS {
            return Err(Excess::Literals);
        }
        let mut commands = Vec::new();
        while let Some(task) = tasks.pop() {
            let command = match task {
                Task::Parts([]) => None,
                Task::Parts([first, rest @ ..]) => {
                    tasks.push(Task::Parts(rest));
                    self.part(first, &mut tasks, depth)?
                }
                Task::Rounds { head, left: 0, .. } => {
                    tasks.clear();
                    Some(Command::Step(self.count + head))
                }
                Task::Rounds { head, body, exit, left } => {
                    let round = [Task::Rounds { head, body, exit, left: left - 1 }, Task::Parts(from_ref(body))];
                    match exit.map(Chart::Step) {
                        Some(exit) => {
                            let rest = std::mem::take(&mut tasks);
                            Some(self.split(head, [&round, &[Task::Parts(from_ref(&exit))]], &rest, depth)?)
                        }
                        None => {
                            tasks.extend(round);
                            None
                        }
                    }
                }
            };
            self.room = self.room.checked_sub(usize::from(command.is_some())).ok_or(Excess::Nodes)?;
            commands.extend(command);
        }
        Ok(if commands.len() == 1 { commands.remove(0) } else { Command::Sequence(commands) })
    }

    fn part<'c>(&mut self, chart: &'c Chart, tasks: &mut Vec<Task<'c>>, depth: u64) -> Result<Option<Command>, Excess> {
        Ok(Some(match chart {
            Chart::Step(node) => Command::Step(*node),
            Chart::Jump(node) => {
                land(*node, tasks);
                Command::Step(*node)
            }
            Chart::Parallel { fork, threads } => Command::Parallel {
                fork: *fork,
                threads: threads.iter().map(|thread| self.alone(thread, depth)).collect::<Result<_, _>>()?,
            },
            Chart::If { test, then, otherwise, has_jumps: true } => {
                let [then, otherwise] = [then, otherwise].map(|side| [Task::Parts(from_ref(&**side))]);
                self.split(*test, [&then, &otherwise], &std::mem::take(tasks), depth)?
            }
            Chart::If { test, then, otherwise, .. } => Command::If {
                test: *test,
                then: Box::new(self.alone(then, depth)?),
                otherwise: Box::new(self.alone(otherwise, depth)?),
            },
            Chart::Loop { head, body, exit: Some(exit), has_jumps: false } => {
                Command::While { test: *head, body: Box::new(self.alone(body, depth)?), exit: *exit }
            }
            Chart::Loop { head, body, exit, .. } => {
                tasks.push(Task::Rounds { head: *head, body, exit: *exit, left: self.unroll });
                return Ok(None);
            }
            Chart::Sequence(parts) => {
                tasks.push(Task::Parts(parts));
                return Ok(None);
            }
            Chart::Landing(_) => return Ok(None),
        }))
    }

    /// A test, with the `rest` after each of its sides.
    fn split(
        &mut self,
        test: usize,
        sides: [&[Task<'_>]; 2],
        rest: &[Task<'_>],
        depth: u64,
    ) -> Result<Command, Excess> {
        let mut side = |side: usize| self.run([rest, sides[side]].concat(), depth + 1).map(Box::new);
        Ok(Command::If { test, then: side(0)?, otherwise: side(1)? })
    }
}

/// Drops all that comes before the landing of a jump.
fn land(jump: usize, tasks: &mut Vec<Task<'_>>) {
    let is_landing = |part: &Chart| matches!(part, Chart::Landing(jumps) if jumps.contains(&jump));
    while let Some(task) = tasks.pop() {
        if let Task::Parts(parts) = task
            && let Some(landing) = parts.iter().position(is_landing)
        {
            return tasks.push(Task::Parts(&parts[landing + 1..]));
        }
    }
}
