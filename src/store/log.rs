//! An append-only file of checksummed rkyv records.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rkyv::{
    Archive, Deserialize, Serialize,
    api::high::{HighDeserializer, HighSerializer, HighValidator},
    bytecheck::CheckBytes,
    rancor,
    ser::allocator::ArenaHandle,
    util::AlignedVec,
};

use super::column::{Column, Home};
use crate::error::{Error, ErrorKind, Result};

/// A record's offset counts words, and fits 32 bits.
const MOST_WORDS: usize = u32::MAX as usize;

/// A type that can be written as an rkyv archive, and read back through checked access.
pub(crate) trait Record: Sized {
    fn encode(&self) -> Result<Vec<u8>, rancor::Error>;

    fn decode(bytes: &[u8]) -> Result<Self, rancor::Error>;
}

impl<T> Record for T
where
    T: Archive + for<'a> Serialize<HighSerializer<AlignedVec, ArenaHandle<'a>, rancor::Error>>,
    T::Archived: for<'a> CheckBytes<HighValidator<'a, rancor::Error>>
        + Deserialize<T, HighDeserializer<rancor::Error>>,
{
    fn encode(&self) -> Result<Vec<u8>, rancor::Error> {
        rkyv::to_bytes(self).map(AlignedVec::into_vec)
    }

    fn decode(bytes: &[u8]) -> Result<T, rancor::Error> {
        rkyv::from_bytes(bytes)
    }
}

/// The first four bytes of a BLAKE3 hash.
pub(crate) fn checksum(bytes: &[u8]) -> u32 {
    let [a, b, c, d, ..] = *blake3::hash(bytes).as_bytes();
    u32::from_le_bytes([a, b, c, d])
}

pub(crate) struct Log {
    /// Each record is a word with its length and checksum, and its bytes, padded with zeros.
    pub(crate) words: Column<AtomicU64>,
    name: &'static str,
}

impl Log {
    pub(crate) fn create(home: &Home, name: &'static str) -> Result<Log> {
        Ok(Log { words: Column::create(home, name, MOST_WORDS)?, name })
    }

    pub(crate) fn open(home: &Home, name: &'static str, words: u64) -> Result<Log> {
        Ok(Log { words: Column::open(home, name, MOST_WORDS, words)?, name })
    }

    /// Gives the record's offset.
    pub(crate) fn append(&mut self, record: &impl Record) -> Result<u32> {
        let too_large = || Error::new(ErrorKind::TooLarge, "a record is too large to store");
        let bytes = record.encode().map_err(|_| too_large())?;
        let len = u32::try_from(bytes.len()).map_err(|_| too_large())?;
        let offset = self.words.len();
        self.words.extend_to(offset + 1 + bytes.len().div_ceil(8))?;
        let prefix = u64::from(checksum(&bytes)) << 32 | u64::from(len);
        self.words[offset].store(prefix.to_le(), Relaxed);
        for (word, chunk) in self.words[offset + 1..].iter().zip(bytes.chunks(8)) {
            let mut padded = [0; 8];
            padded[..chunk.len()].copy_from_slice(chunk);
            word.store(u64::from_ne_bytes(padded), Relaxed);
        }
        u32::try_from(offset).map_err(|_| too_large())
    }

    pub(crate) fn read<R: Record>(&self, offset: u32) -> Result<R> {
        self.read_with_end(offset as usize).map(|(record, _)| record)
    }

    fn read_with_end<R: Record>(&self, offset: usize) -> Result<(R, usize)> {
        let read = || {
            let prefix = u64::from_le(self.words.get(offset)?.load(Relaxed));
            let len = prefix as u32 as usize;
            let end = (offset + 1).checked_add(len.div_ceil(8))?;
            let words = self.words.get(offset + 1..end)?.iter();
            let bytes: Vec<u8> = words.flat_map(|word| word.load(Relaxed).to_ne_bytes()).collect();
            let (bytes, padding) = bytes.split_at(len);
            let is_whole = u64::from(checksum(bytes)) == prefix >> 32;
            (is_whole && padding.iter().all(|&byte| byte == 0)).then_some(())?;
            Some((R::decode(bytes).ok()?, end))
        };
        read().ok_or_else(|| {
            let (name, byte) = (self.name, offset as u64 * 8);
            Error::damaged(format_args!("the record at byte {byte} of the {name} file is garbled"))
        })
    }

    /// The records, oldest first. A garbled one is the last.
    pub(crate) fn records<R: Record>(&self) -> impl Iterator<Item = Result<R>> {
        self.placed_records().map(|placed| Ok(placed?.1))
    }

    /// The same, each after its offset.
    pub(super) fn placed_records<R: Record>(&self) -> impl Iterator<Item = Result<(u32, R)>> {
        let mut next = 0;
        std::iter::from_fn(move || {
            (next < self.words.len()).then(|| {
                let (offset, read) = (next as u32, self.read_with_end(next));
                next = read.as_ref().map_or(usize::MAX, |(_, end)| *end);
                read.map(|(record, _)| (offset, record))
            })
        })
    }
}
