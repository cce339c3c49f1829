//! Moving terms, and what is known of them, from one store to another.
//!
//! What travels is a [`stream`] of nodes, then claims about them, then runs. A [`Selection`] sends
//! it, and a [`merge`] takes it in. Exporting and importing put a pack between the two, and pruning
//! joins them directly. docs/packs.md has a pack's bytes.

mod export;
mod frames;
mod import;
mod links;
mod merge;
mod needs;
mod reader;
mod records;
mod runs;
mod selection;
mod stream;
#[cfg(test)]
mod tests;
mod verify;
mod writer;

pub use export::Contents;
pub(crate) use export::export;
pub(crate) use import::import;
pub use import::{ImportOptions, Imported, Pack};
pub(crate) use merge::copy;
pub(crate) use needs::{Needs, census_terms, runs_with_nodes};
pub(crate) use selection::Selection;
pub use stream::PackSummary;
pub use verify::Dropped;
