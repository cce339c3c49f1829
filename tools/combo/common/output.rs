//! Standard output and standard error. Unlike `println!`, nothing here panics on a closed pipe, or
//! blocks past a signal.

use std::{
    fmt::Display,
    io,
    os::fd::{AsFd, BorrowedFd},
    time::{Duration, Instant},
};

pub use combo::session::text::{counted, file_name, grouped, printable, size};
use rustix::{
    event::{PollFd, PollFlags, Timespec, poll},
    io::Errno,
};
use serde::Serialize;

use super::{Failure, Result, memory, signals};

/// Once a pipe is ready for writing, a write of this many bytes does not block.
pub const SURE_TO_FIT: usize = if cfg!(target_os = "linux") { 4096 } else { 512 };
const BETWEEN_LOOKS: Duration = Duration::from_millis(50);
/// How long a slow reader may hold us up after a signal.
const GRACE: Duration = Duration::from_millis(200);

/// Writes to standard output, unbuffered.
pub fn text(text: impl AsRef<[u8]>) -> Result<()> {
    write(io::stdout().as_fd(), text.as_ref())
}

/// Writes a line to standard output.
pub fn line(line: impl Display) -> Result<()> {
    text(format!("{line}\n"))
}

pub fn to_json(answer: &impl Serialize) -> Result<String> {
    serde_json::to_string(answer)
        .map_err(|cause| Failure::new(format!("cannot write JSON: {cause}")))
}

/// Writes an answer's JSON on one line to standard output.
pub fn json(answer: &impl Serialize) -> Result<()> {
    line(to_json(answer)?)
}

/// Writes many lines to standard output, in few calls.
pub fn lines(lines: impl IntoIterator<Item = impl Display>) -> Result<()> {
    let mut buffer = String::new();
    for line in lines {
        buffer += &format!("{line}\n");
        if buffer.len() >= 1 << 16 {
            text(std::mem::take(&mut buffer))?;
        }
    }
    text(buffer)
}

/// Writes a report's lines to standard output. They may hold the names of files and jobs.
pub fn rows(rows: impl IntoIterator<Item = String>) -> Result<()> {
    lines(rows.into_iter().map(|row| printable(&row)))
}

/// Writes lines to standard error, with no control character that a terminal would obey. There is
/// nowhere to report a failure of that.
pub fn note(note: impl Display) {
    memory::give_standard_error_back();
    let text = String::from_iter(note.to_string().split('\n').map(|line| printable(line) + "\n"));
    let _ = write(io::stderr().as_fd(), text.as_bytes());
}

/// Whether a read or write would go through, after at most `patience`. A signal ends the wait.
pub fn is_ready(stream: BorrowedFd<'_>, event: PollFlags, patience: Duration) -> bool {
    let timeout = Timespec::try_from(patience).ok();
    // Any other error is left for the read or write to name.
    !matches!(poll(&mut [PollFd::new(&stream, event)], timeout.as_ref()), Ok(0) | Err(Errno::INTR))
}

fn write(stream: BorrowedFd<'_>, mut bytes: &[u8]) -> Result<()> {
    let mut signalled: Option<Instant> = None;
    while !bytes.is_empty() {
        let mut piece = bytes;
        if !signals::may_block() {
            if signals::is_raised() && signalled.get_or_insert_with(Instant::now).elapsed() > GRACE
            {
                return Err(Failure::Interrupted);
            }
            if !is_ready(stream, PollFlags::OUT, BETWEEN_LOOKS) {
                continue;
            }
            piece = &bytes[..bytes.len().min(SURE_TO_FIT)];
        }
        match rustix::io::write(stream, piece) {
            Ok(count) => bytes = &bytes[count..],
            Err(Errno::INTR | Errno::AGAIN) => _ = is_ready(stream, PollFlags::OUT, BETWEEN_LOOKS),
            Err(Errno::PIPE) => return Err(Failure::ClosedPipe),
            // The terminal has closed, and has sent SIGHUP.
            Err(Errno::IO) if signals::is_raised() => return Err(Failure::Interrupted),
            Err(cause) => return Err(Failure::new(format!("cannot write the output: {cause}"))),
        }
    }
    Ok(())
}
