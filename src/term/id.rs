//! Node ids, and a map keyed by them.

use rustc_hash::FxHashMap;

/// A node's index in its arena. Children have smaller ids than their parents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(pub(crate) u32);

impl Id {
    /// Stands for "no node" in a store, whose nodes count from 1.
    pub(crate) const NONE: Id = Id(0);

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A map from ids to ids that costs little for a few entries and for millions.
#[derive(Debug, Default)]
pub(crate) struct IdMap {
    few: FxHashMap<Id, Id>,
    /// Holds each value plus one. Its zeroed pages cost nothing until they are touched.
    many: Vec<u32>,
}

impl IdMap {
    const MOST_HASHED: usize = 1 << 13;

    #[inline]
    pub(crate) fn get(&self, key: Id) -> Option<Id> {
        match self.many.get(key.index()) {
            Some(value) => value.checked_sub(1).map(Id),
            None => self.few.get(&key).copied(),
        }
    }

    /// `highest` is the highest key that the caller expects to insert.
    #[inline]
    pub(crate) fn insert(&mut self, key: Id, value: Id, highest: Id) {
        if let Some(slot) = self.many.get_mut(key.index()) {
            *slot = value.0 + 1;
            return;
        }
        self.few.insert(key, value);
        if self.few.len() > Self::MOST_HASHED && self.many.is_empty() {
            self.spread(highest);
        }
    }

    #[cold]
    fn spread(&mut self, highest: Id) {
        self.many = vec![0; highest.index() + 1];
        for (key, value) in std::mem::take(&mut self.few) {
            self.insert(key, value, highest);
        }
    }
}
