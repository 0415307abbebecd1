//! An array that is filled with draws and then read once from left to right: each cell is drawn when the reading gets to it.
//!
//! The draws are alike and cannot fail, and nothing looks at them before, so it does not matter when they are made.
//! Only the few cells around the reader's place are then part of a state.
//!
//! A scheduler does look: after `for i in 0..3 { c[i] ~ flip(1/2) }`, a choice can guess the coins.

use pomlin_program::ir::BinaryOperator::{Add, And, Equal, GreaterOrEqual, LessOrEqual, Subtract};
use pomlin_program::ir::{
    Block, Draw, Expr, Number, Place, Quantifier, Role, Site, Statement, StatementKind, Variable, VariableId,
};

use super::problem::Problem;
use super::safety::{Extent, Safety};
use super::scopes::{self, without_offset};
use super::terms::{connective, integer, set};
use crate::answer::Reason;
use crate::budget::Budget;
use crate::options::Method;
use crate::text;

/// The most cells that one round may read.
const MAX_WINDOW: i64 = 16;

pub(super) fn draw_when_read(problem: &mut Problem, budget: &Budget) -> Vec<Reason> {
    if text::has(&problem.procedure.body, |kind| text::is_parallel(kind) || text::is_choice(kind)) {
        return Vec::new();
    }
    let written = problem.written_arrays(1);
    let delay = |array| {
        budget.check().ok()?;
        *problem = Filling::of(problem, array)?.delayed(problem)?;
        let text =
            format!("each cell of `{}` is drawn when it is first read, and forgotten after", problem.name(array));
        Some(Reason::new(Method::Cells, None, text))
    };
    written.into_iter().filter_map(delay).collect()
}

/// The outermost loop that does nothing but draw the array's cells.
struct Filling {
    array: VariableId,
    place: usize,
    site: Site,
    cells: Extent,
    draw: Draw,
}

impl Filling {
    fn of(problem: &Problem, array: VariableId) -> Option<Self> {
        let [place, _] = scopes::only_writer_in_loop(&problem.procedure.body, array)?;
        let StatementKind::For { index, from, to, body } = &problem.procedure.body[place].kind else { return None };
        let [Statement { site, kind: kind @ StatementKind::Draw { target, draw } }] = &body[..] else { return None };
        let (own, offset) = without_offset(target.index.as_ref()?);
        let is_alike = draw.expressions().iter().all(|operand| matches!(operand, Expr::Number(_)));
        let cells = (integer(from)? + offset, integer(to)? + offset);
        (*own == Expr::Variable(*index)
            && is_alike
            && !problem.is_read_midway(array)
            && !Safety::new(problem).may_not_finish(kind))
        .then(|| Filling { array, place, site: *site, cells, draw: draw.clone() })
    }

    fn delayed(&self, problem: &Problem) -> Option<Problem> {
        let (mut delayed, reader) = self.with_one_reader(problem)?;
        let StatementKind::For { index, from, to, body } = &delayed.procedure.body[reader].kind else { return None };
        let (index, from, to) = (*index, integer(from)?, integer(to)?);
        let (behind, ahead) = self.window(&delayed, index, body)?;
        let is_drawn = |cell: i64| (self.cells.0..=self.cells.1).contains(&cell);
        let draw = |target| self.make(StatementKind::Draw { target, draw: self.draw.clone() });
        let draw_cell = |cell| draw(Place::cell(self.array, cell));

        let mut body = body.clone();
        let next = Expr::binary(Add, Expr::Variable(index), Expr::integer(ahead));
        if behind == ahead && is_drawn(from + ahead) && is_drawn(to + ahead) {
            let only = delayed.procedure.add_variable(Variable::hidden("cell", Role::Local));
            let is_cell = |part: &Expr| matches!(part, Expr::Cell(read, _) if *read == self.array);
            scopes::replace(&mut body, &mut |part| is_cell(part).then_some(Expr::Variable(only)));
            body.insert(0, draw(Place::scalar(only)));
        } else {
            let (condition, then) = (within(&next, self.cells), vec![draw_cell(next)]);
            body.insert(0, self.make(StatementKind::If { condition, then, otherwise: Vec::new() }));
        }
        let first =
            (from + behind..from + ahead).filter(|&cell| is_drawn(cell)).map(|cell| draw_cell(Expr::integer(cell)));
        let [from, to] = [from, to].map(Expr::integer);
        let statements = &mut delayed.procedure.body;
        statements[reader].kind = StatementKind::For { index, from, to, body };
        statements.splice(reader..reader, first);
        statements.remove(self.place);
        Some(delayed)
    }

