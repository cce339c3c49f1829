//! Running a program that reads and writes.

use std::{
    fmt,
    io::{Read, Write},
    path::{Path, PathBuf},
    time::Duration,
};

use super::{Job, Store};
use crate::{
    budget::{Budget, Stop},
    collect::{End, Engine, Io, Saved, Start, Stream},
    error::{Error, ErrorKind, Result},
    job::{RunLog, Schedule, time_to_load},
    platform::{Instant, SystemTime, process_id},
    reduce::{Halt, Observer, Options, Progress, Statistics},
    store::{Folder, Goal, Remember, Run, Status},
    term::{Address, Builder, HashCons, Id, Leaf, Term},
};

/// A run that has no name is listed among the jobs after this long.
const UNLISTED: Duration = Duration::from_secs(1);

/// How [`Program::run`] has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The output has ended. The number is Lazy K's exit code, and is otherwise 0.
    Finished(u32),
    /// The output's reader has gone.
    Closed,
    /// The next element of the output is needed to find itself.
    Cyclic,
    /// It can be run again, now or after it has been [saved](Program::save).
    Stopped(Stop),
}

/// A term that is applied to a list of its input, and whose value is a list of its output. It runs
/// on the collecting engine, and needs a store only to be saved.
///
/// ```
/// use combo::{Ending, Io, Options, Program};
///
/// // Drops the first byte.
/// let term = r"\input. input (\head tail. tail)".parse()?;
/// let mut program = Program::new(term, Io::Bytes, b"", &Options::default())?;
/// let mut output = Vec::new();
/// assert_eq!(program.run(&b"abc"[..], &mut output)?, Ending::Finished(0));
/// assert_eq!(output, b"bc");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Program {
    engine: Engine<Stream>,
    schedule: Schedule,
    job: ProgramJob,
    /// The limits of a resumed program's first run, whose time began when loading did.
    first_budget: Option<Budget>,
    statistics: Statistics,
}

/// A program as the store knows it, or will.
struct ProgramJob {
    /// The program's term. Once there is a log, this is the job's term instead: the program applied
    /// to a fresh name, which stands for its input.
    term: Term,
    log: Option<RunLog>,
    /// The steps, the bytes read and the bytes written, when it was last saved or resumed.
    saved_at: Option<[u64; 3]>,
    options: Options,
    /// The budget of the last run. Saving the program must keep within it too.
    budget: Budget,
    folder: Option<PathBuf>,
    status: Status,
    started: Instant,
}

impl Program {
    /// `first_input` comes before all that is read. Of the options, it takes the limits, the
    /// label, the name and those about checkpoints.
    ///
    /// # Errors
    /// If the system has no memory for it.
    pub fn new(term: Term, io: Io, first_input: &[u8], options: &Options) -> Result<Program> {
        Ok(Program::with(Engine::start(&term, io, first_input, &options.tuning)?, term, options))
    }

    /// Takes up a stopped job whose goal is [`Goal::Stream`], at its next byte of output.
    ///
    /// # Errors
    /// If the store has no checkpoint for the job, or is damaged. [`ErrorKind::Stopped`] if the
    /// limits do not allow for loading it and saving it again; the job is then as it was.
    pub fn resume(store: &Store, job: &Job, options: &Options) -> Result<Program> {
        let (arena, address) = (&store.arena, job.address);
        let run =
            arena.job_search()?.job_of(&Run::new(Id::NONE, address, job.mode, Goal::Stream))?;
        let Some((term, reached)) = run.and_then(|run| Some((run.term, run.checkpoint?))) else {
            let reason = match job.status {
                Status::Running => "it is still running",
                Status::Suspended => "no checkpoint of it is saved",
                _ => "its output has ended",
            };
            let message = format!("cannot go on with the program at @{address:.16}: {reason}");
            return Err(Error::new(ErrorKind::Unsupported, message));
        };
        let (started, budget) = (Instant::now(), options.budget());
        let (start, mut meter) = (Start { term, reached, links: None }, budget.meter());
        let too_slow = |done| {
            let seconds = time_to_load(started.elapsed(), done).as_secs() + 1;
            let rest =
                format!("before the program could go on; it needs a limit of about {seconds}s");
            Error::stopped(Stop::Timeout, rest)
        };
        let engine = match Engine::resume(arena, start, &options.tuning, &mut meter) {
            Ok(engine) => engine,
            Err(Halt::Stopped(Stop::Timeout)) => {
                return Err(too_slow(Some((meter.ticks(), (arena.end() - term.0).into()))));
            }
            Err(halt) => {
                let stop = Halt::settle(Err(halt), ())?.err().unwrap_or(Stop::Interrupt);
                return Err(Error::stopped(stop, "while loading the program's checkpoint"));
            }
        };
        let options = Options { label: Some(job.label.clone()), ..options.clone() };
        let mut program = Program::with(engine, arena.term(term)?, &options);
        let bytes = program.engine.live_bytes();
        program.schedule.note_load(bytes, started.elapsed());
        if !program.schedule.can_begin(bytes, &budget) {
            return Err(too_slow(None));
        }
        let (name, job) = (job.name.clone(), &mut program.job);
        job.log.insert(RunLog::new(&job.term, &job.options, job.started)).former_name = name;
        (job.saved_at, program.first_budget) = (Some(place(&program.engine)), Some(budget));
        Ok(program)
    }

