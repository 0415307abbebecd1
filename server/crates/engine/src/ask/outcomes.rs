//! The outcomes of one model, and their probabilities.
//!
//! Without choices, one forward pass gives every row. With them each outcome has its own best
//! scheduler; the rows then share the model, its components and the solver's tables, and each
//! looks only at the states that can lead to it.

use pomlin_program::ir::Number;
use rustc_hash::FxHashMap;

use crate::budget::Limit;
use crate::explore::{Explorer, symmetry};
use crate::figure::{Figures, Span, Spans, Value};
use crate::model::{Kind, START, State};
use crate::ratio::{Payoff, Ratio};
use crate::solve::distribution::Distribution;
use crate::solve::exact::Solver;
use crate::solve::masses::Masses;
use crate::solve::objective::Reward;
use crate::solve::reach::OUT_OF_REACH;
use crate::solve::{Aim, Goal, Session};
use crate::word::Word;

/// The terminated states that have one outcome.
pub(crate) struct Group {
    pub values: Vec<Number>,
    pub states: Vec<State>,
}

/// The states of each outcome, in the order found.
pub(crate) fn states_by_outcome(explorer: &Explorer, session: &Session<'_>) -> Result<Vec<Vec<State>>, Limit> {
    let mut machine = explorer.spare_machine(&session.budget);
    let (mut places, mut groups) = (FxHashMap::<Vec<Word>, usize>::default(), Vec::<Vec<State>>::new());
    for state in explorer.states_of(Kind::Terminated) {
        explorer.load(state, &mut machine);
        machine.memory.meter.spend(32 + machine.memory.words.len())?;
        machine.memory.meter.hold(groups.len() * (96 + 8 * explorer.code.outcome.len()))?;
        let place = *places
            .entry(explorer.code.outcome.iter().map(|&slot| machine.memory.words[slot]).collect())
            .or_insert(groups.len());
        groups.resize_with(places.len(), Vec::new);
        groups[place].push(state);
    }
    Ok(groups)
}

/// Reads the outcomes' values.
pub(crate) fn with_values(explorer: &Explorer, session: &Session<'_>, groups: Vec<Vec<State>>) -> Vec<Group> {
    let mut machine = explorer.spare_machine(&session.budget);
    let group = |states: Vec<State>| {
        explorer.load(states[0], &mut machine);
        let memory = &machine.memory;
        Group {
            values: explorer.code.outcome.iter().map(|&slot| memory.values.number(memory.words[slot])).collect(),
            states,
        }
    };
    groups.into_iter().map(group).collect()
}

/// All rows in one pass, if there are no choices. Moves the likeliest groups to the front.
pub(crate) fn forward(
    explorer: &Explorer,
    session: &Session<'_>,
    groups: &mut [Vec<State>],
    most: usize,
) -> Option<Vec<Spans>> {
    let mut meter = session.exact.as_ref().filter(|_| !session.structure.has_choices && groups.len() > 1)?.meter();
    let mut distribution = in_reach(session, Distribution::new(session.model, session.structure, &mut meter))?;
    if groups.len() > most {
        groups.sort_by_cached_key(|states| std::cmp::Reverse(distribution.estimate(states).to_bits()));
    }
    let unexplored = distribution.probability(&explorer.states_of(Kind::Unexplored).collect::<Vec<_>>());
    let mut rows = Vec::new();
    for states in groups.iter().take(most) {
        let least = distribution.probability(states);
        if session.note(meter.spend(crate::ratio::bits(&least) * 4)).is_none() {
            break;
        }
        rows.push(Spans::alike(Span::between(Payoff::Finite(least.clone()), Payoff::Finite(least + &unexplored))));
    }
    Some(rows)
}

/// A fraction that was forgone for tight bounds leaves nothing incomplete.
fn in_reach<T>(session: &Session<'_>, result: Result<T, Limit>) -> Option<T> {
    if matches!(result, Err(OUT_OF_REACH)) { None } else { session.note(result) }
}

/// Bounds on the rows of a model without choices.
pub(crate) fn from_masses(masses: &Masses, groups: &[Group]) -> Vec<Spans> {
    let row = |group: &Group| {
        let [least, most] = masses.bounds(&group.states).map(Payoff::Finite);
        Spans::alike(Span::between(least, most))
    };
    groups.iter().map(row).collect()
}

