//! Leaves as nodes. Names and large integers are records; the rest fit in the node.

use num_bigint::BigInt;

use super::{Arena, Attributes, Nodes, index::pair_hash, log::checksum, malformed, node::TOP_BIT};
use crate::{
    error::{Error, ErrorKind, Result},
    term::{Builtin, Id, Leaf, MAX_DUMMIES},
};

// A leaf's kind stands in place of its function.
const NOTHING: u32 = TOP_BIT;
const BUILTIN: u32 = TOP_BIT | 1;
const DUMMY: u32 = TOP_BIT | 2;
const SMALL_INTEGER: u32 = TOP_BIT | 3;
const LARGE_INTEGER: u32 = TOP_BIT | 4;
const NAME: u32 = TOP_BIT | 5;

/// A leaf as it is stored.
enum Stored {
    Builtin(Builtin),
    Inline { kind: u32, value: u32 },
    Recorded { kind: u32, bytes: Vec<u8> },
}

impl Stored {
    fn of(leaf: &Leaf) -> Stored {
        match leaf {
            Leaf::Builtin(builtin) => Stored::Builtin(*builtin),
            Leaf::Dummy(number) => Stored::Inline { kind: DUMMY, value: *number },
            Leaf::Name(name) => Stored::Recorded { kind: NAME, bytes: name.as_bytes().to_vec() },
            Leaf::Integer(value) => match i32::try_from(value) {
                Ok(small) => Stored::Inline { kind: SMALL_INTEGER, value: small.cast_unsigned() },
                Err(_) => {
                    Stored::Recorded { kind: LARGE_INTEGER, bytes: value.to_signed_bytes_le() }
                }
            },
        }
    }
}

pub(crate) fn attributes_of_leaf(leaf: &Leaf) -> Attributes {
    match leaf {
        Leaf::Builtin(builtin) => Attributes::of_builtin(*builtin),
        Leaf::Dummy(number) => Attributes::of_atom(number + 1),
        Leaf::Name(_) | Leaf::Integer(_) => Attributes::of_atom(0),
    }
}

impl Arena {
    /// Makes node 0, which is no term, and the builtins at their fixed ids.
    pub(super) fn push_builtins(&mut self) -> Result<()> {
        self.push(NOTHING, 0, Attributes::of_atom(0))?;
        Builtin::all().try_for_each(|builtin| {
            self.push(BUILTIN, builtin as u32, Attributes::of_builtin(builtin)).map(drop)
        })
    }

    /// The one node for a leaf.
    pub(crate) fn insert_leaf(&mut self, leaf: &Leaf) -> Result<Id> {
        if matches!(leaf, Leaf::Dummy(number) if *number >= MAX_DUMMIES) {
            let message = format!("the term needs more than {MAX_DUMMIES} nested variables");
            return Err(Error::new(ErrorKind::TooLarge, message));
        }
        let stored = Stored::of(leaf);
        if let Some(id) = self.find_stored(&stored)? {
            return Ok(id);
        }
        let (hash, kind, value) = match stored {
            Stored::Builtin(builtin) => return Ok(builtin.id()),
            Stored::Inline { kind, value } => (pair_hash(kind, value), kind, value),
            Stored::Recorded { kind, bytes } => {
                (pair_hash(kind, checksum(&bytes)), kind, self.leaves.append(&bytes)?)
            }
        };
        // First what can fail, so that no node is left out of the index.
        self.index.reserve(&self.home, 1)?;
        let id = self.push(kind, value, attributes_of_leaf(leaf))?;
        self.index.insert(hash, id).map(|()| id)
    }

    pub(crate) fn find_leaf(&self, leaf: &Leaf) -> Result<Option<Id>> {
        self.find_stored(&Stored::of(leaf))
    }

    fn find_stored(&self, stored: &Stored) -> Result<Option<Id>> {
        let (kind, bytes) = match stored {
            Stored::Builtin(builtin) => return Ok(Some(builtin.id())),
            Stored::Inline { kind, value } => {
                return Ok(self.view().search_table(&self.index, *kind, *value));
            }
            Stored::Recorded { kind, bytes } => (*kind, bytes),
        };
        for id in self.index.candidates(pair_hash(kind, checksum(bytes))) {
            if let Some(node) = self.nodes.get(id.index())
                && node.left.get() == kind
                && self.leaves.read::<Vec<u8>>(node.right.get())? == *bytes
            {
                return Ok(Some(id));
            }
        }
        Ok(None)
    }

    /// The leaf at a node that is no application.
    pub(crate) fn leaf(&self, id: Id) -> Result<Leaf> {
        self.decode_leaf(id, self.node(id)?.words())
    }

    pub(super) fn decode_leaf(&self, id: Id, [kind, value]: [u32; 2]) -> Result<Leaf> {
        let leaf = match kind {
            BUILTIN => Builtin::at(value as usize).filter(|b| b.id() == id).map(Leaf::Builtin),
            DUMMY => (value < MAX_DUMMIES).then_some(Leaf::Dummy(value)),
            SMALL_INTEGER => Some(Leaf::Integer(value.cast_signed().into())),
            LARGE_INTEGER => {
                let bytes: Vec<u8> = self.leaves.read(value)?;
                Some(Leaf::Integer(BigInt::from_signed_bytes_le(&bytes)))
            }
            NAME => {
                String::from_utf8(self.leaves.read(value)?).ok().map(|name| Leaf::Name(name.into()))
            }
            _ => None,
        };
        leaf.ok_or_else(|| malformed(id))
    }
}

impl Nodes<'_> {
    /// Whether the node is an integer, and if so whether it is zero.
    fn is_zero(self, id: Id) -> Result<Option<bool>> {
        let node = self.get(id)?;
        Ok(match node.left.get() {
            SMALL_INTEGER => Some(node.right.get() == 0),
            LARGE_INTEGER => Some(false),
            _ => None,
        })
    }

    /// Whether `primitive last` has operands in head normal form on which it cannot act.
    #[inline(never)]
    pub(super) fn is_stuck_primitive(self, primitive: Id, last: Id) -> Result<bool> {
        if !self.attributes(last)?.is_head_normal() {
            return Ok(false);
        }
        let Some((operator, first)) = self.parts(primitive)? else {
            let is_truth = [Builtin::True.id(), Builtin::False.id()].contains(&last);
            return Ok(!is_truth && self.is_zero(last)?.is_none());
        };
        let divides = [Builtin::Divide.id(), Builtin::Remainder.id()].contains(&operator);
        Ok(match (self.is_zero(first)?, self.is_zero(last)?) {
            (Some(_), Some(by_zero)) => divides && by_zero,
            _ => self.attributes(first)?.is_head_normal(),
        })
    }
}
