//! What is kept while commands are written, and the commands that every statement needs.

use pomlin_program::ir::{Procedure, Site};

use crate::condition::Condition;
use crate::expression::Translator;
use crate::limits::Clock;
use crate::model::{Location, Mode, Model, Update};
use crate::names::Names;
use crate::refusal::Obstacle;
use crate::turns::Turns;
use crate::variables::Variables;

pub(crate) struct Compiler<'a> {
    pub(super) procedure: &'a Procedure,
    pub translator: Translator,
    pub model: Model,
    pub names: Names,
    /// For a model of the `uniform` scheduler.
    pub turns: Option<Turns>,
    /// Each copy of a `while`, with the start of its body.
    pub rounds: Vec<(Site, Location)>,
    pub(super) describe: &'a dyn Fn(Site) -> String,
    /// The statement being written, for a refusal to name.
    pub site: Site,
    /// The path of the thread being written, such as `_2_1`.
    pub(super) path: String,
}

impl<'a> Compiler<'a> {
    pub(crate) fn new(
        procedure: &'a Procedure,
        variables: Variables,
        mut names: Names,
        clock: Clock,
        describe: &'a dyn Fn(Site) -> String,
    ) -> Self {
        let model = Model::new(names.fresh("mode"));
        let translator = Translator::new(variables, clock);
        Compiler {
            procedure,
            translator,
            model,
            names,
            turns: None,
            rounds: Vec::new(),
            describe,
            site: Site(0),
            path: String::new(),
        }
    }

    pub(super) fn jump(&mut self, at: Location, guard: &Condition, next: Location) -> Result<(), Obstacle> {
        self.model.command("", at, guard, &[Update::jump(next)])
    }

    /// Adds the command that fails, and returns the condition for not failing.
    pub(super) fn unless(&mut self, fails: &Condition, at: Location) -> Result<Condition, Obstacle> {
        self.jump(at, fails, Location { mode: Mode::Failed, ..at })?;
        Ok(fails.not())
    }
}
