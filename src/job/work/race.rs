//! Running both engines on one job, until either has the answer or both have stopped.
//!
//! The SCD machine has the calling thread, and the store. Whenever its [rival](super::rival) needs the
//! store, the machine is halted. It then finds its way back along its links, as after any stop.

use std::mem;

use super::{
    Work,
    collecting::Collecting,
    rival::{Rival, Runner},
};
use crate::{
    budget::Stop,
    error::ErrorKind,
    reduce::{Found, Halt},
    store::{Goal, Remember, Status},
};

impl Work<'_> {
    pub(super) fn race(&mut self) -> Result<Found, Halt> {
        self.turn_to(Remember::All);
        let tuning = self.options.tuning;
        // A head normal form is not unique, so a short run must always give the SCD machine's.
        let is_fresh_head = self.options.goal == Goal::Head && !self.was_started;
        let steps = if is_fresh_head { tuning.head_steps } else { 0 };
        let mut rival = Rival::Waiting { polls: tuning.head_start, steps };
        let halt = loop {
            match self.reduce_beside(Some(&mut rival)) {
                Ok(found) => return Ok(found),
                Err(Halt::Overtaken) => {}
                Err(Halt::Displaced) => {
                    self.was_started = true;
                    match self.take_turn(false) {
                        Ok(()) => continue,
                        Err(error) => break error.into(),
                    }
                }
                Err(halt) => break halt,
            }
            rival = match rival {
                Rival::Running(runner) => match runner.recall() {
                    Some((collecting, Some(ended @ (Ok(_) | Err(Halt::Cyclic(_)))))) => {
                        self.turn_to(Remember::Results);
                        return self.conclude(collecting, ended);
                    }
                    Some((collecting, ended)) => {
                        self.save_rival(collecting, ended.and_then(Result::err))?
                    }
                    None => Rival::Retired(None),
                },
                _ => match self.load_engine() {
                    Ok(collecting) => self.start_rival(collecting),
                    Err(halt) => self.retire_rival(halt)?,
                },
            };
            // Saving or loading may have used up the time.
            if let Err(stop) = self.budget.check(0) {
                break stop.into();
            }
        };
        let ended = self.go_on_alone(rival, halt);
        if self.statistics.steps() + self.set_aside.0.steps() > 0 {
            self.time_to_resume = None;
        }
        ended
    }

    fn start_rival(&self, collecting: Collecting) -> Rival {
        let (is_on_disk, tuning) = (self.arena.path().is_some(), self.options.tuning);
        let runner = Runner::start(collecting, &self.budget, is_on_disk, tuning.uses_threads);
        Rival::Running(Box::new(runner))
    }

    /// Saves a rival that has stopped, or whose checkpoint is due. In the second case it runs on.
    fn save_rival(&mut self, mut it: Collecting, halt: Option<Halt>) -> Result<Rival, Halt> {
        self.turn_to(Remember::Results);
        let save =
            || self.keep_schedule(&mut it.engine, &mut it.schedule, it.saved).err().map(Halt::from);
        let rival = match halt.or_else(save) {
            None => self.start_rival(it),
            Some(halt) => {
                let halt = self.give_up(it, halt);
                self.retire_rival(halt)?
            }
        };
        self.turn_to(Remember::All);
        Ok(rival)
    }

    /// The SCD machine goes on alone, unless the store is of no more use to it either.
    fn retire_rival(&mut self, halt: Halt) -> Result<Rival, Halt> {
        match halt {
            _ if self.is_fatal(&halt) => Err(halt),
            Halt::Stopped(stop) => Ok(Rival::Retired(Some(stop))),
            Halt::Failed(error) => {
                self.warn(&format!("the collecting engine has failed: {error}"));
                Ok(Rival::Retired(None))
            }
            _ => Ok(Rival::Retired(None)),
        }
    }

    /// Whether a halt ends both engines, as the store is damaged or has failed to commit.
    fn is_fatal(&mut self, halt: &Halt) -> bool {
        let Halt::Failed(error) = halt else { return false };
        error.kind() == ErrorKind::Damaged
            || self.arena.is_writable() && self.arena.begin().is_err()
    }

    /// Runs the collecting engine on this thread, now that `halt` has ended the SCD machine.
    fn go_on_alone(&mut self, rival: Rival, halt: Halt) -> Result<Found, Halt> {
        let stop = if let Halt::Stopped(stop) = halt { Some(stop) } else { None };
        let is_over = matches!(stop, Some(Stop::Timeout | Stop::Interrupt));
        let (mut collecting, ended) = match rival {
            _ if self.is_fatal(&halt) => return Err(halt),
            Rival::Running(runner) => {
                // The rival runs on while the SCD machine's work goes to the disk, which takes long.
                if stop == Some(Stop::Growth) {
                    self.turn_to(Remember::Results);
                    self.commit()?;
                }
                match runner.recall() {
                    None => return Err(halt),
                    // The rival had stopped already, so it is the SCD machine's stop that ends the run.
                    Some((collecting, Some(Err(its_halt @ Halt::Stopped(its_stop)))))
                        if stop.is_some_and(|stop| stop != its_stop) =>
                    {
                        self.save_rival(collecting, Some(its_halt))?;
                        return Err(halt);
                    }
                    Some(recalled) => recalled,
                }
            }
            Rival::Waiting { .. } if is_over || !self.arena.is_writable() => return Err(halt),
            Rival::Waiting { .. } => (self.load_engine()?, None),
            Rival::Retired(its_stop) => {
                // Where one limit stops both, the report does not depend on which came to it first.
                if stop.is_some() && its_stop == stop && self.set_aside.0.steps() > 0 {
                    self.turn_to(Remember::Results);
                }
                return Err(halt);
            }
        };
        if let Halt::Failed(error) = &halt {
            self.failure = Some(format!("the run goes on without the SCD machine: {error}"));
        }
        self.turn_to(Remember::Results);
        let ended = ended.unwrap_or_else(|| self.run_engine(&mut collecting));
        // An error that both engines meet, such as too large an integer, is reported once.
        if !matches!(ended, Err(Halt::Failed(_))) {
            self.tell_of_failure();
        }
        self.conclude(collecting, ended)
    }

    pub(super) fn tell_of_failure(&mut self) {
        self.failure.take().into_iter().for_each(|failure| self.warn(&failure));
    }

    /// Counts and logs the work from here on as that of one of a race's engines.
    pub(super) fn turn_to(&mut self, engine: Remember) {
        if !self.log.run.is_raced || self.log.run.remember == engine {
            return;
        }
        if engine == Remember::Results && self.arena.is_writable() {
            // Only a count of steps is lost if this fails.
            let _ = self.log.append(self.arena, Status::Suspended, self.statistics.steps());
        }
        self.engine = engine;
        self.log.turn_to(engine);
        mem::swap(&mut self.statistics, &mut self.set_aside.0);
        mem::swap(&mut self.unsaved_steps, &mut self.set_aside.1);
    }
}
