//! Giving a job to one engine or to both, from wherever either has left it.

mod collecting;
mod proving;
mod race;
mod rival;
mod turns;

use std::time::Duration;

use self::rival::Rival;
use super::{RunLog, schedule::time_to_walk, time_to_load};
use crate::{
    budget::{Budget, Meter, Stop},
    collect::{heap_as_term, machine_term},
    error::Result,
    platform::Instant,
    reduce::{Found, Halt, Machine, Observer, Options, Rulebook, Statistics, known_normal_form},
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
    /// The engine that has given the answer, or whose stop has ended the run.
    pub(crate) engine: Remember,
    /// The result, if it need not be copied out of the store.
    pub(crate) result: Option<Term>,
    /// Whether the answer is known, but could not be stored.
    pub(crate) is_unsaved: bool,
    /// In a race, the `statistics` and `unsaved_steps` of the engine that the log is not turned to.
    set_aside: (Statistics, u64),
    /// Why the other engine of a race has failed, until the observer has been told.
    failure: Option<String>,
    was_started: bool,
    /// Whether a proof of divergence is yet to be sought.
    wants_proof: bool,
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
        let (statistics, engine) = (Statistics::default(), log.run.remember);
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
            engine,
            result: None,
            is_unsaved: false,
            set_aside: Default::default(),
            failure: None,
            was_started,
            wants_proof: options.prove,
            growth: options.earlier_growth,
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
        if let Some(found) = self.try_proof()? {
            return Ok(found);
        }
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
        match remember {
            Remember::All => return self.reduce(),
            Remember::Auto => return self.race(),
            Remember::Results => {}
        }
        // A head normal form is not unique. The SCD machine gets a short turn first, so that both
        // engines give the same one for a short reduction.
        if goal == Goal::Head && !matches!(self.log.run.checkpoint, Some(Checkpoint::Heap(_))) {
            if let Some(found) = self.reduce_for(self.options.tuning.head_steps, None)? {
                return Ok(found);
            }
            self.was_started = true;
        }
        self.collect()
    }

    /// On the SCD machine.
    fn reduce(&mut self) -> Result<Found, Halt> {
        self.reduce_beside(None)
    }

    /// The same, until a rival needs attention. It then gives [`Halt::Overtaken`].
    fn reduce_beside(&mut self, rival: Option<&mut Rival>) -> Result<Found, Halt> {
        self.reduce_for(u64::MAX, rival)?.ok_or(Stop::Steps.into())
    }

    /// Gives the SCD machine a turn of so many steps. `None` if it needs more.
    fn reduce_for(&mut self, steps: u64, rival: Option<&mut Rival>) -> Result<Option<Found>, Halt> {
        // In a race a saved heap is the other engine's, and this one has its own links to go on from.
        if matches!(self.log.run.checkpoint, Some(Checkpoint::Heap(_))) && !self.log.run.is_raced {
            self.log.run.checkpoint = self.load(store_heap_as_term)?.map(Checkpoint::Term);
        }
        let (arena, log, options) = (&mut *self.arena, &mut self.log, self.options);
        let (root, term) = (log.run.term, machine_term(arena, log.run.checkpoint)?);
        let steps_before = self.statistics.steps();
        let mut attend = |arena: &mut Arena, commits: bool, statistics: &Statistics| {
            log.announce_as_writer(arena);
            let steps = steps_before + statistics.steps();
            if commits { log.append(arena, Status::Suspended, steps) } else { Ok(()) }
        };
        let mut watch = rival.map(Rival::watch);
        let observer = self.observer.as_deref_mut().map(|observer| observer as &mut dyn Observer);
        let mut machine = Machine::new(arena, self.rulebook, options, observer)
            .within(self.budget.less(steps_before, self.growth));
        (machine.started_at, machine.earlier_steps) = (self.started, steps_before);
        machine.on_progress = Some(&mut attend);
        machine.is_overtaken = watch.as_mut().map(|watch| watch as _);
        let found = machine.for_steps(steps, |it| it.pursue(term.unwrap_or(root), options.goal));
        if steps_before == 0 && machine.statistics.steps() > 0 {
            self.engine = Remember::All;
        }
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

    fn commit(&mut self) -> Result<()> {
        self.arena.commit_and_continue()?;
        self.observer.iter_mut().for_each(|observer| observer.committed());
        Ok(())
    }

    fn warn(&mut self, warning: &str) {
        self.observer.iter_mut().for_each(|observer| observer.warning(warning));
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
