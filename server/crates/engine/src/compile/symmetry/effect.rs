//! What a stretch of code without loops does, as one simultaneous assignment.
//!
//! Each coin gets a slot of its own, past the real ones. It is tossed whether or not its branch is taken, which
//! nothing can tell. So a `for` that hands a value on from round to round, as in `left := own`, leaves no trace of its order.

use std::collections::BTreeMap;
use std::rc::Rc;

use pomlin_program::ir::{BinaryOperator, Site};

use crate::compile::safety::Safety;
use crate::compile::term::{Action, Distribution, Slot, Target, Term};
use crate::compile::tree::{Decision, Node, Shape};

/// Terms can double with each statement, so no more than this many operands are made.
const MAX_OPERANDS: usize = 50_000;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Coin {
    pub site: Site,
    pub distribution: Distribution,
    /// Constants, so that the coin is independent of the state.
    pub parameters: Vec<Term>,
}

pub(super) struct Effect {
    /// The last value of each slot that is written, in terms of the first values and the coins.
    written: BTreeMap<Slot, Rc<Term>>,
    pub coins: Vec<Coin>,
    /// The slot that gathers the cost. Those of the coins follow it.
    pub cost: Slot,
    operands: usize,
}

impl Effect {
    /// `None` if the code has a loop, a choice, a thread, a computed index, a draw that reads a variable, or a step
    /// that may block or fail.
    pub fn of(nodes: &[Node], slots: usize, safety: &Safety<'_>) -> Option<Self> {
        let mut effect = Effect { written: BTreeMap::new(), coins: Vec::new(), cost: slots, operands: 0 };
        effect.block(nodes, safety).map(|()| effect)
    }

    pub fn value(&self, slot: Slot) -> Term {
        self.written.get(&slot).map_or(Term::Slot(slot), |term| Term::clone(term))
    }

    pub fn slot_of_coin(&self, coin: usize) -> Slot {
        self.cost + 1 + coin
    }

    fn block(&mut self, nodes: &[Node], safety: &Safety<'_>) -> Option<()> {
        nodes.iter().try_for_each(|node| match &node.shape {
            Shape::Skip => Some(()),
            Shape::Act(action) if !safety.action_may_fail(action) => self.act(node.site, action),
            Shape::Atomic { guard: None, body } => self.block(body, safety),
            Shape::Split(decision, [first, second]) if !safety.decision_may_fail(decision) => {
                let test = match decision {
                    Decision::Test(test) => self.now(test)?,
                    Decision::Coin(chance) => self.toss(node.site, Distribution::Flip, std::slice::from_ref(chance)),
                    Decision::Scheduler => return None,
                };
                self.spend(self.written.len())?;
                let before = self.written.clone();
                self.block(first, safety)?;
                let after_first = std::mem::replace(&mut self.written, before);
                self.block(second, safety)?;
                self.merge(&test, &after_first)
            }
            _ => None,
        })
    }

    fn act(&mut self, site: Site, action: &Action) -> Option<()> {
        let writes: Vec<(&Target, Term)> = match action {
            Action::Assert(_) => Vec::new(),
            Action::Draw(_, Distribution::Any, _) => return None,
            // A table may give a variable's value, which a coin would not show.
            Action::Draw(_, _, parameters) if parameters.iter().any(|it| it.constant().is_none()) => return None,
            Action::Draw(target, distribution, parameters) => {
                vec![(target, self.toss(site, *distribution, parameters))]
            }
            Action::Assign(pairs) => {
                pairs.iter().map(|(target, value)| Some((target, self.now(value)?))).collect::<Option<_>>()?
            }
            Action::Tick(amount) | Action::Charge(amount) => {
                let total = self.now(&Term::binary(BinaryOperator::Add, Term::Slot(self.cost), amount.clone()))?;
                self.written.insert(self.cost, Rc::new(total));
                Vec::new()
            }
        };
        for (target, value) in writes {
            let value = Rc::new(value);
            self.written.extend(target.slots().map(|slot| (slot, value.clone())));
        }
        Some(())
    }

    fn toss(&mut self, site: Site, distribution: Distribution, parameters: &[Term]) -> Term {
        self.coins.push(Coin { site, distribution, parameters: parameters.to_vec() });
        Term::Slot(self.slot_of_coin(self.coins.len() - 1))
    }

    /// Joins the writes of the branch on which the test passes with those of the other, which are the present ones.
    fn merge(&mut self, test: &Term, passed: &BTreeMap<Slot, Rc<Term>>) -> Option<()> {
        let differing = |slot: &&Slot| passed.get(slot) != self.written.get(slot);
        let mut slots: Vec<Slot> = passed.keys().chain(self.written.keys()).filter(differing).copied().collect();
        slots.sort_unstable();
        slots.dedup();
        for slot in slots {
            let then = passed.get(&slot).map_or(Term::Slot(slot), |term| Term::clone(term));
            let either = |then, otherwise| Term::Conditional(Box::new([test.clone(), then, otherwise]));
            let otherwise = self.value(slot);
            // A total stays a sum, whose order does not matter.
            let merged = match then.added_to(&|part| *part == otherwise) {
                Some(added) => Term::binary(BinaryOperator::Add, otherwise, either(added, Term::Constant(0))),
                None => either(then, otherwise),
            };
            self.spend(size(&merged))?;
            self.written.insert(slot, Rc::new(merged));
        }
        Some(())
    }

    /// The term's present value.
    fn now(&mut self, term: &Term) -> Option<Term> {
        let mut value = term.clone();
        self.substitute(&mut value).map(|()| value)
    }

    fn substitute(&mut self, term: &mut Term) -> Option<()> {
        match term {
            Term::Cell(..) => None,
            Term::Slot(slot) => {
                *term = self.value(*slot);
                self.spend(size(term))
            }
            _ => term.operands_mut().iter_mut().try_for_each(|operand| self.substitute(operand)),
        }
    }

    fn spend(&mut self, operands: usize) -> Option<()> {
        self.operands += operands;
        (self.operands <= MAX_OPERANDS).then_some(())
    }
}

fn size(term: &Term) -> usize {
    1 + term.operands().iter().map(size).sum::<usize>()
}
