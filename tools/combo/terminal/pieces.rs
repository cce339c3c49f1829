//! Input that is read as it comes, some whole lines at a time.

use std::{
    io::{ErrorKind, Read},
    os::fd::AsFd,
    path::Path,
    time::Duration,
};

use combo::{Format, Source};
use rustix::event::PollFlags;

use crate::common::{Failure, Result, Stream, output};

pub struct Pieces {
    stream: Stream,
    /// What has been read since the last line end.
    rest: Vec<u8>,
    next_line: usize,
    /// The last piece ended in a CR, which may be the first half of a line end.
    is_after_return: bool,
    /// Packed bits and wide encodings cannot be cut at a byte, and come in one piece.
    comes_whole: bool,
    has_ended: bool,
}

impl Pieces {
    pub fn new(stream: Stream) -> Pieces {
        Pieces {
            comes_whole: stream.format == Format::Blc8,
            stream,
            rest: Vec::new(),
            next_line: 1,
            is_after_return: false,
            has_ended: false,
        }
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Whether [`read`](Self::read) would return at once, after waiting for at most `patience`.
    pub fn is_ready(&self, patience: Duration) -> bool {
        output::is_ready(self.stream.file.as_fd(), PollFlags::IN, patience)
    }

    /// Reads once, and gives the lines that this completes, if any.
    pub fn read(&mut self) -> Result<Source> {
        let start = self.rest.len();
        self.read_more()?;
        let is_wide =
            || matches!(self.rest[..], [0xfe | 0xff, ..]) || self.rest[start..].contains(&0);
        self.comes_whole |= self.next_line == 1 && is_wide();

        let end = if self.has_ended || self.rest.len() > Source::MAX_BYTES {
            self.rest.len()
        } else {
            let last = self.rest[start..].iter().rposition(|byte| b"\r\n".contains(byte));
            match last.filter(|_| !self.comes_whole) {
                Some(last) => start + last + 1,
                None => return Ok(Source::text(&self.stream.name, "")),
            }
        };
        let rest = self.rest.split_off(end);
        let mut piece = std::mem::replace(&mut self.rest, rest);
        if self.is_after_return && piece.starts_with(b"\n") {
            piece.remove(0);
        }
        self.is_after_return = piece.ends_with(b"\r");
        let first_line = self.next_line;
        self.next_line += piece.iter().filter(|byte| b"\r\n".contains(byte)).count();
        self.next_line -= piece.windows(2).filter(|pair| pair == b"\r\n").count();
        let source = Source::decode(&self.stream.name, piece, self.stream.format)?;
        Ok(source.with_first_line(first_line))
    }

    fn read_more(&mut self) -> Result<()> {
        let mut buffer = [0; 1 << 16];
        match self.stream.file.read(&mut buffer) {
            Ok(0) => self.has_ended = true,
            Ok(count) => self.rest.extend_from_slice(&buffer[..count]),
            Err(cause)
                if matches!(cause.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => {}
            Err(cause) => return Err(Failure::io("read", Path::new(&self.stream.name), &cause)),
        }
        Ok(())
    }
}
