//! Logging a run a stretch at a time, so that a job's counts outlast a crash.

use std::{path::Path, time::Duration};

use crate::{
    budget::Budget,
    collect::{Engine, Task, machine_term, with_machine_term},
    error::{Error, ErrorKind, Result},
    platform::{Instant, SystemTime},
    prune::drop_old_checkpoints,
    reduce::{Options, Rulebook},
    store::{
        Arena, Checkpoint, Folder, Goal, Remember, Run, Running, Status, Ticket, Verdict,
        who_is_writing,
    },
    term::{Id, Term},
};

/// The longest that copying a store is likely to take for each of its nodes.
const COPYING_A_NODE: Duration = Duration::from_nanos(300);

/// A checkpoint that has waited this long for the store counts as failed, so that the user is warned.
const LONGEST_PUT_OFF: Duration = Duration::from_secs(3);

pub(crate) struct RunLog {
    /// Its ids hold until the store is pruned.
    pub(crate) run: Run,
    /// Only steps whose work is saved are logged.
    steps_logged: u64,
    /// In a race, the same for the engine that the log is not turned to.
    other_steps_logged: u64,
    last_logged: Instant,
    running: Option<Running>,
    /// Its place in the queue for the store, while a checkpoint is put off, and since when.
    ticket: Option<(Ticket, Instant)>,
    /// The name that the job had when this run took it up.
    pub(crate) former_name: Option<String>,
}

impl RunLog {
    /// For a term that need not be in any store yet.
    pub(crate) fn new(term: &Term, options: &Options, started: Instant) -> RunLog {
        let clip = |text: &String| text.chars().take(Run::LABEL_CHARACTERS).collect();
        let run = Run {
            remember: options.first_engine(),
            is_raced: options.remember == Remember::Auto,
            name: options.name.as_ref().map(clip).unwrap_or_default(),
            notation: options.notation.as_ref().map(clip).unwrap_or_default(),
            label: options.label.as_ref().map_or_else(|| term.clipped(Run::LABEL_CHARACTERS), clip),
            ..Run::new(Id(1), term.address(), options.mode, options.goal)
        };
        RunLog {
            run,
            steps_logged: 0,
            other_steps_logged: 0,
            last_logged: started,
            running: None,
            ticket: None,
            former_name: None,
        }
    }

    /// Stores the job's term. Says whether an earlier run may have left it unfinished.
    pub(crate) fn enter(&mut self, arena: &mut Arena, term: &Term) -> Result<bool> {
        arena.reserve_run()?;
        let (end, root) = (arena.end(), arena.insert(term)?);
        let was_started = match self.run.goal {
            Goal::Head => root.0 < end && !arena.link(root)?.is_some_and(|it| it.is_finished()),
            _ => matches!(
                arena.verdict(root, self.run.mode)?,
                Some(Verdict::Suspended | Verdict::Divergent(_))
            ),
        };
        self.run.term = root;
        // A prune may have dropped the job, and its name with it, just as this run took it up.
        if let Some(name) = self.former_name.as_ref().filter(|_| self.run.name.is_empty())
            && let jobs = arena.job_search()?
            && jobs.job_of(&self.run)?.is_none()
            && jobs.named(name)?.is_none()
        {
            self.run.name.clone_from(name);
        }
        arena.enter_job(&self.run).map(|()| was_started)
    }

    /// Takes up the job's last checkpoint.
    pub(crate) fn recall_checkpoint(&mut self, arena: &mut Arena) -> Result<()> {
        self.run.checkpoint = arena.job_search()?.checkpoint_of(&self.run)?;
        Ok(())
    }

    /// Shows the job as running from now on, which a short run never needs to do. Gives `false` if
    /// another process is running the job.
    pub(crate) fn announce(&mut self, folder: Option<&Path>) -> bool {
        let Some(folder) = folder.filter(|_| self.running.is_none()) else { return true };
        self.run.ended = seconds_now();
        Running::announce(folder, &self.run).map(|running| self.running = running).is_ok()
    }

