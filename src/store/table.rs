//! A hash table of node ids, with linear probing.
//!
//! An entry is written once, and a full table is copied to a new file. So whatever a reader or a
//! crash sees of later writes, the committed entries stay where a probe finds them.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::column::{Column, Home};
use crate::{
    error::{Error, Result},
    platform::prefetch,
    term::Id,
};

const SMALLEST_BITS: u32 = 9;

/// What the header holds of a table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TableSize {
    /// The table has 2 to this power slots.
    pub(crate) bits: u64,
    pub(crate) entries: u64,
}

pub(crate) struct Table {
    /// A hash in the high half and an id in the low, or zero.
    slots: Column<AtomicU64>,
    bits: u32,
    entries: u64,
    name: &'static str,
    /// The size of the file that the header names, which must stay until the next commit.
    committed_bits: Option<u32>,
}

impl Table {
    pub(crate) fn file_name(name: &str, bits: u64) -> String {
        format!("{name}-{bits}")
    }

    pub(crate) fn create(home: &Home, name: &'static str) -> Result<Table> {
        let slots = Table::empty_slots(home, name, SMALLEST_BITS)?;
        Ok(Table { slots, bits: SMALLEST_BITS, entries: 0, name, committed_bits: None })
    }

    /// Where addresses have 32 bits, it may be more than a column can hold.
    fn slot_count(bits: u32) -> usize {
        1_usize.checked_shl(bits).unwrap_or(usize::MAX)
    }

    fn empty_slots(home: &Home, name: &str, bits: u32) -> Result<Column<AtomicU64>> {
        let len = Table::slot_count(bits);
        let mut slots = Column::create(home, &Table::file_name(name, bits.into()), len)?;
        slots.extend_to(len)?;
        Ok(slots)
    }

    pub(crate) fn open(home: &Home, name: &'static str, size: TableSize) -> Result<Table> {
        let bits = u32::try_from(size.bits).ok().filter(|bits| (1..=32).contains(bits));
        let bits = bits.ok_or_else(|| Error::damaged("the header gives a table no valid size"))?;
        let slots = Column::open(
            home,
            &Table::file_name(name, size.bits),
            Table::slot_count(bits),
            1 << bits,
        )?;
        Ok(Table { slots, bits, entries: size.entries, name, committed_bits: Some(bits) })
    }

    pub(crate) fn size(&self) -> TableSize {
        TableSize { bits: self.bits.into(), entries: self.entries }
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.slots.bytes()
    }

    /// The slots that a search for `hash` visits. They end even if damage has left none empty.
    #[inline]
    fn probe(slots: &[AtomicU64], bits: u32, hash: u32) -> impl Iterator<Item = &AtomicU64> {
        let (start, mask) = ((hash >> (32 - bits)) as usize, slots.len() - 1);
        (start..start + slots.len()).map(move |slot| &slots[slot & mask])
    }

    #[inline]
    fn read(slot: &AtomicU64) -> Option<(u32, Id)> {
        let entry = u64::from_le(slot.load(Relaxed));
        (entry != 0).then_some(((entry >> 32) as u32, Id(entry as u32)))
    }

    /// The ids that were entered under `hash`. Some may be past a reader's commit.
    #[inline]
    pub(crate) fn candidates(&self, hash: u32) -> impl Iterator<Item = Id> {
        let entries = Table::probe(&self.slots, self.bits, hash).map_while(Table::read);
        entries.filter(move |entry| entry.0 == hash).map(|entry| entry.1)
    }

    pub(super) fn has(&self, hash: u32, id: Id) -> bool {
        self.candidates(hash).any(|entered| entered == id)
    }

    #[inline]
    pub(super) fn prefetch(&self, hash: u32) {
        if let Some(slot) = Table::probe(&self.slots, self.bits, hash).next() {
            prefetch(slot, 0);
            prefetch(slot, 48);
        }
    }

    /// Each hash with its id.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (u32, Id)> {
        self.slots.iter().filter_map(Table::read)
    }

    /// Whether `additional` more entries would leave it at most three quarters full.
    #[inline]
    pub(super) fn has_room(&self, additional: usize) -> bool {
        self.entries.saturating_add(additional as u64) <= 3 << self.bits >> 2
    }

    #[inline]
    pub(super) fn reserve(&mut self, home: &Home, additional: usize) -> Result<()> {
        while !self.has_room(additional) {
            self.double(home)?;
        }
        Ok(())
    }

    #[inline(never)]
    pub(crate) fn insert(&mut self, hash: u32, id: Id) -> Result<()> {
        Table::put(&self.slots, self.bits, hash, id)?;
        self.entries += 1;
        Ok(())
    }

    #[inline]
    fn put(slots: &[AtomicU64], bits: u32, hash: u32, id: Id) -> Result<()> {
        let empty = Table::probe(slots, bits, hash).find(|slot| slot.load(Relaxed) == 0);
        let empty = empty.ok_or_else(|| Error::damaged("an index has no empty slot"))?;
        empty.store((u64::from(hash) << 32 | u64::from(id.0)).to_le(), Relaxed);
        Ok(())
    }

    #[cold]
    fn double(&mut self, home: &Home) -> Result<()> {
        let (old_bits, bits) = (self.bits, self.bits + 1);
        if bits > 32 {
            return Err(Error::damaged("an index has more entries than there are nodes"));
        }
        let slots = Table::empty_slots(home, self.name, bits)?;
        slots.populate_now();
        self.entries().try_for_each(|(hash, id)| Table::put(&slots, bits, hash, id))?;
        (self.slots, self.bits) = (slots, bits);
        if self.committed_bits == Some(old_bits) {
            return Ok(());
        }
        home.remove(&Table::file_name(self.name, old_bits.into()))
    }

    /// Whether it is in a file that the header does not name yet.
    pub(super) fn has_moved(&self) -> bool {
        self.committed_bits != Some(self.bits)
    }

    pub(crate) fn sync(&self) -> Result<()> {
        self.slots.sync()
    }

    /// Is called after a commit. If the table has moved to a larger file, it removes the old one.
    pub(crate) fn committed(&mut self, home: &Home) -> Result<()> {
        match self.committed_bits.replace(self.bits) {
            Some(old) if old != self.bits => home.remove(&Table::file_name(self.name, old.into())),
            _ => Ok(()),
        }
    }

    /// Returns the table to what a commit recorded: our own last one, or a later one of another
    /// writer.
    pub(super) fn return_to(&mut self, home: &Home, size: TableSize) -> Result<()> {
        if u64::from(self.bits) == size.bits {
            (self.entries, self.committed_bits) = (size.entries, Some(self.bits));
            return Ok(());
        }
        // The address space may have no room for both files.
        *self = Table::create(&Home::Memory, self.name)?;
        *self = Table::open(home, self.name, size)?;
        Ok(())
    }

    /// Clears the entries of the nodes that a crash has undone.
    pub(super) fn cut_back(&mut self, node_count: u32) {
        self.entries = 0;
        for slot in self.slots.iter() {
            match Table::read(slot) {
                Some((_, id)) if id.0 >= node_count => slot.store(0, Relaxed),
                Some(_) => self.entries += 1,
                None => {}
            }
        }
    }
}
