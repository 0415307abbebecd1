//! Follows one plan on the run's own states, with no beliefs: for its value, and to tell it.

use pomlin_program::ir::Fate;

use super::arena::{Arena, START, Status};
use super::belief::World;
use super::bounds::Bounds;
use super::builder::Builder;
use super::outlook::Outlook;
use super::plan::{Plan, Progress};
use crate::budget::Limit;
use crate::explain::story::{self, Sequel, Story};
use crate::model::{self, Kind, State};
use crate::ratio::Ratio;
use crate::report::{Continuation, Event, Step, WitnessNode};
use crate::solve::structure::Structure;
use crate::solve::{Goal, Session};

/// The value that a state reads next, if it reads any.
fn read(arena: &Arena, plan: &Plan, state: State, progress: &mut Progress) -> usize {
    arena.status(state).tape().map_or(0, |tape| plan.read(tape, progress))
}

/// The value of a plan, from a chain of at most about this many states.
pub(super) fn evaluate(world: &mut World<'_>, plan: &Plan, states: usize) -> Result<Bounds, Limit> {
    let World { arena, outlook, budget, .. } = world;
    let mut builder = Builder::new((START, plan.start()));
    while let Some((state, mut progress)) = builder.pending() {
        arena.spend(256)?;
        if builder.count() <= states && !outlook.is_final(arena, state)? {
            let value = read(arena, plan, state, &mut progress);
            if !arena.status(state).is_moved_by(value) {
                builder.add_edge((state, progress), Ratio::ONE, Ratio::ZERO);
            } else {
                for edge in arena.row(state, value)?.iter() {
                    builder.add_weighted((edge.target, progress.clone()), &arena.weights[edge.weight]);
                }
            }
            builder.end_action(0);
        }
        builder.end_state(Kind::Exclusive);
        arena.machine.memory.meter.hold(builder.model.bytes() + 128 * builder.count())?;
    }
    let stakes = outlook.stakes_of_states(arena, &builder.model, |place| builder.key(place).0)?;
    let structure = Structure::new(&builder.model, budget)?;
    let session = Session::new(&builder.model, &structure, budget);
    let [low, high] = [Goal::Min, Goal::Max].map(|side| stakes.policy(&session, Goal::Max, side));
    Ok(Bounds { low: low?.value(model::START), high: high?.value(model::START) })
}

/// The tree of what happens under a plan. Each turn begins with a test at the thread's own site,
/// which passes unless the turn is lost.
pub(super) fn tell(arena: &mut Arena, outlook: &mut Outlook<'_>, plan: &Plan) -> Result<Vec<WitnessNode>, Limit> {
    arena.machine.log = Some(Vec::new());
    let mut story = Story::new((START, plan.start()), None);
    while let Some((state, mut progress)) = story.next_place() {
        let value = read(arena, plan, state, &mut progress);
        let is_taken = arena.status(state).is_moved_by(value);
        let thread = matches!(arena.status(state), Status::Waits(_)).then(|| arena.shape.paths[value].clone());
        let turn = thread.and_then(|thread| {
            Some(Step { site: thread.0.last()?.site, thread, event: Event::Tested(is_taken), writes: Vec::new() })
        });
        if !is_taken {
            story.add_path(turn.as_slice(), || Sequel::GoesOn((state, progress), None));
            continue;
        }
        for (edge, mut steps) in arena.paths(state, value)? {
            steps.splice(..0, turn.clone());
            let sequel = match *arena.status(edge.target) {
                Status::Ends(fate) => Sequel::Ends(ending(arena, outlook, edge.target, fate)?),
                Status::Event => Sequel::Ends(Continuation::Reached),
                Status::Beyond => Sequel::Ends(Continuation::CutShort(None)),
                _ => Sequel::GoesOn((edge.target, progress.clone()), None),
            };
            story.add_path(&steps, || sequel);
        }
    }
    Ok(story.finish())
}

fn ending(arena: &mut Arena, outlook: &mut Outlook<'_>, state: State, fate: Fate) -> Result<Continuation, Limit> {
    let bounds = outlook.bounds(arena, state)?;
    arena.load(state);
    Ok(match bounds.is_exact() {
        true => story::ending(&arena.code, &arena.machine.memory, fate, &bounds.low),
        false => Continuation::CutShort(None),
    })
}
