//! A term on its own, with each distinct subterm held once.

use std::{borrow::Borrow, convert::Infallible};

use rustc_hash::FxHashMap;

use super::{Address, Id, IdMap, Leaf, Natural};

/// One node of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View<'a> {
    Leaf(&'a Leaf),
    Apply(Id, Id),
}

/// One node of another arena, as [`Term::gather`] asks for it.
pub(crate) enum Piece {
    Leaf(Leaf),
    Apply(Id, Id),
}

/// An application's function and argument, or else [`LEAF`] and an index among the leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Node(Id, Id);

const LEAF: Id = Id(u32::MAX);

impl Node {
    fn leaf(index: u32) -> Node {
        Node(LEAF, Id(index))
    }
}

/// A combinator term. It belongs to no store, and two terms are equal when their structure is.
///
/// `to_string` gives the shared form, which `parse` reads back as the same term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    /// Children first and left to right, so equal terms have equal vectors. Never empty.
    nodes: Vec<Node>,
    leaves: Vec<Leaf>,
}

/// A term that is being copied out of an arena.
struct Gathering {
    term: Term,
    copies: IdMap,
    waiting: Vec<Id>,
    /// No id that is copied is higher.
    highest: Id,
}

impl Gathering {
    fn new(highest: Id) -> Gathering {
        let term = Term { nodes: Vec::new(), leaves: Vec::new() };
        Gathering { term, copies: IdMap::default(), waiting: Vec::new(), highest }
    }

    /// Appends the nodes of `id` that are not there yet, and gives its id in the term.
    #[inline]
    fn add<E>(
        &mut self,
        mut id: Id,
        mut piece: impl FnMut(Id) -> Result<Piece, E>,
    ) -> Result<Id, E> {
        let Gathering { term, copies, waiting, highest } = self;
        if let Some(copy) = copies.get(id) {
            return Ok(copy);
        }
        loop {
            let node = match piece(id)? {
                Piece::Leaf(leaf) => {
                    term.leaves.push(leaf);
                    Node::leaf(term.leaves.len() as u32 - 1)
                }
                Piece::Apply(left, right) => match (copies.get(left), copies.get(right)) {
                    (Some(left), Some(right)) => Node(left, right),
                    (copied_left, _) => {
                        waiting.push(id);
                        id = if copied_left.is_none() { left } else { right };
                        continue;
                    }
                },
            };
            term.nodes.push(node);
            copies.insert(id, term.root(), *highest);
            let Some(parent) = waiting.pop() else { return Ok(term.root()) };
            id = parent;
        }
    }
}

impl From<View<'_>> for Piece {
    #[inline]
    fn from(view: View<'_>) -> Piece {
        match view {
            View::Leaf(leaf) => Piece::Leaf(leaf.clone()),
            View::Apply(left, right) => Piece::Apply(left, right),
        }
    }
}

impl Term {
    /// Copies the term at `root` out of an arena that holds no term twice, children before parents.
    pub(crate) fn gather<E>(
        root: Id,
        piece: impl FnMut(Id) -> Result<Piece, E>,
    ) -> Result<Term, E> {
        let mut gathering = Gathering::new(root);
        gathering.add(root, piece).map(|_| gathering.term)
    }

