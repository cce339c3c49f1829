//! What a session asks of the program that uses it.

use std::path::Path;

use super::{Advice, Failure, Message, Result, Traced};
use crate::{Budget, Format, Progress, Source, Warning};

/// The most steps that a trace has by default.
pub(super) const MOST_TRACED: u64 = 1024;

/// Spells advice, and is told what happens during a request. Every method has a default.
///
/// A method that fails stops the request, whose work is saved.
#[allow(unused_variables)]
pub trait FrontEnd {
    /// How a user asks for it here.
    fn spell(&self, advice: &Advice) -> String {
        advice.to_string()
    }

    /// What a script would run to follow the advice, for an answer's `resume` and `free`.
    fn command(&self, advice: &Advice) -> Option<String> {
        None
    }

    /// Reads a file of definitions.
    fn read(&mut self, path: &Path, format: Format, budget: &Budget) -> Result<Source> {
        Err(Failure::new("no file can be read here"))
    }

    /// Is told an input's warnings at once. The next answer has them too.
    fn warn(&mut self, warnings: &[Warning]) -> Result<()> {
        Ok(())
    }

    /// Is told what cannot wait for the answer, such as that the store has another writer.
    fn note(&mut self, note: &Message) {}

    /// Is told when the store is opened to write, and when it is closed. Between the two, ending
    /// the process would lose work.
    fn writing(&mut self, is_writing: bool) {}

    /// Is told when a reduction starts, and when it ends.
    fn running(&mut self, is_running: bool) {}

    /// Is told about ten times a second how far a reduction has come.
    fn progress(&mut self, progress: &Progress) {}

    /// Is told as often how many of a census's `terms` are `done`.
    fn counted(&mut self, done: u64, terms: u64, progress: &Progress) {}

    /// Is told during a request that the work behind all earlier answers is saved.
    fn committed(&mut self) -> Result<()> {
        Ok(())
    }

    /// The length of a trace, unless [`Settings::max_trace`](super::Settings::max_trace) gives it.
    fn most_traced(&self) -> u64 {
        MOST_TRACED
    }

    /// Is told each step of a trace as it is taken.
    fn step(&mut self, step: &Traced) -> Result<()> {
        Ok(())
    }

    /// Is told when a trace first passes over work that the store remembers.
    fn remembered(&mut self) -> Result<()> {
        Ok(())
    }

    /// Is told that a trace has reached a limit after so many steps. The reduction goes on.
    fn trace_cut(&mut self, steps: usize, limit: &Advice) -> Result<()> {
        Ok(())
    }
}

/// A front end that wants only the answers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quiet;

impl FrontEnd for Quiet {}
