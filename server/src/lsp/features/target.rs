//! The argument of our commands and custom requests: a procedure of a document, and what to show of it.

use std::sync::Arc;
use std::time::Duration;

use pomlin_ide::{Goal, Layout, Snapshot};
use serde::{Deserialize, Deserializer, Serialize};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Position, Url};

use super::refusal::refusal;
use super::waiting::BARELY;
use crate::lsp::documents::Revision;
use crate::lsp::session::Session;
use crate::lsp::uri;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Target {
    pub uri: Url,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub procedure: Option<String>,
    #[serde(skip_serializing)]
    position: Option<Position>,
    #[serde(skip_serializing_if = "Option::is_none")]
    measure: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    goal: Option<Extreme>,
    #[serde(skip_serializing_if = "Option::is_none")]
    input: Option<usize>,
    #[serde(skip_serializing)]
    pub unroll: Option<u32>,
    #[serde(skip_serializing)]
    view: Option<View>,
    #[serde(skip_serializing_if = "Option::is_none")]
    constant: Option<String>,
    #[serde(skip_serializing)]
    pub values: Option<String>,
    /// How long to wait for more than the quick results; with `None`, until the limits end the solving.
    #[serde(rename = "wait", default, deserialize_with = "patience", skip_serializing)]
    pub patience: Option<Duration>,
}

fn patience<'de, D: Deserializer<'de>>(wait: D) -> std::result::Result<Option<Duration>, D::Error> {
    Ok((Option::deserialize(wait)? == Some(false)).then_some(BARELY))
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Extreme {
    Min,
    Max,
}

impl From<Goal> for Extreme {
    fn from(goal: Goal) -> Self {
        match goal {
            Goal::Min => Extreme::Min,
            Goal::Max => Extreme::Max,
        }
    }
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum View {
    Auto,
    Folded,
    Unfolded,
}

impl Target {
    pub fn new(uri: Url, target: pomlin_ide::Target) -> Self {
        let pomlin_ide::Target { procedure, measure, goal, input } = target;
        let (procedure, goal) = (Some(procedure), goal.map(Extreme::from));
        Target { procedure, measure, goal, input, ..Target::of_document(uri) }
    }

    pub fn of_constant(uri: Url, constant: String) -> Self {
        Target { constant: Some(constant), ..Target::of_document(uri) }
    }

    fn of_document(uri: Url) -> Self {
        Target {
            uri,
            procedure: None,
            position: None,
            measure: None,
            goal: None,
            input: None,
            unroll: None,
            view: None,
            constant: None,
            values: None,
            patience: None,
        }
    }

    /// The constant named, or else the one declared on the position's line, or else the first that can be swept.
    pub fn constant(&self, snapshot: &Snapshot, revision: &Revision) -> Result<String> {
        let lenses = snapshot.sweep_lenses();
        let line = self.position.map(|position| position.line);
        let on_line = lenses.iter().find(|lens| Some(revision.text.range(lens.range).start.line) == line);
        let chosen = self.constant.as_ref().or(on_line.or(lenses.first()).map(|lens| &lens.constant));
        chosen.cloned().ok_or_else(|| refusal("a sweep needs a `const`, and a `show` or `check` to draw"))
    }

    pub fn revision(&self, session: &Session) -> Result<Arc<Revision>> {
        session
            .documents
            .get(&self.uri)
            .ok_or_else(|| refusal(format!("{} is not open", uri::spelling(self.uri.as_str()))))
    }

    pub fn resolve(&self, snapshot: &Snapshot, revision: &Revision) -> Result<pomlin_ide::Target> {
        let at_position = || snapshot.procedure_at(self.position.map(|position| revision.text.text_size(position)));
        let procedure = self.procedure.as_deref().or_else(at_position);
        Ok(pomlin_ide::Target {
            procedure: procedure.ok_or_else(|| refusal("this file has no statement or procedure yet"))?.to_owned(),
            measure: self.measure.clone(),
            goal: self.goal.map(|goal| match goal {
                Extreme::Min => Goal::Min,
                Extreme::Max => Goal::Max,
            }),
            input: self.input,
        })
    }

    pub fn layout(&self) -> Layout {
        match self.view {
            None | Some(View::Auto) => Layout::Auto,
            Some(View::Folded) => Layout::Folded,
            Some(View::Unfolded) => Layout::Unfolded,
        }
    }
}
