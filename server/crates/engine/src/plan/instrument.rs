//! Rewrites a procedure so that a question about one statement becomes an ordinary measure.
//!
//! Whatever is added goes inside the statement's own step, so the scheduler gains no new moment
//! to interfere.

use pomlin_program::ir::{Block, Expr, Place, Procedure, Role, Site, Statement, StatementKind, Variable, VariableId};

use super::observation::Observation;
use super::prepare::silence_ticks;
use crate::report::{Branch, ThreadPath};
use crate::task::Moment;

/// Whether a value is taken as a statement's first step finds it, or as it leaves it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Timing {
    Before,
    After,
}

/// How much of a variable is noted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Noted {
    Whole,
    Cell(u32),
    /// Only the flag goes up, which then no step needs to read.
    Nothing,
}

pub(super) struct Instrumented {
    pub procedure: Procedure,
    /// Becomes 1 when the thing asked about happens.
    pub flag: VariableId,
    /// Whether the flag changes in a step of lowering's, which is none of the program's.
    pub has_added_step: bool,
    site: Site,
}

impl Instrumented {
    fn new(procedure: &Procedure, site: Site) -> Self {
        let mut procedure = Procedure { queries: Vec::new(), ..procedure.clone() };
        let flag = add_variable(&mut procedure, None);
        procedure.outcome = vec![flag];
        Instrumented { procedure, flag, has_added_step: false, site }
    }

    /// The flag goes up at the end of an atomic block of ours, which may stand inside one of the program's.
    fn observed(self) -> Observation {
        let is_atomic = |statement: &Statement| matches!(statement.kind, StatementKind::Atomic { .. });
        let raises = |statement: &Statement| statement.descendants().any(|it| it.kind.targets().contains(&self.flag));
        let holds_ours = |outer: &Statement| outer.descendants().skip(1).any(|inner| is_atomic(inner) && raises(inner));
        let is_inside = self.procedure.statements().any(|outer| is_atomic(outer) && holds_ours(outer));
        Observation::at_flag(self.procedure, if is_inside { Moment::InsideAtomics } else { Moment::Usual })
    }

    /// The flag is raised when a test, coin or choice takes its first way, or its second.
    pub fn branch(procedure: &Procedure, site: Site, side: usize) -> Observation {
        let mut this = Self::new(procedure, site);
        let raise = this.set(this.flag, Expr::integer(1));
        this.rewrite(&mut |this, mut statement, _| {
            let Some([first, second]) = sides(&mut statement.kind) else { return vec![statement] };
            // The run is over once the flag is up, so only the other way needs to go on.
            let (taken, other) = if side == 0 { (first, second) } else { (second, first) };
            *taken = vec![raise.clone()];
            let other = std::mem::take(other);
            [this.atomic(None, vec![statement])].into_iter().chain(other).collect()
        });
        this.observed()
    }

    /// The value of a variable when the statement first runs.
    pub fn value(
        procedure: &Procedure,
        site: Site,
        variables: &[VariableId],
        timing: Timing,
        noted: Noted,
    ) -> Observation {
        let mut this = Self::new(procedure, site);
        let Some(&first) = variables.first() else { return this.observed() };
        let only = if let Noted::Cell(cell) = noted { Some(cell) } else { None };
        let length = procedure.variable(first).length.filter(|_| noted == Noted::Whole);
        let copy = add_variable(&mut this.procedure, length);
        this.procedure.outcome.push(copy);
        // A copy's own variable is the one declared last, since a declaration precedes its uses.
        let mut current = first;
        let mut own = procedure.statements().filter_map(|statement| {
            let inside = if matches!(statement.kind, StatementKind::Call { .. }) { usize::MAX } else { 1 };
            let written = statement.descendants().take(inside).flat_map(|statement| statement.kind.targets());
            let found = current;
            current = written.into_iter().find(|variable| variables.contains(variable)).unwrap_or(current);
            (statement.site == site).then_some(if timing == Timing::Before { found } else { current })
        });
        this.rewrite(&mut |this, statement, _| {
            let variable = own.next().unwrap_or(first);
            let pair = |own: Option<u32>, cell: Option<u32>| {
                (
                    Place { variable: copy, index: own.map(Expr::integer) },
                    Place { variable, index: cell.map(Expr::integer) }.read(),
                )
            };
            let pairs = length.map_or_else(
                || vec![pair(None, only)],
                |length| (0..length).map(|cell| pair(Some(cell), Some(cell))).collect(),
            );
            let then = vec![this.statement(StatementKind::Assign(pairs)), this.set(this.flag, Expr::integer(1))];
            let condition = Expr::Variable(this.flag).negation();
            let note = match noted {
                Noted::Nothing => this.set(this.flag, Expr::integer(1)),
                _ => this.statement(StatementKind::If { condition, then, otherwise: Vec::new() }),
            };
            match (timing, statement.kind) {
                (Timing::Before, StatementKind::Atomic { guard, .. }) => vec![this.atomic(guard, vec![note])],
                (Timing::Before, kind) => vec![this.atomic(None, vec![this.mention(&kind), note])],
                (Timing::After, kind) => this.after_first_step(this.statement(kind), variable, note),
            }
        });
        this.observed()
    }

