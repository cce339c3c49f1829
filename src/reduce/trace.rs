//! Telling an observer of each step, and of the first use of remembered work.

use super::{Counter, Machine, Step, head::Event};
use crate::{error::Result, term::Id};

impl Machine<'_> {
    pub(super) fn report_events(&mut self) -> Result<()> {
        for event in std::mem::take(&mut self.events) {
            match event {
                Event::Started(term) => self.start(term),
                Event::Remembered(term) => self.remembered(term),
                Event::Step { redex, contractum, counter } => {
                    self.trace(redex, contractum, counter)?
                }
            }
        }
        Ok(())
    }

    /// Counts and traces a step that is taken outside the inner loops.
    pub(super) fn count_step(&mut self, redex: Id, contractum: Id, counter: Counter) -> Result<()> {
        self.statistics.count(counter);
        self.trace(redex, contractum, counter)
    }

    pub(super) fn trace(&mut self, redex: Id, contractum: Id, counter: Counter) -> Result<()> {
        let (Some(observer), true) = (&mut self.observer, self.is_tracing) else { return Ok(()) };
        observer.step(&Step {
            redex: self.arena.term(redex)?,
            contractum: self.arena.term(contractum)?,
            is_learned: counter == Counter::LEARNED,
        });
        self.is_tracing = observer.wants_steps();
        // The terms may be large, and the observer slow.
        self.meter.check_soon();
        Ok(())
    }

    /// Notes that this run works on `term`, so that what it finds is not taken for earlier work.
    #[inline(always)]
    pub(super) fn start(&mut self, term: Id) {
        if term.0 < self.remembered_end {
            self.note_start(term);
        }
    }

    #[cold]
    fn note_start(&mut self, term: Id) {
        self.started.insert(term);
    }

    /// Notes that what the store knew of `term` has spared some steps.
    #[inline(always)]
    pub(super) fn remembered(&mut self, term: Id) {
        if term.0 < self.remembered_end {
            self.report_remembered(term);
        }
    }

    #[cold]
    fn report_remembered(&mut self, term: Id) {
        if !self.started.contains(&term) {
            self.remembered_end = 0;
            self.observer.iter_mut().for_each(|observer| observer.remembered());
        }
    }
}
