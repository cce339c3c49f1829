//! All that the library asks of the system: memory, files, locks, clocks, threads and limits.
//!
//! No other folder names a system, which `tests/layout.rs` checks. What differs between systems is
//! in `unix/`, and in `bare/` for WebAssembly, which has neither files nor threads.

#[cfg(not(unix))]
mod bare;
mod cgroup;
pub(crate) mod disk;
mod mapping;
mod room;
mod stack;
pub(crate) mod thread;
#[cfg(unix)]
mod unix;

#[cfg(not(target_family = "wasm"))]
pub(crate) use std::time::{Instant, SystemTime};

#[cfg(not(unix))]
use bare as system;
pub(crate) use mapping::{HUGE_PAGE, Mapping, Plain, prefetch};
pub(crate) use room::{Room, can_allocate, is_address_space_limited, room};
pub(crate) use stack::reserve_stack;
pub(crate) use system::{ZeroedWords, process_id};
#[cfg(unix)]
use unix as system;
// The standard library's clocks panic in a browser.
#[cfg(target_family = "wasm")]
pub(crate) use web_time::{Instant, SystemTime};
