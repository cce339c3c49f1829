//! Taking a census.

use super::Store;
use crate::{
    census::{Census, Tally, sweep},
    error::Result,
    reduce::{Options, Progress},
    store::Mode,
};

impl Store {
    /// Reduces every term of a census to normal form, whatever [`Options::goal`] is. Lambda terms
    /// are reduced in beta mode, whatever [`Options::mode`] is.
    ///
    /// The step limit holds for each term, and the limits on time and growth for the whole.
    /// About ten times a second, `progress` is given the number of terms done. No job is recorded,
    /// but [`Store::query`] answers for each term, and another census goes on where each stopped.
    ///
    /// ```
    /// use combo::{Census, Mode, Options, Store};
    ///
    /// let (census, mut options) = (Census::new("SK", 7)?, Options::default());
    /// options.mode = Mode::Weak;
    /// let tally = Store::in_memory()?.census(&census, &options, |_, _| {})?;
    /// assert_eq!((tally.terms(), tally.undecided.len()), (16_896, 2));
    /// assert_eq!(tally.largest.to_u64(), Some(41));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Store::reduce`].
    pub fn census(
        &mut self,
        census: &Census,
        options: &Options,
        progress: impl FnMut(u64, &Progress),
    ) -> Result<Tally> {
        self.census_observed(census, options, progress, |_| {})
    }

    /// As [`Store::census`], with a function that is told what a census that
    /// [takes turns](Options::take_turns) is [waiting](crate::Observer::waiting) for.
    ///
    /// # Errors
    /// As [`Store::reduce`].
    pub fn census_observed(
        &mut self,
        census: &Census,
        options: &Options,
        mut progress: impl FnMut(u64, &Progress),
        mut waiting: impl FnMut(&str),
    ) -> Result<Tally> {
        let max_steps = options.max_steps.or(Some(Census::DEFAULT_MAX_STEPS));
        let mode = if census.is_of_lambda_terms() { Mode::Beta } else { options.mode };
        let options = Options { mode, max_steps, ..options.clone() };
        self.write(options.defer_commit, |store| {
            sweep(
                &mut store.arena,
                &mut store.rulebook,
                census,
                &options,
                &mut progress,
                &mut waiting,
            )
        })
    }
}
