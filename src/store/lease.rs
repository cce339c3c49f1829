//! Making applications in nodes that were reserved beforehand, so that nothing has to grow.

use super::{
    Arena, Attributes, Link, Node, NodeRef, Nodes,
    checksum::extend_checksum,
    filter::Filter,
    index::{LIST_LENGTH, Lists, Search, pair_hash},
    node::TOP_BIT,
    nodes::no_such_node,
    table::Table,
};
use crate::{error::Result, platform::prefetch, term::Id};

/// The nodes and the index, lent to an inner loop with room for some new nodes. No file can move while
/// the loop has them, so it keeps their bounds in registers.
pub(crate) struct Lease<'a> {
    nodes: Nodes<'a>,
    /// The same, and then the spare ones.
    reserved: &'a [Node],
    checksum: u64,
    overflow: Overflow<'a>,
    short_lists_end: u64,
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
        // A short lease would otherwise end by waiting for its new nodes to reach the cache.
        self.nodes.last().inspect(|last| prefetch(*last, 1024));
        let mut lease = Lease {
            nodes: Nodes(&self.nodes[..len]),
            reserved: &self.nodes,
            checksum: self.node_checksum,
            overflow: Overflow { table: &mut self.index, filter: &mut self.filter },
            short_lists_end: self.committed.short_lists_end,
            committed_end: self.committed.nodes,
        };
        let done = work(&mut lease);
        let (len, checksum) = (lease.nodes.0.len(), lease.checksum);
        // Copying `done` whole would read two fresh words with one load, which stalls the processor.
        match done {
            Ok(value) => self.end_lease(len, checksum).map(|()| value),
            Err(error) => self.end_lease(len, checksum).and(Err(error)),
        }
    }

    #[inline(always)]
    fn end_lease(&mut self, len: usize, checksum: u64) -> Result<()> {
        self.node_checksum = checksum;
        self.nodes.release_from(len);
        self.filter.settle(&mut self.index, Nodes(&self.nodes))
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
    pub(crate) fn find_application(&mut self, left: Id, right: Id) -> Result<Option<Id>> {
        Ok(self.search(self.nodes.at(left)?, self.nodes.at(right)?)?.found())
    }

    #[inline(always)]
    fn search(&mut self, left: NodeRef<'a>, right: NodeRef<'a>) -> Result<Search<'a>> {
        let lists = Lists { short_end: self.short_lists_end, is_reader: false };
        self.nodes.search(
            lists,
            [left, right],
            #[inline(always)]
            || self.overflow.reborrow().find(self.nodes, left.id, right.id),
        )
    }

    /// The one node for `left right`.
    #[inline(always)]
    pub(crate) fn apply(&mut self, left: Id, right: Id) -> Result<Id> {
        Ok(self.apply_nodes(self.nodes.at(left)?, self.nodes.at(right)?)?.id)
    }

    #[inline(always)]
    pub(crate) fn apply_nodes(
        &mut self,
        left: NodeRef<'a>,
        right: NodeRef<'a>,
    ) -> Result<NodeRef<'a>> {
        let nodes = self.nodes;
        let list_end = match self.search(left, right)? {
            Search::Found(found) => return Ok(found),
            Search::End(word) => Some(word),
            Search::Full => None,
        };
        let attributes = nodes.attributes_at_birth(left, right)?;
        let id = Id(nodes.len() as u32);
        let longer = self.reserved.get(..=nodes.len()).ok_or_else(|| no_such_node(id))?;
        let node = &longer[nodes.len()];
        // The index comes first, so that if it fails there is no node that it lacks.
        match list_end {
            Some(word) => word.set(id.0),
            None => {
                let spare = self.spare();
                self.overflow.reborrow().enter(nodes, [left.id, right.id], spare)?;
            }
        }
        node.fill(left.id.0, right.id.0, attributes);
        self.checksum = extend_checksum(self.checksum, left.id.0, right.id.0);
        self.nodes = Nodes(longer);
        Ok(NodeRef { id, node })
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

/// The applications that their lists have no room for.
struct Overflow<'a> {
    table: &'a mut Table,
    filter: &'a mut Filter,
}

/// These take `self` by value, since a reference into the lease would keep the lease out of registers.
impl Overflow<'_> {
    #[inline(always)]
    fn reborrow(&mut self) -> Overflow<'_> {
        Overflow { table: self.table, filter: self.filter }
    }

    #[inline(never)]
    fn find(self, nodes: Nodes<'_>, left: Id, right: Id) -> Option<Id> {
        // A node gets many parents when it is paired with each part of an older term in turn, such as
        // each tail of a list. So its next partner is likely to be the argument of this one.
        let next = Id(nodes.0.get(left.min(right).index())?.right.get());
        if let Some(node) = nodes.0.get(next.index()) {
            prefetch(node, 0);
            let [left, right] = if left < right { [next, right] } else { [left, next] };
            self.filter.prefetch(self.table, left, right, pair_hash(left.0, right.0));
        }
        let hash = pair_hash(left.0, right.0);
        if self.filter.lacks(left, right, hash) {
            return None;
        }
        let queued = || self.filter.candidates(hash).find(|&id| nodes.holds(id, left.0, right.0));
        nodes.search_table(self.table, left.0, right.0).or_else(queued)
    }

    /// Enters the next node. The table has room for `spare` entries, besides those in the queue.
    #[inline(never)]
    fn enter(self, nodes: Nodes<'_>, [left, right]: [Id; 2], spare: usize) -> Result<()> {
        let Overflow { table, filter } = self;
        let owner = nodes.get(left.max(right))?;
        // If the table is about to grow, the copying is left for the node's next parent.
        if !owner.has_overflowed() && table.has_room(spare + filter.queued() + LIST_LENGTH) {
            for (id, member) in nodes.list(owner) {
                filter.enter(table, member.words().map(Id), member.hash(), id)?;
            }
            owner.first.set(owner.first.get() | TOP_BIT);
        }
        filter.enter(table, [left, right], pair_hash(left.0, right.0), Id(nodes.len() as u32))
    }
}

impl Node {
    /// As [`Arena::record_step`], but a finished link stays. Another writer may have finished it
    /// while the term waited on this one's dump.
    #[inline(always)]
    pub(crate) fn record_step_unless_finished(&self, contractum: Id) {
        if !self.link().is_finished() {
            self.link.set(Link::step(contractum).0);
        }
    }

    /// Makes a node of zeros hold a term.
    #[inline(always)]
    pub(super) fn fill(&self, left: u32, right: u32, attributes: Attributes) {
        self.left.set(left);
        self.right.set(right);
        self.attributes.set(attributes.0);
    }
}
