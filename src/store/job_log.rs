//! The log of runs, from which the list of jobs is added up.

use rustc_hash::FxHashMap;

use super::{
    Arena, Goal, JobKey, LoggedRun, Run, Status,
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
        self.jobs.words.reserve(self.jobs.words.len() + RUN_WORDS)
    }

    /// Logs a run that has just ended.
    pub(crate) fn append_run(&mut self, run: &Run) -> Result<()> {
        let stamp = SystemTime::UNIX_EPOCH.elapsed().map_or(0, |time| time.as_nanos() as u64);
        let (run, nodes_end) = (run.clone(), self.end());
        self.append_logged_run(LoggedRun { run, stamp, nodes_end, is_imported: false })
    }

    pub(crate) fn append_logged_run(&mut self, logged: LoggedRun) -> Result<()> {
        self.jobs.append(&LogRecord(RunRecord::of(logged))).map(drop)
    }

    /// The runs, in the order of the log. A garbled one is the last.
    pub(crate) fn logged_runs(&self) -> impl Iterator<Item = Result<LoggedRun>> {
        self.logged_runs_from(0)
    }

    pub(super) fn logged_runs_from(&self, word: usize) -> impl Iterator<Item = Result<LoggedRun>> {
        let malformed = || Error::damaged("a record in the jobs file is malformed");
        let records = self.jobs.records_from::<LogRecord>(word);
        records.map(move |record| record?.0.checked(self.end()).ok_or_else(malformed))
    }

    /// The runs, in the order of the log. A garbled one is the last.
    pub(crate) fn runs(&self) -> impl Iterator<Item = Result<Run>> {
        self.logged_runs().map(|logged| Ok(logged?.run))
    }

    /// The runs added up for each term, mode and goal, in the order in which they last ran.
    pub(crate) fn jobs(&self) -> Result<Vec<Run>> {
        let mut jobs: FxHashMap<JobKey, Sum> = FxHashMap::default();
        let mut named: FxHashMap<String, (Turn, JobKey)> = FxHashMap::default();
        let mut latest = 0;
        for (position, logged) in self.logged_runs().enumerate() {
            let LoggedRun { run, stamp, is_imported, .. } = logged?;
            // Imported runs go by their time, so that the order of imports does not matter.
            // One that ran here follows all before it, whatever the clocks said.
            latest = stamp.max(latest);
            let turn = (if is_imported { stamp } else { latest }, position);
            if !run.name.is_empty() && named.get(&run.name).is_none_or(|given| given.0 < turn) {
                named.insert(run.name.clone(), (turn, run.key()));
            }
            match jobs.get_mut(&run.key()) {
                Some(sum) => sum.add(run, turn),
                None => drop(jobs.insert(run.key(), Sum { job: run, first: turn, last: turn })),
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

/// A run's time, and its position in the log.
type Turn = (u64, usize);

/// The runs of one job so far.
struct Sum {
    job: Run,
    first: Turn,
    last: Turn,
}

impl Sum {
    fn add(&mut self, run: Run, turn: Turn) {
        let job = &mut self.job;
        job.steps = job.steps.saturating_add(run.steps);
        job.microseconds = job.microseconds.saturating_add(run.microseconds);
        if job.status == Status::Suspended || run.status != Status::Suspended && turn > self.last {
            job.status = run.status;
        }
        let is_latest = turn > self.last;
        if is_latest {
            (self.last, job.ended, job.remember) = (turn, run.ended, run.remember);
        }
        // An import logs a checkpoint only if it is further on.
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
