//! What the shape of a cyclic component decides, in fractions and in doubles alike.
//!
//! Each end component becomes one node, with one more action for staying in it. Values that are
//! infinite, or that equal the best way out, need no arithmetic. The other nodes are left open.

use crate::budget::{Limit, Meter};
use crate::components::NONE;
use crate::graph::{Graph, Reverse};
use crate::model::{ActionId, Edge, State};
use crate::objective::Objective;
use crate::sketch::Sketch;
use crate::worth::{Valuation, Worth};

/// The nodes of a component that need arithmetic. All that their actions lead to is finite.
pub(crate) struct Open<'a, Finite> {
    /// Its edges carry the model's weights, and it has no estimates yet.
    pub sketch: Sketch,
    /// Where each of its actions comes from.
    pub origins: Vec<Origin<Finite>>,
    pub states: &'a [State],
    /// Each state's node, if it is one of `states`.
    nodes: &'a [u32],
    component_of: &'a [u32],
    component: u32,
}

#[derive(Clone)]
pub(crate) enum Origin<Finite> {
    Action(ActionId),
    Staying(Finite),
}

impl<Finite> Open<'_, Finite> {
    /// `None` for a state that has its value.
    #[inline]
    pub fn node_of(&self, state: State) -> Option<usize> {
        let node = (self.component_of[state as usize] == self.component).then(|| self.nodes[state as usize])?;
        (node != NONE).then_some(node as usize)
    }
}

/// Values the states of a component that need no arithmetic, and returns the others, if there are any.
/// `nodes` is scratch space.
pub(crate) fn settle<'a, V: Valuation>(
    values: &mut V,
    objective: &Objective<'a>,
    component: u32,
    nodes: &'a mut Vec<u32>,
    meter: &mut Meter,
) -> Result<Option<Open<'a, V::Finite>>, Limit> {
    let components = &objective.structure.components;
    let collapsed = Collapsed::new(values, objective, component, nodes, meter)?;
    let mut allowed = vec![true; collapsed.graph.action_count()];
    let settled = collapsed.settled(values, objective, component, &mut allowed);
    let (states, mut count) = (components.members(component), 0);
    let place = |value: &Option<_>| {
        count += u32::from(value.is_none());
        if value.is_none() { count - 1 } else { NONE }
    };
    let places: Vec<u32> = settled.iter().map(place).collect();
    for &state in states {
        let node = nodes[state as usize] as usize;
        settled[node].iter().for_each(|worth| values.set(state, worth.clone()));
        nodes[state as usize] = places[node];
    }
    if count == 0 {
        return Ok(None);
    }
    let sketch = Sketch { can_linger: objective.can_linger(), ..Sketch::default() };
    if count as usize == settled.len() && !allowed.contains(&false) {
        let Collapsed { graph, leaks, origins, .. } = collapsed;
        let sketch = Sketch { graph, leaks, ..sketch };
        return Ok(Some(Open { sketch, origins, states, nodes, component_of: &components.of, component }));
    }
    let mut open = Open { sketch, origins: Vec::new(), states, nodes, component_of: &components.of, component };
    for node in (0..settled.len()).filter(|&node| settled[node].is_none()) {
        for action in collapsed.graph.actions(node).filter(|&action| allowed[action]) {
            let mut leak = 1.0;
            if let Origin::Action(action) = collapsed.origins[action] {
                leak = 0.0;
                for edge in objective.model.edges_of(action) {
                    match open.node_of(edge.target) {
                        Some(target) => open.sketch.graph.edges.push(Edge { target: target as u32, ..*edge }),
                        None => leak += objective.model.weights[edge.weight].estimate,
                    }
                }
            }
            open.sketch.graph.end_action();
            open.sketch.leaks.push(leak);
            open.origins.push(collapsed.origins[action].clone());
        }
        open.sketch.graph.end_node();
    }
    Ok(Some(open))
}

/// A component with each end component as one node. No policy can stay in it for free.
struct Collapsed<Finite> {
    graph: Graph,
    origins: Vec<Origin<Finite>>,
    /// As those of a [`Sketch`].
    leaks: Vec<f64>,
    /// The best value that an edge out of the component, or staying in it, gives.
    best_exit: Option<Worth<Finite>>,
    /// Whether there is a cost, or an exit that may be worse than the best.
    is_uneven: bool,
    has_costs: bool,
    /// Whether an infinitely bad action was left out.
    has_traps: bool,
}

