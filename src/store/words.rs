//! Scratch arrays that can be as long as a store, and so must not be on the heap.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::{
    error::Result,
    platform::disk::DiskFile,
    store::{
        MAX_NODES,
        column::{Column, Home},
    },
};

/// Past this many words, an array moves to a temporary file.
const MOST_IN_MEMORY: usize = 1 << 20;
/// Enough for the address of every node.
const MOST: usize = (MAX_NODES as usize).saturating_mul(8);

/// An array of words, which are 0 until they are set. It also serves as a stack.
#[derive(Default)]
pub(crate) struct Words {
    few: Vec<u32>,
    many: Option<Column<AtomicU32>>,
    len: usize,
}

impl Words {
    /// One more than the highest index that was set.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> u32 {
        match &self.many {
            Some(many) => many.get(index).map_or(0, |word| word.load(Relaxed)),
            None => self.few.get(index).copied().unwrap_or(0),
        }
    }

    #[inline]
    pub(crate) fn set(&mut self, index: usize, word: u32) -> Result<()> {
        if index >= MOST_IN_MEMORY && self.many.is_none() {
            self.move_to_file()?;
        }
        if let Some(many) = &mut self.many {
            many.extend_to(index + 1)?;
            many[index].store(word, Relaxed);
        } else {
            self.few.resize(self.few.len().max(index + 1), 0);
            self.few[index] = word;
        }
        self.len = self.len.max(index + 1);
        Ok(())
    }

    #[inline]
    pub(crate) fn push(&mut self, word: u32) -> Result<()> {
        self.set(self.len, word)
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<u32> {
        self.len = self.len.checked_sub(1)?;
        Some(self.get(self.len))
    }

    #[cold]
    fn move_to_file(&mut self) -> Result<()> {
        let mut many: Column<AtomicU32> = match DiskFile::temporary()? {
            Some(file) => Column::in_file(file, 0, MOST, true)?,
            None => Column::create(&Home::Memory, "", MOST)?,
        };
        many.extend_to(self.few.len())?;
        for (slot, word) in many.iter().zip(std::mem::take(&mut self.few)) {
            slot.store(word, Relaxed);
        }
        self.many = Some(many);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_keep_their_values_when_they_move_to_a_file() {
        let mut words = Words::default();
        words.set(5, 50).unwrap();
        assert!(words.many.is_none());
        words.set(3 * MOST_IN_MEMORY, 7).unwrap();
        assert!(words.many.is_some() && words.few.is_empty());
        assert_eq!([5, 6, 9 * MOST_IN_MEMORY].map(|index| words.get(index)), [50, 0, 0]);
        words.push(8).unwrap();
        assert_eq!([words.pop(), words.pop(), words.pop()], [Some(8), Some(7), Some(0)]);
    }
}
