//! What travels from one store to another.

use std::fmt;

use rustc_hash::FxHashSet;

use crate::{
    error::{Error, ErrorKind},
    store::{Arena, JobKey, Link, LoggedRun, Mode, Verdict, excerpt},
    term::{Id, Piece},
};

// The flags of a node, as in a pack.
pub(super) const STRONGLY_NORMAL: u8 = 1;
pub(super) const HAS_RULE: u8 = 1 << 1;
pub(super) const TOOK_SHORTCUT: u8 = 1 << 2;
/// Its address is needed, and so are those of its parts.
pub(super) const HASHED: u8 = 1 << 3;
/// It is to be found at once by its address.
pub(super) const ENTERED: u8 = 1 << 4;
pub(super) const IN_CENSUS: u8 = 1 << 5;

/// A stream's nodes are numbered from 1, and each id in it is such a number.
pub(super) enum Item {
    Node(Piece, u8),
    Claim(Id, Claim),
    Run(Box<LoggedRun>),
}

/// Something that reducing has found out about a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Claim {
    Link(Link),
    Verdict(Mode, Verdict),
    /// The term is the head of a learned rule, general or not. The rule itself is derived again.
    Rule(bool),
}

/// What a pack holds.
#[derive(Clone, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct PackSummary {
    /// Its distinct terms.
    pub nodes: u64,
    /// Its head links, normal-form links, and marks of being cyclic or suspended.
    pub facts: u64,
    /// Its [jobs](crate::Store::jobs).
    pub jobs: u64,
    /// Its [learned rules](crate::Store::rules).
    pub rules: u64,
    /// Its length.
    pub bytes: u64,
}

impl PackSummary {
    pub(super) fn count(&mut self, item: &Item, jobs: &mut FxHashSet<JobKey>) {
        match item {
            Item::Node(..) => self.nodes += 1,
            Item::Claim(_, Claim::Rule(_)) => self.rules += 1,
            Item::Claim(..) => self.facts += 1,
            Item::Run(logged) => self.jobs += u64::from(jobs.insert(logged.run.key())),
        }
    }
}

/// `cause` completes "the pack …".
#[cold]
pub(super) fn bad_pack(cause: impl fmt::Display) -> Error {
    Error::headed(ErrorKind::BadPack, "the pack ", cause.to_string())
}

#[cold]
pub(super) fn malformed(cause: impl fmt::Display) -> Error {
    Error::headed(ErrorKind::BadPack, "the pack is malformed: ", cause.to_string())
}

/// `claim` completes a sentence that starts with the term.
#[cold]
pub(super) fn contradiction(arena: &Arena, term: Id, claim: &str) -> Error {
    let detail = format!("`{}` {claim}", excerpt(arena, term));
    Error::headed(ErrorKind::BadPack, "the pack contradicts the store or itself: ", detail)
}
