//! How to check, and how far a check has come.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use crate::reduce::{Observer, Progress};

const ITEMS_BETWEEN_REPORTS: u64 = 1 << 14;

/// How to check or repair a store. Start from `CheckOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Whether to derive every fact again. A repair always does.
    pub deep: bool,
    /// The most steps to spend on facts whose evidence is not in the store. By default it grows
    /// with the store and with the steps of its jobs.
    pub max_steps: Option<u64>,
    /// The most bytes of memory that those steps may fill; 2 GiB by default.
    pub max_growth: Option<u64>,
    /// Set it to stop deriving. The facts that are left count as unconfirmed.
    pub interrupt: Option<Arc<AtomicBool>>,
    /// The most findings of each kind to spell out; 20 by default. All are counted.
    pub max_listed: usize,
    /// Whether a repair drops the facts that it can neither confirm nor refute.
    pub drop_unconfirmed: bool,
}

impl Default for CheckOptions {
    fn default() -> CheckOptions {
        CheckOptions {
            deep: false,
            max_steps: None,
            max_growth: Some(2 << 30),
            interrupt: None,
            max_listed: 20,
            drop_unconfirmed: false,
        }
    }
}

impl CheckOptions {
    pub(crate) fn is_interrupted(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|flag| flag.load(Relaxed))
    }
}

/// How far a check has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CheckProgress {
    /// What it is working on, such as `structure` or `head links`.
    pub stage: &'static str,
    /// The items of this stage that are done.
    pub done: u64,
    /// The items that this stage has.
    pub total: u64,
}

/// Tells of progress now and then.
pub(crate) struct Reporter<'a> {
    listener: &'a mut dyn FnMut(&CheckProgress),
    progress: CheckProgress,
}

impl<'a> Reporter<'a> {
    pub(crate) fn new(listener: &'a mut dyn FnMut(&CheckProgress)) -> Reporter<'a> {
        Reporter { listener, progress: CheckProgress { stage: "", done: 0, total: 0 } }
    }

    pub(crate) fn start(&mut self, stage: &'static str, total: u64) {
        self.progress = CheckProgress { stage, done: 0, total };
        self.report();
    }

    #[inline]
    pub(crate) fn advance(&mut self) {
        self.progress.done += 1;
        if self.progress.done.is_multiple_of(ITEMS_BETWEEN_REPORTS) {
            self.report();
        }
    }

    pub(super) fn report(&mut self) {
        self.progress.total = self.progress.total.max(self.progress.done);
        (self.listener)(&self.progress);
    }
}

/// Progress is also reported from inside a run, since one fact may keep the machine busy for long.
impl Observer for Reporter<'_> {
    fn progress(&mut self, _progress: &Progress) {
        self.report();
    }
}
