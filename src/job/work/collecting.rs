//! A job's time on the collecting engine: loading it, its checkpoints, and storing what it finds.

use super::Work;
use crate::{
    budget::Stop,
    collect::{Engine, Reducing, Saved, Start, store_result},
    error::{Error, ErrorKind, Result},
    job::{Schedule, time_to_load},
    platform::Instant,
    reduce::{Found, Halt, Machine, Options, Progress},
    store::{Arena, Checkpoint, Goal, Remember, Status, Verdict},
    term::{Id, Term},
};

/// A loaded engine. It holds no id of the store, so it outlasts a prune, and can run on any thread.
pub(super) struct Collecting {
    pub(super) engine: Engine<Reducing>,
    pub(super) schedule: Schedule,
    pub(super) saved: Saved,
}

/// How the engine has ended, as [`Engine::reduce`] gives it.
pub(super) type Ended = Result<Option<Term>, Halt>;

impl Work<'_> {
    pub(super) fn collect(&mut self) -> Result<Found, Halt> {
        let mut collecting = self.load_engine()?;
        let ended = self.run_engine(&mut collecting);
        self.conclude(collecting, ended)
    }

    pub(super) fn load_engine(&mut self) -> Result<Collecting, Halt> {
        let Options { mode, goal, tuning, .. } = *self.options;
        let (links, loading) = (self.was_started.then_some((mode, goal)), Instant::now());
        let engine = self.load(|arena, job, meter| {
            let reached = job.checkpoint.unwrap_or(Checkpoint::Term(job.term));
            let start = Start { term: job.term, reached, links };
            Engine::load(arena, start, (mode, goal), &tuning, meter)
        })?;
        let mut schedule = Schedule::new(self.options.checkpoint_every);
        schedule.note_load(engine.live_bytes(), loading.elapsed());
        if self.was_started && !schedule.can_begin(engine.live_bytes(), &self.budget) {
            self.time_to_resume = Some(time_to_load(self.started.elapsed(), None));
            return Err(Stop::Timeout.into());
        }
        let saved = Saved::at_stop(self.options.save_when_stopped, self.arena.path().is_some());
        Ok(Collecting { engine, schedule, saved })
    }

    /// Runs the engine to its end on this thread.
    pub(super) fn run_engine(&mut self, collecting: &mut Collecting) -> Ended {
        let Collecting { engine, schedule, saved } = collecting;
        let steps_before = self.statistics.steps();
        let budget = self.budget.less(steps_before + engine.steps, 0);
        // Whoever has given the store up has logged the job before it did.
        let mut is_listed = !self.arena.is_writable();
        engine.reduce((&budget, *saved), &mut |engine| {
            self.log.announce_as_writer(self.arena);
            self.tell_of_failure();
            if let Some(observer) = &mut self.observer {
                observer.progress(&Progress {
                    steps: steps_before + engine.steps,
                    elapsed: self.started.elapsed(),
                    nodes: self.arena.node_count(),
                    bytes: self.arena.bytes() + engine.live_bytes(),
                });
            }
            // The job itself is committed early, so that one that is killed can be resumed. A run
            // that takes turns does so at once, as it has no more need of the store until it saves.
            let takes_turns = self.options.take_turns && self.arena.path().is_some();
            let is_due = self.arena.is_commit_due() || takes_turns;
            if is_due && !std::mem::replace(&mut is_listed, true) {
                let steps = steps_before + schedule.saved_steps;
                // A race has logged the job when it turned to this engine, if there was space.
                if !self.log.run.is_raced {
                    self.log.append(self.arena, Status::Suspended, steps)?;
                }
                self.commit()?;
            }
            self.keep_schedule(engine, schedule, *saved)?;
            if takes_turns {
                self.arena.pause()?;
            }
            Ok(())
        })
    }

    /// Saves a checkpoint if one is due. Gives a stop if only the time to save one is left.
    pub(super) fn keep_schedule(
        &mut self,
        engine: &mut Engine<Reducing>,
        schedule: &mut Schedule,
        saved: Saved,
    ) -> Result<(), Stop> {
        let (budget, is_on_disk) = (self.budget.clone(), self.arena.path().is_some());
        let save = |engine: &mut Engine<Reducing>| {
            self.try_turn()?;
            self.save(engine, self.statistics.steps() + engine.steps)?;
            self.commit()?;
            self.log.tidy((self.arena, self.rulebook), self.term, &self.budget)
        };
        let warning = schedule.attend(engine, (&budget, saved), is_on_disk.then_some(save))?;
        warning.into_iter().for_each(|warning| self.warn(warning));
        Ok(())
    }

    /// Stores what the engine has found, or else how far it has come.
    pub(super) fn conclude(&mut self, collecting: Collecting, ended: Ended) -> Result<Found, Halt> {
        let found = match ended {
            Ok(found) => found,
            Err(Halt::Cyclic(_)) => {
                self.count_steps(&collecting);
                let stored = self.store(|work| work.record(Found::Cyclic(None)))?;
                return Ok(stored.unwrap_or(Found::Cyclic(None)));
            }
            Err(halt) => return Err(self.give_up(collecting, halt)),
        };
        self.count_steps(&collecting);
        drop(collecting);
        match found {
            Some(term) if self.options.goal != Goal::Head => self.store_normal_form(term),
            Some(near_head) => self.finish_head(&near_head),
            // A cyclic value is no term, so the SCD machine starts from the job's. That term is logged
            // as the checkpoint, so that the saved heap is not loaded again.
            None => {
                self.take_turn(true)?;
                self.unsaved_steps = 0;
                if !self.log.run.is_raced {
                    self.log.run.checkpoint = Some(Checkpoint::Term(self.log.run.term));
                }
                self.turn_to(Remember::All);
                self.reduce()
            }
        }
    }

    /// Saves an engine that has no answer, if it has only been stopped. Gives what to say of it.
    pub(super) fn give_up(&mut self, mut collecting: Collecting, halt: Halt) -> Halt {
        self.count_steps(&collecting);
        match halt {
            // With no step taken since its last checkpoint, the job is where that says.
            Halt::Stopped(stop) if self.unsaved_steps > 0 || !self.was_started => {
                self.save_at_stop(&mut collecting.engine, stop)
            }
            halt => halt,
        }
    }

    fn count_steps(&mut self, Collecting { engine, schedule, .. }: &Collecting) {
        self.engine = Remember::Results;
        self.statistics.count_learned(engine.steps);
        self.unsaved_steps = engine.steps - schedule.saved_steps;
    }

    /// Takes a turn, and has `write` store an answer. In a race the SCD machine may have taken all the
    /// space, which must not cost the answer. A failure is then a warning, and gives `None`.
    fn store(
        &mut self,
        write: impl FnOnce(&mut Self) -> Result<Found, Halt>,
    ) -> Result<Option<Found>, Halt> {
        let is_raced = self.log.run.is_raced;
        let cause = match self.take_turn(true).map_err(Halt::from).and_then(|()| write(self)) {
            Ok(found) => {
                self.unsaved_steps = 0;
                return Ok(Some(found));
            }
            Err(Halt::Stopped(Stop::Memory)) if is_raced => "memory ran out".to_owned(),
            Err(Halt::Failed(error)) if is_raced && error.kind() != ErrorKind::Damaged => {
                error.to_string()
            }
            Err(halt) => return Err(halt),
        };
        self.warn(&format!("the result could not be saved: {cause}"));
        self.is_unsaved = true;
        Ok(None)
    }

    fn store_normal_form(&mut self, term: Term) -> Result<Found, Halt> {
        let stored = self.store(|work| {
            let id = store_result(work.arena, &term)?;
            work.arena.record_verdict(id, work.options.mode, Verdict::Normal(id))?;
            work.record(Found::Term(id))
        })?;
        self.result = Some(term);
        Ok(stored.unwrap_or(Found::Term(Id::NONE)))
    }

    /// Has the SCD machine take the last steps to a head normal form, from a term that is near one.
    fn finish_head(&mut self, near_head: &Term) -> Result<Found, Halt> {
        let stored = self.store(|work| {
            work.log.run.checkpoint = Some(Checkpoint::Term(store_result(work.arena, near_head)?));
            work.unsaved_steps = 0;
            if work.log.run.is_raced {
                // These steps finish the collecting engine's work, whatever the other has used up.
                work.growth = 0;
            }
            work.reduce()
        })?;
        if let Some(found) = stored {
            return Ok(found);
        }
        let (mut scratch, mut no_rules) = (Arena::in_memory()?, None);
        let start = scratch.insert(near_head)?;
        let machine = Machine::new(&mut scratch, &mut no_rules, self.options, None);
        let head = machine.within(self.budget.clone()).head_normal_form(start)?;
        self.result = Some(scratch.term(head)?);
        Ok(Found::Term(Id::NONE))
    }

    fn save(&mut self, engine: &mut Engine<Reducing>, steps: u64) -> Result<()> {
        self.has_checkpoints = true;
        self.log.save_checkpoint(self.arena, engine, steps)
    }

    /// Saves a run that `stop` has ended, and gives what to say of it.
    fn save_at_stop(&mut self, engine: &mut Engine<Reducing>, stop: Stop) -> Halt {
        if !self.options.save_when_stopped {
            return stop.into();
        }
        match self.take_turn(true).and_then(|()| self.save(engine, self.statistics.steps())) {
            Ok(()) => {
                self.unsaved_steps = 0;
                stop.into()
            }
            Err(error) if error.is_out_of_memory() => Stop::Memory.into(),
            // The observer has been told who had the store.
            Err(error) if error.stop().is_some() => stop.into(),
            Err(error) => {
                let lost =
                    format!("{stop}, and the last {} steps could not be saved", self.unsaved_steps);
                Halt::Failed(Error::caused(error.kind(), lost, error))
            }
        }
    }
}
