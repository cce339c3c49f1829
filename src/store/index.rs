//! Finding and making nodes, so that no term is stored twice.
//!
//! An application hangs in a short list from its younger child, which is nearly always in cache
//! and mostly has no list yet. If that list is full it hangs from the older child, and if that is
//! full too it goes in the table. Lists grow at their ends, so their ids ascend.

use super::{
    Arity, Node, Storage, Traits,
    node::{TOP_BIT, Word},
};
use crate::{error::Result, term::Id};

const LIST_LENGTH: usize = 4;

/// The outcome of searching the lists of an application's children.
pub(super) enum Search {
    Found(Id),
    /// It would be the first in this node's list.
    First(Id),
    /// It would follow this node.
    After(Id),
    Full,
}

#[inline(always)]
pub(super) fn pair_hash(left: u32, right: u32) -> u32 {
    let mixed = (u64::from(left) << 32 | u64::from(right)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

/// Each step is one to one, so a change to any one node always changes the sum.
#[inline(always)]
pub(super) fn extend_checksum(sum: u64, left: u32, right: u32) -> u64 {
    let pair = u64::from(left) << 32 | u64::from(right);
    (sum.rotate_left(29) ^ pair).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Node {
    #[inline(always)]
    pub(super) fn holds(&self, left: u32, right: u32) -> bool {
        (self.left.get() == left) & (self.right.get() == right)
    }
}

impl Storage {
    /// The one node for `left right`.
    #[inline(always)]
    pub(crate) fn apply(&mut self, left: Id, right: Id) -> Result<Id> {
        let traits = (self.traits(left)?, self.traits(right)?);
        let younger = left.max(right);
        if self.node(younger)?.first.get() != 0 || traits.0.arity() == Arity::StrictOne {
            return self.apply_by_search(left, right);
        }
        let id = self.push(left.0, right.0, Traits::of_application(traits.0, traits.1))?;
        self.node(younger)?.first.set(id.0);
        Ok(id)
    }

    fn apply_by_search(&mut self, left: Id, right: Id) -> Result<Id> {
        let (owner, word): (Id, fn(&Node) -> &Word) = match self.search_lists(left, right)? {
            Search::Found(id) => return Ok(id),
            Search::First(owner) => (owner, |node| &node.first),
            Search::After(owner) => (owner, |node| &node.next),
            Search::Full => {
                if let Some(id) = self.search_table(left.0, right.0) {
                    return Ok(id);
                }
                let traits = self.traits_at_birth(left, right)?;
                return self.push_in_table(pair_hash(left.0, right.0), left.0, right.0, traits);
            }
        };
        let id = self.push(left.0, right.0, self.traits_at_birth(left, right)?)?;
        word(self.node(owner)?).set(id.0);
        Ok(id)
    }

    /// The node for `left right`, if there is one.
    pub(crate) fn find_application(&self, left: Id, right: Id) -> Result<Option<Id>> {
        Ok(match self.search_lists(left, right)? {
            Search::Found(id) => Some(id),
            Search::First(_) | Search::After(_) => None,
            Search::Full => self.search_table(left.0, right.0),
        })
    }

    #[inline(always)]
    pub(super) fn search_lists(&self, left: Id, right: Id) -> Result<Search> {
        for host in [left.max(right), left.min(right)] {
            let mut end = Search::First(host);
            let mut next = Id(self.node(host)?.first.get());
            for _ in 0..LIST_LENGTH {
                if next == Id::NONE || next.0 >= self.end() && self.is_void(next)? {
                    return Ok(end);
                }
                let node = self.node(next)?;
                if node.holds(left.0, right.0) {
                    return Ok(Search::Found(next));
                }
                (end, next) = (Search::After(next), Id(node.next.get()));
            }
        }
        Ok(Search::Full)
    }

    /// Whether `id` is past a reader's commit. To a writer that is damage.
    #[inline]
    pub(super) fn is_void(&self, id: Id) -> Result<bool> {
        match self.node(id) {
            Err(_) if !self.is_writable() => Ok(true),
            found => found.map(|_| false),
        }
    }

    #[inline]
    pub(super) fn search_table(&self, left: u32, right: u32) -> Option<Id> {
        let holds = |id: &Id| self.nodes.get(id.index()).is_some_and(|n| n.holds(left, right));
        self.index.candidates(pair_hash(left, right)).find(holds)
    }

    #[inline(always)]
    pub(super) fn traits_at_birth(&self, left: Id, right: Id) -> Result<Traits> {
        let traits = (self.traits(left)?, self.traits(right)?);
        Ok(if traits.0.arity() == Arity::StrictOne && self.is_stuck_primitive(left, right)? {
            Traits::of_stuck_primitive(traits.0, traits.1)
        } else {
            Traits::of_application(traits.0, traits.1)
        })
    }

    #[inline]
    pub(super) fn push_in_table(
        &mut self,
        hash: u32,
        left: u32,
        right: u32,
        traits: Traits,
    ) -> Result<Id> {
        // First what can fail, so that no node is left out of the index.
        self.index.reserve(&self.home)?;
        let id = self.push(left, right, traits)?;
        self.index.insert(hash, id)?;
        Ok(id)
    }

    #[inline(always)]
    pub(super) fn push(&mut self, left: u32, right: u32, traits: Traits) -> Result<Id> {
        let id = Id(self.nodes.push()? as u32 & !TOP_BIT);
        let node = self.node(id)?;
        node.left.set(left);
        node.right.set(right);
        node.traits.set(traits.0);
        self.node_checksum = extend_checksum(self.node_checksum, left, right);
        Ok(id)
    }
}
