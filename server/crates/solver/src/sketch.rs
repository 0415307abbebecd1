//! A cycle with its probabilities in doubles.

use std::rc::Rc;

use crate::components::{Components, NONE};
use crate::graph::Graph;
use crate::model::{Edge, Model};

/// An action for each node.
pub type Policy = Vec<u32>;

/// A graph with its probabilities in doubles, which is all that guessing needs.
#[derive(Debug, Clone, Default)]
pub struct Sketch {
    /// Its edges' weights index `estimates`.
    pub graph: Graph,
    pub estimates: Rc<[f64]>,
    /// For each action, about how likely it is to leave the graph; 0 only if it cannot.
    pub leaks: Vec<f64>,
    /// Whether a policy can stay for ever. That must then be infinitely bad.
    pub can_linger: bool,
}

impl Sketch {
    /// A cyclic component of a model without choices. `nodes` is scratch space.
    pub fn of_chain(model: &Model, components: &Components, component: u32, nodes: &mut Vec<u32>) -> Self {
        let (states, mut sketch) = (components.members(component), Sketch::default());
        nodes.resize(model.state_count(), NONE);
        states.iter().zip(0..).for_each(|(&state, node)| nodes[state as usize] = node);
        for &state in states {
            let mut leak = 0.0;
            for edge in model.edges_from(state) {
                match components.of[edge.target as usize] == component {
                    true => sketch.graph.edges.push(Edge { target: nodes[edge.target as usize], ..*edge }),
                    false => leak += model.weights[edge.weight].estimate,
                }
            }
            sketch.leaks.push(leak);
            sketch.graph.end_action();
            sketch.graph.end_node();
        }
        sketch
    }

    /// The elimination work that is worth trying before turning to iteration.
    pub fn affordable_work(&self) -> usize {
        3_000_000 + 300 * self.edges_per_policy()
    }

    /// The same for values that are wanted to the last digit, which iteration is slow to give.
    pub fn thorough_work(&self) -> usize {
        50_000_000 + 600 * self.edges_per_policy()
    }

    /// On average.
    pub fn edges_per_policy(&self) -> usize {
        self.graph.edges.len() * self.graph.node_count() / self.graph.action_count()
    }
}
