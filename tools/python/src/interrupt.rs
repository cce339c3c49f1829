//! Working without the GIL, and stopping at Ctrl-C.
//!
//! Python's own handler only notes a signal, for the interpreter to act on when it runs again. So
//! while the main thread works here, a handler of ours stands in front of it and raises the
//! library's flag. That reaches every stage, and costs no thread.
#![allow(unsafe_code)]

use std::{
    mem, ptr,
    sync::{
        Arc, LazyLock,
        atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst},
    },
};

use libc::{SA_SIGINFO, SIG_DFL, SIG_IGN, SIGINT, c_int, c_void, sigaction, siginfo_t};
use pyo3::{intern, prelude::*, sync::PyOnceLock};

/// The main thread's flag. It is never freed, as the handler may run on any thread at any time.
static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// The handler that ours stands in front of, and whether that takes three arguments.
static NEXT: AtomicUsize = AtomicUsize::new(0);
static NEXT_TAKES_INFO: AtomicBool = AtomicBool::new(false);

type Handler = extern "C" fn(c_int, *mut siginfo_t, *mut c_void);

extern "C" fn on_interrupt(signal: c_int, info: *mut siginfo_t, context: *mut c_void) {
    // SAFETY: `NEXT` is a function that the system had as the handler, and its flags gave its type.
    unsafe {
        match NEXT_TAKES_INFO.load(SeqCst) {
            true => mem::transmute::<usize, Handler>(NEXT.load(SeqCst))(signal, info, context),
            false => mem::transmute::<usize, extern "C" fn(c_int)>(NEXT.load(SeqCst))(signal),
        }
    }
    FLAG.store(true, SeqCst);
}

/// Sets the action for SIGINT if one is given, and returns the one that there was.
fn swap_action(new: Option<&sigaction>) -> sigaction {
    // SAFETY: all zeros are a valid action, and both pointers are valid or null.
    unsafe {
        let mut old = mem::zeroed();
        libc::sigaction(SIGINT, new.map_or(ptr::null(), ptr::from_ref), &raw mut old);
        old
    }
}

/// Has our handler in place until it is dropped. It holds the action that was there before.
struct Listening(sigaction);

impl Listening {
    /// `None` if the signal is ignored or is fatal, or if an outer request listens already.
    fn start() -> Option<Listening> {
        let (before, ours) = (swap_action(None), on_interrupt as Handler as usize);
        if [SIG_DFL, SIG_IGN, ours].contains(&before.sa_sigaction) {
            return None;
        }
        NEXT.store(before.sa_sigaction, SeqCst);
        NEXT_TAKES_INFO.store(before.sa_flags & SA_SIGINFO != 0, SeqCst);
        let mut action = before;
        (action.sa_sigaction, action.sa_flags) = (ours, before.sa_flags | SA_SIGINFO);
        swap_action(Some(&action));
        Some(Listening(before))
    }
}

impl Drop for Listening {
    fn drop(&mut self) {
        // A callback may have set a handler of its own meanwhile, which must stay.
        let found = swap_action(Some(&self.0));
        if found.sa_sigaction != on_interrupt as Handler as usize {
            swap_action(Some(&found));
        }
    }
}

fn is_main_thread(py: Python<'_>) -> PyResult<bool> {
    static MAIN: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    static OWN: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let main = MAIN.import(py, "threading", "main_thread")?.call0()?;
    main.getattr(intern!(py, "ident"))?.eq(OWN.import(py, "threading", "get_ident")?.call0()?)
}

/// Does work without the GIL. On the main thread, Ctrl-C raises the flag that the work is given.
/// Python's handler has yet to act on it when this returns.
pub fn interruptibly<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Arc<AtomicBool>) -> T + Send,
) -> PyResult<T> {
    if !is_main_thread(py)? {
        return Ok(py.detach(|| work(&Arc::default())));
    }
    // A callback may make a request of its own, so the flag is left as it was found.
    let was_raised = FLAG.swap(false, SeqCst);
    let listening = Listening::start();
    let done = py.check_signals().map(|()| py.detach(|| work(&FLAG)));
    drop(listening);
    FLAG.store(was_raised, SeqCst);
    done
}
