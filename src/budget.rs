//! The one way to stop. A [`Budget`] holds the limits on a piece of work, a [`Meter`] watches
//! them while the work goes on, and a [`Stop`] says which one was reached.

use std::{
    fmt,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

use crate::platform::{Instant, can_allocate};

/// Why work was stopped. Reducing the term again goes on from there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// It took [`Options::max_steps`](crate::Options::max_steps) steps.
    Steps,
    /// It ran for [`Options::timeout`](crate::Options::timeout).
    Timeout,
    /// It grew the store, or its own memory, by [`Options::max_growth`](crate::Options::max_growth).
    Growth,
    /// [`Options::interrupt`](crate::Options::interrupt) was set.
    Interrupt,
    /// The system gave it no more memory.
    Memory,
}

impl fmt::Display for Stop {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Stop::Steps => "stopped at the step limit",
            Stop::Timeout => "stopped at the time limit",
            Stop::Growth => "stopped at the growth limit",
            Stop::Interrupt => "interrupted",
            Stop::Memory => "stopped for lack of memory",
        })
    }
}

impl std::error::Error for Stop {}

/// A deadline, bounds on steps and on memory, and a flag that interrupts. The default has none.
///
/// [`Options::budget`](crate::Options::budget) makes one, to be shared by the stages from text to
/// result. Compiling, solving and printing cannot save their work as a reduction does, so they may
/// pass the deadline by half a second, and may always use 64 MiB. They take no steps.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    /// When the time began to count, and how much there was.
    time: Option<(Instant, Duration)>,
    max_steps: Option<u64>,
    max_bytes: Option<u64>,
    interrupt: Option<Arc<AtomicBool>>,
}

impl Budget {
    pub(crate) fn new(
        timeout: Option<Duration>,
        max_bytes: Option<u64>,
        interrupt: Option<Arc<AtomicBool>>,
    ) -> Budget {
        let time = timeout.map(|timeout| (Instant::now(), timeout));
        Budget { time, max_steps: None, max_bytes, interrupt }
    }

    /// The same limits, with the time counted from now.
    #[must_use]
    pub fn renewed(&self) -> Budget {
        Budget { time: self.time.map(|(_, timeout)| (Instant::now(), timeout)), ..self.clone() }
    }

    /// For a system without threads, where nothing else can set an interrupt while work goes on. Each
    /// check of a budget that has an interrupt then calls `poll`, and sets it if that says yes. It is
    /// called very often, and only the first one that a process gives is used.
    pub fn poll_for_interrupts(poll: fn() -> bool) {
        POLL.get_or_init(|| poll);
    }

    pub(crate) fn interrupt(&self) -> Option<Arc<AtomicBool>> {
        self.interrupt.clone()
    }

    /// The same deadline, with another bound on steps.
    pub(crate) fn with_max_steps(&self, max_steps: Option<u64>) -> Budget {
        Budget { max_steps, ..self.clone() }
    }

    /// What is left after work that took `steps` and still holds `bytes`.
    pub(crate) fn less(&self, steps: u64, bytes: u64) -> Budget {
        Budget {
            max_steps: self.max_steps.map(|most| most.saturating_sub(steps)),
            max_bytes: self.max_bytes.map(|most| most.saturating_sub(bytes)),
            ..self.clone()
        }
    }

    #[inline(always)]
    pub(crate) fn max_steps(&self) -> u64 {
        self.max_steps.unwrap_or(u64::MAX)
    }

    pub(crate) fn max_bytes(&self) -> u64 {
        self.max_bytes.unwrap_or(u64::MAX)
    }

    /// Whether work that has taken `bytes` of memory may go on.
    ///
    /// # Errors
    /// The limit that it has reached.
    pub fn check(&self, bytes: u64) -> Result<(), Stop> {
        if self.interrupt.as_ref().is_some_and(|flag| is_interrupted(flag)) {
            Err(Stop::Interrupt)
        } else if self.time_left() == Some(Duration::ZERO) {
            Err(Stop::Timeout)
        } else if bytes > self.max_bytes() {
            Err(Stop::Growth)
        } else {
            Ok(())
        }
    }

    /// The time until the deadline, if there is one.
    pub fn time_left(&self) -> Option<Duration> {
        self.time.map(|(started, timeout)| timeout.saturating_sub(started.elapsed()))
    }

    /// Whether work that takes so long, and is begun now, would end in time. A run may save its work
    /// for a second past the deadline, or for a fifth of its limit if that is more. A quarter of that
    /// is kept for what nobody foresaw.
    pub(crate) fn has_time_for(&self, work: Duration) -> bool {
        self.time.is_none_or(|(started, timeout)| {
            let to_save = (timeout / 5).max(Duration::from_secs(1)) / 4 * 3;
            started.elapsed().saturating_add(work) <= timeout.saturating_add(to_save)
        })
    }

