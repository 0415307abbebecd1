//! The passes over a file. Constants, shared variables and procedures may be used above their declarations.

use std::borrow::Cow;

use pomlin_syntax::ast::{self, View};
use pomlin_syntax::{Node, Parse, SyntaxKind};

use super::resolver::Resolver;
use super::shared::Shared;
use crate::ir::Number;
use crate::template::{Block, InPlace, Needs, Template};
use crate::{Code, Problem, ProcedureId};

/// A statement or query outside any procedure.
struct Loose<'a> {
    node: Node<'a>,
    block: Block,
    needs: Needs,
}

impl<'a> Resolver<'a> {
    pub(crate) fn file(text: &'a str, parse: &'a Parse, overrides: &[(String, Number)]) -> Self {
        let mut resolver = Self::new(text, parse);
        let items: Vec<Node<'a>> = parse.root().children().collect();
        let procedures: Vec<_> = items.iter().copied().filter_map(ast::Procedure::cast).collect();
        resolver.found.templates.reserve_exact(procedures.len() + 1);
        let shared = resolver.declarations(&items, &procedures, overrides);
        let ids = (0..).map(ProcedureId).zip(procedures.iter().copied());

        let explicit_main = resolver.procedures.get("main").copied();
        let main = explicit_main.unwrap_or(ProcedureId(procedures.len() as u32));
        let mut declarations = Vec::new();
        let mut loose = Vec::new();
        for shared in shared {
            let (block, needs) =
                resolver.item(shared.syntax.range().start(), Some(main), |resolver| resolver.shared_value(&shared));
            declarations.push((shared.ids, Loose { node: shared.syntax.node(), block, needs }));
        }
        let is_loose =
            |node: &&Node<'_>| !matches!(node.kind(), SyntaxKind::Const | SyntaxKind::Var | SyntaxKind::Procedure);
        let has_statements =
            items.iter().any(|node| is_loose(&node)) || declarations.iter().any(|(_, loose)| !loose.block.is_empty());
        if has_statements && explicit_main.is_none() {
            resolver.procedures.insert(Cow::Borrowed("main"), main);
            resolver.found.templates.push(Template { name: "main".into(), implicit: true, ..Template::default() });
        }
        for &node in items.iter().filter(is_loose) {
            let mut block = Vec::new();
            let ((), needs) =
                resolver.item(node.range().start(), Some(main), |resolver| resolver.entry(node, &mut block));
            loose.push(Loose { node, block, needs });
        }
        for (id, procedure) in ids.clone() {
            if resolver.template(id).in_place != InPlace::Formula {
                resolver.body(id, procedure);
            }
        }
        resolver.settle_messages();

        // By now every assignment has been seen, so it is known which undeclared names are variables.
        for (ids, declaration) in declarations {
            let sound = resolver.found.is_sound(&declaration.needs);
            ids.into_iter().for_each(|id| resolver.definition(id).facts.broken |= !sound);
            // A broken value may or may not have been meant to be a constant.
            if has_statements && (!sound || !declaration.block.is_empty()) {
                loose.push(declaration);
            }
        }
        loose.sort_by_key(|loose| loose.node.range().start());
        for (id, procedure) in ids {
            resolver.queries(id, procedure.body().into_iter().flat_map(ast::Block::queries));
        }
        match explicit_main {
            Some(main) => resolver.refuse_second_main(main, &loose),
            None if has_statements => resolver.implicit_main(main, loose),
            None => {}
        }
        resolver.report_unknown_reads();
        resolver
    }

    /// Declares every name at the top of the file, and settles all that constants decide. Gives the `var`s in the order of the text.
    fn declarations(
        &mut self,
        items: &[Node<'a>],
        procedures: &[ast::Procedure<'a>],
        overrides: &[(String, Number)],
    ) -> Vec<Shared<'a>> {
        let constants = self.declare_constants(items);
        let channels = self.declare_channels(items);
        let mut shared = self.declare_shared(items);
        procedures.iter().for_each(|&procedure| self.declare_procedure(procedure));
        let ids = (0..).map(ProcedureId).zip(procedures.iter().copied());
        ids.clone().for_each(|(id, procedure)| self.declare_parameters(id, procedure));

        self.formulas(procedures);
        ids.clone().for_each(|(id, procedure)| self.defaults(id, procedure));
        self.evaluate_constants(&constants, overrides);

        channels.into_iter().for_each(|(syntax, id)| self.channel_shape(syntax, id));
        shared.iter().for_each(|shared| self.shared_shape(shared));
        ids.for_each(|(id, procedure)| self.inputs(id, procedure));
        shared.sort_by_key(|shared| shared.ids[0]);
        shared
    }

    fn implicit_main(&mut self, id: ProcedureId, loose: Vec<Loose<'a>>) {
        let queries: Vec<_> = loose.iter().filter_map(|loose| ast::Query::cast(loose.node)).collect();
        let root = self.parse.root();
        let ((), mut needs) =
            self.item(root.range().end(), Some(id), |resolver| resolver.check_parallel_operands(root));
        needs.failed |= self.doubts.may_hide_statements;
        let sites = &self.found.sites;
        let main = &mut self.found.templates[id.0 as usize];
        if let (Some(first), Some(last)) = (loose.first(), loose.last()) {
            let statement = first.block.first().map(|statement| sites[statement.site.0 as usize].0);
            main.name_range = statement.map_or(first.node.range(), |site| site.head);
            main.range = first.node.range().cover(last.node.range());
        }
        for loose in loose {
            main.body.extend(loose.block);
            needs.absorb(loose.needs);
        }
        main.needs = needs;
        self.queries(id, queries);
    }

    fn refuse_second_main(&mut self, main: ProcedureId, loose: &[Loose<'a>]) {
        let is_damaged = |node: Node<'_>| self.parse.damage_at(node.range().start()).is_some();
        let whole = loose.iter().filter(|loose| !is_damaged(loose.node));
        let mut whole = whole.filter(|loose| loose.node.kind() != SyntaxKind::Var || self.found.is_sound(&loose.needs));
        let Some(first) = whole.next() else { return };
        let is_echo = self.doubts.may_hide_statements || loose.iter().any(|loose| is_damaged(loose.node));
        self.template(main).needs.failed = true;
        let message = match first.node.kind() {
            SyntaxKind::Var => {
                "this value is no constant, so it is a statement of `main`, and there is a `proc main` too: assign it there"
            }
            SyntaxKind::Query => {
                "a query outside any procedure belongs to `main`, and there is a `proc main` too: move it inside"
            }
            _ => {
                "statements outside any procedure form `main`, and there is a `proc main` too: move them inside, or rename it"
            }
        };
        if !is_echo {
            let problem = Problem::new(Code::DuplicateName, first.node.range(), message);
            let name = self.template(main).name_range;
            self.found.report(problem.related(name, "`proc main` is here"));
        }
    }
}
