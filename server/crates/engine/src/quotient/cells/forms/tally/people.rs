//! Quantifiers over the people, as quantifiers over their values.

use pomlin_program::ir::BinaryOperator::{Add, Equal, Greater, Multiply, NotEqual, Subtract};
use pomlin_program::ir::{Expr, Number, Place, Quantifier, Role, Statement, Variable, VariableId};

use crate::quotient::problem::Problem;
use crate::quotient::safety::{Extent, Safety};
use crate::quotient::scopes;
use crate::quotient::terms::{connective, integer};

/// Each quantifier has a case for every person bound outside it.
const MAX_NESTING: usize = 3;

pub(super) struct Values {
    pub array: VariableId,
    pub people: Extent,
    /// A person's subscript, with any variable for the person.
    pub subscript: Expr,
    pub extent: Extent,
}

/// The people whose values are in the counts at some point of the text.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counted {
    Nobody,
    /// Those before the index of this loop.
    Before(VariableId),
    Everybody,
}

/// What an index stands for.
#[derive(Clone, Copy)]
struct Person {
    index: VariableId,
    /// The variable that holds this person's value.
    value: VariableId,
    /// Tells the counted people apart. The person of the present round is none of them.
    number: Option<usize>,
}

pub(super) struct Tally<'a> {
    pub values: Values,
    pub counted: Counted,
    /// The variable that takes the array's place.
    counts: VariableId,
    safety: Safety<'a>,
    variables: Vec<Variable>,
    bound: Vec<Person>,
}

impl<'a> Tally<'a> {
    pub fn new(values: Values, safety: Safety<'a>, mut variables: Vec<Variable>) -> Self {
        let counts = VariableId(variables.len() as u32);
        variables.push(Variable {
            name: variables[values.array.0 as usize].name.clone(),
            role: Role::Shared,
            length: Some((values.extent.1 - values.extent.0 + 1) as u32),
            initial: Vec::new(),
            boolean: false,
        });
        Tally { values, counted: Counted::Nobody, counts, safety, variables, bound: Vec::new() }
    }

    /// Rewrites the measure of a problem whose statements are done. Gives it with the variable that holds the counts.
    pub fn finish(mut self, mut problem: Problem, first_counts: Vec<Number>) -> Option<(Problem, VariableId)> {
        problem.observed_mut().try_for_each(|expr| self.expression(expr))?;
        self.variables[self.counts.0 as usize].initial = first_counts;
        problem.procedure.variables = self.variables;
        Some((problem, self.counts))
    }

    pub fn variable(&mut self, role: Role) -> VariableId {
        self.variables.push(Variable::hidden("tally", role));
        VariableId(self.variables.len() as u32 - 1)
    }

    pub fn value_variable(&mut self, role: Role) -> VariableId {
        let variable = self.variable(role);
        self.holds_value(variable);
        variable
    }

    pub fn holds_value(&mut self, variable: VariableId) {
        self.safety.assume(variable, self.values.extent);
    }

    pub fn count(&self, value: Expr) -> Place {
        let index = match self.values.extent.0 {
            0 => value,
            least => Expr::binary(Subtract, value, Expr::integer(least)),
        };
        Place::cell(self.counts, index)
    }

    pub fn block(&mut self, block: &mut [Statement]) -> Option<()> {
        block.iter_mut().try_for_each(|statement| {
            statement.kind.expressions_mut().into_iter().try_for_each(|expr| self.expression(expr))?;
            statement.kind.blocks_mut().into_iter().try_for_each(|inner| self.block(inner))
        })
    }

    /// Rewrites the round of a person who is not counted yet, and whose value is in a variable.
    pub fn block_of(&mut self, index: VariableId, value: VariableId, block: &mut [Statement]) -> Option<()> {
        self.bound.push(Person { index, value, number: None });
        self.block(block)?;
        self.bound.pop().map(drop)
    }

    fn person(&self, expr: &Expr) -> Option<Person> {
        self.bound.iter().rfind(|person| *expr == Expr::Variable(person.index)).copied()
    }

