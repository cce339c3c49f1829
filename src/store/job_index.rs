//! An index to the log of runs, so that finding one job never needs the whole log.
//!
//! It has an entry for each run, in the order of the log. A table finds the first entry of a job by
//! its address, and of a name by its checksum. That entry says which is the last, and each entry
//! leads back to the one before it. All of this can be worked out again from the log.

use super::{
    Checkpoint, Goal, LoggedRun, MAX_NODES, Run, Status,
    column::{Column, Home},
    log::checksum,
    node::Word,
    table::{Table, TableSize},
};
use crate::{
    error::{Error, Result},
    platform::Plain,
    term::Id,
};

pub(super) const RUNS: &str = "runs";
pub(super) const JOB_INDEX: &str = "job-index";
const MOST: usize = MAX_NODES as usize;

// An entry's flags say how its job stands after its run.
const SUSPENDED: u32 = 1;
const HAS_HEAP: u32 = 1 << 1;

/// The two ways in which runs are grouped.
#[derive(Clone, Copy)]
pub(super) enum Group {
    /// The runs of one job.
    Job,
    /// The runs that gave one name to their jobs. The last of them has the name now.
    Name,
}

/// What is known of one run. Entries are numbered from 1, and 0 stands for none.
#[repr(C)]
pub(super) struct Entry {
    /// The offset of its record in the log.
    pub(super) offset: Word,
    /// For each [`Group`], the first entry of the one that it is in.
    first: [Word; 2],
    /// In the first entry of a group, the last. These are the only words that ever change.
    last: [Word; 2],
    /// The job's run before this one.
    previous: Word,
    /// The latest earlier entry that left a job suspended.
    previous_suspended: Word,
    flags: Word,
    /// The nodes that the job's runs have made, up to this one.
    pub(super) job_nodes: Word,
    /// The job's checkpoint after this run, and the nodes that saving it made.
    checkpoint: Word,
    checkpoint_nodes: Word,
    /// The low and high halves of the latest stamp of any run up to this one.
    latest: [Word; 2],
}

// SAFETY: it is `repr(C)`, and holds only transparent wrappers of `AtomicU32`.
#[allow(unsafe_code)]
unsafe impl Plain for Entry {}

impl Entry {
    pub(super) fn first(&self, group: Group) -> u32 {
        self.first[group as usize].get()
    }

    pub(super) fn is_suspended(&self) -> bool {
        self.flags.get() & SUSPENDED != 0
    }

    pub(super) fn checkpoint(&self) -> Option<Checkpoint> {
        let kind =
            if self.flags.get() & HAS_HEAP != 0 { Checkpoint::Heap } else { Checkpoint::Term };
        Some(Id(self.checkpoint.get())).filter(|&id| id != Id::NONE).map(kind)
    }

    pub(super) fn latest(&self) -> u64 {
        u64::from(self.latest[1].get()) << 32 | u64::from(self.latest[0].get())
    }

    /// A program cannot start over, since its input is gone. So with no checkpoint it is no job.
    pub(super) fn is_listed(&self, goal: Goal) -> bool {
        goal != Goal::Stream || !self.is_suspended() || self.checkpoint().is_some()
    }

    /// The words that never change.
    fn fixed_words(&self) -> [u32; 11] {
        let Entry { first: [job, name], latest: [low, high], .. } = self;
        let (offset, previous, suspended) =
            (&self.offset, &self.previous, &self.previous_suspended);
        let (flags, nodes, saved) = (&self.flags, &self.job_nodes, &self.checkpoint_nodes);
        [offset, job, name, previous, suspended, flags, nodes, &self.checkpoint, saved, low, high]
            .map(Word::get)
    }
}

/// Sums over the whole log.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Totals {
    pub(crate) jobs: u64,
    /// The nodes that were made by jobs which have ended, and by those which are logged as suspended.
    pub(crate) job_nodes: [u64; 2],
    /// The nodes that were made in saving heaps which are no longer any job's checkpoint.
    pub(crate) replaced_nodes: u64,
    /// The highest `nodes_end` of any run.
    pub(crate) nodes_end: u64,
}

/// What the header holds of the index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct JobIndexSize {
    pub(crate) entries: u64,
    pub(crate) table: TableSize,
    pub(crate) totals: Totals,
}

pub(crate) struct JobIndex {
    pub(super) entries: Column<Entry>,
    pub(super) table: Table,
    pub(crate) totals: Totals,
}

/// Where a new run goes.
pub(super) struct Place {
    /// The first entry of its job, or `None` if it is that.
    pub(super) job: Option<u32>,
    /// The same for its name, if it takes one.
    pub(super) name: Option<Option<u32>>,
}

