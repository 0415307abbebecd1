//! The figures of one copy of a loop: its rounds, and the chance of never leaving it.

use std::cell::OnceCell;

use pomlin_program::ir::{Expr, Fate, Procedure, Quantity, Site, Statement, VariableId};

use super::instrument::Instrumented;
use super::order;
use crate::ask::blueprint::Blueprint;
use crate::ask::rewards;
use crate::ask::study::{Extent, Study, is_unfinished};
use crate::budget::Budget;
use crate::compile::{AtEvent, Costs, Question};
use crate::explore::Explorer;
use crate::figure::{CLOSE, Figures, Precision, Span, Spans, Value};
use crate::model::{EVENT, Kind, START, State};
use crate::options::Methods;
use crate::ratio::Payoff;
use crate::report::{Incomplete, LoopFigures};
use crate::run::Run;
use crate::solve::end_components::EndComponent;
use crate::solve::objective::Reward;
use crate::solve::{Goal, Session};
use crate::task::Task;
use crate::text;

/// A `while` of the source, with all its copies.
pub(super) struct Loop<'a> {
    task: Task<'a>,
    site: Site,
    /// Without the outermost statements that follow the last copy, which cannot bear on it.
    procedure: Procedure,
    /// The chances that this terminates and that it diverges, which the methods find once for all copies.
    fates: OnceCell<[Spans; 2]>,
    time_for_fates: Budget,
}

pub(super) struct LoopCopy {
    pub figures: LoopFigures,
    pub incomplete: Option<Incomplete>,
    /// The procedure that ticks for each round, if every run of it is known to terminate.
    pub counting: Option<Instrumented>,
}

impl<'a> Loop<'a> {
    pub fn new(task: &Task<'a>, site: Site, time_for_fates: Budget) -> Self {
        let mut procedure = task.run.procedure.clone();
        let holds_copy = |outer: &Statement| outer.descendants().any(|statement| statement.site == site);
        procedure.body.truncate(procedure.body.iter().rposition(holds_copy).map_or(0, |last| last + 1));
        Loop { task: *task, site, procedure, fates: OnceCell::new(), time_for_fates }
    }

    pub fn copy(&self, copy: usize, budget: &Budget) -> Option<LoopCopy> {
        let (leaving, thread) = Instrumented::repetition(&self.procedure, self.site, copy, false)?;
        let (counting, _) = Instrumented::repetition(&self.procedure, self.site, copy, true)?;
        let (mut never_left, stop) = self.figure(&leaving, false, &budget.share(0.5));
        if leaving.has_added_step && !thread.0.is_empty() {
            // An unfair scheduler could hold the thread back between its `break` and the step that notes it.
            never_left.all.max.lower = never_left.fair.max.lower.clone();
        }
        let (rounds, later) = self.figure(&counting, true, budget);
        let counting =
            Some(counting).filter(|_| self.fates.get().is_some_and(|[terminates, _]| is_certain(terminates)));
        Some(LoopCopy { figures: LoopFigures { thread, never_left, rounds }, incomplete: stop.or(later), counting })
    }

    /// The mean cost, which is the mean number of rounds if every run terminates, and infinite otherwise.
    pub fn rounds_of<'b>(&'b self, counting: &'b Instrumented) -> Task<'b> {
        Task { run: Run { procedure: &counting.procedure, ..self.task.run }, quantity: &Quantity::Ticks, ..self.task }
    }

    fn figure(&self, instrumented: &Instrumented, counts_rounds: bool, budget: &Budget) -> (Spans, Option<Incomplete>) {
        // Watching the flag keeps its steps from being taken early, and keeps it stored.
        let (task, flag) = (self.rounds_of(instrumented), Expr::Variable(instrumented.flag));
        let question = Question {
            event: Some(&flag),
            at_event: AtEvent::GoesOn,
            costs: Costs::Ticks,
            schedulers: rewards::scheduling(task.class),
            ..Question::default()
        };
        let most = if counts_rounds { Payoff::Infinity } else { Payoff::ONE };
        let spans = Spans::alike(Span::between(Payoff::ZERO, most));
        let mut study = Repetition { flag: instrumented.flag, counts_rounds, spans };
        let blueprint = Blueprint::new(&task, question).with_every_turn();
        let mut inquiry = blueprint.start(budget);
        let mut result = blueprint.pursue(&mut inquiry, Extent::FIRST_LOOK, &mut study, budget);
        if result.is_err() && task.methods != Methods::NONE {
            let found = if counts_rounds {
                self.rounds_by_fates(&task, &budget.share(0.6))
            } else {
                Some(self.never_left_by_fates())
            };
            if let Some(spans) = found {
                study.spans.narrow(&spans);
                result = result.or_else(|stop| if spans.is_within(CLOSE) { Ok(()) } else { Err(stop) });
            }
        }
        if is_unfinished(&result) {
            result = blueprint.pursue(&mut inquiry, Extent::WHOLE, &mut study, budget);
        }
        (study.spans, result.err())
    }

