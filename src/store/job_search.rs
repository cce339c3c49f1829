//! Finding jobs through [their index](super::job_index), and keeping that up with the log.

use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::{
    Arena, Checkpoint, LoggedRun, Run,
    column::Home,
    job_index::{Entry, Group, JobIndex, Place, damaged_index},
    job_log::{Sum, Turn},
    log::checksum,
};
use crate::{error::Result, term::AddressPrefix};

/// An index, and the store whose log it is for.
#[derive(Clone, Copy)]
pub(crate) struct JobSearch<'a> {
    arena: &'a Arena,
    pub(crate) index: &'a JobIndex,
}

impl Arena {
    /// A store of format 1 or 2 has no index, so its reader makes one in memory at first need.
    pub(crate) fn job_search(&self) -> Result<JobSearch<'_>> {
        let index = match self.job_index.get() {
            Some(index) => index,
            None => self.index_log(&Home::Memory).map(|it| self.job_index.get_or_init(|| it))?,
        };
        Ok(JobSearch { arena: self, index })
    }

    /// Makes an index from the log.
    pub(super) fn index_log(&self, home: &Home) -> Result<JobIndex> {
        let mut index = JobIndex::create(home)?;
        for placed in self.placed_runs() {
            let (offset, logged) = placed?;
            let place = JobSearch { arena: self, index: &index }.place(&logged)?;
            index.reserve(home)?;
            index.add(offset, &logged, &place)?;
        }
        Ok(index)
    }

    /// Gives an error of damage unless the index is what the log would make.
    pub(crate) fn refuse_damaged_job_index(&self) -> Result<()> {
        let Some(index) = self.job_index.get() else { return Ok(()) };
        index.agrees_with(&self.index_log(&Home::Memory)?).then_some(()).ok_or_else(damaged_index)
    }
}

impl<'a> JobSearch<'a> {
    fn run(self, number: u32) -> Result<(LoggedRun, Turn)> {
        let entry = self.index.entry(number)?;
        let logged = self.arena.run_at(entry.offset.get())?;
        let turn = Turn::new(&logged, entry.latest(), number as usize);
        Ok((logged, turn))
    }

    /// The first entry of the group with this hash whose run `is_it`.
    fn first(self, hash: u32, group: Group, is_it: impl Fn(&Run) -> bool) -> Result<Option<u32>> {
        for first in self.index.firsts(hash, group) {
            if is_it(&self.run(first)?.0.run) {
                return Ok(Some(first));
            }
        }
        Ok(None)
    }

    /// The first entry of the job that `run` is of. Its id for the term need not be this store's.
    fn first_of_job(self, run: &Run) -> Result<Option<u32>> {
        self.first(JobIndex::hash(run, Group::Job), Group::Job, |other| other.is_same_job(run))
    }

    /// The first entry that took a name, and the last, whose job has it now.
    fn takers(self, name: &str) -> Result<Option<(u32, u32)>> {
        let first = self.first(checksum(name.as_bytes()), Group::Name, |run| run.name == name)?;
        first.map(|first| Ok((first, self.index.last(first, Group::Name)?))).transpose()
    }

    /// Where a run would go if it were logged now.
    pub(super) fn place(self, logged: &LoggedRun) -> Result<Place> {
        let (job, end) = (self.first_of_job(&logged.run)?, self.index.end());
        if logged.run.name.is_empty() {
            return Ok(Place { job, name: None });
        }
        let latest = logged.stamp.max(self.index.entries[end as usize - 1].latest());
        let name = match self.takers(&logged.run.name)? {
            // An imported run does not take a name that was given after it.
            Some((_, last)) if self.run(last)?.1 > Turn::new(logged, latest, end as usize) => None,
            takers => Some(takers.map(|(first, _)| first)),
        };
        Ok(Place { job, name })
    }

    /// Adds up the job whose first entry is `first`, unless it is not listed.
    fn sum(self, first: u32) -> Result<Option<Sum>> {
        let last = self.index.last(first, Group::Job)?;
        let (mut later, mut number) = (Vec::new(), last);
        while number != first {
            later.push(number);
            number = self.index.previous(number)?;
        }
        let (logged, turn) = self.run(first)?;
        let mut sum = Sum::new(logged.run, turn);
        for &number in later.iter().rev() {
            self.run(number).map(|(logged, turn)| sum.add(logged.run, turn))?;
        }
        if !sum.job.name.is_empty() && self.holder(&sum.job.name)? != Some(first) {
            sum.job.name.clear();
        }
        Ok(self.index.entry(last)?.is_listed(sum.job.goal).then_some(sum))
    }

