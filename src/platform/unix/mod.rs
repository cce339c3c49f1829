//! Linux, macOS and the other kinds of Unix.

mod ahead;
mod block;
pub(super) mod files;

pub(crate) use block::ZeroedWords;
pub(super) use block::{Block, prefer_huge_pages_at};
use rustix::process::{Resource, getrlimit};

/// Why the system refuses memory when the address space is limited.
pub(super) const MEMORY_LIMIT: &str = "it would pass the limit on memory (ulimit -v or -d)";

/// The number by which the system knows this process.
pub(crate) fn process_id() -> u32 {
    std::process::id()
}

/// The limits on the address space and on data.
pub(super) fn map_limits() -> [Option<u64>; 2] {
    [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current)
}

pub(super) fn page_size() -> u64 {
    rustix::param::page_size() as u64
}