    fn fates(&self) -> &[Spans; 2] {
        let chance = |fate, share| {
            let run = Run { procedure: &self.procedure, ..self.task.run };
            let task = Task { run, quantity: &Quantity::Fate(fate), ..self.task };
            order::solve_briefly(&task, &self.time_for_fates.share(share)).spans.ok()
        };
        self.fates.get_or_init(|| {
            let unknown = || Spans::alike(Span::any_probability());
            let terminates = chance(Fate::Terminates, 0.7).unwrap_or_else(unknown);
            let diverges = (self.is_only_trap() && !is_certain(&terminates)).then(|| chance(Fate::Diverges, 1.0));
            [terminates, diverges.flatten().unwrap_or_else(unknown)]
        })
    }

    /// Whether a run that neither terminates nor fails is going round this very loop.
    fn is_only_trap(&self) -> bool {
        let holds_up = |kind| text::is_while(kind) || text::may_block(kind) || text::is_parallel(kind);
        self.procedure.statements().filter(|statement| holds_up(&statement.kind)).count() == 1
    }

    fn never_left_by_fates(&self) -> Spans {
        let [terminates, diverges] = self.fates();
        let at_most = |value: &Value| Value { lower: Payoff::ZERO.to_extended(), upper: value.complement().upper };
        let mut spans = terminates.map(|span| Span { min: at_most(&span.max), max: at_most(&span.min) });
        spans.narrow(diverges);
        spans
    }

    /// `ticks` asks for the mean cost of the procedure that counts the rounds.
    fn rounds_by_fates(&self, ticks: &Task<'_>, budget: &Budget) -> Option<Spans> {
        let [terminates, diverges] = self.fates();
        if is_certain(terminates) {
            return order::solve_briefly(ticks, budget).spans.ok();
        }
        let rounds = |chance: &Value| {
            Value::between(
                if chance.ends()[0] > Payoff::ZERO { Payoff::Infinity } else { Payoff::ZERO },
                Payoff::Infinity,
            )
        };
        Some(diverges.map(|span| Span { min: rounds(&span.min), max: rounds(&span.max) }))
    }
}

fn is_certain(chance: &Spans) -> bool {
    chance.all.hull().ends()[0] == Payoff::ONE
}

/// A figure of a loop. The model's costs are for its rounds, or else for leaving it.
struct Repetition {
    flag: VariableId,
    counts_rounds: bool,
    spans: Spans,
}

impl Study for Repetition {
    fn learn(&mut self, explorer: &Explorer, session: &Session<'_>) {
        if self.counts_rounds {
            let unexplored = [Payoff::ZERO, Payoff::Infinity];
            self.spans.narrow(&session.spans(&Reward {
                unexplored,
                costs: true,
                ..Reward::reaching(&|_| Payoff::ZERO)
            }));
        } else if let Some(spans) = self.never_left(explorer, session) {
            self.spans.narrow(&spans);
        }
    }

    fn precision(&self) -> Precision {
        self.spans.precision()
    }
}

impl Repetition {
    fn never_left(&self, explorer: &Explorer, session: &Session<'_>) -> Option<Spans> {
        let Session { model, structure, .. } = *session;
        let (slot, mut machine) = (explorer.code.slots.of(self.flag).first, explorer.spare_machine(&session.budget));
        let is_in_loop = |state: State| {
            explorer.load(state, &mut machine);
            !(START..=EVENT).contains(&state) && model.kind(state) != Kind::Failed && machine.memory.words[slot] != 0
        };
        let in_loop: Vec<bool> = (0..model.state_count() as State).map(is_in_loop).collect();
        let free_ends = session.note(structure.free_ends(model, &mut session.budget.meter()))?;
        let span = |fair: bool| {
            // A run never leaves if it stays where leaving, which has a cost, never happens.
            let mut can_keep = vec![false; structure.ends.list.len()];
            for end in
                free_ends.list.iter().filter(|end| in_loop[end.states[0] as usize] && (!fair || end.fair == Some(true)))
            {
                structure.ends.place_of(end.states[0]).into_iter().for_each(|place| can_keep[place] = true);
            }
            let for_ever = |end: &EndComponent, goal| {
                Payoff::indicator(match goal {
                    Goal::Max => structure.ends.place_of(end.states[0]).is_some_and(|place| can_keep[place]),
                    Goal::Min => in_loop[end.states[0] as usize] && !end.costs[0],
                })
            };
            let at_end = |state: State| Payoff::indicator(in_loop[state as usize]);
            session.span(&Reward { for_ever: &for_ever, ..Reward::reaching(&at_end) }, fair)
        };
        Some(Spans { all: span(false), fair: span(true) })
    }
}
