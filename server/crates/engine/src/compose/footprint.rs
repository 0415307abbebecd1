//! Which cells a part of a program reads and writes.

use std::collections::BTreeSet;
use std::ops::Range;

use pomlin_program::ir::{BinaryOperator, Expr, Number, Place, Procedure, Statement, StatementKind, VariableId};

use super::fold::integer;
use super::ranges::{self, Ranges};

/// A procedure whose statements may touch more cells than this, all told, is not taken apart.
const MAX_ACCESSES: usize = 1_500_000;

/// A scalar, or one cell of an array.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Cell {
    pub variable: VariableId,
    pub index: u32,
}

pub(super) type Cells = BTreeSet<Cell>;

impl Cell {
    pub fn scalar(variable: VariableId) -> Self {
        Cell { variable, index: 0 }
    }

    pub fn place(self, procedure: &Procedure) -> Place {
        let index = procedure.variable(self.variable).length.map(|_| Expr::integer(self.index));
        Place { variable: self.variable, index }
    }

    pub fn first_value(self, procedure: &Procedure) -> Number {
        procedure.variable(self.variable).initial_value(self.index as usize)
    }

    pub fn set_first_value(self, procedure: &mut Procedure, value: Number) {
        let variable = &mut procedure.variables[self.variable.0 as usize];
        variable.initial.resize(variable.cells(), variable.initial_value(0));
        variable.initial[self.index as usize] = value;
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Read,
    /// `x := x + e`, whose reading of `x` tells the step nothing.
    Add,
    Write,
    /// To one of several cells.
    MayWrite,
}

#[derive(Default)]
pub(super) struct Footprint {
    /// Those that may be read before they are written.
    pub exposed: Cells,
    pub writes: Cells,
    /// Those that are written on every way to the end.
    pub sure: Cells,
    /// Those that are added to, and never otherwise touched.
    pub counters: Cells,
    plain: Cells,
}

impl Footprint {
    /// Turns the cells that matter after the part into those that matter before it.
    pub fn carry_back(&self, live: &mut Cells) {
        self.sure.iter().for_each(|cell| _ = live.remove(cell));
        live.extend(&self.exposed);
    }

    pub fn touches(&self, cell: &Cell) -> bool {
        self.plain.contains(cell) || self.counters.contains(cell)
    }

    pub fn touched(&self) -> impl Iterator<Item = Cell> {
        self.plain.iter().chain(&self.counters).copied()
    }
}

pub(super) struct Footprints {
    lengths: Vec<Option<u32>>,
    /// Without them, arrays are overlooked.
    ranges: Option<Ranges>,
}

impl Footprints {
    /// `query` may be read at any time. `None` if the procedure is too large.
    pub fn new(procedure: &Procedure, query: Option<&Expr>) -> Option<Self> {
        Self::build(procedure, query, false)
    }

    /// The same, but the range of a variable holds its first value even if that is never read.
    pub fn with_first_values(procedure: &Procedure, query: Option<&Expr>) -> Option<Self> {
        Self::build(procedure, query, true)
    }

    fn build(procedure: &Procedure, query: Option<&Expr>, keeps_first_values: bool) -> Option<Self> {
        let lengths = procedure.variables.iter().map(|variable| variable.length).collect();
        let mut footprints = Footprints { lengths, ranges: None };
        let mut unwritten = footprints.of(&procedure.body).exposed;
        unwritten.extend(query.map(|query| footprints.read_by(query)).unwrap_or_default());
        footprints.ranges = Some(Ranges::new(procedure, query, |variable| {
            keeps_first_values || unwritten.contains(&Cell::scalar(variable))
        }));
        let mut total = 0;
        let mut count = |_, cells: Range<u32>, _| total += cells.len();
        procedure.statements().for_each(|statement| footprints.visit(statement, &mut count));
        query.into_iter().for_each(|query| footprints.visit_reads(query, &mut Vec::new(), &mut count));
        (total <= MAX_ACCESSES).then_some(footprints)
    }

    pub fn range_of(&self, expr: &Expr) -> Option<ranges::Range> {
        self.ranges.as_ref()?.of(expr)
    }

    /// The one cell that an expression is, if its index is a constant within the array.
    pub fn cell_of(&self, expr: &Expr) -> Option<Cell> {
        match expr {
            Expr::Variable(variable) => Some(Cell::scalar(*variable)),
            Expr::Cell(array, index) if integer(index).is_some() => {
                self.cells(*array, Some(index)).next().map(|index| Cell { variable: *array, index })
            }
            _ => None,
        }
    }

    pub fn read_by(&self, expr: &Expr) -> Cells {
        let mut reads = Cells::new();
        self.visit_reads(expr, &mut Vec::new(), &mut |variable, cells, _| {
            reads.extend(cells.map(|index| Cell { variable, index }));
        });
        reads
    }

    /// What a statement does itself, without its blocks. Reads come first.
    pub fn accesses(&self, statement: &Statement) -> Vec<(Cell, Access)> {
        let mut accesses = Vec::new();
        self.visit(statement, &mut |variable, cells, access| {
            accesses.extend(cells.map(|index| (Cell { variable, index }, access)));
        });
        accesses
    }

    /// The cells that a statement may change itself.
    pub fn written_by(&self, statement: &Statement) -> impl Iterator<Item = Cell> + use<> {
        self.accesses(statement).into_iter().filter(|(_, access)| *access != Access::Read).map(|(cell, _)| cell)
    }

