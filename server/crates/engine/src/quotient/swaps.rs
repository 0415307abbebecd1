//! An array whose cells are only swapped, and all but a few of which are equal: those few, by their places.
//!
//! That is what [merging values](super::values) leaves of a deck of cards. A state then has one number for each card
//! that matters. Where a cell that holds none of them is swapped with a random one, the draw has a branch for each
//! such card and one for all other cells, since swapping equal values changes nothing.
//!
//! Every subscript must be sure to lie in the array, as nothing is left that could fail. After `card[0] := card[1]`
//! a card could be in two places, and the array stays.

use std::collections::BTreeMap;

use pomlin_program::ir::BinaryOperator::{Add, And, Divide, Equal, LessOrEqual, Or, Subtract};
use pomlin_program::ir::{Block, Draw, Expr, Number, Place, Role, Statement, StatementKind, Variable, VariableId};

use super::problem::Problem;
use super::safety::Safety;
use super::scopes;
use super::terms::joined;
use crate::answer::Reason;
use crate::budget::Budget;
use crate::options::Method;
use crate::text;

/// The states are the length to this power.
const MAX_FOLLOWED: usize = 4;

pub(super) fn follow_places(problem: &mut Problem, budget: &Budget) -> Vec<Reason> {
    let body = &problem.procedure.body;
    let is_only_swapped = |&array: &VariableId| {
        problem.procedure.variable(array).length.is_some()
            && !text::has(body, |kind| kind.targets().contains(&array) && swapped(kind, array).is_none())
    };
    let arrays: Vec<VariableId> = scopes::written(body).into_iter().filter(is_only_swapped).collect();
    let follow = |array| {
        let (mut followed, safety) = (problem.clone(), Safety::new(problem));
        let deck = Deck::of(problem, &safety, array, &mut followed.procedure.variables)?;
        deck.block(&mut followed.procedure.body);
        followed.observed_mut().for_each(|expr| deck.expression(expr));
        let count = deck.cards.len();
        *problem = followed;
        let text =
            format!("the cells of `{}` are only swapped, so just the places of {count} are kept", problem.name(array));
        Some(Reason::new(Method::Values, None, text))
    };
    arrays.into_iter().take_while(|_| budget.check().is_ok()).filter_map(follow).collect()
}

struct Deck<'a> {
    problem: &'a Problem,
    safety: &'a Safety<'a>,
    array: VariableId,
    /// The value of all other cells.
    plain: Number,
    /// The variable that holds each card's place, and the card.
    cards: Vec<(VariableId, Number)>,
}

/// The two subscripts, if the statement swaps two cells of the array and does nothing else.
fn swapped(kind: &StatementKind, array: VariableId) -> Option<[&Expr; 2]> {
    let StatementKind::Assign(pairs) = kind else { return None };
    let [(first, into_first), (second, into_second)] = &pairs[..] else { return None };
    let is_swap =
        [first.variable, second.variable] == [array; 2] && *into_first == second.read() && *into_second == first.read();
    Some([first.index.as_ref()?, second.index.as_ref()?]).filter(|_| is_swap)
}

fn equal(left: &Expr, right: &Expr) -> Expr {
    Expr::binary(Equal, left.clone(), right.clone())
}

impl<'a> Deck<'a> {
    fn of(
        problem: &'a Problem,
        safety: &'a Safety<'a>,
        array: VariableId,
        variables: &mut Vec<Variable>,
    ) -> Option<Self> {
        let (body, declared) = (&problem.procedure.body, problem.procedure.variable(array));
        let mut subscripts = scopes::cells(body).chain(problem.observed().flat_map(scopes::cells_read));
        if subscripts.any(|(read, subscript)| read == array && !safety.has_cell(array, subscript)) {
            return None;
        }
        let mut places = BTreeMap::<Number, Vec<usize>>::new();
        (0..declared.cells()).for_each(|cell| places.entry(declared.initial_value(cell)).or_default().push(cell));
        let plain = places.iter().max_by_key(|(_, cells)| cells.len())?.0.clone();
        places.remove(&plain);
        // Equal cards would be told apart, which the array does not do.
        let most = MAX_FOLLOWED.min((declared.cells() - 1) / 2);
        if !(1..=most).contains(&places.len()) || places.values().any(|cells| cells.len() > 1) {
            return None;
        }
        let follow = |(card, cells): (Number, Vec<usize>)| {
            let initial = vec![Number::from_integer(cells[0].into())];
            variables.push(Variable { initial, ..Variable::hidden("place", Role::Shared) });
            (VariableId(variables.len() as u32 - 1), card)
        };
        Some(Deck { problem, safety, array, plain, cards: places.into_iter().map(follow).collect() })
    }

