//! Running out of memory where no stage saw it coming.
//!
//! The standard library then prints a message for programmers, and aborts. Here the message is
//! silenced, and the abort becomes a stop, which like a crash keeps the last commit.
#![allow(unsafe_code)]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    fs::File,
    io,
    mem::ManuallyDrop,
    os::fd::{AsFd, FromRawFd, OwnedFd},
    panic,
    sync::{
        OnceLock,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use combo::{Stop, session::Message};
use signal_hook::{consts::SIGABRT, low_level};

use super::{Exit, Failure, Globals, output, signals};
use crate::terminal::Terminal;

/// Whether a request has been refused, and standard error has been silent since.
static WAS_REFUSED: AtomicBool = AtomicBool::new(false);
static STREAMS: OnceLock<Streams> = OnceLock::new();

/// The two places that standard error is pointed at: where it really goes, and `/dev/null`.
struct Streams {
    real: OwnedFd,
    silent: OwnedFd,
}

/// The system's allocator, with a note of whether it has refused a request.
struct Noting;

#[global_allocator]
static ALLOCATOR: Noting = Noting;

#[inline]
fn noted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        WAS_REFUSED.store(true, Relaxed);
        STREAMS.get().iter().for_each(|streams| point_standard_error_at(&streams.silent));
    }
    block
}

/// Ends the silence. Some callers, such as `try_reserve`, go on after a request is refused, and
/// what the command then has to say must be seen.
pub fn give_standard_error_back() {
    if WAS_REFUSED.swap(false, Relaxed) {
        STREAMS.get().iter().for_each(|streams| point_standard_error_at(&streams.real));
    }
}

#[cold]
fn point_standard_error_at(stream: &OwnedFd) {
    // SAFETY: descriptor 2 is open for the whole of the process, and this never closes it.
    let mut standard_error = ManuallyDrop::new(unsafe { OwnedFd::from_raw_fd(2) });
    let _ = rustix::io::dup2(stream, &mut standard_error);
}

// SAFETY: each call goes to `System` as it is, and its result comes back unchanged.
unsafe impl GlobalAlloc for Noting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is that of `System`.
        noted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        noted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        noted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

pub fn stop_when_refused(globals: &Globals) -> io::Result<()> {
    let (stdout, stderr) = (io::stdout(), io::stderr().as_fd().try_clone_to_owned()?);
    // Without `/dev/null`, the standard library's message shows before ours.
    if let Ok(silent) = File::options().write(true).open("/dev/null") {
        let _ = STREAMS.set(Streams { real: stderr.try_clone()?, silent: silent.into() });
    }
    let usual_hook = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        give_standard_error_back();
        usual_hook(panic);
    }));
    // The messages are made now, as nothing can be allocated when they are needed.
    let terminal = Terminal::new(globals);
    let cause = Message::of_stop(Stop::Memory).spell(&terminal);
    let mut report = Failure::new(&cause).report(&terminal);
    report.stop = Some(Stop::Memory);
    let json = output::to_json(&report).ok().filter(|_| globals.json).map(|json| json + "\n");
    let is_saved = !globals.memory;
    let on_abort = move || {
        if WAS_REFUSED.load(Relaxed) {
            let was_writing = is_saved && signals::is_deferred();
            let rest = if was_writing { "; the store keeps its last commit\n" } else { "\n" };
            let _ = [&cause, rest].map(|text| rustix::io::write(&stderr, text.as_bytes()));
            let _ = json.as_ref().map(|json| rustix::io::write(&stdout, json.as_bytes()));
            low_level::exit(Exit::Stopped.code().into());
        }
    };
    // SAFETY: atomic loads, `write` and `_exit` are all safe in a signal handler.
    unsafe { low_level::register(SIGABRT, on_abort) }.map(drop)
}
