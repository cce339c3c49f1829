//! Whole terms, in and out of a store.

use super::Arena;
use crate::{
    error::{Error, Result},
    term::{HashCons, Id, Leaf, Piece, Term, View},
};

impl HashCons for Arena {
    type Error = Error;

    fn parts(&self, id: Id) -> Result<Option<(Id, Id)>> {
        Arena::parts(self, id)
    }

    fn dummy_bound(&self, id: Id) -> Result<u32> {
        Ok(self.attributes(id)?.dummy_bound())
    }

    fn apply(&mut self, left: Id, right: Id) -> Result<Id> {
        Arena::apply(self, left, right)
    }
}

impl Arena {
    /// Stores a term just as it is, whatever its parts are known to reduce to.
    pub(crate) fn insert(&mut self, term: &Term) -> Result<Id> {
        let mut ids: Vec<Id> = Vec::with_capacity(term.node_count());
        self.insert_nodes(&mut ids, term.node_count(), |at| term.view(Id(at as u32)))?;
        Ok(ids[term.root().index()])
    }

    /// Stores `count` nodes, and appends their ids to `ids`. A node gives its parts by their places there.
    #[inline]
    pub(crate) fn insert_nodes<'a>(
        &mut self,
        ids: &mut Vec<Id>,
        count: usize,
        node: impl Fn(usize) -> View<'a>,
    ) -> Result<()> {
        let first = ids.len();
        let next = |ids: &[Id]| (ids.len() - first < count).then(|| node(ids.len() - first));
        while let Some(view) = next(ids) {
            if let View::Leaf(leaf) = view {
                ids.push(self.insert_leaf(leaf)?);
                continue;
            }
            // A large term reserves many nodes at once, and a small one no more than it needs.
            self.lease((ids.len() / 64).clamp(1, 1 << 10), |lease| {
                while let Some(View::Apply(left, right)) = next(ids).filter(|_| lease.spare() > 0) {
                    ids.push(lease.apply(ids[left.index()], ids[right.index()])?);
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// The one node for a piece whose parts are stored.
    pub(crate) fn insert_piece(&mut self, piece: &Piece) -> Result<Id> {
        match piece {
            Piece::Leaf(leaf) => self.insert_leaf(leaf),
            Piece::Apply(left, right) => self.apply(*left, *right),
        }
    }

    /// Copies a node to the id that it has in `source`. The older ones must have been copied.
    pub(crate) fn copy_node(&mut self, source: &Arena, id: Id) -> Result<()> {
        match self.insert_piece(&source.piece(id)?)? {
            copy if copy == id => Ok(()),
            copy => Err(Error::damaged(format_args!("node {} repeats node {}", id.0, copy.0))),
        }
    }

    pub(crate) fn find(&self, term: &Term) -> Result<Option<Id>> {
        let mut ids: Vec<Id> = Vec::with_capacity(term.node_count());
        for node in term.ids() {
            let found = match term.view(node) {
                View::Leaf(leaf) => self.find_leaf(leaf)?,
                View::Apply(left, right) => {
                    self.find_application(ids[left.index()], ids[right.index()])?
                }
            };
            let Some(id) = found else { return Ok(None) };
            ids.push(id);
        }
        Ok(ids.last().copied())
    }

    /// Gives a term's first leaf, and puts its arguments in `arguments`, from the first.
    pub(crate) fn spine(&self, mut term: Id, arguments: &mut Vec<Id>) -> Result<Id> {
        arguments.clear();
        while let Some((function, argument)) = self.parts(term)? {
            arguments.push(argument);
            term = function;
        }
        arguments.reverse();
        Ok(term)
    }

    /// A function's body: the term applied to its next dummy variable.
    pub(crate) fn body(&mut self, term: Id) -> Result<Id> {
        let dummy = self.insert_leaf(&Leaf::Dummy(self.attributes(term)?.dummy_bound()))?;
        self.apply(term, dummy)
    }

    /// The [body](Self::body), if it is stored.
    pub(crate) fn find_body(&self, term: Id) -> Result<Option<Id>> {
        let dummy = self.find_leaf(&Leaf::Dummy(self.attributes(term)?.dummy_bound()))?;
        dummy.map_or(Ok(None), |dummy| self.find_application(term, dummy))
    }

    #[inline(always)]
    pub(crate) fn piece(&self, id: Id) -> Result<Piece> {
        Ok(match self.parts(id)? {
            Some((left, right)) => Piece::Apply(left, right),
            None => Piece::Leaf(self.leaf(id)?),
        })
    }

    /// What the node `id` would be if it held these two words.
    pub(crate) fn decode(&self, id: Id, words: [u32; 2]) -> Result<Piece> {
        if words.iter().all(|part| (1..id.0).contains(part)) {
            return Ok(Piece::Apply(Id(words[0]), Id(words[1])));
        }
        self.decode_leaf(id, words).map(Piece::Leaf)
    }

    pub(crate) fn term(&self, root: Id) -> Result<Term> {
        Term::gather(root, |id| self.piece(id))
    }
}
