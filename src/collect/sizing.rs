//! How large the heap is: roomy enough to collect seldom, and small enough for the limits.

use super::heap::{Exhausted, Heap, new_space};
use crate::platform::{Room, room};

/// The free words for each live one, while that is less than [`GENEROUS_WORDS`]. Past that, one.
const FREE_PER_LIVE: usize = 6;
const GENEROUS_WORDS: usize = 4 << 20;
/// A word takes 4 bytes in each of the two spaces.
const BYTES_PER_WORD: u64 = 8;
/// At worst each word of the heap becomes a node of 24 bytes, with its share of the index.
pub(super) const SAVED_BYTES_PER_WORD: u64 = 36;

/// Where the heap will be saved if the run is stopped. Memory is kept free for that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Saved {
    #[default]
    Nowhere,
    OnDisk,
    InMemory,
}

impl Saved {
    pub(crate) fn at_stop(is_wanted: bool, is_on_disk: bool) -> Saved {
        match (is_wanted, is_on_disk) {
            (false, _) => Saved::Nowhere,
            (true, true) => Saved::OnDisk,
            (true, false) => Saved::InMemory,
        }
    }

    /// The most that a checkpoint can add to the store, as far as memory goes. A store on disk takes
    /// only addresses, since the system can write its pages out.
    pub(super) fn room(self, room: Room) -> Option<u64> {
        match self {
            Saved::Nowhere => None,
            Saved::OnDisk => room.to_map_file,
            Saved::InMemory => room.bytes(),
        }
    }
}

pub(super) struct Sizing {
    /// The fewest free words after a collection.
    least_free: usize,
    /// Whether to leave no more than that, so that tests collect at almost every step.
    is_tight: bool,
    /// The live words at which the growth limit stops the run.
    pub(super) most_live: u64,
    pub(super) saved: Saved,
}

impl Sizing {
    pub(super) fn new(least_free: u32, is_tight: bool) -> Sizing {
        let least_free = least_free as usize;
        Sizing { least_free, is_tight, most_live: u64::MAX, saved: Saved::Nowhere }
    }

    /// Gives a heap that has just been collected its new size, with at least `wanted` words free.
    pub(super) fn resize(&self, heap: &mut Heap, wanted: usize) -> Result<(), Exhausted> {
        let (used, end) = (heap.used_words() as usize, heap.end as usize);
        let generous = used.saturating_mul(FREE_PER_LIVE).min(GENEROUS_WORDS).max(used);
        let free = if self.is_tight { self.least_free } else { generous.max(self.least_free) };
        let roomy = used + wanted + free;
        // A heap that keeps its size stays in the cache.
        if !self.is_tight && (roomy - free / 4..roomy.saturating_mul(2)).contains(&end) {
            return Ok(());
        }
        // With less the run would do little but collect, and might have no space to be saved.
        let least = used + wanted + free.min(used / 8 + self.least_free / 2);
        let room = room();
        // Under a cgroup the system refuses nothing, but kills the process.
        let touched = 4 * (end + used) as u64;
        let most_touched = room.to_touch.map(|room| (room + touched) / 4 * 3 / BYTES_PER_WORD);
        if least > end && most_touched.is_some_and(|most| least as u64 > most) {
            return Err(Exhausted);
        }
        let most = self.most_words(heap, room).min(most_touched.unwrap_or(u64::MAX));
        let most = usize::try_from(most).unwrap_or(usize::MAX).max(least);
        move_end(heap, roomy.min(most), roomy.saturating_add(roomy / 2).min(most));
        if (heap.end as usize) < least { Err(Exhausted) } else { Ok(()) }
    }

    /// The largest heap that the growth limit has a use for, and that could be saved if it were full.
    fn most_words(&self, heap: &Heap, room: Room) -> u64 {
        let mapped = 4 * (heap.space.len() + heap.spare.len()) as u64;
        let words = |room: Option<u64>, each| room.map_or(u64::MAX, |room| (room + mapped) / each);
        let for_growth = self.most_live.saturating_add(self.most_live / 4);
        // While the heap moves, there are three spaces.
        (words(room.to_map, BYTES_PER_WORD / 2 * 3))
            .min(words(self.saved.room(room), BYTES_PER_WORD + SAVED_BYTES_PER_WORD))
            .min(for_growth.saturating_add(self.least_free as u64))
    }
}

/// Makes the heap `size` words long, or as long as the system allows. Spaces that are too short or
/// far too long are replaced with ones of `capacity` words.
fn move_end(heap: &mut Heap, size: usize, capacity: usize) {
    let fits = |space: &[u32]| (size..size.saturating_mul(8)).contains(&space.len());
    if !fits(&heap.spare)
        && let Ok(space) = new_space(capacity)
    {
        heap.spare = space;
    }
    let other = (!fits(&heap.space)).then(|| new_space(capacity).ok()).flatten();
    let end = size.min(heap.spare.len()).min(other.as_ref().unwrap_or(&heap.space).len());
    let stack = heap.registers.stack as usize..heap.end as usize;
    let new_stack = end - stack.len();
    match other {
        Some(mut other) => {
            let objects = ..heap.registers.free as usize;
            other[objects].copy_from_slice(&heap.space[objects]);
            other[new_stack..end].copy_from_slice(&heap.space[stack]);
            heap.space = other;
        }
        None => heap.space.copy_within(stack, new_stack),
    }
    (heap.registers.stack, heap.end) = (new_stack as u32, end as u32);
}
