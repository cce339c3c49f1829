//! Output that is held back until the store has committed the work behind it, so that no crash can
//! lose a result that has been printed.

use std::time::{Duration, Instant};

use crate::common::{Failure, Result, output};

const LONGEST_WAIT: Duration = Duration::from_millis(250);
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
