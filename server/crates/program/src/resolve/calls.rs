//! Calls of procedures.

use pomlin_syntax::TextRange;
use pomlin_syntax::ast::{self, Name, View};

use super::resolver::{Resolver, Setting};
use crate::problem::counted;
use crate::template::{Call, CallSite, Callee, Expr};
use crate::{Access, Code, Problem, ProcedureId};

impl<'a> Resolver<'a> {
    pub(super) fn arguments(&mut self, call: ast::Call<'a>) -> Vec<Expr> {
        let mut arguments = Vec::with_capacity(call.arguments().count());
        arguments.extend(call.arguments().map(|argument| self.expression(argument)));
        arguments
    }

    /// A call of a procedure, whose value is stored if `used`.
    pub(super) fn call(&mut self, call: ast::Call<'a>, used: bool) -> Option<Box<Call>> {
        self.call_named(&call.name()?, call.arguments().collect(), call.range(), used)
    }

    pub(super) fn call_named(
        &mut self,
        name: &Name<'a>,
        written: Vec<ast::Expr<'a>>,
        range: TextRange,
        used: bool,
    ) -> Option<Box<Call>> {
        let arguments = written.iter().map(|&argument| self.expression(argument)).collect();
        let in_place = self.at.setting != Setting::Statement;
        let call = Box::new(Call { callee: Callee::Procedure(self.callee(name)?), arguments, range, in_place });
        self.check_call(&call, name, written, used)?;
        Some(call)
    }

    fn check_call(&mut self, call: &Call, name: &Name<'a>, written: Vec<ast::Expr<'a>>, used: bool) -> Option<()> {
        let (Callee::Procedure(id), arguments) = (call.callee, &call.arguments) else { return Some(()) };
        self.needs.calls.push(CallSite {
            callee: id,
            range: name.range,
            copies: self.at.copies,
            depth: self.at.depth + 1,
            atomic: self.at.atomic,
        });
        let callee = self.found.template(id);
        let (declared, least, most) = (callee.name_range, callee.required, callee.parameters.len());
        if callee.damaged {
            return self.fail();
        }
        if !(least..=most).contains(&arguments.len()) {
            let range = if least == most { String::new() } else { format!("{least} to ") };
            let message =
                format!("`{}` takes {range}{}, but has {} here", name.text, counted(most, "argument"), arguments.len());
            let problem =
                self.count_problem(call.range, message, written.into_iter().filter(|_| arguments.len() > most));
            self.report(problem.related(declared, "declared here"));
        } else if used && !callee.returns {
            let message = format!("`{}` has no `return` with a value, so it has none to give", name.text);
            self.report(Problem::new(Code::NoValue, call.range, message).related(declared, "declared here"));
        } else if call.in_place {
            self.check_in_place(id, call.range);
        }
        self.grow(most, 0);
        self.note_arguments(id, arguments);
        Some(())
    }

    fn callee(&mut self, name: &Name<'a>) -> Option<ProcedureId> {
        let Some(&id) = self.procedures.get(&name.text) else {
            if !self.doubts.may_declare(&name.text) {
                let problem = self.unknown_procedure(name);
                self.report(problem);
            }
            return self.fail();
        };
        if let Some(definition) = self.template(id).definition {
            self.mention(definition, name.range, Access::Read);
        }
        Some(id)
    }
}
