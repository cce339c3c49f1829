//! Telling the front end what a reduction does while it runs.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::{Advice, Failure, FrontEnd, Printer, Result, Traced, text::printable};
use crate::{Budget, Observer, Progress, Step};

/// The steps of a run, as far as they are wanted.
pub(super) struct Trace<'a> {
    pub(super) printer: &'a Printer,
    pub(super) most_steps: u64,
    /// The steps so far, if the answer is to have them.
    pub(super) kept: Option<Vec<Traced>>,
    /// The limit that has ended the trace.
    pub(super) cut: Option<Advice>,
    pub(super) steps: usize,
    pub(super) bytes: usize,
}

pub(super) struct Watcher<'a, F> {
    pub(super) front: &'a mut F,
    pub(super) trace: Option<Trace<'a>>,
    pub(super) budget: &'a Budget,
    pub(super) interrupt: &'a AtomicBool,
    /// Whether the store is in memory. It then never commits, so answers are not held back for
    /// that.
    pub(super) is_in_memory: bool,
    pub(super) warnings: &'a mut Vec<String>,
    /// The front end's failure, for which the watcher has interrupted the run.
    pub(super) failure: Option<Failure>,
}

impl<F> Watcher<'_, F> {
    fn stop_unless(&mut self, told: Result<()>) {
        // If the user has interrupted too, the run says so itself, with the way to go on.
        if let Err(failure) = told
            && !self.interrupt.swap(true, SeqCst)
        {
            self.failure = Some(failure);
        }
    }
}

impl<F: FrontEnd> Observer for Watcher<'_, F> {
    fn wants_steps(&self) -> bool {
        self.trace.as_ref().is_some_and(|trace| trace.cut.is_none()) && !self.interrupt.load(SeqCst)
    }

    fn step(&mut self, step: &Step) {
        let Some(trace) = self.trace.as_mut().filter(|trace| trace.cut.is_none()) else { return };
        let told = if trace.steps as u64 >= trace.most_steps {
            self.front.trace_cut(trace.steps, trace.cut.insert(Advice::MaxTrace))
        } else if trace.bytes as u64 >= trace.printer.most_bytes {
            // Each step of a huge term is a huge line.
            self.front.trace_cut(trace.steps, trace.cut.insert(Advice::MaxOutput))
        } else {
            let [redex, contractum] =
                [&step.redex, &step.contractum].map(|term| trace.printer.step(term, self.budget));
            trace.steps += 1;
            trace.bytes += redex.len() + " → ".len() + contractum.len();
            let step = Traced::Step { redex, contractum, learned: step.is_learned };
            trace.kept.iter_mut().for_each(|kept| kept.push(step.clone()));
            self.front.step(&step)
        };
        self.stop_unless(told);
    }

    fn remembered(&mut self) {
        if self.wants_steps() {
            let told = self.front.remembered();
            self.stop_unless(told);
        }
    }

    fn progress(&mut self, progress: &Progress) {
        if self.is_in_memory {
            self.committed();
        }
        self.front.progress(progress);
    }

    fn waiting(&mut self, message: &str) {
        self.front.note(&printable(message).into());
    }

    fn warning(&mut self, message: &str) {
        self.front.note(&format!("warning: {}", printable(message)).into());
        self.warnings.push(message.to_owned());
    }

    fn committed(&mut self) {
        let told = self.front.committed();
        self.stop_unless(told);
    }
}
