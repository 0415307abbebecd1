//! The search itself: in rounds of growing size, it explores states and beliefs, and solves what it has.

use super::belief::World;
use super::bounds::Bounds;
use super::builder::{Builder, refuse_cycles};
use super::extraction::{Lasso, Reader};
use super::following::evaluate;
use super::free_work::FreeWork;
use super::graph::{Graph, Place};
use super::plan::Plan;
use super::pursuit::Pursuit;
use super::shape::Turns;
use super::stakes::Stakes;
use crate::budget::{Budget, Limit};
use crate::figure::{Precision, Span, Value};
use crate::model::START;
use crate::ratio::Payoff;
use crate::solve::structure::Structure;
use crate::solve::{Goal, Session};

/// The beliefs in the first round, and by how much each round has more than the last.
const FIRST_ROUND: usize = 128;
const GROWTH: usize = 4;
/// States are that much cheaper than beliefs.
const STATES_PER_BELIEF: usize = 16;
const RESOLUTIONS: std::ops::RangeInclusive<u64> = 8..=1 << 48;

/// What is known of the least or of the greatest value.
pub(super) struct Extreme {
    pub goal: Goal,
    pub bounds: Bounds,
    /// The best plan found, and what it is sure to reach.
    pub plan: Plan,
    pub assured: Payoff,
    /// See [`Pursuit::hopes`].
    hopes: Vec<Option<Payoff>>,
}

impl Extreme {
    pub fn value(&self) -> Value {
        Value::between(self.bounds.low.clone(), self.bounds.high.clone())
    }

    pub fn is_attained(&self) -> bool {
        self.bounds.is_exact() && self.bounds.low == self.assured
    }

    /// Whether anything is known of the plan.
    pub fn is_assured(&self) -> bool {
        self.is_attained() || self.goal.oriented(self.assured.clone()) > Payoff::NegativeInfinity
    }

    /// Bounds on the value of the plan.
    pub fn of_plan(&self) -> Bounds {
        let mut bounds = Bounds::at_most(self.goal, self.bounds.end(self.goal).clone());
        bounds.narrow(&Bounds::at_most(self.goal.opposite(), self.assured.clone()));
        bounds
    }

    fn is_tight(&self) -> bool {
        Span::between(self.bounds.low.clone(), self.bounds.high.clone()).precision() >= Precision::Tight
    }

    fn offer(&mut self, plan: Plan, assured: Payoff) {
        if self.goal.oriented(assured.clone()) > self.goal.oriented(self.assured.clone()) {
            self.bounds.narrow(&Bounds::at_most(self.goal.opposite(), assured.clone()));
            (self.plan, self.assured) = (plan, assured);
        }
    }
}

pub(super) struct Search<'a> {
    pub world: World<'a>,
    pub extremes: Vec<Extreme>,
    prunes: bool,
    /// That of the next grid.
    resolution: u64,
    /// The most beliefs that were held at once, and the most bytes that they took.
    pub most_beliefs: usize,
    pub most_bytes: usize,
}

impl<'a> Search<'a> {
    pub fn new(world: World<'a>, prunes: bool, goals: &[Goal]) -> Self {
        let extreme = |&goal: &Goal| Extreme {
            goal,
            bounds: Bounds { low: Payoff::NegativeInfinity, high: Payoff::Infinity },
            plan: Plan::new(&world.arena.shape.paths, &[], &[]),
            assured: goal.oriented(Payoff::NegativeInfinity),
            hopes: Vec::new(),
        };
        let extremes = goals.iter().map(extreme).collect();
        Search { extremes, world, prunes, resolution: *RESOLUTIONS.start(), most_beliefs: 0, most_bytes: 0 }
    }