    /// The program with every read of the array in one outermost loop, and the place of that.
    fn with_one_reader(&self, problem: &Problem) -> Option<(Problem, usize)> {
        let body = &problem.procedure.body;
        let readers = (0..body.len()).filter(|&at| at != self.place && scopes::mentions([&body[at]], self.array) > 0);
        let readers: Vec<usize> = readers.chain(problem.is_observed(self.array).then_some(body.len())).collect();
        let (&[reader], mut scanned) = (&readers[..], problem.clone()) else { return None };
        let variables = problem.procedure.variables.clone();
        let mut scan = Scan { filling: self, safety: Safety::new(problem), variables, body: Vec::new(), rounds: None };
        match scanned.procedure.body.get_mut(reader).map(|statement| &mut statement.kind) {
            _ if reader < self.place => return None,
            Some(StatementKind::For { .. }) => return Some((scanned, reader)),
            Some(StatementKind::While { .. }) => return None,
            Some(kind) => kind.expressions_mut().into_iter().try_for_each(|expr| scan.hoist(expr))?,
            None => scanned.observed_mut().try_for_each(|expr| scan.hoist(expr))?,
        }
        (scopes::mentions(scanned.procedure.body.get(reader), self.array) == 0).then_some(())?;
        let (index, (from, to)) = scan.rounds?;
        let [from, to] = [from, to].map(Expr::integer);
        scanned.procedure.body.insert(reader, self.make(StatementKind::For { index, from, to, body: scan.body }));
        scanned.procedure.variables = scan.variables;
        Some((scanned, reader))
    }

    /// How far behind and ahead of its index a round reads.
    fn window(&self, problem: &Problem, index: VariableId, body: &Block) -> Option<Extent> {
        let safety = Safety::new(problem).with(index, (0, 0));
        let mut window: Option<Extent> = None;
        for (_, subscript) in scopes::cells(body).filter(|(array, _)| *array == self.array) {
            let is_once = subscript.variables().filter(|&read| read == index).count() == 1;
            let (least, most) = safety.extent(subscript).filter(|_| is_once && is_added(subscript, index))?;
            window = Some(window.map_or((least, most), |(behind, ahead)| (behind.min(least), ahead.max(most))));
        }
        window.filter(|(behind, ahead)| ahead - behind < MAX_WINDOW)
    }

    fn make(&self, kind: StatementKind) -> Statement {
        Statement { site: self.site, kind }
    }
}

fn is_added(sum: &Expr, index: VariableId) -> bool {
    match sum {
        Expr::Binary(Add, left, right) => is_added(left, index) || is_added(right, index),
        Expr::Binary(Subtract, left, _) => is_added(left, index),
        _ => *sum == Expr::Variable(index),
    }
}

fn within(value: &Expr, (least, most): Extent) -> Expr {
    let test = |operator, end| Expr::binary(operator, value.clone(), Expr::integer(end));
    Expr::binary(And, test(GreaterOrEqual, least), test(LessOrEqual, most))
}

/// One loop that works out the quantifiers over the array, each in a variable of its own.
struct Scan<'a> {
    filling: &'a Filling,
    safety: Safety<'a>,
    variables: Vec<Variable>,
    body: Block,
    rounds: Option<(VariableId, Extent)>,
}

impl Scan<'_> {
    fn hoist(&mut self, expr: &mut Expr) -> Option<()> {
        let (operator, own, from, to, term) = match &*expr {
            _ if expr.variables().all(|read| read != self.filling.array) => return Some(()),
            Expr::Cell(array, _) if *array == self.filling.array => return None,
            _ if let Some(it) = expr.extremum() => (it.operator, it.index, it.from, it.to, it.body),
            Expr::Quantified { quantifier, index, from, to, body } if expr.application().is_none() => {
                (connective(*quantifier), *index, &**from, &**to, &**body)
            }
            _ => return expr.children_mut().into_iter().try_for_each(|child| self.hoist(child)),
        };
        let range = integer(from).zip(integer(to)).filter(|(from, to)| from <= to && !self.safety.may_fail(term))?;
        let (index, rounds) = self.rounds.unwrap_or_else(|| (self.fresh(Role::Index, false), range));
        self.rounds = Some((index, (rounds.0.min(range.0), rounds.1.max(range.1))));

        let total = self.fresh(Role::Shared, operator == connective(Quantifier::Forall));
        let mut term = term.clone();
        term.replace(&mut |part| (*part == Expr::Variable(own)).then_some(Expr::Variable(index)));
        let mut next = Expr::binary(operator, Expr::Variable(total), term.clone());
        if expr.extremum().is_some() {
            next = Expr::conditional(Expr::binary(Equal, Expr::Variable(index), Expr::integer(range.0)), term, next);
        }
        let (condition, then) = (within(&Expr::Variable(index), range), vec![self.filling.make(set(total, next))]);
        self.body.push(self.filling.make(StatementKind::If { condition, then, otherwise: Vec::new() }));
        *expr = Expr::Variable(total);
        Some(())
    }

    fn fresh(&mut self, role: Role, is_true: bool) -> VariableId {
        let first = Number::from_integer(u8::from(is_true).into());
        self.variables.push(Variable { initial: vec![first], ..Variable::hidden("scan", role) });
        VariableId(self.variables.len() as u32 - 1)
    }
}
