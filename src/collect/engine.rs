//! The engine's outer loop, and what it attends to between steps: limits, reports and new code.

use super::{
    evaluator::{BETWEEN_POLLS, Evaluator, Pause},
    sizing::{SAVED_BYTES_PER_WORD, Saved},
};
use crate::{
    budget::{Budget, Meter, Stop, see_room_to_double},
    error::Result,
    platform::room,
    reduce::Halt,
    store::Arena,
    term::Id,
};

/// A typical checkpoint takes this many times the space of the live heap.
const SAVED_PER_LIVE: u64 = 6;
/// A small limit on the live heap does not bound its checkpoint too.
const LEAST_SAVED_LIMIT: u64 = 2 << 30;
/// The most memory that a run is likely to touch between two polls.
const TOUCHED_BETWEEN_POLLS: u64 = 8 << 20;
/// Less data than this is saved in a small part of a second.
const NOTABLE_GROWTH: u64 = 2 << 20;
/// What a save of fewer bytes leaves behind when it fails is not worth a commit beforehand.
const FEW_BYTES: u64 = 64 << 10;

/// What an evaluator works for: a reduction or a stream.
pub(crate) trait Task {
    /// The memory that it holds outside the heap.
    fn bytes(&self) -> usize;

    /// Writes a checkpoint. The task can go on afterwards, even if this fails.
    fn save(&mut self, evaluator: &mut Evaluator, arena: &mut Arena) -> Result<Id>;
}

/// Is called about ten times a second, and under a time limit whenever the heap has grown by much.
/// It may save a checkpoint, or halt the run.
pub(crate) type OnReport<'a, T> = &'a mut dyn FnMut(&mut Engine<T>) -> Result<(), Halt>;

/// A task with its private heap. After a stop it can be run again.
pub(crate) struct Engine<T> {
    pub(super) evaluator: Evaluator,
    pub(crate) task: T,
    /// The steps of all its runs.
    pub(crate) steps: u64,
    /// What was live when the engine was first run: all the bytes, and those outside the heap. Growth
    /// counts from there, so a reduction that is paused and run again does not get its limit anew.
    pub(super) bytes_at_start: Option<(u64, u64)>,
}

impl<T: Task> Engine<T> {
    pub(super) fn with(evaluator: Evaluator, task: T) -> Engine<T> {
        Engine { evaluator, task, steps: 0, bytes_at_start: None }
    }

    /// The live data, as the last collection found it.
    pub(crate) fn live_bytes(&self) -> u64 {
        4 * u64::from(self.evaluator.collector.live) + self.bytes_outside_heap()
    }

    /// The most data that can be live now.
    pub(crate) fn used_bytes(&self) -> u64 {
        4 * u64::from(self.evaluator.heap.used_words()) + self.bytes_outside_heap()
    }

    fn bytes_outside_heap(&self) -> u64 {
        let Evaluator { heap, templates, .. } = &self.evaluator;
        templates.bytes() + (self.task.bytes() + 16 * heap.normal_forms.capacity()) as u64
    }

    pub(crate) fn collect_garbage(&mut self) {
        self.evaluator.compact();
    }

    /// Writes a checkpoint. If that fails, the store is as it was and the run can go on.
    pub(crate) fn save(&mut self, arena: &mut Arena) -> Result<Id> {
        if self.live_bytes() < FEW_BYTES {
            self.evaluator.compact();
        }
        all_or_nothing(arena, self.live_bytes(), |arena| self.task.save(&mut self.evaluator, arena))
    }

