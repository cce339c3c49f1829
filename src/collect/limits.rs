//! What the engine attends to between steps: limits, progress, checkpoints and new code.

use std::time::{Duration, Instant};

use super::machine::{BETWEEN_POLLS, Machine, Pause};
use crate::{
    budget::{Budget, Stop},
    error::Result,
    reduce::Options,
};

const BETWEEN_REPORTS: Duration = Duration::from_millis(100);
/// Checkpoints are this many times as far apart as one takes, or further.
const RUNNING_PER_SAVING: u32 = 25;
/// A checkpoint takes about this many times the space of the live heap.
const SAVED_PER_LIVE: u64 = 6;
/// A small limit on the live heap does not bound its checkpoint too.
const LEAST_SAVED_LIMIT: u64 = 2 << 30;

/// Why a run has handed control back. Unless it is done or cyclic, it can go on.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Event<T> {
    Done(T),
    Cyclic,
    Stopped(Stop),
    /// A tenth of a second has passed.
    Progress,
}

/// The limits of one run, and its count of steps.
pub(crate) struct Limits {
    budget: Budget,
    max_steps: u64,
    max_saved_bytes: Option<u64>,
    /// The steps up to the last pause.
    pub(crate) steps: u64,
    /// The fuel that the machine had then.
    fuel: u32,
    /// The bytes of the live heap and of all else, when the run began.
    bytes_at_start: Option<(u64, u64)>,
    /// Their sum at the last poll.
    pub(crate) bytes: u64,
    next_report: Instant,
    between_checkpoints: Option<Duration>,
    /// When the last checkpoint was saved, and how long that took.
    saved: (Instant, Duration),
}

impl Limits {
    pub(crate) fn new(options: &Options, budget: Budget) -> Limits {
        Limits {
            budget,
            max_steps: options.max_steps.unwrap_or(u64::MAX),
            max_saved_bytes: options.max_growth.map(|most| most.max(LEAST_SAVED_LIMIT)),
            steps: 0,
            fuel: 0,
            bytes_at_start: None,
            bytes: 0,
            next_report: Instant::now() + BETWEEN_REPORTS,
            between_checkpoints: options.checkpoint_every,
            saved: (Instant::now(), Duration::ZERO),
        }
    }

    pub(crate) fn is_checkpoint_due(&self) -> bool {
        let (when, cost) = self.saved;
        let is_due = |least: Duration| when.elapsed() >= least.max(cost * RUNNING_PER_SAVING);
        self.between_checkpoints.is_some_and(is_due)
    }

    /// Notes a checkpoint that was begun at `started`.
    pub(crate) fn saved(&mut self, started: Instant) {
        self.saved = (Instant::now(), started.elapsed());
    }

    /// Calls `work` again after each pause that is nothing to the caller. `held` gives the bytes
    /// that it holds outside the machine.
    pub(super) fn drive<W, T>(
        &mut self,
        machine: &mut Machine,
        state: &mut W,
        held: impl Fn(&W) -> usize,
        mut work: impl FnMut(&mut W, &mut Machine) -> Result<T, Pause>,
    ) -> Result<Event<T>> {
        let measure = |machine: &Machine, state: &W| {
            (
                4 * u64::from(machine.collector.live),
                machine.templates.bytes()
                    + (held(state) + 16 * machine.heap.normal_forms.capacity()) as u64,
            )
        };
        let at_start = *self.bytes_at_start.get_or_insert_with(|| measure(machine, state));
        loop {
            self.fuel = (self.max_steps - self.steps).min(BETWEEN_POLLS.into()) as u32;
            machine.heap.registers.fuel = self.fuel;
            let paused = work(state, machine);
            self.steps += u64::from(self.fuel - machine.heap.registers.fuel);
            match paused {
                Ok(result) => return Ok(Event::Done(result)),
                Err(Pause::Cyclic) => return Ok(Event::Cyclic),
                Err(Pause::Exhausted) => return Ok(Event::Stopped(Stop::Memory)),
                Err(Pause::Failed(error)) => return Err(error),
                Err(Pause::OutOfFuel) if self.steps == self.max_steps => {
                    return Ok(Event::Stopped(Stop::Steps));
                }
                Err(Pause::OutOfFuel | Pause::Poll | Pause::Input) => {}
            }
            machine.native.poll(&mut machine.dispatch);
            let (heap, other) = measure(machine, state);
            self.bytes = heap + other;
            if let Err(stop) =
                self.check(heap.saturating_sub(at_start.0), other.saturating_sub(at_start.1))
            {
                return Ok(Event::Stopped(stop));
            }
            // What is outside the heap grows by doubling, and cannot survive a refusal.
            if crate::budget::see_room_to_double(other as usize).is_err() {
                return Ok(Event::Stopped(Stop::Memory));
            }
            let now = Instant::now();
            if now >= self.next_report {
                self.next_report = now + BETWEEN_REPORTS;
                return Ok(Event::Progress);
            }
        }
    }

    fn check(&self, heap_growth: u64, other_growth: u64) -> Result<(), Stop> {
        self.budget.check(heap_growth + other_growth)?;
        let is_too_large = self
            .max_saved_bytes
            .is_some_and(|most| heap_growth * SAVED_PER_LIVE + other_growth > most);
        if is_too_large { Err(Stop::Growth) } else { Ok(()) }
    }
}
