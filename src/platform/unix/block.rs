//! Memory that is mapped from the system, a page at a time.
#![allow(unsafe_code)]

use std::{
    fs::File,
    io,
    ops::{Deref, DerefMut, Range},
    sync::Arc,
};

use memmap2::{MmapMut, MmapOptions, MmapRaw};

use super::ahead::Ahead;
use crate::platform::HUGE_PAGE;

const IS_LINUX: bool = cfg!(target_os = "linux");

/// A map of a file, or of zeroed memory. It gives out no reference to its bytes.
pub(crate) struct Block {
    /// First, so that its thread has ended before the map is dropped.
    ahead: Ahead,
    map: Arc<MmapRaw>,
    is_of_file: bool,
}

impl Block {
    pub(crate) fn anonymous(bytes: usize) -> io::Result<Block> {
        let map = MmapOptions::new().len(bytes).no_reserve_swap().map_anon()?;
        Ok(Block { ahead: Ahead::default(), map: Arc::new(map.into()), is_of_file: false })
    }

    /// The map may be longer than the file.
    pub(crate) fn of_file(file: &File, bytes: usize, write: bool) -> io::Result<Block> {
        let mut options = MmapOptions::new();
        options.len(bytes);
        let map = if write { options.map_raw(file)? } else { options.map_raw_read_only(file)? };
        Ok(Block { ahead: Ahead::default(), map: Arc::new(map), is_of_file: true })
    }

    /// It is at the start of a page.
    pub(crate) fn start(&self) -> *mut u8 {
        self.map.as_mut_ptr()
    }

    pub(crate) fn len(&self) -> usize {
        self.map.len()
    }

    /// Lengthens the block with no second map, if the system can, and says whether it has. The
    /// block may move.
    pub(crate) fn lengthen(&mut self, bytes: usize) -> bool {
        self.ahead.finish();
        // Advice on a part of a map splits it, and only a whole one can be lengthened.
        if self.len() >= HUGE_PAGE {
            advise(&self.map, if self.is_of_file { Advice::Small } else { Advice::Huge }, 0..bytes);
        }
        Arc::get_mut(&mut self.map).is_some_and(|map| remap(map, bytes))
    }

    /// Huge pages make fresh memory several times cheaper. Only new, large stretches should get
    /// them, since a later write of one word makes a whole huge page go to the disk again.
    pub(crate) fn prefer_huge_pages(&self, bytes: Range<usize>) {
        let (start, end) = (bytes.start.next_multiple_of(HUGE_PAGE), bytes.end.min(self.len()));
        if end >= start + HUGE_PAGE {
            advise(&self.map, Advice::Huge, start..end);
        }
    }

    /// Has these bytes made ready for writing, by a second thread if there is a core for it.
    pub(crate) fn populate(&mut self, bytes: Range<usize>) {
        if IS_LINUX {
            self.ahead.populate(&self.map, bytes);
        }
    }

    /// Makes the first `bytes` ready for writing, on this thread.
    pub(crate) fn populate_now(&self, bytes: usize) {
        advise(&self.map, Advice::Populate, 0..bytes);
    }

    /// Waits for the second thread, and forgets which bytes it has made ready.
    pub(crate) fn stop_populating(&mut self) {
        self.ahead = Ahead::default();
    }

    /// Hands the file what was written to its first `bytes`. Linux needs no such call before a
    /// sync of the file, but other systems do not promise that.
    pub(crate) fn flush(&self, bytes: usize) -> io::Result<()> {
        if IS_LINUX { Ok(()) } else { self.map.flush_range(0, bytes.min(self.len())) }
    }
}

#[cfg(target_os = "linux")]
fn remap(map: &mut MmapRaw, bytes: usize) -> bool {
    // SAFETY: a raw map gives out only pointers, and whoever follows one answers for that.
    unsafe { map.remap(bytes, memmap2::RemapOptions::new().may_move(true)) }.is_ok()
}

#[cfg(not(target_os = "linux"))]
fn remap(_map: &mut MmapRaw, _bytes: usize) -> bool {
    false
}

/// What Linux can be told about pages. None of it changes their bytes, so it may be ignored.
pub(super) enum Advice {
    Huge,
    Small,
    Populate,
}

#[cfg(target_os = "linux")]
pub(super) fn advise(map: &MmapRaw, advice: Advice, bytes: Range<usize>) {
    let advice = match advice {
        Advice::Huge => memmap2::Advice::HugePage,
        Advice::Small => memmap2::Advice::NoHugePage,
        Advice::Populate => memmap2::Advice::PopulateWrite,
    };
    let _ = map.advise_range(advice, bytes.start, bytes.end.min(map.len()) - bytes.start);
}

#[cfg(not(target_os = "linux"))]
pub(super) fn advise(_map: &MmapRaw, _advice: Advice, _bytes: Range<usize>) {}

/// Asks for huge pages under memory from the allocator. Advice on only a part of one of its maps would
/// split that, and it could no longer grow in place. So this takes in whole pages.
#[cfg(target_os = "linux")]
pub(crate) fn prefer_huge_pages_at(start: *mut u8, bytes: usize) {
    let before = start.addr() % rustix::param::page_size();
    let advice = rustix::mm::Advice::LinuxHugepage;
    // SAFETY: this advice changes no byte, whatever is at the address.
    let _ =
        unsafe { rustix::mm::madvise(start.wrapping_sub(before).cast(), before + bytes, advice) };
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn prefer_huge_pages_at(_start: *mut u8, _bytes: usize) {}

/// Zeroed words, whose pages cost nothing until they are touched.
pub(crate) struct ZeroedWords(MmapMut);

impl ZeroedWords {
    /// At least `words` words, or `None` if the system has no more memory.
    pub(crate) fn new(words: usize) -> Option<ZeroedWords> {
        let bytes = words.checked_mul(size_of::<u32>())?;
        // A smaller block would only waste a huge page.
        let is_huge = bytes >= HUGE_PAGE;
        let bytes = if is_huge { bytes.checked_next_multiple_of(HUGE_PAGE)? } else { bytes };
        let map = MmapMut::map_anon(bytes).ok()?;
        #[cfg(target_os = "linux")]
        if is_huge {
            // It is only advice.
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        Some(ZeroedWords(map))
    }
}

impl Deref for ZeroedWords {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        bytemuck::cast_slice(&self.0)
    }
}

impl DerefMut for ZeroedWords {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u32] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
