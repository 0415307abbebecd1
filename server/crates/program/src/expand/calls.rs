//! Calls that take steps, each written out with fresh copies of the callee's locals.

use pomlin_syntax::TextRange;

use super::expander::{Destination, Expander, Frame, Part, Piece, Region};
use super::operands::assign;
use crate::ir::{self, BinaryOperator, Block, Expr, Made, Place, Role, StatementKind, Variable, VariableId};
use crate::print::shortened;
use crate::template::{Call, Callee, Exits, Template, Values};
use crate::{SiteKind, VariableSource};

const GEOMETRIC: &str = "geometric";

impl<'a> Expander<'a> {
    /// A call that is a statement, or a whole right side. `declares` says that its target is new.
    pub(super) fn call_statement(&mut self, call: &Call, target: Option<Place>, declares: bool, out: &mut Block) {
        let Callee::Procedure(callee) = call.callee else {
            let count = self.call_value(call);
            return self.finish(StatementKind::Assign(target.into_iter().zip([count]).collect()), None, out);
        };
        let mut arguments = self.operands(&call.arguments);
        self.settle(&mut arguments, out);
        let destination = target.map_or(Destination::Discarded, Destination::Place);
        let inlined = self.inlined(self.resolved.template(callee), arguments, destination, declares);
        out.push(self.emit(Part::Own, inlined));
    }

    /// A call inside an expression.
    pub(super) fn call_value(&mut self, call: &Call) -> Expr {
        let mut arguments = self.operands(&call.arguments);
        match call.callee {
            Callee::Procedure(callee) if self.in_place => self.formula(self.resolved.template(callee), arguments),
            callee => {
                // Binding the arguments is one step with their draws.
                if self.is_mid_step_of(&arguments) {
                    arguments.iter_mut().for_each(|argument| self.save(argument));
                }
                self.hoisted(callee, arguments, call.range)
            }
        }
    }

    /// Whether the pieces end in a step that gives one of `arguments` a part of its value.
    fn is_mid_step_of(&self, arguments: &[Expr]) -> bool {
        let is_made = |variable| self.procedure.variable(variable).is_hidden();
        self.is_mid_step() && arguments.iter().flat_map(Expr::variables).any(is_made)
    }

    fn hoisted(&mut self, callee: Callee, arguments: Vec<Expr>, range: TextRange) -> Expr {
        let site = self.site(self.at, Part::Call(range, SiteKind::Call));
        let (result, kind) = match callee {
            Callee::Geometric => self.geometric(arguments, range),
            Callee::Procedure(callee) => {
                let callee = self.resolved.template(callee);
                let result =
                    self.made(Made::Temporary, &shortened(self.procedure.display_call(&callee.name, &arguments)));
                let destination = Destination::Place(Place::scalar(result));
                (result, self.aside(|this| this.inlined(callee, arguments, destination, true)).0)
            }
        };
        self.pieces.push(Piece::Call { statement: ir::Statement { site, kind }, result });
        self.calls += 1;
        Expr::Variable(result)
    }

    fn inlined(
        &mut self,
        callee: &'a Template,
        arguments: Vec<Expr>,
        destination: Destination,
        is_new: bool,
    ) -> StatementKind {
        let values = self.with_defaults(callee, arguments);
        let arguments =
            callee.parameters.iter().map(|parameter| self.fresh(parameter.definition)).zip(values).collect();
        StatementKind::Call { callee: callee.name.clone(), arguments, body: self.body(callee, destination, is_new) }
    }

    pub(super) fn with_defaults(&mut self, callee: &Template, mut arguments: Vec<Expr>) -> Vec<Expr> {
        for parameter in callee.parameters.iter().skip(arguments.len()) {
            if let Values::Default(default) = &parameter.values {
                arguments.push(self.in_place(|this| this.expression(default)));
            }
        }
        arguments
    }

    /// A procedure's statements. `is_new` says that nothing but its `return`s assigns the `destination`.
    pub(super) fn body(&mut self, template: &'a Template, destination: Destination, is_new: bool) -> Block {
        let mut out = Vec::with_capacity(template.body.len());
        // The engine takes a local with one assignment to have one value, which it has not if that is in a loop.
        let zeroed = match &destination {
            Destination::Place(place) if is_new && Exits::of(&template.body).returns_from_loop => Some(place.clone()),
            _ => None,
        };
        let caller = self.at;
        let mut flag = None;
        if let Some(first) = template.body.first().filter(|_| template.guarded || zeroed.is_some()) {
            self.at = first.site;
            flag = Some(self.raise_flag("", zeroed, &mut out));
        }
        let frame = Frame { regions: vec![(Region::Procedure, flag)], destination, result: template.result };
        let outer = std::mem::replace(&mut self.frame, frame);
        self.extend(&template.body, &mut out);
        (self.frame, self.at) = (outer, caller);
        out
    }

    /// What a `return` with a value assigns.
    pub(super) fn destination(&mut self) -> Place {
        let variable = match (&self.frame.destination, self.frame.result) {
            (Destination::Place(place), _) => {
                let place = place.clone();
                place.index.iter().for_each(|index| _ = self.grow(index.descendants().count()));
                return place;
            }
            (Destination::Result, Some(result)) => self.variable(result),
            (_, result) => {
                let range = result.map(|result| self.resolved.definition(result).name_range).unwrap_or_default();
                let variable = Variable { name: "result".into(), ..Variable::hidden("", Role::Discarded) };
                self.add(variable, VariableSource { range, definition: None })
            }
        };
        self.frame.destination = Destination::Place(Place::scalar(variable));
        Place::scalar(variable)
    }

    /// The built-in procedure, and the variable in which it counts.
    fn geometric(&mut self, arguments: Vec<Expr>, range: TextRange) -> (VariableId, StatementKind) {
        let count = self.made(Made::Count, &shortened(self.procedure.display_call(GEOMETRIC, &arguments)));
        let shown = arguments.first().map(|argument| self.procedure.stand_in(argument)).unwrap_or_default();
        let probability = self.hidden(Variable { role: Role::Parameter, ..Made::Temporary.variable(&shown) });
        let mut body = Vec::new();
        let flag = self.raise_flag("", Some(Place::scalar(count)), &mut body);
        let one_more = Expr::binary(BinaryOperator::Add, Expr::Variable(count), Expr::integer(1));
        let [left, right] = [assign(flag, Expr::integer(0)), assign(count, one_more)]
            .map(|kind| vec![self.emit(Part::Bookkeeping, kind)]);
        let coin = StatementKind::Random { probability: Expr::Variable(probability), left, right };
        let round = vec![self.emit(Part::Call(range, SiteKind::Random), coin)];
        body.push(self.emit(
            Part::Call(range, SiteKind::While),
            StatementKind::While { condition: Expr::Variable(flag), body: round },
        ));
        let arguments = [probability].into_iter().zip(arguments).collect();
        (count, StatementKind::Call { callee: GEOMETRIC.into(), arguments, body })
    }
}
