//! When the collecting engine saves a checkpoint, and when it must stop in order to save one in time.
//!
//! Saving a large heap takes longer than filling it did. So under a time limit the run stops early,
//! by as long as its checkpoint is expected to take.

use std::time::Duration;

use crate::{
    budget::{Budget, Stop},
    collect::{Engine, Saved, Task},
    error::{ErrorKind, Result},
    platform::Instant,
};

/// Checkpoints are this many times as far apart as one takes, or further.
const RUNNING_PER_SAVING: u32 = 25;
/// The seconds that a byte of live data is taken to need, until a save or a load has been timed.
const GUESSED_PACE: f64 = 1.0 / 25e6;
/// The time of a smaller save is mostly that of its commit, and says nothing of the pace.
const WORTH_TIMING: u64 = 2 << 20;
/// A trial save measures the pace once the time left is less than this many times the guessed time
/// of a save. So the run still ends in time if the guess is too low by nearly that factor.
const TRIAL_DISTANCE: u32 = 8;
/// A save visits the nodes that a load does, and writes them too.
const SAVING_PER_LOADING: u32 = 2;

#[derive(Clone)]
pub(crate) struct Schedule {
    between_checkpoints: Option<Duration>,
    /// When the last checkpoint was tried, and how long that took.
    last: (Instant, Duration),
    /// The seconds that saving takes for each byte of live data, if that has been timed.
    pace: Option<f64>,
    /// The engine's steps at its last checkpoint.
    pub(crate) saved_steps: u64,
    /// A failure is reported once, however often it happens.
    last_warning: String,
}

impl Schedule {
    pub(crate) fn new(between_checkpoints: Option<Duration>) -> Schedule {
        let (last, last_warning) = ((Instant::now(), Duration::ZERO), String::new());
        Schedule { between_checkpoints, last, pace: None, saved_steps: 0, last_warning }
    }

    /// Is called at each of the engine's reports. It calls `save` if a checkpoint is due, and stops
    /// the run if it is time to. A checkpoint that fails does not end the run, and gives a warning.
    pub(crate) fn attend<T: Task>(
        &mut self,
        engine: &mut Engine<T>,
        (budget, saved): (&Budget, Saved),
        save: Option<impl FnOnce(&mut Engine<T>) -> Result<()>>,
    ) -> Result<Option<&str>, Stop> {
        self.keep_time_to_save(engine, (budget, saved))?;
        let is_due = engine.steps > self.saved_steps && self.is_due(engine.live_bytes(), budget);
        let Some(save) = save.filter(|_| is_due) else { return Ok(None) };
        let (started, saved) = (Instant::now(), save(engine));
        if saved.as_ref().is_err_and(|error| error.kind() == ErrorKind::Busy) {
            return Ok(None);
        }
        self.note_save(engine.live_bytes(), started, saved.is_err());
        let Err(error) = saved else {
            self.saved_steps = engine.steps;
            self.last_warning.clear();
            return Ok(None);
        };
        let warning = format!("the run goes on, but a checkpoint could not be saved: {error}");
        let is_new = std::mem::replace(&mut self.last_warning, warning) != self.last_warning;
        Ok(is_new.then_some(&self.last_warning))
    }

    /// Stops a run that has only the time left to save its live data.
    pub(super) fn keep_time_to_save(
        &self,
        engine: &mut Engine<impl Task>,
        (budget, saved): (&Budget, Saved),
    ) -> Result<(), Stop> {
        if saved == Saved::Nowhere || self.see_time_to_save(engine.used_bytes(), budget).is_ok() {
            return Ok(());
        }
        // Much of what is used may be garbage.
        engine.collect_garbage();
        self.see_time_to_save(engine.used_bytes(), budget)
    }

    pub(crate) fn note_load(&mut self, bytes: u64, time: Duration) {
        self.note_pace(bytes, time * SAVING_PER_LOADING);
    }

    /// Notes a save that began at `started`. One that failed is not tried again at once either.
    fn note_save(&mut self, bytes: u64, started: Instant, has_failed: bool) {
        self.last = (Instant::now(), started.elapsed());
        match has_failed {
            true => self.pace = self.pace.or(Some(GUESSED_PACE)),
            false => self.note_pace(bytes, self.last.1),
        }
    }

