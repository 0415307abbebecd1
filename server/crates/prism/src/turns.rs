//! The `uniform` scheduler, written into the model.
//!
//! A step that takes no turn is taken at once, by the first such thread in the order of the text. When there is none,
//! a lottery among the threads that are not blocked sets `turn`, and the winner's step clears it.

use std::collections::{BTreeMap, BTreeSet};

use pomlin_program::ir::{Procedure, Role, Statement, StatementKind, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::declaration::Declaration;
use crate::model::{Location, Mode, Model, conjunction};
use crate::names::Names;

/// What the scheduler must know of each step, by module and counter.
#[derive(Default)]
pub(crate) struct Turns {
    /// The module that first mentions each local.
    owners: FxHashMap<VariableId, usize>,
    taking: FxHashSet<(usize, usize)>,
    /// When a step that may block does not.
    waits: BTreeMap<(usize, usize), String>,
}

impl Turns {
    /// Must see the statements in the order of the text.
    pub(crate) fn note(&mut self, procedure: &Procedure, statement: &Statement, at: Location) {
        let is_whole = matches!(statement.kind, StatementKind::Atomic { .. });
        let parts = statement.descendants().take(if is_whole { usize::MAX } else { 1 });
        for kind in parts.map(|part| &part.kind) {
            for id in kind.expressions().into_iter().flat_map(|read| read.variables()).chain(kind.targets()) {
                let is_outside = match procedure.variable(id).role {
                    _ if procedure.variable(id).is_hidden() => false,
                    Role::Shared => true,
                    Role::Local | Role::Result => *self.owners.entry(id).or_insert(at.module) != at.module,
                    _ => false,
                };
                self.taking.extend(is_outside.then_some((at.module, at.counter)));
            }
        }
    }

    pub(crate) fn waits(&mut self, at: Location, until: String) {
        self.waits.insert((at.module, at.counter), until);
    }

    /// The procedure's own thread needs nothing: it moves only while no other can.
    pub(crate) fn add_to(&self, model: &mut Model, names: &mut Names) {
        let turn = names.fresh("turn");
        // That some thread so far has a step which takes no turn.
        let mut busy: Option<String> = None;
        let mut entrants = Vec::new();
        for (index, module) in model.modules.iter_mut().enumerate().skip(1) {
            let (mut with_turn, mut at_once) = (BTreeSet::new(), BTreeSet::new());
            let end = module.last - 1;
            for command in module.commands.iter_mut().filter(|each| each.at.mode == Mode::Free && each.at.counter < end)
            {
                if self.taking.contains(&(index, command.at.counter)) {
                    with_turn.insert(command.at.counter);
                    command.require(&format!("{turn}={index}"));
                    command.updates.iter_mut().for_each(|update| update.writes.push((turn.clone(), "0".into())));
                } else {
                    at_once.insert(command.at.counter);
                    busy.iter().for_each(|earlier| command.require(&format!("!{earlier}")));
                }
            }
            let mut formula = |purpose: &str, earlier: Option<String>, steps: BTreeSet<usize>| {
                let can_take = |step| {
                    let until = self.waits.get(&(index, step)).map(String::as_str);
                    conjunction([format!("{}={step}", module.counter).as_str()].into_iter().chain(until))
                };
                let cases: Vec<_> = earlier.into_iter().chain(steps.into_iter().map(can_take)).collect();
                let name = names.fresh(&format!("{purpose}_{index}"));
                model.formulae.push(format!("formula {name} = {};", cases.join(" | ")));
                name
            };
            if !with_turn.is_empty() {
                entrants.push((index, format!("({} ? 1 : 0)", formula("ready", None, with_turn))));
            }
            if !at_once.is_empty() {
                busy = Some(formula("busy", busy, at_once));
            }
        }
        let Some(&(last, _)) = entrants.last() else { return };
        let count = names.fresh("ready");
        let tickets: Vec<_> = entrants.iter().map(|(_, ticket)| ticket.as_str()).collect();
        model.formulae.push(format!("formula {count} = {};", tickets.join(" + ")));
        model.globals.push(Declaration::new(&turn, 0, last as i64, 0).remarked("the module that may take a turn"));
        let is_idle = busy.map_or("true".to_owned(), |busy| format!("!{busy}"));
        let guard = conjunction([&*format!("{turn}=0"), &model.in_mode(Mode::Free), &is_idle, &format!("{count}>0")]);
        let draw = |(index, ticket): &(usize, String)| format!("{ticket}/max({count}, 1) : ({turn}'={index})");
        let lottery = format!("[] {guard} -> {};", entrants.iter().map(draw).collect::<Vec<_>>().join(" + "));
        model.modules[0].trailer.extend(["// the uniform scheduler".to_owned(), lottery]);
    }
}
