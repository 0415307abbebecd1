//! Finds the independent parts of a procedure: groups of its threads and outermost statements of
//! which none writes a cell that another touches. Additions to a total that none of them reads
//! commute, and do not count.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use pomlin_program::ir::{Block, Procedure, Site, Statement, StatementKind};
use rustc_hash::FxHashMap;

use super::footprint::{Access, Cell, Cells, Footprints};
use super::syntax::{self, At};
use crate::answer::Obstacle;
use crate::options::Method;
use crate::text;

/// The most accesses that the search for an obstacle goes through.
const MAX_BLAME_WORK: usize = 400_000;

pub(super) struct Part {
    pub body: Block,
    /// Without the totals.
    pub writes: Cells,
    /// The first and the last of the outermost statements that it has a share in.
    pub phases: RangeInclusive<usize>,
}

/// A procedure as `head; (parts side by side); tail`.
pub(super) struct Split {
    pub head: Block,
    pub parts: Vec<Part>,
    pub tail: Block,
    /// The cells that several parts add to.
    pub totals: Cells,
    /// The first statement that starts threads, or else the first of all.
    pub site: Site,
    pub has_threads: bool,
}

/// A thread of an outermost statement, or the whole of one that starts none.
struct Item<'a> {
    phase: usize,
    thread: Option<usize>,
    body: &'a [Statement],
}

/// One access by an item.
struct Use {
    item: usize,
    site: Site,
    cell: Cell,
    access: Access,
}

/// The split with the most parts in which something is left to chance or to the scheduler, if there are two or more.
pub(super) fn split(procedure: &Procedure, footprints: &Footprints) -> Option<Split> {
    let body = &procedure.body;
    let starts_threads = |statement: &Statement| text::is_parallel(&statement.kind);
    let (first, last) = (body.iter().position(starts_threads), body.iter().rposition(starts_threads));
    let mut stretches = Vec::from_iter(Some(0..body.len()));
    if let Some((first, last)) = first.zip(last) {
        stretches.extend([first..body.len(), 0..last + 1, first..last + 1]);
    }
    let mut best: Option<(usize, Split)> = None;
    for (tried, stretch) in stretches.iter().enumerate() {
        if stretch.is_empty() || stretches[..tried].contains(stretch) {
            continue;
        }
        let split = split_stretch(body, stretch.clone(), footprints);
        let count = split.parts.iter().filter(|part| text::has(&part.body, syntax::branches)).count();
        if count > best.as_ref().map_or(1, |(most, _)| *most) {
            best = Some((count, split));
        }
    }
    best.map(|(_, split)| split)
}

fn split_stretch(body: &Block, stretch: std::ops::Range<usize>, footprints: &Footprints) -> Split {
    let statements = &body[stretch.clone()];
    let items = items(statements);
    let uses = uses(&items, footprints);
    let leaders = leaders(items.len(), uses.iter());
    let mut members: BTreeMap<usize, Vec<&Item<'_>>> = BTreeMap::new();
    items.iter().zip(&leaders).for_each(|(item, &leader)| members.entry(leader).or_default().push(item));
    let (mut writers, mut totals) = (BTreeMap::new(), Cells::new());
    for each in uses.iter().filter(|each| each.access != Access::Read) {
        if *writers.entry(each.cell).or_insert(leaders[each.item]) != leaders[each.item] {
            totals.insert(each.cell);
        }
    }
    let mut writes: FxHashMap<usize, Cells> = FxHashMap::default();
    for (cell, leader) in writers.into_iter().filter(|(cell, _)| !totals.contains(cell)) {
        writes.entry(leader).or_default().insert(cell);
    }
    let part = |(leader, items): (usize, Vec<&Item<'_>>)| Part {
        body: items
            .chunk_by(|first, second| first.phase == second.phase)
            .flat_map(|share| share_of(statements, share))
            .collect(),
        writes: writes.remove(&leader).unwrap_or_default(),
        phases: items[0].phase..=items[items.len() - 1].phase,
    };
    let starter = statements.iter().find(|statement| text::is_parallel(&statement.kind));
    Split {
        head: body[..stretch.start].to_vec(),
        parts: members.into_iter().map(part).collect(),
        tail: body[stretch.end..].to_vec(),
        totals,
        site: starter.unwrap_or(&statements[0]).site,
        has_threads: starter.is_some(),
    }
}

