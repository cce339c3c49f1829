//! What the machine attends to between steps: limits, progress and commits.

use std::time::Duration;

use super::{Halt, Learn, Machine, Progress, Stop};
use crate::{
    error::Error,
    platform::room,
    store::{Ticket, Waiting},
};

/// Between two looks at the room in its cgroup, the machine touches less than [`LEAST_ROOM`].
const POLLS_BETWEEN_ROOMS: u32 = 128;
const LEAST_ROOM: u64 = 16 << 20;
/// The bytes that even a hard disk writes in a millisecond.
const SLOW_DISK: u64 = 100_000;

impl Machine<'_> {
    /// Must come before each step.
    #[inline(always)]
    pub(super) fn allow_step(&self) -> Result<(), Halt> {
        if self.statistics.steps() < self.meter.budget.max_steps() {
            Ok(())
        } else {
            Err(Halt::Stopped(Stop::Steps))
        }
    }

    /// Gives `work` a turn of at most `steps` further steps, and gives `None` if it needs more. The
    /// end of a turn is no stop: [`Stop::Steps`] still means that the run's own limit was reached.
    pub(crate) fn for_steps<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        let end = self.statistics.steps().saturating_add(steps);
        if end > self.meter.budget.max_steps() {
            return work(self).map(Some);
        }
        let turn = self.meter.budget.with_max_steps(Some(end));
        let whole = std::mem::replace(&mut self.meter.budget, turn);
        let ended = work(self);
        self.meter.budget = whole;
        if let Err(Halt::Stopped(Stop::Steps)) = ended { Ok(None) } else { ended.map(Some) }
    }

    /// Roughly all the work of this run, whether it took steps or not.
    pub(crate) fn ticks(&self) -> u64 {
        self.meter.ticks()
    }

    /// Counts a little work, and says whether it is time to [`poll`](Self::poll).
    #[inline(always)]
    pub(super) fn tick(&mut self) -> bool {
        self.meter.count(1)
    }

    /// Counts much work at once. The next [`tick`](Self::tick) says if it was enough for a poll.
    pub(super) fn count_work(&mut self, work: u64) {
        self.meter.count(work);
    }

    #[inline(always)]
    pub(super) fn tick_and_poll(&mut self) -> Result<(), Halt> {
        if self.tick() { self.poll() } else { Ok(()) }
    }

    /// The bytes by which this run has grown its stores.
    pub(crate) fn growth(&self) -> u64 {
        self.arena.own_bytes().saturating_sub(self.bytes_at_start) + self.bytes_elsewhere
    }

    #[cold]
    pub(crate) fn poll(&mut self) -> Result<(), Halt> {
        self.meter.check(self.growth())?;
        self.polls = self.polls.wrapping_add(1);
        // A cgroup refuses no memory to the dump or to a store on a tmpfs, and kills instead.
        let is_full = || room().to_touch.is_some_and(|room| room < LEAST_ROOM);
        if self.polls.is_multiple_of(POLLS_BETWEEN_ROOMS) && is_full() {
            return Err(Stop::Memory.into());
        }
        // A trace is never cut short by the other engine.
        let is_overtaken = self.is_overtaken.as_mut().filter(|_| !self.is_tracing);
        if is_overtaken.is_some_and(|ask| ask(self.statistics.steps())) {
            return Err(Halt::Overtaken);
        }
        if self.is_overtaken.is_some() {
            // The other engine's answer will have to wait for a commit.
            self.arena.write_early();
        }
        self.poll_reference()?;
        if !self.meter.is_report_due() {
            return if self.always_gives_way { self.give_way() } else { Ok(()) };
        }
        if let Some(observer) = &mut self.observer {
            let steps = self.earlier_steps + self.statistics.steps();
            let elapsed = self.started_at.elapsed();
            let (nodes, bytes) = (self.arena.node_count(), self.arena.bytes());
            observer.progress(&Progress { steps, elapsed, nodes, bytes });
        }
        if self.takes_turns && self.arena.is_wanted() {
            return self.give_way();
        }
        // Near the deadline, commits come sooner, so that the last has little to write.
        let unsaved = self.arena.own_bytes().saturating_sub(self.bytes_at_commit);
        let is_late = !self.meter.budget.has_time_for(Duration::from_millis(unsaved / SLOW_DISK));
        let is_due = self.arena.is_commit_due() || is_late && self.arena.path().is_some();
        if is_due { self.commit() } else { self.tell_of_progress(false) }
    }

    /// Commits, lets the writers that wait have their turns, and goes on with the same dump.
    fn give_way(&mut self) -> Result<(), Halt> {
        self.leave_store()?;
        self.come_back()
    }

    /// Commits, and gives up the lock. Nothing may be written before [`come_back`](Self::come_back).
    pub(super) fn leave_store(&mut self) -> Result<(), Halt> {
        self.tell_of_progress(true)?;
        self.arena.pause()?;
        self.observer.iter_mut().for_each(|observer| observer.committed());
        Ok(())
    }

    pub(super) fn come_back(&mut self) -> Result<(), Halt> {
        let (rules, observer) = (self.arena.rules.words.len(), &mut self.observer);
        let tell = &mut |cause: &str| observer.iter_mut().for_each(|it| it.waiting(cause));
        let waiting = Waiting { budget: &self.meter.budget, has_grace: false, tell };
        let ticket = self.arena.folder().map(Ticket::after_a_turn).ok_or(Halt::Displaced)?;
        // Whatever has gone wrong, the caller meets it again when it asks for a turn.
        let mut can_go_on = ticket.wait(waiting, || self.arena.try_go_on()).unwrap_or(false);
        if self.arena.rules.words.len() != rules {
            // Our rulebook lacks the new rules, and a run that uses it cannot change it for another.
            *self.rulebook = None;
            can_go_on &= self.learn != Learn::Always;
        }
        self.bytes_at_commit = self.arena.own_bytes();
        if can_go_on { Ok(()) } else { Err(Halt::Displaced) }
    }

    /// Takes a new turn after [`Halt::Displaced`]. Every id from before is then out of date.
    pub(crate) fn start_again(&mut self) -> Result<Result<(), Stop>, Error> {
        (*self.rulebook, self.restarts, self.started) = Default::default();
        let observer = &mut self.observer;
        let tell = &mut |cause: &str| observer.iter_mut().for_each(|it| it.waiting(cause));
        let taken = self.arena.wait_for_turn(Waiting {
            budget: &self.meter.budget,
            has_grace: false,
            tell,
        });
        Halt::settle(taken.map_err(Halt::from), ())
    }

    fn tell_of_progress(&mut self, commits: bool) -> Result<(), Halt> {
        let Some(on_progress) = &mut self.on_progress else { return Ok(()) };
        Ok(on_progress(self.arena, commits, &self.statistics)?)
    }

    pub(super) fn commit(&mut self) -> Result<(), Halt> {
        self.tell_of_progress(true)?;
        self.arena.commit_and_continue()?;
        self.bytes_at_commit = self.arena.own_bytes();
        self.observer.iter_mut().for_each(|observer| observer.committed());
        Ok(())
    }
}
