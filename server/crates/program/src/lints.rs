//! Variables and powers that are probably mistakes. They are looked for only in a file without syntax errors,
//! where every use of a name has been seen.

use pomlin_syntax::{Fix, Parse, TextEdit, nearest_name};
use rustc_hash::FxHashSet;

use crate::resolved::{Power, Resolved, is_bit};
use crate::{Code, Definition, DefinitionId, DefinitionKind, Problem};

/// The most pairs of names compared, so that a large file stays cheap.
const SEARCH_BUDGET: usize = 20_000;

pub(crate) fn lint(resolved: &mut Resolved, parse: &Parse) {
    if !parse.errors().is_empty() {
        return;
    }
    let mut problems = misspelt(resolved);
    // A variable may look unused only because its use has a typo.
    if resolved.problems.iter().all(|problem| problem.code != Code::UnknownName) && problems.is_empty() {
        problems = unused(resolved);
    }
    problems.extend(powers_of_bits(resolved));
    problems.into_iter().for_each(|problem| resolved.report(problem));
}

/// `a ^ b` where neither side is ever anything but 0 or 1.
fn powers_of_bits(resolved: &Resolved) -> Vec<Problem> {
    if resolved.powers.is_empty() {
        return Vec::new();
    }
    // A named number that happens to be 0 or 1 is no bit.
    let starts_wide = |definition: &Definition| match definition.kind {
        DefinitionKind::Constant if definition.length.is_none() => !definition.facts.boolean,
        _ => !definition.values().iter().all(is_bit),
    };
    let mut readers = vec![Vec::new(); resolved.definitions.len()];
    let mut wide: Vec<usize> = (0..readers.len()).filter(|&id| starts_wide(&resolved.definitions[id])).collect();
    for (target, sources) in &resolved.assigned_values {
        match sources {
            Some(sources) => sources.iter().for_each(|source| readers[source.index()].push(target.index())),
            None => wide.push(target.index()),
        }
    }
    let mut is_wide = vec![false; readers.len()];
    while let Some(id) = wide.pop() {
        is_wide[id] = true;
        wide.append(&mut readers[id]);
    }
    let problem = |Power { range, sign, .. }: &Power| {
        let edits =
            [TextEdit::insert(range.start(), "("), TextEdit::replace(*sign, "!="), TextEdit::insert(range.end(), ")")];
        let message = "`^` is a power, but both sides are bits: for C's xor, write `!=`";
        Problem::new(Code::Misleading, *sign, message).fixes([Fix::new("Write `!=`", edits)])
    };
    resolved.powers.iter().filter(|power| power.bits.iter().all(|id| !is_wide[id.index()])).map(problem).collect()
}

fn unused(resolved: &Resolved) -> Vec<Problem> {
    let with_local_outcome = resolved.templates.iter().filter(|template| !template.returns && template.standalone());
    let outcomes: FxHashSet<DefinitionId> = with_local_outcome.flat_map(|template| &template.locals).copied().collect();
    let problem = |(id, definition): (DefinitionId, &Definition)| {
        let Definition { name, facts, name_range, .. } = definition;
        let complaint = match definition.kind {
            _ if facts.read || facts.broken || name.starts_with('_') => return None,
            DefinitionKind::Shared if !facts.written => "is never used",
            DefinitionKind::Local if !outcomes.contains(&id) => "is never read, and is no part of the outcome",
            DefinitionKind::Parameter if !facts.written => "is never read",
            _ => return None,
        };
        let fix = Fix::new(format!("Rename it to `_{name}`"), [TextEdit::insert(name_range.start(), "_")]);
        Some(
            Problem::new(Code::Unused, *name_range, format!("`{name}` {complaint}"))
                .fixes((!facts.written).then_some(fix)),
        )
    };
    (0..).map(DefinitionId).zip(&resolved.definitions).filter_map(problem).collect()
}

/// Undeclared variables that one statement alone mentions, and whose names are near a better-known one.
fn misspelt(resolved: &Resolved) -> Vec<Problem> {
    let is_lone =
        |definition: &Definition| definition.kind == DefinitionKind::Undeclared && definition.facts.mentions == 1;
    let is_variable = |definition: &Definition| {
        matches!(definition.kind, DefinitionKind::Shared | DefinitionKind::Undeclared | DefinitionKind::Local)
    };
    let variables =
        resolved.definitions.iter().filter(|definition| is_variable(definition) && !definition.facts.unknown);
    let (suspects, known): (Vec<&Definition>, Vec<&Definition>) = variables.partition(|definition| is_lone(definition));
    let problem = |suspect: &&Definition| {
        let visible =
            known.iter().filter(|other| other.scope.contains_range(suspect.name_range) && other.length.is_none());
        let unrelated = visible.filter(|other| !are_siblings(&suspect.name, &other.name));
        let nearest = nearest_name(&suspect.name, unrelated.map(|other| other.name.as_str()))?;
        let message = format!(
            "this makes a new shared variable `{}`, which nothing else uses: did you mean `{nearest}`?",
            suspect.name
        );
        let mentions =
            resolved.occurrences.iter().filter(|mention| resolved.definition(mention.definition) == *suspect);
        let mut edits: Vec<_> = mentions.map(|mention| TextEdit::replace(mention.range, nearest)).collect();
        edits.sort_by_key(|edit| edit.range.start());
        Some(
            Problem::new(Code::Misspelt, suspect.name_range, message)
                .fixes([Fix::new(format!("Write `{nearest}`"), edits)]),
        )
    };
    suspects.iter().take(1 + SEARCH_BUDGET / known.len().max(1)).filter_map(problem).take(20).collect()
}

/// Names such as `flag1` and `flag2`, `coin_a` and `coin_b`, or `sawX` and `sawY`, which differ on purpose.
fn are_siblings(one: &str, other: &str) -> bool {
    fn stem(name: &str) -> &str {
        let is_label = |part: &str| part.chars().count() == 1;
        match (name.trim_end_matches(char::is_numeric), name.rsplit_once('_'), name.split_once('_')) {
            (_, Some((stem, last)), _) if is_label(last) => stem,
            (_, _, Some((first, stem))) if is_label(first) => stem,
            (stem, ..) => {
                stem.strip_suffix(char::is_uppercase).filter(|stem| stem.ends_with(char::is_lowercase)).unwrap_or(stem)
            }
        }
    }
    stem(one) == stem(other)
}
