//! The statements that stand in for a summarised region: the scheduler picks an extreme point, and
//! chance an outcome.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_traits::Zero;
use pomlin_program::ir::{
    BinaryOperator, Block, Draw, Expr, Fate, Number, Place, Procedure, Role, StatementKind, Variable, VariableId,
};

use super::footprint::Cell;
use super::region::Output;
use super::summary::{Detail, Summary, Vertex};
use super::syntax::{At, joined, plus};
use crate::limits::MAX_NUMBER_BITS;

/// A region's summaries, by the values of its inputs that vary.
pub(super) type Table = BTreeMap<Vec<Number>, Arc<Summary>>;

/// About the most statements that stand in for one call.
const MAX_SIZE: usize = 20_000;

/// Whether a table may take one more summary, whose numbers must be short enough for a program.
pub(super) fn fits(summary: &Summary, table: &Table) -> bool {
    let size = 16 + summary.outcomes.len() * summary.vertices.len();
    let mut numbers =
        summary.vertices.iter().flat_map(|vertex| vertex.chances.iter().chain([&vertex.fated, &vertex.ticks]));
    (table.len() + 1) * size <= MAX_SIZE
        && numbers.all(|number| (number.numer().bits() + number.denom().bits()) as usize <= MAX_NUMBER_BITS * 3 / 4)
}

pub(super) struct StandIn<'a> {
    at: At,
    procedure: &'a Procedure,
    outputs: &'a [Output],
    detail: Detail,
    /// Holds the number of the outcome, and before that whether the inputs are in the table.
    scratch: VariableId,
}

impl<'a> StandIn<'a> {
    pub fn new(at: At, procedure: &'a mut Procedure, outputs: &'a [Output], detail: Detail) -> Self {
        let scratch = procedure.add_variable(Variable::hidden("outcome", Role::Local));
        StandIn { at, procedure, outputs, detail, scratch }
    }

    /// Where the inputs are not in the table, the region itself runs. So a table that lacks some costs only time.
    pub fn for_table(&self, inputs: &[Cell], table: &Table, region: Block) -> Block {
        if let Some(only) = table.get(&Vec::new()) {
            return self.for_summary(only);
        }
        let keys: Vec<&Vec<Number>> = table.keys().collect();
        let compare = |operator, input: usize, key: &[Number]| {
            Expr::binary(operator, inputs[input].place(self.procedure).read(), Expr::Number(key[input].clone()))
        };
        let is_before = |key: &[Number]| {
            (0..inputs.len()).rev().fold(Expr::integer(0), |later, input| {
                Expr::conditional(
                    compare(BinaryOperator::Equal, input, key),
                    later,
                    compare(BinaryOperator::Less, input, key),
                )
            })
        };
        let mark = |is_missed: u8| self.at.assign(Place::scalar(self.scratch), Expr::integer(is_missed));
        let leaf = |(key, summary): (&Vec<Number>, &Arc<Summary>)| {
            let tests = (0..inputs.len()).map(|input| compare(BinaryOperator::Equal, input, key)).collect();
            let found = self.for_summary(summary).into_iter().chain([mark(0)]).collect();
            vec![self.at.branch(joined(BinaryOperator::And, tests).unwrap_or(Expr::integer(1)), found, vec![mark(1)])]
        };
        let mut block = self.at.one_of(table.iter().map(leaf).collect(), &|middle, then, otherwise| {
            StatementKind::If { condition: is_before(keys[middle]), then, otherwise }
        });
        if block.is_empty() {
            return region;
        }
        block.push(self.at.branch(Expr::Variable(self.scratch), region, Vec::new()));
        block
    }

    fn for_summary(&self, summary: &Summary) -> Block {
        let options = summary.vertices.iter().map(|vertex| self.for_vertex(summary, vertex)).collect();
        self.at.one_of(options, &|_, left, right| StatementKind::Choice { left, right })
    }

    fn for_vertex(&self, summary: &Summary, vertex: &Vertex) -> Block {
        let (fated, lost) = match self.detail {
            Detail::Fate(Fate::Fails) => (Fate::Fails, Fate::Deadlocks),
            Detail::Fate(fate) => (fate, Fate::Fails),
            Detail::None | Detail::Ticks | Detail::RoundedDown => (Fate::Fails, Fate::Fails),
        };
        let results = vertex.chances.iter().zip(&summary.outcomes).filter(|(chance, _)| !chance.is_zero());
        let endings =
            [(vertex.fated.clone(), fated), (vertex.lost(), lost)].into_iter().filter(|(chance, _)| !chance.is_zero());
        let (chances, blocks): (Vec<Number>, Vec<Block>) = results
            .map(|(chance, outcome)| (chance.clone(), self.for_outcome(outcome)))
            .chain(endings.map(|(chance, fate)| (chance, self.for_fate(fate))))
            .unzip();
        let mut block = Vec::new();
        if !vertex.ticks.is_zero() {
            block.push(self.at.statement(StatementKind::Tick(Expr::Number(vertex.ticks.clone()))));
        }
        if chances.len() > 1 {
            let rows = chances.into_iter().enumerate().map(|(row, chance)| (Expr::integer(row), Expr::Number(chance)));
            let (target, draw) = (Place::scalar(self.scratch), Draw::Table(rows.collect()));
            block.push(self.at.statement(StatementKind::Draw { target, draw }));
        }
        block.extend(self.at.one_of(blocks, &|middle, then, otherwise| {
            let condition = Expr::binary(BinaryOperator::Less, Expr::Variable(self.scratch), Expr::integer(middle));
            StatementKind::If { condition, then, otherwise }
        }));
        block
    }

    fn for_outcome(&self, outcome: &[Number]) -> Block {
        let changes =
            self.outputs.iter().zip(outcome).filter(|(output, result)| !(output.is_counter && result.is_zero()));
        let change = |(output, result): (&Output, &Number)| {
            let (place, result) = (output.cell.place(self.procedure), Expr::Number(result.clone()));
            let value = if output.is_counter { plus(place.read(), result) } else { result };
            self.at.assign(place, value)
        };
        changes.map(change).collect()
    }

    fn for_fate(&self, fate: Fate) -> Block {
        let kind = match fate {
            Fate::Terminates => StatementKind::Skip,
            Fate::Fails => StatementKind::Assert(Expr::integer(0)),
            Fate::Deadlocks => StatementKind::Atomic { guard: Some(Expr::integer(0)), body: Vec::new() },
            Fate::Diverges => {
                StatementKind::While { condition: Expr::integer(1), body: vec![self.at.statement(StatementKind::Skip)] }
            }
        };
        vec![self.at.statement(kind)]
    }
}