impl JobIndex {
    pub(super) fn create(home: &Home) -> Result<JobIndex> {
        let mut entries = Column::create(home, RUNS, MOST)?;
        entries.push()?;
        Ok(JobIndex { entries, table: Table::create(home, JOB_INDEX)?, totals: Totals::default() })
    }

    pub(super) fn open(home: &Home, size: JobIndexSize) -> Result<JobIndex> {
        if size.entries == 0 {
            return Err(damaged_index());
        }
        let entries = Column::open(home, RUNS, MOST, size.entries)?;
        let table = Table::open(home, JOB_INDEX, size.table)?;
        Ok(JobIndex { entries, table, totals: size.totals })
    }

    pub(super) fn size(&self) -> JobIndexSize {
        JobIndexSize { entries: self.end().into(), table: self.table.size(), totals: self.totals }
    }

    pub(super) fn return_to(&mut self, home: &Home, size: JobIndexSize) -> Result<()> {
        self.totals = size.totals;
        self.entries.return_to(size.entries)?;
        self.table.return_to(home, size.table)
    }

    pub(super) fn bytes(&self) -> u64 {
        self.entries.bytes() + self.table.bytes()
    }

    /// One more than the number of the last entry.
    pub(super) fn end(&self) -> u32 {
        self.entries.len() as u32
    }

    pub(super) fn entry(&self, number: u32) -> Result<&Entry> {
        self.entries.get(number as usize).filter(|_| number != 0).ok_or_else(damaged_index)
    }

    pub(super) fn hash(run: &Run, group: Group) -> u32 {
        match group {
            Group::Job => run.address.first_word(),
            Group::Name => checksum(run.name.as_bytes()),
        }
    }

    /// The first entries of the groups that may have this hash.
    pub(super) fn firsts(&self, hash: u32, group: Group) -> impl Iterator<Item = u32> {
        let is_first =
            move |&number: &u32| self.entry(number).is_ok_and(|it| it.first(group) == number);
        self.table.candidates(hash).map(|id| id.0).filter(is_first)
    }

    /// The last entry of the group that starts with `first`.
    pub(super) fn last(&self, first: u32, group: Group) -> Result<u32> {
        let is_in = |number: &u32| self.entry(*number).is_ok_and(|it| it.first(group) == first);
        let last = self.entry(first)?.last[group as usize].get();
        // To a reader the word is void if a writer has added to the group since the commit.
        let last = if last < self.end() { Some(last) } else { (first..self.end()).rfind(is_in) };
        last.filter(is_in).ok_or_else(damaged_index)
    }

    /// The job's entry before this one, or 0.
    pub(super) fn previous(&self, number: u32) -> Result<u32> {
        Some(self.entry(number)?.previous.get()).filter(|&it| it < number).ok_or_else(damaged_index)
    }

    /// The latest entry before `end` that left its job suspended, or 0.
    pub(super) fn suspended_before(&self, end: u32) -> Result<u32> {
        let Ok(entry) = self.entry(end - 1) else { return Ok(0) };
        let found = if entry.is_suspended() { end - 1 } else { entry.previous_suspended.get() };
        Some(found).filter(|&found| found < end).ok_or_else(damaged_index)
    }

    /// Sees that adding one run cannot fail for lack of space.
    pub(super) fn reserve(&mut self, home: &Home) -> Result<()> {
        self.entries.reserve(self.entries.len() + 1)?;
        self.table.reserve(home, 2)
    }

    /// Adds the run whose record is at `offset`.
    pub(super) fn add(&mut self, offset: u32, logged: &LoggedRun, place: &Place) -> Result<()> {
        let (run, number) = (&logged.run, self.end());
        let previous = place.job.map_or(Ok(0), |first| self.last(first, Group::Job))?;
        let previous_suspended = self.suspended_before(number)?;
        let latest = logged.stamp.max(self.entries[number as usize - 1].latest());
        self.entries.push()?;
        let entry = &self.entries[number as usize];
        entry.offset.set(offset);
        entry.previous.set(previous);
        entry.previous_suspended.set(previous_suspended);
        entry.latest[0].set(latest as u32);
        entry.latest[1].set((latest >> 32) as u32);
        let before = place.job.map(|_| &self.entries[previous as usize]);
        self.totals.count(before, entry, logged);
        for (group, first) in [(Group::Job, Some(place.job)), (Group::Name, place.name)] {
            let Some(first) = first else { continue };
            if first.is_none() {
                self.table.insert(JobIndex::hash(run, group), Id(number))?;
            }
            let first = first.unwrap_or(number);
            entry.first[group as usize].set(first);
            self.entries[first as usize].last[group as usize].set(number);
        }
        Ok(())
    }

