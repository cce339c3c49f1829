//! Where a store's space is.

use rustc_hash::FxHashMap;

use crate::{
    error::Result,
    pack::runs_with_nodes,
    store::{Arena, Goal, Mode},
    term::Address,
};

/// Where a store's space is. The five fields add up to [`Store::bytes`](crate::Store::bytes).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Space {
    /// The bytes of the terms, with their head links, names and integers.
    pub terms: u64,
    /// Those of the table that finds a term by its parts.
    pub index: u64,
    /// Those of the normal-form links, and of the marks of being cyclic or suspended.
    pub verdicts: u64,
    /// Those of the saved addresses, with their index.
    pub addresses: u64,
    /// Those of the lists of jobs and of learned rules.
    pub logs: u64,
    node_count: u64,
    nodes_by_job: FxHashMap<(Address, Mode, Goal), u64>,
}

impl Space {
    pub(crate) fn of(arena: &Arena) -> Result<Space> {
        let mut nodes_by_job = FxHashMap::default();
        for made in runs_with_nodes(arena) {
            let (run, nodes) = made?;
            *nodes_by_job.entry((run.address, run.mode, run.goal)).or_default() +=
                nodes.len() as u64;
        }
        Ok(Space { nodes_by_job, ..Space::by_file(arena) })
    }

    /// The five fields alone, which take no time.
    pub(crate) fn by_file(arena: &Arena) -> Space {
        Space {
            terms: arena.nodes.bytes() + arena.leaves.words.bytes(),
            index: arena.index.bytes(),
            verdicts: arena.normal_links.iter().map(|column| column.bytes()).sum(),
            addresses: arena.addresses.bytes() + arena.address_index.bytes(),
            logs: arena.log_bytes(),
            node_count: arena.node_count(),
            nodes_by_job: FxHashMap::default(),
        }
    }

    /// About how many bytes hold the terms that a [job](crate::Job)'s runs were the first to make.
    /// Later jobs may use those too.
    pub fn of_job(&self, address: Address, mode: Mode, goal: Goal) -> u64 {
        self.of_nodes(self.nodes_by_job.get(&(address, mode, goal)).copied().unwrap_or(0))
    }

    /// Takes each node to cost what the average one does.
    pub(crate) fn of_nodes(&self, nodes: u64) -> u64 {
        let all = u128::from(self.terms + self.index + self.verdicts);
        (all * u128::from(nodes) / u128::from(self.node_count)) as u64
    }
}
