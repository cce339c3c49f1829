//! Copying terms between the store and the engine's own arenas, each node once.

use crate::{
    collect::rules::Code,
    error::{Error, Result},
    store::Arena,
    term::{Builder, HashCons, Id, IdMap, Piece, Term},
};

/// An arena that terms are copied from or to.
pub(super) trait Terms {
    fn get(&self, id: Id) -> Result<Piece>;

    /// The one node for a piece whose parts are here.
    fn add(&mut self, piece: &Piece) -> Result<Id>;
}

impl Terms for Arena {
    #[inline]
    fn get(&self, id: Id) -> Result<Piece> {
        self.piece(id)
    }

    #[inline]
    fn add(&mut self, piece: &Piece) -> Result<Id> {
        self.insert_piece(piece)
    }
}

impl Terms for Builder {
    #[inline]
    fn get(&self, id: Id) -> Result<Piece> {
        Ok(self.view(id).into())
    }

    #[inline]
    fn add(&mut self, piece: &Piece) -> Result<Id> {
        Ok(match piece {
            Piece::Leaf(leaf) => self.leaf(leaf)?,
            Piece::Apply(left, right) => self.apply(*left, *right)?,
        })
    }
}

impl Terms for Code {
    fn get(&self, id: Id) -> Result<Piece> {
        Ok(self.view(id).into())
    }

    fn add(&mut self, piece: &Piece) -> Result<Id> {
        match piece {
            Piece::Leaf(leaf) => self.leaf(leaf),
            Piece::Apply(left, right) => self.apply(*left, *right),
        }
    }
}

/// A term that is not in the store yet.
pub(crate) struct Draft {
    pub(in crate::collect) terms: Builder,
    pub(in crate::collect) root: Id,
}

impl Draft {
    pub(crate) fn into_term(self) -> Term {
        self.terms.term(self.root)
    }

    /// Stores the term, unless `go_on` fails. That is asked at each node.
    pub(crate) fn store<E: From<Error>>(
        &self,
        arena: &mut Arena,
        mut go_on: impl FnMut() -> Result<(), E>,
    ) -> Result<Id, E> {
        let piece = |id| go_on().map(|()| self.terms.view(id).into());
        Copier::default().rebuild(self.root, piece, arena)
    }
}

/// Remembers what each node of one arena is in one other.
#[derive(Default)]
pub(super) struct Copier {
    copies: IdMap,
    waiting: Vec<Id>,
}

impl Copier {
    pub(super) fn copy(&mut self, from: &impl Terms, root: Id, to: &mut impl Terms) -> Result<Id> {
        self.rebuild(root, |id| from.get(id), to)
    }

    /// The copy of a node, if it has been copied.
    pub(super) fn known(&self, id: Id) -> Option<Id> {
        self.copies.get(id)
    }

    /// Copies the term whose nodes `piece` gives. It asks for each up to three times.
    #[inline]
    pub(super) fn rebuild<E: From<Error>>(
        &mut self,
        root: Id,
        mut piece: impl FnMut(Id) -> Result<Piece, E>,
        target: &mut impl Terms,
    ) -> Result<Id, E> {
        if let Some(known) = self.copies.get(root) {
            return Ok(known);
        }
        self.waiting.clear();
        let mut id = root;
        loop {
            let copy = match piece(id)? {
                Piece::Apply(left, right) => {
                    match (self.copies.get(left), self.copies.get(right)) {
                        (Some(left), Some(right)) => target.add(&Piece::Apply(left, right))?,
                        (copied_left, _) => {
                            self.waiting.push(id);
                            id = if copied_left.is_none() { left } else { right };
                            continue;
                        }
                    }
                }
                leaf @ Piece::Leaf(_) => target.add(&leaf)?,
            };
            self.copies.insert(id, copy, root);
            let Some(parent) = self.waiting.pop() else { return Ok(copy) };
            id = parent;
        }
    }
}
