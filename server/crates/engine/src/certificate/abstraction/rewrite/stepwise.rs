//! Steps that no polynomial describes, as atomic loops of steps that one does: a draw with unboundedly
//! many results, and a quotient that is rounded down.

use pomlin_program::ir::BinaryOperator::{Add, Divide, Greater, GreaterOrEqual, LessOrEqual, Quotient, Subtract};
use pomlin_program::ir::{
    BinaryOperator, Block, Draw, Expr, Number, Place, Role, Site, Statement, StatementKind, Variable,
};

use crate::certificate::abstraction::draft::Draft;

/// Rewrites every copy of such a step at a site, and tells whether there was one.
pub fn rewrite(draft: &mut Draft, site: Site) -> bool {
    let (mut body, before) = (std::mem::take(&mut draft.procedure.body), draft.procedure.variables.len());
    rewrite_block(&mut body, draft, site);
    draft.procedure.body = body;
    draft.counted.extend((draft.procedure.variables.len() > before).then_some(site));
    draft.procedure.variables.len() > before
}

fn rewrite_block(block: &mut Block, draft: &mut Draft, site: Site) {
    for statement in block {
        statement.kind.blocks_mut().into_iter().for_each(|inner| rewrite_block(inner, draft, site));
        let body = match &statement.kind {
            _ if statement.site != site => None,
            StatementKind::Draw { target, draw } => as_loop(target, draw, draft, site),
            StatementKind::Assign(pairs) => as_subtractions(pairs, draft, site),
            _ => None,
        };
        if let Some(body) = body {
            statement.kind = StatementKind::Atomic { guard: None, body };
        }
    }
}

fn locals(draft: &mut Draft) -> [Place; 2] {
    ["result", "left"]
        .map(|name| Place::scalar(draft.add_variable(Variable::hidden(name, Role::Local), |_| Number::default())))
}

/// `x := e div m`, for a whole `m` above 1.
fn as_subtractions(pairs: &[(Place, Expr)], draft: &mut Draft, site: Site) -> Option<Block> {
    let [(target, Expr::Binary(Quotient, dividend, divisor))] = pairs else { return None };
    if !matches!(&**divisor, Expr::Number(number) if number.is_integer() && *number > Number::from_integer(1.into())) {
        return None;
    }
    let [result, left] = locals(draft);
    let set = |place: &Place, value| Statement { site, kind: StatementKind::Assign(vec![(place.clone(), value)]) };
    let repeat = |condition, [up, down]: [BinaryOperator; 2]| {
        let count = set(&result, Expr::binary(up, result.read(), Expr::integer(1)));
        let body = vec![count, set(&left, Expr::binary(down, left.read(), (**divisor).clone()))];
        Statement { site, kind: StatementKind::While { condition, body } }
    };
    Some(vec![
        set(&result, Expr::integer(0)),
        set(&left, Expr::binary(Quotient, (**dividend).clone(), Expr::integer(1))),
        repeat(Expr::binary(GreaterOrEqual, left.read(), (**divisor).clone()), [Add, Subtract]),
        repeat(Expr::binary(Greater, Expr::integer(0), left.read()), [Subtract, Add]),
        set(target, result.read()),
    ])
}

/// Each round uses up one of the coins or larger values that are `left`, and may add 1 to the `result`.
fn as_loop(target: &Place, draw: &Draw, draft: &mut Draft, site: Site) -> Option<Block> {
    let statement = |kind| Statement { site, kind };
    let set = |place: &Place, value| statement(StatementKind::Assign(vec![(place.clone(), value)]));
    let compare = |operator, value, bound: i32| Expr::binary(operator, value, Expr::integer(bound));
    // `div 1` fails on a fraction, as the draw does.
    let whole = |bound: &Expr| Expr::binary(Quotient, bound.clone(), Expr::integer(1));
    let (first, count) = match draw {
        Draw::Binomial(count, _) => (Expr::integer(0), whole(count)),
        Draw::Uniform(from, to) | Draw::Any(from, to) => (whole(from), Expr::binary(Subtract, whole(to), whole(from))),
        Draw::Flip(_) | Draw::Table(_) => return None,
    };
    let [result, left] = locals(draft);
    let [raise, use_up] =
        [(&result, Add), (&left, Subtract)].map(|(place, operator)| set(place, compare(operator, place.read(), 1)));
    let stop = vec![set(&left, Expr::integer(0))];
    let mut block = vec![
        set(&result, first),
        set(&left, count),
        statement(StatementKind::Assert(compare(GreaterOrEqual, left.read(), 0))),
    ];
    let body = match draw {
        Draw::Binomial(_, probability) => {
            // A probability must be one even if no coin is flipped.
            let is_valid =
                [compare(GreaterOrEqual, probability.clone(), 0), compare(LessOrEqual, probability.clone(), 1)];
            block.extend(is_valid.map(|condition| statement(StatementKind::Assert(condition))));
            let coin = StatementKind::Random { probability: probability.clone(), left: vec![raise], right: Vec::new() };
            vec![statement(coin), use_up]
        }
        Draw::Any(..) => vec![statement(StatementKind::Choice { left: stop, right: vec![raise, use_up] })],
        _ => {
            let probability = Expr::binary(Divide, Expr::integer(1), compare(Add, left.read(), 1));
            vec![statement(StatementKind::Random { probability, left: stop, right: vec![raise, use_up] })]
        }
    };
    block.push(statement(StatementKind::While { condition: compare(Greater, left.read(), 0), body }));
    block.push(set(target, result.read()));
    Some(block)
}
