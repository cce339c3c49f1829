//! Finding and making nodes, so that no term is stored twice.
//!
//! Each node heads a short linked list of the applications that have it as their younger child, the
//! one with the higher id. That child was nearly always used just now, so it is in the cache, and
//! its list is usually empty. So most lookups of `f a` need no hash table: an application goes in
//! the table only if its list is full. Lists grow at their ends, so their ids ascend.
//!
//! A node whose list is full often gets thousands more parents. So the list's members are then copied
//! to the table, and the node is marked as *overflowed*, which tells a writer to skip the list.

use super::{
    Arena, Arity, Attributes, Node, NodeRef, Nodes,
    checksum::extend_checksum,
    node::{TOP_BIT, Word},
    table::Table,
};
use crate::{error::Result, term::Id};

/// A slot of a large table is far from all else that the machine is using, and costs as much to
/// reach as a dozen nodes of a list.
pub(super) const LIST_LENGTH: usize = 16;
/// The lists that formats 1 and 2 made.
const SHORT_LIST_LENGTH: usize = 4;

/// The outcome of searching for an application.
pub(super) enum Search<'a> {
    Found(NodeRef<'a>),
    /// The application is not stored. The list has room, and this word at its end is to get its id.
    End(&'a Word),
    /// The application is not stored, and its list is full, so it is to go in the table.
    Full,
}

impl Search<'_> {
    #[inline(always)]
    pub(super) fn found(self) -> Option<Id> {
        if let Search::Found(found) = self { Some(found.id) } else { None }
    }
}

/// How a store's lists are to be read.
#[derive(Clone, Copy)]
pub(super) struct Lists {
    /// The nodes below this id have short lists.
    pub(super) short_end: u64,
    /// A writer may add to a list after a reader's commit, so to a reader a node past the end is the
    /// end of the list. A reader also ignores the mark of overflow, since its table may be an older one.
    pub(super) is_reader: bool,
}

impl Lists {
    #[inline(always)]
    fn length(self, owner: Id) -> usize {
        if u64::from(owner.0) < self.short_end { SHORT_LIST_LENGTH } else { LIST_LENGTH }
    }
}

#[inline(always)]
pub(super) fn pair_hash(left: u32, right: u32) -> u32 {
    let mixed = (u64::from(left) << 32 | u64::from(right)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

impl Node {
    pub(super) fn hash(&self) -> u32 {
        pair_hash(self.left.get(), self.right.get())
    }

    /// The first member of the list that hangs from this node.
    pub(crate) fn first_parent(&self) -> Id {
        Id(self.first.get() & !TOP_BIT)
    }

    #[inline(always)]
    pub(crate) fn has_overflowed(&self) -> bool {
        self.first.get() & TOP_BIT != 0
    }

    #[inline(always)]
    pub(crate) fn holds(&self, left: u32, right: u32) -> bool {
        (self.left.get() == left) & (self.right.get() == right)
    }
}

impl<'a> Nodes<'a> {
    /// Looks for an application in its list. If that is full, it asks `in_table`.
    #[inline(always)]
    pub(super) fn search(
        self,
        lists: Lists,
        [left, right]: [NodeRef<'a>; 2],
        in_table: impl FnOnce() -> Option<Id>,
    ) -> Result<Search<'a>> {
        let owner = if left.id > right.id { left } else { right };
        let mut word = &owner.node.first;
        let first = word.get();
        if first == 0 {
            return Ok(Search::End(word));
        }
        if first & TOP_BIT == 0 || lists.is_reader {
            let (mut next, mut room) = (Id(first & !TOP_BIT), LIST_LENGTH);
            while room > 0 && next != Id::NONE && (next.index() < self.len() || !lists.is_reader) {
                let node = self.get(next)?;
                if node.holds(left.id.0, right.id.0) {
                    return Ok(Search::Found(NodeRef { id: next, node }));
                }
                (word, next, room) = (&node.next, Id(node.next.get()), room - 1);
            }
            if LIST_LENGTH - room < lists.length(owner.id) {
                return Ok(Search::End(word));
            }
        }
        Ok(match in_table() {
            Some(id) => Search::Found(self.at(id)?),
            None => Search::Full,
        })
    }

    /// The members of a node's list, as far as they are stored.
    pub(super) fn list(self, owner: &Node) -> impl Iterator<Item = (Id, &'a Node)> + use<'a> {
        let stored = move |id: Id| Some((id, self.0.get(id.index()).filter(|_| id != Id::NONE)?));
        let first = stored(owner.first_parent());
        std::iter::successors(first, move |(_, node)| stored(Id(node.next.get()))).take(LIST_LENGTH)
    }

    #[inline]
    pub(super) fn search_table(self, table: &Table, left: u32, right: u32) -> Option<Id> {
        table.candidates(pair_hash(left, right)).find(|&id| self.holds(id, left, right))
    }

    #[inline(always)]
    pub(super) fn holds(self, id: Id, left: u32, right: u32) -> bool {
        self.0.get(id.index()).is_some_and(|node| node.holds(left, right))
    }

    #[inline(always)]
    pub(crate) fn attributes_at_birth(
        self,
        left: NodeRef<'_>,
        right: NodeRef<'_>,
    ) -> Result<Attributes> {
        let attributes = (left.node.attributes(), right.node.attributes());
        Ok(
            if attributes.0.arity() == Arity::StrictOne
                && self.is_stuck_primitive(left.id, right.id)?
            {
                Attributes::of_stuck_primitive(attributes.0, attributes.1)
            } else {
                Attributes::of_application(attributes.0, attributes.1)
            },
        )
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
        let (nodes, lists) = (self.view(), self.lists(!self.is_writable()));
        let in_table = || nodes.search_table(&self.index, left.0, right.0);
        Ok(nodes.search(lists, [nodes.at(left)?, nodes.at(right)?], in_table)?.found())
    }

    #[inline(always)]
    pub(super) fn lists(&self, is_reader: bool) -> Lists {
        Lists { short_end: self.committed.short_lists_end, is_reader }
    }

    /// Whether a node's list is full and wholly in the table, as the mark of overflow says.
    pub(crate) fn may_be_overflowed(&self, owner: Id, node: &Node) -> bool {
        let copied = self.view().list(node).filter(|(id, it)| self.index.has(it.hash(), *id));
        copied.count() == self.lists(true).length(owner)
    }

    /// Whether a node is in a list, so that an entry of the table for it is only a copy.
    pub(crate) fn is_in_list(&self, id: Id) -> bool {
        let Ok(Some((left, right))) = self.parts(id) else { return false };
        let owner = self.node(left.max(right));
        owner.is_ok_and(|owner| self.view().list(owner).any(|(member, _)| member == id))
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