    /// Goes on until the extremes are exact, or tight where turns are not bounded.
    /// Once the turns are known to be bounded, it may spend the `whole` budget.
    pub fn run(&mut self, whole: &Budget) -> Result<(), Limit> {
        let (mut graph, mut beliefs) = (None, FIRST_ROUND);
        loop {
            let (World { arena, outlook, free_work, budget, .. }, states) =
                (&mut self.world, STATES_PER_BELIEF * beliefs);
            let (was_whole, is_bounded) = (outlook.is_whole, arena.shape.is_bounded());
            let has_changed = !was_whole && (outlook.widen(arena, states, self.prunes, budget)? || outlook.is_whole);
            if arena.shape.turns == Turns::Bounded {
                *budget = whole.clone();
            }
            let graph = match &mut graph {
                Some(graph) if !has_changed && !free_work.was_cut => graph,
                stale => {
                    *free_work = FreeWork::new(beliefs);
                    self.extremes.iter_mut().for_each(|extreme| extreme.hopes.clear());
                    stale.insert(Graph::new(&mut self.world, None)?)
                }
            };
            let is_stuck = self.grow(graph, beliefs)?;
            if !is_bounded && !self.is_exact() {
                self.try_simplest_plan(states)?;
                while !self.is_tight() && RESOLUTIONS.contains(&self.resolution) && self.try_grid(beliefs)? {
                    self.resolution *= GROWTH as u64;
                }
            }
            let World { arena, outlook, free_work, budget, .. } = &self.world;
            let seems_endless = !is_bounded || free_work.was_cut && !outlook.is_whole;
            if self.is_exact() || arena.failure.is_some() || seems_endless && beliefs > FIRST_ROUND && self.is_tight() {
                return Ok(());
            }
            let has_grids = !is_bounded && RESOLUTIONS.contains(&self.resolution);
            let is_whole = outlook.is_whole || arena.shape.turns == Turns::SupposedBounded;
            if is_stuck && is_whole && !free_work.was_cut && !has_grids {
                return Err(arena.beyond.unwrap_or(Limit::Patience));
            }
            if beliefs >= budget.max_states {
                return Err(Limit::States);
            }
            beliefs *= GROWTH;
        }
    }

    fn is_exact(&self) -> bool {
        self.extremes.iter().all(Extreme::is_attained)
    }

    fn is_tight(&self) -> bool {
        self.extremes.iter().all(Extreme::is_tight)
    }

    /// Expands and solves by turns, up to about this many beliefs. Tells whether none is left to expand.
    fn grow(&mut self, graph: &mut Graph, beliefs: usize) -> Result<bool, Limit> {
        let mut least = 0;
        while !self.is_exact() {
            let (most, mut expanded, mut stop) = ((graph.nodes.len() / 2).max(FIRST_ROUND / 2), 0, Ok(()));
            // Some of the time is kept for solving.
            self.world.arena.machine.memory.meter = self.world.budget.share(0.6).meter();
            for Extreme { goal, hopes, assured, .. } in self.extremes.iter().filter(|extreme| !extreme.is_attained()) {
                let least = if self.prunes { least } else { most };
                let pursuit = Pursuit { goal: *goal, hopes, assured: assured.clone(), least, most };
                stop = stop.and_then(|()| pursuit.run(&mut self.world, graph).map(|more| expanded += more));
            }
            self.world.arena.machine.memory.meter = self.world.budget.meter();
            self.most_beliefs = self.most_beliefs.max(graph.nodes.len());
            self.most_bytes = self.most_bytes.max(graph.bytes);
            self.learn(graph)?;
            if self.is_exact() || expanded == 0 && least > 0 {
                return stop.or_else(|limit| if self.is_exact() { Ok(()) } else { Err(limit) }).map(|()| true);
            }
            stop?;
            if graph.nodes.len() >= beliefs {
                break;
            }
            // Pruning has left too little to close the gap. Each solving must be worth its cost.
            least = most / 4;
        }
        Ok(false)
    }

