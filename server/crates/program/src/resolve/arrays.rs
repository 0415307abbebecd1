//! Arrays: their dimensions, their cells, and the lists that start them.

use num_traits::{ToPrimitive, Zero};
use pomlin_syntax::ast::{self, View};

use super::resolver::Resolver;
use crate::ir::Number;
use crate::limits::MAX_ARRAY_LENGTH;
use crate::problem::counted;
use crate::template::{Expr, Place};
use crate::{Access, Code, Definition, DefinitionId, DefinitionKind, Problem};

impl Definition {
    pub(super) fn set_dimensions(&mut self, dimensions: Vec<u32>) {
        self.length = (!dimensions.is_empty()).then(|| dimensions.iter().product());
        self.facts.dimensions = dimensions;
    }

    /// `a[2][3]`
    pub(super) fn shape(&self) -> String {
        self.dimensions().iter().fold(self.name.clone(), |text, length| format!("{text}[{length}]"))
    }
}

impl<'a> Resolver<'a> {
    /// The length of each dimension; all 0 after an error.
    pub(super) fn dimensions(&mut self, lengths: impl Iterator<Item = ast::Length<'a>>) -> Vec<u32> {
        let length = |syntax: ast::Length<'a>| (self.constant_integer(syntax.value(), "an array's length"), syntax);
        let lengths = lengths.map(length).collect();
        self.checked_dimensions(lengths)
    }

    pub(super) fn checked_dimensions(&mut self, lengths: Vec<(Option<Number>, ast::Length<'a>)>) -> Vec<u32> {
        let unusable = vec![0; lengths.len()];
        let (mut dimensions, mut cells) = (Vec::new(), Number::from_integer(1.into()));
        for (length, syntax) in &lengths {
            let Some(length) = length else { return unusable };
            if *length <= Number::zero() {
                let message = format!("an array needs at least one cell, but this length is {length}");
                return self.refuse(Code::BadConstant, syntax.range(), message).unwrap_or(unusable);
            }
            cells *= length;
            dimensions.extend(length.numer().to_u32());
        }
        if let (Some((_, first)), Some((_, last))) = (lengths.first(), lengths.last())
            && cells.numer().to_usize().is_none_or(|cells| cells > MAX_ARRAY_LENGTH)
        {
            let message = format!("this array has {cells} cells, and the limit is {MAX_ARRAY_LENGTH}");
            return self.refuse(Code::Limit, first.range().cover(last.range()), message).unwrap_or(unusable);
        }
        dimensions
    }

    /// The array that `syntax` names as a whole, if it does. It counts as no mention.
    pub(super) fn whole_array(&self, syntax: ast::Expr<'a>) -> Option<DefinitionId> {
        let ast::Expr::Reference(reference) = syntax else { return None };
        let &id = self.names.get(&reference.name()?.text)?;
        let definition = self.found.definition(id);
        (definition.length.is_some() && definition.channel().is_none()).then_some(id)
    }

    /// A scalar or a cell, of a constant or a variable.
    pub(super) fn place(&mut self, syntax: ast::Expr<'a>, access: Access) -> Option<Place> {
        let place = self.any_place(syntax, access)?;
        let definition = self.found.definition(place.variable);
        if definition.channel().is_none() {
            return self.fully_indexed(place, syntax);
        }
        let message = format!(
            "`{0}` is a channel, not a variable: use `send({0}, …)`, `receive({0})` or `len({0})`",
            definition.name
        );
        let problem =
            Problem::new(Code::NoValue, syntax.range(), message).related(definition.name_range, "declared here");
        self.report_about(place.variable, problem);
        None
    }

    /// A name with however many indices it has.
    pub(super) fn any_place(&mut self, syntax: ast::Expr<'a>, access: Access) -> Option<Place> {
        let cell = match syntax {
            ast::Expr::Reference(reference) => return Some(Place::whole(self.look_up(&reference.name()?, access))),
            ast::Expr::Cell(cell) => cell,
            _ => return self.fail(),
        };
        let name = cell.name()?;
        let is_known =
            self.names.get(&name.text).is_some_and(|&id| self.found.definition(id).kind != DefinitionKind::Undeclared);
        let id = is_known.then(|| self.look_up(&name, access));
        let indices: Vec<Expr> = cell.indices().map(|index| self.expression(index)).collect();
        if id.is_none() {
            self.report_unknown_array(&name);
        }
        // Each further index is checked, scaled and added.
        self.grow(8 * indices.len().saturating_sub(1), 0);
        Some(Place { variable: id?, indices })
    }

    pub(super) fn fully_indexed(&mut self, place: Place, syntax: ast::Expr<'a>) -> Option<Place> {
        let definition = self.found.definition(place.variable);
        let (name, rank) = (&definition.name, definition.dimensions().len());
        if rank == place.indices.len() {
            return Some(place);
        }
        let example = format!("`{name}{}`", "[0]".repeat(rank));
        let message = match (rank, place.indices.len()) {
            (0, _) => format!("`{name}` is not an array, so it takes no index"),
            (_, 0) => format!("`{name}` is an array, so it needs an index here, as in {example}"),
            _ => format!("`{name}` has {}, and needs an index for each, as in {example}", counted(rank, "dimension")),
        };
        let problem =
            Problem::new(Code::ArrayMisuse, syntax.range(), message).related(definition.name_range, "declared here");
        self.report_about(place.variable, problem);
        None
    }

    /// The values in a list that is nested as deep as there are dimensions, in the order of the cells.
    pub(super) fn list_values(&mut self, list: ast::List<'a>, rank: usize, values: &mut Vec<ast::Expr<'a>>) {
        for value in list.values() {
            match (value, rank) {
                (ast::Expr::List(inner), 2..) => self.list_values(inner, rank - 1, values),
                (ast::Expr::List(inner), _) => {
                    self.pass_over(inner);
                    if !self.needs.failed {
                        let message = "this list is nested deeper than the array has dimensions: give each a length, as in `a[2][3]`";
                        self.report(Problem::new(Code::ArrayMisuse, inner.range(), message));
                    }
                }
                (_, 2..) if !self.needs.failed => {
                    let message = "each row of this array needs a list of its own, as in `[[1, 2], [3, 4]]`";
                    self.report(Problem::new(Code::ArrayMisuse, value.range(), message));
                    values.push(value);
                }
                _ => values.push(value),
            }
        }
    }

    /// Reports the first list that has not the length of its dimension, and says whether there is none.
    pub(super) fn check_list(&mut self, list: ast::List<'a>, dimensions: &[u32], is_row: bool) -> bool {
        let Some((&length, inner)) = dimensions.split_first().filter(|(length, _)| **length != 0) else { return true };
        let (length, count) = (length as usize, list.values().count());
        if count != length {
            let [cells, values] = if inner.is_empty() { ["cell", "value"] } else { ["row"; 2] };
            let whole = if is_row { "each row of the array" } else { "the array" };
            let message =
                format!("{whole} has {}, but this list has {}", counted(length, cells), counted(count, values));
            let commas = (count == 2 * length).then(|| list.values());
            self.report_count(list.range(), message, commas.into_iter().flatten());
            return false;
        }
        list.values().filter_map(|row| ast::List::cast(row.node())).all(|row| self.check_list(row, inner, true))
    }
}

/// First values in the form of [`crate::ir::Variable::initial`].
pub(super) fn compressed(mut values: Vec<Number>) -> Vec<Number> {
    if values.iter().all(|value| *value == values[0]) {
        values.truncate(usize::from(!values.first().is_some_and(Zero::is_zero)));
    }
    values
}
