//! The answers to requests about a whole store, each made from what a [`Store`](crate::Store)
//! method gives.
//!
//! A field has the name that it has in JSON, and the manual's page on each command says what it holds.
#![allow(missing_docs)]

mod census;
mod check;
mod store;
mod transfer;

pub use census::CensusReport;
pub use check::{CheckReport, CycleJob, CycleReport, RepairReport, Soundness, UnopenedReport};
pub use store::{InfoReport, JobReport};
pub use transfer::{Holder, ImportReport, PackReport, PruneReport};

/// A job that holds less space is not worth a remark.
pub const NOTABLE_BYTES: u64 = 1 << 20;