    pub fn of(&self, block: &[Statement]) -> Footprint {
        let mut footprint = Footprint::default();
        self.walk(block, &mut footprint);
        footprint.counters.retain(|cell| !footprint.plain.contains(cell));
        footprint
    }

    /// Returns the cells that the block has added to those surely written.
    fn walk(&self, block: &[Statement], footprint: &mut Footprint) -> Cells {
        let mut added = Cells::new();
        for statement in block {
            let mut own = Cells::new();
            for (cell, access) in self.accesses(statement) {
                if access == Access::Add { &mut footprint.counters } else { &mut footprint.plain }.insert(cell);
                match access {
                    Access::Read if footprint.sure.contains(&cell) => {}
                    Access::Read => _ = footprint.exposed.insert(cell),
                    _ => _ = footprint.writes.insert(cell),
                }
                own.extend((access == Access::Write && footprint.sure.insert(cell)).then_some(cell));
            }
            let mut branches = statement.kind.blocks().into_iter().map(|block| {
                let added = self.walk(block, footprint);
                added.iter().for_each(|cell| _ = footprint.sure.remove(cell));
                added
            });
            let inner: Cells = match statement.kind {
                StatementKind::While { .. } | StatementKind::For { .. } => {
                    // There may be no round, and then not even the index is written.
                    branches.next();
                    std::mem::take(&mut own).iter().for_each(|cell| _ = footprint.sure.remove(cell));
                    Cells::new()
                }
                StatementKind::Parallel(_) => branches.flatten().collect(),
                _ => branches.reduce(|first, second| &first & &second).unwrap_or_default(),
            };
            footprint.sure.extend(&inner);
            added.extend(own.into_iter().chain(inner));
        }
        added
    }

    fn cells(&self, variable: VariableId, index: Option<&Expr>) -> Range<u32> {
        let Some(Some(length)) = self.lengths.get(variable.0 as usize).copied() else { return 0..1 };
        let Some(ranges) = &self.ranges else { return 0..0 };
        let within = |end: i64| end.clamp(0, length.into()) as u32;
        index
            .and_then(|index| ranges.of(index))
            .map_or(0..length, |range| within(range.low)..within(range.high.saturating_add(1)))
    }

    /// `bound` holds the indices of the enclosing quantifiers.
    fn visit_reads(
        &self,
        expr: &Expr,
        bound: &mut Vec<VariableId>,
        visit: &mut dyn FnMut(VariableId, Range<u32>, Access),
    ) {
        match expr {
            Expr::Number(_) => {}
            Expr::Variable(variable) if bound.contains(variable) => {}
            Expr::Variable(variable) => visit(*variable, 0..1, Access::Read),
            Expr::Cell(array, index) => {
                self.visit_reads(index, bound, visit);
                visit(*array, self.cells(*array, Some(index)), Access::Read);
            }
            Expr::Unary(_, operand) => self.visit_reads(operand, bound, visit),
            Expr::Binary(_, left, right) => [left, right].into_iter().for_each(|it| self.visit_reads(it, bound, visit)),
            Expr::Conditional { condition, then, otherwise } => {
                [condition, then, otherwise].into_iter().for_each(|part| self.visit_reads(part, bound, visit));
            }
            Expr::Quantified { index, from, to, body, .. } => {
                [from, to].into_iter().for_each(|end| self.visit_reads(end, bound, visit));
                bound.push(*index);
                self.visit_reads(body, bound, visit);
                bound.pop();
            }
        }
    }

    fn visit(&self, statement: &Statement, visit: &mut dyn FnMut(VariableId, Range<u32>, Access)) {
        let write =
            |place: &Place| if self.cell_of(&place.read()).is_some() { Access::Write } else { Access::MayWrite };
        let mut reads = statement.kind.expressions();
        let mut writes = Vec::new();
        match &statement.kind {
            StatementKind::Assign(pairs) => {
                reads.clear();
                for (place, value) in pairs {
                    let is_alone = || pairs.iter().filter(|(other, _)| other.variable == place.variable).count() == 1;
                    let addends = addends(&place.read(), value).filter(|_| write(place) == Access::Write && is_alone());
                    writes.push((
                        place.variable,
                        place.index.as_ref(),
                        if addends.is_some() { Access::Add } else { write(place) },
                    ));
                    reads.extend(addends.unwrap_or_else(|| vec![value]).into_iter().chain(&place.index));
                }
            }
            StatementKind::Draw { target, .. } => writes.push((target.variable, target.index.as_ref(), write(target))),
            kind => writes.extend(kind.targets().into_iter().map(|variable| (variable, None, Access::Write))),
        }
        reads.into_iter().for_each(|expr| self.visit_reads(expr, &mut Vec::new(), visit));
        writes.into_iter().for_each(|(variable, index, access)| visit(variable, self.cells(variable, index), access));
    }
}

/// The other operands, if `value` is a sum that holds `own` with a plus.
fn addends<'a>(own: &Expr, value: &'a Expr) -> Option<Vec<&'a Expr>> {
    let (rest, mut addends) = match value {
        _ if value == own => return Some(Vec::new()),
        Expr::Binary(BinaryOperator::Add, left, right) if **right == *own => (left, Vec::new()),
        Expr::Binary(BinaryOperator::Add | BinaryOperator::Subtract, left, right) => (right, addends(own, left)?),
        _ => return None,
    };
    addends.push(rest);
    Some(addends)
}