    /// As [`Term::gather`], from an arena on the heap.
    pub(super) fn copy_of<'a>(root: Id, view: impl Fn(Id) -> View<'a>) -> Term {
        Term::copy_of_nested(Vec::new(), root, view)
    }

    /// The same for `f (g (… last))`, given the functions `f`, `g`, …. No function may have `last` as a
    /// proper part, so that each of these applications is a node of its own.
    pub(super) fn copy_of_nested<'a>(
        mut functions: Vec<Id>,
        last: Id,
        view: impl Fn(Id) -> View<'a>,
    ) -> Term {
        let mut gathering = Gathering::new(last);
        let mut copy = |id| {
            let Ok(copy) = gathering.add(id, |id| Ok::<Piece, Infallible>(view(id).into()));
            copy
        };
        for equal in functions.chunk_by_mut(|one, next| one == next) {
            equal.fill(copy(equal[0]));
        }
        // One of the functions may be `last` itself, so its copy need not be the latest node.
        let (innermost, mut term) = (copy(last), gathering.term);
        let arguments = std::iter::once(innermost.0).chain(term.root().0 + 1..);
        let applications = functions.iter().rev().zip(arguments);
        term.nodes.reserve_exact(functions.len());
        term.nodes.extend(applications.map(|(&function, argument)| Node(function, Id(argument))));
        term
    }

    pub(super) fn of_leaf(leaf: Leaf) -> Term {
        Term { nodes: vec![Node::leaf(0)], leaves: vec![leaf] }
    }

    /// The term applied to `arguments`. Each argument's new nodes are appended, and then the
    /// application, which keeps the nodes in the order that equality relies on.
    pub(super) fn applied(mut self, arguments: impl IntoIterator<Item: Borrow<Term>>) -> Term {
        let mut leaves: FxHashMap<Leaf, u32> = self.leaves.iter().cloned().zip(0..).collect();
        let mut ids: FxHashMap<Node, Id> = self.nodes.iter().copied().zip(self.ids()).collect();
        for argument in arguments {
            let (function, argument) = (self.root(), argument.borrow());
            let mut intern = |term: &mut Term, node: Node| {
                *ids.entry(node).or_insert_with(|| {
                    term.nodes.push(node);
                    term.root()
                })
            };
            let mut copies: Vec<Id> = Vec::with_capacity(argument.node_count());
            for id in argument.ids() {
                let node = match argument.view(id) {
                    View::Leaf(leaf) => {
                        Node::leaf(*leaves.entry(leaf.clone()).or_insert_with(|| {
                            self.leaves.push(leaf.clone());
                            self.leaves.len() as u32 - 1
                        }))
                    }
                    View::Apply(f, a) => Node(copies[f.index()], copies[a.index()]),
                };
                copies.push(intern(&mut self, node));
            }
            intern(&mut self, Node(function, copies[argument.root().index()]));
        }
        self
    }

    /// Copies the term into an arena, and gives its id there.
    #[inline]
    pub(crate) fn copy_into<A, E>(
        &self,
        arena: &mut A,
        leaf: impl Fn(&mut A, &Leaf) -> Result<Id, E>,
        apply: impl Fn(&mut A, Id, Id) -> Result<Id, E>,
    ) -> Result<Id, E> {
        let mut ids: Vec<Id> = Vec::with_capacity(self.node_count());
        for node in self.ids() {
            ids.push(match self.view(node) {
                View::Leaf(original) => leaf(arena, original)?,
                View::Apply(left, right) => apply(arena, ids[left.index()], ids[right.index()])?,
            });
        }
        Ok(ids[self.root().index()])
    }

    /// Its nodes, counted from 0, children first and left to right.
    pub(crate) fn ids(&self) -> impl DoubleEndedIterator<Item = Id> + use<> {
        (0..=self.root().0).map(Id)
    }

    #[inline]
    pub(crate) fn root(&self) -> Id {
        // No arena has more nodes than an id can count.
        Id(u32::try_from(self.nodes.len() - 1).unwrap_or(u32::MAX))
    }

    #[inline]
    pub(crate) fn view(&self, id: Id) -> View<'_> {
        match self.nodes[id.index()] {
            Node(LEAF, leaf) => View::Leaf(&self.leaves[leaf.index()]),
            Node(left, right) => View::Apply(left, right),
        }
    }

    pub(crate) fn distinct_leaves(&self) -> &[Leaf] {
        &self.leaves
    }

    /// Roughly the memory that it holds.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.nodes) + size_of_val(&*self.leaves)
    }

    /// The number of distinct subterms, the term itself included.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The number of leaves that the term has when it is written out in full.
    pub fn leaf_count(&self) -> Natural {
        // Each count is dropped after its last use, since a million counts can each have a million bits.
        let mut last_use = vec![self.root(); self.nodes.len()];
        for id in self.ids() {
            if let View::Apply(left, right) = self.view(id) {
                last_use[left.index()] = id;
                last_use[right.index()] = id;
            }
        }
        let mut counts: Vec<Natural> = Vec::with_capacity(self.nodes.len());
        for id in self.ids() {
            let View::Apply(left, right) = self.view(id) else {
                counts.push(Natural::from(1));
                continue;
            };
            counts.push(Natural(&counts[left.index()].0 + &counts[right.index()].0));
            for child in [left, right] {
                if last_use[child.index()] == id {
                    counts[child.index()] = Natural::default();
                }
            }
        }
        counts.pop().unwrap_or_default()
    }

    /// The term's BLAKE3 Merkle hash, which is the same in every store.
    pub fn address(&self) -> Address {
        let Ok(address) = self.address_while(|| Ok::<(), Infallible>(()));
        address
    }

    /// The address, unless `go_on` fails. It is asked at each node.
    pub(crate) fn address_while<E>(
        &self,
        mut go_on: impl FnMut() -> Result<(), E>,
    ) -> Result<Address, E> {
        let mut addresses: Vec<Address> = Vec::with_capacity(self.nodes.len());
        for id in self.ids() {
            go_on()?;
            addresses.push(match self.view(id) {
                View::Leaf(leaf) => Address::of_leaf(leaf),
                View::Apply(left, right) => {
                    Address::of_application(&addresses[left.index()], &addresses[right.index()])
                }
            });
        }
        Ok(addresses[self.root().index()])
    }
}
