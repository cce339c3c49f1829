//! Makes a grammar shorter to read, by merging its sets for as long as it still proves its point.

use rustc_hash::FxHashSet;

use super::{
    grammar::{Merges, Precision, Success, analyse},
    heap::{Heap, Ref},
};

/// About a fifth of a second's [work](Heap::work).
const MOST_WORK: usize = 1 << 21;

impl Success {
    fn is_shorter_than(&self, other: &Success) -> bool {
        let size = |it: &Success| {
            it.grammar.claims.iter().map(|claim| 2 + claim.functions.len()).sum::<usize>()
        };
        size(self) < size(other)
    }
}

pub(super) fn shorten(
    heap: &mut Heap,
    goal: (Ref, bool),
    mut precision: Precision,
    mut best: Success,
) -> Success {
    // Finer sets are often fewer, since fewer terms seem to arise.
    for (depth, exact_size) in (1..=4).flat_map(|depth| [0, 8, 16, 32].map(|size| (depth, size))) {
        for simplifies in [false, true] {
            let other = Precision { depth, exact_size, simplifies, most_tasks: 2 * best.tasks };
            if let Some(found) = analyse(heap, goal, other, &Merges::default())
                && found.is_shorter_than(&best)
            {
                (best, precision) = (found, other);
            }
        }
    }
    let (mut merges, mut tried) = (Merges::default(), FxHashSet::default());
    let most_work = heap.work + MOST_WORK;
    while let Some(place) = best.shapes.iter().position(|it| !tried.contains(it))
        && heap.work < most_work
    {
        let shape = best.shapes[place];
        tried.insert(shape);
        let precision = Precision { most_tasks: 2 * best.tasks, ..precision };
        let shorter = best.shapes[..place].iter().rev().find_map(|&older| {
            (heap.work < most_work && heap[older.0].parts.is_some()).then_some(())?;
            merges.insert(shape, older);
            let found = analyse(heap, goal, precision, &merges);
            found.filter(|it| it.is_shorter_than(&best))
        });
        match shorter {
            Some(shorter) => best = shorter,
            None => _ = merges.remove(&shape),
        }
    }
    best
}
