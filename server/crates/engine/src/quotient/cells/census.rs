//! The code that keeps the cells: a few in hand, and counts of all the others.
//!
//! Each array shrinks to its *slots*: first those for the cells that a variable points to, then the
//! indices that are singled out. A variable holds the number of a slot, so subscripts and tests of
//! equality stay as they were. The other cells are in the *table*, with a row for each kind and its
//! count. The rows are sorted and the empty ones are 0, so equal censuses are equal states.

use pomlin_program::ir::BinaryOperator::{self, Add, And, Equal, Greater, GreaterOrEqual, Less, Or};
use pomlin_program::ir::{
    Block, Expr, Function, Number, Place, Role, Site, Statement, StatementKind, Variable, VariableId,
};

use crate::budget::Limit;
use crate::limits::MAX_NUMBER_BITS;
use crate::quotient::terms::joined;

/// The limit that a run meets when it has more kinds of cell than the table has rows.
pub(crate) const TABLE_IS_FULL: Limit = Limit::NumberSize;

/// What a variable holds while it points to no cell.
pub(super) const NO_SLOT: i64 = -1;

/// An array, and its values in the table unless nothing reads them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Column {
    pub array: VariableId,
    pub values: Option<VariableId>,
}

pub(super) struct Census {
    /// The procedure's variables, to which the code adds.
    pub variables: Vec<Variable>,
    pub site: Site,
    pub columns: Vec<Column>,
    pub rows: usize,
    /// The array that holds each cell's class, if there are several.
    pub classes: Option<VariableId>,
    pub counts: VariableId,
    /// The slots for cells that a variable points to.
    pub in_hand: usize,
    /// For each of those, how many variables do.
    pointers: VariableId,
}

pub(super) enum Filling {
    Value(Expr),
    /// Each cell gets that of this array.
    Copy(VariableId),
}

pub(super) fn compare(operator: BinaryOperator, left: Expr, right: impl Into<num_bigint::BigInt>) -> Expr {
    Expr::binary(operator, left, Expr::integer(right))
}

pub(super) fn cell(array: VariableId, index: usize) -> Place {
    Place::cell(array, Expr::integer(index))
}

impl Census {
    /// `kinds` are sorted, each with a value for every array in `kept`, and a count.
    pub fn new(
        variables: Vec<Variable>,
        kept: &[VariableId],
        kinds: &[(Vec<Number>, usize)],
        rows: usize,
        in_hand: usize,
    ) -> Self {
        let (counts, pointers) = (VariableId(0), VariableId(0));
        let mut census =
            Census { variables, site: Site(0), columns: Vec::new(), rows, classes: None, counts, in_hand, pointers };
        census.counts = census.array(rows, kinds.iter().map(|(_, count)| Number::from_integer((*count).into())));
        census.pointers = census.array(in_hand, []);
        for (position, &array) in kept.iter().enumerate() {
            let values = Some(census.array(rows, kinds.iter().map(|(kind, _)| kind[position].clone())));
            census.columns.push(Column { array, values });
        }
        census
    }

    fn array(&mut self, length: usize, first: impl IntoIterator<Item = Number>) -> VariableId {
        let initial = first.into_iter().chain(std::iter::repeat(Number::default())).take(length).collect();
        self.variables.push(Variable {
            length: Some(length as u32),
            initial,
            ..Variable::hidden("census", Role::Shared)
        });
        VariableId(self.variables.len() as u32 - 1)
    }

    /// A variable of one statement's own, so that threads stay interchangeable.
    pub fn temporary(&mut self) -> Place {
        self.variables.push(Variable::hidden("census step", Role::Index));
        Place::scalar(VariableId(self.variables.len() as u32 - 1))
    }

    pub fn statement(&self, kind: StatementKind) -> Statement {
        Statement { site: self.site, kind }
    }

    pub fn set(&self, place: &Place, value: Expr) -> Statement {
        self.statement(StatementKind::Assign(vec![(place.clone(), value)]))
    }

    fn add(&self, place: Place, amount: Expr) -> Statement {
        self.set(&place, Expr::binary(Add, place.read(), amount))
    }

    pub fn when(&self, condition: Expr, then: Block) -> Statement {
        self.statement(StatementKind::If { condition, then, otherwise: Vec::new() })
    }

    pub fn count(&self, row: usize) -> Expr {
        cell(self.counts, row).read()
    }

    pub fn is_in_hand(&self, slot: usize) -> Expr {
        compare(Greater, cell(self.pointers, slot).read(), 0)
    }

    /// The array's value in a row.
    pub fn value(&self, array: VariableId, row: usize) -> Expr {
        let values = self.columns.iter().find(|column| column.array == array).and_then(|column| column.values);
        values.map_or(Expr::integer(0), |values| cell(values, row).read())
    }

    pub fn kept(&self) -> impl DoubleEndedIterator<Item = (VariableId, VariableId)> {
        self.columns.iter().filter_map(|column| Some((column.array, column.values?)))
    }

    /// The arrays of the table, the counts last.
    pub fn table(&self) -> Vec<VariableId> {
        self.kept().map(|(_, values)| values).chain([self.counts]).collect()
    }

