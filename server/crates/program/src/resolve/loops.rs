//! Loops, and the jumps out of them.

use pomlin_syntax::TextRange;
use pomlin_syntax::ast::{self, LoopForm, View};

use super::resolver::{Fork, Resolver};
use super::statements::up_to;
use crate::ir::Site;
use crate::template::{Block, Exits, Expr, Jump, Kind, Statement, arrange};
use crate::{Code, DefinitionId, DefinitionKind, Problem, SiteForm, SiteKind};

impl<'a> Resolver<'a> {
    pub(super) fn while_loop(&mut self, syntax: ast::While<'a>) -> Option<Statement> {
        let keyword = syntax.keyword()?.range;
        let (head, word, form) = match syntax.form() {
            LoopForm::Loop => (keyword, "loop", SiteForm::Loop),
            LoopForm::Repeat => (keyword, "repeat", SiteForm::Repeat),
            _ => (up_to(syntax, syntax.condition()), "while", SiteForm::Plain),
        };
        self.note_not_atomic(head, word);
        let site = self.site_of_form(syntax.range(), head, SiteKind::While, form);
        let condition = match form {
            SiteForm::Repeat => {
                return Some(Statement::new(site, Kind::While { condition: None, body: self.repeated(site, syntax) }));
            }
            SiteForm::Loop => Expr::Number(crate::evaluate::truth(true)),
            _ => self.expression_or_missing(syntax.condition()),
        };
        let body = self.loop_body(site, syntax.entry());
        Some(Statement::new(site, Kind::While { condition: Some(condition), body }))
    }

    pub(super) fn for_loop(&mut self, syntax: ast::For<'a>) -> Option<Statement> {
        let head = up_to(syntax, syntax.bounds());
        let site = self.site(syntax.range(), head, SiteKind::For);
        let bounds =
            [ast::Range::from, ast::Range::to].map(|bound| self.expression_or_missing(syntax.bounds().and_then(bound)));
        self.scoped(syntax.range().end(), |resolver| {
            let index = syntax.name().map(|name| resolver.declare_local(name, DefinitionKind::Index, head, head.end()));
            let body = resolver.loop_body(site, syntax.body());
            resolver.note_values(index?, &bounds);
            Some(Statement::new(site, Kind::For { index: index?, bounds: Box::new(bounds), body }))
        })
    }

    fn loop_body(&mut self, site: Site, syntax: Option<impl View<'a>>) -> Block {
        let outer = std::mem::replace(&mut self.at.in_loop, true);
        let mut body = round(site, self.branch(syntax), Vec::new());
        self.at.in_loop = outer;
        arrange(&mut body);
        body
    }

    /// The body of a `repeat`, and then its test, which is in the body's scope.
    fn repeated(&mut self, site: Site, syntax: ast::While<'a>) -> Block {
        self.scoped(syntax.range().end(), |resolver| {
            (resolver.at.depth, resolver.at.in_loop) = (resolver.at.depth + 1, true);
            let (first_local, mut body) = (resolver.locals.len(), Vec::new());
            if let Some(block) = syntax.body() {
                resolver.sequence(block.node(), &mut body);
            }
            let test =
                syntax.until().map_or(syntax.range(), |word| TextRange::new(word.range.start(), syntax.range().end()));
            resolver.at.statement = test.start();
            let condition = resolver.expression_or_missing(syntax.condition());
            let locals = &resolver.locals[first_local..];
            let is_local = |id: &DefinitionId| locals.binary_search_by_key(id, |&(_, local)| local).is_ok();
            let mut read: Vec<DefinitionId> = condition.descendants().filter_map(Expr::name).filter(is_local).collect();
            read.sort_unstable();
            read.dedup();

            let until = resolver.site_of_form(test, test, SiteKind::If, SiteForm::Until);
            let then = Vec::from_iter((!condition.is_literally(false)).then(|| Statement::new(until, Kind::Leave)));
            let mut body = round(site, body, read);
            body.push(Statement::new(until, Kind::If { condition, then, otherwise: Vec::new() }));
            arrange(&mut body);
            body
        })
    }

    pub(super) fn jump(&mut self, syntax: ast::Jump<'a>) -> Option<Statement> {
        let range = syntax.range();
        let (word, jump, form) = if syntax.is_break() {
            ("break", Jump::Break, SiteForm::Break)
        } else {
            ("continue", Jump::Continue, SiteForm::Continue)
        };
        let problem = match self.at.fork {
            _ if self.at.in_loop => {
                return Some(Statement::new(self.site_of_form(range, range, SiteKind::Skip, form), Kind::Jump(jump)));
            }
            Some(Fork { head, in_loop: true }) => {
                let message = format!(
                    "`{word}` cannot leave a thread: set a variable here, and test it after the threads have ended"
                );
                Problem::new(Code::Syntax, range, message).related(head, "the thread starts here")
            }
            Some(_) => Problem::new(
                Code::Syntax,
                range,
                format!("`{word}` is outside any loop: to end a thread early, put the rest of it in an `if`"),
            ),
            None => {
                let message = format!(
                    "`{word}` is outside any loop, and cannot reach one in a caller: to leave a procedure, write `return`"
                );
                Problem::new(Code::Syntax, range, message)
            }
        };
        self.report(problem);
        None
    }
}

/// A loop's body, as a round of its own if a `continue` ends it.
fn round(site: Site, mut body: Block, zeroed: Vec<DefinitionId>) -> Block {
    if !Exits::of(&body).continues {
        return body;
    }
    let guarded = arrange(&mut body);
    vec![Statement::new(site, Kind::Round { body, guarded, zeroed })]
}
