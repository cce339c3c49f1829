//! The list of past reductions.

use std::time::Duration;

use super::Store;
use crate::{
    error::Result,
    platform::SystemTime,
    prune::Space,
    reduce::known_status,
    store::{Arena, Goal, JobSearch, Mode, Remember, Run, Running, Status},
    term::{Address, AddressPrefix, Id},
};

/// All the runs on one term, in one mode and to one goal.
///
/// To resume it, [find](Store::find) its term and reduce that with its mode and goal. One
/// whose goal is [`Goal::Stream`] is resumed as a [`Program`](crate::Program).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Job {
    /// The address of the term.
    pub address: Address,
    /// The mode that it was reduced in.
    pub mode: Mode,
    /// How far it was to be reduced.
    pub goal: Goal,
    /// What became of it.
    pub status: Status,
    /// The steps of all its runs.
    pub steps: u64,
    /// The time of all its runs.
    pub time: Duration,
    /// When its last run ended, to the second.
    pub ended: SystemTime,
    /// What its last run was to remember.
    pub remember: Remember,
    /// The last [name](crate::Options::name) that it was given, unless a later job has that.
    pub name: Option<String>,
    /// The last [notation](crate::Options::notation) that it was given.
    pub notation: Option<String>,
    /// The start of the input, on one line.
    pub label: String,
}

impl Store {
    /// The jobs, in the order in which they last ran.
    ///
    /// # Errors
    /// If the store is damaged.
    pub fn jobs(&self) -> Result<Vec<Job>> {
        let mut jobs = self.latest_jobs()?.collect::<Result<Vec<_>>>()?;
        jobs.reverse();
        Ok(jobs)
    }

    /// The jobs, starting with the one that ran last. Only those that are taken cost any time.
    ///
    /// # Errors
    /// If the store is damaged.
    pub fn latest_jobs(&self) -> Result<impl Iterator<Item = Result<Job>>> {
        let list = List::of(self)?;
        let running = list.running.clone().into_iter().rev().map(Ok);
        Ok(running.chain(list.latest(false)))
    }

    /// The same for the jobs that are [suspended](Status::Suspended).
    ///
    /// # Errors
    /// If the store is damaged.
    pub fn latest_suspended_jobs(&self) -> Result<impl Iterator<Item = Result<Job>>> {
        let has_ended = |job: &Job| job.status != Status::Suspended;
        Ok(List::of(self)?.latest(true).filter(move |job| !job.as_ref().is_ok_and(has_ended)))
    }

    /// The job that has this [name](Job::name).
    ///
    /// # Errors
    /// If the store is damaged.
    pub fn job_named(&self, name: &str) -> Result<Option<Job>> {
        let list = List::of(self)?;
        let jobs = list.with_running(list.search.named(name)?)?;
        Ok(jobs.into_iter().rfind(|job| job.name.as_deref() == Some(name)))
    }

    /// The jobs whose addresses start with `prefix`, in the order in which they last ran.
    ///
    /// # Errors
    /// If the store is damaged.
    pub fn jobs_at(&self, prefix: &AddressPrefix) -> Result<Vec<Job>> {
        let list = List::of(self)?;
        let mut jobs = list.with_running(list.search.at(prefix)?)?;
        jobs.retain(|job| prefix.matches(&job.address));
        Ok(jobs)
    }

    /// As [`Space::of_job`], with no need to read the whole list of jobs.
    ///
    /// # Errors
    /// If the store is damaged.
    pub fn bytes_of_job(&self, job: &Job) -> Result<u64> {
        let run = Run::new(Id::NONE, job.address, job.mode, job.goal);
        Ok(Space::by_file(&self.arena).of_nodes(self.arena.job_search()?.nodes_of(&run)?))
    }
}

/// The jobs in the log, and those that are running, which stand in for what is logged of them.
struct List<'a> {
    arena: &'a Arena,
    search: JobSearch<'a>,
    running: Vec<Job>,
}

impl<'a> List<'a> {
    fn of(store: &'a Store) -> Result<List<'a>> {
        let (arena, search) = (&store.arena, store.arena.job_search()?);
        let mut announced = store.path().map(Running::all).unwrap_or_default();
        announced.sort_by_key(|run| run.ended);
        let mut running: Vec<Job> = Vec::new();
        for mut run in announced {
            if let Some(logged) = search.job_of(&run)? {
                let name = if run.name.is_empty() { &logged.name } else { &run.name };
                run = Run {
                    name: name.clone(),
                    remember: run.remember,
                    is_raced: run.is_raced,
                    ..logged
                };
            }
            let job = to_job(&run, Status::Running);
            running.iter_mut().for_each(|other| _ = other.name.take_if(|it| *it == run.name));
            running.push(job);
        }
        Ok(List { arena, search, running })
    }

    /// A job from the log, unless it is running.
    fn logged(&self, run: Run) -> Result<Option<Job>> {
        let mut job = to_job(&run, known_status(self.arena, &run)?);
        let key = |job: &Job| (job.address, job.mode, job.goal);
        if self.running.iter().any(|running| running.name == job.name) {
            job.name = None;
        }
        Ok(self.running.iter().all(|running| key(running) != key(&job)).then_some(job))
    }

    fn latest(self, only_suspended: bool) -> impl Iterator<Item = Result<Job>> {
        let found = self.search.latest(only_suspended);
        found.filter_map(move |found| found.and_then(|found| self.logged(found)).transpose())
    }

    fn with_running(&self, found: impl IntoIterator<Item = Run>) -> Result<Vec<Job>> {
        let logged = found.into_iter().filter_map(|found| self.logged(found).transpose());
        logged.chain(self.running.iter().cloned().map(Ok)).collect()
    }
}

fn to_job(run: &Run, status: Status) -> Job {
    // Text from somebody else's pack could hold a terminal's control codes.
    let shown = |text: &str| text.replace(char::is_control, " ");
    Job {
        address: run.address,
        mode: run.mode,
        goal: run.goal,
        status,
        steps: run.steps,
        time: Duration::from_micros(run.microseconds),
        ended: (SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(run.ended)))
            .unwrap_or(SystemTime::UNIX_EPOCH),
        remember: if run.is_raced { Remember::Auto } else { run.remember },
        name: Some(shown(&run.name)).filter(|name| !name.is_empty()),
        notation: Some(shown(&run.notation)).filter(|notation| !notation.is_empty()),
        label: shown(&run.label),
    }
}
