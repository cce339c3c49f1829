//! Threads, which a system may refuse or lack. Whoever starts one must be able to do without it.

pub(crate) use std::thread::{JoinHandle, panicking};
use std::time::Duration;

/// Starts a thread, or gives `None` if the system has none to give.
#[cfg_attr(not(unix), allow(dead_code))]
pub(crate) fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<JoinHandle<T>> {
    std::thread::Builder::new().name(name.into()).spawn(work).ok()
}

/// Lets other threads and processes work. Where there are none, it returns at once.
pub(crate) fn sleep(time: Duration) {
    if cfg!(unix) {
        std::thread::sleep(time);
    }
}
