//! Looking for damage in a store's files, and rebuilding a store from what is left of them.
//!
//! Nothing here evaluates a term: whether a well-formed fact is true is for [`crate::verify`].

mod addresses;
mod facts;
mod findings;
mod mend;
mod remains;
mod salvage;
mod structure;

pub(crate) use facts::Fact;
pub use findings::Findings;
pub(crate) use remains::Remains;
pub(crate) use salvage::Salvage;