    /// The same for a run that may hold the store's lock. It also lets the processes that wait for
    /// the lock say which job they are waiting for.
    pub(crate) fn announce_as_writer(&mut self, arena: &mut Arena) {
        self.announce(arena.path());
        arena.state_purpose(|| self.run.title());
    }

    /// Calls `take`, which tries the store's lock, if it is this run's turn. Otherwise it gives
    /// [`ErrorKind::Busy`] and keeps its place, or once that has gone on too long, another error.
    pub(crate) fn attempt<T>(
        &mut self,
        folder: &Folder,
        take: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let (mut ticket, since) =
            self.ticket.take().unwrap_or_else(|| (Ticket::new(folder), Instant::now()));
        match ticket.attempt(take) {
            Err(error) if error.kind() != ErrorKind::Busy => Err(error),
            Err(_) if since.elapsed() >= LONGEST_PUT_OFF => {
                Err(Error::new(ErrorKind::Io, who_is_writing(folder)))
            }
            attempted => attempted.inspect_err(|_| self.ticket = Some((ticket, since))),
        }
    }

    /// Gives up any place in the queue for the store, which would stand in the way of its own run.
    pub(crate) fn leave_queue(&mut self) {
        self.ticket = None;
    }

    /// Saves the engine's heap as the job's checkpoint, and logs the `steps` that led to it.
    pub(crate) fn save_checkpoint(
        &mut self,
        arena: &mut Arena,
        engine: &mut Engine<impl Task>,
        steps: u64,
    ) -> Result<()> {
        let mut heap = engine.save(arena)?;
        // After a change of engine the SCD machine's links start from a term other than the job's.
        if self.run.is_raced
            && let Some(term) = machine_term(arena, self.run.checkpoint)?
        {
            heap = with_machine_term(arena, term, heap)?;
        }
        self.run.checkpoint = Some(Checkpoint::Heap(heap));
        self.append(arena, Status::Suspended, steps)
    }

    /// Frees the space of replaced checkpoints, if they are many and there is time. That changes
    /// every id, so the job's `term` is looked up again.
    pub(crate) fn tidy(
        &mut self,
        (arena, rulebook): (&mut Arena, &mut Option<Box<Rulebook>>),
        term: &Term,
        budget: &Budget,
    ) -> Result<()> {
        if budget.has_time_for(COPYING_A_NODE * arena.end())
            && drop_old_checkpoints(arena, rulebook)?
        {
            self.enter(arena, term)?;
            self.recall_checkpoint(arena)?;
        }
        Ok(())
    }

    /// Logs what follows as the work of the other engine of a race, whose steps are counted apart.
    pub(crate) fn turn_to(&mut self, engine: Remember) {
        self.run.remember = engine;
        std::mem::swap(&mut self.steps_logged, &mut self.other_steps_logged);
    }

    /// `steps` counts from the start of the run.
    pub(crate) fn append(&mut self, arena: &mut Arena, status: Status, steps: u64) -> Result<()> {
        let elapsed = std::mem::replace(&mut self.last_logged, Instant::now()).elapsed();
        self.run.status = status;
        self.run.checkpoint.take_if(|_| status != Status::Suspended);
        self.run.steps = steps.saturating_sub(self.steps_logged);
        self.steps_logged += self.run.steps;
        self.run.microseconds = u64::try_from(elapsed.as_micros()).unwrap_or(u64::MAX);
        self.run.ended = seconds_now();
        // In a race the checkpoint is the collecting engine's. A record with none leaves it standing.
        let is_others = self.run.is_raced && self.run.remember == Remember::All;
        let withheld = self.run.checkpoint.take_if(|_| is_others);
        let appended = arena.append_run(&self.run);
        self.run.checkpoint = self.run.checkpoint.or(withheld);
        appended?;
        // This reserves space for the next record. A full disk is no error yet: the run may end
        // here.
        if status == Status::Suspended { arena.reserve_run().or(Ok(())) } else { Ok(()) }
    }
}

fn seconds_now() -> u64 {
    SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_secs())
}