    fn places(&self) -> impl Iterator<Item = Expr> {
        self.cards.iter().map(|&(place, _)| Expr::Variable(place))
    }

    fn block(&self, block: &mut Block) {
        for at in 1..block.len() {
            if let Some(kind) = self.partner(&block[at - 1], &block[at].kind) {
                block[at - 1].kind = kind;
            }
        }
        for Statement { kind, .. } in block {
            if let Some([first, second]) = swapped(kind, self.array) {
                let moved = |&(variable, _): &(VariableId, Number)| {
                    let place = Expr::Variable(variable);
                    let otherwise = Expr::conditional(equal(&place, second), first.clone(), place.clone());
                    (Place::scalar(variable), Expr::conditional(equal(&place, first), second.clone(), otherwise))
                };
                *kind = StatementKind::Assign(self.cards.iter().map(moved).collect());
            }
            kind.expressions_mut().into_iter().for_each(|expr| self.expression(expr));
            kind.blocks_mut().into_iter().for_each(|inner| self.block(inner));
        }
    }

    /// A subscript that is inside its array reads no cell itself.
    fn expression(&self, expr: &mut Expr) {
        expr.replace(&mut |part| match part {
            Expr::Cell(array, subscript) if *array == self.array => {
                Some(self.cards.iter().fold(Expr::Number(self.plain.clone()), |other, (place, card)| {
                    Expr::conditional(equal(&Expr::Variable(*place), subscript), Expr::Number(card.clone()), other)
                }))
            }
            _ => None,
        });
    }

    /// For a draw that only picks the other cell of the swap that follows: one with fewer branches where that can be had.
    fn partner(&self, draw: &Statement, swap: &StatementKind) -> Option<StatementKind> {
        let StatementKind::Draw { target, draw: Draw::Uniform(from, to) } = &draw.kind else { return None };
        let own = match swapped(swap, self.array)? {
            [own, other] | [other, own] if *other == target.read() => own,
            _ => return None,
        };
        // The swap reads it twice. Another thread could move a card in between.
        let is_only_for_swap =
            self.problem.reads_of(target.variable) == 2 && own.variables().all(|it| it != target.variable);
        if !is_only_for_swap
            || self.safety.may_not_finish(&draw.kind)
            || text::has(&self.problem.procedure.body, text::is_parallel)
        {
            return None;
        }
        let size = Expr::binary(Add, Expr::binary(Subtract, to.clone(), from.clone()), Expr::integer(1));
        let is_in_range = |place: Expr| {
            Expr::binary(
                And,
                Expr::binary(LessOrEqual, from.clone(), place.clone()),
                Expr::binary(LessOrEqual, place, to.clone()),
            )
        };
        let share = |cells| Expr::binary(Divide, cells, size.clone());
        let others = Expr::binary(Subtract, size.clone(), joined(Add, 0, self.places().map(is_in_range)));
        let hits = self.places().map(|place| (place.clone(), share(is_in_range(place))));
        let rows = hits.chain([(own.clone(), share(others))]).collect();
        let few = Statement {
            site: draw.site,
            kind: StatementKind::Draw { target: target.clone(), draw: Draw::Table(rows) },
        };
        let condition = joined(Or, 0, self.places().map(|place| equal(&place, own)));
        Some(StatementKind::If { condition, then: vec![draw.clone()], otherwise: vec![few] })
    }
}