    /// Solves the graph for each extreme, with what is left out at its best and at its worst.
    fn learn(&mut self, graph: &Graph) -> Result<(), Limit> {
        let (builder, stakes) = graph.model(&mut self.world)?;
        let structure = Structure::new(&builder.model, &self.world.budget)?;
        if self.world.arena.shape.turns == Turns::SupposedBounded {
            refuse_cycles(&builder.model, &structure, |_| true)?;
        }
        let session = Session::new(&builder.model, &structure, &self.world.budget);
        for place in 0..self.extremes.len() {
            if !self.extremes[place].is_attained() {
                self.learn_extreme(place, graph, &builder, &session, &stakes)?;
            }
        }
        Ok(())
    }

    fn learn_extreme<'s>(
        &mut self,
        place: usize,
        graph: &'s Graph,
        builder: &'s Builder<Place>,
        session: &'s Session<'s>,
        stakes: &Stakes,
    ) -> Result<(), Limit> {
        let (arena, extreme) = (&self.world.arena, &mut self.extremes[place]);
        let (goal, paths) = (extreme.goal, &arena.shape.paths);
        let hopeful = stakes.policy(session, goal, goal)?;
        extreme.bounds.narrow(&Bounds::at_most(goal, hopeful.value(START)));

        let wary = stakes.policy(session, goal, goal.opposite())?;
        let Lasso { first, cycle, nodes } = Reader { graph, builder, session, names: paths.len() }.lasso(&wary);
        let (plan, assured) = (Plan::new(paths, &first, &cycle), wary.value(START));
        // A limit of plans is approached only if leaving its cycle at last is not infinitely bad.
        let worst = |&node: &usize| goal.oriented(graph.nodes[node].bounds.end(goal.opposite()).clone());
        if !plan.is_limit || nodes.iter().any(|node| worst(node) > Payoff::NegativeInfinity) {
            extreme.offer(plan, assured);
        }
        if !extreme.is_attained() {
            let hope = |node: usize| builder.find(&Place::Node(node)).map(|state| hopeful.value(state));
            extreme.hopes = (0..graph.nodes.len()).map(hope).collect();
        }
        if arena.shape.is_bounded() || extreme.is_attained() && !extreme.plan.is_limit {
            return Ok(());
        }
        // A whole plan that does as well says more than a limit, and may do better than its beginning promised.
        let whole = Plan::new(paths, &[first, cycle].concat(), &[]);
        let states = STATES_PER_BELIEF * graph.nodes.len().max(FIRST_ROUND);
        let assured = evaluate(&mut self.world, &whole, states)?.end(goal.opposite()).clone();
        let extreme = &mut self.extremes[place];
        if assured == extreme.assured && extreme.plan.is_limit {
            extreme.plan = whole;
        } else {
            extreme.offer(whole, assured);
        }
        Ok(())
    }

    /// The simplest plan is often among the best, and has a finite cost where no beginning is sure of one.
    fn try_simplest_plan(&mut self, states: usize) -> Result<(), Limit> {
        let plan = Plan::new(&self.world.arena.shape.paths, &[], &[]);
        let bounds = evaluate(&mut self.world, &plan, states)?;
        for extreme in &mut self.extremes {
            extreme.offer(plan.clone(), bounds.end(extreme.goal.opposite()).clone());
        }
        Ok(())
    }

    /// Bounds from a grid of at most about this many beliefs. Tells whether that was all of it.
    fn try_grid(&mut self, beliefs: usize) -> Result<bool, Limit> {
        let world = &mut self.world;
        let mut grid = Graph::new(world, Some(self.resolution))?;
        grid.fill(world, beliefs)?;
        let (builder, stakes) = grid.model(world)?;
        let structure = Structure::new(&builder.model, &world.budget)?;
        let session = Session::new(&builder.model, &structure, &world.budget);
        for Extreme { goal, bounds, .. } in self.extremes.iter_mut().filter(|extreme| !extreme.is_attained()) {
            bounds.narrow(&Bounds::at_most(*goal, stakes.policy(&session, *goal, *goal)?.value(START)));
        }
        Ok(grid.is_closed())
    }
}