/// As many rows as there is time for. Of outcomes that mirror each other, one is solved.
pub(crate) fn by_symmetry<'a>(explorer: &Explorer, session: &Session<'_>, groups: &'a [Group]) -> Vec<Spans> {
    let (code, mut machine) = (&explorer.code, explorer.spare_machine(&session.budget));
    let (mut solved, mut places) = (Vec::new(), FxHashMap::<Vec<Word>, usize>::default());
    let mirrored = |group: &'a Group| {
        explorer.load(group.states[0], &mut machine);
        code.outcome_classes.iter().for_each(|class| symmetry::arrange(class, &mut machine.memory));
        let key = code.outcome.iter().map(|&slot| machine.memory.words[slot]).collect();
        machine.memory.undo(0);
        *places.entry(key).or_insert_with(|| {
            solved.push(group);
            solved.len() - 1
        })
    };
    let places: Vec<usize> = groups.iter().map(mirrored).collect();
    let rows = backward(session, &solved);
    places.into_iter().map_while(|place| rows.get(place).cloned()).collect()
}

fn backward(session: &Session<'_>, groups: &[&Group]) -> Vec<Spans> {
    let mut rows: Vec<Spans> = spans_of(session, groups.iter().copied(), false).into_iter().map(Spans::alike).collect();
    if !session.structure.fairness_is_moot() {
        let open: Vec<usize> = (0..rows.len()).filter(|&row| !rows[row].all.is_point()).collect();
        open.iter().for_each(|&row| rows[row].fair = Span::any_probability());
        if !session.structure.hides_fairness() {
            open.iter()
                .zip(spans_of(session, open.iter().map(|&row| groups[row]), true))
                .for_each(|(&row, span)| rows[row].fair = span);
        }
    }
    rows
}

pub(crate) fn spans_of<'a>(
    session: &Session<'_>,
    groups: impl Iterator<Item = &'a Group> + Clone + Sync,
    fair: bool,
) -> Vec<Span> {
    // An unexplored state counts as none of the outcomes, and at most this much goes there.
    let unexplored = match session.structure.has_frontier {
        true => match session
            .value(
                &Reward { unexplored: [Payoff::ONE, Payoff::ONE], ..Reward::reaching(&|_| Payoff::ZERO) },
                Goal::Max,
                false,
            )
            .upper
        {
            crate::Extended::Finite(number) => crate::ratio::from_number(&number),
            _ => Ratio::ONE,
        },
        false => Ratio::ZERO,
    };
    let [least, greatest] = session.for_both_goals(|goal| {
        let mut cones = session.solver().map(|solver| Cones::new(session, solver));
        let value = |group: &Group| {
            let exact = cones
                .as_mut()
                .and_then(|cones| in_reach(session, cones.solve(&group.states, Aim::assured(goal, fair), |_, _| ())));
            if let Some((Payoff::Finite(least), ())) = exact {
                return Some(Value::between(Payoff::Finite(least.clone()), Payoff::Finite(least + &unexplored)));
            }
            cones = None;
            session.note(session.budget.check())?;
            Some(session.value(
                &Reward::reaching(&|state| Payoff::indicator(group.states.binary_search(&state).is_ok())),
                goal,
                fair,
            ))
        };
        groups.clone().map_while(value).collect::<Vec<_>>()
    });
    least.into_iter().zip(greatest).map(|(min, max)| Span { min, max }).collect()
}

/// Solves for reaching some states, looking only at those that can.
pub(crate) struct Cones<'a> {
    session: &'a Session<'a>,
    solver: Solver,
    in_cone: Vec<bool>,
}

impl<'a> Cones<'a> {
    pub fn new(session: &'a Session<'a>, solver: Solver) -> Self {
        Cones { session, solver, in_cone: vec![false; session.structure.components.count() as usize] }
    }

    /// The best probability of reaching one of the sorted `targets`. `inspect` sees the values of
    /// the states that can, negated if the goal is the least. After an error this is spoilt.
    pub fn solve<T>(
        &mut self,
        targets: &[State],
        aim: Aim,
        inspect: impl FnOnce(&mut Solver, &[u32]) -> T,
    ) -> Result<(Payoff, T), Limit> {
        let Session { model, structure, .. } = *self.session;
        let components = &structure.components;
        let mut cone: Vec<u32> = targets.iter().filter_map(|&state| components.containing(state)).collect();
        let mut next = 0;
        while let Some(&component) = cone.get(next) {
            let sources = components.members(component).iter().flat_map(|&state| structure.arrivals(model, state));
            let found = sources.map(|edge| components.of[edge.target as usize]);
            cone.extend(found.filter(|&source| !std::mem::replace(&mut self.in_cone[source as usize], true)));
            next += 1;
        }
        cone.sort_unstable();
        cone.iter().for_each(|&component| self.in_cone[component as usize] = false);

        let at_end = |state| Payoff::indicator(targets.binary_search(&state).is_ok());
        let reward = Reward::reaching(&at_end);
        let objective = self.session.objective(&reward, aim)?;
        self.solver.solve(&objective, cone.iter().copied())?;
        let result =
            (objective.oriented(self.solver.payoff(self.solver.value(START))), inspect(&mut self.solver, &cone));
        cone.iter().flat_map(|&component| components.members(component)).for_each(|&state| self.solver.clear(state));
        Ok(result)
    }
}
