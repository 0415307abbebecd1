//! Conditions, by trying again: a run that has ended or failed is followed by another from the start.
//!
//! Storm's conditional operator and PRISM's quotient of two properties are each a syntax error in the other tool.
//! But `P(e | b)` is also the probability that `e` passes at the first end at which `b` does, and both can ask that.
//! A scheduler does best to repeat its best try, so the extremes are those of the ratio. Every try must be over with
//! probability 1, or the runs that hang would count against `e`.

use crate::declaration::Declaration;
use crate::model::{Mode, Model, conjunction};
use crate::names::Names;

pub(crate) struct Restart {
    /// 1 once the first try is over. All other properties are about that one.
    flag: String,
    action: String,
}

impl Restart {
    pub(crate) fn new(names: &mut Names) -> Self {
        Restart { flag: names.fresh("retried"), action: names.fresh("retry") }
    }

    pub(crate) fn is_first_try(&self) -> String {
        format!("{}=0", self.flag)
    }

    /// Takes two commands, since the one that all modules share may write nothing global.
    pub(crate) fn add_to(&self, model: &mut Model) {
        let Restart { flag, action } = self;
        let reset = |declaration: &Declaration| format!("({}'={})", declaration.name, declaration.initial);
        let ([_, ended], fails) = (model.ending_and_ended(), model.in_mode(Mode::Failed));
        let mut globals: Vec<_> = model.globals.iter().map(reset).collect();
        globals.extend(model.uses_mode.then(|| format!("({}'=0)", model.mode)));
        model.globals.push(Declaration::new(flag, 0, 1, 0).remarked("1 once the first try is over"));
        for (index, module) in model.modules.iter_mut().enumerate() {
            let (counter, rest) = (&module.counter, module.last);
            let locals: String = module.locals.iter().map(|local| reset(local) + " & ").collect();
            if index > 0 {
                module.trailer.push(format!("[{action}] true -> {locals}({counter}'={rest});"));
                continue;
            }
            module.commands.retain(|command| command.at.counter != rest);
            module.last += 1;
            let failed = conjunction([fails.as_str(), &format!("{counter}<{rest}")]);
            let is_over = if model.uses_mode { format!("{ended} | {failed}") } else { ended.clone() };
            globals.extend([format!("({flag}'=1)"), format!("({counter}'=0)")]);
            module.trailer.extend([
                "// another try, for the queries with a condition".to_owned(),
                format!("[{action}] {is_over} -> {locals}({counter}'={});", module.last),
                format!("[] {counter}={} -> {};", module.last, globals.join(" & ")),
            ]);
        }
    }
}
