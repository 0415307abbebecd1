//! Follows the flags of a folded form, to find where each jump leads.
//!
//! A flag is raised before what it belongs to. A jump lowers some, and control then passes over whatever one of those
//! guards. So a jump stays pending until it meets anything else, and lands there.

use std::collections::BTreeSet;

use num_traits::Zero;
use pomlin_program::ir::{Expr, Site, Statement, StatementKind, VariableId};
use rustc_hash::FxHashSet;

use super::chart::{Chart, Look, Node, Outline};
use super::stretch::{Pending, Stretch};
use crate::command::{Action, Command, Folded, Point, Step, Test};

impl<'p> Outline<'p> {
    pub(crate) fn of(folded: &Folded<'p>) -> Self {
        let procedure = folded.procedure;
        let loops = procedure.statements().filter_map(|statement| procedure.as_loop(statement));
        let mut builder = Builder {
            folded,
            hidden: procedure.hidden_sites(),
            tested: loops.filter(|view| view.test.is_some()).filter_map(|view| view.flag).collect(),
            raised: FxHashSet::default(),
            nodes: Vec::new(),
            jumps: 0,
        };
        let chart = builder.closed(&folded.command);
        Outline { nodes: builder.nodes, chart }
    }
}

struct Builder<'a, 'p> {
    folded: &'a Folded<'p>,
    hidden: BTreeSet<Site>,
    /// The flags of the loops that have a test before each round.
    tested: FxHashSet<VariableId>,
    /// The flags that have been raised so far, in the order of the text.
    raised: FxHashSet<VariableId>,
    nodes: Vec<Node<'p>>,
    /// How many jumps there have been so far.
    jumps: usize,
}

fn commands(command: &Command) -> &[Command] {
    if let Command::Sequence(commands) = command { commands } else { std::slice::from_ref(command) }
}

