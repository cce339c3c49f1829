//! Telling that an application is new with no wait for a large table.
//!
//! Nearly every lookup that reaches the table finds nothing, and each waits for a slot that is far
//! from the last one. A Bloom filter in the process's memory answers most of them. The new entry
//! then joins a queue, while its slot is being fetched.

use std::collections::VecDeque;

use super::table::Table;
use crate::{error::Result, platform::prefetch, term::Id};

const WORDS: usize = 1 << 19;
/// With more entries than this, too many of a part's bits are set, so a new one starts.
const MOST_ENTRIES: usize = 6 * WORDS;
/// A table with fewer entries is in the cache, and needs no filter.
const FEWEST_IN_TABLE: u64 = 1 << 16;
/// A node is often paired with each part of an older term in turn. So partners whose ids differ only
/// in this many low bits share a word, and the next ones have the next word.
const NEAR_BITS: u32 = 7;
const LONGEST_QUEUE: usize = 16;

#[derive(Default)]
pub(super) struct Filter {
    /// The newest first. A node may be getting parents when a part fills up, so the part before stays.
    parts: [Part; 2],
    /// How many entries it has taken since the newest part started.
    entries: usize,
    /// The hashes and ids that are not in the table yet. It is empty between leases.
    queue: VecDeque<(u32, Id)>,
}

/// It knows every entry whose younger child was made from `start` on, and before any newer part's start.
#[derive(Default)]
struct Part {
    start: Id,
    /// Empty until the table is large.
    words: Vec<u64>,
}

impl Filter {
    /// The word for an application, if the filter would know it, and its three bits there.
    #[inline(always)]
    fn bits(&mut self, left: Id, right: Id, hash: u32) -> Option<(&mut u64, u64)> {
        let (younger, older) = (left.max(right), left.min(right));
        let place = (younger.0.wrapping_mul(0x9e37_79b1) >> 8) + (older.0 >> NEAR_BITS);
        let part = self.parts.iter_mut().find(|part| younger >= part.start)?;
        let word = part.words.get_mut(place as usize % WORDS)?;
        Some((word, 1 << (hash & 63) | 1 << (hash >> 6 & 63) | 1 << (hash >> 12 & 63)))
    }

    /// Whether the application is surely in neither the table nor the queue.
    #[inline(always)]
    pub(super) fn lacks(&mut self, left: Id, right: Id, hash: u32) -> bool {
        self.bits(left, right, hash).is_some_and(|(word, bits)| *word & bits != bits)
    }

    /// Starts to fetch what a lookup of the application would read first.
    #[inline(always)]
    pub(super) fn prefetch(&mut self, table: &Table, left: Id, right: Id, hash: u32) {
        match self.bits(left, right, hash) {
            Some((word, _)) => prefetch(word, 0),
            None => table.prefetch(hash),
        }
    }

    /// Takes an entry for the table, which must have room for it. It gets there by the end of the lease.
    #[inline(always)]
    pub(super) fn enter(
        &mut self,
        table: &mut Table,
        parts: [Id; 2],
        hash: u32,
        id: Id,
    ) -> Result<()> {
        if self.queue.len() >= LONGEST_QUEUE {
            self.queue.pop_front().map_or(Ok(()), |(hash, id)| table.insert(hash, id))?;
        }
        if let Some((word, bits)) = self.bits(parts[0], parts[1], hash) {
            *word |= bits;
            self.entries += 1;
        }
        table.prefetch(hash);
        self.queue.push_back((hash, id));
        Ok(())
    }

    #[cfg(test)]
    pub(super) fn is_in_use(&self) -> bool {
        self.entries > 0
    }

    pub(super) fn queued(&self) -> usize {
        self.queue.len()
    }

    /// Sees that the table has all the entries with this hash.
    #[inline(always)]
    pub(super) fn flush_for(&mut self, table: &mut Table, hash: u32) -> Result<()> {
        if self.queue.iter().any(|entry| entry.0 == hash) { self.flush(table) } else { Ok(()) }
    }

    #[inline(never)]
    fn flush(&mut self, table: &mut Table) -> Result<()> {
        self.queue.drain(..).try_for_each(|(hash, id)| table.insert(hash, id))
    }

    /// Ends a lease. `end` is the id of the next node.
    #[inline(always)]
    pub(super) fn settle(&mut self, table: &mut Table, end: Id) -> Result<()> {
        if self.queue.is_empty() { Ok(()) } else { self.flush_and_renew(table, end) }
    }

    #[inline(never)]
    fn flush_and_renew(&mut self, table: &mut Table, end: Id) -> Result<()> {
        let is_wanted = self.parts[0].words.is_empty() && table.size().entries >= FEWEST_IN_TABLE;
        if is_wanted || self.entries > MOST_ENTRIES {
            // Without the memory for it, the table is asked every time.
            let words = bytemuck::allocation::try_zeroed_vec(WORDS).unwrap_or_default();
            self.parts[1] = std::mem::replace(&mut self.parts[0], Part { start: end, words });
            self.entries = 0;
        }
        self.flush(table)
    }
}
