//! A part of a program that runs while no other thread does, cut out as a procedure of its own.

use pomlin_program::ir::{Block, Expr, Number, Place, Procedure, Role, Site, StatementKind, Variable, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::fold::{bare, integer};
use super::footprint::{Cell, Cells, Footprint};
use super::syntax::{self, At};
use crate::text;

/// A cell that the region may change and that matters afterwards.
#[derive(Clone, Copy)]
pub(super) struct Output {
    pub cell: Cell,
    /// Whether the region only adds to it. Its result is then the amount, whatever the cell held.
    pub is_counter: bool,
}

impl Output {
    pub fn after(self, before: &Number, result: &Number) -> Number {
        if self.is_counter { before + result } else { result.clone() }
    }
}

pub(super) struct Region {
    /// The cells whose values at the start may matter.
    pub inputs: Vec<Cell>,
    pub outputs: Vec<Output>,
    /// It holds nothing of the rest of the program, not even in its numbering, so that equal
    /// regions are equal procedures. Its outcome is the outputs.
    procedure: Procedure,
    /// Where each input is there.
    own_inputs: Vec<Cell>,
}

impl Region {
    /// `live` are the cells that matter after the block, whose footprint is given.
    pub fn new(whole: &Procedure, mut block: Block, footprint: &Footprint, live: &Cells) -> Self {
        let output = |&cell: &Cell| Output { cell, is_counter: footprint.counters.contains(&cell) };
        let outputs: Vec<Output> = footprint.writes.iter().filter(|cell| live.contains(cell)).map(output).collect();
        let may_stay = outputs.iter().filter(|output| !output.is_counter && !footprint.sure.contains(&output.cell));
        let inputs: Cells = footprint.exposed.iter().copied().chain(may_stay.map(|output| output.cell)).collect();

        let mut renaming = Renaming::new(whole, &mut block);
        syntax::rename(&mut block, &mut |place| renaming.rename(place));
        let mut sites = FxHashMap::default();
        let mut renumber = |site: &mut Site| {
            let next = Site(sites.len() as u32);
            *site = *sites.entry(*site).or_insert(next);
        };
        text::change_all(&mut block, &mut |statement| {
            renumber(&mut statement.site);
            if let StatementKind::Parallel(threads) = &mut statement.kind {
                threads.iter_mut().for_each(|thread| renumber(&mut thread.site));
            }
        });
        let own_inputs = inputs.iter().map(|&cell| renaming.cell(cell)).collect();
        let results: Vec<Cell> = outputs.iter().map(|output| renaming.cell(output.cell)).collect();
        let mut procedure = bare(renaming.variables, block);
        let mut copies = Vec::new();
        for result in results {
            let copy = procedure.add_variable(Variable::hidden("output", Role::Local));
            procedure.outcome.push(copy);
            copies.push((Place::scalar(copy), result.place(&procedure).read()));
        }
        let last = At(Site(sites.len() as u32));
        procedure.body.extend((!copies.is_empty()).then(|| last.statement(StatementKind::Assign(copies))));
        Region { inputs: inputs.into_iter().collect(), outputs, procedure, own_inputs }
    }

    /// The region as it starts from these values of its inputs.
    pub fn started(&self, value_of: impl Fn(Cell) -> Number) -> Procedure {
        let mut procedure = self.procedure.clone();
        for (&input, own) in self.inputs.iter().zip(&self.own_inputs) {
            own.set_first_value(&mut procedure, value_of(input));
        }
        procedure
    }
}

/// Numbers variables in the order of their first mention. An array whose indices are all constants
/// becomes a scalar for each cell that is used.
struct Renaming<'a> {
    whole: &'a Procedure,
    arrays: FxHashSet<VariableId>,
    known: FxHashMap<Cell, VariableId>,
    variables: Vec<Variable>,
}

impl<'a> Renaming<'a> {
    fn new(whole: &'a Procedure, block: &mut Block) -> Self {
        let mut arrays = FxHashSet::default();
        syntax::rename(block, &mut |place| {
            let Some(length) = whole.variable(place.variable).length else { return };
            if !place.index.as_ref().and_then(integer).is_some_and(|index| (0..length.into()).contains(&index)) {
                arrays.insert(place.variable);
            }
        });
        Renaming { whole, arrays, known: FxHashMap::default(), variables: Vec::new() }
    }

    fn cell(&mut self, cell: Cell) -> Cell {
        let stays_array = self.arrays.contains(&cell.variable);
        let key = if stays_array { Cell::scalar(cell.variable) } else { cell };
        let variable = *self.known.entry(key).or_insert_with(|| {
            let Variable { name, role, length, boolean, .. } = self.whole.variable(cell.variable);
            let length = length.filter(|_| stays_array);
            self.variables.push(Variable {
                name: name.clone(),
                role: *role,
                length,
                initial: Vec::new(),
                boolean: *boolean,
            });
            VariableId(self.variables.len() as u32 - 1)
        });
        Cell { variable, index: if stays_array { cell.index } else { 0 } }
    }

    fn rename(&mut self, place: &mut Place) {
        let index: Option<Expr> = place.index.take_if(|_| !self.arrays.contains(&place.variable));
        let index = index.as_ref().and_then(integer).unwrap_or(0) as u32;
        place.variable = self.cell(Cell { variable: place.variable, index }).variable;
    }
}
