//! The text of a finished model.

use crate::model::{Command, Model, Module, Update};

impl Model {
    pub(crate) fn text(self) -> String {
        let mut globals: Vec<_> = self.globals.iter().map(|global| format!("global {}", global.text)).collect();
        if self.uses_mode {
            globals
                .push(format!("global {} : [0..2] init 0; // 1 inside an atomic step, 2 after a failure", self.mode));
        }
        let lookups = self.declarations().filter_map(|declaration| declaration.formula.as_ref());
        let lookups = lookups.map(|(name, text)| format!("formula {name} = {text};"));
        let formulae: Vec<_> = lookups.chain(self.formulae.iter().cloned()).collect();
        let mut sections = vec!["mdp".to_owned(), globals.join("\n"), formulae.join("\n")];
        sections.extend(self.modules.iter().map(|module| self.module_text(module)));
        sections.extend(self.definitions);
        sections.retain(|section| !section.is_empty());
        sections.join("\n\n") + "\n"
    }

    fn module_text(&self, Module { name, counter, first, last, locals, commands, trailer, .. }: &Module) -> String {
        let mut lines = vec![format!("module {name}"), format!("{counter} : [0..{last}] init {first};")];
        lines.extend(locals.iter().map(|local| local.text.clone()));
        for command in commands {
            lines.extend(command.comments.iter().map(|comment| format!("// {comment}")));
            lines.push(self.command_text(command, counter));
        }
        lines.extend(trailer.iter().cloned());
        lines.join("\n  ") + "\nendmodule"
    }

    fn command_text(&self, Command { action, at, guard, updates, .. }: &Command, counter: &str) -> String {
        let mut tests = vec![self.is_at(*at)];
        tests.extend(self.uses_mode.then(|| self.in_mode(at.mode)));
        tests.extend((!guard.is_empty()).then(|| guard.clone()));
        let update = |Update { probability, writes, next }: &Update| {
            let mut writes: Vec<_> = writes.iter().map(|(name, value)| format!("({name}'={value})")).collect();
            writes.extend((next.mode != at.mode).then(|| format!("({}'={})", self.mode, next.mode as u8)));
            writes.push(format!("({counter}'={})", next.counter));
            if updates.len() == 1 { writes.join(" & ") } else { format!("{probability} : {}", writes.join(" & ")) }
        };
        format!("[{action}] {} -> {};", tests.join(" & "), updates.iter().map(update).collect::<Vec<_>>().join(" + "))
    }
}
