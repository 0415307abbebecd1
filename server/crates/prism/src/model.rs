//! The model as it is gathered.

use crate::condition::Condition;
use crate::declaration::Declaration;
use crate::limits::Tally;
use crate::refusal::Obstacle;

/// The values of the global `mode`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Free = 0,
    Atomic = 1,
    Failed = 2,
}

/// A place in a thread's code, and the mode in which control gets there.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Location {
    pub module: usize,
    pub counter: usize,
    pub mode: Mode,
}

impl Location {
    pub(crate) fn after(self, steps: usize) -> Location {
        Location { counter: self.counter + steps, ..self }
    }
}

/// One result of a command.
#[derive(Clone)]
pub(crate) struct Update {
    pub probability: String,
    /// Each variable with its new value.
    pub writes: Vec<(String, String)>,
    pub next: Location,
}

impl Update {
    pub(crate) fn jump(next: Location) -> Update {
        Update { probability: "1".to_owned(), writes: Vec::new(), next }
    }

    /// About how long its text is.
    pub(crate) fn bytes(&self) -> usize {
        const PUNCTUATION: usize = 8;
        let writes = self.writes.iter().map(|(name, value)| name.len() + value.len() + PUNCTUATION);
        self.probability.len() + 2 * PUNCTUATION + writes.sum::<usize>()
    }
}

pub(crate) struct Command {
    pub comments: Vec<String>,
    pub action: String,
    pub at: Location,
    /// Empty if it is true.
    pub guard: String,
    /// What a `tick` costs; empty for other commands.
    pub reward: String,
    pub updates: Vec<Update>,
}

impl Command {
    pub(crate) fn require(&mut self, test: &str) {
        self.guard = if self.guard.is_empty() { test.to_owned() } else { format!("{test} & {}", self.guard) };
    }
}

#[derive(Default)]
pub(crate) struct Module {
    pub name: String,
    pub counter: String,
    /// The counter's first and greatest values.
    pub first: usize,
    pub last: usize,
    pub locals: Vec<Declaration>,
    pub commands: Vec<Command>,
    /// Lines that follow the commands, and belong to no statement.
    pub trailer: Vec<String>,
    /// For the next command.
    comments: Vec<String>,
    latest_comment: String,
}

#[derive(Default)]
pub(crate) struct Model {
    pub mode: String,
    pub uses_mode: bool,
    pub globals: Vec<Declaration>,
    pub formulae: Vec<String>,
    /// The procedure's own thread, then the others in the order of the text.
    pub modules: Vec<Module>,
    bytes: Tally,
    /// Labels and reward structures.
    pub definitions: Vec<String>,
}

impl Model {
    pub(crate) fn new(mode: String) -> Self {
        Model { mode, ..Model::default() }
    }

    /// Returns the start of its code. Code of `length` steps ends at `length`, and rests one further on.
    pub(crate) fn module(&mut self, name: String, counter: String, length: usize, starts_at_rest: bool) -> Location {
        let first = if starts_at_rest { length + 1 } else { 0 };
        self.modules.push(Module { name, counter, first, last: length + 1, ..Module::default() });
        Location { module: self.modules.len() - 1, counter: 0, mode: Mode::Free }
    }

    pub(crate) fn comment(&mut self, module: usize, text: &str) {
        let (module, text) = (&mut self.modules[module], text.split_whitespace().collect::<Vec<_>>().join(" "));
        // One statement of the program may be several of the core language.
        if module.latest_comment != text {
            module.comments.push(text.clone());
            module.latest_comment = text;
        }
    }

    /// Adds a command, unless its guard is false. One with an action may write nothing global.
    pub(crate) fn command(
        &mut self,
        action: &str,
        at: Location,
        guard: &Condition,
        updates: &[Update],
    ) -> Result<(), Obstacle> {
        let guard = match guard {
            Condition::Known(false) => return Ok(()),
            Condition::Known(true) => String::new(),
            open => open.source()?,
        };
        self.uses_mode |= updates.iter().any(|update| update.next.mode != at.mode);
        self.bytes.add(guard.len() + updates.iter().map(Update::bytes).sum::<usize>())?;
        let module = &mut self.modules[at.module];
        let (comments, action) = (std::mem::take(&mut module.comments), action.to_owned());
        module.commands.push(Command { comments, action, at, guard, reward: String::new(), updates: updates.to_vec() });
        Ok(())
    }

    /// Makes the module's last command, which has an action of its own, cost this much.
    pub(crate) fn charge(&mut self, module: usize, cost: String) -> Result<(), Obstacle> {
        if let Some(command) = self.modules[module].commands.last_mut() {
            self.bytes.add(command.guard.len() + cost.len())?;
            command.reward = cost;
        }
        Ok(())
    }

    /// The global ones, then those of each module.
    pub(crate) fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.globals.iter().chain(self.modules.iter().flat_map(|module| &module.locals))
    }

    /// Adds the label or reward structure of a query.
    pub(crate) fn define(&mut self, definition: String) -> Result<(), Obstacle> {
        self.bytes.add(definition.len()).map(|()| self.definitions.push(definition))
    }

    /// The lines of the reward structure for `tick`.
    pub(crate) fn ticks(&self) -> Vec<String> {
        let commands = self.modules.iter().flat_map(|module| &module.commands);
        let line = |Command { action, guard, reward, .. }: &Command| {
            format!("  [{action}] {} : {reward};", if guard.is_empty() { "true" } else { guard })
        };
        commands.filter(|command| !command.reward.is_empty()).map(line).collect()
    }

    /// That the model is in this mode.
    pub(crate) fn in_mode(&self, mode: Mode) -> String {
        if self.uses_mode { format!("{}={}", self.mode, mode as u8) } else { (mode == Mode::Free).to_string() }
    }

    /// That a thread stands here.
    pub(crate) fn is_at(&self, at: Location) -> String {
        format!("{}={}", self.modules[at.module].counter, at.counter)
    }

    /// The commands that start a step, and are no later part of an atomic one.
    pub(crate) fn first_commands(&mut self) -> impl Iterator<Item = &mut Command> {
        self.modules.iter_mut().flat_map(|module| &mut module.commands).filter(|command| command.at.mode == Mode::Free)
    }

    /// That the main thread has just ended, and that it has since come to rest.
    pub(crate) fn ending_and_ended(&self) -> [String; 2] {
        let Module { counter, last, .. } = &self.modules[0];
        [last - 1, *last].map(|value| format!("{counter}={value}"))
    }
}

/// All of the tests, each of which is fit to be an operand of `&`.
pub(crate) fn conjunction<'a>(tests: impl IntoIterator<Item = &'a str>) -> String {
    let tests: Vec<_> = tests.into_iter().filter(|test| *test != "true").collect();
    if tests.is_empty() { "true".to_owned() } else { tests.join(" & ") }
}
