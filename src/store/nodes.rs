//! The nodes as a slice that is passed by value.
//!
//! The compiler reads everything in memory again after each atomic access. A copy of the slice's
//! bounds stays in registers, so the machine's inner loops work on this and not on an `Arena`.

use super::{Attributes, Node, malformed, node::TOP_BIT};
use crate::{
    error::{Error, Result},
    platform::prefetch,
    term::Id,
};

/// About this many of the latest nodes are in the cache already.
const CACHED: usize = 1 << 14;

#[derive(Clone, Copy)]
pub(crate) struct Nodes<'a>(pub(super) &'a [Node]);

/// A node beside its id, so that the id is checked only once.
#[derive(Clone, Copy)]
pub(crate) struct NodeRef<'a> {
    pub(crate) id: Id,
    pub(crate) node: &'a Node,
}

impl<'a> Nodes<'a> {
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.0.len()
    }

    #[inline(always)]
    pub(crate) fn get(self, id: Id) -> Result<&'a Node> {
        self.0.get(id.index()).ok_or_else(|| no_such_node(id))
    }

    #[inline(always)]
    pub(crate) fn at(self, id: Id) -> Result<NodeRef<'a>> {
        Ok(NodeRef { id, node: self.get(id)? })
    }

    #[inline(always)]
    pub(crate) fn attributes(self, id: Id) -> Result<Attributes> {
        Ok(self.get(id)?.attributes())
    }

    /// The function and argument of an application; `None` for a leaf.
    #[inline(always)]
    pub(crate) fn parts(self, id: Id) -> Result<Option<(Id, Id)>> {
        let node = self.get(id)?;
        match node.parts(id) {
            None if node.left.get() & TOP_BIT == 0 => Err(malformed(id)),
            parts => Ok(parts),
        }
    }

    /// The parts of a node whose arity says that it is an application.
    #[inline(always)]
    pub(crate) fn application(self, id: Id) -> Result<(Id, Id)> {
        self.get(id)?.parts(id).ok_or_else(|| malformed(id))
    }

    /// Starts to fetch the nodes that follow an old one, since old terms tend to be met again in the
    /// order in which they were made.
    #[inline(always)]
    pub(crate) fn prefetch_after(self, id: Id) {
        if let Some(node) = self.0.get(id.index()).filter(|_| id.index() + CACHED < self.len()) {
            (4..12).for_each(|line| prefetch(node, 64 * line));
        }
    }

    /// Starts to fetch a node. The id is not checked, since fetching any address is harmless.
    #[inline(always)]
    pub(crate) fn prefetch(self, id: Id) {
        self.0
            .first()
            .inspect(|first| prefetch(*first, id.index().wrapping_mul(size_of::<Node>())));
    }

    /// The term's value if its link is finished, and otherwise the term. New terms are built from this.
    #[inline(always)]
    pub(crate) fn follow(self, id: Id) -> Result<Id> {
        let link = self.get(id)?.link();
        Ok(if link.is_finished() { link.target() } else { id })
    }
}

#[cold]
pub(super) fn no_such_node(id: Id) -> Error {
    Error::damaged(format_args!("a reference to node {} points past the last node", id.0))
}
