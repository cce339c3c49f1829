//! Giving a job to one engine or the other, from wherever either has left it.

mod turns;

use std::time::Duration;

use super::{RunLog, Schedule, schedule::time_to_walk, time_to_load};
use crate::{
    budget::{Budget, Meter, Stop},
    collect::{Draft, Engine, Reducing, Saved, Start, heap_as_term},
    error::{Error, Result},
    platform::Instant,
    reduce::{
        Found, Halt, Machine, Observer, Options, Progress, Rulebook, Statistics, known_normal_form,
    },
    store::{Arena, Checkpoint, Goal, Remember, Run, Status, Verdict},
    term::{Id, Term},
};

/// One run on a store that is ready for writing.
pub(crate) struct Work<'a> {
    arena: &'a mut Arena,
    rulebook: &'a mut Option<Box<Rulebook>>,
    term: &'a Term,
    options: &'a Options,
    observer: Option<&'a mut dyn Observer>,
    started: Instant,
    pub(crate) budget: Budget,
    pub(crate) log: RunLog,
    pub(crate) statistics: Statistics,
    /// Whether it has saved a checkpoint, or gone on from one.
    pub(crate) has_checkpoints: bool,
    /// The last steps of the run, if they were neither saved nor led to an answer.
    pub(crate) unsaved_steps: u64,
    /// As [`Reduction::time_to_resume`](crate::Reduction::time_to_resume).
    pub(crate) time_to_resume: Option<Duration>,
    was_started: bool,
    /// The bytes by which the SCD machine has grown the store so far.
    growth: u64,
}

