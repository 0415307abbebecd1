//! Everything users read, in byte offsets and plain data.
//!
//! A [`Snapshot`] is one text, lowered. Its views never solve: they read what [`Job`]s have left in
//! the [`Cache`], and name the jobs that would make them better. So an editor can ask at any moment,
//! and decides for itself on which threads to solve and when to stop. What only one request wants, such
//! as an explanation, a comparison or a sweep, is solved on the spot and not cached; those methods say that they block.

#![warn(unreachable_pub)]

mod amount;
mod classes;
mod code_actions;
mod commands;
mod explanation;
mod findings;
mod hints;
mod hover;
mod json;
mod lenses;
mod measuring;
pub mod navigation;
mod overview;
mod page;
mod picture;
mod preferences;
mod queries;
mod reading;
mod released;
#[cfg(test)]
mod robustness;
mod sample;
mod snapshot;
mod solving;
mod source;
mod subject;
mod sweep;
mod target;
#[cfg(test)]
mod testing;
mod trace;
mod words;

pub use amount::{Amount, Estimated};
pub use classes::{ClassRow, Classes};
pub use code_actions::{CodeAction, Effect};
pub use commands::{Detail, Domain, Format, Report};
pub use explanation::{Account, Explanation, ExplanationChild, ExplanationNode, ExplanationStep, Plan};
pub use findings::{Diagnostic, Related, Severity, findings_page, findings_section};
pub use hints::{Check, InlayHint};
pub use hover::Hover;
pub use lenses::{Command, CommandKind, Lens};
pub use overview::{
    Chances, Deadline, Distribution, DistributionRow, Distributions, DoneBy, FateChances, OutcomeChances,
    OutcomeReport, RunReport,
};
pub use page::{Line, Markup};
pub use picture::{Layout, Picture, PictureFormat, PictureNode};
pub use pomlin_engine::{Cancel, Goal, Limits, Method, Methods, Reductions, Verdict};
pub use pomlin_program::ir::Schedulers;
pub use pomlin_program::{TextEdit, TextRange, TextSize};
pub use preferences::{Preferences, STACK_SIZE};
pub use queries::{ProcedureInfo, verdict_name};
pub use released::{FateRow, Figure, Figures, OutcomeRow, OutcomeTable, Outcomes, Settings};
pub use sample::{Sample, assignments};
pub use snapshot::{Refusal, Snapshot, View};
pub use solving::{Cache, Effort, Job, Statistics};
pub use source::NamedValue;
pub use sweep::{Axis, Csv, Grid, Point, Series, Sheet, Sweep, SweepLens};
pub use target::Target;
pub use trace::{Direction, Message};
pub use words::{counted, wrapped};
