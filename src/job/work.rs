//! Giving a job to one engine or the other, from wherever either has left it.

use std::time::Instant;

use super::RunLog;
use crate::{
    budget::{Budget, Stop},
    collect::{Event, Limits, Reducer, Start, plain_term},
    error::Result,
    prune::drop_old_checkpoints,
    reduce::{
        Found, Halt, Machine, Observer, Options, Progress, Rulebook, Statistics, known_normal_form,
    },
    store::{Arena, Checkpoint, Goal, Remember, Status, Verdict},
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
    was_started: bool,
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
            was_started,
        })
    }

    pub(crate) fn pursue(&mut self) -> Result<Found, Halt> {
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
        // A head normal form is not unique. Where the SCD machine's is near, it is the one given.
        if goal == Goal::Head && !matches!(self.log.run.checkpoint, Some(Checkpoint::Heap(_))) {
            if let Some(found) = self.reduce_for(self.options.tuning.head_steps)? {
                return Ok(found);
            }
            self.was_started = true;
        }
        self.collect()
    }

    /// The options for the rest of the run.
    fn left(&self) -> Options {
        let max_steps = self.options.max_steps.map(|most| most - self.statistics.steps());
        Options { max_steps, timeout: self.budget.time_left(), ..self.options.clone() }
    }

    /// On the SCD machine.
    fn reduce(&mut self) -> Result<Found, Halt> {
        self.reduce_for(u64::MAX)?.ok_or(Stop::Steps.into())
    }

    /// Gives the SCD machine a turn of so many steps. `None` if it needs more.
    fn reduce_for(&mut self, steps: u64) -> Result<Option<Found>, Halt> {
        let (arena, log, options) = (&mut *self.arena, &mut self.log, self.options);
        let (root, steps_before) = (log.run.term, self.statistics.steps());
        let term = plain_term(arena, &log.run, &self.budget)?;
        log.run.checkpoint = term.map(Checkpoint::Term);

        let mut attend = |arena: &mut Arena, commits: bool, statistics: &Statistics| {
            log.announce(arena.path());
            let steps = steps_before + statistics.steps();
            if commits { log.append(arena, Status::Suspended, steps) } else { Ok(()) }
        };
        let observer = self.observer.as_deref_mut().map(|observer| observer as &mut dyn Observer);
        let mut machine = Machine::new(arena, self.rulebook, options, observer)
            .within(self.budget.less(steps_before, 0));
        machine.on_progress = Some(&mut attend);
        let found = machine.for_steps(steps, |it| it.pursue(term.unwrap_or(root), options.goal));
        self.statistics += &machine.statistics;
        match found? {
            Some(found) if term.is_some_and(|term| term != root) => self.record(found).map(Some),
            found => Ok(found),
        }
    }

    /// On the collecting engine.
    fn collect(&mut self) -> Result<Found, Halt> {
        let options @ Options { mode, goal, tuning, .. } = self.left();
        let (arena, run) = (&mut *self.arena, &self.log.run);
        let start = match self.was_started {
            true => Start::new(arena, run, &self.budget)?,
            false => Start { term: run.term, reached: Checkpoint::Term(run.term) },
        };
        let mut reducer = Reducer::new(arena, start, (mode, goal), &tuning, &self.budget)?;
        let (mut limits, mut is_logged) = (Limits::new(&options, self.budget.clone()), false);
        let result = loop {
            let steps_before = limits.steps;
            let event = reducer.run(&mut limits);
            self.statistics.count_learned(limits.steps - steps_before);
            match event? {
                Event::Done(result) => break reducer.store(&result, self.arena)?,
                Event::Cyclic => return self.record(Found::Cyclic(None)),
                // With no step taken, the job is where it was.
                Event::Stopped(stop) if limits.steps == 0 && self.was_started => {
                    return Err(Halt::Stopped(stop));
                }
                Event::Stopped(stop) => {
                    let saved = self.save(&mut reducer);
                    // With no memory for a checkpoint either, the one before it stands.
                    saved
                        .or_else(|error| if stop == Stop::Memory { Ok(()) } else { Err(error) })?;
                    return Err(Halt::Stopped(stop));
                }
                Event::Progress => self.attend(&mut reducer, &mut limits, &mut is_logged)?,
            }
        };
        drop(reducer);
        let Some(result) = result.filter(|_| goal != Goal::Head) else {
            // With no result the machine starts from the job's term. That is a checkpoint too, so
            // that the heap's is not taken up again.
            self.log.run.checkpoint = Some(Checkpoint::Term(result.unwrap_or(self.log.run.term)));
            return self.reduce();
        };
        self.arena.record_verdict(result, mode, Verdict::Normal(result))?;
        self.record(Found::Term(result))
    }

    fn attend(
        &mut self,
        reducer: &mut Reducer,
        limits: &mut Limits,
        is_logged: &mut bool,
    ) -> Result<()> {
        let (arena, now) = (&*self.arena, Instant::now());
        self.log.announce(arena.path());
        if let Some(observer) = &mut self.observer {
            let (steps, elapsed) = (self.statistics.steps(), now - self.started);
            let (nodes, bytes) = (arena.node_count(), arena.bytes() + limits.bytes);
            observer.progress(&Progress { steps, elapsed, nodes, bytes });
        }
        let saves = arena.path().is_some() && limits.is_checkpoint_due();
        // The job itself is committed early, so that one that is killed can be resumed.
        if !saves && (*is_logged || !arena.is_commit_due()) {
            return Ok(());
        }
        if saves {
            self.save(reducer)?;
        }
        self.log.append(self.arena, Status::Suspended, self.statistics.steps())?;
        self.arena.commit_and_continue()?;
        *is_logged = true;
        self.observer.iter_mut().for_each(|observer| observer.committed());
        if saves {
            if drop_old_checkpoints(self.arena, self.rulebook)? {
                self.log.enter(self.arena, self.term)?;
                self.log.recall_checkpoint(self.arena)?;
            }
            limits.saved(now);
        }
        Ok(())
    }

    fn save(&mut self, reducer: &mut Reducer) -> Result<()> {
        self.log.run.checkpoint = Some(Checkpoint::Heap(reducer.save(self.arena)?));
        self.has_checkpoints = true;
        Ok(())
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

/// A finished link is never overwritten, so this goes after any that a learned rule has left.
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