    fn with(engine: Engine<Stream>, term: Term, options: &Options) -> Program {
        let job = ProgramJob {
            term,
            log: None,
            saved_at: None,
            options: Options { goal: Goal::Stream, remember: Remember::Results, ..options.clone() },
            budget: Budget::default(),
            folder: None,
            status: Status::Suspended,
            started: Instant::now(),
        };
        let schedule = Schedule::new(options.checkpoint_every);
        Program { engine, schedule, job, first_budget: None, statistics: Statistics::default() }
    }

    /// Has a long run save [checkpoints](Options::checkpoint_every) in the store at `folder`. It
    /// never waits for that store: it asks any other writer for a turn, and runs on until it has one.
    /// If none comes within a few seconds, its observer is [warned](Observer::warning).
    pub fn checkpoint_in(&mut self, folder: impl AsRef<Path>) {
        self.job.folder = Some(folder.as_ref().to_owned());
    }

    /// Runs until the output ends or a limit is reached. The limits count from this call, except
    /// that the time of a resumed program's first run includes loading it.
    ///
    /// Output is flushed before input is awaited. To have the limits act while it waits, let a
    /// read or write fail with `Interrupted` or `WouldBlock` now and then: it is tried again.
    ///
    /// # Errors
    /// [`ErrorKind::BadOutput`] if the output has another shape, and others if reading or writing
    /// fails, an integer outgrows its limit, or another process has resumed the same job.
    pub fn run(&mut self, input: impl Read, output: impl Write) -> Result<Ending> {
        struct Unobserved;
        impl Observer for Unobserved {}
        self.run_observed(input, output, &mut Unobserved)
    }

    /// As [`Program::run`], with an observer that is [warned](Observer::warning) of a checkpoint
    /// that fails, and is told of [progress](Observer::progress). That has the heap's bytes.
    ///
    /// # Errors
    /// As [`Program::run`].
    pub fn run_observed(
        &mut self,
        mut input: impl Read,
        mut output: impl Write,
        observer: &mut dyn Observer,
    ) -> Result<Ending> {
        let Program { engine, schedule, job, .. } = self;
        if let Some(log) = &mut job.log
            && !log.announce(job.folder.as_deref())
        {
            let message = format!("the program at @{:.16} is still running", log.run.address);
            return Err(Error::new(ErrorKind::Busy, message));
        }
        let budget = self.first_budget.take().unwrap_or_else(|| job.options.budget());
        let limits = (&budget, Saved::at_stop(job.options.save_when_stopped, job.folder.is_some()));
        let (steps_before, started) = (engine.steps, Instant::now());
        (job.budget, job.status) = (budget.clone(), Status::Suspended);
        let ended = engine.run((&mut input, &mut output), limits, &mut |engine| {
            job.announce()?;
            let (steps, elapsed) = (engine.steps - steps_before, started.elapsed());
            observer.progress(&Progress { steps, elapsed, nodes: 0, bytes: engine.live_bytes() });
            let save = (job.folder.clone()).map(|folder| {
                let job = &mut *job;
                move |engine: &mut Engine<Stream>| {
                    let (log, _) = job.log()?;
                    let mut store =
                        log.attempt(&Folder::new(&folder), || Store::try_open(&folder))?;
                    job.save(engine, &mut store).map(drop)
                }
            });
            schedule.attend(engine, limits, save)?.inspect(|warning| observer.warning(warning));
            Ok(())
        });
        self.statistics.count_learned(engine.steps - steps_before);
        job.log.iter_mut().for_each(RunLog::leave_queue);
        let ended = ended.map(|end| match end {
            End::Finished(code) => Ending::Finished(code),
            End::Closed => Ending::Closed,
        });
        let ending =
            Halt::settle(ended, Ending::Cyclic).map(|it| it.unwrap_or_else(Ending::Stopped));
        job.status = match &ending {
            Ok(Ending::Cyclic) => Status::Cyclic,
            Ok(Ending::Closed | Ending::Stopped(_)) => Status::Suspended,
            // It can go on once the input or the output works again.
            Err(error) if error.kind() == ErrorKind::Io => Status::Suspended,
            Ok(Ending::Finished(_)) | Err(_) => Status::Finished,
        };
        ending
    }

