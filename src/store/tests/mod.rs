//! Crash safety, on a simulated disk.

mod disk;
mod failures;
mod opening;
mod overwrites;
mod power_loss;
mod rig;
mod workload;
