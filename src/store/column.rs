//! A growing array in a mapped file, or in anonymous memory.

use std::ops::Deref;

use crate::{
    error::{Error, Result},
    platform::{
        HUGE_PAGE, Mapping, Plain,
        disk::{DiskFile, Folder},
    },
};

/// A column grows by at least and at most this many bytes.
const SMALLEST_STEP: usize = 4 << 10;
const LARGEST_STEP: usize = 64 << 20;
const PAGES_AHEAD: usize = 2;

/// Where a store's columns are.
#[derive(Clone)]
pub(crate) enum Home {
    Memory,
    /// The files of a generation share its number, so that a new set can be made beside them.
    Disk {
        folder: Folder,
        generation: u64,
        writable: bool,
    },
}

impl Home {
    pub(crate) fn file_name(generation: u64, name: &str) -> String {
        format!("{generation}.{name}")
    }

    pub(crate) fn remove(&self, name: &str) -> Result<()> {
        let Home::Disk { folder, generation, .. } = self else { return Ok(()) };
        folder.remove(&Home::file_name(*generation, name))
    }
}

/// Derefs to the items in use.
pub(crate) struct Column<T> {
    mapping: Mapping<T>,
    /// The length that the column can reach before it must check for space again.
    ready: usize,
    /// The bytes before this were there at the start, or have been [sent early](Self::write_early).
    sent: usize,
}

impl<T: Plain> Column<T> {
    /// An empty column that can grow to `most` items.
    pub(crate) fn create(home: &Home, name: &str, most: usize) -> Result<Self> {
        let Home::Disk { folder, generation, .. } = home else {
            return Ok(Column { mapping: Mapping::anonymous(most)?, ready: 0, sent: 0 });
        };
        // A reader may still map an older file of this name, so it must not be cut.
        home.remove(name)?;
        Column::in_file(folder.create(&Home::file_name(*generation, name), true)?, 0, most, true)
    }

    /// The column whose first `len` items are committed.
    pub(crate) fn open(home: &Home, name: &str, most: usize, len: u64) -> Result<Self> {
        let Home::Disk { folder, generation, writable } = home else {
            return Column::create(home, name, most);
        };
        let name = Home::file_name(*generation, name);
        let Some(file) = folder.open(&name, *writable)? else {
            let path = folder.path.join(name);
            return Err(Error::damaged(format_args!("{} is missing", path.display())));
        };
        let mut column = Column::in_file(file, checked_len(len, most)?, most, *writable)?;
        if *writable {
            column.return_to(len)?;
        }
        Ok(column)
    }

    #[allow(unsafe_code)]
    pub(super) fn in_file(file: DiskFile, len: usize, most: usize, write: bool) -> Result<Self> {
        // SAFETY: a writer never cuts a file to less than its committed length, which only grows,
        // and none but the writer uses items past that. A store's methods that store to a column
        // follow `Arena::begin`, which refuses a store that is open for reading.
        let mapping = unsafe { Mapping::of_file(file, len, most, write)? };
        Ok(Column { mapping, ready: len, sent: len * size_of::<T>() })
    }

    /// Makes a column in a file what a commit with `len` items left. What lies past that is void,
    /// and cutting it off gives its space back and makes fresh items zero.
    pub(super) fn return_to(&mut self, len: u64) -> Result<()> {
        // Whatever comes of it, the next item must ask for its space.
        self.ready = 0;
        self.mapping.cut_file_at(checked_len(len, self.mapping.most())?)
    }

    /// Lengthens the column to at least `len` items. New items are zero.
    #[inline(always)]
    pub(crate) fn extend_to(&mut self, len: usize) -> Result<()> {
        self.reserve(len)?;
        self.mapping.set_len(len.max(self.len()));
        Ok(())
    }

    /// Takes back the items from `len` on, which must still be zero.
    #[inline(always)]
    pub(super) fn release_from(&mut self, len: usize) {
        self.mapping.set_len(len.min(self.len()));
    }

