//! A file, or zeroed memory, seen as a slice of atomics that can grow.
#![allow(unsafe_code)]

use std::{
    fs::File,
    io,
    ops::Range,
    ptr::NonNull,
    sync::atomic::{AtomicU32, AtomicU64},
};

use super::{
    disk::{Call, DiskFile},
    is_address_space_limited, room,
    system::{Block, MEMORY_LIMIT},
};
use crate::error::{Error, ErrorKind, Result};

pub(crate) const HUGE_PAGE: usize = 2 << 20;
const SMALLEST_MAP: usize = 1 << 20;

/// A type that can stand in memory which other processes may write at any time.
///
/// # Safety
///
/// It is made of atomic integers alone, with no padding, so that any bytes are a value.
pub(crate) unsafe trait Plain: Sync {}

// SAFETY: it is an atomic integer.
unsafe impl Plain for AtomicU32 {}
// SAFETY: it is an atomic integer.
unsafe impl Plain for AtomicU64 {}
// SAFETY: an array has no padding, and its items are plain.
unsafe impl<T: Plain, const N: usize> Plain for [T; N] {}

/// Items, of which the first `len` are in use.
///
/// It owns its file, and alone changes the file's length. So every method can keep this true:
/// `len <= allocated`, and both the block and the file hold `allocated` items.
pub(crate) struct Mapping<T> {
    /// The start of `block`.
    start: NonNull<T>,
    len: usize,
    allocated: usize,
    /// How many items it had when it was opened.
    opened: usize,
    /// The most items that it is ever mapped for.
    most: usize,
    block: Block,
    file: Option<DiskFile>,
    is_writable: bool,
}

// SAFETY: `start` points into `block`, which this mapping owns, at items that are `Sync`.
unsafe impl<T: Plain> Send for Mapping<T> {}
// SAFETY: a shared `Mapping` only gives out shared references to items that are `Sync`.
unsafe impl<T: Plain> Sync for Mapping<T> {}

/// Starts to bring the memory some `bytes` past an item into the cache.
#[inline(always)]
pub(crate) fn prefetch<T>(_item: &T, _bytes: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch of any address neither reads nor faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(_item).cast::<i8>().wrapping_add(_bytes));
    }
}

impl<T: Plain> Mapping<T> {
    /// No items yet, in memory.
    pub(crate) fn anonymous(most: usize) -> Result<Self> {
        Self::new(None, 0, most, true)
    }

    /// The first `len` items of a file. It is an error if the file is shorter.
    ///
    /// # Safety
    ///
    /// Nobody else may shorten the file to fewer items than are in use here, or reading them would
    /// raise SIGBUS. Unless `is_writable`, no item may be stored to.
    pub(crate) unsafe fn of_file(
        file: DiskFile,
        len: usize,
        most: usize,
        is_writable: bool,
    ) -> Result<Self> {
        // A file that is only read never grows.
        let most = if is_writable { most } else { len };
        Self::file_bytes(&file, len)?;
        Self::new(Some(file), len, most, is_writable)
    }

    fn new(file: Option<DiskFile>, len: usize, most: usize, is_writable: bool) -> Result<Self> {
        let most = most.min(isize::MAX as usize / size_of::<T>());
        let bytes = Self::bytes_to_map(len, most)?;
        let block = map_call(file.as_ref(), |file| map(file, bytes, is_writable))?;
        let start = Self::start_of(&block);
        Ok(Mapping { start, len, allocated: len, opened: len, most, block, file, is_writable })
    }

