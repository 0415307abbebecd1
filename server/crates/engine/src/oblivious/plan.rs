//! What an oblivious scheduler fixes before the run.

use std::fmt;

use pomlin_program::ir::{Block, Procedure, StatementKind};

use crate::report::{Branch, ThreadPath};

/// The text of a plan lists this many turns, and counts the others.
const MAX_TOLD: usize = 64;

/// A thread's number in a plan, from 1 in the order of the text. The procedure's own is 0, and takes no turns.
pub(super) type Name = usize;

/// An endless sequence of turns, and one of answers for each thread.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// Every thread but the procedure's own, in the order of the text. The plan's text numbers them from 1.
    pub threads: Vec<ThreadPath>,
    /// Indices into `threads`.
    pub turns: Vec<usize>,
    /// Repeats for ever after `turns`.
    pub cycle: Vec<usize>,
    /// Whether `cycle` leaves a thread out. The value is then a limit: the more often a plan repeats
    /// the cycle before the threads go in turn, the nearer it comes.
    pub is_limit: bool,
    /// A thread that is not listed always takes its first option.
    pub answers: Vec<Answers>,
}

/// One thread's answers to its `[]` and `any`, each an option counted from 0.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answers {
    pub thread: ThreadPath,
    pub first: Vec<usize>,
    /// Repeats for ever after `first`.
    pub cycle: Vec<usize>,
}

/// One of a plan's sequences.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Tape {
    Answers(Name),
    Turns,
}

/// An entry of a tape: the name of a thread, or an option.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Entry {
    pub tape: Tape,
    pub value: usize,
}

/// How far one run has read the turns, and then each listed thread's answers.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Progress(Vec<usize>);

impl Plan {
    /// `names` has the path of each name. Where `cycle` has no entry of a tape, the threads go in
    /// turn and take their first options.
    pub(super) fn new(names: &[ThreadPath], first: &[Entry], cycle: &[Entry]) -> Self {
        let on = |entries: &[Entry], tape: Tape| -> Vec<usize> {
            entries.iter().filter(|entry| entry.tape == tape).map(|entry| entry.value).collect()
        };
        let turns = |entries| on(entries, Tape::Turns).into_iter().map(|name| name - 1).collect::<Vec<_>>();
        let threads = names[1..].to_vec();
        let (mut turns, mut repeated) = (turns(first), turns(cycle));
        if repeated.is_empty() {
            repeated.extend(0..threads.len());
        } else {
            shorten(&mut turns, &mut repeated);
        }
        let answers = names.iter().enumerate().filter_map(|(name, thread)| {
            let (mut first, mut cycle) = (on(first, Tape::Answers(name)), on(cycle, Tape::Answers(name)));
            cycle.resize(cycle.len().max(1), 0);
            shorten(&mut first, &mut cycle);
            (!first.is_empty() || cycle != [0]).then(|| Answers { thread: thread.clone(), first, cycle })
        });
        let is_limit = (0..threads.len()).any(|thread| !repeated.contains(&thread));
        Plan { answers: answers.collect(), threads, turns, cycle: repeated, is_limit }
    }

    pub(super) fn start(&self) -> Progress {
        Progress(vec![0; 1 + self.answers.len()])
    }

    /// The next entry of a tape.
    pub(super) fn read(&self, tape: Tape, progress: &mut Progress) -> usize {
        let next = |first: &[usize], cycle: &[usize], at: &mut usize| {
            let value = first.get(*at).or_else(|| cycle.get(*at - first.len())).copied().unwrap_or_default();
            *at = if *at + 1 < first.len() + cycle.len() { *at + 1 } else { first.len() };
            value
        };
        let Tape::Answers(name) = tape else { return 1 + next(&self.turns, &self.cycle, &mut progress.0[0]) };
        let mut listed = self.answers.iter().zip(&mut progress.0[1..]);
        let own = listed.find(|(answers, _)| self.name(&answers.thread) == name);
        own.map_or(0, |(answers, at)| next(&answers.first, &answers.cycle, at))
    }

    fn name(&self, thread: &ThreadPath) -> Name {
        self.threads.iter().position(|other| other == thread).map_or(0, |place| place + 1)
    }
}

/// The same endless sequence, with the shortest cycle and the least before it.
fn shorten(first: &mut Vec<usize>, cycle: &mut Vec<usize>) {
    let length = cycle.len();
    let is_period = |period: &usize| length.is_multiple_of(*period) && cycle[*period..] == cycle[..length - period];
    cycle.truncate((1..length).find(is_period).unwrap_or(length));
    while first.pop_if(|last| Some(&*last) == cycle.last()).is_some() {
        cycle.rotate_right(1);
    }
}

/// "1, 1, 2, 1, then in turn; thread 2 takes option 2, then 1 again and again"
impl fmt::Display for Plan {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let then = |first: &[usize]| if first.is_empty() { String::new() } else { format!("{}, then ", listed(first)) };
        let mut parts = Vec::new();
        if !self.threads.is_empty() {
            parts.push(match (then(&self.turns), listed(&self.cycle)) {
                (first, cycle) if self.is_limit => format!("{first}{cycle} as often as it likes, then in turn"),
                (first, _) if self.cycle.iter().copied().eq(0..self.threads.len()) => format!("{first}in turn"),
                (first, cycle) => format!("{first}{cycle} again and again"),
            });
        }
        for Answers { thread, first, cycle } in &self.answers {
            let who = match self.name(thread) {
                0 => "the procedure".into(),
                name => format!("thread {name}"),
            };
            parts.push(format!("{who} takes option {}{} again and again", then(first), listed(cycle)));
        }
        formatter.write_str(&if parts.is_empty() { "always the first option".into() } else { parts.join("; ") })
    }
}

fn listed(indices: &[usize]) -> String {
    let mut told: Vec<String> = indices.iter().take(MAX_TOLD).map(|index| (index + 1).to_string()).collect();
    told.extend((indices.len() > MAX_TOLD).then(|| format!("… ({} more)", indices.len() - MAX_TOLD)));
    told.join(", ")
}

/// The path of each name. A `par` that runs several times has the same threads each time.
pub(super) fn names(procedure: &Procedure) -> Vec<ThreadPath> {
    let mut names = vec![ThreadPath::default()];
    add_names(&procedure.body, &ThreadPath::default(), &mut names);
    let mut seen = rustc_hash::FxHashSet::default();
    names.retain(|path| seen.insert(path.clone()));
    names
}

fn add_names(block: &Block, parent: &ThreadPath, names: &mut Vec<ThreadPath>) {
    for statement in block {
        let StatementKind::Parallel(threads) = &statement.kind else {
            statement.kind.blocks().into_iter().for_each(|inner| add_names(inner, parent, names));
            continue;
        };
        for (thread, position) in threads.iter().zip(0..) {
            let mut path = parent.clone();
            path.0.push(Branch { site: thread.site, position, index: thread.index.clone() });
            names.push(path.clone());
            add_names(&thread.body, &path, names);
        }
    }
}