    /// A meter for a stage whose work is lost if it stops, and which is therefore given some grace.
    pub(crate) fn meter(&self) -> Meter {
        let later = |(started, timeout): (_, Duration)| (started, timeout.saturating_add(GRACE));
        let max_bytes = self.max_bytes.map(|most| most.max(LEAST_BYTES));
        Meter::new(Budget { time: self.time.map(later), max_bytes, ..self.clone() }, STAGE_TICKS)
    }
}

static POLL: OnceLock<fn() -> bool> = OnceLock::new();

fn is_interrupted(flag: &AtomicBool) -> bool {
    if POLL.get().is_some_and(|poll| poll()) {
        flag.store(true, Relaxed);
    }
    flag.load(Relaxed)
}

const GRACE: Duration = Duration::from_millis(500);
const LEAST_BYTES: u64 = 64 << 20;
/// The ticks between two checks of a stage's budget.
const STAGE_TICKS: u32 = 1 << 14;
pub(crate) const BETWEEN_REPORTS: Duration = Duration::from_millis(100);

/// Counts work in *ticks*, each about as much as making a node, and says when enough has been done
/// to look at the budget again. So the clock is seldom read, and small tasks are never stopped.
#[derive(Clone, Debug)]
pub(crate) struct Meter {
    pub(crate) budget: Budget,
    between_checks: u32,
    ticks_to_check: u32,
    /// The ticks so far, and those until the next check.
    ticks_at_check: u64,
    last_report: Option<Instant>,
}

impl Default for Meter {
    fn default() -> Meter {
        Budget::default().meter()
    }
}

impl Meter {
    pub(crate) fn new(budget: Budget, between_checks: u32) -> Meter {
        let (ticks_to_check, ticks_at_check) = (between_checks, between_checks.into());
        Meter { budget, between_checks, ticks_to_check, ticks_at_check, last_report: None }
    }

    /// Counts one tick of a stage that holds `bytes` of memory, and checks the budget if it is time.
    #[inline]
    pub(crate) fn tick(&mut self, bytes: usize) -> Result<(), Stop> {
        self.spend(1, bytes)
    }

    /// As [`tick`](Self::tick), for many ticks at once.
    #[inline]
    pub(crate) fn spend(&mut self, ticks: usize, bytes: usize) -> Result<(), Stop> {
        if !self.count(ticks as u64) {
            return Ok(());
        }
        self.check(bytes as u64)?;
        see_room_to_double(bytes)
    }

    /// Only counts ticks. Says whether it is time for a [`check`](Self::check).
    #[inline(always)]
    pub(crate) fn count(&mut self, ticks: u64) -> bool {
        let ticks = u32::try_from(ticks).unwrap_or(u32::MAX);
        self.ticks_to_check = self.ticks_to_check.saturating_sub(ticks);
        self.ticks_to_check == 0
    }

    /// Whether work that has taken `bytes` of memory may go on until the next check.
    #[cold]
    pub(crate) fn check(&mut self, bytes: u64) -> Result<(), Stop> {
        self.ticks_at_check = self.ticks() + u64::from(self.between_checks);
        self.ticks_to_check = self.between_checks;
        self.budget.check(bytes)
    }

    /// Makes a check due at the next tick, after work that may have been slow.
    pub(crate) fn check_soon(&mut self) {
        (self.ticks_at_check, self.ticks_to_check) = (self.ticks(), 0);
    }

    /// All the ticks so far. Those that were counted while a check was due are left out.
    pub(crate) fn ticks(&self) -> u64 {
        self.ticks_at_check - u64::from(self.ticks_to_check)
    }

    /// How many ticks an inner loop may do before it comes back. At least 1.
    #[inline(always)]
    pub(crate) fn ticks_to_check(&self) -> u32 {
        self.ticks_to_check.max(1)
    }

    /// Says yes about ten times a second, if it is asked at each check.
    pub(crate) fn is_report_due(&mut self) -> bool {
        let now = Instant::now();
        let is_due = now - *self.last_report.get_or_insert(now) >= BETWEEN_REPORTS;
        if is_due {
            self.last_report = Some(now);
        }
        is_due
    }
}

/// Vectors and tables grow by doubling, and abort the process if they cannot. So work that holds
/// `bytes` in them stops while there is still room for as much again.
pub(crate) fn see_room_to_double(bytes: usize) -> Result<(), Stop> {
    const WORTH_ASKING: usize = 1 << 20;
    if bytes < WORTH_ASKING || can_allocate(bytes) { Ok(()) } else { Err(Stop::Memory) }
}
