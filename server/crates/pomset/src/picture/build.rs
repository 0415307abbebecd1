//! Chooses a view by counting, and gathers its nodes and edges.

use std::collections::BTreeMap;

use pomlin_program::SourceMap;
use pomlin_program::ir::{Procedure, Site};
use rustc_hash::{FxHashMap, FxHashSet};

use super::edges::{edges, note_formulae};
use super::graph::{Edge, Kind, Picture, PictureNode, PictureOptions, PictureThread, TooLarge, View};
use super::label::Labels;
use super::typed::Printer;
use crate::command::{Action, Folded, Step};
use crate::denotation::MAX_LITERALS;
use crate::language::translate_branch;
use crate::outline::{Excess, Outline};
use crate::size::COUNT_LIMIT;
use crate::structure::{Formula, Label, Lpof, Pomset};
use crate::summary::{Summary, counted};

const DEFAULT_UNROLL: u32 = 2;
const MAX_UNROLL: u32 = 100;
const MAX_NODES: u64 = 5_000;
const MAX_EDGES: usize = 20_000;
const MAX_FOLDED_NODES: usize = 20_000;
/// The most ways for tests to come out that may be tried for one `;`.
const MAX_RESOLUTIONS: u64 = 20_000;
/// A pomset is readable up to this many nodes, or as long as little of it is copies.
const READABLE_NODES: u64 = 40;

impl Picture {
    /// `line_of` gives the line of a statement, from 1. Where forms lower alike, as jumps do, it cannot say which was typed.
    pub fn of(procedure: &Procedure, options: PictureOptions, line_of: &dyn Fn(Site) -> u32) -> Result<Self, TooLarge> {
        picture(procedure, None, options, line_of)
    }

    /// As [`Picture::of`], with every step in the form in which it was typed.
    pub fn as_typed(
        procedure: &Procedure,
        map: &SourceMap,
        options: PictureOptions,
        line_of: &dyn Fn(Site) -> u32,
    ) -> Result<Self, TooLarge> {
        picture(procedure, Some(map), options, line_of)
    }
}

fn picture(
    procedure: &Procedure,
    map: Option<&SourceMap>,
    PictureOptions { view, unroll }: PictureOptions,
    line_of: &dyn Fn(Site) -> u32,
) -> Result<Picture, TooLarge> {
    let folded = Folded::of(procedure);
    let unroll = unroll.unwrap_or(DEFAULT_UNROLL);
    let (outline, labels) = (Outline::of(&folded), Labels { folded: &folded, printer: Printer::new(procedure, map) });
    let summary = Summary::of_folded(&folded, &outline);
    let builder = Builder { folded: &folded, outline: &outline, labels, summary, line_of, unroll };
    let readable = READABLE_NODES.max(outline.nodes.len() as u64 * 5 / 4).min(MAX_NODES);
    let refusal = |reason| TooLarge(format!("This is too large to draw: {reason}. The folded view copies nothing."));
    match view {
        View::Folded => builder.folded("Folded: one node for each statement.".to_owned()),
        View::Unfolded => builder.unfolded(MAX_NODES).map_err(refusal),
        View::Language => builder.language().map_err(refusal),
        View::Auto | View::Exhaustive => builder
            .unfolded(if view == View::Auto { readable } else { MAX_NODES })
            .or_else(|reason| builder.folded(format!("Folded to one node for each statement: {reason}."))),
    }
}

struct Builder<'a> {
    folded: &'a Folded<'a>,
    outline: &'a Outline<'a>,
    labels: Labels<'a>,
    summary: Summary,
    line_of: &'a dyn Fn(Site) -> u32,
    unroll: u32,
}

/// Nodes of one pomset share their origin's text, which can be long to print.
type Drawn = FxHashMap<(usize, Option<bool>), PictureNode>;

impl<'a> Builder<'a> {
    fn has_loops(&self) -> bool {
        self.outline.chart.has_loops()
    }