    fn job(self, first: u32) -> Result<Option<Run>> {
        Ok(self.sum(first)?.map(|sum| sum.job))
    }

    /// The first entry of the job that last took a name.
    fn holder(self, name: &str) -> Result<Option<u32>> {
        let job = |(_, last)| Ok(self.index.entry(last)?.first(Group::Job));
        self.takers(name)?.map(job).transpose()
    }

    /// The job that a run is of, if it has been logged.
    pub(crate) fn job_of(self, run: &Run) -> Result<Option<Run>> {
        self.first_of_job(run)?.map_or(Ok(None), |first| self.job(first))
    }

    fn last_of_job(self, run: &Run) -> Result<Option<&'a Entry>> {
        let last = |first| self.index.entry(self.index.last(first, Group::Job)?);
        self.first_of_job(run)?.map(last).transpose()
    }

    /// The latest checkpoint of the job that a run is of.
    pub(crate) fn checkpoint_of(self, run: &Run) -> Result<Option<Checkpoint>> {
        Ok(self.last_of_job(run)?.and_then(Entry::checkpoint))
    }

    /// The nodes that all the runs of that job have made.
    pub(crate) fn nodes_of(self, run: &Run) -> Result<u64> {
        Ok(self.last_of_job(run)?.map_or(0, |last| last.job_nodes.get().into()))
    }

    pub(crate) fn named(self, name: &str) -> Result<Option<Run>> {
        let job = self.holder(name)?.map_or(Ok(None), |first| self.job(first))?;
        // It may have been given another name since.
        Ok(job.filter(|job| job.name == name))
    }

    /// The jobs whose addresses start with `prefix`, in the order in which they last ran.
    pub(crate) fn at(self, prefix: &AddressPrefix) -> Result<Vec<Run>> {
        let firsts = self.index.firsts(prefix.first_word(), Group::Job);
        let sums = firsts.filter_map(|first| self.sum(first).transpose());
        let mut sums = sums.collect::<Result<Vec<_>>>()?;
        sums.retain(|sum| prefix.matches(&sum.job.address));
        sums.sort_unstable_by_key(|sum| sum.last);
        // A run that is the first of its job and of its name is in the table twice.
        sums.dedup_by_key(|sum| sum.last);
        Ok(sums.into_iter().map(|sum| sum.job).collect())
    }

    /// The jobs, starting with the one that ran last. With `only_suspended` it passes over those
    /// that are logged as having ended, at no cost.
    pub(crate) fn latest(self, only_suspended: bool) -> impl Iterator<Item = Result<Run>> {
        let mut walk = Walk {
            search: self,
            only_suspended,
            unread_end: self.index.end(),
            read: BinaryHeap::new(),
            met: FxHashSet::default(),
        };
        let mut has_failed = false;
        std::iter::from_fn(move || {
            let next = if has_failed { None } else { walk.next().transpose() };
            next.inspect(|next| has_failed = next.is_err())
        })
    }
}

/// Goes through the runs from the latest back. An imported run may be older than those before it in
/// the log, so a run waits in `read` until no unread one can be later.
struct Walk<'a> {
    search: JobSearch<'a>,
    only_suspended: bool,
    unread_end: u32,
    /// Each run's turn, with the first entry of its job.
    read: BinaryHeap<(Turn, u32)>,
    /// The first entries of the jobs that have been given.
    met: FxHashSet<u32>,
}

impl Walk<'_> {
    fn next(&mut self) -> Result<Option<Run>> {
        let index = self.search.index;
        loop {
            let unread = match self.only_suspended {
                true => index.suspended_before(self.unread_end)?,
                false => self.unread_end - 1,
            };
            let latest_unread = index.entries[unread as usize].latest();
            match self.read.peek() {
                Some(&(turn, first)) if turn.time >= latest_unread || unread == 0 => {
                    self.read.pop();
                    if self.met.insert(first)
                        && let Some(job) = self.search.job(first)?
                    {
                        return Ok(Some(job));
                    }
                }
                None if unread == 0 => return Ok(None),
                _ => {
                    self.unread_end = unread;
                    let first = index.entry(unread)?.first(Group::Job);
                    let is_wanted = !self.only_suspended
                        || index.entry(index.last(first, Group::Job)?)?.is_suspended();
                    if is_wanted && !self.met.contains(&first) {
                        self.read.push((self.search.run(unread)?.1, first));
                    }
                }
            }
        }
    }
}
