//! What can be said of a pomset without writing it out, in time near linear in the procedure.

mod access;
mod races;

use std::collections::BTreeSet;

use pomlin_program::ir::{Procedure, VariableId};

use self::races::NodeSummary;
use crate::command::{Command, Folded};
use crate::outline::Outline;

pub use access::Access;
pub use races::Race;

/// A procedure's nodes and threads, what each node reads and writes, and the races.
///
/// A node here is one of [`Folded::points`], and stands for all its copies in the pomset.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Summary {
    nodes: Vec<NodeSummary>,
    /// For each thread, the node that forks it.
    forks: Vec<usize>,
    /// How many nodes the folded picture has, which leaves out what lowering adds.
    shown: usize,
    /// The most threads that run at once. A thread that waits for those it started does not count.
    width: usize,
    races: Vec<Race>,
}

impl Summary {
    pub fn of(procedure: &Procedure) -> Self {
        let folded = Folded::of(procedure);
        Self::of_folded(&folded, &Outline::of(&folded))
    }

    pub(crate) fn of_folded(folded: &Folded<'_>, outline: &Outline<'_>) -> Self {
        let nodes = folded.points.iter().zip(access::of_each_point(folded));
        let nodes =
            nodes.map(|(point, accesses)| NodeSummary { thread: point.thread, accesses, racing: BTreeSet::new() });
        let mut nodes: Vec<_> = nodes.collect();
        let races = races::find(folded, &mut nodes);
        let forks = folded.threads.iter().map(|thread| thread.fork).collect();
        Summary { nodes, forks, shown: outline.nodes.len(), width: width(&folded.command), races }
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// What a node may read and write.
    fn accesses(&self, node: usize) -> &[Access] {
        &self.nodes[node].accesses
    }

    /// Whether some copy of one node can run both before and after some copy of the other.
    pub fn concurrent(&self, first: usize, second: usize) -> bool {
        let (mut first, mut second) = (self.nodes[first].thread, self.nodes[second].thread);
        while let (Some(left), Some(right)) = (first, second) {
            if self.forks[left] == self.forks[right] {
                return left != right;
            }
            // The later fork cannot be an ancestor of the earlier one.
            let later = if self.forks[left] > self.forks[right] { &mut first } else { &mut second };
            *later = later.and_then(|thread| self.nodes[self.forks[thread]].thread);
        }
        false
    }

    /// Whether the nodes are concurrent, and one may write a cell that the other reads or writes.
    pub fn conflict(&self, first: usize, second: usize) -> bool {
        let clashes = |access: &Access| self.accesses(second).iter().any(|other| access.clashes_with(other));
        self.concurrent(first, second) && self.accesses(first).iter().any(clashes)
    }

    /// The variables on which a node conflicts with some other.
    pub fn racing_at(&self, node: usize) -> &BTreeSet<VariableId> {
        &self.nodes[node].racing
    }

    /// One for each `||` or `par` of the source and each variable that its threads conflict on.
    pub fn races(&self) -> &[Race] {
        &self.races
    }

    /// For example "7 nodes · 2 threads · 1 race on `y`".
    pub fn describe(&self, procedure: &Procedure) -> String {
        const NAMED: usize = 4;
        let names: BTreeSet<_> = self.races.iter().map(|race| &procedure.variable(race.variable).name).collect();
        let mut listed = names.iter().take(NAMED).map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
        if names.len() > NAMED {
            listed += &format!(" and {} more", names.len() - NAMED);
        }
        let mut parts = vec![counted(self.shown, "node"), counted(self.width, "thread")];
        match self.races.len() {
            0 if self.width == 1 => {}
            0 => parts.push("no races".to_owned()),
            races => parts.push(format!("{} on {listed}", counted(races, "race"))),
        }
        parts.join(" · ")
    }
}

pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn width(command: &Command) -> usize {
    match command {
        Command::Step(_) => 1,
        Command::Sequence(commands) => commands.iter().map(width).max().unwrap_or(1),
        Command::Parallel { threads, .. } => threads.iter().map(width).sum::<usize>().max(1),
        Command::If { then, otherwise, .. } => width(then).max(width(otherwise)),
        Command::While { body, .. } => width(body),
    }
}
