//! Writes independent parts one after another, each followed by what the query needs of it.

use pomlin_program::ir::{BinaryOperator, Block, Expr, Place, Quantity, Role, StatementKind, Variable, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::early;
use super::fold::{self, Problem};
use super::footprint::{Cell, Cells, Footprints};
use super::parts::Split;
use super::syntax::{self, At, joined};
use super::terms::{Owner, Splitter, Term};

pub(super) struct Sequence {
    /// Its body is empty, and its query reads the totals.
    pub problem: Problem,
    pub split: Split,
    /// For each part.
    pub terms: Vec<Vec<Term>>,
    /// For each part, the variables that its body ends by giving its terms' values.
    pub results: Vec<Vec<VariableId>>,
    /// Whether nothing reads the parts' cells but their terms.
    pub is_complete: bool,
}

impl Sequence {
    pub fn new(mut problem: Problem, mut split: Split, footprints: &Footprints) -> Self {
        problem.procedure.body.clear();
        let (mut terms, mut is_complete) = (split.parts.iter().map(|_| Vec::new()).collect(), split.tail.is_empty());
        let is_watched = matches!(problem.quantity, Quantity::Ever(_));
        if is_complete && let Some(mut query) = problem.query().cloned() {
            if !is_watched {
                share_out_totals(&mut problem, &mut split, &mut query, footprints);
            }
            let own = split
                .parts
                .iter()
                .enumerate()
                .flat_map(|(at, part)| part.writes.iter().map(move |&cell| (cell, Owner::Part(at))));
            let owners: FxHashMap<Cell, Owner> =
                own.chain(split.totals.iter().map(|&cell| (cell, Owner::Several))).collect();
            let splitter = Splitter {
                procedure: &mut problem.procedure,
                footprints,
                owners: &owners,
                of_parts: terms,
                is_complete,
            };
            let found = splitter.split(&query, !matches!(problem.quantity, Quantity::Mean(_)));
            (terms, is_complete) = (found.of_parts, found.is_complete);
            if let Quantity::Finally(query) | Quantity::Mean(query) = &mut problem.quantity {
                *query = found.query;
            }
        }
        let mut results = Vec::new();
        for (part, terms) in split.parts.iter_mut().zip(&terms) {
            let terms = terms.iter().filter(|_| !is_watched);
            let pair = |term: &Term| {
                (problem.procedure.add_variable(Variable::hidden("result", Role::Local)), term.value.clone())
            };
            let pairs: Vec<(VariableId, Expr)> = terms.map(pair).collect();
            results.push(pairs.iter().map(|(result, _)| *result).collect());
            let pairs: Vec<_> = pairs.into_iter().map(|(result, value)| (Place::scalar(result), value)).collect();
            part.body.extend((!pairs.is_empty()).then(|| At(split.site).statement(StatementKind::Assign(pairs))));
        }
        Sequence { problem, split, terms, results, is_complete }
    }

    pub fn all_terms(&self) -> impl Iterator<Item = &Term> {
        self.terms.iter().flatten()
    }

    pub fn has_term_that_may_fail(&self) -> bool {
        self.all_terms().any(|term| fold::may_fail(&term.value, &self.problem.procedure))
    }

    /// Each part is a call, which can be solved by itself. `last` is the part that must come after the others.
    pub fn finish(self, last: Option<usize>, footprints: &Footprints) -> Problem {
        let Sequence { mut problem, split, terms, results, .. } = self;
        let is_watched = matches!(problem.quantity, Quantity::Ever(_));
        let watched: Cells = problem
            .query()
            .filter(|_| is_watched && split.head.is_empty())
            .map(|event| footprints.read_by(event))
            .unwrap_or_default();
        let (at, mut body, mut started) = (At(split.site), split.head, FxHashSet::default());
        let mut parts: Vec<_> = split.parts.into_iter().zip(terms).zip(results).collect();
        let last = last.map(|last| parts.remove(last));
        // In the order in which the query reads them, so that few of its totals are open at a time.
        parts.sort_by_key(|((_, terms), _)| terms.iter().map(|term| term.total).min());
        parts.extend(last);
        for ((part, terms), results) in parts {
            body.push(at.statement(StatementKind::Call {
                callee: String::new(),
                arguments: Vec::new(),
                body: part.body,
            }));
            for (term, result) in terms.iter().zip(results) {
                let (total, result) = (Expr::Variable(term.total), Expr::Variable(result));
                let is_first = started.insert(term.total) && term.operator != BinaryOperator::Add;
                let value = if is_first { result } else { Expr::binary(term.operator, total, result) };
                body.push(at.assign(Place::scalar(term.total), value));
            }
            // The event has seen the first values already, and they are one state where the last are many.
            let procedure = &problem.procedure;
            let reset = |cell: &Cell| (cell.place(procedure), Expr::Number(cell.first_value(procedure)));
            let resets: Vec<_> = part.writes.iter().filter(|cell| watched.contains(cell)).map(reset).collect();
            body.extend((!resets.is_empty()).then(|| at.statement(StatementKind::Assign(resets))));
        }
        problem.procedure.body = body.into_iter().chain(split.tail).collect::<Block>();
        early::evaluate(&mut problem, at);
        problem
    }
}

/// Gives each part its own share of a total that the query reads, and makes the query add them up.
fn share_out_totals(problem: &mut Problem, split: &mut Split, query: &mut Expr, footprints: &Footprints) {
    let mut shares = FxHashMap::<Cell, Vec<Expr>>::default();
    let read = &footprints.read_by(query) & &split.totals;
    // An index that is not constant could not be pointed at the shares.
    let is_indirect = |part: &Expr| matches!(part, Expr::Cell(..)) && footprints.cell_of(part).is_none();
    if read.is_empty() || query.descendants().any(is_indirect) {
        return;
    }
    for part in &mut split.parts {
        let mut own = FxHashMap::<Cell, VariableId>::default();
        syntax::rename(&mut part.body, &mut |place| {
            let Some(cell) = footprints.cell_of(&place.read()).filter(|cell| read.contains(cell)) else { return };
            *place = Place::scalar(*own.entry(cell).or_insert_with(|| {
                let Variable { name, role, .. } = problem.procedure.variable(cell.variable);
                let share =
                    Variable { name: name.clone(), role: *role, length: None, initial: Vec::new(), boolean: false };
                let share = problem.procedure.add_variable(share);
                shares.entry(cell).or_default().push(Expr::Variable(share));
                part.writes.insert(Cell::scalar(share));
                share
            }));
        });
    }
    query.replace(&mut |part| {
        let shares = shares.get(&footprints.cell_of(part)?)?;
        joined(BinaryOperator::Add, shares.iter().chain([part]).cloned().collect())
    });
    split.totals.retain(|cell| !read.contains(cell));
}
