//! Maximal end components: the sets of states in which a scheduler can keep a run for ever.

use dashu_base::Sign;
use fixedbitset::FixedBitSet;

use crate::budget::{Limit, Meter};
use crate::components::{Components, NONE};
use crate::graph::{Graph, Reverse};
use crate::model::{ActionId, Edge, Kind, Model, State, ThreadId};

#[derive(Debug)]
pub struct EndComponent {
    pub states: Vec<State>,
    pub has_exit: bool,
    /// Whether a fair scheduler can stay; `None` if symmetry or an ample set hides that.
    pub fair: Option<bool>,
    /// The threads that are enabled throughout and never move inside.
    pub starved: Vec<ThreadId>,
    /// Whether some action inside has a positive cost, and whether some has a negative one.
    pub costs: [bool; 2],
}

#[derive(Debug, Default)]
pub struct EndComponents {
    pub list: Vec<EndComponent>,
    /// Each state's place in the list. Empty if the list is.
    of: Vec<u32>,
    inside: FixedBitSet,
}

impl EndComponents {
    /// The end components that use only `allowed` actions.
    pub fn new(
        model: &Model,
        components: &Components,
        allowed: impl Fn(ActionId) -> bool,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let mut found = EndComponents::default();
        let mut places = Vec::new();
        for component in 0..components.count() {
            let states = components.members(component);
            let is_inner = |edge: &Edge| components.of[edge.target as usize] == component;
            let stays = |action: &ActionId| model.edges_of(*action).iter().all(is_inner) && allowed(*action);
            meter.spend(8 * states.len())?;
            if let [state] = states
                && !model.actions(*state).any(|action| stays(&action))
            {
                continue;
            }
            places.resize(model.state_count(), NONE);
            states.iter().zip(0..).for_each(|(&state, place)| places[state as usize] = place);
            let (mut graph, mut actions) = (Graph::default(), Vec::new());
            for &state in states {
                meter.spend(model.edges_from(state).len())?;
                for action in model.actions(state).filter(stays) {
                    graph.edges.extend(
                        model
                            .edges_of(action)
                            .iter()
                            .map(|edge| Edge { target: places[edge.target as usize], ..*edge }),
                    );
                    graph.end_action();
                    actions.push(action);
                }
                graph.end_node();
            }
            found.search(model, states, &graph, &actions, meter)?;
        }
        Ok(found)
    }

    /// The maximal end components of the whole model that use only `allowed` actions. Reductions see
    /// to it that every thread has its turn in an end component of the model, but not in each part of one.
    pub(crate) fn within(
        model: &Model,
        components: &Components,
        allowed: impl Fn(ActionId) -> bool,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let mut found = Self::new(model, components, allowed, meter)?;
        for end in found.list.iter_mut().filter(|end| end.has_exit) {
            if end.states.iter().all(|&state| model.kind(state) != Kind::Open) {
                end.fair = None;
            }
        }
        Ok(found)
    }

    /// Drops actions that may leave their strongly connected component, until none does.
    fn search(
        &mut self,
        model: &Model,
        states: &[State],
        graph: &Graph,
        actions: &[ActionId],
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let reverse = Reverse::new(graph);
        let mut inside = vec![true; graph.action_count()];
        loop {
            let alive = reverse.prune(&mut inside);
            if !alive.contains(&true) {
                return Ok(());
            }
            let remaining = graph.restricted(&inside);
            let roots = (0..states.len() as u32).filter(|&node| alive[node as usize]);
            let parts = Components::new(states.len(), roots, |node| remaining.edges_from(node as usize), meter)?;
            let mut settled = true;
            for node in 0..states.len() {
                for action in graph.actions(node) {
                    if inside[action]
                        && graph.edges_of(action).iter().any(|edge| parts.of[edge.target as usize] != parts.of[node])
                    {
                        (inside[action], settled) = (false, false);
                    }
                }
            }
            if settled {
                self.inside.grow(model.movers.len());
                self.inside.extend(
                    actions.iter().zip(&inside).filter(|(_, inside)| **inside).map(|(&action, _)| action as usize),
                );
                for part in 0..parts.count() {
                    self.add(model, parts.members(part).iter().map(|&node| states[node as usize]).collect());
                }
                return Ok(());
            }
        }
    }

    fn add(&mut self, model: &Model, states: Vec<State>) {
        self.of.resize(model.state_count(), NONE);
        let (mut moved, mut starved) = (FixedBitSet::new(), None::<Vec<ThreadId>>);
        let (mut has_exit, mut costs) = (false, [false; 2]);
        for &state in &states {
            self.of[state as usize] = self.list.len() as u32;
            for action in model.actions(state) {
                if !self.is_inside(action) {
                    has_exit = true;
                    continue;
                }
                moved.grow_and_insert(model.mover(action));
                for cost in model
                    .edges_of(action)
                    .iter()
                    .map(|edge| &model.weights[edge.weight].cost)
                    .filter(|cost| !cost.is_zero())
                {
                    costs[usize::from(cost.sign() == Sign::Negative)] = true;
                }
            }
            if model.kind(state) == Kind::Open {
                let enabled = || model.actions(state).map(|action| model.mover(action));
                starved
                    .get_or_insert_with(|| enabled().collect())
                    .retain(|&thread| enabled().any(|mover| mover == thread));
            }
        }
        let mut starved = starved.unwrap_or_default();
        starved.retain(|&thread| !moved.contains(thread));
        starved.dedup();
        // With no way out every scheduler stays. In a single state no threads change places.
        let keeps_numbers = !model.symmetric || states.len() == 1 && !model.has_ring;
        let hides_blocking =
            !starved.is_empty() && states.iter().any(|&state| model.kind(state) == Kind::Ample { unblocks: true });
        let is_known = !has_exit || keeps_numbers && !hides_blocking;
        self.list.push(EndComponent { fair: is_known.then_some(starved.is_empty()), starved, states, has_exit, costs });
    }

    /// The place in the list of the end component that holds a state.
    #[inline]
    pub fn place_of(&self, state: State) -> Option<usize> {
        self.of.get(state as usize).filter(|&&place| place != NONE).map(|&place| place as usize)
    }

    /// Whether an action is sure to stay in its end component.
    #[inline]
    pub fn is_inside(&self, action: ActionId) -> bool {
        self.inside.contains(action as usize)
    }
}
