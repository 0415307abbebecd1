//! Writes a procedure with fewer kinds of statement: no call, no `for`, and a `skip` only before each step that
//! takes a turn. The steps that this adds touch only what no other thread writes.

use pomlin_program::ir::BinaryOperator::{Add, LessOrEqual, Quotient};
use pomlin_program::ir::{
    Block, Expr, Number, Place, Procedure, Role, Site, Statement, StatementKind, Variable, VariableId,
};

use crate::certificate::abstraction::draft::{Draft, Grain, Store};
use crate::certificate::abstraction::question::Question;
use crate::compile::turns::Turns;

/// The procedure from the statement of its body at `first` on.
pub fn draft(procedure: &Procedure, first: usize, stores: Vec<Store>, question: &Question) -> Draft {
    let mut draft = Draft {
        procedure: Procedure { body: Block::new(), ..procedure.clone() },
        stores,
        question: question.clone(),
        grain: Grain::Coarse,
        counted: Vec::new(),
        proxies: Default::default(),
    };
    let turns = question.is_uniform.then(|| Turns::new(procedure));
    draft.procedure.body = plain(procedure.body[first..].to_vec(), turns.as_ref(), 0, &mut draft);
    draft
}

/// `depth` is the number of forks around the block.
fn plain(block: Block, turns: Option<&Turns>, depth: u32, draft: &mut Draft) -> Block {
    let mut rewritten = Block::new();
    for statement in block {
        let takes_turn = turns.is_some_and(|turns| turns.is_taken_by(&statement, depth));
        let Statement { site, mut kind } = statement;
        let wait = takes_turn.then_some(Statement { site, kind: StatementKind::Skip });
        let inner_turns = turns.filter(|_| !matches!(kind, StatementKind::Atomic { .. }));
        let inner_depth = depth + u32::from(matches!(kind, StatementKind::Parallel(_)));
        for inner in kind.blocks_mut() {
            *inner = plain(std::mem::take(inner), inner_turns, inner_depth, draft);
        }
        rewritten.extend(wait.clone());
        match kind {
            StatementKind::Skip => {}
            StatementKind::Call { arguments, body, .. } => {
                let bindings = arguments.into_iter().map(|(name, value)| (Place::scalar(name), value));
                rewritten.push(Statement { site, kind: StatementKind::Assign(bindings.collect()) });
                rewritten.extend(body);
            }
            StatementKind::For { index, from, to, body } => {
                rewritten.extend(counting(site, index, [from, to], body, draft))
            }
            StatementKind::While { condition, mut body } => {
                body.extend(wait);
                rewritten.push(Statement { site, kind: StatementKind::While { condition, body } });
            }
            kind => rewritten.push(Statement { site, kind }),
        }
    }
    rewritten
}

/// A `for`, as a step that reads its bounds and a `while`.
fn counting(
    site: Site,
    index: VariableId,
    [from, to]: [Expr; 2],
    mut body: Block,
    draft: &mut Draft,
) -> [Statement; 2] {
    let assign = |pairs| Statement { site, kind: StatementKind::Assign(pairs) };
    // `div 1` fails on a fraction, as a bound does.
    let whole = |bound| Expr::binary(Quotient, bound, Expr::integer(1));
    let index = Place::scalar(index);
    let mut start = vec![(index.clone(), whole(from))];
    let last = if matches!(&to, Expr::Number(number) if number.is_integer()) {
        to
    } else {
        let last = Place::scalar(draft.add_variable(Variable::hidden("last", Role::Index), |_| Number::default()));
        start.push((last.clone(), whole(to)));
        last.read()
    };
    let condition = Expr::binary(LessOrEqual, index.read(), last);
    body.push(assign(vec![(index.clone(), Expr::binary(Add, index.read(), Expr::integer(1)))]));
    draft.counted.push(site);
    [assign(start), Statement { site, kind: StatementKind::While { condition, body } }]
}
