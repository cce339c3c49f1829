//! A scratch arena on the heap, where terms are put together before they meet a store.

use rustc_hash::FxHashMap;

use super::{Builtin, HashCons, Id, Leaf, MAX_DUMMIES, Term, View};
use crate::budget::{Meter, Stop};

/// A term outgrew what a [`Builder`] holds, or its budget.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum TooLarge {
    #[error("the term needs more than {} nodes", Builder::MAX_NODES)]
    Nodes,
    #[error("the term has more than {MAX_DUMMIES} nested binders")]
    Dummies,
    #[error(transparent)]
    Stopped(#[from] Stop),
}

#[derive(Clone, Copy, Debug)]
struct Row {
    /// [`Id::NONE`] for a leaf, whose `right` is then its index in `leaves`.
    left: Id,
    right: Id,
    dummy_bound: u32,
    /// The first application that has this node as its younger child. Most nodes have no second
    /// one, so most applications are found here without a hash table.
    parent: Id,
}

impl Row {
    fn new(left: Id, right: Id, dummy_bound: u32) -> Row {
        Row { left, right, dummy_bound, parent: Id::NONE }
    }
}

/// Holds each term once, so equal ids mean equal terms.
#[derive(Clone, Debug)]
pub(crate) struct Builder {
    rows: Vec<Row>,
    leaves: Vec<Leaf>,
    leaf_ids: FxHashMap<Leaf, Id>,
    /// The applications that are not found through a `parent`.
    application_ids: FxHashMap<(Id, Id), Id>,
    meter: Meter,
}

impl Default for Builder {
    fn default() -> Builder {
        let leaves: Vec<Leaf> = Builtin::all().map(Leaf::Builtin).collect();
        let row = |index: u32| Row::new(Id::NONE, Id(index), 0);
        // Row 0 only keeps the builtins at the ids that they have in a store.
        let rows = std::iter::once(0).chain(0..).take(leaves.len() + 1).map(row).collect();
        Builder {
            rows,
            leaves,
            leaf_ids: FxHashMap::default(),
            application_ids: FxHashMap::default(),
            meter: Meter::default(),
        }
    }
}

impl Builder {
    pub(crate) const MAX_NODES: u32 = 100_000_000;

    pub(crate) fn metered(meter: Meter) -> Builder {
        Builder { meter, ..Builder::default() }
    }

    /// Roughly the memory that it holds.
    #[inline]
    pub(crate) fn bytes(&self) -> usize {
        let leaves =
            size_of_val(&*self.leaves) + self.leaf_ids.capacity() * size_of::<(Leaf, Id)>();
        size_of_val(&*self.rows) + self.application_ids.capacity() * size_of::<[Id; 4]>() + leaves
    }

    #[inline]
    pub(crate) fn view(&self, id: Id) -> View<'_> {
        match self.rows[id.index()] {
            Row { left: Id::NONE, right, .. } => View::Leaf(&self.leaves[right.index()]),
            Row { left, right, .. } => View::Apply(left, right),
        }
    }

    pub(crate) fn leaf(&mut self, leaf: &Leaf) -> Result<Id, TooLarge> {
        let dummy_bound = match leaf {
            Leaf::Builtin(builtin) => return Ok(builtin.id()),
            Leaf::Dummy(number) if *number >= MAX_DUMMIES => return Err(TooLarge::Dummies),
            Leaf::Dummy(number) => number + 1,
            Leaf::Name(_) | Leaf::Integer(_) => 0,
        };
        if let Some(&id) = self.leaf_ids.get(leaf) {
            return Ok(id);
        }
        let index = u32::try_from(self.leaves.len()).map_err(|_| TooLarge::Nodes)?;
        let id = self.push(Row::new(Id::NONE, Id(index), dummy_bound))?;
        self.leaves.push(leaf.clone());
        self.leaf_ids.insert(leaf.clone(), id);
        Ok(id)
    }

    pub(crate) fn insert(&mut self, term: &Term) -> Result<Id, TooLarge> {
        term.copy_into(self, Builder::leaf, Builder::apply)
    }

    pub(crate) fn term(&self, root: Id) -> Term {
        Term::copy_of(root, |id| self.view(id))
    }

    /// Whether [`nested`](Self::nested) can apply so many functions to `last`. It must be the newest node,
    /// since no other holds that.
    #[inline]
    pub(crate) fn can_nest(&self, functions: usize, last: Id) -> bool {
        last.index() + 1 == self.rows.len() && last.index() + functions <= Self::MAX_NODES as usize
    }

    /// The term `f (g (… last))`, given the functions `f`, `g`, …. Its applications are never made here.
    pub(crate) fn nested(&self, functions: Vec<Id>, last: Id) -> Term {
        Term::copy_of_nested(functions, last, |id| self.view(id))
    }

    #[inline]
    fn push(&mut self, row: Row) -> Result<Id, TooLarge> {
        let id = u32::try_from(self.rows.len()).ok().filter(|&id| id <= Self::MAX_NODES);
        let id = id.ok_or(TooLarge::Nodes)?;
        self.rows.push(row);
        Ok(Id(id))
    }
}

impl HashCons for Builder {
    type Error = TooLarge;

    #[inline]
    fn parts(&self, id: Id) -> Result<Option<(Id, Id)>, TooLarge> {
        let Row { left, right, .. } = self.rows[id.index()];
        Ok((left != Id::NONE).then_some((left, right)))
    }

    #[inline]
    fn dummy_bound(&self, id: Id) -> Result<u32, TooLarge> {
        Ok(self.rows[id.index()].dummy_bound)
    }

    #[inline]
    fn apply(&mut self, left: Id, right: Id) -> Result<Id, TooLarge> {
        self.meter.tick(self.bytes())?;
        let younger = left.max(right).index();
        let parent = self.rows[younger].parent;
        if parent != Id::NONE {
            if self.parts(parent)? == Some((left, right)) {
                return Ok(parent);
            }
            if let Some(&id) = self.application_ids.get(&(left, right)) {
                return Ok(id);
            }
        }
        let dummy_bound = self.dummy_bound(left)?.max(self.dummy_bound(right)?);
        let id = self.push(Row::new(left, right, dummy_bound))?;
        if parent == Id::NONE {
            self.rows[younger].parent = id;
        } else {
            self.application_ids.insert((left, right), id);
        }
        Ok(id)
    }
}
