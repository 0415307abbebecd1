//! How large the pomset of a command would be, counted without building it.

use crate::command::{Command, Folded, Step};

/// Counts beyond this are only known to be beyond it.
pub(crate) const COUNT_LIMIT: u64 = 10_000;

/// How large a pomset would be. A count above 10,000 may be too low.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Size {
    /// Before forks are merged, so the pomset may have a few less.
    pub nodes: u64,
    pub branches: u64,
    /// The most ways for the tests to come out, stuck ones included, on the left of any one `;`.
    pub(crate) resolutions: u64,
    /// The same for the whole pomset.
    pub(crate) paths: u64,
    /// The most literals in the formula of a node.
    pub(crate) literals: u64,
    /// The same for a branch, if there is one.
    branch_literals: u64,
}

impl Size {
    const STEP: Size = Size { nodes: 1, branches: 1, resolutions: 0, paths: 1, literals: 0, branch_literals: 0 };
    const BOTTOM: Size = Size { branches: 0, ..Size::STEP };

    fn guard(passed: Size, failed: Size) -> Size {
        let ending = [passed, failed].into_iter().filter(|side| side.branches > 0);
        Size {
            nodes: passed.nodes.saturating_add(failed.nodes).saturating_add(1),
            branches: passed.branches.saturating_add(failed.branches),
            resolutions: passed.resolutions.max(failed.resolutions),
            paths: passed.paths.saturating_add(failed.paths),
            literals: passed.literals.max(failed.literals).saturating_add(1),
            branch_literals: ending.map(|side| side.branch_literals.saturating_add(1)).max().unwrap_or(0),
        }
    }

    fn then(self, next: Size) -> Size {
        let copied_literals = if self.branches == 0 { 0 } else { self.branch_literals.saturating_add(next.literals) };
        Size {
            nodes: self.nodes.saturating_add(self.branches.saturating_mul(next.nodes)),
            branches: self.branches.saturating_mul(next.branches),
            resolutions: self.paths.max(if self.branches == 0 { 0 } else { next.resolutions }),
            paths: (self.paths - self.branches).saturating_add(self.branches.saturating_mul(next.paths)),
            literals: self.literals.max(copied_literals),
            branch_literals: self.branch_literals.saturating_add(next.branch_literals),
        }
    }

    fn beside(self, other: Size) -> Size {
        Size {
            nodes: self.nodes.saturating_add(other.nodes),
            branches: self.branches.saturating_mul(other.branches),
            resolutions: self.resolutions.max(other.resolutions),
            paths: self.paths.saturating_mul(other.paths),
            literals: self.literals.max(other.literals),
            branch_literals: self.branch_literals.saturating_add(other.branch_literals),
        }
    }
}

impl Command {
    /// The size of [`Folded::pomset`], without building it.
    pub fn size(&self, unroll: u32) -> Size {
        self.size_with(unroll, &|_| false)
    }

    fn size_with(&self, unroll: u32, is_bottom: &dyn Fn(usize) -> bool) -> Size {
        match self {
            Command::Step(point) => {
                if is_bottom(*point) {
                    Size::BOTTOM
                } else {
                    Size::STEP
                }
            }
            Command::Sequence(commands) => commands
                .iter()
                .map(|command| command.size_with(unroll, is_bottom))
                .reduce(Size::then)
                .unwrap_or(Size::STEP),
            Command::Parallel { threads, .. } => {
                threads.iter().map(|thread| thread.size_with(unroll, is_bottom)).fold(Size::STEP, Size::beside)
            }
            Command::If { then, otherwise, .. } => {
                Size::guard(then.size_with(unroll, is_bottom), otherwise.size_with(unroll, is_bottom))
            }
            Command::While { body, .. } => {
                let (body, mut size) = (body.size_with(unroll, is_bottom), Size::BOTTOM);
                for _ in 0..unroll {
                    if size.nodes > COUNT_LIMIT {
                        break;
                    }
                    size = Size::guard(body.then(size), Size::STEP);
                }
                size
            }
        }
    }
}

impl Folded<'_> {
    /// As [`Command::size`], where a point may itself be ⊥.
    pub(crate) fn size(&self, command: &Command, unroll: u32) -> Size {
        command.size_with(unroll, &|point| self.points[point].step == Step::Bottom)
    }
}
