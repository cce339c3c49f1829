//! Applications that a worker only hands on, and so never stores.
//!
//! The top of a term is no part of any other term of its size. Storing it would lengthen the lists of
//! parents of the parts that all those terms share, and then each lookup would miss the cache.

use crate::{
    error::{Error, Result},
    store::{Arena, node::TOP_BIT},
    term::{Builtin, HashCons, Id},
};

/// The applications of one term. Their ids have the top bit, which those of a store lack.
#[derive(Default)]
pub(super) struct Draft(Vec<Drafted>);

struct Drafted {
    parts: (Id, Id),
    dummy_bound: u32,
}

impl Draft {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    fn get(&self, id: Id) -> Option<&Drafted> {
        self.0.get(id.0.checked_sub(TOP_BIT)? as usize)
    }

    /// The function and the argument, unless `id` is stored.
    #[inline]
    pub(super) fn parts(&self, id: Id) -> Option<(Id, Id)> {
        self.get(id).map(|drafted| drafted.parts)
    }
}

/// A store, and a draft that takes the new applications if there is one. Equal terms in a draft may
/// have different ids, which abstraction does not mind.
pub(super) struct Drafting<'a> {
    pub(super) arena: &'a mut Arena,
    pub(super) draft: Option<&'a mut Draft>,
}

impl<'a> Drafting<'a> {
    #[inline]
    pub(super) fn storing(arena: &'a mut Arena) -> Drafting<'a> {
        Drafting { arena, draft: None }
    }

    #[inline]
    fn get(&self, id: Id) -> Option<&Drafted> {
        self.draft.as_ref()?.get(id)
    }

    #[inline]
    pub(super) fn is_drafted(&self, id: Id) -> bool {
        self.get(id).is_some()
    }
}

impl HashCons for Drafting<'_> {
    type Error = Error;

    #[inline]
    fn parts(&self, id: Id) -> Result<Option<(Id, Id)>> {
        self.get(id).map_or_else(|| self.arena.parts(id), |drafted| Ok(Some(drafted.parts)))
    }

    #[inline]
    fn dummy_bound(&self, id: Id) -> Result<u32> {
        match self.get(id) {
            Some(drafted) => Ok(drafted.dummy_bound),
            None => self.arena.dummy_bound(id),
        }
    }

    #[inline]
    fn apply(&mut self, left: Id, right: Id) -> Result<Id> {
        // A combinator with one stored part is shared by many terms, as that part is.
        let is_shared = Builtin::with_id(left).is_some() && !self.is_drafted(right);
        let Some(place) = self.draft.as_ref().filter(|_| !is_shared).map(|it| it.0.len()) else {
            return self.arena.apply(left, right);
        };
        let dummy_bound = self.dummy_bound(left)?.max(self.dummy_bound(right)?);
        if let Some(Draft(draft)) = &mut self.draft {
            draft.push(Drafted { parts: (left, right), dummy_bound });
        }
        Ok(Id(TOP_BIT | place as u32))
    }
}
