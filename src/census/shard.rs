//! Divides a census's terms among its shards.
//!
//! Neighbouring terms share work, so they go in blocks. The terms that do not halt are crowded
//! together, so each shard gets many blocks, and in no fixed order.

/// The fewest blocks that a shard gets, if there are terms enough.
const FEWEST_BLOCKS: u64 = 64;
const LARGEST_BLOCK: u64 = 16;

/// The terms of one shard. The shards of a census differ in size by one term at most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shard {
    /// Counted from 0.
    number: u64,
    count: u64,
    block: u64,
    /// The terms that each shard gets in whole blocks. The others are assigned one at a time.
    in_blocks: u64,
    len: u64,
}

impl Shard {
    pub(super) fn new(terms: u64, number: u64, count: u64) -> Shard {
        let each = terms / count;
        let block = 1 << (each / FEWEST_BLOCKS).clamp(1, LARGEST_BLOCK).ilog2();
        let len = each + u64::from(number < terms % count);
        Shard { number, count, block, in_blocks: each - each % block, len }
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    /// The index in the whole census of the shard's term number `position`. It grows with `position`.
    #[inline]
    pub(super) fn index(&self, position: u64) -> u64 {
        if position >= self.in_blocks {
            return position * self.count + self.number;
        }
        let round = position >> self.block.trailing_zeros();
        let first = first_in_round(round, self.count);
        let turn =
            self.number.checked_sub(first).unwrap_or_else(|| self.count - first + self.number);
        (round * self.count + turn) * self.block + (position & (self.block - 1))
    }
}

/// Which of `count` takers is first in a round of dealing. It follows no short period.
#[inline]
pub(super) fn first_in_round(round: u64, count: u64) -> u64 {
    let scrambled = u128::from(round.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    ((scrambled * u128::from(count)) >> 64) as u64
}

#[cfg(test)]
mod tests {
    use super::Shard;

    #[test]
    fn shards_hold_each_term_once_and_are_of_a_size() {
        for terms in [1, 2, 80, 129, 16_896, 100_003] {
            for count in [1, 2, 3, 7, 64, 200] {
                let mut assigned = Vec::new();
                for shard in (0..count).map(|number| Shard::new(terms, number, count)) {
                    let own: Vec<u64> =
                        (0..shard.len()).map(|position| shard.index(position)).collect();
                    assert!(own.is_sorted() && shard.len().abs_diff(terms / count) <= 1);
                    assigned.extend(own);
                }
                assigned.sort_unstable();
                assert!(assigned.into_iter().eq(0..terms), "{terms} terms, {count} shards");
            }
        }
    }

    #[test]
    fn the_largest_counts_do_not_overflow() {
        for count in [1, 3, 1 << 40, u64::MAX - 1, u64::MAX] {
            for shard in [0, count - 1].map(|number| Shard::new(u64::MAX, number, count)) {
                let positions = [0, shard.in_blocks - 1, shard.len() - 1];
                assert!(positions.map(|position| shard.index(position)).is_sorted());
                assert!(shard.index(shard.len() - 1) < u64::MAX);
            }
        }
    }
}
