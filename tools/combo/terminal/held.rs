//! Output that is held back until the store has committed the work behind it, so that no crash can
//! lose a result that has been printed.

use std::{
    io,
    os::fd::AsFd,
    time::{Duration, Instant},
};

use rustix::event::PollFlags;

use crate::common::{Failure, Result, output};

const LONGEST_WAIT: Duration = Duration::from_millis(250);
/// The longest that a writer waits for whoever reads its output, while it has the store.
const PATIENCE: Duration = Duration::from_millis(50);
const MOST_BYTES: usize = 4 << 20;

enum Text {
    /// Whole lines for standard output.
    Output(String),
    /// A line for standard error.
    Note(String),
}

#[derive(Default)]
pub struct Held {
    texts: Vec<Text>,
    bytes: usize,
    since: Option<Instant>,
}

impl Held {
    pub fn print(&mut self, mut line: String) {
        line.push('\n');
        self.count(&line);
        match self.texts.last_mut() {
            Some(Text::Output(text)) => text.push_str(&line),
            _ => self.texts.push(Text::Output(line)),
        }
    }

    pub fn note(&mut self, line: String) {
        self.count(&line);
        self.texts.push(Text::Note(line));
    }

    fn count(&mut self, line: &str) {
        self.bytes += line.len();
        self.since.get_or_insert_with(Instant::now);
    }

    pub fn is_empty(&self) -> bool {
        self.texts.is_empty()
    }

    /// Whether enough has waited, or for long enough, to be worth a commit.
    pub fn is_due(&self) -> bool {
        self.bytes >= MOST_BYTES || self.since.is_some_and(|since| since.elapsed() >= LONGEST_WAIT)
    }

    /// Prints as much as is taken promptly, and keeps the rest. A process that has the store's lock
    /// must not wait for its reader, which may be a pager, or another writer that wants the lock.
    pub fn release_promptly(&mut self) -> Result<()> {
        let started = Instant::now();
        let is_ready = |stream| {
            let patience = PATIENCE.checked_sub(started.elapsed());
            patience.is_some_and(|patience| output::is_ready(stream, PollFlags::OUT, patience))
        };
        let (stdout, stderr, mut done) = (io::stdout(), io::stderr(), 0);
        for text in &mut self.texts {
            match text {
                Text::Note(line) if is_ready(stderr.as_fd()) => output::note(&*line),
                Text::Note(_) => break,
                Text::Output(text) => {
                    let mut rest = text.as_str();
                    while !rest.is_empty() && is_ready(stdout.as_fd()) {
                        let fits = &rest[..rest.floor_char_boundary(output::SURE_TO_FIT)];
                        let piece = fits.rfind('\n').map_or(fits, |end| &fits[..=end]);
                        if output::text(piece).is_err() {
                            // `release` meets the failure again, and knows what may follow it.
                            *text = rest.to_owned();
                            self.texts.drain(..done);
                            return self.release();
                        }
                        rest = &rest[piece.len()..];
                    }
                    *text = rest.to_owned();
                    if !text.is_empty() {
                        break;
                    }
                }
            }
            done += 1;
        }
        self.texts.drain(..done);
        if self.is_empty() {
            *self = Held::default();
        }
        Ok(())
    }

    /// Prints it all, in order. Should the output fail, the notes still say how to resume.
    pub fn release(&mut self) -> Result<()> {
        let mut printed = Ok(());
        for text in std::mem::take(self).texts {
            match (text, &printed) {
                (_, Err(Failure::ClosedPipe)) | (Text::Output(_), Err(_)) => {}
                (Text::Output(text), Ok(())) => printed = output::text(text),
                (Text::Note(line), _) => output::note(line),
            }
        }
        printed
    }
}
