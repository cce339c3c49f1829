//! The log of runs, from which the list of jobs is added up.

use rustc_hash::FxHashMap;

use super::{
    Arena, Goal, JobKey, LoggedRun, Run, Status,
    job_index::damaged_index,
    run_record::{LogRecord, RunRecord},
};
use crate::{
    error::{Error, Result},
    platform::SystemTime,
};

/// Enough for one run with the longest label and name.
const RUN_WORDS: usize = 256;

impl Arena {
    /// Sees that a full disk cannot keep the next run out of the log.
    pub(crate) fn reserve_run(&mut self) -> Result<()> {
        self.jobs.words.reserve(self.jobs.words.len() + RUN_WORDS)?;
        self.job_index.get_mut().map_or(Ok(()), |index| index.reserve(&self.home))
    }

    /// Logs a run that has just ended.
    pub(crate) fn append_run(&mut self, run: &Run) -> Result<()> {
        let stamp = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_nanos() as u64);
        let (run, nodes_end) = (run.clone(), self.end());
        self.append_logged_run(LoggedRun { run, stamp, nodes_end, is_imported: false })
    }

    pub(crate) fn append_logged_run(&mut self, logged: LoggedRun) -> Result<()> {
        let place = self.job_search()?.place(&logged)?;
        let index = self.job_index.get_mut().ok_or_else(damaged_index)?;
        // First what can fail, so that no run is left out of the index.
        index.reserve(&self.home)?;
        let offset = self.jobs.append(&LogRecord(RunRecord::of(logged.clone())))?;
        index.add(offset, &logged, &place)
    }

    /// The runs, in the order of the log. A garbled one is the last.
    pub(crate) fn logged_runs(&self) -> impl Iterator<Item = Result<LoggedRun>> {
        self.placed_runs().map(|placed| Ok(placed?.1))
    }

    /// The same, each after the offset of its record.
    pub(super) fn placed_runs(&self) -> impl Iterator<Item = Result<(u32, LoggedRun)>> {
        let checked = |(offset, record)| Ok((offset, self.checked(record)?));
        self.jobs.placed_records().map(move |placed| placed.and_then(checked))
    }

    pub(super) fn run_at(&self, offset: u32) -> Result<LoggedRun> {
        self.checked(self.jobs.read(offset)?)
    }

    fn checked(&self, record: LogRecord) -> Result<LoggedRun> {
        let malformed = || Error::damaged("a record in the jobs file is malformed");
        record.0.checked(self.end()).ok_or_else(malformed)
    }

    /// The runs, in the order of the log. A garbled one is the last.
    pub(crate) fn runs(&self) -> impl Iterator<Item = Result<Run>> {
        self.logged_runs().map(|logged| Ok(logged?.run))
    }

    /// The runs added up for each term, mode and goal, in the order in which they last ran.
    ///
    /// This reads the whole log, and trusts nothing else. To find a few jobs, use [`Self::job_search`].
    pub(crate) fn jobs(&self) -> Result<Vec<Run>> {
        let mut jobs: FxHashMap<JobKey, Sum> = FxHashMap::default();
        let mut named: FxHashMap<String, (Turn, JobKey)> = FxHashMap::default();
        let mut latest = 0;
        for (position, logged) in self.logged_runs().enumerate() {
            let logged = logged?;
            latest = logged.stamp.max(latest);
            let (turn, run) = (Turn::new(&logged, latest, position), logged.run);
            if !run.name.is_empty() && named.get(&run.name).is_none_or(|given| given.0 < turn) {
                named.insert(run.name.clone(), (turn, run.key()));
            }
            match jobs.get_mut(&run.key()) {
                Some(sum) => sum.add(run, turn),
                None => drop(jobs.insert(run.key(), Sum::new(run, turn))),
            }
        }
        let mut jobs: Vec<Sum> = jobs.into_values().collect();
        jobs.sort_unstable_by_key(|sum| sum.last);
        // A program cannot start over, since its input is gone.
        jobs.retain(|Sum { job, .. }| {
            (job.goal, job.status, job.checkpoint) != (Goal::Stream, Status::Suspended, None)
        });
        for Sum { job, .. } in &mut jobs {
            if named.get(&job.name).is_some_and(|given| given.1 != job.key()) {
                job.name.clear();
            }
        }
        Ok(jobs.into_iter().map(|sum| sum.job).collect())
    }
}

/// Puts runs in the order in which they ran.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Turn {
    pub(super) time: u64,
    position: usize,
}

impl Turn {
    /// `latest` is the latest stamp in the log, up to this run's `position` there.
    ///
    /// An imported run goes by its own stamp, so that the order of imports does not matter. One that
    /// ran here follows all before it, whatever the clocks said.
    pub(super) fn new(logged: &LoggedRun, latest: u64, position: usize) -> Turn {
        Turn { time: if logged.is_imported { logged.stamp } else { latest }, position }
    }
}

/// The runs of one job so far.
pub(super) struct Sum {
    pub(super) job: Run,
    first: Turn,
    pub(super) last: Turn,
}

impl Sum {
    pub(super) fn new(job: Run, turn: Turn) -> Sum {
        Sum { job, first: turn, last: turn }
    }

    pub(super) fn add(&mut self, run: Run, turn: Turn) {
        let job = &mut self.job;
        job.steps = job.steps.saturating_add(run.steps);
        job.microseconds = job.microseconds.saturating_add(run.microseconds);
        if job.status == Status::Suspended || run.status != Status::Suspended && turn > self.last {
            job.status = run.status;
        }
        let is_latest = turn > self.last;
        if is_latest {
            (self.last, job.ended, job.remember) = (turn, run.ended, run.remember);
            job.is_raced = run.is_raced;
        }
        // The checkpoint that was logged last is the best, since an import leaves out one that is behind.
        job.checkpoint =
            run.checkpoint.or(job.checkpoint).filter(|_| job.status == Status::Suspended);
        for (kept, given) in [(&mut job.name, run.name), (&mut job.notation, run.notation)] {
            if !given.is_empty() && (is_latest || kept.is_empty()) {
                *kept = given;
            }
        }
        if turn < self.first {
            (self.first, job.label) = (turn, run.label);
        }
    }
}
