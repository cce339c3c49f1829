//! Telling that an application is new with no wait for a large table.
//!
//! Nearly every lookup that reaches the table finds nothing, and each waits for a slot that is far
//! from the last one. A Bloom filter in the process's memory answers most of them. The new entry
//! then joins a queue, while its slot is being fetched.

use std::{collections::VecDeque, ops::RangeInclusive};

use super::{Nodes, table::Table};
use crate::{
    error::Result,
    platform::{ZeroedWords, prefetch},
    term::Id,
};

/// The unit tests have small stores, which must fill the filter too.
const SCALE: u64 = if cfg!(test) { 1 } else { 1 << 10 };
/// A part has a word for this many of the table's entries, so it is nearer in the cache than the table.
const TABLE_ENTRIES_FOR_A_WORD: u64 = 4;
const WORDS: RangeInclusive<u64> = SCALE << 7..=SCALE << 12;
/// With more entries than this, too many of a word's bits are set, so a new part starts.
const MOST_IN_A_WORD: u64 = 6;
/// A table with fewer entries is about as near in the cache as a filter would be.
const FEWEST_IN_TABLE: u64 = SCALE << 8;
/// A run that makes fewer entries would not repay the filter's memory.
const FEWEST_TAKEN: u64 = SCALE << 2;
/// A node is often paired with each part of an older term in turn. So partners whose ids differ only
/// in this many low bits share a word, and the next ones have the next word.
const NEAR_BITS: u32 = 7;
const LONGEST_QUEUE: usize = 16;

#[derive(Default)]
pub(super) struct Filter {
    /// The newest first. A node may be getting parents when a part fills up, so the part before stays.
    parts: [Part; 2],
    /// How many entries it has taken, and how many that will be when the newest part is full.
    taken: u64,
    full_at: u64,
    /// The hashes and ids that are not in the table yet. It is empty between leases.
    queue: VecDeque<(u32, Id)>,
}

/// It knows every entry whose younger child was made from `start` on, and before any newer part's start.
#[derive(Default)]
struct Part {
    start: Id,
    /// `None` until the table is large.
    words: Option<ZeroedWords>,
}

impl Filter {
    /// The word for an application, if the filter would know it, and its three bits there.
    #[inline(always)]
    fn bits(&mut self, left: Id, right: Id, hash: u32) -> Option<(&mut u64, u64)> {
        let (younger, older) = (left.max(right), left.min(right));
        let place = (younger.0.wrapping_mul(0x9e37_79b1) >> 8) + (older.0 >> NEAR_BITS);
        let part = self.parts.iter_mut().find(|part| younger >= part.start)?;
        let words: &mut [u64] = bytemuck::try_cast_slice_mut(part.words.as_mut()?).ok()?;
        let word = words.get_mut(place as usize & words.len().wrapping_sub(1))?;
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
        if self.queue.len() >= LONGEST_QUEUE
            && let Some((hash, id)) = self.queue.pop_front()
        {
            table.insert(hash, id)?;
        }
        self.note(parts[0], parts[1], hash);
        self.taken += 1;
        table.prefetch(hash);
        self.queue.push_back((hash, id));
        Ok(())
    }

    #[inline(always)]
    fn note(&mut self, left: Id, right: Id, hash: u32) {
        if let Some((word, bits)) = self.bits(left, right, hash) {
            *word |= bits;
        }
    }

    #[cfg(test)]
    pub(super) fn has_filled_a_part(&self) -> bool {
        self.parts[1].words.is_some()
    }

    #[cfg(test)]
    pub(super) fn has_read_the_table(&self) -> bool {
        self.parts.iter().any(|part| part.start == Id::NONE && part.words.is_some())
    }

    pub(super) fn queued(&self) -> usize {
        self.queue.len()
    }

    /// The ids that wait to be entered under `hash`.
    #[inline(always)]
    pub(super) fn candidates(&self, hash: u32) -> impl Iterator<Item = Id> {
        self.queue.iter().filter(move |entry| entry.0 == hash).map(|entry| entry.1)
    }

    /// Ends a lease.
    #[inline(always)]
    pub(super) fn settle(&mut self, table: &mut Table, nodes: Nodes<'_>) -> Result<()> {
        if self.queue.is_empty() { Ok(()) } else { self.flush_and_renew(table, nodes) }
    }

    #[inline(never)]
    fn flush_and_renew(&mut self, table: &mut Table, nodes: Nodes<'_>) -> Result<()> {
        self.queue.drain(..).try_for_each(|(hash, id)| table.insert(hash, id))?;
        let in_table = table.size().entries;
        if self.taken < self.full_at.max(FEWEST_TAKEN) || in_table < FEWEST_IN_TABLE {
            return Ok(());
        }
        // If this run has made most of the table, it can afford to read it once, and so know it all.
        let knows_all = self.full_at == 0 && in_table < 2 * self.taken;
        let start = if knows_all { Id::NONE } else { Id(nodes.len() as u32) };
        let count = (in_table / TABLE_ENTRIES_FOR_A_WORD).next_power_of_two();
        let count = count.clamp(*WORDS.start(), *WORDS.end());
        // Without the memory for it, the table is asked every time.
        let words = ZeroedWords::new(2 * count as usize);
        self.parts[1] = std::mem::replace(&mut self.parts[0], Part { start, words });
        self.full_at = self.taken + MOST_IN_A_WORD * count;
        if knows_all {
            self.note_all(table, nodes);
        }
        Ok(())
    }

    fn note_all(&mut self, table: &Table, nodes: Nodes<'_>) {
        let mut entries = table.entries().peekable();
        while entries.peek().is_some() {
            // The nodes are far apart, so several are fetched at once.
            let some = entries.by_ref().take(32).inspect(|entry| nodes.prefetch(entry.1));
            for (hash, id) in Vec::from_iter(some) {
                if let Ok(Some((left, right))) = nodes.parts(id) {
                    self.note(left, right, hash);
                }
            }
        }
    }
}
