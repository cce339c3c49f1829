//! A store's sizes and counts.

use super::Store;
use crate::{
    error::Result,
    prune::Space,
    reduce::known_status,
    store::{FORMAT_VERSION, Status},
};

/// A job that is logged as suspended may have been finished by another's work. The sizes in
/// [`Info`] allow for that in this many of the latest.
const SUSPENDED_JOBS_SEEN: usize = 100;

/// A store's sizes and counts.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Info {
    /// The version of its format.
    pub format: u64,
    /// The distinct terms that it holds.
    pub nodes: u64,
    /// The most that it can hold.
    pub max_nodes: u64,
    /// The nodes, oldest first, whose addresses are all saved.
    pub addressed_nodes: u64,
    /// The number of [jobs](Store::jobs).
    pub jobs: u64,
    /// The number of [learned rules](Store::rules).
    pub rules: u64,
    /// The bytes in use.
    pub bytes: u64,
    /// The disk space of all its files; 0 in memory.
    pub disk_bytes: u64,
    /// The bytes in use, by kind of file.
    pub bytes_by_file: BytesByFile,
    /// The same, by the work that made them. These are estimates.
    pub bytes_by_work: BytesByWork,
}

/// The fields of a [`Space`], which explains them.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct BytesByFile {
    pub terms: u64,
    pub index: u64,
    pub verdicts: u64,
    pub addresses: u64,
    pub logs: u64,
}

/// About how many bytes hold the terms that jobs were the first to make.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct BytesByWork {
    /// Those of jobs that have not ended.
    pub suspended: u64,
    /// Those of jobs that have.
    pub finished: u64,
    /// The rest of the store.
    pub other: u64,
}

impl Store {
    /// The bytes in use, which [`Options::max_growth`](crate::Options::max_growth) counts.
    /// Unlike [`Store::info`], this takes no time.
    pub fn bytes(&self) -> u64 {
        self.arena.bytes()
    }

    /// The same, without what other writers added or pruned while its runs
    /// [took turns](crate::Options::take_turns). It shows how much those runs have grown the store.
    pub fn own_bytes(&self) -> u64 {
        self.arena.own_bytes()
    }

    /// Where those bytes are: in which kinds of file, and in which jobs. This reads the whole list
    /// of jobs, which [`Store::info`] and [`Store::bytes_of_job`] do not.
    ///
    /// # Errors
    /// If the store is damaged.
    pub fn space(&self) -> Result<Space> {
        Space::of(&self.arena)
    }

    /// Its sizes and counts.
    ///
    /// # Errors
    /// If the store is damaged, or its folder cannot be listed.
    pub fn info(&self) -> Result<Info> {
        let (arena, jobs) = (&self.arena, self.arena.job_search()?);
        let [mut finished, mut suspended] = jobs.index.totals.job_nodes;
        for job in jobs.latest(true).take(SUSPENDED_JOBS_SEEN) {
            let job = job?;
            if known_status(arena, &job)? != Status::Suspended {
                let nodes = jobs.nodes_of(&job)?;
                finished = finished.saturating_add(nodes);
                suspended = suspended.saturating_sub(nodes);
            }
        }
        let space = Space::by_file(arena);
        let [finished, suspended] = [finished, suspended].map(|nodes| space.of_nodes(nodes));
        let other = arena.bytes().saturating_sub(finished).saturating_sub(suspended);
        let Space { terms, index, verdicts, addresses, logs, .. } = space;
        Ok(Info {
            format: FORMAT_VERSION,
            nodes: arena.node_count(),
            max_nodes: u64::from(crate::store::MAX_NODES - 1),
            addressed_nodes: u64::from(arena.addressed_end() - 1),
            jobs: jobs.index.totals.jobs,
            rules: arena.rules().try_fold(0, |count, rule| rule.map(|_| count + 1))?,
            bytes: arena.bytes(),
            disk_bytes: arena.folder().map_or(Ok(0), |folder| folder.disk_bytes())?,
            bytes_by_file: BytesByFile { terms, index, verdicts, addresses, logs },
            bytes_by_work: BytesByWork { suspended, finished, other },
        })
    }
}
