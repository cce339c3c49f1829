//! What a census finds.

use crate::{
    reduce::{Statistics, Stop},
    term::Natural,
};

/// What a census found. Terms are given by their indices: see [`Census::text`](crate::Census::text).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// The number of terms that have a normal form.
    pub normal: u64,
    /// The number of terms that have none because they come back to themselves.
    pub cyclic: u64,
    /// Those terms, in order.
    pub cyclic_terms: Vec<u64>,
    /// The terms that have a [proof](crate::Proof) of divergence, in order.
    pub divergent: Vec<u64>,
    /// Whether such proofs were [sought](crate::Options::prove). If not, the store may still have had some.
    pub has_sought_proofs: bool,
    /// The other terms that reached the step limit, in order.
    pub undecided: Vec<u64>,
    /// The first of the terms whose normal forms are the largest.
    pub champion: Option<u64>,
    /// The leaves of the champion's normal form, or for a lambda term its bits. It is 0 if there is no champion.
    pub largest: Natural,
    /// Why the census ended before its last term, if it did.
    pub stop: Option<Stop>,
    /// The steps of this run. Remembered work takes none.
    pub statistics: Statistics,
    /// The nodes that this run added to the store.
    pub new_nodes: u64,
}

impl Tally {
    /// The number of divergent terms, unless no proof was sought and none was known.
    pub fn divergent_count(&self) -> Option<u64> {
        (self.has_sought_proofs || !self.divergent.is_empty())
            .then_some(self.divergent.len() as u64)
    }

    /// The number of terms that were counted.
    pub fn terms(&self) -> u64 {
        self.normal + self.cyclic + (self.divergent.len() + self.undecided.len()) as u64
    }
}
