//! Ctrl-C, SIGTERM, SIGHUP and SIGXCPU.
//!
//! Each ends the process at once with exit code 130, wherever it is blocked. While there is work
//! to save, a [`Deferral`] makes them raise a flag instead.

use std::{
    fs,
    io::{self, IsTerminal},
    sync::{
        Arc, LazyLock,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
};

use signal_hook::{
    consts::{SIGHUP, SIGINT, SIGTERM, SIGXCPU, SIGXFSZ},
    flag,
};

use super::{Exit, Failure, Globals, Result, memory};

#[derive(Default)]
struct Flags {
    raised: Arc<AtomicBool>,
    terminated: Arc<AtomicBool>,
    exits_at_once: Arc<AtomicBool>,
    is_dialogue: AtomicBool,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(Flags::default);

/// In a dialogue, Ctrl-C never does more than raise the flag.
pub fn install(is_dialogue: bool, globals: &Globals) -> Result<()> {
    FLAGS.exits_at_once.store(true, SeqCst);
    FLAGS.is_dialogue.store(is_dialogue, SeqCst);
    let condition = || Arc::clone(&FLAGS.exits_at_once);
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let register = || {
        memory::stop_when_refused(globals)?;
        let signals = [SIGINT, SIGTERM, SIGHUP, SIGXCPU];
        for signal in signals.into_iter().filter(|&signal| !is_ignored(&status, signal)) {
            if !is_dialogue {
                flag::register_conditional_shutdown(
                    signal,
                    Exit::Interrupted.code().into(),
                    condition(),
                )?;
            } else if signal != SIGINT {
                // A shell takes the terminal out of raw mode only after a death by signal.
                flag::register_conditional_default(signal, condition())?;
                flag::register(signal, Arc::clone(&FLAGS.terminated))?;
            }
            flag::register(signal, interrupt_flag())?;
        }
        // Once this is handled, a file that outgrows `ulimit -f` gives an error with a name.
        flag::register(SIGXFSZ, Arc::default())
    };
    register().map(drop).map_err(|cause| Failure::new(format!("cannot handle signals: {cause}")))
}

/// Whether the process started with a signal ignored: SIGHUP under `nohup`, SIGINT in a script's
/// background job. Where the system does not say, the sign of `nohup` is that standard error is no
/// terminal.
fn is_ignored(status: &str, signal: i32) -> bool {
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        Some(ignored) => ignored & 1 << (signal - 1) != 0,
        None => signal == SIGHUP && !io::stderr().is_terminal(),
    }
}

/// While it lives, a signal only raises the [flag](interrupt_flag). Deferrals nest.
#[must_use]
pub struct Deferral {
    is_outermost: bool,
}

pub fn defer() -> Deferral {
    Deferral { is_outermost: FLAGS.exits_at_once.swap(false, SeqCst) }
}

impl Drop for Deferral {
    fn drop(&mut self) {
        FLAGS.exits_at_once.store(self.is_outermost, SeqCst);
    }
}

/// The flag for a session's `interrupt`.
pub fn interrupt_flag() -> Arc<AtomicBool> {
    Arc::clone(&FLAGS.raised)
}

/// Whether there is work to save.
pub fn is_deferred() -> bool {
    !FLAGS.exits_at_once.load(SeqCst)
}

pub fn is_raised() -> bool {
    FLAGS.raised.load(SeqCst)
}

/// Whether a call may block. That is so if a signal would end the process at once, and none has
/// come yet.
pub fn may_block() -> bool {
    FLAGS.exits_at_once.load(SeqCst) && !FLAGS.is_dialogue.load(SeqCst) && !is_raised()
}

/// Fails if a signal has raised the flag, so that the caller saves its work and ends.
pub fn check() -> Result<()> {
    if is_raised() { Err(Failure::Interrupted) } else { Ok(()) }
}

/// Forgets a Ctrl-C, so that a dialogue can go on. It fails after any other signal.
pub fn lower() -> Result<()> {
    FLAGS.raised.store(false, SeqCst);
    if FLAGS.terminated.load(SeqCst) { Err(Failure::Interrupted) } else { Ok(()) }
}
