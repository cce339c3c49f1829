//! Finding and making nodes, so that no term is stored twice.
//!
//! Each node heads a short linked list of the applications that have it as their younger child, the
//! one with the higher id. That child was nearly always used just now, so it is in the cache, and
//! its list is usually empty. So most lookups of `f a` need no hash table: an application goes in
//! the table only if its list is full. Lists grow at their ends, so their ids ascend.

use super::{
    Arena, Arity, Attributes, Node, Nodes,
    node::{TOP_BIT, Word},
    table::Table,
};
use crate::{
    error::{Error, Result},
    platform::prefetch,
    term::Id,
};

const LIST_LENGTH: usize = 4;

/// The outcome of searching the list of an application's younger child.
pub(super) enum Search<'a> {
    Found(Id),
    /// The application is not stored. The list has room, and this word at its end is to get its id.
    End(&'a Word),
    Full,
}

#[inline(always)]
pub(super) fn pair_hash(left: u32, right: u32) -> u32 {
    let mixed = (u64::from(left) << 32 | u64::from(right)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

/// Adds a node to the checksum of the nodes. Each operation here can be inverted, so a change to
/// any one node always changes the sum.
#[inline(always)]
pub(crate) fn extend_checksum(sum: u64, left: u32, right: u32) -> u64 {
    let pair = u64::from(left) << 32 | u64::from(right);
    (sum.rotate_left(29) ^ pair).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

pub(crate) fn checksum(nodes: &[Node]) -> u64 {
    nodes.iter().fold(0, |sum, node| extend_checksum(sum, node.left.get(), node.right.get()))
}

/// Finds the one damaged word that keeps the checksum from being `wanted`. Gives the node and its
/// two correct words, or `None` unless exactly one such repair fits.
///
/// The actual and the wanted sum are both run backwards through the nodes. At each node, their
/// difference says what that node would have to hold if it were the damaged one.
pub(crate) fn restore_word(nodes: &[Node], mut wanted: u64) -> Option<(Id, [u32; 2])> {
    const INVERSE_MULTIPLIER: u64 = 0xf1de_83e1_9937_733d;
    let mut actual = checksum(nodes);
    let mut fitting = nodes.iter().enumerate().rev().filter_map(|(id, node)| {
        let [left, right] = node.words();
        let pair = u64::from(left) << 32 | u64::from(right);
        let mixed = [actual, wanted].map(|sum| sum.wrapping_mul(INVERSE_MULTIPLIER));
        [actual, wanted] = mixed.map(|sum| (sum ^ pair).rotate_right(29));
        let needed = pair ^ mixed[0] ^ mixed[1];
        let words = [(needed >> 32) as u32, needed as u32];
        let is_node =
            words[0] & !7 == TOP_BIT || words.iter().all(|part| (1..id as u32).contains(part));
        (is_node && (words[0] == left) != (words[1] == right)).then_some((Id(id as u32), words))
    });
    fitting.next().filter(|_| fitting.next().is_none())
}

impl Node {
    #[inline(always)]
    pub(crate) fn holds(&self, left: u32, right: u32) -> bool {
        (self.left.get() == left) & (self.right.get() == right)
    }
}

/// A list may lead to a node past the end. A reader takes that for the end of the list, since a writer
/// has added the node after the reader's commit. To a writer it is damage.
impl<'a> Nodes<'a> {
    #[inline(always)]
    pub(crate) fn find_application(
        self,
        table: &Table,
        left: Id,
        right: Id,
        is_reader: bool,
    ) -> Result<Option<Id>> {
        Ok(match self.search_list(left, right, is_reader)? {
            Search::Found(id) => Some(id),
            Search::End(_) => None,
            Search::Full => self.search_table(table, left.0, right.0),
        })
    }

    #[inline(always)]
    pub(super) fn search_list(self, left: Id, right: Id, is_reader: bool) -> Result<Search<'a>> {
        let mut word = &self.get(left.max(right))?.first;
        for _ in 0..LIST_LENGTH {
            let next = Id(word.get());
            if next == Id::NONE || is_reader && next.index() >= self.len() {
                return Ok(Search::End(word));
            }
            let node = self.get(next)?;
            if node.holds(left.0, right.0) {
                return Ok(Search::Found(next));
            }
            word = &node.next;
        }
        Ok(Search::Full)
    }

    #[inline(never)]
    pub(super) fn search_table(self, table: &Table, left: u32, right: u32) -> Option<Id> {
        self.prefetch_next_slot(table, left, right);
        let holds = |id: &Id| self.0.get(id.index()).is_some_and(|node| node.holds(left, right));
        table.candidates(pair_hash(left, right)).find(holds)
    }

    /// Prefetches the table's slot for the likely next lookup. A node gets many parents when it is
    /// paired with each part of an older structure in turn, such as each tail of a list. So its
    /// next partner is likely to be the argument of this one.
    #[inline(always)]
    fn prefetch_next_slot(self, table: &Table, left: u32, right: u32) {
        let partner = self.0.get(left.min(right) as usize).filter(|_| left & TOP_BIT == 0);
        let Some(next) = partner.map(|partner| partner.right.get()) else { return };
        self.0.get(next as usize).inspect(|next| prefetch(*next, 0));
        table.prefetch(if left < right { pair_hash(next, right) } else { pair_hash(left, next) });
    }

    #[inline(always)]
    pub(crate) fn attributes_at_birth(self, left: Id, right: Id) -> Result<Attributes> {
        let attributes = (self.attributes(left)?, self.attributes(right)?);
        Ok(if attributes.0.arity() == Arity::StrictOne && self.is_stuck_primitive(left, right)? {
            Attributes::of_stuck_primitive(attributes.0, attributes.1)
        } else {
            Attributes::of_application(attributes.0, attributes.1)
        })
    }
}

impl Arena {
    /// The one node for `left right`.
    #[inline]
    pub(crate) fn apply(&mut self, left: Id, right: Id) -> Result<Id> {
        self.lease(
            1,
            #[inline(always)]
            |lease| lease.apply(left, right),
        )
    }

    /// The node for `left right`, if there is one.
    pub(crate) fn find_application(&self, left: Id, right: Id) -> Result<Option<Id>> {
        self.view().find_application(&self.index, left, right, !self.is_writable())
    }

    /// Gives an error unless the nodes match their checksum. This must come before they are copied,
    /// since the copy gets a new checksum, which would hide the damage.
    pub(crate) fn refuse_damaged_nodes(&self) -> Result<()> {
        if checksum(&self.nodes) == self.node_checksum {
            return Ok(());
        }
        Err(Error::damaged("the nodes do not match their checksum"))
    }

    /// Whether a node was made after this reader's commit. A writer has every node, so for it an id
    /// past the end is an error.
    #[inline]
    pub(crate) fn is_void(&self, id: Id) -> Result<bool> {
        match self.node(id) {
            Err(_) if !self.is_writable() => Ok(true),
            found => found.map(|_| false),
        }
    }

    /// Adds a leaf, which the caller enters in the index.
    pub(crate) fn push(&mut self, kind: u32, value: u32, attributes: Attributes) -> Result<Id> {
        let id = Id(self.nodes.push()? as u32 & !TOP_BIT);
        self.node(id)?.fill(kind, value, attributes);
        self.node_checksum = extend_checksum(self.node_checksum, kind, value);
        Ok(id)
    }
}
