//! The first form of the interface: a model of all schedulers, with less said about its properties.

use pomlin_engine::{Options, Run};
use pomlin_program::ir::{Site, VariableId};

use crate::formula::{Measurement, Subject};
use crate::refusal::{Obstacle, Omission, Refusal};
use crate::storage::Storage;
use crate::translation::{Scheduling, Translation, translate};

/// A model with its properties. A [`Translation`] says more.
#[derive(Debug, Clone, PartialEq)]
pub struct Export {
    pub model: String,
    /// The four fates, then the queries.
    pub properties: Vec<Property>,
    /// Where the model keeps each outcome variable.
    pub outcome: Vec<(VariableId, Storage)>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Property {
    pub subject: Subject,
    /// `terminates`, or `query_1` for the first query.
    pub name: String,
    /// For the least and for the greatest value, or why the property is left out.
    pub formulae: Result<[String; 2], Obstacle>,
}

/// [`translate`] for all schedulers. `describe` gives the comment for a statement, such as its line and text.
pub fn export(run: Run<'_>, options: &Options, describe: &dyn Fn(Site) -> String) -> Result<Export, Refusal> {
    let Translation { model, measurements, outcome, .. } = translate(run, Scheduling::All, options, describe)?;
    Ok(Export { model, properties: measurements.into_iter().map(property).collect(), outcome })
}

fn property(Measurement { subject, name, formulae }: Measurement) -> Property {
    let nearest = |omission| match omission {
        Omission::Obstacle(obstacle) => obstacle,
        Omission::Schedulers(_) => Obstacle::Fairness,
        Omission::UnboundedTicks => Obstacle::LargeNumber,
        _ => Obstacle::NoValue,
    };
    Property { subject, name, formulae: formulae.map(|both| both.map(|formula| formula.text)).map_err(nearest) }
}