    /// What to map for `len` items: twice as much, unless address space is short.
    fn bytes_to_map(len: usize, most: usize) -> Result<usize> {
        if len > most {
            let message = "the store is full: prune it, or use another";
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        let ample = len.saturating_mul(2).max(SMALLEST_MAP / size_of::<T>()).min(most);
        Ok(if is_address_space_limited() { len } else { ample }.max(1) * size_of::<T>())
    }

    fn start_of(block: &Block) -> NonNull<T> {
        // Every block is aligned for the largest atomic, and none is at address 0.
        const { assert!(align_of::<T>() <= align_of::<u64>()) };
        NonNull::new(block.start().cast()).unwrap_or_else(|| std::process::abort())
    }

    /// The length of a file that should hold `len` items.
    fn file_bytes(file: &DiskFile, len: usize) -> Result<u64> {
        let (has, needs) = (file.len()?, (len as u64).saturating_mul(size_of::<T>() as u64));
        if has < needs {
            let path = file.path().display();
            return Err(Error::damaged(format_args!("{path} is cut: {has} bytes of {needs}")));
        }
        Ok(has)
    }

    #[inline(always)]
    pub(crate) fn items(&self) -> &[T] {
        // SAFETY: `start` is aligned, the block outlives the borrow and holds `allocated >= len`
        // items, and `T: Plain` makes any bytes and any concurrent write sound.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }

    /// Puts as many items in use, or all that are allocated if those are fewer.
    #[inline(always)]
    pub(crate) fn set_len(&mut self, len: usize) {
        self.len = len.min(self.allocated);
    }

    /// How many items have their memory, and their blocks on the disk.
    pub(crate) fn allocated(&self) -> usize {
        self.allocated
    }

    pub(crate) fn opened(&self) -> usize {
        self.opened
    }

    pub(crate) fn most(&self) -> usize {
        self.most
    }

    /// Sees that `items` items are allocated. The new ones are zero.
    pub(crate) fn allocate(&mut self, items: usize) -> Result<()> {
        if items <= self.allocated {
            return Ok(());
        }
        // A new map has had no advice, so all that was added since the opening gets it again. Or else
        // a write to a synced huge page would take a fault for each small page in it.
        let advised = if self.map_for(items)? { self.opened } else { self.allocated };
        let size = size_of::<T>();
        if let Some(file) = &self.file {
            file.allocate((self.allocated * size) as u64, (items * size) as u64)?;
        }
        self.block.prefer_huge_pages(advised * size..items * size);
        self.allocated = items;
        Ok(())
    }

    /// Sees that the block can hold `items` items, and says whether it had to be mapped again.
    fn map_for(&mut self, items: usize) -> Result<bool> {
        let bytes = Self::bytes_to_map(items, self.most)?;
        if items * size_of::<T>() <= self.block.len() {
            return Ok(false);
        }
        let (block, used) = (&mut self.block, self.len * size_of::<T>());
        map_call(self.file.as_ref(), |file| {
            // A quarter as much must stay free: for the heap, for saving the work, and for a prune.
            if is_address_space_limited() {
                map(file, bytes - block.len() + bytes / 4, self.is_writable)?;
            }
            if !block.lengthen(bytes) {
                let longer = map(file, bytes, self.is_writable)?;
                if file.is_none() {
                    // SAFETY: the blocks are distinct, and both hold `used` bytes. No other process
                    // has anonymous memory, and `&mut self` keeps out this one's other threads.
                    unsafe { longer.start().copy_from_nonoverlapping(block.start(), used) };
                }
                *block = longer;
            }
            Ok(())
        })?;
        self.start = Self::start_of(&self.block);
        Ok(true)
    }

    /// Gives an error unless the process's cgroups leave room to touch `bytes` more of this. A cgroup
    /// refuses no map, and kills instead. It can reclaim a file's pages, so those always have room.
    pub(crate) fn see_room_to_touch(&self, bytes: usize) -> Result<()> {
        if self.file.is_some() || room().to_touch.is_none_or(|room| room >= bytes as u64) {
            return Ok(());
        }
        let cause = "it would pass the limit on the memory of its cgroup";
        Err(no_memory(io::Error::new(io::ErrorKind::OutOfMemory, cause)))
    }

    /// Has these bytes made ready for writing ahead of their use, as far as they are allocated.
    pub(crate) fn populate(&mut self, bytes: Range<usize>) {
        self.block.populate(bytes.start..bytes.end.min(self.allocated * size_of::<T>()));
    }

    /// Makes the items in use ready for writing, on this thread.
    pub(crate) fn populate_now(&self) {
        self.block.populate_now(size_of_val(self.items()));
    }

    /// Puts the file's first `len` items in use, and cuts off whatever follows them. They may be
    /// more than were in use, if another writer has added to the file. In memory it does nothing.
    pub(crate) fn cut_file_at(&mut self, len: usize) -> Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        let has = Self::file_bytes(file, len)?;
        self.block.stop_populating();
        self.map_for(len)?;
        (self.len, self.allocated) = (len, len);
        let needs = (len * size_of::<T>()) as u64;
        self.file.as_ref().filter(|_| has > needs).map_or(Ok(()), |file| file.shorten(needs))
    }

    /// As [`DiskFile::start_writing`]. In memory it does nothing.
    pub(crate) fn start_writing(&self, bytes: Range<usize>) {
        self.file.iter().for_each(|file| file.start_writing(bytes.clone()));
    }

    /// Makes the items in use last through a power loss.
    pub(crate) fn sync(&self) -> Result<()> {
        let Some(file) = self.file.as_ref().filter(|_| self.len > 0) else { return Ok(()) };
        file.sync_after(|| self.block.flush(size_of_val(self.items())))
    }
}

fn map(file: Option<&File>, bytes: usize, is_writable: bool) -> io::Result<Block> {
    file.map_or_else(|| Block::anonymous(bytes), |file| Block::of_file(file, bytes, is_writable))
}

/// Makes a call that maps `file`, or else memory. An error names the limit that it may have met.
fn map_call<T>(
    file: Option<&DiskFile>,
    call: impl FnOnce(Option<&File>) -> io::Result<T>,
) -> Result<T> {
    let call = |file: Option<&File>| {
        call(file).map_err(|cause| match cause.kind() {
            kind @ io::ErrorKind::OutOfMemory if is_address_space_limited() => {
                io::Error::new(kind, MEMORY_LIMIT)
            }
            _ => cause,
        })
    };
    match file {
        Some(file) => file.call(Call::Map, |file| call(Some(file))),
        None => call(None).map_err(no_memory),
    }
}

fn no_memory(cause: io::Error) -> Error {
    Error::caused(ErrorKind::Io, "cannot get memory for the store", cause)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::Ordering::Relaxed;

    use super::*;
    use crate::platform::disk::Folder;

    #[test]
    fn no_call_puts_an_item_in_use_that_the_file_lacks() {
        let scratch = tempfile::tempdir().unwrap();
        let map = |len| {
            let file = Folder::new(scratch.path()).create("words", false).unwrap();
            // SAFETY: the file is this test's own, and is mapped once at a time.
            unsafe { Mapping::<AtomicU32>::of_file(file, len, 1 << 20, true) }
        };
        assert_eq!(map(1).err().unwrap().kind(), ErrorKind::Damaged);
        let mut words = map(0).unwrap();
        words.allocate(5000).unwrap();
        words.set_len(usize::MAX);
        assert_eq!(words.items().len(), 5000);
        words.cut_file_at(10).unwrap();
        words.set_len(5000);
        assert!(words.cut_file_at(11).is_err() && words.allocate(usize::MAX).is_err());
        assert_eq!(words.items().len(), 10);
    }

    #[test]
    fn memory_keeps_its_items_as_it_grows() {
        let mut words = Mapping::<AtomicU32>::anonymous(usize::MAX).unwrap();
        for len in [1, SMALLEST_MAP, 4 * SMALLEST_MAP] {
            words.allocate(len).unwrap();
            words.set_len(len);
            assert_eq!(words.items()[len - 1].swap(7, Relaxed), 0);
        }
        assert_eq!([0, SMALLEST_MAP - 1].map(|index| words.items()[index].load(Relaxed)), [7, 7]);
    }
}
