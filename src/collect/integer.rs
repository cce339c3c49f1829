//! Integers on the heap.

use num_bigint::{BigInt, Sign};

use super::{
    heap::Heap,
    object::{INTEGER, Pointer},
};

/// The words of an integer that fits 64 bits.
pub(super) const SMALL_WORDS: u32 = 4;

pub(super) fn small_object(value: i64) -> [u32; SMALL_WORDS as usize] {
    [INTEGER, 2, value as u32, (value >> 32) as u32]
}

/// An object's value, if it is an integer that fits 64 bits. `word` gives the object's words.
#[inline]
pub(super) fn small_value(word: impl Fn(u32) -> u32) -> Option<i64> {
    (word(0) == INTEGER && word(1) == 2)
        .then(|| (u64::from(word(3)) << 32 | u64::from(word(2))) as i64)
}

impl Heap {
    /// Allocates an integer without a collection, or else gives the words that it needs.
    pub(super) fn try_allocate_integer(&mut self, value: &BigInt) -> Result<Pointer, usize> {
        let mut bytes = value.to_signed_bytes_le();
        let sign = if value.sign() == Sign::Minus { u8::MAX } else { 0 };
        bytes.resize(bytes.len().next_multiple_of(8), sign);
        let words = 2 + bytes.len() / 4;
        if words > self.free_words() as usize {
            return Err(words);
        }
        let integer = self.allocate(&[INTEGER, words as u32 - 2], &[]);
        bytes.as_chunks().0.iter().for_each(|&word| self.append_word(u32::from_le_bytes(word)));
        Ok(integer)
    }

    pub(super) fn integer(&self, object: Pointer) -> BigInt {
        if let Some(small) = self.small_integer(object) {
            return small.into();
        }
        let words = 2..2 + self.word(object, 1);
        let bytes: Vec<u8> = words.flat_map(|at| self.word(object, at).to_le_bytes()).collect();
        BigInt::from_signed_bytes_le(&bytes)
    }

    #[inline]
    pub(super) fn small_integer(&self, object: Pointer) -> Option<i64> {
        small_value(|at| self.word(object, at))
    }
}
