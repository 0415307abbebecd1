//! One text with its settings, and the jobs that it needs.

use std::sync::{Arc, OnceLock};

use pomlin_engine::{Cancel, Limits, Options, Planner};
use pomlin_program::ir::Number;
use pomlin_program::{ProcedureEntry, Program};
use rowan::{TextRange, TextSize};
use rustc_hash::FxHashSet;

use crate::preferences::{Preferences, Reader};
use crate::solving::{Cache, Job, Slot, Task};

/// The best that can be shown now, and the jobs after which it is worth asking again.
#[derive(Debug, Clone)]
pub struct View<T> {
    pub value: T,
    /// Run them in order and ask again, until there are none. They include the procedure's own
    /// analysis if there is no result yet: first the quick one, and the full one for `outcomes` only.
    pub needs: Vec<Job>,
}

/// Why a request has no answer, in words fit to show.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Refusal(pub String);

/// One text with its settings. Immutable, `Send` and `Sync`.
#[derive(Debug)]
pub struct Snapshot {
    program: Program,
    pub(crate) preferences: Preferences,
    /// The constants that a sweep gives a value, which count among the inputs of each run.
    pub(crate) swept: Vec<(String, Number)>,
    pub(crate) reader: Reader,
    pub(crate) cache: Arc<Cache>,
    /// One for each procedure that has a lowered form.
    slots: Vec<Option<Arc<Slot>>>,
    slot_addresses: FxHashSet<usize>,
    line_starts: OnceLock<Vec<TextSize>>,
}

impl Snapshot {
    /// Parses and lowers a document of an editor. It solves nothing.
    pub fn with_preferences(text: &str, preferences: Preferences, cache: &Arc<Cache>) -> Snapshot {
        Self::of(Program::edited(text, &cache.reparser), preferences, Reader::Editor, cache.clone())
    }

    /// `arguments` would give another command the same program and preferences; remedies quote them.
    pub fn for_command_line(program: Program, preferences: Preferences, arguments: String) -> Snapshot {
        Self::of(program, preferences, Reader::CommandLine { arguments }, Arc::default())
    }

    pub(crate) fn of(program: Program, preferences: Preferences, reader: Reader, cache: Arc<Cache>) -> Snapshot {
        let class = preferences.analysed_class();
        let slot = |entry: &ProcedureEntry| entry.lowered.as_ref().map(|procedure| cache.slot(procedure, class));
        let slots: Vec<_> = program.procedures().iter().map(slot).collect();
        let slot_addresses = slots.iter().flatten().map(|slot| Arc::as_ptr(slot).addr()).collect();
        cache.trim();
        let (swept, line_starts) = (Vec::new(), OnceLock::new());
        Snapshot { program, preferences, swept, reader, cache, slots, slot_addresses, line_starts }
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The constants that a sweep gives a value in this snapshot.
    pub fn swept(&self) -> &[(String, Number)] {
        &self.swept
    }

    pub fn text(&self) -> &str {
        self.program.text()
    }

    /// Whether the job is about a procedure of this text, under these settings.
    pub fn wants(&self, job: &Job) -> bool {
        self.slot_addresses.contains(&Arc::as_ptr(&job.slot).addr())
            && (job.task == Task::Deepen || job.limits == job.task.limits(&self.preferences.limits, &job.slot))
    }

    /// The name of the procedure at the offset, or else of `main`, or else of the first.
    pub fn procedure_at(&self, offset: Option<TextSize>) -> Option<&str> {
        let entry = (offset.and_then(|offset| self.program.procedure_at(offset)))
            .or_else(|| self.program.procedure_named("main"))
            .or_else(|| self.program.procedures().iter().find(|entry| entry.standalone))
            .or_else(|| self.program.procedures().first());
        entry.map(|entry| entry.name.as_str())
    }

    /// The line and the column in characters, both from 1.
    pub fn position(&self, offset: TextSize) -> (usize, usize) {
        let before = &self.text()[TextRange::new(self.line_start(offset), offset)];
        (self.line(offset), before.chars().count() + 1)
    }

    pub(crate) fn line(&self, offset: TextSize) -> usize {
        self.line_starts().partition_point(|start| *start <= offset)
    }

    pub(crate) fn line_start(&self, offset: TextSize) -> TextSize {
        self.line_starts()[self.line(offset) - 1]
    }

    /// That of the first line.
    pub(crate) fn line_end(&self) -> &'static str {
        let text = self.text();
        match text.find(['\r', '\n']).map(|first| &text[first..]) {
            Some(rest) if rest.starts_with("\r\n") => "\r\n",
            Some(rest) if rest.starts_with('\r') => "\r",
            _ => "\n",
        }
    }

    pub(crate) fn indentation(&self, offset: TextSize) -> &str {
        let line = &self.text()[self.line_start(offset).into()..];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    fn line_starts(&self) -> &[TextSize] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text().as_bytes();
            let ends_line = |&at: &usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
            let starts = (0..bytes.len()).filter(ends_line).map(|at| TextSize::new(at as u32 + 1));
            std::iter::once(TextSize::new(0)).chain(starts).collect()
        })
    }

    pub(crate) fn slot(&self, entry: &ProcedureEntry) -> Option<&Arc<Slot>> {
        self.slots[entry.id.0 as usize].as_ref()
    }

    /// The planner for one question. A measure that is put to it must name its class itself.
    pub(crate) fn planner(&self, limits: Limits, cancel: &Cancel) -> Planner {
        let mut planner =
            Planner::new(Options { limits, reductions: self.preferences.reductions, cancel: cancel.clone() });
        planner.methods = self.preferences.methods;
        planner.waits_for_fractions = self.preferences.exact;
        planner.summaries = self.cache.summaries.clone();
        planner
    }
}
