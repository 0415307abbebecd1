//! How the model holds a variable of the program: each cell is a bounded integer, scaled up if it holds fractions.

use num_traits::{One, ToPrimitive};
use pomlin_program::ir::Number;

use crate::declaration::Declaration;
use crate::names::Names;
use crate::term::Term;

/// PRISM's default engine takes time that grows with the square of a range. In one wider than this, a variable
/// with at most [`MAX_LISTED`] values holds its value's position among them.
const NARROW: i64 = 1_000;
const MAX_LISTED: usize = 64;

/// The model's variables for one of the program's.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Storage {
    /// One identifier for each cell, row by row.
    pub cells: Vec<String>,
    /// The model holds each value times this.
    pub scale: i64,
    pub(crate) low: i64,
    pub(crate) high: i64,
    listed: Option<Listed>,
}

/// The cells are formulae, which look their values up.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Listed {
    /// For each cell, the variable that holds a position in `values`.
    positions: Vec<String>,
    values: Vec<i64>,
}

impl Storage {
    /// `values` are all that the cells ever hold, times `scale`, in ascending order.
    pub(crate) fn new(cells: Vec<String>, scale: i64, values: Vec<i64>, names: &mut Names) -> Self {
        let (low, high) = (values[0], values[values.len() - 1]);
        let listed = (high - low > NARROW && values.len() <= MAX_LISTED).then(|| Listed {
            positions: cells.iter().map(|cell| names.fresh(&format!("{cell}_case"))).collect(),
            values,
        });
        Storage { cells, scale, low, high, listed }
    }

    pub(crate) fn integer(name: String, low: i64, high: i64) -> Self {
        Storage { cells: vec![name], scale: 1, low, high, listed: None }
    }

    /// How many values the formula of each cell lists.
    pub(crate) fn listed_values(&self) -> usize {
        self.listed.as_ref().map_or(0, |listed| listed.values.len())
    }

    pub(crate) fn term(&self, cell: usize) -> Term {
        Term::variable(&self.cells[cell], self.low, self.high)
    }

    /// Whether a value outside the range would take the model's variable outside its own.
    pub(crate) fn can_overflow(&self) -> bool {
        self.listed.is_none()
    }

    /// The variable to write and what to write, for the cell to get this value.
    pub(crate) fn written(&self, cell: usize, value: &Term) -> (&str, Term) {
        match &self.listed {
            Some(Listed { positions, values }) => (&positions[cell], value.position_in(values, 0)),
            None => (&self.cells[cell], value.clone()),
        }
    }

    pub(crate) fn declaration(&self, cell: usize, initial: i64) -> Declaration {
        let name = &self.cells[cell];
        let Some(Listed { positions, values }) = &self.listed else {
            return Declaration::new(name, self.low, self.high, initial);
        };
        let (holder, first) = (&positions[cell], values.partition_point(|value| *value < initial));
        let rows = values.iter().enumerate().map(|(at, value)| match at + 1 < values.len() {
            true => format!("{holder}={at} ? {value} : "),
            false => value.to_string(),
        });
        let formula = Some((name.clone(), rows.collect()));
        Declaration { formula, ..Declaration::new(holder, 0, values.len() as i64 - 1, first as i64) }
    }
}

/// The least factor that makes all the values integers, and the values times it, if all that fits 32 bits.
pub(crate) fn scaled(values: &[Number]) -> Option<(i64, Vec<i64>)> {
    let fitting = |number: &Number| number.to_i32().map(i64::from);
    let mut scale = Number::one();
    for value in values {
        scale *= (value * &scale).denom();
        fitting(&scale)?;
    }
    Some((fitting(&scale)?, values.iter().map(|value| fitting(&(value * &scale))).collect::<Option<_>>()?))
}

pub(crate) fn fits_integers(values: &[Number]) -> bool {
    scaled(values).is_some()
}
