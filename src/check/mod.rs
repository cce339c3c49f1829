//! Checking a store, and repairing one.
//!
//! [`structure`] looks for damage in the files, with no step taken. [`deep`] then derives every
//! fact again. [`repair`] copies what can be read, and drops what that finds to be wrong.

mod addresses;
mod deep;
mod engines;
mod links;
mod options;
mod plain;
mod remains;
mod repair;
mod report;
mod salvage;
mod scratch;
mod structure;
#[cfg(test)]
pub(crate) mod tests;
mod whole;

pub(crate) use deep::verify;
pub(crate) use options::Reporter;
pub use options::{CheckOptions, CheckProgress};
pub(crate) use repair::repair;
pub use report::{Check, Cycle, Findings, Repair};
pub(crate) use whole::check;
