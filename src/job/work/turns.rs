//! Coming back to the store after other writers have had it. One may have pruned it, so the job's
//! term and its checkpoint are looked up again.

use super::Work;
use crate::{
    error::{Error, ErrorKind, Result},
    store::{Running, Waiting},
};

impl Work<'_> {
    /// Waits for the store, unless this run has it. A run that `has_work` to save waits a little
    /// longer than its limits allow.
    pub(super) fn take_turn(&mut self, has_work: bool) -> Result<()> {
        if !self.options.take_turns {
            return Ok(());
        }
        self.log.leave_queue();
        let observer = &mut self.observer;
        let tell = &mut |cause: &str| observer.iter_mut().for_each(|it| it.waiting(cause));
        let was_paused = self.arena.paused_in().is_some();
        self.arena.wait_for_turn(Waiting { budget: &self.budget, has_grace: has_work, tell })?;
        if was_paused { self.enter_again() } else { Ok(()) }
    }

    /// Takes the store if it is this run's turn, and otherwise keeps a place in the queue.
    pub(super) fn try_turn(&mut self) -> Result<()> {
        let Some(folder) = self.arena.paused_in() else { return Ok(()) };
        self.log.attempt(&folder, || self.arena.try_start_again())?;
        self.enter_again()
    }

    fn enter_again(&mut self) -> Result<()> {
        *self.rulebook = None;
        let entered = self.log.enter(self.arena, self.term).and_then(|was_started| {
            self.was_started |= was_started;
            self.log.recall_checkpoint(self.arena)
        });
        // With ids that are out of date, nothing more may be logged.
        entered.inspect_err(|_| drop(self.arena.pause()))
    }

    /// Waits for as long as another process runs the same job. Side by side they would do the same
    /// work, and the one that was behind could replace the other's checkpoint.
    ///
    /// A run is announced before it first gives way, so whoever has the lock sees every such twin.
    pub(super) fn wait_for_twin(&mut self) -> Result<()> {
        let Some(folder) = self.arena.folder().cloned() else { return Ok(()) };
        while let Some(process) = Running::process_of(&folder, &self.log.run) {
            self.arena.pause()?;
            let (run, observer) = (&self.log.run, &mut self.observer);
            observer.iter_mut().for_each(|observer| observer.committed());
            let cause = format!("{} is running job @{:.16}", process(), run.address);
            let tell = &mut |cause: &str| observer.iter_mut().for_each(|it| it.waiting(cause));
            let has_ended = || match Running::process_of(&folder, run) {
                Some(_) => Err(Error::new(ErrorKind::Busy, "")),
                None => Ok(()),
            };
            let waiting = Waiting { budget: &self.budget, has_grace: false, tell };
            waiting.until_free(Default::default(), || cause.clone(), has_ended)?;
            self.take_turn(false)?;
        }
        Ok(())
    }
}
