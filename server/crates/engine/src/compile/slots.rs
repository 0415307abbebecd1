//! The numbered places that hold a run's values.

use pomlin_program::ir::{Channel, Procedure, VariableId};
use rustc_hash::FxHashMap;

use super::term::{Array, Slot, Term};
use crate::report::Binding;
use crate::word::{Values, Word};

/// Where each variable lives. The engine's own slots follow those of the variables.
#[derive(Debug, Clone)]
pub(crate) struct Slots {
    variables: Vec<Array>,
    is_array: Vec<bool>,
    channels: FxHashMap<VariableId, Channel>,
    /// For each variable, the first of the same name. Such copies tend to hold like values.
    namesakes: Vec<VariableId>,
    pub initial: Vec<Word>,
}

impl Slots {
    pub fn new(procedure: &Procedure, values: &mut Values) -> Self {
        let mut slots = Slots {
            variables: Vec::new(),
            is_array: Vec::new(),
            channels: FxHashMap::default(),
            namesakes: Vec::new(),
            initial: Vec::new(),
        };
        let mut first_named = FxHashMap::default();
        for (variable, id) in procedure.variables.iter().zip(0..) {
            let first = slots.initial.len();
            slots.variables.push(Array { first, length: variable.cells() as u32, variable: VariableId(id) });
            slots.namesakes.push(*first_named.entry(&variable.name).or_insert(VariableId(id)));
            slots.is_array.push(variable.length.is_some());
            if !variable.is_hidden() {
                slots.channels.extend(procedure.channel(VariableId(id)).map(|channel| (VariableId(id), channel)));
            }
            slots.initial.extend(variable.initial.iter().map(|number| values.word_of(number)));
            let rest = slots.initial.get(first).copied().unwrap_or_default();
            slots.initial.resize(first + variable.cells(), rest);
        }
        slots
    }

    pub fn count(&self) -> usize {
        self.initial.len()
    }

    pub fn add_hidden(&mut self) -> Slot {
        self.initial.push(0);
        self.initial.len() - 1
    }

    pub fn of(&self, variable: VariableId) -> Array {
        self.variables[variable.0 as usize]
    }

    /// Every variable's slots; a scalar has one.
    pub fn arrays(&self) -> impl Iterator<Item = Array> {
        self.variables.iter().copied()
    }

    /// The variable that a slot is part of, unless it is one of the engine's own.
    pub fn owner(&self, slot: Slot) -> Option<Array> {
        self.variables.get(self.variables.partition_point(|array| array.slots().end <= slot)).copied()
    }

    pub fn channel(&self, slot: Slot) -> Option<&Channel> {
        self.channels.get(&self.owner(slot)?.variable)
    }

    pub fn is_channel(&self, slot: Slot) -> bool {
        self.channel(slot).is_some()
    }

    pub fn has_channels(&self) -> bool {
        !self.channels.is_empty()
    }

    /// The variable of which a term is a cell, or the one value.
    pub fn variable_of(&self, term: &Term) -> Option<VariableId> {
        Some(self.owner(term.cells()?.start)?.variable)
    }

    pub fn namesake(&self, slot: Slot) -> Option<VariableId> {
        self.owner(slot).map(|array| self.namesakes[array.variable.0 as usize])
    }

    pub fn binding(&self, slot: Slot, word: Word, values: &Values) -> Option<Binding> {
        let array = self.owner(slot)?;
        let cell = self.is_array[array.variable.0 as usize].then_some((slot - array.first) as u32);
        Some(Binding { variable: array.variable, cell, value: values.number(word) })
    }
}