    fn note_pace(&mut self, bytes: u64, time: Duration) {
        if bytes >= WORTH_TIMING {
            self.pace = Some(time.as_secs_f64() / bytes as f64);
        }
    }

    /// The time to allow for saving so much: half as much again as it is expected to take.
    fn time_to_save(&self, bytes: u64) -> Duration {
        let seconds = 1.5 * self.pace.unwrap_or(GUESSED_PACE) * bytes as f64;
        Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
    }

    pub(super) fn is_due(&self, live_bytes: u64, budget: &Budget) -> bool {
        let Some(least) = self.between_checkpoints else { return false };
        let (when, cost) = self.last;
        let time = self.time_to_save(live_bytes);
        let is_untimed = self.pace.is_none() && live_bytes >= WORTH_TIMING;
        let is_wanted = when.elapsed() >= least.max(cost * RUNNING_PER_SAVING)
            || is_untimed && !budget.has_time_for(time * TRIAL_DISTANCE);
        // The last checkpoint needs its time too.
        is_wanted && budget.has_time_for(2 * time)
    }

    /// Whether a run that has just loaded so much has time to take steps, and to save them.
    pub(crate) fn can_begin(&self, bytes: u64, budget: &Budget) -> bool {
        budget.check(0) != Err(Stop::Timeout) && budget.has_time_for(self.time_to_save(bytes))
    }

    /// Stops a run that would otherwise be saved too late.
    pub(super) fn see_time_to_save(&self, bytes: u64, budget: &Budget) -> Result<(), Stop> {
        if budget.has_time_for(self.time_to_save(bytes)) { Ok(()) } else { Err(Stop::Timeout) }
    }
}

/// A time limit under which a saved heap gets some work done: enough to load it, to run, and to save
/// it when it has doubled. Loading has taken `elapsed` for `ticks` so far, or for all of it.
///
/// A load visits each node of the checkpoint twice, and those are among the store's `nodes`.
pub(crate) fn time_to_load(elapsed: Duration, ticks_and_nodes: Option<(u64, u64)>) -> Duration {
    let loading = match ticks_and_nodes {
        Some((ticks, nodes)) => {
            elapsed.mul_f64(((2 * nodes) as f64 / ticks.max(1) as f64).max(1.0))
        }
        None => elapsed,
    };
    loading.saturating_mul(2 + 3 * SAVING_PER_LOADING)
}

/// Estimates a time limit under which a resumed run of the SCD machine gets back to where it
/// stopped. In `elapsed` it has visited `ticks` of the `nodes` that may lie on its way. The
/// estimate is at least twice `elapsed`, which has proved too short.
pub(super) fn time_to_walk(elapsed: Duration, ticks: u64, nodes: u64) -> Duration {
    elapsed.mul_f64((nodes as f64 / ticks.max(1) as f64).max(2.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    const MB: u64 = 1_000_000;

    fn budget(seconds: u64) -> Budget {
        Budget::new(Some(Duration::from_secs(seconds)), None, None)
    }

    #[test]
    fn a_run_stops_by_the_pace_that_was_timed() {
        let mut schedule = Schedule::new(None);
        // 100 MB a second, and 120 seconds with the grace.
        schedule.note_load(100 * MB, Duration::from_millis(500));
        assert_eq!(schedule.see_time_to_save(6000 * MB, &budget(100)), Ok(()));
        assert_eq!(schedule.see_time_to_save(9000 * MB, &budget(100)), Err(Stop::Timeout));
        assert_eq!(schedule.see_time_to_save(u64::MAX, &Budget::default()), Ok(()));
    }

    #[test]
    fn the_pace_is_timed_once_when_the_deadline_comes_near() {
        let mut schedule = Schedule::new(Some(Duration::from_secs(3600)));
        let is_due = [100, 500, 1500].map(|size| schedule.is_due(size * MB, &budget(100)));
        assert_eq!(is_due, [false, true, false]);
        assert!(!schedule.is_due(500 * MB, &Budget::default()));
        schedule.note_save(500 * MB, Instant::now(), true);
        assert!(!schedule.is_due(500 * MB, &budget(100)));
    }
}
