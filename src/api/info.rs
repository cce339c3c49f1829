//! A store's sizes and counts.

use super::Store;
use crate::{error::Result, prune::Space, store::FORMAT_VERSION};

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
}

impl Store {
    /// The bytes in use, which [`Options::max_growth`](crate::Options::max_growth) counts.
    /// Unlike [`Store::info`], this takes no time.
    pub fn bytes(&self) -> u64 {
        self.arena.bytes()
    }

    /// Where those bytes are: in which kinds of file, and in which jobs.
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
        let arena = &self.arena;
        Ok(Info {
            format: FORMAT_VERSION,
            nodes: arena.node_count(),
            max_nodes: u64::from(crate::store::MAX_NODES - 1),
            addressed_nodes: u64::from(arena.addressed_end() - 1),
            jobs: arena.jobs()?.len() as u64,
            rules: arena.rules().try_fold(0, |count, rule| rule.map(|_| count + 1))?,
            bytes: arena.bytes(),
            disk_bytes: arena.folder().map_or(Ok(0), |folder| folder.disk_bytes())?,
        })
    }
}
