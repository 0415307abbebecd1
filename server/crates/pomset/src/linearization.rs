//! `next` and `lin`: a pomset as a state transformer, by trying every interleaving.
//!
//! The paper's figure is followed case by case, with two additions. A failure is an absorbing
//! state, and `next` passes over a blocked `await`; a run in which all that is next is blocked is ⊥.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::command::Step;
use crate::domain::{Domain, Hoare};
use crate::exhausted::Exhausted;
use crate::language::Language;
use crate::machine::Machine;
use crate::state::{State, Store};
use crate::structure::{Formula, Label, Lpof, Node, Pomset};

/// `next(α, ψ, S)`: the nodes that are not done, whose predecessors are, and whose formula the path implies.
pub fn next<L: Label>(lpof: &Lpof<L>, path: &Formula, done: &BTreeSet<Node>) -> Vec<Node> {
    let ready = lpof.events().filter(|(node, event)| !done.contains(node) && event.predecessors.is_subset(done));
    ready.filter(|(_, event)| path.implies(&event.formula)).map(|(node, _)| node).collect()
}

/// What to make of a run. The defaults give the paper's `lin`.
///
/// By the monad laws, another `ended` is the same as binding `lin` with it, and far cheaper if it tells few states apart.
pub trait Observer<D: Domain<State>> {
    /// The run terminated or failed.
    fn ended(&self, state: &State) -> D {
        D::unit(state.clone())
    }

    fn deadlocked(&self) -> D {
        D::bottom()
    }

    /// Sees the first store and the store after each step, and may end the run there with an answer.
    fn interrupts(&self, _store: &Store) -> Option<D> {
        None
    }
}

struct LastState;

impl<D: Domain<State>> Observer<D> for LastState {}

/// `lin(A)(s)`. It takes time exponential in the number of threads, and stack in the length of a run.
pub fn lin<D: Domain<State>>(pomset: &Pomset<Step<'_>>, state: &State, machine: &Machine) -> Result<D, Exhausted> {
    lin_observed(pomset, state, machine, &LastState)
}

/// `lin(A)(s)`, as an observer sees it.
pub fn lin_observed<D: Domain<State>>(
    pomset: &Pomset<Step<'_>>,
    state: &State,
    machine: &Machine,
    observer: &dyn Observer<D>,
) -> Result<D, Exhausted> {
    let mut linearizer = Linearizer { lpof: pomset.lpof(), machine, observer, known: FxHashMap::default() };
    linearizer.lin(&Formula::TRUE, &BTreeSet::new(), state)
}

/// `lin_PL(S)(s)`: the union over the language, where a false `assume` gives nothing.
pub fn lin_language(language: &Language<'_>, state: &State, machine: &Machine) -> Result<Hoare<State>, Exhausted> {
    let each = language.iter().map(|pomset| lin(pomset, state, machine));
    let Hoare(mut states) = Hoare::any(each.collect::<Result<Vec<_>, _>>()?);
    states.remove(&State::Rejected);
    Ok(Hoare(states))
}

struct Linearizer<'a, 'p, D> {
    lpof: &'a Lpof<Step<'p>>,
    machine: &'a Machine,
    observer: &'a dyn Observer<D>,
    /// Many interleavings lead to the same arguments.
    known: FxHashMap<(Formula, BTreeSet<Node>, Store), D>,
}

impl<D: Domain<State>> Linearizer<'_, '_, D> {
    /// `lin_lpo(α, ψ, S)(s)`
    fn lin(&mut self, path: &Formula, done: &BTreeSet<Node>, state: &State) -> Result<D, Exhausted> {
        let State::Running(store) = state else { return Ok(self.observer.ended(state)) };
        let arguments = (path.clone(), done.clone(), store.clone());
        if let Some(answer) = self.known.get(&arguments).cloned().or_else(|| self.observer.interrupts(store)) {
            return Ok(answer);
        }
        self.machine.spend(self.lpof.node_count())?;
        let next = next(self.lpof, path, done);
        if next.is_empty() {
            return Ok(self.observer.ended(state));
        }
        let mut options = Vec::new();
        for node in next {
            let done = done.iter().copied().chain([node]).collect();
            options.push(match self.lpof.event(node).label {
                Step::Action(action) if self.machine.is_blocked(action, store)? => continue,
                Step::Action(action) => {
                    self.machine.act::<D>(action, store)?.bind(|after| self.lin(path, &done, after))?
                }
                Step::Test(test) => match self.machine.test(test, store)? {
                    Some(passed) => self.lin(&path.and(&Formula::Literal(node, passed)), &done, state)?,
                    None => self.observer.ended(&State::Failed),
                },
                Step::Bottom => D::bottom(),
                Step::Fork => self.lin(path, &done, state)?,
            });
        }
        let answer = if options.is_empty() { self.observer.deadlocked() } else { D::any(options) };
        self.machine.spend(answer.cost())?;
        self.known.insert(arguments, answer.clone());
        Ok(answer)
    }
}