    /// Commits it as a job: with a checkpoint, unless it has ended. Gives the job's address.
    ///
    /// # Errors
    /// If the store is a reader, is damaged or cannot grow. Any earlier checkpoint then stands.
    pub fn save(&mut self, store: &mut Store) -> Result<Address> {
        self.job.save(&mut self.engine, store)
    }

    /// Whether it has been saved, so that a store waits to be told how it ends.
    pub fn is_job(&self) -> bool {
        self.job.saved_at.is_some()
    }

    /// The steps since it was made or resumed. Taking an element of the output is one.
    pub fn statistics(&self) -> &Statistics {
        &self.statistics
    }

    /// The bytes that it has read, in all its runs. Those that it has yet to use are saved with it.
    pub fn bytes_read(&self) -> u64 {
        self.engine.task.bytes_read
    }

    /// The bytes that it has written, in all its runs.
    pub fn bytes_written(&self) -> u64 {
        self.engine.task.bytes_written()
    }
}

/// How far a program has come.
fn place(engine: &Engine<Stream>) -> [u64; 3] {
    [engine.steps, engine.task.bytes_read, engine.task.bytes_written()]
}

impl ProgramJob {
    /// Shows it as running, if it has a name, is a job already or has run for a while.
    fn announce(&mut self) -> Result<()> {
        let Some(folder) = self.folder.clone() else { return Ok(()) };
        let is_named = self.options.name.is_some();
        if is_named && self.log.is_none() {
            // The store is made, so that the name can be listed.
            drop(Store::try_open(&folder));
        }
        if is_named || self.saved_at.is_some() || self.started.elapsed() >= UNLISTED {
            self.log()?.0.announce(Some(&folder));
        }
        Ok(())
    }

    /// The job's log and term, made at first use. Each new start of a program has its own input and
    /// so must be its own job, which a unique name in the term ensures.
    fn log(&mut self) -> Result<(&mut RunLog, &Term)> {
        if self.log.is_none() {
            let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
            let mut builder = Builder::default();
            let program = builder.insert(&self.term)?;
            let input = builder.leaf(&Leaf::named(&format!("input_{time}_{}", process_id())))?;
            let job = builder.apply(program, input)?;
            self.term = builder.term(job);
        }
        let log =
            self.log.get_or_insert_with(|| RunLog::new(&self.term, &self.options, self.started));
        Ok((log, &self.term))
    }

    fn save(&mut self, engine: &mut Engine<Stream>, store: &mut Store) -> Result<Address> {
        let (status, budget) = (self.status, self.budget.clone());
        let has_moved = self.saved_at != Some(place(engine));
        let (log, term) = self.log()?;
        let address = store.write(false, |Store { arena, rulebook, .. }| {
            arena.state_purpose(|| log.run.title());
            log.enter(arena, term)?;
            log.recall_checkpoint(arena)?;
            if status == Status::Suspended && (has_moved || log.run.checkpoint.is_none()) {
                log.save_checkpoint(arena, engine, engine.steps)?;
            } else {
                log.append(arena, status, engine.steps)?;
            }
            log.tidy((arena, rulebook), term, &budget).map(|()| log.run.address)
        })?;
        self.saved_at = Some(place(engine));
        Ok(address)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Program").field("status", &self.job.status).finish_non_exhaustive()
    }
}
