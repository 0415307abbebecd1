//! Moves each local that only one thread mentions into its module, and clears it where nothing will read it.
//!
//! Values left over in dead locals multiply the states, and Storm and PRISM do not look for them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::declaration::Declaration;
use crate::limits::Clock;
use crate::model::{Command, Module};
use crate::refusal::Obstacle;

fn identifiers(source: &str) -> impl Iterator<Item = &str> {
    source.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
}

fn reads(command: &Command) -> impl Iterator<Item = &str> {
    let updates = command.updates.iter();
    let sources = updates.flat_map(|update| update.writes.iter().map(|(_, value)| value).chain([&update.probability]));
    sources.chain([&command.guard, &command.reward]).flat_map(|source| identifiers(source))
}

fn writes(command: &Command) -> impl Iterator<Item = &str> {
    command.updates.iter().flat_map(|update| &update.writes).map(|(name, _)| name.as_str())
}

/// Returns the declarations that stay global.
pub(crate) fn localize(
    modules: &mut [Module],
    declarations: Vec<Declaration>,
    clock: &Clock,
) -> Result<Vec<Declaration>, Obstacle> {
    let candidates = declarations.iter().filter(|declaration| declaration.is_private);
    let spellings = candidates.flat_map(|local| [local.name.as_str(), local.read_as()]);
    let mut mentions: FxHashMap<_, Vec<_>> = spellings.map(|name| (name.to_owned(), Vec::new())).collect();
    for (index, module) in modules.iter().enumerate() {
        for (position, command) in module.commands.iter().enumerate() {
            for name in reads(command).chain(writes(command)) {
                mentions.get_mut(name).into_iter().for_each(|places| places.push((index, position)));
            }
        }
    }
    let graphs: Vec<_> = modules.iter().map(Graph::of).collect();
    let mut globals = Vec::new();
    for declaration in declarations {
        let mut places = mentions.remove(&declaration.name).unwrap_or_default();
        places.extend(mentions.remove(declaration.read_as()).unwrap_or_default());
        places.sort_unstable();
        places.dedup();
        match places.first() {
            Some(&(index, _)) if places.iter().all(|(other, _)| *other == index) => {
                clock.check()?;
                let commands = places.iter().map(|&(_, position)| position).collect();
                graphs[index].clear_where_dead(&mut modules[index].commands, &declaration, commands);
                modules[index].locals.push(declaration);
            }
            _ => globals.push(declaration),
        }
    }
    Ok(globals)
}

/// For each value of a module's counter, the commands that start there, and the command and update of each way in.
struct Graph {
    leaving: Vec<Vec<usize>>,
    entering: Vec<Vec<(usize, usize)>>,
}

impl Graph {
    fn of(module: &Module) -> Graph {
        let mut graph =
            Graph { leaving: vec![Vec::new(); module.last + 1], entering: vec![Vec::new(); module.last + 1] };
        for (position, command) in module.commands.iter().enumerate() {
            graph.leaving[command.at.counter].push(position);
            for (result, update) in command.updates.iter().enumerate() {
                graph.entering[update.next.counter].push((position, result));
            }
        }
        graph
    }

    /// `affected` starts as the commands that mention the local.
    fn clear_where_dead(&self, commands: &mut [Command], local: &Declaration, mut affected: Vec<usize>) {
        let readers = affected.iter().map(|&position| &commands[position]);
        let readers = readers.filter(|command| reads(command).any(|name| name == local.read_as()));
        let mut open: Vec<_> = readers.map(|command| command.at.counter).collect();
        let mut live = FxHashSet::default();
        while let Some(counter) = open.pop() {
            if live.insert(counter) {
                affected.extend(&self.leaving[counter]);
                let keeping = self.entering[counter].iter().filter(|&&(position, result)| {
                    commands[position].updates[result].writes.iter().all(|(name, _)| *name != local.name)
                });
                open.extend(keeping.map(|&(position, _)| commands[position].at.counter));
            }
        }
        for position in affected {
            let was_live = live.contains(&commands[position].at.counter);
            for update in commands[position].updates.iter_mut().filter(|update| !live.contains(&update.next.counter)) {
                update.writes.retain(|(name, _)| *name != local.name);
                update.writes.extend(was_live.then(|| (local.name.clone(), local.initial.to_string())));
            }
        }
    }
}