    /// Adds an item, and gives its index.
    #[inline(always)]
    pub(crate) fn push(&mut self) -> Result<usize> {
        let index = self.len();
        self.reserve(index + 1)?;
        self.mapping.set_len(index + 1);
        Ok(index)
    }

    /// Sees that growing to `len` items cannot fail.
    #[inline(always)]
    pub(super) fn reserve(&mut self, len: usize) -> Result<()> {
        if len > self.ready { self.make_ready(len) } else { Ok(()) }
    }

    #[cold]
    fn make_ready(&mut self, len: usize) -> Result<()> {
        self.grow(len)?;
        let (size, most) = (size_of::<T>(), self.mapping.most());
        if len * size >= HUGE_PAGE {
            // The pages ahead are touched too, and other columns grow before they next ask.
            let ahead = 2 * (PAGES_AHEAD + 1) * HUGE_PAGE;
            self.mapping.see_room_to_touch(len.saturating_sub(self.len()) * size + ahead)?;
        }
        let next_page = (len * size).next_multiple_of(HUGE_PAGE);
        // Only a column that has been growing is likely to go on.
        if len.saturating_sub(self.mapping.opened()) * size >= HUGE_PAGE / 4 && len < most {
            let end = next_page + PAGES_AHEAD * HUGE_PAGE;
            // If there is no space, the error comes when the space is needed.
            let _ = self.grow((end / size).min(most));
            self.mapping.populate(next_page..end);
        }
        self.ready = (next_page / size).clamp(len, self.mapping.allocated());
        Ok(())
    }

    /// Allocates `len` items, and as many more as are likely to be needed soon.
    fn grow(&mut self, len: usize) -> Result<()> {
        let (size, most, allocated) =
            (size_of::<T>(), self.mapping.most(), self.mapping.allocated());
        if len <= allocated || len > most {
            return self.mapping.allocate(len);
        }
        let needed = len * size;
        let generous = match allocated * size {
            small if small < HUGE_PAGE => needed.max(2 * small).next_multiple_of(SMALLEST_STEP),
            large => needed.max(large + large.min(LARGEST_STEP)).next_multiple_of(HUGE_PAGE),
        };
        // A disk that is nearly full may still take less, and so may the address space.
        let least = needed.next_multiple_of(SMALLEST_STEP);
        let mut spare_steps = (generous - least) / SMALLEST_STEP;
        loop {
            match self.mapping.allocate(((least + spare_steps * SMALLEST_STEP) / size).min(most)) {
                Err(_) if spare_steps > 0 => spare_steps /= 2,
                done => return done,
            }
        }
    }

    /// Makes every page ready for writing. One call costs less than two faults on each of them.
    pub(super) fn populate_now(&self) {
        self.mapping.populate_now();
    }

    pub(crate) fn bytes(&self) -> u64 {
        size_of_val(self.mapping.items()) as u64
    }

    /// Sends each full huge page on its way to the disk, once. The latest waits, as it is still in use.
    pub(super) fn write_early(&mut self) {
        let end = (self.len() * size_of::<T>() / HUGE_PAGE).saturating_sub(1) * HUGE_PAGE;
        if end > self.sent {
            self.mapping.start_writing(self.sent..end);
            self.sent = end;
        }
    }

    pub(crate) fn sync(&self) -> Result<()> {
        self.mapping.sync()
    }

    /// Gives back the blocks past the items in use.
    pub(super) fn trim(&mut self) -> Result<()> {
        if self.mapping.allocated() > self.len() {
            self.return_to(self.len() as u64)
        } else {
            Ok(())
        }
    }
}

impl<T: Plain> Deref for Column<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        self.mapping.items()
    }
}

fn checked_len(len: u64, most: usize) -> Result<usize> {
    let len = usize::try_from(len).ok().filter(|&len| len <= most);
    len.ok_or_else(|| Error::damaged("the header gives a file more items than it can have"))
}