    /// Forgets the runs that a crash has undone.
    pub(super) fn recover(&mut self) {
        let end = self.end();
        // Going backwards, the first entry that is met of a group is its last.
        for (number, entry) in self.entries.iter().enumerate().rev() {
            for (group, first) in entry.first.iter().enumerate() {
                let last = self.entry(first.get()).map(|first| &first.last[group]);
                last.iter()
                    .filter(|last| last.get() >= end)
                    .for_each(|last| last.set(number as u32));
            }
        }
        self.table.cut_back(end);
    }

    /// The heaps that were a job's checkpoint, and are no longer.
    pub(crate) fn replaced_heaps(&self) -> Vec<Id> {
        let replaced = |entry: &Entry| match self.entry(entry.previous.get()).ok()?.checkpoint()? {
            old @ Checkpoint::Heap(heap) if entry.checkpoint() != Some(old) => Some(heap),
            _ => None,
        };
        self.entries.iter().filter_map(replaced).collect()
    }

    /// Whether it gives every answer that `fresh` does, which has just been made from the log.
    pub(super) fn agrees_with(&self, fresh: &JobIndex) -> bool {
        let mut entries = self.entries.iter().zip(fresh.entries.iter());
        let is_found = |(hash, Id(number)): (u32, Id)| {
            self.table.candidates(hash).any(|id| id.0 == number)
                && [Group::Job, Group::Name]
                    .into_iter()
                    .all(|group| self.last(number, group).ok() == fresh.last(number, group).ok())
        };
        (self.end(), self.totals) == (fresh.end(), fresh.totals)
            && entries.all(|(own, fresh)| own.fixed_words() == fresh.fixed_words())
            && fresh.table.entries().all(is_found)
            && self.table.entries().filter(|(_, id)| id.0 < self.end()).count()
                == fresh.table.entries().count()
    }

    /// Whether any word points past the last entry.
    pub(crate) fn has_void_words(&self) -> bool {
        let lasts = self.entries.iter().flat_map(|entry| &entry.last).map(Word::get);
        lasts.chain(self.table.entries().map(|(_, id)| id.0)).any(|number| number >= self.end())
    }
}

impl Totals {
    /// Fills in how a job stands after a run, given how it stood `before`, and counts the change.
    fn count(&mut self, before: Option<&Entry>, entry: &Entry, logged: &LoggedRun) {
        let LoggedRun { run, nodes_end, .. } = logged;
        let earlier_end = self.nodes_end as u32;
        self.nodes_end = earlier_end.max(*nodes_end).into();
        let old = before.and_then(Entry::checkpoint);
        let old_nodes = before.map_or(0, |before| before.checkpoint_nodes.get());
        let new = run.checkpoint.or(old).filter(|_| run.status == Status::Suspended);
        if new != old && matches!(old, Some(Checkpoint::Heap(_))) {
            self.replaced_nodes = self.replaced_nodes.saturating_add(old_nodes.into());
        }
        entry.checkpoint.set(new.map_or(0, |new| new.term().0));
        let saved_nodes =
            if new == old { old_nodes } else { nodes_end.saturating_sub(earlier_end) };
        entry.checkpoint_nodes.set(saved_nodes);
        // A job that has ended stays so, whatever a later run was stopped at.
        let is_suspended =
            run.status == Status::Suspended && before.is_none_or(Entry::is_suspended);
        let has_heap = matches!(new, Some(Checkpoint::Heap(_)));
        entry.flags.set(u32::from(is_suspended) * SUSPENDED + u32::from(has_heap) * HAS_HEAP);
        let made = nodes_end.saturating_sub(earlier_end.max(run.term.0));
        entry.job_nodes.set(made.saturating_add(before.map_or(0, |it| it.job_nodes.get())));
        let changes = before.map(|before| (before, -1)).into_iter().chain([(entry, 1)]);
        for (job, sign) in changes.filter(|(job, _)| job.is_listed(run.goal)) {
            self.jobs = self.jobs.saturating_add_signed(sign);
            let nodes = &mut self.job_nodes[usize::from(job.is_suspended())];
            *nodes = nodes.saturating_add_signed(sign * i64::from(job.job_nodes.get()));
        }
    }
}

#[cold]
pub(super) fn damaged_index() -> Error {
    Error::damaged("the index of the jobs does not match their log")
}
