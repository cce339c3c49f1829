//! The store under real processes: kills, readers beside a writer, and bad conditions.

mod conditions;
mod fixture;
mod kills;
mod readers;
mod released;
#[path = "../common/skip.rs"]
mod skip;
mod small_disk;
mod support;
mod writers;
