//! WebAssembly with no system under it. Its memory comes from the allocator, and it has no files.
#![allow(unsafe_code)]

pub(super) mod files;

use std::{
    alloc::{self, Layout},
    fs::File,
    io,
    ops::{Deref, DerefMut, Range},
    ptr::NonNull,
};

pub(super) const MEMORY_LIMIT: &str = "it would not fit in WebAssembly's memory";

pub(crate) fn process_id() -> u32 {
    0
}

pub(super) fn map_limits() -> [Option<u64>; 2] {
    [None, None]
}

pub(super) fn page_size() -> u64 {
    1 << 16
}

pub(super) fn prefer_huge_pages_at(_start: *mut u8, _bytes: usize) {}

/// Zeroed memory. It gives out no reference to its bytes.
pub(super) struct Block {
    start: NonNull<u8>,
    layout: Layout,
}

impl Block {
    fn layout(bytes: usize) -> Option<Layout> {
        Layout::from_size_align(bytes.max(1), align_of::<u64>()).ok()
    }

    pub(super) fn anonymous(bytes: usize) -> io::Result<Block> {
        let layout = Block::layout(bytes).ok_or(io::ErrorKind::OutOfMemory)?;
        // SAFETY: the layout is not empty.
        let start = NonNull::new(unsafe { alloc::alloc_zeroed(layout) });
        Ok(Block { start: start.ok_or(io::ErrorKind::OutOfMemory)?, layout })
    }

    pub(super) fn of_file(_file: &File, _bytes: usize, _write: bool) -> io::Result<Block> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn start(&self) -> *mut u8 {
        self.start.as_ptr()
    }

    pub(super) fn len(&self) -> usize {
        self.layout.size()
    }

    /// Says whether it could. The allocator copies the block only if what follows it is in use.
    pub(super) fn lengthen(&mut self, bytes: usize) -> bool {
        let Some(layout) = Block::layout(bytes.max(self.len())) else { return false };
        // SAFETY: the block was allocated with `self.layout`, and the new size has a valid layout.
        let start = unsafe { alloc::realloc(self.start(), self.layout, layout.size()) };
        let Some(start) = NonNull::new(start) else { return false };
        // SAFETY: these bytes are the part that the block has just gained.
        unsafe { start.add(self.len()).write_bytes(0, layout.size() - self.len()) };
        (self.start, self.layout) = (start, layout);
        true
    }

    pub(super) fn prefer_huge_pages(&self, _bytes: Range<usize>) {}

    pub(super) fn populate(&mut self, _bytes: Range<usize>) {}

    pub(super) fn populate_now(&self, _bytes: usize) {}

    pub(super) fn stop_populating(&mut self) {}

    pub(super) fn flush(&self, _bytes: usize) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: the block was allocated with this layout, and is not used again.
        unsafe { alloc::dealloc(self.start(), self.layout) }
    }
}

/// Zeroed words.
pub(crate) struct ZeroedWords(Box<[u32]>);

impl ZeroedWords {
    /// `None` if there is no more memory.
    pub(crate) fn new(words: usize) -> Option<ZeroedWords> {
        bytemuck::allocation::try_zeroed_slice_box(words).ok().map(ZeroedWords)
    }
}

impl Deref for ZeroedWords {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        &self.0
    }
}

impl DerefMut for ZeroedWords {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut self.0
    }
}
