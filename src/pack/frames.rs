//! A pack's header and frames. Each checksum covers the one before it, so a frame that is garbled,
//! missing or out of order is found before it is used.

use std::io::{self, Read, Write};

use super::stream::{bad_pack, malformed};
use crate::{
    error::{Error, ErrorKind, Result},
    store::{MAX_NODES, header::SEMANTICS_VERSION},
};

const MAGIC: &[u8; 8] = b"combo\0pk";
const PACK_FORMAT: u64 = 3;
/// The longest body of a frame.
pub(super) const MOST_BYTES: usize = 1 << 20;

/// What a frame holds. Frames come in this order, except that text and nodes take turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Text,
    Nodes,
    Claims,
    Runs,
    End,
}

const KINDS: [Kind; 5] = [Kind::Text, Kind::Nodes, Kind::Claims, Kind::Runs, Kind::End];

/// The reader or the writer of a pack's bytes.
pub(super) struct Frames<S> {
    stream: S,
    /// It has been fed the last checksum and the bytes since, which the next checksum covers.
    hasher: blake3::Hasher,
    pub(super) position: u64,
}

impl<S> Frames<S> {
    pub(super) fn new(stream: S) -> Frames<S> {
        Frames { stream, hasher: blake3::Hasher::new(), position: 0 }
    }

    fn pass(&mut self, bytes: &[u8]) {
        self.hasher.update(bytes);
        self.position += bytes.len() as u64;
    }

    fn next_checksum(&mut self) -> [u8; 32] {
        let checksum = self.hasher.finalize().into();
        self.hasher.reset();
        checksum
    }
}

fn failed(verb: &str, cause: io::Error) -> Error {
    Error::caused(ErrorKind::Io, format_args!("cannot {verb} the pack"), cause)
}

impl<W: Write> Frames<W> {
    pub(super) fn write_header(&mut self, nodes: u64) -> Result<()> {
        let fields = [PACK_FORMAT, SEMANTICS_VERSION, nodes].map(u64::to_le_bytes);
        self.write_checked(MAGIC, fields.as_flattened())
    }

    pub(super) fn write_frame(&mut self, kind: Kind, body: &[u8]) -> Result<()> {
        let start = [kind as u32, body.len() as u32].map(u32::to_le_bytes);
        self.write_checked(start.as_flattened(), body)
    }

    /// Gives the pack's length.
    pub(super) fn finish(mut self) -> Result<u64> {
        self.write_frame(Kind::End, &[])?;
        self.stream.flush().map(|()| self.position).map_err(|cause| failed("write", cause))
    }

    fn write_checked(&mut self, start: &[u8], body: &[u8]) -> Result<()> {
        self.write(start)?;
        self.write(body)?;
        let checksum = self.next_checksum();
        self.write(&checksum)
    }

    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.pass(bytes);
        self.stream.write_all(bytes).map_err(|cause| failed("write", cause))
    }
}

impl<R: Read> Frames<R> {
    /// Gives the format, the semantics version, and the number of nodes.
    pub(super) fn read_header(&mut self) -> Result<(u64, u64, u32)> {
        let magic = self.read_up_to(MAGIC.len())?;
        if !MAGIC.starts_with(&magic) || magic.is_empty() {
            let cause = if magic.is_empty() { "is empty" } else { "does not start as one does" };
            return Err(Error::new(ErrorKind::BadPack, format!("it is not a pack: it {cause}")));
        }
        let mut field = || self.read_array().map(u64::from_le_bytes);
        let (format, semantics, nodes) = (field()?, field()?, field()?);
        // Every format starts with these 64 bytes, so a garbled one is not taken for a later one.
        self.read_checksum(0)?;
        if format > PACK_FORMAT || semantics > SEMANTICS_VERSION {
            let message = format!(
                "the pack is from a newer release (format {format}, semantics {semantics}; this \
                 one reads up to format {PACK_FORMAT}, semantics {SEMANTICS_VERSION}): upgrade combo"
            );
            return Err(Error::new(ErrorKind::NewerFormat, message));
        }
        if format == 0 {
            return Err(malformed("there is no format 0"));
        }
        let most = MAX_NODES - 1;
        let oversized =
            || bad_pack(format!("is oversized: it has {nodes} nodes, and a store holds {most}"));
        Ok((
            format,
            semantics,
            u32::try_from(nodes).ok().filter(|&nodes| nodes <= most).ok_or_else(oversized)?,
        ))
    }

    pub(super) fn read_frame(&mut self) -> Result<(Kind, Vec<u8>)> {
        let start = self.position;
        let mut field = || self.read_array().map(|bytes| u32::from_le_bytes(bytes) as usize);
        let (kind, len) = (field()?, field()?);
        if len > MOST_BYTES {
            return Err(bad_pack(format_args!(
                "is garbled or oversized: the frame at byte {start} has {len} bytes, and the most \
                 is {MOST_BYTES}"
            )));
        }
        let body = self.read(len)?;
        self.read_checksum(start)?;
        let unknown = || malformed(format_args!("unknown frame at byte {start}"));
        Ok((*KINDS.get(kind).ok_or_else(unknown)?, body))
    }

    /// Gives the pack's length.
    pub(super) fn expect_end(mut self) -> Result<u64> {
        let len = self.position;
        let garbled = || bad_pack(format_args!("is garbled: more follows its end at byte {len}"));
        self.read_up_to(1)?.is_empty().then_some(len).ok_or_else(garbled)
    }

    fn read_checksum(&mut self, start: u64) -> Result<()> {
        if self.next_checksum() == self.read_array()? {
            return Ok(());
        }
        let last = self.position - 1;
        Err(bad_pack(format_args!("is garbled: bytes {start} to {last} fail their checksum")))
    }

    fn read_array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = self.read(N)?;
        Ok(std::array::from_fn(|index| bytes[index]))
    }

    fn read(&mut self, len: usize) -> Result<Vec<u8>> {
        let bytes = self.read_up_to(len)?;
        if bytes.len() < len {
            return Err(bad_pack(format_args!("is cut: it ends after {} bytes", self.position)));
        }
        Ok(bytes)
    }

    fn read_up_to(&mut self, len: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(len);
        let read = self.stream.by_ref().take(len as u64).read_to_end(&mut bytes);
        read.map_err(|cause| failed("read", cause))?;
        self.pass(&bytes);
        Ok(bytes)
    }
}