    fn subscript_of(&self, index: VariableId) -> Expr {
        let mut subscript = self.values.subscript.clone();
        subscript.replace(&mut |part| matches!(part, Expr::Variable(_)).then_some(Expr::Variable(index)));
        subscript
    }

    fn expression(&mut self, expr: &mut Expr) -> Option<()> {
        let array = self.values.array;
        *expr = match &*expr {
            Expr::Cell(read, subscript) if *read == array => {
                Expr::Variable(self.bound.iter().rfind(|it| self.subscript_of(it.index) == **subscript)?.value)
            }
            Expr::Binary(operator @ (Equal | NotEqual), left, right)
                if let Some((left, right)) = self.person(left).zip(self.person(right)) =>
            {
                Expr::integer(u8::from((left.number == right.number) == (*operator == Equal)))
            }
            Expr::Variable(_) if self.person(expr).is_some_and(|person| person.number.is_some()) => return None,
            Expr::Quantified { quantifier, index, from, to, body }
                if scopes::cells_read(body).any(|(read, at)| read == array && *at == self.subscript_of(*index)) =>
            {
                let last = match self.counted {
                    Counted::Nobody => return None,
                    Counted::Before(person) => Expr::binary(Subtract, Expr::Variable(person), Expr::integer(1)),
                    Counted::Everybody => Expr::integer(self.values.people.1),
                };
                (integer(from)? == self.values.people.0 && **to == last).then_some(())?;
                self.over_values(*quantifier, *index, body)?
            }
            _ => return expr.children_mut().into_iter().try_for_each(|child| self.expression(child)),
        };
        Some(())
    }

    /// A case for each counted person who is bound already, and a quantifier over the values of all the others.
    fn over_values(&mut self, quantifier: Quantifier, index: VariableId, body: &Expr) -> Option<Expr> {
        let mut named: Vec<Person> = self.bound.iter().filter(|person| person.number.is_some()).copied().collect();
        (named.len() < MAX_NESTING).then_some(())?;
        named.sort_by_key(|person| person.number);
        named.dedup_by_key(|person| person.number);
        let other = Person { index, value: self.value_variable(Role::Index), number: Some(named.len()) };

        let holds_it = |person: &Person| Expr::binary(Equal, Expr::Variable(person.value), Expr::Variable(other.value));
        let taken = named.iter().map(holds_it).fold(Expr::integer(0), |sum, one| Expr::binary(Add, sum, one));
        let (count, term) = (self.count(Expr::Variable(other.value)).read(), self.term(quantifier, body, other)?);
        let term = match quantifier {
            Quantifier::Sum => Expr::binary(Multiply, Expr::binary(Subtract, count.clone(), taken.clone()), term),
            _ => term,
        };
        let neutral = Expr::integer(u8::from(quantifier == Quantifier::Forall));
        let weighted = Expr::conditional(Expr::binary(Greater, count, taken), term, neutral);
        let (least, most) = self.values.extent;
        let [from, to, weighted] = [Expr::integer(least), Expr::integer(most), weighted].map(Box::new);
        let others = Expr::Quantified { quantifier, index: other.value, from, to, body: weighted };
        named.into_iter().try_fold(others, |all, person| {
            let term = self.term(quantifier, body, Person { index, ..person })?;
            Some(Expr::binary(connective(quantifier), all, term))
        })
    }

    fn term(&mut self, quantifier: Quantifier, body: &Expr, person: Person) -> Option<Expr> {
        let mut term = body.clone();
        self.bound.push(person);
        self.expression(&mut term)?;
        self.bound.pop();
        // `forall` and `exists` stop at the first person who decides, so the order would tell whether a failure is reached.
        let has_cell = |array, at: &Expr| array == self.counts || self.safety.has_cell(array, at);
        (quantifier == Quantifier::Sum || !self.safety.may_fail_given(&term, &has_cell)).then_some(term)
    }
}