impl<'a> Work<'a> {
    pub(crate) fn new(
        arena: &'a mut Arena,
        rulebook: &'a mut Option<Box<Rulebook>>,
        term: &'a Term,
        options: &'a Options,
        observer: Option<&'a mut dyn Observer>,
    ) -> Result<Work<'a>> {
        let (started, budget) = (Instant::now(), options.budget());
        let mut log = RunLog::new(term, options, started);
        let was_started = log.enter(arena, term)?;
        let statistics = Statistics::default();
        Ok(Work {
            arena,
            rulebook,
            term,
            options,
            observer,
            started,
            budget,
            log,
            statistics,
            has_checkpoints: false,
            unsaved_steps: 0,
            time_to_resume: None,
            was_started,
            growth: 0,
        })
    }

    pub(crate) fn pursue(&mut self) -> Result<Found, Halt> {
        if self.options.take_turns && self.was_started {
            self.wait_for_twin()?;
        }
        loop {
            match self.go_on() {
                Err(Halt::Displaced) => {
                    self.take_turn(false)?;
                    self.was_started = true;
                }
                ended => return ended,
            }
        }
    }

    /// Goes on from wherever the store says that the job has come to.
    fn go_on(&mut self) -> Result<Found, Halt> {
        let Options { remember, goal, mode, .. } = *self.options;
        let (arena, root) = (&mut *self.arena, self.log.run.term);
        // An infinite normal form is read off links, which the SCD machine alone makes.
        if goal == Goal::Rational || remember == Remember::All && !self.was_started {
            return self.reduce();
        }
        let verdict = known_normal_form(arena, root, mode)?.filter(|_| goal == Goal::Normal);
        if verdict.is_some_and(|verdict| verdict != Verdict::Suspended) {
            return self.reduce();
        }
        if self.was_started {
            self.log.recall_checkpoint(arena)?;
            self.has_checkpoints = self.log.run.checkpoint.is_some();
        }
        if remember == Remember::All {
            return self.reduce();
        }
        // A head normal form is not unique. The SCD machine gets a short turn first, so that both
        // engines give the same one for a short reduction.
        if goal == Goal::Head && !matches!(self.log.run.checkpoint, Some(Checkpoint::Heap(_))) {
            if let Some(found) = self.reduce_for(self.options.tuning.head_steps)? {
                return Ok(found);
            }
            self.was_started = true;
        }
        self.collect()
    }

    /// On the SCD machine.
    fn reduce(&mut self) -> Result<Found, Halt> {
        self.reduce_for(u64::MAX)?.ok_or(Stop::Steps.into())
    }

    /// Gives the SCD machine a turn of so many steps. `None` if it needs more.
    fn reduce_for(&mut self, steps: u64) -> Result<Option<Found>, Halt> {
        if let Some(Checkpoint::Heap(_)) = self.log.run.checkpoint {
            self.log.run.checkpoint = self.load(store_heap_as_term)?.map(Checkpoint::Term);
        }
        let (arena, log, options) = (&mut *self.arena, &mut self.log, self.options);
        let (root, term) = (log.run.term, log.run.checkpoint.map(Checkpoint::term));
        let steps_before = self.statistics.steps();
        let mut attend = |arena: &mut Arena, commits: bool, statistics: &Statistics| {
            log.announce_as_writer(arena);
            let steps = steps_before + statistics.steps();
            if commits { log.append(arena, Status::Suspended, steps) } else { Ok(()) }
        };
        let observer = self.observer.as_deref_mut().map(|observer| observer as &mut dyn Observer);
        let mut machine = Machine::new(arena, self.rulebook, options, observer)
            .within(self.budget.less(steps_before, self.growth));
        machine.on_progress = Some(&mut attend);
        let found = machine.for_steps(steps, |it| it.pursue(term.unwrap_or(root), options.goal));
        self.statistics += &machine.statistics;
        self.growth += machine.growth();
        let (ticks, is_idle) =
            (machine.ticks(), machine.statistics.steps() + machine.growth() == 0);
        if matches!(found, Err(Halt::Stopped(Stop::Timeout))) && self.was_started && is_idle {
            let nodes = self.nodes_since_term();
            self.time_to_resume = Some(time_to_walk(self.started.elapsed(), ticks, nodes));
        }
        match found? {
            Some(found) if term.is_some_and(|term| term != root) => self.record(found).map(Some),
            found => Ok(found),
        }
    }

    /// The job's work and its checkpoint are among these nodes.
    fn nodes_since_term(&self) -> u64 {
        self.arena.end().saturating_sub(self.log.run.term.0).into()
    }

    /// Reads the job's earlier work in. If time runs out meanwhile, notes how much would be enough.
    fn load<T>(
        &mut self,
        load: impl FnOnce(&mut Arena, &Run, &mut Meter) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let mut meter = self.budget.meter();
        let loaded = load(self.arena, &self.log.run, &mut meter);
        if matches!(loaded, Err(Halt::Stopped(Stop::Timeout))) && self.was_started {
            let done = Some((meter.ticks(), self.nodes_since_term()));
            self.time_to_resume = Some(time_to_load(self.started.elapsed(), done));
        }
        loaded
    }

    /// On the collecting engine.
    fn collect(&mut self) -> Result<Found, Halt> {
        let Options { mode, goal, tuning, .. } = *self.options;
        let (links, loading) = (self.was_started.then_some((mode, goal)), Instant::now());
        let mut engine = self.load(|arena, job, meter| {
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
        let result = self.run_engine(&mut engine, &mut schedule);
        let steps_since_save = engine.steps - schedule.saved_steps;
        let result = match result {
            Ok(result) => result,
            Err(Halt::Cyclic(_)) => {
                self.take_turn(true).inspect_err(|_| self.unsaved_steps = steps_since_save)?;
                return self.record(Found::Cyclic(None));
            }
            // With no step taken since its last checkpoint, the job is where that says.
            Err(Halt::Stopped(stop)) if steps_since_save > 0 || !self.was_started => {
                self.unsaved_steps = steps_since_save;
                return Err(self.save_at_stop(&mut engine, stop));
            }
            Err(halt) => {
                self.unsaved_steps = steps_since_save;
                return Err(halt);
            }
        };
        drop(engine);
        self.take_turn(true).inspect_err(|_| self.unsaved_steps = steps_since_save)?;
        let stored = result.map(|result| result.store_result(self.arena)).transpose();
        let result = stored.inspect_err(|_| self.unsaved_steps = steps_since_save)?;
        let Some(result) = result.filter(|_| goal != Goal::Head) else {
            // With no result, the SCD machine starts from the job's term. That term is logged as
            // the checkpoint, so that the saved heap is not loaded again.
            self.log.run.checkpoint = Some(Checkpoint::Term(result.unwrap_or(self.log.run.term)));
            return self.reduce();
        };
        self.arena.record_verdict(result, mode, Verdict::Normal(result))?;
        self.record(Found::Term(result))
    }

    fn run_engine(
        &mut self,
        engine: &mut Engine<Reducing>,
        schedule: &mut Schedule,
    ) -> Result<Option<Draft>, Halt> {
        let steps_before = self.statistics.steps();
        let budget = self.budget.less(steps_before, 0);
        let is_on_disk = self.arena.path().is_some();
        let saved = Saved::at_stop(self.options.save_when_stopped, is_on_disk);
        let mut is_listed = false;
        let result = engine.reduce((&budget, saved), &mut |engine| {
            let steps = steps_before + engine.steps;
            self.log.announce_as_writer(self.arena);
            if let Some(observer) = &mut self.observer {
                let (nodes, bytes) =
                    (self.arena.node_count(), self.arena.bytes() + engine.live_bytes());
                observer.progress(&Progress {
                    steps,
                    elapsed: self.started.elapsed(),
                    nodes,
                    bytes,
                });
            }
            // The job itself is committed early, so that one that is killed can be resumed. A run
            // that takes turns does so at once, as it has no more need of the store until it saves.
            let is_due = self.arena.is_commit_due() || self.options.take_turns && is_on_disk;
            if is_due && !std::mem::replace(&mut is_listed, true) {
                let steps = steps_before + schedule.saved_steps;
                self.log.append(self.arena, Status::Suspended, steps)?;
                self.commit()?;
            }
            let save = |engine: &mut Engine<Reducing>| {
                self.try_turn()?;
                self.save(engine, steps)?;
                self.commit()?;
                self.log.tidy((self.arena, self.rulebook), self.term, &self.budget)
            };
            let warning = schedule.attend(engine, (&budget, saved), is_on_disk.then_some(save))?;
            if let Some((observer, warning)) = self.observer.as_mut().zip(warning) {
                observer.warning(warning);
            }
            if self.options.take_turns {
                self.arena.pause()?;
            }
            Ok(())
        });
        self.statistics.count_learned(engine.steps);
        result
    }

    fn commit(&mut self) -> Result<()> {
        self.arena.commit_and_continue()?;
        self.observer.iter_mut().for_each(|observer| observer.committed());
        Ok(())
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

    /// Records for the job's term what has been found from a checkpoint, or on the heap.
    fn record(&mut self, found: Found) -> Result<Found, Halt> {
        let (arena, run) = (&mut *self.arena, &self.log.run);
        match (&found, run.goal) {
            (&Found::Term(head), Goal::Head) => record_head(arena, run.term, head)?,
            (&Found::Term(form), _) => {
                arena.record_verdict(run.term, run.mode, Verdict::Normal(form))?
            }
            // With no head normal form it has no normal form either.
            _ => arena.record_verdict(run.term, run.mode, Verdict::Cyclic)?,
        }
        Ok(found)
    }
}

/// Stores a job's saved heap as a term that the SCD machine can go on with, if there is one.
fn store_heap_as_term(arena: &mut Arena, job: &Run, meter: &mut Meter) -> Result<Option<Id>, Halt> {
    let term = heap_as_term(arena, job, meter)?;
    term.map(|term| term.store(arena, || Ok(meter.tick(0)?))).transpose()
}

/// Links `term` to its head normal form. A finished link is not overwritten, so if a learned rule
/// has left some, the new link is added at the end of their chain.
fn record_head(arena: &mut Arena, mut term: Id, head: Id) -> Result<()> {
    for _ in 0..arena.end() {
        match arena.link(term)?.filter(|link| link.is_finished()) {
            Some(link) => term = link.target(),
            None if arena.attributes(term)?.is_head_normal() => break,
            None => return arena.record_value(term, head),
        }
    }
    Ok(())
}
