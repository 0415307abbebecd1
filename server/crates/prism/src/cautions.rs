//! What PRISM's default engine does badly, though the model is right.

use std::fmt;

use crate::model::Model;

/// With a wider range, PRISM's default engine takes about a minute for each statement that writes the variable.
const WIDE: i64 = 10_000;

/// A reason to give a model to another engine of PRISM's than the default one.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Caution {
    /// The model's variable with the widest range.
    WideRange {
        name: String,
        width: i64,
    },
    NegligibleProbability,
}

impl fmt::Display for Caution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Caution::WideRange { name, width } => write!(
                formatter,
                "PRISM's default engine is slow on the {width} values of `{name}`; `prism -explicit` is not"
            ),
            Caution::NegligibleProbability => formatter
                .write_str("PRISM's default engine takes a probability below 1e-15 for 0; `prism -exact` does not"),
        }
    }
}

pub(crate) fn cautions(model: &Model) -> Vec<Caution> {
    let widest = model.declarations().filter(|each| each.width > WIDE).max_by_key(|each| each.width);
    let wide = widest.map(|widest| Caution::WideRange { name: widest.name.clone(), width: widest.width });
    let mut updates = model.modules.iter().flat_map(|module| &module.commands).flat_map(|command| &command.updates);
    let negligible = updates.any(|update| is_negligible(&update.probability)).then_some(Caution::NegligibleProbability);
    wide.into_iter().chain(negligible).collect()
}

/// Whether a real, as [`Value::real`](crate::value::Value::real) writes it, is a constant that PRISM's default engine rounds to 0.
fn is_negligible(real: &str) -> bool {
    const CUDD_EPSILON: f64 = 1e-15;
    let parts =
        real.split_once('/').and_then(|(above, below)| above.parse::<f64>().ok().zip(below.parse::<f64>().ok()));
    parts.is_some_and(|(above, below)| above / below < CUDD_EPSILON)
}
