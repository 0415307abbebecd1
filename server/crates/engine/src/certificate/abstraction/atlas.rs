//! The locations found so far. Each control point is cut into cells, on demand, until every test
//! in its moves has one outcome in each.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::counters::Counters;
use super::draft::Grain;
use super::listing::Listing;
use super::mover::Mover;
use super::moves::{Control, Move};
use super::setback::{Evaluated, Setback};
use super::slots::Slot;
use crate::budget::Meter;
use crate::certificate::algebra::atom::Atom;
use crate::certificate::algebra::decision::{Decision, decide};
use crate::certificate::algebra::polyhedron::Polyhedron;
use crate::certificate::algebra::polynomial::{Polynomial, common_measure};
use crate::certificate::algebra::positivity::{greatest, least};
use crate::certificate::system::LocationId;
use crate::ratio::Ratio;

const MAX_LOCATIONS: usize = 500;
const MAX_CUTS: usize = 32;
/// The most values of a counter that [`Grain::Fine`] gives a location each.
const MAX_SINGLE_VALUES: u32 = 40;
/// A slot with more values than this becomes a counter: one that is computed from itself, and any other.
const MAX_ACCUMULATED_VALUES: usize = 4;
const MAX_VALUES: usize = 24;
/// A counter with more residues than this, for which the program has no use, gets a finer stride.
const MAX_IDLE_RESIDUES: usize = 2;

#[derive(Debug)]
pub struct Cell {
    /// `None` before the run.
    pub control: Option<Rc<Control>>,
    pub atoms: Vec<Atom>,
    pub moves: Rc<[Move]>,
}

#[derive(Debug, Clone)]
enum Node {
    Unseen(Vec<Atom>),
    /// The node where the atom holds, and the one where it does not.
    Cut(Atom, [usize; 2]),
    Cell(LocationId),
}

/// The states of a source that meet some further conditions.
#[derive(Debug, Clone)]
pub struct Part {
    pub region: Polyhedron,
    pub conditions: Vec<Atom>,
}

impl Part {
    /// The part where the condition holds, with the first of the nodes, and the rest with the second.
    fn divided(self, condition: Atom, [holds, fails]: [usize; 2]) -> impl Iterator<Item = (Part, usize)> {
        [(condition.negation(), fails), (condition, holds)].into_iter().filter_map(move |(condition, node)| {
            let region = self.region.with(&condition)?;
            Some((Part { region, conditions: self.conditions.iter().cloned().chain([condition]).collect() }, node))
        })
    }
}

pub struct Atlas<'a> {
    pub listing: &'a Listing<'a>,
    pub counters: &'a Counters,
    pub is_whole: Vec<bool>,
    pub meter: &'a mut Meter,
    pub cells: Vec<Cell>,
    /// Every atom by which some control point was cut.
    pub cuts: Vec<Atom>,
    roots: FxHashMap<Rc<Control>, usize>,
    nodes: Vec<Node>,
    /// The values that each slot has in some control point.
    seen: Vec<BTreeSet<Ratio>>,
}

impl<'a> Atlas<'a> {
    pub fn new(listing: &'a Listing<'a>, counters: &'a Counters, meter: &'a mut Meter) -> Evaluated<Self> {
        let is_whole = counters.are_whole();
        let region = &Polyhedron::whole_space(is_whole.len());
        let starts = Mover { listing, counters, is_whole: &is_whole, region, meter }.starts()?;
        Ok(Atlas {
            listing,
            counters,
            is_whole,
            meter,
            cells: vec![Cell { control: None, atoms: Vec::new(), moves: starts.into() }],
            cuts: Vec::new(),
            roots: FxHashMap::default(),
            nodes: Vec::new(),
            seen: vec![BTreeSet::new(); listing.slots.count()],
        })
    }

