//! A witness with its steps put into words.

use std::collections::VecDeque;

use pomlin_engine::{Continuation, Goal, Trace, Witness};
use pomlin_program::ir::{FullMeasure, Subject};

use super::data::{ExplanationChild, ExplanationNode, ExplanationStep};
use super::endings::{Endings, is_nothing};
use crate::source::Source;
use crate::trace::{Teller, Told};
use crate::words::counted;

pub(super) struct Story<'a> {
    pub source: Source<'a>,
    pub measure: &'a FullMeasure,
    pub witness: &'a Witness,
    /// One for each of the witness's nodes.
    pub nodes: Vec<ToldNode>,
}

#[derive(Default, Clone)]
pub(super) struct ToldNode {
    pub steps: Vec<Told>,
    /// For each step, how many turns of an oblivious plan have begun.
    pub turns: Vec<usize>,
    /// The node from which the shortest way leads here.
    parent: Option<usize>,
}

impl<'a> Story<'a> {
    pub(super) fn new(source: &Source<'a>, measure: &'a FullMeasure, witness: &'a Witness) -> Self {
        let (mut nodes, mut seen) = (vec![ToldNode::default(); witness.nodes.len()], vec![false; witness.nodes.len()]);
        let mut waiting = VecDeque::from_iter((!nodes.is_empty()).then(|| (0, None, Teller::new(source, true))));
        while let Some((at, parent, mut teller)) = waiting.pop_front() {
            if std::mem::replace(&mut seen[at], true) {
                continue;
            }
            let told = witness.nodes[at].steps.iter().filter_map(|step| Some((teller.tell(step)?, teller.turns)));
            let (steps, turns) = told.unzip();
            nodes[at] = ToldNode { steps, turns, parent };
            waiting.extend(successors(&witness.nodes[at].next).iter().map(|&next| (next, Some(at), teller.clone())));
        }
        Story { source: *source, measure, witness, nodes }
    }

    pub(super) fn data(&self) -> Vec<ExplanationNode> {
        let node = |(told, node): (&ToldNode, &pomlin_engine::WitnessNode)| {
            let children = if let Continuation::Branches { children, .. } = &node.next { &children[..] } else { &[] };
            ExplanationNode {
                steps: told.steps.iter().map(|step| describe(&self.source, step)).collect(),
                children: children.iter().map(|&node| ExplanationChild { node, label: self.label(node) }).collect(),
                same_as: if let Continuation::SameAs(other) = node.next { Some(other) } else { None },
                end: self.ending(&node.next),
            }
        };
        self.nodes.iter().zip(&self.witness.nodes).map(node).collect()
    }

    /// How the coin fell that leads to a node.
    pub(super) fn label(&self, node: usize) -> String {
        match self.nodes[node].steps.first() {
            Some(turn) if turn.is_turn => format!("{} {}", self.source.thread(&turn.thread), turn.effect),
            coin => coin.map(|coin| coin.effect.clone()).unwrap_or_default(),
        }
    }

    /// The steps of one run that ends, and that goes the scheduler's way if there is such a one.
    pub(super) fn telling_run(&self, goal: Goal) -> Vec<&Told> {
        let way_to = |end: usize| std::iter::successors(Some(end), |&at| self.nodes[at].parent).collect::<Vec<_>>();
        let rank = |at: usize| {
            let counts = match &self.witness.nodes[at].next {
                Continuation::Ends { payoff, .. } => !is_nothing(payoff),
                Continuation::Reached => !matches!(self.measure.subject, Subject::Always(_)),
                _ => return None,
            };
            Some((counts != (goal == Goal::Max), at))
        };
        let way = (0..self.nodes.len()).filter_map(rank).min().map(|(_, end)| way_to(end)).unwrap_or_default();
        way.into_iter().rev().flat_map(|at| &self.nodes[at].steps).collect()
    }

    pub(super) fn ending(&self, next: &Continuation) -> Option<String> {
        Endings { source: self.source, measure: self.measure, adds_up: self.witness.adds_up }.of(next)
    }
}

pub(super) fn successors(next: &Continuation) -> &[usize] {
    match next {
        Continuation::Branches { children, .. } => children,
        Continuation::SameAs(other) => std::slice::from_ref(other),
        _ => &[],
    }
}

fn describe(source: &Source<'_>, step: &Told) -> ExplanationStep {
    ExplanationStep {
        thread: source.thread(&step.thread),
        range: source.head(step.site),
        statement: if step.is_turn { String::new() } else { source.quote(step.site) },
        effect: step.effect.clone(),
        writes: step.writes.clone(),
    }
}

/// A path and its cycle, each with its steps, as nodes to step through.
pub(super) fn looping_nodes(source: &Source<'_>, trace: &Trace) -> [(ExplanationNode, Vec<Told>); 2] {
    let mut teller = Teller::new(source, trace.skipped == 0);
    let [mut path, cycle] = [&trace.steps, &trace.cycle].map(|steps| teller.tell_all(steps));
    if let Some(first) = path.first_mut().filter(|_| trace.skipped > 0) {
        first.effect += &format!(" (after {}, not shown)", counted(trace.skipped, "step"));
    }
    [path, cycle].map(|told| {
        let steps = told.iter().map(|step| describe(source, step)).collect();
        (ExplanationNode { steps, children: Vec::new(), same_as: Some(1), end: None }, told)
    })
}
