//! An explanation as data, for a client that steps through it.

use pomlin_engine::Goal;
use rowan::TextRange;
use serde::Serialize;
use serde_json::Value as Json;

use crate::page::Line;
use crate::source::NamedValue;
use crate::trace::{Message, Told};

/// All that is said of why a figure is what it is.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Account {
    pub explanation: Explanation,
    /// What an oblivious scheduler fixes before the run.
    pub plan: Option<Plan>,
    /// For each step of each node, what it sends or receives.
    pub messages: Vec<Vec<Option<Message>>>,
    /// For each step of each node, the turn of the plan that it takes, from 0.
    pub turns: Vec<Vec<Option<usize>>>,
    /// What the steps leave out, or why there are none: a sentence each.
    pub notes: Vec<String>,
    /// The measure may fail in a state that was not explored, and the value holds only if it does not.
    pub may_lack_value: bool,
    /// Why the figure holds, where that is more than having seen every state: a sentence each.
    pub proofs: Vec<String>,
    /// For each of those, the lines of its certificate.
    pub certificates: Vec<Vec<String>>,
    /// Both, as the command line's JSON has them.
    pub reasons: Vec<Json>,
}

impl Account {
    /// `steps` are those of each node.
    pub(super) fn show(&mut self, start: Vec<NamedValue>, nodes: Vec<ExplanationNode>, steps: &[Vec<Told>]) {
        (self.explanation.start, self.explanation.nodes) = (start, nodes);
        self.messages = steps.iter().map(|node| node.iter().map(|step| step.message.clone()).collect()).collect();
        self.turns = steps.iter().map(|node| vec![None; node.len()]).collect();
    }
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Plan {
    /// `1, 1, 2, 1, then in turn`
    pub text: String,
    /// The thread of each turn, through the first round of those that repeat.
    pub turns: Vec<String>,
    /// What follows those.
    pub then: String,
    /// A sentence for each thread that has choices.
    pub answers: Vec<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Explanation {
    pub procedure: String,
    pub measure: String,
    pub goal: Goal,
    pub value: String,
    /// The value or its bounds, as the command line's JSON has them.
    pub exact_value: Json,
    /// False if the states are endless, and some other scheduler may go further.
    pub is_extreme: bool,
    pub headline: String,
    pub lines: Vec<Line>,
    pub start: Vec<NamedValue>,
    /// The root is the first.
    pub nodes: Vec<ExplanationNode>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct ExplanationNode {
    pub steps: Vec<ExplanationStep>,
    pub children: Vec<ExplanationChild>,
    pub same_as: Option<usize>,
    pub end: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct ExplanationStep {
    pub thread: String,
    pub range: TextRange,
    pub statement: String,
    pub effect: String,
    pub writes: Vec<NamedValue>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct ExplanationChild {
    pub node: usize,
    pub label: String,
}
