//! What the program calls the counters and the locations of a system.

use pomlin_program::ir::VariableId;

use super::atlas::{Atlas, Cell};
use super::counters::Counter;
use super::draft::{Draft, Proxy};
use crate::certificate::algebra::polynomial::Polynomial;
use crate::certificate::legend::{Legend, Whereabouts};
use crate::ratio::Ratio;

struct Name {
    text: String,
    is_only_sign: bool,
}

pub fn legend(atlas: &Atlas<'_>) -> Legend {
    let owners = atlas.listing.slots.owners();
    let names: Vec<Option<Name>> = owners.map(|(variable, cell)| name(atlas.listing.draft, variable, cell)).collect();
    let counters = &atlas.counters.0;
    let whereabouts = |cell: &Cell| {
        let value = |slot: usize| cell.control.as_ref().and_then(|control| control.values[slot].clone());
        let in_slots = |(index, counter): (usize, &Counter)| {
            let shifted = Polynomial::counter(index).plus(-value(counter.slot).unwrap_or_default());
            shifted.scaled(&(Ratio::ONE / counter.stride.as_ref().unwrap_or(&Ratio::ONE)))
        };
        let fixed = (0..names.len()).filter(|&slot| atlas.counters.position(slot).is_none());
        Whereabouts {
            counters: counters.iter().enumerate().map(in_slots).collect(),
            facts: fixed.filter_map(|slot| Some(names[slot].as_ref()?.holding(&value(slot)?))).collect(),
            atoms: cell.atoms.clone(),
        }
    };
    let of_counter = |counter: &Counter| names[counter.slot].as_ref().filter(|name| !name.is_only_sign);
    Legend {
        names: counters.iter().map(|counter| of_counter(counter).map(|name| name.text.clone())).collect(),
        locations: atlas.cells.iter().map(whereabouts).collect(),
    }
}

/// `None` for a cell that the program does not know of, or whose value would mean nothing to its reader.
fn name(draft: &Draft, id: VariableId, cell: usize) -> Option<Name> {
    let (variable, proxy) = (draft.procedure.variable(id), draft.proxies.get(&id));
    let text = match draft.procedure.cell_name(id, cell) {
        _ if variable.is_hidden() || variable.name.is_empty() => return None,
        text if proxy == Some(&Proxy::Length) => format!("len({text})"),
        _ if draft.procedure.channel(id).is_some() => return None,
        text => text,
    };
    Some(Name { text, is_only_sign: proxy == Some(&Proxy::Sign) })
}

impl Name {
    fn holding(&self, value: &Ratio) -> String {
        match self.is_only_sign && !value.is_zero() {
            true => format!("{} {} 0", self.text, if *value > Ratio::ZERO { ">" } else { "<" }),
            false => format!("{} = {value}", self.text),
        }
    }
}
