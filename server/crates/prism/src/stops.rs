//! The first moment at which a `when` passes, as a step that can carry a reward.

use crate::declaration::Declaration;
use crate::model::Model;
use crate::names::Names;

pub(crate) struct Stop {
    /// Taken once, before any thread moves on. The run itself goes on, for the other queries.
    pub action: String,
    /// 1 once it has been taken.
    pub flag: String,
    due: String,
    test: String,
}

impl Stop {
    pub(crate) fn new(query: &str, test: String, names: &mut Names) -> Self {
        let [action, flag, due] = ["stop", "stopped", "due"].map(|part| names.fresh(&format!("{query}_{part}")));
        Stop { action, flag, due, test }
    }

    pub(crate) fn add_to(&self, model: &mut Model) {
        let Stop { action, flag, due, test } = self;
        model.formulae.push(format!("formula {due} = {flag}=0 & {test};"));
        model.first_commands().for_each(|command| command.require(&format!("!{due}")));
        let main = &mut model.modules[0];
        main.locals.push(Declaration::new(flag, 0, 1, 0));
        main.trailer.push(format!("[{action}] {due} -> ({flag}'=1);"));
    }
}
