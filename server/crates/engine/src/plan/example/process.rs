//! A run of the core language as it was typed, one statement at a time.
//!
//! Unlike the explorer's states, a moment of it can be written back as a procedure, so the planner can say what it is worth.

use pomlin_program::ir::{Block, Expr, Number, Procedure, Role, Statement, StatementKind, Thread, VariableId};
use rustc_hash::FxHashSet;

use crate::report::{Binding, Branch, Event, Step, ThreadPath};
use crate::run::Run;
use crate::text;

/// What a thread has yet to do.
#[derive(Clone)]
pub(super) enum Work<'a> {
    Statements(&'a [Statement]),
    /// The rounds of a `for`, from one value of its index to another.
    Rounds {
        head: &'a Statement,
        next: Number,
        last: Number,
    },
    LeaveAtomic,
}

/// One way for a statement to go.
#[derive(Clone)]
pub(super) struct Way<'a> {
    pub event: Event,
    pub writes: Vec<Binding>,
    /// What takes the statement's place, the first thing last.
    pub then: Vec<Work<'a>>,
}

#[derive(Clone)]
struct Strand<'a> {
    path: ThreadPath,
    /// The next thing last.
    work: Vec<Work<'a>>,
    /// The `par` at which it waits, and those of its threads that have not ended.
    fork: Option<(&'a Statement, Vec<Strand<'a>>)>,
}

#[derive(Clone)]
pub(super) struct Process<'a> {
    run: Run<'a>,
    pub store: Vec<Vec<Number>>,
    main: Strand<'a>,
    pub has_failed: bool,
}

impl<'a> Process<'a> {
    pub fn new(run: Run<'a>, log: &mut Vec<Step>) -> Self {
        let mut store = run.procedure.initial_store(run.inputs);
        let mut main = Strand::new(ThreadPath::default(), &run.procedure.body);
        main.settle(&mut store, log);
        Process { run, store, main, has_failed: false }
    }

    pub fn has_terminated(&self) -> bool {
        self.main.has_ended() && !self.has_failed
    }

    /// The threads that stand at a statement, in the order of the text; only one if that is inside an atomic block.
    pub fn standing(&self) -> Vec<(ThreadPath, &'a Statement)> {
        let mut strands = self.main.leaves();
        if let Some(inside) = strands.iter().find(|strand| strand.is_in_atomic()) {
            strands = vec![inside];
        }
        strands.into_iter().filter_map(|strand| Some((strand.path.clone(), strand.next()?))).collect()
    }

    pub fn statement_of(&self, thread: &ThreadPath) -> Option<&'a Statement> {
        let mut strand = &self.main;
        for branch in &thread.0 {
            strand = &strand.fork.as_ref()?.1[strand.position_of(branch)?];
        }
        strand.next()
    }

    pub fn is_in_atomic(&self) -> bool {
        self.main.leaves().iter().any(|strand| strand.is_in_atomic())
    }

    pub fn write(&mut self, writes: &[Binding]) {
        for write in writes {
            self.store[write.variable.0 as usize][write.cell.unwrap_or(0) as usize] = write.value.clone();
        }
    }

    /// Takes the statement at which a thread stands, in one of its ways.
    pub fn take(&mut self, thread: &ThreadPath, way: Way<'a>, log: &mut Vec<Step>) {
        self.write(&way.writes);
        self.has_failed = matches!(way.event, Event::Failed(_));
        if let Some(statement) = self.statement_of(thread) {
            use StatementKind::*;
            // These are not worth a line, and each round of a `for` has its own.
            if self.has_failed || !matches!(statement.kind, Skip | For { .. } | Atomic { guard: None, .. }) {
                log.push(Step { thread: thread.clone(), site: statement.site, event: way.event, writes: way.writes });
            }
            if !self.has_failed {
                self.main.advance(&thread.0, way.then, &mut self.store, log);
            }
        }
    }

    /// The procedure that does from its start what this run does from here. It must not be inside an atomic block.
    pub fn remainder(&self) -> Procedure {
        let Procedure { variables, inputs, .. } = self.run.procedure;
        let (mut variables, mut bound) = (variables.clone(), FxHashSet::default());
        let written: FxHashSet<VariableId> = written(&self.run.procedure.body).collect();
        for id in written {
            let variable = &mut variables[id.0 as usize];
            match variable.role {
                Role::Index | Role::Parameter => _ = bound.insert(id),
                // A local is taken to be declared by its first writer, and that may be behind.
                _ => (variable.role, variable.initial) = (Role::Shared, self.store[id.0 as usize].clone()),
            }
        }
        let body = self
            .main
            .remainder(&|variable| bound.contains(&variable).then(|| self.store[variable.0 as usize][0].clone()));
        Procedure { variables, inputs: inputs.clone(), body, outcome: Vec::new(), queries: Vec::new() }
    }
}

fn written(block: &[Statement]) -> impl Iterator<Item = VariableId> {
    text::statements(block).flat_map(|statement| statement.kind.targets())
}

