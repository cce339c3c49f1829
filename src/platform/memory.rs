//! Large blocks of zeroed memory, which the system may refuse without ending the process.

use std::ops::{Deref, DerefMut};

/// Zeroed words. On Unix their pages cost nothing until they are touched.
pub(crate) struct ZeroedWords(#[cfg(unix)] memmap2::MmapMut, #[cfg(not(unix))] Box<[u32]>);

impl ZeroedWords {
    /// At least `words` words, or `None` if the system has no more memory.
    #[cfg(unix)]
    pub(crate) fn new(words: usize) -> Option<ZeroedWords> {
        const HUGE_PAGE: usize = 2 << 20;
        let bytes = words.checked_mul(size_of::<u32>())?;
        // A smaller block would only waste a huge page.
        let is_huge = bytes >= HUGE_PAGE;
        let bytes = if is_huge { bytes.checked_next_multiple_of(HUGE_PAGE)? } else { bytes };
        let map = memmap2::MmapMut::map_anon(bytes).ok()?;
        #[cfg(target_os = "linux")]
        if is_huge {
            // It is only advice.
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        Some(ZeroedWords(map))
    }

    #[cfg(not(unix))]
    pub(crate) fn new(words: usize) -> Option<ZeroedWords> {
        bytemuck::allocation::try_zeroed_slice_box(words).ok().map(ZeroedWords)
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