    /// Divides some states by the cell of `control` in which the update lands them.
    pub fn route(
        &mut self,
        part: Part,
        update: &[Polynomial],
        control: &Control,
    ) -> Evaluated<Vec<(Part, LocationId)>> {
        let (control, root) = self.root(control)?;
        let (mut pending, mut routed) = (vec![(part, root)], Vec::new());
        while let Some((part, node)) = pending.pop() {
            self.meter.spend(256 * part.region.generators().len())?;
            match self.nodes[node].clone() {
                Node::Unseen(atoms) => {
                    self.nodes[node] = self.look_at(&control, atoms)?;
                    pending.push((part, node));
                }
                Node::Cell(location) => routed.push((part, location)),
                Node::Cut(atom, sides) => {
                    match decide(&atom.form.after(update), atom.is_strict, &part.region, &self.is_whole) {
                        Decision::Always(holds) => pending.push((part, sides[usize::from(!holds)])),
                        Decision::Where(condition) => pending.extend(part.divided(condition, sides)),
                        Decision::Apart(condition) if part.conditions.len() < MAX_CUTS => {
                            pending.extend(part.divided(condition, [node; 2]))
                        }
                        Decision::Apart(_) | Decision::Unknown => return Err(Setback::TooLarge),
                    }
                }
            }
        }
        Ok(routed)
    }

    fn root(&mut self, control: &Control) -> Evaluated<(Rc<Control>, usize)> {
        if let Some((control, &root)) = self.roots.get_key_value(control) {
            return Ok((control.clone(), root));
        }
        for (slot, value) in control.values.iter().enumerate() {
            self.seen[slot].extend(value.clone());
            let most = match self.counters.position(slot) {
                Some(counter) if self.counters.0[counter].needs_residue => MAX_VALUES,
                Some(_) => MAX_IDLE_RESIDUES,
                None if self.listing.pinned[slot] => usize::MAX,
                None if self.listing.accumulating[slot] => MAX_ACCUMULATED_VALUES,
                None => MAX_VALUES,
            };
            if self.seen[slot].len() > most {
                return Err(self.finer(slot));
            }
        }
        let control = Rc::new(control.clone());
        self.roots.insert(control.clone(), self.nodes.len());
        self.nodes.push(Node::Unseen(Vec::new()));
        Ok((control, self.nodes.len() - 1))
    }

    /// Asks for a counter whose stride takes in all the values that the slot has had.
    fn finer(&self, slot: Slot) -> Setback {
        let gaps = self.seen[slot].iter().zip(self.seen[slot].iter().skip(1)).map(|(value, next)| next - value);
        Setback::Finer { slot, step: gaps.reduce(|step, gap| common_measure(&step, &gap)) }
    }

    /// A cut through the middle of a counter that has more than one value in the region, but few.
    fn halving(&self, region: &Polyhedron) -> Option<Atom> {
        (0..self.is_whole.len()).filter(|&counter| self.is_whole[counter]).map(Polynomial::counter).find_map(
            |counter| {
                let (least, greatest) = (least(&counter, region)?.ceil(), greatest(&counter, region)?.floor());
                let is_few = least < greatest && &greatest - &least < MAX_SINGLE_VALUES.into();
                let middle = Ratio::from(least + greatest) / Ratio::from(2);
                is_few.then(|| Atom::new(&counter.plus(-middle), true, &self.is_whole))
            },
        )
    }

    fn look_at(&mut self, control: &Rc<Control>, atoms: Vec<Atom>) -> Evaluated<Node> {
        if self.cells.len() == MAX_LOCATIONS || atoms.len() > MAX_CUTS {
            let can_count = |&slot: &Slot| self.seen[slot].len() > 2 && !self.listing.pinned[slot];
            let widest = (0..self.seen.len()).filter(can_count).max_by_key(|&slot| self.seen[slot].len());
            return Err(widest.map_or(Setback::TooLarge, |slot| self.finer(slot)));
        }
        let region = &Polyhedron::whole_space(self.is_whole.len()).with_all(&atoms).ok_or(Setback::TooLarge)?;
        let (listing, counters) = (self.listing, self.counters);
        let moves = match self.halving(region).filter(|_| listing.draft.grain == Grain::Fine) {
            Some(atom) => Err(Setback::Depends(atom)),
            None => Mover { listing, counters, is_whole: &self.is_whole, region, meter: self.meter }.moves(control),
        };
        match moves {
            Ok(moves) => {
                self.cells.push(Cell { control: Some(control.clone()), atoms, moves: moves.into() });
                Ok(Node::Cell(self.cells.len() - 1))
            }
            Err(Setback::Depends(atom)) => {
                let sides = [atom.clone(), atom.negation()].map(|side| {
                    self.nodes.push(Node::Unseen(atoms.iter().cloned().chain([side]).collect()));
                    self.nodes.len() - 1
                });
                if !self.cuts.contains(&atom) {
                    self.cuts.push(atom.clone());
                }
                Ok(Node::Cut(atom, sides))
            }
            Err(setback) => Err(setback),
        }
    }
}
