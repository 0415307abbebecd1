//! Sequences and compound statements.

use pomlin_syntax::ast::{self, View};
use pomlin_syntax::{Node, SyntaxKind, TextRange};

use super::ambiguity::is_bare;
use super::resolver::{Fork, Resolver, Setting};
use crate::limits::MAX_THREADS;
use crate::template::{Block, Kind, NotAtomic, Statement};
use crate::{Code, DefinitionKind, Problem, SiteKind};

/// From the start of a statement to the end of one of its parts.
pub(super) fn up_to<'a>(whole: impl View<'a>, part: Option<impl View<'a>>) -> TextRange {
    part.map_or(whole.range(), |part| TextRange::new(whole.range().start(), part.range().end()))
}

impl<'a> Resolver<'a> {
    /// The entries of a block, in the current scope.
    pub(super) fn sequence(&mut self, block: Node<'a>, into: &mut Block) {
        if into.is_empty() {
            // Most blocks are short, and spare room in each would double the memory that an edit touches.
            into.reserve_exact(block.children().count());
        }
        let mut may_be_ambiguous = false;
        for node in block.children() {
            may_be_ambiguous |= ast::Parallel::cast(node).is_some_and(|parallel| parallel.branches().any(is_bare));
            self.entry(node, into);
        }
        if may_be_ambiguous {
            self.check_parallel_operands(block);
        }
    }

    /// Queries are left for later, when every variable is known.
    pub(super) fn entry(&mut self, node: Node<'a>, into: &mut Block) {
        if ast::Channel::cast(node).is_some() {
            self.skipped(node);
        } else if let Some(statement) = ast::Statement::cast(node) {
            self.statement(statement, into);
        } else if let Some(returned) = ast::Return::cast(node) {
            let statement = self.returned(returned);
            into.push(statement);
        } else if node.kind() != SyntaxKind::Query {
            self.skipped(node);
        }
    }

    fn statement(&mut self, syntax: ast::Statement<'a>, into: &mut Block) {
        let range = syntax.range();
        self.at.statement = range.start();
        let statement = match syntax {
            ast::Statement::Block(block) => {
                return self.scoped(range.end(), |resolver| resolver.sequence(block.node(), into));
            }
            ast::Statement::Var(declaration) => self.local(declaration),
            ast::Statement::Assignment(assignment) => self.assignment(assignment),
            ast::Statement::While(syntax) => self.while_loop(syntax),
            ast::Statement::For(syntax) => self.for_loop(syntax),
            ast::Statement::CallStatement(syntax) => syntax.call().and_then(|call| self.call_statement(call)),
            ast::Statement::Skip(skip) => match ast::Jump::cast(skip.node()) {
                Some(jump) => self.jump(jump),
                None => Some(Statement::new(self.site(range, range, SiteKind::Skip), Kind::Skip)),
            },
            ast::Statement::If(syntax) => Some(self.conditional_statement(syntax)),
            ast::Statement::Par(syntax) => self.par(syntax),
            ast::Statement::Parallel(syntax) => self.parallel(syntax),
            ast::Statement::Choice(syntax) => Some(self.choice(syntax)),
            ast::Statement::Atomic(syntax) => self.atomic(syntax),
            ast::Statement::Await(syntax) => Some(self.wait(syntax)),
            ast::Statement::Assert(syntax) => Some(self.assertion(syntax)),
            ast::Statement::Tick(syntax) => self.tick(syntax),
        };
        self.needs.failed |= statement.is_none();
        into.extend(statement);
    }

    fn assertion(&mut self, syntax: ast::Assert<'a>) -> Statement {
        let kind = Kind::Assert(self.expression_or_missing(syntax.condition()));
        Statement::new(self.site(syntax.range(), syntax.range(), SiteKind::Assert), kind)
    }

    fn tick(&mut self, syntax: ast::Tick<'a>) -> Option<Statement> {
        self.warn_if_procedure("tick", syntax.word()?.range);
        let kind = Kind::Tick(self.expression_or_missing(syntax.amount()));
        Some(Statement::new(self.site(syntax.range(), syntax.range(), SiteKind::Tick), kind))
    }

    fn call_statement(&mut self, call: ast::Call<'a>) -> Option<Statement> {
        let range = call.range();
        if self.is_built_in(call, "send") {
            return self.send(call);
        } else if self.is_built_in(call, "receive") {
            return self.receive_call(call).map(|reception| self.receive_into(reception, Vec::new(), range));
        }
        let call = self.call(call, false)?;
        Some(Statement::new(self.site(range, range, SiteKind::Call), Kind::Call(call)))
    }

    /// A statement that is a scope of its own, one level deeper.
    pub(super) fn branch(&mut self, syntax: Option<impl View<'a>>) -> Block {
        let mut block = Vec::new();
        if let Some(syntax) = syntax {
            self.scoped(syntax.range().end(), |resolver| {
                resolver.at.depth += 1;
                match syntax.node() {
                    node if node.kind() == SyntaxKind::Block => resolver.sequence(node, &mut block),
                    node => resolver.entry(node, &mut block),
                }
            });
        }
        block
    }

