//! Nodes and claims as a pack holds them. Every number here is part of the format.

use num_bigint::BigInt;

use super::stream::{Claim, ENTERED, HASHED, IN_CENSUS, Item};
use crate::{
    store::{Link, Mode, Verdict, node::TOP_BIT},
    term::{Builtin, Id, Leaf, MAX_DUMMIES, MAX_INTEGER_BITS, Piece},
};

// A leaf's kind stands in place of its function.
const BUILTIN: u32 = TOP_BIT | 1;
const DUMMY: u32 = TOP_BIT | 2;
const INTEGER: u32 = TOP_BIT | 3;
const NAME: u32 = TOP_BIT | 4;

#[derive(rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
pub(super) struct NodeRecord {
    left: u32,
    /// For an integer or a name, how many bytes of the text are its own.
    right: u32,
    flags: u8,
}

impl NodeRecord {
    /// Adds the bytes of an integer or a name to `text`.
    pub(super) fn of(piece: &Piece, flags: u8, text: &mut Vec<u8>) -> NodeRecord {
        let mut spell = |bytes: &[u8]| {
            text.extend_from_slice(bytes);
            bytes.len() as u32
        };
        let (left, right) = match piece {
            Piece::Apply(left, right) => (left.0, right.0),
            Piece::Leaf(Leaf::Builtin(builtin)) => (BUILTIN, *builtin as u32),
            Piece::Leaf(Leaf::Dummy(number)) => (DUMMY, *number),
            Piece::Leaf(Leaf::Integer(value)) => (INTEGER, spell(&value.to_signed_bytes_le())),
            Piece::Leaf(Leaf::Name(name)) => (NAME, spell(name.as_bytes())),
        };
        NodeRecord { left, right, flags }
    }

    /// The node whose number is `id`, or what is wrong with it. Its bytes are taken off `text`.
    pub(super) fn checked(&self, id: Id, text: &mut &[u8]) -> Result<(Piece, u8), &'static str> {
        let NodeRecord { left, right, flags } = *self;
        if flags >= 2 * IN_CENSUS || flags & (HASHED | ENTERED) == ENTERED {
            return Err("has flags that mean nothing");
        }
        if [left, right].iter().all(|part| (1..id.0).contains(part)) {
            return Ok((Piece::Apply(Id(left), Id(right)), flags));
        }
        let mut bytes = || text.split_off(..right as usize).ok_or("lacks its text");
        let leaf = match left {
            BUILTIN => Leaf::Builtin(Builtin::at(right as usize).ok_or("is no known builtin")?),
            DUMMY if right < MAX_DUMMIES => Leaf::Dummy(right),
            INTEGER => integer(bytes()?).ok_or("is an oversized integer")?,
            // A free name may be spelt as a builtin is, and stays a free name.
            NAME => (str::from_utf8(bytes()?).ok().filter(|name| Leaf::checked_name(name).is_ok()))
                .map(|name| Leaf::Name(name.into()))
                .ok_or("is a name that no input can have")?,
            _ => return Err("is no leaf, nor an application of earlier nodes"),
        };
        Ok((Piece::Leaf(leaf), flags))
    }
}

fn integer(bytes: &[u8]) -> Option<Leaf> {
    let is_short = bytes.len() as u64 <= MAX_INTEGER_BITS / 8 + 1;
    let value = is_short.then(|| BigInt::from_signed_bytes_le(bytes))?;
    Leaf::checked_integer(value).ok()
}

#[derive(rkyv::Archive, rkyv::Serialize, rkyv::Deserialize)]
pub(super) struct ClaimRecord {
    term: u32,
    /// 0 for the kinds that have none.
    target: u32,
    kind: u8,
}

/// For each mode, the kinds of claim that say: has this normal form, is cyclic, is suspended, has
/// this proof of divergence.
const VERDICT_KINDS: [[u8; 4]; 3] = [[2, 4, 6, 13], [3, 5, 7, 14], [10, 11, 12, 15]];

impl ClaimRecord {
    pub(super) fn of(term: Id, claim: Claim) -> ClaimRecord {
        let (kind, target) = match claim {
            Claim::Link(link) => (u8::from(link.is_finished()), link.target()),
            Claim::Verdict(mode, Verdict::Normal(target)) => {
                (VERDICT_KINDS[mode as usize][0], target)
            }
            Claim::Verdict(mode, Verdict::Cyclic) => (VERDICT_KINDS[mode as usize][1], Id::NONE),
            Claim::Verdict(mode, Verdict::Suspended) => (VERDICT_KINDS[mode as usize][2], Id::NONE),
            Claim::Verdict(mode, Verdict::Divergent(proof)) => {
                (VERDICT_KINDS[mode as usize][3], proof)
            }
            Claim::Rule(is_general) => (8 + u8::from(is_general), Id::NONE),
        };
        ClaimRecord { term: term.0, target: target.0, kind }
    }

    /// `None` unless it is well formed where the nodes are those below `end`.
    pub(super) fn checked(&self, end: u32) -> Option<Item> {
        let node = |number: u32| (1..end).contains(&number).then_some(Id(number));
        let claim = match (self.kind, self.target) {
            (0, target) => Claim::Link(Link::step(node(target)?)),
            (1, target) => Claim::Link(Link::finished(node(target)?)),
            (8 | 9, 0) => Claim::Rule(self.kind == 9),
            (kind, target) => {
                let place =
                    |mode: Mode| VERDICT_KINDS[mode as usize].iter().position(|&each| each == kind);
                match Mode::ALL.into_iter().find_map(|mode| Some((mode, place(mode)?, target)))? {
                    (mode, 0, target) => Claim::Verdict(mode, Verdict::Normal(node(target)?)),
                    (mode, 1, 0) => Claim::Verdict(mode, Verdict::Cyclic),
                    (mode, 2, 0) => Claim::Verdict(mode, Verdict::Suspended),
                    (mode, 3, proof) => Claim::Verdict(mode, Verdict::Divergent(node(proof)?)),
                    _ => return None,
                }
            }
        };
        Some(Item::Claim(node(self.term)?, claim))
    }
}
