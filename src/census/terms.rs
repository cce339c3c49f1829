//! Which terms a census takes.

use super::{
    family::{BadCensus, Combinators, Family},
    lambdas::Lambdas,
    shard::Shard,
};

/// The terms of one size, or a shard of them, for [`Store::census`](crate::Store::census).
///
/// Each term has an index, from 0, which is the same in every shard.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Census {
    pub(super) family: Family,
    pub(super) shard: Shard,
    pub(super) resume_at: u64,
    pub(super) cores: usize,
}

impl Census {
    /// The steps that each term gets if [`Options::max_steps`](crate::Options::max_steps) is not set.
    pub const DEFAULT_MAX_STEPS: u64 = 1000;

    /// All terms of `size` leaves over the combinators in `basis`, such as `"SK"`.
    ///
    /// # Errors
    /// If `basis` is not a set of combinators, or there are no such terms, or too many to count.
    pub fn new(basis: &str, size: usize) -> Result<Census, BadCensus> {
        Ok(Census::of(Family::Combinators(Combinators::new(basis, size)?)))
    }

    /// All closed lambda terms that have `bits` bits in Tromp's binary lambda calculus. They are
    /// reduced in [beta mode](crate::Mode::Beta), and their normal forms are measured in bits too.
    ///
    /// ```
    /// use combo::{Census, Options, Store};
    ///
    /// let census = Census::of_lambda_terms(21)?;
    /// let tally = Store::in_memory()?.census(&census, &Options::default(), |_, _| {})?;
    /// assert_eq!((tally.normal, tally.largest.to_u64()), (1361, Some(22)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If `bits` is 0, or there are too many terms to count.
    pub fn of_lambda_terms(bits: usize) -> Result<Census, BadCensus> {
        Ok(Census::of(Family::Lambdas(Lambdas::new(bits)?)))
    }

    fn of(family: Family) -> Census {
        Census { shard: Shard::new(family.terms(), 0, 1), family, resume_at: 0, cores: 1 }
    }

    /// Whether its terms are lambda terms, whose sizes are in bits.
    pub fn is_of_lambda_terms(&self) -> bool {
        matches!(self.family, Family::Lambdas(_))
    }

    /// Works on this many cores, if the system has threads. With more than one, each core reduces its
    /// terms afresh in memory, and the store gets only their verdicts.
    #[must_use]
    pub fn on_cores(self, cores: usize) -> Census {
        Census { cores, ..self }
    }

    /// One of `count` equal parts of the whole census. They count from 1.
    ///
    /// # Errors
    /// If `number` is not from 1 to `count`.
    pub fn shard(self, number: u64, count: u64) -> Result<Census, BadCensus> {
        if !(1..=count).contains(&number) {
            return Err(BadCensus::NoSuchShard);
        }
        let shard = Shard::new(self.family.terms(), number - 1, count);
        Ok(Census { shard, ..self })
    }

    /// Goes on with a census that [stopped](crate::Tally::stop) after so many [terms](crate::Tally::terms).
    /// They are counted again, but the undecided ones among them get no more steps.
    #[must_use]
    pub fn resume_at(self, terms: u64) -> Census {
        Census { resume_at: terms, ..self }
    }

    /// The number of its terms.
    pub fn terms(&self) -> u64 {
        self.shard.len()
    }

    /// The term with that index, if there is one, written out in full. A lambda term has de Bruijn
    /// indices.
    pub fn text(&self, index: u64) -> Option<String> {
        (index < self.family.terms()).then(|| self.family.text(self.family.member(index)))
    }
}
