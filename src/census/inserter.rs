//! Stores the terms of a census.

use super::family::{Family, Member, Split};
use crate::{
    error::Result,
    store::{Arena, Mode},
    term::{Id, Leaf, abstract_dummy},
};

/// The most terms of one size and depth whose ids are kept.
const MOST_KEPT: u64 = 1 << 22;

/// It keeps the ids of the smaller terms, so that most terms take one look-up.
pub(super) struct Inserter<'a> {
    family: &'a Family,
    /// By depth, size and index; 0 until the term is stored. Untouched pages cost nothing.
    ids: Vec<Vec<Vec<u32>>>,
}

impl Inserter<'_> {
    pub(super) fn new(family: &Family) -> Inserter<'_> {
        let (sizes, depths) = (family.size(), family.size() / 2 + 1);
        Inserter { family, ids: vec![vec![Vec::new(); sizes]; depths] }
    }

    /// Stores the term with this index in the whole census.
    pub(super) fn insert(&mut self, arena: &mut Arena, index: u64) -> Result<Id> {
        self.build(arena, self.family.member(index))
    }

    /// A lambda term is stored as the compiler would compile it for beta mode.
    fn build(&mut self, arena: &mut Arena, member: Member) -> Result<Id> {
        match self.family.split(member) {
            Split::Leaf(builtin) => Ok(builtin.id()),
            Split::Apply(function, argument) => {
                let parts = (self.part(arena, function)?, self.part(arena, argument)?);
                arena.apply(parts.0, parts.1)
            }
            Split::Variable(index) => {
                arena.insert_leaf(&Leaf::Dummy((member.depth - index) as u32))
            }
            Split::Lambda(body) => {
                let body = self.part(arena, body)?;
                abstract_dummy(arena, member.depth as u32, body, Mode::Beta)
            }
        }
    }

    #[inline(always)]
    fn part(&mut self, arena: &mut Arena, member: Member) -> Result<Id> {
        match self.ids[member.depth][member.size].get(member.index as usize) {
            Some(&id) if id != 0 => Ok(Id(id)),
            _ => self.new_part(arena, member),
        }
    }

    fn new_part(&mut self, arena: &mut Arena, member: Member) -> Result<Id> {
        let (id, count) =
            (self.build(arena, member)?, self.family.count(member.size, member.depth));
        if count <= MOST_KEPT {
            let ids = &mut self.ids[member.depth][member.size];
            if ids.is_empty() {
                *ids = vec![0; count as usize];
            }
            ids[member.index as usize] = id.0;
        }
        Ok(id)
    }
}
