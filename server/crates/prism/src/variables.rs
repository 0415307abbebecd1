//! What each variable of the program stands for in the model: some storage, or a known value.

use num_traits::ToPrimitive;
use pomlin_program::ir::{Number, Procedure, Role, VariableId};
use rustc_hash::FxHashSet;

use crate::declaration::Declaration;
use crate::limits::Tally;
use crate::names::Names;
use crate::refusal::Refusal;
use crate::storage::{Storage, scaled};

pub(crate) struct Variables {
    /// `None` for a variable whose value is known here, and stands in `values`.
    storage: Vec<Option<Storage>>,
    pub values: Vec<Vec<Number>>,
    /// What each variable should be called.
    names: Vec<String>,
    ticks: Option<VariableId>,
    /// The indices and bounds of `for`, which are declared as they are met.
    counters: Vec<Declaration>,
}

impl Variables {
    /// `held` has the values of each variable in ascending order. `ticks` is the one that counts the cost.
    pub(crate) fn new(
        procedure: &Procedure,
        inputs: &[Number],
        held: &[Vec<Number>],
        ticks: Option<VariableId>,
        names: &mut Names,
    ) -> Result<Self, Refusal> {
        let wanted = (0..).map(VariableId).zip(&procedure.variables).map(|(id, variable)| match variable.is_hidden() {
            true => if Some(id) == ticks { "ticks" } else { "aux" }.to_owned(),
            false => variable.name.clone(),
        });
        let mut variables = Variables {
            storage: vec![None; procedure.variables.len()],
            values: procedure.initial_store(inputs),
            names: wanted.collect(),
            ticks,
            counters: Vec::new(),
        };
        let mut written: Vec<_> = procedure.statements().flat_map(|statement| statement.kind.targets()).collect();
        written.extend(&procedure.outcome);
        let mut bytes = Tally::default();
        // The outcome has first pick of names, since that is what people will ask about.
        let outcome: FxHashSet<_> = procedure.outcome.iter().collect();
        written.sort_by_key(|id| (!outcome.contains(id), procedure.variable(*id).is_hidden(), *id));
        written.dedup();
        for id in written.into_iter().filter(|&id| procedure.variable(id).role != Role::Index) {
            let blame = |obstacle| {
                let writer = procedure.statements().find(|statement| statement.kind.targets().contains(&id));
                writer.map_or(Refusal::Variable(id), |writer| Refusal::Statement(writer.site, obstacle))
            };
            let (scale, values) = scaled(&held[id.0 as usize]).ok_or(Refusal::Variable(id))?;
            let base =
                if scale == 1 { variables.name(id).into() } else { format!("{}_times_{scale}", variables.name(id)) };
            let name =
                |cell| procedure.cell_indices(id, cell).iter().fold(base.clone(), |name, at| format!("{name}_{at}"));
            let cells: Vec<_> = (0..procedure.variable(id).cells()).map(|cell| names.fresh(&name(cell))).collect();
            bytes.add(cells.iter().map(String::len).sum()).map_err(blame)?;
            let storage = Storage::new(cells, scale, values, names);
            bytes.add(storage.cells.len() * storage.listed_values() * (base.len() + 32)).map_err(blame)?;
            variables.storage[id.0 as usize] = Some(storage);
        }
        Ok(variables)
    }

    pub(crate) fn storage(&self, id: VariableId) -> Option<&Storage> {
        self.storage[id.0 as usize].as_ref()
    }

    pub(crate) fn name(&self, id: VariableId) -> &str {
        &self.names[id.0 as usize]
    }

    /// From here on the variable is this number, and the model has no need of it.
    pub(crate) fn fix(&mut self, id: VariableId, value: Number) {
        self.storage[id.0 as usize] = None;
        self.values[id.0 as usize] = vec![value];
    }

    /// Declares an integer that starts at its lower bound.
    pub(crate) fn counter(&mut self, name: String, low: i64, high: i64) -> Storage {
        self.counters.push(Declaration::new(&name, low, high, low));
        Storage::integer(name, low, high)
    }

    /// Makes the index of a `for` stand for a counter, or for nothing once the loop is written.
    pub(crate) fn bind(&mut self, index: VariableId, counter: Option<Storage>) {
        self.storage[index.0 as usize] = counter;
    }

    /// `seen` are the variables that an outcome or a query reads.
    pub(crate) fn declarations(&self, procedure: &Procedure, seen: &FxHashSet<VariableId>) -> Vec<Declaration> {
        let mut declarations = Vec::new();
        for (id, variable) in (0..).map(VariableId).zip(&procedure.variables) {
            let Some(storage) = self.storage(id) else { continue };
            let remark = self.remark(procedure, id, storage);
            for (cell, value) in self.values[id.0 as usize].iter().enumerate() {
                let initial = (value * Number::from_integer(storage.scale.into())).to_i64().unwrap_or(storage.low);
                let is_private = variable.length.is_none() && !seen.contains(&id);
                let declaration = Declaration { is_private, ..storage.declaration(cell, initial) };
                declarations.push(match &remark {
                    Some(remark) if cell == 0 || remark == &variable.name => declaration.remarked(remark),
                    _ => declaration,
                });
            }
        }
        declarations.extend(self.counters.iter().cloned());
        declarations
    }

    /// What a reader cannot tell from the name.
    fn remark(&self, procedure: &Procedure, id: VariableId, storage: &Storage) -> Option<String> {
        let variable = procedure.variable(id);
        let member = |value: i64| {
            Some(format!(
                "{} is {}",
                value * storage.scale,
                procedure.value_name(id, &Number::from_integer(value.into()))?
            ))
        };
        let members: Vec<_> = (0..=storage.high / storage.scale).map_while(member).collect();
        match variable.is_hidden() {
            true if self.ticks == Some(id) => Some("the cost so far, as far as a query tells it apart".into()),
            true => Some("not a variable of the program".into()),
            false if !members.is_empty() => Some(members.join(", ")),
            false => (!storage.cells[0].starts_with(&variable.name)).then(|| variable.name.clone()),
        }
    }
}