impl<'a> Strand<'a> {
    fn new(path: ThreadPath, body: &'a [Statement]) -> Self {
        Strand { path, work: vec![Work::Statements(body)], fork: None }
    }

    fn has_ended(&self) -> bool {
        self.fork.is_none() && self.work.is_empty()
    }

    fn is_in_atomic(&self) -> bool {
        self.work.iter().any(|work| matches!(work, Work::LeaveAtomic))
    }

    fn next(&self) -> Option<&'a Statement> {
        match self.work.last() {
            Some(Work::Statements(statements)) if self.fork.is_none() => statements.first(),
            _ => None,
        }
    }

    fn leaves(&self) -> Vec<&Strand<'a>> {
        self.fork
            .as_ref()
            .map_or_else(|| vec![self], |(_, children)| children.iter().flat_map(Strand::leaves).collect())
    }

    fn position_of(&self, branch: &Branch) -> Option<usize> {
        self.fork.as_ref()?.1.iter().position(|child| child.path.0.last() == Some(branch))
    }

    fn advance(&mut self, branches: &[Branch], then: Vec<Work<'a>>, store: &mut [Vec<Number>], log: &mut Vec<Step>) {
        match (branches.first().and_then(|branch| self.position_of(branch)), &mut self.fork, self.work.last_mut()) {
            (Some(child), Some((_, children)), _) => children[child].advance(&branches[1..], then, store, log),
            (_, None, Some(Work::Statements(statements))) => {
                *statements = &statements[1..];
                self.work.extend(then);
            }
            _ => {}
        }
        self.settle(store, log);
    }

    /// Does all that takes no step: starting and joining threads, and starting a round of a `for`.
    fn settle(&mut self, store: &mut [Vec<Number>], log: &mut Vec<Step>) {
        loop {
            if let Some((_, children)) = &mut self.fork {
                children.retain(|child| !child.has_ended());
                if !children.is_empty() {
                    return;
                }
                self.fork = None;
            }
            match self.work.pop() {
                None => return,
                Some(Work::Statements(all @ [first, rest @ ..])) => {
                    let StatementKind::Parallel(threads) = &first.kind else {
                        return self.work.push(Work::Statements(all));
                    };
                    self.work.push(Work::Statements(rest));
                    self.fork = Some((first, self.start(threads, store, log)));
                }
                Some(Work::Rounds { head, next, last }) if next <= last => {
                    let StatementKind::For { index, body, .. } = &head.kind else { continue };
                    let writes = vec![Binding { variable: *index, cell: None, value: next.clone() }];
                    log.push(Step { thread: self.path.clone(), site: head.site, event: Event::Ran, writes });
                    // Rounds that take no step would hold up the caller, which counts steps.
                    if text::has(body, |kind| !text::is_parallel(kind)) {
                        self.work.push(Work::Rounds { head, next: &next + Number::from_integer(1.into()), last });
                    }
                    self.work.push(Work::Statements(body));
                    store[index.0 as usize][0] = next;
                }
                Some(_) => {}
            }
        }
    }

    fn start(&self, threads: &'a [Thread], store: &mut [Vec<Number>], log: &mut Vec<Step>) -> Vec<Strand<'a>> {
        let started = |(thread, position): (&'a Thread, u32)| {
            let mut child = Strand::new(self.path.clone(), &thread.body);
            child.path.0.push(Branch { site: thread.site, position, index: thread.index.clone() });
            child.settle(store, log);
            child
        };
        threads.iter().zip(0..).map(started).collect()
    }

    /// `value_of` tells the values of indices and parameters, which are put in place where their loop or call has begun.
    fn remainder(&self, value_of: &dyn Fn(VariableId) -> Option<Number>) -> Block {
        let mut block = Block::new();
        if let Some((fork, children)) = &self.fork {
            let thread = |child: &Strand<'_>| {
                let Branch { site, index, .. } = child.path.0.last()?.clone();
                Some(Thread { site, index, body: child.remainder(value_of) })
            };
            let kind = StatementKind::Parallel(children.iter().filter_map(thread).collect());
            block.push(Statement { site: fork.site, kind });
        }
        for work in self.work.iter().rev() {
            let mut part = match work {
                Work::Statements(statements) => statements.to_vec(),
                Work::Rounds { head, next, last } if next <= last => {
                    let mut head = (*head).clone();
                    if let StatementKind::For { from, to, .. } = &mut head.kind {
                        [*from, *to] = [next, last].map(|end| Expr::Number(end.clone()));
                    }
                    vec![head]
                }
                _ => continue,
            };
            let own: FxHashSet<VariableId> = written(&part).collect();
            let mut known = |expr: &Expr| match expr {
                Expr::Variable(variable) if !own.contains(variable) => value_of(*variable).map(Expr::Number),
                _ => None,
            };
            text::change_all(&mut part, &mut |statement| {
                statement.kind.expressions_mut().into_iter().for_each(|expr| expr.replace(&mut known));
            });
            block.extend(part);
        }
        block
    }
}