/// The statements of some items of one phase.
fn share_of(statements: &[Statement], share: &[&Item<'_>]) -> Block {
    let whole = &statements[share[0].phase];
    match &whole.kind {
        StatementKind::Parallel(threads) if share.len() > 1 => {
            let own = share.iter().filter_map(|item| Some(threads[item.thread?].clone()));
            vec![At(whole.site).statement(StatementKind::Parallel(own.collect()))]
        }
        _ => share[0].body.to_vec(),
    }
}

fn items(statements: &[Statement]) -> Vec<Item<'_>> {
    let mut items = Vec::new();
    for (phase, statement) in statements.iter().enumerate() {
        if let StatementKind::Parallel(threads) = &statement.kind {
            items.extend(threads.iter().enumerate().map(|(at, thread)| Item {
                phase,
                thread: Some(at),
                body: &thread.body,
            }));
        } else {
            items.push(Item { phase, thread: None, body: std::slice::from_ref(statement) });
        }
    }
    items
}

fn uses(items: &[Item<'_>], footprints: &Footprints) -> Vec<Use> {
    let mut uses = Vec::new();
    for (item, Item { body, .. }) in items.iter().enumerate() {
        for statement in text::statements(body) {
            let site = statement.site;
            uses.extend(footprints.accesses(statement).into_iter().map(|(cell, access)| Use {
                item,
                site,
                cell,
                access,
            }));
        }
    }
    uses
}

/// For each item, the first one of its part.
fn leaders<'a>(items: usize, uses: impl Iterator<Item = &'a Use> + Clone) -> Vec<usize> {
    #[derive(Default)]
    struct Seen {
        is_written: bool,
        is_more_than_added_to: bool,
        first_item: Option<usize>,
    }
    let mut cells = FxHashMap::<Cell, Seen>::default();
    for each in uses.clone() {
        let seen = cells.entry(each.cell).or_default();
        seen.is_written |= each.access != Access::Read;
        seen.is_more_than_added_to |= each.access != Access::Add;
        seen.first_item.get_or_insert(each.item);
    }
    let mut parents: Vec<usize> = (0..items).collect();
    let root = |parents: &mut Vec<usize>, mut item: usize| {
        while parents[item] != item {
            parents[item] = parents[parents[item]];
            item = parents[item];
        }
        item
    };
    for each in uses {
        if let Seen { is_written: true, is_more_than_added_to: true, first_item: Some(first) } = cells[&each.cell] {
            let (first, second) = (root(&mut parents, first), root(&mut parents, each.item));
            parents[first.max(second)] = first.min(second);
        }
    }
    (0..items).map(|item| root(&mut parents, item)).collect()
}

/// The one statement without which the threads of the largest outermost `par` would fall into more parts.
pub(super) fn obstacle(procedure: &Procedure, footprints: &Footprints) -> Option<Obstacle> {
    let width =
        |statement: &&Statement| if text::is_parallel(&statement.kind) { statement.kind.blocks().len() } else { 0 };
    let items = items(std::slice::from_ref(procedure.body.iter().max_by_key(width)?));
    let uses = uses(&items, footprints);
    let count = |leaders: &[usize]| leaders.iter().enumerate().filter(|(item, leader)| item == *leader).count();
    let mut sites: Vec<Site> = uses.iter().map(|each| each.site).collect();
    sites.sort_unstable();
    sites.dedup();
    sites.truncate(MAX_BLAME_WORK / uses.len().max(1));
    let without = |site: Site| leaders(items.len(), uses.iter().filter(move |each| each.site != site));
    // Leaving out the one write of a cell also frees the threads, but it is the stray read that is to be changed.
    let is_stray = |each: &Use, leaders: &[usize]| {
        let mut others =
            uses.iter().filter(|other| other.cell == each.cell && leaders[other.item] != leaders[each.item]);
        others.any(|other| other.access != Access::Read && (other.site != each.site || each.access != Access::Add))
    };
    let ranked = sites.into_iter().map(|site| (site, without(site))).map(|(site, leaders)| {
        let own = uses.iter().filter(|each| each.site == site).take(64);
        let stray = own.clone().find(|each| is_stray(each, &leaders));
        (count(&leaders), stray.is_some(), site, stray.or(own.last()).map(|each| each.cell.variable))
    });
    let (parts, _, site, variable) = ranked.max()?;
    let before = count(&leaders(items.len(), uses.iter()));
    let variable = procedure.variable(variable.filter(|_| parts > before && 2 * parts > items.len())?);
    let shared = if variable.is_hidden() { "a variable".into() } else { format!("`{}`", variable.name) };
    let text = format!("shares {shared} between threads, so they cannot be solved apart");
    Some(Obstacle { method: Method::Independence, site: Some(site), text })
}
