//! Calls solved once.
//!
//! **Condition.** The procedure's own thread makes the call, so no other thread is running, and the
//! callee writes nothing that an `ever` event reads.
//!
//! **Why the figure stays.** By the paper's linearization lemma, `lin(A ; B)` is `lin(B)` after `lin(A)`.
//! What follows the call depends only on its outputs, so all that a scheduler can do inside is to pick a
//! distribution of them from a convex set, and the best is an extreme point. One that is fair
//! picks from the set of fair schedulers, as no thread outlives the call.
//!
//! **Without it.** In `{ f() } || { y := x }` with `proc f() { x := 1; x := 0 }`, a summary of `f` never shows `x = 1`.

use num_traits::Zero;
use pomlin_program::ir::{Block, Expr, Number, Procedure, Quantity, Site, StatementKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::candidates::{self, Address, Candidates, Search};
use super::fold::Problem;
use super::footprint::{Cell, Cells, Footprints};
use super::inputs::{self, Stop};
use super::region::{Output, Region};
use super::stand_in::{StandIn, Table};
use super::summary::{Allowance, Asker, Detail, Vertex};
use super::syntax::At;
use crate::answer::Reason;
use crate::options::Method;
use crate::report::Binding;
use crate::text;

/// After this many calls that have no summary, no more are tried.
const MAX_REFUSALS: usize = 6;

pub(super) struct Summarised {
    pub problem: Problem,
    pub reasons: Vec<Reason>,
}

/// The procedure with its calls summarised, if there are any worth it.
pub(super) fn summarise(asker: &Asker<'_>, problem: &Problem, detail: Detail) -> Option<Summarised> {
    let is_watched = matches!(problem.quantity, Quantity::Ever(_));
    let Rewritten { procedure, reasons } = rewrite(asker, &problem.procedure, problem.query(), is_watched, detail)?;
    Some(Summarised { problem: Problem { procedure, quantity: problem.quantity.clone() }, reasons })
}

/// The same for a started region, whose outcome is what matters.
pub(super) fn simplify(asker: &Asker<'_>, procedure: &Procedure, detail: Detail) -> Option<Procedure> {
    let is_on = asker.task.methods.has(Method::Summaries);
    is_on.then(|| rewrite(asker, procedure, None, false, detail)).flatten().map(|rewritten| rewritten.procedure)
}

/// The results of one coin, each with its chance and what it writes.
pub(crate) type Coin = Vec<(Number, Vec<Binding>)>;

/// The extreme points of the first statement's summary.
pub(super) fn coins_of_first(asker: &Asker<'_>, problem: &Problem) -> Option<Vec<Coin>> {
    let (procedure, footprints) = (&problem.procedure, Footprints::new(&problem.procedure, problem.query())?);
    let (call, rest) = procedure.body.split_at_checked(1)?;
    let (footprint, mut live) =
        (footprints.of(call), problem.query().map(|query| footprints.read_by(query)).unwrap_or_default());
    let shows_steps = match problem.quantity {
        Quantity::Ever(_) => !footprint.writes.is_disjoint(&live),
        Quantity::Ticks => text::has(call, |kind| matches!(kind, StatementKind::Tick(_))),
        _ => false,
    };
    footprints.of(rest).carry_back(&mut live);
    let region = (!shows_steps).then(|| Region::new(procedure, call.to_vec(), &footprint, &live))?;
    let summary = asker.summary(region.started(|cell| cell.first_value(procedure)), Detail::None, Allowance::OFTEN)?;
    let write = |(output, result): (&Output, &Number)| {
        let Cell { variable, index } = output.cell;
        let value = output.after(&output.cell.first_value(procedure), result);
        Binding { variable, cell: procedure.variable(variable).length.map(|_| index), value }
    };
    let coin = |vertex: &Vertex| {
        let results = vertex.chances.iter().zip(&summary.outcomes).filter(|(chance, _)| !chance.is_zero());
        let results =
            results.map(|(chance, outcome)| (chance.clone(), region.outputs.iter().zip(outcome).map(write).collect()));
        vertex.lost().is_zero().then(|| results.collect())
    };
    summary.vertices.iter().map(coin).collect()
}

struct Rewritten {
    procedure: Procedure,
    reasons: Vec<Reason>,
}

fn rewrite(
    asker: &Asker<'_>,
    procedure: &Procedure,
    query: Option<&Expr>,
    is_watched: bool,
    detail: Detail,
) -> Option<Rewritten> {
    let mut procedure = procedure.body.iter().any(candidates::holds_a_call).then(|| procedure.clone())?;
    candidates::store_results_outside(&mut procedure);
    let footprints = Footprints::new(&procedure, query)?;
    let mut live = query.map(|query| footprints.read_by(query)).unwrap_or_default();
    let watched = if is_watched { live.clone() } else { Cells::new() };
    for &variable in &procedure.outcome {
        live.extend((0..procedure.variable(variable).cells() as u32).map(|index| Cell { variable, index }));
    }
    let mut refused = FxHashSet::default();
    while refused.len() < MAX_REFUSALS {
        asker.budget.check().ok()?;
        let search = Search { procedure: &procedure, footprints: &footprints, watched: &watched, refused: &refused };
        let candidates = Some(search.candidates(&live)).filter(|found| !found.is_empty())?;
        match inputs::tables(asker, &procedure, &candidates, detail) {
            Ok(tables) if tables.is_empty() => return None,
            Ok(tables) => {
                let result = Rewritten { procedure: procedure.clone(), reasons: Vec::new() };
                let mut rewriter = Rewriter { candidates: &candidates, tables: &tables, detail, result };
                rewriter.result.procedure.body = rewriter.block(&procedure.body);
                return Some(rewriter.result);
            }
            Err(Stop::Refused(call)) => _ = refused.insert(call),
            Err(Stop::TooManyStores) => return None,
        }
    }
    None
}

struct Rewriter<'a> {
    candidates: &'a Candidates,
    tables: &'a FxHashMap<Address, Table>,
    detail: Detail,
    result: Rewritten,
}

impl Rewriter<'_> {
    fn block(&mut self, block: &Block) -> Block {
        let mut copy = block.clone();
        for (statement, copy) in block.iter().zip(&mut copy).filter(|(it, _)| candidates::holds_a_call(it)) {
            let address = Address::of(statement);
            if let (Some(table), StatementKind::Call { callee, body, .. }) = (self.tables.get(&address), &mut copy.kind)
            {
                let (candidate, at) = (&self.candidates[&address], At(statement.site));
                let stand_in = StandIn::new(at, &mut self.result.procedure, &candidate.region.outputs, self.detail);
                *body = stand_in.for_table(&candidate.varying, table, std::mem::take(body));
                self.note(statement.site, callee, table.len());
            } else {
                let blocks = statement.kind.blocks().into_iter().zip(copy.kind.blocks_mut());
                blocks.for_each(|(inner, copy)| *copy = self.block(inner));
            }
        }
        copy
    }

    fn note(&mut self, site: Site, callee: &str, starts: usize) {
        let subject = if callee.is_empty() { "each part".into() } else { format!("`{callee}`") };
        let text = match starts {
            1 => format!("{subject} is solved once, and used as one step"),
            _ => format!("{subject} is solved once for each value of what it reads, and used as one step"),
        };
        let reason = Reason::new(Method::Summaries, Some(site), text);
        if !self.result.reasons.contains(&reason) {
            self.result.reasons.push(reason);
        }
    }
}
