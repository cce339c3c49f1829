//! Making a list of the bytes that have been read.

use crate::{
    collect::{
        evaluator::Evaluator,
        heap::Exhausted,
        object::{INPUT, Pointer},
    },
    error::Result,
    term::Builtin,
};

/// How a program's input and output are lists. Bit 0 is `K`, bit 1 is `K I`, a list cell is
/// `\z. z head tail`, and the empty list is `K I`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Io {
    /// Each byte is a list of 8 bits, highest first.
    #[default]
    Bytes,
    /// The lowest bit of each byte is read, and the characters `0` and `1` are written.
    Bits,
    /// Each byte is a Church numeral. After the input comes 256 for ever, and a numeral of 256 or
    /// more ends the output.
    LazyK,
}

/// What follows the input of Lazy K, and ends its output.
pub(super) const END: usize = 256;
/// The words of a list cell.
const CELL: usize = 3;

pub(super) struct Encoding {
    pub(super) io: Io,
    /// The header of a list cell: `C (T head) tail`.
    pub(super) cell: u32,
    /// For Lazy K, each Church numeral up to [`END`].
    pub(super) numerals: Vec<Pointer>,
}

impl Encoding {
    pub(super) fn new(io: Io, evaluator: &mut Evaluator) -> Result<Encoding> {
        let code = evaluator.templates.code_mut();
        let (head, tail) = (code.hole(0)?, code.hole(1)?);
        let first = code.apply(Builtin::T.id(), head)?;
        let first = code.apply(Builtin::C.id(), first)?;
        let cell = code.apply(first, tail)?;
        let successor = code.apply(Builtin::S.id(), Builtin::B.id())?;
        let mut numeral = code.apply(Builtin::K.id(), Builtin::I.id())?;
        let mut numerals = Vec::new();
        while io == Io::LazyK && numerals.len() <= END {
            numerals.push(evaluator.constant(numeral)?);
            numeral = evaluator.templates.code_mut().apply(successor, numeral)?;
        }
        let cell = evaluator.templates.header(cell)?;
        evaluator.reserve(0)?;
        Ok(Encoding { io, cell, numerals })
    }

    /// Makes space to [supply](Self::supply) so many bytes.
    pub(super) fn reserve(&self, evaluator: &mut Evaluator, bytes: usize) -> Result<(), Exhausted> {
        evaluator.reserve(CELL * (bytes + 1 + (8 * bytes).min(2 * END)))
    }

    /// Updates the focus, which is the unread input. No bytes are its end.
    pub(super) fn supply(&self, evaluator: &mut Evaluator, bytes: &[u8]) {
        let (heap, bits) = (&mut evaluator.heap, [Pointer::FIRST, Pointer::SECOND]);
        let empty = Pointer::SECOND;
        let mut list = match (bytes, self.io) {
            ([], Io::LazyK) => {
                // The cell is its own tail.
                heap.allocate(&[self.cell], &[self.numerals[END], Pointer(heap.registers.free)])
            }
            ([], _) => empty,
            _ => heap.allocate(&[INPUT, 0], &[]),
        };
        // The list of each byte's last bits, by those bits with a 1 before them.
        let mut suffixes = [Pointer::NONE; 2 * END];
        for &byte in bytes.iter().rev() {
            let byte = usize::from(byte);
            let element = match self.io {
                Io::LazyK => self.numerals[byte],
                Io::Bits => bits[byte & 1],
                Io::Bytes if suffixes[END | byte] != Pointer::NONE => suffixes[END | byte],
                Io::Bytes => (0..8).fold(empty, |tail, position| {
                    let suffix = &mut suffixes[2 << position | byte & ((2 << position) - 1)];
                    if *suffix == Pointer::NONE {
                        *suffix = heap.allocate(&[self.cell], &[bits[byte >> position & 1], tail]);
                    }
                    *suffix
                }),
            };
            list = heap.allocate(&[self.cell], &[element, list]);
        }
        heap.update(heap.registers.focus, list);
    }
}
