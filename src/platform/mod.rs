//! All that the library asks of the system: memory, files, locks, clocks, threads and limits.
//!
//! No other folder names a system, which `tests/layout.rs` checks. There are two kinds of system:
//! Unix, and WebAssembly with no system at all, which has neither files nor threads.

mod cgroup;
mod memory;
mod room;
pub(crate) mod thread;

#[cfg(not(target_family = "wasm"))]
pub(crate) use std::time::{Instant, SystemTime};

pub(crate) use memory::ZeroedWords;
pub(crate) use room::{can_allocate, is_address_space_limited, room};
// The standard library's clocks panic in a browser.
#[cfg(target_family = "wasm")]
pub(crate) use web_time::{Instant, SystemTime};

/// The number by which the system knows this process, or 0 where there are no processes.
pub(crate) fn process_id() -> u32 {
    if cfg!(unix) { std::process::id() } else { 0 }
}
