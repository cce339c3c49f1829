//! Parts of a store on their way to another: choosing them, and writing and reading packs.
//!
//! What travels is a stream of nodes, then claims about them, then runs. A [`Selection`] or a
//! [`PackReader`] is its source, and a [`Sink`] takes it. docs/packs.md has a pack's bytes.

mod frames;
mod reader;
mod records;
mod selection;
#[cfg(test)]
mod tests;
mod words;
mod writer;

use std::fmt;

pub(crate) use reader::PackReader;
pub(crate) use selection::Selection;
pub(crate) use words::Words;
pub(crate) use writer::PackWriter;

pub(crate) use super::jobs::{JobKey, LoggedRun};
use super::{Link, Mode, Verdict};
use crate::{
    error::{Error, ErrorKind, Result},
    term::{Id, Piece},
};

/// What travels with a node.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Flags {
    pub(crate) is_strongly_normal: bool,
    pub(crate) has_rule: bool,
    pub(crate) took_shortcut: bool,
    /// Its address is needed, and so are those of its parts.
    pub(crate) is_hashed: bool,
    /// It is to be found at once by its address.
    pub(crate) is_entered: bool,
}

/// Something that reducing has found out about a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    Link(Link),
    Verdict(Mode, Verdict),
    /// The term is the head of a learned rule. The rule itself is derived again.
    Rule {
        is_general: bool,
    },
}

/// Takes a stream. Its nodes are numbered from 1, and each id in it is such a number.
pub(crate) trait Sink {
    fn node(&mut self, piece: Piece, flags: Flags) -> Result<()>;

    fn claim(&mut self, term: Id, claim: Claim) -> Result<()>;

    fn run(&mut self, run: LoggedRun) -> Result<()>;
}

/// `cause` completes "the pack …".
#[cold]
pub(crate) fn bad_pack(cause: impl fmt::Display) -> Error {
    Error::new(ErrorKind::BadPack, format!("the pack {cause}"))
}