    /// Does nothing, but takes a turn if a step of this kind does.
    fn mention(&self, kind: &StatementKind) -> Statement {
        let never_read = |expr: &Expr| self.statement(StatementKind::Assert(expr.clone()));
        let then = kind.expressions().into_iter().map(never_read).collect();
        self.statement(StatementKind::If { condition: Expr::integer(0), then, otherwise: Vec::new() })
    }

    /// Adds the note to each `return` of a callee's body: a write to the variable that only bookkeeping follows.
    fn follow_returns(&self, block: &mut Block, variable: VariableId, note: &Statement, is_tail: bool) -> bool {
        let last = block
            .iter()
            .rposition(|statement| !self.procedure.is_hidden(statement) || !statement.kind.blocks().is_empty());
        let mut is_found = false;
        for position in 0..block.len() {
            let is_last = Some(position) == last;
            // A `return` that is not at the end of the body is followed by clearing a flag.
            let jumps = is_last && position + 1 < block.len();
            let statement = &mut block[position];
            if statement.kind.targets().contains(&variable) && (jumps || is_last && is_tail) {
                *statement = self.atomic(None, vec![statement.clone(), note.clone()]);
                is_found = true;
            } else {
                let is_tail = is_last
                    && is_tail
                    && !matches!(
                        statement.kind,
                        StatementKind::While { .. } | StatementKind::For { .. } | StatementKind::Parallel(_)
                    );
                for inner in statement.kind.blocks_mut() {
                    is_found |= self.follow_returns(inner, variable, note, is_tail);
                }
            }
        }
        is_found
    }

    /// Since the run is over once `note` has run, what follows it is dropped.
    fn after_first_step(&self, statement: Statement, variable: VariableId, note: Statement) -> Block {
        let test = |condition| self.statement(StatementKind::If { condition, then: Vec::new(), otherwise: Vec::new() });
        let bind = |arguments: Vec<(VariableId, Expr)>| {
            self.statement(StatementKind::Assign(
                arguments.into_iter().map(|(parameter, value)| (Place::scalar(parameter), value)).collect(),
            ))
        };
        let (guard, first_step) = match statement.kind {
            StatementKind::If { condition, .. } | StatementKind::While { condition, .. } => {
                (None, vec![test(condition)])
            }
            StatementKind::Atomic { guard, body } => (guard, body),
            StatementKind::For { index, from, to, .. } if index == variable => {
                return vec![
                    self.atomic(None, vec![self.statement(StatementKind::For { index, from, to, body: vec![note] })]),
                ];
            }
            // The variable that takes a call's result has its new value only after the `return`.
            StatementKind::Call { callee, arguments, mut body } => {
                if self.follow_returns(&mut body, variable, &note, true) {
                    // A way through the body that writes nothing has its value noted at the end.
                    return vec![
                        self.statement(StatementKind::Call { callee, arguments, body }),
                        self.atomic(None, vec![note]),
                    ];
                }
                (None, vec![bind(arguments)])
            }
            StatementKind::For { .. }
            | StatementKind::Parallel(_)
            | StatementKind::Random { .. }
            | StatementKind::Choice { .. } => (None, Vec::new()),
            kind => (None, vec![self.statement(kind)]),
        };
        vec![self.atomic(guard, first_step.into_iter().chain([note]).collect())]
    }

