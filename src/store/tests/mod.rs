//! Crash safety, on a simulated disk.

pub(crate) mod disk;
mod failures;
mod index;
mod jobs;
mod opening;
mod overwrites;
mod power_loss;
mod random_terms;
mod repairs;
pub(crate) mod rig;
mod turns;
mod unsupported;
pub(crate) mod workload;
