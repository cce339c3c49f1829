//! The header: two checksummed copies of the sizes at the last commit.

use super::{job_index::JobIndexSize, table::TableSize};
use crate::{
    error::{Error, ErrorKind, Result},
    platform::disk::DiskFile,
};

pub(crate) const FORMAT_VERSION: u64 = 3;

/// A release raises this to drop the links that a fixed bug may have made wrong.
pub(crate) const SEMANTICS_VERSION: u64 = 1;

const MAGIC: &[u8; 8] = b"combo\0st";
const FIELDS: usize = 27;
/// Formats 1 and 2 have only the first fields.
const OLD_FIELDS: usize = 17;
/// Each copy has a page of its own, so that a torn write spoils only one.
const SLOT: usize = 4096;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Header {
    pub(crate) format: u64,
    pub(crate) semantics: u64,
    /// Counts the writes of the header. The copy with the higher one is the later.
    pub(crate) sequence: u64,
    pub(crate) generation: u64,
    /// Not 0 while a writer may have written words that point past this commit.
    pub(crate) dirty: u64,
    pub(crate) nodes: u64,
    pub(crate) node_checksum: u64,
    pub(crate) normal_links: [u64; 3],
    pub(crate) leaves: u64,
    pub(crate) jobs: u64,
    pub(crate) rules: u64,
    pub(crate) addresses: u64,
    pub(crate) index: TableSize,
    pub(crate) address_index: TableSize,
    pub(crate) job_index: JobIndexSize,
    /// The nodes below this id are from format 1 or 2, whose [lists](super::index) were shorter.
    pub(crate) short_lists_end: u64,
}

impl Header {
    /// Whether the store lacks the files that format 3 added: the verdicts of beta mode, and the
    /// index of the jobs.
    pub(super) fn is_of_older_format(&self) -> bool {
        self.format < 3
    }

    /// Those of its format, in their order on disk.
    fn fields(&mut self) -> impl Iterator<Item = &mut u64> {
        let count = if self.is_of_older_format() { OLD_FIELDS } else { FIELDS };
        let JobIndexSize { entries, table, totals } = &mut self.job_index;
        let [ended_nodes, suspended_nodes] = &mut totals.job_nodes;
        let [weak, strong, beta] = &mut self.normal_links;
        let all: [&mut u64; FIELDS] = [
            &mut self.format,
            &mut self.semantics,
            &mut self.sequence,
            &mut self.generation,
            &mut self.dirty,
            &mut self.nodes,
            &mut self.node_checksum,
            weak,
            strong,
            &mut self.leaves,
            &mut self.jobs,
            &mut self.rules,
            &mut self.addresses,
            &mut self.index.bits,
            &mut self.index.entries,
            &mut self.address_index.bits,
            &mut self.address_index.entries,
            beta,
            entries,
            &mut table.bits,
            &mut table.entries,
            &mut totals.jobs,
            ended_nodes,
            suspended_nodes,
            &mut totals.replaced_nodes,
            &mut totals.nodes_end,
            &mut self.short_lists_end,
        ];
        all.into_iter().take(count)
    }

    /// The next header, with the same commit and the dirty flag raised.
    pub(super) fn dirtied(self) -> Header {
        Header { sequence: self.sequence.saturating_add(1), dirty: 1, ..self }
    }

    fn encode(mut self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        bytes.extend(self.fields().flat_map(|field| field.to_le_bytes()));
        bytes.extend(*blake3::hash(&bytes).as_bytes());
        bytes.resize(SLOT, 0);
        bytes
    }

    /// The copy's fields if it starts as a header does, and whether it is whole.
    fn decode(slot: &[u8]) -> Option<(Header, bool)> {
        let (words, _) = slot.strip_prefix(MAGIC)?.as_chunks();
        let mut header =
            Header { format: u64::from_le_bytes(*words.first()?), ..Header::default() };
        for (field, word) in header.fields().zip(words) {
            *field = u64::from_le_bytes(*word);
        }
        if header.is_of_older_format() {
            header.short_lists_end = header.nodes;
        }
        Some((header, header.encode() == slot))
    }

    /// Whether the file starts as a header does.
    pub(super) fn is_in(file: &DiskFile) -> Result<bool> {
        Ok(file.read_start(MAGIC.len())? == MAGIC)
    }

    /// The later of the whole copies.
    pub(crate) fn read(file: &DiskFile) -> Result<(Header, Copies)> {
        let bytes = file.read_start(2 * SLOT)?;
        let copies: Vec<(Header, bool)> = bytes.chunks(SLOT).filter_map(Header::decode).collect();
        let whole: Vec<Header> = copies.iter().filter(|copy| copy.1).map(|copy| copy.0).collect();
        let latest = whole.iter().max_by_key(|header| header.sequence);
        let path = file.path().display();
        // A later format may have other fields, so its checksums may fail here. Its version still counts.
        let oldest_format = copies.iter().map(|copy| &copy.0).min_by_key(|header| header.format);
        if let Some(header) = latest.or(oldest_format)
            && (header.format > FORMAT_VERSION
                || latest.is_some() && header.semantics > SEMANTICS_VERSION)
        {
            let (kind, its, ours) = if header.format > FORMAT_VERSION {
                ("format", header.format, FORMAT_VERSION)
            } else {
                ("semantics", header.semantics, SEMANTICS_VERSION)
            };
            let message = format!(
                "{path} is from a newer release ({kind} {its}; this one reads up to {kind} {ours}): \
                 upgrade combo"
            );
            return Err(Error::new(ErrorKind::NewerFormat, message));
        }
        let Some(&latest) = latest else {
            return Err(Error::damaged(format_args!("both copies in {path} are cut or garbled")));
        };
        let state = match whole[..] {
            [first, second] if first == second => Copies::Same,
            [_, _] => Copies::OneBehind,
            _ => Copies::OneGarbled,
        };
        Ok((latest, state))
    }

    /// Writes both copies, one after the other, so that either alone holds the last commit.
    pub(crate) fn write(self, file: &DiskFile) -> Result<()> {
        let bytes = self.encode();
        // The only whole copy of the last commit must not be the first to be overwritten.
        let on_disk = file.read_start(2 * SLOT)?;
        let rank = |slot: usize| {
            let copy = on_disk.chunks(SLOT).nth(slot).and_then(Header::decode);
            copy.filter(|copy| copy.1).map(|copy| copy.0.sequence)
        };
        let order = if rank(1) < rank(0) { [1, 0] } else { [0, 1] };
        order.into_iter().try_for_each(|slot| {
            file.write_at(&bytes, slot * SLOT)?;
            file.sync()
        })
    }
}

/// How the header's two copies compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Copies {
    Same,
    /// A commit is under way, or was cut off between its two writes.
    OneBehind,
    OneGarbled,
}