impl<'p> Builder<'_, 'p> {
    fn add(&mut self, point: usize, look: Look) -> usize {
        let Point { step, site, thread } = self.folded.points[point];
        self.nodes.push(Node { step, look, site, thread, point: Some(point) });
        self.nodes.len() - 1
    }

    /// A node at the place of a point, which reads and writes nothing.
    fn add_beside(&mut self, point: usize, step: Step<'p>, look: Look) -> usize {
        let node = self.add(point, look);
        self.nodes[node] = Node { step, point: None, ..self.nodes[node] };
        node
    }

    fn is_hidden(&self, point: usize) -> bool {
        self.folded.points[point].site.is_some_and(|site| self.hidden.contains(&site))
    }

    fn tested_variable(&self, test: usize) -> Option<VariableId> {
        let Step::Test(Test::Holds(Expr::Variable(variable))) = self.folded.points[test].step else { return None };
        Some(*variable)
    }

    fn tested_flag(&self, test: usize) -> Option<VariableId> {
        self.tested_variable(test).filter(|variable| self.raised.contains(variable))
    }

    /// The body of a thread or of the procedure, which no jump leaves.
    fn closed(&mut self, command: &Command) -> Chart {
        let mut stretch = self.block(commands(command), command.entry());
        stretch.land();
        *Stretch::chart(stretch.parts)
    }

    /// If it comes to no node, it is a `skip` at the place of `holder`.
    fn block(&mut self, block: &[Command], holder: usize) -> Stretch {
        let mut stretch = Stretch::default();
        self.extend(block, &mut stretch);
        if stretch.parts.is_empty() {
            stretch.parts.push(Chart::Step(self.add_beside(holder, Step::Fork, Look::Plain)));
        }
        stretch
    }

    fn extend(&mut self, mut block: &[Command], stretch: &mut Stretch) {
        while let [command, rest @ ..] = block {
            block = rest;
            match (command, rest) {
                (Command::Step(step), [Command::If { test, then, otherwise }, rest @ ..])
                    if self.decides(*step, *test) =>
                {
                    self.branch(*test, *step, [then, otherwise], stretch);
                    block = rest;
                }
                (Command::Step(call), [_, Command::While { body, .. }, rest @ ..])
                    if self.is_geometric(*call, body) =>
                {
                    self.step(*call, stretch);
                    block = rest;
                }
                (Command::Step(point), _) => self.step(*point, stretch),
                (Command::Sequence(inner), _) => self.extend(inner, stretch),
                (Command::Parallel { fork, threads }, _) => {
                    stretch.land();
                    let fork = self.add(*fork, Look::Fork);
                    let threads = threads.iter().map(|thread| self.closed(thread)).collect();
                    stretch.parts.push(Chart::Parallel { fork, threads });
                }
                (Command::If { test, then, otherwise }, _) => match self.tested_flag(*test) {
                    Some(flag) => {
                        let passing = stretch.passing_over(Some(flag));
                        self.extend(commands(then), stretch);
                        stretch.pending.extend(passing);
                    }
                    None => self.branch(*test, *test, [then, otherwise], stretch),
                },
                (Command::While { test, body, exit }, _) => self.repetition(*test, body, *exit, stretch),
            }
        }
    }

    /// Whether the step only works out what the test after it looks at, as for `if flip(p)`. They are one node.
    fn decides(&self, step: usize, test: usize) -> bool {
        let Step::Action(Action::Run(kind)) = self.folded.points[step].step else { return false };
        let verdict =
            self.tested_variable(test).filter(|verdict| self.is_hidden(test) && !self.raised.contains(verdict));
        let inner = kind.blocks().into_iter().flatten().flat_map(Statement::descendants).map(|inner| &inner.kind);
        let mut written = inner.chain([kind]).flat_map(StatementKind::targets);
        !self.is_hidden(step) && verdict.is_some_and(|verdict| written.any(|target| target == verdict))
    }

    /// Whether the call is of the built-in `geometric`, whose loop nobody typed.
    fn is_geometric(&self, call: usize, round: &Command) -> bool {
        let is_coin = |point: usize| {
            matches!(self.folded.points[point].step, Step::Action(Action::Toss { .. }) | Step::Test(Test::Coin(_)))
        };
        matches!(self.folded.points[call].step, Step::Action(Action::Bind { callee: "geometric", .. }))
            && self.is_hidden(call + 1)
            && round.points().all(|point| self.is_hidden(point) || is_coin(point))
    }

    /// The flags that a statement lowers, of those that are raised so far.
    fn lowered(&self, statement: &StatementKind) -> Vec<VariableId> {
        let StatementKind::Assign(pairs) = statement else { return Vec::new() };
        let zeroed = pairs.iter().take_while(|(_, value)| matches!(value, Expr::Number(number) if number.is_zero()));
        zeroed.map(|(place, _)| place.variable).filter(|flag| self.raised.contains(flag)).collect()
    }

    fn jump(&mut self, point: usize, site: Option<Site>, lowered: Vec<VariableId>, stretch: &mut Stretch) {
        let jump = self.add_beside(point, Step::Fork, Look::Jump);
        self.nodes[jump].site = site;
        self.jumps += 1;
        stretch.parts.push(Chart::Jump(jump));
        stretch.pending.push(Pending { jump, lowered });
    }

    fn step(&mut self, point: usize, stretch: &mut Stretch) {
        stretch.land();
        let Point { step, site, .. } = self.folded.points[point];
        if !self.is_hidden(point) {
            stretch.parts.push(Chart::Step(self.add(point, Look::Plain)));
        }
        match step {
            Step::Action(Action::Run(StatementKind::Atomic { body, .. })) => self.jumps_out_of(body, point, stretch),
            Step::Action(Action::Run(kind @ StatementKind::Assign(pairs))) if self.is_hidden(point) => {
                let lowered = self.lowered(kind);
                if !lowered.is_empty() {
                    return self.jump(point, site, lowered, stretch);
                }
                let raising = pairs.first().filter(|(_, value)| *value == Expr::integer(1));
                self.raised.extend(raising.map(|(flag, _)| flag.variable));
            }
            _ => {}
        }
    }

    /// After an atomic step, a test for each way to jump out of it, unless it always ends with that.
    fn jumps_out_of(&mut self, body: &[Statement], point: usize, stretch: &mut Stretch) {
        let mut seen = FxHashSet::default();
        let mut pending = Vec::new();
        for statement in body.iter().flat_map(Statement::descendants) {
            let lowered = self.lowered(&statement.kind);
            if lowered.is_empty() || !seen.insert(lowered.clone()) {
                continue;
            }
            if seen.len() == 1 && body.last().is_some_and(|last| std::ptr::eq(last, statement)) {
                return self.jump(point, Some(statement.site), lowered, stretch);
            }
            let test = self.add_beside(point, Step::Test(Test::Coin(lowered[0])), Look::Jumped);
            self.nodes[test].site = Some(statement.site);
            let mut taken = Stretch::default();
            self.jump(point, Some(statement.site), lowered, &mut taken);
            let otherwise = Box::new(Chart::Step(self.add_beside(point, Step::Fork, Look::Plain)));
            stretch.parts.push(Chart::If { test, then: Stretch::chart(taken.parts), otherwise, has_jumps: true });
            pending.extend(taken.pending);
        }
        stretch.pending.extend(pending);
    }

    /// `reader` is the point that reads what the test is about.
    fn test(&mut self, test: usize, reader: usize) -> usize {
        let node = self.add(test, Look::Plain);
        self.nodes[node].point = Some(reader);
        if self.is_hidden(test) && self.tested_variable(test).is_none() {
            self.nodes[node].look = Look::Reaches(test + 1);
        }
        node
    }

    fn branch(&mut self, test: usize, reader: usize, sides: [&Command; 2], stretch: &mut Stretch) {
        stretch.land();
        let (node, jumps) = (self.test(test, reader), self.jumps);
        let [then, otherwise] = sides.map(|side| {
            let side = self.block(commands(side), test);
            stretch.pending.extend(side.pending);
            Stretch::chart(side.parts)
        });
        stretch.parts.push(Chart::If { test: node, then, otherwise, has_jumps: self.jumps > jumps });
    }

    fn repetition(&mut self, test: usize, body: &Command, exit: usize, stretch: &mut Stretch) {
        stretch.land();
        let (jumps, mut flag, mut round) = (self.jumps, self.tested_flag(test), commands(body));
        let (mut head, mut advance) = (flag.is_none().then_some((test, test)), None);
        let is_tested = flag.is_some_and(|flag| self.tested.contains(&flag));
        let always = Step::Test(Test::Holds(&Expr::integer(1)));
        match round {
            [Command::If { test, then, .. }] if is_tested && self.folded.points[*test].step == always => {
                round = commands(then);
            }
            [Command::If { test, then, .. }] if is_tested => (head, round) = (Some((*test, *test)), commands(then)),
            [Command::Step(step), Command::If { test, then, .. }] if is_tested && self.decides(*step, *test) => {
                (head, round) = (Some((*test, *step)), commands(then));
            }
            // A `for` that a jump can leave.
            [Command::If { test, then, .. }, Command::Step(last)] if flag.is_none() && self.is_advance(*last) => {
                if let Some(guard) = self.tested_flag(*test) {
                    (flag, round, advance) = (Some(guard), commands(then), Some(*last));
                }
            }
            _ => {}
        }
        let first = match head {
            Some((test, reader)) => self.test(test, reader),
            None => self.add_beside(test, Step::Fork, Look::Head),
        };
        let mut body = self.block(round, test);
        stretch.pending.extend(body.passing_over(flag));
        body.parts.extend(advance.map(|advance| Chart::Step(self.add(advance, Look::Plain))));
        let exit = head.map(|_| self.add(exit, Look::Plain));
        stretch.parts.push(Chart::Loop {
            head: first,
            body: Stretch::chart(body.parts),
            exit,
            has_jumps: self.jumps > jumps,
        });
    }

    fn is_advance(&self, point: usize) -> bool {
        matches!(self.folded.points[point].step, Step::Action(Action::Advance { .. }))
    }
}
