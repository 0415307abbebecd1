//! A procedure as a command of the paper's language (1): `skip`, actions, `;`, `||`, `if` and `while`.
//!
//! What the paper's syntax lacks is spelled out with variables that only one thread sees, so the
//! added steps change no figure:
//!
//! | statement | command |
//! |---|---|
//! | `{ A } [p] { B }` | `coin ~ flip(p); if coin { A } else { B }` |
//! | `{ A } [] { B }` | `choice ~ any(0, 1); if choice { A } else { B }` |
//! | `for i in a..b { A }` | `i, last := a, b; while i <= last { A; i := i + 1 }` |
//! | `f(e)` | an action that binds the parameters, then the body of `f` |

use std::ops::Range;

use pomlin_program::ir::{Block, Expr, Number, Procedure, Role, Site, Statement, StatementKind, Variable, VariableId};

use crate::structure::Label;

/// `act`: what one indivisible step does to the state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Action<'p> {
    /// An assignment, a draw, `assert`, `tick`, `atomic` or `await`.
    Run(&'p StatementKind),
    /// The start of a call.
    Bind { callee: &'p str, arguments: &'p [(VariableId, Expr)] },
    /// Sets `coin` to 1 for the left side, with this probability or else as the scheduler likes.
    Toss { coin: VariableId, probability: Option<&'p Expr> },
    /// The start of a `for`.
    Start { index: VariableId, last: VariableId, from: &'p Expr, to: &'p Expr },
    /// The end of a round of a `for`.
    Advance { index: VariableId },
    /// Goes on only if the test comes out so. Only pomset languages have it.
    Assume(Test<'p>, bool),
}

/// `test`
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Test<'p> {
    Holds(&'p Expr),
    /// The left side of `[p]` or `[]` was picked.
    Coin(VariableId),
    /// A `for` has another round.
    Within {
        index: VariableId,
        last: VariableId,
    },
}

/// `label = act ∪ test ∪ {fork, ⊥}`, in the flat order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Step<'p> {
    Action(Action<'p>),
    Test(Test<'p>),
    /// Also `skip`, which forks no thread.
    Fork,
    Bottom,
}

impl Label for Step<'_> {
    const BOTTOM: Self = Step::Bottom;
    const FORK: Self = Step::Fork;

    fn is_test(&self) -> bool {
        matches!(self, Step::Test(_))
    }
}

/// `cmd`. Each number is an index into [`Folded::points`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Command {
    /// `skip` or an action.
    Step(usize),
    /// Never empty.
    Sequence(Vec<Command>),
    Parallel {
        fork: usize,
        threads: Vec<Command>,
    },
    If {
        test: usize,
        then: Box<Command>,
        otherwise: Box<Command>,
    },
    /// `exit` is the `skip` that the paper puts after a failed test.
    While {
        test: usize,
        body: Box<Command>,
        exit: usize,
    },
}

impl Command {
    /// The command's points, which are consecutive. It starts at the first.
    pub fn points(&self) -> Range<usize> {
        let end = |commands: &[Command], otherwise| commands.last().map_or(otherwise, |last| last.points().end);
        match self {
            Command::Step(point) => *point..point + 1,
            Command::Sequence(commands) => self.entry()..end(commands, 0),
            Command::Parallel { fork, threads } => *fork..end(threads, fork + 1),
            Command::If { test, otherwise, .. } => *test..otherwise.points().end,
            Command::While { test, exit, .. } => *test..exit + 1,
        }
    }

    pub(crate) fn entry(&self) -> usize {
        match self {
            Command::Sequence(commands) => commands[0].entry(),
            Command::Step(point)
            | Command::Parallel { fork: point, .. }
            | Command::If { test: point, .. }
            | Command::While { test: point, .. } => *point,
        }
    }
}

/// A node of the folded pomset. The pomset proper holds any number of copies of it.
#[derive(Debug, Clone)]
pub struct Point<'p> {
    pub step: Step<'p>,
    /// `None` only for the `skip` of an empty procedure.
    pub site: Option<Site>,
    /// An index into [`Folded::threads`]; `None` for the procedure's own thread.
    pub thread: Option<usize>,
}

/// An operand of `||`, or one copy of the body of a `par`.
#[derive(Debug, Clone)]
pub struct Thread<'p> {
    /// The point that starts it.
    pub fork: usize,
    /// Its place among its siblings, from 0.
    pub position: usize,
    /// The name and value of its `par` index.
    pub index: Option<&'p (String, Number)>,
    pub points: Range<usize>,
}

