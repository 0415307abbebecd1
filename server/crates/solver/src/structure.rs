//! What all figures of one model share: its components, and its edges turned round.

use std::sync::OnceLock;

use crate::budget::{Budget, Limit, Meter};
use crate::components::Components;
use crate::end_components::EndComponents;
use crate::grouped::Grouped;
use crate::model::{Edge, Kind, Model, START, State};

#[derive(Debug)]
pub struct Structure {
    pub components: Components,
    pub ends: EndComponents,
    /// Whether some state offers the scheduler more than one action.
    pub has_choices: bool,
    /// Whether an unexplored state can be reached.
    pub has_frontier: bool,
    free_ends: OnceLock<EndComponents>,
    arrivals: OnceLock<Grouped<Edge>>,
}

impl Structure {
    pub fn new(model: &Model, budget: &Budget) -> Result<Self, Limit> {
        let meter = &mut budget.meter();
        let (states, edges) = (model.state_count(), |state| model.edges_from(state));
        let (components, ends) = match Components::in_order(states, edges) {
            Some(components) => (components, EndComponents::default()),
            None => {
                let components = Components::new(states, [START].into_iter(), edges, meter)?;
                let ends = EndComponents::new(model, &components, |_| true, meter)?;
                (components, ends)
            }
        };
        Ok(Structure {
            ends,
            has_choices: model.rows.iter().any(|[first, end]| end - first > 1),
            has_frontier: components.all().iter().any(|&state| model.kind(state) == Kind::Unexplored),
            components,
            free_ends: OnceLock::new(),
            arrivals: OnceLock::new(),
        })
    }

    /// The end components in which staying costs nothing.
    pub fn free_ends(&self, model: &Model, meter: &mut Meter) -> Result<&EndComponents, Limit> {
        if let Some(ends) = self.free_ends.get() {
            return Ok(ends);
        }
        let ends = EndComponents::new(model, &self.components, |action| !model.has_cost(action), meter)?;
        Ok(self.free_ends.get_or_init(|| ends))
    }

    /// The edges into a state, each with its source as `target`.
    pub fn arrivals(&self, model: &Model, state: State) -> &[Edge] {
        let turned = |&source: &State| {
            model.edges_from(source).iter().map(move |edge| (edge.target, Edge { target: source, ..*edge }))
        };
        let build = || {
            Grouped::new(model.state_count(), Edge { target: 0, weight: 0 }, || {
                self.components.all().iter().flat_map(turned)
            })
        };
        self.arrivals.get_or_init(build).get(state)
    }

    /// Whether a run can come back to a component's states.
    pub fn is_cyclic(&self, model: &Model, component: u32) -> bool {
        match self.components.members(component) {
            [state] => model.edges_from(*state).iter().any(|edge| edge.target == *state),
            _ => true,
        }
    }

    /// Whether every scheduler may be counted as fair, as no unfair one can keep a run going.
    pub fn fairness_is_moot(&self) -> bool {
        self.ends.list.iter().all(|end| end.fair == Some(true))
    }

    /// A state with an ample set from each end component in which other threads never get a turn.
    pub fn ample_cycles(&self, model: &Model) -> Vec<State> {
        let closed =
            self.ends.list.iter().filter(|end| end.states.iter().all(|&state| model.kind(state) != Kind::Open));
        closed
            .filter_map(|end| end.states.iter().copied().find(|&state| matches!(model.kind(state), Kind::Ample { .. })))
            .collect()
    }

    /// Whether symmetry or an ample set has hidden something about fairness.
    pub fn hides_fairness(&self) -> bool {
        self.ends.list.iter().any(|end| end.fair.is_none())
    }
}
