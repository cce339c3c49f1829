//! The request for a census of one size or of several.

use super::{FrontEnd, Result, Session, Settings};
use crate::{Census, Options, Tally, session::text::printable};

impl<F: FrontEnd> Session<F> {
    /// Takes each census in turn, until one is [stopped](Tally::stop). The limits on time and growth
    /// hold for all of them together. `each` is given an index into `censuses` and that one's
    /// tally, once its work is saved.
    pub fn census(
        &mut self,
        censuses: &[Census],
        settings: &Settings,
        mut each: impl FnMut(usize, Tally) -> Result<()>,
    ) -> Result<()> {
        let mut options = self.options(settings);
        self.spent = Default::default();
        for (index, census) in censuses.iter().enumerate() {
            let tally = self.using_store(|session| session.tally(census, &mut options))?;
            let is_stopped = tally.stop.is_some();
            each(index, tally)?;
            if is_stopped {
                break;
            }
        }
        Ok(())
    }

    /// Takes one census, and leaves in `options` what remains of the limits.
    fn tally(&mut self, census: &Census, options: &mut Options) -> Result<Tally> {
        let budget = options.budget();
        let bytes = self.writer_within(&budget)?.own_bytes();
        options.timeout = budget.time_left();
        self.front.running(true);
        let (store, front) = (self.store.opened()?, std::cell::RefCell::new(&mut self.front));
        let tally = store.census_observed(
            census,
            options,
            |done, progress| front.borrow_mut().counted(done, census.terms(), progress),
            |cause| front.borrow_mut().note(&printable(cause).into()),
        );
        let grown = store.own_bytes().saturating_sub(bytes);
        self.front.running(false);
        options.timeout = budget.time_left();
        options.max_growth = options.max_growth.map(|left| left.saturating_sub(grown));
        Ok(tally?)
    }
}
