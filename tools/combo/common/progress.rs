//! The progress line.

use std::{
    io::{self, IsTerminal},
    time::{Duration, Instant},
};

use combo::{Observer, Progress};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::{
    memory,
    output::{grouped, size},
};

/// Work that ends sooner shows no progress.
const QUIET_START: Duration = Duration::from_millis(500);

/// A line on standard error, if that is a terminal. It is wiped when the meter is dropped.
pub struct Meter {
    started: Instant,
    bar: Option<ProgressBar>,
}

impl Meter {
    pub fn start() -> Meter {
        Meter { started: Instant::now(), bar: None }
    }

    /// Shows a message, after a bar if the work is measured as (done, total).
    pub fn show(&mut self, measure: Option<(u64, u64)>, message: impl FnOnce() -> String) {
        memory::give_standard_error_back();
        if self.bar.is_none() && self.started.elapsed() >= QUIET_START && io::stderr().is_terminal()
        {
            let template = match measure {
                Some(_) => "{elapsed_precise} [{bar:20}] {percent}% {wide_msg}",
                None => "{elapsed_precise} {wide_msg}",
            };
            self.bar = ProgressStyle::with_template(template).ok().map(|style| {
                (ProgressBar::no_length().with_style(style.progress_chars("=> ")))
                    .with_elapsed(self.started.elapsed())
                    .with_finish(ProgressFinish::AndClear)
            });
        }
        let Some(bar) = &self.bar else { return };
        if let Some((done, total)) = measure {
            bar.set_length(total);
            bar.set_position(done);
        }
        bar.set_message(message());
    }

    /// Shows how many of a census's `terms` are `done`.
    pub fn counted(&mut self, done: u64, terms: u64, progress: &Progress) {
        self.show(Some((done, terms)), || {
            let rate = done as f64 / progress.elapsed.as_secs_f64();
            let [done, rate, steps] = [done, rate as u64, progress.steps].map(grouped);
            format!("{done} terms, {rate} a second, {steps} steps, {}", size(progress.bytes))
        });
    }

    /// Wipes the line, so that something else can be printed. The next `show` brings it back.
    pub fn clear(&mut self) {
        self.bar = None;
    }
}

impl Observer for Meter {
    fn progress(&mut self, progress: &Progress) {
        self.show(None, || {
            let rate = progress.steps as f64 / progress.elapsed.as_secs_f64();
            let [steps, rate, nodes] = [progress.steps, rate as u64, progress.nodes].map(grouped);
            format!("{steps} steps, {rate} a second, {nodes} nodes, {}", size(progress.bytes))
        });
    }
}