    fn conditional_statement(&mut self, syntax: ast::If<'a>) -> Statement {
        let condition = self.expression_or_missing(syntax.condition());
        let mut branches = syntax.branches();
        let kind = Kind::If { condition, then: self.branch(branches.next()), otherwise: self.branch(branches.next()) };
        Statement::new(self.site(syntax.range(), up_to(syntax, syntax.condition()), SiteKind::If), kind)
    }

    fn par(&mut self, syntax: ast::Par<'a>) -> Option<Statement> {
        let head = up_to(syntax, syntax.bounds());
        self.note_not_atomic(head, "par");
        let values = syntax.bounds().map(|bounds| self.constant_range(bounds, "the range of `par`"));
        let count = values.as_ref().map_or(0, |values| values.count);
        if count > MAX_THREADS {
            self.report(Problem::new(
                Code::Limit,
                head,
                format!("this starts more than {MAX_THREADS} threads, which is the limit"),
            ));
        }
        self.grow(0, count);
        let kind = self.scoped(syntax.range().end(), |resolver| {
            resolver.at.copies = resolver.at.copies.saturating_mul(count.max(1));
            let index = syntax.name().map(|name| resolver.declare_local(name, DefinitionKind::Index, head, head.end()));
            let thread = resolver.site(syntax.body()?.range(), head, SiteKind::Thread);
            if let Some((index, values)) = index.zip(values.as_ref()) {
                resolver.note_integers(index, values);
            }
            let body = resolver.thread(head, syntax.body());
            Some(Kind::Par { index: index?, values: values?, thread, body })
        })?;
        Some(Statement::new(self.site(syntax.range(), head, SiteKind::Par), kind))
    }

    fn parallel(&mut self, syntax: ast::Parallel<'a>) -> Option<Statement> {
        let head = syntax.bars()?.range;
        self.note_not_atomic(head, "||");
        let thread = |branch: ast::Entry<'a>| {
            (self.site(branch.range(), branch.range(), SiteKind::Thread), self.thread(head, Some(branch)))
        };
        let threads: Vec<_> = syntax.threads().map(thread).collect();
        self.grow(0, threads.len());
        Some(Statement::new(self.site(syntax.range(), head, SiteKind::Parallel), Kind::Parallel(threads)))
    }

    /// The body of a thread, which no jump may leave.
    fn thread(&mut self, head: TextRange, body: Option<impl View<'a>>) -> Block {
        let outer = self.at;
        let in_loop = outer.in_loop || outer.fork.is_some_and(|fork| fork.in_loop);
        (self.at.fork, self.at.in_loop) = (Some(Fork { head, in_loop }), false);
        let body = self.branch(body);
        self.at = outer;
        body
    }

    fn choice(&mut self, syntax: ast::Choice<'a>) -> Statement {
        let probability = syntax.probability().map(|probability| self.expression(probability));
        let written = if probability.is_some() { SiteKind::Random } else { SiteKind::Choice };
        let kind = Kind::Choice { probability, left: self.branch(syntax.left()), right: self.branch(syntax.right()) };
        Statement::new(self.site(syntax.range(), syntax.brackets(), written), kind)
    }

    fn atomic(&mut self, syntax: ast::Atomic<'a>) -> Option<Statement> {
        let head = syntax.keyword()?.range;
        let kind = Kind::Atomic { guard: None, body: self.one_step(head, syntax.body()) };
        Some(Statement::new(self.site(syntax.range(), head, SiteKind::Atomic), kind))
    }

    fn wait(&mut self, syntax: ast::Await<'a>) -> Statement {
        let head = up_to(syntax, syntax.guard());
        self.note_not_atomic(head, "await");
        let guard = Some(self.within(Setting::Await, |resolver| resolver.expression_or_missing(syntax.guard())));
        let kind = Kind::Atomic { guard, body: self.one_step(head, syntax.body()) };
        Statement::new(self.site(syntax.range(), head, SiteKind::Await), kind)
    }

    fn one_step(&mut self, head: TextRange, body: Option<ast::Block<'a>>) -> Block {
        let outer = self.at.atomic.replace(head);
        let body = self.branch(body);
        self.at.atomic = outer;
        body
    }

    pub(super) fn note_not_atomic(&mut self, head: TextRange, word: &'static str) {
        self.needs.not_atomic.get_or_insert(NotAtomic { head, word });
        if let Some(atomic) = self.at.atomic {
            let advice = match word {
                "while" | "loop" | "repeat" => "use a `for` loop, or move the loop outside",
                "geometric" => "it runs a loop, so store its value before the block",
                "send" | "receive" => "it is a step of its own, so move it before or after the block",
                "await" => "write the test on the outside, as `await test { … }`",
                _ => "start the threads outside",
            };
            let message = format!("`{word}` cannot be inside a block that is one step: {advice}");
            self.report(Problem::new(Code::NotAtomic, head, message).related(atomic, "this makes it one step"));
        }
    }
}
