//! Crash safety, on a simulated disk.

pub(super) mod disk;
mod failures;
mod opening;
mod overwrites;
mod power_loss;
mod random_terms;
mod repairs;
pub(super) mod rig;
pub(super) mod workload;
