//! Making applications in nodes that were reserved beforehand, so that nothing has to grow.

use super::{
    Arena, Attributes, Link, Node, Nodes,
    index::{Search, extend_checksum, pair_hash},
    nodes::no_such_node,
    table::Table,
};
use crate::{error::Result, term::Id};

/// The nodes and the index, lent to an inner loop with room for some new nodes. No file can move while
/// the loop has them, so it keeps their bounds in registers.
pub(crate) struct Lease<'a> {
    nodes: Nodes<'a>,
    /// The same, and then the spare ones.
    reserved: &'a [Node],
    checksum: u64,
    index: &'a mut Table,
    committed_end: u64,
}

impl Arena {
    /// Does `work`, which may make `spare` new nodes.
    #[inline(always)]
    pub(crate) fn lease<T>(
        &mut self,
        spare: usize,
        work: impl FnOnce(&mut Lease<'_>) -> Result<T>,
    ) -> Result<T> {
        let len = self.nodes.len();
        self.index.reserve(&self.home, spare)?;
        self.nodes.extend_to(len + spare)?;
        let mut lease = Lease {
            nodes: Nodes(&self.nodes[..len]),
            reserved: &self.nodes,
            checksum: self.node_checksum,
            index: &mut self.index,
            committed_end: self.committed.nodes,
        };
        let done = work(&mut lease);
        let len = lease.nodes.0.len();
        self.node_checksum = lease.checksum;
        self.nodes.release_from(len);
        done
    }
}

impl<'a> Lease<'a> {
    #[inline(always)]
    pub(crate) fn nodes(&self) -> Nodes<'a> {
        self.nodes
    }

    #[inline(always)]
    pub(crate) fn spare(&self) -> usize {
        self.reserved.len() - self.nodes.0.len()
    }

    /// The node for `left right`, if there is one.
    #[inline(always)]
    pub(crate) fn find_application(&self, left: Id, right: Id) -> Result<Option<Id>> {
        self.nodes.find_application(self.index, left, right, false)
    }

    /// The one node for `left right`.
    #[inline(always)]
    pub(crate) fn apply(&mut self, left: Id, right: Id) -> Result<Id> {
        let nodes = self.nodes;
        let list_end = match nodes.search_list(left, right, false)? {
            Search::Found(id) => return Ok(id),
            Search::End(word) => Some(word),
            Search::Full => match nodes.search_table(self.index, left.0, right.0) {
                Some(id) => return Ok(id),
                None => None,
            },
        };
        let attributes = nodes.attributes_at_birth(left, right)?;
        let id = Id(nodes.0.len() as u32);
        let longer = self.reserved.get(..=nodes.0.len()).ok_or_else(|| no_such_node(id))?;
        if list_end.is_none() {
            // First what can fail, so that no node is left out of the index.
            self.index.insert(pair_hash(left.0, right.0), id)?;
        }
        longer[nodes.0.len()].fill(left.0, right.0, attributes);
        (self.nodes, self.checksum) =
            (Nodes(longer), extend_checksum(self.checksum, left.0, right.0));
        if let Some(word) = list_end {
            word.set(id.0);
        }
        Ok(id)
    }

    /// As [`Nodes::record_step`], but a finished link stays. Another writer may have finished it
    /// while the term waited on this one's dump.
    #[inline(always)]
    pub(crate) fn record_step(&self, id: Id, contractum: Id) -> Result<()> {
        let is_finished = self.nodes.get(id)?.link().is_finished();
        if is_finished { Ok(()) } else { self.nodes.record_step(id, contractum) }
    }

    /// Does what [`Arena::record_value`] does, and gives `true`. If that would overwrite a committed
    /// link it gives `false`, and the caller must ask the arena, which may have to commit first.
    #[inline(always)]
    pub(crate) fn try_record_value(&self, id: Id, value: Id) -> Result<bool> {
        let node = self.nodes.get(id)?;
        let old = node.link();
        if old.is_finished() {
            return Ok(true);
        }
        if u64::from(id.0) < self.committed_end && old != Link::NONE {
            return Ok(false);
        }
        node.link.set(Link::finished(value).0);
        Ok(true)
    }
}

impl Node {
    /// Makes a node of zeros hold a term.
    #[inline(always)]
    pub(super) fn fill(&self, left: u32, right: u32, attributes: Attributes) {
        self.left.set(left);
        self.right.set(right);
        self.attributes.set(attributes.0);
    }
}
