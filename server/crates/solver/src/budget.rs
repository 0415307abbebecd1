//! What a computation may spend, and how it is stopped.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// What ended a computation early.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    States,
    Memory,
    Time,
    /// The states seem endless, and the bounds were tight or [`Limits::patience`] ran out.
    Patience,
    /// A value outgrew the limit on the size of numbers.
    NumberSize,
    /// One step has too many results.
    DrawSize,
    /// There are too many outcomes to list, and the answer needs them all.
    Outcomes,
    Cancelled,
    /// A partial answer, given to a progress listener while the work goes on.
    InProgress,
}

impl Limit {
    /// Whether the limit ends one path of a run, and not the whole computation.
    #[doc(hidden)]
    pub fn is_about_size(self) -> bool {
        matches!(self, Limit::NumberSize | Limit::DrawSize)
    }
}

/// The limits of one call into the engine. Past one, figures become bounds.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Limits {
    pub max_states: usize,
    /// In bytes.
    pub max_memory: usize,
    pub timeout: Duration,
    /// How long to go on once a variable is seen to grow without a bound; such a computation also
    /// ends as soon as its bounds are tight. `None` spends the other limits in full.
    pub patience: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            max_states: 30_000_000,
            max_memory: 3 << 30,
            timeout: Duration::from_secs(20),
            patience: Some(Duration::from_secs(3)),
        }
    }
}

/// Stops a computation from another thread. A stopped computation still returns sound bounds.
#[derive(Debug, Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// What is left of the limits, counted from when the work began.
#[derive(Debug, Clone)]
pub struct Budget {
    pub max_states: usize,
    pub max_memory: usize,
    deadline: Instant,
    /// The deadline for a state space that seems endless.
    patience: Option<Instant>,
    /// What each meter may spend. Unlike time, it gives the same answer on a busy machine.
    max_work: usize,
    /// Whether exact solving may give up on a fraction that it foresees to be out of reach.
    forgoes_long_fractions: bool,
    cancel: Cancel,
    /// Whether the clock has stopped any work under this budget or a share of it.
    ran_short: Arc<AtomicBool>,
}

impl Budget {
    pub fn new(limits: &Limits, cancel: &Cancel) -> Self {
        // An `Instant` overflows on absurd durations, and states are numbered in 32 bits.
        let after = |duration: Duration| Instant::now() + duration.min(Duration::from_secs(1 << 30));
        Budget {
            max_states: limits.max_states.min(1 << 31),
            max_memory: limits.max_memory,
            deadline: after(limits.timeout),
            patience: limits.patience.map(after),
            max_work: usize::MAX,
            forgoes_long_fractions: false,
            cancel: cancel.clone(),
            ran_short: Arc::default(),
        }
    }

    pub fn check(&self) -> Result<(), Limit> {
        if self.cancel.is_cancelled() {
            Err(Limit::Cancelled)
        } else if Instant::now() >= self.deadline {
            self.ran_short.store(true, Ordering::Relaxed);
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }

    pub fn ran_short(&self) -> bool {
        self.ran_short.load(Ordering::Relaxed)
    }

    /// Names the clock if it stopped any part of the work, whatever other limit was met: callers
    /// give more time only to an answer that asks for it.
    pub fn blame(&self, limit: Limit) -> Limit {
        if self.ran_short() && limit != Limit::Cancelled { Limit::Time } else { limit }
    }

    /// The same limits, for work that may be stopped without the whole having run short.
    pub fn aside(&self) -> Self {
        Budget { ran_short: Arc::default(), ..self.clone() }
    }

    /// The same limits with this fraction of the time that is left.
    pub fn share(&self, fraction: f64) -> Self {
        let now = Instant::now();
        let scale = |end: Instant| now + end.saturating_duration_since(now).mul_f64(fraction);
        Budget { deadline: scale(self.deadline), patience: self.patience.map(scale), ..self.clone() }
    }

    /// The same limits [aside](Self::aside), ending after `duration` at the latest.
    pub fn within(&self, duration: Duration) -> Self {
        Budget { deadline: self.deadline.min(Instant::now() + duration), ..self.aside() }
    }

    /// The same limits, with each meter stopping after this much work at the latest.
    pub fn rationed(&self, work: usize) -> Self {
        Budget { max_work: self.max_work.min(work), ..self.clone() }
    }

    /// The same limits, under which exact solving does or does not end with [`Limit::Patience`]
    /// when it foresees that a fraction is too long or too slow to come. By default it does not.
    pub fn forgoing_long_fractions(&self, forgoes_long_fractions: bool) -> Self {
        Budget { forgoes_long_fractions, ..self.clone() }
    }

    pub(crate) fn forgoes_long_fractions(&self) -> bool {
        self.forgoes_long_fractions
    }

    /// The limits that apply once the state space seems endless.
    pub fn impatient(&self) -> Self {
        Budget { deadline: self.patience.map_or(self.deadline, |end| end.min(self.deadline)), ..self.aside() }
    }

    pub fn has_patience_limit(&self) -> bool {
        self.patience.is_some()
    }

    pub fn meter(&self) -> Meter {
        Meter { budget: self.clone(), credit: Meter::PERIOD }
    }
}

/// Counts work in units of a few nanoseconds, so that hot loops seldom read the clock.
#[derive(Debug, Clone)]
pub struct Meter {
    budget: Budget,
    credit: usize,
}

impl Meter {
    const PERIOD: usize = 1 << 15;

    #[inline]
    pub fn spend(&mut self, work: usize) -> Result<(), Limit> {
        if let Some(credit) = self.credit.checked_sub(work) {
            self.credit = credit;
            return Ok(());
        }
        self.settle(work)
    }

    #[cold]
    fn settle(&mut self, work: usize) -> Result<(), Limit> {
        let spent = work.saturating_add(Self::PERIOD - std::mem::replace(&mut self.credit, Self::PERIOD));
        self.budget.max_work = self.budget.max_work.saturating_sub(spent);
        self.check()
    }

    pub fn check(&self) -> Result<(), Limit> {
        if self.budget.max_work == 0 { Err(Limit::Time) } else { self.budget.check() }
    }

    /// Pays ahead for a step that nothing can interrupt, and fails if that would end after the deadline.
    pub(crate) fn spend_at_once(&mut self, work: usize) -> Result<(), Limit> {
        self.spend(work)?;
        if Duration::from_nanos(work as u64) > self.budget.deadline.saturating_duration_since(Instant::now()) {
            self.budget.ran_short.store(true, Ordering::Relaxed);
            return Err(Limit::Time);
        }
        Ok(())
    }

    pub(crate) fn forgoes_long_fractions(&self) -> bool {
        self.budget.forgoes_long_fractions
    }

    /// Fails if one table of this size is more than its part of the memory: the states, and each
    /// of two solvers working side by side, get a third.
    #[inline]
    pub fn hold(&self, bytes: usize) -> Result<(), Limit> {
        if bytes > self.budget.max_memory / 3 { Err(Limit::Memory) } else { Ok(()) }
    }
}