impl<Finite: Clone + PartialEq> Collapsed<Finite> {
    fn new<'a>(
        values: &mut impl Valuation<Finite = Finite>,
        objective: &Objective<'a>,
        component: u32,
        nodes: &mut Vec<u32>,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let (model, ends, components) = (objective.model, objective.ends, &objective.structure.components);
        let end_of = |state: State| ends.place_of(state).map(|place| &ends.list[place]);
        let is_leader = |state: &&State| end_of(**state).is_none_or(|end| end.states[0] == **state);
        let leaders = || components.members(component).iter().filter(is_leader);
        let members = |leader: &'a State| end_of(*leader).map_or(std::slice::from_ref(leader), |end| &end.states);
        nodes.resize(model.state_count(), NONE);
        for (leader, node) in leaders().zip(0..) {
            members(leader).iter().for_each(|&state| nodes[state as usize] = node);
        }
        let mut collapsed = Collapsed {
            graph: Graph::default(),
            origins: Vec::new(),
            leaks: Vec::new(),
            best_exit: None,
            is_uneven: false,
            has_costs: false,
            has_traps: false,
        };
        for leader in leaders() {
            let actions = members(leader).iter().flat_map(|&state| model.actions(state));
            for action in actions.filter(|&action| !ends.is_inside(action)) {
                let edges = model.edges_of(action);
                meter.spend(4 * edges.len())?;
                let (mut leak, mut is_trap) = (0.0, false);
                for edge in edges {
                    if components.of[edge.target as usize] == component {
                        collapsed.graph.edges.push(Edge { target: nodes[edge.target as usize], ..*edge });
                    } else {
                        let worth = values.value(edge.target);
                        leak += model.weights[edge.weight].estimate;
                        is_trap |= matches!(worth, Worth::NegativeInfinity);
                        if collapsed.is_news(worth) {
                            let worth = worth.clone();
                            collapsed.note_exit(values, worth);
                        }
                    }
                }
                collapsed.has_costs |= values.has_cost(edges);
                collapsed.has_traps |= is_trap;
                if is_trap {
                    collapsed.graph.abandon_action();
                } else {
                    collapsed.graph.end_action();
                    collapsed.origins.push(Origin::Action(action));
                    collapsed.leaks.push(leak);
                }
            }
            let staying = end_of(*leader).map(|end| values.worth_of(objective.staying(end)));
            if let Some(worth) = staying.filter(|worth| *worth != Worth::NegativeInfinity) {
                collapsed.note_exit(values, worth.clone());
                // An infinite gain settles every node, and needs no action.
                if let Worth::Finite(value) = worth {
                    collapsed.graph.end_action();
                    collapsed.origins.push(Origin::Staying(value));
                    collapsed.leaks.push(1.0);
                }
            }
            collapsed.graph.end_node();
        }
        meter.hold(64 * collapsed.graph.action_count() + 32 * collapsed.graph.edges.len())?;
        Ok(collapsed)
    }

    /// Whether an exit must be compared with the best, which is not free.
    #[inline]
    fn is_news(&self, worth: &Worth<Finite>) -> bool {
        match &self.best_exit {
            // Costs make the best exit useless unless it is infinite.
            Some(Worth::Finite(_)) if self.has_costs => matches!(worth, Worth::Infinity),
            best => best.as_ref() != Some(worth),
        }
    }

    fn note_exit(&mut self, values: &mut impl Valuation<Finite = Finite>, worth: Worth<Finite>) {
        let order = self.best_exit.as_ref().map(|best| values.compare(&worth, best));
        self.is_uneven |= order.is_some_and(|order| order.is_ne());
        if order.is_none_or(|order| order.is_gt()) {
            self.best_exit = Some(worth);
        }
    }

    /// The values that need no arithmetic. Disallows the actions that are infinitely bad.
    fn settled(
        &self,
        values: &impl Valuation<Finite = Finite>,
        objective: &Objective<'_>,
        component: u32,
        allowed: &mut [bool],
    ) -> Vec<Option<Worth<Finite>>> {
        let best = self.best_exit.clone().unwrap_or(Worth::NegativeInfinity);
        if !matches!(best, Worth::Finite(_)) || !(self.is_uneven || self.has_costs) {
            return vec![Some(best); self.graph.node_count()];
        }
        let mut settled = vec![None; self.graph.node_count()];
        let can_be_trapped = self.has_traps || objective.can_linger();
        if !can_be_trapped && self.has_costs {
            return settled;
        }
        let reverse = Reverse::new(&self.graph);
        if can_be_trapped {
            let safe = self.surely_leaving(&reverse, allowed);
            settled.iter_mut().zip(safe).for_each(|(value, safe)| *value = (!safe).then_some(Worth::NegativeInfinity));
        }
        if !self.has_costs {
            let is_exit = |edge: &&Edge| objective.structure.components.of[edge.target as usize] != component;
            let is_perfect = |(origin, &leak): (&Origin<Finite>, &f64)| match origin {
                Origin::Staying(value) => matches!(&best, Worth::Finite(best) if best == value),
                Origin::Action(action) => {
                    let mut exits = objective.model.edges_of(*action).iter().filter(is_exit);
                    leak == 0.0 || exits.all(|edge| *values.value(edge.target) == best)
                }
            };
            let mut perfect: Vec<bool> = self.origins.iter().zip(&self.leaks).map(is_perfect).collect();
            let reaching_best = settled.iter_mut().zip(reverse.prune(&mut perfect)).filter(|(_, reaches)| *reaches);
            reaching_best.for_each(|(value, _)| *value = Some(best.clone()));
        }
        settled
    }

    /// The nodes from which some policy leaves with probability 1, and the actions that it may use.
    fn surely_leaving(&self, reverse: &Reverse<'_>, allowed: &mut [bool]) -> Vec<bool> {
        let leaves = |action: usize| self.leaks[action] > 0.0;
        loop {
            let safe = reverse.prune(allowed);
            let ways_out = reverse.attract(|action| allowed[action], leaves);
            let mut caught = (0..safe.len()).filter(|&node| safe[node] && ways_out[node] == NONE).peekable();
            if caught.peek().is_none() {
                return safe;
            }
            caught.for_each(|node| allowed[self.graph.actions(node)].fill(false));
        }
    }
}