    /// Calls `work` again after each pause, until it has a result or halts.
    pub(super) fn drive<R>(
        &mut self,
        (budget, saved): (&Budget, Saved),
        on_report: OnReport<'_, T>,
        mut work: impl FnMut(&mut T, &mut Evaluator) -> Result<R, Pause>,
    ) -> Result<R, Halt> {
        let (mut meter, mut steps_left) = (Meter::new(budget.clone(), 0), budget.max_steps());
        let now = (self.live_bytes(), self.bytes_outside_heap());
        let start = *self.bytes_at_start.get_or_insert(now);
        let sizing = &mut self.evaluator.collector.sizing;
        sizing.most_live = (start.0 - start.1).saturating_add(most_heap_growth(budget, saved)) / 4;
        sizing.saved = saved;
        let (has_deadline, mut reported_bytes) = (budget.time_left().is_some(), self.used_bytes());
        loop {
            let fuel = steps_left.min(BETWEEN_POLLS.into()) as u32;
            self.evaluator.heap.registers.fuel = fuel;
            let paused = work(&mut self.task, &mut self.evaluator);
            let steps = u64::from(fuel - self.evaluator.heap.registers.fuel);
            (self.steps, steps_left) = (self.steps + steps, steps_left - steps);
            match paused {
                Ok(result) => return Ok(result),
                Err(Pause::Halted(halt)) => return Err(halt),
                Err(Pause::OutOfFuel) if steps_left == 0 => return Err(Stop::Steps.into()),
                Err(Pause::OutOfFuel | Pause::Poll | Pause::Input) => {}
            }
            self.evaluator.native.poll(&mut self.evaluator.dispatch);
            meter.check(self.live_bytes().saturating_sub(start.0))?;
            let collector = &self.evaluator.collector;
            if u64::from(collector.live) > collector.sizing.most_live {
                return Err(Stop::Growth.into());
            }
            self.see_room(saved)?;
            // In a tenth of a second a run can make data that takes seconds to save.
            let has_grown =
                self.used_bytes() > reported_bytes + (reported_bytes / 8).max(NOTABLE_GROWTH);
            if meter.is_report_due() || has_deadline && has_grown && saved != Saved::Nowhere {
                reported_bytes = reported_bytes.max(self.used_bytes());
                on_report(self)?;
            }
        }
    }

    /// Stops the run while there is still enough memory to save it.
    fn see_room(&mut self, saved: Saved) -> Result<(), Stop> {
        see_room_to_double(usize::try_from(self.bytes_outside_heap()).unwrap_or(usize::MAX))?;
        let room = room();
        if room.to_touch.is_some_and(|room| room < TOUCHED_BETWEEN_POLLS) {
            return Err(Stop::Memory);
        }
        let Some(room) = saved.room(room) else { return Ok(()) };
        // Outside the heap, a node of 16 bytes or more is saved as one node too.
        let needed = |engine: &Self| {
            let words = u64::from(engine.evaluator.heap.used_words());
            (words + engine.bytes_outside_heap() / 16) * SAVED_BYTES_PER_WORD
        };
        if needed(self) <= room {
            return Ok(());
        }
        // Much of what is used may be garbage. If little is, the run would only collect from now on.
        self.evaluator.compact();
        if needed(self) <= room / 8 * 7 { Ok(()) } else { Err(Stop::Memory) }
    }
}

/// The bytes by which the live heap may grow, so that neither it nor its checkpoint passes the limit.
fn most_heap_growth(budget: &Budget, saved: Saved) -> u64 {
    let most = budget.max_bytes();
    match saved {
        Saved::Nowhere => most,
        Saved::OnDisk | Saved::InMemory => most.min(most.max(LEAST_SAVED_LIMIT) / SAVED_PER_LIVE),
    }
}

/// Writes about `bytes` of data to the store, and takes it all back if that fails half way. On a full
/// disk it would otherwise leave no space for any later run.
pub(super) fn all_or_nothing<R>(
    arena: &mut Arena,
    bytes: u64,
    write: impl FnOnce(&mut Arena) -> Result<R>,
) -> Result<R> {
    if bytes < FEW_BYTES {
        return write(arena);
    }
    arena.commit_and_continue()?;
    // The first error names the cause. After a second one the store refuses to go on.
    write(arena).inspect_err(|_| drop(arena.roll_back()))
}
