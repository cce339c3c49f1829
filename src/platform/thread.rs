//! Threads, which a system may refuse or lack. Whoever starts one must be able to do without it.

pub(crate) use std::thread::{JoinHandle, panicking};
use std::{cell::Cell, marker::PhantomData, time::Duration};

/// Starts a thread, or gives `None` if the system has none to give.
#[cfg_attr(not(unix), allow(dead_code))]
pub(crate) fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> Option<JoinHandle<T>> {
    std::thread::Builder::new().name(name.into()).spawn(work).ok()
}

thread_local!(static TAKEN_CORES: Cell<usize> = const { Cell::new(0) });

/// Says, for as long as it lasts, that this thread has started another that keeps a core busy.
pub(crate) struct TakenCore(PhantomData<*const ()>);

impl TakenCore {
    pub(crate) fn new() -> TakenCore {
        TAKEN_CORES.set(TAKEN_CORES.get() + 1);
        TakenCore(PhantomData)
    }
}

impl Drop for TakenCore {
    fn drop(&mut self) {
        TAKEN_CORES.set(TAKEN_CORES.get() - 1);
    }
}

/// Whether a thread that only helps this one would take its time from [another](TakenCore) of ours.
#[cfg_attr(not(unix), allow(dead_code))]
pub(crate) fn are_cores_taken() -> bool {
    let (taken, cores) = (TAKEN_CORES.get(), std::thread::available_parallelism);
    taken > 0 && cores().is_ok_and(|cores| cores.get() <= 1 + taken)
}

/// Lets other threads and processes work. Where there are none, it returns at once.
pub(crate) fn sleep(time: Duration) {
    if cfg!(unix) {
        std::thread::sleep(time);
    }
}
