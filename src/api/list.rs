//! Listing the terms that a store knows.

use super::{Outcome, Store};
use crate::{
    budget::{Budget, Stop},
    error::Result,
    list::{ListOptions, choose},
    reduce::{Halt, copy_out},
    store::{Goal, Mode, Status},
    term::{Id, Natural, Term},
};

/// A term that a store knows, and what has become of it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Listed {
    /// The term.
    pub term: Term,
    /// Its leaves, when it is written out in full.
    pub leaves: Natural,
    /// Its normal form, or else the most that its jobs have found.
    pub outcome: Outcome,
}

/// The terms that [`Store::list`] has chosen. Each is read from the store when it is asked for.
#[derive(Debug)]
pub struct Listing<'a> {
    store: &'a Store,
    mode: Mode,
    budget: Budget,
    chosen: std::collections::btree_map::IntoIter<(Natural, Id), Status>,
}

impl Store {
    /// The terms that the store knows, with their results. Those with the fewest leaves come first,
    /// and of those, the ones that were stored first.
    ///
    /// It reads the whole store once, and holds no more terms than [`ListOptions::limit`].
    ///
    /// ```
    /// use combo::{Budget, Census, ListOptions, Options, Store};
    ///
    /// let mut store = Store::in_memory()?;
    /// for size in 1..=4 {
    ///     store.census(&Census::new("SK", size)?, &Options::default(), |_, _| {})?;
    /// }
    /// let mut options = ListOptions::default();
    /// (options.normal_form, options.limit) = (Some("I".parse()?), Some(1));
    /// let shortest = store.list(&options, &Budget::default())??.next().unwrap()??;
    /// assert_eq!(shortest.term.to_string(), "S (S K)");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the store is damaged. The inner error is the limit of the budget that was reached.
    pub fn list(
        &self,
        options: &ListOptions,
        budget: &Budget,
    ) -> Result<Result<Listing<'_>, Stop>> {
        let chosen = Halt::settle(choose(&self.arena, options, budget), Default::default())?;
        let (mode, budget) = (options.mode, budget.clone());
        Ok(chosen.map(|chosen| Listing { store: self, mode, budget, chosen: chosen.into_iter() }))
    }
}

impl Listing<'_> {
    fn read(&self, leaves: Natural, id: Id, status: Status) -> Result<Listed, Halt> {
        self.budget.check(0)?;
        let term = copy_out(&self.store.arena, id, &self.budget)?;
        let result = |goal| self.store.look_up(id, self.mode, goal, &self.budget);
        let outcome = match status {
            Status::Normal | Status::Divergent => result(Goal::Normal)?,
            Status::Head => result(Goal::Head)?,
            Status::Rational => result(Goal::Rational)?,
            Status::Cyclic => Outcome::Cyclic,
            _ => Outcome::Suspended,
        };
        Ok(Listed { term, leaves, outcome })
    }
}

impl Iterator for Listing<'_> {
    /// Its errors are as those of [`Store::list`].
    type Item = Result<Result<Listed, Stop>>;

    fn next(&mut self) -> Option<Self::Item> {
        let ((leaves, id), status) = self.chosen.next()?;
        let read = Halt::settle(self.read(leaves, id, status).map(Some), None);
        read.map(Result::transpose).transpose()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.chosen.size_hint()
    }
}

impl ExactSizeIterator for Listing<'_> {}