    /// The command whose pomset is drawn, or why that is not worth building.
    fn unrolled(&self, max_nodes: u64) -> Result<Folded<'a>, String> {
        if self.unroll > MAX_UNROLL && self.has_loops() {
            return Err(format!("a loop is unrolled at most {MAX_UNROLL} times"));
        }
        let loops = if self.has_loops() { format!(" to approximation {}", self.unroll) } else { String::new() };
        let too_many = |count: String| format!("written out{loops}, the pomset has {count} nodes");
        let beyond = |excess| match excess {
            Excess::Nodes => too_many(format!("over {COUNT_LIMIT}")),
            Excess::Literals => format!("written out, the pomset has a formula of over {MAX_LITERALS} tests"),
        };
        let unrolled = self.outline.unrolled(self.folded, self.unroll).map_err(beyond)?;
        let size = unrolled.size(&unrolled.command, self.unroll);
        if size.nodes > max_nodes {
            let about = format!("about {}", size.nodes);
            return Err(if size.nodes > COUNT_LIMIT { beyond(Excess::Nodes) } else { too_many(about) });
        }
        if size.literals > MAX_LITERALS {
            return Err(beyond(Excess::Literals));
        }
        // Once loops are unrolled at all, each dead end costs a node, so counting nodes bounds the search for branches.
        if self.unroll == 0 && size.resolutions.max(size.paths) > MAX_RESOLUTIONS && self.has_loops() {
            return Err(format!("the tests can come out in over {MAX_RESOLUTIONS} ways"));
        }
        Ok(unrolled)
    }

    fn pomset(&self, unrolled: &Folded<'a>) -> Pomset<Step<'a>> {
        unrolled.pomset(&unrolled.command, self.unroll)
    }

    fn unfolded(&self, max_nodes: u64) -> Result<Picture, String> {
        let note = format!("Approximation {} of each loop: ⊥ stands for the rest.", self.unroll);
        let mut picture = self.empty(self.has_loops().then_some(note));
        self.add(&mut picture, self.pomset(&self.unrolled(max_nodes)?).lpof(), &mut Drawn::default())?;
        Ok(picture)
    }

    fn language(&self) -> Result<Picture, String> {
        let unrolled = self.unrolled(MAX_NODES)?;
        let too_many = || format!("the pomset language has over {MAX_NODES} nodes");
        if unrolled.size(&unrolled.command, self.unroll).branches > MAX_NODES {
            return Err(too_many());
        }
        let (pomset, mut picture) = (self.pomset(&unrolled), self.empty(None));
        let (mut seen, mut drawn, mut total) = (FxHashSet::default(), Drawn::default(), 0);
        for branch in pomset.lpof().branches() {
            let member = translate_branch(pomset.lpof(), &branch);
            total += member.lpof().node_count() as u64;
            if total > MAX_NODES {
                return Err(too_many());
            }
            if seen.insert(member.clone()) {
                let start = picture.nodes.len();
                self.add(&mut picture, member.lpof(), &mut drawn)?;
                picture.members.push(start..picture.nodes.len());
            }
        }
        let loops =
            if self.has_loops() { format!(", at approximation {} of each loop", self.unroll) } else { String::new() };
        picture.note = Some(format!("The pomset language{loops}: {}.", counted(picture.members.len(), "pomset")));
        Ok(picture)
    }

    fn add(&self, picture: &mut Picture, lpof: &Lpof<Step<'a>>, drawn: &mut Drawn) -> Result<(), String> {
        if picture.edges.len() + lpof.events().map(|(_, event)| event.predecessors.len()).sum::<usize>() > MAX_EDGES {
            return Err(format!("written out, the pomset has over {MAX_EDGES} edges"));
        }
        let ids: BTreeMap<_, _> = lpof.in_causal_order().into_iter().zip(picture.nodes.len()..).collect();
        let lpof = lpof.renamed(|node| ids[&node]);
        for (to, event) in lpof.events() {
            let variant = match event.label {
                Step::Action(Action::Assume(_, outcome)) => Some(outcome),
                Step::Bottom => Some(false),
                _ => None,
            };
            let node = drawn.entry((event.origin, variant)).or_insert_with(|| self.node(event.origin, event.label));
            let formula = (event.formula != Formula::TRUE).then(|| event.formula.to_string());
            picture.nodes.push(PictureNode { formula, ..node.clone() });
            picture.edges.extend(event.predecessors.iter().map(|&from| {
                let passed =
                    lpof.event(from).label.is_test().then(|| event.formula.implies(&Formula::Literal(from, true)));
                Edge { from, to, passed }
            }));
        }
        Ok(())
    }

    fn folded(&self, note: String) -> Result<Picture, TooLarge> {
        let Outline { nodes, chart } = self.outline;
        if nodes.len() > MAX_FOLDED_NODES {
            let count = nodes.len();
            return Err(TooLarge(format!(
                "This is too large to draw: {count} nodes even when folded, of at most {MAX_FOLDED_NODES}."
            )));
        }
        let mut nodes: Vec<_> = nodes.iter().enumerate().map(|(origin, node)| self.node(origin, node.step)).collect();
        note_formulae(chart, &Formula::TRUE, &mut nodes);
        Ok(Picture {
            folded: true,
            structure: Some(chart.clone()),
            nodes,
            edges: edges(chart),
            ..self.empty(Some(note))
        })
    }

    fn empty(&self, note: Option<String>) -> Picture {
        let mut threads: Vec<PictureThread> = Vec::new();
        for thread in &self.folded.threads {
            let parent = self.folded.points[thread.fork].thread.map(|parent| &threads[parent]);
            let prefix = parent.map(|parent| format!("{}.", parent.path)).unwrap_or_default();
            threads.push(PictureThread {
                path: format!("{prefix}{}", thread.position + 1),
                index: thread.index.map(|(name, value)| format!("{name} = {value}")),
                depth: parent.map_or(1, |parent| parent.depth + 1),
            });
        }
        Picture {
            has_loops: self.has_loops(),
            nodes: Vec::new(),
            note,
            folded: false,
            edges: Vec::new(),
            threads,
            structure: None,
            members: Vec::new(),
        }
    }

    fn node(&self, origin: usize, step: Step<'_>) -> PictureNode {
        // The points past the nodes are the ⊥ of each.
        let node = &self.outline.nodes[origin % self.outline.nodes.len()];
        let kind = match step {
            Step::Action(_) => Kind::Action,
            Step::Test(_) => Kind::Test,
            Step::Fork => Kind::Fork,
            Step::Bottom => Kind::Bottom,
        };
        let racing =
            node.point.filter(|_| kind != Kind::Bottom).into_iter().flat_map(|point| self.summary.racing_at(point));
        PictureNode {
            text: self.labels.of(node, step),
            site: node.site,
            kind,
            formula: None,
            line: node.site.map(self.line_of),
            thread: node.thread,
            races: racing.map(|&variable| self.folded.variable(variable).name.clone()).collect(),
        }
    }
}
