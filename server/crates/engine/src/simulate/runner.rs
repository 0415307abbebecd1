//! One random run at a time, in which turns are drawn uniformly and options at random.

use fastrand::Rng;
use pomlin_program::ir::{BinaryOperator, Failure, Fate};
use rustc_hash::FxHashMap;

use crate::budget::{Budget, Limit};
use crate::compile::flow::{Address, Operation, Pause, ThreadId};
use crate::compile::term::{Action, Distribution, Slot, Target, Term};
use crate::compile::tree::Decision;
use crate::compile::{AtEvent, Code, Question, Scheduling};
use crate::explore::evaluate::Memory;
use crate::options::Reductions;
use crate::run::Run;
use crate::word::{self, Abort, Evaluated, Word};

/// How a run ended. The runner's memory holds its last state.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    Fate(Fate),
    /// The event passed, and the question stops there.
    Event,
    /// It was told to halt at a pause, which is at this address.
    Halted(Address),
    /// It took too many steps, met a limit, or its event could not be evaluated.
    CutOff,
}

/// The code to run for a question: sliced, and otherwise step by step.
pub(crate) fn compile(run: Run<'_>, question: &Question<'_>) -> Code {
    let question = Question { schedulers: Scheduling::Uniform, ..question.clone() };
    Code::new(run, &question, Reductions { slicing: true, ..Reductions::NONE })
}

pub(crate) struct Runner<'a> {
    code: &'a Code,
    pub memory: Memory,
    /// The cost of the last run.
    pub ticks: Word,
    /// The steps of all runs so far.
    pub steps: u64,
    /// Makes all results of a draw equally likely, to find unlikely outcomes.
    pub ignores_odds: bool,
    /// The pauses that the last run came to, and the one at which runs halt.
    pub pauses: u64,
    pub halts_at: u64,
    random: Rng,
    floats: FxHashMap<Word, f64>,
    /// The threads that stand at a step which takes a turn.
    waiting: Vec<Address>,
    /// The threads that are yet to be started, the first in the text last.
    unstarted: Vec<ThreadId>,
    /// For each thread, how many of its children are running.
    children: Vec<usize>,
    writes: Vec<(std::ops::Range<Slot>, Word)>,
}

/// What a thread does after an instruction.
enum Next {
    At(Address),
    Rests,
    Ends(End),
}

impl<'a> Runner<'a> {
    pub fn new(code: &'a Code, seed: u64, budget: &Budget) -> Self {
        Runner {
            code,
            memory: Memory::new(code.slots.initial.clone(), code.values.clone(), budget.meter()),
            ticks: 0,
            steps: 0,
            ignores_odds: false,
            pauses: 0,
            halts_at: u64::MAX,
            random: Rng::with_seed(seed),
            floats: FxHashMap::default(),
            waiting: Vec::new(),
            unstarted: Vec::new(),
            children: vec![0; code.flow.threads.len()],
            writes: Vec::new(),
        }
    }

    /// The error is a limit of the whole budget.
    pub fn run(&mut self, max_steps: u64) -> Result<End, Limit> {
        self.memory.words.copy_from_slice(&self.code.slots.initial);
        self.steps += self.memory.words.len() as u64 / 32;
        self.waiting.clear();
        (self.ticks, self.pauses, self.unstarted) = (0, 0, vec![0]);
        let bytes = self.memory.values.bytes();
        let end = self.follow(self.steps + max_steps);
        // A fraction that was not met before costs as much as dozens of steps.
        self.steps += (self.memory.values.bytes() - bytes) as u64 / 2;
        match end.map_err(|abort| *abort) {
            Ok(end) => Ok(end),
            Err(Abort::Failed(_)) => Ok(End::Fate(Fate::Fails)),
            Err(Abort::Limit(limit)) if limit.is_about_size() => Ok(End::CutOff),
            Err(Abort::Limit(limit)) => Err(limit),
        }
    }

    pub fn float(&mut self, word: Word) -> f64 {
        let values = &self.memory.values;
        word::as_small(word).map_or_else(
            || *self.floats.entry(word).or_insert_with(|| values.ratio(word).to_f64().value()),
            |integer| integer as f64,
        )
    }

    fn follow(&mut self, last_step: u64) -> Evaluated<End> {
        let flow = &self.code.flow;
        loop {
            let started = self.unstarted.pop().map(|thread| flow.threads[thread].code.start);
            let mut has_turn = started.is_none();
            let Some(mut address) = started.or_else(|| self.draw_turn()) else { return Ok(End::Fate(Fate::Deadlocks)) };
            loop {
                if flow.instructions[address].takes_turn && !std::mem::take(&mut has_turn) {
                    self.waiting.push(address);
                    break;
                }
                self.steps += 1;
                self.pauses += u64::from(flow.instructions[address].pause == Pause::Always);
                if self.pauses == self.halts_at {
                    return Ok(End::Halted(address));
                }
                self.memory.meter.spend(8)?;
                self.memory.meter.hold(self.memory.values.bytes())?;
                match self.execute(address)? {
                    _ if self.steps > last_step => return Ok(End::CutOff),
                    Next::At(next) => address = next,
                    Next::Rests => break,
                    Next::Ends(end) => return Ok(end),
                }
            }
        }
    }

    /// Takes one of the threads that are not blocked off the waiting list.
    fn draw_turn(&mut self) -> Option<Address> {
        for untried in (1..=self.waiting.len()).rev() {
            self.steps += 1;
            self.waiting.swap(self.random.usize(..untried), untried - 1);
            let is_blocked = match &self.code.flow.instructions[self.waiting[untried - 1]].operation {
                Operation::Enter(Some(guard)) => matches!(self.memory.holds(guard), Ok(false)),
                _ => false,
            };
            if !is_blocked {
                return Some(self.waiting.swap_remove(untried - 1));
            }
        }
        None
    }

