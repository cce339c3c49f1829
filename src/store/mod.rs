//! The store: mapped files of nodes, links, addresses, jobs and rules. The SCD machine works on them
//! directly, and has no heap of its own.
//!
//! docs/store-format.md has the bytes and the argument for crash safety. In short: the structure of
//! a committed node never changes, though its link and marks may. Any word that points past the
//! last commit is *void*. Readers ignore such words, and recovery clears them.

mod addresses;
pub(crate) mod checksum;
pub(crate) mod column;
mod commit;
mod excerpt;
mod filter;
pub(crate) mod generation;
pub(crate) mod header;
pub(crate) mod index;
mod job_index;
mod job_log;
mod job_search;
pub(crate) mod jobs;
mod lease;
pub(crate) mod leaves;
mod links;
pub(crate) mod log;
pub(crate) mod node;
mod nodes;
mod notice;
pub(crate) mod open;
mod queue;
mod rules;
pub(crate) mod run_record;
mod running;
mod table;
mod terms;
#[cfg(test)]
pub(crate) mod tests;
mod turns;
mod words;

use std::sync::{
    OnceLock,
    atomic::{AtomicU32, AtomicU64},
};

pub(crate) use excerpt::excerpt;
pub(crate) use header::FORMAT_VERSION;
pub(crate) use job_search::JobSearch;
pub(crate) use jobs::{Checkpoint, JobKey, LoggedRun, Run};
pub use jobs::{Goal, Remember, Status};
pub(crate) use lease::Lease;
pub(crate) use links::Verdict;
pub(crate) use node::{Arity, Attributes, Link, MAX_NODES, Node};
pub(crate) use nodes::{NodeRef, Nodes};
pub(crate) use open::Wait;
pub(crate) use queue::{Ticket, Waiting, who_is_writing};
pub(crate) use rules::{Probe, RuleRecord};
pub(crate) use running::Running;
pub(crate) use words::Words;

use self::{
    column::{Column, Home},
    filter::Filter,
    header::Header,
    job_index::JobIndex,
    log::Log,
    open::Writer,
    table::Table,
};
pub(crate) use crate::platform::disk::Folder;
pub use crate::term::Mode;
use crate::{
    error::{Error, Result},
    platform::Instant,
    term::Id,
};

/// A store's columns, open for writing or as one commit left them.
pub(crate) struct Arena {
    pub(crate) nodes: Column<Node>,
    /// A checksum of the two words that say what each node is, taken in the order of the ids.
    pub(crate) node_checksum: u64,
    /// Finds the leaves, and the applications that did not fit in a list: see [`index`].
    pub(crate) index: Table,
    filter: Filter,
    /// For each mode, the verdict of each node. The nodes past a column's end have none.
    pub(crate) normal_links: [Column<AtomicU32>; 3],
    pub(crate) leaves: Log,
    pub(crate) jobs: Log,
    /// It is empty only in a store of an older format: see [`Arena::job_search`].
    job_index: OnceLock<JobIndex>,
    pub(crate) rules: Log,
    /// The addresses of the oldest nodes, by id. Those of later nodes have not been worked out.
    pub(crate) addresses: Column<[AtomicU64; 4]>,
    pub(crate) address_index: Table,
    pub(crate) home: Home,
    pub(crate) committed: Header,
    /// When the header was last written.
    committed_at: Instant,
    /// How many committed links now point to uncommitted nodes. A crash would clear those links.
    links_at_risk: u64,
    writer: Option<Writer>,
    turns: turns::Turns,
}

impl Arena {
    /// One more than the highest id.
    #[inline(always)]
    pub(crate) fn end(&self) -> u32 {
        self.nodes.len() as u32
    }

    pub(crate) fn node_count(&self) -> u64 {
        u64::from(self.end()) - 1
    }

    /// Every node, oldest first.
    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        (1..self.end()).map(Id)
    }

    #[inline(always)]
    pub(crate) fn view(&self) -> Nodes<'_> {
        Nodes(&self.nodes)
    }

    #[inline(always)]
    pub(crate) fn node(&self, id: Id) -> Result<&Node> {
        self.view().get(id)
    }

    #[inline(always)]
    pub(crate) fn attributes(&self, id: Id) -> Result<Attributes> {
        self.view().attributes(id)
    }

    /// As [`Nodes::parts`].
    #[inline(always)]
    pub(crate) fn parts(&self, id: Id) -> Result<Option<(Id, Id)>> {
        self.view().parts(id)
    }

    /// As [`Nodes::application`].
    #[inline(always)]
    pub(crate) fn application(&self, id: Id) -> Result<(Id, Id)> {
        self.view().application(id)
    }

    /// The index of the jobs, unless that is only in a reader's memory.
    fn stored_job_index(&self) -> Option<&JobIndex> {
        self.job_index.get().filter(|_| self.is_writable() || !self.committed.is_of_older_format())
    }

    /// The bytes of the jobs with their index, and of the rules.
    pub(crate) fn log_bytes(&self) -> u64 {
        let index = self.stored_job_index().map_or(0, JobIndex::bytes);
        self.jobs.words.bytes() + index + self.rules.words.bytes()
    }

    /// The bytes in use, in all columns.
    pub(crate) fn bytes(&self) -> u64 {
        let logs = [self.leaves.words.bytes(), self.log_bytes()];
        let links = self.normal_links.each_ref().map(Column::bytes);
        let tables = [&self.index, &self.address_index].map(Table::bytes);
        let rest = [self.nodes.bytes(), self.addresses.bytes()];
        logs.into_iter().chain(links).chain(tables).chain(rest).sum()
    }
}

#[cold]
pub(crate) fn malformed(id: Id) -> Error {
    Error::damaged(format_args!("node {} is malformed", id.0))
}