    /// For one copy of a `while`: the flag is up while the run is in it, and the only tick is for
    /// a test that comes out as `ticked`. Gives the copy's thread too, or `None` if there are fewer copies.
    pub fn repetition(procedure: &Procedure, site: Site, copy: usize, ticked: bool) -> Option<(Self, ThreadPath)> {
        let mut this = Self::new(procedure, site);
        silence_ticks(&mut this.procedure.body);
        let (mut copies, mut found) = (0, None);
        this.rewrite(&mut |this, statement, thread| {
            copies += 1;
            let StatementKind::While { condition, body } = &statement.kind else { return vec![statement] };
            if copies != copy + 1 {
                return vec![statement];
            }
            let typed = procedure.as_loop(&statement);
            found = Some((thread.clone(), typed.is_some_and(|typed| typed.flag.is_some())));
            let (tick, mut body) = (this.statement(StatementKind::Tick(Expr::integer(1))), body.clone());
            // A loop with a flag may have its own test inside, and then its rounds start behind that.
            let tests_inside = ticked && typed.is_some_and(|typed| typed.flag.is_some() && typed.test.is_some());
            if let Some(StatementKind::If { then, .. }) =
                body.last_mut().map(|last| &mut last.kind).filter(|_| tests_inside)
            {
                then.insert(0, tick.clone());
            }
            let way = |holds: bool| {
                let tick = (holds == ticked && !tests_inside).then(|| tick.clone());
                [this.set(this.flag, Expr::integer(u8::from(holds)))].into_iter().chain(tick).collect()
            };
            let test = this.atomic(
                None,
                vec![this.statement(StatementKind::If {
                    condition: condition.clone(),
                    then: way(true),
                    otherwise: way(false),
                })],
            );
            body.push(test.clone());
            vec![test, this.statement(StatementKind::While { condition: Expr::Variable(this.flag), body })]
        });
        found.map(|(thread, has_added_step)| (Instrumented { has_added_step, ..this }, thread))
    }

    /// Replaces each copy of the statement, in the order of the text.
    fn rewrite(&mut self, replace: &mut dyn FnMut(&Self, Statement, &ThreadPath) -> Block) {
        let mut body = std::mem::take(&mut self.procedure.body);
        self.rewrite_block(&mut body, &ThreadPath::default(), replace);
        self.procedure.body = body;
    }

    fn rewrite_block(
        &self,
        block: &mut Block,
        thread: &ThreadPath,
        replace: &mut dyn FnMut(&Self, Statement, &ThreadPath) -> Block,
    ) {
        for mut statement in std::mem::take(block) {
            if statement.site == self.site {
                block.extend(replace(self, statement, thread));
                continue;
            }
            if let StatementKind::Parallel(threads) = &mut statement.kind {
                for (child, position) in threads.iter_mut().zip(0..) {
                    let mut path = thread.clone();
                    path.0.push(Branch { site: child.site, position, index: child.index.clone() });
                    self.rewrite_block(&mut child.body, &path, replace);
                }
            } else {
                statement.kind.blocks_mut().into_iter().for_each(|inner| self.rewrite_block(inner, thread, replace));
            }
            block.push(statement);
        }
    }

    fn statement(&self, kind: StatementKind) -> Statement {
        Statement { site: self.site, kind }
    }

    fn atomic(&self, guard: Option<Expr>, body: Block) -> Statement {
        self.statement(StatementKind::Atomic { guard, body })
    }

    fn set(&self, variable: VariableId, value: Expr) -> Statement {
        self.statement(StatementKind::Assign(vec![(Place::scalar(variable), value)]))
    }
}

fn add_variable(procedure: &mut Procedure, length: Option<u32>) -> VariableId {
    procedure.add_variable(Variable { length, ..Variable::hidden("probe", Role::Shared) })
}

fn sides(kind: &mut StatementKind) -> Option<[&mut Block; 2]> {
    use StatementKind::*;
    match kind {
        If { then: left, otherwise: right, .. } | Random { left, right, .. } | Choice { left, right } => {
            Some([left, right])
        }
        _ => None,
    }
}
