//! The commands of each statement, and where control goes from them.

use pomlin_program::ir::{Block, Expr, Place, Statement, StatementKind, Thread, VariableId};

use super::compiler::Compiler;
use super::layout::{as_assignment, entry, length};
use crate::condition::Condition;
use crate::draw;
use crate::model::{Location, Mode, Update, conjunction};
use crate::refusal::{Obstacle, Refusal};

struct ForHead<'a> {
    index: VariableId,
    from: &'a Expr,
    to: &'a Expr,
    /// A `break` or `return` clears it.
    flag: Option<VariableId>,
}

impl Compiler<'_> {
    pub(crate) fn write_procedure(&mut self) -> Result<(), Refusal> {
        let body = &self.procedure.body;
        let start = self.model.module(self.names.fresh("main"), self.names.fresh("pc"), length(body), false);
        let (end, rest) = (start.after(length(body)), start.after(length(body) + 1));
        let written = self.block(body, start, end).and_then(|()| {
            self.model.comment(start.module, "the end");
            [end, rest].into_iter().try_for_each(|at| self.jump(at, &Condition::TRUE, rest))
        });
        // An expression that the clock cut short may have led to any obstacle.
        written
            .map_err(|obstacle| Refusal::Statement(self.site, self.translator.clock.check().err().unwrap_or(obstacle)))
    }

    fn block(&mut self, block: &[Statement], mut at: Location, next: Location) -> Result<(), Obstacle> {
        for (position, statement) in block.iter().enumerate() {
            let following = at.after(length(std::slice::from_ref(statement)));
            self.site = statement.site;
            let text = (self.describe)(statement.site);
            let is_hidden = self.procedure.is_hidden(statement);
            self.model.comment(at.module, &if is_hidden { format!("control flow for {text}") } else { text });
            if let Some(turns) = self.turns.as_mut().filter(|_| at.mode == Mode::Free) {
                turns.note(self.procedure, statement, at);
            }
            self.statement(statement, at, if position + 1 == block.len() { next } else { following })?;
            at = following;
        }
        Ok(())
    }

    fn statement(&mut self, statement: &Statement, at: Location, next: Location) -> Result<(), Obstacle> {
        match &statement.kind {
            StatementKind::Skip => self.jump(at, &Condition::TRUE, next),
            StatementKind::Assign(pairs) => self.assign(pairs, &Condition::TRUE, at, next),
            StatementKind::Fill { array, value } => self.fill(*array, value, at, next),
            StatementKind::Draw { target, draw } => self.draw(target, draw, at, next),
            StatementKind::Assert(condition) => {
                let condition = self.translator.value(condition);
                let safe = self.unless(&condition.fails.or(&condition.holds().not()), at)?;
                self.jump(at, &safe, next)
            }
            StatementKind::Tick(cost) => {
                let (cost, action) = (self.translator.weight(cost), self.names.fresh("tick"));
                let safe = self.unless(&cost.fails.or(&cost.is_negative()), at)?;
                self.model.command(&action, at, &safe, &[Update::jump(next)])?;
                if safe != Condition::FALSE {
                    self.model.charge(at.module, cost.real()?)?;
                }
                Ok(())
            }
            StatementKind::If { condition, then, otherwise } => {
                self.sides([then, otherwise], at, next, |this, sides| this.test(condition, at, sides))
            }
            StatementKind::Choice { left, right } => self.sides([left, right], at, next, |this, sides| {
                sides.into_iter().try_for_each(|side| this.jump(at, &Condition::TRUE, side))
            }),
            StatementKind::Random { probability, left, right } => self.sides([left, right], at, next, |this, sides| {
                let (chance, fails) = draw::probability(&mut this.translator, probability);
                let masses = draw::binomial(1, &chance)?.into_iter().rev().zip(sides);
                let updates =
                    masses.filter_map(|(mass, side)| Some(Update { probability: mass?, ..Update::jump(side) }));
                let safe = this.unless(&fails, at)?;
                this.model.command("", at, &safe, &updates.collect::<Vec<_>>())
            }),
            StatementKind::While { condition, body } => {
                self.rounds.push((statement.site, at.after(1)));
                self.test(condition, at, [entry(body, at.after(1), at), next])?;
                self.block(body, at.after(1), at)
            }
            StatementKind::For { index, from, to, body } => {
                let flag = self.procedure.as_loop(statement).and_then(|view| view.flag);
                self.for_loop(&ForHead { index: *index, from, to, flag }, body, at, next)
            }
            StatementKind::Parallel(threads) => self.parallel(threads, at, next),
            StatementKind::Atomic { guard, body } => {
                let is_open = self.unblocked(guard.as_ref(), at)?;
                if let Some(pairs) = as_assignment(body) {
                    return self.assign(pairs, &is_open, at, next);
                }
                let inside = Location { mode: Mode::Atomic, ..at.after(1) };
                self.jump(at, &is_open, inside)?;
                // Leaving is a command of its own, since that of a `tick` may not write `mode`.
                let leaving = inside.after(length(body));
                self.block(body, inside, leaving)?;
                self.jump(leaving, &Condition::TRUE, next)
            }
            StatementKind::Call { arguments, body, .. } => {
                let mut pairs = Vec::new();
                for (parameter, argument) in arguments {
                    match self.translator.value(argument).literal {
                        Some(constant) => self.translator.variables.fix(*parameter, constant),
                        None => pairs.push((Place::scalar(*parameter), argument.clone())),
                    }
                }
                self.assign(&pairs, &Condition::TRUE, at, entry(body, at.after(1), next))?;
                self.block(body, at.after(1), next)
            }
        }
    }

    fn test(&mut self, test: &Expr, at: Location, [passed, failed]: [Location; 2]) -> Result<(), Obstacle> {
        let test = self.translator.value(test);
        let safe = self.unless(&test.fails, at)?;
        self.jump(at, &safe.and(&test.holds()), passed)?;
        self.jump(at, &safe.and(&test.holds().not()), failed)
    }

    /// Adds the command by which the test of an `await` fails, and returns the condition for passing it.
    fn unblocked(&mut self, guard: Option<&Expr>, at: Location) -> Result<Condition, Obstacle> {
        let Some(guard) = guard.map(|guard| self.translator.value(guard)) else { return Ok(Condition::TRUE) };
        if let Some(turns) = &mut self.turns {
            turns.waits(at, guard.fails.or(&guard.holds()).source()?);
        }
        Ok(self.unless(&guard.fails, at)?.and(&guard.holds()))
    }

    /// Writes the commands that `pick` between two blocks, given their entries, and then the blocks.
    fn sides(
        &mut self,
        [left, right]: [&Block; 2],
        at: Location,
        next: Location,
        pick: impl FnOnce(&mut Self, [Location; 2]) -> Result<(), Obstacle>,
    ) -> Result<(), Obstacle> {
        let (first, second) = (at.after(1), at.after(1 + length(left)));
        pick(self, [entry(left, first, next), entry(right, second, next)])?;
        self.block(left, first, next)?;
        self.block(right, second, next)
    }

    fn for_loop(
        &mut self,
        &ForHead { index, from, to, flag }: &ForHead<'_>,
        body: &Block,
        at: Location,
        next: Location,
    ) -> Result<(), Obstacle> {
        let [(from, bad_start), (to, bad_end)] = [from, to].map(|bound| self.translator.value(bound).integer());
        let variables = &mut self.translator.variables;
        let counter = variables.counter(self.names.fresh(variables.name(index)), from.low, to.high.max(from.low));
        let name = counter.cells[0].clone();
        let mut writes = vec![(name.clone(), from.source()?)];
        let last = match to.constant() {
            Some(_) => to.clone(),
            None => {
                let last = variables.counter(self.names.fresh(&format!("last_{name}")), to.low, to.high);
                writes.push((last.cells[0].clone(), to.source()?));
                last.term(0)
            }
        };
        let advancing = at.after(1 + length(body));
        let round = entry(body, at.after(1), advancing);
        let (safe, is_empty) = (self.unless(&bad_start.or(&bad_end), at)?, from.greater(&to));
        self.jump(at, &safe.and(&is_empty), next)?;
        self.model.command("", at, &safe.and(&is_empty.not()), &[Update { writes, ..Update::jump(round) }])?;

        let is_unbroken = flag.map_or(Condition::TRUE, |flag| self.translator.value(&Expr::Variable(flag)).holds());
        let goes_on = counter.term(0).less(&last).and(&is_unbroken);
        self.translator.variables.bind(index, Some(counter));
        self.block(body, at.after(1), advancing)?;
        self.translator.variables.bind(index, None);
        let writes = vec![(name.clone(), format!("{name}+1"))];
        self.model.comment(at.module, &format!("the next {name}"));
        self.model.command("", advancing, &goes_on, &[Update { writes, ..Update::jump(round) }])?;
        self.jump(advancing, &goes_on.not(), next)
    }

    /// The threads rest until `fork`, and `join` puts them to rest again.
    fn parallel(&mut self, threads: &[Thread], at: Location, next: Location) -> Result<(), Obstacle> {
        let (fork, join) = (self.names.fresh("fork"), self.names.fresh("join"));
        self.model.command(&fork, at, &Condition::TRUE, &[Update::jump(at.after(1))])?;
        self.model.command(&join, at.after(1), &Condition::TRUE, &[Update::jump(next)])?;
        let (parent, mut ends) = (self.path.clone(), Vec::new());
        for (position, Thread { body, index, .. }) in (1..).zip(threads) {
            self.path = format!("{parent}_{position}");
            let [name, counter] = ["thread", "pc"].map(|prefix| self.names.fresh(&format!("{prefix}{}", self.path)));
            let start = self.model.module(name, counter, length(body), true);
            let (end, rest) = (start.after(length(body)), start.after(length(body) + 1));
            if let Some((name, value)) = index {
                self.model.comment(start.module, &format!("{name} = {value}"));
            }
            self.model.command(&fork, rest, &Condition::TRUE, &[Update::jump(start)])?;
            self.block(body, start, end)?;
            self.model.command(&join, end, &Condition::TRUE, &[Update::jump(rest)])?;
            ends.push(self.model.is_at(end));
        }
        if let Some(turns) = &mut self.turns {
            turns.waits(at.after(1), conjunction(ends.iter().map(String::as_str)));
        }
        self.path = parent;
        Ok(())
    }
}
