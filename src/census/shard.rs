//! Deals a census's terms out to its shards.
//!
//! Neighbouring terms share work, so they are dealt in hands. The terms that do not halt are
//! crowded together, so each shard gets many hands, and in no fixed turn.

/// The fewest hands that a shard gets, if there are terms enough.
const FEWEST_HANDS: u64 = 64;
const LARGEST_HAND: u64 = 16;

/// The terms of one shard. The shards of a census differ in size by one term at most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shard {
    /// Counted from 0.
    seat: u64,
    seats: u64,
    hand: u64,
    /// The terms that each shard gets in whole hands. The others are dealt one at a time.
    in_hands: u64,
    len: u64,
}

impl Shard {
    pub(super) fn new(terms: u64, seat: u64, seats: u64) -> Shard {
        let each = terms / seats;
        let hand = 1 << (each / FEWEST_HANDS).clamp(1, LARGEST_HAND).ilog2();
        let len = each + u64::from(seat < terms % seats);
        Shard { seat, seats, hand, in_hands: each - each % hand, len }
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    /// The index in the whole census of the shard's term number `place`. It grows with `place`.
    #[inline]
    pub(super) fn index(&self, place: u64) -> u64 {
        if place >= self.in_hands {
            return place * self.seats + self.seat;
        }
        let round = place >> self.hand.trailing_zeros();
        let scrambled = u128::from(round.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let first = ((scrambled * u128::from(self.seats)) >> 64) as u64;
        let turn = self.seat.checked_sub(first).unwrap_or_else(|| self.seats - first + self.seat);
        (round * self.seats + turn) * self.hand + (place & (self.hand - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::Shard;

    #[test]
    fn shards_hold_each_term_once_and_are_of_a_size() {
        for terms in [1, 2, 80, 129, 16_896, 100_003] {
            for seats in [1, 2, 3, 7, 64, 200] {
                let mut dealt = Vec::new();
                for shard in (0..seats).map(|seat| Shard::new(terms, seat, seats)) {
                    let own: Vec<u64> = (0..shard.len()).map(|place| shard.index(place)).collect();
                    assert!(own.is_sorted() && shard.len().abs_diff(terms / seats) <= 1);
                    dealt.extend(own);
                }
                dealt.sort_unstable();
                assert!(dealt.into_iter().eq(0..terms), "{terms} terms, {seats} shards");
            }
        }
    }

    #[test]
    fn the_largest_counts_do_not_overflow() {
        for seats in [1, 3, 1 << 40, u64::MAX - 1, u64::MAX] {
            for shard in [0, seats - 1].map(|seat| Shard::new(u64::MAX, seat, seats)) {
                let places = [0, shard.in_hands - 1, shard.len() - 1];
                assert!(places.map(|place| shard.index(place)).is_sorted());
                assert!(shard.index(shard.len() - 1) < u64::MAX);
            }
        }
    }
}
