//! A procedure and a measure that the user asks about.

use std::sync::Arc;

use pomlin_engine::Goal;
use pomlin_program::ir::{Measure, Procedure, Query, Schedulers};
use pomlin_program::{MeasureError, SourceMap};

use crate::snapshot::Refusal;
use crate::source::Source;
use crate::words::{code, one_line};

/// The argument of a lens, a code action or a request.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Target {
    pub procedure: String,
    pub measure: Option<String>,
    pub goal: Option<Goal>,
    /// An index into the combinations of the inputs.
    pub input: Option<usize>,
}

/// A measure that is not in the file, lowered together with its procedure.
pub(crate) struct Posed {
    procedure: Arc<Procedure>,
    map: SourceMap,
    /// As it was typed, on one line.
    typed: String,
}

impl Posed {
    pub(crate) fn new(source: &Source<'_>, text: &str) -> Result<Posed, Refusal> {
        let (procedure, map) = source.snapshot.program().lower_measure(source.entry.id, text).map_err(|error| {
            Refusal(match error {
                MeasureError::Measure(problems) => {
                    let messages: Vec<_> = problems.into_iter().map(|problem| problem.message).collect();
                    format!("in the measure {}: {}", code(text), messages.join("; "))
                }
                MeasureError::Program => format!("{} reads something that has an error", code(text)),
            })
        })?;
        Ok(Posed { procedure, map, typed: one_line(text) })
    }

    pub(crate) fn source<'a>(&'a self, of_file: &Source<'a>) -> Source<'a> {
        Source { procedure: &self.procedure, map: &self.map, ..*of_file }
    }

    /// Makes it a check, so that a witness breaks that where no scheduler reaches the extreme.
    pub(crate) fn check_as(&mut self, query: Query) {
        Arc::make_mut(&mut self.procedure).queries[0] = query;
    }

    pub(crate) fn written(&self) -> &Measure {
        &self.procedure.queries[0].measure
    }

    pub(crate) fn typed(&self) -> &str {
        &self.typed
    }
}

/// The measure over a class, unless it names one itself.
pub(crate) fn by_default(measure: &Measure, class: Schedulers) -> Measure {
    if measure.full().schedulers == Schedulers::All { over(measure, class) } else { measure.clone() }
}

pub(crate) fn over(measure: &Measure, class: Schedulers) -> Measure {
    let mut full = measure.full();
    full.schedulers = class;
    full.packed()
}

/// The text of a measure, with this class in place of the one that it names, if any.
pub(crate) fn text_over(text: &str, measure: &Measure, class: Schedulers) -> String {
    let bare = match measure.full().schedulers {
        Schedulers::All => text,
        own => text.trim_start().trim_start_matches(own.name()).trim_start(),
    };
    if class == Schedulers::All { bare.into() } else { format!("{} {bare}", class.name()) }
}
