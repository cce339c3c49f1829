//! The budget of one source, which the lexer, the parser and the warnings all draw on.

use std::cell::{Cell, RefCell};

use crate::budget::{Meter, Stop};
use crate::term::TooLarge;

/// A [`Meter`] that many can hold at once, and that stays stopped once it has stopped.
///
/// Some work only looks for a better message, and drops its own errors. Such work just ends early
/// at a limit, and [`SharedMeter::check`] reports the limit afterwards.
#[derive(Debug, Default)]
pub(crate) struct SharedMeter {
    meter: RefCell<Meter>,
    /// The memory that the syntax tree and the parser's stack hold.
    bytes: Cell<usize>,
    stop: Cell<Option<Stop>>,
}

impl SharedMeter {
    pub(crate) fn new(meter: Meter) -> SharedMeter {
        SharedMeter { meter: RefCell::new(meter), ..SharedMeter::default() }
    }

    /// Fails if a limit has been reached.
    pub(crate) fn check(&self) -> Result<(), TooLarge> {
        self.stop.get().map_or(Ok(()), |stop| Err(stop.into()))
    }

    /// The limit that has been reached, if any.
    pub(crate) fn stop(&self) -> Option<Stop> {
        self.stop.get()
    }

    /// Counts `work` ticks of a task that holds `extra_bytes` beside the tree.
    #[inline]
    pub(crate) fn spend(&self, work: usize, extra_bytes: usize) -> Result<(), TooLarge> {
        self.check()?;
        let spent = self.meter.borrow_mut().spend(work, self.bytes.get() + extra_bytes);
        Ok(spent.inspect_err(|&stop| self.stop.set(Some(stop)))?)
    }

    /// Counts a tick, after which the tree and the parser's stack hold `bytes`.
    #[inline]
    pub(super) fn hold(&self, bytes: usize) -> Result<(), TooLarge> {
        self.bytes.set(bytes);
        self.spend(1, 0)
    }

    /// The items, for as long as the budget lasts.
    pub(crate) fn limit<T>(&self, items: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        // Most items are cheap, so they are counted in batches.
        const BATCH: usize = 64;
        let goes_on = move |index: usize| {
            !index.is_multiple_of(BATCH) || self.spend(index.min(BATCH), 0).is_ok()
        };
        items.enumerate().map_while(move |(index, item)| goes_on(index).then_some(item))
    }
}