    fn execute(&mut self, address: Address) -> Evaluated<Next> {
        let code = self.code;
        let instruction = &code.flow.instructions[address];
        let goes_first_way = match &instruction.operation {
            Operation::Act(action) => self.act(action).map(|()| true)?,
            Operation::Split(Decision::Test(condition)) | Operation::Repeat { condition, .. } => {
                self.memory.holds(condition)?
            }
            Operation::Split(Decision::Coin(chance)) => self.flip(chance)?,
            Operation::Split(Decision::Scheduler) => self.random.bool(),
            // An `await` that takes no turn reads nothing that another thread could change.
            Operation::Enter(Some(guard)) if !self.memory.holds(guard)? => return Ok(Next::Rests),
            Operation::Watch => match (code.event.as_ref().map(|event| self.memory.holds(event)), code.at_event) {
                (Some(Err(_)), _) => return Ok(Next::Ends(End::CutOff)),
                (Some(Ok(true)), AtEvent::Stops) => return Ok(Next::Ends(End::Event)),
                (Some(Ok(true)), AtEvent::Terminates) => return Ok(Next::Ends(End::Fate(Fate::Terminates))),
                _ => true,
            },
            Operation::Fork(children) => {
                self.children[instruction.thread] = children.len();
                self.unstarted.extend(children.clone().rev());
                return Ok(Next::Rests);
            }
            Operation::End => {
                let Some(fork) = code.flow.threads[instruction.thread].fork else {
                    return Ok(Next::Ends(End::Fate(Fate::Terminates)));
                };
                let running = &mut self.children[code.flow.instructions[fork].thread];
                *running -= 1;
                return Ok(if *running == 0 { Next::At(fork + 1) } else { Next::Rests });
            }
            Operation::Skip | Operation::Start | Operation::Join | Operation::Enter(_) => true,
        };
        Ok(Next::At(if goes_first_way { instruction.next } else { instruction.otherwise }))
    }

    fn act(&mut self, action: &Action) -> Evaluated<()> {
        self.writes.clear();
        match action {
            Action::Assign(pairs) => {
                for (target, value) in pairs {
                    let write = (self.slots(target)?, self.memory.evaluate(value)?);
                    self.writes.push(write);
                }
            }
            Action::Draw(target, distribution, parameters) => {
                let write = (self.slots(target)?, self.draw(*distribution, parameters)?);
                self.writes.push(write);
            }
            Action::Assert(condition) if !self.memory.holds(condition)? => return word::fail(Failure::Assertion),
            Action::Tick(amount) => {
                let amount = self.memory.evaluate(amount)?;
                require(!self.memory.values.is_negative(amount))?;
                self.ticks = self.memory.values.binary(BinaryOperator::Add, self.ticks, amount)?;
            }
            Action::Assert(_) | Action::Charge(_) => {}
        }
        self.writes.drain(..).for_each(|(slots, word)| self.memory.words[slots].fill(word));
        Ok(())
    }

    fn slots(&mut self, target: &Target) -> Evaluated<std::ops::Range<Slot>> {
        match target {
            Target::Cell(array, index) => self.memory.cell(array, index).map(|slot| slot..slot + 1),
            _ => Ok(target.slots()),
        }
    }

    fn chance(&mut self, term: &Term) -> Evaluated<Word> {
        let word = self.memory.evaluate(term)?;
        self.memory.values.probability(word)
    }

    fn flip(&mut self, chance: &Term) -> Evaluated<bool> {
        let chance = self.chance(chance)?;
        let is_open = word::as_small(chance).is_none();
        Ok(self.random.f64() < if self.ignores_odds && is_open { 0.5 } else { self.float(chance) })
    }

    fn small_integer(&mut self, term: &Term) -> Evaluated<i64> {
        Ok(word::as_small(self.memory.integer(term)?).ok_or(Limit::DrawSize)?)
    }

    fn draw(&mut self, distribution: Distribution, parameters: &[Term]) -> Evaluated<Word> {
        match distribution {
            Distribution::Flip => self.flip(&parameters[0]).map(word::truth),
            Distribution::Uniform | Distribution::Any => {
                let range = self.small_integer(&parameters[0])?..=self.small_integer(&parameters[1])?;
                require(!range.is_empty())?;
                Ok(word::small(self.random.i64(range)))
            }
            Distribution::Binomial => {
                let count = self.small_integer(&parameters[0])?;
                require(count >= 0)?;
                self.chance(&parameters[1])?;
                if count > crate::limits::MAX_DRAW_SIZE as i64 {
                    return Err(Limit::DrawSize.into());
                }
                self.steps += count as u64;
                (0..count).map(|_| self.flip(&parameters[1]).map(word::truth)).sum()
            }
            Distribution::Table => {
                let (mut total, mut weight, mut drawn) = (0, 0.0, 0);
                for row in parameters.chunks_exact(2) {
                    let (value, chance) = (self.memory.evaluate(&row[0])?, self.chance(&row[1])?);
                    total = self.memory.values.binary(BinaryOperator::Add, total, chance)?;
                    let own = if self.ignores_odds { f64::from(chance != 0) } else { self.float(chance) };
                    weight += own;
                    drawn = if self.random.f64() * weight < own { value } else { drawn };
                }
                require(total == word::ONE).map(|()| drawn)
            }
        }
    }
}

/// Only that a run fails is counted, and not why.
fn require(holds: bool) -> Evaluated<()> {
    if holds { Ok(()) } else { word::fail(Failure::Assertion) }
}