    /// Adds so many cells of a kind to the table.
    fn insert(&mut self, kind: &[Expr], cells: Expr) -> Block {
        let (place, table) = (self.temporary(), self.table());
        let is_before = |row| {
            let is_less = table.iter().zip(kind).rfold(Expr::integer(0), |at_tie, (&values, value)| {
                let test = |operator| Expr::binary(operator, cell(values, row).read(), value.clone());
                Expr::binary(Or, test(Less), Expr::binary(And, test(Equal), at_tie))
            });
            Expr::binary(And, self.count(row), is_less)
        };
        let there = |array| Place::cell(array, place.read());
        let is_same =
            table.iter().zip(kind).map(|(&values, value)| Expr::binary(Equal, there(values).read(), value.clone()));
        let is_listed = joined(
            And,
            1,
            [compare(Less, place.read(), self.rows), there(self.counts).read()].into_iter().chain(is_same),
        );

        let mut shifted = Vec::new();
        for (&array, new) in table.iter().zip(kind.iter().chain([&cells])) {
            shifted.extend((0..self.rows).map(|row| {
                let moved = Expr::conditional(
                    compare(Equal, place.read(), row),
                    new.clone(),
                    cell(array, row.saturating_sub(1)).read(),
                );
                (
                    cell(array, row),
                    Expr::conditional(compare(Greater, place.read(), row), cell(array, row).read(), moved),
                )
            }));
        }
        // In a full table the last count would be lost. A number that is too large leaves the run unexplored instead.
        let too_large = Expr::apply(Function::Power, [Expr::integer(2), Expr::integer(2 * MAX_NUMBER_BITS)]);
        if let Some((_, last)) = shifted.last_mut() {
            *last = Expr::conditional(self.count(self.rows - 1), too_large, last.clone());
        }
        let (then, otherwise) =
            (vec![self.add(there(self.counts), cells)], vec![self.statement(StatementKind::Assign(shifted))]);
        vec![
            self.set(&place, joined(Add, 0, (0..self.rows).map(is_before))),
            self.statement(StatementKind::If { condition: is_listed, then, otherwise }),
        ]
    }

    fn is_movable(&self, slot: &Expr) -> Expr {
        Expr::binary(And, compare(GreaterOrEqual, slot.clone(), 0), compare(Less, slot.clone(), self.in_hand))
    }

    /// Notes that one more variable points to a slot.
    pub fn retain(&self, slot: Expr) -> Statement {
        self.when(self.is_movable(&slot), vec![self.add(Place::cell(self.pointers, slot), Expr::integer(1))])
    }

    /// Notes that one fewer does. With the last, the cell goes back to the table.
    pub fn release(&mut self, slot: Expr) -> Statement {
        let pointers = Place::cell(self.pointers, slot.clone());
        let kind: Vec<Expr> = self.kept().map(|(array, _)| Place::cell(array, slot.clone()).read()).collect();
        let mut put_back = self.insert(&kind, Expr::integer(1));
        let blanks = self.columns.iter().map(|column| (Place::cell(column.array, slot.clone()), Expr::integer(0)));
        put_back.push(self.statement(StatementKind::Assign(blanks.collect())));
        let body = vec![self.add(pointers.clone(), Expr::integer(-1)), self.when(pointers.read().negation(), put_back)];
        self.when(self.is_movable(&slot), body)
    }

    /// Gives every cell of an array a new value.
    pub fn overwrite(&mut self, array: VariableId, filling: Filling) -> Block {
        let value = self.temporary();
        let (source, mut steps) = match filling {
            Filling::Copy(source) => (Some(source), Vec::new()),
            Filling::Value(expr) => (None, vec![self.set(&value, expr)]),
        };
        let slots = (0..self.variables[array.0 as usize].cells()).map(|slot| {
            let value = source.map_or(value.read(), |source| cell(source, slot).read());
            (
                cell(array, slot),
                if slot < self.in_hand {
                    Expr::conditional(self.is_in_hand(slot), value, Expr::integer(0))
                } else {
                    value
                },
            )
        });
        steps.push(self.statement(StatementKind::Assign(slots.collect())));

        // Rows may now be equal or out of order, so the table is emptied and filled again.
        let (table, row) = (self.table(), self.temporary());
        let old: Vec<VariableId> = table.iter().map(|_| self.array(self.rows, [])).collect();
        let cells = || {
            table
                .iter()
                .zip(&old)
                .flat_map(|(&table, &old)| (0..self.rows).map(move |row| (cell(table, row), cell(old, row))))
        };
        let emptied = cells().flat_map(|(table, old)| [(old, table.read()), (table, Expr::integer(0))]);
        steps.push(self.statement(StatementKind::Assign(emptied.collect())));
        let blanks = self.statement(StatementKind::Assign(cells().map(|(_, old)| (old, Expr::integer(0))).collect()));
        let was = |position: usize| Place::cell(old[position], row.read()).read();
        let copied = source.and_then(|source| self.kept().position(|(array, _)| array == source));
        let new = |(position, (own, _))| if own == array { copied.map_or(value.read(), was) } else { was(position) };
        let kind: Vec<Expr> = self.kept().enumerate().map(new).collect();
        let insertion = self.insert(&kind, was(kind.len()));
        let body = vec![self.when(was(kind.len()), insertion)];
        steps.push(self.statement(StatementKind::For {
            index: row.variable,
            from: Expr::integer(0),
            to: Expr::integer(self.rows - 1),
            body,
        }));
        steps.push(blanks);
        steps
    }
}