/// A procedure as a command, with one point for each step: its pomset before anything is copied.
#[derive(Debug, Clone)]
pub struct Folded<'p> {
    pub procedure: &'p Procedure,
    /// The procedure's variables, then those that spelling it out adds.
    pub variables: Vec<Variable>,
    pub points: Vec<Point<'p>>,
    /// Each thread comes before those that it starts.
    pub threads: Vec<Thread<'p>>,
    pub command: Command,
}

impl<'p> Folded<'p> {
    pub fn of(procedure: &'p Procedure) -> Self {
        let mut folded = Folded {
            procedure,
            variables: procedure.variables.clone(),
            points: Vec::new(),
            threads: Vec::new(),
            command: Command::Step(0),
        };
        folded.command = folded.block(&procedure.body, None, None);
        folded
    }

    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.0 as usize]
    }

    fn point(&mut self, step: Step<'p>, site: Option<Site>, thread: Option<usize>) -> usize {
        self.points.push(Point { step, site, thread });
        self.points.len() - 1
    }

    fn private_variable(&mut self, name: &str) -> VariableId {
        self.variables.push(Variable { name: name.to_owned(), ..Variable::hidden("", Role::Local) });
        VariableId(self.variables.len() as u32 - 1)
    }

    /// An empty block is a `skip` at the site of what holds it.
    fn block(&mut self, block: &'p Block, holder: Option<Site>, thread: Option<usize>) -> Command {
        let mut commands = Vec::new();
        for statement in block {
            self.statement(statement, thread, &mut commands);
        }
        match commands.len() {
            0 => Command::Step(self.point(Step::Fork, holder, thread)),
            1 => commands.remove(0),
            _ => Command::Sequence(commands),
        }
    }

    fn statement(&mut self, statement: &'p Statement, thread: Option<usize>, commands: &mut Vec<Command>) {
        let site = Some(statement.site);
        let act = |this: &mut Self, action| Command::Step(this.point(Step::Action(action), site, thread));
        let branch = |this: &mut Self, test, then, otherwise| Command::If {
            test: this.point(Step::Test(test), site, thread),
            then: Box::new(this.block(then, site, thread)),
            otherwise: Box::new(this.block(otherwise, site, thread)),
        };
        match &statement.kind {
            StatementKind::Skip => commands.push(Command::Step(self.point(Step::Fork, site, thread))),
            StatementKind::If { condition, then, otherwise } => {
                commands.push(branch(self, Test::Holds(condition), then, otherwise));
            }
            StatementKind::Random { probability, left, right } => {
                let coin = self.private_variable("coin");
                commands.push(act(self, Action::Toss { coin, probability: Some(probability) }));
                commands.push(branch(self, Test::Coin(coin), left, right));
            }
            StatementKind::Choice { left, right } => {
                let coin = self.private_variable("choice");
                commands.push(act(self, Action::Toss { coin, probability: None }));
                commands.push(branch(self, Test::Coin(coin), left, right));
            }
            StatementKind::While { condition, body } => {
                let test = self.point(Step::Test(Test::Holds(condition)), site, thread);
                let body = Box::new(self.block(body, site, thread));
                commands.push(Command::While { test, body, exit: self.point(Step::Fork, site, thread) });
            }
            &StatementKind::For { index, ref from, ref to, ref body } => {
                let last = self.private_variable("last");
                commands.push(act(self, Action::Start { index, last, from, to }));
                let test = self.point(Step::Test(Test::Within { index, last }), site, thread);
                let round = vec![self.block(body, site, thread), act(self, Action::Advance { index })];
                let body = Box::new(Command::Sequence(round));
                commands.push(Command::While { test, body, exit: self.point(Step::Fork, site, thread) });
            }
            StatementKind::Parallel(threads) => {
                let fork = self.point(Step::Fork, site, thread);
                let threads = threads.iter().enumerate().map(|(position, source)| {
                    let id = self.threads.len();
                    self.threads.push(Thread { fork, position, index: source.index.as_ref(), points: 0..0 });
                    let command = self.block(&source.body, Some(source.site), Some(id));
                    self.threads[id].points = command.points();
                    command
                });
                commands.push(Command::Parallel { fork, threads: threads.collect() });
            }
            StatementKind::Call { callee, arguments, body } => {
                commands.push(act(self, Action::Bind { callee, arguments }));
                for statement in body {
                    self.statement(statement, thread, commands);
                }
            }
            kind @ (StatementKind::Assign(_)
            | StatementKind::Fill { .. }
            | StatementKind::Draw { .. }
            | StatementKind::Assert(_)
            | StatementKind::Tick(_)
            | StatementKind::Atomic { .. }) => commands.push(act(self, Action::Run(kind))),
        }
    }
}
