//! The values of variables as people read them. No hidden variable is ever among them.

use num_traits::{One, Zero};
use pomlin_engine::Binding;
use pomlin_program::ir::{Number, VariableId};
use serde::Serialize;

use super::names::Source;
use crate::snapshot::Refusal;
use crate::words::code;
use crate::words::numbers::held;

const MAX_CELLS_SHOWN: usize = 12;
const MAX_VALUES_SHOWN: usize = 8;

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct NamedValue {
    pub name: String,
    pub value: String,
}

impl Source<'_> {
    /// The value of a whole variable: `3`, `true`, `[1, 2]`.
    pub(crate) fn value(&self, variable: VariableId, cells: &[Number]) -> String {
        let mut room = MAX_CELLS_SHOWN;
        self.nested(variable, &self.procedure.dimensions(variable), cells, &mut room)
    }

    fn nested(&self, variable: VariableId, dimensions: &[u32], cells: &[Number], room: &mut usize) -> String {
        let Some((&length, inner)) = dimensions.split_first() else {
            *room = room.saturating_sub(1);
            return cells.first().map(|only| self.cell_value(variable, only)).unwrap_or_default();
        };
        let mut parts = Vec::new();
        for part in cells.chunks((cells.len() / length.max(1) as usize).max(1)) {
            if *room == 0 {
                parts.push("…".into());
                break;
            }
            parts.push(self.nested(variable, inner, part, room));
        }
        format!("[{}]", parts.join(", "))
    }

    pub(crate) fn cell_value(&self, variable: VariableId, value: &Number) -> String {
        if let Some(member) = self.procedure.value_name(variable, value) {
            return member.into();
        }
        match self.procedure.variable(variable).boolean {
            true if value.is_zero() => "false".into(),
            true if value.is_one() => "true".into(),
            _ => held(value),
        }
    }

    /// Splits values that are laid out as in an outcome into the cells of each variable.
    pub(crate) fn cells<'v>(
        &self,
        variables: &[VariableId],
        mut values: &'v [Number],
    ) -> Vec<(VariableId, &'v [Number])> {
        let split = |&variable: &VariableId| {
            let (own, rest) = values.split_at_checked(self.procedure.variable(variable).cells())?;
            values = rest;
            Some((variable, own))
        };
        variables.iter().map_while(split).collect()
    }

    /// `x = 0, y = 1`
    pub(crate) fn assignments(&self, cells: &[(VariableId, &[Number])]) -> String {
        let named = cells.iter().map(|&(variable, cells)| NamedValue {
            name: self.variable_name(variable).into(),
            value: self.value(variable, cells),
        });
        equations(&named.collect::<Vec<_>>())
    }

    pub(crate) fn outcome(&self, values: &[Number]) -> String {
        self.assignments(&self.cells(&self.procedure.outcome, values))
    }

    /// The measure whose value is the probability of an outcome: `P(x = 0 and a[1] = 2)`.
    pub(crate) fn outcome_measure(&self, values: &[Number]) -> String {
        let equations = self.cells(&self.procedure.outcome, values).into_iter().flat_map(|(variable, cells)| {
            let array = self.procedure.variable(variable).length.is_some();
            (0..).zip(cells).map(move |(cell, value)| {
                let named = self.binding(&Binding { variable, cell: array.then_some(cell), value: value.clone() });
                // At the start of an event, these words would not be read as names.
                let special = matches!(named.name.as_str(), "ever" | "terminates" | "diverges" | "deadlocks" | "fails");
                let name = if special { format!("({})", named.name) } else { named.name };
                format!("{name} = {}", if named.value.starts_with('≈') { value.to_string() } else { named.value })
            })
        });
        match equations.collect::<Vec<_>>().join(" and ") {
            nothing if nothing.is_empty() => "P(terminates)".into(),
            event => format!("P({event})"),
        }
    }

    /// `p = 1/2, n = 3`, or nothing if the procedure has no inputs.
    pub(crate) fn inputs(&self, inputs: &[Number]) -> String {
        let variables: Vec<_> = self.procedure.inputs.iter().map(|input| input.variable).collect();
        self.assignments(&self.cells(&variables, inputs))
    }

    /// ", for `n = 3`", or nothing if the procedure has no inputs.
    pub(crate) fn for_these(&self, inputs: &[Number]) -> String {
        if inputs.is_empty() { String::new() } else { format!(", for {}", code(&self.inputs(inputs))) }
    }

    /// One combination of the inputs.
    pub(crate) fn input(&self, index: usize) -> Result<Vec<Number>, Refusal> {
        let found = self.procedure.input_combinations().into_iter().nth(index);
        found.ok_or_else(|| Refusal(format!("{} has no such input", self.name())))
    }

    /// `x`, `a[2]`
    pub(crate) fn cell_name(&self, variable: VariableId, cell: Option<u32>) -> String {
        cell.map_or_else(
            || self.variable_name(variable).into(),
            |cell| self.procedure.cell_name(variable, cell as usize),
        )
    }

    /// Whether people know the variable as one that holds values.
    pub(crate) fn is_shown(&self, variable: VariableId) -> bool {
        !self.procedure.variable(variable).is_hidden() && !self.is_channel(variable)
    }

    pub(crate) fn binding(&self, binding: &Binding) -> NamedValue {
        NamedValue {
            name: self.cell_name(binding.variable, binding.cell),
            value: self.cell_value(binding.variable, &binding.value),
        }
    }

    /// " when `x = 0`", or nothing if no value is to be shown.
    pub(crate) fn when(&self, values: &[Binding]) -> String {
        let values = self.bindings(values);
        if values.is_empty() { values } else { format!(" when {}", code(&values)) }
    }

    /// `i = 3, a = [1, 2], b[0] = 4`: an array is shown whole if all its cells are given.
    pub(crate) fn bindings(&self, bindings: &[Binding]) -> String {
        let groups = bindings.chunk_by(|first, second| first.variable == second.variable);
        let named = groups.filter(|group| self.is_shown(group[0].variable)).flat_map(|group| {
            let variable = group[0].variable;
            let in_order = (0..).zip(group).all(|(cell, binding)| binding.cell == Some(cell));
            if !in_order || group.len() != self.procedure.variable(variable).cells() {
                return group.iter().map(|binding| self.binding(binding)).collect();
            }
            let cells: Vec<_> = group.iter().map(|binding| binding.value.clone()).collect();
            vec![NamedValue { name: self.variable_name(variable).into(), value: self.value(variable, &cells) }]
        });
        equations(&named.collect::<Vec<_>>())
    }
}

fn equations(values: &[NamedValue]) -> String {
    let shown = values.iter().take(MAX_VALUES_SHOWN).map(|NamedValue { name, value }| format!("{name} = {value}"));
    let more = (values.len() > MAX_VALUES_SHOWN).then(|| "…".to_string());
    shown.chain(more).collect::<Vec<_>>().join(", ")
}
